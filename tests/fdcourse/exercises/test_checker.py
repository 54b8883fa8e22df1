"""What the checker says to answers that no known mistake explains."""

import numpy as np
import pytest
import sympy
from scipy import sparse

from fdcourse import exercises
from fdcourse.exercises.exercise import Exercise
from fdcourse.exercises.judge import judge

SQUARES = Exercise(
    "squares", lambda u: u**2, [{"u": np.array([1.5, 2, 3])}, {"u": np.arange(1.5, 7)}]
)
SYSTEM = Exercise("system", lambda N: (np.eye(N), np.arange(N)), [{"N": 3}])


def forgets_return(u):
    u **= 2


def off_the_end(u):
    return [u[i] ** 2 for i in range(len(u) + 1)]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda u: None, "return is missing"),
        (forgets_return, "changed u but has no return"),
        (
            off_the_end,
            "at the line `return [u[i] ** 2 for i in range(len(u) + 1)]` with IndexError",
        ),
        (off_the_end, "An index ran past the end"),
        (lambda u: u ^ 2, "a power is written **"),
        (lambda u: __import__("sys").exit(), "SystemExit"),
        (lambda u: u / 0, "NaN or infinity"),
        (lambda u: u * 1j, "complex"),
        (lambda u: "squares", "made of numbers"),
        (lambda u: [u, 1], "made of numbers"),
        (lambda u: [sympy.Symbol("h")] * 3, "made of numbers"),
        (
            lambda u: u[1:] ** 2,
            "a list of 2, but should be a list of 3. Its values are right",
        ),
        (lambda u: np.array([], object), "cannot be read"),
        (lambda u: 4.0, "a single number"),
        (lambda u: -(u**2), "wrong sign"),
        (lambda u: u**2 / 4, "4 times too small"),
        (lambda u: 0 * u, "all zeros"),
        (lambda u: (u**2).astype(int), "array of integers"),
        (lambda u: np.append(u[:-1] ** 2, 0), "wrong only in the last entry"),
        (lambda u: u**2 + np.sin(u) * (len(u) > 3), "passes 1 of the 2 cases"),
        (lambda: 1, "must take the arguments (u)"),
        (np.array([2.25, 4, 9]), "Pass its name alone"),
        (None, "asks for a function"),
    ],
)
def test_faults_are_explained_in_words(answer, words, capsys):
    result = judge(SQUARES, answer)
    assert result.status == "wrong" and not result
    assert words in result.message
    assert capsys.readouterr().err == ""


def test_smallest_failing_case_is_shown():
    assert judge(SQUARES, lambda u: 2 * u).evidence.splitlines() == [
        "The smallest case that fails:",
        "  u = [1.5, 2, 3]",
        "  yours:    [3, 4, 6]",
        "  expected: [2.25, 4, 9]",
        "They differ at index 0, 2.",
    ]


def test_a_rounded_constant_is_shown_to_the_figure_that_differs():
    circle = Exercise("circle", lambda d: np.pi * d, [{"d": 1.0}, {"d": 2.0}])
    result = judge(circle, lambda d: 3.14159 * d)
    assert "1.000000845 times too small" in result.message
    assert result.evidence.endswith("yours:    3.14159\n  expected: 3.14159265359")


@pytest.mark.parametrize("count", [9, 12])
def test_wrong_numbers_past_those_described_are_counted(count):
    right = np.arange(1.0, 13)
    errors = np.r_[np.full(8, 0.37), np.full(count - 8, -0.37), np.zeros(12 - count)]
    message = judge(Exercise("twelve", lambda: right), right + errors).message
    assert message.endswith(
        f"eighth number are too large. In all, {count} of the 12 numbers are wrong."
    )


def test_a_wrong_entry_is_named_by_its_place():
    assert "The first number" in exercises.check("robin-row-left", [17, -20, 5]).message
    assert "The third number" in exercises.check("robin-row-left", [18, -20, 4]).message


def test_a_sign_is_blamed_only_if_the_largest_case_agrees():
    assert "wrong sign" in judge(SQUARES, lambda u: -(u**2)).message
    assert "wrong sign" not in judge(SQUARES, lambda u: -(u**2) if len(u) == 3 else u).message


def test_changing_the_input_is_noted_and_harms_no_later_check():
    for _ in range(2):
        result = judge(SQUARES, lambda u: np.square(u, out=u))
        assert result.passed and "changes the caller's u" in result.message


def test_a_case_may_hold_nan_or_words():
    mean = Exercise("mean", np.nanmean, [{"u": np.array([1, np.nan, 3])}])
    result = judge(mean, lambda u: u[np.isfinite(u)].mean())
    assert (result.status, result.message) == ("correct", "")
    count = Exercise("count", len, [{"ends": np.array(["held", "free"])}])
    assert "'held', 'free'" in judge(count, lambda ends: 3).evidence


def test_any_container_will_do():
    assert judge(SYSTEM, lambda N: (sparse.eye_array(N), list(range(N))))
    assert judge(SYSTEM, lambda N: [sympy.eye(N), sympy.Matrix(range(N))])
    assert "2 things" in judge(SYSTEM, sparse.eye_array).message
    assert "Part 2" in judge(SYSTEM, lambda N: (np.eye(N), np.ones(N))).message


def test_wrong_value_does_not_give_the_answer_away():
    assert "0.25" not in repr(exercises.check("diffusion-number", 7))
    assert "not for a function" in exercises.check("diffusion-number", lambda: 0.25).message


def test_interrupt_gets_through():
    def endless(u):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        judge(SQUARES, endless)


def test_students_text_stays_text():
    page = judge(SQUARES, lambda u: "<img src=x>")._repr_html_()
    assert "&lt;img src=x&gt;" in page and "<img" not in page


def test_a_quoted_line_is_set_as_code_and_stays_text():
    page = exercises.Result("a", "wrong", "Look at `u<b>1` and `n`.")._repr_html_()
    assert "Look at <code>u&lt;b&gt;1</code> and <code>n</code>." in page


def test_unknown_name():
    with pytest.raises(ValueError, match="Did you mean 'largest-step'"):
        exercises.check("Largest_step", None)
    with pytest.raises(TypeError, match="name of the exercise comes first"):
        exercises.check(len, "largest-step")
