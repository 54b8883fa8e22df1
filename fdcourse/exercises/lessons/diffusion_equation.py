"""Checks for lesson 05, The diffusion equation."""

from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.cases import Draw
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


def _half_life(k: float = np.pi / 0.4, log: float = np.log(2)) -> float:
    return log / (1e-4 * k**2)


def _heat(left: float = 1, right: float = 1) -> float:
    """Three units at the start, and what 0.4 units of time bring in through each end."""
    return 3 + 0.4 * 0.5 * (2 * left + 1 * right)


def _change(
    u: Any, nu: float, dx: float, g_0: float, g_N: float, left: int = 1, end_cell: float = 0.5
) -> Any:
    """What flows into each cell over its width. `left` multiplies the slope at the left end."""
    rises = np.r_[left * g_0 * dx, np.diff(u), g_N * dx]
    return nu * np.diff(rises) / np.r_[end_cell, np.ones(len(u) - 2), end_cell]


def _ghosts_left_out(u: Any, nu: float, dx: float, g_0: float, g_N: float) -> Any:
    return nu * np.diff(np.r_[-2 * dx * g_0, u, 2 * dx * g_N], 2)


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


def _drawn_ring(d: Draw) -> dict[str, Any]:
    k = d.real(1, 5)
    u0 = d.formula(f"x: exp(sin({k} * x + {{}}))")
    return {"u0": u0, "sigma": d.real(0.2, 3), "length": 2 * np.pi / k, "N": d.N}


_COSINE = Formula("cos(πx)", lambda x: np.cos(np.pi * x))
_HEATED = [
    {"u": np.array([5.0, 4, 6]), "dx": 0.5, "sigma": 1.0, "Q": 1.0},
    {"u": np.array([1.0, 2, 4, 3, 0]), "dx": 0.25, "sigma": 2.0, "Q": 6.0},
    {"u": np.sin(np.arange(8.0)), "dx": 0.1, "sigma": 0.3, "Q": -2.0},
]
_REPEATED = (
    "Your last node is at x = length, which on a ring is the same point as x = 0. Use only the N "
    "nodes 0, Δx, …, length - Δx, with Δx = length/N."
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
    slopes = w.term("the left end's flux", 2) + w.term("the right end's flux", 1)
    rate = w.step("the rate of gain", w.factor("σ", 0.5) * slopes)
    gain = w.step("the gain", w.factor("the time", 0.4) * rate)
    return w.term("the starting heat", 3) + w.term("the gain", gain)


def _ghost_rows(v: Array, u: Array, dx: float, sigma: float, Q: float) -> Equations:
    return {
        "the left boundary condition": ((v[2] - v[0]) / (2 * dx), -Q / sigma),
        "the right boundary condition": ((v[-1] - v[-3]) / (2 * dx), Q / sigma),
        "the rule that u is unchanged between the ghost values": (v[1:-1], u),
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
        moral="With ice at both ends, the temperature would halve four times as fast.",
        mistakes=[
            Mistake(
                "both-ends-held",
                partial(_half_life, k=np.pi / 0.2),
                "This is the time for ice at both ends, where the mode is half a wave. With one "
                "insulated end, the slowest mode is a quarter of a wave.",
            ),
            Mistake(
                "factor-e",
                partial(_half_life, log=1),
                "In this time the temperature falls by a factor e. To halve takes ln 2 times as "
                "long.",
            ),
        ],
    ),
    Exercise(
        "heat-through-the-ends",
        truth=_heat,
        tolerance=1e-3,
        working=_heat_working,
        moral="The two slopes have opposite signs, and heat enters at both ends.",
        mistakes=[
            Mistake(
                "outward-at-left",
                partial(_heat, left=-1),
                "In your answer heat leaves at the left end. There u_x = -2, so the flux q = "
                "-σu_x is positive and points into the rod.",
            ),
            Mistake(
                "flux-uphill",
                partial(_heat, left=-1, right=-1),
                "In your answer heat leaves at both ends. The flux is q = -σu_x, with a minus "
                "sign.",
            ),
        ],
    ),
    Exercise(
        "change-with-two-slopes",
        truth=_change,
        cases=[{"u": np.array([1.0, 3, 2]), "nu": 0.25, "dx": 0.5, "g_0": 1.0, "g_N": 3.0}],
        vary=lambda d: {
            "u": d.array(d.N + 1),
            "nu": d.real(0.1, 0.5),
            "dx": d.real(0.05, 0.4),
            "g_0": d.signed(0.5, 3),
            "g_N": d.signed(0.5, 3),
        },
        equations=sloped_rows,
        moral="These changes add σΔt(g_N - g_0) to the total heat: the heat that enters the ends.",
        mistakes=[
            Mistake(
                "first-order-ends",
                partial(_change, end_cell=1),
                "Both end changes are half of what they should be. Either a factor 2 is missing "
                "there, or your ghost values come from one-sided slopes, not from centred slopes "
                "across 2Δx.",
            ),
            Mistake(
                "outward-at-left",
                partial(_change, left=-1),
                "The term with g_0 has the wrong sign. The slope g_0 is du/dx, not the outward "
                "derivative, so u_{-1} = u_1 - 2Δx g_0.",
            ),
            Mistake(
                "neighbour-once",
                _ghosts_left_out,
                "Your end rows use the neighbouring node only once. The ghost value contains that "
                "node too, so its weight is 2ν.",
            ),
        ],
    ),
    Exercise(
        "warming-rate-on-a-ring",
        truth=_ring,
        cases=[{"u0": _COSINE, "sigma": 1.0, "length": 2.0, "N": 4}],
        vary=_drawn_ring,
        moral="The rates add up to zero, because the total heat of a ring does not change.",
        mistakes=[
            Mistake("duplicated-node", partial(_ring, extra=1, twice=True), _REPEATED),
            Mistake("duplicated-node-among-N", _ring_repeated, _REPEATED),
            Mistake("duplicated-node-wider-spacing", partial(_ring, twice=True), _REPEATED),
            Mistake(
                "no-corners",
                _ring_cut,
                "The first and last nodes each lack one neighbour. On a ring, these two nodes are "
                "neighbours of each other.",
            ),
        ],
    ),
    Exercise(
        "ghosts-of-heated-ends",
        truth=_ghosts,
        planted=partial(_ghosts, left=-1),
        cases=_HEATED,
        vary=lambda d: {
            "u": d.array(d.N + 1),
            "dx": d.real(0.05, 0.4),
            "sigma": d.real(0.2, 3),
            "Q": d.real(0.5, 6),
        },
        equations=_ghost_rows,
        moral="When heat enters at both ends, the two slopes have opposite signs.",
        mistakes=[
            Mistake(
                "both-ends-cool",
                partial(_ghosts, left=-1, right=-1),
                "Heat now leaves at both ends. The flux is q = -σu_x, and heat enters if q is "
                "positive at the left end and negative at the right end.",
            ),
            Mistake(
                "right-end-cools",
                partial(_ghosts, right=-1),
                "Heat now enters at the left end, but leaves at the right end. The two ends need "
                "slopes of opposite sign.",
            ),
            Mistake(
                "first-order-ends",
                partial(_ghosts, span=1),
                "Your ghost values come from one-sided slopes. Use the centred slope, across 2Δx.",
            ),
        ],
    ),
    Exercise(
        "change-at-a-cooling-end",
        truth=_cooling_end,
        moral="With κ = 0 this is the row of an insulated end.",
        hint="Put the slope κ(u_0 - a) into u_{-1} = u_1 - 2Δx g_0, in place of g_0.",
        mistakes=slips(
            _cooling_end,
            {
                "outward-slope": "The term with κ has the wrong sign, so your end gains heat when "
                "it is warmer than the air. The ghost value is u_1 - 2Δx u_x.",
                "one-dx": "The term with κ is half of what it should be. The ghost node and node "
                "1 are 2Δx apart.",
                "neighbour-in-slope": "Your slope is κ(u_1 - a). The condition applies at node 0, "
                "so the slope is κ(u_0 - a).",
                "new-value": "This is the new value of u_0. Give only its change.",
            },
        ),
    ),
    Exercise(
        "copied-ghost",
        truth=_copied_ghost,
        secret=True,
        moral="With u_{-1} = u_0, the slope is zero halfway between the ghost node and node 0.",
        hint={
            "rate": "Change only row 0 of L/ν. Divide the eigenvalue nearest to zero by -Δx².",
            "order": "Subtract the true rate (π/2)² from the rates on two grids, and compare.",
            "end": "Find the length ℓ for which (π/(2ℓ))² is your rate. The ice stays at x = 1.",
        },
        mistakes=[
            Mistake(
                "mirrored-ghost",
                lambda: {"rate": _rate(1)},
                "This is the rate for the lesson's ghost value, u_{-1} = u_1. Use u_{-1} = u_0.",
            ),
            Mistake(
                "true-rate",
                lambda: {"rate": np.pi**2 / 4},
                "This is the true rate of the rod. Give the rate that the matrix has for N = 10.",
            ),
            Mistake(
                "one-sided-row",
                lambda: {"rate": _rate(1 - 1 / (2 * _N))},
                "Your matrix has one unknown too few. The unknowns are the nodes 0 to N - 1.",
            ),
            Mistake(
                "ice-node-kept",
                lambda: {"rate": _rate(1 + 3 / (2 * _N))},
                "Your matrix has one unknown too many. Node N is in ice, so it is not an unknown.",
            ),
            Mistake(
                "order-two",
                lambda: {"order": 2},
                "Either this is the ratio of two errors, without its logarithm, or it is the "
                "order for the lesson's ghost value u_{-1} = u_1.",
            ),
            Mistake(
                "end-at-zero",
                lambda: {"end": 0},
                "Either you gave x and not x/Δx, or you left the insulated end at node 0.",
            ),
        ],
    ),
]
