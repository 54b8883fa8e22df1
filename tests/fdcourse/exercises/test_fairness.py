"""Right answers pass in any form and by any allowed method, and replies name true causes."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from fdcourse.exercises import Exercise, Expression, Measured, Mistake, check
from tests.lessons.course import attempt, slip, solution

nu, theta, a, b, c = sp.symbols("nu theta a b c")
BEST = sp.Rational(1, 2) - 1 / (12 * nu)


@pytest.mark.parametrize(
    "quarter",
    [
        *("1/4", " 0.25", "ν = 2.5e-1", "2^-2", "(1/2)²", "√0.0625", "2 × 0.00125 / 0.1**2"),
        *(Fraction(1, 4), np.array(0.25), np.array([[0.25]]), sp.Matrix([0.25]), [0.25], {0.25}),
        *(sp.Eq(nu, 0.25), sp.solve(4 * nu - 1, dict=True), sp.solveset(4 * nu - 1)),
    ],
    ids=str,
)
def test_forms_of_a_number(quarter):
    assert check("diffusion-number", quarter)


@pytest.mark.parametrize(
    "formula",
    [
        *("1/2 - 1/(12 nu)", "θ = (6ν − 1)/(12ν)", "0.5 - nu^-1/12", sp.Eq(theta, BEST)),
        *(sp.solve(theta - BEST, theta), sp.solve([theta - BEST], theta), sp.Lambda(nu, BEST)),
        lambda nu: 1 / 2 - 1 / (12 * nu),
        lambda nu: np.sqrt(0.25) - math.exp(-np.log(12 * nu)),
    ],
)
def test_forms_of_a_formula(formula):
    assert check("fourth-order-weight", formula)


def test_forms_of_a_list_and_of_fields():
    row, equations = Exercise("row", lambda: [1, -2, 0.5]), [a - 1, b + 2, 2 * c - 1]
    solved = sp.solve(equations, dict=True), sp.solve(equations), sp.linsolve(equations, a, b, c)
    for form in ("[1, -2, 1/2]", "1, -2, .5", ["1", -2, "1/2"], sp.Matrix([1, -2, 0.5]), *solved):
        assert check(row, form), form
    assert not check(row, "1, 2, 1/2")
    fields = Exercise("fields", lambda: {"peak, N = 40": 0.5, "G": Expression("dt**2/2")})
    assert check(fields, {"Peak, n=40": "1/2", "g": "dt^2/2"})


def test_text_is_read_and_never_run(tmp_path):
    file = tmp_path / "made"
    for text in (f"open({str(file)!r}, 'w')", "9^9^9^9", "1/", "", "nu.__class__", "(" * 200):
        assert check("fourth-order-weight", text).mistake == "form"
    assert not file.exists()


def test_rounding_is_nearly_right():
    for formula in (0.5 - 0.083 / nu, "0.5 - 0.0833/nu"):
        assert "Give the exact value" in check("fourth-order-weight", formula).message
    assert check("fourth-order-weight", 0.5 - 0.125 / nu).mistake != "rounded"
    assert check(Exercise("third", lambda: 1 / 3, tolerance=1e-3), 0.33).mistake == "rounded"


def test_any_second_order_row_passes_and_a_first_order_row_is_told_its_order():
    row = "np.array([1, -4, 3]) / (2 * h)"
    assert slip("cooled-tip-order", row, "np.array([0, -1, 1 + 2 * h**2]) / h")
    assert slip("cooled-tip-order", "-3:] = " + row, "-4:] = np.array([-2, 9, -18, 11]) / (6 * h)")
    result = slip("cooled-tip-order", row, "np.array([0, -1, 1 + 4 * h**2]) / h")
    assert result.mistake == "criterion" and "order 1.0, not 2" in result.message


@pytest.mark.parametrize("solver", ["np.linalg.solve", "__import__('scipy.linalg').linalg.solve"])
def test_a_forbidden_solver_is_noticed_under_any_name(solver):
    matrix = "np.diag(a[1:], -1) + np.diag(b) + np.diag(c[:-1], 1)"
    code = f"go = {solver}\ndef thomas(a, b, c, r): return go({matrix}, r)"
    result = attempt("thomas-algorithm", code)
    assert result.mistake == "forbidden" and "linalg.solve`" in result.message


def test_a_ban_covers_only_what_it_names():
    slope = Exercise("slope", np.gradient, [{"u": np.ones(3)}], forbid=["numpy.gradient"])
    assert check(slope, lambda u: np.gradient(u)).mistake == "forbidden"
    assert check(slope, lambda u: np.diff(u, prepend=1))


def test_what_the_task_does_not_forbid_passes():
    assert slip("thomas-algorithm", "np.array(b, dtype=float)", "b.copy()")
    assert slip("thomas-algorithm", "return u", "return u + 0 * np.linalg.norm(u)")
    assert attempt(
        "rannacher-on-a-spike", 'findings = {"orders": [-1, 1.24, 1.67], "error": 0.0033}'
    )


def test_a_fault_of_the_lessons_function_is_not_blamed_on_the_student():
    assert "integers" not in attempt("full-multigrid", solution("full-multigrid")).message


def test_seeded_cases_catch_what_small_ones_hide():
    assert not slip("fisher-crank-nicolson", "np.diag(1 - 2 * v)", "(1 - 2 * v)")
    result = slip("adi-heated-step", "dt / 2 * F", "1 / 2 * F")
    assert "twice" not in result.message and "gain = 1 / 2" in result.message


def test_seeded_cases_must_match_the_written_ones():
    with pytest.raises(TypeError, match="same arguments"):
        check(Exercise("half", abs, [{"x": 1.0}], vary=lambda d: {"y": d.real(0, 1)}), abs)


def test_divergence_is_named_and_a_large_factor_is_not_taken_for_it():
    result = slip("fisher-crank-nicolson", "v - delta", "v + delta")
    assert result.message.startswith("Your iteration diverged") and "v + delta" in result.message
    assert "diverged" not in slip("fisher-crank-nicolson", "return v", "return 1e9 * v").message


FINDINGS = {"order": Measured(2, within=0.15), "error": Measured(-3.14e-4, factor=1.01)}
SURVEY = Exercise(
    "survey",
    lambda: FINDINGS,
    mistakes=[Mistake("ratio", lambda: {"order": 4}, "That is the ratio of two errors.")],
    hint={"order": "Halve h.", "error": "Use the last level."},
    secret=True,
)


@pytest.mark.parametrize(
    ("order", "error", "reply"),
    [
        (2, 3.14e-4, "“error” has the wrong sign. “order” is right."),
        (2, -3.14e-2, "“error” is too large by a power of ten. “order” is right."),
        (2, -3e-4, "“error” is nearly right, but rounded too far: give more figures. “order” is"),
        (1, -3.14e-4, "“order” is too small. “error” is right. Halve h."),
        (4, 3.14e-4, "“order”: That is the ratio of two errors. “error” has the wrong sign."),
    ],
)
def test_each_field_is_judged_by_itself(order, error, reply):
    assert check(SURVEY, {"order": order, "error": error}).message.startswith(reply)


def test_a_right_field_is_not_sent_back():
    message = check("sealed-solvers", {"solver": "C", "fault": "source", "error": 0.0053}).message
    assert message.startswith("“fault” is not the right choice. “solver” and “error” are right.")
    assert "once the error is right" not in message
