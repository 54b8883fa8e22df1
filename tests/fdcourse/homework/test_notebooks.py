"""The form of the sources, and what the student versions do and do not hold."""

import hashlib
import re
import shutil

import nbformat
import pytest

from fdcourse.authoring import homework
from tests.fdcourse.homework.assignments import (
    ASSIGNMENTS,
    FIRST_EDITION,
    HOMEWORK,
    RELEASED,
    ROOT,
    cells,
    kind,
    path_of,
    points,
)


@pytest.fixture
def course(needs_nbgrader, tmp_path, monkeypatch):
    """A copy of the sources, for the tool to work on."""
    shutil.copytree(HOMEWORK / "source", tmp_path / "source")
    shutil.copy(HOMEWORK / "nbgrader_config.py", tmp_path)
    monkeypatch.setattr(homework, "HOMEWORK", tmp_path)
    monkeypatch.setattr("sys.argv", ["homework.py"])
    return tmp_path


def test_the_student_versions_are_in_step_with_the_sources(course):
    homework.main()
    made = {path.stem: path.read_bytes() for path in course.glob("release/*/*.ipynb")}
    kept = {name: path_of(name, "release").read_bytes() for name in RELEASED}
    assert made == kept, "run python -m fdcourse.authoring.homework"
    assert {path.name for path in course.iterdir()} == {"source", "release", "nbgrader_config.py"}


def test_a_faulty_source_is_reported_and_nothing_is_written(course):
    for name in RELEASED[1:-1]:
        shutil.rmtree(course / "source" / name)
    path = course / "source" / RELEASED[-1] / f"{RELEASED[-1]}.ipynb"
    path.write_bytes(path.read_bytes().replace(b"END SOLUTION", b""))
    with pytest.raises(SystemExit, match="Nothing was written"):
        homework.main()
    assert not (course / "release").exists()


def test_every_assignment_is_tested():
    assert sorted(path.name for path in HOMEWORK.glob("source/[!.]*")) == ASSIGNMENTS


@pytest.mark.parametrize(
    "path", [*map(path_of, ASSIGNMENTS), *(path_of(name, "release") for name in RELEASED)]
)
def test_notebooks_are_valid_and_unrun(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@pytest.mark.parametrize("name", RELEASED)
def test_a_student_version_gives_nothing_away_and_stands_alone(name):
    text = "\n".join(cell["source"] for cell in cells(name, "release"))
    assert not re.search(r"(?i)### begin|hidden test|model answer|marking guide|nbgrader", text)
    for source, release in zip(cells(name), cells(name, "release"), strict=True):
        if kind(source) in ("function", "manual"):
            assert re.search(r"(NotImplementedError\(\)|^YOUR ANSWER HERE)$", release["source"])
        elif kind(source) == "test":
            hidden = r"(?s)\n *### BEGIN HIDDEN TESTS.*?### END HIDDEN TESTS"
            assert release["source"] == re.sub(hidden, "", source["source"])
            assert release["source"] != source["source"]
        elif source["cell_type"] == "markdown":
            assert "](" not in release["source"]
    assert [path.name for path in path_of(name, "release").parent.glob("[!.]*")] == [
        f"{name}.ipynb"
    ]


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_points_are_as_the_text_says(name):
    promised, given = [], []
    for cell in cells(name):
        if heading := re.search(r"\*\*[A-Za-z ]+ \((\d+) points?\)", cell["source"]):
            promised.append(int(heading[1]))
            given.append(0)
        if kind(cell) in ("test", "manual"):
            worth = cell["metadata"]["nbgrader"]["points"]
            given[-1] += worth
            start = f"# {worth} point"
            assert cell["source"].startswith(start) or "Marking guide" in cell["source"]
    assert given == promised
    assert f"worth {sum(given)} points" in cells(name)[0]["source"]


@pytest.mark.parametrize("name", RELEASED)
def test_the_teachers_page_has_the_points(name):
    page = (ROOT / "docs" / "homework.md").read_text(encoding="utf-8")
    automatic, manual = (sum(points(name, wanted).values()) for wanted in ("test", "manual"))
    assert re.search(rf"^\| `{name}` .*\| {automatic} \| {manual} \|$", page, re.MULTILINE)


@pytest.mark.parametrize("name", RELEASED)
def test_the_instructions_and_tools_are_those_of_the_template(name):
    assert cells(name)[1:5] == cells("template")[1:5]


def test_the_first_four_keep_the_cells_that_are_in_teachers_gradebooks():
    """nbgrader refuses to add or remove a cell once an assignment has submissions."""

    def outline(name):
        flags = filter(None, (cell["metadata"].get("nbgrader") for cell in cells(name)))
        return [(f["grade_id"], f["solution"], f["grade"], f.get("points")) for f in flags]

    digest = hashlib.sha256(repr([outline(name) for name in FIRST_EDITION]).encode()).hexdigest()
    assert digest[:16] == "3853057e0e8e17ac"  # that of commit e228f93
