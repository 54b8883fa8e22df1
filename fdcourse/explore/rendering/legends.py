"""The automatic legend or colour bar above a panel's frame, and the place of the title over it.

The legend, the colour bar and the text of `Panel.write` are created only at the time of drawing.
If the cache already has the SVG of one of them, it does not have to be created at all.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, IdentityTransform, ScaledTranslation

from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.layout import Columns
from fdcourse.explore.rendering.panel import Label, Panel, TickNames
from fdcourse.explore.rendering.style import PIXEL, SMALLEST
from fdcourse.explore.rendering.svg_cache import NOT_OF_A_STYLE, digest, reuse
from fdcourse.figures.display import has_formula
from fdcourse.figures.text_size import measure

# In points.
_ROW, _BAR_ROW, _NEXT_ROW, _MARGIN = 18, 22, 15, 5
_BAR = 120, 6
# In font sizes.
_SPACING: dict[str, Any] = {"handlelength": 1.9, "handletextpad": 0.45, "columnspacing": 0.9}


def _width(text: str, font: FontProperties) -> float:
    return max(measure(line, font, has_formula(line))[0] for line in text.split("\n"))


class Legends(Artist):
    """Draws a panel's legend, colour bar and labels. It is added after `draw` has filled it."""

    zorder = 5

    def __init__(self, panel: Panel, figure: Figure, columns: Columns) -> None:
        super().__init__()
        self._panel, self._figure = panel, figure
        width = figure.get_figwidth() * 72
        self._room = columns[0] * width + _MARGIN, columns[1] * width - _MARGIN
        shared = (panel.get_shared_x_axes(), panel.get_shared_y_axes())
        twins = [panel] + [
            ax
            for ax in figure.axes
            if ax is not panel
            and any(group.joined(panel, ax) for group in shared)
            and ax.get_position(original=True).bounds == panel.get_position(original=True).bounds
        ]
        heat = panel.heat
        self._heat = heat if heat and heat.axes and not heat.colorbar else None
        self._handles: list[Artist] = []
        self._names: list[str] = []
        if not figure.legends and not any(map(_has_legend, twins)):
            for handles, names in (ax.get_legend_handles_labels() for ax in twins):
                self._handles += handles
                self._names += names
        self._columns, self._wide = self._legend_shape()
        rows = math.ceil(len(self._names) / self._columns)

        # From the frame upwards: any axis on top, the colour bar, the legend, the title.
        self._bar_at = self._top_axis([*twins, *panel.child_axes])
        self._legend_at = self._bar_at + (_BAR_ROW if self._heat and rows else 0)
        row = _BAR_ROW if self._heat and not rows else _ROW + _NEXT_ROW * max(0, rows - 1)
        self._title_at = self._legend_at + row
        self._titles = [
            (text, Affine2D())
            for ax in twins
            for text in ax.get_children()
            if type(text) is Text and text not in ax.texts and text.get_text()
        ]
        for title, shift in self._titles:
            if title.get_position()[1] == 1:
                inches: Any = shift + figure.dpi_scale_trans
                offset = ScaledTranslation(0, 0, inches)
                title.set_transform(title.get_transform() + offset)
        panel.add_artist(self)

    def _legend_shape(self) -> tuple[int, float]:
        """The most columns that fit the room, and their width."""
        font = FontProperties(size=rcParams["legend.fontsize"])
        extra = sum(_SPACING.values()) * font.get_size_in_points()
        widths = [_width(name, font) + extra for name in self._names] or [0]
        for columns in range(len(widths), 0, -1):
            wide = sum(column.max() for column in np.array_split(widths, columns))
            wide -= _SPACING["columnspacing"] * font.get_size_in_points()
            if wide <= self._room[1] - self._room[0]:
                break
        return columns, wide

    def _top_axis(self, axes: list[Any]) -> float:
        """How far any ticks and label on top reach above the frame."""
        reach = 0.0
        for ax in axes:
            axis = ax.xaxis
            shown = axis.get_tick_params()  # matplotlib 3.9 calls the top "right"
            if shown.get("labeltop", shown.get("labelright")) or axis.get_label_position() == "top":
                renderer = RendererAgg(1, 1, self._figure.dpi)  # only to measure text
                if locate := ax.get_axes_locator():
                    ax.apply_aspect(locate(ax, renderer))
                if box := axis.get_tightbbox(renderer):
                    reach = max(reach, box.y1 - self._panel.bbox.y1)
        return reach

    def _shift(self, wide: float) -> float:
        """How far something centred on the frame must move, to stay in the panel's room."""
        middle = self._panel.get_position().intervalx.mean() * self._figure.get_figwidth() * 72
        return max(self._room[0] + wide / 2, min(middle, self._room[1] - wide / 2)) - middle

    def place_titles(self) -> None:
        """Lift the titles over the legend, and shrink and shift one that is too wide."""
        room = self._room[1] - self._room[0]
        for title, shift in self._titles:
            across = 0.0
            if title.get_position()[0] == 0.5:
                font = title.get_fontproperties()
                wide, size = _width(title.get_text(), font), font.get_size_in_points()
                if wide > room and size > SMALLEST * PIXEL:
                    title.set_fontsize(max(SMALLEST * PIXEL, size * room / wide))
                across = self._shift(wide * font.get_size_in_points() / size)
            shift.clear().translate(across / 72, self._title_at / 72)

    def draw(self, renderer: Any) -> None:
        panel = self._panel
        points = np.reshape([label[:2] for label in panel.labels], (-1, 2))
        for label, (x, y) in zip(panel.labels, panel.transData.transform(points).tolist()):
            if math.isfinite(x + y):
                placed = label._replace(x=x, y=y, color=to_rgba(label.color))
                reuse(renderer, placed, partial(self._draw_label, placed))
        frame = panel.bbox.bounds
        if self._heat:
            key = digest((self._heat.norm, self._heat.cmap, frame, self._bar_at))
            reuse(renderer, key, self._draw_bar)
        if self._names:
            state = self._handles, self._names, frame, self._room, self._legend_at
            reuse(renderer, digest(state, NOT_OF_A_STYLE), self._draw_legend)

    def _draw_label(self, label: Label, renderer: Any) -> None:
        text = Text(
            *label[:3],
            size=label.size * PIXEL,
            color=label.color,
            ha=label.ha,
            va="center_baseline" if label.va == "center" else label.va,
            weight="bold" if label.bold else "normal",
            parse_math=has_formula(label.text),
            transform=IdentityTransform(),
        )
        text.set_figure(self._figure)
        text.draw(renderer)

    def _draw_legend(self, renderer: Any) -> None:
        across, up = self._shift(self._wide), self._legend_at + 5
        offset = ScaledTranslation(across / 72, up / 72, self._figure.dpi_scale_trans)
        Legend(
            self._panel,
            self._handles,
            self._names,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            bbox_transform=self._panel.transAxes + offset,
            ncols=self._columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.3,
            **_SPACING,
        ).draw(renderer)

    def _draw_bar(self, renderer: Any) -> None:
        assert self._heat
        points = self._figure.get_size_inches() * 72
        frame = self._panel.get_position()
        corner = (frame.intervalx.mean(), frame.y1) + np.array(
            [-_BAR[0] / 2, self._bar_at + 4]
        ) / points
        ax = Axes(self._figure, (*corner, *(_BAR / points)))
        low, high = self._heat.get_clim()
        Colorbar(
            ax,
            ScalarMappable(self._heat.norm, self._heat.cmap),
            location="top",
            ticks=[low, (low + high) / 2, high],
            format=TickNames({v: number(v) for v in (low, (low + high) / 2, high)}),
        )
        ax.tick_params(labelsize=SMALLEST * PIXEL, length=2, pad=0)
        ax.draw(renderer)


def _has_legend(ax: Axes) -> bool:
    return any(isinstance(artist, Legend) for artist in (ax.get_legend(), *ax.artists))
