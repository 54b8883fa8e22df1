"""Reuse of the SVG of whatever a move leaves as it was: ticks, legends and lettering.

Drawing those is most of the cost of a matplotlib figure. A part is reused only under a digest of
all the state that it is drawn from. Whatever a lecturer changes therefore changes the digest, and
what has no digest, such as a formatter with a function of their own, is drawn afresh.
"""

import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from types import BuiltinFunctionType, FunctionType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import CallbackRegistry
from matplotlib.figure import Figure, FigureBase
from matplotlib.patches import Patch
from matplotlib.text import Annotation
from matplotlib.transforms import TransformNode

from fdcourse.figures import svg_backend

Draw = Callable[[Any], object]
Omitted = tuple[tuple[Any, str], ...]  # a class, and the names of some of its attributes
_MOST_PARTS = 600
_TRUSTED = {
    "builtins",
    "collections",
    "copyreg",
    "fdcourse",
    "fdlib",
    "functools",
    "matplotlib",
    "numpy",
}

# These list what to leave OUT of a digest, so that anything unforeseen costs time and nothing else.
_NOT_OF_AN_AXIS: Omitted = (
    ((Axis, Patch), "draw"),
    (
        Axes,
        "draw _children containers child_axes legend_ _current_image _mouseover_set dataLim "
        "ignore_existing_data_limits _get_lines _get_patches_for_fill title _left_title "
        "_right_title labels heat",
    ),
    (
        FigureBase,
        "_axstack _localaxes artists lines patches texts images legends subfigs patch canvas "
        "_suptitle _supxlabel _supylabel",
    ),
)
NOT_OF_A_STYLE: Omitted = (
    (
        Artist,
        "_axes figure _parent_figure _transform clipbox _clippath _remove_method "
        "_xorig _yorig _x _y _xy _x_filled _path _transformed_path",
    ),
)


@cache
def _reducer(kind: type, omitted: Omitted) -> Callable[[Any], Any]:
    """How to pickle an object of this kind for a digest, which is never unpickled."""

    def vouch(code: Any) -> Any:
        if (code.__module__ or "").partition(".")[0] not in _TRUSTED:
            raise pickle.PicklingError("Foreign code can read state that no digest sees.")
        return NotImplemented

    if issubclass(kind, (type, FunctionType, BuiltinFunctionType)):
        return lambda code: vouch(code) if code.__module__ else NotImplemented
    vouch(kind)
    if kind is np.ndarray:
        return lambda a: (tuple, (a.tolist() if a.dtype == object else a.tobytes(), a.shape))
    if kind is CallbackRegistry:
        return lambda _: (kind, ())
    keys = {key for base, names in omitted if issubclass(kind, base) for key in names.split()}
    if issubclass(kind, TransformNode):
        keys = {"_parents"}  # those who use it
    if keys:
        return lambda item: (kind, (), {k: v for k, v in vars(item).items() if k not in keys})
    if issubclass(kind, Artist):
        return lambda item: (kind, (), vars(item))
    return lambda _: NotImplemented


def digest(state: object, omitted: Omitted = ()) -> bytes | None:
    """A fingerprint of all that can be reached from `state`, or None if some of it is hidden."""

    class Pickler(pickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            kind: Any = type(item)
            return _reducer(kind, omitted)(item)

    out = io.BytesIO()
    try:
        Pickler(out).dump(state)
    except Exception:  # pickle has no single error for what it cannot take
        return None
    return hashlib.sha256(out.getvalue()).digest()


class Word(NamedTuple):
    """A line of text that was drawn, and its box in points from the bottom left."""

    text: str
    x0: float
    y0: float
    x1: float
    y1: float


class SvgCache(OrderedDict[Hashable, tuple[str, list[Word]]]):
    """The SVG and the words of the parts that one explorer drew last."""


class Sheet(svg_backend.Renderer):
    """A renderer that reuses `parts`, if given, and notes where text has gone."""

    def __init__(self, figure: Figure, parts: SvgCache | None) -> None:
        super().__init__(figure)
        self.parts = parts
        self.words: list[Word] = []

    def reuse(self, key: Hashable, draw: Draw) -> None:
        if self.parts is None or key is None:
            parts = SvgCache()  # drawn apart all the same, so that the SVG is the same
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
            width, height, descent = svg_backend.measure(s, prop, ismath)
            start, turn = complex(x, self.height - y), 1j ** (angle / 90)
            corners = [
                start + turn * complex(u, v - descent) for u in (0, width) for v in (0, height)
            ]
            xs, ys = [z.real for z in corners], [z.imag for z in corners]
            self.words.append(Word(s, min(xs), min(ys), max(xs), max(ys)))


def reuse(renderer: Any, key: Hashable, draw: Draw) -> None:
    """Do `draw(renderer)`, or paste what it gave before. `key` is all that it depends on."""
    if hasattr(renderer, "reuse"):
        renderer.reuse(key, draw)
    else:
        draw(renderer)


def _axes_digest(ax: Axes) -> bytes | None:
    # Drawing an axis also places its labels, and an annotation may be tied to one of them.
    for note in ax.texts:
        if isinstance(note, Annotation) and {type(note.xycoords), type(note.anncoords)} != {str}:
            return None
    # The data are left out, but a locator may look at their range.
    kinds = ax.xaxis.major, ax.xaxis.minor, ax.yaxis.major, ax.yaxis.minor
    return digest((ax, [kind.locator() for kind in kinds if kind.locator]), _NOT_OF_AN_AXIS)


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

    matplotlib draws it all in its own order. Only frames, with their ticks, are ever pasted.
    """
    sheet = Sheet(figure, parts)
    words: dict[Axes | None, list[Word]] = {}

    axes = figure.axes

    def draw_axes(index: int, draw: Draw, renderer: Any) -> None:
        ax = axes[index]
        state = cache(partial(_axes_digest, ax))  # taken once the limits and aspect have settled

        def draw_part(number: int, draw: Draw, renderer: Any) -> None:
            key = state() if parts is not None and ax.name == "rectilinear" else None
            reuse(renderer, key and (key, number), draw)

        others, sheet.words = sheet.words, words.setdefault(ax, [])
        with _drawing([ax.xaxis, ax.yaxis, ax.patch, *ax.spines.values()], draw_part):
            draw(renderer)
        sheet.words = others

    with svg_backend.crowds_as_pixels(figure), _drawing(axes, draw_axes):
        elements = sheet.run(figure.draw)
    return elements, {**words, None: sheet.words}
