"""Which answers earn which marks."""

import inspect
import sys

import pytest

from tests.homework import other_answers
from tests.homework.assignments import QUESTIONS, failures, model, solved
from tests.homework.mistakes import BORROWED, SLIPS

each_function = pytest.mark.parametrize("function", QUESTIONS)


def all_tests(function):
    tests = set(QUESTIONS[function][2])
    assert tests
    return tests


@each_function
def test_the_model_answer_passes(function):
    assert failures(function, "") == {}


@each_function
def test_a_different_correct_answer_passes(function):
    assert hasattr(other_answers, function)
    assert failures(function, inspect.getsource(other_answers)) == {}


@pytest.mark.parametrize(("function", "slip"), SLIPS)
def test_a_slip_fails_only_the_tests_that_it_should(function, slip):
    code, expected = SLIPS[function, slip]
    assert set(failures(function, code)) == expected


@each_function
@pytest.mark.parametrize("value", ["0", "1", "np.nan"])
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


@each_function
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


def test_a_crash_keeps_its_own_error_and_ends_the_watch():
    before = sys.getprofile()
    with pytest.raises(ZeroDivisionError):
        failures("march", "def march(q, value, slope, N): return 1 / 0")
    assert sys.getprofile() is before


def test_nothing_reaches_stderr(capsys):
    code = model("march", "    h = ", "    print('debugging', file=sys.stderr)\n    h = ")
    assert failures("march", code) == {}
    assert capsys.readouterr().err == ""


@each_function
def test_the_tests_leave_the_students_variables_alone(function):
    name, _, tests = QUESTIONS[function]
    variables = solved(name)
    before = variables | {"_": None}
    for source in tests.values():
        exec(source, variables)
    assert variables == before
