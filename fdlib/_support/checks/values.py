"""Numbers and arrays of numbers."""

import dataclasses
import math
import numbers
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import MAX_N, MAX_SIZE

Array = NDArray[np.floating[Any]]
shown = reprlib.repr


def is_sympy(value: object) -> bool:
    """Whether this is a SymPy object, found out without loading SymPy."""
    return hasattr(value, "free_symbols") and not isinstance(value, type)  # sympy.sin is a class


def is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def not_too_long(name: str, value: Any) -> None:
    if (
        is_array(value)
        and (size := value.size if hasattr(value, "size") else len(value)) > MAX_N + 1
    ):
        raise ValueError(f"{name} has {size:,} values, past the limit N = {MAX_N:,}. Use fewer.")


def as_code(value: Any, keywords: bool = False) -> str:
    """The repr of a dataclass, with functions given by name and not by address."""
    words = []
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        word = shown(item.tolist()) if isinstance(item, np.ndarray) else repr(item)
        word = getattr(item, "__name__", word)
        words.append(f"{field.name}={word}" if keywords else word)
    return f"{type(value).__name__}({', '.join(words)})"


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
        raise kind(f"{name} = {shown(value)} is not one real number.") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} = {result} is not a finite number.")
    if abs(result) > MAX_SIZE:
        raise ValueError(f"{name} = {result:g} is beyond {MAX_SIZE:g}. Rescale the problem.")
    return int(value) if isinstance(value, numbers.Integral) and abs(result) < 2**53 else result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} = {result} is not a positive number.")
    if result < 1 / MAX_SIZE:
        raise ValueError(f"{name} = {result:g} is below {1 / MAX_SIZE:g}. Rescale the problem.")
    return result


def whole(name: str, value: Any, least: int) -> int:
    """A whole number no less than `least`. 20.0 counts, and so does 0.3 / 0.1."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} = {value} is not a whole number.")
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
    """A new array of floats, which may still contain NaN or infinity."""
    if type(values) is np.ndarray and values.dtype == float:
        return values.copy()
    try:
        array = np.asarray(values)
        if array.dtype == object and not any(v is None for v in array.flat):
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        array = np.array(None)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} = {shown(values)} is not made of real numbers.")
    if array.dtype.kind == "c" and array.imag.any():
        example = array[array.imag != 0][0]
        raise ValueError(f"{name} has the complex value {example:g}. Give real numbers.")
    return array.real.astype(float)


def finite(name: str, values: Any) -> Array:
    """A new array of finite floats."""
    array = reals(name, values)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains {array[~np.isfinite(array)][0]}. Give finite numbers.")
    return array
