"""Checks of what a caller typed, kept out of the way of the mathematics.

Each one returns the value in the form the numerics use, or raises an error that names the
argument, the value and the remedy.
"""

import dataclasses
import inspect
import math
import numbers
import reprlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MAX_N = 2_000_000
MAX_N_EIGENVALUES = 2_000
MAX_POINTS = 51  # in one stencil
MAX_ENTRIES = 20_000_000  # in one sparse matrix
MAX_STEPS = 20_000_000
MAX_STORED = 50_000_000  # values in one solution, 400 MB
MAX_WORK = 20_000_000_000  # nodes times steps
MAX_SIZE = 1e100  # of any datum, which leaves an unstable run room to grow before overflow
MAX_NU = 1e30
MAX_NU_UNHELD = 1e13  # with no Dirichlet end, where only the I in I - θ L fixes the mean of u

shown = reprlib.repr


def is_sympy(value: object) -> bool:
    """Whether this is a SymPy object, found out without loading SymPy."""
    return hasattr(value, "free_symbols") and not isinstance(value, type)  # sympy.sin is a class


def _symbols(value: Any) -> dict[str, Any]:
    return {str(s): s for s in value.free_symbols} if is_sympy(value) else {}


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _not_too_long(name: str, value: Any) -> None:
    if (
        _is_array(value)
        and (size := value.size if hasattr(value, "size") else len(value)) > MAX_N + 1
    ):
        raise ValueError(f"{name} has {size:,} values, past the limit N = {MAX_N:,}. Use fewer.")


def as_code(value: Any, keywords: bool = False) -> str:
    """The repr of a dataclass, with functions given by name and not by address."""
    words = []
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        word = shown(item.tolist()) if isinstance(item, np.ndarray) else repr(item)
        words.append(f"{field.name}=" * keywords + getattr(item, "__name__", word))
    return f"{type(value).__name__}({', '.join(words)})"


# Numbers


def number(name: str, value: Any) -> float:
    """One finite real number, as a Python int or float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        if isinstance(value, str | bytes | np.ndarray | np.complexfloating):
            raise TypeError
        result = float(value)
    except OverflowError:
        raise ValueError(f"{name} is beyond {MAX_SIZE:g}. Rescale the problem.") from None
    except (TypeError, ValueError):
        kind = ValueError if isinstance(value, numbers.Complex) else TypeError
        raise kind(f"{name} = {shown(value)} will not do: give one real number.") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} = {result} will not do: give a finite number.")
    if abs(result) > MAX_SIZE:
        raise ValueError(f"{name} = {result:g} is beyond {MAX_SIZE:g}. Rescale the problem.")
    return int(value) if isinstance(value, numbers.Integral) and abs(result) < 2**53 else result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} = {result} will not do: give a positive number.")
    if result < 1 / MAX_SIZE:
        raise ValueError(f"{name} = {result:g} is below {1 / MAX_SIZE:g}. Rescale the problem.")
    return result


def whole(name: str, value: Any, least: int) -> int:
    """A whole number no less than `least`. 20.0 counts, and so does 0.3 / 0.1."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} = {value} will not do: give a whole number.")
    result = number(name, value)
    if not math.isclose(result, round(result), rel_tol=1e-14):
        raise ValueError(
            f"{name} = {result} is not a whole number. "
            f"Use {math.floor(result)} or {math.ceil(result)}."
        )
    if round(result) < least:
        raise ValueError(f"{name} = {round(result)} is too small. Use {least} or more.")
    return round(result)


def reals(name: str, values: Any) -> Array:
    """A new array of floats, which may still hold NaN or infinity."""
    try:
        array = np.asarray(values)
        if array.dtype == object and not any(v is None for v in array.flat):
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        array = np.array(None)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} = {shown(values)} will not do: give real numbers.")
    if array.dtype.kind == "c" and array.imag.any():
        example = array[array.imag != 0][0]
        raise ValueError(f"{name} has the complex value {example:g}. Give real numbers.")
    return array.real.astype(float)


def finite(name: str, values: Any) -> Array:
    """A new array of finite floats."""
    array = reals(name, values)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds {array[~np.isfinite(array)][0]}. Give finite numbers.")
    return array


# Grids


def intervals(N: Any, periodic: bool = False) -> int:
    N = whole("N", N, 3 if periodic else 2)
    if N > MAX_N:
        raise ValueError(f"N = {N:,} is past the limit of {MAX_N:,}. Use a coarser grid.")
    return N


def domain(value: Any) -> tuple[float, float]:
    try:
        left, right = value
    except (TypeError, ValueError):
        raise TypeError(
            f"domain = {shown(value)} will not do: give its two ends, such as (0, 1)."
        ) from None
    left, right = number("domain[0]", left), number("domain[1]", right)
    if left > right:
        raise ValueError(f"domain = {(left, right)} is reversed. Use {(right, left)}.")
    if right - left < 1e-50:
        raise ValueError(f"domain = {(left, right)} has no length. Give two distinct ends.")
    return left, right


def spacing(N: int, ends: tuple[float, float]) -> float:
    """Δx, provided that floats can tell neighbouring nodes apart."""
    dx = (ends[1] - ends[0]) / N
    if dx < 8 * math.ulp(max(map(abs, ends))):
        raise ValueError(
            f"N = {N} puts the nodes of domain = {ends} closer than floats can tell apart. "
            "Shift the domain to start at 0."
        )
    return dx


def nodes(x: Any) -> Array:
    _not_too_long("x", x)
    array = finite("x", x)
    if array.ndim != 1:
        raise ValueError(f"x = {shown(x)} will not do: give a row of nodes, such as fd.grid(10).")
    if (backwards := array[1:] <= array[:-1]).any():
        i = backwards.argmax()
        raise ValueError(
            f"x must increase, but x[{i}] = {array[i]:g} and x[{i + 1}] = {array[i + 1]:g}. "
            "np.unique(x) sorts the nodes and drops repeats."
        )
    return array


# Stencils and matrices


def even_order(order: Any) -> int:
    order = whole("order", order, 1)
    if order % 2:
        offer = f"{order - 1} or {order + 1}" if order > 1 else "2"
        raise ValueError(
            f"order = {order} is odd, but a central stencil has even order. Use {offer}."
        )
    return order


def width(points: int) -> int:
    if points > MAX_POINTS:
        raise ValueError(
            f"A stencil of {points:,} points is past the limit of {MAX_POINTS}. "
            "Use fewer offsets or a lower order."
        )
    return points


def rational(value: Any) -> Fraction:
    """The fraction that was meant: 1/10 for 0.1, and 1/3 for 1 / 3."""
    x = number("offsets: the entry", value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if math.isclose(decimal := Fraction(f"{x:.9g}"), x, rel_tol=1e-14):
        return decimal
    simple = Fraction(x).limit_denominator(10**4)
    return simple if math.isclose(simple, x, rel_tol=1e-14) else Fraction(repr(x))


def offsets(values: Any) -> tuple[Fraction, ...]:
    try:
        width(len(values))
    except (TypeError, OverflowError):
        raise TypeError(
            f"offsets = {shown(values)} will not do: give a list, such as [-1, 0, 1]."
        ) from None
    result = tuple(map(rational, values))
    if not result:
        raise ValueError("offsets is empty. Give a list, such as [-1, 0, 1].")
    for p in result:
        if result.count(p) > 1:
            raise ValueError(f"offsets has {p} repeated. Give each point once.")
    return result


def matrix_size(rows: int, points: int, work_per_row: int) -> None:
    if rows * work_per_row > MAX_WORK / 10:
        raise ValueError(
            f"Finding {points} weights for each of {rows:,} uneven nodes is past the limit on "
            "work. Use a coarser or an even grid, or a lower order."
        )
    if rows * width(points) > MAX_ENTRIES:
        raise ValueError(
            f"{rows:,} rows of {points} weights are past the limit of {MAX_ENTRIES:,} entries. "
            "Use a coarser grid or a lower order."
        )


def row_numbers(rows: Any, size: int) -> list[int]:
    try:
        return [range(size)[i] for i in rows]
    except (TypeError, IndexError):
        raise ValueError(
            f"boundary_rows = {shown(rows)} will not do: give a list of row numbers below {size}, "
            "such as [0, -1]."
        ) from None


def bvp_size(N: int, order: int) -> None:
    width(order + 2)
    if order > 2 and order >= N:
        raise ValueError(
            f"N = {N} is too small for order = {order}. Use N = {order + 1} or more, "
            "or a lower order."
        )
    if N * order > 2 * MAX_N:
        raise ValueError(
            f"N = {N:,} at order = {order} is past the limit of {2 * MAX_N:,} on N times order. "
            "Use a coarser grid."
        )


# Data that may be numbers, functions or SymPy expressions


def varies(value: object) -> bool:
    """Whether checked data is a function or an expression, rather than a constant."""
    return callable(value) or (is_sympy(value) and bool(getattr(value, "free_symbols", None)))


def data(name: str, value: Any, *variables: str) -> Any:
    """A number, or else a function or SymPy expression of just these variables."""
    wanted = f"{name}({', '.join(variables)})"
    remedy = f"Write it as lambda {', '.join(variables)}: ..."
    if isinstance(value, str) or value is None or _is_array(value):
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
    if not _is_array(u0):
        return data("u0", u0, "x")
    _not_too_long("u0", u0)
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


# Time stepping


def _one_of(**pair: Any) -> None:
    (a, first), (b, second) = pair.items()
    if first is None and second is None:
        raise ValueError(f"Neither {a} nor {b} was given. Give one of them, as {a}=... or {b}=...")
    if first is not None and second is not None:
        raise ValueError(
            f"Both {a} = {first} and {b} = {second} were given, but each fixes the other. "
            "Give only one."
        )


def step_size(nu: Any, dt: Any, sigma: float, dx: float) -> tuple[float, float]:
    """Both of ν = σ Δt / Δx² and Δt, from one of them."""
    _one_of(nu=nu, dt=dt)
    if dt is None:
        nu = positive("nu", nu)
        dt = positive("dt = nu dx² / sigma", nu * dx**2 / sigma)
    else:
        dt = positive("dt", dt)
        nu = positive("nu = sigma dt / dx²", sigma * dt / dx**2)
    if nu > MAX_NU:
        raise ValueError(f"nu = {nu:g} is past the limit of {MAX_NU:g}. Take a shorter step.")
    return float(nu), float(dt)


def solvable(theta: float, nu: float, held: bool) -> None:
    if theta * nu > MAX_NU_UNHELD and not held:
        raise ValueError(
            f"nu = {nu:g} is too large without a Dirichlet end: past θ ν = {MAX_NU_UNHELD:g} the "
            "I in I - θ L is lost to round-off. Take a shorter step."
        )


def duration(steps: Any, t_end: Any, dt: float) -> tuple[int, float, float]:
    """The number of steps, the length of the last one, and the time at which it ends."""
    _one_of(steps=steps, t_end=t_end)
    if t_end is None:
        steps = whole("steps", steps, 0)
        return steps, dt, steps * dt
    t_end = float(number("t_end", t_end))
    if t_end < 0:
        raise ValueError(f"t_end = {t_end:g} is before the start, t = 0. Give a later time.")
    count = t_end / dt
    if math.isclose(count, round(count), rel_tol=1e-12):
        return round(count), dt, t_end
    return math.ceil(count), t_end - math.floor(count) * dt, t_end


def run_size(size: int, steps: int, save_every: int) -> int:
    """The number of levels that a run will keep."""
    if steps > MAX_STEPS or size * steps > MAX_WORK:
        raise ValueError(
            f"{steps:,} steps on {size:,} nodes are past the limit of {MAX_STEPS:,} steps and "
            f"{MAX_WORK:.0e} node updates. Use a coarser grid, or take longer steps with an "
            'implicit scheme ("implicit" or "crank-nicolson").'
        )
    levels = 1 + math.ceil(steps / save_every)
    if size * levels > MAX_STORED:
        enough = math.ceil(steps / (MAX_STORED // size - 1))
        raise ValueError(
            f"Keeping {levels:,} levels of {size:,} nodes is past the limit of {MAX_STORED:,} "
            f"values. Use save_every={enough} or more."
        )
    return levels
