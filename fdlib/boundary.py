"""Boundary conditions. All but `Periodic` are cases of a u + b du/dx = g.

The slope is du/dx at both ends. Texts and codes that use the outward normal derivative have
the opposite sign at the left end.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

from . import _checks as check


@dataclass(frozen=True)
class Dirichlet:
    """A given value, u = g. For `Diffusion`, g may be a function g(t).

    >>> Dirichlet(20)
    Dirichlet(20)
    """

    g: Any = 0
    a: ClassVar[float] = 1
    b: ClassVar[float] = 0
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        vars(self).update(g=check.data("g", self.g, "t"))


@dataclass(frozen=True)
class Neumann:
    """A given slope, du/dx = g, at either end: not the outward normal derivative.

    `Neumann(0)` is an insulated end. For `Diffusion`, g may be a function g(t).
    """

    g: Any = 0
    a: ClassVar[float] = 0
    b: ClassVar[float] = 1
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        vars(self).update(g=check.data("g", self.g, "t"))


@dataclass(frozen=True)
class Robin:
    """A mixture, a u + b du/dx = g, with du/dx and not the outward normal derivative.

    So an end that cools as du/dn = -k u is `Robin(k, -1, 0)` on the left and `Robin(k, 1, 0)`
    on the right. For `Diffusion`, g may be a function g(t).
    """

    a: float
    b: float
    g: Any = 0
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        a, b = check.number("a", self.a), check.number("b", self.b)
        vars(self).update(a=a, b=b, g=check.data("g", self.g, "t"))
        if self.a == 0 and self.b == 0:
            raise ValueError(f"{self} says nothing about u. Make a or b non-zero.")
        if any(0 < abs(coefficient) < 1e-40 * max(1, abs(a), abs(b)) for coefficient in (a, b)):
            raise ValueError(f"{self} has a coefficient too small to work with. Use 0, or rescale.")


@dataclass(frozen=True)
class Periodic:
    """The two ends are one point, as on a ring."""


Condition = Dirichlet | Neumann | Robin | Periodic


def both_ends(bc: Any) -> tuple[Condition, Condition]:
    """The (left, right) pair that `bc` stands for."""
    pair = tuple(bc) if isinstance(bc, tuple | list) else (bc, bc)
    if len(pair) != 2 or not all(isinstance(end, Condition) for end in pair):
        raise TypeError(
            f"bc = {check.shown(bc)} will not do: give one condition, such as fd.Periodic() with "
            "its brackets, or a pair, such as (fd.Neumann(0), fd.Dirichlet(1))."
        )
    left, right = pair
    if isinstance(left, Periodic) != isinstance(right, Periodic):
        raise ValueError(
            f"bc = {pair} is periodic at one end only. Use bc=fd.Periodic(), which joins both."
        )
    return left, right


def ghost_row(
    end: Dirichlet | Neumann | Robin,
    side: int,
    dx: float,
    outer: float,
    centre: float,
    inner: float,
) -> tuple[float, float, float]:
    """Eliminate the ghost node from the row (outer, centre, inner) at an end where b ≠ 0.

    `side` is -1 on the left and +1 on the right. A centred difference for du/dx gives

        u_ghost = u_inner + side 2 Δx (g - a u_end) / b.

    Returns the weights of u_end, u_inner and g.

    >>> ghost_row(Neumann(0), -1, 0.1, 1, -2, 1)
    (-2.0, 2, -0.2)
    """
    of_g = outer * side * 2 * dx / end.b
    return centre - of_g * end.a, inner + outer, of_g
