"""Grids, and the stencils and matrices that are built on them."""

import math
import numbers
import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from .limits import MAX_ENTRIES, MAX_N, MAX_POINTS, MAX_WORK, ONE_UNKNOWN
from .values import Array, finite, is_array, not_too_long, number, positive, shown, whole


def intervals(N: Any, periodic: bool = False) -> int:
    N = whole("N", N, 3 if periodic else 2)
    if N > MAX_N:
        raise ValueError(f"N = {N:,} is past the limit of {MAX_N:,}. Use a coarser grid.")
    return N


def intervals_of(N: Any, ends: tuple[float, float], periodic: bool) -> int:
    """N, which may be given as the evenly spaced nodes themselves."""
    if not is_array(N):
        return intervals(N, periodic)
    x, length = nodes(N), ends[1] - ends[0]
    intervals(len(x) if periodic else len(x) - 1, periodic)
    if np.ptp(np.diff(x)) > 1e-6 * (x[1] - x[0]):
        raise ValueError(
            "These nodes are not evenly spaced, as the solvers need. Give a number of intervals N, "
            f"or use fd.derivative_matrix, which takes any nodes. {ONE_UNKNOWN}"
        )
    for count in [len(x) - 1, len(x)] if periodic else [len(x) - 1]:
        if np.abs(x - ends[0] - np.arange(len(x)) * length / count).max() < 1e-6 * length / count:
            return intervals(count, periodic)
    raise ValueError(
        f"The nodes run from {x[0]:g} to {x[-1]:g}, but domain = {ends}. Give the problem the "
        "domain of the nodes, or give a number of intervals N."
    )


def ring(x: Array, h: float, period: Any, counted: bool) -> tuple[Array, float]:
    """The distinct nodes of a ring, and its length. `counted` is true if x had integer type."""
    span = float(x[-1] - x[0])
    if period is not None:
        period = positive("period", period)
        if span > period * (1 + 1e-9):
            raise ValueError(
                f"period = {period:g} is less than the {span:g} from the first node to the last. "
                "Give the length of the whole ring."
            )
        return x[:-1] if span > period * (1 - 1e-9) else x, period
    if not h:
        raise ValueError(
            "periodic = True needs evenly spaced x, since uneven nodes do not tell the period. "
            "Give period=..., or use fd.grid(N, domain, periodic=True)."
        )
    if not counted and _digit_score(span) < _digit_score(span + h):
        warnings.warn(
            f"These nodes make a ring of length {span + h:.6g}, but they look as if the last "
            f"repeats the first on a ring of length {span:.6g}. Say which with period=...",
            stacklevel=3,
        )
    return x, span + h


def _digit_score(length: float) -> tuple[int, int]:
    """A score that is lower for rounder lengths: the significant digits of length or length / π.

    If the digits are equally many, as in 360 and 370, the number with small prime factors is lower.
    """
    digits = min(
        int(f"{length / unit:.9e}".partition("e")[0].replace(".", "").rstrip("0"))
        for unit in (1, math.pi)
    )
    count = len(str(digits))
    return min(count, 6), digits // math.gcd(digits, 30**9) if 1 < count < 4 else 0


def domain(value: Any) -> tuple[float, float]:
    try:
        left, right = value
    except (TypeError, ValueError):
        raise TypeError(f"domain = {shown(value)} is not two ends, such as (0, 1).") from None
    left, right = number("domain[0]", left), number("domain[1]", right)
    if left > right:
        raise ValueError(f"domain = {(left, right)} is reversed. Use {(right, left)}.")
    if right - left < 1e-50:
        raise ValueError(f"domain = {(left, right)} has no length. Give two distinct ends.")
    return left, right


def spacing(N: int, ends: tuple[float, float]) -> float:
    """Δx, provided that floats can tell neighbouring nodes apart."""
    dx = (ends[1] - ends[0]) / N
    if dx < 8 * math.ulp(max(map(abs, ends))):
        raise ValueError(
            f"N = {N} puts the nodes of domain = {ends} closer than floats can tell apart. "
            "Shift the domain to start at 0."
        )
    return dx


def nodes(x: Any) -> Array:
    not_too_long("x", x)
    array = finite("x", x)
    if array.ndim != 1:
        raise ValueError(f"x = {shown(x)} is not a row of nodes, such as fd.grid(10).")
    if (backwards := array[1:] <= array[:-1]).any():
        i = backwards.argmax()
        raise ValueError(
            f"x must increase, but x[{i}] = {array[i]:g} and x[{i + 1}] = {array[i + 1]:g}. "
            "np.unique(x) sorts the nodes and drops repeats."
        )
    return array


def even_order(order: Any) -> int:
    order = whole("order", order, 1)
    if order % 2:
        offer = f"{order - 1} or {order + 1}" if order > 1 else "2"
        raise ValueError(
            f"order = {order} is odd, but a central stencil has even order. Use {offer}."
        )
    return order


def width(points: int) -> int:
    if points > MAX_POINTS:
        raise ValueError(
            f"A stencil of {points:,} points is past the limit of {MAX_POINTS}. "
            "Use fewer offsets or a lower order."
        )
    return points


def rational(value: Any) -> Fraction:
    """The fraction that was meant: 1/10 for 0.1, and 1/3 for 1 / 3."""
    x = number("offsets: the entry", value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if math.isclose(decimal := Fraction(f"{x:.9g}"), x, rel_tol=1e-14):
        return decimal
    simple = Fraction(x).limit_denominator(10**4)
    return simple if math.isclose(simple, x, rel_tol=1e-14) else Fraction(repr(x))


def offsets(values: Any) -> tuple[Fraction, ...]:
    try:
        width(len(values))
    except (TypeError, OverflowError):
        raise TypeError(f"offsets = {shown(values)} is not a list, such as [-1, 0, 1].") from None
    result = tuple(map(rational, values))
    if not result:
        raise ValueError("offsets is empty. Give a list, such as [-1, 0, 1].")
    for p in result:
        if result.count(p) > 1:
            raise ValueError(f"offsets has {p} repeated. Give each point once.")
    return result


def matrix_size(rows: int, points: int, work_per_row: int) -> None:
    if rows * work_per_row > MAX_WORK / 10:
        raise ValueError(
            f"Finding {points} weights for each of {rows:,} uneven nodes is past the limit on "
            "work. Use a coarser or an even grid, or a lower order."
        )
    if rows * width(points) > MAX_ENTRIES:
        raise ValueError(
            f"{rows:,} rows of {points} weights are past the limit of {MAX_ENTRIES:,} entries. "
            "Use a coarser grid or a lower order."
        )


def row_numbers(rows: Any, size: int) -> list[int]:
    try:
        return [range(size)[i] for i in rows]
    except (TypeError, IndexError):
        raise ValueError(
            f"boundary_rows = {shown(rows)} is not a list of row numbers below {size}."
        ) from None


def bvp_size(N: int, order: int) -> None:
    width(order + 2)
    if order > 2 and order >= N:
        raise ValueError(
            f"N = {N} is too small for order = {order}. Use N = {order + 1} or more, "
            "or a lower order."
        )
    if N * order > 2 * MAX_N:
        raise ValueError(
            f"N = {N:,} at order = {order} is past the limit of {2 * MAX_N:,} on N times order. "
            "Use a coarser grid."
        )
