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
# `_get` and `_set` skip slow checks. Despite their names, matplotlib documents them as stable.
_live: Any = mpl.rcParams
_lock = threading.RLock()  # matplotlib has one set of settings for all threads


def settings(source: Any = _live) -> Settings:
    """A copy of matplotlib's settings, without the backend: to ask for that would load pyplot."""
    values = {key: source._get(key) for key in source if key not in ("backend", "interactive")}
    return _copied(values)


def _copied(values: Settings) -> Settings:
    return {key: value.copy() if type(value) is list else value for key, value in values.items()}


def _write(values: Settings) -> None:
    for key, value in values.items():
        _live._set(key, value)


# Exactly the style of the lessons. A cell that draws while an explorer is drawing on another
# thread therefore gets the settings that it expects.
COURSE: Settings = {**settings(mpl.rcParamsDefault), **settings(mpl.RcParams(STYLE))}


def unchanged() -> bool:
    """Whether the settings are still those of the course."""
    return {key: _live._get(key) for key in COURSE} == COURSE


@contextmanager
def using(chosen: Settings) -> Iterator[None]:
    """Draw with these settings, whatever the notebook has set, and then undo every change."""
    with _lock, np.errstate(all="ignore"):  # an overflow is often the point of the picture
        saved = {key: _live._get(key) for key in chosen}
        _write(_copied(chosen))
        try:
            yield
        finally:
            _write(saved)
