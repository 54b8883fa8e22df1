"""The known causes of a wrong result, each with its remedy."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import stability
from ...boundary import Flux, Robin
from ...fluxes import Rod
from ...newton import slope
from ...tridiagonal import Tridiagonal
from .. import checks as check
from ..checks import Array
from ..samples import values

VISIBLE = 0.01  # ringing is reported if it exceeds this fraction of the range of u
_MEANINGS = {"x": "the position x", "t": "the time t", "u": "the solution u"}


class Run(NamedTuple):
    """What `solve` was asked for."""

    problem: Any
    N: int
    advection: str
    theta: Any  # None if the run is adaptive
    dt: float
    rannacher: int
    tolerance: float = 0

    @property
    def shorter(self) -> str:
        return "Use a smaller tolerance." if self.tolerance else 'Use "adaptive", or shorter steps.'


class Note(str):
    """A sentence about a run. Among notes of one `kind`, a larger `size` is more serious."""

    def __new__(cls, words: str, kind: str = "", size: float = 0) -> Any:
        note = super().__new__(cls, words)
        vars(note).update(kind=kind, size=size)
        return note


class Level:
    """One time level of a run, and the problem linearised there."""

    def __init__(self, run: Run, rod: Rod, u: Array, t: float) -> None:
        self.run, self.rod, self.u, self.t = run, rod, u, t
        self.nu = run.dt * rod.D / rod.dx**2


def levels(run: Run, rod: Rod, sol: Any) -> list[Level]:
    """The levels at which to look for causes."""
    if rod.nonlinear:
        return [Level(run, rod, sol.u[n], sol.t[n]) for n in _sample_levels(0, len(sol.t) - 1)]
    # L depends on the time at most, so it is known between the stored levels too.
    times = np.linspace(0, sol.t[-1], 1 if rod.factored else 17)
    return [Level(run, rod, sol.u[-1], t) for t in times]


def _sample_levels(first: int, last: int) -> list[int]:
    """A few level numbers: some close to the first, and the rest evenly up to the last."""
    early = [n for n in (first + 1, first + 3) if n < last]
    return sorted({*early, *np.linspace(first, last, 9).round().astype(int).tolist()})


def gravest(examine: Any, levels: list[Level]) -> list[Note]:
    """The notes of the worst level, or of the first level with any if the problem is nonlinear."""
    worst: list[Any] = []
    for level in levels:
        with suppress(ValueError):  # the data may be undefined at a level that the run never used
            found = list(examine(level))
            if found and (not worst or found[0].size > worst[0].size):
                worst = found
        if worst and level.rod.nonlinear:  # this fault may have spoilt the later levels
            break
    return worst


def _round_down(value: float, digits: int = 3) -> str:
    """A value rounded down, so that a step that we suggest does not exceed its limit."""
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return f"{math.floor(value / unit + 1e-9) * unit:.5g}"


def unstable(level: Level) -> Iterator[Note]:
    run, rod, nu = level.run, level.rod, level.nu
    limit = stability.limit(run.theta, rod.jacobian(level.u, level.t), rod)
    if nu <= limit * (1 + (1e-6 if rod.nonlinear else 1e-9)):
        return
    scheme = stability.scheme_name(run.theta)
    if limit < 1e-9 * nu:
        words = (
            f"With centred advection and no diffusion, {scheme} is unstable at every step size. "
            'Use advection="upwind", or "crank-nicolson".'
        )
    else:
        # With no diffusion and no flow at t = 0, D = Δx², so ν equals Δt.
        stands_for = "the step" if rod.dx**2 == rod.D else "the Courant number"
        size = f"{'ν =' if rod.diffusivity else stands_for} {nu:.4g}"
        words = (f"At t = {level.t:.5g}, " if level.t else "") + (
            f"{size} is past the stability limit of {limit:.4g} for {scheme} on this grid, so "
            f"errors grow with every step. Take dt = {_round_down(run.dt * limit / nu)} or less, "
            'or use "implicit" or "crank-nicolson".'
        )
    yield Note(re.sub("^the", "The", words), "unstable", nu / (limit or 1e-300))


def ringing(run: Run, rod: Rod, sol: Any) -> list[Note]:
    """A note if the run rings. Only the first, roughest, last and a few other levels are tested."""
    first = int(np.searchsorted(sol.t, (max(run.rannacher, 1) - 0.5) * run.dt))
    if run.theta == 1 or first >= len(sol.t):
        return []
    last = len(sol.t) - 1
    roughness = np.abs(np.diff(sol.u[first:, :: 1 + len(sol.x) // 2000], 2)).max(axis=1)
    size, rings = np.ptp(sol.u) + 1e-9 * np.abs(sol.u[0]).max(), {}
    for n in {*_sample_levels(first, last), first + int(roughness.argmax())}:
        level = Level(run, rod, sol.u[n], sol.t[n])
        with suppress(ValueError):
            # If B has no negative entry, an oscillation stays within the range of the data.
            L = rod.jacobian(level.u, level.t)
            bounded = (1 - run.theta) * level.nu * -L.rows[1].min() <= 1 + 1e-9
            if (n == last or not bounded) and (flip := _swing(level, L)) > VISIBLE * size:
                rings[n] = flip
    if not rings:
        return []
    remedy = 'rannacher=2, "implicit"' if run.theta and not run.rannacher else '"implicit"'
    latest = max(rings)
    words = (
        "The run rings: some values jump up and down at every step, because the step is too long "
        f"to smooth them. At t = {sol.t[latest]:.5g} they jump by about "
        f"{_round_down(rings[latest], 2)} each way. "
        f"Use {remedy} or a shorter step."
    )
    return [Note(words, "ringing")]


def _swing(level: Level, L: Tridiagonal) -> float:
    """How far some node would swing up and down in the next three steps, with the data frozen."""
    solve, times_L = L.plus_identity(-level.run.theta * level.nu).solver(), L.multiplier()
    first = solve(level.nu * level.rod.rate(level.u, level.t))
    second = first + solve(level.nu * times_L(first))
    third = second + solve(level.nu * times_L(second))
    flips = (first * second < 0) & (second * third < 0)
    return float(np.min(np.abs([first, second, third]), axis=0)[flips].max(initial=0)) / 2


def peclet(level: Level) -> Iterator[Note]:
    rod = level.rod
    if not rod.upwind and not rod.c.zero:
        flow = np.abs(rod.speed(level.u, level.t)) * rod.dx
        sigma = rod.conductivity(rod.at_faces(level.u), level.t)
        P = np.broadcast_to(np.where(flow > 0, np.divide(flow, sigma), 0), rod.N)
        yield from wiggles("|c| Δx / σ", P, level.u, rod.N, 'advection="upwind"')


def wiggles(formula: str, local: Array, u: Array, N: int, *others: str) -> Iterator[Note]:
    """A note if the `local` cell Péclet number is above 2 at a place where u is not flat."""
    steep = np.abs(np.diff(u, append=u[-1]))[: len(local)] > 1e-3 * np.ptp(u)
    if (P := float(local[steep].max(initial=0))) > 2 * (1 + 1e-7):
        finer = f"N = {np.ceil(N * P / 2 - 1e-6):,.0f} or more"
        remedies = [*others, finer] if N * P / 2 <= check.MAX_N else others or ["a shorter domain"]
        size = f"{P:.3g}" if math.isfinite(P) else "infinite where σ = 0"
        words = (
            f"The cell Péclet number {formula} is {size}, and above 2 centred differences make "
            f"wiggles wherever u is steep. Use {', or '.join(remedies)}."
        )
        yield Note(words, size=P)


def poles(data: list[check.Given], sol: Any, t: float, remedy: str) -> Iterator[Note]:
    """A note if a function of u is infinite somewhere within the range of the solution."""
    low, high, x = sol.u.min(), sol.u.max(), sol.x[len(sol.x) // 2]
    for datum in (datum for datum in data if "u" in datum.uses):
        u, bends = np.linspace(low, high, 2001), []
        for _ in range(4):  # zoom in on the sharpest bend: only at a pole does it grow each time
            bend = np.abs(np.diff(values(datum, x, t, u), 2))
            bends.append(bend[i := int(bend.argmax())])
            u = np.linspace(u[max(i - 1, 0)], u[min(i + 3, len(u) - 1)], 400)
        if low < u[0] < u[-1] < high and bends[-1] > max(3 * bends[-2], 1e3 * bends[0]):
            words = f"{datum.name} is infinite at u = {u[0]:.4g}, and the solution has values on "
            yield Note(f"{words}both sides of this pole, so it is wrong. {remedy}")


def boundary_notes(level: Level) -> Iterator[Note]:
    rod, u, t = level.rod, level.u, level.t
    for node, (end, area) in rod.fed.items():
        g, at, side = rod.g[node], (rod.x[node], t, u[node]), "right" if node else "left"
        sigma, c = rod.sigma(*at), rod.c(*at)
        dg = slope(partial(g, rod.x, t), u)[node] if "u" in g.uses else 0
        # dF/du at the end is c, which the flow carries, plus this conducted part.
        conducted = dg - c if isinstance(end, Flux) else sigma * (end.a - dg) / end.b
        if min(area * conducted, area * (c + conducted)) > 1e-6 * abs(area * c):
            plain = isinstance(end, Robin) and not dg
            fix = f"use {Robin(end.a, -end.b, end.g)}" if plain else f"reverse the sign of {g.name}"
            yield Note(
                f"The {side} end, {end}, heats: the larger u is there, the more flows in. "
                "Slopes and fluxes point towards increasing x at both ends, not outwards. If this "
                f"end should cool, {fix} there.",
            )
        if rod.sigma.zero and not isinstance(end, Flux) and (end.a or not g.zero):
            yield Note(
                f"With σ = 0 a slope causes no flux, so {end} at the {side} end acts as "
                "Neumann(0). Use Dirichlet or Flux where the flow comes in.",
            )


def guesses(data: list[check.Given]) -> Iterator[Note]:
    """A note for each function whose parameters do not show which variables it wants."""
    for datum in data:
        if datum.guessed:
            given = " and ".join(_MEANINGS[variable] for variable in datum.uses)
            choices = " or ".join(f"lambda {variable}: ..." for variable in datum.variables)
            words = f"{datum.name} was given {given}, which was a guess. To choose, name each "
            yield Note(f"{words}parameter after its variable, as in {choices}")
