"""Run one cell without Jupyter, and collect what it shows.

Each run starts with no variables, so its result depends only on the code that is on the page.
"""

import ast
import base64
import io
import linecache
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any
from unittest.mock import patch

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from fdcourse.exercises import Result
from fdcourse.explore import Explorer
from fdcourse.figures.display import describe
from fdcourse.page.needs import Cell, Statement, file_name, parse

_MOST_TEXT = 20_000  # characters; an endless loop may print


class Shown(io.StringIO):
    """What some code has shown. Printed text is written to it."""

    def __init__(self) -> None:
        super().__init__()
        self.outputs: list[dict[str, Any]] = []
        self.explorers: list[Explorer] = []
        self._room = _MOST_TEXT

    def write(self, text: str) -> int:
        if self._room > 0 and text:
            if not self.outputs or self.outputs[-1]["kind"] != "text":
                self.outputs.append({"kind": "text", "text": ""})
            cut = "\n… (the rest is left out)" if len(text) >= self._room else ""
            self.outputs[-1]["text"] += text[: self._room] + cut
            self._room -= len(text)
        return len(text)

    def display(self, *values: Any, **_: Any) -> None:
        for value in values:
            if isinstance(value, Figure):
                value.savefig(file := io.BytesIO(), format="png", dpi=150, bbox_inches="tight")
                png = base64.b64encode(file.getvalue()).decode()
                self.outputs.append({"kind": "figure", "png": png, "text": describe(value.axes)})
            elif not isinstance(value, Explorer | Result | None):  # these have shown themselves
                self.write(f"{value!r}\n")

    def reply(self, result: Result) -> None:
        words = repr(result).removesuffix(result.evidence.rstrip())
        about = {"status": result.status, "evidence": result.evidence}
        self.outputs.append({"kind": "reply", "text": words} | about)

    def error(self, error: BaseException, kind: str, opening: str = "") -> None:
        """Show the lines of the cells that led to an error, but not those of libraries."""
        report = traceback.TracebackException.from_exception(error)
        frames = [frame for frame in report.stack if frame.filename.startswith("<cell ")]
        lines = [f"Line {frame.lineno}: {frame.line}\n" for frame in frames[-6:]]
        text = "".join([opening, *lines, *report.format_exception_only()])
        self.outputs.append({"kind": kind, "text": text[:_MOST_TEXT]})

    @contextmanager
    def collecting(self) -> Iterator[None]:
        make = Explorer.__init__

        def made(explorer: Explorer, /, *arguments: Any, **named: Any) -> None:
            make(explorer, *arguments, **named)
            self.explorers.append(explorer)

        with (
            redirect_stdout(self),
            redirect_stderr(self),
            warnings.catch_warnings(),
            patch.object(Explorer, "__init__", made),
            patch.object(Result, "_ipython_display_", lambda result: self.reply(result)),
        ):
            warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
            yield
        self.explorers = [explorer for explorer in self.explorers if explorer.svg]  # still open


def _execute(cell: int, nodes: list[ast.stmt], space: dict[str, Any]) -> None:
    exec(compile(ast.Module(nodes, []), file_name(cell), "exec"), space)


def _run_last(cell: int, source: str, space: dict[str, Any], display: Callable[..., None]) -> None:
    """As in a notebook, show the value of the last line, unless it ends with a semicolon."""
    nodes, value = parse(cell, source).body, None
    if nodes and isinstance(last := nodes[-1], ast.Expr) and not source.rstrip().endswith(";"):
        _execute(cell, nodes[:-1], space)
        value = eval(compile(ast.Expression(last.value), file_name(cell), "eval"), space)
    else:
        _execute(cell, nodes, space)
    figures = [plt.figure(number) for number in plt.get_fignums()]
    display(*(figure for figure in figures if figure is not value), value)


def run(cells: Sequence[Cell], first: Sequence[Statement]) -> Shown:
    """Run the `first` statements unseen, and then the last cell."""
    for index, (source, _) in enumerate(cells):  # the checker and tracebacks quote lines
        name = file_name(index)
        linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    shown, unseen = Shown(), Shown()
    space: dict[str, Any] = {"__name__": "__main__", "display": lambda *_, **__: None}
    with unseen.collecting():
        for cell, node, *_ in first:
            try:
                _execute(cell, [node] if node else parse(cell, cells[cell].source).body, space)
            except BaseException as error:  # go on, as a reader of the notebook could
                shown.error(error, "warning", "An earlier cell, which this one uses, failed.\n")
    plt.close("all")
    space["display"] = shown.display
    with shown.collecting():
        try:
            _run_last(len(cells) - 1, cells[-1].source, space, shown.display)
        except BaseException as error:
            shown.error(error, "error")
    plt.close("all")
    return shown
