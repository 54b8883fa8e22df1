"""The matrices of three-point schemes: multiplied, factored and solved in linear time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ._support.checks import Array


@dataclass(frozen=True, eq=False)
class Tridiagonal:
    """A matrix stored as three arrays: the left, centre and right entries of every row.

    The first row's left entry and the last row's right entry wrap round into the corners.
    They are zero unless the problem is periodic.
    """

    rows: Array

    @property
    def size(self) -> int:
        return self.rows.shape[1]

    @property
    def uniform(self) -> bool:
        """Whether all rows but the first and last are the same."""
        return bool((self.rows[:, 1:-1] == self.rows[:, 1:2]).all())

    @property
    def ring(self) -> bool:
        return bool(self.rows[0, 0] or self.rows[2, -1])

    def plus_identity(self, weight: float) -> "Tridiagonal":
        """I + weight M."""
        rows = weight * self.rows
        rows[1] += 1
        return Tridiagonal(rows)

    def to_sparse(self) -> sparse.csr_array:
        n, (left, centre, right) = self.size, self.rows
        bands = [right[-1:], left[1:], centre, right[:-1], left[:1]]
        return sparse.diags_array(bands, offsets=[1 - n, -1, 0, 1, n - 1], format="csr")

    def multiplier(self) -> Callable[[Array], Array]:
        """The function u -> M u."""
        if not self.uniform:
            return self.to_sparse().dot
        inner = self.rows[:, 1].copy()
        (a, b, c), (p, q, r) = self.rows[:, [0, -1]].T.tolist()

        def multiply(u: Array) -> Array:
            product = np.correlate(u, inner, "same")
            start, end = u.item(0), u.item(-1)
            product[0] = a * end + b * start + c * u.item(1)
            product[-1] = p * u.item(-2) + q * end + r * start
            return product

        return multiply

    def solver(self) -> Callable[[Array], Array]:
        """Factor the matrix once, and return the function r -> M⁻¹ r.

        To save memory, factoring overwrites the matrix and solving overwrites r.
        """
        return self._ring_solver() if self.ring else self._line_solver()

    def _line_solver(self) -> Callable[[Array], Array]:
        left, centre, right = self.rows
        symmetric = (left[2:-1] == right[1:-2]).all()
        # An end row with one entry gives its unknown directly, so that unknown moves to the
        # right-hand side of the next row. Other end rows are scaled for symmetry, if possible.
        known, scaled = [], []
        for end, near, inward, outward in ((0, 1, right, left), (-1, -2, left, right)):
            if inward[end] == 0 and centre[end] != 0:
                known.append((end, near, float(outward[near] / centre[end])))
                outward[near] = 0
            elif symmetric and inward[end] != 0 and 0.1 < outward[near] / inward[end] < 10:
                scale = float(outward[near] / inward[end])
                scaled.append((end, scale))
                centre[end] *= scale
                inward[end] *= scale

        failed = True
        if symmetric and left[1] == right[0] and left[-1] == right[-2]:
            # L D Lᵀ solves twice as fast as L U.
            *factors, failed = lapack.dpttrf(centre, right[:-1])
            substitute = lapack.dpttrs
        if failed:
            *factors, failed = lapack.dgttrf(left[1:], centre, right[:-1])
            substitute = lapack.dgttrs
        if failed:
            raise np.linalg.LinAlgError(
                "The matrix A of this step is singular: a mode that grows, as at a Robin end that "
                "heats, cancels the I in I - θ L. Take a shorter step."
            )
        long = self.size > 2000

        def solve(r: Array) -> Array:
            for end, near, weight in known:
                r[near] -= weight * r.item(end)
            for end, scale in scaled:
                r[end] *= scale
            if long:  # prevents subnormal numbers, which are slow: see `flush`
                r += 1e-290
            u = substitute(*factors, r, overwrite_b=True)[0]
            return flush(u) if long else u

        return solve

    def _ring_solver(self) -> Callable[[Array], Array]:
        # Cut the ring at its last node. Then u = y + u_last z, where y solves the other rows
        # with u_last = 0, and z is their response to u_last = 1. The last row then gives u_last.
        z: Array = np.zeros(self.size)
        z[0], z[-1] = -self.rows[0, 0], 1
        p, q, s = self.rows[:, -1].tolist()
        self.rows[0, 0], self.rows[:, -1] = 0, (0, 1, 0)
        cut = self._line_solver()
        z = cut(z)
        pivot = float(p * z[-2] + q + s * z[0])

        def solve(r: Array) -> Array:
            last, r[-1] = r.item(-1), 0
            y = cut(r)
            y += (last - p * y.item(-2) - s * y.item(0)) / pivot * z
            return y

        return solve


def flush(u: Array) -> Array:
    """Round values below about 1e-266 to zero, in place.

    Left alone they would decay into subnormal numbers, which are many times slower to work with.
    """
    u += 1e-250
    u -= 1e-250
    return u
