"""Measure the error of a solution by solving its problem again, on finer and finer grids."""

import math
from dataclasses import replace
from itertools import count, islice, takewhile
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..adaptive import march
from ..fluxes import Rod
from . import samples
from .checks import Array


class Truth(NamedTuple):
    """A reference solution: on the nodes of a run, and on the finest grid."""

    at_nodes: Array
    x: Array
    u: Array
    doubt: float = 0.0  # an estimate of the largest error of `at_nodes`
    failure: str = ""  # why refinement ended early

    def measures(self, u: Array, share: float = 0.5) -> bool:
        """Whether `doubt` is below this share of the error of u, or is only round-off."""
        noise = 1e-9 * np.ptp(u) + 1e-11 * np.abs(u).max()
        return self.doubt <= share * np.abs(u - self.at_nodes).max() + noise


@np.errstate(all="ignore")
def refine(runs: Any, x: Array, u: Array, order: int, data: list, share: float = 0.2) -> Truth:
    """The reference for u(x). `runs` gives x and u with Δx halved each time, or None to stop.

    Each pair of runs gives a Richardson extrapolation. Its `doubt` is its change from the last one,
    plus the effect of `data` that the finer grid misses. That must fall to a `share` of u's error.
    """
    best, values, estimates = Truth(u, x, u, math.inf), [], []
    try:
        for fine_x, fine_u in takewhile(bool, runs):
            values.append(fine_u[:: round((x[1] - x[0]) / (fine_x[1] - fine_x[0]))])
            change = values[-1] - values[-2] if len(values) > 1 else 0
            estimates.append(values[-1] + change / (2**order - 1))
            doubt = np.abs(estimates[-1] - estimates[-2]).max() if len(values) > 1 else math.inf
            doubt += sum(profile.missed(fine_x) for profile in data)
            best = Truth(estimates[-1], fine_x, fine_u, doubt)
            if best.measures(u, share):
                break
    except Exception as error:  # even the user's function may fail, between the run's nodes
        return best._replace(failure=str(error).partition(". ")[0].rstrip("."))
    return best


def for_any_grid(problem: Any, x: Array) -> Any:
    """The problem, with a smooth curve in place of any values at the nodes x."""
    arrays = {name: value for name, value in vars(problem).items() if isinstance(value, np.ndarray)}
    return replace(problem, **{name: PchipInterpolator(x, v) for name, v in arrays.items()})


class Reference:
    """Finer runs of a `Diffusion` problem, up to the last level of `sol`.

    `work` is the limit on node updates of a linear step, and `coarsest` is the least N to use.
    """

    def __init__(self, sol: Any, in_time: Any = None, work: float = 3e8, coarsest: int = 80):
        run, t = sol._run, float(sol.t[-1])
        self.sol, self.run, self.t, self.work = sol, run, t, work
        self.rod = rod = Rod(run.problem, run.N, run.advection)
        self.heat = for_any_grid(run.problem, rod.x)
        self.N = run.N * max(2 if run.N < 500 else 1, coarsest // run.N)
        self.in_time, self.in_space = in_time or samples.along_t(rod, t), []
        when = next((p.largest for p in self.in_time if p.name == "f"), 0.0)
        reach = np.clip((rod.diffusivity * t) ** 0.5, rod.dx, rod.N * rod.dx)
        for datum, size in ((rod.start, 1), (rod.f, t / np.min(rod.capacity))):
            if "x" in datum.uses:
                profile = samples.along_x(datum, rod.domain, when, sol.u[-1].mean())
                size *= (profile.at / profile.at[-1]) ** rod.m if rod.m else 1
                self.in_space.append(profile.weighted(size, reach, rod.x[[*rod.held]]))

        # Fixed steps must follow the flow, and every change that the run itself could follow.
        cells = np.max(np.abs(rod.speed(rod.u0, 0.0))) / np.min(rod.capacity) * t / rod.dx
        changes = t / run.dt if t and (rod.moving or rod.nonlinear) else 0
        self.steps = int(max(37, cells * self.N / run.N / 2, changes)) | 1  # odd: new times
        times = np.linspace(0, t, min(2 * self.steps, 10**5) + 1)
        self.methods = [self.fixed, self.adaptive] if rod.factored else [self.adaptive, self.fixed]
        if any(abs(profile.seen(times)[0] - 1) > 0.02 for profile in self.in_time):
            self.methods = [self.adaptive]

    def fixed(self, N: int, level: int, advection: str) -> tuple[Array, Array] | None:
        """x and u by Crank-Nicolson, or None if that is too much work. A `level` halves Δt."""
        rod, steps = self.rod, self.steps * 2**level
        cost = steps * (N + 600) * (20 if not rod.factored else 3 if rod.moving else 1)
        if cost > self.work:
            return None
        self.work -= cost
        options = {"save_every": steps, "rannacher": 2, "advection": advection}
        sol = self.heat.solve(N, steps=steps, t_end=self.t, **options)
        return None if sol.diverged else (sol.x, sol.u[-1])

    def adaptive(self, N: int, level: int, advection: str) -> tuple[Array, Array] | None:
        """The same by adaptive steps, which may use half of the work that is left."""
        rod, cost = Rod(self.heat, N, advection), 10 * (N + 1500)
        tolerance = np.clip((self.run.tolerance or 1e-5) / 16**level, 1e-12, 1e-5)
        steps = march(rod, samples.stops(self.in_time, self.t), tolerance)
        for t, u, _ in islice(steps, int(self.work / 2 / cost)):
            self.work -= cost
            if t == self.t:
                return rod.x, u
        return None

    def truth(self, share: float = 0.2) -> Truth:
        """The better method's reference. It uses upwinding only if there may be a shock."""
        rod, x, u, found = self.rod, self.sol.x, self.sol.u[-1], []
        shocks = "u" in rod.c.uses and (rod.upwind or not rod.diffusivity)
        advection, order = ("upwind", 1) if shocks else ("centred", 2)
        for method in self.methods if self.t and not self.sol.diverged else []:
            runs = (method(self.N * 2**k, k, advection) for k in count())
            found.append(truth := refine(runs, x, u, order, self.in_space, share))
            if truth.measures(u):
                break
        unchecked = Truth(u, x, u, math.inf if self.t else 0)
        return min(found, key=lambda t: (t.doubt, -len(t.x), not t.failure), default=unchecked)
