"""Checks for lesson 05, The diffusion equation."""

from functools import partial
from typing import Any

import numpy as np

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
from fdcourse.exercises.lessons._theta_step import sloped_rows
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 5


def _half_life(k: float = np.pi / 0.4, power: int = 2, log: float = np.log(2)) -> float:
    return log / (1e-4 * k**power)


def _heat(left: float = 1, right: float = 1, sigma: float = 0.5) -> float:
    """Three units at the start, and what 0.4 units of time bring in through each end."""
    return 3 + 0.4 * sigma * (2 * left + 1 * right)


def _change(
    u: Any,
    nu: float,
    dx: float,
    g_0: float,
    g_N: float,
    left: float = 1,
    right: float = 1,
    end_cell: float = 0.5,
) -> Any:
    """What flows into each cell over its width. `left` and `right` scale the end slopes."""
    rises = np.r_[left * g_0 * dx, np.diff(u), right * g_N * dx]
    return nu * np.diff(rises) / np.r_[end_cell, np.ones(len(u) - 2), end_cell]


def _ring(u0: Any, sigma: float, length: float, N: int, extra: int = 0, twice: bool = False) -> Any:
    """σ u_xx on a ring of N + extra nodes, the last of which may repeat the first."""
    x = np.linspace(0, length, N + extra, endpoint=twice)
    D2 = fd.derivative_matrix(x, 2, periodic=True)
    return sigma * (D2 @ u0(x))


def _ring_repeated(u0: Any, sigma: float, length: float, N: int) -> Any:
    """The nodes of linspace(0, length, N), with the spacing still taken as length / N."""
    return _ring(u0, sigma, length, N, twice=True) * (N / (N - 1)) ** 2


def _ring_cut(u0: Any, sigma: float, length: float, N: int) -> Any:
    return sigma * np.diff(np.pad(u0(np.arange(N) * length / N), 1), 2) * (N / length) ** 2


def _ghosts(
    u: Any, dx: float, sigma: float, Q: float, left: int = 1, right: int = 1, span: int = 2
) -> Any:
    """Each ghost is warmer than the node `span` places inside it, so that heat flows in."""
    rise = span * dx * Q / sigma
    return np.r_[u[span - 1] + left * rise, u, u[-span] + right * rise]


_SLOPES = [
    {"u": np.array([1.0, 3, 2]), "nu": 0.25, "dx": 0.5, "g_0": 1.0, "g_N": 3.0},
    {"u": np.array([2.0, 0, 1, 5, 4]), "nu": 0.1, "dx": 0.25, "g_0": -2.0, "g_N": 0.0},
    {"u": np.cos(np.arange(9.0)), "nu": 0.7, "dx": 0.3, "g_0": 0.0, "g_N": -1.5},
]
_RINGS = [
    {"u0": Formula(text, u0), "sigma": sigma, "length": length, "N": N}
    for text, u0, sigma, length, N in (
        ("cos(πx)", lambda x: np.cos(np.pi * x), 1.0, 2.0, 4),
        ("1 + sin(2πx)", lambda x: 1 + np.sin(2 * np.pi * x), 0.5, 1.0, 6),
        ("exp(sin(x + 1))", lambda x: np.exp(np.sin(x + 1)), 3.0, 2 * np.pi, 11),
    )
]
_HEATED = [
    {"u": np.array([5.0, 4, 6]), "dx": 0.5, "sigma": 1.0, "Q": 1.0},
    {"u": np.array([1.0, 2, 4, 3, 0]), "dx": 0.25, "sigma": 2.0, "Q": 6.0},
    {"u": np.sin(np.arange(8.0)), "dx": 0.1, "sigma": 0.3, "Q": -2.0},
]
_OUTWARD = "The data is du/dx at both ends, not the outward derivative."
_ONE_SIDED = (
    "Your ghost comes from a one-sided difference across one interval. That is first order, and "
    "it spoils the whole solution. Centre the difference on the end node, across 2Δx."
)
_REPEATED = (
    "Your last node is at x = length, which on a ring is the same point as x = 0. That point is "
    "then its own neighbour. Keep only x_0 to x_{N-1}."
)


def _half_life_working(w: Working) -> float:
    waves = {"half a wave": 1 / 2, "a whole wave": 1, "three quarters of a wave": 3 / 4}
    k = (
        2
        * w.factor("π", np.pi)
        * w.choice("the slowest mode", 1 / 4, waves)
        / w.datum("the length", 0.2)
    )
    rate = w.step("the decay rate", w.datum("σ", 1e-4) * w.power("k", w.step("k", k), 2))
    return w.choice(
        "ln 2", np.log(2), {"log₁₀ 2": np.log10(2), "1/2": 0.5, "2": 2, "1": 1}
    ) / w.factor("the decay rate", rate)


def _heat_working(w: Working) -> float:
    slopes = w.term("the left end's share", 2) + w.term("the right end's share", 1)
    rate = w.step("the rate of gain", w.factor("σ", 0.5) * slopes)
    gain = w.step("the gain", w.factor("the time", 0.4) * rate)
    return w.term("the starting heat", 3) + w.term("the gain", gain)


def _ghost_rows(v: Array, u: Array, dx: float, sigma: float, Q: float) -> Equations:
    return {
        "the condition on the centred slope at the left end": (
            (v[2] - v[0]) / (2 * dx),
            -Q / sigma,
        ),
        "the condition on the centred slope at the right end": (
            (v[-1] - v[-3]) / (2 * dx),
            Q / sigma,
        ),
        "the rule that u lies unchanged between the ghosts": (v[1:-1], u),
    }


_N = 10


def _cooling_end(slip: str = "") -> Expression:
    slope = "kappa*(u_1 - a)" if slip == "neighbour-in-slope" else "kappa*(u_0 - a)"
    reach = {"outward-slope": "-2*dx", "one-dx": "dx"}.get(slip, "2*dx")
    old = "u_0 + " if slip == "new-value" else ""
    return Expression(f"{old}2*nu*u_1 - 2*nu*u_0 - nu*({reach})*{slope}")


def _rate(length: float) -> float:
    """The grid's rate for the cosine that is flat at one end of this length and 0 at the other."""
    return float(4 * _N**2 * np.sin(np.pi / (4 * length * _N)) ** 2)


def _copied_ghost() -> dict[str, Any]:
    return {
        "rate": Measured(_rate(1 + 1 / (2 * _N)), within=0.002),
        "order": Measured(1, within=0.15),
        "end": Measured(-0.5, within=0.06),
    }


EXERCISES = [
    Exercise(
        "slowest-mode-half-life",
        truth=_half_life,
        tolerance=5e-3,
        working=_half_life_working,
        moral="With ice at both ends it would take a quarter as long.",
        mistakes=[
            Mistake(
                "both-ends-held",
                partial(_half_life, k=np.pi / 0.2),
                "That is the mode for ice at both ends, half a wave. Between an insulated end "
                "and a held one only a quarter of a wave has to fit.",
            ),
            Mistake(
                "unit-length",
                partial(_half_life, k=np.pi / 2),
                "You used k for a rod of length 1. A shorter rod has a larger wavenumber.",
            ),
            Mistake(
                "k-not-squared", partial(_half_life, power=1), "The decay rate is σk², not σk."
            ),
            Mistake(
                "factor-e",
                partial(_half_life, log=1),
                "In that time the mode falls by a factor e. Halving takes ln 2 times as long.",
            ),
        ],
    ),
    Exercise(
        "heat-through-the-ends",
        truth=_heat,
        tolerance=1e-3,
        working=_heat_working,
        moral="The slopes have opposite signs, yet both let heat in.",
        mistakes=[
            Mistake(
                "outward-at-left",
                partial(_heat, left=-1),
                "You have heat leaving on the left. A negative du/dx there means that u falls "
                "into the rod, and heat flows downhill.",
            ),
            Mistake(
                "leaving-on-the-right",
                partial(_heat, right=-1),
                "You have heat leaving on the right. A positive du/dx there sends heat into the "
                "rod.",
            ),
            Mistake(
                "flux-uphill",
                partial(_heat, left=-1, right=-1),
                "You have heat leaving at both ends. The flux is minus σ times the slope.",
            ),
            Mistake("no-sigma", partial(_heat, sigma=1), "A slope becomes a flux only with σ."),
        ],
    ),
    Exercise(
        "change-with-two-slopes",
        truth=_change,
        cases=_SLOPES,
        equations=sloped_rows,
        integers=True,
        moral="Its trapezoid sum is σΔt(g_N - g_0): just the heat that the ends let in.",
        mistakes=[
            Mistake("first-order-ends", partial(_change, end_cell=1), _ONE_SIDED),
            Mistake(
                "outward-at-left",
                partial(_change, left=-1),
                f"g_0 has the wrong sign. {_OUTWARD} A positive slope on the left cools the rod.",
            ),
            Mistake(
                "left-sign-at-right",
                partial(_change, right=-1),
                "g_N has the wrong sign. The right ghost lies after its end, not before it, so a "
                "positive slope makes it the warmer of the pair.",
            ),
            Mistake(
                "both-signs",
                partial(_change, left=-1, right=-1),
                "Both slopes have the wrong sign. In a difference for du/dx the value with the "
                "larger x comes first.",
            ),
            Mistake(
                "new-values",
                lambda u, *rest: u + _change(u, *rest),
                "These are the new values. Return only the changes.",
            ),
            Mistake(
                "half-the-data",
                partial(_change, left=0.5, right=0.5),
                "The slopes count for half of what they should. A ghost and its mirror node are "
                "2Δx apart.",
            ),
            Mistake(
                "data-without-dx",
                lambda u, nu, dx, g_0, g_N: _change(u, nu, 1, g_0, g_N),
                "Δx is missing. A slope must be multiplied by a distance to give a temperature.",
            ),
            Mistake(
                "no-data",
                partial(_change, left=0, right=0),
                "These are insulated ends. The slopes g_0 and g_N have not been used.",
            ),
        ],
    ),
    Exercise(
        "warming-rate-on-a-ring",
        truth=_ring,
        cases=_RINGS,
        moral="The rates add up to zero, as they must on a ring that keeps its heat.",
        mistakes=[
            Mistake("duplicated-node", partial(_ring, extra=1, twice=True), _REPEATED),
            Mistake(
                "duplicated-node-among-N",
                _ring_repeated,
                f"{_REPEATED} np.linspace includes the end unless it is told not to.",
            ),
            Mistake(
                "duplicated-node-wider-spacing",
                partial(_ring, twice=True),
                f"{_REPEATED} The spacing is then length / N.",
            ),
            Mistake(
                "no-dx-squared",
                lambda u0, sigma, length, N: _ring(u0, sigma, length, N) * (length / N) ** 2,
                "The factor 1/Δx² is missing. In L it hides inside ν, but there is no ν here.",
            ),
            Mistake(
                "no-corners",
                _ring_cut,
                "The ring is still cut open: the first and last nodes are not yet neighbours.",
            ),
        ],
    ),
    Exercise(
        "ghosts-of-heated-ends",
        truth=_ghosts,
        planted=partial(_ghosts, left=-1),
        cases=_HEATED,
        equations=_ghost_rows,
        moral="The same inflow at both ends means slopes of opposite sign.",
        mistakes=[
            Mistake(
                "both-ends-cool",
                partial(_ghosts, left=-1, right=-1),
                "Both ends now lose heat. Heat flows downhill, so it enters from a warmer ghost.",
            ),
            Mistake(
                "right-end-cools",
                partial(_ghosts, right=-1),
                "The left end is fixed, but now the right end loses heat. The two ends need "
                "slopes of opposite sign.",
            ),
            Mistake("first-order-ends", partial(_ghosts, span=1), _ONE_SIDED),
        ],
    ),
    Exercise(
        "change-at-a-cooling-end",
        truth=_cooling_end,
        moral="With κ = 0 this is the insulated row, and a large κ pulls u_0 towards the air.",
        mistakes=slips(
            _cooling_end,
            {
                "outward-slope": "Your end gains heat when it is warmer than the air. Where u "
                "rises with x, the ghost on the left lies below u_1.",
                "one-dx": "Your end loses only half the heat. The ghost and u_1 are 2Δx apart.",
                "neighbour-in-slope": "The heat loss depends on the temperature of the end "
                "itself, and yours takes that of node 1.",
                "new-value": "That is the new value of node 0. Give only its change.",
            },
        ),
    ),
    Exercise(
        "copied-ghost",
        truth=_copied_ghost,
        secret=True,
        moral="A first-order row can be a second-order row for a slightly different rod.",
        hint="Change only row 0 of L / ν, and divide the eigenvalues by -Δx² to get rates. "
        "Then ask how long a rod with that rate would be, if its iced end stays at x = 1.",
        mistakes=[
            Mistake(
                "mirrored-ghost",
                lambda: {"rate": _rate(1)},
                "That is the rate with the lesson's ghost, u_{-1} = u_1. Work out row 0 afresh.",
            ),
            Mistake(
                "one-sided-row",
                lambda: {"rate": _rate(1 - 1 / (2 * _N))},
                "That is the rate with one unknown too few, as when u_0 = u_1. Here node 0 takes "
                "an ordinary step, and it is the ghost that copies it.",
            ),
            Mistake(
                "ice-node-kept",
                lambda: {"rate": _rate(1 + 3 / (2 * _N))},
                "Your rod has one unknown too many. Node N is in ice, so it is not an unknown.",
            ),
        ],
    ),
]
