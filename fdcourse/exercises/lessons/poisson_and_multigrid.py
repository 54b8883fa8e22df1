"""Checks for lesson 16, Poisson and multigrid."""

from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import second_difference
from fdlib._support.checks import Array

LESSON = 16

_INNER = np.s_[1:-1, 1:-1]
_GRAINS = 0.2, 0.02


def _digits(rows: int, columns: int, seed: int) -> Array:
    """An array of small whole numbers with no symmetry."""
    return np.random.RandomState(seed).randint(1, 10, (rows, columns)).astype(float)


def _rod(N: int) -> Array:
    """The matrix of -u'' on the inner nodes of the unit interval."""
    return -(N**2) * second_difference(N - 1)


def _centre(h: float = 1 / 4) -> float:
    rod, same = _rod(4) / (4 * h) ** 2, np.eye(3)
    return np.linalg.solve(np.kron(rod, same) + np.kron(same, rod), np.ones(9))[4]


def _stretched(u: Array, f: Array, dx: float, dy: float, slip: str = "") -> Array:
    a, b = (dy**-2, dx**-2) if slip == "swapped" else (dx**-2, dy**-2)
    new = np.zeros_like(u) if slip == "cold-edges" else u.copy()
    read = new if slip == "in-place" else u
    for i, j in product(range(1, len(u) - 1), range(1, u.shape[1] - 1)):
        pull = a * (read[i - 1, j] + read[i + 1, j]) + b * (read[i, j - 1] + read[i, j + 1])
        new[i, j] = (pull + (-1 if slip == "source-sign" else 1) * f[i, j]) / (2 * a + 2 * b)
    return new


def _edges(new: Array, u: Array) -> Equations:
    edge = np.pad(np.zeros(u[_INNER].shape, bool), 1, constant_values=True)
    return {"the condition that the edges keep their values": (new[edge], u[edge])}


def _stretched_rows(new: Array, u: Array, f: Array, dx: float, dy: float) -> Equations:
    return _edges(new, u) | {
        "the equation at the inner nodes": {
            "the node's own term": (2 / dx**2 + 2 / dy**2) * new[_INNER],
            "the term of the neighbours in x": -(u[:-2, 1:-1] + u[2:, 1:-1]) / dx**2,
            "the term of the neighbours in y": -(u[1:-1, :-2] + u[1:-1, 2:]) / dy**2,
            "the source": -f[_INNER],
        }
    }


def _interpolation(N: int) -> Array:
    """The matrix that takes the inner nodes of N/2 intervals to those of N."""
    return np.maximum(0, 1 - np.abs(np.arange(1, N)[:, None] - np.arange(2, N, 2)) / 2)


def _cycle(U: Array, F: Array, eps: float = 1) -> Array:
    """The lesson's V-cycle by matrices, on the inner nodes, for -(ε u_xx + u_yy) = f."""
    N = len(U) + 1
    rod, P, diagonal = _rod(N), _interpolation(N), 2 * (1 + eps) * N**2
    if N == 2:
        return F / diagonal
    for stage in ("smooth", "smooth", "correct", "smooth", "smooth"):
        R = F - eps * rod @ U - U @ rod
        if stage == "smooth":
            U = U + 0.8 * R / diagonal
        else:
            coarse = P.T @ R @ P / 4
            U = U + P @ _cycle(0 * coarse, coarse, eps) @ P.T
    return U


def _full(f: Array, slip: str = "") -> Array:
    N = len(f) - 1
    U = np.zeros((N - 1, N - 1))
    if N > 2 and slip != "no-guess":
        P = _interpolation(N)
        coarse = np.pad(P.T @ f[_INNER] @ P / 4, 1) if slip == "averaged-source" else f[::2, ::2]
        U = P @ _full(coarse, "no-guess" if slip == "two-grids" else slip)[_INNER] @ P.T
    return np.pad(U if N > 2 and slip == "no-cycle" else _cycle(U, f[_INNER]), 1)


def _sor(u: Array, omega: float, slip: str = "") -> Array:
    """Each group of nodes is updated at once, from the values that the earlier groups left."""
    u = u.copy()
    i, j = np.indices(u[_INNER].shape)
    group = {"whole-rows": i, "all-at-once": 0 * i, "colours": (i + j) % 2}.get(slip, i + j)
    for turn in range(group.max() + 1):
        neighbours = u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:]
        u[_INNER] += omega * (group == turn) * (neighbours / 4 - u[_INNER])
    return u


def _sor_rows(new: Array, u: Array, omega: float) -> Equations:
    return _edges(new, u) | {
        "the equation at the inner nodes": {
            "the new value": new[_INNER],
            "the node's own old value": (omega - 1) * u[_INNER],
            "the term of the two new neighbours": -omega / 4 * (new[:-2, 1:-1] + new[1:-1, :-2]),
            "the term of the two old neighbours": -omega / 4 * (u[2:, 1:-1] + u[1:-1, 2:]),
        }
    }


@cache
def _grain_factor(eps: float) -> float:
    E: Array = np.random.RandomState(16).normal(size=(63, 63))
    for _ in range(30):
        E = _cycle(E / np.linalg.norm(E), 0 * E, eps)
    return float(np.linalg.norm(E))


def _grain() -> dict[str, Any]:
    factors = {f"factor, {eps}": Measured(_grain_factor(eps), within=0.025) for eps in _GRAINS}
    return {**factors, "rough along": "x"}


EXERCISES = [
    Exercise(
        "poisson-by-hand",
        truth=_centre,
        tolerance=1e-3,
        moral="Symmetry turned nine equations into three.",
        hint="Write one equation for each kind of node, and count its neighbours on the edge.",
        mistakes=[
            Mistake("no-h", partial(_centre, 1), "The source enters each equation as h² f."),
            Mistake("h-not-squared", partial(_centre, 1 / 2), "The source is h² f, and not h f."),
            Mistake(
                "nodes-for-intervals", partial(_centre, 1 / 5), "N counts intervals, so h = 1/4."
            ),
            Mistake(
                "true-value",
                lambda: 0.073671,
                "That is the true temperature. So coarse a grid gives a little less.",
            ),
        ],
    ),
    Exercise(
        "stretched-jacobi",
        truth=_stretched,
        cases=[
            {"u": _digits(*shape, 1), "f": _digits(*shape, 2), "dx": dx, "dy": dy}
            for shape, dx, dy in [((3, 3), 1.0, 0.5), ((4, 3), 0.5, 2.0), ((5, 6), 0.2, 0.3)]
        ],
        equations=_stretched_rows,
        moral="This is explicit Euler at its limit again, with ν_x + ν_y = 1/2.",
        mistakes=slips(
            _stretched,
            {
                "swapped": "Your dx and dy have changed places. The first index runs along x, "
                "and the nearer neighbours have the larger weight.",
                "source-sign": "The source cools your plate. With the minus sign in front of "
                "u_xx + u_yy, a positive f raises u.",
                "cold-edges": "Your edges have become zero. Start from a copy of u.",
                "in-place": "You use each new value at once, which is Gauss-Seidel. Jacobi's "
                "sweep reads only the old array.",
            },
        ),
    ),
    Exercise(
        "full-multigrid",
        truth=_full,
        cases=[{"f": 16 * _digits(N + 1, N + 1, N)} for N in (2, 4, 8)],
        vary=lambda d: {"f": d.array(*[d.pick(9, 17, 33)] * 2)},
        equations=lambda u, f: {
            "the condition u = 0 on the edges": (u - np.pad(u[_INNER], 1), np.zeros(f.shape))
        },
        moral="Each grid starts close to its answer, so one cycle on each keeps the order 2.",
        hint="Solve on the coarser grid, refine that solution, and take one V-cycle from it.",
        mistakes=slips(
            _full,
            {
                "no-guess": "That is one V-cycle from zero. Start it from the refined solution "
                "of the coarser grid.",
                "no-cycle": "You only refine the coarsest solution. Improve it by a V-cycle on "
                "each grid.",
                "two-grids": "Your coarse solution is one V-cycle from zero. It should come "
                "from full multigrid too.",
                "averaged-source": "You average the source with `coarsen`. That works too, but "
                "here take its values at every second node.",
            },
        ),
    ),
    Exercise(
        "sor-by-rows",
        truth=_sor,
        planted=partial(_sor, slip="whole-rows"),
        cases=[
            {"u": _digits(N + 1, N + 1, 3), "omega": omega}
            for N, omega in [(3, 1.0), (4, 1.5), (5, 1.7)]
        ],
        equations=_sor_rows,
        moral="Over-relaxation is safe up to ω = 2 when each node sees the latest values.",
        mistakes=slips(
            _sor,
            {
                "all-at-once": "Every node reads old values only. That is Jacobi's sweep, which "
                "bears even less over-relaxation.",
                "colours": "That is the red and black sweep. It is sound, but this one should "
                "visit the nodes row by row.",
            },
        ),
    ),
    Exercise(
        "best-damping",
        truth=lambda: Expression("2*d / (2*d + 1)"),
        moral="The rough modes then keep at most (2d - 1) / (2d + 1) in each sweep.",
        mistakes=[
            Mistake(
                "rough-every-way",
                lambda: Expression("2/3"),
                "That suits modes that are rough in every direction. One that is rough in just "
                "one direction fades more slowly.",
            ),
            Mistake(
                "weight-of-a-plate",
                lambda: Expression("4 / (2*d + 1)"),
                "You kept the plate's h²/4. With 2d neighbours, a sweep adds ω h² r / (2d).",
            ),
            Mistake(
                "factor-for-omega",
                lambda: Expression("(2*d - 1) / (2*d + 1)"),
                "That is the largest |G| at the best ω. Give ω itself.",
            ),
        ],
    ),
    Exercise(
        "multigrid-with-a-grain",
        truth=_grain,
        secret=True,
        moral="A sweep smooths the error only along the direction that conducts well.",
        hint="Use ε on every grid, and divide the residual by the node's own weight, which has "
        "changed. Compare the size of the error after 30 cycles with that after 29.",
        mistakes=[
            Mistake(
                "no-grain",
                lambda: {f"factor, {eps}": _grain_factor(1) for eps in _GRAINS},
                "That is the factor of the plain plate. Does your cycle call the new residual "
                "and the new sweep?",
            ),
        ],
    ),
]
