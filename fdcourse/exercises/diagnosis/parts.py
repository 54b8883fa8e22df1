"""Judge each field of a derivation or an investigation by itself."""

from typing import Any

import numpy as np

from fdcourse.exercises import values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import formulae, known, numbers, patterns
from fdcourse.exercises.diagnosis.finding import Finding, listed, sentence, together

_MOST = 2  # wrong fields that are explained


def explain(attempt: Attempt) -> Finding | None:
    """The known slips, then how the other wrong fields differ, and last the right fields."""
    exercise, likes = attempt.exercise, attempt.likes[0]
    wrong, judged = patterns.wrong_parts(attempt), list(likes)
    found: list[Finding] = []
    rest = list(wrong)
    for mistake, labels in known.matches(attempt):
        if len(found) < _MOST and (explained := [label for label in rest if label in labels]):
            where = f"{_title(explained[0])}: " if len(labels) == 1 < len(likes) else ""
            found.append(Finding(mistake.name, where + mistake.advice))
            rest = [label for label in rest if label not in explained]
    if exercise.secret and not all(values.is_choice(likes[label]) for label in wrong):
        # While a number is wrong, say nothing of the choices, so that they cannot be guessed.
        judged = [label for label in likes if not values.is_choice(likes[label])]
        rest = [label for label in rest if label in judged]
    room = _MOST - len(found)
    found += [_field(attempt, label) for label in rest[:room]]
    if others := rest[room:]:
        found.append(Finding(None, _all(others, "wrong too")))
    if right := [label for label in judged if label not in wrong]:
        found.append(Finding(None, _all(right, "right")))
    if isinstance(exercise.hint, dict):
        vague = [label for label, own in zip(rest, found[_MOST - room :]) if not own.kind]
        found += [Finding(None, exercise.hint[n]) for n in vague if n in exercise.hint][:1]
    return together(found)


def _title(label: str) -> str:
    return label.capitalize() if label.startswith("part ") else f"“{label}”"


def _all(labels: list[str], words: str) -> str:
    return f"{listed(map(_title, labels))} {'are' if labels[1:] else 'is'} {words}."


def _field(attempt: Attempt, label: str) -> Finding:
    """How one wrong field differs from the right one."""
    k = attempt.failing[0]
    a: Any = (attempt.got[k] or {})[label]
    b, like = attempt.wanted[k][label], attempt.likes[k][label]
    name = _title(label) if label else "Your answer"
    if len(attempt.cases) > 1:  # what one case shows need not hold on the others
        return Finding(None, f"{name} is not the expected result.")
    if isinstance(b, frozenset) and not attempt.exercise.secret:
        faults = {"that should not be there": a - b, "missing": b - a}
        counts = [f"{len(members)} {fault}" for fault, members in faults.items() if members]
        return Finding(None, f"{name} has {listed(counts)}.")
    if values.is_choice(like):
        return Finding(None, f"{name} is not the right choice.")
    if values.is_formula(like) and attempt.exercise.secret:
        return Finding(None, f"{name} is not the right formula.")
    if values.is_formula(like):
        kind, words = formulae.explain(a, b, getattr(like, "ranges", {}))
    elif np.shape(a) != np.shape(b):
        return Finding("shape", sentence(f"{name} should be {patterns.size(b)}"))
    else:
        kind, words = numbers.compare(a, b, attempt.exercise, like)
        if label and words.startswith("Your number"):
            return Finding(kind, words.replace("Your number", name, 1))
    return Finding(kind, f"{name}: {words}" if label else words)
