"""Compare the inside of a result with its edges, and a matrix's diagonal with the rest."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fdcourse.exercises import values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import factors, patterns
from fdcourse.exercises.diagnosis.finding import Finding, listed, sentence
from fdlib._support.checks import Array

Region = Callable[..., Any]  # picks entries by their indices, counted from each end
_LINE: dict[str, Region] = {
    "the first entry": lambda i, back: i == 0,
    "the last entry": lambda i, back: back == 0,
    "the two ends": lambda i, back: (i == 0) | (back == 0),
    "the second entry": lambda i, back: i == 1,
    "the last entry but one": lambda i, back: back == 1,
    "the first two entries": lambda i, back: i < 2,
    "the last two entries": lambda i, back: back < 2,
    "the entries next to the two ends": lambda i, back: (i == 1) | (back == 1),
    "the inner entries": lambda i, back: (i > 0) & (back > 0),
}
_TABLE: dict[str, Region] = {
    "the entry [0, 0]": lambda i, j, up, left: i + j == 0,
    "the entry [-1, -1]": lambda i, j, up, left: up + left == 0,
    "the two ends of the diagonal": lambda i, j, up, left: (i + j == 0) | (up + left == 0),
    "the corners": lambda i, j, up, left: (i * up == 0) & (j * left == 0),
    "the first row": lambda i, j, up, left: i == 0,
    "the last row": lambda i, j, up, left: up == 0,
    "row 1": lambda i, j, up, left: i == 1,
    "the first two rows": lambda i, j, up, left: i < 2,
    "the first column": lambda i, j, up, left: j == 0,
    "the last column": lambda i, j, up, left: left == 0,
    "the diagonal": lambda i, j, up, left: (i == j) & (up == left),
    "the first and last rows": lambda i, j, up, left: i * up == 0,
    "the first and last columns": lambda i, j, up, left: j * left == 0,
    "the last row and the last column": lambda i, j, up, left: up * left == 0,
    "the first row and the first column": lambda i, j, up, left: i * j == 0,
    "the edges": lambda i, j, up, left: i * up * j * left == 0,
    "the entries by the diagonal": lambda i, j, up, left: (abs(i - j) == 1) & (i - j == left - up),
    "the entries off the diagonal": lambda i, j, up, left: (i != j) & (i + up == j + left),
    "the rows from 2 on": lambda i, j, up, left: i >= 2,
    "the inside": lambda i, j, up, left: i * up * j * left > 0,
}  # fmt: skip


def _mask(region: Region, array: Array) -> Any:
    index = np.indices(array.shape)
    return region(*index, *(n - 1 - i for n, i in zip(array.shape, index)))


def explain(attempt: Attempt) -> Finding | None:
    """For each part, the smallest region that holds every wrong entry of every case."""
    wrong = patterns.wrong_parts(attempt)
    found = [finding for label in wrong if (finding := _region(attempt, label))]
    if len(attempt.wanted[0]) > len(wrong) == 1:
        found.append(Finding("part", f"Only {patterns.subject(wrong[0])} is wrong."))
    if not found:
        return None
    complete = len(found) >= len(wrong) and found[0].complete
    return Finding(found[0].kind, " ".join(finding.words for finding in found), complete)


def frozen_ends(attempt: Attempt) -> Finding | None:
    """Ends that stay at zero or as they were, although the right result's ends move."""
    arrays = attempt.arrays("") if "" in attempt.wanted[0] else []
    if not arrays or arrays[0][1].ndim != 1:
        return None
    olds = {"are always 0": [np.zeros(2)] * len(arrays)}
    for name, value in attempt.cases[0].items():
        if np.shape(value) == arrays[0][1].shape:
            olds[f"keep their values from {name}"] = [case[name] for case in attempt.cases]
    for words, old in olds.items():
        ends = np.array([[(v[0], v[-1]) for v in (a, b, u)] for (a, b), u in zip(arrays, old)])
        yours, right, fixed = ends.transpose(1, 0, 2)
        if np.allclose(yours, fixed) and not np.isclose(right, fixed).all(axis=0).any():
            return Finding("ends", f"Your first and last entries {words}, but should change.")
    return None


def _region(attempt: Attempt, label: str) -> Finding | None:
    arrays = attempt.arrays(label)
    bad = [values.differs(a, b, attempt.exercise) for a, b in arrays]
    largest = arrays[-1][1]
    fitting = {
        name: masks
        for name, region in {1: _LINE, 2: _TABLE}.get(largest.ndim, {}).items()
        for masks in [[_mask(region, b) for _, b in arrays]]
        if not masks[-1].all() and not any((wrong & ~m).any() for wrong, m in zip(bad, masks))
    }
    name = min(fitting, key=lambda name: fitting[name][-1].sum(), default="")
    is_loose = not name or fitting[name][-1].sum() > 4 * bad[-1].sum() + 2 * len(largest)
    if is_loose and largest.ndim == 2 and (how := _contents(attempt, label, bad)):
        places = [str(place) for place in np.argwhere(next(filter(np.any, bad)))[:4].tolist()]
        words = (
            f"{patterns.subject(label)} is right except at some entries, such as {listed(places)}"
        )
        return Finding("entries", f"{sentence(words)} There it {how}.", complete=True)
    if not name:
        return None
    masks = fitting[name]
    how = _contents(attempt, label, masks)
    if name == "the inner entries":
        words = f"the two ends of {patterns.subject(label)} are right, and the inside {how}"
        return Finding("region", sentence(words), complete=True) if how else None
    words = f"{patterns.subject(label)} is right except at {name}"
    if name == "the inside":
        words = f"the edges of {patterns.subject(label)} are right, and the inside is not"
    if name == "the edges":
        words = f"the inside of {patterns.subject(label)} is right, and the edges are not"
    detail = f" There it {how}." if how else ""
    return Finding("region", sentence(words) + detail, complete=True)


def _contents(attempt: Attempt, label: str, masks: list[Any]) -> str:
    """What the entries of a region hold in place of the right values."""
    pieces = [(a[m], b[m], np.abs(b).max()) for (a, b), m in zip(attempt.arrays(label), masks)]
    slack = 10 * attempt.exercise.tolerance
    ratios = [factors.ratio(a, b, slack * scale) for a, b, scale in pieces]
    is_telling = sum(np.count_nonzero(b) for _, b, _ in pieces) > 1
    if is_telling and (factor := factors.name(ratios, attempt.cases)):
        return factor.words

    def holds(arrays: list[Any]) -> bool:
        return all(
            np.shape(u) == mask.shape and np.array_equal(np.asarray(u)[mask], piece[0])
            for u, mask, piece in zip(arrays, masks, pieces)
        )

    for name in attempt.cases[0]:
        if holds([case[name] for case in attempt.cases]):
            return f"still has the values of {name}"
    inside = (np.s_[1:-1],) * masks[-1].ndim
    copies = [a[inside].size and np.pad(a[inside], 1, "edge") for a, _ in attempt.arrays(label)]
    is_copy = not masks[-1][inside].any() and holds(copies)
    return "is a copy of the neighbouring values" if is_copy else ""
