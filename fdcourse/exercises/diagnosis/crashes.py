"""Explain an answer that stopped, or gave something other than numbers."""

import traceback

from fdcourse.exercises import source, values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.finding import Finding
from fdcourse.exercises.exercise import Unusable
from fdcourse.exercises.guard import Endless

_POWER = "In Python a power is written **, not ^."
_WHOLE = "An index or a count must be an int, and / always gives a float."
_ONE_NUMBER = "A whole array was used where one number is needed."
_LIST = "A list is not an array: arithmetic needs np.array."
_SIZES = "The sizes of a matrix and a vector do not agree. Print the shape of each."
_HINTS = {
    "out of bounds": "An index ran past the end: an array of n entries has the indices 0 to n - 1.",
    "broadcast": "Two arrays have different shapes. Print the shape of each.",
    "mismatch": _SIZES,
    "dimension must be": _SIZES,
    "singular": "Check that the matrix has one independent row for each unknown.",
    "is not defined": "Check the spelling, and that the cells above have been run.",
    "'ellipsis'": "A blank (...) is still to be filled in.",
    "for ^": _POWER,
    "bitwise_xor": _POWER,
    "interpreted as an integer": _WHOLE,
    "indices must be integers": _WHOLE,
    "only integers": _WHOLE,
    "truth value of an array": _ONE_NUMBER,
    "converted to python scalars": _ONE_NUMBER,
    "element with a sequence": _ONE_NUMBER,
    "multiply sequence": _LIST,
    "'list' and": _LIST,
    "_method' object": "A method such as copy does nothing until it is called, with ().",
    "recursion": "The function never stops calling itself.",
    "not callable": "Round brackets call a function. An index needs [ ], and a product needs *.",
    "not subscriptable": "Square brackets index an array. A function is called with ( ).",
}


def explain(attempt: Attempt) -> Finding | None:
    """Explain an endless loop if there is one, and otherwise the first unusable result."""
    if isinstance(stop := attempt.trials[-1].crash, Endless):
        return Finding("endless-loop", str(stop))
    if all(attempt.got):
        return None
    k = attempt.got.index(None)
    trial = attempt.trials[k]
    later = "" if k == attempt.failing[0] else " That is on a larger case than the one below."
    if trial.crash:
        return Finding("crash", crash_words(trial.crash) + later)
    if trial.value is None and trial.altered:
        words = f"Your function changed {trial.altered} but has no return statement."
        return Finding("no-return", words)
    try:
        values.read(trial.value, attempt.truths[k])
    except Unusable as reason:
        if reason.kind == "not-finite" and not attempt.exercise.cases:
            return Finding(
                reason.kind, "Your answer contains infinity or NaN, but the right one is finite."
            )
        return Finding(reason.kind, str(reason) + later)
    return None


def crash_words(error: BaseException) -> str:
    """Where a student's function stopped, with what error, and what that usually means."""
    places = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
    places = [place for place in places if source.is_students(place[0])]
    where = ""
    if places:  # the deepest line in the answer's own cell, not one in a helper of the lesson's
        where = " at " + source.quote(*[place for place in places if place[0] == places[0][0]][-1])
    if isinstance(error, NotImplementedError):
        return f"Your function stopped{where}. Take out the `raise` that came with the exercise."
    hint = next((hint for sign, hint in _HINTS.items() if sign in str(error).lower()), "")
    said = f"{type(error).__name__}: {str(error)[:300]}".rstrip(":. \n")
    return f"Your function stopped{where} with {said}. {hint}".strip()
