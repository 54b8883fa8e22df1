"""Vary one input at a time, to see what the answer does with it."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.finding import Finding, listed, right_when
from fdcourse.exercises.exercise import Case, Formula
from fdcourse.exercises.values import Parts

_REALS: dict[str, Callable[[Any], Any]] = {
    "-{}": lambda v: -v,
    "|{}|": abs,
    "2 {}": lambda v: 2 * v,
    "{}/2": lambda v: v / 2,
    "1/{}": lambda v: 1 / v if v else v,
    "{}²": lambda v: v**2,
    "√{}": lambda v: abs(v) ** 0.5,
    "1 - {}": lambda v: 1 - v,
}
_COUNTS: dict[str, Callable[[Any], Any]] = {"{} + 1": lambda v: v + 1, "{} - 1": lambda v: v - 1}


def _scaled(value: Any, factor: float) -> Any:
    if callable(value):
        return Formula("", lambda *args, **named: factor * value(*args, **named))
    return factor * value


def _is_scalable(value: Any) -> bool:
    return callable(value) or isinstance(value, float | np.ndarray)


def _run_answer(attempt: Attempt, k: int, case: Case) -> Parts | None:
    return attempt.read(attempt.rerun(k, case).value, k)


def ignored(attempt: Attempt) -> Finding | None:
    """The arguments that change the right result and never change the answer's."""

    def is_ignored(name: str) -> bool:
        matters = False
        for k, case in enumerate(attempt.cases):
            value = case[name]
            if isinstance(value, int | float):
                other = case | {name: value + 1 if isinstance(value, int) else 0.7 * value + 0.11}
            elif _is_scalable(value):
                other = case | {name: _scaled(value, 1.3)}
            else:
                return False
            if not attempt.agrees(_run_answer(attempt, k, other), k, attempt.got[k]):
                return False
            right = attempt.model(attempt.exercise.truth, k, other)
            matters |= bool(right) and not attempt.agrees(right, k)
        return matters

    is_zero = not any(np.any(part) for got in attempt.got for part in (got or {}).values())
    if not is_zero and (names := list(filter(is_ignored, attempt.cases[0]))):
        words = f"Your result does not change with {listed([f'`{n}`' for n in names], 'or')}"
        return Finding("ignored-argument", f"{words}, but it should.")
    return None


def reach(attempt: Attempt) -> Finding | None:
    """The entries of the result that one entry of an input changes: the answer's own stencil."""
    k = len(attempt.cases) - 1
    case, got, right = (
        attempt.cases[k],
        (attempt.got[k] or {}).get(""),
        attempt.wanted[k].get("", ()),
    )
    for name, u in case.items():
        if isinstance(u, np.ndarray) and u.ndim == 1 and u.shape == np.shape(right) and len(u) > 4:
            j = len(u) // 2
            other = case | {name: u + (np.arange(len(u)) == j)}
            after = _run_answer(attempt, k, other), attempt.model(attempt.exercise.truth, k, other)
            if not after[0] or not after[1]:
                return None
            moves = [after[0][""] - got, after[1][""] - right]
            yours, wanted = (set(np.flatnonzero(abs(m[1:-1]) > 1e-11) + 1 - j) for m in moves)
            if yours != wanted:
                words = (
                    f"A change of {name}[j] alone changes {_places(yours, len(u))} of your result. "
                    f"It should change {_places(wanted, len(u))}."
                )
                return Finding("stencil", words)
            return None
    return None


def truncates(attempt: Attempt) -> Finding | None:
    """Find an input array for which the result changes if its values have an integer dtype."""
    k = len(attempt.cases) - 1
    case = attempt.cases[k]
    if not attempt.got[k] or (attempt.failing and attempt.trials[k].altered):
        return None
    for name, u in case.items():
        if isinstance(u, np.ndarray) and u.dtype == float and np.isfinite(u).all():
            whole = np.round(7.3 * u)
            real = _run_answer(attempt, k, case | {name: whole})
            cut = real and _run_answer(attempt, k, case | {name: whole.astype(int)})
            if real and not attempt.agrees(cut, k, real) and attempt.share_spent < 1:
                words = (
                    f"If `{name}` holds integers, your function goes wrong. An array made from it "
                    "holds integers too, and cannot store a fraction, unless it has dtype=float."
                )
                return Finding("integers", words)
    return None


def _places(offsets: set[Any], size: int) -> str:
    if len(offsets) in (0, size - 2):
        return "every inner entry" if offsets else "no inner entry"
    places = listed(f"j{d:+}" if d else "j" for d in sorted(offsets))
    return f"the {'entries' if len(offsets) > 1 else 'entry'} {places}"


def _substitutions(case: Case) -> Iterator[tuple[str, Callable[[Case], Case]]]:
    for n, value in case.items():
        changes = _COUNTS if isinstance(value, int) else _REALS if isinstance(value, float) else {}
        if not changes and _is_scalable(value):
            scales = {"-{}": -1.0, "2 {}": 2.0, "{}/2": 0.5}
            changes = {text: lambda v, c=c: _scaled(v, c) for text, c in scales.items()}  # type: ignore[misc]
        for text, f in changes.items():
            yield f"{text.format(n)} in place of {n}", lambda c, n=n, f=f: {n: f(c[n])}  # type: ignore[misc]
    for a, b in combinations(case, 2):
        if type(case[a]) is type(case[b]) and not callable(case[a]):
            yield f"{a} and {b} exchanged", lambda c, a=a, b=b: {a: c[b], b: c[a]}  # type: ignore[misc]
            for a_, b_ in ((a, b), (b, a)):
                yield f"{b_} in place of {a_}", lambda c, a=a_, b=b_: {a: c[b]}  # type: ignore[misc]


def substituted(attempt: Attempt) -> Finding | None:
    """A change of the inputs for which the answer's result would be the right one."""
    truth, cases = attempt.exercise.truth, attempt.cases
    found = [
        words
        for words, change in _substitutions(cases[0])
        if attempt.behaves_like(lambda k, f=change: attempt.model(truth, k, cases[k] | f(cases[k])))  # type: ignore[misc]
    ]
    if not found:
        return None
    words = f"Your result is what the right function gives with {', or with '.join(found[:2])}."
    return Finding("argument", words, complete=True)


def _is_right(attempt: Attempt, name: str, change: Callable[[Any], Any]) -> bool:
    """Whether the answer is right on every case with one input changed, and not trivially so."""
    tells = False
    for k, case in enumerate(attempt.cases):
        other = case | {name: change(case[name])}
        right = attempt.model(attempt.exercise.truth, k, other)
        if not right or not attempt.agrees(_run_answer(attempt, k, other), k, right):
            return False
        inputs = [value for value in other.values() if isinstance(value, np.ndarray)]
        for part in right.values():
            is_input = any(u.shape == part.shape and np.allclose(u, part) for u in inputs)
            tells |= not (is_input or np.isin(part, (0, 1)).all())
    return tells


def one_sided(attempt: Attempt) -> Finding | None:
    """Find an input such that the answer fails exactly when that input is negative."""
    for name, value in attempt.cases[0].items():
        if isinstance(value, float):
            negative = [k for k, case in enumerate(attempt.cases) if case[name] < 0]
            if negative == attempt.failing and _is_right(attempt, name, abs):
                words = (
                    f"Your result is right when `{name}` is positive, and not when it is negative."
                )
                return Finding("negative-argument", words, complete=True)
    return None


def switched_off(attempt: Attempt) -> Finding | None:
    """Find the inputs that make the answer right when set to 0 or 1. They locate the fault."""
    names = [n for n, v in attempt.cases[0].items() if callable(v) or isinstance(v, float)]
    names.sort(key=lambda name: not callable(attempt.cases[0][name]))
    for value, change in ((0, lambda v: _scaled(v, 0)), (1, lambda v: v if callable(v) else 1.0)):
        if found := [f"`{name}`" for name in names if _is_right(attempt, name, change)]:
            return right_when("result", {value: found})
    return None
