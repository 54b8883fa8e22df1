"""A string with fixed ends, marched by leapfrog, beside the speed that the grid gives each wave."""

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.shared_controls import PHASE_TICKS
from fdcourse.explore.numerals import counted, factor, number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, NUMERICAL, RED

_C_STOPS = (0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1, 1.01, 1.02, 1.05, 1.1)
_N_STOPS = (10, 20, 30, 40, 50, 60, 80, 100)
_SHAPES = {"pluck": "plucked", "pulse": "narrow pulse"}


def string(*, C: float = 0.5, time: float = 0.5, N: int = 50, shape: str = "pluck") -> Explorer:
    """Release a string of length 1 from rest, with c = 1, and march it at Courant number C.

    `shape` is "pluck" or "pulse". The run takes the whole number of steps that comes nearest to
    `time`, and the error is measured at the time reached.

    >>> "Exact" in string(C=1).text, "Unstable" in string(C=1.01).text
    (True, True)
    """
    return Explorer(
        _draw,
        C=slider("Courant number C", _C_STOPS, C),
        time=slider("time t", [k / 50 for k in range(101)], time, play=True),
        N=slider("intervals N", _N_STOPS, N),
        shape=choice("initial shape", _SHAPES, shape),
    )


def _exact(x: Array, t: float, shape: str) -> Array:
    """D'Alembert's solution: half of the initial shape moves each way, and an end inverts it."""
    y = (np.array([x - t, x + t]) + 1) % 2 - 1
    if shape == "pluck":
        height = np.interp(np.abs(y), (0, 0.3, 1), (0, 1, 0))
    else:
        height = np.exp(-(((np.abs(y) - 0.3) / 0.04) ** 2))
    return (np.sign(y) * height).mean(axis=0)


def _march(start: Array, C: float, steps: int) -> Array:
    u, change = start.copy(), np.zeros(len(start) - 2)
    for n in range(steps):
        change += (C**2 if n else C**2 / 2) * (u[:-2] - 2 * u[1:-1] + u[2:])
        u[1:-1] += change
    return u


def _shortest(N: int) -> float:
    """The phase of the shortest wave on the grid. Fixed ends allow no true sawtooth."""
    return np.pi * (N - 1) / N


def _speed(C: float, phase: Array | float) -> Array:
    """The speed of a wave as a fraction of c, for waves that do not grow."""
    return 2 * np.arcsin(np.minimum(C * np.sin(phase / 2), 1)) / (C * phase)


def _verdict(C: float, N: int) -> tuple[str, Tone]:
    reach = C * np.sin(_shortest(N) / 2)
    if reach > 1:
        G = -((reach + np.sqrt(reach**2 - 1)) ** 2)
        words = "Unstable: the exact wave travels more than one interval in a step."
        growth = f"Eventually each step multiplies the shortest wave by {factor(G)}."
        return f"{words} {growth}", "bad"
    if C > 1:
        words = f"Stable only because this coarse grid has its limit at C = {number(C / reach, 5)}."
        return f"{words} A fine grid would blow up.", "warning"
    if C == 1:
        return "Exact at the nodes: every wave moves one interval in a step, as it should.", "good"
    lag = number(100 * (1 - float(_speed(C, _shortest(N)))), 2)
    words = "Stable: no wave grows or decays. But all travel too slowly:"
    return f"{words} the shortest on this grid is {lag}% too slow.", "good"


def _draw(picture: Picture, C: float, time: float, N: int, shape: str) -> None:
    steps = round(time * N / C)
    x, t = fd.grid(N), steps * C / N
    picture.title(
        f"Leapfrog, C = {number(C, 5)}, N = {N}, {_SHAPES[shape]}, fixed ends, "
        f"t = {number(t)} after {counted(steps, 'step')}"
    )
    picture.verdict(*_verdict(C, N))

    u = _march(_exact(x, 0, shape), C, steps)
    error = np.abs(u - _exact(x, t, shape)).max()
    ax = picture.panel(
        "The string, largest error " + ("below 10⁻¹²" if error < 1e-12 else number(error, 2)),
        width=0.62,
        xlim=(0, 1),
        ylim=(-1.1, 1.1),
        xlabel="x",
        ylabel="u",
        xticks=(0, 0.2, 0.4, 0.6, 0.8, 1),
        yticks=(-1, -0.5, 0, 0.5, 1),
    )
    fine = fd.grid(300)
    ax.plot(fine, _exact(fine, 0, shape), "-", color="#BBBBBB", label="at t = 0")
    ax.plot(fine, _exact(fine, t, shape), **EXACT, label="exact", zorder=3)
    ax.curve(x, u, **NUMERICAL, label="leapfrog")
    _speeds(picture, C, N)


def _speeds(picture: Picture, C: float, N: int) -> None:
    ax = picture.panel(
        "The speed of each wave",
        width=0.38,
        xlim=(0, np.pi),
        ylim=(0.6, 1.3),
        xlabel="phase φ = kΔx",
        ylabel="phase speed / c",
        xticks=PHASE_TICKS,
        yticks=(0.6, 0.8, 1, 1.2),
    )
    last = 2 * np.arcsin(min(1 / C, 1))  # waves of greater phase grow
    phase = np.linspace(1e-3, min(last, _shortest(N)), 121)
    ax.plot([0, np.pi], [1, 1], **EXACT, label="exact", zorder=3)
    ax.plot(phase, _speed(C, phase), "-", color=BLUE, linewidth=3, label="leapfrog")
    if C > 1:
        ax.axvspan(last, np.pi, color=RED, alpha=0.3, linewidth=0)
        words = "these grow →" if _shortest(N) > last else "these would grow →"
        ax.write(last - 0.05, 0.7, words, ha="right", color=RED, bold=True)
