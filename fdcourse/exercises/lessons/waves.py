"""Checks for lesson 15, Waves."""

import math
from functools import partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import library_step
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 15

_GUITAR = 0.65 * 44100 / 143  # the string's length, over the distance that a wave covers in a step
_ROPES = [
    {"u": np.array(u, float), "v": np.array(v, float), "f": f, "c": c, "dx": dx, "dt": dt}
    for u, v, f, c, dx, dt in [
        ([0, 4, 2], [0, 2, 6], -8.0, 1.0, 1.0, 0.5),
        ([0, 1, 3, -2], [0, 0, 0, 0], 0.0, 2.0, 0.5, 0.2),
        ([0, 2, 7, 1, 8, 3, 5], [0, 3, -1, 4, 2, -5, 9], -9.8, 3.0, 0.4, 0.1),
    ]
]
_DAMPED = [
    {"old": np.array(old, float), "now": np.array(now, float), "C": C, "gamma": gamma, "dt": dt}
    for old, now, C, gamma, dt in [
        ([0, 4, 8, 0], [0, 8, 4, 0], 0.5, 4.0, 0.25),
        ([0, 1, -2, 3, 0], [0, 2, 1, 5, 0], 1.0, 0.5, 0.4),
        ([0, 2, 7, 1, 8, 3, 0], [0, 3, 5, 4, 6, -2, 0], 0.8, 3.0, 0.1),
    ]
]
_RELEASES = [
    {"u": np.array(u, float), "C": C, "steps": steps}
    for u, C, steps in [
        ([0, 4, 0, 0], 1.0, 1),
        ([0, 0, 4, 0, 0, 0], 1.0, 4),
        ([0, 2, 7, 1, 8, 3, 0], 0.6, 7),
    ]
]
_BURSTS = {"4 intervals": 2 * math.pi / 4, "2.5 intervals": 2 * math.pi / 2.5}


def _guitar_working(w: Working) -> float:
    reach = w.step("the least Δx", w.datum("c", 143) / w.datum("the rate of samples", 44100))
    C = w.choice("C = 1", 1, {"C = 1/2": 0.5, "C = 2": 2})
    return w.count("the count", np.floor(C * w.datum("the length", 0.65) / reach))


def _library_rope(u: Array, v: Array, f: float, c: float, dx: float, dt: float) -> Array:
    """Half the acceleration times Δt² is one explicit step of diffusion, of length Δt²/2."""
    ends = fd.Dirichlet(0), fd.Neumann(0)
    return library_step(u, dx, "explicit", dt=dt**2 / 2, sigma=c**2, f=f, bc=ends) + dt * v


def _rope(u: Array, v: Array, f: float, c: float, dx: float, dt: float, slip: str = "") -> Array:
    ghost = {"one-sided-end": u[-1], "straight-end": 2 * u[-1] - u[-2]}.get(slip, u[-2])
    pull = (c / dx) ** 2 * np.diff([0, *u, ghost], 2)
    gravity = f * (2 if slip == "whole-gravity" else 1)
    new = u + dt * v + dt**2 * {"no-half": 1, "lazy": 0}.get(slip, 0.5) * (pull + gravity)
    new[0] = dt**2 / 2 * f if slip == "left-end-falls" else 0
    return new


def _rope_rows(
    new: Array, u: Array, v: Array, f: float, c: float, dx: float, dt: float
) -> Equations:
    curve = np.diff([0, *u, u[-2]], 2)

    def terms(at: slice) -> Equations:
        return {
            "the change in u": (new - u)[at],
            "the velocity term": -dt * v[at],
            "the tension term": -((c * dt / dx) ** 2) / 2 * curve[at],
            "the gravity term": np.full(len(u), -(dt**2) / 2 * f)[at],
        }

    return {
        "the condition u = 0 at the left end": (new[0], 0),
        "the equation at the inner nodes": terms(slice(1, -1)),
        "the equation at the free end": terms(slice(-1, None)),
    }


def _damped(old: Array, now: Array, C: float, gamma: float, dt: float, slip: str = "") -> Array:
    """The second difference in time, plus friction, as weights of the new, present and old."""
    friction = {
        "backward": (0, 1, -1),
        "forward": (1, -1, 0),
        "one-dt": (1, 0, -1),
        "friction-pushes": (-0.5, 0, 0.5),
    }.get(slip, (0.5, 0, -0.5))
    a, b, d = np.array([1, -2, 1]) + gamma * dt * np.array(friction)
    return np.pad(C**2 * np.diff(now, 2) - (b * now + d * old)[1:-1], 1) / a


def _damped_rows(
    new: Array, old: Array, now: Array, C: float, gamma: float, dt: float
) -> Equations:
    return {
        "the condition u = 0 at the ends": (new[[0, -1]], np.zeros(2)),
        "the equation at the inner nodes": {
            "the second difference in time": (new - 2 * now + old)[1:-1],
            "the friction term": gamma * dt / 2 * (new - old)[1:-1],
            "the tension term": -(C**2) * np.diff(now, 2),
        },
    }


def _by_modes(u: Array, C: float, steps: int) -> Array:
    """Each sine mode swings as cos ωt, with the ω of the dispersion relation."""
    N = len(u) - 1
    phases = np.pi * np.arange(1, N) / N
    modes = np.sin(np.outer(np.arange(1, N), phases))
    swing = np.cos(2 * steps * np.arcsin(C * np.sin(phases / 2)))
    return np.pad(modes @ (swing * (modes @ u[1:-1])) * 2 / N, 1)


def _forgetful(u: Array, C: float, steps: int, good: int) -> Array:
    """After so many good steps the old level equals the present one, and the string diffuses."""
    u = _by_modes(u, C, min(steps, good))
    for _ in range(steps - good):
        u = u + C**2 * np.pad(np.diff(u, 2), 1)
    return u


def _burst_speeds() -> dict[str, Any]:
    """The group speed dω/dk at C = 1/2."""
    return {
        name: Measured(math.cos(phase / 2) / math.sqrt(1 - math.sin(phase / 2) ** 2 / 4), 0.02)
        for name, phase in _BURSTS.items()
    }


EXERCISES = [
    Exercise(
        "guitar-intervals",
        truth=lambda: math.floor(_GUITAR),
        working=_guitar_working,
        moral="With the time step given, it is a grid that is too fine that blows up.",
        mistakes=[
            Mistake(
                "rounded-up",
                lambda: math.ceil(_GUITAR),
                "Work out C for that grid: it is just above 1. Count intervals, and round down.",
            ),
            Mistake(
                "limit-of-diffusion",
                lambda: math.floor(_GUITAR / 2),
                "That keeps C below 1/2. The limit 1/2 belongs to ν, in diffusion.",
            ),
        ],
    ),
    Exercise(
        "rope-first-step",
        truth=_library_rope,
        cases=_ROPES,
        equations=_rope_rows,
        moral="Every node moves as a thrown ball would, with its initial acceleration.",
        mistakes=slips(
            _rope,
            {
                "no-half": "The acceleration acts twice as strongly as it should. Eliminating "
                "the ghost level leaves 2u¹ on the left, so the first step has a factor 1/2.",
                "lazy": "This is the lazy first step, with the velocity alone. Add the effect "
                "of the acceleration.",
                "whole-gravity": "Gravity acts twice as strongly as it should. It is part of the "
                "acceleration, and shares the factor 1/2 with the tension.",
                "one-sided-end": "The free end feels half of its pull. The ghost mirrors node "
                "N - 1, not node N.",
                "straight-end": "The free end feels no tension. `bend` gives 0 there, which "
                "suits a fixed end. Use a ghost node.",
                "left-end-falls": "Gravity moves your left end too. That end is fixed at 0.",
            },
        ),
    ),
    Exercise(
        "damped-leap",
        truth=_damped,
        cases=_DAMPED,
        equations=_damped_rows,
        moral="The two roots multiply to (1 - γΔt/2) / (1 + γΔt/2), so a swinging wave fades.",
        mistakes=slips(
            _damped,
            {
                "backward": "Your u_t is the backward difference, which is first order. The "
                "centred one runs from level n - 1 to level n + 1.",
                "forward": "Your u_t is the forward difference, which is first order. The "
                "centred one runs from level n - 1 to level n + 1.",
                "one-dt": "The friction is twice too strong. Levels n - 1 and n + 1 are 2Δt apart.",
                "friction-pushes": "The friction has the wrong sign, so the note would grow "
                "louder. The term γ u_t stands on the same side as u_tt.",
            },
        ),
    ),
    Exercise(
        "leapfrog-three-levels",
        truth=_by_modes,
        planted=partial(_forgetful, good=3),
        cases=_RELEASES,
        moral="Three levels need three arrays. An assignment moves a name, and copies nothing.",
        mistakes=[
            Mistake(
                "shifted-in-wrong-order",
                partial(_forgetful, good=2),
                "Your old level is a copy of the new one, so the velocity is still lost. Move "
                "the present level into `old` before you replace it.",
            ),
            Mistake(
                "one-step-more",
                lambda u, C, steps: _by_modes(u, C, steps + 1),
                "The string swings, but for one step too many. The first step is taken before "
                "the loop.",
            ),
        ],
    ),
    Exercise(
        "centred-open-end",
        truth=lambda: Expression("(2*now - (1 - C)*old + 2*C**2*(inner - now)) / (1 + C)"),
        moral="At C = 1 the new value is `inner`: the wave moves on by one node, with no echo.",
        mistakes=[
            Mistake(
                "lets-waves-in",
                lambda: Expression("(2*now - (1 + C)*old + 2*C**2*(inner - now)) / (1 - C)"),
                "That imposes u_t - c u_x = 0, which suits the left end. Check the ghost's sign.",
            ),
            Mistake(
                "free-end",
                lambda: Expression("2*now - old + 2*C**2*(inner - now)"),
                "That is a free end. Here the slope is not zero: it is -u_t / c.",
            ),
            Mistake(
                "backward-in-time",
                lambda: Expression("2*now - old + 2*C**2*(inner - now) - 2*C*(now - old)"),
                "You took u_t from levels n - 1 and n. Centre it on level n, so that the ghost "
                "depends on the new value.",
            ),
        ],
    ),
    Exercise(
        "speed-of-a-burst",
        truth=_burst_speeds,
        secret=True,
        moral="A burst does not move with its crests. Open the discussion to see what it follows.",
        hint="Let the two bursts part fully, keep them from the ends, and follow only one.",
        mistakes=[
            Mistake(
                "phase-speed",
                lambda: {
                    name: 4 * math.asin(math.sin(p / 2) / 2) / p for name, p in _BURSTS.items()
                },
                "Those are the speeds of the crests. Run the bursts, and see where they get to.",
            ),
            Mistake(
                "intervals-per-step",
                lambda: {name: speed.value / 2 for name, speed in _burst_speeds().items()},
                "Those are intervals per step. How many does a true wave cover in a step?",
            ),
        ],
    ),
]
