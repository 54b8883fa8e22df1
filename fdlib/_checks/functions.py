"""Data that may be a number, a function or a SymPy expression."""

import inspect
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .limits import MAX_SIZE
from .values import Array, finite, is_array, is_sympy, not_too_long, number, reals, shown


def _symbols(value: Any) -> dict[str, Any]:
    return {str(s): s for s in value.free_symbols} if is_sympy(value) else {}


def varies(value: object) -> bool:
    """Whether checked data is a function or an expression, rather than a constant."""
    return callable(value) or (is_sympy(value) and bool(getattr(value, "free_symbols", None)))


def data(name: str, value: Any, *variables: str) -> Any:
    """A number, or else a function or SymPy expression of just these variables."""
    wanted = f"{name}({', '.join(variables)})"
    remedy = f"Write it as lambda {', '.join(variables)}: ..."
    if isinstance(value, str) or value is None or is_array(value):
        raise TypeError(f"{name} = {shown(value)} is not a number or a function {wanted}. {remedy}")
    if not varies(value):
        return number(name, value)
    if symbols := _symbols(value):
        if extra := sorted(set(symbols) - set(variables)):
            raise ValueError(
                f"{name} = {value} holds {', '.join(extra)}, but may depend only on "
                f"{' and '.join(variables)}. Put in numbers with .subs()."
            )
    elif not _accepts(value, variables):
        label = getattr(value, "__name__", shown(value))
        raise TypeError(
            f"{name} = {label} cannot be called as {wanted}. {remedy}"
            + ", in that order, even if it uses only one of them." * (len(variables) > 1)
        )
    return value


def _accepts(function: Any, variables: tuple[str, ...]) -> bool:
    if isinstance(function, np.ufunc):  # np.sin(x, t) would take t as the place for its result
        return function.nin == len(variables)
    try:
        bound = inspect.signature(function).bind(*variables)
    except TypeError:
        return False
    except ValueError:  # some built-in functions do not say what they take
        return True
    return list(bound.arguments) != ["t", "x"]


def initial(u0: Any) -> Any:
    """A number, a function of x, or a private copy of the node values."""
    if not is_array(u0):
        return data("u0", u0, "x")
    not_too_long("u0", u0)
    values = finite("u0", u0)
    if values.ndim != 1:
        raise ValueError(f"u0 has shape {values.shape}. Give one row, with a value for each node.")
    number("u0: the largest value", np.abs(values).max(initial=0))
    values.flags.writeable = False
    return values


@lru_cache(maxsize=64)
def _compiled(expression: Any, variables: tuple[str, ...]) -> Callable[..., Any]:
    import sympy

    arguments = [_symbols(expression).get(v, sympy.Symbol(v)) for v in variables]
    return sympy.lambdify(arguments, expression.doit(), ["scipy", "numpy"])


def _function(value: Any, *variables: str) -> Callable[..., Any]:
    return _compiled(value, variables) if is_sympy(value) and value.free_symbols else value


def _call(name: str, function: Callable[..., Any], *point: float) -> float:
    """The value of a function at one point."""
    try:
        result = function(*point)
    except (ArithmeticError, ValueError) as error:
        raise ValueError(
            f"{_label(name, *point)} failed: {error}. Give it a finite value there."
        ) from error
    if isinstance(result, float) and abs(result) <= MAX_SIZE:
        return float(result)
    if result is None:
        raise TypeError(f"{_label(name, *point)} gave None. Does the function lack a return?")
    return number(_label(name, *point), result)


def _label(name: str, *point: float) -> str:
    return f"{name}({', '.join(f'{p:g}' for p in point)})"


def at_time(name: str, value: Any, t: float) -> float:
    """Boundary data at time t."""
    if not varies(value):
        return value
    with np.errstate(all="ignore"):
        return _call(name, _function(value, "t"), t)


def on_grid(name: str, value: Any, x: Array, *t: float, unused: Sequence[int] = ()) -> Array:
    """A new array of the data at the nodes x, and at time t if one is given.

    Nodes whose equation a boundary condition replaces are `unused`. They get 0, so that data
    such as 1 / x may be undefined there.
    """
    if isinstance(value, np.ndarray):
        if len(value) != len(x):
            raise ValueError(
                f"{name} has {len(value)} values, but the grid has {len(x)} nodes (N + 1, or N if "
                f"periodic). Change N, or give {name} as a function of x."
            )
        values = value.copy()
    elif varies(value):
        function = _function(value, *("x", "t")[: 1 + len(t)])
        with np.errstate(all="ignore"):
            values = _sample(name, function, x, t, unused)
    else:
        values = np.full(len(x), float(value))
    for i in unused:
        values[i] = 0
    if not np.abs(values).max() <= MAX_SIZE:
        i = int(np.argmin(np.abs(values) <= MAX_SIZE))
        number(_label(name, x[i], *t), values[i])
    return values


def _sample(
    name: str, function: Callable[..., Any], x: Array, t: tuple[float, ...], unused: Sequence[int]
) -> Array:
    """Call a function on the whole grid if it can take that, and otherwise node by node."""
    try:
        result = function(x.copy(), *t)
    except Exception:  # a true fault in the function will be raised again below
        result = None
    if result is not None:
        values = reals(name, result)
        if values.shape == x.shape:
            return values
        if values.ndim:
            raise ValueError(
                f"{name} gave values of shape {values.shape} for {len(x)} nodes. "
                "Return one value for each x."
            )
        # One number is a constant, unless the function summed over the grid by accident.
        if all(_call(name, function, float(x[i]), *t) == values for i in (1, len(x) // 2)):
            return np.full(len(x), values)
    skip = {i % len(x) for i in unused}
    points = enumerate(x.tolist())
    return np.array([0.0 if i in skip else _call(name, function, p, *t) for i, p in points])
