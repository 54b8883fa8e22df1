"""Lesson 10: what its prose and prompts claim, and answers to its exercises."""

import re
from dataclasses import replace

import numpy as np
import pytest
import sympy
from pytest import approx

import fdlib as fd
from fdcourse import explore
from fdcourse.exercises.sealed import solvers
from fdcourse.explore.labs import race as race_lab
from tests.lessons.course import attempt, lesson, solution

SLIPS = {
    "order-from-three-runs": {
        "ratio-for-order": "order_and_value = [8, 2.7257]",
        "order-not-measured": "order_and_value = [2, 2.7333]",
        "second-order-assumed": "order_and_value = [3, 2.7333]",
    },
    "work-for-two-digits": {
        "rod-not-plate": "work_factors = [1000, 100]",
        "steps-not-counted": "work_factors = [100, 100]",
        "first-order": "work_factors = [100**4, 100**3]",
    },
    "manufactured-source": {
        "no-chain-rule": ("U_x + 4 *", "U_x / 2 +"),
    },
    "richardson-profile": {
        "always-halved": ("r**p", "2**p"),
        "no-minus-one": ("(r**p - 1)", "r**p"),
        "nodes-for-intervals": ("r**p", "(len(fine) / len(coarse)) ** p"),
    },
    "crank-nicolson-lost-order": {
        "new-level-only": ("g(n * dt)", "g((n + 1) * dt)"),
        "sum-not-average": ("dt)) / 2", "dt))"),
        "previous-level": ("(n + 1) * dt", "(n - 1) * dt"),
    },
    "unknown-order-limit": {
        "ratio-inverted": ("(ratio - 1)", "(1 / ratio - 1)"),
        "no-minus-one": ("(ratio - 1)", "ratio"),
    },
    "sealed-solvers": {
        "blames-the-ends": 'findings = {"solver": "C", "fault": "ends", "error": 0.0054}',
    },
}
ALTERNATIVES = {
    "order-from-three-runs": "order_and_value = np.log2(0.32 / 0.04), (8 * 2.72 - 2.68) / 7",
    "work-for-two-digits": "work_factors = (1e4, 1e3)",
    "manufactured-source": (
        "def source(at, when, sigma, c):\n"
        "    U = sympy.exp(-t) * sympy.sin(2 * x)\n"
        "    return (U.diff(t) + c * U.diff(x) - sigma * U.diff(x, 2)).subs({x: at, t: when})"
    ),
    "richardson-profile": (
        "def extrapolate(a, b, p):\n"
        "    r = round((len(b) - 1) / (len(a) - 1))\n"
        "    return [(r**p * b[r * i] - a[i]) / (r**p - 1) for i in range(len(a))]"
    ),
    "crank-nicolson-lost-order": (
        "faulty = march\n"
        "march = lambda u, g, dt, steps: faulty(u, lambda t: g(t + dt / 2), dt, steps)"
    ),
    "unknown-order-limit": "true_value = Q_1 - (Q_2 - Q_1) ** 2 / (Q_3 - 2 * Q_2 + Q_1)",
    "sealed-solvers": 'findings = {"solver": "c", "fault": "Start", "error": 0.0054}',
}
SCHEMES = ("explicit", "implicit", "crank-nicolson")


def test_the_truncation_error():
    x, t, h, k, theta, sigma = sympy.symbols("x t h k theta sigma")
    U = (1 + t + t**2 + t**3) * x**4
    f = U.diff(t) - sigma * U.diff(x, 2)
    right = sigma * (U.subs(x, x - h) - 2 * U + U.subs(x, x + h)) / h**2 + f
    residual = U.subs(t, k / 2) / k - U.subs(t, -k / 2) / k
    residual -= theta * right.subs(t, k / 2) + (1 - theta) * right.subs(t, -k / 2)
    tau = (1 - 2 * theta) * k * U.diff(t, 2) / 2 - k**2 * U.diff(t, 3) / 12
    tau -= sigma * h**2 * U.diff(x, 4) / 12
    rest = sympy.Poly(sympy.expand(residual - tau.subs(t, 0)), h, k)
    assert min(map(sum, rest.monoms())) == 3


@pytest.mark.parametrize("ends", ["Dirichlet", "Neumann", "periodic"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_nine_pairs(scheme, ends):
    cells, in_time = lesson("10"), 2 if scheme == "crank-nicolson" else 1
    assert cells.order_in_space(ends, scheme) == approx(2, abs=0.1)
    assert cells.order_in_time(ends, scheme) == approx(in_time, abs=0.02)


def test_late_boundary_data_passes_for_second_order_at_fixed_nu():
    march = lesson("10").march
    fixed = {"np": np}
    exec(solution("crank-nicolson-lost-order"), fixed)

    def order(march, steps, sign=1):
        errors = []
        for N in (20, 40):
            u0, n = np.cos(1 - fd.grid(N)), steps(N)
            u = march(u0, lambda t: sign * np.exp(-t) * np.sin(1), 1 / n, n)
            errors.append(np.abs(u0 / np.e - u).max())
        return np.log2(errors[0] / errors[1])

    assert order(march, lambda N: N) == approx(1, abs=0.05)
    assert order(march, lambda N: N**2 // 4) == approx(2, abs=0.05)
    assert order(fixed["march"], lambda N: N) == approx(2, abs=0.05)
    assert order(fixed["march"], lambda N: N, sign=-1) == approx(0, abs=0.05)


def test_a_first_order_neumann_row_costs_an_order():
    errors = []
    for N in (20, 40):  # U = exp(-t) cos(1 - x), by explicit Euler at ν = 1/4 up to t = 0.1
        u = np.cos(1 - fd.grid(N))
        for n in range(1, 4 * N**2 // 10 + 1):
            u[1:-1] += np.diff(u, 2) / 4
            u[0], u[-1] = u[1] - np.exp(-n / (4 * N**2)) * np.sin(1) / N, u[-2]
        errors.append(np.abs(u - np.exp(-0.1) * np.cos(1 - fd.grid(N))).max())
    assert np.log2(errors[0] / errors[1]) == approx(1, abs=0.1)


def test_the_floor_of_the_error_in_space():
    floors = [lesson("10").error("Dirichlet", 0.5, N, dt=0.2 / 128) for N in (10, 40)]
    assert floors[0] / floors[1] == approx(16, rel=0.15)
    assert lesson("10").error("Dirichlet", 0.5, 10, dt=0.2 / 64) == approx(floors[0], rel=0.02)
    assert lesson("10").error("Dirichlet", 0.5, 10, dt=0.025) < floors[0] / 2  # the dip


def test_richardson_extrapolation():
    Q, truth = lesson("10").Q, np.exp(0.5)  # cos(2x - 5t) is 1 there
    estimates = np.diff(list(Q.values())) / 3
    errors = truth - np.array(list(Q.values()))[1:]
    assert estimates == approx(errors, rel=0.03)
    left = errors - estimates
    assert left[:-1] / left[1:] == approx([16, 16], rel=0.05)


class Counted(float):
    """A number that counts the arithmetic done with it."""

    operations = 0


def _counting(name):
    def operate(a, b):
        Counted.operations += 1
        return Counted(getattr(float, name)(a, b))

    return operate


for _name in ("__add__", "__sub__", "__mul__", "__truediv__"):
    setattr(Counted, _name, _counting(_name))


@pytest.mark.parametrize(("scheme", "theta"), list(zip(SCHEMES, (0, 1, 0.5))))
def test_the_work_is_that_of_the_formulae_in_the_table(scheme, theta):
    N, steps, nu, zero = 10, 25, 0.4, Counted(0)
    a, b = Counted((1 - theta) * nu), Counted(1 - 2 * (1 - theta) * nu)
    c, d = Counted(-theta * nu), Counted(1 + 2 * theta * nu)
    u = [zero, *[Counted(1)] * (N - 1), zero]
    m, pivot = [zero], [Counted(np.inf)]  # the first row has no row above it
    Counted.operations = 0
    for i in range(1, N) if theta else ():
        m.append(c / pivot[i - 1])
        pivot.append(d - m[i] * c)
    for _ in range(steps):
        if theta < 1:
            u = [zero, *(a * (u[i - 1] + u[i + 1]) + b * u[i] for i in range(1, N)), zero]
        for i in range(1, N) if theta else ():
            u[i] = u[i] - m[i] * u[i - 1]
        for i in range(N - 1, 0, -1) if theta else ():
            u[i] = (u[i] - c * u[i + 1]) / pivot[i]
    assert Counted.operations == race_lab._run(scheme, "quench", N, steps, 0).work
    assert u == approx(fd.Diffusion(1).solve(N, scheme, nu=nu, steps=steps).u[-1])


@pytest.mark.parametrize("shape", ["smooth", "quench"])
@pytest.mark.parametrize(
    ("scheme", "first", "growth", "rannacher"),
    [
        ("explicit", 20, 4, 0),
        ("explicit", 60, 4, 0),
        ("implicit", 3, 2, 0),
        ("crank-nicolson", 5, 2, 0),
        ("crank-nicolson", 5, 4, 0),
        ("crank-nicolson", 2, 2, 2),
    ],
)
def test_the_race_reports_the_errors_of_real_runs(shape, scheme, first, growth, rannacher):
    heat = fd.Diffusion(1 if shape == "quench" else lambda x: np.sin(np.pi * x))
    k = np.pi * np.arange(1, 100, 2)
    sizes = 4 / k if shape == "quench" else k == np.pi
    for run in race_lab._runs(scheme, shape, first, growth, rannacher)[:4]:
        sol = heat.solve(run.N, scheme, dt=0.1 / run.steps, steps=run.steps, rannacher=rannacher)
        exact = np.sin(np.outer(sol.x, k)) @ (sizes * np.exp(-0.1 * k**2))
        assert run.error == approx(np.abs(sol.u[-1] - exact).max(), rel=1e-6, abs=1e-12)


def slopes(lab):
    return [float(text.replace("−", "-")) for text in re.findall(r">slope ([^<]+)<", lab.svg)]


def behind(lab, scheme):
    return float(re.search(rf"{scheme} needs ([\d.]+) times", lab.text)[1])


def test_the_prompts():
    lab = explore.race()
    assert slopes(lab) == approx([-2 / 3, -1 / 2, -1], abs=0.01)
    assert "Crank-Nicolson wins" in lab.text and behind(lab, "Explicit Euler") == 10
    lab.set(target=1e-4)
    assert 30 < behind(lab, "Explicit Euler") < behind(lab, "Implicit Euler") / 50
    lab.set(rule="quarter")
    assert slopes(lab) == approx([-2 / 3] * 3, abs=0.01)
    assert behind(lab, "Explicit Euler") < 4 and behind(lab, "Implicit Euler") < 30
    lab.set(rule="halve", nu=1 / 6)
    assert lab.controls["nu"].label == "0.16667"
    assert "Explicit Euler wins" in lab.text and slopes(lab)[0] == approx(-4 / 3, abs=0.02)
    lab.set(shape="quench")
    assert slopes(lab) == approx([-2 / 3, -1 / 2, 0], abs=0.01)
    assert "Crank-Nicolson never reaches it" in lab.text
    lab.set(rannacher=2)
    assert "Crank-Nicolson wins" in lab.text and slopes(lab)[2] == approx(-1, abs=0.01)


def test_the_cellar():
    run = lesson("10")
    exact = np.sqrt(5e-7 * 365.25 * 86400 / np.pi) * np.log(12)
    assert np.log2(run.first / run.second) == approx(2, abs=0.1)
    assert run.second / 3 == approx(0.007, abs=5e-4)
    assert run.depths[-1] + run.second / 3 == approx(exact, abs=1e-3)
    assert exact == approx(5.57, abs=5e-3)
    assert exact - run.cellar_depth(run.first_try) == approx(2 / 3, abs=0.02)
    deeper = replace(run.ground, domain=(0, 32))
    longer = deeper.solve(64, dt=run.YEAR / 48, steps=20 * 48, rannacher=2)
    assert run.cellar_depth(longer) == approx(run.depths[1], abs=2e-3)


def quench(x, t, terms):
    k = np.pi * np.arange(1, terms + 1, 2)
    return np.sin(np.outer(x, k)) @ (4 / k * np.exp(-t * k**2))


def test_crank_nicolson_converges_on_the_quench_in_the_rms_norm_alone():
    misses = [
        fd.Diffusion(1).solve(N, dt=0.2 / N, t_end=0.1).u[-1] - quench(fd.grid(N), 0.1, 20)
        for N in (80, 320)
    ]
    largest, rms = np.array([(np.abs(e).max(), np.sqrt(np.mean(e**2))) for e in misses]).T
    assert largest[1] == approx(largest[0], rel=0.02)
    assert rms[1] == approx(rms[0] / 2, rel=0.02)


def test_it_is_the_sampling_of_the_jump_that_costs_fourth_order():
    def miss(N, start):
        u = fd.Diffusion(start).solve(N, "explicit", nu=1 / 6, t_end=0.1).u[-1]
        return np.abs(u - quench(fd.grid(N), 0.1, 20)).max()

    sampled, series = np.array(
        [(miss(N, 1), miss(N, quench(fd.grid(N), 0, N - 1))) for N in (20, 40)]
    ).T
    assert np.log2([sampled[0] / sampled[1], series[0] / series[1]]) == approx([2, 4], abs=0.05)


@pytest.mark.parametrize("p", [0.5, 1, 3])
def test_three_runs_give_the_limit_whatever_the_order(p):
    found = dict(zip(("Q_1", "Q_2", "Q_3"), 7 + 2 * np.array([0.4, 0.2, 0.1]) ** p))
    exec(solution("unknown-order-limit"), found)
    assert found["true_value"] == approx(7)


def sealed_errors(case, N):
    problem, exact = case
    return np.array(
        [abs(solve(problem, N, N) - exact(fd.grid(N), 1)).max() for solve in solvers.values()]
    )


def test_the_sealed_solvers_behave_as_the_discussion_says():
    run = lesson("10")

    def orders(case):
        return np.log2(sealed_errors(case, 80) / sealed_errors(case, 160))

    assert orders(run.cases["Neumann"]) == approx([2, 2, 1], abs=0.2)
    assert orders(run.cases["Dirichlet"]) == approx([2, 2, 1], abs=0.2)
    unheated = run.manufacture(sympy.exp(-run.t / 2) * sympy.cos(run.x), "Neumann")
    assert unheated[0].f == 0 and orders(unheated) == approx([2, 2, 1], abs=0.2)
    assert orders(run.manufacture(run.t * run.on_rod, "Neumann")) == approx([2] * 3, abs=0.2)
    coarse, fine = (sealed_errors(run.cases["Dirichlet"], N) for N in (10, 20))
    assert fine.argmin() == 2 and np.log2(coarse / fine)[2] == approx(1.85, abs=0.005)


def test_a_sealed_solver_explains_what_it_takes():
    with pytest.raises(TypeError, match="first part"):
        solvers["A"](lesson("10").cases["Neumann"], 10, 10)


def test_the_faulty_solver_cannot_be_guessed():
    guess = 'findings = {{"solver": "{}", "fault": "{}", "error": 0.01}}'
    results = [
        attempt("sealed-solvers", guess.format(*pair)) for pair in (("C", "start"), ("A", "ends"))
    ]
    assert not results[0].passed and results[0].message == results[1].message
    assert "only once the error is right" in results[1].message


@pytest.mark.parametrize("nu", [0.05, 1 / 6, 0.4])
def test_the_modified_equation_predicts_the_decay_of_a_run_to_fourth_order(nu):
    def misses(N):
        sol = fd.Diffusion(lambda x: np.sin(np.pi * x)).solve(N, "explicit", nu=nu, steps=10)
        rate = -np.log(sol.u[-1, N // 2]) / sol.t[-1]
        return rate - np.pi**2 + np.pi**4 / N**2 * (1 / 12 - nu / 2)

    assert misses(10) / misses(20) == approx(16, rel=0.05)


def test_dufort_frankel_amplifies_no_wave():
    for nu, phase in np.random.default_rng(10).uniform((-2, 0), (2, np.pi), (100, 2)):
        nu = 10**nu
        roots = np.roots([1 + 2 * nu, -4 * nu * np.cos(phase), 2 * nu - 1])
        root = np.emath.sqrt(1 - (2 * nu * np.sin(phase)) ** 2)
        G = (2 * nu * np.cos(phase) + np.array([root, -root])) / (1 + 2 * nu)
        assert np.sort_complex(roots) == approx(np.sort_complex(G))
        assert np.abs(roots).max() <= 1 + 1e-12


def test_dufort_frankel_solves_another_equation_if_dt_is_proportional_to_dx():
    run, heat = lesson("10").dufort_frankel, np.exp(-0.2 * np.pi**2)
    rates = np.roots([0.01, 1, np.pi**2])  # of sin πx in u_t + 0.01 u_tt = u_xx
    other = np.linalg.solve([[1, 1], rates], [1, -(np.pi**2)]) @ np.exp(0.2 * rates)
    assert [heat, other] == approx([0.1389, 0.1103], abs=5e-5)
    assert 1 - other / heat == approx(0.21, abs=5e-3)
    assert run(1280, 0.1 / 1280) == approx(other, abs=3e-5)
    assert (run(40, 1 / 40**2) - heat) / (run(80, 1 / 80**2) - heat) == approx(4, rel=0.02)


def test_the_nodes_of_a_quench_give_too_little_of_the_first_mode():
    for N, shortfall in (10, 0.0105), (20, 0.0026):
        modes = np.sin(np.pi * np.outer(fd.grid(N)[1:-1], np.arange(1, N)))
        coefficients = np.linalg.solve(modes, np.ones(N - 1))
        assert 4 / np.pi - coefficients[0] == approx(shortfall, abs=5e-5)
