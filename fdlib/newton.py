"""Newton's method for residual(u) = 0: solve J δ = residual(u), subtract δ, and repeat."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from ._support.checks import Array, Undefined

TOLERANCE = 1e-10  # stop when the correction is below this fraction of the largest |u|
ITERATIONS = 100
_DAMPING_FACTORS = [0.5**k for k in range(20)]

Solver = Callable[[Array], Array]


class NoConvergence(ValueError):
    """Newton's method found no root. `node` is the index of the largest residual."""

    def __init__(self, reason: str, residual: Array) -> None:
        super().__init__(reason)
        self.node = int(np.abs(residual).argmax())


def slope(function: Callable[[Array], Any], u: Array) -> Array:
    """The derivative of a function that acts on each entry of u, by a one-sided difference.

    >>> slope(np.square, np.array([1.0, 3.0])).round(6)
    array([2., 6.])
    """
    size = np.abs(u)
    nudge = 3e-8 * (size + (0.01 * size.max() or 1.0))
    try:
        moved = function(near := u + nudge)
    except Undefined:  # the function may be undefined just above u, so try just below
        moved = function(near := u - nudge)
    return (moved - function(u)) / (near - u)


def newton(
    residual: Callable[[Array], Array], factor: Callable[[Array], Solver], u: Array, noise: float
) -> Array:
    """The root near u. `factor(u)` returns the function r -> J(u)⁻¹ r.

    Each correction is halved until the next correction is smaller, so that a poor guess does not
    diverge. A correction below `noise` times the size of u is round-off, and need not shrink.

    >>> newton(lambda u: u**2 - 2, lambda u: lambda r: r / (2 * u), np.ones(1), 0)
    array([1.41421356])
    """
    floor, r, solve = 1e-6 * _size(u), residual(u), None
    for _ in range(ITERATIONS):
        if solve is None:
            try:
                solve = factor(u)
            except np.linalg.LinAlgError:
                raise NoConvergence("it met a singular Jacobian", r) from None
            delta = solve(r.copy())
        size, scale = _size(delta), max(_size(u), floor)
        if size <= TOLERANCE * scale:
            return u - delta
        for share in _DAMPING_FACTORS:
            trial = u - share * delta
            try:
                r_trial = residual(trial)
            except Undefined:
                continue
            following = solve(r_trial.copy())
            if (left := _size(following)) <= (1 - share / 4) * size:
                break
            if size <= noise * scale:
                return u
        else:
            raise NoConvergence("no correction reduced the residual", r)
        u, r, delta = trial, r_trial, following
        if left > 0.01 * size:  # convergence is slow, so compute a new Jacobian
            solve = None
    raise NoConvergence(f"it did not converge in {ITERATIONS} iterations", r)


def by_stages(solve: Callable[[float, Array], Array], u: Array) -> Array:
    """Return solve(1, guess), by continuation. solve(s, guess) finds a root, which is u if s = 0.

    If u is too poor a guess for s = 1, solve for a smaller s first, and use that root as the guess.
    """
    done, stride = 0.0, 1.0
    for tries in count(1):
        try:
            u = solve(goal := min(1.0, done + stride), u)
        except NoConvergence:
            if stride < 1e-6 or tries > ITERATIONS:
                raise
            stride /= 4
        else:
            done, stride = goal, 2 * stride
        if done == 1:
            break
    return u


def _size(u: Array) -> float:
    return float(np.abs(u).max())
