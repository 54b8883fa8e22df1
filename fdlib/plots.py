"""The look of the course's figures, and the two drawings that many lessons need."""

from collections.abc import Iterable, Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler
from numpy.typing import ArrayLike

from ._aliases import show_figures_as_svg
from ._support.kernel import kernel_shell

__all__ = [
    "BLUE",
    "EXACT",
    "GREEN",
    "GREY",
    "INK",
    "NUMERICAL",
    "ORANGE",
    "PURPLE",
    "RED",
    "SCHEMES",
    "draw_stencil",
    "use_style",
]

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, PURPLE, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
GREY, INK = "#767676", "#1A1A1A"

# Keyword arguments for `plot`. No two differ by colour alone.
NUMERICAL: dict[str, Any] = {"color": BLUE, "linestyle": "-", "marker": "o", "markersize": 5}
EXACT: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.5}
SCHEMES: dict[str, dict[str, Any]] = {
    "explicit": {"color": RED, "linestyle": "-", "marker": "o", "markersize": 5},
    "implicit": {"color": BLUE, "linestyle": "-.", "marker": "s", "markersize": 5},
    "crank-nicolson": {"color": GREEN, "linestyle": ":", "marker": "^", "markersize": 6},
}

CYCLE = cycler(
    color=[BLUE, RED, GREEN, PURPLE, ORANGE, GREY],
    linestyle=["-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3))],
)
STYLE: dict[Any, Any] = {
    "figure.figsize": (8, 3.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": 12,
    "axes.prop_cycle": CYCLE,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E6E6E6",
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "legend.fontsize": 11,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "svg.hashsalt": "fdlib",  # in place of a random one, so that equal figures give equal files
}


def use_style() -> None:
    """Make matplotlib's figures wide, with large text. A notebook then shows them as SVG."""
    mpl.rcParams.update(STYLE)
    if shell := kernel_shell():
        show_figures_as_svg(shell)


def _new_axes(size: tuple[float, float] | None = None) -> Axes:
    import matplotlib.pyplot as plt  # here, so that the explorers never load it

    return plt.subplots(figsize=size)[1]


def plot_curves(
    x: ArrayLike, curves: Mapping[str, ArrayLike], ax: Axes | None = None, title: str = ""
) -> Axes:
    """Draw labelled curves u(x). The `plot` method of a solution calls this."""
    ax = ax or _new_axes()
    for label, values in curves.items():
        ax.plot(x, values, label=label)
    ax.set(xlabel="x", ylabel="u", title=title)
    if any(curves):
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def draw_stencil(
    known: Mapping[int, str], unknown: Mapping[int, str], title: str = "", ax: Axes | None = None
) -> None:
    """Draw the stencil of one time step.

    `known` maps an offset from node i to the text beside it on level n, drawn as a filled
    circle. `unknown` does the same for level n + 1, with open circles. For explicit Euler,
    known is {-1: "ν", 0: "1 - 2ν", 1: "ν"} and unknown is {0: "1"}.
    """
    ax = ax or _new_axes((6, 2.6))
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
    offsets: Iterable[int] = range(-reach, reach + 1)
    ax.set_xticks(list(offsets), [f"$i{p:+d}$" if p else "$i$" for p in offsets])
    ax.set_yticks([0, 1], ["$n$ (known)", "$n+1$ (new)"])
    ax.set(xlim=(-reach - 0.3, reach + 0.3), ylim=(-0.6, 1.6), title=title)
    ax.grid(True)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
