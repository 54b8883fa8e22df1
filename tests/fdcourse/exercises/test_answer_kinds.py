"""A teacher's own exercises, with formulae, measurements and choices as answers."""

import subprocess
import sys

import pytest
import sympy as sp

from fdcourse.exercises import Exercise, Expression, Measured, Mistake, check

nu, phi, h = sp.symbols("nu phi h")
GROWTH = Exercise("growth", lambda: Expression("1 - 4*nu*sin(phi/2)**2"))
SURVEY = {
    "order": Measured(2, within=0.2),
    "error": Measured(3e-4, factor=2),
    "best": "Crank-Nicolson",
}


def test_equivalent_formulae_pass_whatever_their_symbols_assume():
    greek = sp.Symbol("ν", positive=True)
    assert check(GROWTH, 1 - 2 * greek * (1 - sp.cos(phi)))
    assert check(GROWTH, 1 + nu * (sp.exp(sp.I * phi) - 2 + sp.exp(-sp.I * phi)))


def test_a_range_lets_a_sign_matter():
    size = Exercise("size", lambda: Expression("Abs(h)", h=(-1, 1)))
    assert check(size, sp.sqrt(h**2)) and not check(size, h)


@pytest.mark.parametrize(
    ("formula", "mistake", "words"),
    [
        (1 + 4 * nu * sp.sin(phi / 2) ** 2, "sign", "sign of `4*nu*sin(phi/2)**2`"),
        (1 - 4 * nu * sp.sin(phi) ** 2, "factor", "size of `phi` in `sin(phi)`"),
        (1 - 4 * nu * sp.sin(phi / 2), "power", "power of `sin(phi/2)`"),
        (-4 * nu * sp.sin(phi / 2) ** 2, "term", "constant term is missing"),
        (3 - 12 * nu * sp.sin(phi / 2) ** 2, "factor", "3 times too large"),
        (1 - 4 * h, "symbol", "contains h"),
        (h > 1, "form", "one formula"),
        ([h, -h], "form", "a list of 2"),
        (sp.Lambda(h, h), "symbol", "does not depend on nu and phi"),
        (sp.exp(nu * phi), None, "not the right one"),
    ],
)
def test_wrong_formula(formula, mistake, words):
    result = check(GROWTH, formula)
    assert result.mistake == mistake and words in result.message, result


def test_symbols_are_written_as_the_student_typed_them():
    s_x, s_y = sp.symbols("s_x s_y")
    stencil = Exercise("stencil", lambda: Expression("1 - 4*nu*s_x - 4*nu*s_y"))
    assert "`-2*nu*s_x`" in check(stencil, 1 - 2 * nu * s_x - 4 * nu * s_y).message
    assert "depend on s_y" in check(stencil, 1 - 4 * nu * s_x).message


def test_a_missing_factor_is_not_blamed_on_another_symbol():
    u_0, u_1, dx, kappa, a = sp.symbols("u_0 u_1 dx kappa a")
    change = 2 * nu * (u_1 - u_0) - 2 * dx * kappa * (u_0 - a)
    assert "factors of `-2*dx*kappa" in check("change-at-a-cooling-end", change).message


def test_measurements_and_choices():
    survey = Exercise("survey", lambda: SURVEY)
    assert check(survey, {"order": 1.85, "error": 5e-4, "best": "crank nicolson"})
    assert check(survey, dict.fromkeys(SURVEY, ...)).status == "not attempted"
    assert check(survey, {"order": 2, "error": ..., "best": ...}).mistake == "blank"
    assert "keys" in check(survey, {"order": 2}).message
    result = check(survey, {"order": 2, "error": 7e-4, "best": "crank-nicolson"})
    assert result.message == "“error” is too large. “order” and “best” are right."
    pick = Exercise("pick", lambda: {"a", "c"})
    assert check(pick, ["C", "a"]) and "1 missing" in check(pick, "a").message


def test_a_number_within_its_margin_is_not_blamed_beside_a_wrong_one():
    message = check("newton-by-hand", [0.3333, 0.5]).message
    assert message.startswith("The second number is too large. The other number is right.")
    numbers = Exercise("numbers", lambda: {name: SURVEY[name] for name in ("order", "error")})
    message = check(numbers, {"order": 1.9, "error": 7e-4}).message
    assert message == "“error” is too large. “order” is right."


def test_a_faulty_exercise_is_refused_in_words():
    with pytest.raises(TypeError, match="truth=lambda: value"):
        Exercise("value", 0.25)
    for cases in ([(4,)], {"N": 4}):
        with pytest.raises(TypeError, match="list of dicts"):
            Exercise("cases", abs, cases)
    with pytest.raises(ValueError, match="`truth` of 'factor' is not usable.*should be real"):
        check(Exercise("factor", lambda: 1j), 1j)


def test_an_investigation_gives_nothing_away():
    assumed = Mistake("assumed", lambda: {"order": 1}, "Measure it.")
    survey = Exercise("survey", lambda: SURVEY, mistakes=[assumed], hint="Halve Δt.", secret=True)
    replies = {repr(check(survey, (4, 3e-4, best))) for best in ("implicit", "crank-nicolson")}
    assert replies == {"✘ survey: not right yet. “order” is too large. “error” is right. Halve Δt."}
    assert check(survey, (1.1, 1, "explicit")).mistake == "assumed"


def test_a_teachers_bug_is_not_attempted_until_it_is_edited():
    def given(x):
        return x + x

    square = Exercise("square", lambda x: x**2, [{"x": 3.0}], planted=given)
    assert check(square, lambda x: x + x).status == "not attempted"
    assert check(square, lambda x: 2 * x).mistake == "bug-remains"


def test_sympy_is_not_loaded_by_other_exercises():
    code = (
        "import sys; from fdcourse import exercises;"
        "exercises.check('largest-step', lambda sigma, length, N: sigma);"
        "exercises.check('diffusion-number', 3); sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-X", "utf8", "-c", code]).returncode == 0
