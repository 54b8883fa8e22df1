"""What the checks of several lessons share: one step of the θ-method, with its slips."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.cases import Case, Draw
from fdcourse.exercises.exercise import Equations, Exercise, Formula, Mistake
from fdlib._support.checks import Array

Function = Callable[..., Any]


_F = Formula("x + 4 t", lambda x, t: x + 4 * t)
_G = Formula("1 + 2 t", lambda t: 1 + 2 * t)
_SMALLEST = {"u": np.array([2.0, 4, 2, 0]), "x": np.linspace(0, 6, 4), "t": 0.5, "dt": 0.5}


def _drawn_rod(theta: float, d: Draw) -> Case:
    """f is linear in t, so its value at the middle of the step equals its mean over the step."""
    dx, t, sigma = d.real(0.1, 0.4), d.real(0.2, 2), d.real(0.3, 3)
    dt = float(f"{d.real(0.1, 0.45 + 8 * theta) * dx**2 / sigma:.3g}")
    f, g = d.formula("x, t: sin({} * x) + ({} + x) * t"), d.formula("t: {} - {} * t")
    u, x = np.r_[g(t), d.array(d.N - 1), 0], dx * np.arange(d.N + 1)
    return {"u": u, "x": x, "t": t, "dt": dt, "sigma": sigma, "f": f, "g": g}


def second_difference(size: int) -> Array:
    """tridiag(1, -2, 1), with no boundary rows yet."""
    return np.eye(size, k=-1) - 2 * np.eye(size) + np.eye(size, k=1)


def library_step(
    u: Array, dx: float, scheme: str, nu: float | None = None, dt: float | None = None, **rod: Any
) -> Array:
    """One step by `fd.Diffusion`, from the values u at nodes that are Δx apart."""
    N = len(u) - 1
    return fd.Diffusion(u, domain=(0, N * dx), **rod).solve(N, scheme, nu=nu, dt=dt, steps=1).u[-1]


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
    f_times: Function = lambda dt: dt,
    g_level: float = 1,
) -> Array:
    """The step with u = g(t) on the left and 0 on the right. Level 0 is old, and 1 is new."""
    dx = (length or x[-1] - x[0]) / (len(x) - 1 + extra_intervals)
    L = nu_times * (sigma if with_sigma else 1) * dt / dx**dx_power * second_difference(len(u))
    L[[0, -1]] = 0
    share = theta if f_level is None else f_level
    source = (1 - share) * f(x, t) + share * f(x, t + dt)
    rhs = u + (1 - theta) * L @ u + f_times(dt) * source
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


def drawn_ends(d: Draw, largest_nu: float) -> Case:
    """Values at the nodes, with a number for the condition at each end."""
    grid = {"u": d.array(d.N + 1), "nu": d.real(0.1, largest_nu), "dx": d.real(0.05, 0.4)}
    return grid | {"g_0": d.signed(0.5, 3), "g_N": d.signed(0.5, 3)}


def step_exercise(name: str, theta: float, moral: str, own: list[Mistake]) -> Exercise:
    """The exercise "write one step", with a scheme's `own` mistakes and those that all share."""
    model = partial(model_step, theta)
    shared = [
        Mistake(
            "no-dx-squared",
            partial(model, dx_power=0),
            "Your ν is not divided by Δx². The diffusion number is ν = σ Δt / Δx².",
        ),
        Mistake(
            "dx-not-squared",
            partial(model, dx_power=1),
            "Your ν is divided by Δx, not by Δx². The diffusion number is ν = σ Δt / Δx².",
        ),
        Mistake(
            "nodes-for-intervals",
            partial(model, extra_intervals=1),
            "Your Δx is the length divided by the number of nodes, N + 1. There are only N "
            "intervals, so use Δx = x[1] - x[0].",
        ),
        Mistake(
            "unit-length",
            partial(model, length=1),
            "Your Δx is 1/N, which is right only for a rod of length 1. Take Δx from x.",
        ),
        Mistake(
            "no-sigma",
            partial(model, with_sigma=False),
            "σ is missing from your diffusion term. The diffusion number is ν = σ Δt / Δx².",
        ),
        Mistake(
            "source-without-dt",
            partial(model, f_times=lambda dt: 1),
            "The source is not multiplied by Δt. f is a rate, so one step adds Δt times f.",
        ),
        Mistake(
            "old-boundary-value",
            partial(model, g_level=0),
            "Your left end has the old value g(t). The array that you return is level n + 1, so "
            "its left end must be g(t + Δt).",
        ),
    ]
    cases = [_SMALLEST | {"sigma": 2.0, "f": _F, "g": _G}]
    rows, vary = partial(_step_rows, theta), partial(_drawn_rod, theta)
    return Exercise(name, model, cases, [*own, *shared], moral, equations=rows, vary=vary)
