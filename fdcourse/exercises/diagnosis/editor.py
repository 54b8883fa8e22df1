"""Classify the nodes of a student's function, and build the text edits that change them."""

import ast
from numbers import Integral, Real
from typing import Any

from fdcourse.exercises.diagnosis.program import Program, Splice

_SPACINGS = {"h", "dx", "dy", "dt", "x", "t"}
_COUNTERS = {"range", "arange", "zeros", "ones", "eye", "full", "empty", "roll", "identity"}


def _sort(value: Any) -> str:
    if isinstance(value, Real):
        return "count" if isinstance(value, Integral) else "real"
    return "function" if callable(value) else "array"


def called(node: Any) -> str:
    """The name of the function that a node calls, if it is a call."""
    function = getattr(node, "func", None)
    return getattr(function, "attr", getattr(function, "id", ""))


class Editor:
    """Knows what sort of value each of a program's variables held when it ran."""

    def __init__(self, program: Program, variables: dict[str, Any]) -> None:
        self.program = program
        self.born: dict[str, int] = {}
        for node in ast.walk(program.tree):
            is_set = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
            if isinstance(node, ast.arg | ast.Name) and (is_set or isinstance(node, ast.arg)):
                name = node.arg if isinstance(node, ast.arg) else node.id
                is_looped = isinstance(program.parent[node], ast.comprehension | ast.For)
                line = node.lineno - 1 if is_looped or not is_set else node.lineno
                self.born[name] = min(line, self.born.get(name, line))
        self.sorts = {name: _sort(variables.get(name, 0.5)) for name in self.born}
        self.has_matrix = any(getattr(value, "ndim", 0) == 2 for value in variables.values())
        # A large power could ask for an array that fills the memory.
        self.powers = {"2", "3", "0.5"} | {
            name for name, value in variables.items() if isinstance(value, int) and value <= 4
        }

    def names(self, node: Any, *sorts: str) -> list[str]:
        """The variables of some sorts that exist by the time a node is reached."""
        return [n for n, s in self.sorts.items() if s in sorts and self.born[n] < node.lineno]

    def put(self, node: ast.AST, text: str) -> list[Splice]:
        return [Splice(*self.program.span(node), text)]

    def wrap(self, node: ast.AST, form: str) -> list[Splice]:
        """Put a node in place of the {} in `form`. Its text is untouched, so other edits fit."""
        (start, end), (before, after) = self.program.span(node), form.split("{}")
        return [Splice(start, start, f"({before}("), Splice(end, end, f"){after})")]

    def swap(self, a: ast.AST, b: ast.AST) -> list[Splice]:
        return self.put(a, self.program[b]) + self.put(b, self.program[a])

    def between(self, left: ast.AST, right: ast.AST, old: str, new: str) -> list[Splice]:
        at = self.program.text.index(old, self.program.span(left)[1], self.program.span(right)[0])
        return [Splice(at, at + len(old), new)]

    def is_chatter(self, node: Any) -> bool:
        """Whether a node is inside a print call, an f-string or a raise statement."""
        while node := self.program.parent.get(node):
            if called(node) == "print" or isinstance(node, ast.JoinedStr | ast.Raise):
                return True
        return False

    def sets_spacing(self, node: Any) -> bool:
        """Whether a node is part of the value given to a grid or to its spacing."""
        while not isinstance(node, ast.stmt):
            node = self.program.parent.get(node, ast.Pass())
        return isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in _SPACINGS

    def is_scalar(self, node: ast.AST) -> bool:
        """Whether an expression is made of single numbers."""
        names = [inner.id for inner in ast.walk(node) if isinstance(inner, ast.Name)]
        return all(self.sorts.get(name) in ("real", "count") for name in names)

    def is_index(self, node: Any) -> bool:
        """Whether a node is part of an index, or of a count of things."""
        while isinstance(parent := self.program.parent.get(node), ast.expr | ast.keyword):
            if isinstance(parent, ast.Subscript):
                return node is parent.slice
            if isinstance(parent, ast.Call):
                sized = called(parent) in _COUNTERS and (
                    called(parent) != "full" or node is parent.args[0]
                )
                return sized or (called(parent) == "linspace" and node in parent.args[2:])
            node = parent
        return False
