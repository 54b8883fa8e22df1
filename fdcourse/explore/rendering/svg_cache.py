"""Reuse of the SVG of whatever a move leaves as it was: ticks, legends and lettering.

Drawing those is most of the cost of a matplotlib figure. A part is reused only under a digest of
all the state that it is drawn from. Whatever a lecturer changes therefore changes the digest, and
what has no digest, such as a formatter with a function of their own, is drawn afresh.
"""

import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cache
from types import BuiltinFunctionType, FunctionType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import CallbackRegistry
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch
from matplotlib.text import Annotation
from matplotlib.transforms import TransformNode

Draw = Callable[[Any], object]
Omitted = tuple[tuple[Any, str], ...]  # a class, and the names of some of its attributes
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

# These list the attributes to leave OUT of a digest. If matplotlib adds or renames an attribute,
# it is included: parts are then reused less often, but a part that has changed is never reused.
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

    def require_trusted(code: Any) -> Any:
        if (code.__module__ or "").partition(".")[0] not in _TRUSTED:
            raise pickle.PicklingError("Foreign code can read state that no digest sees.")
        return NotImplemented

    if issubclass(kind, (type, FunctionType, BuiltinFunctionType)):
        return lambda code: require_trusted(code) if code.__module__ else NotImplemented
    require_trusted(kind)
    if kind is np.ndarray:
        return lambda a: (tuple, (a.tolist() if a.dtype == object else a.tobytes(), a.shape))
    if kind is CallbackRegistry:
        return lambda _: (kind, ())
    keys = {key for base, names in omitted if issubclass(kind, base) for key in names.split()}
    if issubclass(kind, TransformNode):
        keys = {"_parents"}  # the transforms that depend on this one
    if keys:
        return lambda item: (kind, (), {k: v for k, v in vars(item).items() if k not in keys})
    if issubclass(kind, Artist):
        return lambda item: (kind, (), vars(item))
    return lambda _: NotImplemented


def digest(state: object, omitted: Omitted = ()) -> bytes | None:
    """A hash of `state` and all that it refers to, or None if that cannot be pickled safely."""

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


def reuse(renderer: Any, key: Hashable, draw: Draw) -> None:
    """Do `draw(renderer)`, or paste what it gave before. `key` is all that it depends on."""
    if hasattr(renderer, "reuse"):
        renderer.reuse(key, draw)
    else:
        draw(renderer)


def axes_digest(ax: Axes) -> bytes | None:
    """A digest of the state that the frame and ticks are drawn from."""
    # Drawing an axis also places its labels, and an annotation may be tied to one of them.
    for note in ax.texts:
        if isinstance(note, Annotation) and {type(note.xycoords), type(note.anncoords)} != {str}:
            return None
    # The data are left out, but a locator may look at their range.
    kinds = ax.xaxis.major, ax.xaxis.minor, ax.yaxis.major, ax.yaxis.minor
    return digest((ax, [kind.locator() for kind in kinds if kind.locator]), _NOT_OF_AN_AXIS)
