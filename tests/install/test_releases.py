"""The notebooks of each release, as students saved them, run on today's packages."""

import json
import os
import shutil
import subprocess
from fnmatch import fnmatch

import matplotlib
import matplotlib.pyplot as plt
import pytest

from tests.install.checkout import ROOT
from tests.lessons.course import run_cell

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive"),
]

# For each release, the number of its lessons and of its assignments.
RELEASES = {"e228f93": (13, 4), "c9064cf": (17, 5)}
LESSONS = [(commit, n) for commit, (count, _) in RELEASES.items() for n in range(count)]
ASSIGNMENTS = [(commit, n + 1) for commit, (_, count) in RELEASES.items() for n in range(count)]


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT, encoding="utf-8")


def code_cells(commit, pattern):
    """The code of the one notebook of a release whose path fits the pattern."""
    if not shutil.which("git") or subprocess.call(["git", "cat-file", "-e", commit], cwd=ROOT):
        reason = f"The release {commit} is not in this clone's history."
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            pytest.fail(reason)
        pytest.skip(reason)
    paths = git("ls-tree", "-r", "--name-only", commit, "notebooks").splitlines()
    (path,) = [path for path in paths if fnmatch(path, f"notebooks/{pattern}.ipynb")]
    cells = json.loads(git("show", f"{commit}:{path}"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run cells in order, and return the variables. An error in a cell fails the test."""
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")

    def run(cells):
        variables = {"__name__": "__main__", "display": lambda *objects: None}
        with matplotlib.rc_context():
            for cell in cells:
                run_cell(cell, variables)
                plt.close("all")
        return variables

    return run


@pytest.mark.parametrize(("commit", "number"), LESSONS)
def test_a_released_lesson_runs(run, commit, number):
    assert run(code_cells(commit, f"{number:02}-*")).keys() & {"fd", "explore", "exercises"}


@pytest.mark.parametrize(("commit", "number"), ASSIGNMENTS)
def test_the_model_answers_of_a_released_assignment_pass_its_tests(run, commit, number):
    """The teacher's version has every cell of the student's, and the hidden tests too."""
    cells = code_cells(commit, f"homework/source/{number}-*")
    assert any("BEGIN HIDDEN TESTS" in cell for cell in cells)
    run([cell.replace('student_id = ""', 'student_id = "ada"') for cell in cells])
