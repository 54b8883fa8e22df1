"""The Python behind the book's pages, run here without a browser."""

import ast
import json
import random
import re

import matplotlib
import nbformat
import pytest

from fdcourse import explore
from fdcourse.page import requests
from fdcourse.page.needs import Cell, needed
from fdcourse.page.run import run
from fdcourse.site import frames, notebooks
from tests.lessons import course


@pytest.fixture(autouse=True)
def plain_matplotlib():
    matplotlib.use("Agg")
    with matplotlib.rc_context():
        yield


def cells_of(*sources):
    """The first cell shows nothing. A cell that prints shows text, and one that plots a picture."""
    kinds = ("picture" if "plot(" in s else "text" if "print(" in s else "" for s in sources)
    return [Cell(*cell) for cell in zip(sources, kinds)]


def outputs(*sources, everything=False):
    cells = cells_of(*sources)
    return run(cells, needed(cells, everything)).outputs


def printed(*sources, **options):
    return "".join(output["text"] for output in outputs(*sources, **options)).strip()


@pytest.mark.parametrize(
    "sources",
    [
        ["a = 1", "a = 2", "a"],
        ["a = 1", "a += 1\nprint(a)", "a"],
        ["a = 2", "if a < 0:\n    a = 5", "a"],
        ["a = [1]", "a.append(1)\nprint(a)", "len(a)"],
        ["a = {}", "for k in (1, 2):\n    a[k] = 0\nprint(a)", "len(a)"],
        ["import numpy as np\nA = np.eye(1)", "np.fill_diagonal(A, 2)\nprint(A)", "int(A[0, 0])"],
        ["def f():\n    return k", "k = 1", "k = 2", "f()"],
        ["def f():\n    return k", "k = 2", "a = f()", "k = 3", "a"],
        ["def f():\n    return lambda: k", "g = f()", "k = 2", "g()"],
        ["k = 2", "class A:\n    size = k", "k = 3", "A.size"],
        ["k = 2", "a = [k for _ in 'x']", "k = 3", "a[0]"],
        ["pass", "from math import *", "int(sqrt(4))"],
        ["pass", "import xml.dom", "import xml.sax", "xml.dom.Node.ATTRIBUTE_NODE"],
        ["pass", "%time a = 2\n%matplotlib inline\n!ls", "a"],
    ],
)
def test_earlier_definitions_are_at_hand(sources):
    assert printed(*sources) == "2"


def test_unrelated_statements_do_not_run():
    cells = cells_of(
        "import time\nimport slow\nfrom fdlib import plots\nplots.use_style()",
        "time.sleep(60)",
        "x = slow.grid()\nx = [1]\nrod = make(x)\nprint(slow.solve(rod))",
        "rod.solve(N=10**6).plot()\nplt.plot(x, slow.curve(x))",
        "def draw(picture, k):\n    slow = k\n    return rod, x, slow",
        "Explorer(draw)",
    )
    assert [ast.unparse(each.node).splitlines()[0] for each in needed(cells)] == [
        "from fdlib import plots",
        "plots.use_style()",
        "x = [1]",
        "rod = make(x)",
        "def draw(picture, k):",
    ]


def test_random_lessons_give_what_running_every_cell_gives():
    rng = random.Random(23)
    forms = [
        *("A = [sum(B) + 1]", "A.append(len(B))", "A[0] += B[-1]", "A = A + [f()]"),
        *("def f():\n    return sum(A) - len(B)", "print(A, f())", "if f() % 2:\n    A = [*B]"),
        "for k in range(2):\n    A = [A[0] + B[0] + k]",
    ]

    def line():
        return re.sub("[AB]", lambda _: rng.choice("abcd"), rng.choice(forms))

    for _ in range(100):
        lesson = ["a, b, c, d = [1], [2], [3], [4]\nf = int", *(line() for _ in range(10))]
        lesson.append(rng.choice(["a", "f()", "b + c"]))
        assert printed(*lesson) == printed(*lesson, everything=True), lesson


def test_an_explorer_that_the_guess_gets_wrong_runs_every_earlier_cell():
    def needs(change):
        sources = [
            "from fdcourse.explore import Explorer\nsizes = [1]",
            f"print({change})",
            "lab = Explorer(lambda picture: picture.title(sizes))",
        ]
        space = {}
        exec("\n".join(sources), space)
        return frames.needs_of([*map(nbformat.v4.new_code_cell, sources)], [space["lab"]])

    assert needs("sizes") == {"needs": [0], "everything": False}
    assert needs("sizes.pop()") == {"needs": [0, 1], "everything": True}


def test_errors_name_the_readers_lines():
    [error] = outputs("import numpy as np", "def f():\n    return np.zeros(-1)\nf()")
    assert error["kind"] == "error"
    assert error["text"].startswith("Line 3: f()\nLine 2: return np.zeros(-1)\nValueError")
    assert "SystemExit" in printed("raise SystemExit")
    assert "SyntaxError" in printed("def f(:")
    broken = printed("def f():\n    return 1", "def f(:", "f()")
    assert "An earlier cell, which this one uses, failed" in broken and "SyntaxError" in broken
    assert printed("def f(:", "1 + 1") == "2"


def test_output_is_in_order_and_bounded():
    shown = outputs("import matplotlib.pyplot as plt", "print(1)\nplt.plot([1]);plt.ylabel('u');")
    assert [(each["kind"], each["text"]) for each in shown] == [
        ("text", "1\n"),
        ("figure", "Plot of u."),
    ]
    long = printed("for k in range(10**5):\n    print(k)")
    assert len(long) < 21_000 and long.endswith("left out)")


def test_a_request_draws_what_the_explorer_draws():
    def ask(request, **details):
        return json.loads(requests.answer(request, json.dumps(details)))

    cells = cells_of("from fdcourse import explore", "explore.diffusion(N=40)")
    [controls] = ask("run", cells=cells, everything=False)["explorers"]
    scheme = next(control for control in controls if control["name"] == "scheme")
    frame = ask("draw", cell=1, number=0, stops={"scheme": scheme["keys"].index("implicit")})
    lab = explore.diffusion(N=40, scheme="implicit")
    assert (frame["svg"], frame["alt"], frame["code"]) == (lab._frame.panels, lab.text, lab.code)


def test_cells_without_ids_get_the_same_ones_at_every_build(tmp_path):
    cell = {"cell_type": "markdown", "metadata": {}, "source": "Twice"}
    old = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": [cell, cell]}
    (path := tmp_path / "01-old.ipynb").write_text(json.dumps(old))
    first, second = ([cell.id for cell in notebooks.read(path).cells] for _ in range(2))
    assert first == second and len(set(first)) == 2


@pytest.mark.slow
@pytest.mark.parametrize("number", course.LESSONS)
def test_every_worked_solution_passes_with_only_the_lines_that_it_needs(number):
    lesson, names = course.cells(number), {i: n for n, i in course.exercise_cells(number).items()}
    cells = []
    for i, cell in enumerate(lesson):
        if cell.cell_type != "code":
            continue
        source, shows = cell.source, notebooks.shows(cell)
        if i in names:
            stub, call, rest = source.rpartition("exercises.check(")
            source = f"{stub}\n{course.solution(names[i])}\n{call}{rest}"
        cells.append(Cell(source, shows))
        if i in names:
            shown = run(cells, needed(cells)).outputs
            assert shown[-1].get("status") == "correct", shown
            assert not [each for each in shown if each["kind"] == "warning"]
