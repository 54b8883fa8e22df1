"""Run one test of a homework, and say what went wrong."""

import builtins
import contextlib
import inspect
import linecache
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import fdlib as fd

from .expect import Mismatch, expect_array, expect_close, expect_second_order
from .hidden import SplitTest, silence, split
from .personal import FOR_TEACHER, TYPE_YOUR_ID, Numbers, draw, note_on_id, typed_id
from .watch import Watch


class FailedTest(AssertionError):
    """The verdict on a test that failed."""

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows in place of a traceback, which would quote the hidden lines."""
        lines = str(self).splitlines()  # a feedback page does not wrap long ones
        return [textwrap.fill(line, 100, break_on_hyphens=False) for line in lines]


def run_test(
    claim: str,
    *,
    allow: Sequence[str] = (),
    forbid: Sequence[str] = (),
    personal: bool = False,
    added_later: bool = False,
) -> Callable[[Any], None]:
    """Run the decorated test at once, and print "Passed" or raise `FailedTest`.

    The test's parameters name what it takes from the notebook. Beyond them it sees only Python's
    built-in names, ``np``, ``fd``, ``draw`` and the ``expect_`` tools, whatever a cell has done
    with those names.

    Parameters
    ----------
    claim
        What is true of an answer that passes.
    allow, forbid
        Modules that the answer may or may not call, as exceptions to the usual rule.
    personal
        The test uses `draw`, so the student must have typed an id.
    added_later
        Excuse a notebook that was handed out before it had this personal question.

    Examples
    --------
    >>> def double(x):
    ...     return 2 * x
    >>> @run_test("it doubles")
    ... def _(double):
    ...     expect_close(double(2), 4, "Multiply by two.")
    Passed: it doubles.
    """

    def run(test: Any) -> None:
        notebook, names = test.__globals__, list(inspect.signature(test).parameters)
        if added_later and not _was_asked(notebook, names):
            print(f"{FOR_TEACHER}this notebook has no personal question, so none was marked.")
            return
        tools: tuple[Any, ...] = draw, expect_array, expect_close, expect_second_order
        variables = {"__builtins__": builtins, "np": np, "fd": fd, "student_id": typed_id(notebook)}
        parts = split(test, variables | {tool.__name__: tool for tool in tools})
        if personal and (note := note_on_id(notebook)):
            print(note)

        unchecked = personal and not parts.has_hidden  # a student's copy has no right answer in it
        fault: str | None
        if missing := [name for name in names if name not in notebook]:
            fault = f"`{missing[0]}` is not defined. Run the cell that defines it."
        elif unchecked and not typed_id(notebook):
            fault = TYPE_YOUR_ID
        else:
            watch = Watch(allow, forbid)
            answers = [notebook[name] for name in names]
            fault = _fault(parts, [watch.over(a) if callable(a) else a for a in answers], test)
            if watch.borrowed:
                fault = (
                    f"Your code calls {watch.borrowed[0]}. Here you must write the method yourself."
                )
        if fault:
            raise FailedTest(f"Failed: {claim}.\n{fault}")
        verdict = "Plausible. Marking will check that" if unchecked else "Passed:"
        print(f"{verdict} {claim}.")

    return run


def _was_asked(notebook: dict[str, Any], names: list[str]) -> bool:
    """Whether the notebook has the personal question. One matching name could be chance."""
    drew = any(isinstance(value, Numbers) for value in notebook.values())
    return drew or {"student_id", *names} <= notebook.keys()


def _fault(parts: SplitTest, answers: list[Any], test: Any) -> str | None:
    """Run the open part and then the hidden part. Return what to tell the student, if one fails."""
    hidden = False
    try:
        with (
            contextlib.redirect_stderr(sys.stdout),  # nbgrader gives 0 for output on stderr
            warnings.catch_warnings(action="default"),
            np.errstate(all="warn", under="ignore"),
        ):
            steps = parts.run(*answers)
            if steps is not None:
                next(steps, None)
                hidden = True
                with silence():
                    next(steps, None)
    except NotImplementedError:
        return "Not attempted yet."
    except KeyboardInterrupt as error:
        return f"Stopped before it finished. Is a loop endless?{_student_lines(error, test)}"
    except BaseException as error:  # even SystemExit: no traceback may reach the notebook
        return _hidden_fault(error, parts, test) if hidden else _open_fault(error, test)
    return None


def _open_fault(error: BaseException, test: Any) -> str:
    places = _student_lines(error, test)
    if isinstance(error, AssertionError) and not places:
        return str(error) or "An assert statement failed."
    return f"{type(error).__name__}: {error}{places}"


def _hidden_fault(error: BaseException, parts: SplitTest, test: Any) -> str:
    """Describe a hidden failure. Advice is included only if the student's copy contains it."""
    start, places = "The cases that you can see pass, but a hidden one", _student_lines(error, test)
    if places or not isinstance(error, AssertionError):
        return f"{start} ends in {type(error).__name__}.{places}"
    summary, advice = (
        (error.summary, error.advice) if isinstance(error, Mismatch) else ("", str(error))
    )
    words = f"{start} fails.", summary, advice if advice in parts.open_words else ""
    return " ".join(filter(None, words))


def _student_lines(error: BaseException, test: Any) -> str:
    """The last few lines of the student's own code that led to the error."""
    places = [
        f"\n  in {frame.f_code.co_name}, line {number} of its cell: "
        + linecache.getline(frame.f_code.co_filename, number).strip()
        for frame, number in traceback.walk_tb(error.__traceback__)
        if frame.f_globals is test.__globals__
    ]
    return "".join(places[-4:])
