"""The moving slope, the derivation and the investigation of lesson 08, Crank-Nicolson."""

from functools import cache
from typing import Any

import numpy as np

import fdlib as fd
from fdlib._checks import Array
from fdlib.exercises.exercise import Exercise, Expression, Formula, Measured, Mistake, slips
from fdlib.exercises.lessons._steps import Function, library_step, second_difference

# The slopes are linear in t, so that g at the middle of the step is as right as its mean.
_RISING = Formula("1 + 4 t", lambda t: 1 + 4 * t)
_FALLING = Formula("2 - 7 t", lambda t: 2 - 7 * t)
_BURNERS = [
    dict(zip(("u", "t", "dt", "dx", "sigma", "g"), (np.array(u, dtype=float), *rest)))
    for u, *rest in (
        ([0, 4, 2], 0.0, 0.5, 2.0, 4.0, _RISING),
        ([0, 3, -1, 5], 1.0, 0.25, 0.5, 0.5, _FALLING),
        ([0, 2, 7, 1, 8, 2, 8], 1.5, 0.1, 0.25, 3.0, _RISING),
    )
]


def _burner(u: Array, t: float, dt: float, dx: float, sigma: float, g: Function) -> Array:
    ends = fd.Dirichlet(0), fd.Neumann(lambda s: g(t + s))
    return library_step(u, dx, "crank-nicolson", dt=dt, sigma=sigma, bc=ends)


def _step(u: Array, t: float, dt: float, dx: float, sigma: float, g: Function, slip: str) -> Array:
    nu = sigma * dt / dx**2
    L = nu * second_difference(len(u))
    L[0], L[-1, -2] = 0, nu if slip == "ghost-dropped" else 2 * nu
    old, new = {
        "old-slope": (2, 0),
        "new-slope": (0, 2),
        "slope-not-halved": (2, 2),
        "one-ghost": (0, 1),
        "wrong-sign": (-1, -1),
    }.get(slip, (1, 1))
    rhs = u + L @ u / 2
    rhs[-1] += nu * dx * (old * g(t) + new * g(t + dt))
    return np.linalg.solve(np.eye(len(u)) - L / 2, rhs)


def _rows(
    new: Array, u: Array, t: float, dt: float, dx: float, sigma: float, g: Function
) -> dict[str, Any]:
    nu, both = sigma * dt / dx**2, u + new
    return {
        "the condition u = 0 at the left end": (new[0], 0),
        "the equation at the inner nodes": {
            "the change in u": (new - u)[1:-1],
            "the diffusion of the old level": -nu / 2 * np.diff(u, 2),
            "the diffusion of the new level": -nu / 2 * np.diff(new, 2),
        },
        "the row of the right end": {
            "the change in u": new[-1] - u[-1],
            "the diffusion term": -nu * (both[-2] - both[-1]),
            "the term with g": -nu * dx * (g(t) + g(t + dt)),
        },
    }


@cache
def _spike_error(N: int, rannacher: int) -> float:
    """The error at the spike, where it is largest, summed wave by wave."""
    k, nu, steps = np.pi * np.arange(1, N, 2), 0.4 * N, N // 4
    half = 2 * nu * np.sin(k / (2 * N)) ** 2
    G = (1 - half) ** (steps - rannacher) / (1 + half) ** (steps + rannacher)
    return float(abs(2 * np.sum(G - np.exp(-(k**2) * 0.1))))


def _spike() -> dict[str, Any]:
    errors = [[_spike_error(N, start) for N in (160, 320)] for start in range(3)]
    return {
        "orders": Measured([fd.observed_order([2, 1], pair) for pair in errors], within=0.15),
        "error": Measured(errors[1][1], factor=1.12),
    }


EXERCISES = [
    Exercise(
        "crank-nicolson-moving-slope",
        truth=_burner,
        cases=_BURNERS,
        equations=_rows,
        integers=True,
        moral="The heat let in is the trapezoid rule for σ g over the step.",
        mistakes=slips(
            _step,
            {
                "old-slope": "Both your ghosts use g(t). The ghost of the new level needs the "
                "slope of the new level, or the step is only first order.",
                "new-slope": "Both your ghosts use g(t + Δt). A value belongs to the new level, "
                "but a slope enters on both, or the step is only first order.",
                "slope-not-halved": "Your end lets in twice the heat. Each level's second "
                "difference has the weight ν/2, and so has its ghost.",
                "one-ghost": "Only the ghost of the new level feels your slope. The explicit "
                "half of the step has a ghost too.",
                "wrong-sign": "Your slope has the wrong sign. Where u rises with x, the ghost on "
                "the right lies above u_{N-1}.",
                "ghost-dropped": "The slope is right, but the ghost also holds u_{N-1}, whose "
                "weight in the last row therefore doubles.",
            },
        ),
    ),
    Exercise(
        "fourth-order-weight",
        truth=lambda: Expression("1/2 - 1/(12*nu)"),
        moral="An error in time cancels the error in space, at any ν and at no extra cost.",
        mistakes=[
            Mistake(
                "time-only",
                lambda: Expression("1/2"),
                "That matches e^z, and so removes the error in time alone. But z itself differs "
                "from -νφ² by a term in φ⁴.",
            ),
            Mistake(
                "sine-sign",
                lambda: Expression("1/2 + 1/(12*nu)"),
                "Check the sign of the term in φ⁴ in z. The grid makes a wave decay too slowly, "
                "and so does more weight on the new level.",
            ),
        ],
    ),
    Exercise(
        "rannacher-on-a-spike",
        truth=_spike,
        secret=True,
        moral="The rougher the start, the more damping it needs.",
        hint="The spike's height changes with N. An order is negative if the error grows.",
        mistakes=[
            Mistake(
                "unit-height",
                lambda: {"error": _spike_error(320, 1) / 320},
                "Your spike has height 1, so its heat shrinks with the grid. Give it height N.",
            ),
            Mistake(
                "two-steps",
                lambda: {"error": _spike_error(320, 2)},
                "That error belongs to two Rannacher steps. One step is two half steps.",
            ),
        ],
    ),
]
