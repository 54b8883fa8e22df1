"""What a test can ask of an answer, in whatever form the answer comes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdlib import observed_order

# For a solution of size 1. Round-off in a fourth derivative on 80 intervals reaches 4e-8,
# and the first-order slips in tests/fdcourse/homework leave errors of 1e-3 or more.
NEGLIGIBLE = 1e-5


class Mismatch(AssertionError):
    """A wrong result. The summary contains no data, so it may be shown for a hidden case."""

    def __init__(self, summary: str, details: str = "", advice: str = "") -> None:
        super().__init__(f"{details or summary} {advice}".strip())
        self.summary, self.advice = summary, advice


def expect_array(result: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """The result as a finite array of floats with this shape.

    Lists, sparse and SymPy matrices, fractions, and a column in place of a row are all accepted.

    >>> expect_array([[1], [2]], (2,))
    array([1., 2.])
    """
    if result is None:
        raise Mismatch("Your function returned None. Is a return missing?")
    try:
        values = np.array(result.toarray() if hasattr(result, "toarray") else result, dtype=complex)
    except (TypeError, ValueError):
        raise Mismatch("The result should be a number, or an array of numbers.") from None
    if values.squeeze().shape != tuple(n for n in shape if n != 1):
        details = f"The result should have shape {shape}, not {values.shape}."
        raise Mismatch("The result has the wrong shape.", details)
    if not np.isfinite(values).all():
        raise Mismatch("The result holds nan or inf.")
    if (abs(values.imag) > NEGLIGIBLE * abs(values).max(initial=0)).any():
        raise Mismatch("The result holds complex numbers.")
    return values.real.reshape(shape).copy()


def expect_close(found: ArrayLike, wanted: ArrayLike, advice: str, tolerance: float = 1e-7) -> None:
    """No entry may be further than the tolerance from the wanted one."""
    found, wanted = np.broadcast_arrays(found, wanted)
    gap = np.abs(found - wanted)
    if gap.size and not gap.max() <= tolerance:
        a, b = found.flat[gap.argmax()], wanted.flat[gap.argmax()]
        raise Mismatch("A value is wrong.", f"Found {a:.8g} where {b:.8g} was expected.", advice)


def expect_second_order(
    error: Callable[[int], ArrayLike], sizes: Sequence[int], advice: str
) -> None:
    """As n runs through the sizes, error(n) must get small, and fall like 1/n² or faster.

    The order of a negligible error is not checked: it is round-off, which grows with n. Two terms
    of the error can cancel on a coarse grid, so if the order is too low, one finer grid is tried.
    """

    def size_of_error(n: int) -> float:
        return float(np.abs(error(n)).max())

    def order(first: int) -> float:
        return observed_order(1 / np.array(tried[first:]), np.maximum(errors[first:], 1e-16))

    def fail(summary: str, verdict: str) -> Mismatch:
        listed = ", ".join(f"{e:.2g}" for e in errors)
        seen = f"With {tuple(tried)} intervals or steps, the errors are {listed}"
        return Mismatch(summary, f"{seen}: {verdict}.", advice)

    tried = list(sizes)
    errors = [size_of_error(n) for n in tried]
    if not errors[-1] < 0.1:
        raise fail("The error is too large.", "too large")
    if errors[-1] <= NEGLIGIBLE or order(0) > 1.7:
        return
    tried.append(2 * tried[-1])
    errors.append(size_of_error(tried[-1]))
    if not (np.isfinite(errors[-1]) and order(-2) > 1.7):
        verdict = f"order {order(-2):.1f}, where 2 is needed"
        raise fail("The error does not fall at second order.", verdict)
