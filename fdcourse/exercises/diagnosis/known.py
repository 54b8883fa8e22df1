"""Recognise the slips that an exercise has models of, alone and in pairs."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import numbers
from fdcourse.exercises.diagnosis.finding import Finding
from fdcourse.exercises.exercise import Mistake

# Advice that praises the rest of an answer would be false beside a second slip.
_PRAISE = re.compile(r"\b(is|are|was) (right|correct|fixed)\b")


def matches(attempt: Attempt) -> Iterator[tuple[Mistake, list[str]]]:
    """Each mistake whose model gives the answer's result on every case, and the parts it models."""
    for mistake in attempt.exercise.mistakes:
        if attempt.behaves_like(partial(attempt.model, mistake.model)):
            yield mistake, list(attempt.model(mistake.model, 0) or ())


def single(attempt: Attempt) -> Finding | None:
    """The first mistake that reproduces the answer. One number can also come from other slips."""
    for mistake, _ in matches(attempt):
        rivals = "" if re.search(r"\b[Ee]ither\b", mistake.advice) else numbers.rivals(attempt)
        return Finding(mistake.name, f"{mistake.advice} {rivals}".strip())
    return None


def unchanged(attempt: Attempt) -> Finding | None:
    """An edit of a find-the-bug exercise that leaves the results as they were."""
    planted = attempt.exercise.planted
    if not planted or not attempt.behaves_like(partial(attempt.model, planted)):
        return None
    words = "The bug remains: your changed code gives the same results as before."
    trial = attempt.trials[-1]
    if trial.altered:
        words += (
            f" It still changes {trial.altered} itself. A second name for an array is not a copy, "
            "and neither is a slice."
        )
    return Finding("bug-remains", words)


def pair(attempt: Attempt) -> Finding | None:
    """Two mistakes that are switches of one model, and together give the answer's result."""
    found = {}
    for a, b in combinations(attempt.exercise.mistakes, 2):
        f, g = a.model, b.model
        if isinstance(f, partial) and isinstance(g, partial) and f.func is g.func:
            both = partial(attempt.model, partial(f, **g.keywords))
            if not f.keywords.keys() & g.keywords.keys() and attempt.behaves_like(both):
                found[f"{a.name} + {b.name}"] = f"(1) {_cause(a.advice)} (2) {_cause(b.advice)}"
    if len(found) != 1:
        return None
    ((names, causes),) = found.items()
    return Finding(names, f"There are two slips. {causes}")


def _cause(advice: str) -> str:
    """The first sentence of some advice, without any claim that the rest of the answer is right."""
    for part in re.split(r"(?<=\.) ", advice):
        before, but, after = part.partition(", but ")
        if not _PRAISE.search(before) or "only" in before:
            return part
        if but:
            return after[0].upper() + after[1:] if re.match("[a-z]{3}", after) else after
    return advice
