"""A matrix written out on a panel, one entry to each unit of x and y."""

from collections.abc import Callable

import numpy as np

from fdcourse.explore.rendering.panel import Panel
from fdlib._support.checks import Array
from fdlib.plots import GREY, INK

MARKED = "#B03000"


def brackets(ax: Panel, size: int, top: float = 0, gap: float = 0.65) -> None:
    """Square brackets round `size` rows and columns, `gap` away from the outer columns."""
    y = top + np.array([-0.5, -0.5, size - 0.5, size - 0.5])
    left = np.array([0.15, 0, 0, 0.15]) - gap
    x = [*left, np.nan, *(size - 1 - left)]
    ax.plot(x, [*y, np.nan, *y], "-", color=INK, linewidth=1.2, clip_on=False)


def shown(size: int, most: int) -> list[int]:
    """The rows to show. If there are more than `most`, the middle one will be drawn as dots."""
    half = most // 2
    return list(range(size)) if size <= most else [*range(half + 1), *range(size - half, size)]


def write_matrix(
    ax: Panel, entries: Array, cut: bool, text: Callable[[float], str], top: float = 0
) -> None:
    """The entries, with the boundary rows marked. If `cut`, dots replace the middle."""
    size = len(entries)
    for (i, j), entry in np.ndenumerate(entries):
        if cut and size // 2 in (i, j):
            dots = "⋱" if i == j else "⋮" if i == size // 2 else "⋯"
            ax.write(j, top + i, dots, size=14, color=GREY)
        else:
            marked = i in (0, size - 1)
            color = MARKED if marked else INK if entry else GREY
            ax.write(
                j, top + i, text(float(entry)), size=14, color=color, bold=marked and entry != 0
            )
    brackets(ax, size, top)
