"""The method of lines: SciPy's LSODA chooses the steps for du/dt = (D / Δx²) rate(u, t).

`rate` is the balance of fluxes that the θ-method uses. LSODA cannot know of a pulse that lies
inside a step, so we make it stop wherever the data have a maximum or a minimum in time.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ._support.checks import Array, Undefined
from .fluxes import Rod
from .newton import NoConvergence

TOLERANCE = 1e-6
Step = tuple[float, Array, Callable[[float], Array]]  # t, u, and u at any time within the step


def march(rod: Rod, stops: list[float], tolerance: float) -> Iterator[Step]:
    """Yield every step. A step ends at each of the `stops`."""
    t, u, span, failures = 0.0, rod.u0, float(np.ptp(rod.u0)), 0
    for stop in stops:
        while (start := t) < stop:
            h = min(rod.dx**2 / rod.D, 1e-5 * (stop - t)) / 10**failures
            try:
                for step in _leg(rod, u, t, stop, h, span, tolerance):
                    t, u, _ = step
                    yield step
                span, failures = max(span, float(np.ptp([u, rod.u0]))), 0
            except (NoConvergence, Undefined):  # start again, with a shorter first step
                failures = 1 if t > 1.001 * start else failures + 1
                if failures > 12:
                    raise


def _leg(
    rod: Rod, u: Array, start: float, stop: float, h: float, span: float, tolerance: float
) -> Iterator[Step]:
    """One run of LSODA, whose first step is h. It ends early if u outgrows its range, `span`."""
    from scipy.integrate import LSODA

    i, band = np.arange(len(u)), 2 if rod.periodic else 1
    # In the order 0, N - 1, 1, N - 2, ... the matrix of a ring is banded too.
    order = np.where(i % 2, len(u) - 1 - i // 2, i // 2) if rod.periodic else i
    back, faults = np.argsort(order), []

    def rate(elapsed: float, y: Array) -> Array:
        t = min(start + elapsed, stop) or 1e-15 * stop  # data such as 1 / √t have no value at 0
        try:
            v = rod.hold(y[back], t)
            with suppress(Undefined):
                return rod.D / rod.dx**2 * rod.rate(v, t)[order]
            v[(v < 0) & (v > -1e-5 * span)] = 0  # a function such as √u was given u = -1e-12
            return rod.D / rod.dx**2 * rod.rate(v, t)[order]
        except Exception as error:  # it cannot pass through LSODA, so it is raised below
            faults.append(error)
            return 0 * y

    # While u is still uniform, its change in the first step takes the place of its range.
    size, first = np.abs(u).max(), u[order]
    span = max(span, h * np.abs(rate(stop - start, first)).max(), 1e-6 * size) or 1e-100
    rtol, atol = max(tolerance * span / max(size, span), 1e-13), 1e-3 * tolerance * span
    solver = LSODA(rate, 0, first, stop - start, h, rtol=rtol, atol=atol, lband=band, uband=band)
    faults.clear()
    while solver.status == "running" and np.abs(solver.y - first).max() <= 30 * span:
        with warnings.catch_warnings(action="ignore"):
            failed = solver.step()
        if faults or failed or solver.t == solver.t_old or not np.isfinite(solver.y).all():
            raise faults[0] if faults else NoConvergence("no step was short enough", u)
        t = stop if solver.status == "finished" else start + solver.t
        u = rod.hold(solver.y[back], t)
        rod.approve(u, t)
        yield t, u, lambda t: rod.hold(solver.dense_output()(t - start)[back], t)
