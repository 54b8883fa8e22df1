"""The files that go back to a learning platform: the roster with marks, and a zip of feedback."""

import csv
import io
import re
import zipfile
from collections import Counter
from pathlib import Path, PurePosixPath

from fdcourse.grading import report
from fdcourse.grading.course import Course
from fdcourse.grading.ledger import Ledger
from fdcourse.grading.report import Row
from fdcourse.grading.roster import Person, Roster, cell, words
from fdcourse.grading.students import Student
from fdcourse.homework.personal import plain
from fdcourse.materials import CourseError
from fdcourse.safe_files import replace_file

_PLATFORM = r" \(\d+\)$| Points Grade.*"  # how Canvas and Brightspace end an assignment's heading


def write(
    course: Course,
    ledger: Ledger,
    roster: Roster | None,
    students: list[Student],
    rows: dict[str, Row],
) -> None:
    """Only finished marks go back, and only where there is no doubt about whose they are."""
    assignment = ledger.folder.name
    claims = Counter(student.group.person for student in students)
    ready = [
        (student, course.path("feedback", student.name, assignment))
        for student in students
        if student.name in rows and rows[student.name].status == "graded"
        if ledger.students[student.name].feedback
        if not ledger.students[student.name].outdated
        if not student.group.person or claims[student.group.person] == 1
    ]
    target = ledger.folder / "upload-feedback.zip"
    replace_file(target, feedback_zip(ready))
    print(f"Upload:   {target}, with feedback for {len(ready)} of {len(students)}")
    if not roster:
        return
    target = ledger.folder / "upload-marks.csv"
    try:
        at = find_column(roster, assignment, ledger.column)
    except CourseError as error:
        print(f"{target.name} is not written: {report.printable(str(error))}")
        return
    totals = {s.group.person: rows[s.name].total or 0 for s, _ in ready if s.group.person}
    content = with_marks(roster, at, assignment, totals)
    ledger.upload = report.write(target, content, ledger.upload)
    heading = report.printable(assignment if at is None else roster.headings[at])
    print(f'          {target}, with {len(totals)} marks in the column "{heading}"')
    full = next((row.out_of for row in rows.values()), None)
    if at is not None and full and (most := out_of(roster, at)) not in (None, full):
        print(f"That column is out of {most:g}, but these marks are out of {full:g}.")


def find_column(roster: Roster, assignment: str, wanted: str) -> int | None:
    """The column for the marks, or None if it is to be added."""
    titles = [re.sub(_PLATFORM, "", heading) for heading in roster.headings]
    fits = [at for at, title in enumerate(titles) if plain(title) == plain(wanted or assignment)]
    theirs = [at for at, title in enumerate(titles) if title != roster.headings[at]]
    if wanted:
        fits = fits or [at for at, h in enumerate(roster.headings) if plain(wanted) in plain(h)]
    elif theirs:  # "Homework 3" may be assignment 3, but a guess must not replace any marks
        empty = [at for at in theirs if not any(cell(p.row, at) for p in roster.people)]
        number = words(assignment)[0]
        fits = fits or [at for at in empty if number in re.findall(r"[1-9]\d*", titles[at])]
    else:
        fits = fits or [at for at, t in enumerate(titles) if plain(t) in ("grade", "mark")]
    moodle = len(titles) > 7 and any(re.fullmatch(r"\D{9,}\d+", p.row[0]) for p in roster.people)
    if len(fits) == 1 or not (fits or wanted or theirs or moodle):
        return next(iter(fits), None)
    choices = "; ".join(roster.headings[at] for at in fits or theirs or range(len(titles)))
    raise CourseError(f"say which column takes the marks, with --column. Choose from: {choices}")


def out_of(roster: Roster, at: int) -> float | None:
    """The column's greatest mark, where Brightspace, Canvas or Moodle states it."""
    stated = re.findall(r"MaxPoints:([\d.,]+)", cell(roster.headings, at))
    stated += [cell(row, at) for row in roster.body if "pointspossible" in map(plain, row)]
    if plain(cell(roster.headings, at + 1)) == "maximumgrade":
        stated.append(cell(roster.people[0].row, at + 1))
    found = re.fullmatch(r"\d+([.,]\d+)?", "".join(stated[:1]))
    return float(found[0].replace(",", ".")) if found else None


def with_marks(roster: Roster, at: int | None, title: str, totals: dict[Person, float]) -> bytes:
    """A copy of the roster, in its own encoding and with its own separators."""
    marks = [text for row in roster.body for text in row if re.fullmatch(r"\d+[.,]\d\d?", text)]
    comma = "," in marks[0] if marks else roster.delimiter == ";"
    new = {id(p.row): f"{t:g}".replace(".", "," if comma else ".") for p, t in totals.items()}
    if at is None:
        at = max(map(len, [roster.headings, *roster.body]))
        new = {id(row): "" for row in roster.body if row} | new | {id(roster.headings): title}
    text = io.StringIO()
    table = csv.writer(text, delimiter=roster.delimiter, lineterminator=roster.newline)
    for row in roster.rows:
        if id(row) in new:
            row = [*row[:at], *[""] * (at - len(row)), new[id(row)], *row[at + 1 :]]
        table.writerow(row)
    return text.getvalue().encode(roster.encoding, "surrogateescape")


def feedback_zip(folders: list[tuple[Student, Path]]) -> bytes:
    """Each page under its notebook's name, from which a platform reads whose the page is."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for student, folder in folders:
            numbered = [item for item in student.group.items if item.clues.platform]
            for title, item in student.graded().items():
                clues = (item if item.clues.platform or not numbered else numbered[0]).clues
                name = str(PurePosixPath(clues.origin).with_suffix(".html"))
                if clues.platform in ("Canvas", "anonymous"):  # it reads only the last part
                    name = name.replace("/", "_")
                if name in archive.namelist() or clues.kept and not clues.text:
                    name = f"{student.name}/{title}.html"
                page = (folder / f"{title}.html").read_bytes()
                archive.writestr(zipfile.ZipInfo(name), page, zipfile.ZIP_DEFLATED)
    return content.getvalue()
