"""Checks for lesson 07, Implicit Euler."""

from functools import partial

import numpy as np

import fdlib as fd
from fdlib._checks import Array
from fdlib.exercises.exercise import Equations, Exercise, Formula, Mistake
from fdlib.exercises.lessons._steps import (
    Function,
    library_step,
    model_step,
    second_difference,
    sloped_rows,
    step_exercise,
)
from fdlib.exercises.working import Working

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
]
