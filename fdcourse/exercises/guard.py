"""Stop an answer that would never return, by counting what it does.

The counting is done by `sys.settrace`, which needs no signal, thread or second process. Time
spent inside a library is not held against an answer, so one that is merely slow still passes.

This depends on details of CPython. Where they differ, answers run unguarded: see `works`.
"""

import ast
import dis
import inspect
import math
import sys
import time
import weakref
from collections.abc import Callable
from functools import cache
from types import CodeType, FrameType
from typing import Any, NoReturn

from fdcourse.exercises import loops, source

_LINES = 10_000_000  # of the student's code, in one call
_PASSES = 1_200_000  # of loops that have no end fixed beforehand
_SUSPECT, _STUCK = 256, 750  # passes before a loop is watched, and then with no progress
_SECONDS = 20  # of processor time, for loops that are too slow to reach the limits above
_OPCODES = "FOR_ITER", "EXTENDED_ARG", "JUMP_BACKWARD", "PUSH_EXC_INFO"
# If this Python lacks one of these, `works` is false and the numbers are never used.
_FOR_ITER, _EXTENDED_ARG, _JUMP_BACKWARD, _HANDLE = (dis.opmap.get(name, 0) for name in _OPCODES)
_FOR = _FOR_ITER, _EXTENDED_ARG
_SPIN = bytes([_JUMP_BACKWARD % 256, 1])  # `while True: pass`, which starts no new line
_SAMPLE = """
def count_to(n):
    k = 0
    while k < n:
        k += 1
    return k
"""
_UNGUARDED = (
    "Note: endless loops cannot be detected in this version of Python. "
    "If a cell never finishes, interrupt the kernel."
)


class Endless(BaseException):
    """Raised inside a loop to stop it. `except Exception` in the answer lets it through."""


class Guard:
    """Runs one call. `lines` and `calls` then measure its cost, whatever the machine's load.

    After `_SUSPECT` passes, a loop with no fixed end may use `seconds` more of processor time.
    Any code is stopped soon after `time.process_time()` passes `until`. A `calls` or `until` of 0
    sets no limit.
    """

    def __init__(
        self, lines: int = _LINES, calls: int = 0, seconds: float = 4, until: float = 0
    ) -> None:
        self._most_lines, self._most_calls = lines, calls
        self._seconds, self._until = seconds, until
        self._every = math.gcd(calls, 1000)  # those limits are checked once in so many calls
        self.lines = self.calls = self.passes = 0
        self.on_pass: Callable[[FrameType], None] | None = None  # called as any loop goes round
        self.frames: dict[CodeType, FrameType] = {}
        self._deadline = time.process_time() + _SECONDS
        self._verdict: str | None = None

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call the function, and raise `Endless` if it had to be stopped, whatever it did next."""
        return self._traced(function, *arguments) if works() else function(*arguments)

    def _traced(self, function: Callable[..., Any], *arguments: Any) -> Any:
        before, self._verdict = sys.gettrace(), None
        sys.settrace(self._enter)
        try:
            result = function(*arguments)
        except Exception:
            if self._verdict is None:
                raise
        finally:
            sys.settrace(before)
        if self._verdict is not None:
            raise Endless(self._verdict)
        return result

    def _stop(self, frame: FrameType, verdict: str = "") -> NoReturn:
        """Raise `Endless` in a frame, and keep tracing, because the answer may catch it.

        When a trace function raises, Python switches tracing off and then deletes the frame's
        trace function. So we give the frame a dummy one, whose finaliser switches tracing on again.
        """
        self._verdict = self._verdict or verdict
        step = frame.f_trace

        def resume() -> None:
            sys.settrace(self._enter)
            frame.f_trace = step

        frame.f_trace = lambda *_: None
        weakref.finalize(frame.f_trace, resume)
        raise Endless(self._verdict)

    def _enter(self, frame: FrameType, event: str, _: Any) -> Any:
        self.calls += 1
        code = frame.f_code
        if not self.calls % self._every and self._has_called_enough():
            # A generator may only be closing, and then Python would print the error and go on.
            if self._verdict is not None or not code.co_flags & inspect.CO_GENERATOR:
                self._stop(frame)
            self._verdict = ""
        if not source.is_students(code.co_filename):
            return None
        if self._is_spent() and (line := loops.calling_itself(frame)):
            where = source.quote(code.co_filename, line)
            self._stop(frame, loops.too_long(f"in the recursion at {where}"))
        self.frames[code] = frame
        opcodes, counts_for_ever = code.co_code, "count" in code.co_names
        frame.f_trace_opcodes = _SPIN in opcodes
        place = line = -1
        watch: loops.Watch | None = None

        def step(frame: FrameType, event: str, _: Any) -> Any:
            nonlocal place, line, watch
            if event == "opcode" and opcodes.startswith(_SPIN, frame.f_lasti):
                self._stop(frame, loops.stuck(frame, frame.f_lineno, "nothing in it can end it"))
            if event != "line":
                return step
            self.lines += 1
            went_back, came_from = frame.f_lasti <= place, line
            place, line = frame.f_lasti, frame.f_lineno
            if watch and not watch.loop.lineno <= line <= (watch.loop.end_lineno or 0):
                watch = None
            if self._verdict is not None and (went_back or not _is_tidying(frame)):
                self._stop(frame)
            if not went_back:
                return step
            if self.on_pass:
                self.on_pass(frame)
            is_late = False
            if counts_for_ever or opcodes[place] not in _FOR:
                self.passes += 1
                is_late = self.passes < _SUSPECT and time.process_time() > self._deadline
                if self.passes == _SUSPECT:
                    self._deadline = time.process_time() + self._seconds
                if self.passes >= _SUSPECT and not self.passes & (self.passes - 1):
                    watch = watch or loops.Watch.of(frame, came_from)
                if watch and not (why := watch.symptom(frame)):
                    watch = None
                elif watch and watch.passes > _STUCK:
                    self._stop(frame, loops.stuck(frame, watch.loop.lineno, why))
            if is_late or self._is_spent():
                where = loops.loop_line(frame, came_from)
                self._stop(frame, loops.too_long(f"in the loop at {where}"))
            return step

        return step

    def _has_called_enough(self) -> bool:
        """Whether a limit is passed. True only at intervals, so that clean-up code can run."""
        if self._most_calls and not self.calls % self._most_calls:
            return True
        return bool(self._until) and not self.calls % 1000 and time.process_time() > self._until

    def _is_spent(self) -> bool:
        if self._verdict is not None or self.lines > self._most_lines or self.passes > _PASSES:
            return True
        if self._until:  # a loop that doubles its arrays fills the memory within thirty passes
            return time.process_time() > self._until
        is_long = self.passes >= _SUSPECT or self.lines >= 100 * _SUSPECT
        return is_long and not self.lines % 61 and time.process_time() > self._deadline


@cache
def works() -> bool:
    """Whether the guard works in this Python: it must let a short loop end, and stop a long one."""
    if not all(name in dis.opmap for name in _OPCODES):
        return False
    space: dict[str, Any] = {}
    exec(compile(_SAMPLE, "<sample>", "exec"), space)
    count_to, guard = space["count_to"], Guard(lines=100)
    try:
        if guard._traced(count_to, 5) != 5 or not guard.passes:
            return False
        loop = next(node for node in ast.walk(ast.parse(_SAMPLE)) if isinstance(node, ast.While))
        loops.Watch(loop).symptom(guard.frames[count_to.__code__])  # reads the frame's variables
        guard._traced(count_to, 1000)
    except Endless:
        return guard.lines > 100
    except Exception:
        return False
    return False


def with_caveat(reply: str) -> str:
    """The reply, followed by a note if the student's code had to run without the guard."""
    return reply if works() else f"{reply} {_UNGUARDED}".strip()


def _is_tidying(frame: FrameType) -> bool:
    """Whether an `Endless` is being handled by `except`, `finally` or the end of a `with`."""
    return isinstance(sys.exception(), Endless) or frame.f_code.co_code[frame.f_lasti] == _HANDLE
