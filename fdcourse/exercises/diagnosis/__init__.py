"""Find out why an answer is wrong. Each module has one method, used for all exercises."""

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import (
    crashes,
    divergence,
    known,
    numbers,
    parts,
    patterns,
    probes,
    residuals,
    search,
)
from fdcourse.exercises.diagnosis.finding import Finding, together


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


def _first(attempt: Attempt, *ways: Callable[[Attempt], Finding | None]) -> Finding | None:
    """The finding of the first method that has one."""
    for way in ways:
        # A strange answer can defeat one way of reasoning, and must not stop "Run All".
        with suppress(Exception), np.errstate(all="ignore"), _gc_paused():
            if finding := way(attempt):
                return finding
    return None


def weakness(attempt: Attempt) -> Finding | None:
    """A fault that the exercise's own cases do not reveal."""
    return _first(attempt, probes.truncates)


def diagnose(attempt: Attempt, unmet: str = "") -> Finding:
    """Why an answer is wrong. `unmet` says how it fails the exercise's criterion, if it has one.

    For a function, the reply says what is wrong with the results, and then which line to change.
    """
    first, exercise = partial(_first, attempt), attempt.exercise
    unknown = Finding(None, "That is not the expected result.")
    if not exercise.cases:
        has_fields = isinstance(attempt.truths[0], dict) and not exercise.working
        if exercise.secret or has_fields or not attempt.is_numeric:
            return first(crashes.explain, parts.explain) or unknown
        return first(known.single, crashes.explain, numbers.explain) or unknown
    if slip := first(known.single, known.pair):
        return slip
    if exercise.secret:
        return first(crashes.explain, parts.explain) or unknown
    what = first(divergence.explain, crashes.explain, known.unchanged, patterns.shape)
    if not what and unmet:
        what = Finding("criterion", unmet)
    elif not what and attempt.is_numeric:
        what = first(probes.ignored, patterns.whole, residuals.explain)
    where = first(search.explain)
    if what and what.kind == "ignored-argument" and not where:
        where = first(residuals.explain)
    if what and where and what.kind != "crash" and len(f"{what.words} {where.words}".split()) > 45:
        cause, *more = re.split(r"(?<=\.) ", what.words)
        other_faults = [s for s in more if re.match(r"In |Your result |Part \d+ of ", s)]
        what = what._replace(words=" ".join([cause, *other_faults]))
    found = [finding for finding in (what, where) if finding]
    rest = patterns.count if attempt.is_numeric else parts.explain
    return together(found) if found else first(rest) or unknown
