"""Notice a loop whose values grow without bound."""

from collections import defaultdict
from types import FrameType

import numpy as np

from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.finding import Finding

_GROWTH, _PASSES, _FAR = 1.2, 5, 1000  # growth in each of so many passes, and in all of them


def explain(attempt: Attempt) -> Finding | None:
    """Repeat a case whose result is huge or missing, and follow the size of each variable."""
    sizes: dict[tuple[int, str], list[float]] = defaultdict(list)

    def note(frame: FrameType) -> None:
        for name, value in frame.f_locals.items():
            if isinstance(value, float | np.ndarray) and np.asarray(value).dtype == float:
                sizes[frame.f_lineno, name].append(np.abs(value).max(initial=0))

    for k in attempt.failing:
        far = _FAR * max(np.abs(part).max(initial=1) for part in attempt.wanted[k].values())
        if not (got := attempt.got[k]) or any((abs(part) > far).any() for part in got.values()):
            attempt.rerun(k, on_pass=note)
            break
    for (_, name), history in sizes.items():
        start = 0
        for i in range(1, len(history)):
            if not history[i] > _GROWTH * history[i - 1] > 0:
                start = i
            elif i - start >= _PASSES and history[i] > max(far, _FAR * history[start]):
                words = f"Your iteration diverged: `{name}` grows on each pass of the loop."
                return Finding("diverged", words)
    return None
