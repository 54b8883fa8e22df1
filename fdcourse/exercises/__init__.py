"""The answer checker: `exercises.check("explicit-step", my_step)`."""

import difflib
import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from fdcourse.exercises import lessons
from fdcourse.exercises.exercise import Exercise, Expression, Measured, Mistake
from fdcourse.exercises.judge import judge
from fdcourse.exercises.result import Result

__all__ = ["Exercise", "Expression", "Measured", "Mistake", "Result", "check", "names"]


@cache
def _catalogue() -> dict[str, Exercise]:
    """Every exercise, from the `EXERCISES` list of each module in `lessons`."""
    found = [m.name for m in pkgutil.iter_modules(lessons.__path__) if not m.name.startswith("_")]
    modules = [import_module(f"{lessons.__name__}.{name}") for name in found]
    modules.sort(key=lambda module: module.LESSON)
    return {exercise.name: exercise for module in modules for exercise in module.EXERCISES}


def names() -> list[str]:
    """The names of all exercises, in the order of the course."""
    return list(_catalogue())


def check(name: str | Exercise, answer: Any) -> Result:
    """Try an answer, show at once how it did, and name the likely mistake if it is wrong.

    `name` is that of an exercise in the lessons, or an `Exercise` of your own. `answer` is your
    function itself (not the result of calling it), or a value where the exercise asks for one.
    No answer raises an error, so "Run All" always reaches the end.

    >>> check("diffusion-number", 0.25).passed  # doctest: +ELLIPSIS
    ✔ diffusion-number: correct...
    True
    """
    result = judge(name if isinstance(name, Exercise) else _find(name), answer)
    result._ipython_display_()
    return result


def _find(name: str) -> Exercise:
    if not isinstance(name, str):
        raise TypeError('The name of the exercise comes first: check("explicit-step", my_step).')
    if name not in _catalogue():
        near = difflib.get_close_matches(name.lower(), names(), 1)
        hint = f"Did you mean {near[0]!r}?" if near else "exercises.names() lists them."
        raise ValueError(f"There is no exercise {name!r}. {hint}")
    return _catalogue()[name]
