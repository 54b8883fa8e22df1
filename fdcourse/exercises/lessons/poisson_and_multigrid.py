"""Checks for lesson 16, Poisson and multigrid."""

from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import second_difference
from fdlib._support.checks import Array

LESSON = 16

_INNER = np.s_[1:-1, 1:-1]
_GRAINS = {"factor, 0.2": 0.2, "factor, 0.02": 0.02}


def _digits(rows: int, columns: int, seed: int) -> Array:
    """An array of small whole numbers with no symmetry."""
    return np.random.RandomState(seed).randint(1, 10, (rows, columns)).astype(float)


def _centre(slip: str = "") -> float:
    source = {"no-h": 1, "h-not-squared": 1 / 4, "nodes-for-intervals": 1 / 25}.get(slip, 1 / 16)
    return 0.073671 if slip == "true-value" else 9 / 8 * source


def _stretched(u: Array, f: Array, dx: float, dy: float, slip: str = "") -> Array:
    a, b = (dy**-2, dx**-2) if slip == "swapped" else (dx**-2, dy**-2)
    new = np.zeros_like(u) if slip == "cold-edges" else u.copy()
    read = new if slip == "in-place" else u
    for i, j in product(range(1, len(u) - 1), range(1, u.shape[1] - 1)):
        pull = a * (read[i - 1, j] + read[i + 1, j]) + b * (read[i, j - 1] + read[i, j + 1])
        new[i, j] = (pull + f[i, j]) / (2 * a + 2 * b)
    return new


def _drawn_plate(d: Draw) -> dict[str, Any]:
    u, f = d.array(2, d.rows, d.columns)
    return {"u": u, "f": f, "dx": d.real(0.1, 0.9), "dy": d.real(0.1, 0.9)}


def _edges(new: Array, u: Array) -> Equations:
    edge = np.pad(np.zeros(u[_INNER].shape, bool), 1, constant_values=True)
    return {"the condition that the edges keep their values": (new[edge], u[edge])}


def _stretched_rows(new: Array, u: Array, f: Array, dx: float, dy: float) -> Equations:
    return _edges(new, u) | {
        "the equation at the inner nodes": {
            "the new value": (2 / dx**2 + 2 / dy**2) * new[_INNER],
            "the term of the neighbours in x": -(u[:-2, 1:-1] + u[2:, 1:-1]) / dx**2,
            "the term of the neighbours in y": -(u[1:-1, :-2] + u[1:-1, 2:]) / dy**2,
            "the source": -f[_INNER],
        }
    }


def _interpolation(N: int) -> Array:
    """The matrix that takes the inner nodes of N/2 intervals to those of N."""
    return np.maximum(0, 1 - np.abs(np.arange(1, N)[:, None] - np.arange(2, N, 2)) / 2)


def _cycle(U: Array, F: Array, eps: float = 1, weight: float = 4) -> Array:
    """The lesson's V-cycle by matrices, on the inner nodes, for -(ε u_xx + u_yy) = f."""
    N = len(U) + 1
    rod, P, diagonal = -(N**2) * second_difference(N - 1), _interpolation(N), weight * N**2
    if N == 2:
        return F / diagonal
    for stage in ("smooth", "smooth", "correct", "smooth", "smooth"):
        R = F - eps * rod @ U - U @ rod
        if stage == "smooth":
            U = U + 0.8 * R / diagonal
        else:
            coarse = P.T @ R @ P / 4
            U = U + P @ _cycle(0 * coarse, coarse, eps, weight) @ P.T
    return U


def _full(f: Array, slip: str = "") -> Array:
    N = len(f) - 1
    U = np.zeros((N - 1, N - 1))
    if N > 2 and slip != "no-guess":
        P = _interpolation(N)
        coarse = np.pad(P.T @ f[_INNER] @ P / 4, 1) if slip == "averaged-source" else f[::2, ::2]
        U = P @ _full(coarse, "no-guess" if slip == "two-grids" else slip)[_INNER] @ P.T
    is_skipped = slip == ("no-cycle" if N > 2 else "coarsest-unsolved")
    return np.pad(U if is_skipped else _cycle(U, f[_INNER]), 1)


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
def _grain(slip: str = "") -> dict[str, Any]:
    factors = {}
    for name, eps in _GRAINS.items():
        eps = 1 if slip == "no-grain" else eps
        E: Array = np.random.RandomState(16).normal(size=(63, 63))
        for _ in range(30):
            E = _cycle(E / np.linalg.norm(E), 0 * E, eps, 4 if slip else 2 + 2 * eps)
        factors[name] = Measured(float(np.linalg.norm(E)), within=0.025)
    return factors


EXERCISES = [
    Exercise(
        "poisson-by-hand",
        truth=_centre,
        tolerance=1e-3,
        moral="Symmetry reduces the nine equations to three.",
        hint="Write 4u − (sum of the four neighbours) = h² for each of the three kinds of node.",
        mistakes=slips(
            _centre,
            {
                "no-h": "The factor h² is missing. The right side of each equation is h² f.",
                "h-not-squared": "Your value is 4 times too large. Either you used h f in place "
                "of h² f, or you took h = 1/2 in place of 1/4.",
                "nodes-for-intervals": "You used h = 1/5. N counts the intervals, so h = 1/4.",
                "true-value": "This is the value for the differential equation. The task asks "
                "for the solution of the difference equations with N = 4.",
            },
        ),
    ),
    Exercise(
        "stretched-jacobi",
        truth=_stretched,
        cases=[{"u": _digits(3, 3, 1), "f": _digits(3, 3, 2), "dx": 1.0, "dy": 0.5}],
        vary=_drawn_plate,
        equations=_stretched_rows,
        moral="This sweep is a step of explicit Euler at its stability limit, ν_x + ν_y = 1/2.",
        mistakes=slips(
            _stretched,
            {
                "swapped": "dx and dy are exchanged. The neighbours along the first index have "
                "the weight 1/dx², and those along the second have 1/dy².",
                "cold-edges": "The edges of your result are zero. Start from a copy of u.",
                "in-place": "You use each new value at once, which is Gauss-Seidel. A Jacobi "
                "sweep reads only the old array.",
            },
        ),
    ),
    Exercise(
        "full-multigrid",
        truth=_full,
        cases=[{"f": 16 * _digits(N + 1, N + 1, N)} for N in (2, 4)],
        vary=lambda d: {"f": d.array(*[d.pick(9, 17, 33)] * 2)},
        moral="The first guess on each grid is already good, so one V-cycle there is enough.",
        mistakes=slips(
            _full,
            {
                "no-guess": "Your V-cycle starts from zero. Start it from the prolonged solution "
                "of the coarser grid.",
                "no-cycle": "You only prolong the coarsest solution. Take a V-cycle on each grid.",
                "coarsest-unsolved": "For N = 2 you return zeros. Solve for the one inner value.",
                "two-grids": "Your coarse solution is one V-cycle from zero. Compute it by full "
                "multigrid too.",
                "averaged-source": "You average the source, as `coarsen` does. The task asks for "
                "its values at every second node.",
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
        vary=lambda d: {"u": d.array(d.columns, d.columns), "omega": d.real(1.1, 1.9)},
        equations=_sor_rows,
        moral="SOR converges for 0 < ω < 2 when each node uses the newest neighbouring values.",
        mistakes=slips(
            _sor,
            {
                "all-at-once": "Every node uses only old values, which is a Jacobi sweep. In SOR, "
                "each node uses the new values of the nodes before it.",
                "colours": "This is the sweep with two colours. The task asks you to visit the "
                "nodes row by row, from left to right.",
            },
        ),
    ),
    Exercise(
        "best-damping",
        truth=lambda: Expression("2*d / (2*d + 1)"),
        moral="With this ω, every rough mode has |G| ≤ (2d − 1)/(2d + 1).",
        mistakes=[
            Mistake(
                "rough-every-way",
                lambda: Expression("2/3"),
                "2/3 is best on a rod, or for modes that are rough in every direction. Include "
                "the modes that are rough in only one of the d directions.",
            ),
            Mistake(
                "weight-of-a-plate",
                lambda: Expression("4 / (2*d + 1)"),
                "You kept the h²/4 of a plate. With 2d neighbours, a sweep adds ω h² r/(2d).",
            ),
            Mistake(
                "factor-for-omega",
                lambda: Expression("(2*d - 1) / (2*d + 1)"),
                "This is the largest |G| at the best ω. The task asks for ω itself.",
            ),
        ],
    ),
    Exercise(
        "multigrid-with-a-grain",
        truth=lambda: _grain() | {"rough along": "x"},
        secret=True,
        moral="A sweep smooths the error only along the direction that conducts heat well.",
        hint={
            **dict.fromkeys(
                _GRAINS,
                "Use ε in the residual and the sweep on every grid. Divide the size of the error "
                "after 30 cycles by its size after 29.",
            ),
            "rough along": "Compare the differences between neighbours along the first index, "
            "which is x, with those along the second.",
        },
        mistakes=slips(
            _grain,
            {
                "no-grain": "These are the convergence factors for ε = 1. Your V-cycle must call "
                "the new residual and the new sweep.",
                "old-weight": "Your sweep still divides the residual by 4. Divide by the weight "
                "of the node in its own equation, which now depends on ε.",
            },
        ),
    ),
]
