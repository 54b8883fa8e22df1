"""Boundary conditions. `Dirichlet`, `Neumann` and `Robin` are cases of a u + b du/dx = g.

The slope is du/dx at both ends. Texts and codes that use the outward normal derivative have
the opposite sign at the left end.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

from ._support import checks as check


def given(end: Any) -> check.Given:
    """The g or q of an end, ready to be evaluated."""
    if isinstance(end, Flux):
        return check.Given("q", end.q, "tu")
    return check.Given("g", end.g, "tu" if end.b else "t")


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
        object.__setattr__(self, "g", given(self).value)  # how a frozen dataclass sets a field


@dataclass(frozen=True)
class Neumann:
    """A given slope, du/dx = g, at either end: not the outward normal derivative.

    `Neumann(0)` is an insulated end, but a flow passes through it: a closed wall is `Flux(0)`.
    For `Diffusion`, g may be a function of t, u or both.
    """

    g: Any = 0
    a: ClassVar[float] = 0
    b: ClassVar[float] = 1
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        object.__setattr__(self, "g", given(self).value)


@dataclass(frozen=True)
class Robin:
    """A mixture, a u + b du/dx = g, with du/dx and not the outward normal derivative.

    So an end that cools as du/dn = -k u is `Robin(k, -1, 0)` on the left and `Robin(k, 1, 0)`
    on the right. For `Diffusion`, g may be a function of t, u or both.
    """

    a: float
    b: float
    g: Any = 0
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        a, b = check.number("a", self.a), check.number("b", self.b)
        object.__setattr__(self, "a", a)
        object.__setattr__(self, "b", b)
        object.__setattr__(self, "g", given(self).value)
        if self.a == 0 and self.b == 0:
            raise ValueError(f"{self} says nothing about u. Make a or b non-zero.")
        if any(0 < abs(coefficient) < 1e-40 * max(1, abs(a), abs(b)) for coefficient in (a, b)):
            raise ValueError(f"{self} has a coefficient too small to work with. Use 0, or rescale.")


@dataclass(frozen=True)
class Flux:
    """A given flux, c u - σ du/dx = q, towards increasing x at either end. For `Diffusion` only.

    `Flux(0)` is a closed wall. A positive q brings heat in on the left and takes it out on the
    right. It may be a function of t, u or both.
    """

    q: Any = 0
    __repr__ = check.as_code

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", given(self).value)


@dataclass(frozen=True)
class Periodic:
    """The two ends are one point, as on a ring."""


Condition = Dirichlet | Neumann | Robin | Flux | Periodic


def both_ends(bc: Any) -> tuple[Condition, Condition]:
    """The (left, right) pair that `bc` stands for."""
    pair = tuple(bc) if isinstance(bc, tuple | list) else (bc, bc)
    if len(pair) != 2 or not all(isinstance(end, Condition) for end in pair):
        raise TypeError(
            f"bc = {check.shown(bc)} is not a condition. Give one, such as fd.Periodic() with "
            "its brackets, or a pair, such as (fd.Neumann(0), fd.Dirichlet(1))."
        )
    left, right = pair
    if isinstance(left, Periodic) != isinstance(right, Periodic):
        raise ValueError(
            f"bc = {pair} is periodic at one end only. Use bc=fd.Periodic(), which joins both."
        )
    return left, right


def round_ends(bc: Any, domain: tuple[float, float], geometry: str) -> tuple[Condition, Condition]:
    """The (inner, outer) conditions of a cylinder or sphere. At x = 0, symmetry gives du/dx = 0."""
    inner, outer = both_ends(bc)
    if domain[0] < 0:
        raise ValueError(f"domain = {domain} starts below 0, but in a {geometry} x is a radius.")
    if isinstance(inner, Periodic):
        raise ValueError(f'A {geometry} cannot be periodic. A ring is geometry="slab".')
    if domain[0] == 0 and inner is not outer and inner not in (Neumann(0), Flux(0)):
        raise ValueError(
            f"x = 0 is the centre of the {geometry}, where {inner} cannot be imposed. Give one "
            "condition, for the surface, or start the domain at an inner radius."
        )
    return Neumann(0) if domain[0] == 0 else inner, outer
