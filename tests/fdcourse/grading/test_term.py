"""Grading again and again: downloads, marks by hand, resubmissions and corrected tests."""

import os

import pytest
from nbgrader.api import Gradebook

from fdcourse.grading.course import Course
from fdcourse.grading.ledger import Ledger
from fdcourse.grading.students import Register
from tests.fdcourse.grading.classroom import ANSWERS, Paper, fdlib, make_course, put, table
from tests.fdcourse.grading.test_intake import zipped
from tests.fdcourse.homework.assignments import HOMEWORK, kind, points
from tests.fdcourse.homework.commands import nbgrader, teachers_machine
from tests.install.checkout import files_in

pytestmark = pytest.mark.slow


def gradebook(course):
    return Gradebook(f"sqlite:///{course / 'gradebook.db'}")


def mark(course, student, score, assignment="1-sums", cell="why"):
    """What Formgrader does."""
    with gradebook(course) as book:
        place = cell, assignment, assignment, student
        book.find_grade(*place).manual_score = score
        book.find_grade(*place).needs_manual_grade = False
        book.find_comment(*place).manual_comment = "Well put"
        book.db.commit()


def test_a_term_of_downloads(handouts, tmp_path, monkeypatch):
    course = make_course(tmp_path / "course")
    monkeypatch.chdir(course)

    def paper(**changes):
        return Paper(handouts["1-sums"], **ANSWERS | changes)

    def grade(*words):
        return fdlib("grade", "1-sums", *words, "--jobs", 2), table(course)

    def moodle(name, number):
        return f"{name}_{number}_assignsubmission_file_/1-sums.ipynb"

    first = {
        moodle("Ana Li", 1): paper(square="").bytes(),
        moodle("Ana Li", 2): paper(double="").bytes(),
        moodle("Bo", 3): paper().bytes(),
        "1-sums (1).ipynb": paper().add("imports", 'student_id = "cy"').bytes(),
        "1-sums (2).ipynb": b"?",
    }
    put(tmp_path, {"first.zip": zipped(first)})
    _, rows = grade(tmp_path / "first.zip")
    totals = {"1-sums (2)": "", "Ana Li": "1", "Ana Li-2": "2", "Bo": "3", "cy": "3"}
    assert {who: row["total"] for who, row in rows.items()} == totals
    assert "whose it is" in rows["1-sums (2)"]["needs_a_look"]

    # Marks by hand reach the table and the feedback, and nothing is run again.
    for who in "Ana Li", "Bo", "cy":
        mark(course, who, 2.5)
    with gradebook(course) as book:
        book.add_student("di", first_name="Di", last_name="Østby")
    with (course / "marks/1-sums.csv").open("a") as file:
        file.write("a mark typed into the table")
    said, rows = grade()
    assert "0 to grade" in said
    assert [rows["Bo"][column] for column in ("status", "by_hand", "total")] == [
        "graded",
        "2.5",
        "5.5",
    ]
    assert [rows["di"][c] for c in ("name", "status", "total")] == [
        "Di Østby",
        "nothing handed in",
        "",
    ]
    assert b"Well put" in (course / "feedback/Bo/1-sums/1-sums.html").read_bytes()
    assert b"typed into the table" in (course / "marks/1-sums (edited 1).csv").read_bytes()

    # A resubmission counts even if its date is older. One that is spoilt costs nothing.
    late = put(tmp_path / "late", {moodle("Ana Li", 1): paper(), "cy.ipynb": b"{"})
    os.utime(late / moodle("Ana Li", 1), (10**9, 10**9))
    before = files_in(late)
    said, rows = grade(late, tmp_path / "first.zip")
    assert "1 to grade" in said and files_in(late) == before
    assert rows["Ana Li"]["total"] == rows["cy"]["total"] == "5.5"
    assert "Kept, to check: why" in rows["Ana Li"]["needs_a_look"]
    assert '"cy.ipynb" is not a notebook' in rows["cy"]["needs_a_look"]

    # A corrected test regrades everyone, even after a stopped run, and outdates no marks.
    source = course / "source/1-sums/1-sums.ipynb"
    source.write_text(source.read_text().replace("double(0) == 0", "double(0) == 1"))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="130"):
        patch.setattr(Course, "_convert", stopping_at_autograde(Course._convert))
        grade()
    said, rows = grade()
    assert "4 to grade" in said and rows["Bo"]["total"] == "4.5" and not rows["Bo"]["needs_a_look"]
    assert "Kept, to check" in rows["Ana Li"]["needs_a_look"]
    with gradebook(course) as book:
        assert not book.find_submission("1-sums", "Bo").needs_manual_grade
        assert book.find_submission_notebook("1-sums", "1-sums", "Ana Li").flagged

    # A new mark settles it. A file that is named by itself is the one that counts.
    mark(course, "Ana Li", 4)
    put(tmp_path, {moodle("Ana Li", 2): paper(square=""), "ed/1-sums.ipynb": b"?"})
    (earlier,) = course.glob("marks/1-sums/received/Ana Li-2/*/*")
    _, rows = grade("--timeout", 60, (tmp_path / moodle("Ana Li", 2)).parent, tmp_path / "ed")
    assert "Kept" not in rows["Ana Li"]["needs_a_look"] and rows["Ana Li"]["total"] == "6"
    assert rows["Ana Li-2"]["total"] == "0" and rows["ed"]["status"] == "could not be graded"
    assert grade(earlier)[1]["Ana Li-2"]["total"] == "2"


def test_what_is_named_later_stays_with_its_student(handouts, tmp_path):
    def paper(typed, words):
        return Paper(handouts["1-sums"], why=words).add("imports", f"student_id = {typed!r}")

    def chosen(*given):
        register = Register(course, "1-sums", masters, Ledger(tmp_path / "marks"))
        students = register.gather([tmp_path / name for name in given])
        register.ledger.save()
        return {s.name: s.work.notebooks["1-sums"][1].found["why"].source for s in students}

    course, bo = Course(make_course(tmp_path / "course")), "Bo_3_assignsubmission_file_"
    masters = course.enter("1-sums")
    files = {"class/ada/draft.ipynb": "draft", "class/ada/1-sums (1).ipynb": "first"}
    files |= {"late/ada/1-sums.ipynb": "second", "later/ada/1-sums.ipynb": "third"}
    put(tmp_path, {name: paper("s1", words) for name, words in files.items()})
    put(tmp_path, {f"{when}/{bo}/mine.ipynb": paper("s2", when) for when in ("class", "late")})
    assert chosen("class") == {"ada": "first", "Bo": "class"}
    assert chosen("class/ada/draft.ipynb") == {"ada": "draft", "Bo": "class"}
    assert chosen("late/ada", f"late/{bo}/mine.ipynb") == {"ada": "second", "Bo": "late"}
    assert chosen("later/ada/1-sums.ipynb") == {"ada": "third", "Bo": "late"}


def stopping_at_autograde(convert):
    def stop(course, step, *arguments):
        if step.__name__ == "Autograde":
            raise KeyboardInterrupt
        convert(course, step, *arguments)

    return stop


def test_a_folder_and_notebooks_from_the_first_release(tmp_path, monkeypatch):
    """Graded by nbgrader's own commands, marked by hand, and then updated to today's sources."""
    name = "2-matrices-and-stencils"
    file = f"{name}/{name}.ipynb"
    old = (
        HOMEWORK.parents[1] / "tests/fdcourse/homework/first_edition" / f"{name}.ipynb"
    ).read_bytes()
    course = put(tmp_path / "homework", {f"source/{file}": old})
    put(course, {"nbgrader_config.py": (HOMEWORK / "nbgrader_config.py").read_bytes()})
    monkeypatch.chdir(course)

    def model(source):
        cells = Paper(source).cells
        return {c["id"]: c["source"] for c in cells if kind(c) in ("function", "manual")}

    with teachers_machine(tmp_path / "home"):
        nbgrader(course, "generate_assignment", name)
    handout = (course / "release" / file).read_bytes()
    answers, written = model(old), next(iter(points(name, "manual")))
    put(course / "submitted", {f"{who}/{file}": Paper(handout, **answers) for who in ("ada", "bo")})
    with teachers_machine(tmp_path / "home"):
        nbgrader(course, "autograde", name)
    for who in "ada", "bo":
        mark(course, who, 1, name, written)

    new = (HOMEWORK / "source" / file).read_bytes()
    today = Paper((HOMEWORK / "release" / file).read_bytes(), **model(new))
    today["student-id"]["source"] = 'student_id = "s123"'
    put(course, {f"source/{file}": new})
    put(course, {f"submitted/bo/{file}": Paper(handout, **answers | {written: "# Again"})})
    fdlib("grade", 2, put(tmp_path / "download", {"Cy Twombly.ipynb": today}), "--jobs", 2)
    rows = table(course, name)
    assert {row["automatic"] for row in rows.values()} == {
        f"{sum(points(name, 'test').values()):g}"
    }
    assert rows["ada"]["by_hand"] == rows["bo"]["by_hand"] == "1"
    assert (
        rows["ada"]["needs_a_look"] == "this notebook has no personal question, so none was marked"
    )
    assert f"Kept, to check: {written}" in rows["bo"]["needs_a_look"]
    assert (rows["Cy Twombly"]["typed_id"], rows["Cy Twombly"]["needs_a_look"]) == ("s123", "")
    assert b"The numbers for s123" in (course / "autograded/Cy Twombly" / file).read_bytes()
    assert (course / "release" / file).read_bytes() == handout


def test_a_handout_has_the_teachers_last_edit_and_no_solutions(tmp_path):
    course = put(tmp_path / "notebooks", {"00-start-here.ipynb": b"mine"})
    source = make_course(course / "homework") / "source/1-sums/1-sums.ipynb"
    put(course / "homework", {"release/1-sums/1-sums.ipynb": b"old", "source/1-sums/a.csv": b"1"})
    fdlib("handout", tmp_path / "out", "--from", course)
    out = files_in(tmp_path / "out")
    notebook = out.pop("homework/1-sums/1-sums.ipynb")
    assert out == {"00-start-here.ipynb": b"mine", "homework/1-sums/a.csv": b"1"}
    assert b"double(1) == 2" in notebook
    assert not [word for word in (b"2 * x", b"secret", b"model answer") if word in notebook]
    assert not (course / "homework/gradebook.db").exists()
    put(source.parent, {"tools.py": b"### BEGIN SOLUTION\n"})
    with pytest.raises(SystemExit, match="tools.py would go out with solutions"):
        fdlib("handout", tmp_path / "out", "--from", course)


def test_what_stops_the_whole_run_is_explained(tmp_path):
    def refusal(*words):
        with pytest.raises(SystemExit) as stop:
            fdlib("grade", *words, "--course", tmp_path)
        return stop.value.code

    assert "no source/ folder" in refusal(1)
    source = make_course(tmp_path) / "source/2-words/2-words.ipynb"
    assert "Choose from: 1-sums, 2-words" in refusal("sums")
    assert "nothing has been handed in" in refusal(1)
    assert "holds your course" in refusal(1, tmp_path)
    source.write_text(source.read_text().replace("### END SOLUTION", ""))
    assert "no end solution statement found" in refusal(2)
    put(tmp_path, {"gradebook.db": b"not a database" * 100})
    assert "not a database" in refusal(1)
    put(tmp_path, {"nbgrader_config.py": b"c.Execute.timeout = "})
    assert "nbgrader_config.py fails" in refusal(1)
