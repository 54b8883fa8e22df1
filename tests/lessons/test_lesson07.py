"""Lesson 07: what its prose and prompts claim, and answers to its exercises."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.linalg import splu

import fdlib as fd
from fdcourse import explore
from tests.lessons.course import attempt, lesson
from tests.lessons.test_lesson06 import (
    STEP_SLIPS,
    check_amplification,
    check_printed_steps,
    shown_error,
)

ONE_SIDED = """
def panel_step(u, nu, dx, g_0, g_N):
    A = held_matrix(len(u) - 1, nu)
    A[-1, -2:] = -1 / dx, 1 / dx
    return np.linalg.solve(A, [g_0, *u[1:-1], g_N])
"""
SLIPS = {
    "implicit-by-hand": {
        "explicit": "my_values = [-63, 42]",
        "old-neighbours": "my_values = [4.2, 8.4]",
    },
    "implicit-step": {
        **STEP_SLIPS,
        "old-source": ("f(x, t + dt)", "f(x, t)"),
        "wrong-sign": ("1, nu)", "1, -nu)"),
    },
    "implicit-neumann-step": {
        "ghost-dropped": ("-2 * nu,", "-nu,"),
        "first-order": ONE_SIDED,
    },
    "implicit-heater-run": {
        "step-missing": ("range(steps)", "range(steps - 1)"),
        "midpoint-source": ("n + 1", "n + 0.5"),
    },
    "thomas-algorithm": {
        "old-pivot": ("a[i] / d[", "a[i] / b["),
        "old-right-hand-side": ("m * y[", "m * r["),
        "own-row": ("c[i - 1]", "c[i]"),
        "up-is-down": ("reversed(", "("),
    },
    "extrapolated-implicit-factor": {
        "whole-steps": ("z / 2", "z"),
    },
    "worst-moment": {
        "last-level": ("[1:]", "[-1:]"),
        "level-zero": ("[1:]", ""),
        "order-at-the-end": 'findings = {"error": 2.5, "order": 1}',
    },
}
ALTERNATIVES = {
    "thomas-algorithm": """
def thomas(a, b, c, r):
    p, q = [0], [0]  # each row is scaled to u_i + p u_{i+1} = q
    for a_i, b_i, c_i, r_i in zip(a, b, c, r):
        pivot = b_i - a_i * p[-1]
        p, q = [*p, c_i / pivot], [*q, (r_i - a_i * q[-1]) / pivot]
    u = [0]
    for p_i, q_i in zip(p[:0:-1], q[:0:-1]):
        u.insert(0, q_i - p_i * u[0])
    return u[:-1]
""",
    "extrapolated-implicit-factor": """
G = sp.factor(8 / (2 - z) ** 2 + 1 / (z - 1))
extrapolated = {"G": G, "error": sp.series(sp.exp(z) - G, z, 0, 4).removeO()}
""",
    "worst-moment": 'findings = {"error": 2.5, "order": 0}',
    "implicit-by-hand": "my_values = np.linalg.solve([[5, -2], [-2, 5]], [21, 0])",
    "implicit-step": """
def implicit_step(u, x, t, dt, sigma, f, g):
    steady = fd.BVP(
        b=-1 / (sigma * dt),
        f=lambda y: -(np.interp(y, x, u) / dt + f(y, t + dt)) / sigma,
        domain=(x[0], x[-1]),
        bc=(fd.Dirichlet(g(t + dt)), fd.Dirichlet(0)),
    )
    return steady.solve(len(x) - 1).u
""",
    "implicit-neumann-step": """
def panel_step(u, nu, dx, g_0, g_N):
    A = held_matrix(len(u), nu)  # with the ghost kept
    A[-1, -3:] = -1, 0, 1
    return np.linalg.solve(A, [g_0, *u[1:], 2 * dx * g_N])[:-1]
""",
    "implicit-heater-run": """
def heater_run(f, N, dt, steps):
    u = [0] * (N + 1)
    for t in dt * np.arange(1, steps + 1):
        inner = [u[i] + dt * f(i / N, t) for i in range(1, N)]
        u = np.linalg.solve(held_matrix(N, dt * N * N), [0, *inner, 0])
    return u
""",
}


def test_the_matrices_on_the_page():
    check_printed_steps("07", "implicit")


def test_the_cottage_wall():
    book = lesson("07")
    assert book.day.nu == approx(1800)
    assert book.brick.solve(300, "explicit", nu=0.5, steps=1).dt == approx(1)
    assert 0.3**2 / book.brick.sigma == approx(50 * 3600)
    assert book.day.u[24] == approx(20 * (1 - book.day.x / 0.3), abs=0.2)
    assert book.day.u[6] == approx(book.warming(book.day.x / 0.3, 0.12), abs=0.5)
    assert (np.diff(book.day.u) <= 0).all()


@pytest.mark.parametrize("nu", [0.01, 2, 1e6])
def test_factored_solve_and_maximum_principle(nu):
    book, u = lesson("07"), np.random.default_rng(7).random(31)
    A = book.held_matrix(30, nu)
    new = book.substitute(*book.factor(A), u)
    assert new == approx(np.linalg.solve(A, u))
    assert u.min() - 1e-9 <= new.min() <= new.max() <= u.max() + 1e-9
    assert (np.linalg.inv(A)[1:-1] != 0).all()
    sawtooth = (-1.0) ** np.arange(8)
    assert book.ring_matrix(8, nu) @ sawtooth == approx((1 + 4 * nu) * sawtooth)


def test_first_order_in_time():
    book = lesson("07")
    runs = [book.wall.solve(100, "implicit", dt=0.12 / n, steps=n) for n in (6, 12, 24, 48)]
    errors = [np.abs(sol.u[-1] - book.warming(sol.x, 0.12)).max() for sol in runs]
    assert fd.observed_order([8, 4, 2, 1], errors) == approx(1, abs=0.02)


def test_the_slowest_mode_decays_too_slowly():
    sol = fd.Diffusion(lambda x: np.sin(np.pi * x)).solve(100, "implicit", dt=np.pi**-2, steps=1)
    assert sol.u[-1, 50] == approx(0.5, abs=1e-4)
    assert 50 * sol.dt == approx(5, abs=0.1)


def test_stride_prompts():
    lab = explore.stride()
    errors = [shown_error(lab, steps=steps) for steps in (16, 8, 4, 2, 1)]
    assert errors == [0.18, 0.37, 0.72, 1.4, 2.6] and "Stable but not accurate" in lab.text
    book = lesson("07")
    sol = book.wall.solve(120, "implicit", dt=0.12, steps=1)
    lag = book.warming(sol.x, 0.12) - sol.u[-1]
    assert lag.max() == approx(2.6, abs=0.05) and lag.min() > -1e-9
    errors = [shown_error(lab, hours=hours) for hours in (12, 24, 48, 100, 300, 1000)]
    assert errors == sorted(errors, reverse=True) and errors[-1] == 0.064
    assert "reached its steady state" in lab.text


def test_one_huge_step_solves_the_boundary_value_problem():
    ends = fd.Neumann(-20), fd.Dirichlet(3)
    heat = fd.Diffusion(np.cos, sigma=2, f=lambda x, t: np.exp(x), bc=ends)
    x, u = fd.grid(200), heat.solve(200, "implicit", dt=1e9, steps=1).u[-1]
    assert u == approx((np.e - np.exp(x)) / 2 - 19.5 * (x - 1) + 3, abs=1e-4)


def test_neumann_runs():
    book = lesson("07")
    panel = fd.Diffusion(book.heated(book.x, 0), bc=(fd.Neumann(-20), fd.Dirichlet(0)))
    for heat, exact in ((panel, book.heated), (book.sealed, book.trapped)):
        runs = [heat.solve(100, 1, dt=dt, steps=n) for dt, n in ((0.01, 50), (0.5, 1), (1000, 1))]
        short, long, huge = (np.abs(sol.u[-1] - exact(sol.x, sol.t[-1])).max() for sol in runs)
        assert max(short, huge) < 0.05 and long > 0.8
    for sol in runs:
        assert np.trapezoid(sol.u[-1] - sol.u[0], sol.x) == approx(20 * sol.t[-1])


def test_corners_fill_one_row_and_one_column():
    lu = splu(lesson("07").ring_matrix(40, 2.0), permc_spec="NATURAL")
    rows, columns = (abs(lu.L) + abs(lu.U)).nonzero()
    assert ((abs(rows - columns) <= 1) | (rows == 39) | (columns == 39)).all()
    assert len(rows) == (3 * 40 - 2) + 2 * 38  # the band, and the rest of a row and a column


def test_the_source_belongs_to_the_new_level():
    book = lesson("07")
    ring = fd.Diffusion(0, f=book.sun, bc=fd.Periodic())
    sol = ring.solve(100, "implicit", dt=0.25, steps=4)
    assert sol.u[-1] == approx(1 + np.cos(2 * np.pi * sol.x), abs=4e-4)
    assert book.u == approx(sol.u[-1])


def test_lab_prompts():
    lab = explore.diffusion(**lesson("07").lab.settings)
    assert "Δt = 0.0125" in lab.text
    assert [shown_error(lab, nu=nu) for nu in (5, 10, 20)] == [0.022, 0.042, 0.076]
    assert shown_error(lab, N=40) == 0.022 and "Δt = 0.0125" in lab.text
    for _, bc in lab.controls["bc"].options:
        lab.set(shape="step", bc=bc)
        assert "none changes sign" in lab.text
    lab.set(scheme="explicit")
    assert "off the scale" in lab.text and " 8 steps" in lab.text
    phase = np.linspace(0.01, np.pi)
    assert (fd.amplification("implicit", 20, phase) > np.exp(-20 * phase**2)).all()


def test_no_mode_grows_at_any_step():
    z = fd.Diffusion(0, bc=fd.Periodic()).eigenvalues(12)
    for nu in (0.1, 3, 1e4):
        G = np.linalg.eigvalsh(np.linalg.inv(lesson("07").ring_matrix(12, nu).toarray()))
        assert np.sort(1 / (1 - nu * z)) == approx(G) and G.max() < 1 + 1e-9


def test_factor_ignores_the_corners():
    book, r = lesson("07"), np.arange(6.0)
    A = book.ring_matrix(6, 2.0).toarray()
    cut = np.triu(np.tril(A, 1), -1)
    assert book.substitute(*book.factor(A), r) == approx(np.linalg.solve(cut, r))


@pytest.mark.parametrize("size", [0, 4, 7])
def test_substitute_refuses_a_right_hand_side_of_the_wrong_size(size):
    """SciPy lets an empty one through, and LAPACK then writes past its end."""
    book = lesson("07")
    with pytest.raises(AssertionError, match="one entry for each row"):
        book.substitute(*book.factor(book.held_matrix(5, 2.0)), np.ones(size))


def test_own_scheme_prompts():
    book, u = lesson("07"), np.random.default_rng(7).random(9)
    assert book.my_step(u, 5) == approx(u + 5 / 11 * (np.roll(u, 1) - 2 * u + np.roll(u, -1)))
    assert "0.0909 times the true rate" in explore.scheme(book.my_step, nu=5).text

    def implicit(u, nu):
        return splu(book.ring_matrix(len(u), nu)).solve(u)

    def extrapolated(u, nu):
        return 2 * implicit(implicit(u, nu / 2), nu / 2) - implicit(u, nu)

    for step, order in ((implicit, 1), (extrapolated, 2)):
        text = explore.scheme(step, nu=5).text
        assert "No limit:" in text and f"order 2.0. In Δt on one grid: order {order}.0" in text


@pytest.mark.parametrize("steps", [24, 48])
def test_the_error_after_a_jump_depends_on_the_step_number_alone(steps):
    book = lesson("07")
    sol = book.wall.solve(200, "implicit", dt=0.12 / steps, steps=steps)
    errors = np.array([np.abs(u - book.warming(sol.x, t)).max() for u, t in zip(sol.u, sol.t)])
    assert errors[1:].max() == errors[1] == approx(2.48, abs=0.005)
    assert errors[1:] * np.arange(1, steps + 1) == approx(3, rel=0.2)
    assert errors[12] > 0.2 > errors[15]


def test_the_error_is_three_over_n_only_until_the_wall_settles_and_while_nu_is_large():
    wall = fd.Diffusion(0, bc=(fd.Dirichlet(20), fd.Dirichlet(0)))
    k = np.pi * np.arange(1, 1000)

    def error(nu, steps):
        sol = wall.solve(200, "implicit", nu=nu, steps=steps)
        waves = np.sin(np.outer(sol.x, k)) @ (2 / k * np.exp(-(k**2) * sol.t[-1]))
        return np.abs(sol.u[-1] - 20 * (1 - sol.x - waves)).max()

    assert [error(nu, 15) for nu in (4, 100, 800)] == approx([3 / 15] * 3, rel=0.1)
    assert error(4000, 15) < 0.001
    assert error(4, 1) > 0.9 * error(400, 1) > 1.5 * error(0.1, 1)


def test_von_neumanns_method():
    def step(u, nu):
        return np.linalg.solve(lesson("07").ring_matrix(len(u), nu).toarray(), u)

    check_amplification(step, lambda nu, s: 1 / (1 + 4 * nu * s))


def test_the_thomas_algorithm_gives_the_lu_factorisation():
    A = lesson("07").held_matrix(6, 2.0)
    a, d, c, m = A.diagonal(-1), A.diagonal().copy(), A.diagonal(1), np.zeros(6)
    for i in range(6):
        m[i] = a[i] / d[i]
        d[i + 1] -= m[i] * c[i]
    assert (np.eye(7) + np.diag(m, -1)) @ (np.diag(d) + np.diag(c, 1)) == approx(A)


def test_a_quarter_of_the_step_gives_the_same_profile_half_as_wide():
    book = lesson("07")
    long, short = (book.wall.solve(400, "implicit", dt=dt, steps=1) for dt in (0.004, 0.001))
    assert short.u[-1, :100] == approx(long.u[-1, :200:2], abs=0.005)
    assert book.warming(short.x[:100], 0.001) == approx(book.warming(long.x[:200:2], 0.004))


def test_the_lessons_own_solver_is_not_a_thomas_algorithm():
    matrix = "np.diag(a[1:], -1) + np.diag(b) + np.diag(c[:-1], 1)"
    code = f"def thomas(a, b, c, r): return substitute(*factor({matrix}), r)"
    assert attempt("thomas-algorithm", code).mistake == "forbidden"
