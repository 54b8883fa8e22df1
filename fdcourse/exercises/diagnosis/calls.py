"""Compare the arguments at which the answer calls a given function with those it needs."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fdcourse.exercises import trial
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import residuals
from fdcourse.exercises.diagnosis.finding import Finding
from fdcourse.exercises.exercise import Formula

_MOST = 8  # values of one argument that are worth listing


def _values(calls: trial.Calls, place: int) -> list[float]:
    given = np.concatenate([np.ravel(call[place]) for call in calls]).astype(float)
    return sorted(set(np.round(given, 10) + 0.0))


def _needed(
    attempt: Attempt, k: int, name: str, place: int, candidates: list[float]
) -> list[float]:
    """The values at which a change of the function changes the right result."""
    case = attempt.cases[k]

    def bumped(at: float) -> Callable[..., Any]:
        return Formula("", lambda *args: case[name](*args) + np.isclose(args[place], at))

    results = [
        attempt.model(attempt.exercise.truth, k, case | {name: bumped(v)}) for v in candidates
    ]
    return [v for v, result in zip(candidates, results) if result and not attempt.agrees(result, k)]


def _misplaced(attempt: Attempt, k: int, name: str) -> str:
    case, yours = attempt.cases[k], attempt.trials[k].calls[name]
    exercise = attempt.exercise  # prefer its equations, which call f at fewer points
    stated = exercise.equations and partial(
        exercise.equations, residuals.result(attempt, attempt.wanted[k])
    )
    right = trial.run(stated or exercise.truth, case).calls[name]
    function = case[name].function if isinstance(case[name], Formula) else case[name]
    letters = list(inspect.signature(function).parameters) if inspect.isfunction(function) else []
    for place in range(min(map(len, [*yours, *right])) if yours and right else 0):
        used, candidates = _values(yours, place), _values(right, place)
        if len(candidates) > _MOST or set(candidates) <= set(used):
            continue
        needed = _needed(attempt, k, name, place, candidates)
        # Times that are centred on the right ones may be another good formula.
        if set(needed) <= set(used) or (
            len(used) < 3 and np.isclose(np.mean(used), np.mean(needed))
        ):
            continue
        letter = letters[place] if place < len(letters) else "the argument"
        shown = ", ".join(f"{v:.6g}" for v in used[:_MOST])
        if len(used) > _MOST:
            shown += ", ..."
        numbers = [f"{n} = {v:.6g}" for n, v in case.items() if isinstance(v, int | float)]
        noun = {"t": "times", "x": "places"}.get(letter, "values")
        return (
            f"With {', '.join(numbers) or 'one case'}, "
            f"you call `{name}` only at {letter} = {shown}, "
            f"which misses {noun} where it is needed."
        )
    return ""


def explain(attempt: Attempt) -> Finding | None:
    """For each function among the arguments, the first failing case that calls it wrongly."""
    found = [
        next(filter(None, (_misplaced(attempt, k, name) for k in attempt.failing)), "")
        for name in attempt.trials[0].calls
    ]
    return Finding("calls", " ".join(filter(None, found))) if any(found) else None
