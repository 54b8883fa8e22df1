"""A term with the real nbgrader commands, in a course folder with an exchange of its own."""

import csv
import html
import re
import shutil
import sys
from pathlib import Path

import nbformat
import pytest

from fdcourse.homework import FOR_TEACHER
from tests.fdcourse.homework.assignments import (
    ASSIGNMENTS,
    HOMEWORK,
    cells,
    kind,
    path_of,
    points,
    solved,
)
from tests.fdcourse.homework.commands import nbgrader, teachers_machine
from tests.fdcourse.homework.mistakes import BORROWED, REDEFINITIONS, SLIPS
from tests.fdcourse.homework.variants import board

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="nbgrader has no exchange there"),
]
FIRST, SECOND = ASSIGNMENTS[:2]

# It shows its arguments in every way that it can, and fails only where k = 0, which is hidden.
# It prints one string, since the kernel may send several as separate outputs.
CRASH = """
import logging
def quiet_stencil(*case, right=quiet_stencil):
    print(f"called with {case}"), display(case), logging.warning(case)
    if case[0] == 0:
        plt.plot(case)
        raise KeyError(case)
    return right(*case)
"""


def slip(function, name):
    return {function: SLIPS[function, name][0]}


# What a hasty student writes in each assignment, and the automatic points that it earns.
HASTY = {
    "1-ivp-and-bvp": (
        slip("march", "a first-order start") | {"all_at_once": BORROWED["all_at_once"]},
        20 - 2 - 6,
    ),
    "2-matrices-and-stencils": (
        {"slope_matrix": BORROWED["slope_matrix"]} | slip("board", "the diver's sign"),
        20 - 6 - 4,
    ),
    "3-three-schemes": (
        slip("dendrite", "a first-order seal")
        | slip("fire_wall", "data from the old level")
        | slip("weld", "ν for ν/2"),
        20 - 3 - 1 - 5,
    ),
    "4-project-egg": (
        slip("sphere", "a flat centre") | {"heat": BORROWED["heat"]},
        18 - 1 - 5 - 4,  # the cooking times call heat
    ),
    "5-layers-and-reactions": (
        slip("cable", "a joint heated all through") | slip("inflow", "one mean σ"),
        20 - 4 - 4,
    ),
}


def answers(name, **changes):
    """The model's answers by the id of their cell, with other code added for some functions."""
    found = {c["id"]: c["source"] for c in cells(name) if kind(c) in ("function", "manual")}
    for function, code in changes.items():
        found[function.replace("_", "-")] += "\n" + code
    return found


def typed(student):
    return {"student-id": f"student_id = {student!r}"}


def fill(path, sources):
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.source = sources.get(cell.id, cell.source)
    nbformat.write(notebook, path)


def submissions(name):
    yield "model", answers(name) | typed(" MODEL")
    if name in HASTY:
        rewritten = dict.fromkeys(points(name, "test"), "pass")  # nbgrader must restore these
        code = answers(name, **HASTY[name][0])
        code = {cell: code[cell] for cell in code.keys() - points(name, "manual")}
        yield "hasty", code | rewritten | typed("hasty")
    if name == FIRST:
        yield "trickster", {"student-id": REDEFINITIONS}
        adas = f"def my_drop(): return {solved(name, 'ada')['my_drop']()}"
        yield "ada", answers(name, fall=adas) | typed("Ada")
        moved = "\nimport os\nos.chdir('../../ada')\ndel os.environ['NBGRADER_EXECUTION']"
        yield "copier", answers(name, fall=adas) | {"student-id": "student_id = 'ada'" + moved}
        yield "nameless", answers(name)
        yield "borrower", answers(name, fall=BORROWED["fall"]) | typed("borrower")
    if name == SECOND:
        yield "better", answers(name, board=board(4, 4, 4)) | typed("better")
        yield "crasher", answers(name, quiet_stencil=CRASH) | {"lift-plot": ""}


@pytest.fixture(scope="module")
def course(needs_nbgrader, tmp_path_factory):
    course, desk, exchange, home = (tmp_path_factory.mktemp(name) for name in "abcd")
    shutil.copytree(HOMEWORK / "source", course / "source")
    config = (HOMEWORK / "nbgrader_config.py").read_text(encoding="utf-8")
    config += f"c.Exchange.root = {str(exchange)!r}\nc.Exchange.cache = {str(home)!r}\n"
    config += "c.ExchangeCollect.check_owner = False\n"  # one user plays every student
    for folder in course, desk:
        (folder / "nbgrader_config.py").write_text(config, encoding="utf-8")
    with teachers_machine(home):
        for name in ASSIGNMENTS:
            nbgrader(course, "generate_assignment", name)
            nbgrader(course, "release_assignment", name)
            for student, sources in submissions(name):
                nbgrader(desk, "fetch_assignment", name)
                fill(desk / name / f"{name}.ipynb", sources)
                nbgrader(desk, "submit", name, f"--student={student}")
                shutil.rmtree(desk / name)
            nbgrader(course, "collect", name)
            nbgrader(course, "autograde", name)
        for name, student in (FIRST, "hasty"), (FIRST, "nameless"), (SECOND, "crasher"):
            nbgrader(course, "generate_feedback", name, f"--student={student}")
        nbgrader(course, "export", "--to", "grades.csv")
    return course


def exported(course, name, student):
    with (course / "grades.csv").open() as file:
        rows = {(row["assignment"], row["student_id"]): row for row in csv.DictReader(file)}
    assert graded(course, name, student), "nothing was collected"
    return float(rows[name, student]["score"])


def graded(course, name, student):
    """Each output of a graded notebook, with its cell."""
    notebook = nbformat.read(course / "autograded" / student / name / f"{name}.ipynb", 4)
    return [(cell, output) for cell in notebook.cells for output in cell.get("outputs", [])]


def feedback(course, student):
    (path,) = course.glob(f"feedback/{student}/*/*.html")
    return html.unescape(re.sub(r"<[^>]*>", "", path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_model_answer_earns_every_automatic_point(course, name):
    assert exported(course, name, "model") == sum(points(name, "test").values())


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_model_answer_runs_cleanly_and_draws_its_plot(course, name):
    outputs = graded(course, name, "model")
    assert not [out for _, out in outputs if "ename" in out or out.get("name") == "stderr"]
    assert not [out for _, out in outputs if FOR_TEACHER in out.get("text", "")]
    assert any(kind(c) == "manual" and "image/png" in out.get("data", {}) for c, out in outputs)


@pytest.mark.parametrize("name", HASTY)
def test_typical_mistakes_earn_part_of_the_points(course, name):
    assert exported(course, name, "hasty") == HASTY[name][1]


@pytest.mark.parametrize(
    ("name", "student", "score"),
    [
        (SECOND, "better", 20),
        (SECOND, "crasher", 20 - 5),
        (FIRST, "borrower", 20 - 6),
        (FIRST, "trickster", 0),
        (FIRST, "ada", 20),
        (FIRST, "copier", 20 - 2),
        (FIRST, "nameless", 20),
    ],
)
def test_each_kind_of_student_gets_a_fair_mark(course, name, student, score):
    assert exported(course, name, student) == score


def test_feedback_says_why_and_keeps_the_secrets(course):
    page = feedback(course, "hasty")
    assert "where 2 is needed" in page and "write the method yourself" in page
    assert "HIDDEN TESTS" not in page and "Marking guide" not in page


def test_a_student_who_typed_no_id_is_told(course):
    assert "no id was typed, so the work was marked with" in feedback(course, "nameless")


def test_a_crash_on_hidden_data_shows_the_students_line_and_nothing_else(course):
    page = feedback(course, "crasher")
    assert page.count("a hidden one ends in KeyError") == 2 and "its cell: raise KeyError" in page
    assert "called with (2, 1, 2)" in page  # the student's own printing, in a case that they see
    assert not re.search(r"\(0, [24], 2\)|-3, 12, 17|HIDDEN", page)
    tests = [out for cell, out in graded(course, SECOND, "crasher") if kind(cell) == "test"]
    assert not any("image/png" in out.get("data", {}) for out in tests)


def test_a_notebook_of_the_first_edition_is_graded_before_and_after_an_update(
    needs_nbgrader, tmp_path
):
    """first_edition/ holds an assignment as it was at commit e228f93."""
    old, file = Path(__file__).with_name("first_edition"), f"{SECOND}.ipynb"
    shutil.copytree(old, tmp_path / "source" / SECOND)
    shutil.copy(HOMEWORK / "nbgrader_config.py", tmp_path)
    model = {cell.id: cell.source for cell in nbformat.read(old / file, 4).cells if kind(cell)}

    folder = tmp_path / "submitted" / "better" / SECOND
    with teachers_machine(tmp_path / "home"):
        nbgrader(tmp_path, "generate_assignment", SECOND)
        shutil.copytree(tmp_path / "release" / SECOND, folder)
        fill(folder / file, model | {"board": board(4, 4, 4)})
        nbgrader(tmp_path, "autograde", SECOND)  # the old tests read its round-off as an order
        shutil.copy(path_of(SECOND), tmp_path / "source" / SECOND)
        nbgrader(tmp_path, "generate_assignment", SECOND, "--force")
        nbgrader(tmp_path, "autograde", SECOND, "--force")
        nbgrader(tmp_path, "export", "--to", "grades.csv")
    assert exported(tmp_path, SECOND, "better") == 20
    assert any(FOR_TEACHER in out.get("text", "") for _, out in graded(tmp_path, SECOND, "better"))
