"""One plot within an explorer's picture."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage
from matplotlib.ticker import Formatter, ScalarFormatter
from numpy.typing import ArrayLike

from fdcourse.explore.numerals import number, power_of_ten
from fdlib.plots import INK, RED


class Label(NamedTuple):
    """Text at a point of a panel."""

    x: float
    y: float
    text: str
    size: float
    color: Any
    ha: str
    va: str
    bold: bool


class TickNames(Formatter):
    """The text that was given for a tick, or else its number."""

    def __init__(self, names: Mapping[float, str]) -> None:
        self.names = dict(names)

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.names.get(x, number(x, 6))


class BookNumbers(ScalarFormatter):
    """matplotlib's usual tick labels, with a common factor written ×10⁹ and not 1e9."""

    def get_offset(self) -> str:
        def typeset(found: re.Match[str]) -> str:
            return "×" + power_of_ten(int(found[1].replace("−", "-")))

        return re.sub(r"^1e([−-]?\d+)", typeset, super().get_offset())


class Panel(Axes):
    """A matplotlib Axes, new on every move, with three extra ways to draw.

    Unless you make a legend yourself, whatever has a `label` appears in one above the frame.
    """

    labels: list[Label]
    heat: AxesImage | None

    def clear(self) -> None:
        super().clear()
        self.labels, self.heat = [], None

    def set_title(self, label: str, *args: Any, **style: Any) -> Any:
        """`Axes.set_title`, in bold. Its y is fixed, as matplotlib is slow to choose one."""
        if not args and not {"weight", "fontweight", "fontdict"} & set(style):
            style["fontweight"] = "bold"
        return super().set_title(label, *args, **{"y": 1, **style})

    def twinx(self, *args: Any, **options: Any) -> Axes:
        """`Axes.twinx`, without a second grid across the data."""
        twin = super().twinx(*args, **options)
        twin.grid(False)
        return twin

    def twiny(self, *args: Any, **options: Any) -> Axes:
        """`Axes.twiny`, without a second grid across the data."""
        twin = super().twiny(*args, **options)
        twin.grid(False)
        return twin

    def curve(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        """Plot values that may have blown up: those off the scale become arrowheads at the edge.

        Markers are left out where they would crowd into a band.
        """
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if len(x) > 61:
            style = {**style, "marker": ""} if style.get("linestyle") != "none" else style
        if self.get_autoscaley_on():
            self.plot(x, y, **style)
            return
        low, high = sorted(self.get_ylim())
        above, below = y > high, y < low
        if np.count_nonzero(np.diff(above) | np.diff(below)) > 8:  # keep a zigzag see-through
            style = {**style, "linewidth": 1.2 if len(x) <= 61 else 0.6}
        reach = 1e3 * (high - low)  # renderers go wrong on enormous coordinates
        self.plot(x, np.clip(y, low - reach, high + reach), **style)
        for outside, edge, marker in ((above, high, "^"), (below, low, "v")):
            where = x[outside][:: 1 + np.count_nonzero(outside) // 30]
            if where.size:
                self.plot(where, np.full(where.size, edge), marker, color=RED, clip_on=False)

    def write(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = 15,
        color: Any = INK,
        ha: str = "center",
        va: str = "center",
        bold: bool = False,
    ) -> None:
        """Put text of `size` pixels at a data point. Unlike `text`, it is cached between moves."""
        self.labels.append(Label(x, y, str(text), size, color, ha, va, bold))

    def heatmap(
        self, values: ArrayLike, vmin: float, vmax: float, cmap: str = "RdBu_r"
    ) -> AxesImage:
        """Fill the frame with `values[row, column]` as colours, row 0 at the bottom.

        A colour bar goes above the frame, unless you make one for the image that is returned.
        Values off the scale take its end colours.
        """
        self.heat = AxesImage(
            self,
            cmap=mpl.colormaps.get_cmap(cmap).with_extremes(bad="#C8C8C8"),
            norm=Normalize(vmin, vmax),
            interpolation="none",
            origin="lower",
            extent=(0, 1, 0, 1),
            transform=self.transAxes,
            zorder=0.6,  # just over the grid
        )
        self.heat.set_data(np.clip(np.asarray(values, dtype=float), vmin, vmax))
        return self.add_image(self.heat)
