"""The size of a time step, and the length of a run."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .limits import MAX_NU, MAX_NU_UNHELD, MAX_STEPS, MAX_STORED, MAX_WORK, NEWTON_COST
from .values import number, positive, whole


def _one_of(**pair: Any) -> None:
    (a, first), (b, second) = pair.items()
    if first is None and second is None:
        raise ValueError(f"Neither {a} nor {b} was given. Give one of them, as {a}=... or {b}=...")
    if first is not None and second is not None:
        raise ValueError(
            f"Both {a} = {first} and {b} = {second} were given, but each fixes the other. "
            "Give only one."
        )


def step_size(nu: Any, dt: Any, rod: Any) -> tuple[float, float]:
    """Both of ν = D Δt / Δx² and Δt, from one of them."""
    _one_of(nu=nu, dt=dt)
    if dt is not None:
        dt = positive("dt", dt)
        nu = positive("nu = sigma dt / dx²", rod.D * dt / rod.dx**2)
    elif rod.diffusivity:
        nu = positive("nu", nu)
        dt = positive("dt = nu dx² / sigma", nu * rod.dx**2 / rod.D)
    else:
        raise ValueError(f"nu = {nu} fixes no step, since sigma is 0 at the start. Give dt=...")
    if nu > MAX_NU:
        raise ValueError(f"nu = {nu:g} is past the limit of {MAX_NU:g}. Take a shorter step.")
    return float(nu), float(dt)


def solvable(theta: float, nu: float, held: bool) -> None:
    if theta * nu > MAX_NU_UNHELD and not held:
        raise ValueError(
            f"nu = {nu:g} is too large without a Dirichlet end: past θ ν = {MAX_NU_UNHELD:g} the "
            "I in I - θ L is lost to round-off. Take a shorter step."
        )


def duration(steps: Any, t_end: Any, dt: float) -> tuple[int, float, float]:
    """The number of steps, the length of the last one, and the time at which it ends."""
    _one_of(steps=steps, t_end=t_end)
    if t_end is None:
        steps = whole("steps", steps, 0)
        return steps, dt, steps * dt
    t_end = float(number("t_end", t_end))
    if t_end < 0:
        raise ValueError(f"t_end = {t_end:g} is before the start, t = 0. Give a later time.")
    count = t_end / dt
    if math.isclose(count, round(count), rel_tol=1e-12):
        return round(count), dt, t_end
    return math.ceil(count), t_end - math.floor(count) * dt, t_end


def run_size(size: int, steps: int, save_every: int, factored: bool) -> int:
    """The number of levels that a run will keep."""
    cost = 1 if factored else NEWTON_COST
    if steps * cost > MAX_STEPS or size * steps * cost > MAX_WORK:
        raise ValueError(
            f"{steps:,} steps on {size:,} nodes are past the limit of {MAX_STEPS // cost:,} steps "
            f"and {MAX_WORK / cost:.0e} node updates"
            + ("" if factored else " for a problem whose matrix changes")
            + ". Use a coarser grid, or take longer steps with an "
            'implicit scheme ("implicit" or "crank-nicolson").'
        )
    levels = 1 + math.ceil(steps / save_every)
    if size * levels > MAX_STORED:
        enough = math.ceil(steps / (MAX_STORED // size - 1))
        raise ValueError(
            f"Keeping {levels:,} levels of {size:,} nodes is past the limit of {MAX_STORED:,} "
            f"values. Use save_every={enough} or more."
        )
    return levels


@dataclass(frozen=True)
class Plan:
    """The steps of a run, worked out from the arguments of `solve`."""

    nu: float
    dt: float
    steps: int
    last_dt: float  # the last step may be shorter, so that it ends at t_end
    t_end: float
    save_every: int
    rannacher: int
    levels: int  # how many levels are kept


def plan(
    rod: Any, nu: Any, dt: Any, steps: Any, t_end: Any, save_every: Any, rannacher: Any
) -> Plan:
    if nu is None and dt is None and steps is not None and t_end is not None:
        dt, steps = positive("t_end", t_end) / whole("steps", steps, 1), None
    nu, dt = step_size(nu, dt, rod)
    steps, last_dt, t_end = duration(steps, t_end, dt)
    save_every, rannacher = whole("save_every", save_every, 1), whole("rannacher", rannacher, 0)
    levels = run_size(len(rod.x), steps, save_every, rod.factored)
    return Plan(nu, dt, steps, last_dt, t_end, save_every, rannacher, levels)


def adaptive(scheme: Any, tolerance: Any, rannacher: Any) -> bool:
    """Whether the scheme is "adaptive". Options that belong to the other kind are refused."""
    chosen = isinstance(scheme, str) and scheme.strip().lower() == "adaptive"
    if chosen and whole("rannacher", rannacher, 0):
        raise ValueError('"adaptive" damps rough data by itself. Leave out rannacher=.')
    if tolerance is not None and not (chosen and 1e-12 <= number("tolerance", tolerance) <= 0.1):
        raise ValueError(f'tolerance = {tolerance}: it takes 1e-12 to 0.1, and only in "adaptive".')
    return chosen


def adaptive_times(rod: Any, nu: Any, dt: Any, steps: Any, t_end: Any, every: int) -> Any:
    """The end of an adaptive run, and the times to keep after t = 0: none if SciPy chooses."""
    if nu is None and dt is None and steps is None:
        return duration(None, t_end, 1.0)[2], []
    kept = plan(rod, nu, dt, steps, t_end, every, 0)
    return kept.t_end, [*kept.dt * np.arange(every, kept.steps, every), kept.t_end]
