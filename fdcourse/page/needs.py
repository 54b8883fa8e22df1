"""Find the statements of earlier cells that a cell needs, so that the others need not run.

The code is read, not run, so the result is a guess: a function may change anything. The build
checks the guess for each explorer, and a reader can ask for every earlier cell to be run.
"""

import ast
import builtins
import dis
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

from fdcourse.exercises.source import instructions

_BRANCHING = ast.If, ast.For, ast.While, ast.Try, ast.Match
_LOADS = "LOAD_GLOBAL", "LOAD_NAME", "DELETE_NAME"
_TIMED = re.compile(r"(?m)^([ \t]*)%%?time\b *")
_MAGIC = re.compile(r"(?m)^([ \t]*)([%!][%\w]+).*")


class Cell(NamedTuple):
    source: str
    shows: str  # what the lesson stores as its output: "picture", "text", or "" for nothing


class Statement(NamedTuple):
    """One statement at the top level of a cell, and the global names that it uses."""

    cell: int
    node: ast.stmt | None  # None stands for a whole cell that is not valid Python
    sets: set[str]
    changes: set[str]  # names whose value it may alter in place
    reads: set[str]
    reads_later: set[str]  # in the functions that it defines


def file_name(cell: int) -> str:
    return f"<cell {cell + 1}>"


def parse(cell: int, source: str) -> ast.Module:
    """The syntax of a cell. Without IPython, `%time` is dropped and other magics are skipped."""
    try:
        return ast.parse(source, file_name(cell))
    except SyntaxError:
        skip = r"\1print('\2 was skipped: it works only in a notebook.')"
        return ast.parse(_MAGIC.sub(skip, _TIMED.sub(r"\1", source)), file_name(cell))


def _altered(node: ast.AST, shows: str) -> Iterator[str]:
    """The names that code may alter: `A[0] = 1` alters A, and `levels.append(u)` alters levels.

    A call whose result is not used must be there for its effect. So `fill(A)` may alter A, unless
    its effect is to print, or to draw the cell's picture.
    """
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        return
    targets: list[ast.expr] = []
    if isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load):
        targets = [node]
    elif isinstance(node, ast.Expr) and isinstance(call := node.value, ast.Call):
        is_showing = shows == "picture" or getattr(call.func, "id", "") in ("print", "display")
        targets = [] if is_showing else [*call.args]
        if isinstance(call.func, ast.Attribute) or not shows:
            targets.append(call.func)
    for target in targets:
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
        if isinstance(target, ast.Name):
            yield target.id
    for child in ast.iter_child_nodes(node):
        yield from _altered(child, shows)


def _describe(index: int, node: ast.stmt, shows: str) -> Statement:
    code = compile(ast.Module([node], []), file_name(index), "exec")
    found = Statement(index, node, set(), set(_altered(node, shows)), set(), set())
    for each in dis.get_instructions(code):
        if each.opname == "STORE_NAME":
            found.sets.add(each.argval)
        elif each.opname in _LOADS and each.argval not in found.sets:
            found.reads.add(each.argval)
        elif isinstance(each.argval, CodeType):
            inner = instructions(each.argval)
            found.reads_later.update(i.argval for i in inner if i.opname in _LOADS)
    return found


@lru_cache(maxsize=256)
def _statements(index: int, cell: Cell) -> list[Statement]:
    try:
        return [_describe(index, node, cell.shows) for node in parse(index, cell.source).body]
    except (SyntaxError, ValueError):
        names = set(re.findall(r"(?m)^(?:def |class |(?=\w+ *=))(\w+)", cell.source))
        return [Statement(index, None, names, set(), set(), set())]


def needed(cells: Sequence[Cell], everything: bool = False) -> list[Statement]:
    """The statements to run, in order, before the last of these cells."""
    lesson = [each for index, cell in enumerate(cells) for each in _statements(index, cell)]
    imports = [each for each in lesson if isinstance(each.node, ast.Import | ast.ImportFrom)]
    imported = {name for each in imports for name in each.sets}
    chosen: set[int] = set()
    asked: set[tuple[str, int]] = set()

    def choose(k: int, *used_at: int) -> None:
        """A function looks names up when it is called, which may be long after its `def`."""
        chosen.add(k)
        for name in lesson[k].reads:
            find(name, k)
        for name in lesson[k].reads_later:
            for place in (k + 1, *used_at, len(lesson)):
                find(name, place)

    def find(name: str, place: int) -> None:
        """Choose the statements that make a name what it is just before this place."""
        if (name, place) in asked:
            return
        asked.add((name, place))
        for k in reversed(range(place)):
            each = lesson[k]
            # `np.sin(x)` does not alter np, but `np.random.seed(1)` on a line of its own may.
            is_effect = not (cells[each.cell].shows or each.sets)
            alters = name in each.changes and (is_effect or name not in imported)
            is_star = each in imports and not each.sets and not hasattr(builtins, name)
            if alters or is_star or name in each.sets:
                choose(k, place)
            # Go on past an import, because `import a.b` and `import a.c` both set a.
            if name in each.sets and not isinstance(each.node, (*_BRANCHING, ast.Import)):
                return

    for k, each in enumerate(lesson):
        is_set_up = not (each.cell or cells[0].shows or each.sets)  # such as a plot style
        if everything or is_set_up or each.cell == len(cells) - 1:
            choose(k)
    return [lesson[k] for k in sorted(chosen) if lesson[k].cell < len(cells) - 1]
