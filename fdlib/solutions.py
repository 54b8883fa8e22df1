"""The objects that the solvers return, and how they are printed and plotted."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from ._support import checks as check
from ._support.checks import Array
from .fluxes import Rod
from .stability import scheme_name


class _Reviewed:
    """The error and the notes of a solution. Both come from finer runs, made when first needed."""

    @cached_property
    def _review(self: Any) -> tuple[float | None, tuple[str, ...]]:
        from ._support.notes import review  # here, because it loads much of SciPy

        if self._run is None:  # it was pickled by an earlier release
            return None, ()
        return review.review(self) if hasattr(self, "t") else review.steady_review(self, *self._run)

    @cached_property
    def error(self) -> float | None:
        """The estimated largest error of u, at the last time level. None if it is not known."""
        return self._review[0]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Reasons to doubt this solution, each with its remedy."""
        return self._review[1]

    def _plot(self, curves: dict[str, Array], ax: Any, title: str) -> Any:
        return import_module("fdlib.plots").plot_solution(self, curves, ax, title)

    def __getstate__(self) -> dict[str, Any]:
        """Store the results in place of the problem, because a lambda cannot be pickled."""
        results = {name: getattr(self, name, None) for name in ("error", "notes", "flux")}
        return {**vars(self), **results, "_run": None}


@dataclass(frozen=True, eq=False, repr=False)
class BVPSolution(_Reviewed):
    """The result of `BVP.solve`: u[i] approximates u(x[i])."""

    x: Array
    u: Array
    _run: Any = None  # the problem and N
    _order: int = 2
    _period: float = 0  # the length of a ring

    def __call__(self, x: Any) -> Any:
        """u at any x in the domain, interpolated to the order of the solution."""
        from scipy.interpolate import make_interp_spline

        nodes, i = _closed(self.x, self._period)
        return make_interp_spline(nodes, self.u[i], self._order - 1)(_within("x", x, nodes))[()]

    def __repr__(self) -> str:
        summary = f"<BVP solution: {len(self.x)} nodes from x = {self.x[0]:g} to {self.x[-1]:g}>"
        return "\nNote: ".join([summary, *self.notes])

    def plot(self, ax: Any = None) -> Any:
        """Draw u against x, with any notes below, and return the axes."""
        return self._plot({"": self.u}, ax, "")


@dataclass(frozen=True, eq=False, repr=False)
class DiffusionSolution(_Reviewed):
    """The result of `Diffusion.solve`: u[n, i] approximates u(x[i], t[n]).

    If the run blew up, `diverged` is true and the levels end where it was stopped.
    An adaptive run has `theta` None, and its `dt` and `nu` are those of its longest step.
    """

    x: Array
    t: Array
    u: Array
    nu: float
    dt: float
    theta: float | None
    diverged: bool
    _masses: Any = None  # capacity times volume, for each cell
    _run: Any = None
    _period: float = 0  # the length of a ring

    def __call__(self, x: Any, t: Any) -> Any:
        """u at any x and t within the run: linear between nodes, and cubic between levels."""
        from scipy.interpolate import PchipInterpolator

        nodes, column = _closed(self.x, self._period)
        x, t = np.broadcast_arrays(_within("x", x, nodes), _within("t", t, self.t))
        times, row = np.unique(t.ravel(), return_inverse=True)
        first, last = np.searchsorted(self.t, times[[0, -1]])
        near, u = slice(max(first - 2, 0), last + 2), self.u
        with np.errstate(all="ignore"):
            u = PchipInterpolator(self.t[near], u[near])(times) if len(u) > 1 else u
        i = np.searchsorted(nodes, x.ravel()).clip(1)
        share = (nodes[i] - x.ravel()) / (nodes[i] - nodes[i - 1])
        values = share * u[row, column[i - 1]] + (1 - share) * u[row, column[i]]
        return values.reshape(x.shape)[()]

    @cached_property
    def flux(self) -> Array:
        """F = c u - σ u_x at the left and the right end, with a row for each time level."""
        rod = Rod(self._run.problem, self._run.N, self._run.advection)
        h = np.gradient(self.t).clip(0, self.dt) if len(self.t) > 1 else [self.dt or 1e-9]
        windows = np.clip([self.t - h, self.t + h], 0, self.t[-1] or h[0]).T
        times = np.maximum(self.t, 1e-15 * h[0])  # data such as 1 / √t have no value at 0
        return np.array([*map(rod.end_fluxes, self.u, times, windows)])

    @property
    def total(self) -> Array:
        """The heat in the body at each time: the integral of capacity u x^m, summed by cells."""
        return self.u @ self._masses

    def __repr__(self) -> str:
        ending = "DIVERGED and was stopped at" if self.diverged else "up to"
        summary = (
            f"<Diffusion solution: {scheme_name(self.theta)}, ν = {self.nu:.6g}, "
            f"Δt = {self.dt:.6g}, {len(self.t)} levels of {len(self.x)} nodes, "
            f"{ending} t = {self.t[-1]:.6g}>"
        )
        return "\nNote: ".join([summary, *self.notes])

    def plot(self, ax: Any = None) -> Any:
        """Draw u against x at up to five times, with any notes below, and return the axes."""
        levels = np.unique(np.linspace(0, len(self.t) - 1, 5).round().astype(int))
        curves = {f"t = {self.t[n]:.4g}": self.u[n] for n in levels}
        step = f"ν = {self.nu:.4g}" if self.nu else f"Δt = {self.dt:.4g}"
        title = f"{scheme_name(self.theta)}, {step}" + (": diverged" if self.diverged else "")
        return self._plot(curves, ax, title)


def _closed(x: Array, period: float) -> tuple[Array, Any]:
    """The nodes from end to end, and the index of each. A ring's first node is also its last."""
    nodes = np.append(x, x[0] + period) if period else x
    return nodes, np.arange(len(nodes)) % len(x)


def _within(name: str, values: Any, known: Array) -> Array:
    values, (low, high) = check.finite(name, values), known[[0, -1]]
    inside = values.clip(low, high)
    if (outside := np.abs(values - inside) > 1e-9 * (high - low)).any():
        value = values[outside][0]
        raise ValueError(f"{name} = {value:g} is outside the solution's {low:g} to {high:g}.")
    return inside
