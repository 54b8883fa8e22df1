"""Checks for lesson 15, Waves."""

import math
from functools import partial
from typing import Any

import numpy as np

from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.working import Working
from fdlib._support.checks import Array

LESSON = 15

_GUITAR = 0.65 * 44100 / 143  # the string's length, over the distance that a wave covers in a step
_ROPE = {"u": np.array([0.0, 4, 2]), "v": np.array([0.0, 2, 6]), "f": -8.0, "c": 1.0}
_LEVELS = {"old": np.array([0.0, 4, 8, 0]), "now": np.array([0.0, 8, 4, 0])}
_RELEASES = [
    {"u": np.array(u, float), "C": C, "steps": steps}
    for u, C, steps in [
        ([0, 4, 0, 0], 1.0, 1),
        ([0, 0, 4, 0, 0, 0], 1.0, 4),
        ([0, 2, 7, 1, 8, 3, 0], 0.6, 7),
    ]
]
_BURSTS = "4 intervals", "2.5 intervals"


def _guitar_working(w: Working) -> float:
    reach = w.step("the least Δx", w.datum("c", 143) / w.datum("the sample rate", 44100))
    C = w.choice("C = 1", 1, {"C = 1/2": 0.5, "C = 2": 2})
    return w.count("the count", np.floor(C * w.datum("the length", 0.65) / reach))


def _string(d: Draw) -> Array:
    return np.pad(d.array(d.N - 1), 1)


def _drawn_rope(d: Draw) -> dict[str, Any]:
    u, v = np.pad(d.array(2, d.N), [(0, 0), (1, 0)])
    rope = {"u": u, "v": v, "f": d.signed(2, 10), "c": d.real(1.2, 3)}
    return rope | {"dx": d.real(0.4, 0.9), "dt": d.real(0.05, 0.13)}


def _drawn_friction(d: Draw) -> dict[str, Any]:
    levels = {"old": _string(d), "now": _string(d)}
    return levels | {"C": d.real(0.3, 0.95), "gamma": d.real(0.5, 5), "dt": d.real(0.05, 0.4)}


def _rope(u: Array, v: Array, f: float, c: float, dx: float, dt: float, slip: str = "") -> Array:
    ghost = {"one-sided-end": u[-1], "straight-end": 2 * u[-1] - u[-2]}.get(slip, u[-2])
    acceleration = (c / dx) ** 2 * np.diff([0, *u, ghost], 2) + f
    new = u + dt * v + dt**2 * (1 if slip == "no-half" else 0.5) * acceleration
    new[0] = 0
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
    one_sided = {"backward": (0, 1, -1), "forward": (1, -1, 0)}
    friction = one_sided.get(slip, (0.5, 0, -0.5))
    a, b, d = np.array([1, -2, 1]) + gamma * dt * np.array(friction)
    a = 1 if slip == "not-divided" else a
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
    """Each sine mode oscillates as cos ωt, with the ω of the dispersion relation."""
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


def _burst_speeds(slip: str = "") -> dict[str, Any]:
    """The group speed dω/dk at C = 1/2."""
    phase = 2 * np.pi / np.array([4, 2.5])
    speed = np.cos(phase / 2) / np.sqrt(1 - np.sin(phase / 2) ** 2 / 4)
    speed = {
        "phase-speed": 4 * np.arcsin(np.sin(phase / 2) / 2) / phase,
        "intervals-per-step": speed / 2,
        "doubled": speed * 2,
    }.get(slip, speed)
    return {name: Measured(value, within=0.02) for name, value in zip(_BURSTS, speed)}


EXERCISES = [
    Exercise(
        "guitar-intervals",
        truth=lambda: math.floor(_GUITAR),
        tolerance=2.5e-4,
        working=_guitar_working,
        moral="When the time step is given, the CFL condition limits how fine the grid can be.",
        mistakes=[
            Mistake(
                "rounded-up",
                lambda: math.ceil(_GUITAR),
                "This N gives C just above 1. Either you rounded up, or you counted the nodes.",
            ),
            Mistake(
                "not-whole",
                lambda: _GUITAR,
                "N must be a whole number. Round it in the direction that keeps C ≤ 1.",
            ),
        ],
    ),
    Exercise(
        "rope-first-step",
        truth=_rope,
        cases=[_ROPE | {"dx": 1.0, "dt": 0.5}],
        vary=_drawn_rope,
        equations=_rope_rows,
        moral="In the first step, each node moves as if its acceleration were constant.",
        mistakes=slips(
            _rope,
            {
                "no-half": "Your acceleration term lacks the factor 1/2. Eliminating the ghost "
                "level gives 2u¹ on the left, so the acceleration is multiplied by Δt²/2.",
                "one-sided-end": "The tension term at your free end is half of what it should be. "
                "The ghost node equals node N − 1, so the second difference is 2(u[N-1] − u[N]).",
                "straight-end": "The tension term is missing at your free end, where `bend` "
                "gives 0. Use a ghost node that equals node N − 1.",
            },
        ),
    ),
    Exercise(
        "damped-leap",
        truth=_damped,
        cases=[_LEVELS | {"C": 0.5, "gamma": 4.0, "dt": 0.25}],
        vary=_drawn_friction,
        equations=_damped_rows,
        moral="The friction term contains the new value at only one node, so the step is explicit.",
        mistakes=slips(
            _damped,
            {
                "backward": "Your u_t is the backward difference. Use (new − old)/(2Δt).",
                "forward": "Your u_t is the forward difference. Use (new − old)/(2Δt).",
                "not-divided": "You do not divide by 1 + γΔt/2, the coefficient of the new value.",
            },
        ),
    ),
    Exercise(
        "leapfrog-three-levels",
        truth=_by_modes,
        planted=partial(_forgetful, good=3),
        cases=_RELEASES,
        vary=lambda d: {"u": _string(d), "C": d.real(0.3, 0.95), "steps": d.pick(5, 12, 20)},
        moral="Three time levels need three arrays. An assignment does not copy an array.",
        mistakes=[
            Mistake(
                "shifted-in-wrong-order",
                partial(_forgetful, good=2),
                "After the first pass of your loop, `old` and `now` have the same values. Assign "
                "`now` to `old` before you replace `now`, and keep the arrays separate.",
            ),
            Mistake(
                "one-step-more",
                lambda u, C, steps: _by_modes(u, C, steps + 1),
                "You take one step too many. The first step is already taken before the loop.",
            ),
        ],
    ),
    Exercise(
        "centred-open-end",
        truth=lambda: Expression("(2*now - (1 - C)*old + 2*C**2*(inner - now)) / (1 + C)"),
        moral="At C = 1 the new value is `inner`: the wave moves by one node, with no echo.",
        mistakes=[
            Mistake(
                "lets-waves-in",
                lambda: Expression("(2*now - (1 + C)*old + 2*C**2*(inner - now)) / (1 - C)"),
                "The u_t term of your ghost value has the wrong sign, as if u_t − c u_x = 0.",
            ),
            Mistake(
                "free-end",
                lambda: Expression("2*now - old + 2*C**2*(inner - now)"),
                "This is the step for a free end, where u_x = 0. At an open end, u_x = −u_t/c.",
            ),
            Mistake(
                "backward-in-time",
                lambda: Expression("2*now - old + 2*C**2*(inner - now) - 2*C*(now - old)"),
                "Your u_t is the backward difference. The centred one is (new − old)/(2Δt).",
            ),
        ],
    ),
    Exercise(
        "speed-of-a-burst",
        truth=_burst_speeds,
        secret=True,
        moral="A burst moves more slowly than its crests. The discussion explains why.",
        hint=dict.fromkeys(
            _BURSTS,
            "Use φ = 2π/wavelength. Follow the centre of one burst for several hundred steps, "
            "before it reaches an end. Divide its distance in intervals by C × steps.",
        ),
        mistakes=slips(
            _burst_speeds,
            {
                "phase-speed": "These are the phase speeds, at which the crests move. Run the "
                "scheme, and measure how far the centre of a burst moves.",
                "intervals-per-step": "Your speeds are in intervals per step. Divide them by the "
                "speed c, which is C intervals per step.",
                "doubled": "Your speeds are twice too large. Either you measured the distance "
                "between the two bursts, or you divided by C twice.",
            },
        ),
    ),
]
