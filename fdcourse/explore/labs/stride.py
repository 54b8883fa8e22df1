"""Implicit Euler warms a brick wall in fewer and fewer steps: stable is not accurate."""

from functools import lru_cache

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.numerals import counted, number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREEN, NUMERICAL, RED

# In centimetres, hours and °C. Brick has σ = 5e-7 m²/s, which is 18 cm² an hour.
_THICKNESS, _SIGMA, _ROOM, _N = 30, 18, 20, 120
_WALL = fd.Diffusion(0, _SIGMA, domain=(0, _THICKNESS), bc=(fd.Dirichlet(_ROOM), fd.Dirichlet(0)))
_X = fd.grid(_N, _WALL.domain)
_STEADY = _ROOM * (1 - _X / _THICKNESS)
_STEP_STOPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_HOUR_STOPS = (1, 2, 3, 6, 12, 24, 48, 100, 300, 1000)
_CLOSE, _FLOOR = 0.2, 1e-3  # errors in °C: 1% of the temperature rise, and the bottom of the plot


def stride(*, steps: int = 16, hours: float = 6) -> Explorer:
    """Reach time `hours` in `steps` steps of implicit Euler, in a wall with one face at 20 °C.

    >>> "steady state" in stride(steps=1, hours=1000).text
    True
    """
    return Explorer(
        _draw,
        steps=slider("number of steps", _STEP_STOPS, steps),
        hours=slider("end time in hours", _HOUR_STOPS, hours, limits=(0.5, 1e5)),
    )


@lru_cache(maxsize=16)
def _true_profile(hours: float) -> Array:
    """The exact solution: the linear steady state, minus a decaying sine series."""
    t = _SIGMA * hours / _THICKNESS**2
    return _STEADY - model_problem.sine_series(lambda k: 2 * _ROOM / k, _X / _THICKNESS, t)


def _levels(steps: int, hours: float) -> Array:
    return _WALL.solve(_N, "implicit", dt=hours / steps, steps=steps).u


@lru_cache(maxsize=16)
def _errors(hours: float) -> list[float]:
    return [np.abs(_levels(steps, hours)[-1] - _true_profile(hours)).max() for steps in _STEP_STOPS]


def _draw(picture: Picture, steps: int, hours: float) -> None:
    u, exact = _levels(steps, hours), _true_profile(hours)
    error = np.abs(u[-1] - exact).max()
    nu = _SIGMA * hours / steps / _X[1] ** 2
    picture.title(
        f"Implicit Euler, N = {_N}: {counted(steps, 'step')} of {number(hours / steps)} h "
        f"to t = {number(hours)} h, ν = {number(nu, 5)}"
    )
    if error > _CLOSE:
        words = "Stable but not accurate: the profile is smooth, but the wall warms too slowly."
    elif np.abs(exact - _STEADY).max() < _CLOSE / 10:
        words = "Stable and accurate: the wall has reached its steady state, and so has the scheme."
    else:
        words = f"Stable and accurate: the error is below 1% of the {_ROOM} °C across the wall."
    rival = round(2 * nu * steps)
    words += f" Explicit Euler would need {rival:,} steps on this grid."
    picture.verdict(words, "warning" if error > _CLOSE else "good")

    ax = picture.panel(
        f"Largest error {number(error, 2) if error > _FLOOR else f'below {_FLOOR}'} °C",
        width=0.58,
        xlim=(0, _THICKNESS),
        ylim=(-1, _ROOM + 1),
        xlabel="depth into the wall (cm)",
        ylabel="temperature (°C)",
    )
    earlier = u[1 : -1 : 1 + steps // 17, ::2]
    gaps = np.column_stack([earlier, np.full(len(earlier), np.nan)])  # one line draws them all
    ax.plot(np.tile([*_X[::2], np.nan], len(gaps)), gaps.ravel(), "-", color="#B5D3E7", lw=1)
    ax.plot(_X, _STEADY, ":", color=GREEN, label="steady state")
    ax.plot(_X, exact, **EXACT, label="exact", zorder=3)
    ax.plot(_X, u[-1], **NUMERICAL, markevery=8, label="last step")

    ax = picture.panel(
        "Error and number of steps",
        width=0.42,
        xlim=(0.8, 160),
        ylim=(_FLOOR, 10),
        xlog=True,
        ylog=True,
        xticks=[1, 2, 4, 8, 16, 32, 64, 128],
        yticks=[0.001, 0.01, 0.1, 1, 10],
        xlabel="number of steps",
        ylabel="largest error (°C)",
    )
    ax.plot([0.8, 160], [_CLOSE, _CLOSE], "--", color=GREEN, linewidth=1.5, label="1%")
    ax.plot(_STEP_STOPS, np.maximum(_errors(hours), 1e-9), "-", color=BLUE, label="error")
    marker = "o" if error > _FLOOR else "v"
    ax.plot(steps, max(error, _FLOOR), marker, color=RED, ms=10, clip_on=False, label="this run")
