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

_PROFILE = {"coarse": np.array([1.0, 5.0, 2.0]), "fine": np.array([1.0, 3.0, 8.0, 6.0, 5.0])}
# Each g is linear in t, so its value at the middle of a step equals its mean over the step.
_MARCHES = [
    {"u": np.zeros(3), "g": Formula("lambda t: t", lambda t: t), "dt": 0.5, "steps": 1},
    {"u": np.arange(5.0), "g": Formula("lambda t: 1 + t", lambda t: 1 + t), "dt": 0.1, "steps": 2},
    {"u": np.ones(8), "g": Formula("lambda t: -3 * t", lambda t: -3 * t), "dt": 0.2, "steps": 5},
]


def _terms(x: float, t: float, sigma: float, c: float) -> Array:
    """U_t, c U_x and -σ U_xx, as imaginary parts of the derivatives of exp(-t + 2ix)."""
    return (np.array([-1, c * 2j, -sigma * 2j**2]) * np.exp(-t + 2j * x)).imag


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
        moral="You found the order and estimated the error without knowing the exact value.",
        mistakes=[
            Mistake(
                "ratio-for-order",
                lambda: [8, 2.72 + 0.04 / 7],
                "8 is the ratio of the changes, which equals 2ᵖ. The order p is log₂ of the ratio.",
            ),
            Mistake(
                "order-not-measured",
                lambda: [2, 2.72 + 0.04 / 3],
                "You use p = 2, but these runs have another order. The ratio of the changes is 2ᵖ.",
            ),
            Mistake(
                "second-order-assumed",
                lambda: [3, 2.72 + 0.04 / 3],
                "The order is right, but you divide the last change by 3. Divide it by 2ᵖ - 1.",
            ),
        ],
    ),
    Exercise(
        "work-for-two-digits",
        truth=lambda: [100 ** (4 / 2), 100 ** (3 / 2)],
        tolerance=1e-2,
        working=_work_working,
        moral="Each further dimension multiplies both factors by 10.",
        mistakes=[
            Mistake(
                "rod-not-plate",
                lambda: [1e3, 1e2],
                "Those are the factors for a rod, which has N unknowns. A plate has N² unknowns.",
            ),
            Mistake(
                "steps-not-counted",
                lambda: [1e2, 1e2],
                "100 is the factor for the work in one step. A finer grid also needs more steps.",
            ),
            Mistake(
                "first-order",
                lambda: [1e8, 1e6],
                "You made N 100 times larger. The error is proportional to 1/N², so N needs to be "
                "only 10 times larger.",
            ),
        ],
    ),
    Exercise(
        "manufactured-source",
        truth=lambda x, t, sigma, c: _terms(x, t, sigma, c).sum(),
        cases=[{"x": 0.5, "t": 0.0, "sigma": 1.0, "c": 0.0}],
        equations=_source_terms,
        vary=lambda d: {
            "x": d.signed(0.4, 1.2),
            "t": d.real(0.1, 2),
            "sigma": d.real(0.6, 3),
            "c": d.signed(0.3, 3),
        },
        moral="With this source, U is an exact solution for testing an advection-diffusion solver.",
        mistakes=[
            Mistake(
                "no-chain-rule",
                lambda x, t, sigma, c: _terms(x, t, sigma / 4, c / 2).sum(),
                "The factors from the chain rule are missing. Each derivative of sin 2x or cos 2x "
                "with respect to x gives a factor 2.",
            ),
        ],
    ),
    Exercise(
        "richardson-profile",
        truth=partial(_blend, lambda r, p: 1 / (1 - r**p)),
        cases=[_PROFILE | {"p": 2}],
        equations=_blend_terms,
        vary=lambda d: {
            "coarse": d.array(d.rows + 1),
            "fine": d.array(d.pick(3, 4, 5) * d.rows + 1),
            "p": d.pick(1, 3, 4),
        },
        moral="Extrapolation raises the order only at the nodes that belong to both grids.",
        mistakes=[
            Mistake(
                "always-halved",
                partial(_blend, lambda r, p: 1 / (1 - 2**p)),
                "You divide by 2ᵖ - 1, which is right only for r = 2. Divide by rᵖ - 1.",
            ),
            Mistake(
                "no-minus-one",
                partial(_blend, lambda r, p: -1 / r**p),
                "You divide the difference between the runs by rᵖ. That difference is rᵖ - 1 "
                "times the error of the fine run.",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda coarse, fine, p: _blend(
                    lambda r, p: 1 / (1 - (len(fine) / len(coarse)) ** p), coarse, fine, p
                ),
                "Your r is the ratio of the numbers of nodes. Use the numbers of intervals.",
            ),
        ],
    ),
    Exercise(
        "crank-nicolson-lost-order",
        truth=_march,
        planted=partial(_march, lag=0.5),
        cases=_MARCHES,
        vary=lambda d: {
            "u": d.array(d.N + 1),
            "g": d.formula("t: {} - {} * t"),
            "dt": d.real(0.01, 0.2),
            "steps": d.rows,
        },
        moral="The observed order revealed a bug that is too small to see in a plot.",
        mistakes=[
            Mistake(
                "new-level-only",
                partial(_march, lag=-0.5),
                "You now take g at the new level only, which is still first order. Use the "
                "average of g at the old and new levels.",
            ),
            Mistake(
                "sum-not-average",
                partial(_march, scale=2),
                "Your term with g is doubled. Use the average of the two levels, not their sum.",
            ),
            Mistake(
                "previous-level",
                partial(_march, lag=1),
                "You average g over the previous step. Pass n goes from level n to level n + 1.",
            ),
        ],
    ),
    Exercise(
        "unknown-order-limit",
        # The three errors are in geometric progression: (Q - Q_2)² = (Q - Q_1) (Q - Q_3).
        truth=lambda: Expression("(Q_1*Q_3 - Q_2**2)/(Q_1 - 2*Q_2 + Q_3)"),
        moral="With the numbers of exercise 1 it gives 2.7257 again.",
        hint="Replace 2ᵖ in Richardson's formula by the ratio of the two changes.",
        mistakes=[
            Mistake(
                "ratio-inverted",
                lambda: Expression("Q_3 + (Q_3 - Q_2)/((Q_3 - Q_2)/(Q_2 - Q_1) - 1)"),
                "Your ratio of the changes is inverted. The first change is 2ᵖ times the second.",
            ),
            Mistake(
                "no-minus-one",
                lambda: Expression("Q_3 + (Q_3 - Q_2)**2/(Q_2 - Q_1)"),
                "You divide the last change by 2ᵖ. Richardson's formula divides it by 2ᵖ - 1.",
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
        moral="You found the fault without reading the code, by changing one thing at a time.",
        hint={
            "error": "Use the faulty solver on the Neumann case, with N = steps = 200. The solver "
            "and the fault are judged only once the error is right.",
            "solver": "Compare the orders of the solvers, not the sizes of their errors.",
            "fault": "Change one thing in the problem at a time, and see when the order returns.",
        },
        mistakes=[
            Mistake(
                "blames-the-ends",
                lambda: {"solver": "C", "fault": "ends", "error": _lasting_error()},
                "The fault is not in the ends. Keep the same ends, and simplify another part of "
                "the problem until the solver is second order.",
            ),
        ],
    ),
]
