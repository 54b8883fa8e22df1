"""What can be learnt about a step of u_t = u_xx on a ring by calling it, with no formula to read.

Every function here makes a bounded number of calls.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fdlib as fd
from fdlib._support.checks import Array

Step = Callable[[Array, float], Array]
REFINEMENTS = (1, 2, 4)
LEAST_NU, MOST_NU = 0.01, 1000  # the range searched for a stability limit
BLOWN_UP = 1e12  # a run stops here, long before the step can overflow
_ROUND_OFF = 1e-14
_INEXACT = 1e-4  # an iterative solver or single precision may be this far from linear


class Nature(NamedTuple):
    """Whether a step has the two properties that give it an amplification factor."""

    linear: bool
    uniform: bool  # the same at every node
    noise: float  # differences smaller than this, on data of size 1, mean nothing


class Spread(NamedTuple):
    """What one step does to very long waves. A step of the heat equation has (1, ν, 0)."""

    constant: float  # what u = 1 becomes
    nu: float  # the diffusion number that would damp them as much
    drift: float  # how many nodes they move to the right


def nature(step: Step, nu: float, N: int) -> Nature:
    """Test the step on a sum of two profiles, and on a profile turned round the ring."""
    u, v = np.random.default_rng(0).uniform(-1, 1, (2, N))
    new_u, new_v = step(u, nu), step(v, nu)
    size = max(1, np.abs(new_u).max(), np.abs(new_v).max())
    bend = np.abs(step(3 * u - 7 * v, nu) - (3 * new_u - 7 * new_v)).max() / 10
    bend = max(bend, np.abs(step(0 * u, nu)).max())
    linear = bool(bend < _INEXACT * size)
    noise = 10 * max(_ROUND_OFF * size, bend if linear else 0)
    turned = np.abs(step(np.roll(u, 1), nu) - np.roll(new_u, 1)).max()
    return Nature(linear, bool(turned < max(1e-9 * size, 10 * noise)), noise)


def weights(step: Step, nu: float, N: int) -> Array:
    """Entry [i, j] is the weight that node i gives to the node j places to its right."""
    matrix = np.transpose([step(spike, nu) for spike in np.eye(N)])
    return np.array([np.roll(row, -i) for i, row in enumerate(matrix)])


def factors(step: Step, nu: float, N: int) -> NDArray[np.complex128]:
    """The factor G of each wave that fits on the ring, from the constant to the shortest.

    A spike is the sum of all those waves in equal parts, so one call measures them all.
    """
    return np.fft.rfft(step(np.where(np.arange(N) == 0, 1.0, 0.0), nu))


def grows(G: NDArray[np.complex128]) -> bool:
    """Whether any wave is amplified. `spread` checks the constant."""
    return bool(np.abs(G[1:]).max() > 1 + 1e-9)


def stability_limit(step: Step, N: int) -> float:
    """The ν at which a wave first grows: 0 if one does at `LEAST_NU`, inf if none to `MOST_NU`."""
    low = 0.0
    for high in np.geomspace(LEAST_NU, MOST_NU, 41).tolist():
        if grows(factors(step, high, N)):
            break
        low = high
    else:
        return math.inf
    for _ in range(22 if low else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if grows(factors(step, middle, N)) else (middle, high)
    return low


def fine_rings(nu: float) -> list[int]:
    """Ever finer rings, on the first of which one step already changes the longest wave little."""
    coarsest = 8 * max(2, math.ceil(2 * np.pi * math.sqrt(nu / 0.15) / 8))
    return [coarsest * k for k in REFINEMENTS]


def spread(step: Step, nu: float) -> Spread:
    """Measure the longest wave of two fine rings, and extrapolate to an endless one."""
    found = []
    for N in fine_rings(nu)[1:]:
        G, phase = factors(step, nu, N), 2 * np.pi / N
        found.append(np.array([-np.log(abs(G[1])) / phase**2, -np.angle(G[1]) / phase]))
    damping, drift = (4 * found[1] - found[0]) / 3
    return Spread(float(G[0].real), float(damping), float(drift))


def march(step: Step, u: Array, nu: float, steps: int) -> Array:
    """Every level of a run, which ends early if it blows up."""
    levels = [u]
    while len(levels) <= steps and np.abs(levels[-1]).max() < BLOWN_UP:
        levels.append(step(levels[-1], nu))
    return np.array(levels)


def errors_in_space(step: Step, nu: float) -> Array:
    """The errors of a sine wave at one time as Δx is halved. ν is fixed, so Δt is quartered."""
    errors, rings = [], fine_rings(nu)
    decay = np.exp(-4 * np.pi**2 * nu / rings[0] ** 2)
    for N, k in zip(rings, REFINEMENTS):
        errors.append(np.abs(march(step, _wave(N), nu, k**2)[-1] - _wave(N, decay)).max())
    return np.array(errors)


def errors_in_time(step: Step) -> Array:
    """How much a run changes each time Δt is halved on one ring, so that the error in x cancels."""
    ends = [march(step, _wave(12), 0.1 / k, k)[-1] for k in (*REFINEMENTS, 2 * REFINEMENTS[-1])]
    return np.abs(np.diff(ends, axis=0)).max(axis=1)


def order(errors: Array, noise: float) -> float | None:
    """The order of the last refinement whose errors are above the noise, if there is one."""
    clear = int(np.cumprod(errors > noise).sum())
    return fd.observed_order([2, 1], errors[clear - 2 : clear]) if clear > 1 else None


def _wave(N: int, height: float = 1) -> Array:
    """The longest wave. It lies between 0 and 1, since a nonlinear step may need that range."""
    return (1 + height * np.sin(2 * np.pi * fd.grid(N, periodic=True))) / 2
