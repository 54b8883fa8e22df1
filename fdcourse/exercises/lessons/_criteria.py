"""Rules that the checks of several lessons put on a function: an order, or no library solver."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fdcourse.exercises.exercise import Case, Criterion

LINEAR_SOLVERS = (
    *(f"numpy.linalg.{name}" for name in ("solve", "inv", "pinv", "lstsq", "tensorsolve")),
    *("scipy.linalg", "scipy.sparse.linalg", "sympy.solvers", "sympy.matrices.solvers", "fdlib"),
)


def has_order(
    order: float, exact: Callable[..., Any], grids: tuple[int, int] = (40, 160), size: str = "N"
) -> Criterion:
    """Accept any function whose error falls with at least this order as the argument `size` grows.

    `exact` takes the exercise's arguments and gives the exact solution at the nodes.
    """

    def criterion(run: Callable[[Case], Any], case: Case) -> str:
        errors = []
        for finer in (case | {size: N} for N in grids):
            got, right = run(finer), np.asarray(exact(*finer.values()))
            if got.shape != right.shape:
                return f"With {size} = {finer[size]} your result has the wrong size."
            errors.append(np.abs(got - right).max())
        if errors[1] <= 1e-10 * np.abs(right).max():
            return ""
        measured = np.log(errors[0] / errors[1] + 1e-300) / np.log(grids[1] / grids[0])
        if measured > order - 0.2:
            return ""
        given = [f"{n} = {v:g}" for n, v in case.items() if n != size and isinstance(v, float)]
        fault = f"Your result has order {measured:.1f}, not {order:g}."
        if measured < 0.3:
            fault = "Your result does not converge to the exact solution."
        return (
            f"{fault} {'With ' + ', '.join(given) + ', its' if given else 'Its'} error is "
            f"{errors[0]:.2g} for {size} = {grids[0]}, and {errors[1]:.2g} for {size} = {grids[1]}."
        )

    return criterion
