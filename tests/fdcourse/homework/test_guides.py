"""The numbers that the model answers and marking guides quote."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import fdlib as fd
from tests.fdcourse.homework.assignments import QUESTIONS, RELEASED, cells, run, solved


def notebook(number, *given):
    """An assignment's model functions, and the given cells that start with these words."""
    name = RELEASED[number - 1]
    variables = solved(name)
    for start in given:
        (source,) = (cell["source"] for cell in cells(name) if cell["source"].startswith(start))
        run(source, variables)
    return variables


def test_the_parachute_overshoots_and_recovers():
    v = notebook(1)["fall"](50, 9.81, 0.4, 0, 0.1, 100)
    assert v[1] == approx(-49, abs=0.05) and v[-1] == approx(4.95, abs=0.005)
    assert (np.diff(abs(v[:6])) < 0).all()


def test_shooting_fails_where_round_off_catches_up():
    own, x = notebook(1), fd.grid(400)
    exact = 10 * np.cosh(50 * (1 - x)) / (10 * np.cosh(50) + 50 * np.sinh(50))
    problem = lambda x: 2500 + 0 * x, 10, 400  # noqa: E731
    assert own["all_at_once"](*problem) / exact == approx(1, abs=0.05)
    wrong = abs(own["shoot"](own["march"], *problem) / exact - 1) > 1
    assert 0.3 < x[wrong.argmax()] < 0.4


def test_what_shooting_can_and_cannot_do():
    own, x = notebook(1), fd.grid(400)

    def shot(m, value, slope):
        return own["march"](lambda x: m**2 + 0 * x, value, slope, 400)

    for m, trusted in ((15, True), (20, False)):
        problem = lambda x, m=m: m**2 + 0 * x, 10, 400  # noqa: E731
        ratio = own["shoot"](own["march"], *problem) / own["all_at_once"](*problem)
        assert (abs(ratio - 1).max() < 1) == trusted
    assert shot(50, 1, 0) / np.cosh(50 * x) == approx(1, abs=0.05)  # from the wall

    def miss(s):  # with water on both sides, the two surfaces must agree
        return shot(50, s, 10 * (s - 1))[-1] - s

    assert abs(miss(miss(0) / (miss(0) - miss(1)))) > 1


def test_the_mast():
    own = notebook(2, "heights =")
    z = own["heights"]
    assert (own["shear"] * z)[1:-1] == approx(5 / 3 * np.log(2))
    assert own["slope_matrix"](np.log(z)) @ np.log(z / 0.03) == approx(1)


def test_the_lift():
    own = notebook(2, "interval =")

    def error(m, d):
        estimate = np.correlate(own["readings"], own["quiet_stencil"](2, m, d), "valid") / 0.02**2
        return np.sqrt(np.mean((estimate - own["acceleration"][m:-m]) ** 2))

    quadratic, quartic = ({m: error(m, d) for m in range(d // 2, 101)} for d in (2, 4))
    assert min(quadratic, key=quadratic.get) == 18 < min(quartic, key=quartic.get)
    assert quadratic[1] == approx(6, abs=0.1) and quadratic[18] == approx(0.009, abs=0.0005)
    assert np.log2(quadratic[80] / quadratic[40]) == approx(2, abs=0.1)


@pytest.mark.parametrize(("dt", "minutes"), [(1200, 63.7), (300, 65.5), (10, 66.6)])
def test_the_rating_of_the_wall(dt, minutes):
    own = notebook(3, "def standard_fire")
    fire, steps = own["standard_fire"], 7200 // dt
    u = own["fire_wall"](np.zeros(51), 5e-7, 7, fire, 0.1, dt, steps)
    wall = fd.Diffusion(0, 5e-7, domain=(0, 0.1), bc=(fd.Dirichlet(fire), fd.Robin(7, 1, 0)))
    assert u == approx(wall.solve(50, "implicit", dt=dt, steps=steps).u, abs=1e-6)
    assert np.interp(140, u[:, -1], np.linspace(0, 120, steps + 1)) == approx(minutes, abs=0.05)


def series_time(R, beta, target):
    """When the centre of the egg reaches the target, by separation of variables."""

    def condition(z):
        return z * np.cos(z) + (beta * R - 1) * np.sin(z)

    z = np.array([brentq(condition, n * np.pi + 1e-6, (n + 1) * np.pi) for n in range(30)])
    weights = 4 * (np.sin(z) - z * np.cos(z)) / (2 * z - np.sin(2 * z))
    decay = 1.5e-7 * (z / R) ** 2
    return brentq(lambda t: 100 - 96 * weights @ np.exp(-decay * t) - target, 50, 3000)


def test_the_cooking_times_are_those_of_the_series():
    tests = "".join(QUESTIONS["cooking_time"][2].values())
    cases = [list(map(float, case.split(","))) for case in re.findall(r"trial\((\d.*)\)", tests)]
    assert len(cases) == 5
    for *egg, seconds in cases:
        assert series_time(*egg) == approx(seconds, abs=0.001)
    assert series_time(0.023, 2000, 65) == approx(632.4, abs=0.05)
    assert series_time(0.025, 500, 75) < 1200  # the slowest egg in the stated range


def test_the_study_and_the_report():
    own = notebook(4)

    def centre(N, dt, seconds=600, water=lambda t: 100):
        M, b = own["sphere"](0.022, 2000, N)
        return own["heat"](M, b, 1.5e-7, water, np.full(N + 1, 4.0), dt, int(seconds / dt))[:, 0]

    in_space = np.diff([centre(N, 1)[-1] for N in (20, 40, 80)])
    in_time = np.diff([centre(40, dt)[-1] for dt in (15, 7.5, 3.75)])
    assert in_space == approx([4 * 0.0071, 0.0071], rel=0.02)
    assert in_time == approx([-4 * 0.0012, -0.0012], rel=0.04)
    cooled = centre(80, 0.5, 800, lambda t: 100 if t < 450 else 10)
    assert 49 < cooled[900] < 50 and cooled.max() == approx(65.6, abs=0.05)
    assert cooled.argmax() / 2 - 450 == approx(175, abs=2)


def test_the_cable():
    own = notebook(5)

    def rise(R):
        r = np.r_[fd.grid(5), np.geomspace(1, R, 41)[1:]] / 1000
        return own["cable"](r, np.repeat([400, 0.16], [5, 40]), np.repeat([7e5, 0], [5, 40]), 20)

    assert rise(7.5)[0] > rise(8)[0] < rise(8.5)[0] and np.ptp(rise(8)[:6]) < 0.001
    assert [rise(R)[0] for R in (1.001, 1.1, 8)] == approx([17.5, 16.1, 6.7], abs=0.05)
    assert 1.7e-8 * (20 / (np.pi * 1e-6)) ** 2 == approx(7e5, rel=0.02)  # ρ J² in copper


def test_newton_finds_two_tumours():
    step = notebook(5)["newton_step"]
    full, empty = [np.ones(51)], [np.zeros(51)]
    for guesses in full, empty:
        for _ in range(12):
            guesses.append(step(guesses[-1], 20, 0.02))
        assert guesses[-1] == approx(guesses[-2], abs=1e-9)
    assert full[1][0] == approx(-2.1, abs=0.05) and full[-1][0] < -2
    assert np.diff(empty, axis=0).min() > -1e-12 and empty[-1].max() == approx(1)


def test_the_tumour_is_where_fdlibs_general_equation_settles():
    ball = fd.Diffusion(1, f=lambda u: -6 * u / (1 + u), bc=fd.Dirichlet(1), geometry="sphere")
    steady = ball.solve(20, "implicit", dt=0.5, steps=30).u[-1]
    assert notebook(5)["tumour"](6, 1, 20) == approx(steady, abs=1e-7)


@pytest.mark.parametrize(("lam", "K", "N"), [(100, 0.001, 400), (100, 0.001, 2), (0.01, 10, 400)])
def test_the_tumour_converges_at_the_edges_of_the_stated_range(lam, K, N):
    u = notebook(5)["tumour"](lam, K, N)
    assert np.diff(u, prepend=0).min() > -1e-12 and u[-1] == approx(1)
