"""Decide whether an answer is untouched, right or wrong, and put the reply together."""

import inspect
from typing import Any

from fdcourse.exercises import evidence, guard, stubs, values
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import diagnose, remarks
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
    weaknesses = [] if untouched else remarks(attempt)
    asides = [finding.words for finding in weaknesses]
    if altered := max(trial.altered for trial in attempt.trials):
        asides.append(f"One caution: your function changes the caller's {altered}. Use a copy.")
    if not attempt.failing:
        if weaknesses and exercise.integers:
            return Result(name, "wrong", " ".join(["Nearly.", *asides]), weaknesses[0].kind)
        return Result(name, "correct", " ".join([exercise.moral, *asides]).strip())
    if untouched:
        if not any(attempt.got):
            return blank
        message = "The bug is still there. Find it, fix it, and run this cell again."
        return Result(name, "not attempted", message, None, evidence.show(attempt))
    findings = diagnose(attempt)
    mistake = next((finding.kind for finding in findings if finding.kind), None)
    sentences = [finding.words for finding in findings]
    if mistake is None:
        sentences.append(exercise.hint)
    return Result(
        name, "wrong", " ".join(filter(None, sentences + asides)), mistake, evidence.show(attempt)
    )


def _wrong_kind(exercise: Exercise, answer: Any) -> str:
    """Why the answer cannot even be tried, or nothing if it can."""
    if not exercise.cases:
        is_function = inspect.isroutine(answer)
        return "This exercise asks for a value, not for a function." if is_function else ""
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
