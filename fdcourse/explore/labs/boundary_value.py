"""Boundary value problems under each kind of condition, and what the boundary rows do to them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY, NUMERICAL, RED


class _Problem(NamedTuple):
    """u'' + a u' + b u = f on (0, 1). Its solutions are u = p + c1 v1 + c2 v2."""

    equation: str
    abf: Callable[[Array], tuple[Any, Any, Any]]  # a, b and f at x
    pv: Callable[[Any], tuple[Any, Any, Any]]  # p, v1 and v2 at x
    ylim: tuple[float, float]


_PROBLEMS = {
    "handle": _Problem(
        "u″ − 4u = 0",
        lambda x: (0, -4, 0),
        lambda x: (0 * x, np.exp(2 * x), np.exp(-2 * x)),
        (-0.05, 1.05),
    ),
    "heated rod": _Problem(
        "u″ = −cos x",
        lambda x: (0, 0, -np.cos(x)),
        lambda x: (np.cos(x), x**0, x),
        (-0.1, 2.6),
    ),
    "balanced rod": _Problem(
        "u″ = 2/(1+x)²",
        lambda x: (0, 0, 2 / (1 + x) ** 2),
        lambda x: (-2 * np.log(1 + x), x**0, x),
        (-0.2, 1.2),
    ),
    "vibration": _Problem(
        "u″ + 32u = 0",
        lambda x: (0, 32, 0),
        lambda x: (0 * x, np.cos(32**0.5 * x), np.sin(32**0.5 * x)),
        (-2, 2),
    ),
    "variable coefficients": _Problem(
        "u″ + u′/(1+x) − 4u/(1+x)² = 0",
        lambda x: (1 / (1 + x), -4 / (1 + x) ** 2, 0),
        lambda x: (0 * x, (1 + x) ** 2, (1 + x) ** -2),
        (-0.05, 1.05),
    ),
}
# Each condition is its text, then the α, β and g of α u + β u' = g.
_LEFT = {
    "Dirichlet": ("u(0) = 1", 1, 0, 1),
    "Neumann": ("u′(0) = −1", 0, 1, -1),
    "Robin": ("2u(0) − u′(0) = 2", 2, -1, 2),
}
_RIGHT = {
    "Dirichlet": ("u(1) = 0", 1, 0, 0),
    "Neumann": ("u′(1) = 0", 0, 1, 0),
    "Robin": ("2u(1) + u′(1) = 0", 2, 1, 0),
}
_N_STOPS = (5, 6, 8, 10, 15, 20, 30, 40, 60, 80, 120, 160)
_GRIDS = (5, 10, 20, 40, 80, 160)
_ORDERS = {2: "second order", 1: "first order"}
_STYLES: dict[int, dict[str, Any]] = {
    2: NUMERICAL,
    1: {"color": RED, "linestyle": "-.", "marker": "s", "markersize": 5},
}
_FINE = np.linspace(0, 1, 81)
_ERRORS = (1e-7, 10)
# The margin keeps the end nodes away from the frame, so that the conditions there can be seen.
_X_AXIS: dict[str, Any] = {"xlim": (-0.04, 1.04), "xticks": (0, 0.5, 1), "xlabel": "x"}

Case = tuple[str, str, str]  # the problem, and the conditions on the left and on the right


def boundary_value(
    *,
    N: int = 10,
    problem: str = "handle",
    left: str = "Dirichlet",
    right: str = "Neumann",
    order: int = 2,
) -> Explorer:
    """Solve u'' + a u' + b u = f on (0, 1), with a condition of your choice at each end.

    Parameters
    ----------
    problem
        "handle", "heated rod", "balanced rod", "vibration" or "variable coefficients".
    left, right
        "Dirichlet", "Neumann" or "Robin".
    order
        The order, 1 or 2, of the difference that stands for a slope in a boundary row.

    Examples
    --------
    >>> "No solution" in boundary_value(problem="heated rod", left="Neumann").text
    True
    """
    return Explorer(
        _draw,
        N=slider("intervals N", _N_STOPS, N),
        order=choice("slope in a boundary row", _ORDERS, order),
        problem=choice("problem", list(_PROBLEMS), problem),
        left=choice("left end", list(_LEFT), left),
        right=choice("right end", list(_RIGHT), right),
    )


def _basis(problem: str, x: Any) -> tuple[Array, Array]:
    """p, v1 and v2 at x, and their slopes: v(x + iε) = v(x) + iε v'(x) when ε is tiny."""
    values = np.array(_PROBLEMS[problem].pv(np.asarray(x) + 1e-20j))
    return values.real, values.imag * 1e20


def _solution(case: Case, x: Array) -> Array:
    problem, left, right = case
    alpha, beta, g = np.array([_LEFT[left][1:], _RIGHT[right][1:]]).T
    values, slopes = _basis(problem, [0, 1])
    ends = alpha * values + beta * slopes
    return np.r_[1, np.linalg.solve(ends[1:].T, g - ends[0])] @ _basis(problem, x)[0]


@lru_cache(maxsize=16)
def _matrices(N: int) -> tuple[Array, Array, Array]:
    x = fd.grid(N)
    return x, fd.derivative_matrix(x, 1).toarray(), fd.derivative_matrix(x, 2).toarray()


@lru_cache(maxsize=256)
def _solve(case: Case, N: int, order: int) -> tuple[Array, Array, Array]:
    """The nodes, the solution by the recipe of lesson 3, and the size of its error."""
    problem, left, right = case
    x, D1, D2 = _matrices(N)
    a, b, r = (value + 0 * x for value in _PROBLEMS[problem].abf(x))
    A = D2 + a[:, None] * D1 + np.diag(b)
    I = np.eye(N + 1)
    slopes = D1[[0, N]] if order == 2 else N * (I[[1, N]] - I[[0, N - 1]])
    for i, slope, (_, alpha, beta, g) in zip((0, N), slopes, (_LEFT[left], _RIGHT[right])):
        A[i], r[i] = alpha * I[i] + beta * slope, g
    u = np.linalg.solve(A, r)
    return x, u, np.abs(u - _solution(case, x))


def _draw(picture: Picture, N: int, problem: str, left: str, right: str, order: int) -> None:
    equation, abf, _, ylim = _PROBLEMS[problem]
    picture.title(f"{equation},  {_LEFT[left][0]},  {_RIGHT[right][0]},  N = {N}")
    if left == right == "Neumann" and not np.any(abf(_FINE)[1]):
        _draw_singular(picture, problem)
        return

    case = problem, left, right
    has_slope = (left, right) != ("Dirichlet", "Dirichlet")
    order = order if has_slope else 2
    orders = (2, 1) if order == 1 else (2,)  # a first-order row is shown beside the better one
    largest = {k: [_solve(case, n, k)[2].max() for n in _GRIDS] for k in orders}
    observed = f"observed order on fine grids is {np.log2(np.divide(*largest[order][-2:])):.1f}."
    if not has_slope:
        picture.verdict(f"Dirichlet rows use no slope, and are exact. The {observed}", "good")
    elif order == 2:
        picture.verdict(f"Every row is second order or exact, and the {observed}", "good")
    else:
        picture.verdict(
            "A first-order boundary row spoils the whole solution, though every interior row is "
            f"second order. The {observed}",
            "warning",
        )

    x, u, error = _solve(case, N, order)
    ax = picture.panel("Solution", width=0.34, ylim=ylim, ylabel="u", **_X_AXIS)
    ax.plot(_FINE, _solution(case, _FINE), **EXACT, label="exact", zorder=3)
    ax.curve(x, u, **_STYLES[order], label="numerical")

    scale: dict[str, Any] = {"width": 0.33, "ylim": _ERRORS, "ylog": True}
    nodes = picture.panel("Error at each node", ylabel="|error|", **scale, **_X_AXIS)
    grids = picture.panel(
        f"Largest error: {number(error.max(), 2)}",
        xlim=(4, 200),
        xlog=True,
        xticks=_GRIDS,
        xlabel="N",
        ylabel="largest error",
        **scale,
    )
    for k in orders:
        size = _solve(case, N, k)[2]
        looks = {**_STYLES[k], "marker": _STYLES[k]["marker"] if N <= 20 else ""}
        nodes.plot(x[size > 1e-11], size[size > 1e-11], **looks, label=_ORDERS[k])
        grids.plot(_GRIDS, largest[k], **_STYLES[k])
    grids.plot(N, error.max(), "o", color=GREY, markersize=13, mfc="none", mew=2, label="this grid")


def _draw_singular(picture: Picture, problem: str) -> None:
    """Draw curves that satisfy the equation and the left condition, and the slope they share."""
    (p, _, _), (slope, _, _) = _basis(problem, _FINE)
    tilt = _LEFT["Neumann"][3] - slope[0]
    u, slope = p + tilt * _FINE, slope + tilt
    wanted = _RIGHT["Neumann"][3]
    if np.isclose(slope[-1], wanted):
        words = (
            "Infinitely many solutions: the heat balances, and any constant can be added. The "
            "matrix is singular, and truncation errors leave the linear system with no solution."
        )
    else:
        words = (
            "No solution: the heat does not balance, since the equation and the left end force "
            f"u′(1) = {number(slope[-1])}. On every grid the matrix is singular."
        )
    picture.verdict(words, "bad")

    ax = picture.panel(
        "Curves that satisfy the left condition", ylim=(-2.5, 2.5), ylabel="u", **_X_AXIS
    )
    for C in range(-2, 4):
        ax.plot(_FINE, u - u[0] + C, "-", color=BLUE, label="" if C else "u + C, for any C")
    ax = picture.panel("They all have this slope", ylim=(-2.2, 0.6), ylabel="u′", **_X_AXIS)
    ax.plot(_FINE, slope, "-", color=BLUE, label="u′")
    ax.plot([0, 1], [slope[0], wanted], "D", color=RED, markersize=9, label="the given slopes")
