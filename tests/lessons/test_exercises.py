"""Every exercise, with the stub and the worked solution taken from its notebook.

The tests of each lesson add slips and differently written answers, in `SLIPS` and `ALTERNATIVES`.
"""

from importlib import import_module

import pytest

from fdlib import exercises
from tests.lessons.course import LESSONS, attempt, exercise_cells, slip, solution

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
