"""The test tools: what they forgive, what they notice, and what they keep to themselves."""

import importlib
import inspect
import re
import sys

import numpy as np
import pytest
import scipy.integrate
import sympy

import fdlib as fd
from fdcourse import homework
from fdcourse.homework import FailedTest, expect_array, expect_second_order, run_test
from fdcourse.homework.watch import Watch
from tests.fdcourse.homework.assignments import (
    QUESTIONS,
    failed_among,
    failures,
    model,
    run,
    solved,
)
from tests.fdcourse.homework.mistakes import REDEFINITIONS

SIZES = (20, 40, 80)


@pytest.mark.parametrize(
    "error",
    [
        lambda n: 0,
        lambda n: 1e-14 * n**4,  # round-off alone, which grows
        lambda n: 1 / n**4 + 1e-14 * n**4,
        lambda n: 3 / n**2,
        lambda n: 3 / n**2 - 59 / n**3 + 200 / n**4,  # the terms cancel on the coarsest grid
    ],
)
def test_second_order_or_better_passes(error):
    assert expect_second_order(error, SIZES, "") is None


@pytest.mark.parametrize(
    "error",
    [
        lambda n: 0.002 / n,
        lambda n: n**-1.5,
        lambda n: 1e-4,
        lambda n: 1e3 / n**2,
        lambda n: np.nan,
    ],
)
def test_anything_worse_fails(error):
    with pytest.raises(AssertionError, match="the errors are .* Advice"):
        expect_second_order(error, SIZES, "Advice")


def test_exact_numbers_are_numbers():
    half = sympy.Rational(1, 2)
    assert expect_array(sympy.Matrix([half, 2]), (2,)).tolist() == [0.5, 2]


@pytest.mark.parametrize(
    ("result", "words"),
    [([[1, 2], [3]], "array of numbers"), ([1j, 1], "complex"), (np.eye(2), "shape")],
)
def test_a_result_that_is_not_the_array_is_explained(result, words):
    with pytest.raises(AssertionError, match=words):
        expect_array(result, (2,))


@pytest.mark.parametrize("function", QUESTIONS)
def test_redefined_names_do_not_pass_a_blank(function):
    blank = f"def {function}(*arguments): raise NotImplementedError()"
    assert set(failures(function, REDEFINITIONS + blank)) == set(QUESTIONS[function][2])


def test_names_that_an_honest_student_reuses_do_not_fail_a_right_answer():
    names = "fd = len = float = min = enumerate = trial = error = expect_close = 3\n"
    assert failures("quiet_stencil", names) == failures("march", names) == {}


def test_a_students_settings_for_warnings_do_not_fail_a_right_answer():
    with np.errstate(all="raise"):
        assert failures("heat", "") == {}


def test_the_tools_cannot_be_assigned_to():
    with pytest.raises(AttributeError, match="cannot be replaced"):
        homework.run_test = None


def test_a_missing_answer_is_named():
    variables = solved("template")
    del variables["end_slope"]
    failed = failed_among(QUESTIONS["end_slope"][2], variables)
    assert len(failed) == 2 and all("`end_slope` is not defined" in m for m in failed.values())


def borrowed(call):
    """What the watch sees of one line of an answer."""
    variables = {"__name__": "__main__", "np": np, "fd": fd}
    run(f"def answer():\n    import scipy, sympy, mpmath, sys, threading\n    {call}", variables)
    watch = Watch()
    watch.over(variables["answer"])()
    return watch.borrowed


@pytest.mark.parametrize(
    "call",
    [
        "scipy.integrate.complex_ode(lambda t, y: y)",
        "scipy.integrate.RK23(lambda t, y: y, 0, [1], 1).step()",
        "scipy.integrate.quad(lambda x: np.gradient([1, x])[0], 0, 1)",
        "scipy.signal.step(([1], [1, 1]))",
        "scipy.signal.dlsim(([1], [1, -0.5], 1), [1, 1])",
        "scipy.signal.cont2discrete(([1], [1, 1]), 0.1, 'bilinear')",
        "scipy.signal.savgol_filter(np.arange(9.0), 5, 2, deriv=1)",
        "scipy.ndimage.laplace(np.arange(4.0))",
        "scipy.optimize.approx_fprime([1.0], sum)",
        "scipy.sparse.linalg.LaplacianNd((4,)).toarray()",
        "sympy.apply_finite_diff(1, [0, 1], [0, 1])",
        "mpmath.odefun(lambda t, y: y, 0, 1)",
        "fd.central(2)",
        "fd.Diffusion(1, geometry='sphere', bc=fd.Flux(0))",
        "t = threading.Thread(target=np.gradient, args=([1, 2],)); t.start(); t.join()",
        "sys.setprofile(None)",
    ],
)
def test_the_watch_sees_every_kind_of_ready_made_tool(call):
    assert borrowed(call)


@pytest.mark.parametrize(
    "call",
    [
        "from scipy.integrate import ode; from scipy.signal import lsim",
        "scipy.integrate.cumulative_trapezoid([1, 2]), scipy.integrate.quad(np.sin, 0, 1)",
        "scipy.signal.lfilter([1], [1, -0.5], [1, 0]), scipy.signal.convolve([1], [1])",
        "scipy.optimize.least_squares(lambda x: x - 1, 0), scipy.optimize.minimize(np.cosh, 1)",
        "scipy.linalg.expm(np.eye(2)), scipy.sparse.linalg.cg(np.eye(2), np.ones(2))",
        "fd.grid(4), fd.observed_order([1, 2], [1, 4]), fd.show_matrix(np.eye(2))",
    ],
)
def test_the_watch_lets_general_tools_be(call):
    assert borrowed(call) == []


@pytest.mark.parametrize("written", ["fdlib", "fdcourse"])
def test_the_watch_knows_the_course_by_both_of_its_names(written):
    assert borrowed(f"from {written}.exercises import names; names()")
    names = importlib.import_module("fdcourse.exercises").names
    for allowed in (f"{written}.exercises", written):
        watch = Watch(allow=[allowed])
        watch.over(names)()
        assert watch.borrowed == []


def test_of_scipy_integrate_only_the_quadratures_are_allowed():
    tools = [getattr(scipy.integrate, name) for name in scipy.integrate.__all__]
    functions = filter(inspect.isfunction, tools)
    banned = {f.__name__ for f in functions if Watch()._judge(f.__module__, f.__qualname__)}
    assert banned == {"odeint", "solve_ivp", "solve_bvp"}


def test_all_of_fdlibs_numerics_are_watched():
    names = {
        (value.__module__, value.__qualname__)
        for name, module in list(sys.modules.items())
        if re.fullmatch(r"fdlib\.(?!plots|typeset)\w+", name)
        for value in vars(module).values()
        if inspect.isfunction(value) and value.__module__ == name
    }
    excused = {name for module, name in names if Watch()._judge(module, name) in (None, "excused")}
    assert len(names) > 20 and excused <= {"grid", "observed_order", "__getattr__"}


def test_a_question_can_forbid_more():
    code = model("tumour", "    u = np", "    optimize.fsolve(np.sin, 0.1)\n    u = np")
    failed = failures("tumour", "from scipy import optimize\n" + code)
    assert len(failed) == 2 and all("calls scipy.optimize" in m for m in failed.values())


def test_a_test_may_use_what_the_answer_may_not(capsys):
    @run_test("it may")
    def _():
        np.gradient([1, 2])

    assert capsys.readouterr().out == "Passed: it may.\n"


def test_an_open_crash_shows_the_students_line_and_ends_the_watch():
    before = sys.getprofile()
    message = failures("march", "def march(q, value, slope, N):\n    return 1 / 0")["march-order"]
    assert message.endswith(
        "ZeroDivisionError: division by zero\n  in march, line 2 of its cell: return 1 / 0"
    )
    assert sys.getprofile() is before


FAULTS = [
    "raise ValueError(arguments)",
    "assert False, arguments",
    "raise SystemExit(arguments)",
    "raise KeyboardInterrupt(arguments)",
    "return np.ones(77)",
]
WRONG_VALUES = "return [a * 1.4 + 1 for a in result] if np.iterable(result) else result + 0.5"


@pytest.mark.parametrize(
    ("function", "fault"),
    [*(("march", fault) for fault in FAULTS), *((name, WRONG_VALUES) for name in QUESTIONS)],
)
def test_a_hidden_case_gives_nothing_away(function, fault, capsys):
    """The answer is right for as many calls as the student's copy makes, and then goes wrong."""
    name, _, tests = QUESTIONS[function]
    code = f"""
import sys, warnings
calls, limit = 0, np.inf
def {function}(*arguments, right={function}):
    global calls
    calls += 1
    result = right(*arguments)
    if calls <= limit:
        return result
    print(arguments), print(arguments, file=sys.stderr), warnings.warn(str(arguments))
    {fault}
"""
    if function.startswith("my_"):
        code = f"def {function}(right={function}): return right() * 1.01"
    for source in tests.values():
        variables = solved(name)
        run(code, variables)
        source = source.split('\n\n\n@run_test("your own')[0] if "added_later" in source else source
        seen = source.split("    ### BEGIN HIDDEN")[0]
        run(seen, variables)
        variables.update(limit=variables.get("calls"), calls=0)
        capsys.readouterr()
        with pytest.raises(FailedTest) as failure:
            run(source, variables)
        assert capsys.readouterr() == ("", "")
        verdict = str(failure.value).splitlines()[1]
        assert re.match("The cases that you can see pass|Stopped", verdict)
        for sentence in verdict.split(". "):
            assert sentence in seen or not re.search(r"\d", sentence)
        assert failure.value.__context__ is None


def test_a_hidden_failure_keeps_the_advice_that_the_student_can_see():
    code = model("shoot", "    low, high", "    B = min(B, 5)\n    low, high")
    assert failures("shoot", code)["shoot-aim"].endswith(
        "a hidden one fails. A value is wrong. Each guess s has its own starting slope, B (s - 1)."
    )
