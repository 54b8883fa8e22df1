"""Finite difference formulas, with their weights and errors in exact arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import factorial, lcm
from typing import Any

from . import typeset
from ._support import checks as check


@dataclass(frozen=True, repr=False)
class Stencil:
    """A formula for the k-th derivative, as made by `stencil`. For a spacing h,

        u^(k)(x) = Σ_j weights[j] u(x + offsets[j] h) / h^k
                   + error_coefficient h^order u^(k + order)(x) + smaller terms.

    The offsets, weights and error coefficient are exact `Fraction`s.
    """

    derivative: int
    offsets: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]
    order: int
    error_coefficient: Fraction

    def __repr__(self) -> str:
        return typeset.formula(**vars(self), latex=False)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {typeset.formula(**vars(self), latex=True)}$"


def lagrange_weights(derivative: int, offsets: Sequence[Any]) -> list[tuple[Any, Any]]:
    """Row `derivative` of the inverse Taylor matrix, found without inverting it.

    Weight j is that derivative, at 0, of the polynomial that is 1 at offset j and 0 at the
    others. It comes as a (numerator, denominator) pair, so integer offsets give it exactly.
    Offsets may also be arrays that contain many stencils at once.
    """
    weights = []
    for j, p in enumerate(offsets):
        c = [1] + [0] * derivative  # coefficients of 1, x, x², ...; higher ones are not needed
        denominator = 1
        for q in (*offsets[:j], *offsets[j + 1 :]):  # multiply by (x - q) / (p - q)
            c = [lower - q * same for lower, same in zip([0, *c], c)]
            denominator = denominator * (p - q)
        weights.append((factorial(derivative) * c[derivative], denominator))
    return weights


def stencil(derivative: int, offsets: Any) -> Stencil:
    """The most accurate formula for a derivative at x from the values u(x + p h).

    Parameters
    ----------
    derivative
        1 for u', 2 for u'', and so on. 0 interpolates.
    offsets
        The distinct values of p: integers, fractions or floats.

    Examples
    --------
    >>> stencil(2, [-1, 0, 1])
    u''(x) = (u(x - h) - 2 u(x) + u(x + h)) / h^2 - 1/12 h^2 u''''(x) + ...
    """
    k, offsets = check.whole("derivative", derivative, 0), check.offsets(offsets)
    if len(offsets) <= k:
        raise ValueError(
            f"derivative = {k} needs at least {k + 1} points, but offsets has {len(offsets)}. "
            "Add more offsets."
        )
    if k == 0 and 0 in offsets:
        raise ValueError("derivative = 0 with the offset 0 is u(x) itself. Leave that offset out.")
    common = lcm(*(p.denominator for p in offsets))
    pairs = lagrange_weights(k, [int(p * common) for p in offsets])
    weights = tuple(Fraction(*pair) * common**k for pair in pairs)
    for m in count(len(offsets)):  # the error is the first Taylor term that fails to cancel
        if term := sum(w * p**m for w, p in zip(weights, offsets)):
            break
    return Stencil(k, offsets, weights, m - k, Fraction(-term, factorial(m)))


def central_reach(derivative: int, order: int) -> int:
    """How many points a central stencil needs on each side."""
    return check.width(order + 2 * ((derivative - 1) // 2) + 1) // 2


def central(derivative: int, order: int = 2) -> Stencil:
    """The narrowest symmetric stencil of this even order.

    >>> print(*central(2, order=4).weights)
    -1/12 4/3 -5/2 4/3 -1/12
    """
    k, order = check.whole("derivative", derivative, 1), check.even_order(order)
    reach = central_reach(k, order)
    return stencil(k, range(-reach, reach + 1))


def forward(derivative: int, order: int = 1) -> Stencil:
    """The stencil of this order on x, x + h, x + 2h, ...

    >>> print(*forward(1, order=2).weights)
    -3/2 2 -1/2
    """
    k, order = check.whole("derivative", derivative, 1), check.whole("order", order, 1)
    return stencil(k, range(check.width(k + order)))


def backward(derivative: int, order: int = 1) -> Stencil:
    """The stencil of this order on ..., x - 2h, x - h, x.

    >>> print(*backward(2, order=2).weights)
    -1 4 -5 2
    """
    return stencil(derivative, [-p for p in reversed(forward(derivative, order).offsets)])


def taylor_matrix(offsets: Any) -> Any:
    """The SymPy matrix C[p, i] = (p h)^i / i!, which turns derivatives at x into node values.

    Row k of its inverse is the stencil for the k-th derivative. h is `sympy.Symbol("h")`.

    >>> taylor_matrix([-1, 0, 1]).inv()[2, :]
    Matrix([[h**(-2), -2/h**2, h**(-2)]])
    """
    import sympy

    h, points = sympy.Symbol("h"), [sympy.Rational(p) for p in check.offsets(offsets)]
    return sympy.Matrix([[(p * h) ** i / factorial(i) for i in range(len(points))] for p in points])
