"""Recognise the factor by which something is wrong, and put it into words."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from fdcourse.exercises.exercise import Case
from fdlib._support.checks import Array


class Factor(NamedTuple):
    """`words` follows the name of what is wrong. The lower the `rank`, the simpler the factor."""

    kind: str
    words: str
    rank: int


def ratio(got: Array, wanted: Array, slack: float | Array) -> float | None:
    """The c with got = c wanted, to within the slack. It is NaN if both are zero."""
    if (np.abs(wanted) <= slack).all():
        return np.nan if (np.abs(got) <= slack).all() else None
    c = float(np.vdot(got, wanted) / np.vdot(wanted, wanted))
    return c if (np.abs(got - c * wanted) <= slack * max(1, abs(c))).all() else None


def constant(c: float) -> Factor:
    """The words for a factor that is the same on every case."""
    if abs(c) < 1e-9:
        return Factor("missing", "is zero", 0)
    if abs(c + 1) < 1e-6:
        return Factor("sign", "has the wrong sign", 0)
    times = max(abs(c), 1 / abs(c))
    size = "large" if abs(c) > 1 else "small"
    figures = 6 if times > 1.0001 else 10  # a rounded constant must not be "1 times too small"
    words = f"is {times:.{figures}g} times too {size}"
    if c < 0:
        words += " and has the wrong sign"
    is_simple = abs(times - Fraction(times).limit_denominator(4)) < 1e-6 * times
    return Factor("factor", words, 1 if is_simple else 3)


def name(ratios: Sequence[Any], cases: Sequence[Case]) -> Factor | None:
    """A constant, or a product of the arguments, that equals the ratio of every case."""
    if any(c is None for c in ratios):
        return None
    known = [(c, case) for c, case in zip(ratios, cases) if not np.isnan(c)]
    c = np.array([c for c, _ in known])
    if not len(c):
        return None
    if np.allclose(c, c[0], rtol=1e-6, atol=1e-9):
        return constant(c[0])
    numbers = [n for n, value in cases[0].items() if isinstance(value, int | float)]
    columns = {n: np.array([case[n] for _, case in known], float) for n in numbers}
    for size in range(1, min(len(c), 3)):  # fewer arguments than there are ratios
        for names in combinations(numbers, size):
            for powers in product((1, -1, 2, -2), repeat=size):
                rest = c / np.prod([columns[n] ** p for n, p in zip(names, powers)], axis=0)
                for number in (1, -1, 2, 0.5) if len(c) > 2 else (1,):
                    if np.allclose(rest, number, rtol=1e-6, atol=0):
                        return Factor("factor", _product(dict(zip(names, powers)), number), 2)
    return None


def _product(powers: dict[str, int], number: float) -> str:
    above = [f"{n}²" if p == 2 else n for n, p in powers.items() if p > 0]
    below = [f"{n}²" if p == -2 else n for n, p in powers.items() if p < 0]
    if number == 2:
        above.insert(0, "2")
    elif number == 0.5:
        below.insert(0, "2")
    text = " ".join(above) or "1"
    if below:
        text += f"/({' '.join(below)})" if len(below) > 1 else f"/{below[0]}"
    sign = "-" if number < 0 else ""
    return f"is {sign}{text} times what it should be"
