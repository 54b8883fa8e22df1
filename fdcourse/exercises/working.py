"""Repeat a calculation with one or two slips, to see if that gives the student's answer."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from fdlib._support.checks import Array

Slips = dict[str, Callable[[Any], Any]]
ORDER = "the order"
_LEFT_OUT: Slips = {"{} is left out": lambda v: v**0}
_SIGN: Slips = {"{} has the wrong sign": lambda v: -v}
_DOUBLED: Slips = {"{} is doubled": lambda v: 2 * v}


def _always(value: Any) -> Callable[[Any], Any]:
    return lambda _: value


class Slip(NamedTuple):
    """One thing done wrongly to one named quantity."""

    name: str
    words: str
    change: Callable[[Any], Any]
    is_rare: bool


class Working:
    """Names the quantities of a calculation, and gives the role of each: factor, term and so on.

    Each method returns its value, unless this run is to make a slip with it.
    """

    def __init__(self, *made: Slip) -> None:
        self._made = made
        self.slips: dict[str, Slip] = {}
        self.steps: dict[str, Any] = {}

    def _note(self, name: str, value: Any, common: Slips, rare: Slips | None = None) -> Any:
        for text, change in (common | (rare or {})).items():
            slip = self.slips[text.format(name)] = Slip(
                name, text.format(name), change, text not in common
            )
            if any(slip.words == made.words for made in self._made):
                value = change(value)
        return value

    def factor(self, name: str, value: Any) -> Any:
        """A quantity that multiplies or divides."""
        upside_down: Slips = {"{} is on the wrong side of a fraction": lambda v: 1 / v}
        return self._note(name, value, _LEFT_OUT | upside_down, {"{} is squared": lambda v: v**2})

    def datum(self, name: str, value: float) -> Any:
        """A factor that the question gives, whose power of ten can be misread."""
        tens: Slips = {
            f"{{}} is read as {value * c:.6g}": lambda v, c=c: v * c  # type: ignore[misc]
            for c in (10, 0.1, 1000, 0.001)
        }
        return self.factor(name, self._note(name, value, {}, tens))

    def number(self, name: str, value: Any) -> Any:
        """A pure number in a formula, such as the 2 in 1 + 2ν."""
        return self._note(name, value, _LEFT_OUT, _DOUBLED | _SIGN)

    def term(self, name: str, value: Any) -> Any:
        """A quantity that is added or subtracted."""
        common = {"{} is left out": lambda v: 0 * v} | _SIGN
        return self._note(name, value, common, _DOUBLED | {"{} is halved": lambda v: v / 2})

    def count(self, name: str, value: float) -> Any:
        """A whole number that is often wrong by one."""
        slips: Slips = {"{} is one too many": lambda v: v + 1, "{} is one too few": lambda v: v - 1}
        return self._note(name, value, slips)

    def power(self, name: str, base: Any, power: float) -> Any:
        """A quantity raised to a power."""
        others = {1, 2, 3} | {power - 1} if power >= 1 else {1, 1 / 2, 1 / 3, 1 / 4}
        slips = {f"{{}} is taken as {p:.2g}": _always(p) for p in sorted(others - {power})}
        if power < 1:  # base**1/3 is not a cube root
            slips["{} is typed without brackets"] = _always(np.log(base * power) / np.log(base))
        return base ** self._note(f"the power of {name}", power, slips)

    def choice(self, name: str, value: Any, others: dict[str, Any]) -> Any:
        """A quantity that is easily confused with others, given by name."""
        slips = {f"{other} is used for {{}}": _always(v) for other, v in others.items()}
        return self._note(name, value, slips)

    def order(self, values: Array) -> Array:
        """The numbers that are handed in."""
        return self._note(ORDER, values, {"{} is reversed": np.flip})

    def step(self, name: str, value: Any) -> Any:
        """An intermediate result, which a student might give as the answer by mistake."""
        self.steps[name] = value
        return value


def outcomes(working: Callable[[Working], Any], size: int) -> Iterator[tuple[list[Slip], Array]]:
    """Each set of `size` slips, and the result of the calculation with those slips."""

    def calculate(w: Working) -> Array:
        result = np.ravel(working(w))
        return w.order(result) if len(result) > 1 else result

    calculate(right := Working())
    for made in combinations(right.slips.values(), size):
        if len({slip.name for slip in made}) == size:
            try:
                result = calculate(Working(*made))
            except (ArithmeticError, ValueError):
                continue
            if np.isrealobj(result):
                yield list(made), result
