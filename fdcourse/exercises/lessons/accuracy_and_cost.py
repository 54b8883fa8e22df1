"""Checks for lesson 10, Accuracy and cost."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Formula, Measured, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 10

_POINTS = [
    {"x": 0.5, "t": 0.0, "sigma": 1.0, "c": 0.0},
    {"x": 1.0, "t": 0.5, "sigma": 2.0, "c": 1.0},
    {"x": 0.2, "t": 1.5, "sigma": 0.1, "c": -3.0},
    {"x": 2.0, "t": 0.3, "sigma": 0.7, "c": 0.4},
    {"x": -0.6, "t": 0.8, "sigma": 1.6, "c": 2.5},
]
_PROFILES = [
    {"coarse": np.array([1.0, 5.0, 2.0]), "fine": np.array([1.0, 3.0, 8.0, 6.0, 5.0]), "p": 2},
    {"coarse": np.array([0.0, 2.0, 7.0]), "fine": np.arange(7.0), "p": 1},
    {"coarse": np.cos(np.arange(4.0)), "fine": np.cos(np.arange(13.0) / 4.2), "p": 3},
]
# The slopes are linear in t, so that their average over a step is also their midpoint value.
_MARCHES = [
    {"u": np.zeros(3), "g": Formula("lambda t: t", lambda t: t), "dt": 0.5, "steps": 1},
    {"u": np.arange(5.0), "g": Formula("lambda t: 1 + t", lambda t: 1 + t), "dt": 0.1, "steps": 2},
    {"u": np.ones(8), "g": Formula("lambda t: -3 * t", lambda t: -3 * t), "dt": 0.2, "steps": 5},
]


def _terms(x: float, t: float, sigma: float, c: float) -> Array:
    """U_t, c U_x and -σ U_xx, as imaginary parts of the derivatives of exp(-t + 2ix)."""
    return (np.array([-1, c * 2j, -sigma * 2j**2]) * np.exp(-t + 2j * x)).imag


def _source(weights: tuple[int, int, int], x: float, t: float, sigma: float, c: float) -> float:
    return float(_terms(x, t, sigma, c) @ weights)


def _blend(weight: Callable[[int, int], float], coarse: Array, fine: Array, p: int) -> Array:
    """A mixture of the two runs, which gives the coarse one `weight(r, p)`."""
    r = round((len(fine) - 1) / (len(coarse) - 1))
    return weight(r, p) * coarse + (1 - weight(r, p)) * fine[::r]


def _march(
    u: Array, g: Callable[[float], float], dt: float, steps: int, lag: float = 0, scale: float = 1
) -> Array:
    """Crank-Nicolson, with the slope scaled and taken `lag` steps late."""
    bc = fd.Neumann(lambda t: scale * g(t - lag * dt)), fd.Neumann(0)
    return fd.Diffusion(u, bc=bc).solve(len(u) - 1, dt=dt, steps=steps).u[-1]


def _three_runs_working(w: Working) -> list[float]:
    ratio = w.factor("the ratio of the changes", 0.32 / 0.04)
    logs = {"the natural logarithm": np.log(ratio), "log₁₀": np.log10(ratio), "no logarithm": ratio}
    p = w.choice("log₂", np.log2(ratio), logs)
    divisors = {
        "2ᵖ": 2**p,
        "2ᵖ + 1": 2**p + 1,
        "p": p,
        "p - 1": p - 1,
        "2p - 1": 2 * p - 1,
        "p² - 1": p**2 - 1,
        "4ᵖ - 1": 4**p - 1,
    }
    change = w.choice("the last change", 0.04, {"the first change": 0.32, "the whole change": 0.36})
    correction = w.step("the correction", change / w.choice("2ᵖ - 1", 2**p - 1, divisors))
    start = w.choice("the finest run", 2.72, {"the middle run": 2.68, "the coarsest run": 2.36})
    return [p, start + w.term("the correction", correction)]


def _work_working(w: Working) -> list[float]:
    N = w.choice("the growth of N", 10.0, {"100": 100.0})
    w.step("the powers of N", [4, 3])
    step = w.power("N in the cost of a step", N, 2)
    explicit = w.power("N in the number of explicit steps", N, 2)
    return [step * explicit, step * w.power("N in the number of Crank-Nicolson steps", N, 1)]


def _source_terms(f: Array, x: float, t: float, sigma: float, c: float) -> Equations:
    names = "the term from U_t", "the term with c", "the term with σ"
    return {"the equation for U": {"f": -f, **dict(zip(names, _terms(x, t, sigma, c)))}}


def _blend_terms(result: Array, coarse: Array, fine: Array, p: int) -> Equations:
    r = (len(fine) - 1) // (len(coarse) - 1)
    return {
        "Richardson's formula": {
            "your result": -result,
            "the fine run": fine[::r],
            "the correction": (fine[::r] - coarse) / (r**p - 1),
        }
    }


def _lasting_error() -> float:
    """The mean of Δx U_x / 2 at t = 0, for U = exp(x) cos(2x - 5t). Neumann ends keep it."""
    return abs(math.e * math.cos(2) - 1) / (2 * 200)


EXERCISES = [
    Exercise(
        "order-from-three-runs",
        truth=lambda: [3, 2.36 + 0.32 / (1 - 1 / 8)],  # the changes are a geometric series
        tolerance=1e-4,
        working=_three_runs_working,
        moral="You have an order and an error estimate, and never needed the exact answer.",
        mistakes=[
            Mistake(
                "ratio-for-order",
                lambda: [8, 2.72 + 0.04 / 7],
                "The ratio of the changes is 2 to the power p. Take its logarithm to base 2.",
            ),
            Mistake(
                "order-not-measured",
                lambda: [2, 2.72 + 0.04 / 3],
                "You assumed second order. Measure it from the ratio of the two changes.",
            ),
            Mistake(
                "wrong-way",
                lambda: [3, 2.72 - 0.04 / 7],
                "The order is right, but you moved back towards the coarse runs. Add the estimate.",
            ),
            Mistake(
                "second-order-assumed",
                lambda: [3, 2.72 + 0.04 / 3],
                "The order is right. Dividing the last change by 3 is for p = 2 only.",
            ),
            Mistake(
                "no-minus-one",
                lambda: [3, 2.72 + 0.04 / 8],
                "The change is the difference of two errors, so divide by 2ᵖ - 1, not by 2ᵖ.",
            ),
        ],
    ),
    Exercise(
        "work-for-two-digits",
        truth=lambda: [100 ** (4 / 2), 100 ** (3 / 2)],
        tolerance=1e-2,
        working=_work_working,
        moral="Each further dimension makes a digit cost more for every scheme.",
        mistakes=[
            Mistake(
                "rod-not-plate",
                lambda: [1e3, 1e2],
                "Those are the factors for a rod. A plate is refined in two directions.",
            ),
            Mistake(
                "steps-not-counted",
                lambda: [1e2, 1e2],
                "That is the cost of one step. A finer grid also takes more steps.",
            ),
            Mistake(
                "first-order",
                lambda: [1e8, 1e6],
                "You made N 100 times larger. The error falls like 1/N², so less will do.",
            ),
        ],
    ),
    Exercise(
        "manufactured-source",
        truth=partial(_source, (1, 1, 1)),
        cases=_POINTS,
        equations=_source_terms,
        moral="With this source, U can test any program for advection and diffusion.",
        mistakes=[
            Mistake(
                "advection-sign",
                partial(_source, (1, -1, 1)),
                "The term -c u_x changes sign when it moves to the other side of the equation.",
            ),
            Mistake(
                "diffusion-sign",
                partial(_source, (1, 1, -1)),
                "The diffusion term has the wrong sign. It is subtracted from U_t, and the "
                "second derivative of a sine brings a minus sign of its own.",
            ),
            Mistake(
                "no-sigma",
                lambda x, t, sigma, c: _terms(x, t, 1, c).sum(),
                "σ is missing from the diffusion term. A test with σ = 1 would never notice.",
            ),
            Mistake(
                "no-chain-rule",
                lambda x, t, sigma, c: _terms(x, t, sigma / 4, c / 2).sum(),
                "Each derivative of sin 2x with respect to x brings out a factor 2.",
            ),
        ],
    ),
    Exercise(
        "richardson-profile",
        truth=partial(_blend, lambda r, p: 1 / (1 - r**p)),
        cases=_PROFILES,
        equations=_blend_terms,
        integers=True,
        moral="The gain in order comes only at the nodes that the two grids share.",
        mistakes=[
            Mistake(
                "always-halved",
                partial(_blend, lambda r, p: 1 / (1 - 2**p)),
                "Your formula is for a halved spacing. Here the error falls by rᵖ, not by 2ᵖ.",
            ),
            Mistake(
                "no-minus-one",
                partial(_blend, lambda r, p: -1 / r**p),
                "The runs differ by rᵖ - 1 times the finer run's error, not by rᵖ times.",
            ),
            Mistake(
                "towards-coarse",
                partial(_blend, lambda r, p: 1 / (r**p - 1)),
                "You move back towards the coarse run. The truth lies beyond the fine one.",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda coarse, fine, p: _blend(
                    lambda r, p: 1 / (1 - (len(fine) / len(coarse)) ** p), coarse, fine, p
                ),
                "Your r is a ratio of numbers of nodes. N + 1 nodes make N intervals.",
            ),
        ],
    ),
    Exercise(
        "crank-nicolson-lost-order",
        truth=_march,
        planted=partial(_march, lag=0.5),
        cases=_MARCHES,
        moral="The observed order found a bug that no picture would have shown.",
        mistakes=[
            Mistake(
                "new-level-only",
                partial(_march, lag=-0.5),
                "Now g comes from the new level alone. That is half a step early where it was "
                "half a step late, and still first order.",
            ),
            Mistake(
                "sum-not-average",
                partial(_march, scale=2),
                "You use both levels, but each at full weight, so twice the heat crosses the end.",
            ),
            Mistake(
                "outward-slope",
                partial(_march, scale=-1),
                "The time levels are right, but the sign was right before: g is du/dx, and a "
                "positive slope at the left end lets heat out.",
            ),
        ],
    ),
    Exercise(
        "unknown-order-limit",
        # The three errors are in geometric progression: (Q - Q_2)² = (Q - Q_1) (Q - Q_3).
        truth=lambda: Expression("(Q_1*Q_3 - Q_2**2)/(Q_1 - 2*Q_2 + Q_3)"),
        moral="With the numbers of exercise 1 it gives 2.7257 again.",
        hint="Try your formula on the numbers of exercise 1. It should contain no p.",
        mistakes=[
            Mistake(
                "second-order-assumed",
                lambda: Expression("Q_3 + (Q_3 - Q_2)/3"),
                "The 3 assumes that p = 2. Let the three results say what 2^p is.",
            ),
            Mistake(
                "ratio-inverted",
                lambda: Expression("Q_3 + (Q_3 - Q_2)/((Q_3 - Q_2)/(Q_2 - Q_1) - 1)"),
                "Your ratio is upside down. The first change is 2^p times the second.",
            ),
            Mistake(
                "no-minus-one",
                lambda: Expression("Q_3 + (Q_3 - Q_2)**2/(Q_2 - Q_1)"),
                "You divide the last change by 2^p. It is 2^p - 1 times the error that remains.",
            ),
        ],
    ),
    Exercise(
        "sealed-solvers",
        truth=lambda: {
            "solver": "C",
            "fault": "start",
            "error": Measured(_lasting_error(), factor=1.1),
        },
        secret=True,
        moral="You found it from outside, by changing one thing at a time.",
        hint={
            "error": "The solver and the fault are judged only once the error is right.",
            "solver": "Compare the orders of the solvers, not the sizes of their errors.",
            "fault": "Change one thing in the problem at a time, and see when the order returns.",
        },
        mistakes=[
            Mistake(
                "blames-the-ends",
                lambda: {"solver": "C", "fault": "ends", "error": _lasting_error()},
                "A fault that shows with one kind of end need not lie in the ends. Can you keep "
                "those ends, change something else, and get second order?",
            ),
        ],
    ),
]
