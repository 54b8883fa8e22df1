"""matplotlib's SVG, made small enough to send on every move of a slider and to store in a lesson.

Plain text in the default font stays text, with similar fonts named for a machine that lacks it.
Formulae, rare symbols and other fonts become outlines, which look the same everywhere.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath

from fdcourse.figures.svg_markup import condense, document, trim

_MOST_ELEMENTS = 1500  # of one artist
_RASTER_DPI = 180  # for the parts that matplotlib turns into pixels, such as a colour bar

_RARE = re.compile(r"(?![←↑→↓↔∂∑−√∞∫≈≠≤≥▲▼○●])[\u2190-\u26ff‴]")  # symbols that many fonts lack

_OF_TEXT = [key for key in rcParams if key.startswith(("font.", "mathtext.", "text."))]


@lru_cache(maxsize=4)
def _typesetter_for(settings: str) -> TextToPath:
    return TextToPath()


def _typesetter() -> TextToPath:
    """It remembers the formulae that it has parsed, so it is shared, but not between settings."""
    return _typesetter_for(repr([rcParams[key] for key in _OF_TEXT]))


@lru_cache(maxsize=4096)
def _letter(font: str, letter: str) -> tuple[float, float, float]:
    """The advance, ascent and descent of a letter, as shares of the font size."""
    prop = FontProperties(fname=font, size=1)
    (wide, _, _), (bars, _, _), (_, height, descent) = (
        _typesetter().get_text_width_height_descent(text, prop, False)
        for text in (f"|{letter}|", "||", letter)
    )
    return wide - bars, height - descent, descent


@lru_cache(maxsize=1024)
def _line(font: str, text: str) -> tuple[float, float, float]:
    advances, ascents, descents = zip(*(_letter(font, letter) for letter in text))
    return sum(advances), max(ascents) + max(descents), max(descents)


@lru_cache(maxsize=64)
def _is_default(font: str) -> bool:
    return Path(font).stem.partition("-")[0] == "DejaVuSans"


def measure(text: str, prop: FontProperties, ismath: Any = False) -> tuple[float, float, float]:
    """The width, height and descent of one line, in points.

    The browser sets what stays text, so a sum over its letters is near enough, and far quicker.
    """
    font, size = findfont(prop), prop.get_size_in_points()
    if ismath or not text or not _is_default(font):
        return _typesetter().get_text_width_height_descent(text, prop, ismath)
    width, height, descent = _line(font, text)
    return size * width, size * height, size * descent


class Renderer(RendererSVG):
    """Draws artists of a figure at 72 dots an inch, and gives their SVG elements for `document`."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._out = io.StringIO()
        self._pieces: list[str] = []
        width, height = figure.get_size_inches() * 72
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        super().__init__(width, height, self._out, image_dpi=_RASTER_DPI, metadata=unsigned)
        self._text2path = _typesetter()
        self._take()  # `document` writes the opening

    def run(self, draw: Callable[[Any], object], **options: Any) -> str:
        """The elements that `draw(renderer)` makes, with all the definitions that they need."""
        width, height = self.figure.get_size_inches()
        draw(MixedModeRenderer(self.figure, width, height, _RASTER_DPI, self, **options))
        self.finalize()
        return "".join([*self._pieces, trim(self._take())]).removesuffix("</svg>")

    def paste(self, elements: str) -> None:
        """Add what another renderer's `run` gave."""
        self._pieces += [trim(self._take()), elements]

    def _take(self) -> str:
        self.writer.flush()
        written = self._out.getvalue()
        self._out.seek(0)
        self._out.truncate()
        return written

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Groups only name the parts, and would be a third of the bytes."""

    def close_group(self, s: str) -> None:
        """See `open_group`."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return measure(s, prop, ismath)

    def _get_style_dict(self, gc: Any, face: Any) -> dict[str, str]:
        base: Any = super()
        style = base._get_style_dict(gc, face)
        if not gc.get_antialiased():  # or seams would show between the cells of a mesh
            style["shape-rendering"] = "crispEdges"
        return style

    def _draw_text_as_path(self, *args: Any) -> None:
        """matplotlib sends all text here, unless its settings ask for text throughout."""
        base: Any = super()
        text, prop, ismath = args[3], args[4], args[6]
        outlined = ismath or _RARE.search(text) or not _is_default(findfont(prop))
        (base._draw_text_as_path if outlined else base._draw_text_as_text)(*args)


def _elements(artist: Line2D | Collection) -> float:
    """About how many SVG elements' worth of bytes the artist needs."""
    if isinstance(artist, Line2D):
        marked = str(artist.get_marker()).strip().lower() not in ("none", "")
        points = np.size(artist.get_xdata())
        return points if marked and artist.get_markevery() is None else points / 10
    if isinstance(artist, QuadMesh):
        return np.size(artist.get_coordinates())
    paths = artist.get_paths()
    return np.size(artist.get_offsets()) / 2 + len(paths) + sum(map(len, paths)) / 10


@contextmanager
def crowds_as_pixels(figure: Figure) -> Iterator[None]:
    """Have matplotlib rasterise a fine mesh or a cloud of points, whose SVG would be megabytes."""
    axes = [ax for outer in figure.axes for ax in (outer, *outer.child_axes)]
    drawn: list[Any] = [artist for ax in axes for artist in (*ax.lines, *ax.collections)]
    crowds = [a for a in drawn if not a.get_rasterized() and _elements(a) > _MOST_ELEMENTS]
    with warnings.catch_warnings(action="ignore") if crowds else nullcontext():  # not all can be
        for artist in crowds:
            artist.set_rasterized(True)
    try:
        yield
    finally:
        for artist in crowds:
            artist.set_rasterized(False)


class FigureCanvas(FigureCanvasSVG):
    """What `savefig` uses when it is given this module as its backend."""

    def print_svg(self, filename: Any, *, bbox_inches_restore: Any = None, **_: Any) -> None:
        figure = self.figure
        dpi, figure.dpi = figure.dpi, 72  # savefig puts it back
        width, height = figure.get_size_inches() * 72
        with crowds_as_pixels(figure):
            elements = Renderer(figure).run(figure.draw, bbox_inches_restore=bbox_inches_restore)
        filename.write(document(condense(elements), width, height, dpi))
