"""Find the text of a student's code. Jupyter keeps the text of each cell in `linecache`."""

import ast
import dis
import linecache
import os
from collections.abc import Iterator
from functools import cache, lru_cache
from types import CodeType

import fdcourse
import fdlib

Definition = ast.FunctionDef | ast.Lambda
_FOLDERS = os.path.dirname(ast.__file__), *fdlib.__path__, *fdcourse.__path__
_LIBRARIES = "<frozen ", *(folder + os.sep for folder in _FOLDERS)


@cache
def is_students(file: str) -> bool:
    """Whether a file of code is outside Python, fdlib, fdcourse and the installed packages."""
    return not (file.startswith(_LIBRARIES) or "-packages" in file)


@lru_cache(maxsize=4)
def _parse(text: str) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return []


def nodes(code: CodeType) -> list[ast.AST]:
    """The syntax of the cell or file that holds some code, outer nodes first."""
    return _parse("".join(linecache.getlines(code.co_filename)))


def definitions(code: CodeType) -> Iterator[Definition]:
    """The `def` of a function, or each `lambda` on its line."""
    for node in nodes(code):
        if isinstance(node, Definition):
            first = min(n.lineno for n in [node, *getattr(node, "decorator_list", [])])
            if (first, getattr(node, "name", "<lambda>")) == (code.co_firstlineno, code.co_name):
                yield node


def nested(code: CodeType) -> Iterator[CodeType]:
    """Some code, and that of the functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The bytecode of some code and its inner functions. It exists even if the text is lost."""
    for inner in nested(code):
        yield from dis.get_instructions(inner)


def quote(file: str, number: int) -> str:
    """A line for a reply, or its number if the text is not available."""
    line = linecache.getline(file, number).partition("  #")[0].strip()
    return f"the line `{line[:160]}`" if line else f"line {number}"
