"""`explore.scheme`: its measurements against theory, and its words for steps that go wrong."""

import math
import re

import numpy as np
import pytest
from scipy.sparse.linalg import cg

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs.scheme_report import examine
from fdcourse.explore.labs.scheme_step import Step


def d2(u):
    return np.roll(u, 1, axis=0) - 2 * u + np.roll(u, -1, axis=0)


def d2_five(u):
    return d2(u) - d2(d2(u)) / 12


def explicit(u, nu):
    return u + nu * d2(u)


def theta_method(theta, d=d2):
    def step(u, nu):
        weight, eye = theta(nu) if callable(theta) else theta, np.eye(len(u))
        return np.linalg.solve(eye - weight * nu * d(eye), u + (1 - weight) * nu * d(u))

    return step


def taylor(stages, d=d2):
    """On a linear problem this is every Runge-Kutta method of as many stages as its order."""

    def step(u, nu):
        new = u
        for k in range(stages, 0, -1):
            new = u + nu * d(new) / k
        return new

    return step


def library(u, nu):
    return fd.Diffusion(u, bc=fd.Periodic()).solve(len(u), "CN", nu=nu, steps=1).u[-1]


def compact(nu):
    return 1 / 2 - 1 / (12 * nu)


def five(z, nu):
    return z - z**2 / (12 * nu)


def rational(theta, z):
    return (1 + (1 - theta) * z) / (1 - theta * z)


# step, ν, G as a function of z = -4ν sin²(phase / 2), limit, order in Δx, order in Δt
THEORY = {
    "explicit": (explicit, 0.4, lambda z: 1 + z, 1 / 2, 2, 1),
    "explicit at the limit": (explicit, 0.5, lambda z: 1 + z, 1 / 2, 2, 1),
    "explicit at 1/6": (explicit, 1 / 6, lambda z: 1 + z, 1 / 2, 4, 1),
    "explicit, tiny step": (explicit, 0.01, lambda z: 1 + z, 1 / 2, 2, 1),
    "implicit": (theta_method(1), 5, lambda z: 1 / (1 - z), math.inf, 2, 1),
    "Crank-Nicolson": (theta_method(0.5), 2, lambda z: (2 + z) / (2 - z), math.inf, 2, 2),
    "fdlib's own": (library, 50, lambda z: (2 + z) / (2 - z), math.inf, 2, 2),
    "θ = 0.3": (theta_method(0.3), 1, lambda z: rational(0.3, z), 1.25, 2, 1),
    "θ = 0.49": (theta_method(0.49), 1, lambda z: rational(0.49, z), 25, 2, None),
    "compact": (theta_method(compact), 1, lambda z: rational(5 / 12, z), math.inf, 4, 2),
    "compact at 1/√20": (
        *(theta_method(compact), 20**-0.5, lambda z: rational(compact(20**-0.5), z)),
        *(math.inf, 6, 2),
    ),
    "five points": (taylor(1, d2_five), 0.3, lambda z: 1 + five(z, 0.3), 3 / 8, 2, 1),
    "five points, Crank-Nicolson": (
        *(theta_method(0.5, d2_five), 1, lambda z: rational(0.5, five(z, 1))),
        *(math.inf, 4, 2),
    ),
    "RK2": (taylor(2), 0.4, lambda z: 1 + z + z**2 / 2, 1 / 2, 2, 2),
    "five points, RK2": (
        *(taylor(2, d2_five), 0.3, lambda z: 1 + five(z, 0.3) + five(z, 0.3) ** 2 / 2),
        *(3 / 8, 4, 2),
    ),
    "RK4": (
        *(taylor(4), 0.6, lambda z: sum(z**k / math.factorial(k) for k in range(5))),
        *(2.785293563 / 4, 2, 4),
    ),
    "two half steps": (
        *(lambda u, nu: explicit(explicit(u, nu / 2), nu / 2), 0.8, lambda z: (1 + z / 2) ** 2),
        *(1, 2, 1),
    ),
}


@pytest.mark.parametrize("name", THEORY)
def test_measurements_agree_with_theory(name):
    step, nu, G, limit, in_space, in_time = THEORY[name]
    report = examine(Step(step), nu, 20)
    z = -4 * nu * np.sin(np.pi * np.arange(11) / 20) ** 2
    assert report.verdict.startswith("Stable")
    assert report.tone == ("warning" if G(z).min() < 0 else "good")
    np.testing.assert_allclose(report.G, G(z), atol=1e-12)
    assert report.limit == pytest.approx(limit, rel=1e-6)
    assert report.orders["Δx"] == pytest.approx(in_space, abs=0.05)
    if in_time:  # at θ = 0.49 the terms of first and second order are of one size
        assert report.orders["Δt"] == pytest.approx(in_time, abs=0.05)


def test_random_three_point_schemes_have_the_limit_and_verdict_of_theory():
    rng = np.random.default_rng(0)
    for _ in range(25):
        theta, nu, N = rng.uniform(0, 0.45), 10 ** rng.uniform(-2, 1), int(rng.integers(8, 40))
        limit = 1 / (2 * (1 - 2 * theta) * np.sin(np.pi * (N // 2) / N) ** 2)
        report = examine(Step(theta_method(theta)), nu, N)
        assert report.limit == pytest.approx(limit, rel=1e-6)
        assert report.verdict.startswith("Unstable" if nu > limit else "Stable")
        assert ("Δx" in report.orders) == (nu < limit)


def loop(u, nu, new, nodes=None):
    for i in nodes or range(len(u)):
        new[i] = u[i] + nu * (u[i - 1] - 2 * u[i] + u[(i + 1) % len(u)])
    return new


def in_place(u, nu):
    u += nu * d2(u)
    return u


def no_return(u, nu):
    u += nu * d2(u)


def stub(u, nu):
    raise NotImplementedError


def half_filled(u, nu):
    return u + nu * ...


def past_the_end(u, nu):
    return [u[i] + nu * (u[i - 1] - 2 * u[i] + u[i + 1]) for i in range(len(u))]


def refuses(u, nu):
    assert nu < 0.45
    return explicit(u, nu)


def noisy(u, nu):
    print("a line left in from debugging")
    np.log(0 * u)
    return explicit(u, nu)


def iterative(u, nu):
    eye = np.eye(len(u))
    return cg(eye - nu * d2(eye), u, rtol=1e-7)[0]


def spectral(u, nu):
    return np.fft.ifft(np.fft.fft(u) * np.exp(-nu * (2 * np.pi * np.fft.fftfreq(len(u))) ** 2))


def held_ends(u, nu):
    return np.pad(explicit(u, nu)[1:-1], 1)


def implicit_without_corners(u, nu):
    eye = np.eye(len(u))
    return np.linalg.solve(eye - nu * np.tril(np.triu(d2(eye), -1), 1), u)


BUFFER, RANDOM = np.empty(1000), np.random.default_rng(0)
EXPLICIT = "G = −0.6 and flips sign. The limit on this ring is ν = 0.5. In Δx at this ν: order 2.0"
WORDS = {
    "a list": (lambda u, nu: list(explicit(u, nu)), EXPLICIT),
    "in place": (in_place, EXPLICIT),
    "one buffer": (lambda u, nu: loop(u, nu, BUFFER[: len(u)]), EXPLICIT),
    "a default argument": (lambda u, nu, k=1: explicit(u, k * nu), EXPLICIT),
    "prints and warns": (noisy, EXPLICIT),
    "iterative": (iterative, "No limit.*: order 2.0.*: order 1.0"),
    "single precision": (lambda u, nu: explicit(u, nu).astype("f4"), "^Stable.* ν = 0.5\\."),
    "spectral": (spectral, "too little error.*too little error"),
    "refuses long steps": (refuses, "No limit could be measured.* order 2.0"),
    "stub that raises": (stub, r"Write step\(u, nu\)"),
    "stub that returns": (lambda u, nu: ..., r"Write step\(u, nu\)"),
    "empty stub": (lambda u, nu: None, r"Write step\(u, nu\)"),
    "half-filled stub": (half_filled, "blank"),
    "unchanged": (lambda u, nu: u.copy(), "returns u unchanged"),
    "no return": (no_return, "changes u but has no result"),
    "too short": (lambda u, nu: explicit(u, nu)[1:-1], "returned 18 values"),
    "a number": (lambda u, nu: nu, "returned one number"),
    "a column": (lambda u, nu: u[:, None], r"shape \(20, 1\)"),
    "a pair": (lambda u, nu: (u, nu), "tuple that is no array"),
    "complex": (lambda u, nu: u + 1j * nu * d2(u), "complex values"),
    "not finite": (lambda u, nu: u / 0, "node 0 no finite value"),
    "raises": (past_the_end, r"line `return \[u.*IndexError"),
    "raises at length": (lambda u, nu: {}["$x_" * 500], "KeyError"),
    "exits": (lambda u, nu: exit(), "SystemExit"),
    "more arguments": (lambda u, nu, dx: u, r"arguments \(u, nu\)"),
    "swapped arguments": (lambda nu, u: explicit(u, nu), r"arguments \(u, nu\)"),
    "random": (lambda u, nu: RANDOM.permutation(u), "two different results"),
    "matrix of one size": (
        lambda u, nu: explicit(np.eye(20), nu) @ u,
        r"fails on 64.*from len\(u\)",
    ),
    "loop of one size": (lambda u, nu: loop(u, nu, u.copy(), range(20)), r"from len\(u\)"),
    "wrong sign": (lambda u, nu: explicit(u, -nu), "as if ν were −0.4, not 0.4.*wrong sign"),
    "wrong factor": (lambda u, nu: explicit(u, nu / 2), "0.5 times the true rate"),
    "slightly wrong factor": (lambda u, nu: explicit(u, 1.01 * nu), "1.01 times the true rate"),
    "ignores ν": (lambda u, nu: explicit(u, 0.25), "as if ν were 0.25, not 0.4"),
    "ignores ν, but fits": (lambda u, nu: explicit(u, 0.4), "halving ν changes nothing"),
    "divides by Δx² again": (lambda u, nu: explicit(u, nu * len(u) ** 2), "far too much"),
    "implicit, and divides again": (lambda u, nu: theta_method(1)(u, 400 * nu), "far too much"),
    "fourth difference": (lambda u, nu: u - nu * d2(d2(u)) / 8, "as if ν were 0\\."),
    "loses a constant": (lambda u, nu: explicit(u, nu) - nu * u, "constant 1 into 0.6\\."),
    "change only": (lambda u, nu: nu * d2(u), "constant 1 into 0\\."),
    "upwind": (lambda u, nu: u - nu * (u - np.roll(u, 1)), "0.4 Δx to the right"),
    "shifted": (lambda u, nu: np.roll(explicit(u, nu), -1), "1 Δx to the left"),
    "one-sided": (lambda u, nu: u + nu * np.roll(d2(u), 1), "by 2.6 in size.*Even ν = 0.01"),
    "lopsided": (
        lambda u, nu: u + nu * (0.8 * d2(u) + 0.2 * np.roll(d2(u), 1)),
        "lopsided: G is complex.* Δx at this ν: order 1.0",
    ),
    "a window of instability": (
        lambda u, nu: explicit(u, nu) + (0.1 < nu < 0.3) * d2(d2(u)),
        "^Stable.*comes and goes",
    ),
    "squares": (lambda u, nu: u + nu * d2(u**2) / 2, "Not linear"),
    "clips": (lambda u, nu: np.clip(explicit(u, nu), 0, 1), "Not linear"),
    "adds a source": (lambda u, nu: explicit(u, nu) + 0.01, "Not linear"),
    "whole numbers": (lambda u, nu: explicit(u, nu).astype(int), "Not linear"),
    "held ends": (held_ends, "differ at nodes 0 and 19\\."),
    "last node left out": (lambda u, nu: loop(u, nu, u.copy(), range(19)), "differ at node 19\\."),
    "repeated node": (lambda u, nu: u + nu * np.diff([u[-2], *u, u[1]], 2), "nodes 0 and 19\\."),
    "no corners": (implicit_without_corners, "the nodes near the ends"),
    "overwrites": (lambda u, nu: loop(u, nu, u), "on its left.*already overwritten"),
    "every other node": (
        lambda u, nu: explicit(u, nu * (np.arange(len(u)) % 2)),
        "between nodes 1 and 10",
    ),
    "one odd node": (
        lambda u, nu: explicit(u, nu * (np.arange(len(u)) != 5)),
        "between nodes 5 and 10",
    ),
}


@pytest.mark.parametrize("name", WORDS)
def test_the_picture_says_what_a_step_does(name, capsys):
    step, words = WORDS[name]
    lab = explore.scheme(step)
    assert re.search(words, lab.text.partition("N = 20. ")[2]), lab.text
    for settings in ({}, {"nu": 50, "N": 10, "n": 100}):
        lab.set(**settings)
        assert lab.error is None and not lab.clipped, lab.text
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("theta", [0, 0.5, 1])
def test_a_wrong_sign_is_named_even_where_it_makes_the_matrix_singular(theta):
    step = Step(lambda u, nu: theta_method(theta)(u, -nu))
    for nu in (0.01, 0.25, 0.4, 0.5, 1, 2):  # singular if 4θν sin²(phase / 2) = 1 for some wave
        for N in (10, 20):
            assert "wrong sign" in examine(step, nu, N).verdict
    assert "wrong sign" in explore.scheme(step, nu=0.5 / (theta or 1)).text


def test_an_endless_loop_is_stopped_and_the_next_move_recovers():
    def endless(u, nu):
        while nu > 0.45:
            u = u + 0
        return explicit(u, nu)

    lab = explore.scheme(endless, nu=0.5)
    assert "endless loop at the line `while nu > 0.45:`" in lab.text
    lab.set(nu=0.2)
    assert "Stable" in lab.text and "No limit could be measured" in lab.text


@pytest.mark.slow
def test_a_loop_that_does_end_is_left_alone():
    def jacobi(u, nu):
        old, new = u + 1, u
        while np.abs(new - old).max() > 1e-11:
            old, new = new, new + (u + nu * d2(new) - new) / (1 + 2 * nu)
        return new

    report = examine(Step(jacobi), 0.4, 10)
    assert report.verdict.startswith("Stable: no wave grows")
    assert report.orders == pytest.approx({"Δx": 2, "Δt": 1}, abs=0.05)


def test_the_work_of_a_move_is_bounded():
    sizes = []

    def counted(u, nu):
        sizes.append(len(u))
        return library(u, nu)

    lab = explore.scheme(counted, nu=50, N=200)
    assert len(sizes) < 250 and max(sizes) < 500
    sizes.clear()
    lab.set(n=100)
    assert not sizes


def test_a_run_that_blows_up_says_where_it_stopped():
    assert re.search(r"Unstable.* by −199,.* Blown up by step 6", explore.scheme(nu=50).text)


def test_what_is_no_function_is_refused():
    with pytest.raises(TypeError, match="no brackets"):
        explore.scheme(np.ones(20))
