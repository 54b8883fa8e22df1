"""Checks for lesson 09, Stability."""

from functools import partial

import numpy as np

from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 9

_STEPS = [
    {"L": np.array([[-2.0, 1.0], [1.0, -2.0]]), "theta": 0.0},
    {"L": np.array([[-0.4, 0.2], [0.2, -0.4]]), "theta": 1.0},
    {"L": np.array([[-6.0, 6.0, 0.0], [3.0, -6.0, 3.0], [0.0, 6.0, -9.0]]), "theta": 0.25},
    {"L": np.array([[-0.5, 2.0], [-2.0, -0.5]]), "theta": 0.3},
]
_WAVES = [{"nu": 0.25, "phase": np.pi}, {"nu": 0.1, "phase": 1.0}, {"nu": 2.0, "phase": 0.3}]
_ENDS = [
    {"N": 2, "left": (1.0, -1.0), "right": (1.0, 1.0)},
    {"N": 4, "left": (2.0, -1.0), "right": (0.0, 1.0)},
    {"N": 5, "left": (3.0, 2.0), "right": (7.0, 0.5)},
]


def _spectral_radius(L: Array, theta: float) -> float:
    I = np.eye(len(L))
    return np.abs(np.linalg.eigvals(np.linalg.solve(I - theta * L, I + (1 - theta) * L))).max()


def _slipped_growth(slip: str, L: Array, theta: float) -> float:
    z = np.sort(np.linalg.eigvals(L))
    z = {"real": z.real, "leftmost": z[:1]}.get(slip, z)
    G = (1 + (1 - theta) * z) / (1 - theta * z)
    return abs(G.max()) if slip == "signed" else np.abs(G).max()


def _leapfrog(nu: float, phase: float, span: int = 2, root: int = -1) -> float:
    """The size of an eigenvalue of the matrix that takes (u^n, u^{n-1}) to (u^{n+1}, u^n)."""
    z = 2 * nu * (np.cos(phase) - 1)
    return np.sort(np.abs(np.linalg.eigvalsh([[span * z, 1], [1, 0]])))[root]


def _robin(
    N: int,
    left: tuple[float, float],
    right: tuple[float, float],
    signs: tuple[int, int] = (1, 1),
    scale: float = 1,
) -> Array:
    """The second difference of a grid with two ghosts, times the matrix that fills them in."""
    with_ghosts = np.eye(N + 1)[[1, *range(N + 1), N - 1]]
    with_ghosts[0, 0] = signs[0] * scale * 2 / N * left[0] / left[1]
    with_ghosts[-1, -1] = -signs[1] * scale * 2 / N * right[0] / right[1]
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
        w.number("the 2 that G = -1 brings", 2) / (sawtooth * gap),
    ]


def _five_point_working(w: Working) -> float:
    total = 30 + w.term("the near neighbours' share", 32) + w.term("the far neighbours' share", 2)
    rate = w.step("the sawtooth's rate of decay", total / w.factor("the 12", 12))
    return w.number("the 2 that G = -1 brings", 2) / w.factor("the sawtooth's rate of decay", rate)


def _robin_rows(
    M: Array, N: int, left: tuple[float, float], right: tuple[float, float]
) -> Equations:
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
        moral="Between the last two, a run may overshoot but cannot blow up.",
        mistakes=[
            Mistake(
                "weights-swapped",
                lambda: [5 / 6, 5 / 3, 5 / 4],
                "Sign flips and overshoots come from the old level, whose weight is 1 - θ, not θ.",
            ),
            Mistake(
                "wrong-order",
                lambda: [5 / 4, 5 / 7, 5 / 14],
                "The order is reversed. Stability asks the least, so its limit is the largest.",
            ),
        ],
    ),
    Exercise(
        "five-point-limit",
        truth=lambda: 2 / (np.abs([-1, 16, -30, 16, -1]).sum() / 12),
        tolerance=5e-3,
        working=_five_point_working,
        moral="A more accurate stencil damps the sawtooth harder, and so needs a shorter step.",
        mistakes=[
            Mistake(
                "no-twelve", lambda: 2 / 64, "The weights are divided by 12, and so is their sum."
            ),
            Mistake(
                "three-points",
                lambda: 1 / 2,
                "That is the limit of the three-point stencil. Put the sawtooth into this one.",
            ),
            Mistake(
                "no-sign-flips",
                lambda: 12 / 64,
                "That is where G reaches 0. The sawtooth grows only once G is below -1.",
            ),
            Mistake(
                "outer-signs",
                lambda: 24 / 60,
                "That is where the middle weight reaches 0, which is not the test. "
                "It also comes from a wrong sign: two nodes away, the sawtooth has the same sign "
                "as at the centre.",
            ),
        ],
    ),
    Exercise(
        "largest-growth-factor",
        truth=_spectral_radius,
        cases=_STEPS,
        moral="This is the spectral radius of the step matrix, found without forming that matrix.",
        mistakes=[
            Mistake(
                "signed-maximum",
                partial(_slipped_growth, "signed"),
                "You pick the largest G, not the largest |G|. A mode with G = -2 grows too.",
            ),
            Mistake(
                "weights-swapped",
                lambda L, theta: _spectral_radius(L, 1 - theta),
                "θ and 1 - θ have changed places. θ weights the new level, in the denominator.",
            ),
            Mistake(
                "leftmost-only",
                partial(_slipped_growth, "leftmost"),
                "You test only the leftmost eigenvalue. In a stable run a slow mode may last "
                "longer, so find |G| for them all.",
            ),
            Mistake(
                "real-parts",
                partial(_slipped_growth, "real"),
                "You drop the imaginary parts. An eigenvalue can leave the region through its top "
                "or bottom as well.",
            ),
        ],
    ),
    Exercise(
        "leapfrog-growth",
        truth=_leapfrog,
        cases=_WAVES,
        moral="It is above 1 for every ν > 0: no step is short enough to save this scheme.",
        mistakes=[
            Mistake(
                "harmless-root",
                partial(_leapfrog, root=0),
                "That is the root that imitates the true decay. Look at the other one.",
            ),
            Mistake(
                "single-step",
                partial(_leapfrog, span=1),
                "The difference in time spans 2Δt, so the scheme has 2ν where you have ν.",
            ),
            Mistake(
                "whole-phase",
                lambda nu, phase: _leapfrog(nu, 2 * phase),
                "s is the squared sine of half the phase, so that the sawtooth has s = 1.",
            ),
            Mistake(
                "signed-root",
                lambda nu, phase: -_leapfrog(nu, phase),
                "That is the dangerous root. Return its size, |G|.",
            ),
        ],
    ),
    Exercise(
        "robin-end-rows",
        truth=_robin,
        planted=partial(_robin, signs=(-1, 1)),
        equations=_robin_rows,
        cases=_ENDS,
        moral="The wrong sign had turned a cooling end into a heating one.",
        mistakes=[
            Mistake(
                "both-signs",
                partial(_robin, signs=(-1, -1)),
                "The right end was correct before. There the ghost lies towards larger x.",
            ),
            Mistake(
                "right-copies-left",
                partial(_robin, signs=(1, -1)),
                "The left row is fixed, but now the right one is wrong. The two ghosts lie on "
                "opposite sides of their ends, so the two signs differ.",
            ),
            Mistake(
                "one-spacing",
                partial(_robin, scale=0.5),
                "The signs are right. The centred difference for the slope spans 2Δx, not Δx.",
            ),
        ],
    ),
    Exercise(
        "compact-amplification",
        truth=lambda: Expression("1 - 12*nu*s/(3 - s)", s=(0.1, 1)),
        moral="The sawtooth has G = 1 - 6ν, so the higher order costs a shorter step.",
        hint="On a wave, every second difference is a multiplication by -4s, that of d included.",
        mistakes=[
            Mistake(
                "no-average",
                lambda: Expression("1 - 4*nu*s"),
                "That is explicit Euler. The average on the left multiplies a wave by a number "
                "that depends on s.",
            ),
            Mistake(
                "average-sign",
                lambda: Expression("1 - 4*nu*s/(1 + s/3)"),
                "Check the sign in the factor of the average. It must make the sawtooth smaller: "
                "(-1 + 10 - 1) / 12.",
            ),
            Mistake(
                "new-level-only",
                lambda: Expression("(1 - 4*nu*s)/(1 - s/3)"),
                "You average the new level alone. The average acts on the change d, and so on "
                "G - 1.",
            ),
        ],
    ),
    Exercise(
        "best-split-step",
        # 1 + z + a (1 - a) z² is then the Chebyshev polynomial T₂(1 + z/4), bounded by 1 to z = -8.
        truth=lambda: {"a": Measured(0.146, within=0.005), "limit": Measured(2, within=0.1)},
        secret=True,
        moral="The same two explicit steps go twice as far.",
        hint="The limit is the ν up to which no wave grows, long, short or in between.",
        mistakes=[
            Mistake(
                "equal-parts",
                lambda: {"a": 0.5, "limit": 1},
                "Those are the equal parts that you started from. Change a, and measure again.",
            ),
            Mistake(
                "stopped-early",
                lambda: {"a": 0.25, "limit": 4 / 3},
                "That split is stable up to your limit, but another goes further. G may be as low "
                "as -1.",
            ),
            Mistake(
                "went-too-far",
                lambda: {"a": 0.14, "limit": 0.84},
                "That is the limit of that split, and it is worse than that of equal parts. Which "
                "wave is the first to grow?",
            ),
            Mistake(
                "longer-part",
                lambda: {"a": 0.854, "limit": 2},
                "The two parts may be taken in either order. Give the share of the shorter one.",
            ),
        ],
    ),
]
