"""Making room for text that sticks out: a second y axis, a colour bar, long tick labels.

matplotlib's own layout engines measure every artist, which takes longer than a move may. Here the
text is measured as it is drawn, and the picture is drawn again only if some did not fit.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxTransform

from fdcourse.explore.rendering.svg_cache import Word

Words = dict[Axes | None, list[Word]]
Columns = tuple[float, float]  # a panel's left and right, as shares of the figure
_GAP = 3  # in points, as all lengths here
_CLEARANCE = 7  # round the figure's own text, which may be in a legend's box
_EDGE = 0.15  # the figure's own text takes room from the panels if it is this near an edge


def measured(figure: Figure) -> Words:
    """Boxes round the figure's text, found by matplotlib. An axis or a legend is one box."""
    figure.draw_without_rendering()
    owners: dict[Axes | None, list[Any]] = {None: [*figure.texts, *figure.legends]}
    for ax in figure.axes:
        owners[ax] = [text for text in ax.texts if not text.get_clip_on()]
        owners[ax] += filter(None, [ax.get_legend(), *ax.child_axes])
        if ax.axison:
            owners[ax] += [ax.xaxis, ax.yaxis]
    words: Words = {owner: [] for owner in owners}
    for owner, artists in owners.items():
        for artist in artists:
            if artist.get_visible() and (box := artist.get_tightbbox()) and box.width:
                name = artist.get_text() if isinstance(artist, Text) else type(artist).__name__
                words[owner].append(Word(name, *box.extents))
    return words


def _groups(figure: Figure, columns: list[Columns]) -> list[tuple[list[Axes], Bbox]]:
    """The Axes within each panel's columns, and the room that they and their text may use."""
    width, height = figure.bbox.size
    rooms = [Bbox.from_extents(left * width, 0, right * width, height) for left, right in columns]
    groups = [
        ([ax for ax in figure.axes if room.x0 <= ax.bbox.x0 < ax.bbox.x1 <= room.x1], room)
        for room in rooms
    ]
    return [(axes, room) for axes, room in groups if axes]


def _beside(own: list[Word], figure: Figure) -> Bbox:
    """The part of the figure that its own title, labels and legends leave free."""
    width, height = figure.bbox.size
    x0, y0, x1, y1 = 0.0, 0.0, width, height
    for word in own:
        if word.y0 > (1 - _EDGE) * height:
            y1 = min(y1, word.y0 - _CLEARANCE)
        elif word.y1 < _EDGE * height:
            y0 = max(y0, word.y1 + _CLEARANCE)
        elif word.x1 < _EDGE * width:
            x0 = max(x0, word.x1 + _CLEARANCE)
        elif word.x0 > (1 - _EDGE) * width:
            x1 = min(x1, word.x0 - _CLEARANCE)
    return Bbox.from_extents(x0, y0, x1, y1)


def make_room(figure: Figure, columns: list[Columns], words: Words) -> bool:
    """Shrink each panel whose text sticks out, if that can help. Say whether any has moved."""
    moved, free = False, _beside(words[None], figure)
    for axes, room in _groups(figure, columns):
        frame = Bbox.union([ax.bbox for ax in axes])
        x0, y0, x1, y1 = frame.extents
        low_x, high_x = max(room.x0, free.x0), min(room.x1, free.x1)
        low_y, high_y = free.y0, free.y1
        text = [word for ax in axes for word in words.get(ax, [])]
        # Moving a side inwards helps only the text outside that side. Text that is very far
        # outside belongs to data beyond the limits, and is ignored.
        needs = (
            ([low_x - w.x0 for w in text if w.x1 < x0 + _GAP], frame.width),
            ([low_y - w.y0 for w in text if w.y1 < y0 + _GAP], frame.height),
            ([w.x1 - high_x for w in text if w.x0 > x1 - _GAP], frame.width),
            ([w.y1 - high_y for w in text if w.y0 > y1 - _GAP], frame.height),
        )
        left, bottom, right, top = (
            max((need + _GAP for need in side if 0.5 < need < 0.45 * size), default=0)
            for side, size in needs
        )
        if left or bottom or right or top:
            smaller = Bbox.from_extents(x0 + left, y0 + bottom, x1 - right, y1 - top)
            move = BboxTransform(frame, smaller) + figure.transFigure.inverted()
            for ax, place in [(ax, ax.bbox.transformed(move)) for ax in axes]:
                ax.set_position(place)
            moved = True
    return moved


def clipped(figure: Figure, columns: list[Columns], words: Words) -> list[str]:
    """The text that leaves its panel's room, or the picture."""
    rooms = {ax: room for axes, room in _groups(figure, columns) for ax in axes}
    found = []
    for owner, text in words.items():
        x0, y0, x1, y1 = (rooms.get(owner, figure.bbox) if owner else figure.bbox).padded(1).extents
        found += [w.text for w in text if w.x0 < x0 or w.y0 < y0 or w.x1 > x1 or w.y1 > y1]
    return found
