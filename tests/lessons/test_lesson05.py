"""Lesson 05: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import model_problem
from tests.lessons.course import lesson

GHOSTS = "u[1] - 2 * dx * g_0\n    right = u[-2] + 2 * dx * g_N"
SLIPS = {
    "slowest-mode-half-life": {
        "both-ends-held": "half_life = 28.1",
        "factor-e": "half_life = 162",
    },
    "heat-through-the-ends": {
        "outward-at-left": "final_heat = 2.8",
        "flux-uphill": "final_heat = 2.4",
    },
    "change-with-two-slopes": {
        "first-order-ends": (GHOSTS, "u[0] - dx * g_0\n    right = u[-1] + dx * g_N"),
        "outward-at-left": ("u[1] - 2", "u[1] + 2"),
        "neighbour-once": (GHOSTS, "-2 * dx * g_0\n    right = 2 * dx * g_N"),
    },
    "warming-rate-on-a-ring": {
        "duplicated-node": ("arange(N)", "arange(N + 1)"),
        "duplicated-node-among-N": ("dx * np.arange(N)", "np.linspace(0, length, N)"),
        "duplicated-node-wider-spacing": ("length / N", "length / (N - 1)"),
        "no-corners": ("(np.roll(u, 1) - 2 * u + np.roll(u, -1))", "(tridiag(N) @ u)"),
    },
    "ghosts-of-heated-ends": {
        "both-ends-cool": ("-Q / sigma\n    g_N = Q", "Q / sigma\n    g_N = -Q"),
        "right-end-cools": ("g_N = Q", "g_N = -Q"),
        "first-order-ends": (
            "u[1] - 2 * dx * g_0], u, [u[-2] + 2 * dx",
            "u[0] - dx * g_0], u, [u[-1] + dx",
        ),
    },
    "change-at-a-cooling-end": {
        "outward-slope": ("- kappa", "+ kappa"),
        "one-dx": ("kappa * dx", "kappa * dx / 2"),
        "neighbour-in-slope": ("(u_0 - a)", "(u_1 - a)"),
        "new-value": ("return", "return u_0 +"),
    },
    "copied-ghost": {
        "mirrored-ghost": ("M[0, 0] = -1", "M[0, 1] = M[1, 0] = 2**0.5"),
        "true-rate": ("slowest_rate(10)", "2.467"),
        "one-sided-row": ("tridiag(N)", "tridiag(N - 1)"),
        "ice-node-kept": ("tridiag(N)", "tridiag(N + 1)"),
        "order-two": ('"order": order', '"order": errors[0] / errors[1]'),
        "end-at-zero": ("(1 - length) * 80", "1 - length"),
    },
}
ALTERNATIVES = {
    "change-at-a-cooling-end": """
def end_change(nu, dx, kappa, a, u_0, u_1):
    ghost = sp.symbols("ghost")
    (value,) = sp.solve((u_1 - ghost) / (2 * dx) - kappa * (u_0 - a), ghost)
    return nu * (value - 2 * u_0 + u_1)""",
    "copied-ghost": 'findings = {"rate": 2.234, "order": 1, "end": -1 / 2}',
    "slowest-mode-half-life": "half_life = np.log(2) * 4 * 0.2**2 / (1e-4 * np.pi**2)",
    "heat-through-the-ends": """
sol = fd.Diffusion(3, sigma=0.5, bc=(fd.Neumann(-2), fd.Neumann(1))).solve(7, dt=0.1, t_end=0.4)
final_heat = np.trapezoid(sol.u[-1], sol.x)""",
    "change-with-two-slopes": """
def neumann_change(u, nu, dx, g_0, g_N):
    N = len(u) - 1
    heat = fd.Diffusion(u, domain=(0, N * dx), bc=(fd.Neumann(g_0), fd.Neumann(g_N)))
    return list(heat.solve(N, "explicit", nu=nu, steps=1).u[1] - u)""",
    "warming-rate-on-a-ring": """
def ring_rate(u0, sigma, length, N):
    h = length / N
    return [sigma * (u0((i - 1) * h) - 2 * u0(i * h) + u0((i + 1) * h)) / h**2 for i in range(N)]
""",
    "ghosts-of-heated-ends": """
def with_ghosts(u, dx, sigma, Q):
    v = np.pad(u, 1, mode="reflect")
    v[[0, -1]] += 2 * dx * Q / sigma
    return v""",
}


def run(bc, t_end):
    return fd.Diffusion(lesson("05").hot_stretch, bc=bc).solve(
        125, "implicit", dt=1e-4, t_end=t_end
    )


def share(**settings):
    return float(re.search(r"([\d.]+)% of the true rate", explore.modes(**settings).text)[1])


def test_the_three_rods():
    ice, insulated, ring = (run(bc, 0.5).u for bc in lesson("05").ends.values())
    assert ice[-1].max() < 0.002
    assert_allclose(insulated[-1], 0.2, atol=0.003)
    assert_allclose(ring[-1], 0.2, atol=1e-6)
    assert insulated[300].argmax() == 0
    assert ring[300, -1] > 0.2 and insulated[300, -1] < 0.01  # it returns on the right


def test_the_spot_and_the_modes_solve_the_equation():
    x, k = sympy.symbols("x k", real=True)
    t, sigma = sympy.symbols("t sigma", positive=True)
    spot = sympy.exp(-(x**2) / (4 * sigma * t)) / sympy.sqrt(4 * sympy.pi * sigma * t)
    for u in spot, sympy.exp(-sigma * k**2 * t) * sympy.sin(k * x):
        assert sympy.expand(u.diff(t) - sigma * u.diff(x, 2)) == 0
    y = np.linspace(-9, 9, 181)
    assert np.trapezoid(sympy.lambdify(x, spot.subs({sigma: 2, t: 0.3}))(y), y) == pytest.approx(1)


def test_the_series_is_the_solution_and_three_modes_are_soon_enough():
    series, sol = lesson("05").series, run(fd.Dirichlet(0), 0.02)
    assert_allclose(series(sol.x, 0.02, 100), sol.u[-1], atol=1e-3)
    assert_allclose(series(sol.x, 0.02, 3), series(sol.x, 0.02, 100), atol=0.01)
    assert series(fd.grid(500), 0, 100).max() > 1.05


def test_the_matrices_are_those_of_fdlib():
    cells = lesson("05")
    assert list(cells.change) == [0, 2, -4, 2, 0]
    for name, bc in cells.ends.items():
        A, _ = fd.Diffusion(0, bc=bc).step_matrices(4, "implicit", nu=0.3)
        assert_allclose(A.toarray(), np.eye(A.shape[0]) - 0.3 * cells.ours[name])


def test_both_ghost_forms_are_exact_and_the_slips_are_not():
    cells, x = lesson("05"), fd.grid(4)
    assert_allclose(cells.kept[1:], x - x**2, atol=1e-13)
    assert_allclose(cells.eliminated, x - x**2, atol=1e-13)

    A, r = cells.A.copy(), cells.r.copy()
    A[0, :2], r[0] = [-4, 4], 1
    assert_allclose(np.linalg.solve(A, r), x - x**2 - 0.25 * (1 - x), atol=1e-13)

    outward = cells.A_kept.copy()
    outward[0] *= -1
    assert_allclose(np.linalg.solve(outward, cells.r_kept)[1:], 2 - x - x**2, atol=1e-13)


def test_a_kept_ghost_marches_as_fdlib_does():
    N, nu, g = 6, 0.4, 1.5
    sol = fd.Diffusion(np.cos, bc=(fd.Neumann(g), fd.Dirichlet(0))).solve(
        N, "implicit", nu=nu, steps=5
    )
    A = np.eye(N + 2) - nu * lesson("05").tridiag(N + 2)
    A[0, :3], A[-1, -2:] = [-N / 2, 0, N / 2], [0, 1]
    u = sol.u[0]
    for _ in range(5):
        u = np.linalg.solve(A, [g, *u[:-1], 0])[1:]
    assert_allclose(u, sol.u[-1], atol=1e-13)


def test_a_duplicated_node_makes_the_ring_one_interval_too_long():
    L = lesson("05").tridiag(11)
    L[0, -1] = L[-1, 0] = 1
    longer = np.cos(2 * np.pi * fd.grid(10) / 1.1)
    assert_allclose(L @ longer, -4 * np.sin(np.pi / 11) ** 2 * longer, atol=1e-13)


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson"])
def test_trapezoid_heat_changes_only_through_the_ends(scheme):
    rng = np.random.default_rng(5)
    u0, (g_0, g_N) = rng.random(8), rng.normal(size=2)

    def march(bc, N=7):
        return fd.Diffusion(u0, sigma=0.7, bc=bc).solve(N, scheme, nu=0.3, steps=6)

    sol = march((fd.Neumann(g_0), fd.Neumann(g_N)))
    assert_allclose(np.diff(np.trapezoid(sol.u, sol.x)), 0.7 * sol.dt * (g_N - g_0))
    assert np.ptp(march(fd.Neumann(0)).u.sum(axis=1)) > 0.01
    assert_allclose(march(fd.Periodic(), 8).u.sum(axis=1), u0.sum())


@pytest.mark.parametrize(
    ("bc", "shape", "k"),
    [
        ("dirichlet", np.sin, 3 * np.pi),
        ("neumann", np.cos, 3 * np.pi),
        ("neumann-left", np.cos, 3.5 * np.pi),
        ("periodic", np.cos, 6 * np.pi),
        ("periodic", np.sin, 6 * np.pi),
    ],
)
def test_the_modes_of_the_table_are_eigenvectors(bc, shape, k):
    sol = fd.Diffusion(lambda x: shape(k * x), bc=model_problem.ENDS[bc].bc).solve(
        10, "explicit", nu=0.2, steps=1
    )
    eigenvalue = -4 * 0.2 * np.sin(k / 20) ** 2
    assert_allclose(sol.u[1] - sol.u[0], eigenvalue * sol.u[0], atol=1e-13)
    true = 0.2 * (k / 10) ** 2
    assert share(m=3, N=10, bc=bc) == pytest.approx(-100 * eigenvalue / true, abs=0.05)


def test_the_prompts():
    assert (share(m=1), share(m=7)) == (98.7, 50.9)
    assert [share(m=2, N=N, bc="neumann") for N in (8, 16, 32)] == [95.0, 98.7, 99.7]
    assert "never decays" in explore.modes(m=0, bc="neumann").text
    assert "sawtooth by −4ν" in explore.modes(m=8, bc="neumann").text
    assert "9 × 9" in explore.modes(bc="neumann").text
    assert "8 × 8" in explore.modes(bc="periodic").text
    assert "never decays" in explore.modes(m=0, bc="periodic").text
    assert "No mode" in explore.modes(m=0).text


@pytest.mark.parametrize(
    ("bc", "m", "twin"),
    [("neumann", 10, 6), ("dirichlet", 9, 7), ("neumann-left", 8, 7), ("periodic", 7, 1)],
)
def test_a_wave_too_short_for_the_grid_is_named_for_its_twin(bc, m, twin):
    assert f"shape of mode {twin}." in explore.modes(m=m, bc=bc).text


def test_a_finite_step_can_make_a_short_wave_decay_too_fast():
    def percent(nu):
        sol = fd.Diffusion(lambda x: np.sin(7 * np.pi * x)).solve(8, "explicit", nu=nu, steps=1)
        return -100 * np.log(sol.u[1, 4] / sol.u[0, 4]) / ((7 * np.pi) ** 2 * sol.dt)

    assert percent(1 / 4) == pytest.approx(173, abs=0.5)
    assert percent(1e-6) == pytest.approx(share(m=7), abs=0.05)


def test_the_cooling_end_is_that_of_fdlib():
    u, nu, dx, kappa, air = np.array([3.0, 5, 4, 1, 0]), 0.3, 0.25, 1.7, -2
    heat = fd.Diffusion(u, bc=(fd.Robin(kappa, -1, kappa * air), fd.Dirichlet(0)))
    change = heat.solve(4, "explicit", nu=nu, steps=1).u[1, 0] - u[0]
    assert change == pytest.approx(2 * nu * (u[1] - u[0] - kappa * dx * (u[0] - air)))


def test_a_copied_ghost_is_second_order_for_a_longer_rod():
    sizes, rates = np.array([10, 20, 40]), []
    for N in sizes:
        M = lesson("05").tridiag(N)
        M[0, 0] = -1
        rates.append(-np.linalg.eigvalsh(M).max() * N**2)
    assert (round(rates[0], 3), round(np.pi**2 / 4, 3)) == (2.234, 2.467)
    errors = np.abs(rates - (np.pi / (2 + 1 / sizes)) ** 2)
    assert fd.observed_order(1 / sizes, errors) == pytest.approx(2, abs=0.15)


def test_a_first_order_ghost_row_gives_a_second_order_solution():
    sizes, errors = np.array([10, 20, 40]), []
    for N in sizes:
        (A, r), x = lesson("05").ghost_system(N), fd.grid(N)
        assert (A @ np.exp(x) - r)[0] == pytest.approx(1 / (3 * N), rel=0.03)
        assert_allclose(np.linalg.inv(A)[:, 0], -(1 - x) / (2 * N), atol=1e-12)
        errors.append(np.abs(np.linalg.solve(A, r) - np.exp(x)).max())
    assert fd.observed_order(1 / sizes, errors) == pytest.approx(2, abs=0.02)
