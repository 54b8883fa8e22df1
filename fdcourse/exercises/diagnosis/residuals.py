"""Put the answer into the discrete equations, and name the equation and the term that fail.

An implicit solve spreads an error to every node, but the residual is nonzero only in the wrong row.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from fdcourse.exercises import trial
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import factors, patterns
from fdcourse.exercises.diagnosis.finding import Finding, listed, sentence, together
from fdcourse.exercises.exercise import Case
from fdcourse.exercises.values import Parts
from fdlib._support.checks import Array


@dataclass
class Rows:
    """One equation on one case: terms that should sum to zero, and how nearly they must."""

    terms: dict[str, Array]
    slack: Array
    is_pair: bool

    @property
    def residual(self) -> Array:
        return np.sum(list(self.terms.values()), axis=0)

    @property
    def bad(self) -> Any:
        return np.abs(self.residual) > self.slack


def _terms(attempt: Attempt, parts: Parts, k: int) -> dict[str, dict[str, Array]]:
    assert attempt.exercise.equations
    stated = attempt.exercise.equations(attempt.result(parts), *trial.arguments(attempt.cases[k]))
    found = {}
    for name, equation in stated.items():
        if not isinstance(equation, dict):
            equation = {"": equation[0], "right": -np.array(equation[1], float)}
        columns = np.broadcast_arrays(*(np.array(t, float, ndmin=1) for t in equation.values()))
        found[name] = dict(zip(equation, columns))
    return found


def rows(attempt: Attempt, got: Parts, k: int) -> dict[str, Rows]:
    """Each equation of case k. Its slack is what an error within the tolerance could cause."""
    exercise, rng = attempt.exercise, np.random.default_rng(0)

    def nudge(label: str) -> Array:
        size = np.abs(attempt.wanted[k][label])
        size = 5 * max(size.max(), np.abs(got[label]).max()) if exercise.cases else size
        return got[label] + exercise.tolerance * size * rng.choice([-1, 1], got[label].shape)

    stated = _terms(attempt, got, k)
    nudged = [_terms(attempt, {label: nudge(label) for label in got}, k) for _ in range(6)]
    found = {}
    for name, terms in stated.items():
        moves = [sum(abs(other[name][n] - term) for n, term in terms.items()) for other in nudged]
        slack = np.array(moves).max(initial=0) + 1e-12 * np.abs(list(terms.values())).max(initial=0)
        found[name] = Rows(terms, slack, "" in terms)
    return found


def explain(attempt: Attempt) -> Finding | None:
    """The equations that fail, and how they fail."""
    if not attempt.exercise.equations:
        return None
    stated = [rows(attempt, got, k) for k, got in enumerate(attempt.got) if got]
    equations = {name: [case[name] for case in stated] for name in stated[0]}
    failing = [name for name, cases in equations.items() if any(r.bad.any() for r in cases)]
    details = {name: _detail(equations[name], attempt.cases) for name in failing}
    if not failing or (len(failing) == len(equations) and not any(details.values())):
        return None
    if vague := [name for name in failing if not details[name]]:
        rest = " It satisfies the other equations." if len(vague) == len(failing) else ""
        rest = rest if failing[1:] else _where(equations[failing[0]]) or rest
        vague = [
            f"Your result does not satisfy {listed(vague[:3], 'or')}.{rest * (len(vague) < 4)}"
        ]
    words = [Finding("equation", sentence(f"in {n}, {details[n]}")) for n in failing if details[n]]
    if len({details[name] for name in failing}) == 1 and words:
        words = [Finding("equation", sentence(f"in {listed(failing)}, {details[failing[0]]}"))]
    return together([*words, *(Finding("equation", text) for text in vague)][:2])


def _where(equation: list[Rows]) -> str:
    """A sentence that says so, if an equation for a row of points fails only at its ends."""
    if any(r.bad.ndim > 1 for r in equation) or max(r.bad.size for r in equation) < 5:
        return ""
    ends = [end for end, s in patterns.CUTS.items() if not any(r.bad[s].any() for r in equation)]
    return f" That equation fails only at {ends[0]} of its points." if ends else ""


def _detail(equation: list[Rows], cases: list[Case]) -> str:
    """How an equation fails, worded to follow "in the equation,"."""
    if equation[0].is_pair:
        ratios = [factors.ratio(r.terms[""], -r.terms["right"], r.slack) for r in equation]
        factor = factors.name(ratios, cases)
        if factor and (np.isfinite(ratios).sum() > 1 or factor.rank == 0):  # type: ignore[arg-type]
            return f"your value {factor.words}"
        first = next(r for r in equation if r.bad.any())
        if first.residual.size == 1 and first is equation[0]:
            yours, right = (round(float(term[0]), 9) for term in first.terms.values())
            return f"you have {yours + 0.0:.4g} in place of {0.0 - right:.4g}"
    elif found := sorted(_fits(equation, cases)):
        best = [words for rank, words in found if rank == found[0][0]]
        return "either " + ", or ".join(best[:2]) if best[1:] else best[0]
    return ""


def _fits(equation: list[Rows], cases: list[Case]) -> Iterator[tuple[int, str]]:
    """Ways to make an equation hold by scaling some terms, each with a rank for its simplicity."""
    names = list(equation[0].terms)[1:]
    for size in range(1, min(len(names), 3) + 1):
        for chosen in combinations(names, size):
            common = _scales(equation, chosen)
            if common is not None and sum(r.residual.size for r in equation) > size:
                found: list[Any] = [factors.constant(c) for c in common]
            else:
                each: list[Any] = [_scales([r], chosen, zeros=True) for r in equation]
                if any(scales is None for scales in each):
                    continue
                found = [factors.name(ratios, cases) for ratios in np.transpose(each)]
                spare = sum(max(r.residual.size - size, 0) for r in equation if r.bad.any())
                is_named = all(found) and (spare >= 2 or (size == 1 and len(cases) > 2))
                if not is_named and (size > 1 or spare < 3):
                    continue
            is_lost = any(factor and factor.kind == "missing" for factor in found)
            if is_lost and size > 1 and equation[-1].residual.size == 1:
                continue  # in a single row, a missing term can look like a change in another term
            rank = 4 * size + sum(factor.rank if factor else 4 for factor in found)
            yield rank, listed(map(_fault, chosen, found))


def _fault(name: str, factor: factors.Factor | None) -> str:
    if factor is None:
        return f"{name} is wrong by a factor that depends on the arguments"
    return f"{name} {'is missing' if factor.kind == 'missing' else factor.words}"


def _scales(equation: list[Rows], chosen: tuple[str, ...], zeros: bool = False) -> Array | None:
    """The factors on the chosen terms that make every row hold, if there is just one such set.

    With `zeros`, a term that is zero here gets NaN, since any factor would do.
    """
    slack = np.concatenate([np.full(r.residual.size, r.slack + 1e-300) for r in equation])
    A = np.transpose([np.concatenate([r.terms[n].ravel() for r in equation]) for n in chosen])
    residual = np.concatenate([r.residual.ravel() for r in equation])
    present = (np.abs(A) > slack[:, None]).any(axis=0)
    change, _, rank, _ = np.linalg.lstsq(A[:, present], -residual, rcond=1e-9)
    allowed = slack * (2 + np.abs(change).sum())
    if (np.abs(A[:, present] @ change + residual) > allowed).any():
        return None
    scales = np.full(len(chosen), np.nan)
    if rank == present.sum():
        scales[present] = 1 + change
    return scales if zeros or np.isfinite(scales).all() else None
