"""One call of an answer, on a copy of a case, with a record of what it did."""

import copy
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any

import numpy as np

from fdcourse.exercises import source
from fdcourse.exercises.exercise import Case
from fdcourse.exercises.guard import Endless, Guard


@dataclass
class Trial:
    """The outcome of a call."""

    case: Case
    value: Any = None
    crash: BaseException | None = None
    altered: str = ""  # the name of an argument that the call changed
    lines: int = 0  # how many lines of the student's code were run
    work: int = 0  # those lines, and the Python functions that they called
    frames: dict[CodeType, FrameType] = field(default_factory=dict)

    def variables(self, code: CodeType) -> dict[str, Any]:
        """The last values of the variables of one of the student's functions."""
        frames = [self.frames[inner] for inner in source.nested(code) if inner in self.frames]
        return {name: value for frame in frames[::-1] for name, value in frame.f_locals.items()}


def arguments(case: Case) -> list[Any]:
    """Copies of a case's arguments, so that no call can harm the next."""
    return [v if callable(v) or np.isscalar(v) else copy.deepcopy(v) for v in case.values()]


def run(function: Callable[..., Any], case: Case, guard: Guard | None = None) -> Trial:
    """Try a function on a case. A student's function needs a guard."""
    trial, given = Trial(case), dict(zip(case, arguments(case)))
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            inputs = given.values()
            trial.value = guard.run(function, *inputs) if guard else function(*inputs)
    except (Exception, SystemExit, Endless) as error:
        trial.crash = error
    if guard:
        trial.lines, trial.work = guard.lines, guard.lines + guard.calls
        trial.frames = guard.frames
    for name, value in case.items():
        if isinstance(value, np.ndarray | list) and not _is_intact(value, given[name]):
            trial.altered = name
    return trial


def _is_intact(before: Any, after: Any) -> bool:
    if isinstance(before, list):
        return len(before) == len(after) and all(map(np.array_equal, before, after))
    return np.array_equal(before, after, equal_nan=before.dtype == float)
