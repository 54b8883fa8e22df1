"""A reference solution, with an estimate of its error, for a problem with no exact solution."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import fdlib as fd
from fdlib._support.checks import Array
from fdlib.fluxes import Rod

SHARE = 0.05  # a run's error is shown only if the reference's error is below this fraction of it
_WORK = 40_000_000  # the limit for each kind of advection, in node updates of a linear step


class Truth(NamedTuple):
    """A solution at one time: on the nodes of a run, and as a curve to draw."""

    at_nodes: Array
    x: Array
    u: Array
    doubt: float = 0.0  # an estimate of the largest error of `at_nodes`


def reference(heat: fd.Diffusion, rod: Rod, u: Array, t: float, steps: int) -> Truth | None:
    """The best estimate of u(x, t) within the limit on work, or None if every attempt failed.

    `u` is the result of a run of `steps` steps. Refinement stops once u's error can be measured.
    """
    best = None
    shocks = "u" in rod.c.uses and not rod.diffusivity
    kinds = ["centred"] if rod.c.zero else ["centred", "upwind"]
    for advection in ["upwind"] if shocks else kinds:
        with suppress(ValueError), np.errstate(all="ignore"):
            for truth in _refinements(heat, rod, t, steps, advection):
                if advection == "upwind" and not shocks:
                    # Upwinding draws a steep front well. But it may damp a short wave on every
                    # grid, so that the runs agree and are all wrong. So its error is unknown.
                    if not best or best.doubt > SHARE * np.ptp(truth.u):
                        best = truth._replace(doubt=np.inf)
                    break
                if truth.doubt <= SHARE * np.abs(u - truth.at_nodes).max() + 1e-13 * abs(u).max():
                    return truth
                if best is None or truth.doubt < best.doubt:
                    best = truth
    return best


def _refinements(
    heat: fd.Diffusion, rod: Rod, t: float, steps: int, advection: str
) -> Iterator[Truth]:
    """Crank-Nicolson with Δx and Δt halved repeatedly, on grids that contain the run's nodes.

    Each pair of runs gives a Richardson extrapolation. `doubt` is its change from the previous one.
    This is about the error if the runs converge at first order, and larger at second order.
    """
    each = math.ceil(300 / rod.N)  # fine intervals in each interval of the run
    cost = 50 if not rod.factored else 3 if rod.moving else 1

    def work(each: int, count: int) -> int:
        return cost * count * (each * rod.N + 600)  # each step has a fixed cost equal to 600 nodes

    crossed = np.max(np.abs(rod.speed(rod.u0, 0.0))) / np.min(rod.capacity) * t * each / rod.dx
    # If the data change in time, take enough steps to see every change that the run saw.
    count = max(37, int(crossed / 2), steps // 2 if rod.moving else 0)
    count = min(count, _WORK // (6 * work(4 * each, 1))) | 1  # "| 1" makes the count odd
    spent, runs, estimates = 0, [], []
    while (spent := spent + work(each, count)) <= _WORK:
        sol = heat.solve(
            each * rod.N, steps=count, t_end=t, save_every=count, rannacher=2, advection=advection
        )
        if sol.diverged:
            return
        runs.append(sol.u[-1, ::each])
        if len(runs) > 1:
            estimates.append(runs[-1] + (runs[-1] - runs[-2]) / 3)
        if len(estimates) > 1:
            doubt = float(np.abs(estimates[-1] - estimates[-2]).max())
            yield Truth(estimates[-1], sol.x, sol.u[-1], doubt)
        each, count = 2 * each, 2 * count
