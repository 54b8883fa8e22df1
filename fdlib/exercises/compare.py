"""Compare an answer's numbers with the right ones, and put the difference into words."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from fdlib._checks import Array

Parts = list[Array]  # a function may return several arrays, such as a matrix and a vector
_ORDINALS = "first", "second", "third", "fourth", "fifth"


class Unusable(Exception):
    """An answer that holds no numbers to compare; the message says why."""


def as_parts(value: Any, like: Any) -> Parts:
    """An answer as float arrays: several if `like` is a tuple, and otherwise one."""
    if value is None:
        raise Unusable("The answer is None. A function gives None when its return is missing.")
    if not isinstance(like, tuple):
        return [_as_array(value, np.ndim(like))]
    if not (isinstance(value, tuple | list) or np.ndim(value)) or _length(value) != len(like):
        raise Unusable(f"The answer should be {len(like)} things, separated by commas.")
    return [_as_array(part, np.ndim(wanted)) for part, wanted in zip(value, like)]


def _length(value: Any) -> int:
    return value.shape[0] if sparse.issparse(value) else len(value)


def _as_array(value: Any, ndim: int) -> Array:
    try:
        array = np.array(value.toarray() if sparse.issparse(value) else value)
        if array.dtype.kind in "US" or any(v is None or v is ... for v in array.flat[:100]):
            raise TypeError
        numbers = array.astype(complex)
    except (TypeError, ValueError):
        text = repr(value) if len(repr(value)) < 60 else f"a {type(value).__name__}"
        raise Unusable(f"The answer should be made of numbers, but it is {text}.") from None
    if not np.isfinite(numbers).all():
        raise Unusable(
            "The answer holds NaN or infinity. Look for a division by zero, a singular matrix, "
            "or an entry of np.empty that was never filled."
        )
    if np.abs(numbers.imag).max(initial=0) > 1e-12 * np.abs(numbers).max(initial=0):
        raise Unusable("The answer should be real, but it holds complex numbers.")
    if hasattr(value, "is_Matrix") and ndim == 1 and 1 in numbers.shape:
        numbers = numbers.ravel()  # SymPy has no vectors, only matrices of one row or column
    return numbers.real


def _differs(got: Array, wanted: Array, tolerance: float, entrywise: bool = False) -> Any:
    largest = np.abs(wanted).max(initial=0)
    scale = np.abs(wanted) if entrywise else largest
    return np.abs(got - wanted) > tolerance * scale + 1e-13 * (largest or 1)


def _first_unequal(
    got: Parts, wanted: Parts, tolerance: float, entrywise: bool = False
) -> int | None:
    for k, (a, b) in enumerate(zip(got, wanted)):
        if a.shape != b.shape or _differs(a, b, tolerance, entrywise).any():
            return k
    return None


def agree(got: Parts, wanted: Parts, tolerance: float, entrywise: bool) -> bool:
    """Whether two answers have the same shapes and, within the tolerance, the same numbers."""
    return _first_unequal(got, wanted, tolerance, entrywise) is None


def describe(got: Parts, wanted: Parts, tolerance: float, entrywise: bool) -> str:
    """What the pattern of a difference suggests, when it is no mistake known by name."""
    k = _first_unequal(got, wanted, tolerance, entrywise) or 0
    a, b = got[k], wanted[k]
    subject = "Your result" if len(got) == 1 else f"Part {k + 1} of your result"
    if a.shape != b.shape:
        words = f"{subject} is {_shape(a)}, where {_shape(b)} is expected."
        near = a.ndim == b.ndim and np.abs(np.subtract(a.shape, b.shape)).max() <= 2
        if near and not entrywise:
            words += " Count the nodes: N intervals have N + 1, and a periodic grid keeps only N."
        return words
    bad = _differs(a, b, tolerance, entrywise)
    if not _differs(-a, b, tolerance, entrywise).any():
        return f"{subject} has the right size and the wrong sign."
    if entrywise or b.size == 1:
        place = np.flatnonzero(bad)[0]
        which = f"the {_ORDINALS[place]} number" if place < len(_ORDINALS) else f"index {place}"
        return f"{subject} is not the expected one." + f" Look again at {which}." * (b.size > 1)
    if not a.any():
        return f"{subject} is all zeros. Is the array that you fill the one that you return?"
    if np.array_equal(a, np.trunc(b)):
        return f"{subject} was cut to whole numbers: it is stored in an array of integers."
    factor = np.vdot(a, b) / (np.vdot(b, b) or 1)
    if np.count_nonzero(b) > 1 and not _differs(a, factor * b, tolerance).any():
        return f"{subject} is {factor:.6g} times the right one. Look for a constant factor."
    rows = np.flatnonzero(bad.reshape(len(b), -1).any(axis=1))
    if len(b) > 2 and set(rows) <= {0, len(b) - 1}:
        ends = "two ends" if len(rows) == 2 else "first row" if rows[0] == 0 else "last row"
        ends = ends.replace("row", "entry") if b.ndim == 1 else ends
        return f"{subject} is right except at the {ends}. Look at how you treat the boundary."
    return f"{subject} differs from the expected one in {bad.sum()} of {b.size} entries."


def _shape(array: Array) -> str:
    if array.ndim < 2:
        return f"a list of {array.size}" if array.ndim else "a single number"
    return "an array of " + " by ".join(map(str, array.shape))


def _show(value: Any) -> str:
    value = value.toarray() if sparse.issparse(value) else value
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_show, value)) + "]"
    if isinstance(value, float):
        return f"{value + 0.0:.6g}"
    if not isinstance(value, np.ndarray):
        return repr(value)
    tidy = np.where(np.abs(value) < 1e-13 * np.abs(value).max(initial=0), 0.0, value)
    formatter: Any = {"float": lambda v: f"{v:.6g}"}
    return np.array2string(tidy, 80, separator=", ", threshold=36, formatter=formatter)


def _labelled(label: str, value: Any) -> str:
    return label + _show(value).replace("\n", "\n" + " " * len(label))


def show_case(case: dict[str, Any]) -> str:
    """The inputs of a failing case."""
    lines = [_labelled(f"  {name} = ", value) for name, value in case.items()]
    return "\n".join(["The smallest case that fails:", *lines]) if case else ""


def show_difference(got: Parts, wanted: Parts, tolerance: float) -> str:
    """Both results, and where they differ. Of a matrix, the first row that differs is shown."""
    k = _first_unequal(got, wanted, tolerance) or 0
    a, b = got[k], wanted[k]
    lines = [f"Part {k + 1} of the result:"] if len(got) > 1 else []
    places = ""
    if a.shape == b.shape and b.ndim:
        bad = _differs(a, b, tolerance)
        rows = np.flatnonzero(bad.reshape(len(b), -1).any(axis=1))
        listed = ", ".join(map(str, rows[:8])) + (", ..." if len(rows) > 8 else "")
        if b.ndim > 1:
            lines.append(f"Rows that differ: {listed}. Row {rows[0]}:")
            a, b = a[rows[0]], b[rows[0]]
        else:
            places = f"They differ at index {listed}."
    lines += [_labelled("  yours:    ", a), _labelled("  expected: ", b), places]
    return "\n".join(lines).rstrip()
