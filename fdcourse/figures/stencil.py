"""The lessons' drawing of a stencil, which they call as `fdlib.plots.draw_stencil`."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from fdlib.plots import BLUE, INK


def draw_stencil(
    known: Mapping[int, str], unknown: Mapping[int, str], title: str = "", ax: Axes | None = None
) -> None:
    """Draw the stencil of one time step.

    `known` maps an offset from node i to the text beside it on level n, drawn as a filled
    circle. `unknown` does the same for level n + 1, with open circles. For explicit Euler,
    known is {-1: "ν", 0: "1 - 2ν", 1: "ν"} and unknown is {0: "1"}.
    """
    ax = ax or plt.subplots(figsize=(6, 2.6))[1]
    reach = max(map(abs, [*known, *unknown])) + 1
    ax.plot([0, 0], [0, 1], "-", color=INK)
    for level, nodes, fill, shift in ((0, known, BLUE, -22), (1, unknown, "white", 22)):
        ax.plot([min(nodes), max(nodes)], [level, level], "-", color=INK)
        for offset, text in nodes.items():
            ax.plot(offset, level, "o", markersize=15, color=BLUE, mfc=fill, mew=2.5)
            ax.annotate(
                text,
                (offset, level),
                (0, shift),
                textcoords="offset points",
                ha="center",
                va="center",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
            )
    offsets = range(-reach, reach + 1)
    ax.set_xticks(list(offsets), [f"$i{p:+d}$" if p else "$i$" for p in offsets])
    ax.set_yticks([0, 1], ["$n$ (known)", "$n+1$ (new)"])
    ax.set(xlim=(-reach - 0.3, reach + 0.3), ylim=(-0.6, 1.6), title=title)
    ax.grid(True)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
