"""In the course's own assignments, every answer is found however the cells are mishandled."""

import random

import pytest

from fdcourse.grading.course import Course
from fdcourse.grading.intake import File
from fdcourse.grading.notebook import Unreadable
from fdcourse.grading.rebuild import grade_id
from fdcourse.grading.selection import Recogniser
from tests.fdcourse.grading.classroom import Paper, put
from tests.fdcourse.homework.assignments import HOMEWORK, RELEASED, cells, kind, path_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    sources = {f"source/{n}/{n}.ipynb": path_of(n).read_bytes() for n in RELEASED}
    return Course(put(tmp_path_factory.mktemp("real"), sources))


@pytest.mark.parametrize("name", RELEASED)
def test_answers_and_tests_end_in_their_places(course, name):
    recognise = Recogniser(HOMEWORK / "source", name, course.enter(name))
    wanted = [(c["id"], c["source"]) for c in cells(name) if kind(c)]
    answers = {c["id"]: c["source"] for c in cells(name) if kind(c) in ("function", "manual")}
    rng = random.Random(name)
    for trial in range(8):
        paper = Paper(path_of(name, "release").read_bytes(), **answers)
        if trial == 0:
            paper.change([], metadata={}, id=None)
        else:
            for cell, _ in rng.sample(wanted, 4):
                match rng.choice(["copy", "retype", "strip" if cell in answers else "delete"]):
                    case "copy":
                        paper.add(rng.choice(paper.cells)["id"], copy=cell)
                    case "retype":
                        paper.change([cell], cell_type="raw")
                    case "strip":
                        paper.change([cell], metadata={})
                    case "delete":
                        paper.delete(cell)
        rebuilt = recognise(File(("work.ipynb",), paper.bytes(), 0))[1].notebook
        assert [(grade_id(c), c.source) for c in rebuilt.cells if kind(c)] == wanted
    for other in set(RELEASED) - {name}:
        with pytest.raises(Unreadable, match=f"is the assignment {other}"):
            recognise(File((f"{name}.ipynb",), path_of(other, "release").read_bytes(), 0))
