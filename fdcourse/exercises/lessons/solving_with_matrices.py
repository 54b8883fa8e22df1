"""Checks for lesson 03, Solving with matrices.

The lesson solves each system all at once. Here the same rows are solved by shooting: the
interior rows are marched from the left, and the two conditions pick one of the results.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Formula, Measured, Mistake
from fdcourse.exercises.lessons._criteria import has_order
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 3

Row = tuple[float, ...]
_ONE_SIDED = (-1.5, 2, -0.5)
_FIRST_ORDER = (-1, 1, 0)
_TWO_POINTS = "Your u′(0) is the two-point slope, which is first order. Use the three-point slope."


def _shoot(b: float, f: Array, h: float, misses: Callable[[Array], Any]) -> Array:
    """The u with (1, -2, 1) u / h² + b u = f inside that makes both of misses(u) zero."""

    def march(*start: float) -> Array:
        u = list(start)
        for source in f[1:-1]:
            u.append((2 - b * h**2) * u[-1] - u[-2] + h**2 * source)
        return np.array(u)

    base = np.array(misses(march(0, 0)))
    response = [misses(march(*start)) - base for start in ((1, 0), (0, 1))]
    return march(*np.linalg.solve(np.transpose(response), -base))


def _left_slope(
    f: Formula, g: float, N: int, weights: Row = _ONE_SIDED, scaled: bool = True, end: int = 0
) -> Array:
    def misses(u: Array) -> Any:
        return u[:3] @ weights * N - g, u[-1] - end * f(1.0)

    return _shoot(0, f(np.linspace(0, 1, N + 1)), 1 / N if scaled else 1, misses)


def _released(omega: float, start: float, speed: float, T: float, N: int, slip: str = "") -> Array:
    weights = _FIRST_ORDER if slip == "first-order" else _ONE_SIDED

    def misses(u: Array) -> Any:
        values = -u[:-4:-1] if slip == "slope-at-far-end" else u[:3]
        return u[0] - start, values @ weights * N / T - speed

    return _shoot(omega**2, np.zeros(N + 1), T / N, misses)


def _cooled_tip(k: float, N: int, row: Row = (0.5, -2, 1.5)) -> Array:
    return _shoot(-4, np.zeros(N + 1), 1 / N, lambda u: (u[0] - 1, k * u[-1] + u[-3:] @ row * N))


def _row_working(w: Working) -> Array:
    others = {
        "a two-point slope": np.array(_FIRST_ORDER),
        "the right end's slope": -np.array(_ONE_SIDED)[::-1],
        "a centred slope": np.array([-0.5, 0, 0.5]),
    }
    slope = w.choice("the three-point slope", np.array(_ONE_SIDED), others) / w.factor("h", 0.1)
    own = w.choice(
        "3u", np.eye(3)[0], {"the second entry": np.eye(3)[1], "every entry": np.ones(3)}
    )
    return w.term("the term 3u", 3 * own) - w.term("the slope", slope)


def _slope_working(w: Working) -> float:
    integral = w.factor("the 6", -6) / w.number("the 2 in the integral x²/2", 2)
    return w.term("the slope at x = 0", 1) + w.term("the integral of u″", integral)


def _left_slope_rows(u: Array, f: Formula, g: float, N: int) -> Equations:
    return {
        "the three-point condition u′(0) = g": (u[:3] @ _ONE_SIDED * N, g),
        "the condition u(1) = 0": (u[-1], 0),
        "the equation at the inner nodes": {
            "the second difference": np.diff(u, 2) * N**2,
            "the source": -f(np.arange(1, N) / N),
        },
    }


def _released_rows(
    u: Array, omega: float, start: float, speed: float, T: float, N: int
) -> Equations:
    return {
        "the condition u(0) = start": (u[0], start),
        "the three-point condition u′(0) = speed": (u[:3] @ _ONE_SIDED * N / T, speed),
        "the equation at the inner nodes": {
            "the second difference": np.diff(u, 2) * (N / T) ** 2,
            "the term ω²u": omega**2 * u[1:-1],
        },
    }


def _exact_tip(k: float, N: int) -> Array:
    s = 2 - 2 * np.linspace(0, 1, N + 1)
    return (2 * np.cosh(s) + k * np.sinh(s)) / (2 * np.cosh(2) + k * np.sinh(2))


@cache
def _errors(N: int) -> dict[str, float]:
    """The largest error for each set of rows with a forward u′, which is centred u′ + h u″/2."""
    trial = fd.BVP(a=1, f=lambda x: 2 * np.exp(x), bc=(fd.Dirichlet(1), fd.Neumann(np.e)))
    few, errors = math.isqrt(N), {}
    for name, rows in {
        "middle": [N // 2],
        "every tenth": range(10, N, 10),
        "first": range(1, few + 1),
        "last": range(N - few, N),
    }.items():
        matrix, r = trial.assemble(N)
        A = matrix.toarray()
        for i in rows:
            A[i, i - 1 : i + 2] += np.array([1, -2, 1]) * N / 2
        errors[name] = np.abs(np.linalg.solve(A, r) - np.exp(fd.grid(N))).max()
    return errors


def _each_order(formula: Callable[[float], float]) -> dict[str, float]:
    """A formula applied to the ratio of the errors at N = 100 and 400, for each set of rows."""
    return {name: formula(error / _errors(400)[name]) for name, error in _errors(100).items()}


def _findings() -> dict[str, Measured]:
    orders = _each_order(lambda ratio: math.log(ratio, 4))
    found = {name: Measured(order, within=0.15) for name, order in orders.items()}
    return found | {"error": Measured(_errors(400)["last"], factor=1.05)}


EXERCISES = [
    Exercise(
        "robin-row-left",
        truth=lambda: np.array([3, 0, 0]) - 10 * np.array(_ONE_SIDED),
        tolerance=1e-3,
        working=_row_working,
        moral="The entries sum to 3, because the slope of a constant is zero.",
        mistakes=[
            Mistake(
                "outward-sign",
                lambda: [-12, 20, -5],
                "This is the row of 3u + u′. At the left end the outward direction is that of "
                "decreasing x, so du/dn = −u′.",
            ),
            Mistake("slope-alone", lambda: [15, -20, 5], "The term 3u is missing from your row."),
        ],
    ),
    Exercise(
        "balancing-slope",
        truth=lambda: 1 - 3.0,
        tolerance=1e-3,
        working=_slope_working,
        moral="With this slope there are infinitely many solutions. With any other there is none.",
        mistakes=[
            Mistake("left-slope-forgotten", lambda: -3, "This is only u′(1) − u′(0). Add u′(0)."),
            Mistake("outward-left", lambda: -4, "You use u′(0) = −1, but u′(0) = +1."),
            Mistake("integral-sign", lambda: 4, "You integrate +6x, but u″ = −6x."),
            Mistake("not-integrated", lambda: -5, "Your integral of −6x is twice too large."),
        ],
    ),
    Exercise(
        "left-slope-bvp",
        truth=_left_slope,
        cases=[{"f": Formula("f(x) = 6x + 2", lambda x: 6 * x + 2), "g": 1.0, "N": 4}],
        vary=lambda d: {"f": d.formula("x: {} * exp({} * x)"), "g": d.signed(0.5, 3), "N": d.N},
        forbid=("fdlib",),
        equations=_left_slope_rows,
        moral="There is one row for each unknown: N − 1 interior rows and two boundary rows.",
        mistakes=[
            Mistake(
                "source-in-last-row",
                partial(_left_slope, end=1),
                "Your solution has u(1) = f(1), not u(1) = 0. When row N becomes a boundary row, "
                "you must replace r[N] too.",
            ),
            Mistake(
                "no-h-squared",
                partial(_left_slope, scaled=False),
                "The factor 1/h² is missing from the interior rows, so they give h²u″, not u″.",
            ),
            Mistake("first-order", partial(_left_slope, weights=_FIRST_ORDER), _TWO_POINTS),
        ],
    ),
    Exercise(
        "vibration-all-at-once",
        truth=_released,
        cases=[{"omega": 2.0, "start": 1.0, "speed": 0.0, "T": 1.0, "N": 4}],
        vary=lambda d: {
            "omega": d.real(0.5, 2.5),
            "start": d.signed(0.5, 2),
            "speed": d.signed(0.5, 2),
            "T": d.real(1.5, 4),
            "N": d.N,
        },
        equations=_released_rows,
        moral="A condition may be in any free row. Its columns decide which nodes it applies to.",
        mistakes=[
            Mistake(
                "slope-at-far-end",
                partial(_released, slip="slope-at-far-end"),
                "Your solution has the slope `speed` at t = T, not at t = 0. The weights of this "
                "condition belong in columns 0 to 2, whichever row you use.",
            ),
            Mistake("first-order", partial(_released, slip="first-order"), _TWO_POINTS),
        ],
    ),
    Exercise(
        "cooled-tip-order",
        truth=_cooled_tip,
        planted=partial(_cooled_tip, row=(0, -1, 1)),
        cases=[{"k": 2.0, "N": 4}, {"k": 0.0, "N": 5}, {"k": 0.5, "N": 20}],
        vary=lambda d: {"k": d.real(0.3, 8), "N": d.N},
        criterion=has_order(2, _exact_tip),
        moral="Measure the order of every solver that you write. A plot does not show this bug.",
        mistakes=[
            Mistake(
                "mirror-sign",
                partial(_cooled_tip, row=(-0.5, 2, -1.5)),
                "Your last row uses −u′(1) in place of u′(1). When you reverse the weights of the "
                "left end, you must also change their signs.",
            ),
            Mistake(
                "slope-at-wrong-node",
                partial(_cooled_tip, row=_ONE_SIDED),
                "Your weights −3, 4, −1 give the slope at node N − 2. The condition is at node N.",
            ),
            Mistake(
                "centred-inside",
                partial(_cooled_tip, row=(-0.5, 0, 0.5)),
                "Your last row uses the centred slope at node N − 1. The condition is at node N, "
                "where this slope is only first order.",
            ),
            Mistake(
                "no-half",
                partial(_cooled_tip, row=(1, -4, 3)),
                "Your slope at the tip is twice too large. Divide the weights 1, −4, 3 by 2h.",
            ),
        ],
    ),
    Exercise(
        "all-at-once-factor",
        truth=lambda: Expression("sqrt(1 + (a*dt)**2) - a*dt"),
        moral="This root is between 0 and 1 for every time step, so it always gives decay.",
        hint="For a = 5 and dt = 0.5 it must give 0.19258.",
        mistakes=[
            Mistake(
                "growing-root",
                lambda: Expression("-sqrt(1 + (a*dt)**2) - a*dt"),
                "This is the spurious root, which is below −1. The other root gives decay.",
            ),
            Mistake(
                "no-two",
                lambda: Expression("sqrt(1 + (a*dt)**2/4) - a*dt/2"),
                "Your centred difference is divided by Δt. It spans two steps, so divide by 2Δt.",
            ),
            Mistake(
                "sign-of-a",
                lambda: Expression("sqrt(1 + (a*dt)**2) + a*dt"),
                "The term aΔt has the wrong sign. Your root is above 1, so it gives growth.",
            ),
        ],
    ),
    Exercise(
        "which-rows-cost-the-order",
        truth=_findings,
        secret=True,
        moral="The order depends on how many rows are first order, and on where these rows are.",
        hint={
            "middle": "Change only row N // 2. With no row changed, you should measure order 2.",
            "every tenth": "Change rows 10, 20, …, N − 10, so that the finer grid has more of "
            "them.",
            "first": "Change rows 1 to √N: 10 rows for N = 100, and 20 rows for N = 400.",
            "last": "Change rows N − √N to N − 1, and leave the boundary row N unchanged.",
            "error": "Change rows 380 to 399 for N = 400, and take the largest error at any node.",
        },
        mistakes=[
            Mistake(
                "ratios",
                lambda: _each_order(float),
                "Your orders are the ratios of the two errors. The order is log(ratio)/log 4.",
            ),
            Mistake(
                "wrong-base",
                lambda: _each_order(math.log2),
                "Your orders are twice too large. Here h falls by a factor 4, so divide by log 4.",
            ),
            Mistake(
                "coarse-grid",
                lambda: {"error": _errors(100)["last"]},
                "This is the error at N = 100. The task asks for the error at N = 400.",
            ),
        ],
    ),
]
