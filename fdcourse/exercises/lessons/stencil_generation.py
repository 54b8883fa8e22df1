"""Checks for lesson 04, Stencil generation."""

from fractions import Fraction
from functools import partial
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial

from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array
from fdlib.stencils import central, forward, stencil

LESSON = 4


def _weights(
    k: int, offsets: list[float], h: float, power: int | None = None, factorials: bool = True
) -> Array:
    w = np.array(stencil(k, offsets).weights, float) / h ** (k if power is None else power)
    return w if factorials else w / factorial(k)


def _column(k: int, offsets: list[float], h: float) -> Array:
    C = [[(p * h) ** i / factorial(i) for i in range(len(offsets))] for p in offsets]
    return np.array(np.linalg.inv(C)[:, k], float)


def _leading_error(
    k: int, offsets: list[int], weights: list[Fraction], slip: str = ""
) -> tuple[int, Fraction]:
    """From the first power of x on which the formula is not exact."""
    start = len(offsets) if slip == "late" else k + 1
    powers = range(start, start + len(offsets))  # no derivative's stencil is exact on them all
    misses = ((j, sum(w * p**j for p, w in zip(offsets, weights))) for j in powers)
    l, c = next((j - k, Fraction(-miss, factorial(j))) for j, miss in misses if miss)
    return {
        "sign": (l, -c),
        "factorial": (l, c * factorial(k + l)),
        "moment": (l + k, c),
        "low": (l - 1, c),
        "early": (l, c) if l <= len(offsets) - k else (l - 1, Fraction(0)),
    }.get(slip, (l, c))


def _formula(k: int, offsets: list[int], weights: str) -> dict[str, object]:
    return {"k": k, "offsets": offsets, "weights": [Fraction(w) for w in weights.split()]}


def _uneven_moments(weights: Array) -> Equations:
    offsets = np.array([0, 1, 3])
    return {
        f"the moment condition m{digit} = {int(j == 1)}": (
            weights @ offsets**j / factorial(j),
            j == 1,
        )
        for j, digit in enumerate("₀₁₂")
    }


def _best_step_working(w: Working) -> float:
    noise = w.choice("the noise ε/h", w.datum("the noise", 1e-6), {"2ε/h": 2e-6, "ε/2h": 5e-7})
    truncation = w.number("the 2 from differentiating h²", 2) * w.factor("the 1/6", 1 / 6)
    h = w.power("h³", w.step("h³", noise / truncation), 1 / 3)
    w.step("the least error, not the step that gives it", 1e-6 / h + h**2 / 6)
    return h


def _moments(weights: Array, k: int, offsets: list[float], h: float) -> Equations:
    m = [
        weights @ (h * np.array(offsets)) ** j / factorial(j) / h ** (j - k)
        for j in range(len(offsets))
    ]
    return {
        "the condition that moment k is 1": (m[k], 1),
        "the condition that the other moments are 0": (np.delete(m, k), 0),
    }


def _lucky_times(k: int, logged: tuple[int, ...] = (0, 1, 3, 4)) -> list[float]:
    """The times at which the formula for derivative k gains an order, earliest first.

    The error of interpolation is a multiple of the polynomial that is zero at every reading,
    so the leading error of a derivative is zero where that derivative of the polynomial is.
    """
    return sorted(Polynomial.fromroots(logged).deriv(k).roots().real)


EXERCISES = [
    Exercise(
        "uneven-slope-weights",
        truth=lambda: list(stencil(1, [0, 1, 3]).weights),
        tolerance=5e-3,
        equations=_uneven_moments,
        moral="Three points give u′ to second order however they are spaced.",
        mistakes=[
            Mistake(
                "chord",
                lambda: [-1 / 3, 0, 1 / 3],
                "This is the chord between the outer points. It has m₀ = 0 and m₁ = 1, but m₂ is "
                "not zero, so it is only first order.",
            ),
            Mistake(
                "even-spacing",
                lambda: [-3 / 2, 2, -1 / 2],
                "These are the weights for the offsets 0, 1, 2. The last point is at 3.",
            ),
            Mistake(
                "second-derivative",
                lambda: [2 / 3, -1, 1 / 3],
                "These are the weights of u″. For u′ it is m₁ that equals 1.",
            ),
            Mistake(
                "column",
                lambda: [0, 3 / 2, -1],
                "This is a column of the inverse. A stencil is a row, and its weights sum to zero.",
            ),
        ],
    ),
    Exercise(
        "noisy-best-step",
        truth=lambda: 3e-6 ** (1 / 3),
        tolerance=3e-2,
        working=_best_step_working,
        moral="Readings taken closer together than this give a worse slope, not a better one.",
        mistakes=[
            Mistake(
                "factor-of-two",
                lambda: 6e-6 ** (1 / 3),
                "Your h³ is twice too large. Either you set the two errors equal, where it is "
                "their sum that must be least, or you forgot that each weight is only ±1/2.",
            ),
            Mistake(
                "second-derivative",
                lambda: 48e-6 ** (1 / 4),
                "That is the best step for u″. For u′ the noise is divided by h, not by h².",
            ),
        ],
    ),
    Exercise(
        "float-stencil-weights",
        truth=_weights,
        cases=[
            {"k": 2, "offsets": [-1, 0, 1], "h": 0.5},
            {"k": 1, "offsets": [0, 1, 2], "h": 0.1},
            {"k": 3, "offsets": [-2, -0.5, 0, 1, 3], "h": 0.25},
        ],
        tolerance=1e-8,
        equations=_moments,
        moral="For a handful of points, floating point is quite good enough.",
        mistakes=[
            Mistake(
                "no-h",
                partial(_weights, power=0),
                "These are the weights for h = 1. The k-th derivative needs a factor 1/hᵏ.",
            ),
            Mistake(
                "h-once",
                partial(_weights, power=1),
                "You divide by h once. Each derivative brings its own factor 1/h.",
            ),
            Mistake(
                "no-factorial",
                partial(_weights, factorials=False),
                "Your weights are too small by k!. Without the factorials in C, the unknowns are "
                "the coefficients of the Taylor polynomial, not the derivatives.",
            ),
            Mistake(
                "column",
                _column,
                "This is column k of the inverse, and the stencil is row k. Solving C w = e "
                "gives a column: for a row, solve with the transpose of C.",
            ),
        ],
    ),
    Exercise(
        "stencil-leading-error",
        truth=_leading_error,
        cases=[
            _formula(1, [0, 1], "-1 1"),
            _formula(2, [-1, 0, 1], "1 -2 1"),
            _formula(2, [0, 1, 2, 3], "2 -5 4 -1"),
            _formula(2, [-1, 0, 1, 2], "3/4 -5/4 1/4 1/4"),
            _formula(1, [-2, -1, 1, 2], "1/12 -2/3 2/3 -1/12"),
        ],
        moral="This is how fd.stencil finds its order and its error coefficient.",
        mistakes=[
            Mistake(
                "sign",
                partial(_leading_error, slip="sign"),
                "Your c has the wrong sign. The moments give formula − true, and our error term "
                "is true − formula.",
            ),
            Mistake(
                "no-factorial",
                partial(_leading_error, slip="factorial"),
                "The order is right, but the moment has not been divided by its factorial.",
            ),
            Mistake(
                "moment-for-order",
                partial(_leading_error, slip="moment"),
                "You return the number of the moment. The formula divides by hᵏ, which takes k "
                "off the power of h.",
            ),
            Mistake(
                "remainder-too-low",
                partial(_leading_error, slip="low"),
                "Your order is one too low. M + 1 points match the Taylor terms 0 to M, so what "
                "is left starts with the power M + 1, not M.",
            ),
            Mistake(
                "starts-too-late",
                partial(_leading_error, slip="late"),
                "You start at moment M + 1, as if every stencil had the highest order that its "
                "points allow. A formula can do worse, so start just after moment k.",
            ),
            Mistake(
                "stops-at-zero",
                partial(_leading_error, slip="early"),
                "You stop at moment M + 1 even when it is zero, as symmetry can make it. Go on "
                "to the first moment that is not.",
            ),
        ],
    ),
    Exercise(
        "one-sided-points",
        truth=lambda k, l: len(forward(k, l).offsets),
        planted=lambda k, l: len(central(k, l).offsets) + 1,
        cases=[{"k": 2, "l": 2}, {"k": 1, "l": 2}, {"k": 4, "l": 2}, {"k": 3, "l": 6}],
        moral="A one-sided stencil needs the extra point only for an even derivative.",
        mistakes=[
            Mistake(
                "never-one-more",
                lambda k, l: len(central(k, l).offsets),
                "Odd derivatives are right now, but for even ones the central stencil gains an "
                "order from symmetry, and a one-sided stencil must buy that with a point.",
            ),
            Mistake(
                "m-for-points",
                lambda k, l: l + k - 1,
                "That is M. The offsets 0 to M are M + 1 points.",
            ),
            Mistake(
                "remainder-too-low",
                lambda k, l: l + k + 1,
                "That is one point too many. The Taylor remainder has the power M + 1, not M, "
                "so the order is M + 1 − k.",
            ),
        ],
    ),
    Exercise(
        "stretched-stencil-error",
        truth=lambda: Expression("(1 - r) / 3"),
        moral="It vanishes for r = 1, where the stencil is symmetric.",
        hint="Test your formula on the lesson's stencil for the offsets −1, 0, 2.",
        mistakes=[
            Mistake(
                "sign",
                lambda: Expression("(r - 1) / 3"),
                "That is the moment m₃. The error coefficient is minus the moment.",
            ),
            Mistake(
                "no-factorial",
                lambda: Expression("2*(1 - r)"),
                "The third moment has not been divided by 3!.",
            ),
            Mistake(
                "weights-halved",
                lambda: Expression("(1 - r) / 6"),
                "Your weights are half what they should be: m₂ has a factor 1/2! in it.",
            ),
        ],
    ),
    Exercise(
        "order-without-symmetry",
        truth=lambda: {
            "speed": Measured(_lucky_times(1)[-1], within=0.011),
            "acceleration": Measured(_lucky_times(2)[-1], within=0.011),
        },
        secret=True,
        moral="Symmetry is one way to make a moment vanish, and not the only one.",
        hint="The offsets are the times of the readings minus t. Look for the last t at which "
        "the first moment that counting leaves free changes sign.",
        mistakes=[
            Mistake(
                "middle",
                lambda: {"speed": 2},
                "At t = 2 symmetry does give the speed an extra order, but there is a later time.",
            ),
            Mistake(
                "earliest",
                lambda: {"speed": _lucky_times(1)[0]},
                "The speed does gain an order then, but there is a later time.",
            ),
            Mistake(
                "even-readings",
                lambda: {"speed": _lucky_times(1, (0, 1, 2, 3, 4))[-1]},
                "You have used a reading at t = 2, but that is the one that was lost.",
            ),
        ],
    ),
]
