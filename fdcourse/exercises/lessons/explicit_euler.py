"""Checks for lesson 06, Explicit Euler."""

import math
from functools import partial

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Exercise, Expression, Measured, Mistake
from fdcourse.exercises.lessons._theta_step import (
    Function,
    drawn_ends,
    model_step,
    sloped_rows,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 6

_IN_PLACE = (
    "You overwrite u during the step, so each node uses the new value of its left neighbour. All "
    "three values must come from level n, so write the new values into a separate array."
)
_RINGS = [
    {"u": np.array([0.0, 8, 0, 0]), "nu": 0.25},
    {"u": np.array([5.0, 1, 0, 2, 3]), "nu": 0.4},
    {"u": np.array([2.0, 7, 1, 8, 2, 8, 1, 9]), "nu": 0.1},
]


def _sweep(u: Array, nu: float, nodes: range, added: Array | float = 0) -> Array:
    """Update the nodes one after another, each reading what the last one wrote."""
    u, added = u.copy(), np.broadcast_to(added, u.shape)
    for i in nodes:
        u[i] += nu * (u[i - 1] - 2 * u[i] + u[(i + 1) % len(u)]) + added[i]
    return u


def _in_place(
    level: int, u: Array, x: Array, t: float, dt: float, sigma: float, f: Function, g: Function
) -> Array:
    """A sweep that finds the left end at level n + `level`."""
    u = np.array([g(t + level * dt), *u[1:]])
    u = _sweep(u, sigma * dt / (x[1] - x[0]) ** 2, range(1, len(u) - 1), dt * f(x, t))
    return np.array([g(t + dt), *u[1:]])


def _tube(u: Array, nu: float, dx: float, g_0: float, g_N: float, span: int = 2) -> Array:
    """Each slope is imposed by a difference over `span` intervals, from the ghost inwards."""
    v = np.array([u[span - 1] - span * dx * g_0, *u, u[-span] + span * dx * g_N])
    return u + nu * np.diff(v, 2)


def _one_sided(u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Array:
    inside = _tube(u, nu, dx, g_0, g_N)[1:-1]
    return np.array([inside[0] - dx * g_0, *inside, inside[-1] + dx * g_N])


def _by_hand_working(w: Working) -> Array:
    u, nu = np.array([0.0, 8, 0, 4, 0]), w.term("ν", w.choice("ν", 0.25, {"1": 1, "1/2": 0.5}))
    neighbours = w.term("the left neighbour", u[:-2]) + w.term("the right neighbour", u[2:])
    difference = w.step(
        "the second differences",
        neighbours - w.number("the 2 in the second difference", 2) * u[1:-1],
    )
    return w.term("the old value", u[1:-1]) + nu * difference


def _count_working(w: Working) -> float:
    lengths = {"5 m": 5, "0.5 m": 0.5, "1 m": 1, "5 mm": 0.005}
    dx = w.choice("the 5 cm", 0.05, lengths) / w.count("the number of intervals", 500)
    nu = w.choice("ν = 1/2", 0.5, {"ν = 1": 1, "ν = 1/4": 0.25, "ν = 2": 2})
    dt = w.step("the longest step", nu * w.power("Δx", dx, 2) / w.datum("σ", 5e-10))
    days = {"an hour": 3600, "24 seconds": 24, "1440": 1440, "12 hours": 43200}
    return w.count(
        "the count", w.choice("the length of a day in seconds", 86400, days) / w.factor("Δt", dt)
    )


def _limit(gamma: float) -> float:
    """The largest ν for the zigzag that dies away from an end with u_x = gamma u / Δx."""
    return 1 / (1 + math.hypot(1, gamma))


def _least_N(leak: float) -> int:
    return next(N for N in range(10, 100) if _limit(leak / N) >= 0.45)


EXERCISES = [
    Exercise(
        "explicit-by-hand",
        truth=lambda: fd.Diffusion([0, 8, 0, 4, 0]).solve(4, 0, nu=0.25, steps=1).u[-1, 1:-1],
        tolerance=1e-3,
        working=_by_hand_working,
        moral="The total fell from 12 to 9, because some dye left through the two ends.",
        mistakes=[
            Mistake(
                "in-place",
                lambda: _sweep(np.array([0.0, 8, 0, 4, 0]), 0.25, range(1, 4))[1:-1],
                "You used each new value to compute the next node. Every value on the right-hand "
                "side of the scheme must come from the old level.",
            ),
            Mistake(
                "change-only",
                lambda: 0.25 * np.diff([0, 8, 0, 4, 0], 2),
                "These numbers are only the changes in one step. Add them to the old values.",
            ),
        ],
    ),
    step_exercise(
        "explicit-step",
        theta=0,
        moral="The step uses u and f at level n. Only the boundary value is taken at level n + 1.",
        own=[
            *(Mistake("in-place", partial(_in_place, level), _IN_PLACE) for level in (0, 1)),
            Mistake(
                "new-source",
                partial(model_step, 0, f_level=1),
                "You take the source at the new time t + Δt. Explicit Euler approximates the "
                "equation at the old time, so it uses f(x, t).",
            ),
        ],
    ),
    Exercise(
        "explicit-neumann-step",
        truth=_tube,
        cases=[{"u": np.array([4.0, 8, 2, 6]), "nu": 0.25, "dx": 0.5, "g_0": 1.0, "g_N": 2.0}],
        equations=lambda new, u, *rest: sloped_rows(new - u, u, *rest),
        vary=lambda d: drawn_ends(d, largest_nu=0.5),
        moral="In each step the total dye grows by σ Δt (g_N - g_0), as in the exact solution.",
        mistakes=[
            Mistake(
                "one-dx",
                lambda u, nu, dx, g_0, g_N: _tube(u, nu, dx / 2, g_0, g_N),
                "Your ghost values contain Δx g where they need 2Δx g. The centred difference "
                "spans two intervals, from the ghost node to the inner neighbour.",
            ),
            *(
                Mistake(
                    "first-order",
                    model,
                    "You impose each slope by a one-sided difference, which is first order. Use "
                    "the centred difference between the ghost node and the inner neighbour.",
                )
                for model in (_one_sided, partial(_tube, span=1))
            ),
        ],
    ),
    Exercise(
        "explicit-ring-step",
        truth=lambda u, nu: u + nu * np.diff([u[-1], *u, u[0]], 2),
        planted=lambda u, nu: _sweep(u, nu, range(len(u))),
        cases=_RINGS,
        vary=lambda d: {"u": d.array(d.N), "nu": d.real(0.1, 0.5)},
        moral="Without a copy, new and u were the same array, so the loop read new values.",
        mistakes=[
            Mistake(
                "ends-not-updated",
                lambda u, nu: u + nu * np.pad(np.diff(u, 2), 1),
                "The first and last nodes keep their old values. A ring has no ends, so these two "
                "nodes take the same step as the others.",
            ),
        ],
    ),
    Exercise(
        "explicit-step-count",
        truth=lambda: 2 * 5e-10 * 86400 * (500 / 0.05) ** 2,
        tolerance=1e-4,
        working=_count_working,
        moral="With 5,000 intervals you would need 864,000 steps, and 1,000 times the work.",
        mistakes=[
            Mistake(
                "nu-one",
                lambda: 86400 / 20,
                "That is the number of steps for ν = 1. The limit is ν = 1/2.",
            ),
            Mistake(
                "step-for-count",
                lambda: 0.5 * 1e-4**2 / 5e-10,
                "10 s is the longest stable step. The question asks how many such steps make a "
                "day.",
            ),
            Mistake(
                "one-too-many",
                lambda: 8641,
                "That is one step too many. Either you count the time levels, or you round up a "
                "quotient that is a whole number apart from round-off.",
            ),
        ],
    ),
    Exercise(
        "lucky-step-with-source",
        truth=lambda: Expression("dt**2*sigma*f_xx/2 + dt**2*f_t/2"),
        moral="Even a source that is constant in time spoils the fourth order, unless f_xx = 0.",
        mistakes=[
            Mistake(
                "source-not-diffused",
                lambda: Expression("dt**2*f_t/2"),
                "The term with f_xx is missing. In u_tt = σ (u_t)_xx + f_t, replace u_t by σ u_xx "
                "+ f, including the f.",
            ),
            Mistake(
                "per-unit-time",
                lambda: Expression("dt*sigma*f_xx/2 + dt*f_t/2"),
                "That is the local truncation error τ. The question asks for Δt τ.",
            ),
        ],
    ),
    Exercise(
        "explicit-leaking-end",
        truth=lambda: {
            "no negative weight": Measured(1 / 8, within=0.001),
            "bounded": Measured(_limit(30 / 10), within=0.002),
            "least N": _least_N(30),
        },
        secret=True,
        moral="Weights that are not negative, and add up to at most 1, guarantee stability. But a "
        "scheme with a negative weight can also be stable.",
        hint={
            "no negative weight": "Substitute the ghost value into the step for node 0, and find "
            "the weight of u_0.",
            "bounded": "Near the limit a run grows very slowly, so take a few thousand steps.",
            "least N": "Keep ν = 0.45, and recompute Δx in the ghost value for each N.",
        },
        mistakes=[
            *(
                Mistake(
                    "one-dx",
                    partial(dict, [finding]),
                    "Your ghost value contains Δx where it needs 2Δx. The centred difference "
                    "from the ghost node to node 1 spans two intervals.",
                )
                for finding in (
                    ("no negative weight", 1 / 5),
                    ("bounded", _limit(15 / 10)),
                    ("least N", _least_N(15)),
                )
            ),
            Mistake(
                "average-is-limit",
                lambda: {"bounded": 1 / 8},
                "Above that ν one weight is negative, but runs can still stay bounded. Test "
                "larger values of ν with long runs.",
            ),
            Mistake(
                "inner-limit",
                lambda: {"bounded": 1 / 2},
                "1/2 is the limit for the inner nodes. The leaking end lowers the limit.",
            ),
        ],
    ),
]
