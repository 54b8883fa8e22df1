"""The derivatives explorer: the error of a derivative matrix at each node, and its order."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, INK, NUMERICAL, RED

_T = 4
_N_STOPS = (6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_FUNCTIONS = {
    "sine": "sin(πt/4)",
    "exponential": "exp(−t)",
    "square": "t²",
    "cube": "t³",
    "noisy": "sin(πt/4) + sawtooth",
}
_OPERATORS = {"D1": "D₁", "D2": "D₂", "D1D1": "D₁D₁"}
_SAWTOOTH = 0.001  # the height of the noise
_ROUND_OFF = 1e-9  # smaller errors count as zero
_INSIDE: dict[str, Any] = {"color": BLUE, "marker": "o", "markersize": 4}
_ENDS: dict[str, Any] = {"color": RED, "marker": "s", "markersize": 6}


def derivatives(
    *, N: int = 8, function: str = "sine", operator: str = "D2", boundary_order: int = 1
) -> Explorer:
    """Differentiate samples of a function on 0 ≤ t ≤ 4 with a matrix, and measure the error.

    Parameters
    ----------
    function
        "sine", "exponential", "square", "cube", or "noisy": the sine with a sawtooth of height
        0.001 added to its samples.
    operator
        "D1", "D2", or "D1D1" for D1 applied twice.
    boundary_order
        1 or 2, the order of the first and last rows of D1 or D2.

    Examples
    --------
    >>> "order 2 inside, order 1 at the ends" in derivatives().text
    True
    """
    return Explorer(
        _draw,
        N=slider("intervals N", _N_STOPS, N),
        function=choice("function", _FUNCTIONS, function),
        operator=choice("operator", _OPERATORS, operator),
        boundary_order=choice("end rows", {1: "first order", 2: "second order"}, boundary_order),
    )


def _derivative(function: str, k: int, t: Array) -> Array:
    """The k-th derivative of the function, without any noise."""
    if function == "exponential":
        return (-1) ** k * np.exp(-t)
    if function in ("square", "cube"):
        return np.polynomial.Polynomial.basis(2 if function == "square" else 3).deriv(k)(t)
    return (np.pi / _T) ** k * np.sin(np.pi * (t / _T + k / 2))


@lru_cache(maxsize=64)
def _operator(N: int, operator: str, boundary_order: int) -> sparse.csr_array:
    t = fd.grid(N, (0, _T))
    D = fd.derivative_matrix(t, 2 if operator == "D2" else 1, boundary_order=boundary_order)
    return D @ D if operator == "D1D1" else D


def _apply(
    N: int, function: str, operator: str, boundary_order: int
) -> tuple[Array, Array, Array, NDArray[np.bool_]]:
    """The nodes, the computed derivative, the size of its error, and which rows are end rows."""
    t, i = fd.grid(N, (0, _T)), np.arange(N + 1)
    u = _derivative(function, 0, t)
    if function == "noisy":
        u = u + _SAWTOOTH * (-1) ** i
    computed = _operator(N, operator, boundary_order) @ u
    error = np.abs(_derivative(function, 1 if operator == "D1" else 2, t) - computed)
    at_end = np.minimum(i, N - i) < (2 if operator == "D1D1" else 1)
    return t, computed, np.where(error < _ROUND_OFF, 0, error), at_end


@lru_cache(maxsize=32)
def _convergence(function: str, operator: str, boundary_order: int) -> Array:
    """For each N on the slider, the largest error inside and the largest at the ends."""
    runs = (_apply(N, function, operator, boundary_order) for N in _N_STOPS)
    return np.array([(error[~at_end].max(), error[at_end].max()) for *_, error, at_end in runs])


def _verdict(errors: Array) -> tuple[str, Tone]:
    """The orders, measured on the two finest grids."""
    h = _T / np.array(_N_STOPS[-2:])
    inside, ends = (round(fd.observed_order(h, e)) if e.all() else None for e in errors[-2:].T)
    if inside is None and ends is None:
        return "Exact at every node: each row's error term is zero for this function.", "good"
    names = ["exact" if p is None else f"order {number(p)}" for p in (inside, ends)]
    words = f"As h shrinks: {names[0]} inside, {names[1]} at the ends."
    worst = min(p for p in (inside, ends) if p is not None)
    if worst < 0:
        return f"{words} A finer grid only magnifies the sawtooth.", "bad"
    if worst == 0:
        return f"{words} The error at the ends does not decrease.", "bad"
    if worst == 1:
        return f"{words} So the largest error is only first order.", "warning"
    return f"{words} On fine grids, halving h divides the largest error by about 4.", "good"


def _decades(errors: ArrayLike) -> Array:
    """log10 of the errors, for plotting. Errors below 1e-6 are drawn at 1e-6."""
    return np.log10(np.maximum(errors, 1e-6))


def _draw(picture: Picture, N: int, function: str, operator: str, boundary_order: int) -> None:
    t, computed, error, at_end = _apply(N, function, operator, boundary_order)
    errors = _convergence(function, operator, boundary_order)
    now = error[~at_end].max(), error[at_end].max()
    end_order = "first" if boundary_order == 1 else "second"
    picture.title(
        f"{_OPERATORS[operator]} with {end_order}-order end rows "
        f"on u = {_FUNCTIONS[function]}, N = {N}, h = {number(_T / N, 4)}"
    )
    picture.verdict(*_verdict(errors))

    k, fine, span = 1 if operator == "D1" else 2, np.linspace(0, _T, 81), (-0.2, _T + 0.2)
    truth = _derivative(function, k, fine)
    margin = 0.3 * (np.ptp(truth) or 2)
    ylim = truth.min() - margin, truth.max() + margin
    name = "u′" if k == 1 else "u″"
    ax = picture.panel("The derivative", width=0.32, xlim=span, ylim=ylim, xlabel="t", ylabel=name)
    ax.plot(fine, truth, **EXACT, label="exact", zorder=3)
    ax.curve(t, computed, **NUMERICAL, label="computed")

    # Logarithms on plain axes, which draw faster than logarithmic ones.
    ylim, ticks = (-6.5, 1.5), {-6.0: "≤10⁻⁶", -4: "10⁻⁴", -2: "10⁻²", 0: "1"}
    ax = picture.panel(
        f"Inside {number(now[0], 2)}, ends {number(now[1], 2)}",
        width=0.35,
        xlim=span,
        ylim=ylim,
        yticks=ticks,
        xlabel="t",
        ylabel="size of the error",
    )
    for rows, style, label in ((~at_end, _INSIDE, "inside"), (at_end, _ENDS, "end rows")):
        ax.plot(t[rows], _decades(error[rows]), linestyle="none", label=label, **style)

    ax = picture.panel(
        "Convergence (○ this N)",
        width=0.33,
        xlim=(-5.3, -0.3),
        ylim=ylim,
        xticks={-5: "1/32", -3: "1/8", -1: "1/2"},
        yticks=ticks,
        xlabel="h",
        ylabel="largest error",
    )
    h, errors = np.log2(_T / np.array(_N_STOPS)), _decades(errors)
    ax.plot(h, errors[:, 0], "-", color=BLUE, label="inside")
    ax.plot(h, errors[:, 1], "--", color=RED, label="end rows")
    ax.plot([np.log2(_T / N)] * 2, _decades(now), "o", color=INK, mfc="none", markersize=9)
