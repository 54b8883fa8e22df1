"""Which answers earn which marks."""

import inspect

import numpy as np
import pytest

from fdcourse.homework import run_test
from tests.fdcourse.homework import other_answers
from tests.fdcourse.homework.assignments import (
    QUESTIONS,
    failed_among,
    failures,
    model,
    run,
    solved,
)
from tests.fdcourse.homework.mistakes import BORROWED, SLIPS
from tests.fdcourse.homework.variants import FORMS, VARIANTS

each_function = pytest.mark.parametrize("function", QUESTIONS)


def some_quick(cases, quick):
    """All the cases, of which only the quick ones run without --slow."""
    assert set(quick) <= set(cases)
    return [
        pytest.param(*np.atleast_1d(case).tolist(), marks=[] if case in quick else pytest.mark.slow)
        for case in cases
    ]


# One function of each assignment, and one variant of each function that has any.
SAMPLE = ["march", "quiet_stencil", "weld", "sphere", "cable", "my_slope"]
sampled_functions = pytest.mark.parametrize("function", some_quick(QUESTIONS, SAMPLE))
FIRST_VARIANTS = {case[0]: case for case in reversed(VARIANTS)}.values()


def all_tests(function):
    tests = set(QUESTIONS[function][2])
    assert tests
    return tests


@each_function
def test_the_model_answer_passes_and_the_students_variables_are_left_alone(function):
    name, _, tests = QUESTIONS[function]
    variables = solved(name)
    before = variables | {"_": None, "run_test": run_test}
    assert failed_among(tests, variables) == {}
    assert variables == before


@sampled_functions
def test_a_different_correct_answer_passes(function):
    assert hasattr(other_answers, function)
    assert failures(function, inspect.getsource(other_answers)) == {}


@pytest.mark.parametrize(("function", "variant"), some_quick(VARIANTS, FIRST_VARIANTS))
def test_a_better_or_different_method_passes(function, variant):
    assert failures(function, VARIANTS[function, variant]) == {}


@pytest.mark.slow
@each_function
def test_the_form_of_a_result_does_not_matter(function):
    for form in FORMS:
        code = f"""
from scipy import sparse
def {function}(*arguments, right={function}):
    def dress(a):
        return {form}
    result = right(*arguments)
    return tuple(map(dress, result)) if isinstance(result, tuple) else dress(np.asarray(result))
"""
        # The model's personal answer was not written for these forms, so it keeps the plain one.
        name, _, tests = QUESTIONS[function]
        variables = dict(solved(name))
        run(code, variables)
        assert failed_among(tests, variables) == {}, form


@pytest.mark.parametrize(("function", "slip"), SLIPS)
def test_a_slip_fails_only_the_tests_that_it_should(function, slip):
    code, expected = SLIPS[function, slip]
    assert set(failures(function, code)) == expected


@each_function
@pytest.mark.parametrize("value", some_quick(["0", "1", "np.nan"], ["0"]))
def test_a_constant_of_the_right_shape_earns_nothing(function, value):
    code = f"""
def {function}(*arguments, right={function}):
    result = right(*arguments)
    if isinstance(result, tuple):
        return [np.full_like(part, {value}) for part in result]
    return np.full_like(result, {value})
"""
    assert set(failures(function, code)) == all_tests(function)


@pytest.mark.parametrize("function", ["dendrite", "fire_wall", "weld"])
def test_a_solution_that_never_changes_earns_nothing(function):
    code = f"def {function}(u0, *rest): return np.tile(u0, (rest[-1] + 1, 1))"
    assert set(failures(function, code)) == all_tests(function)


@pytest.mark.parametrize("function", BORROWED)
def test_a_ready_made_solver_earns_nothing(function):
    failed = failures(function, BORROWED[function])
    assert set(failed) == all_tests(function)
    assert all("write the method yourself" in message for message in failed.values())


@sampled_functions
def test_a_solver_set_up_in_an_earlier_cell_is_noticed(function):
    code = f"""
earlier = fd.BVP(f=1).assemble
def {function}(*arguments, right={function}):
    earlier(4)
    return right(*arguments)
"""
    failed = failures(function, code)
    assert set(failed) == all_tests(function)
    assert all("calls fdlib.bvp" in message for message in failed.values())


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("raise NotImplementedError()", "Not attempted yet"),
        ("pass", "returned None"),
        ("return np.ones(N)", "should have shape"),
        ("return np.full(N + 1, np.inf)", "nan or inf"),
    ],
)
def test_a_failure_is_explained(body, words):
    failed = failures("march", f"def march(q, value, slope, N): {body}")
    assert len(failed) == 2 and all(words in message for message in failed.values())


def test_a_low_order_is_reported_with_advice():
    message = failures("shoot", SLIPS["shoot", "a first-order miss"][0])["shoot-order"]
    assert "order 1.0, where 2 is needed" in message and "first order at the wall" in message


def test_nothing_reaches_stderr(capsys):
    code = model("march", "    h = ", "    print('debugging', file=sys.stderr)\n    h = ")
    assert failures("march", "import sys\n" + code) == {}
    assert capsys.readouterr().err == ""
