"""Checks for lesson 14, Nonlinear problems."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import (
    Equations,
    Exercise,
    Expression,
    Formula,
    Measured,
    Mistake,
    slips,
)
from fdcourse.exercises.lessons._theta_step import library_step
from fdlib._support.checks import Array

LESSON = 14

Sigma = Callable[[Array], Array]


def _by_hand(slip: str = "") -> list[float]:
    v, iterates = 0.0, []
    for _ in range(2):
        slope = {"no-reaction-slope": -8, "old-slope": -6}.get(slip, 2 * np.exp(v) - 8)
        delta = (2 * np.exp(v) - 8 * v) / slope
        v += delta if slip == "added" else -delta
        iterates.append(v)
    return [0.0, iterates[0]] if slip == "guess-counted" else iterates


def _lagged(u: Array, sigma: Sigma, dx: float, dt: float, slip: str = "") -> Array:
    at_faces = sigma((u[:-1] + u[1:]) / 2)
    if slip == "mean-of-sigma":
        at_faces = (sigma(u[:-1]) + sigma(u[1:])) / 2
    difference = np.diff(np.eye(len(u)), axis=0)
    L = -dt / dx**2 * difference.T @ np.diag(at_faces) @ difference
    if slip == "sigma-outside":
        L = -dt / dx**2 * np.diag(sigma(u)) @ difference.T @ difference
    L[[0, -1]] = 0
    return u + L @ u if slip == "explicit" else np.linalg.solve(np.eye(len(u)) - L, u)


def _lagged_rows(new: Array, u: Array, sigma: Sigma, dx: float, dt: float) -> Equations:
    flow = -dt / dx**2 * sigma((u[:-1] + u[1:]) / 2) * np.diff(new)
    return {
        "the condition at the left end": (new[0], u[0]),
        "the balance of the inner cells": {
            "the change in u": (new - u)[1:-1],
            "the flux through the left face": -flow[:-1],
            "the flux through the right face": flow[1:],
        },
        "the condition at the right end": (new[-1], u[-1]),
    }


def _closed(u: Array) -> Array:
    """The second difference, down the first axis, with a mirror at each end."""
    return np.diff(np.concatenate([u[1:2], u, u[-2:-1]]), 2, axis=0)


def _fisher(u: Array, dx: float, dt: float, scheme: str = "crank-nicolson") -> Array:
    return library_step(u, dx, scheme, dt=dt, f=lambda u: u * (1 - u), bc=fd.Neumann(0))


def _fisher_linear(u: Array, dx: float, dt: float, slip: str) -> Array:
    identity = np.eye(len(u))
    slope = _closed(identity) / dx**2
    if slip == "one-correction":
        slope += np.diag(1 - 2 * u)
    return u + np.linalg.solve(identity - dt / 2 * slope, dt * (_closed(u) / dx**2 + u * (1 - u)))


def _fisher_rows(new: Array, u: Array, dx: float, dt: float) -> Equations:
    terms = {"the change in u": new - u}
    for level, v in (("old", u), ("new", new)):
        terms[f"the diffusion at the {level} level"] = -dt / 2 * _closed(v) / dx**2
        terms[f"the reaction at the {level} level"] = -dt / 2 * v * (1 - v)
    return {"the equation of the step": terms}


def _drawn_front(d: Draw) -> dict[str, Any]:
    """A wrong Jacobian converges slowly where u is near 0 or 1, and for short or long steps."""
    front = 1 / (1 + np.exp(np.linspace(-9, 9, d.N + 1) + d.array(d.N + 1, low=-1, high=1)))
    dt = d.pick(d.real(0.3, 0.4), d.real(0.05, 0.1), d.real(0.95, 1))
    return {"u": front.round(3), "dx": d.real(0.3, 0.6), "dt": dt}


def _radiating(u: Array, beta: float, slip: str = "") -> Array:
    """The solution of the linear problem in which β u⁴ is replaced by its tangent at u."""
    identity = np.eye(len(u))
    factor = {"no-slope": 0, "no-four": 1, "slope-sign": -4}.get(slip, 4)
    slope = factor * beta * u**3 * (np.ones_like(identity) if slip == "planted" else identity)
    A, rhs = _closed(identity) * (len(u) - 1) ** 2 - slope, beta * u**4 - slope @ u
    A[[0, -1]], rhs[[0, -1]] = identity[[0, -1]], 1
    return np.linalg.solve(A, rhs)


def _radiating_rows(new: Array, u: Array, beta: float) -> Equations:
    return {
        "the condition u = 1 at the ends": (new[[0, -1]], np.ones(2)),
        "the linearised equation at the inner nodes": {
            "the second difference": np.diff(new, 2) * (len(u) - 1) ** 2,
            "the radiation at the guess": -beta * u[1:-1] ** 4,
            "the change in the radiation": -(4 * beta * u**3 * (new - u))[1:-1],
        },
    }


def _speeds() -> dict[str, Any]:
    return {f"r = {r}": Measured(np.sqrt(r / 2), factor=1.012) for r in (1, 3)}


_ROUGH = np.array([0.9, 0.4, 0.7, 0.15, 0.55, 0.3, 0.2])

EXERCISES = [
    Exercise(
        "newton-by-hand",
        truth=lambda: Measured(_by_hand(), within=1e-4),
        moral="The errors are 0.36, 0.024 and 0.00016: each is under the square of the last.",
        hint="The second difference is (0 − 2v + 0)/Δx², with Δx = 1/2.",
        mistakes=slips(
            _by_hand,
            {
                "no-reaction-slope": "Your slope is −8, from the diffusion alone. The term "
                "λ exp(v) has a derivative too.",
                "old-slope": "The first is right. For the second, find the slope again, at the "
                "new guess.",
                "guess-counted": "The 0 is the guess. Give the two iterates that follow it.",
                "added": "You added F/F′. The tangent reaches zero at v − F/F′.",
            },
        ),
    ),
    Exercise(
        "lagged-step",
        truth=_lagged,
        cases=[
            {"u": np.array([4.0, 0, 0]), "sigma": Formula("u", lambda u: u), "dx": 1.0, "dt": 0.5},
            {
                "u": 3 * _ROUGH,
                "sigma": Formula("0.5 + u²", lambda u: 0.5 + u**2),
                "dx": 0.4,
                "dt": 0.3,
            },
        ],
        equations=_lagged_rows,
        moral="Repeat the solve with σ from each new result, and it usually tends to the "
        "implicit step.",
        mistakes=slips(
            _lagged,
            {
                "mean-of-sigma": "You took the mean of σ at the two nodes. That is a sound "
                "scheme too, but this one takes σ of the mean.",
                "sigma-outside": "That is σ(u) u_xx, with one σ for each node, and it does not "
                "keep the total. Each face needs its own σ.",
                "explicit": "That is the explicit step. Only σ comes from the old level; the "
                "differences belong to the new one.",
            },
        ),
    ),
    Exercise(
        "fisher-crank-nicolson",
        truth=_fisher,
        cases=[
            {"u": np.array([1, 0.5, 0]), "dx": 1.0, "dt": 0.5},
            {"u": _ROUGH, "dx": 0.7, "dt": 0.8},
            {"u": 1 - _ROUGH / 5, "dx": 0.2, "dt": 1.0},
        ],
        vary=_drawn_front,
        tolerance=1e-8,
        equations=_fisher_rows,
        moral="It costs hardly more than the implicit step, and it is second order.",
        mistakes=[
            Mistake(
                "implicit-euler",
                partial(_fisher, scheme="implicit"),
                "That is implicit Euler. Take half of the rate from each level.",
            ),
            *slips(
                _fisher_linear,
                {
                    "one-correction": "That is Newton's first correction. Repeat, with F and J "
                    "at the new guess, until the correction is tiny.",
                    "lagged-reaction": "Your reaction comes from the old level alone, which is "
                    "first order. Half of it belongs to v.",
                },
            ),
        ],
    ),
    Exercise(
        "radiating-rod",
        truth=_radiating,
        planted=partial(_radiating, slip="planted"),
        cases=[{"u": np.ones(4), "beta": 2.0}, {"u": 0.4 + _ROUGH, "beta": 3.5}],
        equations=_radiating_rows,
        moral="Slow convergence to the right answer often means a wrong Jacobian.",
        mistakes=slips(
            _radiating,
            {
                "no-slope": "Without the radiation in J this is no longer Newton's method. The "
                "term was needed, but not everywhere.",
                "no-four": "The term is in the right place, but the derivative of u⁴ is 4u³.",
                "slope-sign": "The term is in the right place, but F has −β u⁴, so its "
                "derivative has a minus sign too.",
            },
        ),
    ),
    Exercise(
        "jacobian-entry",
        truth=lambda: Expression("(a + b)**2/(4*h**2) + (a + b)*(b - a)/(2*h**2)"),
        moral="It is negative for a > 3b: raising the lower node then draws more from the higher.",
        mistakes=[
            Mistake(
                "sigma-frozen",
                lambda: Expression("(a + b)**2/(4*h**2)"),
                "That treats σ as a constant. It depends on b too, so use the product rule.",
            ),
            Mistake(
                "no-half",
                lambda: Expression("(a + b)**2/(4*h**2) + (a + b)*(b - a)/h**2"),
                "The mean changes only half as fast as b. The chain rule gives a factor 1/2.",
            ),
            Mistake(
                "flux-only",
                lambda: Expression("-(a + b)**2/(4*h) - (a + b)*(b - a)/(2*h)"),
                "That is the derivative of the flux. R subtracts this flux, and divides by Δx.",
            ),
        ],
    ),
    Exercise(
        "front-with-no-tail",
        truth=_speeds,
        secret=True,
        moral="This front is pushed from behind, so its leading edge does not tell its speed.",
        hint="Measure between two late times, before the far end matters, and halve Δx.",
        mistakes=[
            Mistake(
                "no-invasion",
                lambda: {"r = 1": 0},
                "Your front cannot enter an empty node. Which σ does the face between a full "
                "node and an empty one have?",
            ),
            Mistake(
                "constant-sigma",
                lambda: {"r = 1": 2},
                "That is Fisher's speed for σ = 1. Here σ is u, which is small at the front.",
            ),
        ],
    ),
]
