"""Dense samples of a problem's data, to find what lies between the nodes and between the levels."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..boundary import Periodic, given
from . import checks as check
from .checks import Array, Given

_NEAR = np.geomspace(1e-12, 1e-3, 700)  # fractions of the way from an end, or from t = 0
_PROBES = np.r_[np.arange(1, 25) * 0.618034 % 1, _NEAR[299::100], 1 - _NEAR[299::100]]


def values(datum: Given, x: Any, t: Any, u: Any) -> Array:
    """A function at points that broadcast, with 0 wherever it has no finite value."""
    with np.errstate(all="ignore"):
        found = _call(datum.function, [{"x": x, "t": t, "u": u}[name] for name in datum.uses])
    return np.where(np.isfinite(found), found, 0)


def _call(function: Any, point: list[Any], split: bool = True) -> Any:
    """Call it on whole arrays. If it refuses them, call it a row or a point at a time."""
    shape = np.broadcast(*point).shape
    with suppress(Exception):
        result = function(*[p.copy() if np.ndim(p) else p for p in point])
        return np.broadcast_to(np.asarray(result, float), shape)
    if not split or not shape:
        return np.nan
    columns = [p.ravel().tolist() if np.ndim(p) == len(shape) else [p] * shape[0] for p in point]
    with suppress(Exception):
        rows = np.array([function(*row) for row in zip(*columns)], float)
        return np.broadcast_to(rows.T, shape[::-1]).T
    return np.array([_call(function, list(row)) for row in zip(*columns)])


class Profile(NamedTuple):
    """Dense samples of one input, along x or along t."""

    name: str
    at: Array
    values: Array


def _scan(name: str, sample: Callable[[Array], Array], a: float, b: float, count: int) -> Profile:
    """Sample evenly, more densely near a and b, and then more densely where the values jump."""
    at = a + (b - a) * np.sort(np.r_[np.linspace(0, 1, count + 1), _NEAR, 1 - _NEAR], kind="stable")
    found = sample(at)
    for _ in range(4):
        jumps = np.flatnonzero(np.abs(np.diff(found)) > 0.05 * np.ptp(found))
        if not 0 < len(jumps) < 2000:
            break
        more = np.linspace(at[jumps], at[jumps + 1], 9, axis=1)[:, 1:-1].ravel()
        places = np.repeat(jumps + 1, 7)
        at, found = np.insert(at, places, more), np.insert(found, places, sample(more))
    return Profile(name, at, found)


def _count(datum: Given, x: Array, t: Array, u: Array) -> int:
    """How many even samples we can afford: fewer if the function does not take arrays."""
    point = [{"x": x, "t": t, "u": u}[name] for name in datum.uses]
    with np.errstate(all="ignore"):
        return 2**16 if np.ndim(_call(datum.function, point, split=False)) else 2**13


def along_x(datum: Given, domain: tuple[float, float], t: float, u: float) -> Profile:
    count = _count(datum, np.linspace(*domain, 3), np.array(t), np.array(u))
    return _scan(datum.name, lambda x: values(datum, x, t, u), *domain, count)


class Survey:
    """Dense samples of a `Diffusion` problem's data, up to the time `horizon`."""

    def __init__(self, problem: Any, horizon: float) -> None:
        self.domain, self.horizon = problem.domain, horizon
        self.data = check.coefficients(problem)
        if not isinstance(problem.bc[0], Periodic):
            for side, end in zip(("left", "right"), problem.bc):
                self.data[side] = given(end)
                self.data[side].name += f" at the {side} end"
        # Functions of u are sampled at two values, since one might happen to make them zero.
        u0 = self.data["u0"]
        start = values(u0, self._places(_PROBES), 0, 0) if u0.uses else u0.value
        self.u = np.mean(start) + np.array([0, 0.01 * (np.abs(start).max() or 1)])

    def _places(self, fractions: Array) -> Array:
        return self.domain[0] + (self.domain[1] - self.domain[0]) * fractions

    @cached_property
    def in_time(self) -> list[Profile]:
        """Each input that depends on t. If it also depends on x, a sum over some places."""
        return [self._along_t(datum) for datum in self.data.values() if "t" in datum.uses]

    def _along_t(self, datum: Given) -> Profile:
        x = self._places(_PROBES[: 2 if "u" in datum.uses else 1])
        if "x" in datum.uses:  # look also where it is largest, in case it is narrow there
            scans = [along_x(datum, self.domain, self.horizon * k, self.u[1]) for k in (0.01, 0.6)]
            x = np.r_[self._places(_PROBES), [at[np.abs(v).argmax()] for _, at, v in scans]]
        u, weights = np.resize(self.u, len(x)), np.linspace(1, 2, len(x))
        count = _count(datum, x, np.linspace(0, self.horizon, 3)[:, None], u)

        def sample(t: Array) -> Array:
            return (values(datum, x, t[:, None], u) * weights).sum(axis=1)

        return _scan(datum.name, sample, 0, self.horizon, min(count, 2**20 // len(x)))

    @cached_property
    def in_space(self) -> list[Profile]:
        """u0, and f at the time when it is largest, if they depend on x."""
        t = next((at[np.abs(v).argmax()] for name, at, v in self.in_time if name == "f"), 0.0)
        data = [self.data[name] for name in ("u0", "f") if "x" in self.data[name].uses]
        return [along_x(datum, self.domain, t, self.u[1]) for datum in data]

    def stops(self, t_end: float) -> list[float]:
        """The times of the maxima and minima of the data, and then t_end."""
        turns: list[float] = []
        for _, at, found in self.in_time:
            unit = 1e-6 * np.ptp(found) + 1e-12 * np.abs(found).max() or 1  # to ignore round-off
            change = np.diff(np.rint(found / unit))
            moves = np.flatnonzero(change)
            rising = change[moves] > 0
            turns += at[moves[:-1][rising[1:] != rising[:-1]] + 1].tolist()
        return [*sorted({t for t in turns if 0 < t < t_end}), t_end]
