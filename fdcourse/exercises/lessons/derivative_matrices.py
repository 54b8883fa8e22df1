"""Checks for lesson 02, Derivative matrices."""

import math
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdlib._support.checks import Array

LESSON = 2


def _missing_reading() -> list[float]:
    formula = fd.stencil(1, [-1, 0, 2])
    return [float(q) for q in (*formula.weights, formula.error_coefficient)]


def _acceleration(u: Any, T: float, slip: str = "") -> Any:
    N = len(u) - 1
    end_order = 1 if slip == "first-order-ends" else 2
    differences = fd.derivative_matrix(np.arange(N + 1), 2, boundary_order=end_order) @ u
    differences[[0, N]] *= {"ends-left-zero": 0, "last-row-negated": [1, -1]}.get(slip, 1)
    if slip == "last-row-not-reversed":
        differences[N] = np.dot([2, -5, 4, -1], u[-4:])
    h = T / (N + 1 if slip == "nodes-for-intervals" else N)
    return differences / h ** {"no-h-squared": 0, "h-not-squared": 1}.get(slip, 2)


def _speedometer(N: int, T: float, slip: str = "") -> Any:
    D = np.zeros((N + 1, N + 1))
    for i in range(1, N + 1):
        back = 1 if slip == "first-order" else min(i, 2)
        D[i, i - back : i + 1] = fd.backward(1, order=back).weights
        if back == 2 and slip in ("forward-weights", "weights-reversed"):
            D[i, i - 2 : i + 1] = D[i, i - 2 : i + 1][::-1] * (-1 if "forward" in slip else 1)
    D[1] *= 0.5 if slip == "row-one-halved" else 1
    D[2:] *= {"not-negated": -1, "no-half": 2}.get(slip, 1)
    h = T / (N + 1 if slip == "nodes-for-intervals" else N)
    return {"no-h": D, "one-node-short": D[:-1, :-1] / h}.get(slip, D / h)


def _final_acceleration(u: Any, h: float, slip: str = "") -> float:
    """From the cubic through the last four readings, with t = 0 at the last."""
    cubic = np.polynomial.polynomial.polyfit(h * np.arange(-3, 1), u[-4:], 3)
    lag = {"planted": 2 * h, "no-correction": h, "correction-without-h": h - 1}.get(slip, 0)
    return float(2 * cubic[2] - 6 * cubic[3] * lag)


_CUBES = np.arange(5.0) ** 3
_NODES = "Your h is T divided by the number of readings. N + 1 readings have only N intervals."


def _missing_reading_rows(answer: Array) -> Equations:
    weights, offsets = answer[:3], np.array([-1, 0, 2])
    return {
        "the condition that A, B and C sum to 0": (weights.sum(), 0),
        "the condition that u′ has the coefficient 1": (weights @ offsets, 1),
        "the condition that u″ cancels": (weights @ offsets**2 / 2, 0),
        "the match between E and your weights' term in u‴": (answer[3], -weights @ offsets**3 / 6),
    }


def _speedometer_rows(D: Array, N: int, T: float) -> Equations:
    t = np.linspace(0, T, N + 1)
    return {
        "the rule that row 0 is zero": (D[0], 0),
        "the rule that no row uses a later reading": (np.triu(D, 1), 0),
        "the test of row 1 on a straight line": ([D[1].sum(), D[1] @ t], [0, 1]),
        "the test of the later rows on a constant": (D[2:].sum(axis=1), 0),
        "the test of the later rows on u = t": (D[2:] @ t, 1),
        "the test of the later rows on u = t²": (D[2:] @ t**2, 2 * t[2:]),
    }


def _corrected_terms(result: Array, u: Array, h: float) -> Equations:
    return {
        "the corrected formula": {
            "your result": result,
            "the first-order part": -np.diff(u, 2)[-1] / h**2,
            "the correction": -np.diff(u, 3)[-1] / h**2,
        }
    }


def _jerk_errors() -> dict[str, Measured]:
    """The order and the error of each product on u = exp(t), from the table of error terms.

    The error of the first matrix jumps at the last node, where every derivative of u is e.
    The last row of the second matrix multiplies that jump by its own last weight.
    """
    h = 1 / 200
    jump_of_D1, jump_of_D2 = (1 / 3 + 1 / 6) * math.e * h**2, (11 / 12 + 1 / 12) * math.e * h**2
    return {
        "order of D1 D2": Measured(1, within=0.15),
        "error of D1 D2": Measured(3 / (2 * h) * jump_of_D2, factor=1.04),
        "order of D2 D1": Measured(0, within=0.15),
        "error of D2 D1": Measured(2 / h**2 * jump_of_D1, factor=1.04),
    }


EXERCISES = [
    Exercise(
        "missing-reading-stencil",
        truth=_missing_reading,
        tolerance=2e-2,
        equations=_missing_reading_rows,
        moral="Losing the reading costs no order, but it doubles the centred formula's error.",
        mistakes=[
            Mistake(
                "error-sign",
                lambda: [-2 / 3, 1 / 2, 1 / 6, 1 / 3],
                "The weights are right. We write true = formula + error, so the term in u''' "
                "changes sign when you solve for u'.",
            ),
            Mistake(
                "no-factorial",
                lambda: [-2 / 3, 1 / 2, 1 / 6, -2],
                "The weights are right, but E is 6 times too large. Divide the error term by "
                "whatever multiplies u', and remember the 3! in each Taylor series.",
            ),
            Mistake(
                "weights-not-divided",
                lambda: [-4, 3, 1, -1 / 3],
                "E is right, and the weights are in the right proportion. The denominator asked "
                "for is plain h, so any number beside it belongs in the weights.",
            ),
        ],
    ),
    Exercise(
        "acceleration-from-readings",
        truth=_acceleration,
        cases=[
            {"u": np.array([0.0, 1, 4, 9]), "T": 1.5},
            {"u": _CUBES, "T": 2.0},
            {"u": np.exp(np.linspace(0, 2, 11)), "T": 3.0},
        ],
        integers=True,
        moral="That is D2 @ u without D2. We shall need the matrix itself when u is the unknown.",
        mistakes=slips(
            _acceleration,
            {
                "no-h-squared": "The factor 1/h² is missing. The weights alone give a difference "
                "of positions, and an acceleration is that divided by a time squared.",
                "h-not-squared": "You divide by h once. A slope of a slope divides by h twice.",
                "nodes-for-intervals": _NODES,
                "first-order-ends": "Your end values are only first order: each is a copy of its "
                "neighbour. Second order from one side takes four readings.",
                "ends-left-zero": "The interior is right, but the two ends are still zero. Each "
                "needs a one-sided stencil.",
                "last-row-negated": "The last value has the wrong sign. Turning a stencil round "
                "negates a first derivative, but not a second, since (-h)² = h².",
                "last-row-not-reversed": "The weights at the last node are in the wrong order. "
                "The weight 2 belongs to the end node itself, at either end.",
            },
        ),
    ),
    Exercise(
        "speedometer-matrix",
        truth=_speedometer,
        cases=[{"N": 2, "T": 1.0}, {"N": 4, "T": 1.0}, {"N": 9, "T": 2.5}],
        equations=_speedometer_rows,
        moral="Using only the past doubles the error of the centred formula, but keeps its order.",
        mistakes=slips(
            _speedometer,
            {
                "not-negated": "Your three-point rows have the wrong sign, so a cart going "
                "forwards would show a negative speed. Turning a stencil for u' round replaces "
                "h by -h, which negates the weights as well as reversing them.",
                "forward-weights": "The weights -3, 4, -1 give the slope at the first of their "
                "three nodes. You need it at the last.",
                "weights-reversed": "The weights are in the wrong order. The 3 belongs to the "
                "newest reading, on the diagonal.",
                "first-order": "Every row is the two-point chord, which is only first order. "
                "From row 2 on there is a third reading to cancel the term in u''.",
                "no-half": "Your three-point rows are twice too large. Their whole-number "
                "weights go over 2h.",
                "row-one-halved": "Row 1 is half what it should be. Its chord spans one "
                "interval, so it goes over h, not 2h.",
                "no-h": "The weights are right, but the factor 1/h is missing. A speed is a "
                "distance divided by a time.",
                "nodes-for-intervals": _NODES,
                "one-node-short": "Your matrix is N by N. N intervals have N + 1 nodes, and "
                "each needs a row and a column.",
            },
        ),
    ),
    Exercise(
        "corrected-end-row",
        truth=_final_acceleration,
        planted=partial(_final_acceleration, slip="planted"),
        cases=[
            {"u": _CUBES[:4], "h": 1.0},
            {"u": _CUBES / 8, "h": 0.5},
            {"u": np.exp(np.linspace(0, 2, 11)), "h": 0.2},
        ],
        equations=_corrected_terms,
        moral="The sign of an error term matters as soon as you put the term to use.",
        mistakes=slips(
            _final_acceleration,
            {
                "no-correction": "Dropping the correction leaves the first-order formula. Keep "
                "it, and compare it with the error of the stencil on offsets -2, -1, 0.",
                "correction-without-h": "The sign is right now, but the error term is h times "
                "u''', and your correction has lost its h.",
            },
        ),
    ),
    Exercise(
        "product-on-a-wave",
        truth=lambda: Expression("-sin(k*h)**2 / h**2"),
        moral="It is zero for kh = π: the invisible sawtooth again.",
        hint="An interior row of the product is the centred formula with another spacing.",
        mistakes=[
            Mistake(
                "second-difference",
                lambda: Expression("-4*sin(k*h/2)**2 / h**2"),
                "That is the factor of D₂. The product reaches two nodes to each side.",
            ),
            Mistake(
                "denominator-kept",
                lambda: Expression("-4*sin(k*h)**2 / h**2"),
                "You have doubled h in the sine, but not in the denominator.",
            ),
            Mistake(
                "sine-kept",
                lambda: Expression("-sin(k*h/2)**2 / h**2"),
                "You have doubled h in the denominator, but not in the sine.",
            ),
        ],
    ),
    Exercise(
        "two-ways-to-the-jerk",
        truth=_jerk_errors,
        secret=True,
        moral="The orders of two matrices do not tell you the order of their product. Measure it.",
        hint="Take the largest error over all the nodes, with second-order end rows in both "
        "matrices. The errors asked for are those at N = 200.",
        mistakes=[
            Mistake(
                "ends-left-out",
                lambda: {"order of D1 D2": 2, "order of D2 D1": 2},
                "Those are the orders far from the ends. The largest error is over all the nodes.",
            ),
            Mistake(
                "products-swapped",
                lambda: {"error of D1 D2": math.e, "error of D2 D1": 3 * math.e / 400},
                "Check which matrix acts first: in D1 @ D2 @ u it is D2.",
            ),
        ],
    ),
]
