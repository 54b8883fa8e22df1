"""The cell of each node: its faces, its volume, and where two materials meet in it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._support.checks import Array

POWERS = {"slab": 0, "cylinder": 1, "sphere": 2}  # the area of a face is x^m


def volumes(edges: Array, m: int, dx: float) -> Array:
    """The integral of x^m over each cell, divided by Δx. The two end cells are half cells.

    >>> volumes(np.array([0, 0.5, 1.5, 2]), 1, 1.0)
    array([0.125, 1.   , 0.875])
    """
    share = np.ones(len(edges) - 1)
    share[[0, -1]] = 0.5
    if m == 0:
        return share
    middle = (edges[:-1] + edges[1:]) / 2
    return share * (middle if m == 1 else middle**2 + (share * dx) ** 2 / 12)


def joints(value: Callable[[Array, Any], Any], edges: Array) -> tuple[Any, Array, Array, Array]:
    """Find the intervals between edges in which value(x, interval) jumps, as between materials.

    Returns their indices, the fraction of each before its jump, and a point before and after each
    jump. Bisection halves a smooth change but not a jump, so we bisect until only jumps are left.

    >>> joints(lambda x, _: 1 + (x > 1.25), np.array([0.0, 1, 2]))[1].round(9)
    array([0.25])
    """
    i, width = np.arange(len(edges) - 1), np.diff(edges)
    a, b = edges[:-1] + 1e-9 * width, edges[1:] - 1e-9 * width
    at_a, at_b = value(a, i), value(b, i)
    for _ in range(45):
        if not i.size:
            break
        middle, change = (a + b) / 2, np.abs(at_b - at_a)
        at_middle = value(middle, i)
        first = np.abs(at_middle - at_a) > np.abs(at_b - at_middle)
        a, at_a = np.where(first, a, middle), np.where(first, at_a, at_middle)
        b, at_b = np.where(first, middle, b), np.where(first, at_middle, at_b)
        kept = np.abs(at_b - at_a) > 0.75 * change
        i, a, b, at_a, at_b = i[kept], a[kept], b[kept], at_a[kept], at_b[kept]
    return i, (a - edges[i]) / width[i], (edges[i] + a) / 2, (b + edges[i + 1]) / 2
