"""An answer, tried on every case of its exercise: the evidence for a diagnosis."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from fdcourse.exercises import guard, trial, values
from fdcourse.exercises.exercise import Case, Exercise, Unusable
from fdcourse.exercises.guard import Endless, Guard
from fdcourse.exercises.sandbox import Edited, Sandbox, Unsafe
from fdcourse.exercises.trial import Trial
from fdcourse.exercises.values import Parts
from fdlib._support.checks import Array

# Further runs are limited by a count of their work, so that a reply is the same on a busy machine.
_ALLOWANCE, _OVERHEAD = 360_000, 150
_SECONDS = 0.85  # of processor time, for work inside compiled code, which cannot be counted
_LOOP_SECONDS, _GROWTH = 0.8, 30  # a loop gets 0.8 s plus 30 times the time of earlier cases


class Attempt:
    """`got` and `wanted` have the parts of each case's result. An unusable result is None."""

    def __init__(self, exercise: Exercise, answer: Any) -> None:
        self.exercise, self.answer = exercise, answer
        self.trials: list[Trial] = [] if exercise.cases else [Trial({}, answer)]
        start = time.process_time()
        for case in exercise.all_cases:
            seconds = _LOOP_SECONDS + _GROWTH * (time.process_time() - start)
            self.trials.append(trial.run(answer, case, Guard(seconds=seconds)))
            if isinstance(self.trials[-1].crash, Endless):
                break
        self.cases = [t.case for t in self.trials]
        self.truths = [exercise.truth(*trial.arguments(case)) for case in self.cases]
        self.likes = [values.leaves(truth) for truth in self.truths]
        try:
            self.wanted = [values.read(truth, truth) for truth in self.truths]
        except Unusable as reason:
            raise ValueError(f"The `truth` of {exercise.name!r} is not usable. {reason}") from None
        self.got = [self.read(t.value, k) for k, t in enumerate(self.trials)]
        self.failing = [k for k, got in enumerate(self.got) if not self.agrees(got, k)]
        self.spent, self._deadline = 0, time.process_time() + _SECONDS

    def read(self, value: Any, k: int, partly: bool = False) -> Parts | None:
        """The parts of a result for case k, if it has the right form."""
        try:
            return values.read(value, self.truths[k], partly)
        except Unusable:
            return None

    def result(self, parts: Parts) -> Any:
        """Some parts in the form of the exercise's result: an array, a tuple or a dict."""
        if isinstance(self.truths[0], dict):
            return parts
        return parts[""] if "" in parts else tuple(parts.values())

    def faults(self, got: Parts, k: int, wanted: Parts | None = None) -> list[str]:
        """The labels of the parts that differ from those wanted, by default the right ones."""
        return [
            label
            for label, part in (self.wanted[k] if wanted is None else wanted).items()
            if not values.same(got[label], part, self.likes[k][label], self.exercise)
        ]

    def agrees(self, got: Parts | None, k: int, wanted: Parts | None = None) -> bool:
        """Whether a result is usable and has no faults."""
        return got is not None and not self.faults(got, k, wanted)

    def model(self, function: Callable[..., Any], k: int, case: Case | None = None) -> Parts | None:
        """What one of the exercise's own functions gives on case k, or on a variant of it.

        The function was never tested on the variant and might not return, so that run is guarded.
        """
        self.spent += 2 * _OVERHEAD
        if case and not guard.works():
            return None
        limit = Guard(until=time.process_time() + _SECONDS) if case else None
        return self.read(trial.run(function, case or self.cases[k], limit).value, k, partly=True)

    def behaves_like(self, result: Callable[[int], Parts | None]) -> bool:
        """Whether the answer gives `result(k)` on every case k."""
        for k in dict.fromkeys([*self.failing, *range(len(self.cases))]):
            if not (wanted := result(k)) or not self.agrees(self.got[k], k, wanted):
                return False
        return True

    def arrays(self, label: str) -> list[tuple[Array, Array]]:
        """One part of the result, and what it should be, on each case."""
        return [(got[label], want[label]) for got, want in zip(self.got, self.wanted) if got]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the right result is exact numbers alone."""
        return all(map(values.is_plain, self.likes[0].values()))

    def rerun(
        self, k: int, case: Case | None = None, edited: Edited | None = None, on_pass: Any = None
    ) -> Trial:
        """Try a copy of the answer on case k or a variant of it, and count the cost.

        Once the allowance for such runs is spent, they give no result.
        """
        case = case or self.cases[k]
        if not self.sandbox or self.share_spent >= 1:
            return Trial(case)
        lines = min(20 * self.trials[k].lines + 500, _ALLOWANCE // 8)
        limit = Guard(lines, _ALLOWANCE // 8, until=self._deadline)
        limit.on_pass = on_pass
        outcome = trial.run(self.sandbox.copy(edited), case, limit)
        self.spent += outcome.work + _OVERHEAD
        return outcome

    @property
    def share_spent(self) -> float:
        """The share of the allowance for further runs that has been used."""
        # An edited answer or a changed case may loop for ever. So without the guard, an answer
        # runs again only if the verdict depends on it: to try a right answer on integers.
        if not guard.works() and (self.failing or not self.exercise.integers):
            return 1
        return 1 if time.process_time() > self._deadline else self.spent / _ALLOWANCE

    @cached_property
    def sandbox(self) -> Sandbox | None:
        """A maker of copies of the answer, if it is safe to run them."""
        try:
            return Sandbox(self.answer)
        except Unsafe:
            return None
