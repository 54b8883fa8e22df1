"""The cases of an exercise catch every small edit of its worked solution that matters.

An edit matters if it changes the results on other input, drawn with other seeds and sizes.
"""

from dataclasses import replace

import numpy as np
import pytest

from fdcourse import exercises
from fdcourse.exercises import rules, trial
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.cases import Draw
from fdcourse.exercises.diagnosis.edits import edits
from fdcourse.exercises.diagnosis.program import Program
from fdcourse.exercises.guard import Guard
from tests.lessons.course import answer, solution

SEEDED = [name for name, exercise in exercises._catalogue().items() if exercise.vary]
OTHER_SIZES = (12, 5, 7), (17, 7, 4), (30, 6, 6), (15, 10, 7), (36, 5, 11), (25, 8, 9)


def other_cases(exercise):
    for k, sizes in enumerate(OTHER_SIZES):
        d = Draw("other input", k)
        d.N, d.rows, d.columns = sizes
        yield exercise.vary(d)


def mutants(right):
    """Each edited copy of an answer, with the lines of it that differ."""
    main = right.sandbox.codes[0]
    own = [code for code in right.sandbox.codes if code.co_filename == main.co_filename]
    for program in filter(None, map(Program.of, own)):
        for edit in edits(program, right.trials[-1].variables(program.code)):
            if code := program.compile(edit.splices):
                lines = set(program.edited(edit.splices).split("\n")) - set(
                    program.text.split("\n")
                )
                yield right.sandbox.copy({program.code: code}), " ".join(sorted(lines)).strip()


def passes(right, function):
    """The checker's verdict, without the cost of a diagnosis."""
    for k, case in enumerate(right.cases):
        limit = Guard(lines=20 * right.trials[k].lines + 500)
        got = right.read(trial.run(function, case, limit).value, k)
        if not right.agrees(got, k):
            is_open = got and right.exercise.criterion
            return bool(is_open) and not rules.unmet(right, function)
    return True


def missed(exercise, function):
    """The edits that pass the exercise but fail on other input, and the number of edits tried."""
    right = Attempt(exercise, function)
    other = Attempt(replace(exercise, cases=list(other_cases(exercise)), vary=None), function)
    assert not right.failing and not other.failing, "the worked solution itself fails"
    tried = list(mutants(right))
    return [text for f, text in tried if passes(right, f) and not passes(other, f)], len(tried)


@pytest.mark.slow
@pytest.mark.parametrize("name", SEEDED)
def test_every_edit_that_changes_the_results_fails(name):
    edits, tried = missed(exercises._catalogue()[name], answer(name, solution(name)))
    assert tried > 5 and not edits, "\n".join(edits)


def test_an_edit_is_missed_when_the_cases_hide_it():
    def rate(u, dt):
        return u / dt

    def hiding(d):
        return {"u": d.array(d.N), "dt": 1.0 if d.N in (9, 22, 41) else d.real(0.1, 0.4)}

    exercise = exercises.Exercise("rate", rate, [{"u": np.ones(2), "dt": 1.0}], vary=hiding)
    assert "return u * dt" in missed(exercise, rate)[0]


@pytest.mark.parametrize("name", SEEDED)
def test_every_argument_varies_in_the_seeded_cases(name):
    exercise = exercises._catalogue()[name]
    seeded = exercise.all_cases[len(exercise.cases) :]
    assert [n for n in seeded[0] if len({repr(case[n]) for case in seeded}) == 1] == []


def test_every_function_exercise_has_seeded_cases():
    assert [n for n, e in exercises._catalogue().items() if e.cases and not e.vary] == []
