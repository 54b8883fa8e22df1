"""Checks for lesson 14, Nonlinear problems."""

from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.cases import Draw, Formula
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import library_step
from fdlib._support.checks import Array

LESSON = 14


def _by_hand(slip: str = "") -> list[float]:
    v, iterates = 0.0, []
    for _ in range(2):
        slope = {"no-reaction-slope": -8, "old-slope": -6}.get(slip, 2 * np.exp(v) - 8)
        delta = (2 * np.exp(v) - 8 * v) / slope
        v += delta if slip == "added" else -delta
        iterates.append(v)
    return [0.0, iterates[0]] if slip == "guess-counted" else iterates


def _lagged(u: Array, sigma: Formula, dx: float, dt: float, slip: str = "") -> Array:
    at_faces = sigma((u[:-1] + u[1:]) / 2)
    if slip == "mean-of-sigma":
        at_faces = (sigma(u[:-1]) + sigma(u[1:])) / 2
    difference = np.diff(np.eye(len(u)), axis=0)
    L = -dt / dx**2 * difference.T @ np.diag(at_faces) @ difference
    if slip == "sigma-outside":
        L = -dt / dx**2 * np.diag(sigma(u)) @ difference.T @ difference
    L[[0, -1]] = 0
    return u + L @ u if slip == "explicit" else np.linalg.solve(np.eye(len(u)) - L, u)


def _drawn_population(d: Draw) -> dict[str, Any]:
    u, sigma = d.array(d.N + 1, low=0), d.formula("u: {} + {} * u**2")
    return {"u": u, "sigma": sigma, "dx": d.real(0.2, 0.9), "dt": d.real(0.05, 0.4)}


def _lagged_rows(new: Array, u: Array, sigma: Formula, dx: float, dt: float) -> Equations:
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


def _fisher(u: Array, dx: float, dt: float, slip: str = "") -> Array:
    if slip in ("one-correction", "lagged-reaction"):
        identity, rate = np.eye(len(u)), _closed(u) / dx**2 + u * (1 - u)
        slope = _closed(identity) / dx**2 + (slip == "one-correction") * np.diag(1 - 2 * u)
        return u + np.linalg.solve(identity - dt / 2 * slope, dt * rate)
    scheme = "implicit" if slip == "implicit-euler" else "crank-nicolson"
    return library_step(u, dx, scheme, dt=dt, f=lambda u: u * (1 - u), bc=fd.Neumann(0))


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
    places = {"planted": np.ones_like(identity), "no-slope": 0 * identity}.get(slip, identity)
    slope = 4 * beta * u**3 * places
    A, rhs = _closed(identity) * (len(u) - 1) ** 2 - slope, beta * u**4 - slope @ u
    A[[0, -1]], rhs[[0, -1]] = identity[[0, -1]], 1
    return np.linalg.solve(A, rhs)


def _radiating_rows(new: Array, u: Array, beta: float) -> Equations:
    return {
        "the condition u = 1 at the ends": (new[[0, -1]], np.ones(2)),
        "the linearised equation at the inner nodes": {
            "the second difference": np.diff(new, 2) * (len(u) - 1) ** 2,
            "the radiation at the guess": -beta * u[1:-1] ** 4,
            "the term 4βu³ of the Jacobian": -(4 * beta * u**3 * (new - u))[1:-1],
        },
    }


def _speeds(slip: str = "") -> dict[str, Any]:
    first = {"no-invasion": 0, "constant-sigma": 2}.get(slip, np.sqrt(1 / 2))
    return {f"r = {r}": Measured(first * np.sqrt(r), factor=1.012) for r in (1, 3)}


_ROUGH = np.array([0.9, 0.4, 0.7, 0.15, 0.55, 0.3, 0.2])

EXERCISES = [
    Exercise(
        "newton-by-hand",
        truth=lambda: Measured(_by_hand(), within=1e-4),
        moral="The errors are 0.36, 0.024 and 0.00016, so the convergence is quadratic.",
        hint="The residual is F(v) = (0 − 2v + 0)/Δx² + λ exp(v), with Δx = 1/2.",
        mistakes=slips(
            _by_hand,
            {
                "no-reaction-slope": "Your F′ is −8, without the derivative of λ exp(v).",
                "old-slope": "Your second step still uses F′(0). Evaluate F′ at the new iterate.",
                "guess-counted": "The 0 is the first guess. Give the two iterates that follow it.",
                "added": "You added F/F′. Newton's next iterate is v − F/F′.",
            },
        ),
    ),
    Exercise(
        "lagged-step",
        truth=_lagged,
        cases=[{"u": np.array([4.0, 0, 0]), "sigma": Formula("u", np.array), "dx": 1.0, "dt": 0.5}],
        vary=_drawn_population,
        equations=_lagged_rows,
        moral="Repeating the solve, with σ from each new result, is Picard's iteration.",
        mistakes=slips(
            _lagged,
            {
                "mean-of-sigma": "You take the mean of σ at the two nodes. The task asks for σ "
                "at the mean of the two values of u.",
                "sigma-outside": "You use one σ for each node, which gives σ(u) u_xx and does not "
                "conserve the total. Each face needs its own σ.",
                "explicit": "This is the explicit step. Take only σ from the old time level, and "
                "the differences of u from the new level.",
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
        forbid=("scipy.optimize",),
        moral="This step costs about as much as implicit Euler, and it is second order.",
        mistakes=slips(
            _fisher,
            {
                "implicit-euler": "This is implicit Euler. Use the mean of R(u) and R(v).",
                "one-correction": "You stop after Newton's first correction. Repeat, with F and J "
                "at the new iterate, until the correction is smaller than 1e-10.",
                "lagged-reaction": "Your reaction term uses only the old level, which is first "
                "order. Use the mean of u(1 − u) and v(1 − v).",
            },
        ),
    ),
    Exercise(
        "radiating-rod",
        truth=_radiating,
        planted=partial(_radiating, slip="planted"),
        cases=[{"u": np.ones(4), "beta": 2.0}, {"u": 0.4 + _ROUGH, "beta": 3.5}],
        vary=lambda d: {"u": d.array(d.N + 1, low=0.4, high=1.3), "beta": d.real(0.2, 5)},
        equations=_radiating_rows,
        moral="Slow convergence to the right answer often means a wrong Jacobian.",
        mistakes=slips(
            _radiating,
            {"no-slope": "The derivative of −βu⁴ is missing from J. It belongs on the diagonal."},
        ),
    ),
    Exercise(
        "jacobian-entry",
        truth=lambda: Expression("(a + b)**2/(4*h**2) + (a + b)*(b - a)/(2*h**2)"),
        moral="The matrix of the lagged step omits the term that comes from the change in σ.",
        mistakes=[
            Mistake(
                "sigma-frozen",
                lambda: Expression("(a + b)**2/(4*h**2)"),
                "You treat σ as a constant. It depends on b too, so use the product rule.",
            ),
            Mistake(
                "no-half",
                lambda: Expression("(a + b)**2/(4*h**2) + (a + b)*(b - a)/h**2"),
                "Your derivative of σ is twice too large. The mean (a + b)/2 has the slope 1/2.",
            ),
            Mistake(
                "flux-only",
                lambda: Expression("-(a + b)**2/(4*h) - (a + b)*(b - a)/(2*h)"),
                "This is the derivative of the flux. R subtracts this flux, and divides by Δx.",
            ),
            Mistake(
                "mean-of-sigma",
                lambda: Expression("(a**2 + b**2)/(2*h**2) + b*(b - a)/h**2"),
                "You took the mean of σ(a) and σ(b). The task asks for σ at the mean (a + b)/2.",
            ),
        ],
    ),
    Exercise(
        "front-with-no-tail",
        truth=_speeds,
        secret=True,
        moral="The crowded region behind this front decides its speed, so 2√(σr) does not apply.",
        hint=dict.fromkeys(
            _speeds(),
            "Measure between two late times, before the front nears the far end. Then halve Δx "
            "until the speed stops changing.",
        ),
        mistakes=slips(
            _speeds,
            {
                "no-invasion": "Your front does not move, but the true front does. The face "
                "between a full node and an empty node must have σ > 0.",
                "constant-sigma": "These are the speeds 2√r for σ = 1. Here σ = u, which is "
                "small at the front.",
            },
        ),
    ),
]
