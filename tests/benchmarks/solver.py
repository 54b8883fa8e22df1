"""Crank-Nicolson and the second-derivative matrix, beside findiff, py-pde and plain SciPy."""

import statistics
import time
import tracemalloc
from functools import partial

import findiff
import numpy as np
import pde
from findiff.ivp import TimeDependentPDE
from scipy import sparse
from scipy.linalg.lapack import dgttrf, dgttrs
from scipy.sparse.linalg import spsolve

import fdlib as fd
from tests.benchmarks.table import header, ms, row

NU = 0.4  # py-pde's Crank-Nicolson iterates, and the iteration diverges for a much larger ν
STEPS = 1000
ENDS = {
    "Dirichlet": fd.Dirichlet(0),
    "Neumann": fd.Neumann(0),
    "Robin": (fd.Robin(10, -1, 0), fd.Robin(10, 1, 0)),
    "periodic": fd.Periodic(),
}


def side_by_side(jobs, rounds):
    """The median processor time of each job in ms. They take turns, to meet the same noise."""
    times = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.process_time()
            job()
            times[name].append(1000 * (time.process_time() - start))
    return {name: statistics.median(values) for name, values in times.items()}


def sine(x):
    return np.sin(np.pi * x)


def with_fdlib(N, bc=ENDS["Dirichlet"], steps=STEPS):
    heat = fd.Diffusion(sine, bc=bc)
    return heat.solve(N, "crank-nicolson", nu=NU, steps=steps, save_every=steps).u[-1]


def with_findiff(N):
    ends = findiff.BoundaryConditions((N + 1,))
    ends[0] = ends[-1] = 0
    t = np.arange(STEPS + 1) * NU / N**2
    u0 = sine(np.linspace(0, 1, N + 1))
    return TimeDependentPDE(findiff.Diff(0, 1 / N) ** 2, u0, ends, t).solve("crank-nicolson")


def with_py_pde(N):
    grid = pde.CartesianGrid([(0, 1)], N)
    u0 = pde.ScalarField(grid, sine(grid.axes_coords[0]))
    dt = NU / N**2
    equation = pde.DiffusionPDE(bc={"value": 0})
    options = {"solver": "crank-nicolson", "backend": "numpy", "tracker": None}
    return equation.solve(u0, STEPS * dt, dt, **options).data


def with_spsolve(N):
    L = NU * sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(N - 1, N - 1))
    A, B = ((sparse.eye_array(N - 1) + sign * L / 2).tocsc() for sign in (-1, 1))
    u = sine(np.arange(1, N) / N)
    for _ in range(STEPS):
        u = spsolve(A, B @ u)
    return u


def with_dgttrs(N):
    side = np.full(N - 2, -NU / 2)
    *factors, _ = dgttrf(side, np.full(N - 1, 1 + NU), side)
    u = sine(np.arange(N + 1) / N)
    for _ in range(STEPS):
        b = (1 - NU) * u[1:-1] + NU / 2 * (u[:-2] + u[2:])
        u[1:-1] = dgttrs(*factors, b, overwrite_b=True)[0]
    return u


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def small_grids():
    header("1,000 steps", "fdlib", "beside", "its time", "times faster")
    solvers = {
        "fdlib": with_fdlib,
        "findiff": with_findiff,
        "py-pde": with_py_pde,
        "`spsolve` per step": with_spsolve,
        "bare `dgttrs` loop": with_dgttrs,
    }
    for N in (100, 1000):
        jobs = {name: partial(solver, N) for name, solver in solvers.items()}
        for name, job in jobs.items():  # warms each up, and shows that all solve one problem
            assert abs(job().max() - np.exp(-(np.pi**2) * STEPS * NU / N**2)) < 1e-3, name
        times = side_by_side(jobs, rounds=7)
        ours = times.pop("fdlib")
        for name, theirs in times.items():
            row(f"N = {N:,}", ms(ours), name, ms(theirs), f"{theirs / ours:.1f}")


def large_grids():
    header("1,000 steps", "fdlib", "bare `dgttrs` loop", "ratio", "peak bytes per node")
    for N, rounds in ((10**5, 3), (10**6, 1)):
        jobs = {name: partial(with_fdlib, N, bc) for name, bc in ENDS.items()}
        times = side_by_side({"bare": partial(with_dgttrs, N), **jobs}, rounds)
        for name, bc in ENDS.items():
            ratio = times[name] / times["bare"]
            memory = peak_bytes(partial(with_fdlib, N, bc, 10)) // N
            row(
                f"N = {N:,}, {name}",
                ms(times[name]),
                ms(times["bare"]),
                f"{ratio:.2f}",
                memory,
            )


def matrix():
    N = 10**6
    jobs = {
        "fdlib": lambda: fd.derivative_matrix(fd.grid(N), 2),
        "findiff": lambda: (findiff.Diff(0, 1 / N) ** 2).matrix((N + 1,)),
    }
    assert abs(jobs["fdlib"]() - jobs["findiff"]()).max() < 1e-9 * N**2
    ours, theirs = side_by_side(jobs, rounds=3).values()
    header("second-derivative matrix", "fdlib", "findiff", "times faster")
    row(f"N = {N:,}", ms(ours), ms(theirs), f"{theirs / ours:.0f}")


def main():
    small_grids()
    large_grids()
    matrix()
