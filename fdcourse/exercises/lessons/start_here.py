"""Checks for lesson 00, Start here."""

from fdcourse.exercises.exercise import Exercise, Mistake
from fdcourse.exercises.working import Working

LESSON = 0

_RODS = [{"sigma": 1.0, "length": 1.0, "N": 10}, {"sigma": 2.0, "length": 1.0, "N": 4}]
_GRIDS = [{"length": 1.0, "N": 2}, {"length": 3.0, "N": 4}, {"length": 0.7, "N": 25}]


def _nu_working(w: Working) -> float:
    dx = w.step("Δx", 1 / w.count("the number of intervals", 10))
    rate = w.step("σΔt", w.factor("σ", 2) * w.datum("Δt", 0.00125))
    return rate / w.factor("Δx²", w.power("Δx", dx, 2))


EXERCISES = [
    Exercise(
        "diffusion-number",
        truth=lambda: 2 * 0.00125 * 10**2,
        tolerance=1e-3,
        working=_nu_working,
        moral="This ν is below 1/2, so explicit Euler is stable.",
        mistakes=[
            Mistake("dx-not-squared", lambda: 2 * 0.00125 * 10, "Δx is not squared: ν = σΔt/Δx².")
        ],
    ),
    Exercise(
        "largest-step",
        truth=lambda sigma, length, N: length**2 / (2 * sigma * N**2),
        cases=_RODS,
        vary=lambda d: {"sigma": d.real(0.1, 4), "length": d.real(0.4, 5), "N": d.N},
        moral="If you double N, the longest stable time step becomes four times shorter.",
        mistakes=[
            Mistake(
                "dx-not-squared",
                lambda sigma, length, N: length / (2 * sigma * N),
                "Your time step is proportional to Δx, not to Δx². In ν = σΔt/Δx² the spacing is "
                "squared.",
            ),
            Mistake(
                "no-half",
                lambda sigma, length, N: length**2 / (sigma * N**2),
                "Your time step gives ν = 1. The limit is ν = 1/2.",
            ),
            Mistake(
                "N-taken-for-nodes",
                lambda sigma, length, N: length**2 / (2 * sigma * (N - 1) ** 2),
                "Your Δx is length/(N - 1). N counts intervals, not nodes, so Δx = length/N.",
            ),
        ],
    ),
    Exercise(
        "grid-nodes",
        truth=lambda length, N: [i * length / N for i in range(N + 1)],
        planted=lambda length, N: [i * length / (N - 1) for i in range(N)],
        cases=_GRIDS,
        vary=lambda d: {"length": d.real(0.4, 5), "N": d.N},
        moral="A grid of N intervals has N + 1 nodes. Every later lesson counts in this way.",
        mistakes=[
            Mistake(
                "last-node-missing",
                lambda length, N: [i * length / N for i in range(N)],
                "The last node, at x = length, is missing. N intervals have N + 1 nodes.",
            )
        ],
    ),
]
