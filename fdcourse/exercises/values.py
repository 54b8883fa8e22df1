"""Read an answer in the form of the right result, part by part, and compare the parts."""

import reprlib
from typing import Any

import numpy as np
from scipy import sparse

from fdcourse.exercises import forms, symbolic
from fdcourse.exercises.exercise import Exercise, Expression, Measured, Unusable
from fdlib._support.checks import Array

Parts = dict[str, Any]  # by label, which is empty for a result of one part
_BLANK = "A blank (...) is still to be filled in."


def is_blank(value: Any) -> bool:
    """Whether a value is `...`, or a collection of nothing else."""
    inside = list(value.values()) if isinstance(value, dict) else value
    if isinstance(inside, tuple | list | set) and inside:
        return all(map(is_blank, inside))
    return value is ...


def is_formula(like: Any) -> bool:
    """Whether a part of the right result is a formula."""
    return isinstance(like, Expression) or bool(getattr(like, "free_symbols", None))


def is_choice(like: Any) -> bool:
    """Whether a part of the right result is picked from a few, and not computed."""
    return isinstance(like, str | set | frozenset | bool | np.bool_)


def is_plain(like: Any) -> bool:
    """Whether a result holds nothing but exact numbers."""
    if isinstance(like, tuple | list):
        return all(map(is_plain, like))
    return not (isinstance(like, dict | Measured) or is_choice(like) or is_formula(like))


def _members(like: Any) -> Parts | None:
    if isinstance(like, dict):
        return {str(key): part for key, part in like.items()}
    if isinstance(like, tuple) or (isinstance(like, list) and not is_plain(like)):
        return {f"part {k + 1}": part for k, part in enumerate(like)}
    return None


def _key(key: Any) -> str:
    return _word(key).replace(" ", "")


def _split(value: Any, like: Any, label: str, partly: bool) -> Parts:
    members = _members(like)
    if partly and value is ...:
        return {}
    if members is None:
        return {label: value}
    if isinstance(value, dict) and isinstance(like, dict):
        given = {_key(key): part for key, part in value.items()}
        if not partly and set(given) != set(map(_key, like)):
            raise Unusable("form", f"The answer should have the keys {', '.join(map(repr, like))}.")
        value = [given.get(_key(key), ...) for key in like]
    listed = isinstance(value, tuple | list) or (
        bool(getattr(value, "shape", None)) and not sparse.issparse(value)
    )
    if not listed or len(value) != len(members):
        raise Unusable("form", f"The answer should be {len(members)} things, separated by commas.")
    parts: Parts = {}
    for (name, member), part in zip(members.items(), value):
        parts |= _split(part, member, f"{name} of {label}" if label else name, partly)
    return parts


def leaves(truth: Any) -> Parts:
    """The parts of the right result, as the exercise gives them."""
    return _split(truth, truth, "", partly=False)


def read(value: Any, truth: Any, partly: bool = False) -> Parts:
    """The parts of a value, ready to compare. With `partly`, blank parts are left out."""
    if value is None:
        raise Unusable(
            "no-return", "The answer is None. A function gives None when its return is missing."
        )
    like, parts, label = leaves(truth), {}, ""
    try:
        for label, part in _split(value, truth, "", partly).items():
            parts[label] = _read_part(part, like[label])
        return parts
    except Unusable as reason:
        raise Unusable(reason.kind, f"“{label}”: {reason}" if label else str(reason)) from None
    except Exception:  # an answer can be any object at all
        kind = type(value).__name__
        raise Unusable("form", f"The answer cannot be read. Its type is {kind}.") from None


def _read_part(part: Any, like: Any) -> Any:
    if part is ...:
        raise Unusable("blank", _BLANK)
    if is_formula(like):
        return symbolic.read(part)
    if isinstance(like, set | frozenset):
        several = isinstance(part, set | frozenset | list | tuple | range | np.ndarray | dict)
        return frozenset(map(_word, part if several else [part]))
    if is_choice(like):
        return _word(next(iter(part)) if isinstance(part, list | set) and len(part) == 1 else part)
    part, like = (v.value if isinstance(v, Measured) else v for v in (part, like))
    ndim = np.ndim(like)
    return _as_array(forms.several(part) if ndim else forms.single(part), ndim)


def _as_array(value: Any, ndim: int) -> Array:
    array = np.empty(0)
    try:
        array = np.array(value.toarray() if sparse.issparse(value) else value)
        if array.dtype.kind == "O" and any(v is ... for v in array.flat[:100]):
            raise Unusable("blank", _BLANK)
        if array.dtype.kind in "OUS" and any(isinstance(v, str | None) for v in array.flat[:100]):
            raise TypeError
        numbers = array.astype(float if array.dtype.kind in "fiub" else complex)
    except (TypeError, ValueError, OverflowError):
        text = reprlib.repr(value)
        text = text if len(text) < 60 else f"a {type(value).__name__}"
        if symbols := {str(s) for v in array.flat for s in getattr(v, "free_symbols", ())}:
            text += f". Substitute a number for {' and '.join(sorted(symbols))}"
        raise Unusable("form", f"The answer should be made of numbers, but it is {text}.") from None
    if not np.isfinite(numbers).all():
        raise Unusable(
            "not-finite",
            "The answer contains NaN or infinity. Look for a division by zero, a singular matrix, "
            "or an entry of np.empty that was never filled.",
        )
    if numbers.dtype.kind == "c" and (abs(numbers.imag) > 1e-12 * abs(numbers).max()).any():
        raise Unusable("complex", "The answer should be real, but it contains complex numbers.")
    if hasattr(value, "is_Matrix") and ndim == 1 and 1 in numbers.shape:
        numbers = numbers.ravel()  # SymPy has no vectors, only matrices of one row or column
    return numbers.real


def _word(choice: Any) -> str:
    """A choice, without its capitals, hyphens and spare spaces."""
    if isinstance(choice, float) and choice.is_integer():
        choice = int(choice)
    word = " ".join(str(choice).casefold().replace("_", " ").split())
    word = word[:1] + word[1:].replace("-", " ").replace("–", " ")
    return {"yes": "true", "no": "false"}.get(word, word)


def differs(got: Array, wanted: Array, exercise: Exercise) -> Any:
    """Which entries of two arrays are further apart than the exercise allows."""
    largest = np.abs(wanted).max(initial=0)
    scale = largest if exercise.cases else np.abs(wanted)
    return ~(np.abs(got - wanted) <= exercise.tolerance * scale + 1e-13 * (largest or 1))


def same(got: Any, wanted: Any, like: Any, exercise: Exercise) -> bool:
    """Whether two parts that have been read agree, as closely as the part `like` demands."""
    if is_formula(like):
        return symbolic.equal(got, wanted, getattr(like, "ranges", {}))
    if is_choice(like):
        return got == wanted
    if got.shape != wanted.shape:
        return False
    bad = differs(got, wanted, exercise)
    if isinstance(like, Measured):
        low, high = np.sort([wanted / like.factor, wanted * like.factor], axis=0)
        bad = bad & ((got < low - like.within) | (got > high + like.within))
    return not bad.any()
