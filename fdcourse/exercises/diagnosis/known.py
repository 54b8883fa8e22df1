"""Recognise the slips that an exercise has models of, alone and in pairs."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import numbers
from fdcourse.exercises.diagnosis.finding import Finding, perhaps
from fdcourse.exercises.exercise import Mistake
from fdcourse.exercises.values import Parts
from fdlib._support.checks import Array

# The result of two independent slips: either their errors add, or their factors multiply.
_JOINS: list[Callable[[Array, Array, Array], Array]] = [
    lambda a, b, right: a + b - right,
    lambda a, b, right: np.where(right == 0, a + b, a * b / right),
]
# Advice that praises the rest of an answer would be false beside a second slip.
_PRAISE = re.compile(r"\b(is|are|was) (right|correct|fixed)\b")


def single(attempt: Attempt) -> Finding | None:
    """The mistake whose model gives the answer's result on every case."""
    for mistake in attempt.exercise.mistakes:
        if attempt.behaves_like(partial(attempt.model, mistake.model)):
            offer = perhaps(["this applies"], mistake.advice)
            words = f"Your answer matches a common slip. {offer} {numbers.rivals(attempt)}"
            return Finding(mistake.name, words.strip(), complete=True)
    return None


def unchanged(attempt: Attempt) -> Finding | None:
    """An edit of a find-the-bug exercise that leaves the results as they were."""
    planted = attempt.exercise.planted
    if not planted or not attempt.behaves_like(partial(attempt.model, planted)):
        return None
    words = "You have changed the code, but it gives just the same results, so the bug remains."
    trial = attempt.trials[-1]
    if trial.altered:
        words += (
            f" It still writes into {trial.altered} itself: a second name for an array is no "
            "copy, and a slice is no copy either."
        )
    return Finding("bug-remains", words)


def pair(attempt: Attempt) -> Finding | None:
    """Two mistakes that together give the answer's result, if no other two do."""
    if not attempt.is_numeric or not all(attempt.got):
        return None
    model = cache(attempt.model)
    found = {
        (a.name, b.name): (a, b)
        for a, b in combinations(attempt.exercise.mistakes, 2)
        if a.name != b.name and any(map(attempt.behaves_like, _together(a, b, model, attempt)))
    }
    if len(found) != 1:
        return None
    ((a, b),) = found.values()
    offer = perhaps(
        ["both apply"], f"(1) {_without_praise(a.advice)} (2) {_without_praise(b.advice)}"
    )
    words = f"Your answer matches two common slips together. {offer}"
    return Finding(f"{a.name} + {b.name}", words, complete=True)


def _together(
    a: Mistake, b: Mistake, model: Callable[..., Any], attempt: Attempt
) -> Iterator[Callable[[int], Parts | None]]:
    """Models of both mistakes at once."""
    f, g = a.model, b.model
    if isinstance(f, partial) and isinstance(g, partial) and f.func is g.func:
        switches = f.keywords | g.keywords
        if f.keywords and g.keywords and len(switches) == len(f.keywords) + len(g.keywords):
            yield partial(model, partial(f, **switches))
            return

    def joined(join: Callable[..., Array], k: int) -> Parts | None:
        first, second, right = model(f, k), model(g, k), attempt.wanted[k]
        shapes = [
            {n: p.shape for n, p in (parts or {}).items()} for parts in (first, second, right)
        ]
        if not shapes[0] == shapes[1] == shapes[2]:
            return None
        return {label: join(first[label], second[label], right[label]) for label in right}

    has_fractions = any((numbers.flat(got) % 1).any() for got in attempt.got)
    if attempt.exercise.cases and has_fractions:  # whole numbers often match by chance
        yield from (partial(joined, join) for join in _JOINS)


def _without_praise(advice: str) -> str:
    """Advice without its claims about the rest of the answer."""
    kept = []
    for part in re.split(r"(?<=\.) ", advice):
        before, but, after = part.partition(", but ")
        if not _PRAISE.search(before) or "only" in before:
            kept.append(part)
        elif but:
            is_word = re.match("[a-z]{3}", after)
            kept.append(after[0].upper() + after[1:] if is_word else after)
    return " ".join(kept)
