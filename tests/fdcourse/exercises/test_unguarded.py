"""In a Python where the loop guard cannot work, answers are checked without it, with a note."""

import dis
import subprocess
import sys
from types import SimpleNamespace

import pytest

from fdcourse import explore
from fdcourse.exercises import Exercise, check, guard
from tests.install.checkout import ROOT
from tests.lessons.course import run_cell

NOTE = "endless loops cannot be detected"
DOUBLE = Exercise("double", lambda x: 2 * x, [{"x": 1.0}, {"x": 3.0}])
SETTRACE = sys.settrace


def refuse(_):
    raise RuntimeError("no tracing here")


def without(attribute):
    """A `sys.settrace` that gives trace functions frames that lack one attribute."""

    def adapt(trace):
        def adapted(frame, event, argument):
            names = [name for name in dir(frame) if name.startswith("f_") and name != attribute]
            copy = SimpleNamespace(**{name: getattr(frame, name) for name in names})
            return adapt(trace(copy, event, argument))

        return trace and adapted

    return lambda trace: SETTRACE(adapt(trace))


CHANGES = {
    "an opcode is gone": lambda patch: patch.delitem(dis.opmap, "JUMP_BACKWARD"),
    "settrace is gone": lambda patch: patch.delattr(sys, "settrace"),
    "settrace does nothing": lambda patch: patch.setattr(sys, "settrace", lambda _: None),
    "settrace raises": lambda patch: patch.setattr(sys, "settrace", refuse),
    "no f_lasti": lambda patch: patch.setattr(sys, "settrace", without("f_lasti")),
    "no f_locals": lambda patch: patch.setattr(sys, "settrace", without("f_locals")),
}


@pytest.fixture(params=CHANGES)
def changed_python(request):
    with pytest.MonkeyPatch.context() as patch:
        CHANGES[request.param](patch)
        guard.works.cache_clear()
        yield
    guard.works.cache_clear()


def answer(body):
    namespace = {"__name__": "__main__"}
    run_cell(f"def double(x):\n    {body}", namespace)
    return namespace["double"]


def test_the_guard_works_in_this_python():
    assert guard.works()
    assert NOTE not in check(DOUBLE, answer("return 2 * x")).message


def test_the_verdicts_are_the_same_and_carry_a_note(changed_python):
    right = check(DOUBLE, answer("return 2 * x"))
    # Many small edits of this loop would never end, so none may be tried.
    wrong = check(DOUBLE, answer("k = 0\n    while k < 3: k += 1\n    return k * x"))
    assert (right.status, wrong.status) == ("correct", "wrong")
    assert NOTE in right.message and NOTE in wrong.message
    assert check(DOUBLE, answer("raise NotImplementedError")).status == "not attempted"
    assert NOTE not in check("diffusion-number", 0.25).message


@pytest.mark.parametrize("changed_python", ["settrace raises"], indirect=True)
def test_a_scheme_is_measured_and_carries_a_note(changed_python):
    lab = explore.scheme()
    assert "The limit on this ring is ν = 0.5." in lab.text and NOTE in lab.text


@pytest.mark.slow
def test_the_course_loads_and_checks_when_opcodes_are_renamed():
    script = """
import dis
for old in ("FOR_ITER", "JUMP_BACKWARD", "PUSH_EXC_INFO", "LOAD_GLOBAL"):
    number = dis.opmap.pop(old)
    dis.opname[number] = new = f"OPERATION_{number}"
    dis.opmap[new] = number
from fdcourse import exercises, explore
from fdcourse.exercises.sandbox import Sandbox
TWO = 2
def double(x): return TWO * x
assert Sandbox(double).copy()(3) == 6
assert exercises.check(exercises.Exercise("double", lambda x: 2 * x, [{"x": 1.0}]), double)
"""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0 and NOTE in done.stdout, done.stderr
