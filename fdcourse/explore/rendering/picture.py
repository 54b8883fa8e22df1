"""An explorer's picture: a title, a verdict and a row of panels, drawn by matplotlib.

Every move gets a new picture with a new figure, so nothing can leak from one to the next. pyplot
never sees it.
"""

import io
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, NamedTuple

from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator
from matplotlib.transforms import Bbox

from fdcourse.explore.rendering import layout, style
from fdcourse.explore.rendering.heading import TONES, Banner, Heading, Tone
from fdcourse.explore.rendering.legends import Legends
from fdcourse.explore.rendering.panel import BookNumbers, Panel, TickNames
from fdcourse.explore.rendering.style import DPI, HEADING, HEIGHT, PIXEL, WIDTH
from fdcourse.explore.rendering.svg_cache import SvgCache
from fdcourse.figures import stock_svg, svg_markup
from fdcourse.figures.display import describe, spoken

__all__ = ["Frame", "Picture", "Tone"]

Ticks = Iterable[float] | Mapping[float, str] | None
Limits = tuple[float, float] | None
_BODY = HEIGHT - HEADING
_LEFT, _RIGHT, _TOP, _BOTTOM, _BARE = 74, 22, 52, 50, 12  # the pixels round a frame


class Frame(NamedTuple):
    """A finished picture."""

    title: str
    verdict: str
    tone: Tone
    text: str  # all its words, for alt text
    svg: str
    panels: str  # the SVG without the title and verdict
    html: str
    clipped: list[str]


def _new_figure() -> Figure:
    figure = Figure((WIDTH / DPI, _BODY / DPI), dpi=72)
    figure.set_layout_engine("none")
    return figure


def _new_panel(figure: Figure) -> Panel:
    ax = Panel(figure, (0, 0, 1, 1))
    ax.set_title("")
    ax.spines[:].set_visible(True)
    ax.tick_params(labelsize=14 * PIXEL)
    for axis in (ax.xaxis, ax.yaxis):
        locator: Any = axis.get_major_locator()
        locator.set_params(nbins=6, steps=[1, 2, 5, 10])
        axis.set_major_formatter(BookNumbers())
        axis.isDefault_majfmt = True  # so that dates and categories can replace the formatter
        # The ticks are half of the objects to unpickle. Drop them if the class can remake them.
        for ticks in ("majorTicks", "minorTicks"):
            if hasattr(getattr(type(axis), ticks, None), "__get__"):
                vars(axis).pop(ticks, None)
    return ax


@cache
def _blank(panels: int) -> bytes:
    """A figure with panels to add to it. To unpickle them is much quicker than to make them."""
    figure = _new_figure()
    return pickle.dumps((figure, [_new_panel(figure) for _ in range(panels)]))


def _set_ticks(axis: Axis, ticks: Ticks, limits: Limits) -> None:
    if ticks is not None:
        axis.set_major_locator(FixedLocator(list(ticks)))
        axis.set_major_formatter(TickNames(ticks if isinstance(ticks, Mapping) else {}))
    decades = limits is not None and None not in limits and max(limits) > 30 * min(limits)
    if axis.get_scale() == "log" and (ticks is not None or decades):
        axis.set_minor_locator(NullLocator())


class Picture:
    """What an explorer's `draw` function is handed: an empty picture to fill."""

    def __init__(self, heading: Heading | None = None, expected_panels: int = 0) -> None:
        self._heading = heading or Heading()
        self._expected = expected_panels
        self._panels: list[Panel] = []
        self._spare: list[Panel] = []
        self._columns: list[layout.Columns] = []
        self._made: Figure | None = None
        self._settings = style.COURSE

    @property
    def _figure(self) -> Figure:
        """Made on first use, so that it follows any settings that `draw` begins by changing."""
        if self._made is None:
            if style.unchanged():
                self._made, self._spare = pickle.loads(_blank(self._expected))
            else:
                self._made = _new_figure()
            FigureCanvasAgg(self._made)
        return self._made

    def title(self, text: str) -> None:
        """State the settings in one line. Left alone, the title lists every control."""
        self._heading.title = str(text)

    def verdict(self, text: str, tone: Tone = "plain") -> None:
        """Say, best in two lines, what the picture shows, as "good", a "warning" or "bad"."""
        if tone not in TONES:
            raise ValueError(f"tone={tone!r} is not one of {', '.join(TONES)}.")
        self._heading.verdict, self._heading.tone = str(text), tone

    def panel(
        self,
        title: str = "",
        *,
        width: float = 0.5,
        xlim: Limits = None,
        ylim: Limits = None,
        xlabel: str = "",
        ylabel: str = "",
        xlog: bool = False,
        ylog: bool = False,
        xticks: Ticks = None,
        yticks: Ticks = None,
        square: bool = False,
        frame: bool = True,
    ) -> Panel:
        """Add the next panel from the left, taking the share `width` of the picture.

        Limits left out follow the data; fixed ones make a change easier to see. Ticks are a
        list of values or a dict of value to text. `square` makes the frame as wide as it is
        high. `frame=False` gives bare space, for a drawing or a table.
        """
        start = round(self._columns[-1][1] * WIDTH) if self._columns else 0
        end = start + int(width * WIDTH)
        if not start + _LEFT + _RIGHT < end <= WIDTH:
            raise ValueError(
                f"A panel of width={width} does not fit. Widths are shares of the picture: "
                "each at least 0.15, and together at most 1."
            )
        left, right, bottom = (_LEFT, _RIGHT, _BOTTOM) if frame else (_BARE,) * 3
        left, right, top = start + left, end - right, _BODY - _TOP
        if square:
            side = min(right - left, top - bottom)
            left += (right - left - side) // 2
            right, bottom = left + side, top - side

        figure = self._figure
        ax = self._spare.pop() if self._spare and style.unchanged() else _new_panel(figure)
        figure.add_axes(ax)
        ax.set_position(Bbox.from_extents(left / WIDTH, bottom / _BODY, right / WIDTH, top / _BODY))
        for axis, set_scale, set_limits, log, limits, ticks, label in (
            (ax.xaxis, ax.set_xscale, ax.set_xlim, xlog, xlim, xticks, xlabel),
            (ax.yaxis, ax.set_yscale, ax.set_ylim, ylog, ylim, yticks, ylabel),
        ):
            if log:
                set_scale("log")
            if limits is not None:
                set_limits(limits)
            _set_ticks(axis, ticks, limits)
            axis.label.set_text(label)
        ax.title.set_text(title)
        if not frame:
            ax.set_axis_off()
        self._panels.append(ax)
        self._columns.append((start / WIDTH, end / WIDTH))
        return ax

    def _finish(self, parts: SvgCache | None) -> Frame:
        """Draw the picture as SVG, reusing the `parts` of earlier ones that have not changed."""
        figure, heading = self._figure, self._heading
        figure.set_dpi(72)
        if not (usual := style.unchanged()):
            self._settings = style.settings()
        self._legends = [
            Legends(ax, figure, at)
            for ax, at in zip(self._panels, self._columns)
            if ax in figure.axes
        ]
        with nullcontext() if usual else style.using(style.COURSE):
            self._banner = Banner(heading, figure)
        content = stock_svg.fast_or_stock(lambda: self._fast_svg(parts, usual), self._stock_svg)
        clipped = layout.clipped(figure, self._columns, self._words)
        width, height = figure.bbox.size
        whole = svg_markup.document(content, width, height, DPI, above=self._banner.height * PIXEL)
        panels = svg_markup.document(content, width, height, DPI)
        title, verdict = heading.words()
        text = describe(figure.axes, title, verdict, spoken(figure.get_suptitle()))
        looks = 'style="display:block;width:100%;height:auto"'
        if heading.typeset:
            inner = svg_markup.img(whole, text, looks)
        else:
            inner = heading.html() + svg_markup.img(panels, text, looks)
        # --fd-px is a pixel that grows with a slide. The height limit keeps the controls in view.
        page = (
            '<div class="fdlib-picture mathjax_ignore tex2jax_ignore" '
            f'style="max-width:max(135vh,{WIDTH} * var(--fd-px,1px))">{inner}</div>'
        )
        return Frame(title, verdict, heading.tone, text, whole, panels, page, clipped)

    def _lay_out(self, draw: Callable[[], tuple[str, layout.Words]]) -> str:
        """Draw, and make room for any text that sticks out, in at most three rounds."""
        for last in (False, False, True):
            for each in self._legends:
                each.place_titles()
            elements, self._words = draw()
            if last or not layout.make_room(self._figure, self._columns, self._words):
                break
        return elements

    def _fast_svg(self, parts: SvgCache | None, usual: bool) -> str:
        """The cached `parts` are valid only if matplotlib's settings are the `usual` ones."""
        # Imported here, so that a failure to import also leads to `_stock_svg`.
        from fdcourse.explore.rendering.svg_sheet import Sheet, draw_figure

        elements = self._lay_out(lambda: draw_figure(self._figure, parts if usual else None))
        with nullcontext() if usual else style.using(style.COURSE):
            elements += Sheet(self._figure, None).run(self._banner.draw)
        return svg_markup.condense(elements)

    def _stock_svg(self) -> str:
        self._figure.set_dpi(72)  # the fast renderer may have failed while it had changed this
        self._lay_out(lambda: ("", layout.measured(self._figure)))
        with self._with_banner():
            return stock_svg.save(self._figure)[0]

    @contextmanager
    def _with_banner(self) -> Iterator[None]:
        self._figure.artists.append(self._banner)
        try:
            yield
        finally:
            self._figure.artists.pop()

    def _png(self, scale: int = 1) -> bytes:
        """The finished picture, drawn in full by Agg with `scale` pixels for each of its own."""
        figure, out = self._figure, io.BytesIO()
        width, height = figure.get_size_inches()
        box = Bbox.from_extents(0, 0, width + 1e-9, height + self._banner.height / DPI + 1e-9)
        with self._with_banner(), style.using(self._settings):
            figure.savefig(
                out, format="png", dpi=DPI * scale, bbox_inches=box, metadata={"Software": None}
            )
        return out.getvalue()
