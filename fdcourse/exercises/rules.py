"""What a task asks of a function apart from its results: a property, or no library solver."""

import re
from typing import Any

from fdcourse.exercises import trial
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.exercise import Case, Unusable
from fdcourse.exercises.guard import Guard


def borrowed(attempt: Attempt) -> str:
    """The first function that the answer calls although the exercise forbids it, if any."""
    from fdcourse.homework.watch import Watch

    forbid = attempt.exercise.forbid
    watch = Watch(["fdcourse.exercises"], [name.partition(".")[0] for name in forbid])
    ran = trial.run(watch.over(attempt.answer), attempt.cases[-1], Guard())
    # The watch names the module that defines a function: numpy.lib.gradient for numpy.gradient.
    is_banned = re.compile("|".join(name.replace(".", r"\.(\w+\.)*") + r"\b" for name in forbid))
    # The watch cannot see calls of LAPACK, which is compiled. Look for a function that uses it.
    users = [code for code in ran.frames if "lapack" in code.co_names]
    if users and is_banned.match(lapack := "scipy.linalg.lapack"):
        return lapack if users[0] is next(iter(ran.frames)) else users[0].co_name
    return next(filter(is_banned.match, watch.borrowed), "")


def unmet(attempt: Attempt, function: Any) -> str:
    """How a function fails the exercise's `criterion`, or nothing if it meets it on every case."""

    def run(case: Case) -> Any:
        if not (got := attempt.read(trial.run(function, case, Guard()).value, 0)):
            raise Unusable("crash", f"Your function gives no usable result for {case}.")
        return attempt.result(got)

    criterion = attempt.exercise.criterion
    assert criterion
    try:
        return next(filter(None, (criterion(run, case) for case in attempt.cases)), "")
    except Unusable as reason:
        return str(reason)
