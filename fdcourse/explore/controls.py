"""The sliders and menus of an explorer."""

import difflib
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets as widgets
from traitlets import Bool

from fdcourse.explore.numerals import number
from fdcourse.explore.player import Player

Option = tuple[str, Any]  # what the reader sees, and what `draw` is given


class Control(widgets.ValueWidget):
    """A slider or menu that takes any sensible value from Python, adding a stop for it if need be.

    `admit` turns what was typed into an option, or raises an error that says what is wrong.
    """

    settled = Bool(True)  # False while a stop is added, as ipywidgets briefly selects the first
    admit: Any = None
    options: Any
    parts: tuple[widgets.Widget, ...] = ()  # further widgets, to be closed with this one

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "value" and self.admit and self.settled:
            label, value = self.admit(value)
            if all(value != known for _, known in self.options):
                options = [*self.options, (label, value)]
                if isinstance(self, Slider):
                    options.sort(key=lambda option: option[1])
                self.settled = False
                with self.hold_sync():
                    self.options = options
                    self.value = value
                self.settled = True
        super().__setattr__(name, value)

    @property
    def face(self) -> widgets.Widget:
        """The widget to put on the page."""
        return self.parts[0] if self.parts else self


class Slider(Control, widgets.SelectionSlider):
    """A slider with chosen stops, so that it can be fine in one place and still reach far."""


class Menu(Control, widgets.Dropdown):
    """A drop-down menu."""


def slider(
    label: str,
    stops: Iterable[float],
    value: float | None = None,
    *,
    limits: tuple[float, float] | None = None,
    play: bool = False,
    width: int = 436,
) -> Slider:
    """A slider that moves through `stops` and starts at `value` (the first stop if left out).

    Any number within `limits` (the outermost stops if left out) can be set from Python. If all
    stops are integers, so is the value. `play=True` adds play, pause and rewind buttons.
    `width` is in pixels, label included; a row of controls has 900.
    """
    stops = list(stops)
    if not stops or not all(isinstance(stop, numbers.Real) for stop in stops):
        raise ValueError(f"The slider {label!r} needs a list of numbers, such as range(1, 11).")
    whole = all(isinstance(stop, numbers.Integral) for stop in stops)

    def option(value: float) -> Option:
        value = int(value) if whole else float(f"{float(value):.12g}")  # 3 * 0.1 is the stop 0.3
        return (str(value) if whole else number(value, 5)), value

    options = sorted({option(stop) for stop in stops}, key=lambda option: option[1])
    low, high = limits or (options[0][1], options[-1][1])

    def admit(value: Any) -> Option:
        real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (real and low <= float(f"{float(value):.12g}") <= high):
            raise ValueError(f"{label} = {value!r}: give a number from {low:g} to {high:g}.")
        if whole and value != int(value):
            raise ValueError(f"{label} = {value!r}: give a whole number.")
        return option(value)

    control = Slider(options=options, **_looks(label, pixels(width - 116 if play else width)))
    control.admit = admit
    if value is not None:
        control.value = value
    if play:
        player = Player(control, layout={"width": pixels(100), "margin": pixels(2, 14, 2, 2)})
        control.parts = widgets.HBox([control, player]), player
    return control


def choice(label: str, options: Mapping[Any, str] | Iterable[str], value: Any = None) -> Menu:
    """A menu that starts at `value` (the first option if left out).

    `options` is a list of names, or a dict from the value that `draw` gets to the text shown.
    """
    shown = dict(options) if isinstance(options, Mapping) else {o: str(o) for o in options}
    if not shown:
        raise ValueError(f"The menu {label!r} needs at least one option.")
    spellings = {_plain(name): key for key, text in shown.items() for name in (text, key)}

    def admit(value: Any) -> Option:
        if _plain(value) not in spellings:
            near = difflib.get_close_matches(_plain(value), spellings, 1)
            hint = f" Did you mean {spellings[near[0]]!r}?" if near else ""
            raise ValueError(f"{label} = {value!r}: choose from {list(shown)}.{hint}")
        key = spellings[_plain(value)]
        return shown[key], key

    control = Menu(options=[(text, key) for key, text in shown.items()], **_looks(label, "auto"))
    control.admit = admit
    if value is not None:
        control.value = value
    return control


def pixels(*lengths: int) -> str:
    """CSS for so many pixels, which grow with a slide."""
    return " ".join(f"calc({length} * var(--fd-px, 1px))" for length in lengths)


def _plain(name: Any) -> str:
    """A name without its capitals, spaces and dashes."""
    if isinstance(name, numbers.Real):
        return repr(float(name))
    return "".join(c for c in str(name).casefold() if c not in " _-–—")


def _looks(label: str, width: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "initial"},
        "layout": {"width": width, "max_width": "100%", "margin": pixels(2, 8, 2, 2)},
    }
