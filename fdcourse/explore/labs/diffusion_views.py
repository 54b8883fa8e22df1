"""The three views that the diffusion lab can show beside the solution."""

from typing import Any

import numpy as np

from fdcourse.explore.labs import matrix
from fdcourse.explore.labs.shared_controls import PHASE_TICKS, Scheme
from fdcourse.explore.labs.verdict import growth_factors
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib.fluxes import Rod
from fdlib.plots import BLUE, EXACT, GREY, RED
from fdlib.stability import fourier_eigenvalues
from fdlib.tridiagonal import Tridiagonal

VIEWS = {
    "amplification": "amplification factor",
    "map": "space-time map",
    "matrices": "step matrices",
}


def amplification(
    picture: Picture, scheme: Scheme, nu: float, grid: Rod, L: Tridiagonal, eigenvalues: Any
) -> None:
    """Plot G for each wave, at the interior node with the most negative diagonal entry of L."""
    drift, node = not grid.c.zero, 1 + L.rows[1, 1:-1].argmin()
    row = L.rows[:, node]
    sigma = np.broadcast_to(grid.conductivity(grid.at_faces(grid.u0), 0.0), grid.N)
    capacity = np.broadcast_to(grid.capacity, L.size)[node]
    spread = sigma[node - 1 : node + 1].mean() / capacity / grid.D
    ax = picture.panel(
        "What one step multiplies each wave by"
        if L.uniform and grid.factored
        else f"The first step's factors at x = {number(grid.x[node])}",
        xlim=(0, np.pi * 1.03),
        ylim=(0, 1.5) if drift else (-1.5, 1.25),
        xticks=PHASE_TICKS,
        xlabel="phase per cell (long waves → sawtooth)",
        ylabel="size of the factor, |G|" if drift else "factor G",
    )
    ax.axhspan(-1, 1, color=BLUE, alpha=0.08, linewidth=0)
    ax.write(0.06, 1.12, "↓ stable band", ha="left", color=GREY, size=14)
    phase = np.linspace(0, np.pi, 121)
    waves = fourier_eigenvalues(row, phase)
    G = (
        np.abs(growth_factors(waves, scheme, nu))
        if drift
        else growth_factors(waves.real, scheme, nu)
    )
    ax.curve(phase, G, color=BLUE, linestyle="-", linewidth=2.5, label="scheme")
    ax.plot(phase, np.exp(nu * (row.sum() - spread * phase**2)), **EXACT, label="exact decay")
    if not drift and (lowest := eigenvalues.real.min()) < waves[-1].real - 1e-6:
        edge = [growth_factors(lowest, scheme, nu)]
        style = {"color": RED, "linestyle": "none", "marker": "D", "markersize": 7}
        ax.curve([np.pi], edge, **style, label="end mode")


def space_time_map(picture: Picture, sol: Any, size: float) -> None:
    """The whole run at once, with time going up."""
    half = (sol.x[1] - sol.x[0]) / 2
    # Each row of the map shows the stored level that is nearest to it in time.
    times = np.linspace(0, sol.t[-1], 252)
    levels = np.rint(np.interp(times, sol.t, np.arange(len(sol.t)))).astype(int)
    ax = picture.panel(
        "u over space and time",
        xlim=(sol.x[0] - half, sol.x[-1] + half),
        ylim=(0, sol.t[-1] or sol.dt),
        xlabel="x",
        ylabel="t",
    )
    ax.heatmap(sol.u[levels], -size, size)


def step_matrices(picture: Picture, matrices: Any) -> None:
    """Write out the corners of A and B, which contain the boundary rows."""
    title = r"$A u^{n+1} = B u^n + \mathrm{data}$"
    ax = picture.panel(title, xlim=(-1.3, 6.7), ylim=(15, 0.3), frame=False)
    for name, sparse, top in zip("AB", matrices, (0, 8)):
        kept = matrix.shown(sparse.shape[0], 7)
        matrix.write_matrix(ax, sparse[kept].toarray()[:, kept], sparse.shape[0] > 7, _entry, top)
        ax.write(-1.05, top + (len(kept) - 1) / 2, f"${name}$", size=20)


def _entry(value: float) -> str:
    return number(value, 3 if 0.1 <= abs(value) < 1e5 else 2)
