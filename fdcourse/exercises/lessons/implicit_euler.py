"""Checks for lesson 07, Implicit Euler."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import erfc

import fdlib as fd
from fdcourse.exercises.exercise import (
    Equations,
    Exercise,
    Expression,
    Formula,
    Measured,
    Mistake,
    slips,
)
from fdcourse.exercises.lessons._criteria import LINEAR_SOLVERS
from fdcourse.exercises.lessons._theta_step import (
    Function,
    library_step,
    model_step,
    second_difference,
    sloped_rows,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 7

_WRONG_SIGN = (
    "You solve with I + L. L u starts on the right-hand side of the equation, and changes sign "
    "when it moves to the left: the diagonal of A is larger than 1."
)
_WALLS = [
    {"u": np.array([1.0, 4, 2]), "nu": 1.0, "dx": 0.5, "g_0": 1.0, "g_N": 3.0},
    {"u": np.array([2.0, 0, 3, 5, 2]), "nu": 4.0, "dx": 0.25, "g_0": 5.0, "g_N": -2.0},
    {"u": np.array([-1.0, 7, 1, 8, 2, 8, 1]), "nu": 0.3, "dx": 2.0, "g_0": -1.0, "g_N": 0.5},
]
_RUNS = [
    {"f": Formula("t", lambda x, t: t + 0 * x), "N": 2, "dt": 1.0, "steps": 1},
    {"f": Formula("x + 4 t", lambda x, t: x + 4 * t), "N": 4, "dt": 0.25, "steps": 2},
    {"f": Formula("x cos 3t", lambda x, t: x * np.cos(3 * t)), "N": 10, "dt": 0.05, "steps": 7},
]


def _library_wall(u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Array:
    return library_step(u, dx, "implicit", nu=nu, bc=(fd.Dirichlet(g_0), fd.Neumann(g_N)))


def _wall(
    u: Array,
    nu: float,
    dx: float,
    g_0: float,
    g_N: float,
    *,
    ghost: tuple[float, float, float] | None,
) -> Array:
    """`ghost` has the weights of u_{N-1}, u_N and Δx g_N in it. With none, the row is one-sided."""
    A, rhs = np.eye(len(u)) - nu * second_difference(len(u)), u.copy()
    A[0, :2], rhs[0] = (1, 0), g_0
    if ghost:
        A[-1, -2:] -= nu * np.array(ghost[:2])
        rhs[-1] += nu * ghost[2] * dx * g_N
    else:
        A[-1, -2:], rhs[-1] = (-1, 1), dx * g_N
    return np.linalg.solve(A, rhs)


def _run(f: Function, N: int, dt: float, steps: int, *, shift: float = 0, more: int = 0) -> Array:
    """A run that reads the source `shift` steps later than it should, and takes `more` steps."""
    wall = fd.Diffusion(0, f=lambda x, t: f(x, t + shift * dt))
    return wall.solve(N, "implicit", dt=dt, steps=steps + more).u[-1]


def _by_hand_working(w: Working) -> Array:
    nu = w.term("ν", 2)
    own = w.term("the 1 on the diagonal", 1) + w.number("the 2 in the diagonal's 2ν", 2) * nu
    beside = w.term("the neighbour's weight", -nu)
    return np.linalg.solve([[own, beside], [beside, own]], [21, 0])


def _by_hand_rows(new: Array) -> Equations:
    rows = zip(("first", "second"), new - 2 * np.diff([0, *new, 0], 2), (21, 0))
    return {f"the equation of the {which} inner node": (left, old) for which, left, old in rows}


def _wall_rows(new: Array, u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Equations:
    rows = sloped_rows(new - u, new, nu, dx, 0, g_N)
    del rows["the row of the left end"]
    return {"the condition u = g_0 at the left end": (new[0], g_0), **rows}


_SYSTEMS = [
    dict(zip("abcr", np.array(rows, dtype=float)))
    for rows in (
        ([0, 1, 3], [2, 5, 7], [4, 2, 0], [6, 9, 4]),
        ([0, -2, -2, -4], [3, 5, 5, 6], [-1, -2, -3, 0], [20, 1, 3, 2]),
        ([0, 2, -3, 4, 2, -5], [7, 9, 8, -11, 6, 12], [3, -4, 2, 5, -2, 0], [2, 7, -3, 8, 5, 9]),
    )
]


def _dense_solve(a: Array, b: Array, c: Array, r: Array) -> Array:
    return np.linalg.solve(np.diag(a[1:], -1) + np.diag(b) + np.diag(c[:-1], 1), r)


def _thomas(a: Array, b: Array, c: Array, r: Array, slip: str) -> Array:
    if slip == "diagonals-swapped":
        return _dense_solve(np.roll(c, 1), b, np.roll(a, -1), r)
    d, y = b.copy(), r.copy()
    for i in range(1, len(d)):
        m = a[i] / (b if slip == "old-pivot" else d)[i - 1]
        d[i] -= m * c[i if slip == "own-row" else i - 1]
        y[i] -= m * (r if slip == "old-right-hand-side" else y)[i - 1]
    u, rows = y / d, range(len(d) - 1)
    for i in rows if slip == "up-is-down" else reversed(rows):
        u[i] = (y[i] - c[i] * u[i + 1]) / d[i]
    return u


def _rows(u: Array, a: Array, b: Array, c: Array, r: Array) -> dict[str, Any]:
    left = a * np.roll(u, 1) + b * u + c * np.roll(u, -1)
    return {
        "the first row": (left[0], r[0]),
        "the equation of the inner rows": (left[1:-1], r[1:-1]),
        "the last row": (left[-1], r[-1]),
    }


def _worst_moment() -> dict[str, Any]:
    """In a thick wall one step gives exp(-ξ) and the truth erfc(ξ / 2), with ξ = x / √Δt."""
    xi = np.linspace(0, 4, 400)
    error = 20 * float(np.abs(erfc(xi / 2) - np.exp(-xi)).max())
    return {"error": Measured(error, within=0.05), "order": Measured(0, within=0.1)}


EXERCISES = [
    Exercise(
        "implicit-by-hand",
        truth=lambda: fd.Diffusion([0, 21, 0, 0]).solve(3, 1, nu=2, steps=1).u[-1, 1:-1],
        tolerance=1e-3,
        working=_by_hand_working,
        equations=_by_hand_rows,
        moral="Both lie between 0 and 21, although ν is four times the explicit limit.",
        mistakes=[
            Mistake(
                "explicit",
                lambda: [21 - 4 * 21, 2 * 21],
                "That is an explicit step, and at ν = 2 it shows. Take the second difference at "
                "the new level, which gives two equations in two unknowns.",
            ),
            Mistake(
                "wrong-sign", lambda: np.linalg.solve([[-3, 2], [2, -3]], [21, 0]), _WRONG_SIGN
            ),
            Mistake(
                "old-neighbours",
                lambda: [21 / 5, 2 * 21 / 5],
                "You used the neighbours' old values. They are unknowns too, so the two "
                "equations must be solved together.",
            ),
        ],
    ),
    step_exercise(
        "implicit-step",
        theta=1,
        moral="Only u itself comes from level n. The source and the ends belong to level n + 1.",
        own=[
            Mistake(
                "old-source",
                partial(model_step, 1, f_level=0),
                "You take the source at the old time t. Implicit Euler imposes the equation at "
                "the new time, and with long steps a source that is one step late is far out.",
            ),
            Mistake("wrong-sign", partial(model_step, 1, nu_times=-1), _WRONG_SIGN),
            Mistake(
                "explicit",
                partial(model_step, 0, f_level=1),
                "You multiply by I + L, which is an explicit step. Solve a system with I - L.",
            ),
        ],
    ),
    Exercise(
        "implicit-neumann-step",
        truth=_library_wall,
        cases=_WALLS,
        equations=_wall_rows,
        moral="A positive slope brings heat in on the right, and takes it out on the left.",
        mistakes=[
            Mistake(
                "wrong-sign",
                partial(_wall, ghost=(1, 0, -2)),
                "The slope enters with the sign that it has at a left end. Here the ghost lies "
                "at larger x than its mirror node: write out the centred difference again.",
            ),
            Mistake(
                "one-dx",
                partial(_wall, ghost=(1, 0, 1)),
                "Your end feels only half the slope. The ghost and u_{N-1} are 2Δx apart.",
            ),
            Mistake(
                "ghost-dropped",
                partial(_wall, ghost=(0, 0, 2)),
                "The last row of A is still an interior row with the ghost cut off, so heat "
                "leaks away. The ghost's weight must go to its mirror node, u_{N-1}.",
            ),
            *(
                Mistake(
                    "first-order",
                    partial(_wall, ghost=ghost),
                    "You impose the slope by a difference over one interval, which is first "
                    "order. Centre it on node N with a ghost, and keep the scheme's own row there.",
                )
                for ghost in (None, (0, 1, 1))
            ),
        ],
    ),
    Exercise(
        "implicit-heater-run",
        truth=_run,
        planted=partial(_run, shift=-1),
        cases=_RUNS,
        moral="The step that leaves level n needs the source at level n + 1.",
        mistakes=[
            Mistake(
                "step-missing",
                partial(_run, more=-1),
                "The source is at the right level now, but you take one step too few. "
                "range stops short of its second argument.",
            ),
            Mistake(
                "wrong-way",
                partial(_run, shift=-2),
                "You moved the source the wrong way. Pass n of the loop ends at level n + 1.",
            ),
            Mistake(
                "midpoint-source",
                partial(_run, shift=-0.5),
                "You take the source half way through the step. Implicit Euler takes it at the "
                "same time as the second difference.",
            ),
        ],
    ),
    Exercise(
        "thomas-algorithm",
        truth=_dense_solve,
        cases=_SYSTEMS,
        equations=_rows,
        vary=lambda d: {
            "a": np.r_[0, d.array(d.N, low=-1, high=1)],
            "b": d.array(d.N + 1, low=2.5, high=6),
            "c": np.r_[d.array(d.N, low=-1, high=1), 0],
            "r": d.array(d.N + 1),
        },
        forbid=LINEAR_SOLVERS,
        moral="That is eight operations per row, and only five once the matrix is factored.",
        mistakes=slips(
            _thomas,
            {
                "old-pivot": "You divide by the original b of the row above. Its own elimination "
                "has already changed that entry to d.",
                "old-right-hand-side": "You subtract the original r of the row above. Its own "
                "elimination has already changed that entry to y.",
                "own-row": "The entry that lies above the diagonal of row i belongs to row "
                "i - 1. You take c from row i.",
                "up-is-down": "Your second loop runs downwards, so it uses u_{i+1} before that "
                "is known. Start from the last row.",
                "diagonals-swapped": "You have solved the transposed system. Here a lies below "
                "the diagonal, and c above it.",
            },
        ),
    ),
    Exercise(
        "extrapolated-implicit-factor",
        truth=lambda: {
            "G": Expression("2/(1 - z/2)**2 - 1/(1 - z)"),
            "error": Expression("z**3/6"),
        },
        moral="G tends to 0 for the shortest waves, so this second-order scheme still damps them.",
        mistakes=[
            Mistake(
                "whole-steps",
                lambda: {"G": Expression("2/(1 - z)**2 - 1/(1 - z)")},
                "Your two short steps each have the whole z, so together they cover 2Δt.",
            ),
            Mistake(
                "one-half-step",
                lambda: {"G": Expression("2/(1 - z/2) - 1/(1 - z)")},
                "You take one half step. Two steps in a row multiply their factors.",
            ),
        ],
    ),
    Exercise(
        "worst-moment",
        truth=_worst_moment,
        secret=True,
        moral="An order holds at a fixed time. It promises nothing about a fixed step.",
        hint="Print the error of each level, and see where the largest is.",
        mistakes=[
            Mistake(
                "last-level",
                lambda: {"error": 0.062},
                "That is the error at six hours. Look at the earlier levels too.",
            ),
            Mistake(
                "level-zero",
                lambda: {"error": 3.58},
                "That is the error of the series at t = 0, where it overshoots the jump. Start "
                "from level 1.",
            ),
        ],
    ),
]
