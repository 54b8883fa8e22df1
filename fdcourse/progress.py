"""A line that counts the steps of a long run, in a notebook only."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

QUIET_SECONDS = 3.0
REFRESH_SECONDS = 0.5
# Python in a browser cannot be interrupted.
HOW_TO_STOP = "Restart the kernel" if sys.platform == "emscripten" else "Interrupt"


@contextmanager
def counting(steps: int) -> Iterator[Iterable[int]]:
    """Yield the numbers 1 ... steps, and show progress. The line is erased even after an error."""
    from IPython.display import DisplayHandle

    line: Any = None

    def numbers() -> Iterator[int]:
        nonlocal line
        start = monotonic()
        due = start + QUIET_SECONDS
        for n in range(1, steps + 1):
            yield n
            if (now := monotonic()) >= due:
                due = now + REFRESH_SECONDS
                left = (now - start) * (steps - n) / n
                text = f"Step {n:,} of {steps:,}, about {left:.0f} s to go. {HOW_TO_STOP} to stop."
                if line is None:
                    line = DisplayHandle()  # first, in case an interrupt comes during `display`
                    line.display({"text/plain": text}, raw=True)
                else:
                    line.update({"text/plain": text}, raw=True)

    try:
        yield numbers()
    finally:
        if line is not None:
            line.update({"text/plain": ""}, raw=True)
