"""Checks for lesson 03, Solving with matrices.

The lesson solves each system all at once. Here the same rows are solved by shooting: the
interior rows are marched from the left, and the two conditions pick one of the results.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fdcourse.exercises.exercise import Equations, Exercise, Expression, Formula, Measured, Mistake
from fdcourse.exercises.lessons._criteria import has_order
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 3

_ONE_SIDED = (-1.5, 2, -0.5)
_FIRST_ORDER = (-1, 1, 0)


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
    f: Formula,
    g: float,
    N: int,
    weights: tuple[float, ...] = _ONE_SIDED,
    sign: int = 1,
    scaled: bool = True,
    lost: int = 0,
    end: int = 0,
) -> Array:
    x, h = np.linspace(0, 1, N + 1 - lost), 1 / N

    def misses(u: Array) -> Any:
        return u[:3] @ weights / h - sign * g, u[-1] - end * f(1.0)

    return _shoot(0, f(x), h if scaled else 1, misses)


def _released(
    omega: float,
    start: float,
    speed: float,
    T: float,
    N: int,
    weights: tuple[float, ...] = _ONE_SIDED,
    power: int = 2,
    far: bool = False,
) -> Array:
    def misses(u: Array) -> Any:
        return u[0] - start, (-u[:-4:-1] if far else u[:3]) @ weights * N / T - speed

    return _shoot(omega**power, np.zeros(N + 1), T / N, misses)


def _cooled_tip(k: float, N: int, row: tuple[float, ...] = (0.5, -2, 1.5)) -> Array:
    return _shoot(-4, np.zeros(N + 1), 1 / N, lambda u: (u[0] - 1, k * u[-1] + u[-3:] @ row * N))


def _row_working(w: Working) -> Array:
    others = {
        "a two-point slope": np.array(_FIRST_ORDER),
        "the right end's slope": -np.array(_ONE_SIDED)[::-1],
        "a centred slope": np.array([-0.5, 0, 0.5]),
    }
    slope = w.choice("the three-point slope", np.array(_ONE_SIDED), others) / w.factor("h", 0.1)
    own = w.choice(
        "the first entry, where 3u belongs",
        np.eye(3)[0],
        {"the second entry": np.eye(3)[1], "every entry": np.ones(3)},
    )
    return w.term("the term 3u", 3 * own) - w.term("the slope", slope)


def _slope_working(w: Working) -> float:
    integral = w.factor("the 6", -6) / w.number("the 2 that integrating x brings", 2)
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


def _orders() -> dict[str, Measured]:
    """The order that each set of poor rows leaves, by Green's function.

    A poor row at x adds an error of h² times the Green's function there. That function is of
    size 1, except near the held end, where it is of size x. Everything is a power of h.
    """
    rows_and_reach = {  # each set has h^-rows members, and its Green's function is h^reach
        "middle": (0, 0),
        "every tenth": (1, 0),
        "first": (1 / 2, 1 / 2),
        "last": (1 / 2, 0),
    }
    return {
        name: Measured(2 - rows + reach, within=0.15)
        for name, (rows, reach) in rows_and_reach.items()
    }


def _error_of_the_last_rows(N: int = 400) -> float:
    """The error at x = 1, where a poor row at x adds h (h u''/2) times Green's exp(x) - 1."""
    u = [math.exp(i / N) for i in range(N - math.isqrt(N), N)]
    return sum(value * (value - 1) for value in u) / (2 * N**2)


EXERCISES = [
    Exercise(
        "robin-row-left",
        truth=lambda: np.array([3, 0, 0]) - 10 * np.array(_ONE_SIDED),
        tolerance=1e-3,
        working=_row_working,
        moral="The entries sum to 3, as they must: a constant has no slope.",
        mistakes=[
            Mistake(
                "outward-sign",
                lambda: [-12, 20, -5],
                "This is the row of 3u + u′. At the left end the outward direction is that of "
                "decreasing x, so du/dn = −u′.",
            ),
            Mistake(
                "first-order",
                lambda: [13, -10, 0],
                "The signs are right, but a two-point slope is only first order. Use three points.",
            ),
            Mistake(
                "slope-alone",
                lambda: [15, -20, 5],
                "That is −u′ alone. The term 3u adds 3 to the first number.",
            ),
            Mistake(
                "no-h",
                lambda: [4.5, -2, 0.5],
                "The weights of the slope have not been divided by h = 0.1.",
            ),
            Mistake(
                "no-half",
                lambda: [33, -40, 10],
                "The weights −3, 4, −1 go over 2h, not over h.",
            ),
        ],
    ),
    Exercise(
        "balancing-slope",
        truth=lambda: 1 - 3.0,
        tolerance=1e-3,
        working=_slope_working,
        moral="With this slope there are infinitely many solutions, and with any other, none.",
        mistakes=[
            Mistake(
                "left-slope-forgotten",
                lambda: -3,
                "That is the change in slope along the rod. The slope starts at 1, not at 0.",
            ),
            Mistake(
                "outward-left",
                lambda: -4,
                "You took the left slope as −1. Neumann data here is du/dx at both ends.",
            ),
            Mistake(
                "integral-sign",
                lambda: 4,
                "Check the sign of the integral: u″ is negative, so the slope falls.",
            ),
        ],
    ),
    Exercise(
        "left-slope-bvp",
        truth=_left_slope,
        cases=[
            {"f": Formula("f(x) = 6x + 2", lambda x: 6 * x + 2), "g": 1.0, "N": 4},
            {"f": Formula("f(x) = −12x²", lambda x: -12 * x**2), "g": 0.0, "N": 5},
            {"f": Formula("f(x) = exp(x)", np.exp), "g": -2.5, "N": 20},
        ],
        equations=_left_slope_rows,
        moral="One row for each unknown: N − 1 for the equation, and one for each condition.",
        mistakes=[
            Mistake(
                "source-in-last-row",
                partial(_left_slope, end=1),
                "Your solution ends at f(1), not at 0. When row N becomes a condition, its entry "
                "on the right-hand side must be replaced too.",
            ),
            Mistake(
                "no-h-squared",
                partial(_left_slope, scaled=False),
                "The interior rows are 1, −2, 1 with no 1/h², so they stand for h²u″, not u″.",
            ),
            Mistake(
                "first-order",
                partial(_left_slope, weights=_FIRST_ORDER),
                "Row 0 is the two-point slope, which makes the whole solution first order. "
                "Use the three-point formula.",
            ),
            Mistake(
                "outward-sign",
                partial(_left_slope, sign=-1),
                "Your solution starts with slope −g. The condition is on du/dx, not on the "
                "outward derivative: check the signs in row 0.",
            ),
            Mistake(
                "no-half",
                partial(_left_slope, weights=(-3, 4, -1)),
                "Your solution starts with slope g/2. The weights −3, 4, −1 go over 2h.",
            ),
            Mistake(
                "nodes-for-intervals",
                partial(_left_slope, lost=1),
                "Your system has N unknowns. N intervals have N + 1 nodes, and each needs a row.",
            ),
        ],
    ),
    Exercise(
        "vibration-all-at-once",
        truth=_released,
        cases=[
            {"omega": 2.0, "start": 1.0, "speed": 0.0, "T": 1.0, "N": 4},
            {"omega": 0.5, "start": 0.0, "speed": 1.0, "T": 3.0, "N": 6},
            {"omega": 3.0, "start": -0.5, "speed": 2.0, "T": 4.0, "N": 30},
        ],
        equations=_released_rows,
        moral="A condition may be written in any spare row. Its columns say where it applies.",
        mistakes=[
            Mistake(
                "slope-at-far-end",
                partial(_released, far=True),
                "You impose the speed at t = T. The condition sits in row N but is about t = 0, "
                "so its entries belong in the first columns.",
            ),
            Mistake(
                "first-order",
                partial(_released, weights=_FIRST_ORDER),
                "Your starting slope is the two-point one, which makes the whole run first order.",
            ),
            Mistake(
                "omega-not-squared",
                partial(_released, power=1),
                "The diagonal has gained ω, but the equation has ω².",
            ),
        ],
    ),
    Exercise(
        "cooled-tip-order",
        truth=_cooled_tip,
        planted=partial(_cooled_tip, row=(0, -1, 1)),
        cases=[{"k": 2.0, "N": 4}, {"k": 0.0, "N": 5}, {"k": 0.5, "N": 20}],
        vary=lambda d: {"k": d.real(0.3, 8), "N": d.N},
        criterion=has_order(2, _exact_tip),
        moral="Measure the order of every solver you write. Nothing else shows a bug like this.",
        mistakes=[
            Mistake(
                "mirror-sign",
                partial(_cooled_tip, row=(-0.5, 2, -1.5)),
                "You have mirrored the left-hand weights, but a mirror also reverses a slope. "
                "Your row measures −u′, so the tip gains heat where it should lose it.",
            ),
            Mistake(
                "slope-at-wrong-node",
                partial(_cooled_tip, row=_ONE_SIDED),
                "The weights −3, 4, −1 give the slope at the first of their three nodes, which "
                "is two intervals short of the tip.",
            ),
            Mistake(
                "centred-inside",
                partial(_cooled_tip, row=(-0.5, 0, 0.5)),
                "This centred difference is second order at node N − 1, but the condition is "
                "at node N, and there it is only first order.",
            ),
            Mistake(
                "no-half",
                partial(_cooled_tip, row=(1, -4, 3)),
                "The weights 1, −4, 3 are right, but they go over 2h.",
            ),
        ],
    ),
    Exercise(
        "all-at-once-factor",
        truth=lambda: Expression("sqrt(1 + (a*dt)**2) - a*dt"),
        moral="It lies between 0 and 1 however long the step is.",
        hint="Test your formula: a = 5 and dt = 0.5 must give 0.19258.",
        mistakes=[
            Mistake(
                "growing-root",
                lambda: Expression("-sqrt(1 + (a*dt)**2) - a*dt"),
                "This root is below −1, a growing zigzag. The decay follows the other one.",
            ),
            Mistake(
                "no-two",
                lambda: Expression("sqrt(1 + (a*dt)**2/4) - a*dt/2"),
                "The centred difference spans two steps, so it goes over 2Δt.",
            ),
            Mistake(
                "sign-of-a",
                lambda: Expression("sqrt(1 + (a*dt)**2) + a*dt"),
                "This factor is above 1, and belongs to u′ = +au. Check the sign of the term in a.",
            ),
        ],
    ),
    Exercise(
        "which-rows-cost-the-order",
        truth=lambda: {**_orders(), "error": Measured(_error_of_the_last_rows(), factor=1.1)},
        secret=True,
        moral="What counts is how many poor rows there are, and where.",
        hint="With no poor rows you should measure order 2. Choose the rows afresh for each N, "
        "and leave rows 0 and N alone.",
        mistakes=[
            Mistake(
                "ratios",
                lambda: {"middle": 16},
                "This looks like the ratio of two errors. The order is the logarithm of that "
                "ratio, divided by the logarithm of the ratio of the two values of h.",
            ),
            Mistake(
                "wrong-base",
                lambda: {"middle": 4, "every tenth": 2},
                "You seem to take logarithms to base 2, but h shrinks by a factor of 4.",
            ),
        ],
    ),
]
