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
    left, right = np.roll(u, 1), np.roll(u, -1)
    nu += abs(C) / 2 if extra is None else extra
    return u - C * (right - left) / 2 + nu * (left - 2 * u + right)


def _in_place(u: Any, nu: float, C: float) -> Any:
    u = u.copy()
    for i in range(len(u)):
        u[i] = _ring_step(u, nu, C)[i]
    return u


def _upwind_limit(c: float, sigma: float, dx: float) -> float:
    """The step that makes ν = 1/2 for σ plus the numerical diffusion of upwinding."""
    return dx**2 / (2 * (sigma + abs(c) * dx / 2))


def _tank_step(
    u: Any, nu: float, C: float, end_cell: float = 0.5, lean: float = 1, through: bool = False
) -> Any:
    """A step in flux form. `lean` is 1 for upwind, 0 for centred and -1 for downwind fluxes."""
    down, up = nu + C * (1 + lean) / 2, nu - C * (1 - lean) / 2
    M = np.diag(np.full(len(u) - 1, down), -1) + np.diag(np.full(len(u) - 1, up), 1)
    M -= np.diag(M.sum(axis=0))
    if through:
        M[[0, -1], [0, -1]] += C, -C
    return u + M @ u / np.r_[end_cell, np.ones(len(u) - 2), end_cell]


_FLOWS = [
    {"c": 1.0, "sigma": 0.05, "dx": 0.1},
    {"c": -2.0, "sigma": 0.01, "dx": 0.25},
    {"c": 0.3, "sigma": 4.0, "dx": 2.0},
    {"c": -0.7, "sigma": 0.6, "dx": 0.4},
]


def _diffusivity_working(w: Working) -> float:
    c = 0.5
    space = w.factor("the c in cΔx/2", c) * 20 / w.number("the 2 in cΔx/2", 2)
    time = w.power("c in c²Δt/2", c, 2) * w.factor("Δt", 10) / w.number("the 2 in c²Δt/2", 2)
    added = w.term("the term cΔx/2", space) - w.term("the term c²Δt/2", time)
    return w.term("the true σ", 1) + w.term("the numerical diffusion", added)


def _limit_terms(dt: Array, c: float, sigma: float, dx: float) -> Equations:
    return {
        "the condition that the middle weight is zero": {
            "the old value": 1,
            "the fraction lost by diffusion": -2 * sigma * dt / dx**2,
            "the fraction lost by advection": -abs(c) * dt / dx,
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
        moral="The number of intervals must be at least half the Péclet number of the domain.",
        mistakes=[
            Mistake(
                "peclet-one",
                lambda: 0.3 * 6000 / 15,
                "That number of intervals gives P = 1. Wiggles appear only when P is above 2.",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda: 0.3 * 6000 / 15 / 2 + 1,
                "That is one too many. Count intervals, not nodes, and allow P = 2 exactly.",
            ),
            Mistake(
                "spacing-for-count",
                lambda: 2 * 15 / 0.3,
                "100 m is the largest Δx. The question asks how many such intervals make 6 km.",
            ),
        ],
    ),
    Exercise(
        "diffusivity-of-upwinding",
        truth=lambda: (2 * (10 / 20**2) + 0.25 - 0.25**2) * 20**2 / (2 * 10),
        tolerance=2e-3,
        working=_diffusivity_working,
        moral="In this model the numerical diffusion is almost four times the true diffusion.",
        mistakes=[
            Mistake(
                "time-step-ignored",
                lambda: 1 + 0.5 * 20 / 2,
                "The term from the time step is missing. Upwinding adds cΔx/2 to σ, and explicit "
                "Euler subtracts c²Δt/2.",
            ),
        ],
    ),
    Exercise(
        "upwind-step-either-way",
        truth=_ring_step,
        cases=[{"u": np.array([0.0, 8, 0, 0]), "nu": 0.125, "C": C} for C in (0.5, -0.25)],
        vary=lambda d: {"u": d.array(d.N), "nu": d.real(0.02, 0.2), "C": d.signed(0.1, 0.6)},
        moral="With ν = 0 and C = ±1, this step moves every value by exactly one node.",
        mistakes=[
            Mistake(
                "always-from-the-left",
                lambda u, nu, C: _ring_step(u, nu, C, C / 2),
                "You always take the difference with the left neighbour. When C < 0, the upstream "
                "neighbour is on the right.",
            ),
            Mistake(
                "always-to-the-right",
                lambda u, nu, C: _ring_step(u, nu, abs(C)),
                "Your flow goes to the right for both signs of C. When C < 0 it must go left.",
            ),
            Mistake(
                "downwind",
                lambda u, nu, C: _ring_step(u, nu, C, -abs(C) / 2),
                "You take the difference with the downstream neighbour. The upstream neighbour is "
                "on the left when C > 0, and on the right when C < 0.",
            ),
            Mistake(
                "sign-for-negative-flow",
                lambda u, nu, C: _ring_step(u, nu, abs(C), C / 2),
                "For C < 0 your advection term has the wrong sign. It is -C (u_{i+1} - u_i).",
            ),
            Mistake(
                "flow-reversed",
                lambda u, nu, C: _ring_step(u, nu, -C),
                "Your flow goes in the wrong direction. When C > 0 the upstream neighbour is on "
                "the left, and np.roll(u, 1) gives the left neighbours.",
            ),
            Mistake(
                "centred",
                partial(_ring_step, extra=0),
                "You use the centred difference for u_x. Upwinding uses the node itself and its "
                "upstream neighbour.",
            ),
            Mistake(
                "in-place",
                _in_place,
                "You overwrite u during the step, so a node uses the new value of its neighbour. "
                "Write the new values into a separate array.",
            ),
        ],
    ),
    Exercise(
        "largest-upwind-step",
        truth=_upwind_limit,
        planted=lambda c, sigma, dx: min(dx / abs(c), dx**2 / (2 * sigma)),
        cases=_FLOWS,
        equations=_limit_terms,
        vary=lambda d: {"c": d.signed(0.2, 3), "sigma": d.real(0.01, 1), "dx": d.real(0.02, 0.5)},
        moral="Advection and diffusion both lower the middle weight, so 2ν + |C| ≤ 1.",
        mistakes=[
            Mistake(
                "signed-speed",
                lambda c, sigma, dx: dx**2 / (2 * sigma + c * dx),
                "You use c where the limit needs |c|, so your step is wrong for a flow to the "
                "left.",
            ),
            Mistake(
                "centred-limit",
                lambda c, sigma, dx: min(2 * sigma / c**2, dx**2 / (2 * sigma)),
                "That is the limit of the centred scheme. Upwinding has ν + |C|/2 in place of ν.",
            ),
            Mistake(
                "halved",
                lambda c, sigma, dx: min(dx / abs(c), dx**2 / (2 * sigma)) / 2,
                "Half the smaller of the two limits is stable, but it is not the largest stable "
                "step. Find one condition that contains both ν and |C|.",
            ),
        ],
    ),
    Exercise(
        "upwind-step-between-walls",
        truth=_tank_step,
        cases=[{"u": np.array([8.0, 0, 4, 2, 1]), "nu": 0.25, "C": 0.125}],
        equations=_tank_rows,
        vary=lambda d: {
            "u": d.array(d.N + 1, low=0),
            "nu": d.real(0.02, 0.2),
            "C": d.real(0.1, 0.3),
        },
        moral="The flux form conserves the mass, whichever formula you use for the flux.",
        mistakes=[
            Mistake(
                "whole-end-cells",
                partial(_tank_step, end_cell=1),
                "Your end values change by half as much as they should. The end cells are only "
                "Δx/2 wide, so divide their flux differences by 1/2.",
            ),
            Mistake(
                "zero-slope-walls",
                partial(_tank_step, through=True),
                "Your flow carries mass through the walls. The whole flux must be zero there, "
                "including the advective part C u.",
            ),
            Mistake(
                "centred",
                partial(_tank_step, lean=0),
                "Your advective flux uses the average of u_i and u_{i+1}, which is the centred "
                "scheme. Upwinding uses only the upstream value.",
            ),
            Mistake(
                "downwind",
                partial(_tank_step, lean=-1),
                "Your advective flux uses the downstream value u_{i+1}. For C > 0, use u_i.",
            ),
        ],
    ),
    Exercise(
        "fitted-diffusion",
        truth=lambda: Expression("P/2/tanh(P/2)"),
        moral="The scheme is close to the centred one for small P, and to upwinding for large P.",
        hint="Replace P by P/m in the centred scheme's r, and set the result equal to e^P.",
        mistakes=[
            Mistake(
                "felt-peclet",
                lambda: Expression("2*tanh(P/2)"),
                "That is P/m, the cell Péclet number with the larger diffusivity. Solve for m.",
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
        moral="Every mode decays, but their sum grows for a time. This is transient growth.",
        hint={
            "limit on C": "Each eigenvalue z, with its imaginary part, must satisfy |1 + z| ≤ 1.",
            "peak, N = 40": "Use ν = C/P, and record the largest |u| after every step.",
            "peak, N = 80": "Keep P and C the same, and record the largest |u| after every step.",
        },
        mistakes=[
            Mistake(
                "ring-limit",
                lambda: {"limit on C": 2 / _P},
                "That is von Neumann's limit for a ring, which stability_limit also applies. Use "
                "only the eigenvalues of the matrix with fixed ends.",
            ),
            Mistake(
                "nu-for-courant",
                lambda: {"limit on C": _eigenvalue_limit(40) / _P},
                "That is the limit on ν. The question asks for C = Pν.",
            ),
            Mistake(
                "decay-assumed",
                lambda: {"peak, N = 40": 1, "peak, N = 80": 1},
                "1 is the largest |u| at the start. The eigenvalues do not describe the early "
                "steps, so run the scheme and record the largest |u| after every step.",
            ),
        ],
    ),
]
