"""Checks for lesson 17, the review."""

from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Formula, Measured, Mistake
from fdcourse.exercises.lessons._theta_step import Function, second_difference
from fdlib._support.checks import Array

LESSON = 17

_ADVICE = {
    "first-order": "320 is for a first-order error. At fixed ν, the error of explicit Euler is "
    "proportional to Δx².",
    "linear-limit": "1,200 steps make Δt proportional to Δx. At fixed ν, Δt is proportional to "
    "Δx².",
    "one-step": "These are the values after one step. Reaching t = 1 takes two steps.",
    "no-half": "Your weights approximate u″/2. The Taylor term in u″ is (ph)² u″/2, with a 2 in "
    "the denominator.",
    "base-two": "log₂(e₁/e₂) is the order only if h is halved. Here h is divided by 3.",
    "sign": "A wrong sign would give an error that does not tend to zero. These errors fall "
    "steadily.",
    "round-off": "Round-off error grows as h decreases. It is also far smaller than these errors.",
    "slope-sign": "Your values belong to the slope +7. The left ghost value is u₁ - 2h u′(0), "
    "with u′(0) = -7.",
    "two-point": "Your values satisfy (u₁ - u₀)/h = -7. The question asks for a ghost node and a "
    "centred difference.",
    "two-values": "π/2 makes sin 2ω zero. With u′(0) = 0 the solution is a cosine, so the "
    "condition at t = 2 contains cos 2ω.",
    "implicit": "These values come from implicit Euler. Crank-Nicolson has G = (1 - 2νs)/(1 + "
    "2νs).",
    "full-nu": "These values are for ν = 2. Crank-Nicolson's G contains 2νs, and not 4νs.",
    "cooler": "The slope 16 would balance a cooler. In the diffusion equation, a positive f adds "
    "heat.",
    "total": "Your rate is twice too large. Either you did not divide dH/dt by the length, or the "
    "flux at the left end has the wrong sign.",
    "no-loss": "This is the limit without the term -a u. That term subtracts a Δt from G.",
    "sign-change": "At this time step the sawtooth has G = 0. The scheme is stable until G = -1.",
    "swapped": "Your result gives the weight θ to the old level. θ is the weight of the new level.",
    "copied-ghost": "Your ghost value equals u₀, which is first order. The centred difference "
    "makes it equal to u₁.",
    "no-ghost": "Your ghost value is zero, so heat leaves through the left end. At an insulated "
    "end it equals u₁.",
    "wider-spacing": "Your nodes still include both x = 0 and x = 1, which are the same point. "
    "The spacing 1/N was right.",
    "two-starts": "These counts are for two Rannacher steps. Use rannacher=1.",
}


def _wrong(name: str, model: Any) -> Mistake:
    """The mistake of this name. Its model is a function, or simply the wrong value."""
    return Mistake(name, model if callable(model) else lambda: model, _ADVICE[name])


def _ring_step(scheme: str, nu: float = 1) -> Array:
    ring = fd.Diffusion(np.array([9.0, 1, 5, 1]), bc=fd.Periodic())
    return np.array(ring.solve(4, scheme, nu=nu, steps=1).u[-1])


def _rod(u: Array, nu: float, theta: float, g: float, row: tuple[int, int] = (-2, 2)) -> Array:
    """One step of the θ-method, in which row 0 of L / ν starts with `row`."""
    L = nu * second_difference(len(u))
    L[0, :2], L[-1] = nu * np.array(row), 0
    rhs = np.append((u + (1 - theta) * L @ u)[:-1], g)
    return np.linalg.solve(np.eye(len(u)) - theta * L, rhs)


def _rod_rows(new: Array, u: Array, nu: float, theta: float, g: float) -> Equations:
    mean = theta * new + (1 - theta) * u
    return {
        "the equation at the insulated end": (new[0] - u[0], 2 * nu * (mean[1] - mean[0])),
        "the equation at the inner nodes": ((new - u)[1:-1], nu * np.diff(mean, 2)),
        "the condition u = g at the right end": (new[-1], g),
    }


def _ring_run(u0: Function, N: int, dt: float, *, short: int = 0, wide: int = 0) -> Array:
    """An implicit step, wave by wave. The start has N - short intervals, and ν has N - wide."""
    G = fd.amplification("implicit", dt * (N - wide) ** 2, 2 * np.pi * np.arange(N) / N)
    return np.fft.ifft(G * np.fft.fft(u0(np.arange(N) / (N - short)))).real


@cache
def _fewest_steps(theta: float, rannacher: int, N: int) -> int:
    """The fewest steps that take the quenched plate to t = 0.1 with an error below 0.005."""
    k = np.pi * np.arange(1, N, 2)
    modes, heights = np.sin(np.outer(fd.grid(N), k)), 2 / N / np.tan(k / (2 * N))
    exact = modes @ (4 / k * np.exp(-0.1 * k**2))

    def error(steps: int) -> float:
        z = -0.4 / steps * (N * np.sin(k / (2 * N))) ** 2
        G = (1 + (1 - theta) * z) / (1 - theta * z)
        left = G ** (steps - rannacher) / (1 - z / 2) ** (2 * rannacher)
        return float(np.abs(modes @ (heights * left) - exact).max())

    return next(steps for steps in count(max(1, rannacher)) if error(steps) < 0.005)


def _on_both_grids(theta: float, rannacher: int = 0) -> list[int]:
    return [_fewest_steps(theta, rannacher, N) for N in (40, 160)]


EXERCISES = [
    Exercise(
        "review-finer-grid",
        truth=lambda: {"N": 80, "steps": 4800},
        moral="An error 16 times smaller costs 64 times the work.",
        hint={"N": "The error is proportional to Δx².", "steps": "Find Δt from ν = 1/2."},
        mistakes=[_wrong("first-order", {"N": 320}), _wrong("linear-limit", {"steps": 1200})],
    ),
    Exercise(
        "review-three-marches",
        truth=lambda: [100 * ((1 - 3 * (1 - w)) / (1 + 3 * w)) ** 2 for w in (0, 1, 0.5)],
        moral="A positive result after two steps can hide a negative G.",
        mistakes=[_wrong("one-step", [-200, 25, -20])],
    ),
    Exercise(
        "review-uneven-stencil",
        truth=lambda: {"weights": [1 / 2, -2 / 3, 1 / 6], "c": -2 / 3},
        tolerance=3e-3,
        moral="Without symmetry, three points give u″ only to first order.",
        hint={"weights": "Demand m₀ = 0, m₁ = 0 and m₂ = 1.", "c": "Compute the moment m₃."},
        mistakes=[_wrong("no-half", {"weights": [1 / 4, -1 / 3, 1 / 12]})],
    ),
    Exercise(
        "review-lost-order",
        truth=lambda: {"order": Measured(1, within=0.05), "fault": "b"},
        moral="One first-order boundary condition makes the whole solution first order.",
        hint={"order": "Divide log(e₁/e₂) by log(h₁/h₂).", "fault": 'Give "a", "b" or "c".'},
        mistakes=[
            _wrong("base-two", {"order": np.log2(3)}),
            _wrong("sign", {"fault": "a"}),
            _wrong("round-off", {"fault": "c"}),
        ],
    ),
    Exercise(
        "review-ghost-by-hand",
        truth=lambda: np.linalg.solve([[-3, 2], [1, -3]], [-7, 0]),
        moral="The ghost node lets the differential equation apply at the end node too.",
        mistakes=[_wrong("slope-sign", [-3, -1]), _wrong("two-point", [5.25, 1.75])],
    ),
    Exercise(
        "review-resonance",
        truth=lambda: np.pi / 4,
        tolerance=3e-3,
        moral="The resonant frequencies depend on the kind of condition at each end.",
        mistakes=[_wrong("two-values", np.pi / 2)],
    ),
    Exercise(
        "review-step-by-modes",
        truth=partial(_ring_step, "crank-nicolson"),
        tolerance=1e-3,
        moral="The step is stable, but the sawtooth has changed sign.",
        mistakes=[
            _wrong("implicit", partial(_ring_step, "implicit")),
            _wrong("full-nu", partial(_ring_step, "crank-nicolson", 2)),
        ],
    ),
    Exercise(
        "review-heat-balance",
        truth=lambda: {"slope": -8, "rate": 2},
        moral="With two Neumann ends, a steady state exists only if the heat is in balance.",
        hint={"slope": "Set dH/dt to zero.", "rate": "The mean temperature is H over the length."},
        mistakes=[_wrong("cooler", {"slope": 16}), _wrong("total", {"rate": 4})],
    ),
    Exercise(
        "review-limit-with-loss",
        truth=lambda: Expression("2/(4*sigma/dx**2 + a)"),
        moral="A term that makes the exact solution decay faster can lower the stability limit.",
        mistakes=[
            _wrong("no-loss", Expression("dx**2/(2*sigma)")),
            _wrong("sign-change", Expression("1/(4*sigma/dx**2 + a)")),
        ],
    ),
    Exercise(
        "review-theta-step",
        truth=_rod,
        cases=[
            {"u": np.array([8.0, 0, 4]), "nu": 1.0, "theta": 0.75, "g": 2.0},
            {"u": np.array([1.0, 5, 2, 3]), "nu": 0.25, "theta": 0.0, "g": -1.0},
        ],
        vary=lambda d: {
            "u": d.array(d.N + 1),
            "nu": d.real(0.2, 5),
            "theta": d.pick(0.5, 1.0, 0.6),
            "g": d.signed(0.5, 3),
        },
        equations=_rod_rows,
        forbid=("fdlib",),
        moral="One function now contains all three schemes of the core course.",
        mistakes=[
            _wrong("swapped", lambda u, nu, theta, g: _rod(u, nu, 1 - theta, g)),
            _wrong("copied-ghost", partial(_rod, row=(-1, 1))),
            _wrong("no-ghost", partial(_rod, row=(-2, 1))),
        ],
    ),
    Exercise(
        "review-ring-nodes",
        truth=_ring_run,
        planted=partial(_ring_run, short=1),
        cases=[{"u0": Formula("cos(2πx)", lambda x: np.cos(2 * np.pi * x)), "N": 4, "dt": 1 / 32}],
        vary=lambda d: {
            "u0": d.formula("x: {} * x * (1 - x) * (x + {})"),
            "N": d.N,
            "dt": d.real(0.001, 0.05),
        },
        moral="A ring of N intervals has N distinct nodes, and x = 1 is not one of them.",
        mistakes=[_wrong("wider-spacing", partial(_ring_run, short=1, wide=1))],
    ),
    Exercise(
        "review-fewest-steps",
        truth=lambda: {
            "implicit": Measured(_on_both_grids(1), within=0.5),
            "plain": Measured(_on_both_grids(0.5), within=0.5),
            "Rannacher": Measured(_on_both_grids(0.5, 1), within=0.5),
        },
        secret=True,
        moral="The order of a scheme does not alone decide how many steps it needs.",
        hint={
            "implicit": "Use Δt = 0.1 / steps, and measure the error only at t = 0.1.",
            "plain": "Take the largest error over all the nodes, and not only the middle node.",
            "Rannacher": "The Rannacher step counts as one of the steps.",
        },
        mistakes=[_wrong("two-starts", lambda: {"Rannacher": _on_both_grids(0.5, 2)})],
    ),
]
