"""The error of a solution is measured first. Known causes then serve to explain it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..checks import MAX_N, Array
from ..reference import Reference, Truth, for_any_grid, refine
from ..samples import along_x
from . import causes
from .causes import Note

LARGE = 0.05  # an error above this fraction of the range of u gets a note
HARM = 0.02  # and an error above this fraction is enough for a note on its known cause
Review = tuple[float | None, tuple[str, ...]]  # the error, and the notes


class Measured:
    """The values u, beside their reference. `size` is the range of u."""

    def __init__(self, truth: Truth, x: Array, u: Array, size: float) -> None:
        self.truth, self.x, self.gaps = truth, x, np.abs(u - truth.at_nodes)
        self.size, gap = size + 1e-9 * np.abs(u).max(), float(self.gaps.max())
        self.error = gap if truth.measures(u) else None
        self.harm = max(gap, truth.doubt) / (self.size or 1e-300)
        enough = truth.doubt < HARM * np.ptp(truth.u)  # whether the finest grid is fine enough
        example = f", such as {len(truth.x) // 2 * 2:,}" if enough else ""
        self.larger_N = f"Δx is too large. Use a larger N{example}."

    def notes(self, data: list, advice: Callable[[], str]) -> Iterator[Note]:
        """Notes on the data that the nodes miss, and on the size of the error."""
        truth, x = self.truth, self.x
        for profile in data:
            if self.harm > LARGE and profile.missed(x) > LARGE * self.size:
                seen, area = profile.seen(np.append(x, profile.at[-1]))
                width = area / profile.excess.max()
                N = float(f"{max(8 * np.ptp(x) / width, 4 * len(x)):.2g}")
                remedy = f"Use N = {N:,.0f}" if N <= MAX_N else "Shorten the domain, or use a Flux"
                words = f"The nodes see {seen:.0%} of {profile.name}, which is too narrow for them."
                yield Note(f"{words} {remedy}.")
        if (gap := self.gaps.max()) > LARGE * self.size:
            what = "The error is about" if self.error else "A finer run differs from this one by"
            span = f"The finest run has u from {truth.u.min():.4g} to {truth.u.max():.4g}"
            words = f"{what} {gap:.3g} at x = {x[self.gaps.argmax()]:.4g}. {span}."
            yield Note(f"{words} {advice()}")
        elif truth.failure and self.harm > LARGE:
            words = f"The error is not known, because a finer run failed: {truth.failure}."
            yield Note(f"{words} Compare with a run that has twice the N.")


def review(sol: Any) -> Review:
    """The error and the notes of a `DiffusionSolution`."""
    reference, run = Reference(sol), sol._run
    # Solve again up to the first kept level, if that is quick and cannot amplify round-off.
    most = 0 if run.tolerance else 2 + (0 if run.theta < 0.5 else 1e6 / (run.N + 600))
    if len(sol.t) > 1 and sol.t[1] < most * run.dt:
        options = {"rannacher": run.rannacher, "advection": run.advection}
        again = run.problem.solve(run.N, run.theta, dt=run.dt, t_end=sol.t[1], **options)
        if np.abs(again.u[-1] - sol.u[1]).max() > 1e-7 * np.abs(sol.u[1]).max() + 1e-200:
            words = "The error is not known: the problem's functions have changed since this run."
            return None, (Note(words),)
    return explain(reference, reference.truth())


def explain(reference: Reference, truth: Truth) -> Review:
    """The error of a run, and all its notes with the most serious first."""
    run, rod, sol, t = reference.run, reference.rod, reference.sol, reference.t
    u, levels = sol.u[-1], causes.levels(run, rod, sol)
    # A short peak between the first and last levels adds less to the range.
    size = max(np.ptp([sol.u[0], u, truth.at_nodes]), 0.2 * np.ptp(sol.u))
    measured, fixed_steps = Measured(truth, sol.x, u, size), t and not run.tolerance
    with np.errstate(all="ignore"):
        found = causes.gravest(causes.unstable, levels) if fixed_steps else []
        if sol.diverged and not found:
            words = (
                f"The values grew without bound, and the run was stopped at t = {t:.5g}. If more "
                "accurate runs stop near the same time, check the signs of f and the ends."
            )
            found.append(Note(words, "diverged"))
        explained = bool(found)
        found += causes.ringing(run, rod, sol) if fixed_steps and not explained else []
        found += causes.gravest(causes.peclet, levels) if measured.harm > HARM else []
        found += causes.poles(rod.data, sol, t, run.shorter)
        found += causes.gravest(causes.boundary_notes, levels)
        for profile in reference.in_time if fixed_steps and not explained else []:
            times = np.append(np.arange(0, t, max(run.dt, 1e-6 * t)), t)
            seen, peak = profile.seen(times, run.theta)[0], profile.at[profile.excess.argmax()]
            lost = seen < 0.5 and run.dt < peak < t  # this counts even if its effect has died away
            if lost or (abs(seen - 1) > 0.3 and measured.harm > LARGE):
                words = f"The steps see {seen:.0%} of {profile.name}, which changes within a step."
                found.append(Note(f"{words} {run.shorter}"))
        if not explained:
            found += measured.notes(reference.in_space, lambda: _blame(reference, measured))
    return measured.error, tuple(dict.fromkeys([*found, *causes.guesses(rod.data)]))


def _blame(reference: Reference, measured: Measured) -> str:
    """Whether Δt or Δx causes the error. A run with short steps on the same grid tells which."""
    run, in_time, in_space = reference.run, math.inf, math.inf
    reference.work = max(reference.work, 2e7)
    with suppress(ValueError):
        if same := reference.methods[0](run.N, 1, run.advection):
            in_time = np.abs(reference.sol.u[-1] - same[1]).max()
            in_space = np.abs(measured.truth.at_nodes - same[1]).max()
    finer = "Δx is too large. Use a larger N." if reference.rod.upwind else measured.larger_N
    if not reference.rod.diffusivity:
        finer += " At a jump in u, a larger N narrows the error but does not lower it."
    parts = (in_time, f"Δt is too long. {run.shorter}"), (in_space, finer)
    least = min(HARM * measured.size, max(in_time, in_space))
    return " ".join(words for error, words in parts if error >= least)


def steady_review(sol: Any, problem: Any, N: int) -> Review:
    """The error and the notes of a `BVPSolution`."""
    x, u, order, (a, _, f) = sol.x, sol.u, sol._order, (given := problem._given())
    ends, length = [] if sol._period else [0, -1], problem.domain[1] - problem.domain[0]
    held = [x[i] for i in ends if not problem.bc[i].b]
    source = [along_x(f, problem.domain, 0, u.mean())] if "x" in f.uses else []
    data = [profile.weighted(length**2, length, held) for profile in source]

    grids = (N * math.ceil(300 / order**2 / N) * 2**k for k in range(12))
    smooth = for_any_grid(problem, x)
    finer = (smooth.solve(M, order, guess=sol) for M in grids if M * order**2 <= 200_000)
    truth = refine(((run.x, run.u) for run in finer), x, u, order, data)
    measured = Measured(truth, x, u, np.ptp([u, truth.at_nodes]))
    P = np.abs(a.on_grid(x, u=u, unused=ends)) * (x[1] - x[0])
    found = [*causes.wiggles("|a| Δx", P, u, N)] if measured.harm > HARM else []
    found += causes.poles(given, sol, 0, "Try another guess=, or clip u inside the function.")
    found += measured.notes(data, lambda: measured.larger_N)
    return measured.error, (*found, *causes.guesses(given))
