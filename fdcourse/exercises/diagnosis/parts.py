"""Replies about answers that hold formulae, choices or measurements, or must stay secret."""

import numpy as np

from fdcourse.exercises import values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import formulae, numbers, patterns
from fdcourse.exercises.diagnosis.finding import Finding, listed


def explain(attempt: Attempt) -> Finding | None:
    """Which parts are wrong and, unless the exercise is an investigation, how."""
    k, wrong = attempt.failing[0], patterns.wrong_parts(attempt)
    likes, got = attempt.likes[k], attempt.got[k] or {}
    if attempt.exercise.secret:
        # While a number is wrong, say nothing of the choices, so that they cannot be guessed.
        wrong = [label for label in wrong if not values.is_choice(likes[label])] or wrong
        for label in wrong:
            a, b = got[label], attempt.wanted[k][label]
            if isinstance(b, np.ndarray) and a.shape != b.shape:
                return Finding("shape", f"{_title(label)} should be {patterns.size(b)}.")
        return Finding(
            None, f"Look again at {listed(f'“{n}”' if n else 'your answer' for n in wrong)}."
        )
    found = []
    for label in attempt.faults(got, k):
        a, b, like = got[label], attempt.wanted[k][label], likes[label]
        if len(attempt.cases) > 1:  # what one case shows need not hold on the others
            finding = Finding(None, "It is not the expected one.")
        elif values.is_formula(like):
            finding = formulae.explain(a, b, getattr(like, "ranges", {}))
        elif values.is_choice(like):
            finding = _choice(a, b)
        elif a.shape != b.shape:
            finding = Finding("shape", f"It should be {patterns.size(b)}.")
        else:
            finding = numbers.compare(a, b, attempt.exercise, like)
        title = f"{_title(label)}: " if label else ""
        found.append(Finding(finding.kind, title + finding.words))
    kind = next((finding.kind for finding in found if finding.kind), None)
    rest = " The rest is right." if len(found) == len(wrong) < len(likes) else ""
    return Finding(kind, " ".join(finding.words for finding in found) + rest)


def _title(label: str) -> str:
    if label.startswith("part "):
        return label.capitalize()
    return f"“{label}”" if label else "Your answer"


def _choice(got: frozenset[str] | str, wanted: frozenset[str] | str) -> Finding:
    if isinstance(got, str) or isinstance(wanted, str):
        return Finding(None, "That is not the right choice.")
    faults = {"that should not be there": got - wanted, "missing": wanted - got}
    words = [f"{len(members)} {fault}" for fault, members in faults.items() if members]
    return Finding(None, f"Your set has {listed(words)}.")
