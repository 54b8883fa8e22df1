"""Checks for lesson 06, Explicit Euler."""

import math
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake
from fdcourse.exercises.lessons._theta_step import (
    Function,
    library_step,
    model_step,
    sloped_rows,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 6

_IN_PLACE = (
    "You update in place: by the time node i is reached, its left neighbour already holds its "
    "new value. All three values must come from level n, so read one array and write another."
)
_TUBES = [
    {"u": np.array([4.0, 8, 2, 6]), "nu": 0.25, "dx": 0.5, "g_0": 1.0, "g_N": 2.0},
    {"u": np.array([1.0, 0, 3, 5, 2]), "nu": 0.4, "dx": 0.25, "g_0": -3.0, "g_N": 0.0},
    {"u": np.array([2.0, 7, 1, 8, 2, 8, 1]), "nu": 0.1, "dx": 2.0, "g_0": 0.5, "g_N": -1.5},
]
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


def _library_tube(u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Array:
    return library_step(u, dx, "explicit", nu=nu, bc=(fd.Neumann(g_0), fd.Neumann(g_N)))


def _tube(
    u: Array,
    nu: float,
    dx: float,
    g_0: float,
    g_N: float,
    *,
    left: float = -2,
    right: float = 2,
    mirror: int = 1,
) -> Array:
    """Each ghost is the node `mirror` places in from the end, plus so many Δx times the slope."""
    v = np.array([u[mirror] + left * dx * g_0, *u, u[-1 - mirror] + right * dx * g_N])
    return u + nu * np.diff(v, 2)


def _one_sided(u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Array:
    inside = _tube(u, nu, dx, g_0, g_N)[1:-1]
    return np.array([inside[0] - dx * g_0, *inside, inside[-1] + dx * g_N])


def _library_ring(u: Array, nu: float) -> Array:
    return fd.Diffusion(u, bc=fd.Periodic()).solve(len(u), "explicit", nu=nu, steps=1).u[-1]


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


def _ring_rows(new: Array, u: Array, nu: float) -> Equations:
    return {
        "the equation of the step": {
            "the new value": new,
            "the left neighbour's share": -nu * np.roll(u, 1),
            "the node's own share": -(1 - 2 * nu) * u,
            "the right neighbour's share": -nu * np.roll(u, -1),
        }
    }


_LEAK = 30


def _limit(gamma: float) -> float:
    """The largest ν for the zigzag that dies away from an end with u_x = gamma u / Δx."""
    return 1 / (1 + math.hypot(1, gamma))


def _leaking_end() -> dict[str, Any]:
    gamma = _LEAK / 10
    return {
        "no negative weight": Measured(1 / (2 + 2 * gamma), within=0.001),
        "bounded": Measured(_limit(gamma), within=0.002),
        "least N": next(N for N in range(10, 100) if _limit(_LEAK / N) >= 0.45),
    }


EXERCISES = [
    Exercise(
        "explicit-by-hand",
        truth=lambda: fd.Diffusion([0, 8, 0, 4, 0]).solve(4, 0, nu=0.25, steps=1).u[-1, 1:-1],
        tolerance=1e-3,
        working=_by_hand_working,
        moral="The total fell from 12 to 9: the rest left through the two ends.",
        mistakes=[
            Mistake(
                "in-place",
                lambda: _sweep(np.array([0.0, 8, 0, 4, 0]), 0.25, range(1, 4))[1:-1],
                "You used each new value as soon as you had it. Every value on the right-hand "
                "side belongs to the old level.",
            ),
            Mistake(
                "keeps-too-much",
                lambda: [0.75 * 8, 0.25 * 12, 0.75 * 4],
                "A node gives the share ν to each of two neighbours, so it keeps 1 - 2ν.",
            ),
            Mistake(
                "change-only",
                lambda: 0.25 * np.diff([0, 8, 0, 4, 0], 2),
                "These are the changes, L u. Add them to the old values.",
            ),
        ],
    ),
    step_exercise(
        "explicit-step",
        theta=0,
        moral="Everything comes from level n, except the Dirichlet value, which is level n + 1.",
        own=[
            *(Mistake("in-place", partial(_in_place, level), _IN_PLACE) for level in (0, 1)),
            Mistake(
                "new-source",
                partial(model_step, 0, f_level=1),
                "You take the source at t + Δt. Explicit Euler imposes the equation at the old "
                "time, so f belongs to level n, as u_xx does.",
            ),
        ],
    ),
    Exercise(
        "explicit-neumann-step",
        truth=_library_tube,
        cases=_TUBES,
        equations=lambda new, u, *rest: sloped_rows(new - u, u, *rest),
        moral="The total grows by σ Δt (g_N - g_0) on each step, just as the true total does.",
        mistakes=[
            Mistake(
                "left-sign",
                partial(_tube, left=2),
                "The slope has the wrong sign at the left end. It is du/dx, not the outward "
                "derivative: where u rises with x, the ghost on the left lies below u_1.",
            ),
            Mistake(
                "changes-only",
                lambda u, *rest: _library_tube(u, *rest) - u,
                "These are the changes. Add them to the old values.",
            ),
            Mistake(
                "right-sign",
                partial(_tube, right=-2),
                "The slope has the wrong sign at the right end. That ghost lies at larger x "
                "than u_{N-1}, so its formula is not a copy of the left one.",
            ),
            Mistake(
                "both-signs",
                partial(_tube, left=2, right=-2),
                "Both slopes have the wrong sign. A centred difference is the value on the "
                "right minus the value on the left, at either end.",
            ),
            Mistake(
                "one-dx",
                partial(_tube, left=-1, right=1),
                "Your ends feel only half the slope. A ghost and its mirror node are 2Δx apart.",
            ),
            *(
                Mistake(
                    "first-order",
                    model,
                    "You impose the slope by a difference over one interval. That is first "
                    "order, and it spoils the whole solution. Centre the difference on the end "
                    "node, with a ghost on one side and the inner neighbour on the other.",
                )
                for model in (_one_sided, partial(_tube, left=-1, right=1, mirror=0))
            ),
        ],
    ),
    Exercise(
        "explicit-ring-step",
        truth=_library_ring,
        planted=lambda u, nu: _sweep(u, nu, range(len(u))),
        cases=_RINGS,
        equations=_ring_rows,
        moral="Without a copy, new and u were one array, and the loop read its own new values.",
        mistakes=[
            Mistake(
                "duplicated-node",
                lambda u, nu: u + nu * np.diff([u[-2], *u, u[1]], 2),
                "You treat the first and last entries as the same point. The ring keeps only "
                "its N distinct nodes, so those two are neighbours.",
            ),
            Mistake(
                "ends-not-updated",
                lambda u, nu: u + nu * np.pad(np.diff(u, 2), 1),
                "The first and last nodes keep their old values. A ring has no ends: they take "
                "the same step as all the others.",
            ),
        ],
    ),
    Exercise(
        "explicit-step-count",
        truth=lambda: 2 * 5e-10 * 86400 * (500 / 0.05) ** 2,
        tolerance=1e-3,
        working=_count_working,
        moral="With 5,000 intervals it would be 864,000 steps, and a thousand times the work.",
        mistakes=[
            Mistake("nu-one", lambda: 86400 / 20, "That is ν = 1. The limit is ν = 1/2."),
            Mistake(
                "step-for-count",
                lambda: 0.5 * 1e-4**2 / 5e-10,
                "That is the longest step, in seconds. How many of them make a day?",
            ),
            Mistake(
                "nodes-for-intervals",
                lambda: 2 * 5e-10 * 86400 * (501 / 0.05) ** 2,
                "N counts intervals, so Δx is the length over N, not over N + 1.",
            ),
        ],
    ),
    Exercise(
        "lucky-step-with-source",
        truth=lambda: Expression("dt**2*sigma*f_xx/2 + dt**2*f_t/2"),
        moral="Even a steady source spoils the fourth order, unless it is a straight line in x.",
        mistakes=[
            Mistake(
                "source-not-diffused",
                lambda: Expression("dt**2*f_t/2"),
                "The source enters u_tt twice. Besides f_t there is σ (u_t)_xx, and u_t holds f.",
            ),
            Mistake(
                "steady-source",
                lambda: Expression("dt**2*sigma*f_xx/2"),
                "That is right for a steady source. This one also changes during the step.",
            ),
            Mistake(
                "per-unit-time",
                lambda: Expression("dt*sigma*f_xx/2 + dt*f_t/2"),
                "That is the error per unit time. One step makes Δt times as much.",
            ),
        ],
    ),
    Exercise(
        "explicit-leaking-end",
        truth=_leaking_end,
        secret=True,
        moral="Positive weights that add up to at most 1 are enough for stability, but they are "
        "not needed.",
        hint="Near the limit a run grows very slowly, so give it a few thousand steps.",
        mistakes=[
            Mistake(
                "one-dx",
                lambda: {"bounded": _limit(_LEAK / 20)},
                "Your end leaks at half the rate. The ghost and u_1 are 2Δx apart.",
            ),
            Mistake(
                "average-is-limit",
                lambda: {"bounded": 1 / (2 + 2 * _LEAK / 10)},
                "Up to that ν a run must stay bounded, but one negative weight does not prove "
                "that it blows up. Try some runs.",
            ),
            Mistake(
                "inner-limit",
                lambda: {"bounded": 1 / 2},
                "That is the limit of the inner rows. Try a run with the leaking end in place.",
            ),
        ],
    ),
]
