"""The decay explorer: the θ-rule on u' + a u = 0, beside its amplification factor."""

import math

import numpy as np

from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.verdict import growth_factors
from fdcourse.explore.numerals import factor, number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib.plots import BLUE, EXACT, GREY, NUMERICAL, RED

_T = 6
_NAMES = {0: " (explicit Euler)", 0.5: " (Crank-Nicolson)", 1: " (implicit Euler)"}


def decay(*, dt: float = 0.25, theta: float = 0, a: float = 2) -> Explorer:
    """March u' + a u = 0 from u(0) = 1 by the θ-rule, with steps of length dt.

    Examples
    --------
    >>> "Unstable: G = −1.5" in decay(dt=1.25).text
    True
    """
    return Explorer(
        _draw,
        dt=slider("time step Δt", [k / 20 for k in range(1, 31)], dt, limits=(0.01, 1.5)),
        theta=slider("weight θ", [k / 20 for k in range(21)], theta),
        a=slider("decay rate a", [k / 2 for k in range(1, 17)], a, limits=(0.01, 8)),
    )


def _verdict(G: float, a_dt: float) -> tuple[str, Tone]:
    shown = f"G = {factor(G)}"
    true = f"The true factor is {number(math.exp(-a_dt))}."
    if G < -1:
        return f"Unstable: {shown}, so the values change sign and grow. {true}", "bad"
    if G == -1:
        return f"At the limit: {shown}, so values change sign and never decay. {true}", "warning"
    if G < 0:
        return f"Stable but ringing: {shown}, so values alternate and decay. {true}", "warning"
    if G == 0:
        return f"Stable, but {shown}: u is zero after one step. {true}", "warning"
    return f"Stable: {shown}, so the values decay and stay positive. {true}", "good"


def _draw(picture: Picture, dt: float, theta: float, a: float) -> None:
    G = round(growth_factors(-a, theta, dt), 12)  # so that G == 0 and G == -1 can be tested
    n = np.arange(int(_T / dt + 1e-9) + 1)
    t, u = n * dt, G**n
    error = np.abs(u - np.exp(-a * t)).max()
    picture.title(
        f"Δt = {number(dt)}, θ = {number(theta)}{_NAMES.get(theta, '')}, a = {number(a)}, "
        f"so aΔt = {number(a * dt, 4)}"
    )
    picture.verdict(*_verdict(G, a * dt))

    ax = picture.panel(
        f"{n[-1]} steps, largest error {number(error, 2)}",
        xlim=(-0.1, _T + 0.1),
        ylim=(-1.7, 1.7),
        xlabel="t",
        ylabel="u",
    )
    fine = np.linspace(0, _T, 241)
    ax.plot(fine, np.exp(-a * fine), **EXACT, label="exact", zorder=3)
    ax.curve(t, u, **NUMERICAL, label="θ-method")

    reach = 4 if a <= 2.5 else 12  # the axis does not change when Δt or θ does
    ax = picture.panel(
        "What one step multiplies u by",
        xlim=(-0.02 * reach, 1.02 * reach),
        ylim=(-2.2, 1.2),
        xlabel="aΔt",
        ylabel="factor G",
        yticks=[-2, -1, 0, 1],
    )
    ax.axhspan(-1, 1, color=BLUE, alpha=0.08, linewidth=0)
    ax.write(0.98 * reach, 0.85, "stable band", ha="right", color=GREY, size=14)
    z = np.linspace(0, reach, 121)
    ax.plot(z, np.exp(-z), **EXACT, label="true factor")
    ax.plot(z, growth_factors(-z, theta, 1), "-", color=BLUE, linewidth=2.5, label="θ-method")
    ax.curve([a * dt], [G], color=RED, linestyle="none", marker="D", markersize=8, label="this run")
