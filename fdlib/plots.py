"""The look of the course's figures, and the plot of a solution."""

import textwrap
from typing import Any

import matplotlib as mpl
from matplotlib.rcsetup import cycler

from ._aliases import course, kernel_shell

# ruff: noqa: F822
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
        course("figures.display").show_sharply(shell)


def __getattr__(name: str) -> Any:
    if name != "draw_stencil":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return course("figures.stencil").draw_stencil


def plot_solution(sol: Any, curves: dict[str, Any], given_ax: Any, title: str) -> Any:
    """Draw labelled curves u(x), with the solution's notes below."""
    ax = given_ax
    if ax is None:
        import matplotlib.pyplot as plt  # here, so that the explorers never load it

        ax = plt.subplots()[1]
        ax.ticklabel_format(axis="x", scilimits=(-2, 4))  # or labels such as 0.00125 overlap
    for label, values in curves.items():
        ax.plot(sol.x, values, label=label)
    ax.set(xlabel="x", ylabel="u", title=title)
    if any(curves):
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    if sol.notes:
        inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
        width = max(30, int(12.5 * inches))
        lines = [line for note in sol.notes for line in textwrap.wrap(f"Note: {note}", width)]
        place = {"xycoords": ("axes fraction", ax.xaxis.label), "textcoords": "offset points"}
        style = {"va": "top", "size": 10, "color": "#B03000", "parse_math": False}
        ax.annotate("\n".join(lines), (0, 0), (0, -4), **place, **style)
        if given_ax is None:  # make room, so that the curves keep their size
            ax.figure.set_figheight(ax.figure.get_figheight() + 0.17 * len(lines))
            ax.figure.set_layout_engine("constrained")
    return ax
