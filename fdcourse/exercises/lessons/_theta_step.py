"""What the checks of several lessons share: one step of the θ-method, with its slips."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Formula, Mistake
from fdlib._support.checks import Array

Function = Callable[..., Any]


def _case(inside: list[float], length: float, t: float, dt: float, sigma: float) -> dict[str, Any]:
    f = Formula("x + 4 t", lambda x, t: x + 4 * t)
    g = Formula("1 + 2 t", lambda t: 1 + 2 * t)
    u = np.array([g(t), *inside, 0], dtype=float)
    x = np.linspace(0, length, len(u))
    return {"u": u, "x": x, "t": t, "dt": dt, "sigma": sigma, "f": f, "g": g}


_CASES = [
    _case([4, 2], length=6.0, t=0.5, dt=0.5, sigma=2.0),
    _case([3, -1, 5], length=1.0, t=0.0, dt=0.05, sigma=0.5),
    _case([2, 7, 1, 8, 2, 8, 1], length=2.5, t=1.5, dt=0.01, sigma=3.0),
]


def second_difference(size: int) -> Array:
    """tridiag(1, -2, 1), with no boundary rows yet."""
    return np.eye(size, k=-1) - 2 * np.eye(size) + np.eye(size, k=1)


def library_step(
    u: Array, dx: float, scheme: str, nu: float | None = None, dt: float | None = None, **rod: Any
) -> Array:
    """One step by `fd.Diffusion`, from the values u at nodes that are Δx apart."""
    N = len(u) - 1
    return fd.Diffusion(u, domain=(0, N * dx), **rod).solve(N, scheme, nu=nu, dt=dt, steps=1).u[-1]


def _right_step(
    theta: float, u: Array, x: Array, t: float, dt: float, sigma: float, f: Function, g: Function
) -> Array:
    ends = fd.Dirichlet(lambda s: g(t + s)), fd.Dirichlet(0)
    rod = fd.Diffusion(u, sigma, f=lambda x, s: f(x, t + s), domain=(x[0], x[-1]), bc=ends)
    return rod.solve(len(u) - 1, theta, dt=dt, steps=1).u[-1]


def model_step(
    theta: float,
    u: Array,
    x: Array,
    t: float,
    dt: float,
    sigma: float,
    f: Function,
    g: Function,
    *,
    nu_times: float = 1,
    dx_power: int = 2,
    extra_intervals: int = 0,
    length: float | None = None,
    with_sigma: bool = True,
    f_level: float | None = None,
    f_times: Function = lambda sigma, dt: dt,
    g_level: float = 1,
) -> Array:
    """The step with u = g(t) on the left and 0 on the right. Level 0 is old, and 1 is new."""
    dx = (length or x[-1] - x[0]) / (len(x) - 1 + extra_intervals)
    L = nu_times * (sigma if with_sigma else 1) * dt / dx**dx_power * second_difference(len(u))
    L[[0, -1]] = 0
    share = theta if f_level is None else f_level
    source = (1 - share) * f(x, t) + share * f(x, t + dt)
    rhs = u + (1 - theta) * L @ u + f_times(sigma, dt) * source
    rhs[[0, -1]] = g(t + g_level * dt), 0
    return np.linalg.solve(np.eye(len(u)) - theta * L, rhs)


def _step_rows(
    theta: float,
    new: Array,
    u: Array,
    x: Array,
    t: float,
    dt: float,
    sigma: float,
    f: Function,
    g: Function,
) -> Equations:
    nu = sigma * dt / (x[1] - x[0]) ** 2
    diffusion = {}
    for name, share, v in (("old", 1 - theta, u), ("new", theta, new)):
        if share:
            level = f" at the {name} level" if share < 1 else ""
            diffusion[f"the diffusion term{level}"] = -share * nu * np.diff(v, 2)
    source = (1 - theta) * f(x, t) + theta * f(x, t + dt)
    return {
        "the condition u = g at the left end": (new[0], g(t + dt)),
        "the condition u = 0 at the right end": (new[-1], 0),
        "the equation at the inner nodes": {
            "the change in u": (new - u)[1:-1],
            **diffusion,
            "the source": -dt * source[1:-1],
        },
    }


def sloped_rows(change: Array, u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Equations:
    """The equations for the change that diffusion of u makes, with a slope at each end."""

    def end(node: int, neighbour: int, name: str, outward: float) -> dict[str, Array]:
        return {
            "the change": change[node],
            "the exchange with the neighbour": -2 * nu * (u[neighbour] - u[node]),
            f"the term with {name}": -2 * nu * dx * outward,
        }

    return {
        "the row of the left end": end(0, 1, "g_0", -g_0),
        "the row of the right end": end(-1, -2, "g_N", g_N),
        "the equation at the inner nodes": {
            "the change": change[1:-1],
            "the diffusion term": -nu * np.diff(u, 2),
        },
    }


def step_exercise(name: str, theta: float, moral: str, own: list[Mistake]) -> Exercise:
    """The exercise "write one step", with a scheme's `own` mistakes and those that all share."""
    model = partial(model_step, theta)
    shared = [
        Mistake(
            "no-dx-squared",
            partial(model, dx_power=0),
            "The 1/Δx² is missing. The weights 1, -2, 1 give a second derivative only when "
            "divided by Δx², so your ν takes no notice of the grid.",
        ),
        Mistake(
            "dx-not-squared",
            partial(model, dx_power=1),
            "You divide by Δx only once. A second derivative needs Δx², and so does ν.",
        ),
        Mistake(
            "nodes-for-intervals",
            partial(model, extra_intervals=1),
            "Your Δx is the length over N + 1, the number of nodes. There are only N intervals: "
            "the safe way to find Δx is from two neighbouring nodes.",
        ),
        Mistake(
            "unit-length",
            partial(model, length=1),
            "Your Δx is 1/N, which is right only for a rod of length 1. Take Δx from x.",
        ),
        Mistake(
            "no-sigma",
            partial(model, with_sigma=False),
            "Your ν has no σ in it. That passes unnoticed when σ = 1, but ν = σ Δt / Δx².",
        ),
        Mistake(
            "sigma-times-source",
            partial(model, f_times=lambda sigma, dt: sigma * dt),
            "Your source is multiplied by σ. In u_t = σ u_xx + f the diffusivity belongs to "
            "u_xx alone. A test with σ = 1 would never show this.",
        ),
        Mistake(
            "source-without-dt",
            partial(model, f_times=lambda sigma, dt: 1),
            "The source is not multiplied by Δt. f is a rate, and one step adds rate times time.",
        ),
        Mistake(
            "no-source",
            partial(model, f_times=lambda sigma, dt: 0),
            "The diffusion and the ends are right, but the source f never enters.",
        ),
        Mistake(
            "old-boundary-value",
            partial(model, g_level=0),
            "Your left end has the value g(t). The array that you return is level n + 1, so "
            "its end must carry the boundary value of that time, or it runs a step late.",
        ),
    ]
    return Exercise(
        name,
        partial(_right_step, theta),
        _CASES,
        [*own, *shared],
        moral,
        equations=partial(_step_rows, theta),
    )
