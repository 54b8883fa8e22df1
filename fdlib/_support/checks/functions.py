"""Data that may be a number, a function, a SymPy expression, or values at the nodes."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .limits import MAX_SIZE, ONE_UNKNOWN
from .signatures import arguments, meanings
from .values import Array, finite, is_array, is_sympy, not_too_long, number, reals, shown


class Undefined(ValueError):
    """A function of u has no value at the u that it was given."""


class Overflow(Undefined):
    """The value of a function of u is too large for a float."""


def varies(value: object) -> bool:
    """Whether data is a function or an expression, rather than a constant."""
    return callable(value) or (is_sympy(value) and bool(getattr(value, "free_symbols", None)))


def node_values(name: str, value: Any) -> Array:
    """A private, read-only copy of one value for each node."""
    not_too_long(name, value)
    values = finite(name, value)
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}. Give one row. {ONE_UNKNOWN}")
    number(f"{name}: the largest value", np.abs(values).max(initial=0))
    values.flags.writeable = False
    return values


@lru_cache(maxsize=64)
def _compiled(name: str, expression: Any, variables: str) -> tuple[Callable[..., Any], str]:
    """A SymPy expression as a function, and the variables to call it with."""
    import sympy

    expression = expression.doit()
    if expression.has(sympy.DiracDelta):
        raise ValueError(
            f"{name} = {expression} contains DiracDelta, which has no node values. Write a narrow "
            "peak of area 1 instead, such as np.maximum(0, 1 - abs(x - x0) / dx) / dx with the "
            "grid's dx. Heat that enters through an end is fd.Flux(q)."
        )
    if unknown := expression.atoms(sympy.core.function.AppliedUndef):
        raise ValueError(
            f"{name} = {expression} contains the unknown function {unknown.pop()}. Write it out in "
            f"the plain symbols {', '.join(variables)}."
        )
    symbols, meaning = sorted(expression.free_symbols, key=str), meanings(variables)
    uses = "".join(meaning.get(str(symbol), "?") for symbol in symbols)
    if extra := [str(s) for s, variable in zip(symbols, uses) if variable not in variables]:
        raise ValueError(
            f"{name} = {expression} contains {', '.join(extra)}, but may depend only on "
            f"{' and '.join(variables)}. Put in numbers with .subs()."
        )
    if len({*map(str, symbols)}) > len({*uses}):
        raise ValueError(f"{name} = {expression} has two names for x. Put in numbers with .subs().")
    return sympy.lambdify(symbols, expression, ["scipy", "numpy"]), uses


class Given:
    """One input of a problem, such as σ or f, checked and ready to be evaluated.

    `variables` lists what it may depend on, such as "xtu", and `uses` what it does depend on. If a
    function's parameters have other names, at least the first `least` variables go by position.
    If `nodes` is true, the input may also be an array of values at the nodes.
    """

    def __init__(
        self, name: str, value: Any, variables: str, least: int = 1, nodes: bool = False
    ) -> None:
        self.name, self.value, self.variables = name, value, variables
        self.uses, self.guessed = "", False
        if is_array(value) and nodes:
            self.value = node_values(name, value)
        elif isinstance(value, str) or value is None or is_array(value):
            hint = "np.interp(x, nodes, values)" if is_array(value) and "x" in variables else "..."
            raise TypeError(
                f"{name} = {shown(value)} is not a number or a function. "
                f"Write it as lambda {variables[0]}: {hint}"
            )
        elif not varies(value):
            self.value = number(name, value)
        elif is_sympy(value) and (value.free_symbols or not hasattr(value, "variables")):
            self.function, self.uses = _compiled(name, value, variables)
        else:
            self.function = value
            self.uses, self.guessed = arguments(name, value, variables, least)
        # In an unstable run, a function of u may reach the largest float.
        self._largest = np.finfo(float).max if "u" in self.uses else MAX_SIZE
        self.zero = not self.uses and not np.any(self.value)  # whether it is the number 0

    def __call__(self, x: Any, t: float = 0.0, u: Any = 0.0, unused: Sequence[int] = ()) -> Any:
        """Its values at the points x, or one number if it is the same at all of them.

        `unused` lists the nodes where a boundary condition replaces the equation. Data such as
        1 / x may be undefined at those nodes.
        """
        if not self.uses:
            return self.value
        at = {"x": x, "t": t, "u": u}
        point = [at[variable] for variable in self.uses]
        with np.errstate(all="ignore"):
            if np.ndarray not in map(type, point):
                return self._at_one(*map(float, point))
            values = self._at_all(point, len(x), unused)
        for i in unused:
            values[i] = 0
        if not np.abs(values).max(initial=0) <= self._largest:  # written so as to catch NaN too
            i = int(np.argmin(np.abs(values) <= self._largest))
            self._checked(values[i], _entry(point, i))
        return values

    def on_grid(self, x: Array, t: float = 0.0, u: Any = 0.0, unused: Sequence[int] = ()) -> Array:
        """A new array of its values at the nodes x, with 0 at those that are `unused`."""
        values = self(x, t, u, unused)
        if np.ndim(values) and len(values) != len(x):
            raise ValueError(
                f"{self.name} has {len(values)} values, but the grid has {len(x)} nodes (N + 1, "
                f"or N if periodic). Change N, or give {self.name} as a function of x."
            )
        values = np.full(len(x), values, float)
        for i in unused:
            values[i] = 0
        return values

    def _at_all(self, point: list[Any], size: int, unused: Sequence[int]) -> Array:
        """Call the function on whole arrays if it can take them, and otherwise point by point."""
        try:
            result = self.function(*[p.copy() if isinstance(p, np.ndarray) else p for p in point])
        except Exception:  # if the function has a bug, the calls below raise the error again
            result = None
        if result is not None:
            values = reals(self.name, result)
            if values.shape == (size,):
                return values
            if values.ndim:
                raise ValueError(
                    f"{self.name} gave values of shape {values.shape} for {size} nodes. "
                    f"Return one value for each x. {ONE_UNKNOWN}"
                )
            # A single number means a constant, unless the function summed over the grid by mistake.
            if size > 2 and all(self._at_one(*_entry(point, i)) == values for i in (1, size // 2)):
                return np.full(size, values)
            if size > 2 and "u" in self.uses:
                raise ValueError(
                    f"{self.name} made one number of all the values of u, as a sum or mean does. "
                    "It may depend only on u at the same place."
                )
        skip = {i % size for i in unused}
        rows = enumerate(zip(*(np.broadcast_to(p, size).tolist() for p in point)))
        return np.array([0.0 if i in skip else self._at_one(*row) for i, row in rows])

    def _at_one(self, *point: float) -> float:
        try:
            result = self.function(*point)
        except (ArithmeticError, ValueError) as error:
            kind = Overflow if isinstance(error, OverflowError) else Undefined
            raise (kind if "u" in self.uses else ValueError)(
                f"{self._label(point)} failed: {error}. Give it a finite value there."
            ) from error
        if result is None:
            raise TypeError(f"{self._label(point)} gave None. Does the function lack a return?")
        if isinstance(result, float) and abs(result) <= self._largest:
            return float(result)
        return self._checked(result, point)

    def _checked(self, value: Any, point: Sequence[float]) -> float:
        """Return the value as a float, or raise an error if it is not a finite real number."""
        if "u" in self.uses and isinstance(value, float | complex):
            kind = Overflow if math.isinf(abs(value)) or max(map(abs, point)) > 1e50 else Undefined
            raise kind(f"{self._label(point)} = {value:g}, which is not a finite real number.")
        return float(number(self._label(point), value))

    def _label(self, point: Sequence[float]) -> str:
        named = "u" in self.uses
        words = (f"{v}={p:g}" if named else f"{p:g}" for v, p in zip(self.uses, point))
        return f"{self.name}({', '.join(words)})"


def _entry(point: list[Any], i: int) -> list[float]:
    return [float(p[i] if isinstance(p, np.ndarray) else p) for p in point]
