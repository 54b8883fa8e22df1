"""Checks for lesson 09, Stability."""

from functools import partial

import numpy as np

from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 9

Pair = tuple[float, float]

_STEPS = [
    {"L": np.array([[-2.0, 1.0], [1.0, -2.0]]), "theta": 0.0},
    {"L": np.array([[-0.4, 0.2], [0.2, -0.4]]), "theta": 1.0},
    {"L": np.array([[-0.5, 2.0], [-2.0, -0.5]]), "theta": 0.3},
]
_ENDS = [
    {"N": 2, "left": (1.0, -1.0), "right": (1.0, 1.0)},
    {"N": 4, "left": (2.0, -1.0), "right": (0.0, 1.0)},
    {"N": 5, "left": (3.0, 2.0), "right": (7.0, 0.5)},
]


def _growth(L: Array, theta: float, slip: str = "") -> float:
    I = np.eye(len(L))
    if slip == "largest-entry":
        return np.abs(np.linalg.solve(I - theta * L, I + (1 - theta) * L)).max()
    z = np.linalg.eigvals(L).real if slip == "real" else np.linalg.eigvals(L)
    G = (1 + (1 - theta) * z) / (1 - theta * z)
    return abs(G.max()) if slip == "signed" else np.abs(G).max()


def _leapfrog(nu: float, phase: float, span: int = 2, root: int = -1) -> float:
    """The size of an eigenvalue of the matrix that takes (u^n, u^{n-1}) to (u^{n+1}, u^n)."""
    z = 2 * nu * (np.cos(phase) - 1)
    return np.sort(np.abs(np.linalg.eigvalsh([[span * z, 1], [1, 0]])))[root]


def _robin(N: int, left: Pair, right: Pair, signs: Pair = (1, 1)) -> Array:
    """The second difference of a grid with two ghosts, times the matrix that fills them in."""
    with_ghosts = np.eye(N + 1)[[1, *range(N + 1), N - 1]]
    with_ghosts[0, 0] = signs[0] * 2 / N * left[0] / left[1]
    with_ghosts[-1, -1] = -signs[1] * 2 / N * right[0] / right[1]
    return np.diff(with_ghosts, 2, axis=0)


def _limits_working(w: Working) -> list[float]:
    theta = w.choice("θ", 0.3, {"1 - θ": 0.7, "0": 0})
    old = w.choice(
        "the old level's weight", 1 - theta, {"θ": theta, "1 - 2θ": 1 - 2 * theta, "1": 1}
    )
    gap = w.choice("1 - 2θ", 1 - 2 * theta, {"1 - θ": 1 - theta, "1 + 2θ": 1 + 2 * theta})
    old, gap = w.factor("1 - θ", old), w.factor("1 - 2θ", gap)
    sawtooth = w.choice("the 4 in the sawtooth's -4ν", 4, {"2": 2, "1": 1})
    own = w.number("the 2 in the node's own weight", 2)
    return [
        1 / (sawtooth * old),
        1 / (own * old),
        w.number("the 2 from the condition G = -1", 2) / (sawtooth * gap),
    ]


def _robin_rows(M: Array, N: int, left: Pair, right: Pair) -> Equations:
    return {
        "the Robin term of the left end": (M[0, 0] + 2, 2 / N * left[0] / left[1]),
        "the Robin term of the right end": (M[-1, -1] + 2, -2 / N * right[0] / right[1]),
        "the rest of the two end rows": ([M[0, 1:], M[-1, -2::-1]], 2 * np.eye(N)[0]),
        "the second difference in the inner rows": (M[1:-1], np.diff(np.eye(N + 1), 2, axis=0)),
    }


EXERCISES = [
    Exercise(
        "theta-three-limits",
        truth=lambda: [5 / 14, 5 / 7, 5 / 4],
        tolerance=1e-2,
        working=_limits_working,
        moral="Between the last two limits, a run may overshoot, but it is stable.",
        mistakes=[
            Mistake(
                "weights-swapped",
                lambda: [5 / 6, 5 / 3, 5 / 4],
                "Your first two limits have θ in place of 1 - θ. They depend on the weight of the "
                "old level, which is 1 - θ.",
            ),
        ],
    ),
    Exercise(
        "five-point-limit",
        truth=lambda: 2 / (np.abs([-1, 16, -30, 16, -1]).sum() / 12),
        tolerance=5e-3,
        moral="This stencil makes the sawtooth decay faster, so it needs a shorter time step.",
        mistakes=[
            Mistake(
                "three-points",
                lambda: 1 / 2,
                "1/2 is the limit for the three-point stencil. Insert the sawtooth into this one.",
            ),
            Mistake(
                "no-sign-flips",
                lambda: 12 / 64,
                "At that ν the sawtooth has G = 0. The sawtooth grows only when G is below -1.",
            ),
            Mistake(
                "outer-signs",
                lambda: 24 / 60,
                "Either you set the weight of u_j to zero, or your terms for u_{j±2} have the "
                "wrong sign. Insert the sawtooth, for which u_{j±2} = u_j, and solve G = -1.",
            ),
            Mistake(
                "decay-rate",
                lambda: 16 / 3,
                "16/3 is the coefficient of ν in the sawtooth's G. Now solve G = -1 for ν.",
            ),
        ],
    ),
    Exercise(
        "largest-growth-factor",
        truth=_growth,
        cases=_STEPS,
        vary=lambda d: {
            "L": d.array(d.rows, d.rows, low=-1, high=1) - d.pick(2, 5, 3) * np.eye(d.rows),
            "theta": d.real(0.05, 0.95),
        },
        moral="A run is unstable if this number is above 1, and you can test that before the run.",
        mistakes=[
            Mistake(
                "signed-maximum",
                partial(_growth, slip="signed"),
                "You take the maximum of G before the absolute value. A mode with G = -2 also "
                "grows, so take |G| first.",
            ),
            Mistake(
                "weights-swapped",
                lambda L, theta: _growth(L, 1 - theta),
                "You have swapped θ and 1 - θ. The factor is G = (1 + (1 - θ) z) / (1 - θ z).",
            ),
            Mistake(
                "real-parts",
                partial(_growth, slip="real"),
                "You drop the imaginary parts of the eigenvalues. |G| depends on them too.",
            ),
            Mistake(
                "largest-entry",
                partial(_growth, slip="largest-entry"),
                "You return the largest entry of the step matrix. You need its eigenvalues.",
            ),
        ],
    ),
    Exercise(
        "leapfrog-growth",
        truth=_leapfrog,
        cases=[{"nu": 0.25, "phase": np.pi}],
        vary=lambda d: {"nu": d.real(0.05, 2), "phase": d.real(0.2, 3)},
        moral="One root has |G| > 1 for every ν > 0, so no time step makes this scheme stable.",
        mistakes=[
            Mistake(
                "harmless-root",
                partial(_leapfrog, root=0),
                "You return the positive root, which is below 1. The negative root has the larger "
                "absolute value.",
            ),
            Mistake(
                "single-step",
                partial(_leapfrog, span=1),
                "Your quadratic has half the right coefficient of G. The scheme multiplies the "
                "second difference, -4s, by 2ν.",
            ),
            Mistake(
                "whole-phase",
                lambda nu, phase: _leapfrog(nu, 2 * phase),
                "You use sin²(φ) for s. The second difference of a wave gives s = sin²(φ/2).",
            ),
        ],
    ),
    Exercise(
        "robin-end-rows",
        truth=_robin,
        planted=partial(_robin, signs=(-1, 1)),
        equations=_robin_rows,
        cases=_ENDS,
        vary=lambda d: {
            "N": d.N,
            "left": (d.real(1, 9), -d.signed(0.3, 2)),
            "right": (d.real(1, 9), d.signed(0.3, 2)),
        },
        moral="With the wrong sign, the left end heated the rod instead of cooling it.",
        mistakes=[
            Mistake(
                "right-copies-left",
                partial(_robin, signs=(1, -1)),
                "The left row is fixed, but the Robin term of the right end now has the wrong "
                "sign. The two ghost nodes are on opposite sides of their ends, so the signs "
                "differ.",
            ),
            Mistake(
                "both-signs",
                partial(_robin, signs=(-1, -1)),
                "You changed the sign at the right end, which was correct. Check the left end.",
            ),
        ],
    ),
    Exercise(
        "compact-amplification",
        truth=lambda: Expression("1 - 12*nu*s/(3 - s)", s=(0.1, 1)),
        moral="The sawtooth has G = 1 - 6ν, so this scheme is stable only for ν ≤ 1/3.",
        hint="For a wave, d_j = (G - 1) u_j, and a second difference multiplies d or u by -4s.",
        mistakes=[
            Mistake(
                "no-average",
                lambda: Expression("1 - 4*nu*s"),
                "That is G for explicit Euler, without the average on the left-hand side. The "
                "average multiplies a wave by a factor that depends on s.",
            ),
            Mistake(
                "new-level-only",
                lambda: Expression("(1 - 4*nu*s)/(1 - s/3)"),
                "You apply the average to the new level only. It applies to the change d, so its "
                "factor multiplies G - 1.",
            ),
        ],
    ),
    Exercise(
        "best-split-step",
        # 1 + z + a (1 - a) z² is then the Chebyshev polynomial T₂(1 + z/4), bounded by 1 to z = -8.
        truth=lambda: {"a": Measured(0.146, within=0.005), "limit": Measured(2, within=0.1)},
        secret=True,
        moral="With unequal parts, the same two explicit steps are stable for twice the time step.",
        hint={
            "a": "Lower a until the limit suddenly drops. Then go back, in steps of 0.01.",
            "limit": "Give the largest ν for the whole step at which no wave has |G| > 1.",
        },
        mistakes=[
            Mistake(
                "equal-parts",
                lambda: {"a": 0.5},
                "a = 1/2 gives the equal parts that you started from. A smaller a does better.",
            ),
            Mistake(
                "went-too-far",
                lambda: {"a": 0.137},
                "That a is too small. A wave of medium length then has G below -1, so the limit "
                "is lower than for equal parts.",
            ),
            Mistake(
                "longer-part",
                lambda: {"a": 0.854},
                "That is the share of the longer part. The question asks for a ≤ 1/2.",
            ),
        ],
    ),
]
