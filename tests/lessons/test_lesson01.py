"""Lesson 01: what its prose and prompts claim, and answers to its exercises."""

import re
import sys
import timeit
from types import FunctionType, SimpleNamespace

import numpy as np
import pytest
import sympy
from pytest import approx

import fdlib as fd
from fdcourse import exercises, explore
from fdcourse.explore.labs import vibration as vibration_lab
from tests.lessons.course import cells, lesson, solution

SOURCE = "(1 - theta) * f(n * dt) + theta * f((n + 1) * dt)"
CONSTANT = "(1 - np.cos(omega * T)) / np.sin(omega * T)"
SLIPS = {
    "decay-step-limits": {
        "a-dt-for-dt": "my_limits = 1.33, 4",
        "explicit-limits": "my_limits = 0.2, 0.4",
        "denominator-forgotten": "my_limits = 0.267, 0.533",
    },
    "decay-with-source": {
        "old-source": (SOURCE, "f(n * dt)"),
        "new-source": (SOURCE, "f((n + 1) * dt)"),
        "weights-swapped": (SOURCE, "theta * f(n * dt) + (1 - theta) * f((n + 1) * dt)"),
        "time-averaged": (SOURCE, "f((n + theta) * dt)"),
        "step-for-time": (SOURCE, "(1 - theta) * f(n) + theta * f(n + 1)"),
        "source-not-divided": (" / (1 + theta * a * dt)", ""),
        "nodes-for-intervals": ("T / N", "T / (N + 1)"),
    },
    "throw-with-drag": {
        "no-dt-squared": ("-10 * dt**2", "-10.0"),
        "nodes-for-intervals": ("T / N", "T / (N + 1)"),
    },
    "vibration-error": {
        "C-is-one": (CONSTANT, "1"),
        "no-cosine": (CONSTANT, "1 / np.sin(omega * T)"),
    },
    "theta-step-error": {
        "sign": "my_c = theta - 0.5",
        "no-factorial": "my_c = 1 - theta",
        "series-cut-short": "my_c = 0.5 + theta * (1 - theta)",
    },
    "shooting-against-solving": {
        "unit-time": ("marches(40, N)", "marches(40, N, T=1)"),
        "gain-of-slope": ("= second[N]", "= second[N] * 0.5 / N"),
    },
}
ALTERNATIVES = {
    "theta-step-error": """
z = sympy.Symbol("z")
my_c = (sympy.exp(-z) - factor(1, z, theta)).diff(z, 2).subs(z, 0) / 2
""",
    "shooting-against-solving": """
def shot(omega, first, second, N=100):
    d = 2 + (omega / 2 / N) ** 2
    u = [first, second]
    for _ in range(N - 1):
        u.append(d * u[-1] - u[-2])
    return np.array(u)
def parted(omega):
    v, w = shot(omega, 1, 0), shot(omega, 0, 1)
    solved = fd.BVP(b=-omega**2, domain=(0, 0.5), bc=fd.Dirichlet(1)).solve(100).u
    return abs(v + w * (1 - v[-1]) / w[-1] - solved).max() > 0.01
my_findings = {"omega": min(w for w in range(1, 99) if parted(w))}
for N in (100, 5000):
    my_findings[f"gain, N = {N}"] = float(f"{(shot(40, 1, 2, N) - shot(40, 1, 1, N))[N]:.1e}")
""",
    "decay-step-limits": "my_limits = [0.267, 0.8]",
    "decay-with-source": """
def heated(a, f, T, N, theta):
    t, dt = np.linspace(0, T, N + 1, retstep=True)
    F, u = f(t), [1]
    for old, new in zip(F, F[1:]):
        u.append((u[-1] / dt + (1 - theta) * (old - a * u[-1]) + theta * new) / (1/dt + theta * a))
    return u
""",
    "throw-with-drag": """
def throw(a, height, T, N):
    return fd.BVP(a=a, f=-10, domain=(0, T), bc=(fd.Dirichlet(0), fd.Dirichlet(height))).solve(N).u
""",
    "vibration-error": """
def vibration_error(w, T, N):
    exact = np.cos(w * (fd.grid(N, (0, T)) - T / 2)) / np.cos(w * T / 2)
    return max(abs(vibrate(w, T, N) - exact))
""",
}


def solved(name):
    namespace = dict(vars(lesson("01")))
    exec(solution(name), namespace)
    return namespace


def figure(lab, words):
    """The number that follows these words in an explorer's picture."""
    return float(re.search(rf"{words} (\d+(\.\d+)?)", lab.text)[1])


def test_loop_solve_and_inverse_agree():
    L = lesson("01")
    assert L.factor(2, 0.5, 0.5) == approx(1 / 3) and np.exp(-1) == approx(0.3679, abs=5e-5)
    i, j = np.indices((9, 9))
    assert np.linalg.inv(L.A.toarray()) == approx(np.tril(3.0 ** (j - i)))
    assert L.march(L.G, 8) == approx(3.0 ** -np.arange(9))


@pytest.mark.parametrize("N", [8, 2048, 8192])
def test_every_timed_method_solves_the_same_problem(N):
    ways = lesson("01").methods(N)
    assert ("stored inverse" in ways) == (N <= 2048) and round(8 * 2049**2 / 1e6) == 34
    exact = ((N - 4) / (N + 4)) ** np.arange(N + 1)
    for way in ways.values():
        assert way() == approx(exact)


def test_the_race_runs_without_numba(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    namespace = dict(vars(lesson("01")))
    for cell in cells("01"):
        if cell.cell_type == "code" and "compiled_march" in cell.source:
            exec(cell.source, namespace)
    assert set(namespace["methods"](8)) == {
        "Python loop",
        "sparse solve",
        "lfilter",
        "stored inverse",
    }


def test_the_stability_condition():
    for a, dt, theta in np.random.default_rng(1).uniform(0, [8, 2, 1], (200, 3)):
        G = lesson("01").factor(a, dt, theta)
        assert G < 1 and (G >= -1) == ((1 - 2 * theta) * a * dt <= 2)


def test_decay_prompts():
    lab = explore.decay()
    for key, value, words in [
        ("dt", 0.5, "G = 0: u is zero"),
        ("dt", 0.75, "ringing: G = −0.5,"),
        ("dt", 1, "At the limit: G = −1,"),
        ("dt", 1.25, "Unstable: G = −1.5,"),
        ("theta", 0.5, "ringing: G = −0.111,"),
        ("theta", 1, "Stable: G = 0.286,"),
        ("a", 8, "stay positive"),
        ("theta", 0.5, "ringing: G = −0.667,"),
    ]:
        assert value in dict(lab.controls[key].options).values()
        lab.set(**{key: value})
        assert words in lab.text


def test_the_well_posed_vibration_is_second_order():
    errors = []
    for N in (35, 70, 140):
        phase = np.linspace(0, 4.5 * np.pi, N + 1)
        u = lesson("01").vibrate(1.5 * np.pi, 3, N)
        errors.append(np.abs(u - np.cos(phase) - np.sin(phase)).max())
        assert u[1] > u[0]
    assert np.divide(errors[:-1], errors[1:]) == approx(4, abs=0.3)


def test_the_resonant_example():
    vibrate, omega = lesson("01").vibrate, 2 * np.pi
    u = vibrate(omega, 3, 35)
    assert u == approx(u[::-1])
    assert np.abs(u - np.cos(np.linspace(0, 3 * omega, 36))).max() == approx(0.0979, abs=5e-5)
    for N, moved in ((35, 0.043), (140, 0.70), (560, 11.2)):
        change = vibrate(omega, 3, N, end=1.01) - vibrate(omega, 3, N)
        assert np.abs(change).max() == approx(moved, rel=0.012)


def test_vibration_prompts():
    lab = explore.vibration()
    assert "Entries above the diagonal" in lab.text and "Well posed" in lab.text
    for N in (35, 140, 560):
        lab.set(N=N, nudge=0.01)
        assert figure(lab, "nudge moves u by") == approx(0.01, abs=2e-4)
    lab.set(N=35, nudge=0, omega=dict(lab.controls["omega"].options)["2π"])
    assert "infinitely many" in lab.text and figure(lab, "from cos ωt") == 0.0979
    for N, moved in ((35, 0.043), (140, 0.70), (560, 11.2)):
        lab.set(N=N, nudge=0.01)
        assert "no solution" in lab.text
        assert figure(lab, "nudge moves u by") == approx(moved, rel=0.012)
    lab.set(problem="ivp")
    assert "Nothing above the diagonal" in lab.text and "Well posed" in lab.text
    assert figure(lab, "nudge moves u by") == approx(0.01 / (2 * np.pi), rel=0.01)


def test_the_explorer_solves_the_lessons_equations():
    dt, g = 0.25, 2 - (3 * 0.25) ** 2
    assert vibration_lab._solve("bvp", g, 12, 1, 1.1) == approx(lesson("01").vibrate(3, 3, 12, 1.1))
    u = [1, g / 2 + dt * 0.1]
    for _ in range(11):
        u.append(g * u[-1] - u[-2])
    assert vibration_lab._solve("ivp", g, 12, 1, 0.1) == approx(u)


def test_other_verdicts_on_the_vibration():
    assert "no solution" in explore.vibration(omega=np.pi).text
    assert "Close to resonance" in explore.vibration(omega=1.99 * np.pi).text
    assert "too coarse" in explore.vibration(N=8).text
    assert "unstable" not in explore.vibration(omega=6.6, N=10, problem="ivp").text
    assert "unstable" in explore.vibration(omega=6.7, N=10, problem="ivp").text


def test_claims_in_the_exercises():
    x = sympy.Symbol("x")
    board = -(x**2) * (6 - 4 * x + x**2) / 24
    assert [board.diff(x, k).subs(x, k // 2) for k in range(4)] == [0] * 4
    assert board.diff(x, 4) == -1 and sympy.expand(board.diff(x, 2) + (1 - x) ** 2 / 2) == 0
    t = np.linspace(0, 2, 5)
    assert solved("throw-with-drag")["throw"](0, 2, 2, 4) == approx(11 * t - 5 * t**2)
    for N in (200, 800):
        assert lesson("01").vibration_error(5, 3, N) == approx(2.7, abs=0.05)
    assert solved("vibration-error")["vibration_error"](5, 3, 800) < 1e-3


def test_two_marches_and_a_sum_solve_the_vibration():
    for omega, N in ((1.5 * np.pi, 35), (65, 1000)):
        d, shots = 2 - (omega * 3 / N) ** 2, np.eye(N + 1, 2)
        for n in range(1, N):
            shots[n + 1] = d * shots[n] - shots[n - 1]
        shot = shots @ [1, (1 - shots[N, 0]) / shots[N, 1]]
        assert shot == approx(lesson("01").vibrate(omega, 3, N), abs=1e-9)


def test_it_is_shooting_that_fails_on_the_stick():
    gap = solved("shooting-against-solving")["gap"]
    assert gap(1, 100) < 1e-11 and gap(100, 100) > 1
    sol = fd.BVP(b=-(100**2), domain=(0, 0.5), bc=fd.Dirichlet(1)).solve(100)
    assert sol.u == approx(np.cosh(100 * (sol.x - 0.25)) / np.cosh(25), abs=0.005)


def test_the_gain_on_the_stick():
    marches = solved("shooting-against-solving")["marches"]
    assert [marches(40, N)[1, N] for N in (100, 5000)] == approx([1.2e9, 6.1e10], rel=0.03)
    assert marches(60, 100)[1, 100] < 1e14 < marches(70, 100)[1, 100]


def test_the_stick_cannot_be_guessed():
    for gain in 10.0 ** np.arange(20):
        guess = {"omega": 60, "gain, N = 100": gain, "gain, N = 5000": 50 * gain}
        assert not exercises.check("shooting-against-solving", guess).passed


@pytest.mark.parametrize("cost", [3e-7, 4e-5, 0.05])
def test_the_stopwatch_works_on_a_clock_that_ticks_once_a_millisecond(cost):
    now = [0.0]

    def work():
        now[0] += cost

    def repeat(way, **options):
        return timeit.repeat(way, timer=lambda: now[0] // 1e-3 * 1e-3, **options)

    coarse = {"timeit": SimpleNamespace(repeat=repeat)}
    microseconds = FunctionType(lesson("01").microseconds.__code__, coarse)
    assert microseconds(work) == approx(1e6 * cost, rel=0.1)
    assert now[0] < max(0.1, 3 * cost)


def test_shooting_as_the_task_prescribes_fails_between_60_and_70():
    assert 60 <= solved("shooting-against-solving")["my_findings"]["omega"] <= 70


def test_the_grid_vibrates_at_a_frequency_of_its_own():
    sines = []
    for N in (35, 140, 560):
        t, own = np.linspace(0, 3, N + 1), 2 * N / 3 * np.arcsin(3 * np.pi / N)
        sines.append(np.sin(3 * own))
        C = (1.01 - np.cos(3 * own)) / sines[-1]
        u = lesson("01").vibrate(2 * np.pi, 3, N, end=1.01)
        assert u == approx(np.cos(own * t) + C * np.sin(own * t), abs=1e-6)
    assert sines[0] > sines[1] > sines[2] > 0


def test_a_column_of_the_inverse_is_the_effect_of_warming_the_tea():
    L, u = lesson("01"), [1.0]
    for n in range(1, 9):
        u.append(L.G * u[-1] + (n == 3))
    assert u - L.march(L.G, 8) == approx(np.linalg.inv(L.A.toarray())[:, 3])


def test_the_sympy_examples():
    G, z = lesson("01").G_cn, lesson("01").z
    assert G.subs(z, 1) == sympy.Rational(1, 3) and sympy.solve(G, z) == [2]
    assert sympy.simplify(1 - G - 2 * z / (z + 2)) == 0
    assert sympy.series(sympy.exp(-z) - G, z, 0, 4).removeO() == z**3 / 12
