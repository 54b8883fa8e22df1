"""The fast way to draw an explorer's figure: as small SVG, reusing the parts in an `SvgCache`.

This module depends on private parts of matplotlib. Import and use it only through `fast_or_stock`.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fdcourse.explore.rendering.svg_cache import Draw, SvgCache, Word, axes_digest, reuse
from fdcourse.figures import stock_svg, svg_backend, text_size

_MOST_PARTS = 600


class Sheet(svg_backend.Renderer):
    """A renderer that reuses `parts`, if given, and records the position of each line of text."""

    def __init__(self, figure: Figure, parts: SvgCache | None) -> None:
        super().__init__(figure)
        self.parts = parts
        self.words: list[Word] = []

    def reuse(self, key: Hashable, draw: Draw) -> None:
        if self.parts is None or key is None:
            parts = SvgCache()  # not kept, but drawn in the same way to give the same SVG
        else:
            parts, key = self.parts, (key, self.width, self.height)
        if key not in parts:
            sheet = Sheet(self.figure, None)
            parts[key] = sheet.run(draw), sheet.words
        parts.move_to_end(key)
        elements, words = parts[key]
        if len(parts) > _MOST_PARTS:
            parts.popitem(last=False)
        self.paste(elements)
        self.words += words

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        if s.strip() and gc.get_clip_rectangle() is None:
            width, height, descent = text_size.measure(s, prop, ismath)
            start, turn = complex(x, self.height - y), 1j ** (angle / 90)
            corners = [
                start + turn * complex(u, v - descent) for u in (0, width) for v in (0, height)
            ]
            xs, ys = [z.real for z in corners], [z.imag for z in corners]
            self.words.append(Word(s, min(xs), min(ys), max(xs), max(ys)))


@contextmanager
def _drawing(
    artists: Sequence[Artist], through: Callable[[int, Draw, Any], None]
) -> Iterator[None]:
    """Have `through(number, draw, renderer)` called in place of each artist's `draw`."""
    for number, artist in enumerate(artists):
        vars(artist)["draw"] = partial(through, number, artist.draw)
    try:
        yield
    finally:
        for artist in artists:
            del vars(artist)["draw"]


def draw_figure(
    figure: Figure, parts: SvgCache | None
) -> tuple[str, dict[Axes | None, list[Word]]]:
    """The SVG elements of a figure, and the words of each Axes, with the figure's own under None.

    matplotlib draws the artists in its usual order. Frames and ticks may come from the cache.
    """
    sheet = Sheet(figure, parts)
    words: dict[Axes | None, list[Word]] = {}

    axes = figure.axes

    def draw_axes(index: int, draw: Draw, renderer: Any) -> None:
        ax = axes[index]
        state = cache(partial(axes_digest, ax))  # taken once the limits and aspect have settled

        def draw_part(number: int, draw: Draw, renderer: Any) -> None:
            key = state() if parts is not None and ax.name == "rectilinear" else None
            reuse(renderer, key and (key, number), draw)

        others, sheet.words = sheet.words, words.setdefault(ax, [])
        with _drawing([ax.xaxis, ax.yaxis, ax.patch, *ax.spines.values()], draw_part):
            draw(renderer)
        sheet.words = others

    with stock_svg.crowds_as_pixels(figure), _drawing(axes, draw_axes):
        elements = sheet.run(figure.draw)
    return elements, {**words, None: sheet.words}
