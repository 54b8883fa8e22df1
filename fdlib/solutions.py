"""The objects that the solvers return, and how they are printed and plotted."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._support.checks import Array
from .stability import scheme_name


@dataclass(frozen=True, eq=False, repr=False)
class BVPSolution:
    """The result of `BVP.solve`: u[i] approximates u(x[i])."""

    x: Array
    u: Array
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        summary = f"<BVP solution: {len(self.x)} nodes from x = {self.x[0]:g} to {self.x[-1]:g}>"
        return "\nNote: ".join([summary, *self.notes])

    def plot(self, ax: Any = None) -> Any:
        """Draw u against x, with any notes below, and return the axes."""
        return _plot(self, {"": self.u}, ax, "")


@dataclass(frozen=True, eq=False, repr=False)
class DiffusionSolution:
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
    _examine: Callable[["DiffusionSolution"], tuple[str, ...]] | None = None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Reasons to doubt this run, each with its remedy. They are worked out when first read."""
        return self._examine(self) if self._examine else ()

    @property
    def total(self) -> Array:
        """The heat in the body at each time: the integral of capacity u x^m, summed by cells."""
        return self.u @ self._masses

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "notes": self.notes, "_examine": None}  # a lambda cannot be pickled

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
        return _plot(self, curves, ax, title)


def _plot(sol: Any, curves: dict[str, Array], ax: Any, title: str) -> Any:
    from .plots import plot_curves

    axes: Any = plot_curves(sol.x, curves, ax=ax, title=title)
    if sol.notes:
        inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
        width = max(30, int(12.5 * inches))
        lines = [line for note in sol.notes for line in textwrap.wrap(f"Note: {note}", width)]
        place = {"xycoords": ("axes fraction", axes.xaxis.label), "textcoords": "offset points"}
        style = {"va": "top", "size": 10, "color": "#B03000", "parse_math": False}
        axes.annotate("\n".join(lines), (0, 0), (0, -4), **place, **style)
        if ax is None:  # make room, so that the curves keep their size
            axes.figure.set_figheight(axes.figure.get_figheight() + 0.17 * len(lines))
            axes.figure.set_layout_engine("constrained")
    return axes
