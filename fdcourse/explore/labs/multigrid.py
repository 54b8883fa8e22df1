"""The error of six iterations for the steady plate, sweep by sweep.

The error obeys the same iteration as the solution, with no source and with zero edges. So the
error is all that is computed here.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve
from scipy.sparse.linalg import LinearOperator, cg

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.shared_controls import plate_axes
from fdcourse.explore.numerals import counted, factor, number, power_of_ten
from fdcourse.explore.rendering.panel import Panel
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, GREY, NUMERICAL


class _Method(NamedTuple):
    name: str
    step: str
    cost: int  # roughly, in sweeps


_METHODS = {
    "jacobi": _Method("Jacobi", "sweep", 1),
    "damped": _Method("damped Jacobi", "sweep", 1),
    "gauss-seidel": _Method("Gauss-Seidel", "sweep", 1),
    "sor": _Method("SOR", "sweep", 1),
    "cg": _Method("conjugate gradients", "step", 2),
    "v-cycle": _Method("multigrid", "V-cycle", 8),
}
_MOST_SWEEPS, _FLOOR, _DAMPING = 96, 1e-10, 0.8
_FULL_WEIGHTING = np.outer([1, 2, 1], [1, 2, 1]) / 16


def multigrid(*, sweeps: int = 0, method: str = "jacobi", N: int = 32) -> Explorer:
    """Watch an error, a smooth hill plus noise, fade from the unit square with N by N intervals.

    `method` is "jacobi", "damped", "gauss-seidel", "sor", "cg" or "v-cycle", and N is 8, 16, 32
    or 64. Work is counted in `sweeps`: a step of conjugate gradients is 2, and a V-cycle is 8.

    >>> "3 V-cycles" in multigrid(sweeps=24, method="v-cycle").text
    True
    """
    return Explorer(
        _draw,
        sweeps=slider("work in sweeps", range(_MOST_SWEEPS + 1), sweeps, play=True),
        method=choice("method", {key: each.name for key, each in _METHODS.items()}, method),
        N=choice("intervals N", {size: str(size) for size in (8, 16, 32, 64)}, N),
    )


def _residual(u: Array, f: Array | float = 0) -> Array:
    """The residual at the inner nodes. Here it and the source f both include the factor h²."""
    return f + u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:] - 4 * u[1:-1, 1:-1]


def _relax(u: Array, *omegas: Array | float, f: Array | float = 0) -> Array:
    """One Jacobi sweep for each ω, which may differ from node to node."""
    u = u.copy()
    for omega in omegas:
        u[1:-1, 1:-1] += omega / 4 * _residual(u, f)
    return u


def _v_cycle(u: Array, f: Array | float = 0) -> Array:
    if len(u) == 3:
        return _relax(u, 1, f=f)
    u = _relax(u, _DAMPING, _DAMPING, f=f)
    coarse = 4 * convolve(_residual(u, f), _FULL_WEIGHTING)[1::2, 1::2]
    spread = np.zeros_like(u)
    spread[::2, ::2] = _v_cycle(spread[::2, ::2], coarse)
    return _relax(
        u + convolve(spread, 4 * _FULL_WEIGHTING, mode="constant"), _DAMPING, _DAMPING, f=f
    )


def _conjugate_gradients(start: Array, steps: int) -> list[Array]:
    """The error after each step. We solve A v = A start from v = 0, so the error is start - v."""
    inner = start[1:-1, 1:-1]
    whole, errors = np.zeros_like(start), [start]

    def times_A(v: Array) -> Array:
        whole[1:-1, 1:-1] = v.reshape(inner.shape)
        return -_residual(whole).ravel()

    def record(v: Array) -> None:
        errors.append(start.copy())
        errors[-1][1:-1, 1:-1] -= v.reshape(inner.shape)

    A = LinearOperator((inner.size, inner.size), times_A, dtype=float)
    cg(A, times_A(inner), rtol=1e-14, maxiter=steps, callback=record)
    return errors + errors[-1:] * (steps + 1 - len(errors))


def _best_omega(N: int) -> float:
    return 2 / (1 + np.sin(np.pi / N))


@cache
def _errors(method: str, N: int) -> list[Array]:
    """The error at the start, where its largest value is 1, and after each step."""
    hill = np.sin(np.pi * fd.grid(N)[1:-1])
    noise = np.random.RandomState(16).uniform(-1, 1, (N - 1, N - 1))
    start = np.pad(np.outer(hill, hill) + noise, 1)
    start /= np.abs(start).max()
    steps = _MOST_SWEEPS // _METHODS[method].cost
    if method == "cg":
        return _conjugate_gradients(start, steps)
    black = np.indices(noise.shape).sum(axis=0) % 2
    red, best = 1 - black, _best_omega(N)
    step: dict[str, Callable[[Array], Array]] = {
        "jacobi": lambda e: _relax(e, 1),
        "damped": lambda e: _relax(e, _DAMPING),
        "gauss-seidel": lambda e: _relax(e, red, black),
        "sor": lambda e: _relax(e, best * red, best * black),
        "v-cycle": _v_cycle,
    }
    errors = [start]
    for _ in range(steps):
        errors.append(step[method](errors[-1]))
    return errors


@cache
def _sizes(method: str, N: int) -> Array:
    return np.array([np.abs(error).max() for error in _errors(method, N)])


def _verdict(method: str, N: int) -> tuple[str, Tone]:
    mu = np.cos(np.pi / N)
    if method == "v-cycle":
        after = _sizes(method, N)[1:]
        rate = number(after[-1] ** (1 / len(after)), 2)
        words = "Each mode of the error is removed on a grid where it is rough."
        return f"{words} A cycle multiplies the error by about {rate}.", "good"
    notes = {
        "jacobi": f"Each sweep multiplies the smoothest mode by {factor(mu)}, and the "
        f"checkerboard by {factor(-mu)}. These two decay most slowly.",
        "damped": f"With ω = {_DAMPING}, a sweep multiplies rough modes by at most 0.6 in size, "
        f"but the smoothest mode by {factor(1 - _DAMPING * (1 - mu))}. The error becomes smooth.",
        "gauss-seidel": "After many sweeps, each sweep multiplies the error by "
        f"{factor(mu**2)}, as two Jacobi sweeps would.",
        "sor": f"With the best ω, {number(_best_omega(N), 4)}, each sweep eventually multiplies "
        f"the size of every mode by about {factor(_best_omega(N) - 1)}.",
        "cg": "There is no ω to choose. The number of steps that are needed is roughly "
        "proportional to N.",
    }
    return notes[method], "plain"


def _draw(picture: Picture, sweeps: int, method: str, N: int) -> None:
    name, step, cost = _METHODS[method]
    steps = sweeps // cost
    error, size = _errors(method, N)[steps], _sizes(method, N)[steps]
    price = f" (one counts as {cost} sweeps)" if cost > 1 else ""
    picture.title(
        f"{name[0].upper()}{name[1:]}, {N} × {N} intervals, after {counted(steps, step)}{price}"
    )
    picture.verdict(*_verdict(method, N))

    ax = picture.panel("Error ÷ largest error", width=0.29, square=True, **plate_axes(N))
    ax.heatmap(error.T / size if size > _FLOOR else 0 * error, -1, 1)
    if size <= _FLOOR:
        ax.write(0.5, 0.5, "too small to show")
    picture.panel(
        "Along y = 1/2",
        width=0.24,
        xlim=(0, 1),
        ylim=(-0.6, 1.1),
        xticks=(0, 0.5, 1),
        yticks=(-0.5, 0, 0.5, 1),
        xlabel="x",
        ylabel="error",
    ).curve(fd.grid(N), error[:, N // 2], **NUMERICAL | {"markersize": 3, "linewidth": 1.5})

    ax = picture.panel(
        "Largest error " + (number(size, 2) if size > _FLOOR else "below 10⁻¹⁰"),
        width=0.47,
        xlim=(-2, 1.75 * _MOST_SWEEPS),  # with room for the names
        ylim=(_FLOOR / 3, 3),
        ylog=True,
        xticks=range(0, _MOST_SWEEPS + 1, 48),
        yticks={1: "1"} | {10.0**p: power_of_ten(p) for p in range(-10, 0, 2)},
        xlabel="work in sweeps",
        ylabel="largest error",
    )
    others = [np.c_[_history(other, N), [np.nan] * 2] for other in _METHODS if other != method]
    ax.plot(*np.hstack(others), "-", color="#BBBBBB", lw=1.2)  # one line with gaps
    work, sizes = _history(method, N)
    ax.plot(work, sizes, "-", color=BLUE)
    ax.plot(work[steps], sizes[steps], "o", color=BLUE, markersize=9)
    _name_lines(ax, method, N)


def _name_lines(ax: Panel, method: str, N: int) -> None:
    """List the names beside the plot, from slowest to fastest, each joined to its line."""
    lines = {key: _history(key, N) for key in _METHODS}
    order = sorted(lines, key=lambda key: (lines[key][1, -1], np.log(lines[key][1]).mean()))
    for key, height in zip(order, np.geomspace(_FLOOR, 0.2, len(order))):
        work, sizes = lines[key]
        # Join a line that leaves the plot at the height of its name, and any other at its end.
        at = np.argmax(sizes < height) if sizes[-1] < _FLOOR else -1
        colour = BLUE if key == method else GREY
        ax.plot([work[at], _MOST_SWEEPS + 14], [sizes[at], height], ":", color=colour, lw=1)
        name = _METHODS[key].name.replace(" ", "\n")
        ax.write(_MOST_SWEEPS + 16, height, name, color=colour, ha="left", bold=key == method)


def _history(method: str, N: int) -> Array:
    """Two rows: the work, and the largest error."""
    sizes = np.maximum(_sizes(method, N), _FLOOR / 100)  # clip below the plot, to hide the flat end
    return np.array([np.linspace(0, _MOST_SWEEPS, len(sizes)), sizes])
