"""The size of a line of text, measured without drawing it."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.textpath import TextToPath

_OF_TEXT = [key for key in rcParams if key.startswith(("font.", "mathtext.", "text."))]


@lru_cache(maxsize=4)
def _typesetter_for(settings: str) -> TextToPath:
    return TextToPath()


def typesetter() -> TextToPath:
    """One typesetter for each choice of text settings, since it caches the formulae it parses."""
    return _typesetter_for(repr([rcParams[key] for key in _OF_TEXT]))


@lru_cache(maxsize=4096)
def _letter(font: str, letter: str) -> tuple[float, float, float]:
    """The advance, ascent and descent of a letter, as shares of the font size."""
    prop = FontProperties(fname=font, size=1)
    (wide, _, _), (bars, _, _), (_, height, descent) = (
        typesetter().get_text_width_height_descent(text, prop, False)
        for text in (f"|{letter}|", "||", letter)
    )
    return wide - bars, height - descent, descent


@lru_cache(maxsize=1024)
def _line(font: str, text: str) -> tuple[float, float, float]:
    advances, ascents, descents = zip(*(_letter(font, letter) for letter in text))
    return sum(advances), max(ascents) + max(descents), max(descents)


@lru_cache(maxsize=64)
def is_default_font(font: str) -> bool:
    """Whether a font file belongs to matplotlib's default family."""
    return Path(font).stem.partition("-")[0] == "DejaVuSans"


def measure(text: str, prop: FontProperties, ismath: Any = False) -> tuple[float, float, float]:
    """The width, height and descent of one line, in points.

    Plain text in the default font is measured by adding up its letters, which is much quicker.
    That is accurate enough, because the browser lays out such text itself.
    """
    font, size = findfont(prop), prop.get_size_in_points()
    if ismath or not text or not is_default_font(font):
        return typesetter().get_text_width_height_descent(text, prop, ismath)
    width, height, descent = _line(font, text)
    return size * width, size * height, size * descent
