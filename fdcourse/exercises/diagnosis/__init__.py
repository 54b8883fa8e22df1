"""Find out why an answer is wrong. Each module has one method, used for all exercises."""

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
def _gc_paused() -> Iterator[None]:
    """Pause garbage collection, because one collection can take longer than a whole diagnosis."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _gather(attempt: Attempt, *ways: Reasoning, most: int = 1) -> list[Finding]:
    """Try each method in turn, until there are `most` findings or one explains the whole error."""
    found: list[Finding] = []
    for way in ways:
        # A strange answer can defeat one way of reasoning, and must not stop "Run All".
        with suppress(Exception), np.errstate(all="ignore"), _gc_paused():
            found += filter(None, [way(attempt)])
        if len(found) >= most or any(finding.complete for finding in found):
            break
    return found


def remarks(attempt: Attempt) -> list[Finding]:
    """Warnings about faults that the exercise's own cases do not reveal."""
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
    """Diagnose a function whose results have the right shape, without reading its code."""
    gather = partial(_gather, attempt)
    found = gather(probes.ignored, calls.explain, most=2)
    found += gather(patterns.whole, probes.one_sided) or [
        *gather(regions.frozen_ends),
        *gather(residuals.explain, regions.explain, probes.substituted, most=2),
    ]
    if all(finding.kind == "equation" and not finding.complete for finding in found):
        found += gather(probes.reach, probes.switched_off)
    return found
