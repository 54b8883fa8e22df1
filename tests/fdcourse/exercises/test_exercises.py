"""Every exercise, with the stub and the worked solution taken from its notebook.

The tests of each lesson add slips and differently written answers, in `SLIPS` and `ALTERNATIVES`.
"""

import ast
from importlib import import_module
from pathlib import Path

import pytest

from fdcourse import exercises
from fdcourse.exercises.attempt import Attempt
from fdcourse.exercises.diagnosis import residuals
from fdcourse.exercises.working import Working
from tests.lessons.course import LESSONS, attempt, exercise_cells, slip, solution

STUBS = Path(exercises.lessons.__file__).with_name("stubs")
PLACES = [(number, name) for number in LESSONS for name in exercise_cells(number)]
each_exercise = pytest.mark.parametrize(("number", "name"), PLACES)


def answers(number):
    return import_module(f"tests.lessons.test_lesson{number}")


def test_checks_and_lessons_name_the_same_exercises_once_each():
    assert sorted(name for _, name in PLACES) == sorted(exercises.names())


@each_exercise
def test_stub_is_not_attempted(number, name):
    assert attempt(name, "").status == "not attempted"


@each_exercise
def test_worked_solution_passes(number, name):
    result = attempt(name, solution(name))
    assert result.passed, result
    assert "caution" not in result.message


@each_exercise
def test_differently_written_answer_passes(number, name):
    result = attempt(name, answers(number).ALTERNATIVES[name])
    assert result.passed, result


@each_exercise
def test_each_known_mistake_gets_its_own_diagnosis(number, name):
    known = {mistake.name for mistake in exercises._catalogue()[name].mistakes}
    slips = answers(number).SLIPS[name]
    assert known and set(slips) == known
    for mistake, edit in slips.items():
        result = attempt(name, edit) if isinstance(edit, str) else slip(name, *edit)
        assert (result.status, result.mistake) == ("wrong", mistake), result


@pytest.mark.parametrize("name", exercises.names())
def test_truth_satisfies_the_equations_and_comes_out_of_the_working(name):
    exercise = exercises._catalogue()[name]
    right = Attempt(exercise, exercise.truth if exercise.cases else exercise.truth())
    assert not right.failing
    for k, parts in enumerate(right.wanted) if exercise.equations else ():
        assert [n for n, rows in residuals.rows(right, parts, k).items() if rows.bad.any()] == []
    if exercise.working:
        assert exercises.check(name, exercise.working(Working()))


@pytest.mark.parametrize("file", sorted(STUBS.iterdir()), ids=lambda file: file.stem)
def test_stubs_of_saved_notebooks_are_not_attempted(file):
    for node in ast.parse(file.read_text(encoding="utf-8")).body:
        assert attempt(file.stem, ast.unparse(node)).status == "not attempted"
