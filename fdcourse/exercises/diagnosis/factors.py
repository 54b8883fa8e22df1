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
    words = f"is {times:.{figures}g} times too {size}" + " and has the wrong sign" * bool(c < 0)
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
    for size in (1, 2)[: len(c) - 1]:
        for names in combinations(numbers, size):
            for powers in product((1, -1, 2, -2), repeat=size):
                rest = c / np.prod([columns[n] ** p for n, p in zip(names, powers)], axis=0)
                for number in (1, -1, 2, 0.5)[: 4 if len(c) > 2 else 1]:
                    if np.allclose(rest, number, rtol=1e-6, atol=0):
                        return Factor("factor", _product(dict(zip(names, powers)), number), 2)
    return None


def _product(powers: dict[str, int], number: float) -> str:
    above = [n + "²" * (p == 2) for n, p in powers.items() if p > 0]
    below = [n + "²" * (p == -2) for n, p in powers.items() if p < 0]
    above, below = ["2"] * (number == 2) + above, ["2"] * (number == 0.5) + below
    under = f"({' '.join(below)})" if len(below) > 1 else "".join(below)
    text = "-" * (number < 0) + (" ".join(above) or "1") + f"/{under}" * bool(below)
    return f"is {text} times what it should be"
