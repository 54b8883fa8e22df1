"""Checks for lesson 04, Stencil generation."""

from fractions import Fraction
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial

from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array
from fdlib.stencils import central, forward, stencil

LESSON = 4


def _weights(k: int, offsets: list[float], h: float, slip: str = "") -> Array:
    w = np.array(stencil(k, offsets).weights, float)
    w /= factorial(k) if slip == "no-factorial" else 1
    return w / h ** {"h-once": 1, "h-twice": 2 * k}.get(slip, k)


def _leading_error(
    k: int, offsets: list[int], weights: list[Fraction], slip: str = ""
) -> tuple[int, Fraction]:
    """From the first power of x on which the formula is not exact."""
    n = len(offsets)
    start = n if slip in ("starts-too-late", "one-moment") else k + 1
    for j in range(start, start + n):  # no derivative's stencil is exact on all these powers
        c = Fraction(-sum(w * p**j for p, w in zip(offsets, weights)), factorial(j))
        if c or slip == "one-moment":
            break
    c *= {"sign": -1, "no-factorial": factorial(j)}.get(slip, 1)
    return j if slip == "moment-for-order" else j - k, c


def _formula(k: int, offsets: list[int], weights: str) -> dict[str, object]:
    return {"k": k, "offsets": offsets, "weights": [Fraction(w) for w in weights.split()]}


def _drawn_formula(d: Draw) -> dict[str, object]:
    k, offsets = d.pick((3, [-1, 0, 1, 2, 4]), (1, [-2, -1, 1, 2]), (4, [*range(-3, 4)]))
    return {"k": k, "offsets": offsets, "weights": list(stencil(k, offsets).weights)}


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
    noise = w.choice("the noise ε/h", w.datum("the noise", 1e-6), {"ε/2h": 5e-7})
    truncation = w.number("the 2 from differentiating h²", 2) * w.factor("the 1/6", 1 / 6)
    return w.power("h³", w.step("h³", noise / truncation), 1 / 3)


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
        moral="Three points give u′ to second order, however they are spaced.",
        mistakes=[
            Mistake(
                "even-spacing",
                lambda: [-3 / 2, 2, -1 / 2],
                "These are the weights for the offsets 0, 1, 2. Here the last offset is 3.",
            ),
            Mistake(
                "second-derivative",
                lambda: [2 / 3, -1, 1 / 3],
                "These are the weights for u″. For u′, solve m₀ = 0, m₁ = 1 and m₂ = 0.",
            ),
        ],
    ),
    Exercise(
        "noisy-best-step",
        truth=lambda: 3e-6 ** (1 / 3),
        tolerance=3e-2,
        working=_best_step_working,
        moral="With a smaller h, the error from the noise grows and the total error is larger.",
        mistakes=[
            Mistake(
                "factor-of-two",
                lambda: 6e-6 ** (1 / 3),
                "Your h³ is twice too large. Either you set the two errors equal and did not "
                "minimise their sum, or you took 2ε/h for the noise error ε/h.",
            ),
            Mistake(
                "no-constants",
                lambda: 0.01,
                "This is only the cube root of 10⁻⁶. Write the total error E(h) with its "
                "constants, solve E′(h) = 0, and give two significant figures.",
            ),
            Mistake("error-for-step", lambda: 1.02e-4, "This is the total error E(h), not h."),
        ],
    ),
    Exercise(
        "float-stencil-weights",
        truth=_weights,
        cases=[{"k": 2, "offsets": [-1, 0, 1], "h": 0.5}, {"k": 1, "offsets": [0, 1, 2], "h": 0.1}],
        vary=lambda d: {
            "k": d.pick(3, 1, 4),
            "offsets": d.pick([-2, -0.5, 0, 1, 3], [-1.5, -0.5, 0.5, 2], [-3, -2, -1, 0, 1, 2]),
            "h": d.real(0.1, 0.6),
        },
        forbid=("fdlib", "sympy"),
        tolerance=1e-8,
        equations=_moments,
        moral="For a few points, floating-point arithmetic gives the weights accurately enough.",
        mistakes=slips(
            _weights,
            {
                "h-once": "You divide by h, but the k-th derivative is divided by hᵏ.",
                "h-twice": "Your weights are divided by hᵏ twice. If the matrix C contains h, the "
                "solution of the system already includes this division.",
                "no-factorial": "Your weights are k! times too small. Each power in the Taylor "
                "matrix C must be divided by its factorial.",
            },
        ),
    ),
    Exercise(
        "stencil-leading-error",
        truth=_leading_error,
        cases=[
            _formula(1, [0, 1], "-1 1"),
            _formula(2, [-1, 0, 1], "1 -2 1"),
            _formula(2, [-1, 0, 1, 2], "3/4 -5/4 1/4 1/4"),
        ],
        vary=_drawn_formula,
        forbid=("fdlib",),
        moral="This is how fd.stencil finds its order and its error coefficient.",
        mistakes=slips(
            _leading_error,
            {
                "sign": "Your c has the wrong sign. The moments give formula − true value, and "
                "the error term is true value − formula.",
                "no-factorial": "Your c is (k + l)! times too large. The moment m_j includes a "
                "division by j!.",
                "moment-for-order": "Your l is the index j of the moment. The formula is divided "
                "by hᵏ, so the order is j − k.",
                "starts-too-late": "Your search starts at the moment M + 1, which is right only "
                "for the best stencil on M + 1 points. Start at the moment k + 1.",
                "one-moment": "You always use the moment M + 1, for M + 1 points. That moment can "
                "be zero, or an earlier one can be nonzero. Search upwards from the moment k + 1.",
            },
        ),
    ),
    Exercise(
        "one-sided-points",
        truth=lambda k, l: len(forward(k, l).offsets),
        planted=lambda k, l: len(central(k, l).offsets) + 1,
        cases=[{"k": 2, "l": 2}, {"k": 1, "l": 2}, {"k": 4, "l": 2}, {"k": 3, "l": 6}],
        vary=lambda d: {"k": d.pick(5, 6, 1), "l": d.pick(4, 6, 8)},
        moral="A one-sided stencil needs more points than a central stencil only when k is even.",
        mistakes=[
            Mistake(
                "never-one-more",
                lambda k, l: len(central(k, l).offsets),
                "Your result is one too small for even k. For even k the central stencil gains an "
                "order from symmetry, so a one-sided stencil needs one more point.",
            ),
            Mistake(
                "m-for-points",
                lambda k, l: l + k - 1,
                "Your result is M, which is one too small. The offsets 0 to M are M + 1 points.",
            ),
        ],
    ),
    Exercise(
        "stretched-stencil-error",
        truth=lambda: Expression("(1 - r) / 3"),
        moral="So c = 0 for r = 1, where the offsets are symmetric and the order is 2.",
        hint="For r = 2, compare it with the lesson's stencil on the offsets −1, 0, 2.",
        mistakes=[
            Mistake(
                "sign", lambda: Expression("(r - 1) / 3"), "The sign is wrong: c = −m₃, not m₃."
            ),
            Mistake("no-factorial", lambda: Expression("2*(1 - r)"), "The 3! is missing from m₃."),
        ],
    ),
    Exercise(
        "order-without-symmetry",
        truth=lambda: {
            "speed": Measured(_lucky_times(1)[-1], within=0.011),
            "acceleration": Measured(_lucky_times(2)[-1], within=0.011),
        },
        secret=True,
        moral="A moment can be zero even when the offsets are not symmetric.",
        hint={
            "speed": "At time t the offsets are 0, 1, 3, 4, each minus t. Find the latest t at "
            "which m₄ is zero for the stencil with k = 1.",
            "acceleration": "Find the latest t at which m₄ is zero for the stencil with k = 2.",
        },
        mistakes=[
            Mistake(
                "middle", lambda: {"speed": 2}, "The order is higher at t = 2, but also later."
            ),
            Mistake(
                "earliest",
                lambda: {"speed": _lucky_times(1)[0]},
                "This is the earliest time with a higher order. The task asks for the latest.",
            ),
            Mistake(
                "earliest-acceleration",
                lambda: {"acceleration": _lucky_times(2)[0]},
                "This is the earlier of two times with a higher order. Give the later time.",
            ),
            Mistake(
                "exchanged",
                lambda: {"speed": _lucky_times(2)[-1], "acceleration": _lucky_times(1)[-1]},
                "The two times are exchanged. The speed has k = 1, and the acceleration has k = 2.",
            ),
            Mistake(
                "even-readings",
                lambda: {"speed": _lucky_times(1, (0, 1, 2, 3, 4))[-1]},
                "This time is for five readings. The reading at t = 2 was lost.",
            ),
        ],
    ),
]
