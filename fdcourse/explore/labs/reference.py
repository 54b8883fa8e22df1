"""A stand-in for the exact solution, which knows how far it can be trusted."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import fdlib as fd
from fdlib._support.checks import Array
from fdlib.fluxes import Rod

SHARE = 0.05  # of a run's error: the most that the reference may be out by, if a figure is given
_WORK = 40_000_000  # for each kind of advection, in node updates of the plainest step


class Truth(NamedTuple):
    """A solution at one time: on the nodes of a run, and as a curve to draw."""

    at_nodes: Array
    x: Array
    u: Array
    doubt: float = 0.0  # an estimate of the largest error of `at_nodes`


def reference(heat: fd.Diffusion, rod: Rod, u: Array, t: float, steps: int) -> Truth | None:
    """The best estimate of u(x, t) that the bound on work allows, or None if every try failed.

    It is refined only until it is good enough to judge the values u, which took so many steps.
    """
    best = None
    shocks = "u" in rod.c.uses and not rod.diffusivity
    for advection in ["upwind"] if shocks else ["centred", "upwind"][: 1 if rod.c.zero else 2]:
        with suppress(ValueError), np.errstate(all="ignore"):
            for truth in _refinements(heat, rod, t, steps, advection):
                if advection == "upwind" and not shocks:
                    # It draws a steep front well. But it may smooth a short wave away on every
                    # grid alike, so that the runs agree and are all wrong.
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
    """Crank-Nicolson with Δx and Δt halved again and again, on grids that hold the run's nodes.

    Each pair of runs is extrapolated, and the change from the last pair is the doubt. That is
    about the error if the runs converge at first order, and above it if they converge at second.
    """
    each = -(-300 // rod.N)
    cost = 50 if not rod.factored else 3 if rod.moving else 1

    def work(each: int, count: int) -> int:
        return cost * count * (each * rod.N + 600)  # a step of any size costs as much as 600 nodes

    crossed = np.max(np.abs(rod.speed(rod.u0, 0.0))) / np.min(rod.capacity) * t * each / rod.dx
    count = max(37, int(crossed / 2), steps // 2 * rod.moving)  # so as to miss nothing the run saw
    count = min(count, _WORK // (6 * work(4 * each, 1))) | 1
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
