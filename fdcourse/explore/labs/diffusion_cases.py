"""The problem behind each choice of ends and shape in the diffusion lab, with its true solution."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.explore.labs import model_problem
from fdlib._support import checks as check
from fdlib._support.checks import Array
from fdlib.fluxes import Rod
from fdlib.newton import slope
from fdlib.stability import extreme_eigenvalues

GIVEN = "as given"


@dataclass(frozen=True)
class Case:
    """A problem, the code that builds it under the name `problem`, and what to compare it with."""

    heat: fd.Diffusion
    lines: list[str]
    exact: Callable[[Array, float], Array] | None
    span: tuple[float, float] | None = None  # the range of u, for a problem other than the rod


def rod_case(bc: str, shape: str) -> Case:
    """The standard rod, whose exact solution is known."""
    lines = [
        f"u0 = lambda x: {model_problem.start(bc, shape).text}",
        f"problem = fd.Diffusion(u0, bc={_bc_text(model_problem.ENDS[bc].bc)})",
    ]
    return Case(model_problem.problem(bc, shape), lines, partial(model_problem.exact, bc, shape))


def own_case(given: fd.Diffusion, exact: Any, horizon: float, bc: str, shape: str) -> Case:
    """The user's own problem, with the ends and the initial shape that the menus select."""
    a, b = given.domain
    changes: dict[str, tuple[str, Any]] = {}
    lines = ["# heat is the problem that you passed in"]
    if bc != GIVEN:
        ends = model_problem.ENDS[bc].bc
        if given.geometry != "slab" and a == 0 and isinstance(ends, tuple):
            ends = ends[1]  # the centre of a cylinder or sphere needs no condition
        changes["bc"] = _bc_text(ends), ends
    if shape != GIVEN:
        start = model_problem.start("dirichlet" if bc == GIVEN else bc, shape)
        lines.append(f"shape = lambda x: {start.text}")
        text = f"lambda x: shape((x - {a}) / {b - a})"
        changes["u0"] = text, lambda x: start.u0((x - a) / (b - a))
    elif np.ndim(given.u0):  # node values fit one grid only, so join them with straight lines
        ring = isinstance(given.bc[0], fd.Periodic)
        nodes = fd.grid(intervals(given), (a, b), ring)
        period = b - a if ring else None
        lines.append(f"nodes = fd.grid({intervals(given)}, ({a}, {b}), periodic={ring})")
        text = f"lambda x: np.interp(x, nodes, heat.u0, period={period})"
        changes["u0"] = text, lambda x: np.interp(x, nodes, given.u0, period=period)
    if changed := ", ".join(f"{key}={text}" for key, (text, _) in changes.items()):
        lines = ["from dataclasses import replace", *lines, f"problem = replace(heat, {changed})"]
    else:
        lines.append("problem = heat")
    heat = replace(given, **{key: value for key, (_, value) in changes.items()})

    known = exact is not None and bc == shape == GIVEN
    formula = check.Given("exact", exact, "xt", least=2).on_grid if known else None
    return Case(heat, lines, formula, _span(heat, horizon))


def _span(heat: fd.Diffusion, horizon: float) -> tuple[float, float]:
    """The range of u in a quick trial run. If the solution blows up, a shorter run is used."""
    grid = Rod(heat, 100, "upwind")
    for time in horizon / 4.0 ** np.arange(4):
        with suppress(ValueError):
            survey = heat.solve(100, "implicit", steps=100, t_end=time, advection="upwind")
            growth = extreme_eigenvalues(grid.unknowns(grid.jacobian(survey.u[-1], time))).real
            if growth.max() * survey.dt * grid.D / grid.dx**2 <= 1:  # the steps can follow it
                break
    else:
        survey = heat.solve(100, dt=horizon, steps=0)
    return float(survey.u.min()), float(survey.u.max())


def time_scale(grid: Rod) -> float:
    """Roughly how long diffusion, the flow and a reaction's front take to cross the domain."""
    length, capacity = grid.N * grid.dx, np.min(grid.capacity)
    speed, reaction = np.max(np.abs(grid.speed(grid.u0, 0.0))) / capacity, 0.0
    if "u" in grid.f.uses:
        f = partial(grid.f, grid.x, 0.0, unused=[*grid.held])
        reaction = np.abs(slope(f, grid.u0)).max() / capacity
    front = (grid.diffusivity * reaction) ** 0.5
    rate = grid.diffusivity / length**2 + (speed + front) / 4 / length
    return float(f"{1 / (rate or reaction / 10 or 0.1):.1g}")


def intervals(heat: fd.Diffusion) -> int:
    """The number of intervals N of a problem whose u0 is given as node values."""
    return np.size(heat.u0) if isinstance(heat.bc[0], fd.Periodic) else np.size(heat.u0) - 1


def _bc_text(ends: Any) -> str:
    return f"(fd.{ends[0]!r}, fd.{ends[1]!r})" if isinstance(ends, tuple) else f"fd.{ends!r}"
