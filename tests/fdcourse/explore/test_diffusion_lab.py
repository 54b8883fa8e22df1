"""What the diffusion lab says, against what is true."""

import math
import re

import matplotlib
import numpy as np
import pytest
import sympy
from scipy.special import erf

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import model_problem
from fdcourse.explore.numerals import number

matplotlib.use("Agg")


def run_code(lab, **names):
    exec(lab.code.removesuffix("sol.plot();"), names)
    return names["sol"]


def error_shown(lab):
    text = re.search(r"largest error (\S+)\.", lab.text)[1]
    return float(text.replace("×10", "e").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")))


@pytest.mark.parametrize("shape", model_problem.SHAPES)
@pytest.mark.parametrize("bc", model_problem.ENDS)
def test_series_agrees_with_a_fine_grid(bc, shape):
    sol = model_problem.problem(bc, shape).solve(999, dt=1e-4, steps=200, rannacher=2)
    gap = np.abs(sol.u[-1] - model_problem.exact(bc, shape, sol.x, 0.02)).max()
    assert gap < (2e-3 if shape == "step" else 1e-4)


@pytest.mark.parametrize("bc", model_problem.ENDS)
def test_series_is_the_error_function_before_the_ends_are_felt(bc):
    x, t = np.linspace(0, 1, 101), 5e-5
    free = (erf((x - 0.125) / (2 * t**0.5)) - erf((x - 0.475) / (2 * t**0.5))) / 2
    assert np.abs(model_problem.exact(bc, "step", x, t) - free).max() < 1e-8


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [
        ({"nu": 0.2}, "Stable:"),
        ({"nu": 0.49, "time": 0.01}, "Stable but ringing"),
        ({"nu": 0.49, "time": 0.2}, "ringing too small to see"),
        ({"nu": 20, "scheme": "CN", "shape": "smooth"}, "ringing too small to see"),
        ({"nu": 0.5, "bc": "periodic"}, "never fades"),
        ({"nu": 0.51}, "Unstable"),
        ({"nu": 0.51, "N": 10}, "Stable but ringing"),  # the limit is 0.5125 on this grid
        ({"nu": 0.42, "N": 10, "bc": "robin"}, "Unstable: ν is above 0.4142"),
        ({"nu": 0.51, "shape": "smooth"}, "still too small to see"),
        ({"nu": 50, "scheme": "backward Euler"}, "Stable:"),
        ({"nu": 0.5, "scheme": "CN"}, "Stable:"),
        ({"nu": 20, "scheme": "CN"}, "Stable but ringing"),
        ({"nu": 1.1, "scheme": 0.25}, "Unstable"),
        ({"nu": 5, "N": 200}, "The run was stopped there"),
        ({"nu": 0.05, "N": 200, "time": 0.5}, "short of t = 0.5"),
    ],
)
def test_verdict(settings, verdict):
    lab = explore.diffusion(**settings)
    assert verdict in lab.text and not lab.clipped


@pytest.mark.parametrize("bc", model_problem.ENDS)
def test_verdict_follows_the_step_matrices(bc):
    rng = np.random.default_rng(3)
    lab = explore.diffusion(bc=bc, time=0)
    for _ in range(12):
        N, theta, nu = int(rng.integers(3, 12)), rng.uniform(0, 0.7), rng.uniform(0.1, 1.5)
        lab.set(N=N, scheme=theta, nu=nu)
        A, B = model_problem.problem(bc, "step").step_matrices(N, theta, nu=nu)
        G = np.linalg.eigvals(np.linalg.solve(A.toarray(), B.toarray())).real.min()
        assert ("Unstable" if G < -1 else "ringing" if G < -1e-9 else "Stable:") in lab.text


@pytest.mark.parametrize("steps", [300, 301, 302])
def test_a_sawtooth_that_never_fades_is_seen_whichever_levels_are_kept(steps):
    lab = explore.diffusion(nu=0.5, bc="periodic", shape="spike", time=steps * 0.5 / 20**2)
    assert f"{steps} steps. Stable but ringing" in lab.text


@pytest.mark.parametrize("N", [4, 5, 8, 10])
@pytest.mark.parametrize(("theta", "nu", "shape"), [(0, 0.35, "spike"), (0.5, 5, "step")])
def test_the_error_of_a_coarse_grid_is_not_taken_for_ringing(N, theta, nu, shape):
    """The truth is the part of u that lies in the eigenvectors whose factor is negative."""
    heat = model_problem.problem("neumann", shape)
    A, B = heat.step_matrices(N, theta, nu=nu)
    G, modes = np.linalg.eig(np.linalg.solve(A.toarray(), B.toarray()))
    steps = 1 if theta else round(0.1 * N**2 / nu)
    sol = heat.solve(N, theta, nu=nu, steps=steps)
    flipping = np.abs(modes @ ((G < 0) * np.linalg.solve(modes, sol.u[-1]))).max()
    assert not 0.005 < flipping < 0.02
    lab = explore.diffusion(N=N, scheme=theta, nu=nu, bc="neumann", shape=shape, time=sol.t[-1])
    assert ("but ringing" if flipping > 0.01 else "ringing too small to see") in lab.text


@pytest.mark.parametrize("shape", model_problem.SHAPES)
@pytest.mark.parametrize("bc", model_problem.ENDS)
def test_code_reproduces_the_picture(bc, shape):
    lab = explore.diffusion(bc=bc, shape=shape, scheme="CN", nu=3, N=15, view="matrices")
    sol = run_code(lab)
    error = np.abs(sol.u[-1] - model_problem.exact(bc, shape, sol.x, sol.t[-1])).max()
    assert f"t = {number(sol.t[-1])}, largest error {number(error, 2)}." in lab.text


def test_own_problem_against_exact_and_against_the_reference():
    x, t = sympy.symbols("x t")
    heat = fd.Diffusion(
        math.sin, sigma=2, f=lambda x, t: math.exp(-t) * math.sin(x), domain=(0, math.pi)
    )
    known = explore.diffusion(heat, exact=sympy.exp(-t) * sympy.sin(x), scheme="implicit", nu=5)
    unknown = explore.diffusion(heat, scheme="implicit", nu=5)
    sol = run_code(known, heat=heat)
    error = np.abs(sol.u[-1] - np.exp(-sol.t[-1]) * np.sin(sol.x)).max()
    assert error_shown(known) == error_shown(unknown) == pytest.approx(error, rel=0.05)


@pytest.mark.parametrize(
    "heat",
    [
        fd.Diffusion([0, 1, 4, 1, 0, 0]),
        fd.Diffusion([0, 1, 4, 1, 0], bc=fd.Periodic(), c=30),
        fd.Diffusion(0),
        fd.Diffusion(283, 1e-6, domain=(-5, 20), bc=(fd.Dirichlet(lambda t: 290), fd.Neumann(0))),
        fd.Diffusion(1, bc=(fd.Robin(1, 1, 0), fd.Neumann(0))),
    ],
)
def test_own_problem_takes_every_choice(heat):
    lab = explore.diffusion(heat, time=None, N=10)
    for key in ("view", "shape", "bc", "scheme"):
        for _, value in lab.controls[key].options:
            lab.set(**{key: value})
            assert lab.error is None and not lab.clipped, lab.text
            assert f"t = {number(run_code(lab, heat=heat).t[-1])}," in lab.text


def test_node_values_choose_their_own_grid():
    lab = explore.diffusion(heat := fd.Diffusion([0, 1, 4, 1, 0, 0]))
    assert run_code(lab, heat=heat).u[0] == pytest.approx(heat.u0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"problem": 0.51}, "no fd.Diffusion"),
        ({"nu": -1}, "ν = -1"),
        ({"N": 10**7}, "from 2 to 1000"),
        ({"bc": "nuemann"}, "Did you mean 'neumann'"),
        ({"scheme": "explict"}, "(?i)did you mean"),
        ({"exact": math.hypot}, "problem of your own"),
    ],
)
def test_bad_start_values(arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        explore.diffusion(**arguments)


def test_a_grid_that_misses_part_of_the_start_says_so():
    lab = explore.diffusion(bc="periodic", time=0.5)
    for N in (20, 40, 80, 200):  # the jumps fall between nodes, and then on nodes
        lab.set(N=N)
        assert "true heat" not in lab.text
        assert model_problem.problem("periodic", "step").solve(N, dt=1, steps=0).u.mean() == 0.35
    lab.set(N=10, time=0.05)  # three nodes of ten are hot, where 3.5 should be
    assert "start with 86% of the true heat" in lab.text
    lab.set(shape="spike")
    assert "start with 200% of the true heat" in lab.text


def pulse(x, t=0):
    width = 0.05**2 + 4e-4 * t
    return 0.05 / np.sqrt(width) * np.exp(-(((x - t) % 1 - 0.5) ** 2) / width)


def front(x, t):
    return 1 / (1 + np.exp(x - 5 * t)) ** 2


FRONT_ENDS = fd.Dirichlet(lambda t: front(0, t)), fd.Dirichlet(lambda t: front(1, t))
RING = {"bc": fd.Periodic()}
KNOWN = {
    "pulse": (fd.Diffusion(pulse, 1e-4, 1, **RING), pulse, {"N": 1000, "nu": 0.2, "time": 2}),
    "front": (
        fd.Diffusion(lambda x: front(x, 0), f=lambda u: 6 * u * (1 - u), bc=FRONT_ENDS),
        front,
        {"N": 10, "nu": 2},
    ),
    "tide": (
        fd.Diffusion(np.sin, 0, lambda t: np.cos(t), domain=(0, 2 * np.pi), **RING),
        lambda x, t: np.sin(x - np.sin(t)),
        {"nu": 0.5, "advection": "upwind"},
    ),
    "ball": (
        fd.Diffusion(np.sinc, 2, capacity=2, geometry="sphere"),
        lambda x, t: np.sinc(x) * np.exp(-(np.pi**2) * t),
        {"nu": 3},
    ),
    "fast heater": (
        fd.Diffusion(0, f=lambda t: 1e3 * np.sin(1e3 * t), bc=fd.Flux(0)),
        lambda x, t: 1 - np.cos(1e3 * t),
        {"nu": 0.2, "time": 0.097},
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_reference_gives_the_true_error(name):
    heat, exact, settings = KNOWN[name]
    lab = explore.diffusion(heat, scheme="CN", **settings)
    sol = run_code(lab, heat=heat)
    error = np.abs(sol.u[-1] - exact(sol.x, sol.t[-1])).max()
    assert error_shown(lab) == pytest.approx(error, rel=0.07)
    assert name != "pulse" or error_shown(lab) == 0.018


def test_no_figure_where_the_reference_cannot_support_one():
    heat = fd.Diffusion(lambda x: np.sin(400 * np.pi * x), 0, 1, **RING)
    lab = explore.diffusion(heat, scheme="CN", N=1000, nu=0.5, time=2)
    assert "largest error" not in lab.text and "no reference is fine enough" in lab.text


@pytest.mark.parametrize(
    "heat, settings",
    [
        (fd.Diffusion(0, 1, 0.5, 1, (0, 1000)), {"scheme": "implicit"}),
        (fd.Diffusion(1, bc=fd.Robin(2, 1, 25)), {"nu": 0.2}),
        (fd.Diffusion(1, geometry="cylinder"), {"scheme": "CN", "nu": 10}),
        (fd.Diffusion(1, lambda t: 1 + 99 * t), {}),
        (fd.Diffusion(np.sin, 0, 1), {}),
    ],
)
def test_the_verdict_carries_the_notes(heat, settings):
    lab = explore.diffusion(heat, **settings)
    notes = run_code(lab, heat=heat).notes
    assert notes and all(note[:18] in lab.text for note in notes) and notes[0] in lab.text
    assert "Stable:" not in lab.text and not lab.clipped


@pytest.mark.parametrize(
    "heat",
    [
        fd.Diffusion(1, lambda x: 1 + 3 * (x > 0.5), capacity=lambda x: 1 + x, geometry="sphere"),
        fd.Diffusion(0.5, 0, lambda u: u / 2, bc=fd.Flux(0)),
        fd.Diffusion(0.1, 0, f=lambda u: u * (1 - u)),
    ],
)
@pytest.mark.slow
def test_general_problems_take_every_choice(heat):
    lab = explore.diffusion(heat, N=10, time=0.01)
    for key in [key for key in ("advection", "view") if key in lab.controls]:
        for _, value in lab.controls[key].options:
            lab.set(**{key: value})
            assert lab.error is None and not lab.clipped, lab.text
            assert f"t = {number(run_code(lab, heat=heat).t[-1])}," in lab.text


def test_a_round_body_takes_each_condition_at_its_surface():
    lab = explore.diffusion(heat := fd.Diffusion(1, geometry="sphere"), bc="robin")
    assert "periodic" not in dict(lab.controls["bc"].options).values()
    assert "Robin(10, -1" not in lab.code and run_code(lab, heat=heat).u[-1].argmax() == 0


def test_a_run_that_fails_is_explained_and_the_next_move_recovers():
    lab = explore.diffusion(
        fd.Diffusion(1, f=lambda u: u**2, bc=fd.Flux(0)), scheme=1, nu=9, time=2
    )
    assert lab.error is None and "Newton's method failed" in lab.text
    lab.set(time=0.5)
    assert error_shown(lab) < 0.1


def test_the_reference_does_not_miss_a_pulse_that_the_run_missed():
    q = fd.Flux(lambda t: np.interp(t, [0, 5e-5, 1e-4], [0, 1.4e8, 0]))
    plate = fd.Diffusion(0, 222, capacity=2700 * 896, domain=(0, 2e-3), bc=(q, fd.Flux(0)))
    lab = explore.diffusion(plate, nu=10, scheme="implicit", time=0.1)
    assert error_shown(lab) == 1.4 and "see 0% of q" in lab.text


def test_no_figure_from_a_reference_that_misses_a_thin_source():
    heat = fd.Diffusion(0, f=lambda x: 1e6 * np.exp(-(((x - 0.31234) / 5e-6) ** 2)))
    lab = explore.diffusion(heat)
    assert "no reference is fine enough" in lab.text and "see 0% of f" in lab.text
