"""Reasons to doubt a run. Each names its cause and its remedy."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ... import stability
from ...boundary import Flux, Robin
from ...fluxes import Rod
from ...tridiagonal import Tridiagonal
from .. import checks as check
from ..checks import Array

VISIBLE = 0.01  # ringing or wiggles are reported if they exceed this fraction of the range of u
SIDES = {0: "left", -1: "right"}


class Run(NamedTuple):
    """What `solve` was asked for."""

    problem: Any
    N: int
    advection: str
    theta: Any  # None if the run is adaptive
    dt: float
    rannacher: int
    tolerance: float = 0


class Note(str):
    """A sentence about a run. Among notes of one `kind`, a larger `size` is more serious."""

    kind: str
    size: float


def _note(kind: str, words: str, size: float = 0) -> Note:
    note = Note(words)
    note.kind, note.size = kind, size
    return note


class Level:
    """One time level of a run, and the problem linearised there."""

    def __init__(self, run: Run, rod: Rod, u: Array, t: float) -> None:
        self.run, self.rod, self.u, self.t = run, rod, u, t
        self.nu = run.dt * rod.D / rod.dx**2

    def dated(self, words: str) -> str:
        """Make the words a sentence. After t = 0, it starts with the time of this level."""
        return f"At t = {self.t:.5g}, {words}" if self.t else re.sub("^the", "The", words)

    @cached_property
    def L(self) -> Tridiagonal:
        return self.rod.jacobian(self.u, self.t)


def notes(run: Run, sol: Any) -> tuple[str, ...]:
    """All the notes on a finished run, with the most serious first."""
    rod = Rod(run.problem, run.N, run.advection)
    if rod.factored:
        levels = [Level(run, rod, sol.u[0], 0.0)]
    elif rod.nonlinear:
        levels = [Level(run, rod, sol.u[n], sol.t[n]) for n in _sample_levels(0, len(sol.t) - 1)]
    else:  # L depends on the time alone, so it is known between the stored levels too
        levels = [Level(run, rod, sol.u[0], t) for t in np.linspace(0, sol.t[-1], 17)]
    found: list[str] = []
    with np.errstate(all="ignore"):
        if not run.tolerance and (len(sol.t) > 1 or sol.diverged):
            found += gravest(unstable, levels) or gravest(outgrown, levels)
            if not found and not sol.diverged:
                found += _ringing(run, rod, sol)
        if sol.diverged and not found:
            found.append(_note("diverged", _OWN_GROWTH.format(sol.t[-1])))
        if rod.diffusivity or _wiggled(sol):
            found += gravest(_peclet, levels)
        found += gravest(boundary_notes, levels)
        found += _narrow_peak(rod, check.coefficients(run.problem)["u0"], 0.0)
        found += _narrow_peak(rod, rod.f, sol.t[-1] / 2)
    for given in (rod.sigma, rod.c, rod.f, *rod.g.values()):
        if given.doubt:
            words = f"{given.name} was given the time t for its parameter {given.doubt}."
            found.append(_note("name", f"{words} If you meant that, call it t; the solution is u."))
    return tuple(dict.fromkeys(found))


_WIGGLES = "and above 2 centred differences make wiggles wherever u is steep."
_OWN_GROWTH = (
    "The values grew without bound, and the run was stopped at t = {:.5g}. If a shorter step "
    "stops near the same time, the growth is the problem's own: check the signs of f and the ends."
)


def _sample_levels(first: int, last: int) -> list[int]:
    """A few level numbers: some close to the first, and the rest evenly up to the last."""
    early = [n for n in (first + 1, first + 3) if n < last]
    return sorted({*early, *np.linspace(first, last, 9).round().astype(int).tolist()})


def gravest(examine: Any, levels: list[Level]) -> list[Note]:
    """The notes of the worst level, or of the first level with any if the problem is nonlinear."""
    worst: list[Note] = []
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
    if run.theta >= 0.5:
        return
    limit = stability.limit(run.theta, level.L, rod)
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
        words = level.dated(
            f"{size} is past the stability limit of {limit:.4g} for {scheme} on this grid, so "
            f"errors grow with every step. Take dt = {_round_down(run.dt * limit / nu)} or less, "
            'or use "implicit" or "crank-nicolson".'
        )
    yield _note("unstable", words, nu / (limit or 1e-300))


def outgrown(level: Level) -> Iterator[Note]:
    """A step that is longer than the time in which the problem itself grows by a factor e."""
    rod = level.rod
    growth = level.nu * min(rod.gain(level.u, level.t).max(), level.L.rows.sum(axis=0).max())
    if growth > 1 and (level.L.rows[::2] >= 0).all():  # diffusion may cancel this growth
        growth = level.nu * stability.extreme_eigenvalues(rod.unknowns(level.L)).real.max()
    if growth > 1:
        dt = level.run.dt
        words = (
            f"the solution can grow by a factor e in a time of {dt / growth:.3g}. A step of "
            f"{dt:.3g} cannot follow that, and even the sign may be wrong. "
            f"Take dt = {_round_down(dt / growth / 10)} or less."
        )
        yield _note("outgrown", level.dated(words), growth)


def _ringing(run: Run, rod: Rod, sol: Any) -> list[Note]:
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
            bounded = (1 - run.theta) * level.nu * -level.L.rows[1].min() <= 1 + 1e-9
            if (n == last or not bounded) and (flip := _swing(level)) > VISIBLE * size:
                rings[n] = flip
    if not rings:
        return []
    remedy = 'rannacher=2, "implicit"' if run.theta and not run.rannacher else '"implicit"'
    latest = max(rings)
    words = (
        "The run rings: a step this long turns sharp features over instead of smoothing them. At "
        f"t = {sol.t[latest]:.5g} they swing by about {_round_down(rings[latest], 2)} each way. "
        f"Use {remedy} or a shorter step."
    )
    return [_note("ringing", words)]


def _swing(level: Level) -> float:
    """How far some node would swing up and down in the next three steps, with the data frozen."""
    weight, L = level.run.theta * level.nu, level.L
    solve, times_L = L.plus_identity(-weight).solver(), L.multiplier()
    first = solve(level.nu * level.rod.rate(level.u, level.t))
    second = first + solve(level.nu * times_L(first))
    third = second + solve(level.nu * times_L(second))
    flips = (first * second < 0) & (second * third < 0)
    return float(np.min(np.abs([first, second, third]), axis=0)[flips].max(initial=0)) / 2


def _wiggled(sol: Any) -> bool:
    """Whether the run has visible maxima and minima that the initial values did not have."""

    def turns(u: Array) -> int:
        coarse = np.diff(np.round(u / (VISIBLE * np.ptp(sol.u))))
        return int((np.diff(np.sign(coarse[coarse != 0])) != 0).sum())

    return np.ptp(sol.u) > 0 and any(
        turns(sol.u[n]) > turns(sol.u[0]) + 1 for n in _sample_levels(0, len(sol.t) - 1)
    )


def _peclet(level: Level) -> Iterator[Note]:
    rod = level.rod
    if rod.upwind or rod.c.zero:
        return
    flow = np.abs(rod.speed(level.u, level.t)) * rod.dx
    sigma = rod.conductivity(rod.at_faces(level.u), level.t)
    P = float(np.max(np.where(flow > 0, np.divide(flow, sigma), 0)))
    if P > 2 * (1 + 1e-7):
        size = f"{P:.3g}" if math.isfinite(P) else "infinite where σ = 0"
        finer = f", or {_finer_grid(rod.N, P)}" if P < 1e6 else ""
        words = f'The cell Péclet number |c| Δx / σ is {size}, {_WIGGLES} Use advection="upwind"'
        yield _note("peclet", f"{words}{finer}.", P)


def steady_notes(a: Array, x: Array, N: int) -> tuple[str, ...]:
    """The notes of a BVP with these values of a."""
    if (P := np.abs(a).max() * (x[1] - x[0])) <= 2 * (1 + 1e-7):
        return ()
    words = f"The cell Péclet number |a| Δx is {P:.3g}, {_WIGGLES} Use {_finer_grid(N, P)}."
    return (_note("peclet", words, P),)


def _finer_grid(N: int, P: float) -> str:
    return f"N = {math.ceil(N * P / 2 - 1e-6):,} or more"


def _narrow_peak(rod: Rod, given: check.Given, t: float) -> list[Note]:
    """A note if the data have a narrow peak, whose area the nodes underestimate or overestimate."""
    if "x" not in given.uses or "u" in given.uses or rod.N > 2000:
        return []
    first, last = rod.faces[[0, -1]]
    try:
        seen, fine, finer = (
            np.abs(given(first + (np.arange(n) + 0.5) / n * (last - first), t)).mean()
            for n in ((rod.N - 1) * k for k in (1, 9 + 4000 // rod.N, 19 + 9000 // rod.N))
        )
    except Exception:  # the function may be defined only at the nodes
        return []
    if abs(fine - finer) < 0.1 * finer and abs(seen - finer) > 0.3 * finer:
        words = f"The nodes see {seen / finer:.0%} of {given.name}, which has features narrower"
        return [_note("missed", f"{words} than the grid can hold. Use a larger N.")]
    return []


def boundary_notes(level: Level) -> Iterator[Note]:
    rod = level.rod
    for node, (end, area) in rod.fed.items():
        if isinstance(end, Flux):
            continue
        at = rod.x[node], level.t, level.u[node]
        sigma, c = rod.sigma(*at), rod.c(*at)
        conducted = sigma * end.a / end.b  # F = (c + conducted) u + data
        if area * conducted > 0 and area * (c + conducted) > 1e-9 * abs(area * conducted):
            yield _note(
                "heating",
                f"The {SIDES[node]} end, {end}, heats: the larger u is there, the more flows in. "
                "Slopes are du/dx at both ends, not along the outward normal, so the end that "
                f"cools is {Robin(end.a, -end.b, end.g)}.",
            )
        if rod.sigma.zero and (end.a or not rod.g[node].zero):
            yield _note(
                "ignored",
                f"With σ = 0 a slope moves nothing, so {end} at the {SIDES[node]} end acts as "
                "Neumann(0). Use Dirichlet or Flux where the flow comes in.",
            )
