"""Ways to reason about a wrong answer. Each module has one, and all exercises share them."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import (
    calls,
    crashes,
    known,
    numbers,
    parts,
    patterns,
    probes,
    regions,
    residuals,
    search,
)
from fdcourse.exercises.diagnosis.finding import Finding

Reasoning = Callable[[Attempt], Finding | None]


@contextmanager
def _uncollected() -> Iterator[None]:
    """Put off the collection of garbage, one sweep of which can outlast a whole diagnosis."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _gather(attempt: Attempt, *ways: Reasoning, most: int = 1) -> list[Finding]:
    """Try some ways in turn, until enough is found or the whole error is accounted for."""
    found: list[Finding] = []
    for way in ways:
        # A strange answer can defeat one way of reasoning, and must not stop "Run All".
        with suppress(Exception), np.errstate(all="ignore"), _uncollected():
            found += filter(None, [way(attempt)])
        if len(found) >= most or any(finding.complete for finding in found):
            break
    return found


def remarks(attempt: Attempt) -> list[Finding]:
    """Weaknesses that no case shows."""
    return _gather(attempt, probes.truncates)


def diagnose(attempt: Attempt) -> list[Finding]:
    """Why an answer is wrong, most important first."""
    gather = partial(_gather, attempt)
    if found := gather(known.single, known.pair):
        return found
    found = gather(crashes.explain)
    if attempt.exercise.secret:
        return found or gather(parts.explain)
    if not attempt.is_numeric:
        found = found or gather(parts.explain)
    elif not attempt.exercise.cases:
        found = found or gather(numbers.explain, residuals.explain, most=2)
    else:
        found = found or gather(known.unchanged, patterns.shape) or _behaviour(attempt)
    found += gather(search.explain)
    return found or gather(patterns.count) or [Finding(None, "That is not the expected result.")]


def _behaviour(attempt: Attempt) -> list[Finding]:
    """What can be learnt from outside of a function whose results have the right shape."""
    gather = partial(_gather, attempt)
    found = gather(probes.ignored, calls.explain, most=2)
    found += gather(patterns.whole, probes.one_sided) or [
        *gather(regions.frozen_ends),
        *gather(residuals.explain, regions.explain, probes.substituted, most=2),
    ]
    if all(finding.kind == "equation" and not finding.complete for finding in found):
        found += gather(probes.reach, probes.switched_off)
    return found
