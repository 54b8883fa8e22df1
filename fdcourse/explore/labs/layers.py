"""A wall of two materials, with three choices of σ for the interval in which they meet."""

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.shared_controls import ROD_AXES
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib.plots import EXACT, GREEN, GREY, NUMERICAL, PURPLE, RED

_CONTRASTS = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 10, 20, 50, 100)
_JOINTS = [k / 50 for k in range(5, 46)]


def layers(*, contrast: float = 4, joint: float = 0.5, N: int = 5) -> Explorer:
    """The steady wall with σ = 1 up to the `joint` and σ = `contrast` from there on.

    Its sides are fixed at 1 and 0. The σ at a face is the arithmetic mean or the harmonic mean of σ
    at its two nodes, or is found by adding the resistances of the two materials in series.

    >>> "arithmetic mean 7.8% too large" in layers().text
    True
    """
    return Explorer(
        _draw,
        contrast=slider("σ on the right", _CONTRASTS, contrast),
        joint=slider("joint position", _JOINTS, joint),
        N=slider("intervals N", (3, 4, 5, 6, 8, 10, 15, 20, 25, 35, 45), N, limits=(2, 1000)),
    )


def _draw(picture: Picture, contrast: float, joint: float, N: int) -> None:
    x = fd.grid(N)
    # The fraction of each interval that lies to the left of the joint.
    share = np.clip(round(joint * N, 9) - np.arange(N), 0, 1)
    at_nodes = np.where(np.arange(N + 1) < round(joint * N, 9), 1, contrast)
    left, right = at_nodes[:-1], at_nodes[1:]
    means = {
        "arithmetic mean": ((left + right) / 2, RED),
        "harmonic mean": (2 / (1 / left + 1 / right), PURPLE),
        "in series": (1 / (share + (1 - share) / contrast), GREEN),
    }
    mixed = np.count_nonzero(share) - 1  # the interval in which the first material ends
    flux = 1 / (joint + (1 - joint) / contrast)

    errors = {}
    for name, (sigma, color) in means.items():
        resistance = np.hstack([0, np.cumsum(1 / (N * sigma))])
        errors[name] = 1 / resistance[-1] / flux - 1
        title = f"{name.capitalize()}: σ = {number(sigma[mixed])}"
        ax = picture.panel(title, width=1 / 3, ylim=(-0.05, 1.05), yticks=(0, 0.5, 1), **ROD_AXES)
        ax.fill_between([joint, 1], -1, 2, color=GREY, alpha=0.15, linewidth=0)
        style = NUMERICAL | {"color": color}
        ax.curve(x, 1 - resistance / resistance[-1], **style, label="grid")
        ax.plot([0, joint, 1], [1, 1 - flux * joint, 0], **EXACT, label="exact")

    picture.title(f"σ = 1, then {number(contrast)} from x = {number(joint)} (shaded), N = {N}")
    found = ", ".join(f"{name} {_error_words(error)}" for name, error in errors.items())
    where = f"{number(100 * share[mixed])}% of the interval at the joint is the left material."
    if share[mixed] == 1:
        where = "The joint is on a node. Both means use the shaded σ there, which is wrong."
    if contrast == 1:
        where = "There is only one material, so all means agree."
    picture.verdict(f"{where} The true flux is {number(flux)}. Computed flux: {found}.")


def _error_words(error: float) -> str:
    if abs(error) < 1e-10:
        return "exact"
    return f"{number(100 * abs(error), 2)}% too {'large' if error > 0 else 'small'}"
