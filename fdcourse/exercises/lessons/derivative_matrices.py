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


def _acceleration(u: Any, T: float, slip: str = "", power: int = 2, extra: int = 0) -> Any:
    N = len(u) - 1
    if slip == "gradient-twice":
        return np.gradient(np.gradient(u, T / N), T / N)
    end_order = 1 if slip == "first-order-ends" else 2
    differences = fd.derivative_matrix(np.arange(N + 1), 2, boundary_order=end_order) @ u
    differences[[0, N]] *= {"ends-left-zero": 0, "last-row-negated": [1, -1]}.get(slip, 1)
    if slip == "last-row-not-reversed":
        differences[N] = np.dot([2, -5, 4, -1], u[-4:])
    return differences / (T / (N + extra)) ** power


def _speedometer(N: int, T: float, slip: str = "") -> Any:
    D = np.zeros((N + 1, N + 1))
    for i in range(1, N + 1):
        back = 1 if slip == "first-order" else min(i, 2)
        D[i, i - back : i + 1] = fd.backward(1, order=back).weights
        if back == 2 and slip == "forward-weights":
            D[i, i - 2 : i + 1] = fd.forward(1, order=2).weights
    D[1] *= 0.5 if slip == "row-one-halved" else 1
    D[2:] *= -1 if slip == "not-negated" else 1
    h = T / (N + 1 if slip == "nodes-for-intervals" else N)
    return D / h


def _final_acceleration(u: Any, h: float, slip: str = "") -> float:
    """From the cubic through the last four readings, with t = 0 at the last."""
    cubic = np.polynomial.polynomial.polyfit(h * np.arange(-3, 1), u[-4:], 3)
    lag = {"planted": 2 * h, "no-correction": h}.get(slip, 0)
    return float(2 * cubic[2] - 6 * cubic[3] * lag)


_CUBES = np.arange(5.0) ** 3
_NODES = "Your h is T divided by the number of readings. N + 1 readings have only N intervals."


def _missing_reading_rows(answer: Array) -> Equations:
    weights, offsets = answer[:3], np.array([-1, 0, 2])
    return {
        "the condition that A, B and C sum to 0": (weights.sum(), 0),
        "the condition that u′ has the coefficient 1": (weights @ offsets, 1),
        "the condition that u″ cancels": (weights @ offsets**2 / 2, 0),
        "the equation that gives E from your weights": (answer[3], -weights @ offsets**3 / 6),
    }


def _speedometer_rows(D: Array, N: int, T: float) -> Equations:
    t = np.linspace(0, T, N + 1)
    return {
        "the rule that row 0 is zero": (D[0], 0),
        "the rule that no row uses a later reading": (np.triu(D, 1), 0),
        "the test of row 1 on a straight line": ([D[1].sum(), D[1] @ t], [0, 1]),
        "the test of rows 2 to N on a constant": (D[2:].sum(axis=1), 0),
        "the test of rows 2 to N on u = t": (D[2:] @ t, 1),
        "the test of rows 2 to N on u = t²": (D[2:] @ t**2, 2 * t[2:]),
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


_ORDER = "Divide the largest error at N = 100 by that at N = 200, and take the logarithm to base 2."
_ERROR = "Use N = 200 and second-order end rows, and take the largest error over all nodes."

EXERCISES = [
    Exercise(
        "missing-reading-stencil",
        truth=_missing_reading,
        tolerance=2e-2,
        equations=_missing_reading_rows,
        moral="The formula is still second order, but its error is twice the centred formula's.",
        mistakes=[
            Mistake(
                "error-sign",
                lambda: [-2 / 3, 1 / 2, 1 / 6, 1 / 3],
                "E has the wrong sign. The term in u‴ changes sign when you solve for u′. The "
                "three weights are right.",
            ),
            Mistake(
                "chord",
                lambda: [-1 / 3, 0, 1 / 3, -1 / 2],
                "This is the chord between the outer readings, which is only first order. Combine "
                "the two Taylor series so that the terms in u″ cancel.",
            ),
        ],
    ),
    Exercise(
        "acceleration-from-readings",
        truth=_acceleration,
        cases=[{"u": np.array([9.0, 8, 5, 0]), "T": 1.5}, {"u": _CUBES, "T": 3.0}],
        vary=lambda d: {"u": d.array(d.N + 1), "T": d.real(0.5, 4)},
        forbid=("fdlib.derivative_matrix",),
        integers=True,
        moral="This equals D2 @ u. We shall need the matrix itself when u is the unknown.",
        mistakes=slips(
            _acceleration,
            {
                "gradient-twice": "You take a first derivative twice. Use the second difference.",
                "first-order-ends": "Your end values use three readings, so they are only first "
                "order. Use the four-point formula at each end.",
                "ends-left-zero": "The first and last values are still zero. Use the four-point "
                "formula at each end.",
                "last-row-negated": "The last value has the wrong sign. Replacing h by -h changes "
                "the sign of the weights for u′, but not for u″, because (-h)² = h².",
                "last-row-not-reversed": "The weights at the last node are in reverse order. At "
                "either end, the weight 2 multiplies the reading at the end node.",
            },
        )
        + [
            Mistake(
                "h-not-squared", partial(_acceleration, power=1), "You divide by h, not by h²."
            ),
            Mistake("nodes-for-intervals", partial(_acceleration, extra=1), _NODES),
        ],
    ),
    Exercise(
        "speedometer-matrix",
        truth=_speedometer,
        cases=[{"N": 2, "T": 1.0}, {"N": 4, "T": 1.0}],
        vary=lambda d: {"N": d.N, "T": d.real(0.5, 4)},
        equations=_speedometer_rows,
        moral="This formula is second order, but its error is twice the centred formula's.",
        mistakes=slips(
            _speedometer,
            {
                "not-negated": "Rows 2 to N have the wrong sign. Replacing h by -h in a formula "
                "for u′ reverses the order of the weights and also changes their signs.",
                "forward-weights": "Your weights -3, 4, -1 give the slope at the first of their "
                "three nodes. Row i needs the slope at the last of them, node i.",
                "first-order": "Rows 2 to N use the backward difference, which is only first "
                "order. Use three readings in these rows.",
                "row-one-halved": "Row 1 is divided by 2h. Its two readings are one interval "
                "apart, so divide by h.",
                "nodes-for-intervals": _NODES,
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
        vary=lambda d: {"u": d.array(d.N + 1), "h": d.real(0.05, 0.4)},
        equations=_corrected_terms,
        moral="At the last node h is replaced by -h, so the error term h u‴ changes sign.",
        mistakes=[
            Mistake(
                "no-correction",
                partial(_final_acceleration, slip="no-correction"),
                "Your result has no correction, so it is only first order. Keep the correction, "
                "and find the error term of the formula at the last node.",
            )
        ],
    ),
    Exercise(
        "product-on-a-wave",
        truth=lambda: Expression("-sin(k*h)**2 / h**2"),
        moral="This factor is zero for kh = π, so D₁D₁ gives zero for the sawtooth.",
        hint="An interior row of D₁D₁ is the second difference with the spacing 2h.",
        mistakes=[
            Mistake(
                "second-difference",
                lambda: Expression("-4*sin(k*h/2)**2 / h**2"),
                "This is the factor for D₂. A row of D₁D₁ uses the nodes i - 2, i and i + 2.",
            ),
            Mistake(
                "denominator-kept",
                lambda: Expression("-4*sin(k*h)**2 / h**2"),
                "Your formula is 4 times too large. The spacing is 2h in the denominator too.",
            ),
        ],
    ),
    Exercise(
        "two-ways-to-the-jerk",
        truth=_jerk_errors,
        secret=True,
        moral="The orders of two matrices do not tell you the order of their product. Measure it.",
        hint={
            "order of D1 D2": _ORDER,
            "error of D1 D2": _ERROR,
            "order of D2 D1": _ORDER,
            "error of D2 D1": _ERROR,
        },
        mistakes=[
            Mistake(
                "ends-left-out",
                lambda: {"order of D1 D2": 2, "order of D2 D1": 2},
                "Order 2 is true only far from the ends. Measure the largest error over all nodes.",
            ),
            Mistake(
                "products-swapped",
                lambda: dict(zip(_jerk_errors(), (0, math.e, 1, 3 * math.e / 400))),
                "The results of the two products are exchanged. In D1 @ D2 @ u, D2 multiplies "
                "first.",
            ),
            Mistake(
                "ratios",
                lambda: {"order of D1 D2": 2, "order of D2 D1": 1},
                "Your orders are the ratios of the two errors. Take their logarithms to base 2.",
            ),
            Mistake(
                "natural-logarithm",
                lambda: {"order of D1 D2": math.log(2)},
                "This is the natural logarithm of the ratio of the errors. Divide it by log 2.",
            ),
            Mistake(
                "coarse-grid",
                lambda: {"error of D1 D2": 3 * math.e / 200},
                "This is the error at N = 100. The task asks for the error at N = 200.",
            ),
        ],
    ),
]
