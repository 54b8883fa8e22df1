"""Find the loop that a running answer is in, and explain why it seems to be endless."""

import ast
import pickle
import traceback
from numbers import Number
from types import FrameType, FunctionType
from typing import Any

import numpy as np

from fdcourse.exercises import source

_PURE = {"abs", "all", "any", "float", "int", "len", "max", "min", "round", "sum", "np", "math"}


def _loop(frame: FrameType, came_from: int) -> ast.While | ast.For | None:
    """The innermost loop that contains the jump back to the frame's line."""
    loops = [
        node
        for node in source.nodes(frame.f_code)
        if isinstance(node, ast.While | ast.For)
        and node.lineno <= min(frame.f_lineno, came_from)
        and max(frame.f_lineno, came_from) <= (node.end_lineno or 0)
    ]
    return loops[-1] if loops else None


def loop_line(frame: FrameType, came_from: int) -> str:
    loop = _loop(frame, came_from)
    return source.quote(frame.f_code.co_filename, loop.lineno if loop else frame.f_lineno)


def calling_itself(frame: FrameType) -> int:
    """The line at which an unfinished call of the same function waits, or 0 if there is none."""
    callers = traceback.walk_stack(frame.f_back)
    return next((line for caller, line in callers if caller.f_code is frame.f_code), 0)


def stuck(frame: FrameType, line: int, why: str) -> str:
    where = source.quote(frame.f_code.co_filename, line)
    return f"Your function was stopped in an endless loop at {where}: {why}."


def too_long(where: str) -> str:
    return (
        f"Your function was stopped {where}, which ran on far longer than this case needs. "
        "Check the condition that should end it."
    )


def _state(values: list[Any]) -> bytes:
    try:
        return pickle.dumps(values)
    except Exception:  # a list may contain something that cannot be pickled
        return b""


class Watch:
    """Follows the values that a `while` loop tests, to see early that it makes no progress."""

    def __init__(self, loop: ast.While) -> None:
        self.loop, self.passes, self.state = loop, 0, b""
        tests = [n.test for n in ast.walk(loop) if isinstance(n, ast.While | ast.If | ast.IfExp)]
        names = {n.id for test in tests for n in ast.walk(test) if isinstance(n, ast.Name)}
        self.names = sorted(names - _PURE)
        is_comparison = len(tests) == 1 and isinstance(loop.test, ast.Compare)
        self.comparison: Any = loop.test if is_comparison else None
        self.gap = 0.0

    @classmethod
    def of(cls, frame: FrameType, came_from: int) -> "Watch | None":
        loop = _loop(frame, came_from)
        return cls(loop) if isinstance(loop, ast.While) else None

    def _is_diverging(self, space: dict[str, Any]) -> bool:
        if not self.comparison:
            return False
        sides = self.comparison.left, self.comparison.comparators[0]
        a, b = (
            space.get(n.id) if isinstance(n, ast.Name) else getattr(n, "value", "") for n in sides
        )
        if not (isinstance(a, int | float) and isinstance(b, int | float)):
            return False
        before, self.gap = self.gap, abs(a - b)
        return self.gap > before

    def symptom(self, frame: FrameType) -> str:
        """Why the loop looks stuck on this pass, or nothing if it does not."""
        space = frame.f_globals | dict(frame.f_locals)
        values = [space.get(n) for n in self.names if not isinstance(space.get(n), FunctionType)]
        is_exact = self.comparison and isinstance(self.comparison.ops[0], ast.NotEq)
        if is_exact and not all(isinstance(value, int) for value in values):
            why = "it waits for two numbers to be exactly equal, and they do not meet"
        elif self._is_diverging(space):
            why = "the two sides of its test move further apart on every pass"
        elif all(
            isinstance(value, Number | np.generic | np.ndarray | list | tuple) for value in values
        ):
            why = "nothing that it tests changes from one pass to the next"
            before, self.state = self.state, _state(values)
            if not self.state or (before and before != self.state):
                return ""
        else:
            return ""
        self.passes += 1
        return why
