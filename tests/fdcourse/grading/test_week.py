"""From a download and a roster to the files for upload, in a new folder and in a released one."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from tests.fdcourse.grading.classroom import ANSWERS, Paper, fdlib, make_course, put, table
from tests.fdcourse.grading.test_identity import moodle
from tests.fdcourse.grading.test_intake import zipped
from tests.fdcourse.grading.test_roster import MOODLE, rows
from tests.fdcourse.grading.test_term import mark
from tests.install.checkout import ROOT, files_in
from tests.install.test_releases import code_cells

pytestmark = pytest.mark.slow


def paper(handouts, typed, **changes):
    answers = ANSWERS | changes
    return Paper(handouts["1-sums"], **answers).add("imports", f"student_id = {typed!r}").bytes()


def test_a_week_takes_one_command_before_marking_and_one_after(handouts, tmp_path, monkeypatch):
    course = make_course(tmp_path / "course")
    monkeypatch.chdir(course)

    def uploads():
        folder = course / "marks/1-sums"
        marks = [row[4] for row in rows((folder / "upload-marks.csv").read_text("utf-8"))[1:]]
        return marks, zipfile.ZipFile(folder / "upload-feedback.zip")

    files = {moodle("José Núñez", 123): paper(handouts, "jn7")}
    files["mine.ipynb"] = paper(handouts, "", square="")
    put(tmp_path, {"all.zip": zipped(files), "class.csv": MOODLE.encode()})
    fdlib("grade", 1, tmp_path / "all.zip", "--roster", tmp_path / "class.csv", "--jobs", 2)
    jose, bo = "jn7@example.org", "br2@example.org"
    marks = table(course)
    assert (marks[jose]["name"], marks[jose]["late"]) == ("José Núñez", "2 hours 5 mins late")
    assert marks[bo]["status"] == "nothing handed in"
    assert "is not in the roster" in marks["mine"]["needs_a_look"]
    assert uploads()[0] == ["", ""] and not uploads()[1].namelist()

    mark(course, jose, 2.5)
    mark(course, "mine", 4)
    assert "1 to grade" in fdlib("grade", 1, "--match", "mine", "Bo Ray")
    totals, archive = uploads()
    assert totals == ["5.5", "5"] and list(table(course)) == [bo, jose]
    page = archive.read("José Núñez_123_assignsubmission_file/1-sums.html")
    assert b"Well put" in page and b"model answer" not in page
    assert not (course / "feedback/mine/1-sums").exists()

    # Two students' files change places, and the marks that were given by hand go with the work.
    fdlib("grade", 1, "--match", jose, bo, "--match", bo, jose, "--jobs", 2)
    assert uploads()[0] == ["5", "5.5"]


def test_a_folder_that_the_second_release_graded(handouts, tmp_path, monkeypatch):
    code_cells("c9064cf", "00-*")  # skips the test if the release is not in the history
    release = subprocess.check_output(["git", "archive", "--format=zip", "c9064cf"], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(release)).extractall(tmp_path / "release")
    course = make_course(tmp_path / "course")
    monkeypatch.chdir(course)
    files = {moodle("Li", n): paper(handouts, f"li{n}") for n in (1, 2)}
    files |= {"HW5_1-sums_ann.ipynb": paper(handouts, "ann", square="")}
    files |= {"HW5_1-sums_bob.ipynb": paper(handouts, "bob")}
    put(tmp_path, {"all.zip": zipped(files)})
    command = [sys.executable, "-m", "fdlib", "grade", "1", tmp_path / "all.zip"]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tmp_path / "release")}, check=True)
    before = table(course)
    assert list(before) == ["HW5", "Li", "Li-2"]  # that release took Ann and Bob for one student
    for score, who in enumerate(before, 1):
        mark(course, who, score)
    received = files_in(course / "marks/1-sums/received")

    for given in [], [tmp_path / "all.zip"]:
        fdlib("grade", 1, *given, "--jobs", 2)
        after = table(course)
        assert {row["typed_id"] for row in after.values()} == {"ann", "bob", "li1", "li2"}
        assert len(after) == 4 and files_in(course / "marks/1-sums/received") == received
        for score, (who, row) in enumerate(before.items(), 1):
            assert (after[who]["typed_id"], after[who]["by_hand"]) == (row["typed_id"], f"{score}")
            assert not after[who]["needs_a_look"]

    second = Paper(handouts["2-words"]).add("double", "student_id = 'li2'")
    fdlib("grade", 2, put(tmp_path / "next", {moodle("Li", 9): second}))
    assert [who for who, row in table(course, "2-words").items() if row["file"]] == ["Li-2"]
