"""Correct answers that take another road than the model answers do."""

import numpy as np
from scipy import integrate, optimize, sparse
from scipy.sparse.linalg import splu, spsolve

import fdlib as fd


def fall(v0, g, k, theta, dt, steps):
    def residual(new, old):
        return new - old - dt * (g - k * (theta * new * abs(new) + (1 - theta) * old * abs(old)))

    v = [v0]
    for _ in range(steps):
        v.append(optimize.brentq(residual, -1e4, 1e4, args=(v[-1],)))
    return v


def march(q, value, slope, N):
    x, h = fd.grid(N), 1 / N
    u = [value, value + h * slope + h**2 * (2 * q(x[0]) * value + q(h) * (value + h * slope)) / 6]
    for appetite in q(x)[1:-1]:
        u.append(2 * u[-1] - u[-2] + h**2 * appetite * u[-1])
    return u


def shoot(marcher, q, B, N):
    first, second = (np.array(marcher(q, s, B * (s - 1), N)) for s in (0.5, 2.0))
    a, b = ((u[-1] - u[-2]) * N + q(1.0) * u[-1] / (2 * N) for u in (first, second))
    return (b * first - a * second) / (b - a)


def all_at_once(q, B, N):
    A = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(N + 1, N + 1)).tolil()
    A[0, 1] = A[N, N - 1] = 2
    A[0, 0] -= 2 * B / N
    rhs = -2 * B / N * np.eye(N + 1)[0]
    return spsolve((A - sparse.diags_array(q(fd.grid(N)) / N**2)).tocsc(), rhs)


def slope_matrix(z):
    D = sparse.lil_array((len(z), len(z)))
    for i, middle in enumerate([1, *range(1, len(z) - 1), len(z) - 2]):
        for j, a, b in (middle + np.roll([-1, 0, 1], turn) for turn in range(3)):
            D[i, j] = (2 * z[i] - z[a] - z[b]) / ((z[j] - z[a]) * (z[j] - z[b]))
    return D.tocsr()


def quiet_stencil(k, m, d):
    fits = np.polyfit(np.arange(-m, m + 1), np.eye(2 * m + 1), d)
    return list(fits[d - k] * np.prod(range(1, k + 1)))


def board(f, P, N):
    # Ghost nodes: one beyond the clamp and two beyond the tip. Column j is node j - 1.
    A, rhs = np.zeros((N + 4, N + 4)), np.zeros(N + 4)
    for i in range(1, N + 1):
        A[i, i - 1 : i + 4], rhs[i] = fd.central(4).weights, f(i / N) / N**4
    A[0, 1] = 1
    A[N + 1, :3] = fd.stencil(1, [-1, 0, 1]).weights
    A[N + 2, N : N + 3] = fd.central(2).weights
    A[N + 3, N - 1 :], rhs[N + 3] = [-0.5, 1, 0, -1, 0.5], -P / N**3
    return np.linalg.solve(A, rhs)[1:-2]


def dendrite(u0, sigma, k, g, length, dt, steps):
    N = len(u0) - 1
    dx, levels = length / N, [list(u0)]
    for n in range(steps):
        u = levels[-1]
        sums = [2 * u[1] - 2 * dx * g(n * dt), *np.add(u[:-2], u[2:]), 2 * u[N - 1]]
        levels.append([v + dt * (sigma * (s - 2 * v) / dx**2 - k * v) for v, s in zip(u, sums)])
    return levels


def longest_step(sigma, k, dx):
    return dx**2 / (2 * sigma + k * dx**2 / 2)


def fire_wall(u0, sigma, beta, g, length, dt, steps):
    n, dx = len(u0), length / (len(u0) - 1)
    nu = sigma * dt / dx**2
    A = sparse.diags_array([-nu, 1 + 2 * nu, -nu], offsets=[-1, 0, 1], shape=(n, n)).tolil()
    A[0, :2] = 1, 0
    A[-1, -3:] = 1, -4, 3 + 2 * dx * beta  # a one-sided slope, and no ghost
    solve, levels = splu(A.tocsc()).solve, [u0]
    for step in range(1, steps + 1):
        levels.append(solve(np.r_[g(step * dt), levels[-1][1:-1], 0]))
    return np.array(levels)


def weld(u0, sigma, k, f, length, dt, steps):
    N = len(u0)
    x, levels = fd.grid(N, (0, length), periodic=True), [u0]
    z = dt * (k + sigma * (2 * N / length * np.sin(np.pi * np.arange(N) / N)) ** 2) / 2
    for n in range(steps):
        source = np.fft.fft([f(position, (n + 0.5) * dt) for position in x])
        levels.append(np.fft.ifft(((1 - z) * np.fft.fft(levels[-1]) + dt * source) / (1 + z)).real)
    return levels


def sphere(R, beta, N):
    # Finite volumes: the flux through each shell, over the volume between shells.
    faces = np.r_[0, (np.arange(N) + 0.5) * R / N, R]
    volumes, links = np.diff(faces**3) / 3, faces[1:-1] ** 2 * N / R
    middle = -np.r_[0, links] - np.r_[links, beta * R**2]
    fluxes = sparse.diags_array([links, middle, links], offsets=[-1, 0, 1])
    return sparse.diags_array(1 / volumes) @ fluxes, np.r_[np.zeros(N), beta * R**2] / volumes


def heat(M, b, sigma, w, u0, dt, steps):
    # The two-step backward formula, started by implicit Euler.
    M, I = sigma * dt * sparse.csc_array(M), sparse.eye_array(len(u0), format="csc")
    levels = [u0, spsolve(I - M, u0 + sigma * dt * b * w(dt))]
    solve = splu(1.5 * I - M).solve
    for n in range(2, steps + 1):
        levels.append(solve(2 * levels[-1] - levels[-2] / 2 + sigma * dt * b * w(n * dt)))
    return np.array(levels)


def crossing(t, values, target):
    if max(values) < target:
        return float("inf")
    n = np.argmax(values >= target)
    return np.interp(target, values[n - 1 : n + 1], t[n - 1 : n + 1])


def cooking_time(R, beta, target):
    u = heat(*sphere(R, beta, 200), 1.5e-7, lambda t: 100, np.full(201, 4.0), 1.0, 1200)
    return crossing(np.arange(1201.0), u[:, 0], target)


def end_slope(u, h):
    return np.polyfit(h * np.arange(len(u[:4])), u[:4], len(u[:4]) - 1)[-2]


def volumes(r, m):
    faces = [r[0], *((a + b) / 2 for a, b in zip(r, r[1:])), r[-1]]
    return [integrate.quad(lambda x: x**m, a, b)[0] for a, b in zip(faces, faces[1:])]


def inflow(r, sigma, m):
    ones = np.ones(len(sigma))
    D = sparse.diags_array([-ones, ones], offsets=[0, 1], shape=(len(sigma), len(r)))
    return -D.T @ sparse.diags_array(sigma * (r[1:] - np.diff(r) / 2) ** m / np.diff(r)) @ D


def cable(r, sigma, f, h):
    # Exact: all the heat made within a radius must cross it.
    made = np.r_[0, np.cumsum(f * np.diff(r**2) / 2)]
    logs = np.r_[0, np.diff(np.log(r[1:]))]
    drops = ((made[:-1] - f * r[:-1] ** 2 / 2) * logs + f * np.diff(r**2) / 4) / sigma
    return made[-1] / (h * r[-1]) + np.r_[np.cumsum(drops[::-1])[::-1], 0]


def newton_step(u, lam, K):
    # A sparse system for the new values, with the slope of q from a difference.
    def q(u):
        return lam * u / (K + u)

    r, slope = fd.grid(len(u) - 1), (q(u + 1e-6) - q(u - 1e-6)) / 2e-6
    A, V = inflow(r, np.ones(len(u) - 1), 2), np.array(volumes(r, 2))
    J = (A - sparse.diags_array(V * slope)).tocsc()
    rhs = V * (q(u) - slope * u) - J @ np.eye(len(u))[-1]
    return [*spsolve(J[:-1, :-1], rhs[:-1]), 1]


def tumour(lam, K, N):
    u = np.ones(N + 1)
    for _ in range(25):
        u = np.maximum(newton_step(u, lam, K), 0)
    return list(u)


def my_radius():
    def centre(R):
        return tumour(mine.Q * R**2 / (2000 * mine.c), mine.K, 70)[0] - 0.05  # noqa: F821

    return round(optimize.brentq(centre, 100, 700, xtol=0.005), 2)


def my_slope():
    return end_slope(mine.a * np.exp(mine.b * 0.005 * np.arange(4)), 0.005)  # noqa: F821
