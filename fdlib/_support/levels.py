"""The bookkeeping of a run: which step comes next, which levels are kept, and when to stop."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
from scipy.linalg.blas import idamax

from .._aliases import course, kernel_shell
from ..adaptive import march
from ..fluxes import Rod
from ..newton import NoConvergence
from ..solutions import DiffusionSolution
from ..tridiagonal import flush
from . import checks as check
from .checks import Array
from .notes.causes import Run
from .notes.failures import failure
from .samples import along_t, stops

BLOW_UP = 1e100  # a run stops once it is this many times larger than its data

Timetable = Iterator[tuple[float, float, float, float]]  # θ, ν, t_old and t_new of each step


class Levels:
    """The time levels of one run. The solver passes each new level to `add`."""

    def __init__(self, run: Run, rod: Rod, plan: check.Plan) -> None:
        self.run, self.rod, self.plan = run, rod, plan
        self.times, self.saved = np.zeros(plan.levels), np.empty((plan.levels, len(rod.x)))
        self.saved[0], self.kept = rod.u0, 1
        self.u, self.t = rod.u0, 0.0  # the last level that was completed
        self.newest, self.t_new = rod.u0, 0.0  # the latest u added, and the end of the current step
        self.diverged = False
        self.ceiling = 0.0 if rod.factored else BLOW_UP
        self.allow_for(rod.u0)

    def allow_for(self, data: Array) -> None:
        """Increase the size of u that counts as a blow-up, if these data are the largest so far."""
        self.ceiling = min(max(self.ceiling, BLOW_UP * abs(data.item(idamax(data)))), 1e230)

    def add(self, u: Array) -> None:
        self.newest = u

    @contextmanager
    def timetable(self) -> Iterator[Timetable]:
        """The steps to take. An overflow ends the run, and any other failure is explained."""
        steps = self.plan.steps  # a notebook shows how many of them are done
        counting = course("progress").counting(steps) if kernel_shell() else nullcontext()
        with counting as numbers, np.errstate(all="ignore"):
            try:
                yield self._steps(iter(numbers or range(1, steps + 1)))
            except check.Overflow:
                self.diverged = True
                self._keep()
            except (check.Undefined, NoConvergence) as error:
                raise failure(self.run, error, self.u, self.t, self.t_new) from None

    def _steps(self, numbers: Iterator[int]) -> Timetable:
        plan, theta, nu = self.plan, self.run.theta, self.plan.nu
        for n in numbers:
            self.t_new = t_new = n * plan.dt
            if n == plan.steps:
                self.t_new = t_new = plan.t_end
                nu *= plan.last_dt / plan.dt
            if n <= plan.rannacher:  # two half steps of implicit Euler
                t_half = (self.t + t_new) / 2
                yield 1.0, nu / 2, self.t, t_half
                yield 1.0, nu / 2, t_half, t_new
            else:
                yield theta, nu, self.t, t_new
            self.u = u = self.newest
            self.t = t_new
            self.diverged = abs(u.item(idamax(u))) > self.ceiling  # idamax finds the largest |u|
            if n % 64 == 0:
                flush(u)
            if n % plan.save_every == 0 or n == plan.steps or self.diverged:
                self._keep()
            if self.diverged:
                return

    def _keep(self) -> None:
        if self.t > self.times[self.kept - 1]:
            self.times[self.kept], self.saved[self.kept] = self.t, self.u
            self.kept += 1

    def solution(self) -> DiffusionSolution:
        rod, run, t, u = self.rod, self.run, self.times, self.saved
        if self.kept < len(t):
            t, u = t[: self.kept].copy(), u[: self.kept].copy()
        return _solution(run, rod, t, u, self.plan.nu, self.diverged)


def adaptive_solution(
    run: Run, rod: Rod, nu: Any, dt: Any, steps: Any, t_end: Any, save_every: Any
) -> DiffusionSolution:
    """Follow an adaptive run, and keep the levels that were asked for, or else SciPy's own."""
    every = check.whole("save_every", save_every, 1)
    t_end, wanted = check.adaptive_times(rod, nu, dt, steps, t_end, every)
    most = min(check.MAX_ADAPTIVE_STEPS, check.MAX_WORK // check.NEWTON_COST // len(rod.x))
    t, u, longest, diverged = 0.0, rod.u0, 0.0, False
    kept, ceiling = [(t, u)], BLOW_UP * max(1, np.abs(u).max())
    with np.errstate(all="ignore"):
        try:
            found = march(rod, stops(along_t(rod, t_end), t_end), run.tolerance)
            for n, (t_new, u, within) in enumerate(found, 1):
                t, longest = t_new, max(longest, t_new - t)
                while len(kept) <= len(wanted) and (due := wanted[len(kept) - 1]) <= t:
                    kept.append((due, within(due)))
                if not wanted and n % every == 0 and t > kept[-1][0]:
                    kept.append((t, u))
                if len(kept) * len(u) > check.MAX_STORED:  # keep half as many
                    kept, every = kept[::2], 2 * every
                if abs(u.item(idamax(u))) > ceiling:
                    raise check.Overflow
                if n > most:
                    raise NoConvergence(f"it reached the limit of {most:,} steps", u)
        except check.Overflow:
            diverged = True
        except (check.Undefined, NoConvergence) as error:
            raise failure(run, error, u, t, t) from None
    times, levels = map(np.array, zip(*kept, *[(t, u)] if t > kept[-1][0] else []))
    nu = longest * rod.D / rod.dx**2
    return _solution(run._replace(dt=longest), rod, times, levels, nu, diverged)


def _solution(
    run: Run, rod: Rod, t: Array, u: Array, nu: float, diverged: bool
) -> DiffusionSolution:
    nu, masses = nu if rod.diffusivity else 0.0, rod.dx * rod.mass
    period = rod.N * rod.dx if rod.periodic else 0
    return DiffusionSolution(rod.x, t, u, nu, run.dt, run.theta, diverged, masses, run, period)
