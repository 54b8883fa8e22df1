"""The size of an explorer's picture, and the matplotlib settings that it is drawn with."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np

from fdlib.plots import STYLE

# In pixels. With three rows of controls, this fits a 1366 x 768 window.
WIDTH, HEIGHT, HEADING = 900, 420, 66
DPI = 90
PIXEL = 72 / DPI  # in points, matplotlib's unit
SMALLEST = 13  # text is shrunk to fit, but not below so many pixels

Settings = dict[str, Any]
_live: Any = mpl.rcParams  # read and written as a plain dict, which skips slow checks
_lock = threading.RLock()  # matplotlib has one set of settings for all threads


def settings(source: Any = _live) -> Settings:
    """A copy of matplotlib's settings, without the backend: to ask for that would load pyplot."""
    return {
        key: value.copy() if type(value) is list else value
        for key, value in dict.items(source)
        if key not in ("backend", "interactive")
    }


# The style of the lessons and nothing more, so a cell that draws during a move sees no change.
COURSE: Settings = {**settings(mpl.rcParamsDefault), **settings(mpl.RcParams(STYLE))}


def unchanged() -> bool:
    """Whether the settings are still those of the course."""
    return COURSE.items() <= dict.items(_live)


@contextmanager
def using(chosen: Settings) -> Iterator[None]:
    """Draw with these settings, whatever the notebook has set, and then undo every change."""
    with _lock, np.errstate(all="ignore"):  # an overflow is often the point of the picture
        saved = {key: dict.__getitem__(_live, key) for key in chosen}
        dict.update(_live, settings(chosen))
        try:
            yield
        finally:
            dict.update(_live, saved)
