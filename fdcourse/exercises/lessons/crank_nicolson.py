"""Checks for lesson 08, Crank-Nicolson."""

from functools import cache, partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.cases import Case, Draw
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
    model_step,
    second_difference,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 8

_FULL_NU = (
    "Your Crank-Nicolson step has ν where it needs ν/2. The scheme averages the second "
    "differences of the two levels, so each has the weight 1/2."
)
_RINGS = [{"N": 3, "nu": 4.0}, {"N": 4, "nu": 0.5}, {"N": 7, "nu": 10.0}]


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


def _bar(
    u: Array,
    nu: float,
    steps: int,
    *,
    start: tuple[float, ...] = (0.5, 0.5),
    end_row: tuple[float, float] = (-2, 2),
    more: int = 0,
) -> Array:
    """A run whose first step is implicit steps of the lengths in `start`, in units of Δt."""
    I, L = np.eye(len(u)), nu * second_difference(len(u))
    L[0, :2] = L[-1, :-3:-1] = nu * np.array(end_row)
    for share in start:
        u = np.linalg.solve(I - share * L, u)
    return np.linalg.matrix_power(np.linalg.solve(I - L / 2, I + L / 2), steps - 1 + more) @ u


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
    return {"the conservation of the total heat": (np.trapezoid(new), np.trapezoid(u))}


_G = Formula("1 + 4 t", lambda t: 1 + 4 * t)


def _drawn_burner(d: Draw) -> Case:
    """g is linear in t, so its value at the middle of the step equals its mean over the step."""
    step = {"u": np.r_[0, d.array(d.N)], "t": d.real(0.2, 2), "dt": d.real(0.02, 0.3)}
    return step | {"dx": d.real(0.1, 0.4), "sigma": d.real(0.3, 3), "g": d.formula("t: 2 - {} * t")}


def _step(u: Array, t: float, dt: float, dx: float, sigma: float, g: Function, slip: str) -> Array:
    nu = sigma * dt / dx**2
    L = nu * second_difference(len(u))
    L[0], L[-1, -2] = 0, nu if slip == "ghost-dropped" else 2 * nu
    old, new = {"old-slope": (2, 0), "new-slope": (0, 2), "one-ghost": (0, 1)}.get(slip, (1, 1))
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
    """The margin of the orders also allows for grids as coarse as N = 20 and 40."""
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
        moral="Crank-Nicolson needs nearly 200 steps to damp the sawtooth as much as that.",
        mistakes=[
            *(
                Mistake("full-nu", partial(list, [-99 / 101, second]), _FULL_NU)
                for second in (1 / 51**2, 1 / 101**2)
            ),
            Mistake(
                "whole-steps",
                lambda: [-49 / 51, 1 / 101**2],
                "Your second number uses ν for each half step. A half step has Δt/2, and so ν/2.",
            ),
            Mistake(
                "one-half-step",
                lambda: [-49 / 51, 1 / 51],
                "Your second number is the factor for one half step. A Rannacher step has two.",
            ),
        ],
    ),
    step_exercise(
        "crank-nicolson-step",
        theta=0.5,
        moral="The source is averaged over the two levels, but the boundary value is not.",
        own=[
            Mistake("full-nu", partial(model_step, 0.5, nu_times=2), _FULL_NU),
            *(
                Mistake(
                    f"{word}-source",
                    partial(model_step, 0.5, f_level=level),
                    f"You take the source at the {word} time only, which makes the scheme first "
                    "order. Use the average of f(x, t) and f(x, t + Δt).",
                )
                for level, word in enumerate(["old", "new"])
            ),
            Mistake(
                "source-not-halved",
                partial(model_step, 0.5, f_times=lambda dt: 2 * dt),
                "Your source is doubled. Use the average of its two levels, not their sum.",
            ),
            Mistake(
                "averaged-boundary-value",
                partial(model_step, 0.5, g_level=0.5),
                "Your left end has the average of g over the step. A Dirichlet row states the "
                "value at level n + 1, so it needs g(t + Δt).",
            ),
        ],
    ),
    Exercise(
        "crank-nicolson-ring",
        truth=_ring,
        planted=partial(_ring, of_A=(2, 1), of_B=(2, 1)),
        cases=_RINGS,
        vary=lambda d: {"N": d.N, "nu": d.real(0.3, 12)},
        moral="The faulty matrices were I - L and I + L, which advance the time by 2Δt.",
        mistakes=[
            Mistake(
                "diagonal-only",
                partial(_ring, of_A=(1, 1), of_B=(1, 1)),
                "The diagonals are right, but the neighbours' weights still have ν in place of "
                "ν/2. Each row must add up to 1, so that a uniform temperature stays the same.",
            ),
            Mistake(
                "neighbours-only",
                partial(_ring, of_A=(2, 0.5), of_B=(2, 0.5)),
                "You halved the neighbours' weights but not the 2ν on the diagonal. Each row must "
                "add up to 1, so that a uniform temperature stays the same.",
            ),
            Mistake(
                "only-A",
                partial(_ring, of_B=(2, 1)),
                "A is right, but B is still I + L. It should be I + L/2.",
            ),
        ],
    ),
    Exercise(
        "rannacher-run",
        truth=_bar,
        cases=[{"u": np.array([8.0, 0, 0]), "nu": 2.0, "steps": 1}],
        equations=_bar_rows,
        vary=lambda d: {"u": d.array(d.N + 1), "nu": d.real(0.7, 8), "steps": d.pick(2, 5, 8)},
        moral="Both kinds of step solve with I - L/2, so the start costs only one more solve.",
        mistakes=[
            Mistake(
                "no-start",
                lambda u, nu, steps: _bar(u, nu, steps + 1, start=()),
                "All your steps are Crank-Nicolson steps. The first step must be two implicit "
                "Euler half steps.",
            ),
            Mistake(
                "whole-steps",
                partial(_bar, start=(1, 1)),
                "Your two implicit Euler steps use ν in place of ν/2, so together they last 2Δt.",
            ),
            Mistake(
                "one-half-step",
                partial(_bar, start=(0.5,)),
                "You take only one implicit Euler half step. A Rannacher step has two.",
            ),
            Mistake(
                "extra-step",
                partial(_bar, more=1),
                "You take one Crank-Nicolson step too many. The two half steps replace the first "
                "step, so steps - 1 remain.",
            ),
            Mistake(
                "first-order",
                partial(_bar, end_row=(-1, 1)),
                "Your ghost value equals the end value, which is first order. At an insulated end "
                "it equals the inner neighbour, so the end row of L is ν (-2, 2).",
            ),
            Mistake(
                "ghost-dropped",
                partial(_bar, end_row=(-2, 1)),
                "Your end rows of L are ν (-2, 1), so heat leaks out. At an insulated end the "
                "ghost value equals the inner neighbour, which gives ν (-2, 2).",
            ),
            Mistake(
                "fixed-ends",
                partial(_bar, end_row=(0, 0)),
                "Your end values never change. An insulated end has zero slope, not a fixed "
                "value, so its row of L is ν (-2, 2).",
            ),
        ],
    ),
    Exercise(
        "crank-nicolson-moving-slope",
        truth=partial(_step, slip=""),
        cases=[{"u": np.array([0.0, 4, 2]), "t": 0.0, "dt": 0.5, "dx": 2.0, "sigma": 4.0, "g": _G}],
        equations=_rows,
        integers=True,
        vary=_drawn_burner,
        moral="The heat that enters in the step is the trapezoidal rule for the integral of σ g.",
        mistakes=slips(
            _step,
            {
                "old-slope": "You use only the old slope g(t), which is first order. The ghost "
                "value at the new level needs g(t + Δt).",
                "new-slope": "You use only the new slope g(t + Δt), which is first order. The "
                "ghost value at the old level needs g(t).",
                "one-ghost": "The term with g(t) is missing from your last row. The old level has "
                "a ghost value too, and that value contains g(t).",
                "ghost-dropped": "The weight of u_{N-1} in your last row of L is ν, where it "
                "needs 2ν. The ghost value contains u_{N-1} as well as g.",
            },
        ),
    ),
    Exercise(
        "fourth-order-weight",
        truth=lambda: Expression("1/2 - 1/(12*nu)"),
        hint="Put z = -νφ² + νφ⁴/12 into G = 1 + z + θz², and compare the terms in φ⁴.",
        moral="With this θ, the leading error in time cancels the leading error in space.",
        mistakes=[
            Mistake(
                "time-only",
                lambda: Expression("1/2"),
                "θ = 1/2 matches G to e^z, which removes only the error in time. Include the term "
                "in φ⁴ by which z differs from -νφ².",
            ),
        ],
    ),
    Exercise(
        "rannacher-on-a-spike",
        truth=_spike,
        secret=True,
        moral="A spike needs more damping than a jump: two Rannacher steps restore second order.",
        hint={
            "orders": "The order is log₂ of the ratio of the errors for N and 2N. It is negative "
            "if the error grows.",
            "error": "Take the largest absolute error at t = 0.1, for a spike of height N.",
        },
        mistakes=[
            Mistake(
                "unit-height",
                lambda: {"error": _spike_error(320, 1) / 320},
                "That is the error for a spike of height 1. One unit of heat needs the height N.",
            ),
            Mistake(
                "two-steps",
                lambda: {"error": _spike_error(320, 2)},
                "That is the error for two Rannacher steps. One Rannacher step is two half steps.",
            ),
            Mistake(
                "unit-height",
                lambda: {"orders": [0, 2, 3]},
                "These are the orders for a spike of height 1. One unit of heat needs the height "
                "N.",
            ),
            Mistake(
                "ratios",
                lambda: {"orders": [0.5, 2, 4]},
                "These are the ratios of the errors. The order is log₂ of the ratio.",
            ),
        ],
    ),
]
