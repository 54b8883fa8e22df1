"""Crank-Nicolson rings after a sudden cooling (a quench). A Rannacher start damps the ringing."""

from functools import lru_cache
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.shared_controls import nu_slider
from fdcourse.explore.numerals import counted, number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import EXACT, GREY, NUMERICAL, RED

_N, _STEPS = 40, 20
_PLATE = fd.Diffusion(1)
_NU_STOPS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100)
_YLIM = -1.05, 1.15


def ringing(*, nu: float = 10, rannacher: int = 0, step: int = 3) -> Explorer:
    """Quench a plate from u = 1 with both faces held at 0, and watch the node beside a face.

    The first `rannacher` steps are each taken as two half steps of implicit Euler.

    >>> "Ringing" in ringing(nu=20).text, "Ringing" in ringing(nu=20, rannacher=2).text
    (True, False)
    """
    return Explorer(
        _draw,
        nu=nu_slider(nu, _NU_STOPS),
        rannacher=slider("Rannacher steps", range(5), rannacher),
        step=slider("step shown", range(_STEPS + 1), step, play=True),
    )


@lru_cache(maxsize=32)
def _true_levels(nu: float) -> Array:
    later = model_problem.hot_stretch(fd.grid(_N), np.arange(1, _STEPS + 1) * nu / _N**2)
    return np.vstack([np.pad(np.ones(_N - 1), 1), later])


def _draw(picture: Picture, nu: float, rannacher: int, step: int) -> None:
    sol, exact = _PLATE.solve(_N, nu=nu, steps=_STEPS, rannacher=rannacher), _true_levels(nu)
    history = sol.u[:, 1]
    start = counted(rannacher, "Rannacher step") if rannacher else "no Rannacher start"
    picture.title(f"Crank-Nicolson after a quench, ν = {number(nu)}, N = {_N}, {start}")

    G = fd.amplification("crank-nicolson", nu, np.pi)
    if rannacher:
        damping = number(fd.amplification("implicit", nu / 2, np.pi) ** (2 * rannacher), 2)
        cause = f"The start multiplies the sawtooth by {damping}, each later step by {number(G)}."
    else:
        cause = f"Each step multiplies the sawtooth by {number(round(G, 12))}."
    rebound = np.diff(history).max()  # the true temperature only ever falls
    if rebound > 1e-3:
        words = f"Ringing: node 1 should only cool, yet warms by {number(rebound, 2)} in one step."
        picture.verdict(f"{words} {cause}", "bad" if history.min() < -0.01 else "warning")
    else:
        picture.verdict(
            f"No visible ringing: node 1 never warms by as much as 0.001. {cause}", "good"
        )

    error = np.abs(sol.u[step] - exact[step]).max()
    ax = picture.panel(
        f"Step {step}, largest error {number(round(error, 10), 2)}",
        xlim=(-0.02, 1.02),
        ylim=_YLIM,
        xlabel="x",
        ylabel="u",
    )
    mark: dict[str, Any] = {"color": RED, "markersize": 8, "zorder": 4}
    ax.plot([-1, 2], [0, 0], "-", color=GREY, linewidth=1)
    ax.plot(sol.x, exact[step], **EXACT, label="exact", zorder=3)
    ax.plot(sol.x, sol.u[step], **NUMERICAL, label="numerical")
    ax.plot(sol.x[1], history[step], "D", **mark, label="node 1")

    ax = picture.panel(
        "Node 1 at every step",
        xlim=(-0.5, _STEPS + 0.5),
        ylim=_YLIM,
        xticks=range(0, _STEPS + 1, 5),
        xlabel="step n",
        ylabel="u at node 1",
    )
    ax.plot([-1, _STEPS + 1], [0, 0], "-", color=GREY, linewidth=1)
    ax.plot(exact[:, 1], **EXACT, label="exact", zorder=3)
    ax.plot(history, **NUMERICAL, label="numerical")
    ax.plot(step, history[step], "D", **mark, label="step shown")
