"""The checker on answers that were written without sight of it."""

import pytest

from tests.fdcourse.exercises.corpus import ANSWERS, RIGHT, WRONG, names_the_cause
from tests.lessons.course import attempt

NAMES = sorted({answer.exercise for answer in ANSWERS})


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_pass(name):
    assert [a.code for a in RIGHT if a.exercise == name and not attempt(name, a.code)] == []


def assert_right_cause(wrong):
    result = attempt(wrong.exercise, wrong.code)
    assert result.status == "wrong", wrong
    assert wrong.cause is None or names_the_cause(result, wrong), (wrong, result)
    assert result.message.lower().count("perhaps") < 2, result


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_wrong_answers_are_given_the_right_cause(name):
    for wrong in WRONG:
        if wrong.exercise == name:
            assert_right_cause(wrong)


def test_a_sample_of_wrong_answers_is_given_the_right_cause():
    for wrong in WRONG[::29]:
        assert_right_cause(wrong)


def test_few_causes_are_known_to_be_missed():
    assert sum(wrong.cause is None for wrong in WRONG) < 0.13 * len(WRONG)
