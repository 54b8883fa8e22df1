"""One step of the θ-method, in two parts: form the right-hand side, then solve for the new level.

If the problem is linear and its coefficients do not change in time, the step is

    A u^{n+1} = B u^n + data,    A = I - θ L,    B = I + (1 - θ) L,

and A is factored once for the whole run. Otherwise Newton's method solves the same step.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ._support import checks as check
from ._support.checks import Array
from .fluxes import Rod
from .newton import by_stages, newton
from .tridiagonal import Tridiagonal


def matrices(rod: Rod, theta: float, nu: float) -> tuple[Tridiagonal, Tridiagonal]:
    """A = I - θ L and B = I + (1 - θ) L."""
    L = rod.jacobian(rod.u0, 0.0)  # for ν = 1
    A, B = L.plus_identity(-theta * nu), L.plus_identity((1 - theta) * nu)
    for node in rod.held:  # a Dirichlet row is u^{n+1} = g^{n+1}, which does not use level n
        B.rows[:, node] = 0
    return A, B


class LinearStep:
    """The step A u^{n+1} = B u^n + data. `report` is called with each new vector of data."""

    def __init__(self, rod: Rod, theta: float, nu: float, report: Callable[[Array], None]) -> None:
        self.rod, self.theta, self.report = rod, theta, report
        A, B = matrices(rod, theta, nu)
        self.times_B = B.multiplier()
        self.solve_A = A.solver() if theta else None  # explicit Euler has A = I
        del A, B  # to save memory on a large grid

        # supply(t) is Δt f plus the inflow that the boundary data cause. The last value is cached,
        # because the new level of one step is the old level of the next.
        zero = np.broadcast_to(0.0, len(rod.x))
        self.supply = lru_cache(maxsize=1)(lambda t: nu * rod.supply(zero, t))
        self.constant_data = None if rod.moving else self.data(0.0, 0.0)
        self.has_data = self.constant_data is None or self.constant_data.any()

    def data(self, t_old: float, t_new: float) -> Array:
        """Δt (θ f^{n+1} + (1 - θ) f^n) with the boundary data, and g^{n+1} in a Dirichlet row."""
        old = (1 - self.theta) * self.supply(t_old) if self.theta < 1 else 0
        new = self.theta * self.supply(t_new) if self.theta > 0 else 0
        data = self.rod.hold(np.add(old, new), t_new)
        self.report(data)
        return data

    def right_hand_side(self, u: Array, t_old: float, t_new: float) -> Array:
        rhs = self.times_B(u)
        if self.has_data:
            rhs += self.data(t_old, t_new) if self.constant_data is None else self.constant_data
        return rhs

    def solve(self, rhs: Array, t_new: float, guess: Array) -> Array:
        """A⁻¹ rhs. Only `NewtonStep` needs the time and the guess."""
        return self.solve_A(rhs) if self.solve_A else rhs


class NewtonStep:
    """The step v - θ ν rate(v) = u + (1 - θ) ν rate(u), from the old level u to the new level v."""

    def __init__(self, rod: Rod, theta: float, nu: float) -> None:
        self.rod, self.theta, self.nu = rod, theta, nu
        self.solved: tuple[Array, Array] | None = None  # the last v, and rate(v)

    def right_hand_side(self, u: Array, t_old: float, t_new: float) -> Array:
        rhs = u.copy()
        if self.theta < 1:
            rhs += (1 - self.theta) * self.nu * self._rate(u, t_old)
        if not np.isfinite(self.rod.hold(rhs, t_new)).all():
            raise check.Overflow
        return rhs

    def solve(self, rhs: Array, t_new: float, guess: Array) -> Array:
        rod, v = self.rod, rhs
        if self.theta:
            v = by_stages(partial(self._root, rhs, t_new), rod.hold(guess.copy(), t_new))
        if self.theta >= 0.5:  # the equation just solved gives rate(v), which the next step needs
            self.solved = v, (v - rhs) / (self.theta * self.nu)
        rod.approve(v, t_new)
        return rod.hold(v, t_new)

    def _rate(self, u: Array, t: float) -> Array:
        if self.solved and u is self.solved[0]:
            return self.solved[1]
        return self.rod.rate(u, t)

    def _root(self, rhs: Array, t: float, share: float, guess: Array) -> Array:
        """The v that satisfies v - share θ ν rate(v) = rhs."""
        rod, weight = self.rod, share * self.theta * self.nu
        return newton(
            lambda v: v - weight * rod.rate(v, t) - rhs,
            lambda v: rod.jacobian(v, t).plus_identity(-weight).solver(),
            guess,
            noise=1e-15 * min(self.nu, rod.N**2),
        )


def make_step(
    rod: Rod, report: Callable[[Array], None], theta: float, nu: float
) -> LinearStep | NewtonStep:
    """The kind of step that this problem needs."""
    check.solvable(theta, nu, bool(rod.held))
    return LinearStep(rod, theta, nu, report) if rod.factored else NewtonStep(rod, theta, nu)
