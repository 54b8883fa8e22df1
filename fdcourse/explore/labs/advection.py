"""The advection lab: wiggles past a cell Péclet number of 2, and what upwinding does instead."""

import numpy as np
from scipy.special import erf

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.shared_controls import PHASE_TICKS, Scheme, scheme_menu
from fdcourse.explore.labs.verdict import growth_factors
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY, NUMERICAL
from fdlib.stability import fourier_eigenvalues, scheme_name, theta_of

# The speed is c = 1 and the grid is fixed, so P sets σ = Δx / P and C sets Δt = C Δx.
_N, _DX, _TIME = 40, 1 / 40, 0.4
_EDGES = 0.1125, 0.3375  # of the pulse at t = 0, midway between nodes
_P_STOPS = (0.5, 0.75, 1, 1.25, 1.5, 1.75, 1.9, 2, 2.1, 2.25, 2.5, 3, 4, 5, 7, 10, 20, 50, 100)
_C_STOPS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.5, 2)


def advection(
    *,
    P: float = 1,
    C: float = 0.2,
    differences: str = "centred",
    scheme: Scheme = "crank-nicolson",
    view: str = "steady",
) -> Explorer:
    """Carry a pulse round a ring at cell Péclet number P and Courant number C.

    `differences` is "centred" or "upwind". Beside the pulse, `view` shows the "steady" state
    between u = 0 upstream and u = 1 downstream, or the "amplification" factor of a step.

    >>> "Wiggles" in advection(P=2.1).text, "Wiggles" in advection(P=2).text
    (True, False)
    """
    views = {"steady": "steady state", "amplification": "amplification factor"}
    return Explorer(
        _draw,
        P=slider("cell Péclet number P", _P_STOPS, P, limits=(0.1, 1000)),
        C=slider("Courant number C", _C_STOPS, C),
        differences=choice("differences", ("centred", "upwind"), differences),
        scheme=scheme_menu(scheme),
        view=choice("left panel", views, view),
    )


def _pulse(x: Array, t: float, sigma: float) -> Array:
    """The exact solution on the ring: the sum of periodic copies of the moving, spreading pulse."""
    if t == 0:
        return 1.0 * ((_EDGES[0] < x) & (x < _EDGES[1]))
    y, width = x - t + np.arange(-3, 4)[:, None], np.sqrt(4 * sigma * t)
    return (erf((y - _EDGES[0]) / width) - erf((y - _EDGES[1]) / width)).sum(axis=0) / 2


def _draw(
    picture: Picture, P: float, C: float, differences: str, scheme: Scheme, view: str
) -> None:
    sigma = _DX / P
    # Upwinding equals the centred scheme with more diffusion, so its effective P is smaller.
    effective_P = 2 * P / (2 + P) if differences == "upwind" else P
    picture.title(
        f"P = {number(P)}, C = {number(C)}, {differences}, {scheme_name(scheme)} "
        f"(c = 1, N = {_N}, σ = {number(sigma)}, ν = {number(C / P)})"
    )
    steps = round(_TIME / (C * _DX))
    picture.verdict(*_verdict(P, effective_P, C, scheme, steps))
    if view == "steady":
        _steady_state(picture, P, effective_P)
    else:
        _amplification(picture, P, effective_P, C, scheme)

    ring = fd.Diffusion(_pulse(fd.grid(_N, periodic=True), 0, sigma), sigma, c=1, bc=fd.Periodic())
    sol = ring.solve(_N, scheme, dt=C * _DX, steps=steps, save_every=steps, advection=differences)
    t, u, x = float(sol.t[-1]), sol.u[-1], np.linspace(0, 1, 201)
    error = np.abs(u - _pulse(sol.x, t, sigma)).max()
    ax = picture.panel(
        f"Pulse at t = {number(t)}, largest error {number(error, 2)}",
        width=0.55,
        xlim=(0, 1),
        ylim=(-0.5, 1.5),
        xlabel="x",
        ylabel="u",
        xticks=(0, 0.2, 0.4, 0.6, 0.8, 1),
        yticks=(-0.5, 0, 0.5, 1, 1.5),
    )
    ax.plot(np.repeat(_EDGES, 2), [0, 1, 1, 0], "-", color="#BBBBBB", label="at t = 0")
    ax.plot(x, _pulse(x, t, sigma), **EXACT, label="exact", zorder=3)
    ax.curve(sol.x, u, **NUMERICAL, label="numerical")


def _verdict(
    P: float, effective_P: float, C: float, scheme: Scheme, steps: int
) -> tuple[str, Tone]:
    tone: Tone = "good" if effective_P == P <= 2 else "warning"
    theta = theta_of(scheme)
    if effective_P < P:
        factor = P / effective_P + (theta - 0.5) * C * P  # the step adds (θ - 1/2) c² Δt to σ
        cause = "upwinding" if theta == 0.5 else "for the pulse, upwinding with this step"
        words = f"No wiggles, but smeared: {cause} multiplies σ by {number(factor)}."
    elif P > 2:
        words = f"Wiggles: the downstream weight 1 − P/2 = {number(1 - P / 2)} is negative."
    else:
        words = f"No wiggles: the downstream weight 1 − P/2 = {number(1 - P / 2)} is not negative."
    if theta >= 0.5:
        # Advection also makes wiggles, so we detect ringing from G and not from the error.
        sawtooth = growth_factors(-4, scheme, C / effective_P)
        rings = sawtooth < 0 and abs(sawtooth) ** steps > 0.05  # flips sign, and is still visible
        if rings:
            return f"{words} But a step this long makes sharp edges ring.", "warning"
        return words, tone
    limit = min(effective_P / 2, 2 / effective_P) / (1 - 2 * theta)
    if limit * (1 + 1e-9) >= C:
        return f"{words} Stable: the limit is C = {number(limit)}.", tone
    first = "long waves grow" if effective_P > 2 else "the sawtooth grows"
    return f"Unstable: C is above {number(limit)}. Just above this limit, {first}.", "bad"


def _steady_state(picture: Picture, P: float, effective_P: float) -> None:
    powers = ((2 - effective_P) / (2 + effective_P)) ** np.arange(_N, -1, -1)
    u = (powers - powers[0]) / (1 - powers[0])  # solves the difference equations exactly
    ax = picture.panel(
        f"Steady state, lowest value {number(round(u.min(), 9), 2)}",
        width=0.45,
        xlim=(0.745, 1.005),
        ylim=(-1.1, 1.1),
        xlabel="x (the last ten intervals)",
        ylabel="u",
        xticks=(0.75, 0.8, 0.85, 0.9, 0.95, 1),
        yticks=(-1, -0.5, 0, 0.5, 1),
    )
    x = 1 - np.linspace(0.51, 0, 100) ** 2  # more points in the boundary layer at x = 1
    exact = (np.exp(P * (x - 1) / _DX) - np.exp(-P / _DX)) / (1 - np.exp(-P / _DX))
    ax.plot(x, exact, **EXACT, label="exact", zorder=3)
    ax.curve(fd.grid(_N)[-11:], u[-11:], **NUMERICAL, label="numerical")


def _amplification(
    picture: Picture, P: float, effective_P: float, C: float, scheme: Scheme
) -> None:
    phase = np.linspace(0, np.pi, 121)
    rates = fourier_eigenvalues((1 + effective_P / 2, -2, 1 - effective_P / 2), phase)
    size = np.abs(growth_factors(rates, scheme, C / effective_P))
    ax = picture.panel(
        f"One step, largest |G| = {number(size.max(), 4)}",
        width=0.45,
        xlim=(0, np.pi),
        ylim=(0, 1.3),
        xlabel="phase φ = kΔx",
        ylabel="|G|",
        xticks=PHASE_TICKS,
        yticks=(0, 0.5, 1),
    )
    ax.axhspan(1, 1.3, color=GREY, alpha=0.15, linewidth=0, label="growth")
    ax.plot(phase, np.exp(-C / P * phase**2), **EXACT, label="exact", zorder=3)
    ax.plot(phase, size, "-", color=BLUE, label="numerical")
