"""The stability explorer: eigenvalues on the stability region, beside the run they predict."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.patches import Circle, Rectangle
from numpy.typing import NDArray

from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.shared_controls import NU_STOPS, ROD_AXES, bc_menu, nu_slider
from fdcourse.explore.labs.verdict import growth_factors, hides_ringing, ringing_words
from fdcourse.explore.numerals import number, power_of_ten
from fdcourse.explore.rendering.panel import Panel
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY, INK, NUMERICAL, RED

_NU_STOPS = (*(nu for nu in NU_STOPS if nu <= 10), 0.41, 0.42, 0.43, 0.44, 0.9, 1.1, 1.2)
_STEPS = 200
_LEFT, _RIGHT, _TOP = -4.7, 1.5, 2.78  # the part of the complex plane on show, at equal scales
_PALE_BLUE = "#D6E9F5"


def stability(
    *, nu: float = 0.4, theta: float = 0, N: int = 20, step: int = 60, bc: str = "dirichlet"
) -> Explorer:
    """Watch the eigenvalues of L leave the θ-method's stability region, and the run blow up.

    The rod starts with a hot stretch and is marched for 200 steps; `step` picks the time level
    on show. `bc` is "dirichlet", "neumann-left", "neumann", "robin" or "periodic". The Robin
    ends cool as du/dn = -10 u.

    >>> "up to ν = 0.41418" in stability(nu=0.45, N=10, bc="robin").text
    True
    """
    return Explorer(
        _draw,
        nu=nu_slider(nu, _NU_STOPS),
        theta=slider("implicit weight θ", [k / 20 for k in range(21)], theta),
        N=slider("intervals N", (5, 10, 20, 30, 40, 60), N, limits=(3, 200)),
        step=slider("step n", (*range(10), *range(10, _STEPS + 1, 5)), step, play=True),
        bc=bc_menu(bc),
    )


@lru_cache(maxsize=64)
def _eigenvalues(bc: str, N: int) -> Array:
    return model_problem.problem(bc, "step").eigenvalues(N)


@lru_cache(maxsize=1)  # so that the Play button does not repeat the run for every frame
def _march(bc: str, N: int, theta: float, nu: float) -> Any:
    return model_problem.problem(bc, "step").solve(N, theta, nu=nu, steps=_STEPS)


def _draw(picture: Picture, nu: float, theta: float, N: int, step: int, bc: str) -> None:
    eigenvalues = _eigenvalues(bc, N)
    z, G = nu * eigenvalues, growth_factors(eigenvalues, theta, nu)
    outside = np.abs(G) > 1 + 1e-10
    ends = "cooling (Robin)" if bc == "robin" else model_problem.ENDS[bc].label
    picture.title(f"ν = {number(nu, 5)}, θ = {number(theta)}, N = {N}, ends: {ends}")
    _plane(picture, theta, z, outside)

    sol = _march(bc, N, theta, nu)
    shown = min(step, len(sol.t) - 1)  # a run that is about to overflow stops early
    error = sol.u[shown] - model_problem.exact(bc, "step", sol.x, sol.t[shown])
    hidden = hides_ringing(sol.u[: shown + 1], error, 1)
    picture.verdict(*_verdict(nu, theta, z[0], G[0], int(outside.sum()), hidden))
    ax = picture.panel(f"The rod at step {shown}", width=0.31, ylim=(-0.7, 1.1), **ROD_AXES)
    x = np.linspace(0, 1, 121)
    ax.plot(x, model_problem.exact(bc, "step", x, sol.t[shown]), **EXACT, label="exact", zorder=3)
    ax.curve(sol.x, sol.u[shown], **{**NUMERICAL, "markersize": 4}, label="numerical")

    ax = picture.panel(
        "Growth or decay",
        width=0.27,
        xlim=(0, _STEPS),
        ylim=(-4, 4),
        xticks=(0, 100, 200),
        yticks={power: power_of_ten(power) if power else "1" for power in range(-4, 5, 2)},
        xlabel="step n",
        ylabel="largest |u|",
    )
    size = np.log10(np.abs(sol.u).max(axis=1) + 1e-300)
    ax.plot(size, "-", color=RED if outside.any() else BLUE, label="run")
    ax.plot(
        [0, _STEPS], [0, _STEPS * np.log10(np.abs(G).max())], ":", color=INK, label=r"max$\,|G|^n$"
    )
    ax.plot([shown, shown], [-4, 4], "-", color=GREY, linewidth=1)


def _verdict(
    nu: float, theta: float, z: float, G: float, outside: int, hidden: bool
) -> tuple[str, Tone]:
    """Say whether the run is stable, from the leftmost eigenvalue z and its factor G."""
    gap = abs(abs(G) - 1)
    digits = 4 if gap > 0.002 else 7
    leftmost = f"The leftmost, z = {number(z, digits)}, has G = {number(round(G, 10), digits)}"
    limit = "At this θ every ν is stable."
    if theta < 0.5:
        largest = 2 * nu / ((1 - 2 * theta) * -z)
        limit = f"With these settings, runs are stable up to ν = {number(largest, 5)}."
    if outside:
        count = "1 eigenvalue is" if outside == 1 else f"{outside} eigenvalues are"
        return (
            f"Unstable: {count} outside the region. {leftmost}, so its mode grows. {limit}",
            "bad",
        )
    if G < -1e-10:
        fate = "never decays" if gap < 1e-10 else "decays"
        words = (
            f"no eigenvalue is outside the region. {leftmost}, so its mode flips sign and {fate}"
        )
        return f"{ringing_words(hidden)}: {words}. {limit}", "warning"
    return f"Stable: no eigenvalue is outside the region. {leftmost}. {limit}", "good"


def _plane(picture: Picture, theta: float, z: Array, outside: NDArray[np.bool_]) -> None:
    ax = picture.panel(
        "Eigenvalues z of L",
        width=0.42,
        xlim=(_LEFT, _RIGHT),
        ylim=(-_TOP, _TOP),
        xticks=range(-4, 2),
        yticks=range(-2, 3),
        xlabel="real part",
        ylabel="imaginary part",
    )
    _region(ax, theta)
    ax.plot([_LEFT, _RIGHT, np.nan, 0, 0], [0, 0, np.nan, -_TOP, _TOP], "-", color=GREY, lw=0.7)
    for chosen, marker, color, label in (
        (~outside, "o", INK, "inside"),
        (outside, "X", RED, "outside"),
    ):
        seen = z[chosen & (z >= _LEFT)]
        size = 4 if marker == "o" else 9
        ax.plot(seen, 0 * seen, marker, color=color, markersize=size, mew=0, label=label)
    if beyond := np.count_nonzero(z < _LEFT):
        color = RED if outside[0] else INK
        ax.write(_LEFT + 0.1, 0.55, f"← {beyond} more", ha="left", color=color, size=14)


def _region(ax: Panel, theta: float) -> None:
    """Shade the z with (1 - 2θ) |z|² ≤ -2 Re z: a disc, a half-plane, or all but a disc."""
    shaded: dict[str, Any] = {"facecolor": _PALE_BLUE, "edgecolor": BLUE, "label": "|G| ≤ 1"}
    if abs(theta - 0.5) < 1e-3:
        ax.add_artist(Rectangle((-9, -9), 9, 18, **shaded))
        return
    centre = 1 / (2 * theta - 1)
    if theta < 0.5:
        ax.add_artist(Circle((centre, 0), -centre, **shaded))
    else:
        ax.add_artist(Rectangle((-9, -9), 18, 18, **shaded))
        ax.add_artist(Circle((centre, 0), centre, facecolor="white", edgecolor=BLUE))
