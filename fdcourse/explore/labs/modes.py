"""The modes lab: the matrix L under each boundary condition, and its eigenvectors."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import matrix, model_problem
from fdcourse.explore.labs.shared_controls import PHASE_TICKS, bc_menu
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREY, INK, NUMERICAL, RED


class Family(NamedTuple):
    """The modes shape(k x) that satisfy a pair of conditions, with k = (stride m + shift) π."""

    shape: Callable[[Array], Array]
    stride: int
    shift: float
    ghosts: tuple[int, ...]  # the sides, -1 and +1, on which a row of L reaches past the grid


_FAMILIES = {
    "dirichlet": Family(np.sin, 1, 0, ()),
    "neumann-left": Family(np.cos, 1, 0.5, (-1,)),
    "neumann": Family(np.cos, 1, 0, (-1, 1)),
    "periodic": Family(np.cos, 2, 0, (-1, 1)),
}


def modes(*, m: int = 1, N: int = 8, bc: str = "dirichlet") -> Explorer:
    """Show L on a rod of length 1, its mode number m, and how fast that mode decays.

    `bc` is "dirichlet", "neumann-left", "neumann" (both ends) or "periodic".

    >>> "by −4ν" in modes(m=8, bc="neumann").text
    True
    """
    return Explorer(
        _draw,
        m=slider("mode number m", range(17), m),
        N=slider("intervals N", (4, 5, 6, 8, 10, 12, 16, 24, 32), N),
        bc=bc_menu(bc, _FAMILIES),
    )


@lru_cache(maxsize=8)
def _spectrum(N: int, bc: str) -> tuple[Array, Array]:
    """L / ν and its eigenvalues. Implicit Euler's A is I - L, in the boundary rows too."""
    heat = fd.Diffusion(0, bc=model_problem.ENDS[bc].bc)
    A = heat.step_matrices(N, "implicit", nu=1)[0].toarray()
    return np.eye(len(A)) - A, heat.eigenvalues(N)


def _draw(picture: Picture, m: int, N: int, bc: str) -> None:
    family, (L, eigenvalues) = _FAMILIES[bc], _spectrum(N, bc)
    half_waves = family.stride * m + family.shift
    k, nodes = half_waves * np.pi, np.arange(len(L))
    v = family.shape(k * nodes / N)
    factor = round(float(v @ L @ v / (v @ v)), 12) if np.abs(v).max() > 1e-9 else None
    wavenumber = {0.0: "0", 1.0: "π"}.get(half_waves, f"{half_waves:g}π")
    picture.title(f"Mode m = {m}, N = {N}, {model_problem.ENDS[bc].label}, k = {wavenumber}")
    picture.verdict(*_verdict(family, half_waves, N, factor))
    _draw_operator(picture, L)

    ax = picture.panel(
        f"{family.shape.__name__}(kx)",
        width=0.42,
        xlim=(-1.4 / N, 1 + 1.4 / N),
        ylim=(-1.2, 1.2),
        xlabel="x",
        ylabel="u",
        xticks=(0, 0.5, 1),
        yticks=(-1, 0, 1),
    )
    outside = np.array([-1 if side < 0 else len(L) for side in family.ghosts]) / N
    x = np.linspace(outside.min(initial=0), outside.max(initial=1), 60 + 10 * int(half_waves))
    ax.plot(x, family.shape(k * x), color=GREY, linestyle="-", linewidth=1, label="wave")
    ax.plot(nodes / N, v, **NUMERICAL, label="nodes")
    if family.ghosts:
        label = "wrapped" if bc == "periodic" else "ghost"
        ax.plot(outside, family.shape(k * outside), "o", color=RED, mfc="w", mew=2, label=label)

    ax = picture.panel(
        "Decay rate × Δx²/σ",
        width=0.3,
        xlim=(-0.2, np.pi + 0.2),
        ylim=(-0.6, 10.4),
        xlabel="phase φ = kΔx",
        xticks=PHASE_TICKS,
        yticks=(0, 2, 4, 6, 8, 10),
    )
    phase = np.linspace(0, np.pi, 30)
    ax.plot(phase, phase**2, **EXACT, label="true")
    ax.plot(_phase(eigenvalues), -eigenvalues, "o", color=BLUE, label="grid")
    if factor is not None:
        ax.plot(_phase(factor), -factor, "s", color=INK, mfc="none", ms=11, mew=1.5)


def _phase(eigenvalues: Array | float) -> Array:
    """The φ from 0 to π for which -4 sin²(φ/2) is the eigenvalue."""
    return np.arccos(np.clip(1 + eigenvalues / 2, -1, 1))


def _verdict(family: Family, half_waves: float, N: int, factor: float | None) -> tuple[str, Tone]:
    if factor is None and half_waves:
        return "Too short for this grid: the wave is zero at every node.", "bad"
    if factor is None:
        return "No mode: zero is the only constant that satisfies these conditions.", "plain"
    if half_waves == 0:
        return "L times a constant is zero. This mode never decays, so heat is conserved.", "good"
    if half_waves > N:
        seen = abs((half_waves + N) % (2 * N) - N)
        twin = round((seen - family.shift) / family.stride)
        return f"Too short for this grid: at the nodes it has the shape of mode {twin}.", "bad"
    share = -factor / (half_waves * np.pi / N) ** 2
    name = "the sawtooth" if half_waves == N else "this mode"
    return (
        f"L multiplies {name} by {number(factor)}ν. "
        f"On the grid it decays at {100 * share:.1f}% of the true rate.",
        "good" if share > 0.9 else "warning",
    )


def _draw_operator(picture: Picture, L: Array) -> None:
    n, kept = len(L), matrix.shown(len(L), 9)
    middle = (len(kept) - 1) / 2
    limits = middle - 4.8, middle + 4.8
    ax = picture.panel(f"L / ν, {n} × {n}", width=0.28, xlim=limits, ylim=limits[::-1], frame=False)
    matrix.write_matrix(ax, L[np.ix_(kept, kept)], n > 9, number)
