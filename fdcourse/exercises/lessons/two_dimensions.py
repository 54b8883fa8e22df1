"""Checks for lesson 12, Two dimensions."""

from functools import partial
from typing import Any, Literal

import numpy as np

from fdcourse.exercises.cases import Draw, Formula
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import second_difference
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 12

Order = Literal["C", "F"]


def _rough(rows: int, columns: int) -> Array:
    """Small whole numbers with no symmetry."""
    return (np.arange(rows * columns) ** 2 % 7).reshape(rows, columns).astype(float)


def _insulated(u: Array, nu_x: float, nu_y: float, slip: str = "") -> Array:
    if slip == "one-after-the-other":
        return _insulated(_insulated(u, nu_x, 0), 0, nu_y)
    ghosts: Any = {"first-order-edge": "edge", "cold-ghosts": "constant"}.get(slip, "reflect")
    nu_x, nu_y = (nu_y, nu_x) if slip == "axes-swapped" else (nu_x, nu_y)
    new, v = u.copy(), np.pad(u, 1, ghosts)
    for i, j in np.ndindex(u.shape):
        v = np.pad(new, 1, ghosts) if slip == "in-place" else v
        near = v[i : i + 3, j : j + 3]
        new[i, j] += (nu_x * near[:, 1] + nu_y * near[1]) @ [1, -2, 1]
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


def _heated(
    U: Array, Lx: Array, Ly: Array, F: Formula, t: float, dt: float, slip: str = ""
) -> Array:
    old, middle, new = F(t), F(t + dt / 2), F(t + dt)
    first, second = {
        "old-source": (old, old),
        "new-source": (new, new),
        "source-at-both-ends": (old, new),
        "mean-source": ((old + new) / 2, (old + new) / 2),
        "first-half-only": (middle, 0),
        "source-twice": (2 * middle, 2 * middle),
    }.get(slip, (middle, middle))
    X, Y = (Lx, Ly) if slip == "nu-for-half-nu" else (Lx / 2, Ly / 2)
    half = np.linalg.solve(np.eye(len(X)) - X, U + U @ Y.T + dt / 2 * first)
    return np.linalg.solve(np.eye(len(Y)) - Y, (half + X @ half + dt / 2 * second).T).T


def _heated_case(rows: int, columns: int, nu_x: float, nu_y: float, t: float) -> dict[str, Any]:
    heater = Formula(
        f"lambda t: t**2 * np.arange({rows * columns}).reshape({rows}, {columns})",
        lambda t: t**2 * np.arange(rows * columns).reshape(rows, columns),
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


def _drawn_plate(name: str, most: float, d: Draw) -> dict[str, Any]:
    nus = {"nu_x": d.real(0.05, most), "nu_y": d.real(0.05, most)}
    return {name: d.array(d.rows, d.columns), **nus}


_AXES = "ν_x and ν_y are exchanged. The first index runs along x, and the second along y."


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
    terms = {
        "the change in u": change,
        "the diffusion along x": -nu_x * np.diff(padded, 2, axis=0)[:, 1:-1],
        "the diffusion along y": -nu_y * np.diff(padded, 2, axis=1)[1:-1],
    }
    return {"the equation of the step": terms}


def _insulated_terms(new: Array, u: Array, nu_x: float, nu_y: float) -> Equations:
    (terms,) = _plate_terms(new - u, np.pad(u, 1, "reflect"), nu_x, nu_y).values()
    inner = np.pad(np.ones(np.subtract(u.shape, 2), bool), 1)
    return {
        f"the equation at the {place} nodes": {name: term[at] for name, term in terms.items()}
        for place, at in [("inner", inner), ("edge", ~inner)]
    }


def _pipe_entries(D: Array, Nx: int, Ny: int, dx: float, dy: float) -> Equations:
    around, unjoined = _pipe(Nx, Ny, dx, np.inf), _pipe(Nx, Ny, dx, np.inf, wrap=False)
    right = _pipe(Nx, Ny, dx, dy)
    places = {
        "the formula for the diagonal entries": right < 0,
        "the formula for the neighbours along x": unjoined > 0,
        "the formula for the neighbours along y": _pipe(Nx, Ny, np.inf, dy) > 0,
        "the periodic condition, which links the first and last nodes along x": around > unjoined,
        "the rule that only neighbouring nodes have a nonzero entry": right == 0,
    }
    return {name: (D[at], right[at]) for name, at in places.items()}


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
        moral="At this step ν_x = 0.1 and ν_y = 0.4, so the smaller spacing matters most.",
        mistakes=[
            Mistake(
                "rod-limit",
                lambda: 0.0025,
                "This step gives ν_y = 1/2, the limit for a rod. A plate needs ν_x + ν_y ≤ 1/2.",
            ),
            Mistake(
                "quarter-with-dy",
                lambda: 0.00125,
                "This step gives ν_y = 1/4, the limit for equal spacings. Here ν_x is smaller "
                "than ν_y, so a longer step still satisfies ν_x + ν_y ≤ 1/2.",
            ),
        ],
    ),
    Exercise(
        "plate-insulated-step",
        truth=_insulated,
        cases=_plates("u", 3),
        vary=partial(_drawn_plate, "u", 0.25),
        equations=_insulated_terms,
        moral="A corner needs no special rule: it has one ghost node in each direction.",
        mistakes=slips(
            _insulated,
            {
                "first-order-edge": "Your ghost nodes copy the edge nodes, which is first order. "
                "With a centred difference, they copy the nodes one interval inside the edge.",
                "cold-ghosts": "Your ghost nodes are zero, so the plate loses heat. At an "
                "insulated edge the slope is zero, not the temperature.",
                "in-place": "You overwrite u during the step, so later nodes use new values of "
                "their neighbours. Read from the old array, and write to a copy.",
                "one-after-the-other": "You take a step along one axis, and then a step along the "
                "other from its result. Take both second differences from the old u.",
                "axes-swapped": _AXES,
            },
        ),
    ),
    Exercise(
        "pipe-laplacian",
        truth=_pipe,
        cases=[{"Nx": 3, "Ny": 3, "dx": 1.0, "dy": 0.5}],
        vary=lambda d: {"Nx": d.rows, "Ny": d.columns, "dx": d.real(0.1, 2), "dy": d.real(0.1, 2)},
        equations=_pipe_entries,
        moral="The matrix for each direction contains the boundary conditions of that direction.",
        mistakes=[
            Mistake(
                "kronecker-order",
                partial(_pipe, order="F"),
                "Your matrix numbers the unknowns with x changing fastest. In U.ravel(), y "
                "changes fastest, so the matrix for y goes on the right of a Kronecker product.",
            ),
            Mistake(
                "kronecker-product",
                lambda Nx, Ny, dx, dy: np.kron(_pipe(Nx, 2, dx, np.inf), _pipe(1, Ny, np.inf, dy)),
                "The Kronecker product of the two matrices gives u_xxyy. For u_xx + u_yy, take "
                "the product of each with an identity matrix, and add.",
            ),
            Mistake(
                "spacings-swapped",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny, dy, dx),
                "Δx and Δy are exchanged. Δx is the spacing around the pipe.",
            ),
            Mistake(
                "seam-open",
                partial(_pipe, wrap=False),
                "The two corner entries of the periodic matrix for x are missing. They make the "
                "first and last nodes around the pipe neighbours.",
            ),
            Mistake(
                "duplicated-node",
                lambda Nx, Ny, dx, dy: _pipe(Nx + 1, Ny, dx, dy),
                "You have Nx + 1 unknowns around the pipe, but node Nx is the same as node 0.",
            ),
            Mistake(
                "ends-kept",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny + 2, dx, dy),
                "You include the fixed ends. There are only Ny − 1 unknowns along the pipe.",
            ),
            Mistake(
                "intervals-for-unknowns",
                lambda Nx, Ny, dx, dy: _pipe(Nx, Ny + 1, dx, dy),
                "You have Ny unknowns along the pipe. Ny intervals have only Ny − 1 inner nodes.",
            ),
        ],
    ),
    Exercise(
        "adi-heated-step",
        truth=_heated,
        cases=[_heated_case(2, 3, 1.0, 4.0, t=0.5)],
        vary=_drawn_heater,
        equations=_heated_terms,
        moral="The source is centred in time, so the scheme is still second order.",
        mistakes=slips(
            _heated,
            {
                "old-source": "You take the source at t, which is first order. Use t + Δt/2.",
                "new-source": "You take the source at t + Δt, which is first order. Use t + Δt/2.",
                "source-at-both-ends": "You use F(t) in the first half step and F(t + Δt) in the "
                "second. The task asks for F(t + Δt/2) in both.",
                "mean-source": "You average F(t) and F(t + Δt). The task asks for F(t + Δt/2).",
                "first-half-only": "The source is missing from your second half step.",
                "source-twice": "Your source term is twice too large. Each half step lasts Δt/2.",
                "nu-for-half-nu": "Your half steps use Lx and Ly in place of Lx/2 and Ly/2, so "
                "the heat diffuses for a time 2Δt.",
            },
        ),
    ),
    Exercise(
        "plate-implicit-step",
        truth=_implicit,
        planted=_implicit_swapped,
        cases=_plates("U", 2),
        vary=partial(_drawn_plate, "U", 4),
        equations=lambda new, U, *nus: _plate_terms(new - U, np.pad(new, 1), *nus),
        moral="A square with ν_x = ν_y hides this bug. Test on a rectangle with unequal spacings.",
        mistakes=[
            Mistake(
                "only-ravel-changed",
                partial(_implicit_swapped, into="F"),
                "You flatten U by columns, but reshape the solution by rows. Use one order.",
            ),
            Mistake(
                "only-nu-swapped",
                lambda U, nu_x, nu_y: _implicit_swapped(U, nu_y, nu_x),
                "Exchanging ν_x and ν_y corrects only a square U. The matrix and U.ravel() still "
                "number the nodes in different orders.",
            ),
            Mistake(
                "only-reshape-changed",
                partial(_implicit_swapped, back="F"),
                "You reshape the solution by columns, but still flatten U by rows. Use one order.",
            ),
            Mistake("axes-swapped", lambda U, nu_x, nu_y: _implicit(U, nu_y, nu_x), _AXES),
        ],
    ),
    Exercise(
        "diagonal-amplification",
        truth=lambda: Expression("1 - 4*nu*s_x - 4*nu*s_y + 8*nu*s_x*s_y"),
        moral="The checkerboard has s_x = s_y = 1, so it has G = 1 and never decays.",
        mistakes=[
            Mistake(
                "five-points",
                lambda: Expression("1 - 4*nu*(s_x + s_y)"),
                "This is G for the five-point stencil: the term in s_x s_y is missing. The four "
                "diagonal neighbours give a product of two cosines, not a sum.",
            ),
            Mistake(
                "no-half",
                lambda: Expression("1 - 8*nu*(s_x + s_y - 2*s_x*s_y)"),
                "Your G − 1 is twice too large. The scheme multiplies the bracket by ν/2, not ν.",
            ),
        ],
    ),
    Exercise(
        "adi-in-a-cube",
        # On the checkerboard, each stage is the θ-method with θ = 1/3.
        truth=lambda: {"limit": Measured(1.5, within=0.02), "order": Measured(1, within=0.15)},
        secret=True,
        moral="A scheme that works on a plate needs a new analysis in a cube.",
        hint={
            "limit": "Multiply the factors of the three stages. Each eigenvalue of X, Y and Z "
            "lies between −4ν and 0. Find the largest ν for which |G| ≤ 1 for all of them.",
            "order": "Halve Δt, and take log₂ of the ratio of the errors at the same final time.",
        },
        mistakes=[
            Mistake(
                "no-limit",
                lambda: {"limit": 100},
                "Unlike ADI on a plate, this scheme has a limit. Try the checkerboard mode.",
            ),
            Mistake(
                "explicit-limit",
                lambda: {"limit": 1 / 6},
                "1/6 is the limit of explicit Euler in a cube. Include the implicit terms.",
            ),
            Mistake(
                "order-of-the-plate",
                lambda: {"order": 2},
                "2 is the order of ADI on a plate, and of this scheme's error in one step. "
                "Measure log₂ of the ratio of two errors at the same final time.",
            ),
        ],
    ),
]
