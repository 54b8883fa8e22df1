"""Any stencil on evenly spaced points: its formula, its weights and its measured error."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import Option, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.numerals import number, power_of_ten
from fdcourse.explore.rendering.panel import Panel
from fdcourse.explore.rendering.picture import Picture
from fdlib.plots import BLUE, EXACT, GREY, INK, RED

_MOST_POINTS = 7
_NAMES = {1: "first", 2: "second", 3: "third", 4: "fourth"}
_H = np.logspace(-10, 0, 61)
_EPSILON = 2.0**-53  # the largest relative error in rounding a number to a float
_WIDTH, _HEIGHT = 516, 290  # the formula's panel in pixels, which are also its coordinates


def stencils(*, points: int = 3, first: float = -1, derivative: int = 2) -> Explorer:
    """Show the stencil for a derivative on the offsets first, first + 1, ...

    `points` is from 2 to 7 and `derivative` from 1 to 4. `first` is from -6 to 0, in halves: a
    half makes the stencil staggered.

    >>> "Order 4" in stencils(points=5, first=-2).text
    True
    """
    offset = slider("first offset p₀", np.arange(1 - _MOST_POINTS, 0.5, 0.5))
    in_range = offset.admit

    def admit(value: Any) -> Option:
        option = in_range(value)
        if option[1] % 0.5:
            raise ValueError(
                f"first = {value!r}: give a multiple of 0.5. fd.stencil takes any offsets."
            )
        return option

    offset.admit = admit
    offset.value = first
    return Explorer(
        _draw,
        points=slider("number of points M + 1", range(2, _MOST_POINTS + 1), points),
        first=offset,
        derivative=slider("derivative k", range(1, 5), derivative),
    )


_stencil = lru_cache(maxsize=64)(fd.stencil)


def _draw(picture: Picture, points: int, first: float, derivative: int) -> None:
    k, offsets = derivative, tuple(Fraction(first) + j for j in range(points))
    places = ", ".join(map(_text, offsets))
    picture.title(f"The {_NAMES[k]} derivative from {points} points, at p = {places}")
    if points <= k:
        _draw_too_few(picture, k, np.array(offsets, float))
        return

    s = _stencil(k, offsets)
    words = f"Order {s.order}: the counting rule gives M + 1 − k = {points} − {k} = {points - k}"
    if s.order > points - k:
        words += ", and symmetry cancels one more term."
    else:
        words += ", and the next term does not cancel."
    if offsets[-1] < 0:
        words += " All the points lie to the left of x, so this formula extrapolates."
    picture.verdict(words, "warning" if offsets[-1] < 0 else "good")

    ax = picture.panel("The formula", width=0.6, xlim=(0, _WIDTH), ylim=(0, _HEIGHT), frame=False)
    _draw_formula(ax, s)
    ax.write(0, 200, "$u_p = u(x + ph)$", ha="left", color=GREY)
    _draw_weights(ax, s)
    _draw_error(picture, s)


def _text(value: Fraction | int) -> str:
    return str(value).replace("-", "−")


def _prime(k: int) -> str:
    return "u" + ("'" * k if k <= 3 else f"^{{({k})}}") + "(x)"


def _power_of_h(k: int) -> str:
    return f"h^{{{k}}}" if k > 1 else "h"


def _draw_formula(ax: Panel, s: fd.Stencil) -> None:
    """The weighted sum, in a fraction if it is short and on two lines if not, and the error."""
    common = math.lcm(*(w.denominator for w in s.weights))
    terms = [
        f"{'-' if w < 0 else '+'}{'' if abs(w * common) == 1 else abs(w * common)}u_{{{p}}}"
        for p, w in zip(s.offsets, s.weights)
        if w
    ]
    terms[0] = terms[0].removeprefix("+")
    terms = [term.replace("_{-", "_{{-}") for term in terms]  # {-} has no space around it
    if terms[0].startswith("-"):
        terms[0] = "{-}" + terms[0][1:]
    start = _prime(s.derivative)
    below = f"{common if common > 1 else ''}{_power_of_h(s.derivative)}"
    length = len(re.sub(r"[_{}]", "", "".join(terms)))
    if length <= 34:
        formula = rf"${start} = \dfrac{{{''.join(terms)}}}{{{below}}}$"
        ax.write(_WIDTH / 2, 268, formula, size=20 if length <= 26 else 17)
    else:
        size, split = 17 if length <= 52 else 15, len(terms) // 2
        first = rf"${start} = \dfrac{{1}}{{{below}}}\,[\,{''.join(terms[:split])}$"
        ax.write(0, 282, first, size=size, ha="left")
        ax.write(_WIDTH, 238, rf"${''.join(terms[split:])}\,]$", size=size, ha="right")

    c = abs(s.error_coefficient)
    if c.denominator > 1:
        factor = rf"\dfrac{{{c.numerator}}}{{{c.denominator}}}"
    else:
        factor = "" if c == 1 else str(c)
    sign = "-" if s.error_coefficient < 0 else "+"
    error = (
        rf"${sign}\,{factor}\,{_power_of_h(s.order)}\,{_prime(s.derivative + s.order)} + \cdots$"
    )
    ax.write(220, 200, error, size=18, color=RED, ha="left")


def _draw_weights(ax: Panel, s: fd.Stencil) -> None:
    """Draw a stem for each weight, on a number line whose range is the same for every stencil."""
    p, w = np.array(s.offsets, float), np.array(s.weights, float)
    line, x = 86, _WIDTH / 2 + 8 + 39 * p
    tops = line + 42 * w / np.abs(w).max()
    ax.plot([20, _WIDTH], [line, line], "-", color=GREY, linewidth=1)
    stems = np.column_stack([np.full_like(x, line), tops, np.nan * x])
    ax.plot(np.repeat(x, 3), stems.ravel(), "o-", color=BLUE, markevery=(1, 3), markersize=6)
    for at, top, weight in zip(x, tops, w):
        ax.write(at, top + (-14 if weight < 0 else 14), number(weight), size=13, color=BLUE)
    for tick in range(1 - _MOST_POINTS, _MOST_POINTS):
        ax.write(_WIDTH / 2 + 8 + 39 * tick, 6, _text(tick), size=14, bold=tick == 0)
    ax.write(0, 6, "p", size=14, ha="left", bold=True)
    ax.write(0, 164, "Weights", ha="left", bold=True)


def _draw_error(picture: Picture, s: fd.Stencil) -> None:
    """Try the stencil on exp at x = 0, where every derivative is 1."""
    k, l, c = s.derivative, s.order, abs(float(s.error_coefficient))
    total = sum(float(w) * np.exp(float(p) * _H) for p, w in zip(s.offsets, s.weights))
    error = np.abs(total / _H**k - 1)
    noise = _EPSILON * float(sum(map(abs, s.weights)))
    best = (k * noise / (l * c)) ** (1 / (k + l))  # where the sum of the two errors is least
    least = c * best**l + noise / best**k
    ax = picture.panel(
        f"Floor ≈ {number(least, 1)}, at h ≈ {number(best, 1)}",
        width=0.4,
        xlim=(_H[0], _H[-1]),
        ylim=(1e-16, 1e2),
        xlog=True,
        ylog=True,
        xticks={10.0**n: power_of_ten(n) if n else "1" for n in range(-9, 1, 3)},
        yticks={10.0**n: power_of_ten(n) if n else "1" for n in range(-16, 1, 4)},
        xlabel="h",
        ylabel="error on exp(x) at x = 0",
    )
    ax.plot(_H[error > 0], error[error > 0], "o", color=BLUE, markersize=4, label="measured")
    ax.plot(_H, c * _H**l, "--", color=RED, linewidth=1.5, label="truncation")
    ax.plot(_H, noise / _H**k, ":", color=INK, linewidth=1.5, label="round-off")


def _draw_too_few(picture: Picture, k: int, p: Any) -> None:
    """Draw polynomials of degree k that are 0 at every point, but differ in the k-th derivative."""
    picture.verdict(
        f"Too few points: a {_NAMES[k]} derivative needs at least {k + 1}. The three curves agree "
        "at every point, yet differ in this derivative, so no weights can be right for them all.",
        "bad",
    )
    roots = np.r_[p, np.full(k - len(p), p.mean())]
    x = np.linspace(p[0] - 1.5, p[-1] + 1.5, 121)
    curve = np.prod(x[:, None] - roots, axis=1)
    ax = picture.panel(
        "The same values, different derivatives",
        width=1,
        xlim=(x[0], x[-1]),
        ylim=(-2, 2),
        xticks={float(at): _text(Fraction(at)) for at in p},
        xlabel="offset p, with h = 1",
        ylabel="u",
    )
    styles: list[dict[str, Any]] = [{"color": BLUE}, EXACT, {"color": RED, "linestyle": "-."}]
    for sign, style in zip((1, 0, -1), styles):
        label = f"{_NAMES[k]} derivative {_text(sign * math.factorial(k))}"
        ax.plot(x, sign * curve, **style, label=label)
    ax.plot(p, 0 * p, "o", color=INK, markersize=9)
