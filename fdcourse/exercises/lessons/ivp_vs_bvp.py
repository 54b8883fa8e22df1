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
    """All the steps of the θ-method as one linear system."""
    dt = T / (N + 1 if slip == "nodes-for-intervals" else N)
    weight = {"old-source": 0, "new-source": 1, "weights-swapped": 1 - theta}.get(slip, theta)
    values = np.array([f(n if slip == "step-for-time" else n * dt) for n in range(N + 1)])
    source = (1 - weight) * values[:-1] + weight * values[1:]
    if slip == "time-averaged":
        source = np.array([f((n + theta) * dt) for n in range(N)])
    source *= 1 + theta * a * dt if slip == "source-not-divided" else 1
    new, old = np.eye(N + 1)[1:], np.eye(N + 1)[:-1]
    steps = (new - old) / dt + a * (theta * new + (1 - theta) * old)
    return np.linalg.solve(np.vstack([old[0], steps]), [1, *source])


def _throw(a: float, height: float, T: float, N: int, slip: str = "") -> Any:
    """By shooting: march two trial throws, and mix them so as to reach the balcony."""
    dt = T / (N + 1 if slip == "nodes-for-intervals" else N)
    p = a * dt / 2
    pull = -10 if slip == "no-dt-squared" else -10 * dt**2
    u = np.zeros((N + 1, 2))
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
    wrong = {"planted": 0, "C-is-one": 1, "no-cosine": 1 / math.sin(angle)}
    return float(np.abs(u - np.cos(omega * t) - wrong.get(slip, right) * np.sin(omega * t)).max())


_NODES = "Your Δt is T/(N + 1). There are N + 1 values, but only N steps between them."


def _limits_working(w: Working) -> list[float]:
    a, theta = w.factor("a", 5), w.choice("θ", 1 / 4, {"1 - θ": 3 / 4})
    old, new = w.choice("the old level's weight", 1 - theta, {"θ": theta, "1": 1}), theta
    limits = [
        1 / old,
        w.number("the 2 that comes from G = -1", 2)
        / (old - w.term("the θ in G's denominator", new)),
    ]
    limits[1] = w.choice("the limit of growth", limits[1], {"explicit Euler's 2": 2})
    limits[0] = w.choice("the limit of signs", limits[0], {"explicit Euler's 1": 1})
    return [limit / a for limit in limits]


def _heated_rows(u: Array, a: float, f: Formula, T: float, N: int, theta: float) -> Equations:
    source, dt = np.array([f(t) for t in np.linspace(0, T, N + 1)]), T / N
    return {
        "the condition u(0) = 1": (u[0], 1),
        "the equation of the θ-method": {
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


_GAIN = "March twice with ω = 40, changing only u¹, by 1. Subtract the two values of u^N."

EXERCISES = [
    Exercise(
        "decay-step-limits",
        truth=lambda: [1 / (5 * 0.75), 2 / (5 * 0.5)],
        tolerance=5e-3,
        working=_limits_working,
        moral="Between these two time steps the march is stable, but its values change sign.",
        mistakes=[
            Mistake(
                "a-dt-for-dt",
                lambda: [4 / 3, 4],
                "These are the limits on the product aΔt. The question asks for Δt, with a = 5.",
            ),
            Mistake(
                "explicit-limits",
                lambda: [0.2, 0.4],
                "These are the limits for explicit Euler, which has θ = 0. Put θ = 1/4 into G.",
            ),
            Mistake(
                "denominator-forgotten",
                lambda: [4 / 15, 8 / 15],
                "Your second number makes only the numerator of G equal to -1. Solve G = -1 with "
                "the denominator included. Your first number is right.",
            ),
        ],
    ),
    Exercise(
        "decay-with-source",
        truth=_heated,
        cases=[
            {"a": 2.0, "f": Formula("t", lambda t: t), "T": 1.0, "N": 2, "theta": 1.0},
            {"a": 1.0, "f": Formula("t**2", lambda t: t**2), "T": 1.0, "N": 4, "theta": 0.0},
        ],
        vary=lambda d: {
            "a": d.real(0.5, 3),
            "f": d.formula("t: {} * cos({} * t)"),
            "T": d.real(1, 3),
            "N": d.N,
            "theta": d.real(0.1, 0.9),
        },
        equations=_heated_rows,
        moral="The source has the same weights as u. The schemes of lessons 6 to 8 do this too.",
        mistakes=slips(
            _heated,
            {
                "old-source": "You use f only at the old time. The source is (1 - θ) f(t_n) + θ "
                "f(t_{n+1}).",
                "new-source": "You use f only at the new time. The source is (1 - θ) f(t_n) + θ "
                "f(t_{n+1}).",
                "weights-swapped": "The two weights of the source are exchanged. The weight θ "
                "belongs to the new time, as it does for u.",
                "time-averaged": "You evaluate f once, at the time t_n + θΔt. The task asks for "
                "the weighted average of the two values f(t_n) and f(t_{n+1}).",
                "step-for-time": "You call f with the step number n. It needs the time, nΔt.",
                "source-not-divided": "The source is not divided by 1 + θaΔt. Solving for the new "
                "value divides the whole right side by this number.",
                "nodes-for-intervals": _NODES,
            },
        ),
    ),
    Exercise(
        "throw-with-drag",
        truth=_throw,
        cases=[
            {"a": 1.0, "height": 2.0, "T": 2.0, "N": 4},
            {"a": 0.0, "height": 2.0, "T": 2.0, "N": 4},
        ],
        vary=lambda d: {"a": d.real(0.2, 2), "height": d.real(1, 9), "T": d.real(1, 3), "N": d.N},
        equations=_throw_rows,
        moral="The term a u′ makes the rows unsymmetric, but the matrix is still tridiagonal.",
        mistakes=slips(
            _throw,
            {
                "no-dt-squared": "Gravity is not multiplied by Δt². If you multiply the left side "
                "of the equation by Δt², you must multiply the right side too.",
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
            {"omega": 3.1, "T": 1.0, "N": 4},  # near resonance, the largest error is negative
        ],
        vary=lambda d: {"omega": d.real(2, 2.4), "T": d.real(1.7, 2.3), "N": d.N},
        tolerance=1e-7,
        moral="When an error does not decrease, check the exact solution as well as the solver.",
        mistakes=slips(
            _vibration_error,
            {
                "C-is-one": "Your exact solution is cos ωt + sin ωt, which does not equal 1 at t "
                "= T in general. Find the coefficient C of the sine from u(T) = 1.",
                "no-cosine": "Your term C sin ωt equals 1 at t = T by itself. The condition is "
                "that cos ωT + C sin ωT equals 1.",
            },
        ),
    ),
    Exercise(
        "theta-step-error",
        truth=lambda: Expression("1/2 - theta"),
        moral="So c = 0 only for θ = 1/2, which is why Crank-Nicolson is second order.",
        hint="Expand G and exp(-z) as far as z², and subtract G from exp(-z).",
        mistakes=[
            Mistake(
                "sign",
                lambda: Expression("theta - 1/2"),
                "Your c has the wrong sign. It is the coefficient of z² in exp(-z) - G.",
            ),
            Mistake(
                "no-factorial",
                lambda: Expression("1 - theta"),
                "The 1/2 is missing from the series exp(-z) = 1 - z + z²/2 - ⋯.",
            ),
            Mistake(
                "series-cut-short",
                lambda: Expression("1/2 + theta - theta**2"),
                "The term θ²z² is missing from your series for 1/(1 + θz).",
            ),
        ],
    ),
    Exercise(
        "shooting-against-solving",
        truth=lambda: {
            "omega": Measured(_omega_that_fails(), within=7),  # it depends on the arithmetic
            **{name: Measured(gain, factor=1.06) for name, gain in _gains().items()},
        },
        secret=True,
        moral="Two ways of solving the same equations can have very different rounding errors.",
        hint={
            "omega": "Form v + c w as the task says, with T = 0.5. Check that it agrees with the "
            "linear system for ω = 1, and compare the two at every node.",
            "gain, N = 100": _GAIN,
            "gain, N = 5000": _GAIN,
        },
        mistakes=[
            Mistake("unit-time", lambda: _gains(T=1), "These gains are for T = 1, not T = 0.5."),
            Mistake(
                "gain-of-slope",
                lambda: {name: g * 0.5 / N for (name, g), N in zip(_gains().items(), (100, 5000))},
                "These gains are for an increase of 1 in the starting slope. Increase u¹ by 1.",
            ),
        ],
    ),
]
