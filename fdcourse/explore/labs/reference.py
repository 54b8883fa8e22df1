"""The reference behind `sol.error`, made quick enough for a slider and fine enough to draw."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from fdlib._support.reference import Reference, Truth
from fdlib._support.samples import Profile, along_t
from fdlib.fluxes import Rod

SHARE = 0.05  # a run's error is shown only if the reference's error is below this fraction of it


@lru_cache(maxsize=16)
def _in_time(heat: Any, horizon: float) -> list[Profile]:
    return along_t(Rod(heat, 20), horizon)


def reference_for(sol: Any) -> Reference:
    """Moves share their samples of the data in time, which are taken up to a power of 2."""
    in_time = _in_time(sol._run.problem, 2.0 ** math.frexp(sol.t[-1])[1])
    return Reference(sol, in_time, work=40_000_000, coarsest=200)


def to_draw(finer: Reference, truth: Truth) -> Truth | None:
    """If centred differences give no good curve, use upwinding, whose error is unknown."""
    rod, each = finer.rod, math.ceil(1200 / finer.rod.N)
    if truth.doubt > SHARE * np.ptp(truth.u) and rod.factored and not rod.c.zero:
        finer.work = 10_000_000
        if found := finer.fixed(each * rod.N, 1, "upwind"):
            return Truth(found[1][::each], *found, math.inf)
    return truth if truth.x is not finer.sol.x else None
