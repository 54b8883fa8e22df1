"""An endless loop in an answer is stopped and explained. A slow answer is not."""

import itertools
import sys

import pytest

from fdcourse.exercises import Exercise, attempt, check, guard
from fdcourse.exercises.diagnosis import _gc_paused
from fdcourse.exercises.guard import Endless, Guard
from tests.lessons.course import run_cell

DOUBLE = Exercise("double", lambda x: 2 * x, [{"x": 1.0}])
SWALLOWED = [
    "def spin():\n    while t < 1: y = 1\nwhile True:\n    try: spin()\n    except: pass",
    "while t < 1:\n    try:\n        while t < 1: x += 0\n    except: pass",
    "while t < 1:\n    with contextlib.suppress(BaseException):\n        while t < 1: x += 0",
    "while t < 1:\n    try:\n        while True: pass\n    finally: continue",
    "try:\n    while t < 1: x += 0\nexcept: return 2 * x",
    "try:\n    while t < 1: x += 0\nexcept: raise ValueError",
    "try:\n    while t < 1: x += 0\nexcept:\n    while t < 1: x += 0",
]
LIBRARY = """
def careless():
    try: int_of(1)
    except BaseException: pass
def int_of(x): return int(x)
def early(): return any(n > 1 for n in range(9))  # which leaves its generator to be closed
def ones():
    while True: yield 1
"""


def reply(body, run=run_cell):
    namespace = {"__name__": "__main__"}
    lines = ["import contextlib, itertools, time", "t = 0", *body.split("\n"), "return 2 * x"]
    run("def double(x):\n    " + "\n    ".join(lines), namespace)
    before = sys.gettrace()
    result = check(DOUBLE, namespace["double"])
    assert sys.gettrace() is before
    return result


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("while True: pass", "`while True: pass`"),
        ("while t < 1:\n    x += 1", "`while t < 1:`: nothing that it tests changes"),
        ("while t != 1:\n    t += 0.1", "exactly equal"),
        ("while t < 1:\n    t -= 0.1", "further apart"),
        ("while t < 1:\n    try: x += 1\n    except: pass", "`while t < 1:`"),
        ("while t < 1:\n    t = (t + 0.3) % 1", "ran on far longer"),
        ("for n in itertools.count(): pass", "ran on far longer"),
        *((body, "endless loop") for body in SWALLOWED),
    ],
)
def test_endless_loop(body, words):
    result = reply(body)
    assert (result.status, result.mistake) == ("wrong", "endless-loop")
    assert words in result.message


def defined(code):
    """The function f of a student, who has some functions of an installed library at hand."""
    namespace = {"log": []}
    exec(compile(LIBRARY, "site-packages/library.py", "exec"), namespace)
    run_cell(code, namespace)
    return namespace["f"]


@pytest.mark.parametrize("work", ["careless()", "early()", "sum(ones())"])
def test_a_library_cannot_lose_the_stop_whichever_of_its_calls_is_the_last(work, monkeypatch):
    f, printed = defined(f"def f():\n    while True: {work}"), []
    with _gc_paused(), monkeypatch.context() as patch:  # as in a diagnosis
        patch.setattr(sys, "unraisablehook", printed.append)
        for calls in range(20, 40):
            with pytest.raises(Endless):
                Guard(calls=calls).run(f)
    assert printed == []


def test_a_stopped_function_still_tidies_up():
    f = defined("""
class Noted:
    def __enter__(self): pass
    def __exit__(self, *error): log.append("with")
def f():
    try:
        with Noted():
            while not log:
                y = 1
    finally:
        log.append("finally")
""")
    with pytest.raises(Endless):
        Guard().run(f)
    assert f.__globals__["log"] == ["with", "finally"]


@pytest.mark.parametrize("calls", ["f(n - 1) + f(n - 1)", "g(n - 1) + g(n - 1)"])
def test_a_function_that_branches_without_end_is_stopped(calls):
    f = defined(f"def g(n): return f(n)\ndef f(n):\n    return {calls} if n else 1")
    assert Guard(lines=5000).run(f, 8) == 256
    with pytest.raises(Endless, match="in the recursion at the line `.*`, which ran on"):
        Guard(lines=5000).run(f, 60)


def test_a_while_loop_is_timed_from_its_first_pass(monkeypatch):
    monkeypatch.setattr(guard, "_SECONDS", -1)
    assert "ran on far longer" in reply("while t < 20:\n    t += 1").message


def test_a_loop_of_a_few_dear_passes_ends_when_its_time_is_up():
    f = defined("def f():\n    for n in range(20):\n        log.append(n)")
    with pytest.raises(Endless):
        Guard(until=1e-9).run(f)
    assert f.__globals__["log"] == [0]


@pytest.mark.parametrize("file", ["<a teacher's cell>", "site-packages/course.py"])
def test_a_truth_that_never_returns_on_a_case_that_the_checker_made_up(file, monkeypatch):
    monkeypatch.setattr(attempt, "_SECONDS", 0.5)
    namespace = {"count": itertools.count}
    code = "def steps(x): return next(n for n in count() if (lambda: n * x > 100 and x > 6)())"
    exec(compile(code, file, "exec"), namespace)
    exercise = Exercise("steps", namespace["steps"], [{"x": 7.0}, {"x": 41.0}, {"x": 67.0}])
    assert check(exercise, lambda x: 3).status == "wrong"  # and x = 7 is changed to less than 6


def test_endless_loop_in_code_whose_text_is_lost():
    assert "line 4" in reply("while t < 1: x += 1", exec).message


@pytest.mark.parametrize(
    "body",
    [
        "time.sleep(0.05)",
        "for n in range(100_000): pass",
        "while t < 20_000: t += 1",
        "while t != 5_000: t += 1",
        "for n in range(3_000):\n    t = 0\n    while t < 2: t += 1",
        "end = time.perf_counter() + 0.02\nwhile time.perf_counter() < end: pass",
    ],
)
def test_slow_answer_passes(body):
    assert reply(body).passed
