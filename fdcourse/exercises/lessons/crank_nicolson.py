"""Checks for lesson 08, Crank-Nicolson."""

from functools import cache, partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import (
    Equations,
    Exercise,
    Expression,
    Formula,
    Measured,
    Mistake,
    slips,
)
from fdcourse.exercises.lessons._theta_step import (
    Function,
    library_step,
    model_step,
    second_difference,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 8

_FULL_NU = (
    "You have ν where ν/2 belongs. Each level supplies half of the second difference. With "
    "all of it on both sides, heat diffuses twice as fast as it should."
)
_RINGS = [{"N": 3, "nu": 4.0}, {"N": 4, "nu": 0.5}, {"N": 7, "nu": 10.0}]
_BARS = [
    {"u": np.array([8.0, 0, 0]), "nu": 2.0, "steps": 1},
    {"u": np.array([1.0, 1, 1, 0, 0]), "nu": 6.0, "steps": 2},
    {"u": np.array([2.0, 7, 1, 8, 2, 8, 1, 9]), "nu": 1.5, "steps": 5},
]


def _library_ring(N: int, nu: float) -> tuple[Any, Any]:
    A, B = fd.Diffusion(0, bc=fd.Periodic()).step_matrices(N, "crank-nicolson", nu=nu)
    return A.toarray(), B.toarray()


def _ring(
    N: int,
    nu: float,
    *,
    of_A: tuple[float, float] = (1, 0.5),
    of_B: tuple[float, float] = (1, 0.5),
) -> tuple[Array, Array]:
    """A and B, each with so many ν on the diagonal and so many beside it."""
    I = np.eye(N)
    beside = np.roll(I, 1, axis=1) + np.roll(I, -1, axis=1)
    return I + nu * (of_A[0] * I - of_A[1] * beside), I - nu * (of_B[0] * I - of_B[1] * beside)


def _library_bar(u: Array, nu: float, steps: int, rannacher: int = 1, more: int = 0) -> Array:
    bar = fd.Diffusion(u, bc=fd.Neumann(0))
    return bar.solve(len(u) - 1, nu=nu, steps=steps + more, rannacher=rannacher).u[-1]


def _bar(
    u: Array,
    nu: float,
    steps: int,
    *,
    start: tuple[float, ...] = (0.5, 0.5),
    end_row: tuple[float, float] = (-2, 2),
) -> Array:
    """A run whose first step is implicit steps of the lengths in `start`, in units of Δt."""
    I, L = np.eye(len(u)), nu * second_difference(len(u))
    L[0, :2] = L[-1, :-3:-1] = nu * np.array(end_row)
    for share in start:
        u = np.linalg.solve(I - share * L, u)
    return np.linalg.matrix_power(np.linalg.solve(I - L / 2, I + L / 2), steps - 1) @ u


def _sawtooth_working(w: Working) -> list[float]:
    z = -25 * w.choice("the 4 in the sawtooth's -4ν", 4, {"2": 2, "1": 1, "8": 8})
    half = w.choice("Crank-Nicolson's half of ν", z / 2, {"all of ν": z})
    short = w.choice("a half step's ν/2", z / 2, {"ν": z, "ν/4": z / 4})
    one = w.step(
        "one half step",
        1 / (1 - w.choice("the denominator 1 + 2ν", short, {"2ν": short + 1, "1 - 2ν": -short})),
    )
    factor = w.factor("Crank-Nicolson's factor", (1 + half) / (1 - half))
    return [
        factor,
        w.choice(
            "the product of the half steps",
            w.power("the half step's factor", one, 2),
            {"their sum": 2 * one},
        ),
    ]


def _bar_rows(new: Array, u: Array, nu: float, steps: int) -> Equations:
    return {"the rule that an insulated bar keeps its heat": (np.trapezoid(new), np.trapezoid(u))}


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
    """The task names no grids, so the margin of the orders allows for N = 20 and 40."""
    errors = [[_spike_error(N, start) for N in (160, 320)] for start in range(3)]
    return {
        "orders": Measured([fd.observed_order([2, 1], pair) for pair in errors], within=0.4),
        "error": Measured(errors[1][1], factor=1.12),
    }


EXERCISES = [
    Exercise(
        "crank-nicolson-sawtooth",
        truth=lambda: [fd.amplification(0.5, 25, np.pi), fd.amplification(1, 12.5, np.pi) ** 2],
        tolerance=3e-3,
        working=_sawtooth_working,
        moral="Plain Crank-Nicolson needs nearly 200 steps to do what that one step does.",
        mistakes=[
            *(
                Mistake("full-nu", partial(list, [-99 / 101, second]), _FULL_NU)
                for second in (1 / 51**2, 1 / 101**2)
            ),
            Mistake(
                "whole-steps",
                lambda: [-49 / 51, 1 / 101**2],
                "The first factor is right. A half step has half the Δt, and so half the ν.",
            ),
            Mistake(
                "one-half-step",
                lambda: [-49 / 51, 1 / 51],
                "The first factor is right. The second is for one half step, and there are two.",
            ),
        ],
    ),
    step_exercise(
        "crank-nicolson-step",
        theta=0.5,
        moral="The equation is centred between the levels, and the Dirichlet value is not.",
        own=[
            Mistake("full-nu", partial(model_step, 0.5, nu_times=2), _FULL_NU),
            *(
                Mistake(
                    f"{word}-source",
                    partial(model_step, 0.5, f_level=level),
                    f"You take the source at the {word} time only. That is half a step off "
                    "centre, and brings the whole scheme down to first order. Use both levels.",
                )
                for level, word in enumerate(["old", "new"])
            ),
            Mistake(
                "source-not-halved",
                partial(model_step, 0.5, f_times=lambda sigma, dt: 2 * dt),
                "You add the sources of the two levels without halving, so it counts twice.",
            ),
            Mistake(
                "averaged-boundary-value",
                partial(model_step, 0.5, g_level=0.5),
                "You average g over the step. A Dirichlet row is no rate of change: it states "
                "the value at level n + 1. An average runs half a step late, which is first order.",
            ),
        ],
    ),
    Exercise(
        "crank-nicolson-ring",
        truth=_library_ring,
        planted=partial(_ring, of_A=(2, 1), of_B=(2, 1)),
        cases=_RINGS,
        moral="The faulty matrices were those of a step twice as long: stable, smooth and wrong.",
        mistakes=[
            Mistake(
                "diagonal-only",
                partial(_ring, of_A=(1, 1), of_B=(1, 1)),
                "The diagonals are right, but the entries beside them still hold ν for ν/2. "
                "Each row must sum to 1, or a uniform temperature would change.",
            ),
            Mistake(
                "neighbours-only",
                partial(_ring, of_A=(2, 0.5), of_B=(2, 0.5)),
                "You halved the neighbours' weights but not the 2ν on the diagonal. Each row "
                "must sum to 1, or a uniform temperature would change.",
            ),
            Mistake(
                "only-A",
                partial(_ring, of_B=(2, 1)),
                "A is right. B has the same fault as A had: it holds L where L/2 belongs.",
            ),
            Mistake(
                "duplicated-node",
                lambda N, nu: _ring(N + 1, nu),
                "Your matrices have N + 1 rows. On a ring x_N is x_0 again, and keeping both "
                "makes the ring one interval too long.",
            ),
        ],
    ),
    Exercise(
        "rannacher-run",
        truth=_library_bar,
        cases=_BARS,
        equations=_bar_rows,
        moral="One matrix, I - L/2, serves both kinds of step, so the start costs one more solve.",
        mistakes=[
            Mistake(
                "no-start",
                partial(_library_bar, rannacher=0),
                "Every step of yours is Crank-Nicolson, so nothing damps the jump. The first "
                "must be two half steps of implicit Euler.",
            ),
            Mistake(
                "whole-steps",
                partial(_bar, start=(1, 1)),
                "Your two implicit steps use ν where ν/2 belongs, so together they last 2Δt.",
            ),
            Mistake(
                "one-half-step",
                partial(_bar, start=(0.5,)),
                "You take one half step, so the run ends Δt/2 early. It takes two.",
            ),
            Mistake(
                "extra-step",
                partial(_library_bar, more=1),
                "You go one step too far. The two half steps replace the first step.",
            ),
            Mistake(
                "first-order",
                partial(_bar, end_row=(-1, 1)),
                "Your ghost copies the end node, which is first order. At an insulated end it "
                "mirrors the inner neighbour, whose weight therefore doubles.",
            ),
            Mistake(
                "ghost-dropped",
                partial(_bar, end_row=(-2, 1)),
                "Heat leaks from your ends, which are interior rows with the ghost cut off. An "
                "insulated end has a mirrored ghost, so its neighbour's weight is 2ν.",
            ),
        ],
    ),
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
        hint={
            "orders": "An order is negative if the error grows as the grid is refined.",
            "error": "The height of the spike is N, so it changes with the grid.",
        },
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
