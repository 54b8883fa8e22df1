"""Decide whether an answer is untouched, right or wrong, and put the reply together."""

import inspect
from typing import Any

from fdcourse.exercises import evidence, guard, rules, stubs, values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import diagnose, weakness
from fdcourse.exercises.exercise import Exercise
from fdcourse.exercises.result import Result


def judge(exercise: Exercise, answer: Any) -> Result:
    """The checker's reply to an answer."""
    result = _verdict(exercise, answer)
    if exercise.cases and result.status != "not attempted":
        result.message = guard.with_caveat(result.message)
    return result


def _verdict(exercise: Exercise, answer: Any) -> Result:
    name = exercise.name
    is_stub = inspect.isfunction(answer) and stubs.is_known(exercise, answer.__code__)
    untouched = is_stub or values.is_blank(answer)
    blank = Result(name, "not attempted", "Write your answer and run this cell again.")
    if untouched and not (exercise.planted and callable(answer)):
        return blank
    if problem := _wrong_kind(exercise, answer):
        return Result(name, "wrong", problem, "form")
    attempt = Attempt(exercise, answer)
    if untouched and attempt.failing:
        if not any(attempt.got):
            return blank
        message = "The bug is still there. Find it, fix it, and run this cell again."
        return Result(name, "not attempted", message, None, evidence.show(attempt))
    if exercise.forbid and all(attempt.got) and (tool := rules.borrowed(attempt)):
        message = f"Your function calls `{tool}`. This exercise asks you to write those steps."
        return Result(name, "wrong", message, "forbidden")
    is_open = exercise.criterion and attempt.failing and all(attempt.got)
    unmet = rules.unmet(attempt, answer) if is_open else ""
    if not attempt.failing or (is_open and not unmet):
        return _passed(attempt)
    mistake, words = diagnose(attempt, unmet)
    hint = exercise.hint if mistake is None and isinstance(exercise.hint, str) else ""
    shown = "" if unmet else evidence.show(attempt)  # with a criterion, no one result is expected
    return Result(name, "wrong", f"{words} {hint}".strip(), mistake, shown)


def _passed(attempt: Attempt) -> Result:
    """The reply to an answer whose results are right."""
    exercise, weak = attempt.exercise, weakness(attempt)
    if weak and exercise.integers:
        return Result(exercise.name, "wrong", f"Nearly. {weak.words}", weak.kind)
    sentences = [exercise.moral, weak.words if weak else ""]
    if altered := max(trial.altered for trial in attempt.trials):
        sentences.append(f"One caution: your function changes the caller's {altered}. Use a copy.")
    return Result(exercise.name, "correct", " ".join(filter(None, sentences)))


def _wrong_kind(exercise: Exercise, answer: Any) -> str:
    """Why the answer cannot even be tried, or nothing if it can."""
    if not exercise.cases:
        is_refused = inspect.isroutine(answer) and not values.is_formula(exercise.truth())
        return "This exercise asks for a value, not for a function." if is_refused else ""
    arguments = ", ".join(exercise.cases[0])
    if not callable(answer):
        return (
            f"This exercise asks for a function of ({arguments}). "
            "Pass its name alone, with no brackets after it."
        )
    try:
        inspect.signature(answer).bind(*exercise.cases[0])
    except TypeError:
        return f"Your function must take the arguments ({arguments}), in that order."
    except ValueError:  # a compiled function need not have a signature
        pass
    return ""
