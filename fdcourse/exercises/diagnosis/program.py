"""A student's function as text that can be edited and compiled again."""

import ast
import copy
import warnings
from collections.abc import Iterable
from itertools import accumulate
from types import CodeType
from typing import Any, NamedTuple

from fdcourse.exercises import source, stubs


class Splice(NamedTuple):
    """Text to put in place of a span of a program."""

    start: int
    end: int
    text: str


class Program:
    """One function in a standard layout, with a statement to a line and no comments."""

    def __init__(self, code: CodeType, node: source.Definition) -> None:
        self.code, original = code, node
        if isinstance(node, ast.FunctionDef):
            original = copy.copy(node)
            original.decorator_list = []
        self.text = ast.unparse(original)
        top: Any = ast.parse(self.text).body[0]
        self.tree: Any = top.value if isinstance(top, ast.Expr) else top
        self._lines = self.text.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines)]
        twins = zip(ast.walk(self.tree), ast.walk(original))
        # The line number of each node in the student's own cell.
        self.line = {new: getattr(old, "lineno", 0) for new, old in twins}
        self.parent = {c: n for n in ast.walk(self.tree) for c in ast.iter_child_nodes(n)}

    @classmethod
    def of(cls, code: CodeType) -> "Program | None":
        """The Program for a code object, or None if its source is not available."""
        found = [cls(code, node) for node in source.definitions(code)]
        if len(found) > 1:
            wanted = stubs.fingerprint(code)
            found = [p for p in found if stubs.fingerprint(p.compile([]) or code) == wanted]
        return found[0] if found else None

    def span(self, node: Any) -> tuple[int, int]:
        """Where a node starts and ends in the text. Python gives columns in bytes."""
        start, end = (
            self._starts[line - 1] + len(self._lines[line - 1].encode()[:column].decode())
            for line, column in (
                (node.lineno, node.col_offset),
                (node.end_lineno, node.end_col_offset),
            )
        )
        return start, end

    def __getitem__(self, node: ast.AST) -> str:
        return self.text[slice(*self.span(node))]

    def edited(self, splices: Iterable[Splice]) -> str:
        """The text of the edited function, or nothing if the edits overlap."""
        pieces, place = [], 0
        for start, end, text in sorted(splices, key=lambda splice: splice[:2]):
            if start < place:
                return ""
            pieces += [self.text[place:start], text]
            place = end
        return "".join(pieces) + self.text[place:]

    def compile(self, splices: Iterable[Splice]) -> CodeType | None:
        """Compile the edited function. Return None if the edits overlap or are invalid Python."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return stubs.functions(self.edited(splices))[-1]
        except (SyntaxError, IndexError):
            return None
