"""Copies of a student's function that can be run many times and leave no trace.

A copy has a namespace of its own, and whatever prints, draws or waits does nothing in it. This
guards against accidents. It is no defence against code that means harm.
"""

import builtins
import copy
import sys
from collections.abc import Callable
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from fdcourse.exercises import source

Edited = dict[CodeType, CodeType]
_HARMLESS = {
    *("builtins", "cmath", "collections", "copy", "decimal", "fdcourse", "fdlib", "fractions"),
    *("functools", "itertools", "math", "mpmath", "numpy", "operator", "scipy", "sympy", "typing"),
}
_REACHING_OUT = {
    *("dump", "eval", "exec", "explore", "exercises", "open", "plots", "random", "save"),
    *("savetxt", "savez", "savez_compressed", "save_npz", "set_printoptions", "tofile"),
}
# The instruction that reads a global variable, whatever its name is in this Python.
_READS_GLOBAL = {i.opname for i in source.instructions((lambda: sys).__code__) if i.argval == "sys"}
_LARGEST = 100_000  # bytes of a variable that is copied for every run


class Unsafe(Exception):
    """The function uses something that cannot be copied or switched off."""


class _Idle:
    """Stands for a module or function with effects outside the answer, such as pyplot."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self

    __getitem__ = __call__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __iter__(self) -> Any:
        return iter((self, self))  # as in `figure, axes = plt.subplots()`


def _is_harmless(module: str) -> bool:
    return module.partition(".")[0].lstrip("_") in _HARMLESS


def _import(name: str, *args: Any, **kwargs: Any) -> Any:
    return __import__(name, *args, **kwargs) if _is_harmless(name) else _Idle()


_BUILTINS = vars(builtins) | dict.fromkeys(["print", "input", "display", "breakpoint"], _Idle())
_BUILTINS["__import__"] = _import


class Sandbox:
    """Makes copies of a function, and of the student's other functions that it uses."""

    def __init__(self, function: Any) -> None:
        if not isinstance(function, FunctionType):
            raise Unsafe
        self.function = function
        self._names: dict[CodeType, set[str]] = {}
        self.copy()

    @property
    def codes(self) -> list[CodeType]:
        """The code of the function, and then that of its helpers."""
        return list(self._names)

    def copy(self, edited: Edited | None = None) -> Callable[..., Any]:
        """A fresh copy, in which some code may be replaced."""
        spaces: dict[int, dict[str, Any]] = {}
        made: dict[int, Any] = {}

        def clone(value: Any) -> Any:
            if id(value) in made:
                return made[id(value)]
            if not isinstance(value, FunctionType) or not _is_own(value):
                return _stand_in(value, made)
            code = (edited or {}).get(value.__code__, value.__code__)
            home = value.__globals__
            space = spaces.setdefault(id(home), {"__builtins__": _BUILTINS, "__name__": "answer"})
            cells = {name: CellType() for name in code.co_freevars}
            new = made[id(value)] = FunctionType(code, space, closure=tuple(cells.values()))
            new.__defaults__ = tuple(map(clone, value.__defaults__ or ()))
            new.__kwdefaults__ = {k: clone(v) for k, v in (value.__kwdefaults__ or {}).items()}
            vars(new).update({k: clone(v) for k, v in vars(value).items()})
            for name, cell in zip(value.__code__.co_freevars, value.__closure__ or ()):
                if name in cells:
                    cells[name].cell_contents = clone(cell.cell_contents)
                else:  # edited code is compiled on its own, and looks among the globals
                    space[name] = clone(cell.cell_contents)
            for name in self._globals(value):
                if name not in space:
                    space[name] = clone(home[name])
            return new

        return clone(self.function)

    def _globals(self, function: FunctionType) -> set[str]:
        code = function.__code__
        if code not in self._names:
            if any(_REACHING_OUT.intersection(inner.co_names) for inner in source.nested(code)):
                raise Unsafe
            used = {i.argval for i in source.instructions(code) if _is_global(i.opname)}
            self._names[code] = used & function.__globals__.keys()
        return self._names[code]


def _is_global(opname: str) -> bool:
    return "GLOBAL" in opname or opname in _READS_GLOBAL


def _is_own(function: FunctionType) -> bool:
    return source.is_students(function.__code__.co_filename)


def _stand_in(value: Any, made: dict[int, Any]) -> Any:
    if isinstance(value, ModuleType):
        return value if _is_harmless(value.__name__) else _Idle()
    owner = getattr(value, "__self__", None) if callable(value) else None
    if owner is not None and not isinstance(owner, ModuleType | type):
        raise Unsafe  # a method, such as log.append, would change the student's own object
    module = (callable(value) and getattr(value, "__module__", None)) or type(value).__module__
    if not _is_harmless(module):
        if module == "__main__" or module not in sys.modules:
            raise Unsafe
        return _Idle()
    if callable(value) or isinstance(value, int | float | str):
        return value
    if max(sys.getsizeof(value), getattr(value, "nbytes", 0)) > _LARGEST:
        raise Unsafe
    try:
        return copy.deepcopy(value, made)
    except Exception as error:
        raise Unsafe from error
