"""Controls and wording that the explorers of time stepping share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import fdlib as fd
from fdlib.explore import rod
from fdlib.explore.controls import Menu, Option, Slider, choice, slider
from fdlib.explore.lettering import number
from fdlib.explore.picture import Tone
from fdlib.stability import scheme_name, theta_of

Scheme = str | float
SCHEME_NAMES = {key: scheme_name(key) for key in ("explicit", "implicit", "crank-nicolson")}
NU_STOPS = (
    *(0.05, 0.1, 0.15, 1 / 6, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.46, 0.47, 0.48, 0.49, 0.5),
    *(0.51, 0.52, 0.53, 0.55, 0.6, 0.7, 0.8, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50),
)


def nu_slider(value: float, stops: Iterable[float] = NU_STOPS, width: int = 436) -> Slider:
    """The diffusion number: fine near 1/2, and reaching far beyond it."""
    return slider("diffusion number ν", stops, value, limits=(0.001, 1e6), width=width)


def scheme_menu(value: Scheme) -> Menu:
    """The three schemes. From Python it takes whatever `Diffusion.solve` does, θ included."""

    def admit(scheme: Any) -> Option:
        theta = theta_of(scheme)
        key = next((name for name in SCHEME_NAMES if theta_of(name) == theta), theta)
        return scheme_name(key), key

    menu = choice("scheme", SCHEME_NAMES)
    menu.admit = admit
    menu.value = value
    return menu


def bc_menu(value: str, first: dict[str, str] | None = None) -> Menu:
    """The rod's five boundary conditions, after any options in `first`."""
    labels = {name: ends.label for name, ends in rod.ENDS.items()}
    return choice("boundary condition", {**(first or {}), **labels}, value)


def growth_factors(eigenvalues: Any, scheme: Scheme, nu: float) -> Any:
    """What one step multiplies each mode by, given `Diffusion.eigenvalues`."""
    theta, z = theta_of(scheme), nu * eigenvalues
    return (1 + (1 - theta) * z) / (1 - theta * z)


def stability_verdict(
    heat: fd.Diffusion, N: int, scheme: Scheme, nu: float, eigenvalues: Any
) -> tuple[str, Tone]:
    """Stable, stable but ringing, or unstable: read from the spectrum, not from the picture."""
    limit = heat.stability_limit(N, scheme)
    # Modes that grow in the differential equation too are physics, not instability.
    G = growth_factors(eigenvalues[eigenvalues.real < 1e-12], scheme, nu)
    if nu > limit * (1 + 1e-9):
        worst = G[np.argmax(np.abs(G))]
        factor = worst.real if abs(worst.imag) < 1e-9 else abs(worst)
        words = f"Unstable: ν is above {number(limit, 4)}, the limit for this grid and these ends."
        if abs(factor) > 1:
            words += f" Each step multiplies one mode by {_factor(factor)}."
        return words, "bad"
    lowest = G.real.min(initial=0)
    if lowest < -1e-9:
        fate = "fades fast" if lowest > -0.85 else "fades slowly"
        fate = "never fades" if lowest < -1 + 1e-9 else fate
        return (
            f"Stable but ringing: each step multiplies the shortest wave by {_factor(lowest)}, "
            f"so it flips sign and {fate}.",
            "warning",
        )
    if eigenvalues.real.max() > 1e-9:
        return "Stable: any growth belongs to the problem itself, whose ends feed heat in.", "good"
    return "Stable: no mode grows, and none flips sign from one step to the next.", "good"


def _factor(value: float) -> str:
    """A growth factor, with the digits it takes to tell it from ±1."""
    gap = abs(abs(value) - 1)
    return number(value, 3 if gap > 0.01 or gap < 1e-9 else 2 - int(np.floor(np.log10(gap))))
