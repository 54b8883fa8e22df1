"""Fisher's front, and how the choice of step changes its speed."""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgtsv

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY

_N, _LENGTH, _END = 200, 100, 20
_X, _DX = fd.grid(_N, (0, _LENGTH)), _LENGTH / _N
_STEPS = {"explicit": "explicit", "lagged": "lagged (IMEX)", "newton": "implicit, by Newton"}


def front(
    *, time: float = 20, dt: float = 0.1, sigma: float = 1, r: float = 1, step: str = "explicit"
) -> Explorer:
    """Follow u_t = σ u_xx + r u (1 - u) between closed ends, from u = 1 on x < 5, with Δx = 0.5.

    `step` is "explicit", "lagged" or "newton". The speed shown is the rate at which ∫ u dx grows.

    >>> "Unstable" in front(dt=0.25).text
    True
    """
    return Explorer(
        _draw,
        time=slider("time t", [n / 2 for n in range(1, 2 * _END + 1)], time, play=True),
        dt=slider("time step Δt", (0.05, 0.1, 0.125, 0.2, 0.25, 0.5), dt),
        sigma=slider("diffusivity σ", (0.25, 0.5, 1, 2, 4), sigma),
        r=slider("growth rate r", (0.25, 0.5, 0.75, 1), r),
        step=choice("step", _STEPS, step),
    )


@lru_cache(maxsize=4)
def _run(dt: float, sigma: float, r: float, step: str) -> Array:
    """Every level up to the end, or up to the first that has blown up."""
    nu = sigma * dt / _DX**2
    above = np.hstack([-2 * nu, np.full(_N - 1, -nu)])  # in I - L; the diagonal below is its mirror

    def change(v: Array) -> Array:
        ghosted = np.concatenate([v[1:2], v, v[-2:-1]])
        return nu * (ghosted[:-2] + ghosted[2:]) + v * (dt * r * (1 - v) - 2 * nu)

    def solve(gain: Array, rhs: Array) -> Array:
        return dgtsv(above[::-1], 1 + 2 * nu - gain, above, rhs)[3]

    levels = [1.0 * (_X < 5)]
    while len(levels) <= round(_END / dt) and np.abs(levels[-1]).max() < 10:
        u = v = levels[-1]
        if step == "explicit":
            v = u + change(u)
        elif step == "lagged":
            v = u + solve(0 * u, change(u))
        else:
            for _ in range(20):
                delta = solve(dt * r * (1 - 2 * v), v - u - change(v))
                v = v - delta
                if np.abs(delta).max() < 1e-6:  # the remaining error is then about 1e-12
                    break
        levels.append(v)
    return np.array(levels)


def _draw(picture: Picture, time: float, dt: float, sigma: float, r: float, step: str) -> None:
    levels = _run(dt, sigma, r, step)[: round(time / dt) + 1]
    u, t = levels[-1], dt * np.arange(len(levels))
    speeds = (np.diff(np.trapezoid(levels, _X)) / dt).round(9)  # the first may be exactly 0
    theory, nu = 2 * np.sqrt(sigma * r), sigma * dt / _DX**2

    picture.title(
        f"σ = {number(sigma)}, r = {number(r)}, Δt = {number(dt)} (ν = {number(nu)}), "
        f"{_STEPS[step]}"
    )
    if step == "explicit" and (total := 4 * nu + r * dt) > 2 + 1e-9:
        words = f"Unstable: 4ν + rΔt = {number(total, 4)} is above 2, so a sawtooth grows where u"
        stopped = f" The run blew up at t = {number(t[-1])}." if np.abs(u).max() >= 10 else ""
        picture.verdict(f"{words} is near 1.{stopped}", "bad")
    elif u[-1] > 0.01:
        picture.verdict("The front has reached the far end, so it has no speed.", "warning")
    else:
        words = f"The speed at t = {number(t[-1])} is {number(speeds[-1])}."
        aim = f"The true speed rises slowly to 2√(σr) = {number(theory)}"
        if speeds[-1] > theory:
            picture.verdict(f"{words} {aim}, so this front is too fast.", "warning")
        else:
            picture.verdict(f"{words} {aim}.")

    ax = picture.panel(
        f"The front at t = {number(t[-1])}",
        width=0.6,
        xlim=(0, _LENGTH),
        ylim=(-0.1, 1.3),
        xlabel="x",
        ylabel="u",
    )
    for n in range(0, len(levels) - 1, round(5 / dt)):
        label = "" if n else "at t = 0, 5, 10, …"
        ax.plot(_X, levels[n], "-", color=GREY, linewidth=1, label=label)
    ax.curve(_X, u, color=BLUE, linestyle="-", label="now")

    ax = picture.panel(
        "The speed", width=0.4, xlim=(0, _END), ylim=(0, 5), xlabel="t", ylabel="speed"
    )
    ax.curve(t[1:], speeds, color=BLUE, linestyle="-", label="measured")
    ax.plot([0, _END], [theory, theory], **EXACT, label="2√(σr)")
