"""The method of lines: SciPy's LSODA chooses the steps for du/dt = (D / Δx²) rate(u, t).

`rate` is the balance of fluxes that the θ-method uses. LSODA changes the length and the order of
its steps to keep the error of each within a tolerance. It cannot know of a pulse that lies inside
a step, so we make it stop wherever the data have a maximum or a minimum in time.
"""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ._support.checks import Array, Undefined
from .fluxes import Rod

TOLERANCE = 1e-6


class Stalled(ValueError):
    """LSODA cannot get any further."""


class Leg:
    """One run of LSODA, from u at the time `start` towards `stop`. `span` is the range of u."""

    def __init__(
        self, rod: Rod, u: Array, start: float, stop: float, span: float, tolerance: float, h: float
    ) -> None:
        from scipy.integrate import LSODA

        self.rod, self.start, self.stop, self.t = rod, start, stop, start
        self.fault: Exception | None = None
        self.order: Any = slice(None)
        if rod.periodic:  # in the order 0, N - 1, 1, N - 2, ... a ring has a banded matrix too
            i = np.arange(len(u))
            self.order = np.where(i % 2, len(u) - 1 - i // 2, i // 2)

        # The tolerance is a fraction of the range of u. While u is still uniform, the change in
        # a first step of length h takes the place of that range.
        size, band, self.span = np.abs(u).max(), 2 if rod.periodic else 1, span
        change = h * np.abs(self._rate(stop - start, u[self.order])).max()
        self.span = max(span, change, 1e-6 * size) or 1e-100
        rtol = max(tolerance * self.span / max(size, self.span), 1e-13)
        options = {"rtol": rtol, "atol": 1e-3 * tolerance * self.span, "lband": band, "uband": band}
        self.fault = None  # the trial at `stop` was not part of a step
        self.solver = LSODA(self._rate, 0, u[self.order], stop - start, first_step=h, **options)

    def _nodes(self, y: Array, t: float) -> Array:
        u = np.empty(len(y))
        u[self.order] = y
        return self.rod.hold(u, t)

    def _rate(self, elapsed: float, y: Array) -> Array:
        rod = self.rod
        t = min(self.start + elapsed, self.stop) or 1e-15 * self.stop  # 1 / √t has no value at 0
        try:
            u = self._nodes(y, t)
            try:
                rate = rod.rate(u, t)
            except Undefined:  # a function such as √u can be given u = -1e-12
                rate = rod.rate(np.where(u > -1e-5 * self.span, np.maximum(u, 0), u), t)
        except Exception as error:  # it cannot pass through LSODA, so `step` raises it
            self.fault = self.fault or error
            return 0 * y
        return rod.D / rod.dx**2 * rate[self.order]

    def step(self) -> Array:
        """Take one step, and return the new u."""
        with warnings.catch_warnings(action="ignore"):
            failed = self.solver.step()
        if self.fault:
            raise self.fault
        if failed or self.solver.t == self.solver.t_old or not np.isfinite(self.solver.y).all():
            raise Stalled("SciPy found no step that is short enough.")
        self.t = self.stop if self.solver.status == "finished" else self.start + self.solver.t
        return self._nodes(self.solver.y, self.t)

    def at(self, t: float) -> Array:
        """u at a time within the last step."""
        return self._nodes(self.solver.dense_output()(t - self.start), t)


def march(rod: Rod, stops: Iterable[float], tolerance: float) -> Iterator[tuple[Leg, Array]]:
    """Yield the leg and the new u after every step. A step ends at each of the `stops`."""
    t, u, low, high, failures = 0.0, rod.u0, rod.u0.min(), rod.u0.max(), 0
    for stop in stops:
        while t < stop:
            h = min(rod.dx**2 / rod.D, 1e-5 * (stop - t)) / 10**failures
            leg = Leg(rod, u, t, stop, high - low, tolerance, h)
            try:
                while t < stop and high - low <= 30 * leg.span:  # else set the tolerance again
                    u, t = leg.step(), leg.t
                    if rod.sigma.uses and not rod.steady_flow:
                        rod.approve(u, t)
                    low, high = min(low, u.min()), max(high, u.max())
                    yield leg, u
                failures = 0
            except (Stalled, Undefined):  # start again from the last level, with a shorter step
                failures = 1 if t > leg.start * 1.001 else failures + 1
                if failures > 12:
                    raise
