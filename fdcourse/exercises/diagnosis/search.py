"""Search small edits of the student's own code for one, or two, that make it pass.

The reply points to the line and says what sort of thing to look at. It never gives the edit.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product, zip_longest

import numpy as np

from fdcourse.exercises import source
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.edits import COPY, FACTOR, POWER, SIGN, Edit, edits
from fdcourse.exercises.diagnosis.finding import Finding, listed
from fdcourse.exercises.diagnosis.program import Program
from fdcourse.exercises.guard import Endless
from fdcourse.exercises.sandbox import Edited
from fdcourse.exercises.values import Parts
from fdlib._support.checks import Array

_EXPLAINED = Endless, RecursionError, NotImplementedError  # their replies name the line already
_LONGEST = 4000  # characters in the functions that are edited


def explain(attempt: Attempt) -> Finding | None:
    """The lines in which small changes are enough."""
    if not attempt.sandbox or any(isinstance(t.crash, _EXPLAINED) for t in attempt.trials):
        return None
    main = attempt.sandbox.codes[0]
    own = [code for code in attempt.sandbox.codes if code.co_filename == main.co_filename]
    programs = list(filter(None, map(Program.of, own)))
    search = _Search(attempt)
    if (
        not programs
        or sum(len(p.text) for p in programs) > _LONGEST
        or not search.is_sound(programs)
    ):
        return None
    variables = attempt.trials[attempt.failing[0]].variables
    candidates = [edit for program in programs for edit in edits(program, variables(program.code))]
    if found := search.singles(sorted(candidates, key=lambda edit: edit.rank)):
        # An edit that only replaces a sign or a name is likelier than one that adds to a line.
        found.sort(key=lambda e: sum(len(s.text) - s.end + s.start for s in e.splices) > 3)
        places = " or in ".join(_places(main.co_filename, found, "or")[:2])
        return Finding("line", f"One possible fix is a small change in {places}.")
    if two := search.pair():
        places = " and in ".join(_places(main.co_filename, two, "and"))
        return Finding("line", f"One possible fix is two small changes, in {places}.")
    return None


def _places(file: str, found: Sequence[Edit], last: str) -> list[str]:
    """The lines that some edits change, each with the kinds of change."""
    places = []
    for lines in dict.fromkeys(edit.lines for edit in found):
        kinds = list(dict.fromkeys(edit.kind for edit in found if edit.lines == lines))
        kinds = [COPY] if COPY in kinds and last == "or" else kinds
        quoted = listed([source.quote(file, line) for line in sorted(lines)])
        places.append(f"{quoted} (check {listed(kinds, last)})" if len(kinds) <= 2 else quoted)
    return places


class _Search:
    """Runs edited copies of an answer, and keeps their results in order to choose pairs."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        # Screen edits on the largest cheap failing case, or on three if its result is very small.
        cheap = 1.5 * min(attempt.trials[k].work for k in attempt.failing) + 30
        self.screen = [k for k in attempt.failing if attempt.trials[k].work <= cheap][-1:]
        if sum(np.size(part) for part in attempt.wanted[self.screen[0]].values()) < 3:
            self.screen = attempt.failing[-3:]
        self.results: dict[bytes, tuple[Edit, Array]] = {}
        self._alike: dict[Edit, list[Edit]] = defaultdict(list)  # edits with the same results
        self.candidates: list[Edit] = []
        self._is_near = False  # whether the latest edits passed the screening cases
        self._start = self._vector([attempt.got[k] for k in self.screen])
        self._right = self._vector([attempt.wanted[k] for k in self.screen])

    def _compile(self, made: Sequence[Edit]) -> Edited | None:
        edited = {}
        for program in dict.fromkeys(edit.program for edit in made):
            self.attempt.spent += len(program.text) // 2
            code = program.compile(
                s for edit in made if edit.program is program for s in edit.splices
            )
            if code is None:
                return None
            edited[program.code] = code
        return edited

    def _run(self, edited: Edited, k: int) -> Parts | None:
        return self.attempt.read(self.attempt.rerun(k, edited=edited).value, k)

    def _vector(self, results: Sequence[Parts | None]) -> Array | None:
        """The results on the screening cases as one vector, if they have the right shapes."""
        columns = []
        for k, got in zip(self.screen, results):
            for label, right in self.attempt.wanted[k].items():
                if not got or not isinstance(right, np.ndarray) or got[label].shape != right.shape:
                    return None
                columns.append(got[label].ravel() / (np.abs(right).max() or 1))
        return np.concatenate(columns)

    def is_sound(self, programs: list[Program]) -> bool:
        """Whether a copy with no edits behaves as the answer does."""
        edited = self._compile([Edit(program, (), frozenset(), "", 0) for program in programs])
        k = self.screen[0]
        got, again = self.attempt.got[k], self._run(edited or {}, k)
        return bool(edited) and (self.attempt.agrees(again, k, got) if got else not again)

    def passes(self, *made: Edit) -> bool:
        """Whether the answer passes every case with these edits."""
        if not (edited := self._compile(made)):
            return False
        attempt, results = self.attempt, []
        for k in self.screen:
            results.append(self._run(edited, k))
            if not results[-1] or (len(made) > 1 and not attempt.agrees(results[-1], k)):
                break
        if len(made) == 1:
            vector = self._vector(results)
            if vector is not None and np.abs(vector).max() < 1e12:
                first, _ = self.results.setdefault(
                    (vector.round(9) + 0).tobytes(), (made[0], vector)
                )
                self._alike[first].append(made[0])
        self._is_near = all(map(attempt.agrees, results, self.screen))
        return self._is_near and all(
            attempt.agrees(self._run(edited, k), k) for k in range(len(attempt.cases))
        )

    def singles(self, candidates: list[Edit]) -> list[Edit]:
        """The lowest-ranked edits that correct the answer alone, and likely alternatives.

        An edit on a later line can cancel a slip, so alternatives are sought on earlier lines.
        """
        self.candidates = candidates
        if self._start is None and all(self.attempt.got):  # no sign or factor changes a shape
            candidates = [edit for edit in candidates if edit.kind not in (SIGN, FACTOR, POWER)]
        found: list[Edit] = []
        for edit in candidates:
            share = 0.4 if self._start is None and self.results else 0.7
            if self.attempt.share_spent >= share or (found and edit.rank > max(found[0].rank, 1)):
                break
            is_rival = found and edit.rank > found[0].rank
            if (not is_rival or max(edit.lines) < min(found[0].lines)) and self.passes(edit):
                found.append(edit)
        return found

    def pair(self) -> tuple[Edit, Edit] | None:
        """Two edits that are enough together."""
        tried = set()
        for pairs in zip_longest(self._predicted(), self._best_with_others()):
            for a, b in filter(None, pairs):
                if self.attempt.share_spent >= 0.97:
                    return None
                if a != b and (key := frozenset([a, b])) not in tried:
                    tried.add(key)
                    # Edits that are alike on the screening cases may differ on the others.
                    # Those in the fewest lines come first, so that a right line is not blamed.
                    twins = product(self._alike[a] or [a], self._alike[b] or [b])
                    for c, d in sorted(twins, key=lambda t: len(t[0].lines | t[1].lines))[:36]:
                        if self.passes(c, d):
                            return (c, d) if min(c.lines) <= min(d.lines) else (d, c)
                        if not self._is_near:
                            break
        return None

    def _predicted(self) -> Iterator[tuple[Edit, Edit]]:
        """Pairs of edits, best first, as predicted by adding or multiplying their effects."""
        got, right = self._start, self._right
        if got is None or right is None or not self.results:
            return
        made, vectors = zip(*self.results.values())
        R = np.array(vectors)
        D = R - (got + right) / 2
        added = (D**2).sum(axis=1)[:, None] + (D**2).sum(axis=1) + 2 * D @ D.T
        Q = np.divide(R, got, out=np.ones_like(R), where=got != 0)
        multiplied = Q**2 @ (R**2).T - 2 * (Q * right) @ R.T + right @ right
        ranks = np.array([edit.rank for edit in made])
        miss = np.fmin(abs(added), abs(multiplied)) + 1e-10 * (ranks[:, None] + ranks)
        for flat in np.argsort(miss, axis=None, kind="stable")[:2000]:
            yield made[flat // len(R)], made[flat % len(R)]

    def _best_with_others(self) -> Iterator[tuple[Edit, Edit]]:
        """Pair each of the five edits that come nearest to passing with every other edit."""
        if (right := self._right) is None:
            return

        def miss(result: tuple[Edit, Array]) -> tuple[int, float]:
            gap = np.abs(result[1] - right)
            return int((gap > 1e-7).sum()), round(float(gap.sum()), 6)

        others = [edit for edit, _ in self.results.values()]
        bases = [edit for edit, _ in sorted(self.results.values(), key=miss)]
        if self._start is None:  # the first edit only made the result usable
            others, bases = self.candidates, sorted(bases[:8], key=lambda edit: edit.rank)
        for base in bases[:5]:
            yield from ((base, other) for other in others)
