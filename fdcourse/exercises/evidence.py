"""The failing case that is printed under a reply."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from fdcourse.exercises import values
from fdcourse.exercises.attempt import Attempt


def _show(value: Any, figures: int = 6) -> str:
    value = value.toarray() if sparse.issparse(value) else value
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_show, value)) + "]"
    if isinstance(value, float):
        return f"{value + 0.0:.6g}"
    if not isinstance(value, np.ndarray) or value.dtype.kind in "OUS":
        return repr(value)
    tidy = np.where(np.abs(value) < 1e-13 * np.abs(value).max(initial=0), 0.0, value)
    formatter: Any = {"float": lambda v: f"{v:z.{figures}g}"}
    return np.array2string(tidy, 80, separator=", ", threshold=36, formatter=formatter)


def _labelled(label: str, value: Any, figures: int = 6) -> str:
    return label + _show(value, figures).replace("\n", "\n" + " " * len(label))


def show(attempt: Attempt) -> str:
    """The inputs of the first failing case, both results, and where they differ.

    Nothing is shown if the answer is a value, since the expected value would give it away.
    """
    k = attempt.failing[0]
    exercise, got = attempt.exercise, attempt.got[k]
    if not exercise.cases or exercise.secret:
        return ""
    lines = ["The smallest case that fails:"]
    lines += [_labelled(f"  {name} = ", value) for name, value in attempt.cases[k].items()]
    if got is None:
        return "\n".join(lines)
    label = attempt.faults(got, k)[0]
    a, b = got[label], attempt.wanted[k][label]
    if not isinstance(b, np.ndarray):
        return "\n".join(lines)
    lines += [f"{label[0].upper()}{label[1:]} of the result:"] if label else []
    places = ""
    if a.shape == b.shape and b.ndim:
        rows = np.flatnonzero(values.differs(a, b, exercise).reshape(len(b), -1).any(axis=1))
        listed = ", ".join(map(str, rows[:8])) + (", ..." if len(rows) > 8 else "")
        if b.ndim > 1:
            several = f"Rows that differ: {listed}. Row {rows[0]}:"
            lines.append(several if len(rows) > 1 else f"Only row {listed} differs:")
            a, b = a[rows[0]], b[rows[0]]
        else:
            places = f"They differ at index {listed}."
    figures = 12 if _show(a) == _show(b) else 6
    lines += [_labelled("  yours:    ", a, figures), _labelled("  expected: ", b, figures), places]
    return "\n".join(lines).rstrip()
