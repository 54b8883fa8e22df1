"""The checker's reasoning about slips that no exercise has a model of."""

import numpy as np
import pytest

from fdcourse.exercises import Exercise, check
from tests.lessons.course import attempt, run_cell, slip, solution, stub

BOTH_LEVELS = "(g(n * dt) + g((n + 1) * dt)) / 2"


@pytest.mark.parametrize(
    ("name", "edit", "mistake", "words"),
    [
        ("throw-with-drag", ("r[0] = 1, 0", "r[0] = 1, 1"), "equation", "u(0) = 0, you have 1"),
        ("implicit-heater-run", ("(n + 1) * dt", "n + 1 * dt"), "line", "n + 1 * dt"),
        ("largest-step", ("length / N", "1 / N"), "ignored-argument", "not change with `length`"),
        ("uneven-slope-weights", "my_weights = -8, 9, -1", "factor", "Every number is 6 times"),
        (
            "manufactured-source",
            ("4 * sigma", "2 * sigma"),
            "equation",
            "the term with σ is 2 times too small",
        ),
        ("implicit-by-hand", "my_values = 12.6, 8.4", "working", "Both numbers are wrong"),
        ("explicit-ring-step", ("u.copy()", "u[:]"), "bug-remains", "whether it makes a copy"),
        ("diffusion-number", "my_nu = 250", "power-of-ten", "1000 times too large"),
        ("heat-through-the-ends", "final_heat = 0.6", "working", "you stop at the gain"),
        ("theta-three-limits", "three_limits = 5 / 7, 5 / 14, 1.25", "order", "wrong order"),
        ("uneven-slope-weights", "my_weights = -1, 1, 0", "equation", "m₂ = 0"),
        ("largest-upwind-step", ("2 * sigma", "np.pi * sigma"), "equation", "lost by diffusion"),
    ],
)
def test_cause_is_named(name, edit, mistake, words):
    result = attempt(name, edit) if isinstance(edit, str) else slip(name, *edit)
    assert (result.status, result.mistake) == ("wrong", mistake), result
    assert words in result.message


def test_only_the_equation_that_fails_is_named():
    result = slip("implicit-step", ", 0\n", ", rhs[-1]\n")
    assert (result.status, result.mistake) == ("wrong", "equation")
    assert "u = 0 at the right end" in result.message
    assert "the inner nodes" not in result.message


def test_two_known_slips_are_both_named():
    code = solution("explicit-step").replace("dt * f", "f").replace("g(t + dt)", "g(t)")
    result = attempt("explicit-step", code)
    assert result.mistake == "source-without-dt + old-boundary-value"
    assert "not multiplied by Δt" in result.message and "value g(t)" in result.message


def test_a_factor_that_holds_on_one_case_only_is_not_claimed():
    result = slip("crank-nicolson-lost-order", BOTH_LEVELS, "g(n * dt + 1)")
    assert result.status == "wrong" and "2 times" not in result.message


def test_edits_that_cancel_are_an_attempt_and_a_comment_is_not():
    given = stub("corrected-end-row")
    flipped = given.replace("(second - before)", "(before - second)").replace("- h *", "+ h *")
    assert attempt("corrected-end-row", flipped).mistake == "bug-remains"
    assert attempt("corrected-end-row", "# Hmm.\n" + given).status == "not attempted"


@pytest.mark.parametrize(
    "body", ["N += 1; raise NotImplementedError", "raise NotImplementedError; N"]
)
def test_code_beside_the_raise_is_an_attempt(body):
    result = attempt("largest-step", f"def largest_step(sigma, length, N): {body}")
    assert result.status == "wrong" and "Take out the `raise`" in result.message


def test_no_cause_is_claimed_for_a_wild_guess():
    result = attempt("diffusion-number", "my_nu = 0.7391")
    assert (result.mistake, result.message) == (None, "Your number is too large.")


SMOOTH = Exercise(
    "smooth",
    lambda u, w: np.convolve(u, [w, 1 - 2 * w, w], "valid"),
    [{"u": np.array([1.0, 4, 2, 7]), "w": 0.25}, {"u": np.cos(np.arange(8.0)), "w": 0.1}],
)
CELL = """
def bend(u):
    return u[:-2] - 2 * u[1:-1] + u[2:]

def smooth(u, w):
    global runs
    runs += 1
    log.append(w)
    print("working")
    change = w * bend(u)  # a comment
    return u[1:-1] + change
"""


def in_a_cell(*edits):
    code, namespace = CELL, {"__name__": "__main__", "np": np, "log": [], "runs": 0}
    for edit in edits:
        code = code.replace(*edit)
    run_cell(code, namespace)
    return check(SMOOTH, namespace["smooth"]), namespace


def test_search_points_to_a_line_of_a_helper_and_keeps_the_fix_to_itself():
    result, _ = in_a_cell(("+ u[2:]", "- u[2:]"))
    assert "the line `return u[:-2] - 2 * u[1:-1] - u[2:]` (check a sign" in result.message
    assert "+ u[2:]" not in repr(result) and "change =" not in result.message


def test_search_finds_two_slips_the_same_way_each_time():
    first, second = (in_a_cell(("- 2 *", "- 3 *"), ("w * bend", "w**2 * bend"))[0] for _ in "12")
    assert first == second and "two small changes" in first.message
    assert "- 3 * u[1:-1]" in first.message and "`change = w**2 * bend(u)`" in first.message


def test_search_leaves_no_trace(capsys):
    result, namespace = in_a_cell(("+ change", "- change"))
    assert "a small change" in result.message
    assert (namespace["runs"], namespace["log"]) == (2, [0.25, 0.1])
    assert capsys.readouterr().out.count("working") == 2


def test_an_answer_that_writes_a_file_is_not_run_again(tmp_path):
    file = str(tmp_path / "change.npy")
    save = "    return u[1:-1] +", f"    np.save({file!r}, change)\n    return u[1:-1] -"
    result, _ = in_a_cell(save)
    assert result.status == "wrong"
    assert np.allclose(np.load(file), 0.1 * np.diff(np.cos(np.arange(8.0)), 2))


def test_an_inherited_integer_type_fails_only_where_integers_are_asked_for():
    def smooth(u, w):
        new = u.copy()
        new[1:-1] = u[1:-1] + w * np.diff(u, 2)
        return new

    for integers in (False, True):
        whole = Exercise("whole", lambda u, w: smooth(1.0 * u, w), SMOOTH.cases, integers=integers)
        result = check(whole, smooth)
        assert result.passed != integers and "array of integers" in result.message
        assert check(whole, lambda u, w: smooth(u.astype(float), w))


def test_a_number_that_several_slips_reach_is_blamed_on_none():
    message = attempt("explicit-step-count", "my_steps = 4320").message
    assert "More than one slip" in message and "or 12 hours" in message


def test_each_line_on_which_a_slip_can_be_undone_is_offered():
    result, _ = in_a_cell(("+ change", "- change"))
    assert result.message.count("the line `") == 2 and " or in " in result.message
