"""Explain an answer that stopped, or gave something other than numbers."""

import traceback

from fdcourse.exercises import source, values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis.finding import Finding, perhaps
from fdcourse.exercises.exercise import Unusable
from fdcourse.exercises.guard import Endless

_POWER = "In Python a power is written **, not ^."
_WHOLE = "An index or a count must be an int, and / always gives a float."
_ONE_NUMBER = "A whole array was used where one number is needed."
_LIST = "A list is not an array: arithmetic needs np.array."
_SIZES = "The sizes of a matrix and a vector do not agree. Print the shape of each."
_HINTS = {
    "out of bounds": "An index ran past the end. N intervals have the N + 1 nodes 0 to N, "
    "and a periodic grid keeps only 0 to N - 1.",
    "broadcast": "Two arrays of different shapes met. Print the shape of each, and remember "
    "that N intervals have N + 1 nodes, of which u[1:-1] keeps N - 1.",
    "mismatch": _SIZES,
    "dimension must be": _SIZES,
    "singular": "The matrix is singular. Has every unknown got a row of its own?",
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
    "recursion": "The function calls itself without end.",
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
                reason.kind, "Your answer holds infinity or NaN, and the right one is finite."
            )
        words = str(reason) + later
        if reason.kind == "complex":
            words += " " + perhaps(["a modulus or a real part is not taken"])
        return Finding(reason.kind, words)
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
    advice = perhaps(["this applies"], hint) if hint else ""  # the hint is only a guess
    return f"Your function stopped{where} with {said}. {advice}".strip()
