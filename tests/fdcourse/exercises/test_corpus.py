"""The checker on answers that were written without sight of it."""

import pytest

from tests.fdcourse.exercises.corpus import RIGHT, WRONG
from tests.lessons.course import attempt


def test_right_answers_pass():
    assert [a.code for a in RIGHT if not attempt(a.exercise, a.code)] == []


@pytest.mark.parametrize("stride", [29, pytest.param(1, marks=pytest.mark.slow)])
def test_wrong_answers_fail_and_most_are_given_a_cause(stride):
    results = [attempt(a.exercise, a.code) for a in WRONG[::stride]]
    assert {result.status for result in results} == {"wrong"}
    assert sum(result.mistake is not None for result in results) > 0.9 * len(results)
