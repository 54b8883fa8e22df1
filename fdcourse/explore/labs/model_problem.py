"""The rod that the diffusion explorers share: its ends, its shapes, and its exact solution.

The rod is 0 <= x <= 1 with σ = 1. Each shape comes with the text of its own code.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import fdlib as fd
from fdlib._support.checks import Array

COOLING = 10  # the Robin ends lose heat at the rate du/dn = -COOLING u


class Ends(NamedTuple):
    """A boundary condition, as a menu shows it and as `fdlib` takes it."""

    label: str
    bc: Any


class Shape(NamedTuple):
    """Initial values, and the expression in x that gives them."""

    text: str
    u0: Callable[[Array], Array]


ENDS = {
    "dirichlet": Ends("Dirichlet", fd.Dirichlet(0)),
    "neumann-left": Ends("Neumann left", (fd.Neumann(0), fd.Dirichlet(0))),
    "neumann": Ends("Neumann both", fd.Neumann(0)),
    "robin": Ends("Robin", (fd.Robin(COOLING, -1, 0), fd.Robin(COOLING, 1, 0))),
    "periodic": Ends("periodic", fd.Periodic()),
}
SHAPES = ("smooth", "step", "spike")

# A smooth start must satisfy the boundary conditions, so each uses its slowest decaying mode.
_SMOOTH = {
    "dirichlet": Shape("np.sin(np.pi * x)", lambda x: np.sin(np.pi * x)),
    "neumann-left": Shape("np.cos(np.pi * x / 2)", lambda x: np.cos(np.pi * x / 2)),
    "neumann": Shape("(1 + np.cos(np.pi * x)) / 2", lambda x: (1 + np.cos(np.pi * x)) / 2),
    "robin": Shape("np.cos(2.62767543 * (x - 0.5))", lambda x: np.cos(2.62767543 * (x - 0.5))),
    "periodic": Shape("np.sin(np.pi * x) ** 2", lambda x: np.sin(np.pi * x) ** 2),
}
# Both shapes are off centre. If centred, insulated and periodic ends would give the same solution.
_ROUGH = {
    "step": Shape(  # a node on a jump gets 1/2, so that the total heat on the grid is right
        "np.heaviside(np.round(0.175 - abs(x - 0.3), 12), 0.5)",
        lambda x: np.heaviside(np.round(0.175 - abs(x - 0.3), 12), 0.5),
    ),
    "spike": Shape(
        "np.maximum(0, 5 - 100 * abs(x - 0.3))", lambda x: np.maximum(0, 5 - 100 * abs(x - 0.3))
    ),
}
HEAT = {"step": 0.35, "spike": 0.25}  # the area under each


def start(bc: str, shape: str) -> Shape:
    """The initial values for these ends and this shape."""
    return _SMOOTH[bc] if shape == "smooth" else _ROUGH[shape]


@cache
def problem(bc: str, shape: str) -> fd.Diffusion:
    """The rod as a `Diffusion` problem."""
    return fd.Diffusion(start(bc, shape).u0, bc=ENDS[bc].bc)


def _modes(bc: str, count: int) -> tuple[Array, Array]:
    """The wavenumbers k and phases p of the modes cos(k x - p) that satisfy the ends."""
    m = np.arange(count)
    if bc == "dirichlet":
        return (m + 1) * np.pi, np.full(count, np.pi / 2)
    if bc == "periodic":
        return (m + 1) // 2 * 2 * np.pi, m % 2 * np.pi / 2
    if bc == "robin":  # the left end needs tan p = COOLING / k, and the right k - 2p = m π
        k = (m + 0.5) * np.pi
        for _ in range(40):
            k = m * np.pi + 2 * np.arctan2(COOLING, k)
        return k, np.arctan2(COOLING, k)
    return (m + (0.5 if bc == "neumann-left" else 0)) * np.pi, np.zeros(count)


@cache
def _series(bc: str, shape: str, count: int) -> tuple[Array, Array, Array]:
    """Wavenumbers, phases and coefficients, by Gauss quadrature on 40 pieces where u0 is smooth."""
    points, weights = np.polynomial.legendre.leggauss(8 + count // 20)
    x = ((np.arange(40)[:, None] + (points + 1) / 2) / 40).ravel()
    weights = np.tile(weights, 40)
    k, p = _modes(bc, count)
    modes = np.cos(np.outer(k, x) - p[:, None])
    return k, p, modes @ (weights * start(bc, shape).u0(x)) / (modes**2 @ weights)


def exact(bc: str, shape: str, x: ArrayLike, t: float) -> Array:
    """The exact solution at time t, as a sum of decaying modes."""
    x = np.asarray(x, dtype=float)
    if t == 0:
        return start(bc, shape).u0(x)
    k, p, coefficients = _series(bc, shape, 80 if t > 5e-4 else 800)
    alive = k**2 * t < 36
    decayed = coefficients[alive] * np.exp(-(k[alive] ** 2) * t)
    return np.cos(np.outer(x, k[alive]) - p[alive]) @ decayed


def sine_series(sizes: Callable[[Array], Array], x: Array, t: ArrayLike) -> Array:
    """The sum of sizes(k) sin(k x) exp(-k² t) over k = π, 2π, ...: a rod with cold ends, at t > 0.

    Several times give one row each.
    """
    k = np.pi * np.arange(1, 3 + 2 / np.sqrt(np.min(t)))  # later terms have shrunk by exp(-4π²)
    return sizes(k) * np.exp(-np.multiply.outer(t, k**2)) @ np.sin(np.outer(k, x))


def hot_stretch(x: Array, t: ArrayLike, low: float = 0, high: float = 1) -> Array:
    """The same rod, if it starts at 1 between `low` and `high`, and at 0 elsewhere."""
    return sine_series(lambda k: 2 / k * (np.cos(k * low) - np.cos(k * high)), x, t)
