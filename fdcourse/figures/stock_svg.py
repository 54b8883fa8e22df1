"""SVG from matplotlib's own `savefig`, which is used whenever our faster renderer fails.

This module uses only matplotlib's public interface. The faster renderer uses private parts too.
"""

import io
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fdcourse.figures.svg_markup import CSS

T = TypeVar("T")
RASTER_DPI = 180  # for the parts that matplotlib turns into pixels, such as a colour bar
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_MOST_ELEMENTS = 1500  # an artist with more SVG elements than this is drawn as pixels
_ROOT = re.compile(r'<svg[^>]*viewBox="0 0 (\S+) ([^"]+)"[^>]*>(.*)</svg>', re.S)


def fast_or_stock(fast: Callable[[], T], stock: Callable[[], T]) -> T:
    """The result of `fast()`, or of `stock()` if that raises an error.

    A fault in the figure itself, such as a bad formula, makes both fail. The caller then gets
    the error of `stock()`, which is the one that matplotlib alone would give.
    """
    try:
        return fast()
    except Exception:
        logging.getLogger(__name__).debug("The fast renderer failed.", exc_info=True)
    result = stock()
    _say_once()
    return result


@cache
def _say_once() -> None:
    logging.getLogger(__name__).warning(
        f"fdlib's fast drawing failed with matplotlib {mpl.__version__}, so matplotlib's own is "
        "used. The pictures are right, but sliders respond more slowly."
    )


def save(figure: Figure, **options: Any) -> tuple[str, float, float]:
    """The figure's content for `svg_markup.document`, and its width and height in points."""
    out = io.StringIO()
    settings: Any = {"savefig.bbox": None, "svg.fonttype": "path", "svg.image_inline": True}
    with mpl.rc_context(settings), crowds_as_pixels(figure):
        figure.savefig(out, format="svg", dpi=RASTER_DPI, metadata=NO_METADATA, **options)
    width, height, elements = _ROOT.findall(out.getvalue())[0]
    return f"<style>{CSS}</style>{elements}", float(width), float(height)


def _elements(artist: Line2D | Collection) -> float:
    """An estimate of the size of the artist's SVG, as a number of elements."""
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
    # matplotlib warns about an artist that it cannot rasterise, and then draws it as usual.
    with warnings.catch_warnings(action="ignore") if crowds else nullcontext():
        for artist in crowds:
            artist.set_rasterized(True)
    try:
        yield
    finally:
        for artist in crowds:
            artist.set_rasterized(False)
