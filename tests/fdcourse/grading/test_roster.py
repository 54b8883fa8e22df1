"""Rosters as platforms export them and as spreadsheets save them, and the files that go back."""

import csv
import io
import zipfile

import pytest

from fdcourse.grading import upload
from fdcourse.grading.roster import Roster
from fdcourse.materials import CourseError
from tests.fdcourse.grading.classroom import put

MOODLE = (
    'Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",'
    '"Last modified (submission)","Last modified (grade)","Feedback comments"\n'
    '"Participant 123","José Núñez",jn7@example.org,"Submitted for grading - 2 hours 5 mins late"'
    ',,7.00,Yes,"Sunday, 1 February 2026, 9:30 AM",-,\n'
    '"Participant 124","Bo Ray",br2@example.org,"No submission",,7.00,Yes,-,-,"=Well, ""no"""\n'
)
CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (88),Homework 1 (90),Homework 11 (91),"
    "Current Score\n"
    ",,,,,,Manual Posting,,\n"
    "    Points Possible,,,,,5.00,7.00,7.00,(read only)\n"
    '"Núñez, José",123,0071,jn7,Maths,4.00,,,80.00\n'
    '"Ray, Bo",124,0072,br2,Maths,EX,,,\n'
)
BRIGHTSPACE = (
    "OrgDefinedId,Username,Last Name,First Name,"
    "1-sums Points Grade <Numeric MaxPoints:7 Weight:10>,End-of-Line Indicator\n"
    "#0071,#jn7,Núñez,José,,#\n"
    "#0072,#br2,Ray,Bo,,#\n"
)
OWN = "Student number,Name\n0071,José Núñez\n0072,Bo Ray\n"
TABLES = {"Moodle": (MOODLE, 4), "Canvas": (CANVAS, 6), "Brightspace": (BRIGHTSPACE, 4)}
TABLES |= {"own": (OWN, None), "bare": (OWN.partition("\n")[2], None)}


def rows(text, delimiter=","):
    return list(csv.reader(io.StringIO(text, ""), delimiter=delimiter))


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize(
    ("encoding", "delimiter", "title"),
    [
        ("utf-8", ",", []),
        ("utf-8-sig", ",", [["Course name", "Maths"], []]),
        ("utf-16", "\t", []),
        ("cp1252", ";", [["Class list", "", ""]]),
    ],
)
def test_only_the_mark_differs_in_the_copy(kind, encoding, delimiter, title):
    text, column = TABLES[kind]
    table = [*(title if kind != "bare" else []), *rows(text)]
    if delimiter == ";":
        table = [[text.replace(".00", ",00") for text in row] for row in table]
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(table)
    roster = Roster(saved.getvalue().encode(encoding), "roster.csv")
    jose, bo = roster.people
    assert roster.find("NUNEZ jose") == roster.find("123" if kind == "Moodle" else "71") == {jose}
    assert upload.find_column(roster, "1-sums", "") == column
    copy = upload.with_marks(roster, column, "1-sums", {jose: 5.5}).decode(encoding)
    if column is None:
        table[-2].append("")
        table[-1].append("")
        table[-3:-2] = [[*row, "1-sums"] for row in table[-3:-2]]
    else:
        assert upload.out_of(roster, column) == 7
    table[-2][column or -1] = "5,5" if delimiter == ";" else "5.5"
    assert rows(copy, delimiter) == table


def test_leading_zeros_count_only_between_two_entries():
    roster = Roster(b"id,name\n007,A B\n7,C D\n12,E F\n", "r")
    assert [p.name for id in ("007", "7", "0012") for p in roster.find(id)] == ["A B", "C D", "E F"]
    assert roster.people[0].id == "007" and not roster.named_in("week 12 / a")


@pytest.mark.parametrize("last", ["Total;;7,5", ";Class average;3,75", ";Total: 2;"])
def test_a_summary_row_is_no_student_and_stays_in_the_copy(last):
    text = f"id;name;Grade\n1;Mean;3,5\n2;Total Ray;4\n{last}\n"
    roster = Roster(text.encode(), "r")
    assert [person.name for person in roster.people] == ["Mean", "Total Ray"]
    assert upload.with_marks(roster, 2, "", {}).decode() == text


def test_a_stray_byte_and_an_id_saved_as_a_decimal_spoil_nothing():
    content = "id,name,mark\n123.0,José,\n".encode() + b"124.0,B\xff,\n"
    roster = Roster(content, "r")
    assert (roster.people[0].id, roster.people[0].name) == ("123", "José")
    assert upload.with_marks(roster, 2, "", {}) == content


def test_a_column_is_never_a_guess_between_two():
    roster = Roster(CANVAS.replace("Homework 11", "Lab 1").encode(), "r")
    with pytest.raises(CourseError, match=r"--column.*Homework 1 \(90\); Lab 1 \(91\)$"):
        upload.find_column(roster, "1-sums", "")
    assert upload.find_column(roster, "1-sums", "lab") == 7
    with pytest.raises(CourseError, match="--column"):
        upload.find_column(Roster(MOODLE.replace("Grade", "Note").encode(), "r"), "1-sums", "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "lists nobody"),
        (b"id,name\n", "lists nobody"),
        (b"name,id\nLee, Ann,12\n", "more cells than there are headings"),
        (b"PK\3\4\x14\0\6\0\xe9", "CSV UTF-8"),
        (b"id,name\n1.23457E+11,Ann\n", "rounded id"),
        (b'id,name\n1,"Ann\n2,Bo\n', "quot"),
    ],
)
def test_a_bad_roster_is_explained(content, message):
    with pytest.raises(CourseError, match=message):
        Roster(content, "roster.csv")


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("all/Bo_12_assignsubmission_file/a.ipynb", "Bo_12_assignsubmission_file/a.html"),
        ("Bo_12_assignsubmission_file_a.ipynb", "Bo_12_assignsubmission_file_a.html"),
        ("bo_LATE_124_4568_a.b.ipynb", "bo_LATE_124_4568_a.b.html"),
        ("bo_124_4568_work/in/a.ipynb", "bo_124_4568_work_in_a.html"),
        ("1-2 - Bo - Feb 1, 2026 930 AM - a.ipynb", "1-2 - Bo - Feb 1, 2026 930 AM - a.html"),
        ("bo/a.ipynb", "bo/a.html"),
    ],
)
def test_feedback_is_named_as_the_submission_was(desk, tmp_path, path, name):
    (student,) = desk.sort({path: "s1"}).values()
    content = upload.feedback_zip([(student, put(tmp_path, {"1-sums.html": b"page"}))])
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert archive.namelist() == [name] and archive.read(name) == b"page"
