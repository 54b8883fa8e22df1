"""Dense samples of a problem's data, to find what lies between the nodes and between the levels."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..fluxes import Rod
from .checks import Array, Given

_NEAR = np.geomspace(1e-12, 1e-3, 700)  # fractions of the way from an end, or from t = 0
_PROBES = np.r_[np.arange(1, 21) * 0.618034 % 1, _NEAR[399::100], 1 - _NEAR[399::100]]


def values(datum: Given, x: Any, t: Any, u: Any) -> Array:
    """A function at points that broadcast, with 0 wherever it has no finite value."""
    with np.errstate(all="ignore"):
        found = _call(datum.function, [{"x": x, "t": t, "u": u}[name] for name in datum.uses])
    return np.where(np.isfinite(found), found, 0)


def _call(function: Any, point: Any) -> Any:
    """Call it on whole arrays. If it refuses them, call it a row or a point at a time."""
    shape = np.broadcast(*point).shape
    with suppress(Exception):
        result = function(*[p.copy() if np.ndim(p) else p for p in point])
        return np.broadcast_to(np.asarray(result, float), shape)
    if not shape:
        return np.nan
    columns = [p.ravel().tolist() if np.ndim(p) == len(shape) else [p] * shape[0] for p in point]
    with suppress(Exception):
        return np.broadcast_to(np.array([*map(function, *columns)], float).T, shape[::-1]).T
    return np.array([_call(function, row) for row in zip(*columns)])


class Profile:
    """Samples of one input from a to b: even, but denser near a and b and where the values jump."""

    def __init__(self, name: str, sample: Callable, a: float, b: float, count: int = 2**15) -> None:
        even = np.linspace(_NEAR[-1], 1 - _NEAR[-1], count + 1)[1:-1]
        found = sample(at := a + (b - a) * np.r_[0, _NEAR, even, 1 - _NEAR[::-1], 1])
        for _ in range(4):
            jumps = np.flatnonzero(np.abs(np.diff(found)) > 0.05 * np.ptp(found))
            if not 0 < len(jumps) < 2000:
                break
            more = np.linspace(at[jumps], at[jumps + 1], 9, axis=1)[:, 1:-1].ravel()
            places = np.repeat(jumps + 1, 7)
            at, found = np.insert(at, places, more), np.insert(found, places, sample(more))
        self.name, self.at, self.values = name, at, found
        self.largest = at[np.abs(found).argmax()]  # where or when it is largest

    @cached_property
    def excess(self) -> Array:
        """How far each sample is from the usual value. Any grid sees a uniform background."""
        return np.abs(self.values - np.median(self.values[::50])) + 1e-12 * abs(self.values).max()

    def weighted(self, size: Any, reach: float, held: Any) -> "Profile":
        """Scale the excess, so that its area is the change in u once heat has spread by `reach`."""
        self.excess = self.excess * size / reach
        for end in held:  # a Dirichlet end removes most of the heat that is put in next to it
            self.excess *= np.minimum(1, np.abs(self.at - end) / reach)
        return self

    def seen(self, points: Array, theta: float = 0.5) -> tuple[float, float]:
        """The fraction of the excess's area that the θ-rule finds on the points, and that area."""
        here, n = np.interp(points, self.at, self.excess), np.searchsorted(self.at, points[-1]) + 1
        area = np.diff(self.at[:n]) @ (self.excess[:n][1:] + self.excess[:n][:-1]) / 2
        found = np.diff(points) @ (theta * here[1:] + (1 - theta) * here[:-1])
        return found / area if area else 1.0, area

    def missed(self, nodes: Array) -> float:
        """The area that these nodes get wrong, if that is over 2% of it."""
        seen, area = self.seen(np.append(nodes, self.at[-1]))  # a ring has no node at its end
        return abs(seen - 1) * area if abs(seen - 1) > 0.02 else 0.0


def along_x(datum: Given, domain: tuple[float, float], t: float, u: float) -> Profile:
    return Profile(datum.name, lambda x: values(datum, x, t, u), *domain)


def along_t(rod: Rod, t_end: float) -> list[Profile]:
    """Each input that depends on t. If it also depends on x or u, a sum over a few of them."""
    a, b = rod.domain
    # Two values of u are used, because one might happen to make a function zero.
    two = rod.u0.mean() + np.array([0, 0.01 * (np.abs(rod.u0).max() or 1)])

    def profile(datum: Given) -> Profile:
        x = a + (b - a) * _PROBES[: None if "x" in datum.uses else len(datum.uses)]
        if "x" in datum.uses:  # look also where it is largest, in case it is narrow there
            x[:2] = [along_x(datum, (a, b), t_end * k, two[1]).largest for k in (0.01, 0.6)]
        u, w, count = np.resize(two, len(x)), np.linspace(1, 2, len(x)), min(2**15, 2**19 // len(x))
        return Profile(datum.name, lambda t: values(datum, x, t[:, None], u) @ w, 0, t_end, count)

    return [profile(datum) for datum in rod.data if "t" in datum.uses]


def stops(profiles: list[Profile], t_end: float) -> list[float]:
    """The times of the maxima and minima of the data, and then t_end."""
    turns = set()
    for at, found in ((profile.at, profile.values) for profile in profiles):
        unit = 1e-6 * np.ptp(found) + 1e-12 * np.abs(found).max() or 1  # to ignore round-off
        moves = np.flatnonzero(change := np.diff(np.rint(found / unit)))
        turns.update(at[moves[:-1][np.diff(change[moves] > 0)] + 1].tolist())
    return [*sorted(t for t in turns if 0 < t < t_end), t_end]
