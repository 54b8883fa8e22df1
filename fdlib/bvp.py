"""Boundary value problems u'' + a u' + b u = f, solved all at once.

Replace each derivative by its matrix, then overwrite the end rows with the conditions. If
a, b or f depends on u, Newton's method solves one such system after another.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ._support import checks as check
from ._support.checks import Array
from ._support.notes import failures
from .boundary import Dirichlet, Flux, Periodic, both_ends
from .matrices import derivative_matrix, grid
from .newton import NoConvergence, Solver, newton, slope
from .solutions import BVPSolution


@check.keywords
@dataclass(frozen=True, eq=False)
class BVP:
    """The problem u'' + a u' + b u = f, with a condition at each end.

    Parameters
    ----------
    a, b, f
        Numbers, node values, or functions of x, u or both; t is another name for x. They need
        no value at the ends, unless those are periodic.
    domain
        The two ends.
    bc
        A (left, right) pair of conditions, or one for both ends.

    Examples
    --------
    >>> BVP(f=2, domain=(0, 4), bc=(Dirichlet(0), Dirichlet(16))).solve(4).u.round(10)
    array([ 0.,  1.,  4.,  9., 16.])
    """

    a: Any = 0
    b: Any = 0
    f: Any = 0
    domain: tuple[float, float] = (0, 1)
    bc: Any = Dirichlet(0)

    def __post_init__(self) -> None:
        for given in self._given():
            object.__setattr__(self, given.name, given.value)
        object.__setattr__(self, "domain", check.domain(self.domain))
        object.__setattr__(self, "bc", both_ends(self.bc))
        for end in self.bc:
            if isinstance(end, Flux):
                raise TypeError(f"bc = {end} needs a σ, but a BVP has none. Use fd.Neumann(slope).")
            if check.varies(getattr(end, "g", 0)):
                raise TypeError(
                    f"bc = {end} depends on time or on u, but a BVP's must be a number."
                )

    def __repr__(self) -> str:
        return check.as_code(self, keywords=True)

    def _given(self) -> list[check.Given]:
        return [check.Given(name, getattr(self, name), "xu", nodes=True) for name in "abf"]

    @check.keywords
    def assemble(self, N: Any, order: int = 2, *, guess: Any = 0) -> tuple[sparse.csr_array, Array]:
        """The system A u = rhs on N intervals, with A = D2 + a D1 + b I between the ends.

        A slope in an end row is a one-sided difference of the same, even, order. A nonlinear
        problem is linearised at `guess`, so that the solution is Newton's next iterate.
        """
        system = _System(self, N, order, guess)
        return system.linearised(system.guess)

    @check.keywords
    def solve(self, N: Any, order: int = 2, *, guess: Any = 0) -> BVPSolution:
        """Solve on N intervals. A problem with no unique solution is refused, with the reason.

        A nonlinear problem may have several solutions, and Newton's method finds one near `guess`:
        a number, a function of x, or node values.

        >>> round(BVP(f=lambda u: -np.exp(u)).solve(200).u.max().item(), 5)
        0.14054
        """
        system = _System(self, N, order, guess)
        try:
            with np.errstate(all="ignore"):
                if system.nonlinear:
                    noise = 1e-15 * len(system.x) ** 2
                    u = newton(system.residual, system.factor, system.guess, noise)
                else:
                    A, rhs = system.linearised(system.guess)
                    u = _factored(A)(rhs)
        except (NoConvergence, check.Undefined) as error:
            raise failures.no_root(error, system.x) from None
        except np.linalg.LinAlgError:
            raise failures.singular(self, system.given, system.x) from None
        period = 0 if system.ends else self.domain[1] - self.domain[0]
        return BVPSolution(system.x, system.hold(u), (self, system.N), int(order), period)


class _System:
    """A BVP on a grid."""

    def __init__(self, problem: BVP, N: Any, order: int, guess: Any) -> None:
        periodic, order = isinstance(problem.bc[0], Periodic), check.even_order(order)
        self.N = N = check.intervals_of(N, problem.domain, periodic)
        check.bvp_size(N, order)
        self.x = x = grid(N, problem.domain, periodic)
        self.ends = {} if periodic else dict(zip((0, -1), problem.bc))
        self.given = problem._given()
        self.nonlinear = any("u" in given.uses for given in self.given)
        self.guess = self.hold(check.Given("guess", guess, "x", nodes=True).on_grid(x))
        period = problem.domain[1] - problem.domain[0] if periodic else None
        self.D1 = derivative_matrix(x, 1, order, period=period)
        # The end rows of D2 are replaced by the conditions, so at order 2 they can be first order.
        self.D2 = derivative_matrix(x, 2, order, 1 if order == 2 else order, period=period)
        self.second = np.ones(len(x))  # the coefficient of u'' in each row
        self.second[[*self.ends]] = 0

    def hold(self, u: Array) -> Array:
        """Write the Dirichlet values into u, free of round-off."""
        for i, end in self.ends.items():
            if end.b == 0:
                u[i] = end.g / end.a
        return u

    def _coefficients(self, u: Array) -> tuple[Array, Array, Array]:
        a, b, f = (given.on_grid(self.x, u=u, unused=[*self.ends]) for given in self.given)
        for i, end in self.ends.items():  # here the equation is 0 u'' + end.b u' + end.a u = g
            a[i], b[i], f[i] = end.b, end.a, end.g
        return a, b, f

    def residual(self, u: Array) -> Array:
        a, b, f = self._coefficients(u)
        return self.second * (self.D2 @ u) + a * (self.D1 @ u) + b * u - f

    def linearised(self, u: Array) -> tuple[sparse.csr_array, Array]:
        a, b, rhs = self._coefficients(u)
        if self.nonlinear:
            da, db, df = slope(lambda v: np.array(self._coefficients(v)), u)
            extra = da * (self.D1 @ u) + db * u - df
            b, rhs = b + extra, rhs + extra * u
        diag = sparse.diags_array
        A = sparse.csr_array(diag(self.second) @ self.D2 + diag(a) @ self.D1 + diag(b))
        A.sort_indices()
        return A, rhs

    def factor(self, u: Array) -> Solver:
        return _factored(self.linearised(u)[0])


def _factored(A: sparse.csr_array) -> Solver:
    """The function r -> A⁻¹ r. Raises LinAlgError if A is singular to within round-off."""
    # Scale every row to norm 1. Then the norm of the inverse is the condition number of the
    # matrix, and does not depend on the units of the problem.
    scale = 1 / abs(A).sum(axis=1)
    try:
        lu = splu(sparse.csc_array(sparse.diags_array(scale) @ A), panel_size=1, relax=1)
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error
    # Estimate that norm by one step of Hager's method: find the ±1 vector that A⁻¹ enlarges most.
    signs = np.sign(lu.solve(np.linspace(1, 2, len(scale)) ** 0.5, "T"))
    if not np.abs(lu.solve(signs)).max() < 0.1 / np.finfo(float).eps:
        raise np.linalg.LinAlgError
    return lambda r: lu.solve(scale * r)
