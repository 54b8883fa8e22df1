"""A reply names every fault that it knows of, and blames nothing that is right."""

import numpy as np
import pytest
import sympy as sp

from fdcourse.exercises import Exercise, Mistake, check
from tests.lessons.course import attempt, slip


def test_a_students_helper_may_share_its_name_with_a_banned_function_of_the_lesson():
    code = """
def substitute(d, c, y):
    for i in range(len(y) - 1, -1, -1):
        y[i] = (y[i] - (c[i] * y[i + 1] if i + 1 < len(y) else 0)) / d[i]
    return y

def thomas(a, b, c, r):
    d, y = np.array(b, float), np.array(r, float)
    for i in range(1, len(d)):
        m = a[i] / d[i - 1]
        d[i], y[i] = d[i] - m * c[i - 1], y[i] - m * y[i - 1]
    return substitute(d, c, y)
"""
    assert attempt("thomas-algorithm", code)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("substitute(*factor(np.diag(a[1:], -1) + np.diag(b) + np.diag(c[:-1], 1)), r)", "factor"),
        ("lapack.dgtsv(a[1:], b, c[:-1], r)[3]", "scipy.linalg.lapack"),
    ],
)
def test_lapack_is_a_library_solver(call, named):
    result = attempt("thomas-algorithm", f"def thomas(a, b, c, r): return {call}")
    assert result.mistake == "forbidden" and f"`{named}`" in result.message


def test_the_review_step_may_not_be_taken_by_the_library():
    code = """
import fdlib
def rod_step(u, nu, theta, g):
    rod = fdlib.Diffusion(np.array(u), bc=(fdlib.Neumann(0), fdlib.Dirichlet(g)))
    return rod.solve(len(u) - 1, theta, nu=nu, steps=1).u[-1]
"""
    result = attempt("review-theta-step", code)
    assert result.mistake == "forbidden" and "`fdlib." in result.message


def test_an_error_without_its_absolute_value_fails():
    assert slip("vibration-error", "np.abs(", "(").status == "wrong"


def test_lost_fractions_are_noticed_when_the_written_case_hides_them():
    def halve(u):
        v = u.copy()
        v[:] = u / 2
        return v

    cases = [{"u": np.array([0.0, 3.0])}]  # the probe makes these 0 and 22, which are even
    exercise = Exercise("half", lambda u: u / 2, cases, vary=lambda d: {"u": d.array(d.N)})
    assert "array of integers" in check(exercise, halve).message


@pytest.mark.parametrize(("advice", "guesses"), [("You did a.", 1), ("Either a, or b.", 0)])
def test_no_guess_follows_advice_that_names_two_causes(advice, guesses):
    def working(w):
        return w.factor("a", 1.37) * w.factor("b", 1.37) * 5

    mistakes = [Mistake("one", lambda: 6.85, advice)]
    exercise = Exercise("product", lambda: 5 * 1.37**2, mistakes=mistakes, working=working)
    assert check(exercise, 6.85).message.count("Perhaps") == guesses


def test_one_right_number_is_singular():
    reply = check(Exercise("two", lambda: [1.0, 5.0]), [1, 7]).message
    assert reply.endswith("The other number is right.")


def test_a_known_slip_in_one_field_does_not_hide_another_wrong_field():
    reply = attempt("review-heat-balance", "balance = {'slope': -16, 'rate': 4}").message
    assert "“slope” is 2 times too large" in reply and "wrong sign" in reply


def test_a_symbol_left_in_a_long_result_is_named():
    exercise = Exercise("ones", lambda: np.ones(20))
    assert "a number for h" in check(exercise, [1] * 19 + [sp.Symbol("h")]).message


def _doubling(equations):
    def vary(d):
        return {"u": d.array(d.N, low=1)}

    cases = [{"u": np.array([1.0, 2, 4, 7])}]
    return Exercise("double", lambda u: 2 * u, cases, vary=vary, equations=equations)


@pytest.mark.parametrize(
    ("wrong", "place"),
    [([1], "first"), ([-1], "last"), ([1, -1], "first and the last"), ([2], None)],
)
def test_an_equation_that_fails_only_at_its_ends_is_said_to(wrong, place):
    def double(u):
        v = 2 * u
        v[wrong] = np.exp(u[wrong])
        return v

    exercise = _doubling(lambda v, u: {"a": (v[0], 2 * u[0]), "b": (v[1:], 2 * u[1:])})
    reply = check(exercise, double).message
    assert f"only at the {place} of" in reply if place else "only at" not in reply


def test_a_long_reply_keeps_both_failing_ends():
    def equations(v, u):
        return {
            "the condition that is given at the left end": (v[0], 2 * u[0]),
            "the equation at the inner nodes": (v[1:-1], 2 * u[1:-1]),
            "the condition that is given at the right end": (v[-1], 2 * u[-1]),
        }

    def double(u):
        v = 2 * u
        v[0] = -2 * u[0]
        v[-1] = 4 * u[-1]
        return v

    reply = check(_doubling(equations), double).message
    assert "left end" in reply and "right end" in reply and "small changes" in reply
    assert len(reply.split()) > 45


def test_two_changes_in_one_line_are_preferred_to_blaming_a_right_line():
    code = """
def ring_rate(u0, sigma, length, N):
    x, h = np.linspace(0, length, N, endpoint=False, retstep=True)
    u = u0(x)
    return [(u[i-1] - 2*u[i] + u[(i+1) % N]) / h for i in range(N)]
"""
    reply = attempt("warming-rate-on-a-ring", code).message
    assert "`return [" in reply and "u = u0(x)" not in reply and "linspace" not in reply
