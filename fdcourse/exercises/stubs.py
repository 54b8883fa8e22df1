"""Tell the code that a student was given from code that they have edited.

The bytecode is compared, so comments and layout do not count. Each file in
`lessons/stubs` contains every stub that its exercise has had, since saved notebooks keep theirs.
"""

import ast
from importlib.resources import files
from types import CodeType
from typing import Any

from fdcourse.exercises import source
from fdcourse.exercises.exercise import Exercise

_BARE = """
def stub(): raise NotImplementedError
def stub(): raise NotImplementedError()
def stub(): raise NotImplementedError("")
def stub(): return ...
def stub(): return ..., ...
"""
_BOOKKEEPING = "NOP", "PUSH_NULL", "EXTENDED_ARG", "COPY_FREE_VARS"


def fingerprint(code: CodeType) -> list[tuple[str, str]]:
    """The instructions of some code, without the details that depend on where it was compiled."""
    return [
        (i.opname.replace("METHOD", "ATTR"), repr(i.argval) if _counts(i, code) else "")
        for i in source.instructions(code)
        if i.opname not in _BOOKKEEPING
    ] + [("names", " ".join(sorted(code.co_names)))]


def _counts(instruction: Any, code: CodeType) -> bool:
    """Whether an instruction's argument matters. A jump's target and a message do not."""
    if isinstance(instruction.argval, str) and code.co_names == ("NotImplementedError",):
        return False
    return not (instruction.argrepr.startswith("to ") or isinstance(instruction.argval, CodeType))


def functions(text: str) -> list[CodeType]:
    """The code of each function that a text defines."""
    return [c for c in compile(text, "<stub>", "exec").co_consts if isinstance(c, CodeType)]


def is_known(exercise: Exercise, code: CodeType) -> bool:
    """Whether some code is still a stub of the exercise."""
    for node in source.definitions(code):
        if isinstance(node, ast.FunctionDef) and ast.Raise in map(type, node.body[:-1]):
            return False  # lines below a `raise` are not compiled, but they were written
    stubs = functions(_BARE)
    if hasattr(exercise.planted, "__code__"):
        stubs.append(exercise.planted.__code__)  # type: ignore[union-attr]
    for file in (files("fdcourse.exercises.lessons") / "stubs").iterdir():
        if file.name == f"{exercise.name}.txt":
            stubs += functions(file.read_text(encoding="utf-8"))
    return fingerprint(code) in map(fingerprint, stubs)
