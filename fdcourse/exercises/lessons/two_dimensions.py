"""Checks for lesson 12, Two dimensions."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Formula, Measured, Mistake
from fdcourse.exercises.lessons._theta_step import second_difference
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 12

Order = Literal["C", "F"]


def _rough(rows: int, columns: int) -> Array:
    """Small whole numbers with no symmetry."""
    return (np.arange(rows * columns) ** 2 % 7).reshape(rows, columns).astype(float)


def _insulated(
    u: Array, nu_x: float, nu_y: float, ghost: str = "mirror", in_place: bool = False
) -> Array:
    new = u.copy()
    old = new if in_place else u

    def value(line: Array, k: int) -> float:
        if 0 <= k < len(line):
            return line[k]
        end, inner = (line[0], line[1]) if k < 0 else (line[-1], line[-2])
        return {"mirror": inner, "end": end, "zero": 0.0}[ghost]

    for i, j in np.ndindex(u.shape):
        along_x = value(old[:, j], i - 1) + value(old[:, j], i + 1) - 2 * old[i, j]
        along_y = value(old[i], j - 1) + value(old[i], j + 1) - 2 * old[i, j]
        new[i, j] += nu_x * along_x + nu_y * along_y
    return new


def _pipe(Nx: int, Ny: int, dx: float, dy: float, order: Order = "C", wrap: bool = True) -> Array:
    """Fill the matrix node by node, with no Kronecker product."""
    place = np.arange(Nx * (Ny - 1)).reshape((Nx, Ny - 1), order=order)
    D = np.eye(place.size) * (-2 / dx**2 - 2 / dy**2)
    for i, j in np.ndindex(place.shape):
        for side in (-1, 1):
            if wrap or 0 <= i + side < Nx:
                D[place[i, j], place[(i + side) % Nx, j]] += 1 / dx**2
            if 0 <= j + side < Ny - 1:
                D[place[i, j], place[i, j + side]] += 1 / dy**2
    return D


def _pipe_product(Nx: int, Ny: int, dx: float, dy: float) -> Array:
    return np.kron(_pipe(Nx, 2, dx, np.inf), second_difference(Ny - 1) / dy**2)


def _heated(
    U: Array,
    Lx: Array,
    Ly: Array,
    F: Callable[[float], Array],
    t: float,
    dt: float,
    levels: tuple[float, float] = (0.5, 0.5),
    shares: tuple[float, float] = (0.5, 0.5),
    half: float = 0.5,
) -> Array:
    """Both half steps as one product of large matrices, with no sweeps."""
    X, Y = half * np.kron(Lx, np.eye(len(Ly))), half * np.kron(np.eye(len(Lx)), Ly)
    I = np.eye(U.size)
    first, second = (share * dt * F(t + at * dt).ravel() for at, share in zip(levels, shares))
    rhs = (I + X) @ ((I + Y) @ U.ravel() + first) + (I - X) @ second
    return np.linalg.solve((I - X) @ (I - Y), rhs).reshape(U.shape)


def _heated_case(rows: int, columns: int, nu_x: float, nu_y: float, t: float) -> dict[str, Any]:
    # A source that is linear in t lets the mean of its two levels pass for the midpoint value.
    heater = Formula(
        f"lambda t: t * np.arange({rows * columns}).reshape({rows}, {columns})",
        lambda t: t * np.arange(rows * columns).reshape(rows, columns),
    )
    Lx, Ly = nu_x * second_difference(rows), nu_y * second_difference(columns)
    return {"U": _rough(rows, columns), "Lx": Lx, "Ly": Ly, "F": heater, "t": t, "dt": 0.5}


def _drawn_heater(d: Draw) -> dict[str, Any]:
    case = _heated_case(d.rows, d.columns, d.real(0.3, 6), d.real(0.3, 6), t=d.real(0.1, 2))
    return case | {"U": d.array(d.rows, d.columns), "dt": d.real(0.02, 0.4)}


def _implicit(U: Array, nu_x: float, nu_y: float) -> Array:
    """Solve mode by mode."""
    (zx, Sx), (zy, Sy) = (np.linalg.eigh(second_difference(size)) for size in U.shape)
    return Sx @ (Sx.T @ U @ Sy / (1 - np.add.outer(nu_x * zx, nu_y * zy))) @ Sy.T


def _implicit_swapped(
    U: Array, nu_x: float, nu_y: float, into: Order = "C", back: Order = "C"
) -> Array:
    """The matrix takes x as the fast index, in whichever orders U is unrolled and folded back."""
    V = _implicit(U.ravel(into).reshape(U.shape[::-1]), nu_y, nu_x)
    return V.ravel().reshape(U.shape, order=back)


def _plates(name: str, fewest_rows: int) -> list[dict[str, Any]]:
    sizes = (fewest_rows, 3, 0.25, 0.125), (4, 3, 0.1, 0.3), (5, 7, 0.2, 0.15)
    return [{name: _rough(m, n), "nu_x": nu_x, "nu_y": nu_y} for m, n, nu_x, nu_y in sizes]


_AXES = "ν_x and ν_y have changed places. The first index runs along x, and the second along y."


def _largest_step_working(w: Working) -> float:
    dx, dy = w.choice("Δx", 0.1, {"Δy": 0.05}), w.choice("Δy", 0.05, {"Δx": 0.1})
    x, y = w.power("the spacings", np.array([1 / dx, 1 / dy]), 2)
    both = w.term("the share of x", x) + w.term("the share of y", y)
    both = w.choice(
        "1/Δx² + 1/Δy²", both, {"1/(Δx² + Δy²)": 1 / (1 / x + 1 / y), "1/(Δx Δy)": 1 / (dx * dy)}
    )
    limit = w.choice("the limit 1/2", 0.5, {"1": 1, "1/4": 0.25, "2": 2})
    return limit / (w.factor("σ", 0.5) * both)


def _plate_terms(change: Array, padded: Array, nu_x: float, nu_y: float) -> Equations:
    return {
        "the equation of the step": {
            "the change in u": change,
            "the diffusion along x": -nu_x * np.diff(padded, 2, axis=0)[:, 1:-1],
            "the diffusion along y": -nu_y * np.diff(padded, 2, axis=1)[1:-1],
        }
    }


def _pipe_terms(D: Array, Nx: int, Ny: int, dx: float, dy: float) -> Equations:
    return {
        "the formula for u_xx + u_yy": {
            "your matrix": -D,
            "the part round the pipe": _pipe(Nx, Ny, dx, np.inf),
            "the part along the pipe": _pipe(Nx, Ny, np.inf, dy),
        }
    }


def _heated_terms(
    new: Array, U: Array, Lx: Array, Ly: Array, F: Formula, t: float, dt: float
) -> Equations:
    mean, source = (new + U) / 2, dt * F(t + dt / 2)
    return {
        "the equation of the two half steps together": {
            "the change in U": new - U + Lx @ (new - U) @ Ly.T / 4,
            "the diffusion along x": -Lx @ mean,
            "the diffusion along y": -mean @ Ly.T,
            "the source": -source,
        }
    }


EXERCISES = [
    Exercise(
        "plate-largest-step",
        truth=lambda: 0.1**2 * 0.05**2 / (2 * 0.5 * (0.1**2 + 0.05**2)),
        tolerance=1e-3,
        working=_largest_step_working,
        moral="The finer direction uses four fifths of the allowance.",
        mistakes=[
            Mistake(
                "rod-limit",
                lambda: 0.0025,
                "That makes ν_y = 1/2, the limit for a rod. A node of a plate also loses heat "
                "along x, so it is the sum ν_x + ν_y that must not pass 1/2.",
            ),
            Mistake(
                "quarter-with-dy",
                lambda: 0.00125,
                "That makes ν_y = 1/4. It is safe, but not the longest step: the limit of 1/4 "
                "is for equal spacings, and here ν_x is smaller than ν_y.",
            ),
            Mistake(
                "quarter-with-dx",
                lambda: 0.005,
                "That makes ν_x = 1/4, but then ν_y = 1. Both directions count.",
            ),
            Mistake("no-sigma", lambda: 0.001, "The diffusivity σ = 0.5 is missing."),
        ],
    ),
    Exercise(
        "plate-insulated-step",
        truth=_insulated,
        cases=_plates("u", 3),
        vary=lambda d: {
            "u": d.array(d.rows, d.columns),
            "nu_x": d.real(0.05, 0.25),
            "nu_y": d.real(0.05, 0.25),
        },
        equations=lambda new, u, *nus: _plate_terms(new - u, np.pad(u, 1, "reflect"), *nus),
        moral="A corner needs no rule of its own: it has one ghost in each direction.",
        mistakes=[
            Mistake(
                "first-order-edge",
                partial(_insulated, ghost="end"),
                "Your ghost copies the edge node, which is a one-sided, first-order slope. "
                "A centred slope of zero makes it copy the node one step inside the edge.",
            ),
            Mistake(
                "cold-ghosts",
                partial(_insulated, ghost="zero"),
                "Your ghosts are zero, so heat leaks out. Insulation makes the slope zero, "
                "not the temperature.",
            ),
            Mistake(
                "in-place",
                partial(_insulated, in_place=True),
                "You overwrite u as you go, so later nodes read neighbours from the new level. "
                "Read from the old array, and write to another.",
            ),
            Mistake(
                "one-after-the-other",
                lambda u, nu_x, nu_y: _insulated(_insulated(u, nu_x, 0), 0, nu_y),
                "You take a step along one axis, and then a step along the other from its result. "
                "Explicit Euler takes both second differences from the old u.",
            ),
            Mistake("axes-swapped", lambda u, nu_x, nu_y: _insulated(u, nu_y, nu_x), _AXES),
        ],
    ),
    Exercise(
        "pipe-laplacian",
        truth=_pipe,
        cases=[
            {"Nx": 3, "Ny": 3, "dx": 1.0, "dy": 0.5},
            {"Nx": 4, "Ny": 3, "dx": 0.5, "dy": 0.1},
            {"Nx": 5, "Ny": 8, "dx": 0.3, "dy": 0.7},
        ],
        equations=_pipe_terms,
        moral="Each direction brings its own ends, and the Kronecker sum does the rest.",
        mistakes=[
            Mistake(
                "kronecker-order",
                partial(_pipe, order="F"),
                "Your Kronecker factors are in the wrong order: this matrix numbers the unknowns "
                "with x changing fastest. In U.ravel() it is y that does, and the fast index "
                "belongs to the right-hand factor.",
            ),
            Mistake(
                "kronecker-product",
                _pipe_product,
                "The Kronecker product of the two matrices applies one after the other, which "
                "gives u_xxyy. For u_xx + u_yy, pair each with an identity, and add.",
            ),
            Mistake(
                "no-spacing",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny, 1, 1),
                "The pattern is right, but the factors 1/Δx² and 1/Δy² are missing.",
            ),
            Mistake(
                "spacings-swapped",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny, dy, dx),
                "Δx and Δy have changed places. Δx is the spacing round the pipe.",
            ),
            Mistake(
                "seam-open",
                partial(_pipe, wrap=False),
                "The pipe is slit open: the first and last nodes round it are not neighbours. "
                "The matrix for x needs its two corners.",
            ),
            Mistake(
                "duplicated-node",
                lambda Nx, Ny, dx, dy: _pipe(Nx + 1, Ny, dx, dy),
                "You keep Nx + 1 nodes round the pipe, but the last is the first again.",
            ),
            Mistake(
                "ends-kept",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny + 2, dx, dy),
                "You keep the two ends of the pipe. They are known, so only Ny - 1 nodes along it "
                "are unknowns.",
            ),
            Mistake(
                "intervals-for-unknowns",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny + 1, dx, dy),
                "You have Ny unknowns along the pipe. Ny intervals have Ny + 1 nodes, and the "
                "two at the ends are known.",
            ),
        ],
    ),
    Exercise(
        "adi-heated-step",
        truth=_heated,
        cases=[
            _heated_case(2, 3, 1.0, 4.0, t=0.0),
            _heated_case(4, 3, 0.5, 3.0, t=1.0),
            _heated_case(5, 7, 6.0, 1.5, t=0.3),
        ],
        vary=_drawn_heater,
        equations=_heated_terms,
        moral="The source is centred in time like the rest of the step, so the order stays 2.",
        mistakes=[
            Mistake(
                "old-source",
                partial(_heated, levels=(0, 0)),
                "You take the source at the start of the step, which makes ADI first order. "
                "Centre it in time.",
            ),
            Mistake(
                "new-source",
                partial(_heated, levels=(1, 1)),
                "You take the source at the end of the step, which makes ADI first order. "
                "Centre it in time.",
            ),
            Mistake(
                "source-at-both-ends",
                partial(_heated, levels=(0, 1)),
                "You use the old source in one half and the new one in the other. That is second "
                "order too, but another scheme: here both halves use the middle of the step.",
            ),
            Mistake(
                "source-twice",
                partial(_heated, shares=(1, 1)),
                "The heater gives twice its heat. Each half step lasts only Δt/2.",
            ),
            Mistake(
                "nu-for-half-nu",
                partial(_heated, half=1),
                "Your half steps use the whole of Lx and Ly, so the heat spreads for 2Δt. "
                "Each direction acts in both halves, with ν/2 each time.",
            ),
        ],
    ),
    Exercise(
        "plate-implicit-step",
        truth=_implicit,
        planted=_implicit_swapped,
        cases=_plates("U", 2),
        equations=lambda new, U, *nus: _plate_terms(new - U, np.pad(new, 1), *nus),
        moral="A square grid with equal spacings hides this bug. Test on a grid that is neither.",
        mistakes=[
            Mistake(
                "only-ravel-changed",
                partial(_implicit_swapped, into="F"),
                "The vector now suits the matrix, but the answer is folded back in the other "
                "order. ravel and reshape must agree.",
            ),
            Mistake(
                "only-nu-swapped",
                lambda U, nu_x, nu_y: _implicit_swapped(U, nu_y, nu_x),
                "Swapping ν_x and ν_y fixes a square U only. The matrix and U.ravel() still "
                "number the nodes in different orders.",
            ),
            Mistake(
                "only-reshape-changed",
                partial(_implicit_swapped, back="F"),
                "You changed how the answer is folded back, but U is still unrolled in an order "
                "that the matrix does not expect.",
            ),
            Mistake("axes-swapped", lambda U, nu_x, nu_y: _implicit(U, nu_y, nu_x), _AXES),
        ],
    ),
    Exercise(
        "diagonal-amplification",
        truth=lambda: Expression("1 - 4*nu*s_x - 4*nu*s_y + 8*nu*s_x*s_y"),
        moral="With s_x = s_y = 1 it gives G = 1: this stencil cannot see the checkerboard.",
        hint="The sum of the four neighbours is a product of two cosines, and cos φ = 1 - 2s.",
        mistakes=[
            Mistake(
                "five-points",
                lambda: Expression("1 - 4*nu*(s_x + s_y)"),
                "That is the five-point stencil. A diagonal neighbour is shifted both ways, so "
                "its two factors multiply.",
            ),
            Mistake(
                "no-half",
                lambda: Expression("1 - 8*nu*(s_x + s_y - 2*s_x*s_y)"),
                "Your change is twice too large. The bracket is multiplied by ν/2.",
            ),
        ],
    ),
    Exercise(
        "adi-in-a-cube",
        # On the checkerboard, each third is the θ-method with θ = 1/3.
        truth=lambda: {
            "limit": Measured(1 / (2 * (1 - 2 / 3)), within=0.03),
            "order": Measured(1, within=0.15),
        },
        secret=True,
        moral="A scheme for two dimensions must be analysed afresh in three.",
        hint="Multiply the factors of the three thirds. Each eigenvalue runs from -4ν to 0. The "
        "order is that of the error at a fixed time, not after one step.",
        mistakes=[
            Mistake(
                "no-limit",
                lambda: {"limit": 100},
                "On a plate each numerator pairs off with a denominator. Do they here? Try a "
                "long step on a mode that is short in every direction.",
            ),
            Mistake(
                "explicit-limit",
                lambda: {"limit": 1 / 6},
                "That is the limit of explicit Euler in a cube. Include the implicit parts.",
            ),
        ],
    ),
]
