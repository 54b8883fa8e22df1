"""Lesson 14: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar
from scipy.signal import find_peaks

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import bratu, front
from tests.lessons.course import answer, attempt, cells, lesson, solution

LINEAR = """
def fisher_step(u, dx, dt):
    J = closed_D2(len(u), dx) + {} * np.diag(1 - 2 * u)
    return u + np.linalg.solve(np.eye(len(u)) - dt / 2 * J, dt * rate(u, dx))
""".format
SLIPS = {
    "newton-by-hand": {
        "no-reaction-slope": "my_iterates = [0.25, 0.3210]",
        "old-slope": "my_iterates = [0.3333, 0.3541]",
        "guess-counted": "my_iterates = [0, 0.3333]",
        "added": "my_iterates = [-0.3333, -0.9576]",
    },
    "lagged-step": {
        "mean-of-sigma": ("sigma((u[:-1] + u[1:]) / 2)", "(sigma(u[:-1]) + sigma(u[1:])) / 2"),
        "sigma-outside": (
            "-nu[i - 1], 1 + nu[i - 1] + nu[i], -nu[i]",
            "[0, 1, 0] + np.array([-1, 2, -1]) * sigma(u)[i] * dt / dx**2",
        ),
        "explicit": ("np.linalg.solve(A, u)", "2 * u - A @ u"),
    },
    "fisher-crank-nicolson": {
        "implicit-euler": solution("fisher-crank-nicolson")
        .replace("u + dt / 2 * rate(u, dx)", "u")
        .replace("dt / 2", "dt"),
        "one-correction": LINEAR(1),
        "lagged-reaction": LINEAR(0),
    },
    "radiating-rod": {
        "no-slope": (" - np.diag(4 * beta * u**3)", ""),
    },
    "jacobian-entry": {
        "flux-only": ("/ h**2", "/ -h"),
        "mean-of-sigma": "entry = sp.diff((a**2 + b**2) / 2 * (b - a) / h**2, b)",
        "sigma-frozen": (" + mean * (b - a)", ""),
        "no-half": ("+ mean", "+ 2 * mean"),
    },
    "front-with-no-tail": {
        "no-invasion": 'findings = {"r = 1": 0, "r = 3": 0}',
        "constant-sigma": 'findings = {"r = 1": 2, "r = 3": 3.46}',
    },
}
ALTERNATIVES = {
    "newton-by-hand": "my_iterates = 1 / 3, 1 / 3 + 0.12456 / 5.2088",
    "lagged-step": """
def lagged_step(u, sigma, dx, dt):
    nu = dt / dx**2 * sigma(u[:-1] + np.diff(u) / 2)
    below, above = np.append(nu[:-1], 0), np.append(0, nu[1:])
    middle = 1 + np.append(0, below) + np.append(above, 0)
    return np.linalg.solve(np.diag(middle) - np.diag(below, -1) - np.diag(above, 1), u)
""",
    "fisher-crank-nicolson": """
def fisher_step(u, dx, dt):
    v, D2 = u, closed_D2(len(u), dx)
    for _ in range(12):
        J = 2 / dt * np.eye(len(u)) - D2 - np.diag(1 - 2 * v)
        v = v + np.linalg.inv(J) @ (rate(u, dx) + rate(v, dx) - 2 * (v - u) / dt)
    return v
""",
    "radiating-rod": """
def next_guess(u, beta):
    tangent = fd.BVP(b=-4 * beta * u**3, f=-3 * beta * u**4, bc=fd.Dirichlet(1))
    return tangent.solve(len(u) - 1).u
""",
    "jacobian-entry": "entry = sp.diff(((a + b) / 2) ** 2 * (b - a) / h**2, b)",
    "front-with-no-tail": 'findings = {"r = 1": 0.71, "r = 3": 1.22}',
}
STEPS = "explicit", "lagged", "newton"


def printed(words):
    cell = next(c for c in cells("14") if c.cell_type == "code" and words in c.source)
    return "".join(output.get("text", "") for output in cell.outputs)


def fisher(u0, length):
    return fd.Diffusion(u0, f=lambda u: u * (1 - u), domain=(0, length), bc=fd.Neumann(0))


def speed(dt, step, sigma=1, r=1):
    return np.diff(np.trapezoid(front._run(dt, sigma, r, step), dx=0.5))[-1] / dt


def test_newton_agrees_with_the_library_and_doubles_its_digits():
    L = lesson("14")
    assert L.v == approx(L.fisher.solve(4, "implicit", dt=0.4, steps=1).u[-1], abs=1e-11)
    sizes = np.array(re.findall(r"entry (\S+)", printed("largest entry")), float)
    assert len(sizes) == 4 and sizes[1:] / sizes[:-1] ** 2 == approx([0.5] * 3, abs=0.4)


@pytest.mark.parametrize(("step", "scheme"), [("explicit", "explicit"), ("newton", "implicit")])
def test_the_front_explorer_agrees_with_the_library(step, scheme):
    problem = fd.Diffusion(
        lambda x: x < 5, sigma=0.5, f=lambda u: 0.75 * u * (1 - u), domain=(0, 100), bc=fd.Neumann()
    )
    theirs = problem.solve(200, scheme, dt=0.2, steps=20).u
    assert front._run(0.2, 0.5, 0.75, step)[:21] == approx(theirs, abs=1e-9)


def test_the_three_steps_are_first_order_and_crank_nicolson_second():
    L, u0 = lesson("14"), front._run(0.1, 1, 1, "lagged")[0]
    D2 = L.closed_D2(201, 0.5)
    run = solve_ivp(lambda t, u: D2 @ u + u * (1 - u), (0, 2), u0, rtol=1e-9, atol=1e-12)
    for step in STEPS:
        levels = [front._run(dt, 1, 1, step)[round(2 / dt)] for dt in (0.05, 0.025)]
        coarse, fine = np.abs(levels - run.y[:, -1]).max(axis=1)
        assert coarse / fine == approx(2, rel=0.1)
    step = answer("fisher-crank-nicolson", solution("fisher-crank-nicolson"))
    exact = solve_ivp(lambda t, u: L.rate(u, 1), (0, 0.04), L.start, rtol=1e-12, atol=1e-14).y
    one, two = step(L.start, 1, 0.04), step(step(L.start, 1, 0.02), 1, 0.02)
    coarse, fine = np.abs([one, two] - exact[:, -1]).max(axis=1)
    assert coarse / fine == approx(4, rel=0.02)


def test_the_limits_of_the_explicit_and_lagged_steps():
    L, saw = lesson("14"), (-1.0) ** np.arange(5)
    assert 0.3 * L.rate(1 + 1e-7 * saw, 1) / 1e-7 + saw == approx((1 - 1.2 - 0.3) * saw)

    def lagged(u, dx, dt):
        return np.linalg.solve(np.eye(5) - dt * L.closed_D2(5, dx), u + dt * u * (1 - u))

    for dt, grows in ((1.9, False), (2.1, True)):
        assert (abs(lagged(np.full(5, 1 + 1e-6), 1, dt)[0] - 1) > 1e-6) == grows


def test_a_long_implicit_step_can_find_a_negative_population():
    valley = lesson("14").valley
    assert valley.solve(100, "implicit", dt=0.5, steps=4).u.min() >= 0
    assert valley.solve(100, "implicit", dt=1.5, steps=1).u.min() < -0.1


def test_the_true_speed_tends_to_two_from_below():
    x, D2 = fd.grid(480, (0, 60)), sparse.csr_array(lesson("14").closed_D2(481, 0.125))
    u = solve_ivp(
        lambda t, u: D2 @ u + u * (1 - u), (0, 20), 1.0 * (x < 4.8), t_eval=range(1, 21), atol=1e-30
    ).y
    speeds = np.trapezoid(u * (1 - u), x, axis=0)
    assert (np.diff(speeds) > 0).all()
    assert speeds[-1] == approx(1.92, abs=0.005)


def test_front_prompts():
    assert [speed(0.1, step) for step in STEPS] == approx([1.76, 1.93, 2.15], abs=0.005)
    assert speed(0.1, "lagged", sigma=4) == approx(2 * 1.92, rel=0.01)
    steepest = [np.diff(front._run(0.1, sigma, 1, "lagged")[-1]).min() for sigma in (1, 4)]
    assert steepest[0] / steepest[1] == approx(2, rel=0.02)
    lab = explore.front(dt=0.25)
    assert "Unstable" in lab.text and "blew up" in lab.text
    lab.set(step="newton")
    assert "is 2.55" in lab.text and "too fast" in lab.text
    lab.set(sigma=4, dt=0.5)
    assert "reached the far end" in lab.text
    lab.set(step="lagged", dt=0.1)
    assert "The speed at t = 20 is 3.8" in lab.text


@pytest.mark.parametrize("sigma", [0.25, 0.5, 1, 2, 4])
def test_a_first_lagged_step_only_spreads_the_population(sigma):
    assert "at t = 0.5 is 0. " in explore.front(time=0.5, dt=0.5, sigma=sigma, step="lagged").text


def test_the_heap():
    L, (x, t) = lesson("14"), sp.symbols("x t", positive=True)
    u = (1 - x**2 / (6 * t ** sp.Rational(2, 3))) / sp.cbrt(t)
    assert sp.simplify(u.diff(t) - (u * u.diff(x)).diff(x)) == 0
    x = fd.grid(48, (-6, 6))
    u = L.spread(L.heap(x, 1), 0.25, 0.02, 350)
    error = np.abs(u - L.heap(x, 8))
    assert error.max() < 0.01
    assert u[np.abs(x) > 5.6].max() < 1e-9
    assert "fdlib agrees: True" in printed("def spread")


def test_bratus_exact_solutions_and_their_fold():
    x, s = sp.symbols("x s")
    u = 2 * sp.log(sp.cosh(s) / sp.cosh(s * (2 * x - 1)))
    assert sp.simplify(u.diff(x, 2) + 8 * s**2 / sp.cosh(s) ** 2 * sp.exp(u)) == 0
    s = brentq(lambda s: s * np.tanh(s) - 1, 1, 2)
    assert 8 * s**2 / np.cosh(s) ** 2 == approx(3.51383, abs=5e-6)
    for row in printed("error, N = 20").splitlines()[1:]:
        errors = np.array(row.split()[2:], float)
        assert errors[:-1] / errors[1:] == approx([4, 4], rel=0.02)


def test_bratu_in_the_notebook():
    L, x = lesson("14"), fd.grid(40)
    for guess, height, stable in ((0.1 + 0 * x, 0.14054, True), (16 * x * (1 - x), 4.09147, False)):
        u = L.bratu(1, guess)
        assert u == approx(fd.BVP(f=lambda u: -np.exp(u)).solve(40, guess=guess).u, abs=1e-10)
        assert u.max() == approx(height, rel=1e-4)
        J = (L.closed_D2(41, 1 / 40) + np.diag(np.exp(u)))[1:-1, 1:-1]
        assert (np.linalg.eigvalsh(J).max() < 0) == stable


def test_the_explorers_fold_is_that_of_its_grid():
    def end(lam, height):  # march from the middle
        before, u = height, height - lam * np.exp(height) / 2e4
        for _ in range(49):
            before, u = u, 2 * u - before - lam * np.exp(u) / 1e4
        return u

    top = minimize_scalar(lambda height: -brentq(end, 1, 5, (height,)), bounds=(1, 1.4))
    assert (-top.fun, top.x) == approx((bratu._FOLD, bratu._FOLD_HEIGHT), abs=1e-5)


def test_every_solution_that_the_explorer_finds_is_on_the_exact_curve():
    for lam in bratu._LAMBDAS:
        for guess in np.arange(21) / 4:
            iterates, sizes = bratu._iterate(lam, guess)
            if sizes[-1] < 1e-8:
                s = np.arccosh(np.exp(iterates[-1].max() / 2))
                assert 8 * s**2 / np.cosh(s) ** 2 == approx(lam, rel=1e-3)
            else:
                assert lam > 3.51383 or guess > 1


def test_bratu_prompts():
    lab = explore.bratu()
    for lam, guess, words in [
        (1, 0, "lower solution"),
        (1, 2.75, "diverged"),
        (1, 4, "upper solution"),
        (3, 0, "in 5 iterations"),
        (3.5, 0, "in 8 iterations"),
        (3.513, 0, "in 10 iterations"),
        (3.52, 0, "there is no solution"),
        (1.5, 2.25, "two solutions, but from this guess Newton's method diverged"),
    ]:
        lab.set(lam=lam, guess=guess)
        assert words in lab.text
    for lam in (3.513, 3.52):
        sizes = np.array(bratu._iterate(lam, 0)[1])
        assert sizes[2:4] / sizes[1:3] == approx([0.5, 0.5], abs=0.1)
    x = fd.grid(100)
    J = lesson("14").closed_D2(101, 0.01) + np.diag(1.5 * np.exp(9 * x * (1 - x)))
    assert np.abs(np.linalg.eigvalsh(J[1:-1, 1:-1])).min() < np.pi**2 / 7  # π² with no heating


def test_the_method_of_lines():
    L = lesson("14")
    assert L.counts["RK45"][-1] == approx(3000, rel=0.1)
    assert L.counts["RK45"][-1] / L.counts["RK45"][-2] == approx(4, rel=0.05)
    assert L.counts["RK45"][0] < min(L.counts["BDF"]) and max(L.counts["BDF"]) < 100
    theirs = fisher(lambda x: np.exp(-(x**2) / 25), 50).solve(50, dt=0.02, t_end=10).u[-1]
    for method in ("RK45", "BDF"):
        assert L.invade(50, method, rtol=1e-7, atol=1e-14).y[:, -1] == approx(theirs, abs=5e-4)


def test_turings_matrix():
    u, v, k, d = sp.symbols("u v k d", positive=True)
    tenth = sp.Rational(1, 10)
    reactions = sp.Matrix([tenth - u + u**2 * v, 9 * tenth - u**2 * v])
    state = {u: 1, v: 9 * tenth}
    assert reactions.subs(state).is_zero_matrix
    M = reactions.jacobian([u, v]).subs(state)
    assert sp.Matrix([[8, 10], [-18, -10]]) == 10 * M and M.trace() < 0 < M.det()
    determinant = (M - k**2 * sp.diag(1, d)).det()
    assert sp.expand(determinant - (d * k**4 + (1 - 8 * tenth * d) * k**2 + 1)) == 0
    assert 2 * np.pi / np.sqrt(np.roots([20, -15, 1])) == approx([7.6, 23], rel=0.006)


def test_the_stripes_do_not_depend_on_the_grid():
    L = lesson("14")
    assert np.ptp(L.flat[-1]) < 1e-4 and np.ptp(L.striped[-1]) > 1
    gaps = np.diff(find_peaks(np.pad(L.striped[-1], 1))[0])
    assert (gaps.min(), gaps.max()) == (24, 30)
    for u in (L.striped[-1], L.react(20, N=240, dt=0.025, steps=2400)[-1]):
        half_waves = np.count_nonzero(np.diff(u > u.mean()))
        assert 120 / half_waves == approx(13, abs=0.5)


def test_the_planted_jacobian_converges_slowly_to_the_right_answer():
    def run(code):
        next_guess, guesses = answer("radiating-rod", code), [np.ones(21)]
        while len(guesses) < 2 or np.abs(guesses[-1] - guesses[-2]).max() > 1e-10:
            guesses.append(next_guess(guesses[-1], 0.2))
        return len(guesses) - 1, guesses[-1]

    (slow, u), (quick, right) = run(""), run(solution("radiating-rod"))
    assert quick <= 4 and slow > 20 and u == approx(right, abs=1e-8)


def test_the_front_with_no_tail_is_exact():
    x, t, c = sp.symbols("x t c")
    u = 1 - sp.exp(c * (x - c * t))
    assert sp.simplify(u.diff(t) - (u * u.diff(x)).diff(x) - 2 * c**2 * u * (1 - u)) == 0


def test_picards_iteration_starts_with_the_lagged_step_and_converges_linearly():
    L = lesson("14")
    iterates = [L.start]
    for _ in range(30):
        v = iterates[-1]
        iterates.append(np.linalg.solve(L.I - L.L, L.start + 0.4 * v * (1 - v)))
    assert str(iterates[1].round(4)) in printed("lagged:  ")
    assert iterates[-1] == approx(L.v, abs=1e-12)
    changes = np.abs(np.diff(iterates, axis=0)).max(axis=1)
    assert changes[2:10] / changes[1:9] == approx([0.3] * 8, abs=0.06)
    assert f"{changes[3]:.1e}" in printed("largest change")


def test_the_amplification_factor_of_the_lagged_step():
    L = lesson("14")
    for m in range(5):
        mode, s = np.cos(m * np.pi * np.arange(5) / 4), np.sin(m * np.pi / 8) ** 2
        u = 1 + 1e-7 * mode
        new = np.linalg.solve(L.I - L.L, u + 0.4 * u * (1 - u))
        assert (new - 1) / 1e-7 == approx(0.6 / (1 + 1.6 * s) * mode, abs=1e-6)


def test_the_jacobian_for_a_sigma_that_depends_on_u():
    u, h, c = sp.symbols("u:3"), sp.Symbol("h"), sp.symbols("c:5")
    sigma = sp.Lambda(h, sum(weight * h**power for power, weight in enumerate(c)))
    S = [sigma((u[i] + u[i + 1]) / 2) for i in (0, 1)]
    T = [sigma(h).diff(h).subs(h, (u[i] + u[i + 1]) / 2) * (u[i + 1] - u[i]) / 2 for i in (0, 1)]
    R = S[1] * (u[2] - u[1]) - S[0] * (u[1] - u[0])
    row = S[0] - T[0], -(S[0] + T[0]) - (S[1] - T[1]), S[1] + T[1]
    assert [sp.expand(R.diff(v) - entry) for v, entry in zip(u, row, strict=True)] == [0, 0, 0]
    assert lesson("14").row == approx(lesson("14").test, abs=1e-6)


def test_a_lagged_step_moves_the_edge_of_the_heap_by_one_node():
    step, x = answer("lagged-step", solution("lagged-step")), fd.grid(48, (-6, 6))
    u = lesson("14").heap(x, 1)
    for edge in (2.5, 2.75):  # the last node inside the heap is at 2.25
        u = step(u, lambda u: u, 0.25, 3.5)
        assert x[u > 1e-12].max() == edge and u.min() > -1e-12 and u.max() < 1
    assert np.sqrt(6) * np.cbrt([1, 8]) == approx([2.45, 4.90], abs=0.005)


def test_the_adaptive_run_has_only_the_error_of_its_grid():
    L, (x, t) = lesson("14"), sp.symbols("x t")
    u = 1 / (1 + sp.exp(x - 5 * t)) ** 2
    assert sp.simplify(u.diff(t) - u.diff(x, 2) - 6 * u * (1 - u)) == 0
    errors = []
    for N in (175, 350):
        sol = L.invasion.solve(N, "adaptive", t_end=2, tolerance=1e-8)
        errors.append(np.abs(sol.u[-1] - L.front(sol.x, 2)).max())
        assert f"N = {N}: largest error {errors[-1]:.4f}" in printed("invasion =")
    assert errors[0] / errors[1] == approx(4, rel=0.03)


def test_the_trace_and_the_roots_of_turings_matrix():
    assert np.roots([20, -15, 1]) == approx([0.676, 0.074], abs=5e-4)
    for k2, grows in ((0, False), (0.07, False), (0.08, True), (0.67, True), (0.68, False)):
        rates = np.linalg.eigvals([[0.8 - k2, 1], [-1.8, -1 - 20 * k2]])
        assert rates.sum() == approx(-0.2 - 21 * k2) and (rates.real.max() > 0) == grows


def test_a_library_solver_is_refused_for_the_crank_nicolson_step():
    code = """
from scipy.optimize import fsolve
def fisher_step(u, dx, dt):
    return fsolve(lambda v: v - u - dt * (rate(u, dx) + rate(v, dx)) / 2, u, xtol=1e-11)
"""
    assert attempt("fisher-crank-nicolson", code).mistake == "forbidden"
