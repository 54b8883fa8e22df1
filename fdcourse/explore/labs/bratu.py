"""Newton's iterates for Bratu's problem, on either side of the fold."""

import numpy as np
from scipy.linalg import solve_banded

import fdlib as fd
from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.shared_controls import ROD_AXES
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY, NUMERICAL, RED

_N, _MOST_STEPS, _TOLERANCE = 100, 20, 1e-8
_X = fd.grid(_N)
_FOLD, _FOLD_HEIGHT = 3.513648, 1.18681  # on this grid
_LAMBDAS = (0.5, 1, 1.5, 2, 2.5, 3, 3.2, 3.4, 3.45, 3.5, 3.51, 3.513, 3.52, 3.55, 3.6, 3.8, 4)


def bratu(*, lam: float = 1, guess: float = 0) -> Explorer:
    """Solve u'' + λ exp(u) = 0 with zero ends by Newton's method, on 100 intervals.

    The first guess is a parabola whose height is `guess`. Each correction is applied in full.

    >>> "upper solution" in bratu(guess=4).text
    True
    """
    return Explorer(
        _draw,
        lam=slider("heating λ", _LAMBDAS, lam),
        guess=slider("height of the guess", [k / 4 for k in range(21)], guess),
    )


def _iterate(lam: float, guess: float) -> tuple[list[Array], list[float]]:
    """The iterates and the correction sizes, until convergence, divergence or the step limit."""
    iterates, sizes = [4 * guess * _X * (1 - _X)], []
    for _ in range(_MOST_STEPS):
        u = iterates[-1]
        heat, bands = lam * np.exp(u[1:-1]) / _N**2, np.ones((3, _N - 1))
        bands[1] = heat - 2
        delta = solve_banded((1, 1), bands, np.diff(u, 2) + heat)
        iterates.append(u - np.pad(delta, 1))
        sizes.append(np.abs(delta).max())
        if sizes[-1] < _TOLERANCE or iterates[-1].max() > 50:
            break
    return iterates, sizes


def _draw(picture: Picture, lam: float, guess: float) -> None:
    iterates, sizes = _iterate(lam, guess)
    u, steps, settled = iterates[-1], len(sizes), sizes[-1] < _TOLERANCE

    picture.title(f"u″ + λ exp(u) = 0 with λ = {number(lam, 6)}, from a guess of height {guess:g}")
    failed = f"did not converge in {steps} iterations" if steps == _MOST_STEPS else "diverged"
    if settled:
        branch = "lower" if u.max() < _FOLD_HEIGHT else "upper"
        words = f"Newton's method found the {branch} solution, of height {number(u.max())}"
        picture.verdict(f"{words}, in {steps} iterations.", "good")
    elif lam > _FOLD:
        picture.verdict(f"Beyond the fold there is no solution. Newton's method {failed}.", "bad")
    else:
        words = f"There are two solutions, but from this guess Newton's method {failed}."
        picture.verdict(words, "warning")

    ax = picture.panel("The iterates", width=0.36, ylim=(-1, 6), **ROD_AXES)
    ax.plot(_X, iterates[0], ":", color=GREY, label="guess")
    # One line with gaps draws all the iterates between the first and the last.
    between = np.pad(np.clip(iterates[:-1], -50, 50)[1:], ((0, 0), (0, 1)), constant_values=np.nan)
    ax.plot(np.tile([*_X, 1], steps - 1), between.ravel(), "-", color=GREY, linewidth=0.8)
    color = BLUE if settled else RED
    ax.curve(_X, u, color=color, linestyle="-", linewidth=2.5, label="last")

    ax = picture.panel(
        "The corrections",
        width=0.32,
        xlim=(0, _MOST_STEPS + 1),
        ylim=(1e-17, 1e3),
        ylog=True,
        xticks=range(0, _MOST_STEPS + 1, 5),
        yticks=(1e-15, 1e-10, 1e-5, 1),
        xlabel="iteration",
        ylabel="largest |δ|",
    )
    ax.curve(range(1, steps + 1), sizes, **NUMERICAL | {"color": color})
    ax.plot([0, _MOST_STEPS + 1], [_TOLERANCE] * 2, ":", color=GREY, label="tolerance")

    ax = picture.panel(
        "All solutions", width=0.32, xlim=(0, 4.2), ylim=(-1, 6), xlabel="λ", ylabel="height"
    )
    s = np.linspace(0, 4, 81)
    ax.plot(8 * (s / np.cosh(s)) ** 2, 2 * np.log(np.cosh(s)), **EXACT, label="exact")
    ax.plot([lam, lam], [-1, 6], "-", color=GREY, linewidth=1)
    if settled:
        ax.plot(lam, u.max(), "o", color=BLUE, markersize=10, label="found")
