"""One step of explicit Euler as a weighted average, and what a negative weight does."""

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib.plots import BLUE, GREY, INK, RED

_N, _MIDDLE = 12, 6
_NODES = np.arange(_N)
_STARTS = {"drop": 1.0 * (_NODES == _MIDDLE), "sawtooth": 0.5 + 0.25 * (-1.0) ** _NODES}
_NU_STOPS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8)
_LOW, _HIGH = -0.75, 1.25


def weights(*, nu: float = 0.25, step: int = 1, shape: str = "drop") -> Explorer:
    """Follow explicit Euler step by step on a ring of 12 nodes, from a "drop" or a "sawtooth".

    Each new value is drawn over the range of the three old values that it is made from.

    >>> "negative" in weights(nu=0.6).text
    True
    """
    return Explorer(
        _draw,
        nu=slider("diffusion number ν", _NU_STOPS, nu),
        step=slider("step", range(1, 31), step, play=True),
        shape=choice("initial shape", list(_STARTS), shape),
    )


def _draw(picture: Picture, nu: float, step: int, shape: str) -> None:
    ring = fd.Diffusion(_STARTS[shape], bc=fd.Periodic())
    old, new = ring.solve(_N, "explicit", nu=nu, steps=step).u[-2:].round(12)
    parents = np.array([np.roll(old, 1), old, np.roll(old, -1)])
    lowest, highest = parents.min(axis=0), parents.max(axis=0)
    outside = (new < lowest - 1e-11) | (new > highest + 1e-11)
    row = nu, 1 - 2 * nu, nu

    picture.title(f"Explicit Euler on a ring, ν = {number(nu)}, {shape} start, step {step}")
    if row[1] < 0:
        words = "The middle weight is negative, so the step is no longer an average."
        count = f"New values outside the range of their three old values: {outside.sum()} of {_N}."
        picture.verdict(f"{words} {count}", "bad")
    elif row[1] == 0:
        words = "The middle weight is zero: each new value is the mean of its two old neighbours."
        picture.verdict(words, "warning")
    else:
        words = "No weight is negative, so each new value is an average of three old values."
        picture.verdict(words, "good")

    ax = picture.panel(
        "The three weights",
        width=0.32,
        xlim=(-1.6, 1.6),
        ylim=(_LOW - 0.1, _HIGH - 0.1),
        xticks={-1: "ν", 0: "1 − 2ν", 1: "ν"},
        xlabel="left, middle, right",
        ylabel="weight",
    )
    for place, weight in zip((-1, 0, 1), row):
        color, shift = (RED, -0.1) if weight < 0 else (BLUE, 0.1)
        ax.plot([place, place], [0, weight], "-", color=color, lw=36, solid_capstyle="butt")
        ax.write(place, weight + shift, number(weight), color=color, bold=True)
    ax.plot([-2, 2], [0, 0], "-", color=INK, linewidth=1)

    low, high = _LOW, _HIGH
    while new.min() < low or new.max() > high:  # widen the axis to show the shape of a blow-up
        low, high = -2 * high, 2 * high
    terms = " + ".join(f"{_term(w)} × {_term(u)}" for w, u in zip(row, parents[:, _MIDDLE]))
    if abs(new[_MIDDLE]) >= 1e4:  # the sum would not fit on the line
        terms = "the weighted sum"
    ax = picture.panel(
        f"Node {_MIDDLE}: {terms} = {number(new[_MIDDLE])}",
        width=0.68,
        xlim=(-0.6, _N - 0.4),
        ylim=(low, high),
        xticks=range(_N),
        xlabel="node i",
        ylabel="u",
    )
    # One line with gaps draws all twelve bars, far faster than twelve patches would.
    bars = np.column_stack([lowest, highest, np.full(_N, np.nan)]).ravel()
    x = np.repeat(_NODES, 3)
    ax.plot(
        x, bars, "-", color="#C9DFEE", lw=11, solid_capstyle="butt", label="range of old values"
    )
    ax.plot(_NODES, old, "o:", color=GREY, mfc="white", ms=9, lw=1, label="old")
    ax.curve(_NODES, new, color=BLUE, linestyle="-", marker="o", markersize=6, label="new")
    ax.plot(_NODES[outside], new[outside], "X", color=RED, markersize=11, label="out of range")


def _term(value: float) -> str:
    return f"({number(value)})" if value < 0 else number(value)
