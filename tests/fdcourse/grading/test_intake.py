"""Whose a file is, by the names that people and learning platforms give."""

import io
import unicodedata
import zipfile

import pytest

from fdcourse.grading import clues, intake
from fdcourse.materials import CourseError
from tests.fdcourse.grading.classroom import put


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def owners(files):
    return [(item.clues.label, item.file) for item in clues.examine(files, ["1-sums", "1-sums"])]


def named(*names):
    return [intake.File(tuple(name.split("/")), b'{"cells": []}', 0) for name in names]


@pytest.mark.parametrize(
    ("path", "who"),
    [
        ("ada.ipynb", "ada"),
        ("ada (1).ipynb", "ada"),
        ("Ada (Maths).ipynb", "Ada (Maths)"),
        ("ada_1-sums (2).ipynb", "ada"),
        ("1_Sums - Ada Lovelace.ipynb.txt", "Ada Lovelace"),
        ("1-sums (Ada).ipynb", "Ada"),
        ("a.lovelace_hw1_final.ipynb", "a.lovelace"),
        ("=cmd_1-sums-Copy1.ipynb", "=cmd"),
        (unicodedata.normalize("NFD", "Zoë.pdf"), "Zoë"),
        ("1-sums (1).ipynb", ""),
        ("Copy of 1-sums (new version).ipynb", ""),
        ("Untitled3.ipynb", ""),
        ("ada_2026_02_01/1-sums.ipynb", "ada_2026_02_01"),
        ("ada/my work.ipynb", "ada"),
        ("ada_1-sums/1-sums.ipynb", "ada"),
        ("submitted/ada/1-sums/1-sums.ipynb", "ada"),
        ("lovelaceada_LATE_123_4567_1-sums-1.ipynb", "lovelaceada"),
        ("Ada Lovelace_123_assignsubmission_file_/1-sums.ipynb", "Ada Lovelace"),
        ("Ada Lovelace_123_assignsubmission_file_1-sums.ipynb", "Ada Lovelace"),
        ("Week 1_al123_attempt_2026-02-01-09-30-00_1-sums.ipynb", "al123"),
        ("Week 1_al123_attempt_2026-02-01-09-30-00.txt", "al123"),
        ("123-456 - Ada Lovelace - Feb 1, 2026 930 AM - 1-sums.ipynb", "Ada Lovelace"),
    ],
)
def test_the_owner_is_read_from_the_path(path, who):
    assert owners(named(path))[0][0] == who


@pytest.mark.parametrize("around", ["", "week 3/", "1-sums/", "maths_2026_02_01/", "Maths/week 3/"])
@pytest.mark.parametrize("form", ["{}.ipynb", "{}/1-sums.ipynb", "{}/1-sums/work.ipynb"])
def test_a_folder_around_the_class_is_no_student(around, form):
    files = named(*(around + form.format(who) for who in ("ada", "bo")))
    assert [owner for owner, _ in owners(files)] == ["ada", "bo"]


def test_a_download_with_a_name_like_a_students_is_no_student():
    form = "gradebook_202610_4711_Week 1/Week 1_{}_attempt_2026-02-01-09-30-00_1-sums.ipynb"
    files = named(*map(form.format, ["ada", "bo"]))
    assert [owner for owner, _ in owners(files)] == ["ada", "bo"]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("W_al_attempt_2026-02-01-09-30-00_a", "W_al_attempt_2026-02-01-10-30-00_a"),
        ("1-2 - Al - Feb 1, 2026 1130 AM - a", "1-2 - Al - Feb 1, 2026 1230 PM - a"),
    ],
)
def test_the_time_of_an_attempt_is_read_from_its_name(earlier, later):
    (_, first), (_, second) = owners(named(earlier, later))
    assert second.time - first.time == 3600


def test_a_zip_is_read_with_the_zips_in_it_and_without_its_clutter(tmp_path):
    members = {"__MACOSX/._a": "", ".DS_Store": "", "../../up.ipynb": "1", "c\\w.ipynb": "2"}
    members |= {"bo.zip": zipped({"w.ipynb": "3"}), "di.zip": "no zip", "ed.ipynb": "spoilt"}
    put(tmp_path, {"all.zip": zipped(members).replace(b"spoilt", b"SPOILT")})
    assert {file.name: file.content for file in intake.read(tmp_path / "all.zip")} == {
        "up.ipynb": b"1",
        "c/w.ipynb": b"2",
        "bo/w.ipynb": b"3",
        "di.zip": b"no zip",
        "ed.ipynb": None,
    }


@pytest.mark.parametrize(("name", "words"), [("cut.zip", "not a whole zip"), ("typo", "no file")])
def test_a_bad_path_is_explained(tmp_path, name, words):
    put(tmp_path, {"cut.zip": zipped({"a": "b"})[:40]})
    with pytest.raises(CourseError, match=words):
        intake.read(tmp_path / name)
