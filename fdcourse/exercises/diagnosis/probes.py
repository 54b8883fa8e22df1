"""Vary one input at a time, to see what the answer does with it."""

from typing import Any

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.finding import Finding, listed
from fdcourse.exercises.exercise import Case, Formula
from fdcourse.exercises.values import Parts


def _changed(value: Any) -> Any:
    """Another value of the same type, or None if there is no rule to make one."""
    if callable(value):
        return Formula("", lambda *args, **named: 1.3 * value(*args, **named))
    if isinstance(value, int | float):
        return value + 1 if isinstance(value, int) else 0.7 * value + 0.11
    return 1.3 * value if isinstance(value, np.ndarray) else None


def _run_answer(attempt: Attempt, k: int, case: Case) -> Parts | None:
    return attempt.read(attempt.rerun(k, case).value, k)


def ignored(attempt: Attempt) -> Finding | None:
    """The arguments that change the right result and never change the answer's."""

    def is_ignored(name: str) -> bool:
        matters = False
        for k, case in enumerate(attempt.cases):
            other = case | {name: _changed(case[name])}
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


def truncates(attempt: Attempt) -> Finding | None:
    """Find an input array for which the result changes if its values have an integer dtype."""
    # A function from another cell may be the lesson's, and its faults are not the student's.
    cells = {code.co_filename for code in attempt.sandbox.codes} if attempt.sandbox else set()
    if len(cells) > 1 and not attempt.exercise.integers:
        return None
    # The first seeded case, if there is one: the round numbers of a written case can hide this.
    k = min(len(attempt.exercise.cases), len(attempt.cases) - 1)
    for name, u in (case := attempt.cases[k]).items():
        if isinstance(u, np.ndarray) and u.dtype == float and np.isfinite(u).all():
            whole = np.round(7.3 * u)
            real = _run_answer(attempt, k, case | {name: whole})
            cut = real and _run_answer(attempt, k, case | {name: whole.astype(int)})
            if real and not attempt.agrees(cut, k, real) and attempt.share_spent < 1:
                words = (
                    f"If `{name}` is an array of integers, your function goes wrong: a copy of it "
                    f"cannot store fractions. Start from `np.array({name}, dtype=float)`."
                )
                return Finding("integers", words)
    return None
