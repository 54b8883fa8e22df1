"""Patterns in an answer that is a number, or a short list of numbers."""

import re
from collections.abc import Callable
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

from fdcourse.exercises import values, working
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import factors, patterns
from fdcourse.exercises.diagnosis.finding import Finding, listed, ordinal, perhaps, sentence
from fdcourse.exercises.exercise import Exercise
from fdlib._support.checks import Array

_TIMES = 1, 2, 3, 4, 6, 8, 12, 24, 60, 3600
_TENS = [10.0**k for k in range(1, 13)]
_MOST = 8  # wrong numbers that are described one by one


def _figures(number: float) -> int:
    return len(f"{abs(number):.11e}".partition("e")[0].replace(".", "").rstrip("0"))


def _rounding(typed: Array, exercise: Exercise) -> Array:
    """The rounding error allowed in each number: set by its digits, limited by the tolerance."""
    figures = np.array([_figures(number) for number in typed])
    last_place = 10.0 ** (np.floor(np.log10(np.abs(typed) + 1e-300)) + 1 - figures)
    loosest = np.where(figures > 2, max(exercise.tolerance, 5e-3), exercise.tolerance)
    slack = np.minimum(0.6 * last_place, loosest * np.abs(typed))
    return slack + 1e-9 * np.abs(typed) + 1e-14 * (typed == 0)


def _relation(a: Array, b: Array, exercise: Exercise) -> Finding | None:
    """One simple relation between all of a and all of b, worded to follow "your number"."""
    slack = _rounding(a, exercise)

    def gives(exact: Array) -> bool:
        return bool((np.abs(exact - a) <= slack).all())

    for times in (*_TIMES, *_TENS) if b.any() else ():
        for c in (times, 1 / times, -times, -1 / times):
            if c != 1 and gives(c * b):
                factor = factors.constant(c)
                return Finding("power-of-ten" if times in _TENS else factor.kind, factor.words)
    if gives(1 / b):
        return Finding("power", "is upside down: it is 1 over the right one")
    if gives(b**2) or gives(np.sqrt(b)):
        power = "square root" if gives(np.sqrt(b)) else "square"
        return Finding("power", f"is the {power} of the right one")
    if np.count_nonzero(b) > 2 and gives((c := float(a @ b / (b @ b))) * b):
        return Finding("factor", factors.constant(c).words)
    return None


def compare(a: Array, b: Array, exercise: Exercise, like: Any = None) -> Finding:
    """Every number that is wrong, and how."""
    a, b = a.ravel(), b.ravel()
    right = np.array([values.same(x, y, like, exercise) for x, y in zip(a, b)])
    if right.sum() <= (b == 0).sum() and (whole := _relation(a, b, exercise)):
        subject = "every number" if len(b) > 1 else "your number"
        return Finding(whole.kind, sentence(f"{subject} {whole.words}"), complete=True)
    if 1 < len(b) <= 5:

        def score(order: tuple[int, ...]) -> int:  # 2 per right size, 1 more for its sign
            sizes = ~values.differs(np.abs(a[list(order)]), np.abs(b), exercise)
            return 2 * sizes.sum() + (sizes & (a[list(order)] * b >= 0)).sum()

        best = max(permutations(range(len(b))), key=score)
        if score(best) >= max(score(tuple(range(len(b)))) + 4, 3 * len(b) - 3):
            if values.same(a[list(best)], b, like, exercise):
                return Finding("order", "These are the right numbers, in the wrong order.", True)
            rest = _describe_each(a[list(best)], b, exercise, like).words
            words = "Your numbers are in the wrong order. In the right order, "
            return Finding("order", words + rest[0].lower() + rest[1:], complete=True)
    return _describe_each(a, b, exercise, like)


def _describe_each(a: Array, b: Array, exercise: Exercise, like: Any) -> Finding:
    wrong = [k for k in range(len(b)) if not values.same(a[k], b[k], like, exercise)]
    found = [_relation(a[k : k + 1], b[k : k + 1], exercise) for k in wrong]
    if len({finding and finding.kind for finding in found}) > 1:
        found = [f if f and f.kind == "sign" else None for f in found]  # the rest may be chance
    groups: dict[str, list[str]] = {}
    for k, finding in list(zip(wrong, found))[:_MOST]:
        size = "too large" if a[k] > b[k] else "too small"
        if min(a[k], b[k]) < 0:
            size = "too far from zero" if abs(a[k]) > abs(b[k]) else "too near zero"
            size = "wrong in sign and size" if a[k] * b[k] < 0 else size
        groups.setdefault(finding.words if finding else f"is {size}", []).append(ordinal(k))
    if len(b) == 1:
        return Finding(found[0] and found[0].kind, f"Your number {next(iter(groups))}.")
    words = [
        f"{listed(names)} {_plural(how) if names[1:] else how}" for how, names in groups.items()
    ]
    text = sentence(listed(words)) + " The rest is right."
    if len(wrong) > _MOST:
        text = f"{sentence(listed(words))} In all, {len(wrong)} of the {len(b)} numbers are wrong."
    elif len(wrong) == len(b):
        words = words if len(groups) > 1 else [f"each {next(iter(groups))}"]
        text = f"{'Both' if len(b) == 2 else 'All the'} numbers are wrong: {listed(words)}."
    return Finding(found[0].kind if found[0] and all(found) else None, text)


def _plural(words: str) -> str:
    return re.sub(r"\bhas\b", "have", re.sub(r"^is\b", "are", words))


def explain(attempt: Attempt) -> Finding | None:
    """How the numbers differ, and the slips in the exercise's working that would give them."""
    exercise = attempt.exercise
    a, b = flat(attempt.got[0]), flat(attempt.wanted[0])
    if shape := patterns.shape(attempt):
        return _with_ends(shape, a, b, exercise)
    found = compare(a, b, exercise)
    if found.kind != "order" and (cause := _cause(a, b, exercise, found)):
        return Finding("working", f"{found.words} {cause}", complete=True)
    if found.kind == "power-of-ten":
        return found._replace(words=f"{found.words} Check the units and the powers of ten.")
    return found


def _with_ends(shape: Finding, a: Array, b: Array, exercise: Exercise) -> Finding:
    """A list that is too long, and what is wrong with it once zeros at its ends are dropped."""
    for which, cut in patterns.CUTS.items():
        kept = a[cut]
        fits = len(kept) == len(b) and not np.delete(a, cut).any()
        is_wrong = fits and values.differs(kept, b, exercise).any()
        if is_wrong and (cause := _cause(kept, b, exercise, compare(kept, b, exercise))):
            words = f"{shape.words} Without {which}, it would still be wrong. {cause}"
            return shape._replace(words=words)
    return shape


def rivals(attempt: Attempt) -> str:
    """A sentence that lists the possible slips, if more than one gives the student's value."""
    exercise, got = attempt.exercise, attempt.got[0]
    if exercise.secret or not exercise.working or not got or patterns.shape(attempt):
        return ""
    a, b = flat(got), flat(attempt.wanted[0])
    causes = _slip_finder(a, b, exercise)(1, np.ones(len(a), bool))
    return "More than one slip gives this answer. " + perhaps(causes) if causes[1:] else ""


def flat(parts: values.Parts | None) -> Array:
    """All the numbers of a result, in one list."""
    return np.concatenate([part.ravel() for part in (parts or {}).values()])


def _slip_finder(a: Array, b: Array, exercise: Exercise) -> Callable[[int, Any], list[str]]:
    """Return ways(size, which), which lists the sets of `size` slips that give a[which]."""
    calculation, wrong = exercise.working, values.differs(a, b, exercise)
    assert calculation
    calculation(right := working.Working())
    outcomes = cache(lambda size: list(working.outcomes(calculation, size)))
    slack, near = _rounding(a, exercise), 2 * (np.abs(a) * max(exercise.tolerance, 5e-3) + 1e-12)

    def ways(size: int, which: Any) -> list[str]:
        """Exact matches and common slips come first. Empty if over three tie for first."""
        figures = sum(map(_figures, a[which & wrong]))
        ranked = [
            (0, f"you stop at {name}")
            for name, step in right.steps.items()
            if size == 1
            and np.size(step) == which.sum()
            and (np.abs(step - a[which]) <= slack[which]).all()
        ]
        for slips, result in outcomes(size):
            if slips[-1].name == working.ORDER and not which.all():
                continue
            if (np.abs(result - a) <= np.where(wrong, slack, near))[which].all():
                rare = sum(slip.is_rare for slip in slips)
                # Few digits can match by chance, so more slips or rarer slips need more digits.
                if figures >= size + rare * (3 if which.sum() == 1 else 1):
                    rounded = not np.allclose(result[which & wrong], a[which & wrong], 1e-9, 0)
                    ranked.append((rare + 3 * rounded, " and ".join(s.words for s in slips)))
        ranked.sort(key=lambda way: way[0])
        is_chance = len(ranked) > 3 and ranked[3][0] == ranked[0][0]
        return [] if is_chance else [words for rank, words in ranked if rank <= ranked[0][0] + 1]

    return ways


def _cause(a: Array, b: Array, exercise: Exercise, found: Finding) -> str:
    """The simplest slips that give these numbers."""
    if not exercise.working:
        return ""
    ways, everything = _slip_finder(a, b, exercise), np.ones(len(a), bool)
    wrong = values.differs(a, b, exercise)

    def offer(subject: str, causes: list[str]) -> str:
        return perhaps(causes, f"{'each' if len(set(causes)) > 1 else 'that'} would give {subject}")

    # The student may have made a slip in only one of the numbers that use a quantity.
    alone = ways(1, wrong) if wrong.sum() == 1 < len(a) else []
    if single := ways(1, everything) + alone:
        return offer(ordinal(int(wrong.argmax())) if alone else "your answer", single)
    if found.complete:
        return ""
    each = {k: ways(1, np.arange(len(a)) == k) for k in np.flatnonzero(wrong).tolist()}
    if (wrong.sum() > 1 or not all(each.values())) and (two := ways(2, everything)):
        return offer("your answer", two)
    if len(a) > 1 and (all(each.values()) or len(a) == 2):
        return " ".join(offer(ordinal(k), causes) for k, causes in each.items() if causes)
    return ""
