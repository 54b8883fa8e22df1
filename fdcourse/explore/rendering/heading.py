"""The title and verdict above an explorer's panels: as text on the page, and drawn in an image."""

import html
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from fdcourse.explore.rendering.style import DPI, HEADING, PIXEL, SMALLEST
from fdcourse.figures.display import has_formula, spoken
from fdcourse.figures.text_size import measure
from fdlib.plots import INK

Tone = Literal["plain", "good", "warning", "bad"]
TONES = {  # the symbol, and the colour on a light and on a dark page
    "plain": ("", INK, "#EEEEEE"),
    "good": ("✔ ", "#00664A", "#5FD3AE"),
    "warning": ("▲ ", "#8A5300", "#F0B95A"),
    "bad": ("✘ ", "#B03000", "#FF9470"),
}
_SIZE, _LINE, _MARGIN = 16, 20, 12  # in pixels


@lru_cache(maxsize=1024)
def _ems(text: str, weight: str) -> float:
    return measure(text, FontProperties(size=1, weight=weight))[0]


@dataclass
class Heading:
    """With `literal`, dollar signs mark no formula."""

    title: str = ""
    verdict: str = ""
    tone: Tone = "plain"
    literal: bool = False

    @property
    def typeset(self) -> bool:
        """Whether there is a formula, which matplotlib has to draw."""
        return self._is_math(self.title) or self._is_math(self.verdict)

    def _is_math(self, text: str) -> bool:
        return not self.literal and has_formula(text)

    def words(self) -> list[str]:
        return [spoken(t) if self._is_math(t) else t for t in (self.title, self.verdict)]

    def html(self) -> str:
        """The verdict keeps room for two lines, so that the panels stay still."""
        symbol, light, dark = TONES[self.tone]
        title, verdict = (  # no line breaks at an equals sign
            html.escape(text).replace(" = ", "&nbsp;=&nbsp;") for text in (self.title, self.verdict)
        )
        line = "font-size:1.1em;line-height:1.3;padding:0 .7em;overflow-wrap:anywhere"
        return (
            f'<div class="fdlib-title" style="{line}"><b>{title}</b></div>'
            f'<div class="fdlib-verdict" style="{line};min-height:2.6em;'
            f'color:light-dark({light},{dark})">{symbol}{verdict}</div>'
        )

    def lines(self, room: float) -> list[tuple[str, float, str, str]]:
        """The text, size, weight and colour of each line, for a width of `room` pixels."""
        symbol, color, _ = TONES[self.tone]
        size = max(SMALLEST, min(_SIZE, room / (self._width(self.title, 1, "bold") or 1) - 0.01))
        title = self._wrap(self.title, size, "bold", room) or [""]
        verdict = self._wrap(symbol + self.verdict, _SIZE, "normal", room)
        return [
            *((line, size, "bold", INK) for line in title),
            *((line, _SIZE, "normal", color) for line in verdict),
        ]

    def _width(self, text: str, size: float, weight: str) -> float:
        plain = spoken(text) if self._is_math(text) else text
        return size * _ems(" ".join(plain.split()), weight)

    def _wrap(self, text: str, size: float, weight: str, room: float) -> list[str]:
        """Lines of at most `room` pixels, never broken in a formula or at an equals sign."""
        formula = r"\$[^$]*\$|" if self._is_math(text) else ""
        words = re.findall(rf"(?:{formula} = |\S)+", text)
        if self._width(text, size, weight) <= room:
            return [" ".join(words)] if words else []
        lines: list[str] = []
        space = self._width("| |", size, weight) - self._width("||", size, weight)
        left = 0.0
        for word in words:
            wide = self._width(word, size, weight)
            if space + wide <= left:
                lines[-1], left = f"{lines[-1]} {word}", left - space - wide
            else:
                lines.append(word)
                left = room - wide
        return lines


class Banner(Artist):
    """A heading drawn over a figure's top edge. `height`, in pixels, grows for a long one."""

    def __init__(self, heading: Heading, figure: Figure) -> None:
        super().__init__()
        width, base = figure.get_size_inches() * DPI
        lines = heading.lines(width - 2 * _MARGIN)
        self.height = HEADING + _LINE * max(0, len(lines) - 3)
        self._parts: list[Artist] = [Rectangle((0, 1), 1, self.height / base, color="w", lw=0)]
        for k, (line, size, weight, color) in enumerate(lines, 1):
            text = Text(_MARGIN / width, 1 + (self.height - _LINE * k) / base, line, color=color)
            text.set_fontsize(size * PIXEL)
            text.set_fontweight(weight)
            text.set_parse_math(heading.typeset and has_formula(line))
            self._parts.append(text)
        for part in self._parts:
            part.set_figure(figure)
            part.set_transform(figure.transFigure)

    def draw(self, renderer: Any) -> None:
        for part in self._parts:
            part.draw(renderer)
