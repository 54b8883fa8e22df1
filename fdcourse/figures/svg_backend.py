"""matplotlib's SVG, made small enough to send on every move of a slider and to store in a lesson.

Plain text in the default font stays text, with similar fonts named for a machine that lacks it.
Formulae, rare symbols and other fonts become outlines, which look the same everywhere.

This module uses private parts of matplotlib. Import and use it only through `fast_or_stock`.
"""

import io
import re
from collections.abc import Callable
from typing import Any

from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont

from fdcourse.figures.stock_svg import NO_METADATA, RASTER_DPI, crowds_as_pixels
from fdcourse.figures.svg_markup import condense, document, trim
from fdcourse.figures.text_size import is_default_font, measure, typesetter

_RARE = re.compile(r"(?![←↑→↓↔∂∑−√∞∫≈≠≤≥▲▼○●])[\u2190-\u26ff‴]")  # symbols that many fonts lack


class Renderer(RendererSVG):
    """Draws artists of a figure at 72 dots an inch, and gives their SVG elements for `document`."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._out = io.StringIO()
        self._pieces: list[str] = []
        width, height = figure.get_size_inches() * 72
        super().__init__(width, height, self._out, image_dpi=RASTER_DPI, metadata=NO_METADATA)
        self._text2path = typesetter()
        self._take()  # discard the opening <svg> tag, since `document` writes its own

    def run(self, draw: Callable[[Any], object], **options: Any) -> str:
        """The elements that `draw(renderer)` makes, with all the definitions that they need."""
        width, height = self.figure.get_size_inches()
        draw(MixedModeRenderer(self.figure, width, height, RASTER_DPI, self, **options))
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
        """Write no groups. They only name the parts, and would take a third of the bytes."""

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
        """Choose between text and outlines. All text comes here unless svg.fonttype is "none"."""
        base: Any = super()
        text, prop, ismath = args[3], args[4], args[6]
        outlined = ismath or _RARE.search(text) or not is_default_font(findfont(prop))
        (base._draw_text_as_path if outlined else base._draw_text_as_text)(*args)


class FigureCanvas(FigureCanvasSVG):
    """What `savefig` uses when it is given this module as its backend."""

    def print_svg(self, filename: Any, *, bbox_inches_restore: Any = None, **_: Any) -> None:
        figure = self.figure
        dpi, figure.dpi = figure.dpi, 72  # savefig restores the dpi afterwards
        width, height = figure.get_size_inches() * 72
        with crowds_as_pixels(figure):
            elements = Renderer(figure).run(figure.draw, bbox_inches_restore=bbox_inches_restore)
        filename.write(document(condense(elements), width, height, dpi))
