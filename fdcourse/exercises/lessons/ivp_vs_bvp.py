"""Checks for lesson 01, IVP and BVP."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fdcourse.exercises.exercise import (
    Equations,
    Exercise,
    Expression,
    Formula,
    Measured,
    Mistake,
    slips,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 1


def _heated(
    a: float, f: Callable[[float], float], T: float, N: int, theta: float, slip: str = ""
) -> Any:
    """All the steps of the θ-rule as one linear system."""
    dt = T / (N + 1 if slip == "nodes-for-intervals" else N)
    weight = {"old-source": 0, "new-source": 1, "weights-swapped": 1 - theta}.get(slip, theta)
    values = np.array([f(n if slip == "step-for-time" else n * dt) for n in range(N + 1)])
    source = (1 - weight) * values[:-1] + weight * values[1:]
    source *= {"no-dt": 1 / dt, "source-not-divided": 1 + theta * a * dt}.get(slip, 1)
    new, old = np.eye(N + 1)[1:], np.eye(N + 1)[:-1]
    steps = (new - old) / dt + a * (theta * new + (1 - theta) * old)
    u = np.linalg.solve(np.vstack([old[0], steps]), [1, *source])
    return u[:-1] if slip == "last-value-missing" else u


def _throw(a: float, height: float, T: float, N: int, slip: str = "") -> Any:
    """By shooting: march two trial throws, and mix them so as to reach the balcony."""
    dt = T / (N + 1 if slip == "nodes-for-intervals" else N)
    p = {"no-half": a * dt, "drag-sign": -a * dt / 2}.get(slip, a * dt / 2)
    pull = -10 if slip == "no-dt-squared" else -10 * dt**2
    u = np.zeros((N + 1, 2))
    u[0] = pull if slip == "start-not-set" else 0
    u[1, 1] = 1
    for n in range(1, N):
        u[n + 1] = (pull + 2 * u[n] - (1 - p) * u[n - 1]) / (1 + p)
    low, high = u.T
    return low + (high - low) * (height - low[N]) / (high[N] - low[N])


def _vibration_error(omega: float, T: float, N: int, slip: str = "") -> float:
    """The grid's solution is a cosine too, centred on T/2, of a slightly higher frequency."""
    t, angle = np.linspace(0, T, N + 1), omega * T
    on_grid = 2 * N / T * math.asin(angle / N / 2)
    u = np.cos(on_grid * (t - T / 2)) / math.cos(on_grid * T / 2)
    right = math.tan(angle / 2)
    wrong = {"planted": 0, "C-is-one": 1, "C-sign": -right, "no-cosine": 1 / math.sin(angle)}
    return float(np.abs(u - np.cos(omega * t) - wrong.get(slip, right) * np.sin(omega * t)).max())


_NODES = "Your Δt is T/(N + 1). There are N + 1 values, but only N steps between them."


def _limits_working(w: Working) -> list[float]:
    a, theta = w.factor("a", 5), w.choice("θ", 1 / 4, {"1 - θ": 3 / 4})
    old, new = w.choice("the old level's weight", 1 - theta, {"θ": theta, "1": 1}), theta
    limits = [
        1 / old,
        w.number("the 2 that G = -1 brings", 2) / (old - w.term("the θ in G's denominator", new)),
    ]
    limits[1] = w.choice("the limit of growth", limits[1], {"explicit Euler's 2": 2})
    limits[0] = w.choice("the limit of signs", limits[0], {"explicit Euler's 1": 1})
    return [limit / a for limit in limits]


def _heated_rows(u: Array, a: float, f: Formula, T: float, N: int, theta: float) -> Equations:
    source, dt = np.array([f(t) for t in np.linspace(0, T, N + 1)]), T / N
    return {
        "the condition u(0) = 1": (u[0], 1),
        "the θ-rule": {
            "the change in u": np.diff(u) / dt,
            "the term a u at the old level": (1 - theta) * a * u[:-1],
            "the term a u at the new level": theta * a * u[1:],
            "the source": -(1 - theta) * source[:-1] - theta * source[1:],
        },
    }


def _throw_rows(u: Array, a: float, height: float, T: float, N: int) -> Equations:
    dt = T / N
    return {
        "the condition u(0) = 0": (u[0], 0),
        "the condition u(T) = height": (u[-1], height),
        "the equation at the inner nodes": {
            "the second difference": np.diff(u, 2) / dt**2,
            "the drag": a * (u[2:] - u[:-2]) / (2 * dt),
            "gravity": 10,
        },
    }


def _omega_that_fails(T: float = 0.5, N: int = 100) -> float:
    """The ω at which the growing solution of the rows lifts round-off to 0.01 in N steps."""
    growth = (0.01 / sys.float_info.epsilon) ** (1 / N)
    return N / T * math.sqrt(growth + 1 / growth - 2)


def _gains(T: float = 0.5, omega: float = 40) -> dict[str, float]:
    """The change in u^N for a unit change in u^1: the rows are solved by sinh(n κ) / sinh(κ)."""
    kappas = {N: 2 * math.asinh(omega * T / (2 * N)) for N in (100, 5000)}
    return {f"gain, N = {N}": math.sinh(N * k) / math.sinh(k) for N, k in kappas.items()}


EXERCISES = [
    Exercise(
        "decay-step-limits",
        truth=lambda: [1 / (5 * 0.75), 2 / (5 * 0.5)],
        tolerance=5e-3,
        working=_limits_working,
        moral="A march goes wrong in its signs well before it blows up.",
        mistakes=[
            Mistake(
                "a-dt-for-dt",
                lambda: [4 / 3, 4],
                "Those are the limits on the product aΔt. The question asks for Δt, with a = 5.",
            ),
            Mistake(
                "explicit-limits",
                lambda: [0.2, 0.4],
                "Those are explicit Euler's limits, for θ = 0. Put θ = 1/4 into G.",
            ),
            Mistake(
                "order-swapped",
                lambda: [0.8, 4 / 15],
                "The order is reversed. As Δt grows, G passes 0 before it passes -1.",
            ),
            Mistake(
                "denominator-forgotten",
                lambda: [4 / 15, 8 / 15],
                "The first is right. Your second makes the numerator of G equal -1, but G has a "
                "denominator too, and it is the whole fraction that must be -1.",
            ),
        ],
    ),
    Exercise(
        "decay-with-source",
        truth=_heated,
        cases=[
            {"a": 2.0, "f": Formula("t", lambda t: t), "T": 1.0, "N": 2, "theta": 1.0},
            {"a": 1.0, "f": Formula("t**2", lambda t: t**2), "T": 1.0, "N": 4, "theta": 0.0},
            {"a": 3.0, "f": Formula("cos(t)", np.cos), "T": 2.0, "N": 10, "theta": 0.3},
        ],
        equations=_heated_rows,
        moral="The source is weighted like u itself. The schemes of lessons 6 to 8 do the same.",
        mistakes=slips(
            _heated,
            {
                "old-source": "You take f at the start of the step only, which suits θ = 0 "
                "alone. The new time level needs its share θ of the source.",
                "new-source": "You take f at the end of the step only, which suits θ = 1 alone. "
                "The old time level needs its share 1 - θ of the source.",
                "weights-swapped": "The weights of the source are the wrong way round. As with "
                "u, θ belongs to the new time level.",
                "step-for-time": "You call f with the step number n. It needs the time, n Δt.",
                "no-dt": "f is a rate of heating, so what it adds in one step is proportional "
                "to Δt. That factor is missing.",
                "source-not-divided": "Solving for the new value divides the whole right side by "
                "1 + θaΔt. You divide the old value, but not the source.",
                "nodes-for-intervals": _NODES,
                "last-value-missing": "You stop one step short of T. N steps give N + 1 values, "
                "counting the first.",
            },
        ),
    ),
    Exercise(
        "throw-with-drag",
        truth=_throw,
        cases=[
            {"a": 0.0, "height": 2.0, "T": 2.0, "N": 4},
            {"a": 1.0, "height": 2.0, "T": 2.0, "N": 4},
            {"a": 0.3, "height": 5.0, "T": 3.0, "N": 20},
        ],
        equations=_throw_rows,
        moral="A first derivative makes the rows lopsided, and the matrix is still tridiagonal.",
        mistakes=slips(
            _throw,
            {
                "no-dt-squared": "Gravity is too strong by a factor 1/Δt². If you multiply the "
                "left side by Δt² to get the row (1, -2, 1), the right side needs it too.",
                "no-half": "Your drag is twice too strong. The chord through the two neighbours "
                "spans two steps, so it is divided by 2Δt.",
                "drag-sign": "Your air pushes the ball along. The slope is the later value minus "
                "the earlier one: look at which neighbour gets the plus sign.",
                "start-not-set": "The ball does not start at height 0. When row 0 becomes a "
                "boundary condition, its right-hand side must be replaced as well.",
                "nodes-for-intervals": _NODES,
            },
        ),
    ),
    Exercise(
        "vibration-error",
        truth=_vibration_error,
        planted=partial(_vibration_error, slip="planted"),
        cases=[
            {"omega": 1.0, "T": 2.0, "N": 4},
            {"omega": 2.0, "T": 1.25, "N": 10},
            {"omega": 5.0, "T": 3.0, "N": 50},
        ],
        tolerance=1e-7,
        moral="When an error will not shrink, check the exact solution as well as the solver.",
        mistakes=slips(
            _vibration_error,
            {
                "C-is-one": "C = 1 belongs to ω = 1.5π and T = 3. Find C for any ω and T, from "
                "the condition u(T) = 1.",
                "C-sign": "Your C has the wrong sign. Put t = T into your exact solution: it "
                "should give 1.",
                "no-cosine": "Your sine term alone is 1 at t = T. The cosine contributes there "
                "too, and it is their sum that must be 1.",
            },
        ),
    ),
    Exercise(
        "theta-step-error",
        truth=lambda: Expression("1/2 - theta"),
        moral="The term vanishes only for θ = 1/2, which is why Crank-Nicolson is special.",
        hint="Expand both factors as far as z², and subtract.",
        mistakes=[
            Mistake(
                "sign",
                lambda: Expression("theta - 1/2"),
                "That is G minus the true factor. The error term is true minus formula.",
            ),
            Mistake(
                "no-factorial",
                lambda: Expression("1 - theta"),
                "The term in z² of the exponential series is z²/2, not z².",
            ),
            Mistake(
                "series-cut-short",
                lambda: Expression("1/2 + theta - theta**2"),
                "You have cut the series of 1/(1 + θz) after its term in z. Its term in z² "
                "counts too.",
            ),
        ],
    ),
    Exercise(
        "shooting-against-solving",
        truth=lambda: {
            "omega": Measured(_omega_that_fails(), within=14),  # the way of shooting moves it
            **{name: Measured(gain, factor=1.06) for name, gain in _gains().items()},
        },
        secret=True,
        moral="The same equations, solved in another order, can treat round-off very differently.",
        hint="First make sure that the two methods agree to many digits for ω = 1. Then compare "
        "them at every node. For a gain, march twice with the same u⁰ and different u¹, and give "
        "two figures or more.",
        mistakes=[
            Mistake(
                "unit-time",
                lambda: _gains(T=1),
                "A run with T = 1 gives these gains. Check that your Δt is 0.5/N.",
            ),
            Mistake(
                "gain-of-slope",
                lambda: {name: g * 0.5 / N for (name, g), N in zip(_gains().items(), (100, 5000))},
                "These gains are for a unit change in the starting slope. Change u¹ itself.",
            ),
        ],
    ),
]
