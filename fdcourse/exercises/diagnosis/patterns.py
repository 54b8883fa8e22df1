"""Patterns that hold between the whole of a function's result and the right one."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fdcourse.exercises import values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import factors
from fdcourse.exercises.diagnosis.finding import Finding, listed, sentence
from fdcourse.exercises.exercise import Case
from fdlib._support.checks import Array

Change = Callable[[Array, Case], Any]
_CHANGES: list[tuple[str, str, Change]] = [
    ("zeros", "is all zeros, whatever the case", lambda b, _: 0 * b),
    ("integers", "lost its fractions in an array of integers or by //", lambda b, _: np.trunc(b)),
    ("sign", "has the right size and the wrong sign", lambda b, _: -b),
    ("sign", "has lost its minus signs", lambda b, _: abs(b)),
    ("order", "is the transpose of the right one", lambda b, _: b.T),
    ("order", "has the right values in reverse order", lambda b, _: np.flip(b)),
    ("order", "has the right values one place too early", lambda b, _: np.roll(b, -1, 0)),
    ("order", "has the right values one place too late", lambda b, _: np.roll(b, 1, 0)),
    ("power", "is the reciprocal of the right one", lambda b, _: 1 / b),
    ("power", "is the square of the right one", lambda b, _: b**2),
    ("power", "is the square root of the right one", lambda b, _: np.sqrt(b)),
]  # fmt: skip
CUTS = {
    "the first": np.s_[1:],
    "the last": np.s_[:-1],
    "the first and the last": np.s_[1:-1],
}


def subject(label: str) -> str:
    """The name that a reply uses for one part of a result."""
    return f"{label} of your result" if label else "your result"


def wrong_parts(attempt: Attempt) -> list[str]:
    """The labels of the parts that are wrong on some case."""
    wrong = {n for k, got in enumerate(attempt.got) if got for n in attempt.faults(got, k)}
    return [label for label in attempt.wanted[0] if label in wrong]


def holds(attempt: Attempt, label: str, test: Callable[[Array, Array, Case], Any]) -> bool:
    """Whether the two arrays that test(yours, right, case) gives agree on every case."""
    for (a, b), case in zip(attempt.arrays(label), attempt.cases):
        try:
            a, b = map(np.asarray, test(a, b, case))
        except (ValueError, IndexError):
            return False
        if (
            a.shape != b.shape
            or not np.isfinite(b).all()
            or values.differs(a, b, attempt.exercise).any()
        ):
            return False
    return True


def shape(attempt: Attempt) -> Finding | None:
    """A result of the wrong size, and whether the values that it has are right."""
    for label in attempt.wanted[0]:
        for a, b in attempt.arrays(label):
            if a.shape != b.shape:
                words = sentence(f"{subject(label)} is {size(a)}, but should be {size(b)}")
                return Finding("shape", f"{words} {next(_overlaps(attempt, label), '')}".strip())
    return None


def _overlaps(attempt: Attempt, label: str) -> Iterator[str]:
    if holds(attempt, label, lambda a, b, _: (a.ravel(), b.ravel())):
        yield "The values are right, and only their arrangement is not."
    if all(a.shape == b.shape[::-1] for a, b in attempt.arrays(label)):
        yield "Its rows and columns have changed places."
    for which, cut in CUTS.items():
        if holds(attempt, label, lambda a, b, _, s=cut: (a, b[(s,) * b.ndim])):  # type: ignore[misc]
            yield f"Its values are right, but it lacks {which}."
        if holds(attempt, label, lambda a, b, _, s=cut: (a[(s,) * a.ndim], b)):  # type: ignore[misc]
            yield f"It would be right without {which}."


def size(array: Array) -> str:
    """An array's shape in words."""
    if array.ndim < 2:
        return f"a list of {array.size}" if array.ndim else "a single number"
    return "an array of " + " by ".join(map(str, array.shape))


def whole(attempt: Attempt) -> Finding | None:
    """A pattern for each wrong part, and which parts are right."""
    labels, wrong = list(attempt.wanted[0]), wrong_parts(attempt)
    if len(labels) == 2:
        a, b = labels
        if attempt.behaves_like(lambda k: {a: attempt.wanted[k][b], b: attempt.wanted[k][a]}):
            return Finding("order", "The two parts of your result have changed places.")
    found = {label: next(_patterns(attempt, label), None) for label in wrong}
    patterns = [(label, pattern) for label, pattern in found.items() if pattern]
    if len(patterns) < len(wrong):
        return None
    words = [sentence(f"{subject(label)} {pattern.words}") for label, pattern in patterns]
    if right := [label for label in labels if label not in wrong]:
        words.append(sentence(f"{listed(right)} {'are' if right[1:] else 'is'} right"))
    return Finding(patterns[0][1].kind, " ".join(words))


def _patterns(attempt: Attempt, label: str) -> Iterator[Finding]:
    """Each pattern that fits one part, with words that follow the part's name."""
    arrays, tolerance = attempt.arrays(label), attempt.exercise.tolerance
    for kind, words, change in [*_CHANGES, *_with_inputs(attempt.cases[0])]:
        if holds(attempt, label, lambda a, b, case, f=change: (a, f(b, case))):  # type: ignore[misc]
            yield Finding(kind, words)
    if sum(np.count_nonzero(b) for _, b in arrays) < 2:
        return
    ratios = [factors.ratio(a, b, 10 * tolerance * np.abs(b).max()) for a, b in arrays]
    is_array = np.count_nonzero(arrays[-1][1]) > 2
    if None not in ratios:
        if factor := factors.name(ratios, attempt.cases):
            yield Finding(factor.kind, factor.words)
        elif is_array:
            yield Finding("factor", "is the right one times a factor that depends on the arguments")
    gap = (arrays[0][0] - arrays[0][1]).flat[0]
    if holds(attempt, label, lambda a, b, _: (a, b + gap)):
        yield Finding(
            "offset", f"is always too {'large' if gap > 0 else 'small'} by {abs(gap):.6g}"
        )


def _with_inputs(case: Case) -> Iterator[tuple[str, str, Change]]:
    for n in (name for name, value in case.items() if isinstance(value, np.ndarray)):
        yield "input", f"is {n} itself, unchanged", lambda b, c, n=n: c[n]  # type: ignore[misc]
        yield "input", f"is only the change: {n} is not added", lambda b, c, n=n: b - c[n]  # type: ignore[misc]
        yield "input", f"is too large by {n} itself", lambda b, c, n=n: b + c[n]  # type: ignore[misc]


def count(attempt: Attempt) -> Finding | None:
    """When no cause is found: how much is wrong."""
    label, passed = wrong_parts(attempt)[0], len(attempt.cases) - len(attempt.failing)
    arrays = attempt.arrays(label)
    a, b = arrays[attempt.failing[0]]
    bad = values.differs(a, b, attempt.exercise)
    words = f"differs from the expected one in {bad.sum()} of {b.size} entries"
    for place, others in CUTS.items() if b.ndim == 1 and arrays[-1][1].size > 4 else ():
        if holds(attempt, label, lambda a, b, _, s=others: (a[s], b[s])):  # type: ignore[misc]
            return Finding("region", sentence(f"{subject(label)} is wrong only in {place} entry"))
    if b.size == 1:
        sides = {bool(a > b) for a, b in (arrays[k] for k in attempt.failing)}
        words = "is not the expected one"
        words = f"is too {'large' if sides.pop() else 'small'}" if len(sides) == 1 else words
    cases = f" It passes {passed} of the {len(attempt.cases)} cases." if passed else ""
    return Finding(None, sentence(f"{subject(label)} {words}") + cases)
