"""Boundary value problems u'' + a u' + b u = f, solved all at once.

Replace each derivative by its matrix, then overwrite the end rows with the conditions.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from . import _checks as check
from ._checks import Array
from .boundary import Dirichlet, Periodic, both_ends
from .matrices import derivative_matrix, grid


@dataclass(frozen=True, eq=False, repr=False)
class BVPSolution:
    """The result of `BVP.solve`: u[i] approximates u(x[i])."""

    x: Array
    u: Array

    def __repr__(self) -> str:
        return f"<BVP solution: {len(self.x)} nodes from x = {self.x[0]:g} to {self.x[-1]:g}>"

    def plot(self, ax: Any = None) -> Any:
        """Draw u against x, and return the axes."""
        from .plots import plot_curves

        return plot_curves(self.x, {"": self.u}, ax=ax, title="")


@dataclass(frozen=True, eq=False)
class BVP:
    """The problem u'' + a u' + b u = f, with a condition at each end.

    Parameters
    ----------
    a, b, f
        Numbers, or functions of x. They need no value at the ends, unless those are periodic.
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
        vars(self).update(
            {name: check.data(name, getattr(self, name), "x") for name in ("a", "b", "f")},
            domain=check.domain(self.domain),
            bc=both_ends(self.bc),
        )
        for end in self.bc:
            if check.varies(getattr(end, "g", 0)):
                raise TypeError(f"bc = {end} depends on time, but a BVP has none. Give a number.")

    def __repr__(self) -> str:
        return check.as_code(self, keywords=True)

    @property
    def _periodic(self) -> bool:
        return isinstance(self.bc[0], Periodic)

    def assemble(self, N: int, order: int = 2) -> tuple[sparse.csr_array, Array]:
        """The system A u = rhs on N intervals, with A = D2 + a D1 + b I between the ends.

        A slope in an end row is a one-sided difference of the same, even, order.
        """
        periodic, order = self._periodic, check.even_order(order)
        N = check.intervals(N, periodic)
        check.bvp_size(N, order)
        x = grid(N, self.domain, periodic)
        ends = [] if periodic else [0, -1]
        a, b, rhs = (check.on_grid(name, getattr(self, name), x, unused=ends) for name in "abf")
        D1 = derivative_matrix(x, 1, order, periodic=periodic)
        # At second order the only one-sided rows of D2 are about to be overwritten.
        D2 = derivative_matrix(x, 2, order, 1 if order == 2 else order, periodic)

        second = np.ones(len(x))
        for i, end in zip(ends, self.bc):  # here the equation is 0 u'' + end.b u' + end.a u = g
            second[i], a[i], b[i], rhs[i] = 0, end.b, end.a, end.g
        diag = sparse.diags_array
        A = sparse.csr_array(diag(second) @ D2 + diag(a) @ D1 + diag(b))
        A.sort_indices()
        return A, rhs

    def solve(self, N: int, order: int = 2) -> BVPSolution:
        """Solve on N intervals. A problem with no unique solution is refused, with the reason."""
        A, rhs = self.assemble(N, order)
        # With every row scaled to size 1, the size of the inverse is the condition number,
        # whatever the units.
        with np.errstate(all="ignore"):
            scale = 1 / abs(A).sum(axis=1)
            A = sparse.csc_array(sparse.diags_array(scale) @ A)
            try:
                lu = splu(A, panel_size=1, relax=1)
            except RuntimeError:
                raise self._singular(A) from None
            # One step of Hager's method: find the signs that the inverse magnifies most.
            signs = np.sign(lu.solve(np.linspace(1, 2, len(rhs)) ** 0.5, "T"))
            if not np.abs(lu.solve(signs)).max() < 0.1 / np.finfo(float).eps:
                raise self._singular(A)
        u = lu.solve(scale * rhs)
        for i, end in zip((0, -1), () if self._periodic else self.bc):
            if end.b == 0:
                u[i] = end.g / end.a  # free of round-off
        return BVPSolution(grid(N, self.domain, self._periodic), u)

    def _singular(self, A: sparse.csc_array) -> ValueError:
        x = grid(A.shape[0] - (not self._periodic), self.domain, self._periodic)
        b = check.on_grid("b", self.b, x, unused=[] if self._periodic else [0, -1])
        if not b.any() and not any(getattr(end, "a", 0) for end in self.bc):
            why = (
                "with b = 0 and no condition on the value of u, any constant can be added to a "
                "solution. Fix u at one end with a Dirichlet or Robin condition."
            )
        else:
            why = (
                "to within round-off, a non-zero u satisfies the equation and both conditions "
                "with f = 0 and g = 0, so any multiple of it can be added to a solution. Change "
                "a condition, b or the domain. If N is huge, round-off may be to blame: lower it."
            )
        return ValueError(f"This problem, with bc = {self.bc}, has no unique solution: {why}")
