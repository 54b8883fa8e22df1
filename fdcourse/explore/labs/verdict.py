"""Whether a run is stable, in words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdcourse.explore.labs.shared_controls import Scheme
from fdcourse.explore.numerals import factor, number
from fdcourse.explore.rendering.picture import Tone
from fdlib._support.checks import Array
from fdlib.stability import theta_of

_VISIBLE = 0.02  # the smallest fraction of a plot's height that the eye notices


def growth_factors(eigenvalues: Any, scheme: Scheme, nu: float) -> Any:
    """What one step multiplies each mode by, given `Diffusion.eigenvalues`."""
    theta, z = theta_of(scheme), nu * eigenvalues
    return (1 + (1 - theta) * z) / (1 - theta * z)


def looks_smooth(error: Array, height: float) -> bool:
    """Whether the error at the nodes has no zigzag that would show in a plot of this height."""
    return bool(np.abs(np.diff(error)).max() < _VISIBLE * height)


def hides_ringing(levels: Array, error: Array, height: float) -> bool:
    """Whether the modes that flip sign are too small to see in the last of these time levels.

    Such a mode changes by more than its own size in one step. So if u has hardly changed, the mode
    is small, even if a coarse grid makes the error rough. We test the last two changes, because
    the last two stored levels may be an even number of steps apart, which hides a change of sign.
    """
    moved = np.abs(np.diff(levels[-3:], axis=0)).max(initial=0)
    return bool(moved < _VISIBLE * height) or looks_smooth(error, height)


def ringing_words(hidden: bool) -> str:
    """The first words of a verdict when a mode flips sign. `hidden` means too small to see."""
    return "Stable, with ringing too small to see" if hidden else "Stable but ringing"


def stability_verdict(
    limit: float, scheme: Scheme, nu: float, eigenvalues: Any, hidden: bool
) -> tuple[str, Tone]:
    """Stable, ringing or unstable, from the eigenvalues. `hidden` comes from `hides_ringing`."""
    # Modes that grow in the differential equation too are physics, not instability.
    G = growth_factors(eigenvalues[eigenvalues.real < 1e-12], scheme, nu)
    if nu > limit * (1 + 1e-9):
        worst = G[np.argmax(np.abs(G))] if G.size else 0
        size = worst.real if abs(worst.imag) < 1e-9 else abs(worst)
        words = f"Unstable: ν is above {number(limit, 4)}, the limit for this grid and these ends."
        if abs(size) > 1:
            words += f" Each step multiplies one mode by {factor(size)}."
        return words, "bad"
    lowest = G.real.min(initial=0)
    if lowest < -1e-9:
        fate = "fades fast" if lowest > -0.85 else "fades slowly"
        fate = "never fades" if lowest < -1 + 1e-9 else fate
        return (
            f"{ringing_words(hidden)}: each step multiplies the shortest wave by "
            f"{factor(lowest)}, so it changes sign at every step (it rings) and {fate}.",
            "warning",
        )
    if eigenvalues.real.max() > 1e-9:
        return (
            "Stable: the true solution can grow, but the scheme adds no growth of its own.",
            "good",
        )
    return "Stable: no mode grows, and none changes sign from one step to the next.", "good"


def with_notes(words: str, tone: Tone, notes: Sequence[Any]) -> tuple[str, Tone]:
    """Combine a verdict on the first step with the notes on the whole run, which take priority."""
    kinds = {note.kind for note in notes}
    if "unstable" in kinds:
        return " ".join(["Unstable:", *notes]), "bad"
    if tone == "bad" or not notes:
        return " ".join([words, *notes]), tone
    if "diverged" in kinds:
        return " ".join(notes), "bad"
    lead = "Stable but ringing." if "ringing" in kinds else "Stable, but check this run."
    return " ".join([lead, *notes]), "warning"
