"""A term with the real nbgrader commands, in a course folder with an exchange of its own."""

import contextlib
import csv
import os
import shutil
import sys
import sysconfig

import nbformat
import pytest
from jupyter_core.application import NoStart

from tests.homework.assignments import ASSIGNMENTS, HOMEWORK, cells, kind, points
from tests.homework.mistakes import BORROWED, SLIPS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="nbgrader has no exchange there")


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
        slip("sphere", "a flat centre")
        | slip("crossing", "no interpolation"),  # which spoils the cooking times as well
        18 - 1 - 2 - 4,
    ),
}


def nbgrader(folder, *arguments):
    """Run a command in this process, which saves importing nbgrader every time."""
    from nbgrader.apps.nbgraderapp import NbGraderApp

    app = NbGraderApp.instance()
    try:
        with contextlib.chdir(folder), contextlib.suppress(NoStart):  # raised after a subcommand
            app.initialize([*arguments, "--log-level=ERROR"])
            app.start()
    finally:
        app.reset()


def hand_in(desk, name, student, answers):
    """Fetch an assignment, type the answers into their cells, and submit it."""
    nbgrader(desk, "fetch_assignment", name)
    path = desk / name / f"{name}.ipynb"
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.source = answers.get(cell.id, cell.source)
    nbformat.write(notebook, path)
    nbgrader(desk, "submit", name, f"--student={student}")
    shutil.rmtree(desk / name)


def submissions(name):
    model = {c["id"]: c["source"] for c in cells(name) if kind(c) in ("function", "manual")}
    yield "model", model
    if name in HASTY:
        yield "blank", {}
        wrong = {function.replace("_", "-"): code for function, code in HASTY[name][0].items()}
        code = {c["id"]: c["source"] for c in cells(name) if kind(c) == "function"}
        rewritten = dict.fromkeys(points(name, "test"), "pass")  # nbgrader must restore these
        yield "hasty", code | wrong | rewritten


@pytest.fixture(scope="module")
def course(needs_nbgrader, tmp_path_factory):
    course, desk, exchange, home = (tmp_path_factory.mktemp(name) for name in "abcd")
    shutil.copytree(HOMEWORK / "source", course / "source")
    config = (HOMEWORK / "nbgrader_config.py").read_text(encoding="utf-8")
    config += f"c.Exchange.root = {str(exchange)!r}\nc.Exchange.cache = {str(home)!r}\n"
    config += "c.ExchangeCollect.check_owner = False\n"  # one user plays every student
    for folder in course, desk:
        (folder / "nbgrader_config.py").write_text(config, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_CONFIG_DIR", str(home))
        # nbgrader looks for the alembic command on PATH.
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        patch.delenv("MPLBACKEND", raising=False)
        for name in ASSIGNMENTS:
            nbgrader(course, "generate_assignment", name)
            nbgrader(course, "release_assignment", name)
            for student, answers in submissions(name):
                hand_in(desk, name, student, answers)
            nbgrader(course, "collect", name)
            nbgrader(course, "autograde", name)
        nbgrader(course, "generate_feedback", ASSIGNMENTS[0], "--student=hasty")
        nbgrader(course, "export", "--to", "grades.csv")
    return course


def exported(course, name, student):
    with (course / "grades.csv").open() as file:
        rows = {(row["assignment"], row["student_id"]): row for row in csv.DictReader(file)}
    assert rows[name, student]["timestamp"], "nothing was collected"
    return float(rows[name, student]["score"])


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_model_answer_earns_every_automatic_point(course, name):
    assert exported(course, name, "model") == sum(points(name, "test").values())


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_model_answer_runs_cleanly_and_draws_its_plot(course, name):
    notebook = nbformat.read(course / "autograded" / "model" / name / f"{name}.ipynb", 4)
    outputs = [(cell, output) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [out for _, out in outputs if "ename" in out or out.get("name") == "stderr"]
    assert any(kind(c) == "manual" and "image/png" in out.get("data", {}) for c, out in outputs)


@pytest.mark.parametrize("name", HASTY)
def test_the_blank_earns_nothing(course, name):
    assert exported(course, name, "blank") == 0


@pytest.mark.parametrize("name", HASTY)
def test_typical_mistakes_earn_part_of_the_points(course, name):
    assert exported(course, name, "hasty") == HASTY[name][1]


def test_feedback_says_why_and_keeps_the_secrets(course):
    (path,) = course.glob("feedback/hasty/*/*.html")
    page = path.read_text(encoding="utf-8")
    assert "where 2 is needed" in page and "write the method yourself" in page
    assert "HIDDEN TESTS" not in page and "Marking guide" not in page
