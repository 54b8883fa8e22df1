"""Keep the hidden part of a test, and its data, out of everything that the student gets back."""

import ast
import contextlib
import inspect
import io
import logging
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, NamedTuple

MARKER = "BEGIN HIDDEN TESTS"


class SplitTest(NamedTuple):
    """A test that pauses, as a generator does, where its hidden part begins."""

    run: Callable[..., Iterator[None] | None]
    has_hidden: bool
    open_words: frozenset[object]  # the constants in the student's copy of the test


def split(test: FunctionType, variables: dict[str, Any]) -> SplitTest:
    """Remake the test so that it sees these variables in place of the notebook's."""
    try:
        lines = inspect.getsourcelines(test)[0]
    except OSError:  # not run from a notebook or a file
        lines = []
    marker = next((n for n, line in enumerate(lines, 1) if MARKER in line), None)
    if marker is None:
        whole = FunctionType(test.__code__, variables, closure=test.__closure__)
        return SplitTest(whole, False, frozenset())

    tree: Any = ast.parse(textwrap.dedent("".join(lines)))
    function = tree.body[0]
    words = (n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n.lineno < marker)
    open_words = frozenset(words)
    pause = sum(statement.end_lineno < marker for statement in function.body)
    function.body.insert(pause, ast.parse("yield").body[0])
    function.decorator_list = []
    exec(compile(tree, "<test>", "exec"), variables)
    return SplitTest(variables[function.name], True, open_words)


@contextlib.contextmanager
def silence() -> Iterator[None]:
    """Drop all output, of every kind, since an answer may show its arguments."""
    with contextlib.ExitStack() as stack:
        if "IPython" in sys.modules:
            from IPython.utils.capture import capture_output

            stack.enter_context(capture_output())
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        stack.enter_context(contextlib.redirect_stderr(io.StringIO()))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.callback(logging.disable, _disabled_level())
        logging.disable()
        # A figure that is open at the end of the cell is shown, with whatever was drawn on it.
        _close_figures()
        stack.callback(_close_figures)
        yield


def _disabled_level() -> int:
    """The level that was last given to `logging.disable`, which has no public way to read it."""
    logger = logging.Logger("every level", level=1)
    return max((n for n in range(1, logging.CRITICAL + 1) if not logger.isEnabledFor(n)), default=0)


def _close_figures() -> None:
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
