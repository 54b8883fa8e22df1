"""Seeded cases of realistic size, which an exercise declares with `vary=lambda d: {...}`."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fdlib._support.checks import Array

Case = dict[str, Any]
_SIZES = (9, 4, 6), (22, 8, 5), (41, 9, 12)  # N, rows and columns: odd and even, tall and wide
_FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "exp", "sqrt")}


@dataclass(frozen=True)
class Formula:
    """A function for use in a case, with the text that stands for it when the case is shown."""

    text: str
    function: Callable[..., Any]

    def __call__(self, *args: Any, **named: Any) -> Any:
        return self.function(*args, **named)

    def __repr__(self) -> str:
        return self.text


class Draw:
    """The source of one case's arguments. Numbers are short, so that a student can retype them.

    `N` is a number of intervals for a line, and `rows` and `columns` are the sizes for a plate.
    """

    def __init__(self, seed: str, k: int) -> None:
        # RandomState gives the same numbers in every version of NumPy.
        self._random = np.random.RandomState(zlib.crc32(f"{seed} {k}".encode()))
        self.N, self.rows, self.columns = _SIZES[k % len(_SIZES)]
        self._k, self._signs = k, 0

    def real(self, low: float, high: float) -> float:
        """A number in a range, to three figures."""
        return float(f"{self._random.uniform(low, high):.3g}")

    def signed(self, low: float, high: float) -> float:
        """A number whose size is in a range, and which is negative in one case of three."""
        self._signs += 1
        return self.real(low, high) * (-1 if (self._k + self._signs) % 3 == 0 else 1)

    def pick(self, *choices: Any) -> Any:
        """The first choice in the smallest case, the second in the next, and so on."""
        return choices[self._k % len(choices)]

    def array(self, *shape: int, low: float = -2, high: float = 3) -> Array:
        """An array of numbers in a range, to two decimal places."""
        return self._random.uniform(low, high, shape).round(2)

    def formula(self, text: str) -> Formula:
        """A function such as "x, t: {} * x + sin(t)", with a number from 0.5 to 3 for each {}."""
        text = "lambda " + text.format(*(self.real(0.5, 3) for _ in range(text.count("{}"))))
        return Formula(text, eval(text, dict(_FUNCTIONS)))


def drawn(vary: Callable[[Draw], Case], seed: str, count: int = len(_SIZES)) -> list[Case]:
    """Some cases from an exercise's `vary`. The same seed always gives the same cases."""
    return [vary(Draw(seed, k)) for k in range(count)]
