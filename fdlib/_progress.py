"""A line that counts the steps of a long run, in a notebook only."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

QUIET_SECONDS = 3.0
REFRESH_SECONDS = 0.5


@contextmanager
def counting(steps: int) -> Iterator[Iterable[int]]:
    """The numbers 1 ... steps. The line goes away however the run ends."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        yield range(1, steps + 1)
        return

    from IPython.display import display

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
                text = f"Step {n:,} of {steps:,}, about {left:.0f} s to go. Interrupt to stop."
                if line is None:
                    line = display({"text/plain": text}, raw=True, display_id=True)
                else:
                    line.update({"text/plain": text}, raw=True)

    try:
        yield numbers()
    finally:
        if line is not None:
            line.update({"text/plain": ""}, raw=True)
