"""Checks for lesson 11, Advection-diffusion."""

from functools import cache, partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 11


def _ring_step(u: Any, nu: float, C: float, extra: float | None = None) -> Any:
    """A centred step with `extra` added to ν. Upwinding adds |C| / 2."""
    x = np.arange(len(u))
    D1, D2 = (fd.derivative_matrix(x, k, periodic=True) for k in (1, 2))
    return u - C * (D1 @ u) + (nu + (abs(C) / 2 if extra is None else extra)) * (D2 @ u)


def _in_place(u: Any, nu: float, C: float) -> Any:
    u = u.copy()
    for i in range(len(u)):
        u[i] = _ring_step(u, nu, C)[i]
    return u


def _last_repeats_first(u: Any, nu: float, C: float) -> Any:
    return _ring_step(np.r_[u[-2], u, u[1]], nu, C)[1:-1]


def _upwind_limit(c: float, sigma: float, dx: float) -> float:
    """The step that makes ν = 1/2 for the diffusivity that upwinding really has."""
    return dx**2 / (2 * (sigma + abs(c) * dx / 2))


def _tank_step(
    u: Any, nu: float, C: float, end_cell: float = 0.5, lean: float = 1, through: bool = False
) -> Any:
    """Each node hands shares of itself to its neighbours. `lean` is 1 upwind and 0 centred."""
    down, up = nu + C * (1 + lean) / 2, nu - C * (1 - lean) / 2
    M = np.diag(np.full(len(u) - 1, down), -1) + np.diag(np.full(len(u) - 1, up), 1)
    M -= np.diag(M.sum(axis=0))
    if through:
        M[[0, -1], [0, -1]] += C, -C
    return u + M @ u / np.r_[end_cell, np.ones(len(u) - 2), end_cell]


_RINGS = [
    {"u": np.array([0.0, 8, 0, 0]), "nu": 0.125, "C": 0.5},
    {"u": np.array([4.0, 0, 1, 2, 8]), "nu": 0.25, "C": -0.25},
    {"u": np.cos(np.arange(9.0)), "nu": 0.05, "C": 0.7},
]
_FLOWS = [
    {"c": 1.0, "sigma": 0.05, "dx": 0.1},
    {"c": -2.0, "sigma": 0.01, "dx": 0.25},
    {"c": 0.3, "sigma": 4.0, "dx": 2.0},
    {"c": -0.7, "sigma": 0.6, "dx": 0.4},
]
_TANKS = [
    {"u": np.array([4.0, 4, 4]), "nu": 0.125, "C": 0.25},
    {"u": np.array([8.0, 0, 4, 2, 1]), "nu": 0.25, "C": 0.125},
    {"u": 1 + np.sin(np.arange(9.0)), "nu": 0.05, "C": 0.3},
]


def _intervals_working(w: Working) -> float:
    P = w.choice("the limit P = 2", 2, {"P = 1": 1, "P = 1/2": 0.5, "P = 4": 4})
    dx = w.step("Δx", P * w.factor("σ", 15) / w.factor("c", 0.3))
    return w.count("the count", w.datum("the length in metres", 6000) / w.factor("Δx", dx))


def _diffusivity_working(w: Working) -> float:
    c = 0.5
    space = w.factor("the c in cΔx/2", c) * 20 / w.number("the 2 in cΔx/2", 2)
    time = w.power("c in c²Δt/2", c, 2) * w.factor("Δt", 10) / w.number("the 2 in c²Δt/2", 2)
    added = w.term("the space difference's share", space) - w.term("the time step's share", time)
    return w.term("the true σ", 1) + w.term("the numerical diffusion", added)


def _ring_terms(new: Array, u: Array, nu: float, C: float) -> Equations:
    left, right = np.roll(u, 1), np.roll(u, -1)
    return {
        "the equation of the step": {
            "the change in u": new - u,
            "the diffusion term": -nu * (left - 2 * u + right),
            "the advection term for C > 0": max(C, 0) * (u - left),
            "the advection term for C < 0": min(C, 0) * (right - u),
        }
    }


def _limit_terms(dt: Array, c: float, sigma: float, dx: float) -> Equations:
    return {
        "the condition that the middle weight is zero": {
            "the old value": 1,
            "the share lost by diffusion": -2 * sigma * dt / dx**2,
            "the share lost by advection": -abs(c) * dt / dx,
        }
    }


def _tank_rows(new: Array, u: Array, nu: float, C: float) -> Equations:
    def balance(cells: slice | int, width: float) -> dict[str, Array]:
        return {
            "the change in u": width * (new - u)[cells],
            "the diffusive flux": np.diff(-nu * np.diff(u), prepend=0, append=0)[cells],
            "the advective flux": np.diff(C * u[:-1], prepend=0, append=0)[cells],
        }

    return {
        "the balance of the cell at the left wall": balance(0, 0.5),
        "the balance of the cell at the right wall": balance(-1, 0.5),
        "the balance of the inner cells": balance(slice(1, -1), 1),
    }


_P, _C = 5, 0.7


def _eigenvalue_limit(N: int) -> float:
    """The largest C that λ = -2 ± i sqrt(P² - 4) cos(π / N), the outermost pair, allows."""
    return 4 * _P / (4 + (_P**2 - 4) * np.cos(np.pi / N) ** 2)


@cache
def _peak(N: int) -> float:
    river = fd.Diffusion(1, sigma=1 / _P, c=1, domain=(0, N))
    return np.abs(river.solve(N, "explicit", dt=_C, steps=5 * N).u).max()


EXERCISES = [
    Exercise(
        "intervals-without-wiggles",
        truth=lambda: 0.3 * 6000 / 15 / 2,
        tolerance=1e-3,
        working=_intervals_working,
        moral="A grid needs half as many intervals as the Péclet number of the whole domain.",
        mistakes=[
            Mistake(
                "peclet-one",
                lambda: 0.3 * 6000 / 15,
                "That gives P = 1. The downstream weight 1 - P/2 turns negative only past P = 2.",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda: 0.3 * 6000 / 15 / 2 + 1,
                "That is one more than you need. N counts intervals, and P = 2 itself is allowed.",
            ),
            Mistake(
                "spacing-for-count",
                lambda: 2 * 15 / 0.3,
                "That is the largest Δx, in metres. How many such intervals fill the estuary?",
            ),
        ],
    ),
    Exercise(
        "diffusivity-of-upwinding",
        truth=lambda: (2 * (10 / 20**2) + 0.25 - 0.25**2) * 20**2 / (2 * 10),
        tolerance=2e-3,
        working=_diffusivity_working,
        moral="Most of the spreading in this model comes from the grid, not from the river.",
        mistakes=[
            Mistake(
                "time-step-ignored",
                lambda: 1 + 0.5 * 20 / 2,
                "That is the effect of the space difference alone. Explicit Euler takes some of "
                "it back, the more so the larger C is.",
            ),
            Mistake(
                "true-diffusion-left-out",
                lambda: 0.5 * 20 / 2 * (1 - 0.25),
                "That is the numerical diffusion. The true σ acts as well.",
            ),
            Mistake(
                "time-step-adds",
                lambda: 1 + 0.5 * 20 / 2 * (1 + 0.25),
                "The forward step in time lowers the diffusivity, by c²Δt/2. You have added that.",
            ),
        ],
    ),
    Exercise(
        "upwind-step-either-way",
        truth=_ring_step,
        cases=_RINGS,
        equations=_ring_terms,
        moral="With ν = 0 and C = ±1 it moves every value by exactly one node.",
        mistakes=[
            Mistake(
                "always-from-the-left",
                lambda u, nu, C: _ring_step(u, nu, C, C / 2),
                "You always take the difference on the left. When C < 0 that side is downstream, "
                "and the difference removes diffusion instead of adding it.",
            ),
            Mistake(
                "always-to-the-right",
                lambda u, nu, C: _ring_step(u, nu, abs(C)),
                "Your flow goes right whatever the sign of C. When C < 0 it must go left.",
            ),
            Mistake(
                "downwind",
                lambda u, nu, C: _ring_step(u, nu, C, -abs(C) / 2),
                "You take the difference on the downstream side. Use the side that the flow "
                "comes from: np.roll(u, 1) holds the left neighbours.",
            ),
            Mistake(
                "sign-for-negative-flow",
                lambda u, nu, C: _ring_step(u, nu, abs(C), C / 2),
                "For C < 0 you take the correct neighbour, but with the wrong sign. The slope is "
                "still the value on the right less the value on the left.",
            ),
            Mistake(
                "flow-reversed",
                lambda u, nu, C: _ring_step(u, nu, -C),
                "Your flow runs backwards. When C > 0, a node takes from its left neighbour, "
                "which np.roll(u, 1) holds.",
            ),
            Mistake(
                "centred",
                partial(_ring_step, extra=0),
                "This is the centred step. Upwinding uses the node and one neighbour for u_x.",
            ),
            Mistake(
                "in-place",
                _in_place,
                "You overwrite u as you go, so a node reads a neighbour that is already at level "
                "n + 1. Write into a new array.",
            ),
            Mistake(
                "duplicated-node",
                _last_repeats_first,
                "You treat the last entry as a copy of the first. Here u holds only the N "
                "distinct nodes, so those two entries are neighbours.",
            ),
        ],
    ),
    Exercise(
        "largest-upwind-step",
        truth=_upwind_limit,
        planted=lambda c, sigma, dx: min(dx / abs(c), dx**2 / (2 * sigma)),
        cases=_FLOWS,
        equations=_limit_terms,
        moral="Advection and diffusion draw on the same middle weight, so their demands add up.",
        mistakes=[
            Mistake(
                "signed-speed",
                lambda c, sigma, dx: dx**2 / (2 * sigma + c * dx),
                "This fails for a flow to the left. The limit depends on the size of c alone.",
            ),
            Mistake(
                "centred-limit",
                lambda c, sigma, dx: min(2 * sigma / c**2, dx**2 / (2 * sigma)),
                "That is the limit of the centred scheme. Upwinding has ν + |C|/2 in place of ν.",
            ),
            Mistake(
                "one-neighbour",
                lambda c, sigma, dx: dx**2 / (sigma + abs(c) * dx),
                "Your step gives ν + |C| = 1. Diffusion sends a share ν to each of two neighbours.",
            ),
        ],
    ),
    Exercise(
        "upwind-step-between-walls",
        truth=_tank_step,
        cases=_TANKS,
        equations=_tank_rows,
        moral="Whatever formula gives the flux, this form keeps the mass to round-off.",
        mistakes=[
            Mistake(
                "whole-end-cells",
                partial(_tank_step, end_cell=1),
                "Your end nodes change by half as much as they should. Their cells are only Δx/2 "
                "wide, so the same flux changes them twice as fast.",
            ),
            Mistake(
                "zero-slope-walls",
                partial(_tank_step, through=True),
                "The flow still carries mass through your walls. The whole flux must be zero "
                "there, and not only its diffusive part.",
            ),
            Mistake(
                "centred",
                partial(_tank_step, lean=0),
                "Your flow carries the mean of two nodes, which is the centred flux.",
            ),
            Mistake(
                "downwind",
                partial(_tank_step, lean=-1),
                "Your flow carries the value of the node that it is going to. It should carry "
                "that of the node that it comes from.",
            ),
        ],
    ),
    Exercise(
        "fitted-diffusion",
        truth=lambda: Expression("P/2/tanh(P/2)"),
        moral="It is nearly the centred scheme for small P, and nearly upwinding for large P.",
        hint="Put the Péclet number that the scheme feels into r, and make r the true ratio.",
        mistakes=[
            Mistake(
                "inverted",
                lambda: Expression("2*tanh(P/2)/P"),
                "That is the factor on P. A larger σ makes P smaller, so σ needs its reciprocal.",
            ),
            Mistake(
                "felt-peclet",
                lambda: Expression("2*tanh(P/2)"),
                "That is the Péclet number that the scheme must feel. By what must σ be "
                "multiplied to turn P into it?",
            ),
            Mistake(
                "added-part",
                lambda: Expression("P/2/tanh(P/2) - 1"),
                "That is the part that is added. The factor includes the true σ, and so tends to "
                "1 for small P.",
            ),
        ],
    ),
    Exercise(
        "advection-eigenvalues",
        truth=lambda: {
            "limit on C": Measured(_eigenvalue_limit(40), within=0.01),
            "peak, N = 40": Measured(_peak(40), factor=1.08),
            "peak, N = 80": Measured(_peak(80), factor=1.08),
        },
        secret=True,
        moral="Every mode decays, and yet their sum grows, the more so the more nodes there are.",
        hint="Keep the eigenvalues complex, and look at every step of a long run.",
        mistakes=[
            Mistake(
                "ring-limit",
                lambda: {"limit on C": 2 / _P},
                "That is von Neumann's limit, from the waves on a ring, and stability_limit "
                "includes it. Use the eigenvalues of the matrix with ends, and nothing else.",
            ),
            Mistake(
                "real-parts",
                lambda: {"limit on C": _P},
                "Your limit comes from the real parts alone. The size of 1 + z depends on the "
                "imaginary part too.",
            ),
            Mistake(
                "nu-for-courant",
                lambda: {"limit on C": _eigenvalue_limit(40) / _P},
                "That is the limit on ν. The question asks for C.",
            ),
            Mistake(
                "decay-assumed",
                lambda: {"peak, N = 40": 1, "peak, N = 80": 1},
                "That is the size of the start. Do not trust the eigenvalues for this part: "
                "march, and record the largest |u| of every step.",
            ),
        ],
    ),
]
