"""Grids, and the sparse matrices that differentiate on them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._support import checks as check
from ._support.checks import Array
from .stencils import central_reach, lagrange_weights, stencil


def grid(N: int, domain: tuple[float, float] = (0, 1), periodic: bool = False) -> Array:
    """The nodes x_0 ... x_N of N equal intervals. A periodic grid leaves out x_N, which is x_0.

    >>> grid(4)
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    """
    N, domain = check.intervals(N, periodic), check.domain(domain)
    check.spacing(N, domain)
    x = np.linspace(*domain, N + 1)
    return x[:-1] if periodic else x


def derivative_matrix(
    x: ArrayLike,
    derivative: int,
    order: int = 2,
    boundary_order: int | None = None,
    periodic: bool = False,
    period: float | None = None,
) -> sparse.csr_array:
    """The sparse matrix D for which D @ u approximates a derivative of u at the nodes x.

    Parameters
    ----------
    x
        Increasing nodes. If they are uneven, stencils widen as needed to reach the order.
    derivative
        1 for u', 2 for u'', and so on.
    order
        The even order of accuracy of the central rows.
    boundary_order
        The order of the rows too near an end for the central stencil. By default, `order`.
    periodic
        Wrap round instead. x must be evenly spaced, and must not repeat its first node.
    period
        The length of the ring, which makes D periodic. Then x may be uneven, and its last node
        may repeat its first.

    Examples
    --------
    >>> derivative_matrix([0, 1, 2, 3], 2).toarray()
    array([[ 2., -5.,  4., -1.],
           [ 1., -2.,  1.,  0.],
           [ 0.,  1., -2.,  1.],
           [-1.,  4., -5.,  2.]])
    """
    given, x = x, check.nodes(x)
    k, order = check.whole("derivative", derivative, 1), check.even_order(order)
    h, size, periodic = _even_spacing(x), len(x), periodic or period is not None
    if periodic and size > 1:
        x, period = check.ring(x, h, period, counted=np.asarray(given).dtype.kind in "iu")
        h = h if abs(len(x) * h - period) < 1e-9 * period else 0
    n, reach = len(x), central_reach(k, order)
    end_order = order if boundary_order is None else boundary_order
    end_points = k + check.whole("boundary_order", end_order, 1)
    # Symmetry saves one point for an even derivative, but only if the grid is evenly spaced.
    points = 2 * reach + 1 if h else k + order
    needed = points if periodic else max(points, check.width(end_points))
    check.matrix_size(n, points, work_per_row=0 if h else points**2 * k)
    if n < needed:
        raise ValueError(
            f"x has {n} nodes, but these stencils need {needed}. "
            "Use more nodes, or a lower order or boundary_order."
        )

    def rows(first: int, stop: int, points: int) -> sparse.csr_array:
        """Rows first to stop - 1 of D. Each stencil is centred as nearly as the ends allow."""
        i = np.arange(first, stop, dtype=np.int32)
        start = i - (points // 2 if first > n / 2 else (points - 1) // 2)  # ends mirror each other
        start = start if periodic else start.clip(0, n - points)
        columns = np.stack([start + j for j in range(points)], axis=1)
        if h:
            offsets = start[0] - first + np.arange(points)
            weights = np.tile(np.array(stencil(k, offsets).weights, float) / h**k, len(i))
        else:
            at = x[columns % n] + columns // n * (period or 0)
            width = at[:, -1] - at[:, 0]  # dividing by it prevents overflow and underflow
            pairs = lagrange_weights(k, [(column - x[i]) / width for column in at.T])
            weights = np.stack([top / bottom / width**k for top, bottom in pairs], axis=1).ravel()
        if periodic:
            columns %= n
        row_starts = np.arange(0, columns.size + 1, points, dtype=np.int32)
        return sparse.csr_array((weights, columns.ravel(), row_starts), shape=(len(i), size))

    with np.errstate(all="ignore"):
        if periodic:
            D = rows(0, n, points)
            D = D if n == size else sparse.vstack([D, D[:1]], format="csr")  # x_N is x_0 again
        else:
            top = [rows(i, i + 1, end_points) for i in range(reach)]
            bottom = [rows(i, i + 1, end_points) for i in range(n - reach, n)]
            D = sparse.vstack([*top, rows(reach, n - reach, points), *bottom], format="csr")
    if not np.isfinite(D.data).all():
        raise ValueError(f"The nodes x are too close for derivative = {k}. Rescale them.")
    D.sort_indices()
    D.eliminate_zeros()
    return D


def _even_spacing(x: Array) -> float:
    """The spacing of nodes that are evenly spaced to within round-off, and otherwise 0."""
    if len(x) < 2:
        return 1.0
    h = (x[-1] - x[0]) / (len(x) - 1)
    round_off = 4 * np.spacing(max(abs(x[0]), abs(x[-1])))
    return h if np.abs(x - np.linspace(x[0], x[-1], len(x))).max() <= round_off + 1e-11 * h else 0
