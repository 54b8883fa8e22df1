"""Patterns in an answer that is a number, or a short list of numbers."""

import re
from collections.abc import Callable
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

from fdcourse.exercises import values, working
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import factors, patterns, residuals
from fdcourse.exercises.diagnosis.finding import (
    Finding,
    listed,
    ordinal,
    perhaps,
    sentence,
)
from fdcourse.exercises.exercise import Exercise, Measured
from fdlib._support.checks import Array

_TIMES = 1, 2, 3, 4, 6, 8, 12, 24, 60, 3600
_TENS = [10.0**k for k in range(1, 13)]
_MOST = 8  # wrong numbers that are described one by one


def _figures(number: float) -> int:
    return len(f"{abs(number):.11e}".partition("e")[0].replace(".", "").rstrip("0"))


def _last_place(typed: Array) -> Array:
    """The value of a 1 in the last figure of each number."""
    figures = np.array([_figures(number) for number in typed])
    return 10.0 ** (np.floor(np.log10(np.abs(typed) + 1e-300)) + 1 - figures)


def _rounding(typed: Array, exercise: Exercise) -> Array:
    """The rounding error allowed in each number: set by its digits, limited by the tolerance."""
    figures = np.array([_figures(number) for number in typed])
    loosest = np.where(figures > 2, max(exercise.tolerance, 5e-3), exercise.tolerance)
    slack = np.minimum(0.6 * _last_place(typed), loosest * np.abs(typed))
    return slack + 1e-9 * np.abs(typed) + 1e-14 * (typed == 0)


def _is_rounded(a: Array, b: Array) -> bool:
    """Whether each number is the right one, with too few figures."""
    gap, figures = np.abs(a - b), np.array([_figures(number) for number in a])
    close = np.where(figures > 1, 0.05, 0.12 * (np.abs(a) < 1))
    return bool(((gap <= 0.51 * _last_place(a)) & (gap <= close * np.abs(b)) | (gap == 0)).all())


def _relation(a: Array, b: Array, exercise: Exercise, like: Any) -> Finding | None:
    """One simple relation between all of a and all of b, worded to follow "your number".

    In an investigation, the words must not be enough to work out the right number.
    """
    slack, is_measured = _rounding(a, exercise), isinstance(like, Measured)

    def gives(c: float) -> bool:
        if is_measured:  # a wide margin would fit any factor
            is_sharp = c == -1 or (like.factor < 1.15 and (abs(b) > 6 * like.within).all())
            return is_sharp and values.same(a / c, b, like, exercise)
        return bool((np.abs(c * b - a) <= slack).all())

    simple = (1,) if exercise.secret else (1, 2, 4) if is_measured else _TIMES
    for times in (*simple, *_TENS) if b.any() else ():
        for c in (times, 1 / times) * (times > 1) + (-times, -1 / times) * (not exercise.secret):
            if gives(c):
                kind, words, _ = factors.constant(c)
                if exercise.secret:
                    words = f"is too {'large' if c > 1 else 'small'} by a power of ten"
                elif is_measured:
                    words = words.replace("is ", "is about ", 1)
                return Finding("power-of-ten" if times in _TENS else kind, words)
        if times == 1 and gives(-1):
            return Finding("sign", "has the wrong sign")
    if _is_rounded(a, b):
        return Finding("rounded", "is nearly right, but rounded too far: give more figures")
    powers = {"reciprocal": 1 / b, "square root": np.sqrt(b), "square": b**2}
    for name, power in powers.items() if not exercise.secret else ():
        if (np.abs(power - a) <= slack).all():
            return Finding("power", f"is the {name} of the right one")
    if np.count_nonzero(b) > 2 and not is_measured and gives(c := float(a @ b / (b @ b))):
        return None if exercise.secret else Finding("factor", factors.constant(c).words)
    return None


def compare(a: Array, b: Array, exercise: Exercise, like: Any = None) -> Finding:
    """Every number that is wrong, and how."""
    a, b = a.ravel(), b.ravel()
    right = np.array([values.same(x, y, like, exercise) for x, y in zip(a, b)])
    if right.sum() <= (b == 0).sum() and (whole := _relation(a, b, exercise, like)):
        subject = "every number" if len(b) > 1 else "your number"
        return Finding(whole.kind, sentence(f"{subject} {whole.words}"))
    if 1 < len(b) <= 5:

        def score(order: tuple[int, ...]) -> int:  # 2 per right size, 1 more for its sign
            sizes = ~values.differs(np.abs(a[list(order)]), np.abs(b), exercise)
            return 2 * sizes.sum() + (sizes & (a[list(order)] * b >= 0)).sum()

        best = list(max(permutations(range(len(b))), key=score))
        if values.same(a[best], b, like, exercise):
            return Finding("order", "These are the right numbers, in the wrong order.")
        if score(tuple(best)) >= max(score(tuple(range(len(b)))) + 4, 3 * len(b) - 3):
            rest = _describe_each(a[best], b, exercise, like).words
            words = "Your numbers are in the wrong order. In the right order, "
            return Finding("order", words + rest[0].lower() + rest[1:])
    return _describe_each(a, b, exercise, like)


def _describe_each(a: Array, b: Array, exercise: Exercise, like: Any) -> Finding:
    wrong = [k for k in range(len(b)) if not values.same(a[k], b[k], like, exercise)]
    found = [_relation(a[k : k + 1], b[k : k + 1], exercise, like) for k in wrong]
    if len({finding and finding.kind for finding in found}) > 1:
        found = [f if f and f.kind == "sign" else None for f in found]  # the rest may be chance
    groups: dict[str, list[str]] = {}
    for k, finding in list(zip(wrong, found))[:_MOST]:
        size = "too large" if a[k] > b[k] else "too small"
        if min(a[k], b[k]) > 0 and not 0.1 < a[k] / b[k] < 10:
            size = f"far {size}"
        elif min(a[k], b[k]) < 0 and b[k]:
            size = "too far from zero" if abs(a[k]) > abs(b[k]) else "too near zero"
            size = "wrong in sign and size" if a[k] * b[k] < 0 else size
        groups.setdefault(finding.words if finding else f"is {size}", []).append(ordinal(k))
    if len(b) == 1:
        return Finding(found[0] and found[0].kind, f"Your number {next(iter(groups))}.")
    words = [
        f"{listed(names)} {_plural(how) if names[1:] else how}" for how, names in groups.items()
    ]
    others = "number is" if len(b) - len(wrong) == 1 else "numbers are"
    text = f"{sentence(listed(words))} The other {others} right."
    if len(wrong) > _MOST:
        text = f"{sentence(listed(words))} In all, {len(wrong)} of the {len(b)} numbers are wrong."
    elif len(wrong) == len(b):
        words = words if len(groups) > 1 else [f"each {next(iter(groups))}"]
        text = f"{'Both' if len(b) == 2 else 'All the'} numbers are wrong: {'; '.join(words)}."
    return Finding(found[0].kind if found[0] and all(found) else None, text)


def _plural(words: str) -> str:
    return re.sub(r"\bhas\b", "have", re.sub(r"^is\b", "are", words))


def explain(attempt: Attempt) -> Finding | None:
    """How the numbers differ, and the slips in the exercise's working that would give them."""
    exercise = attempt.exercise
    a, b = flat(attempt.got[0]), flat(attempt.wanted[0])
    if shape := patterns.shape(attempt):
        return shape
    found = compare(a, b, exercise)
    if found.kind not in ("order", "rounded") and (cause := _cause(a, b, exercise, found)):
        return Finding("working", cause)
    if found.kind == "power-of-ten":
        return found._replace(words=f"{found.words} Check the units and the powers of ten.")
    return found if found.kind else residuals.explain(attempt) or found


def rivals(attempt: Attempt) -> str:
    """A sentence that lists the possible slips, if more than one gives the student's value."""
    exercise, got = attempt.exercise, attempt.got[0]
    if exercise.cases or not exercise.working or not got or patterns.shape(attempt):
        return ""
    a, b = flat(got), flat(attempt.wanted[0])
    causes = _slip_finder(a, b, exercise)(1, np.ones(len(a), bool))
    return "More than one slip gives this number. " + perhaps(causes) if causes[1:] else ""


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
    # The student may have made a slip in only one of the numbers that use a quantity.
    alone = ways(1, wrong) if wrong.sum() == 1 < len(a) else []
    causes = list(dict.fromkeys(ways(1, everything) + alone))
    if len(causes) == 1 and not alone and sum(map(_figures, a[wrong])) > 2:
        return f"Your answer is what the calculation gives if {causes[0]}."
    if not causes and not found.kind:
        each = [ways(1, np.arange(len(a)) == k) for k in np.flatnonzero(wrong)]
        causes = ways(2, everything)[:1] if len(each) > 1 or not all(each) else []
        if not causes and len(each) == 2 and all(each):
            places = map(ordinal, np.flatnonzero(wrong).tolist())
            causes = [listed(f"{c[0]} in {place}" for c, place in zip(each, places))]
    brief = found.words.partition(":")[0].rstrip(".")
    return f"{brief}. {perhaps(causes)}" if causes else ""
