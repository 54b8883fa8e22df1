"""Checks for lesson 00, Start here."""

import numpy as np

from fdcourse.exercises.exercise import Equations, Exercise, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 0

_RODS = [
    {"sigma": 1.0, "length": 1.0, "N": 10},
    {"sigma": 2.0, "length": 1.0, "N": 4},
    {"sigma": 0.3, "length": 2.5, "N": 40},
]
_GRIDS = [{"length": 1.0, "N": 2}, {"length": 3.0, "N": 4}, {"length": 0.7, "N": 25}]
_NOT_NODES = "N counts intervals, not nodes, so Δx = length/N and not length/(N - 1)."


def _nu_working(w: Working) -> float:
    dx = w.step("Δx", 1 / w.count("the number of intervals", 10))
    rate = w.step("σΔt", w.factor("σ", 2) * w.datum("Δt", 0.00125))
    return rate / w.factor("Δx²", w.power("Δx", dx, 2))


def _grid_rows(x: Array, length: float, N: int) -> Equations:
    return {
        "the condition that the first node is at 0": (x[0], 0),
        "the condition that the last node is at `length`": (x[-1], length),
        "the condition that the spacing is even": (np.diff(x, 2), 0),
    }


EXERCISES = [
    Exercise(
        "diffusion-number",
        truth=lambda: 2 * 0.00125 * 10**2,
        tolerance=1e-3,
        working=_nu_working,
        moral="That is below 1/2, so explicit Euler is stable.",
        mistakes=[
            Mistake("dx-not-squared", lambda: 2 * 0.00125 * 10, "Δx is squared in ν."),
            Mistake("no-sigma", lambda: 0.00125 * 10**2, "The diffusivity σ = 2 is missing."),
            Mistake(
                "nodes-for-intervals",
                lambda: 2 * 0.00125 * 11**2,
                "N counts intervals, so Δx = 1/N and not 1/(N + 1).",
            ),
            Mistake("N-taken-for-nodes", lambda: 2 * 0.00125 * 9**2, _NOT_NODES),
        ],
    ),
    Exercise(
        "largest-step",
        truth=lambda sigma, length, N: length**2 / (2 * sigma * N**2),
        cases=_RODS,
        moral="Twice as many intervals allow only a quarter of the step.",
        mistakes=[
            Mistake(
                "dx-not-squared",
                lambda sigma, length, N: length / (2 * sigma * N),
                "Your step shrinks like Δx. In ν = σΔt/Δx² the spacing is squared.",
            ),
            Mistake(
                "no-half",
                lambda sigma, length, N: length**2 / (sigma * N**2),
                "Your step gives ν = 1. The limit is ν = 1/2.",
            ),
            Mistake(
                "times-sigma",
                lambda sigma, length, N: sigma * length**2 / (2 * N**2),
                "You multiply by σ. Faster diffusion needs a shorter step, so divide by it.",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda sigma, length, N: length**2 / (2 * sigma * (N + 1) ** 2),
                "You divide the length by N + 1, the number of nodes. There are N intervals.",
            ),
            Mistake(
                "N-taken-for-nodes",
                lambda sigma, length, N: length**2 / (2 * sigma * (N - 1) ** 2),
                _NOT_NODES,
            ),
        ],
    ),
    Exercise(
        "grid-nodes",
        truth=lambda length, N: [i * length / N for i in range(N + 1)],
        planted=lambda length, N: [i * length / (N - 1) for i in range(N)],
        cases=_GRIDS,
        equations=_grid_rows,
        moral="N intervals have N + 1 nodes. This slip will try to come back in every lesson.",
        mistakes=[
            Mistake(
                "last-node-missing",
                lambda length, N: [i * length / N for i in range(N)],
                "The spacing is right now, but the node at the right-hand end is missing.",
            )
        ],
    ),
]
