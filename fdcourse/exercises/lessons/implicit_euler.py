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
    drawn_ends,
    model_step,
    second_difference,
    sloped_rows,
    step_exercise,
)
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 7

_RUNS = [
    {"f": Formula("t", lambda x, t: t + 0 * x), "N": 2, "dt": 1.0, "steps": 1},
    {"f": Formula("x + 4 t", lambda x, t: x + 4 * t), "N": 4, "dt": 0.25, "steps": 2},
    {"f": Formula("x cos 3t", lambda x, t: x * np.cos(3 * t)), "N": 10, "dt": 0.05, "steps": 7},
]


def _wall(u: Array, nu: float, dx: float, g_0: float, g_N: float, ghost: Any = (1, 0, 2)) -> Array:
    """`ghost` has the weights of u_{N-1}, u_N and Δx g_N in it. With None, the row is one-sided."""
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


def _wall_rows(new: Array, u: Array, nu: float, dx: float, g_0: float, g_N: float) -> Equations:
    rows = sloped_rows(new - u, new, nu, dx, 0, g_N)
    del rows["the row of the left end"]
    return {"the condition u = g_0 at the left end": (new[0], g_0), **rows}


_SYSTEM = dict(zip("abcr", np.array([[0.0, 1, 3], [2, 5, 7], [4, 2, 0], [6, 9, 4]])))


def _dense_solve(a: Array, b: Array, c: Array, r: Array) -> Array:
    return np.linalg.solve(np.diag(a[1:], -1) + np.diag(b) + np.diag(c[:-1], 1), r)


def _thomas(a: Array, b: Array, c: Array, r: Array, slip: str) -> Array:
    d, y = b.copy(), r.copy()
    for i in range(1, len(d)):
        m = a[i] / (b if slip == "old-pivot" else d)[i - 1]
        d[i] -= m * c[i if slip == "own-row" else i - 1]
        y[i] -= m * (r if slip == "old-right-hand-side" else y)[i - 1]
    u, rows = y / d, range(len(d) - 1)
    for i in rows if slip == "up-is-down" else reversed(rows):
        u[i] = (y[i] - c[i] * u[i + 1]) / d[i]
    return u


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
        moral="Both values are between 0 and 21, although ν is four times the explicit limit.",
        mistakes=[
            Mistake(
                "explicit",
                lambda: [21 - 4 * 21, 2 * 21],
                "That is an explicit Euler step. Implicit Euler takes the second difference at "
                "the new level, which gives two equations in two unknowns.",
            ),
            *(
                Mistake(
                    "old-neighbours",
                    partial(list, [21 / 5, second]),
                    "Your first equation does not use the new value of u_2. Both new values "
                    "appear in both equations, so solve the two equations together.",
                )
                for second in (0, 2 * 21 / 5, 2 * 21 / 25)
            ),
        ],
    ),
    step_exercise(
        "implicit-step",
        theta=1,
        moral="Only u comes from level n. The source and the ends are taken at level n + 1.",
        own=[
            Mistake(
                "old-source",
                partial(model_step, 1, f_level=0),
                "You take the source at the old time t. Implicit Euler approximates the equation "
                "at the new time, so it uses f(x, t + Δt).",
            ),
            Mistake(
                "wrong-sign",
                partial(model_step, 1, nu_times=-1),
                "You solve with I + L. The term L u changes sign when it moves to the left-hand "
                "side, so the matrix is I - L, with 1 + 2ν on its diagonal.",
            ),
        ],
    ),
    Exercise(
        "implicit-neumann-step",
        truth=_wall,
        cases=[{"u": np.array([1.0, 4, 2]), "nu": 1.0, "dx": 0.5, "g_0": 1.0, "g_N": 3.0}],
        equations=_wall_rows,
        vary=lambda d: drawn_ends(d, largest_nu=8),
        moral="A positive slope makes heat flow in at the right end, and out at the left end.",
        mistakes=[
            Mistake(
                "ghost-dropped",
                partial(_wall, ghost=(0, 0, 2)),
                "The last row of your matrix has -ν beside the diagonal, where it needs -2ν. The "
                "ghost value contains u_{N-1}, so the weight of u_{N-1} doubles.",
            ),
            *(
                Mistake(
                    "first-order",
                    partial(_wall, ghost=ghost),
                    "You impose the slope by a one-sided difference, which is first order. Write "
                    "the scheme at node N, and substitute the ghost value from the centred "
                    "difference.",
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
        vary=lambda d: {
            "f": d.formula("x, t: {} * x + sin({} * t + x)"),
            "N": d.N,
            "dt": d.real(0.01, 0.2),
            "steps": d.rows,
        },
        moral="The step from level n to level n + 1 needs the source at level n + 1.",
        mistakes=[
            Mistake(
                "step-missing",
                partial(_run, more=-1),
                "You take one step too few. range(a, b) stops at b - 1.",
            ),
            Mistake(
                "midpoint-source",
                partial(_run, shift=-0.5),
                "You take the source at the middle of the step. Implicit Euler takes it at the "
                "end of the step, at the same time as the second difference.",
            ),
        ],
    ),
    Exercise(
        "thomas-algorithm",
        truth=_dense_solve,
        cases=[_SYSTEM],
        vary=lambda d: {
            "a": np.r_[0, d.array(d.N, low=-1, high=1)],
            "b": d.array(d.N + 1, low=2.5, high=6),
            "c": np.r_[d.array(d.N, low=-1, high=1), 0],
            "r": d.array(d.N + 1),
        },
        forbid=LINEAR_SOLVERS,
        moral="That takes eight operations per row, or five if the LU factorisation is reused.",
        mistakes=slips(
            _thomas,
            {
                "old-pivot": "Your multiplier m_i divides by the original b_{i-1}. The "
                "elimination has already changed that entry, so divide by d_{i-1}.",
                "old-right-hand-side": "You compute y_i from the original r_{i-1}. The "
                "elimination has already changed that entry, so use y_{i-1}.",
                "own-row": "You compute d_i with c_i. The elimination subtracts a multiple of row "
                "i - 1, so it needs c_{i-1}.",
                "up-is-down": "Your back substitution runs forwards, so it uses u_{i+1} before "
                "that value is known. Start from the last row.",
            },
        ),
    ),
    Exercise(
        "extrapolated-implicit-factor",
        truth=lambda: {
            "G": Expression("2/(1 - z/2)**2 - 1/(1 - z)"),
            "error": Expression("z**3/6"),
        },
        hint={
            "G": "Find the factors for v and for w, and combine them as 2v - w.",
            "error": "Expand e^z - G in powers of z, and give only the first term that is not "
            "zero.",
        },
        moral="G tends to 0 as z tends to -∞, so this second-order scheme damps short waves.",
        mistakes=[
            Mistake(
                "whole-steps",
                lambda: {"G": Expression("2/(1 - z)**2 - 1/(1 - z)")},
                "Your two half steps each use the whole z. A step of length Δt/2 has z/2.",
            ),
        ],
    ),
    Exercise(
        "worst-moment",
        truth=_worst_moment,
        secret=True,
        moral="An order describes the error at a fixed time, not after a fixed number of steps.",
        hint={
            "error": "Print the largest error of each level from 1 to 48, and take the maximum.",
            "order": "Find the largest error over all levels for each run, and compare the three.",
        },
        mistakes=[
            Mistake(
                "last-level",
                lambda: {"error": 0.062},
                "That is the error at the last level, t = 0.12. Compare the earlier levels too.",
            ),
            Mistake(
                "level-zero",
                lambda: {"error": 3.58},
                "That is the error at level 0, where the series in `warming` is not accurate. "
                "Start from level 1.",
            ),
            Mistake(
                "order-at-the-end",
                lambda: {"order": 1},
                "Either that is the order at the fixed time t = 0.12, or it is the ratio of two "
                "errors. Measure the order of the largest error over all levels.",
            ),
        ],
    ),
]
