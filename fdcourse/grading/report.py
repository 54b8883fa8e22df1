"""The table of marks, for the terminal and for a spreadsheet."""

import csv
import io
import re
from dataclasses import astuple, dataclass, field, fields
from itertools import count
from pathlib import Path

from fdcourse.safe_files import add_file, digest, held, replace_file

NOT_GRADED, NOTHING = "could not be graded", "nothing handed in"


@dataclass
class Row:
    """A mark that is not known is None, and is shown as a blank."""

    student: str
    name: str = ""
    status: str = NOT_GRADED
    automatic: float | None = None
    by_hand: float | None = None
    late_penalty: float | None = None
    total: float | None = None
    out_of: float | None = None
    needs_a_look: list[str] = field(default_factory=list)
    typed_id: str = ""
    file: str = ""
    late: str = ""
    not_graded: list[str] = field(default_factory=list)  # their other notebooks


def write_table(path: Path, rows: list[Row], previous: str) -> str:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(column.name for column in fields(Row))
    table.writerows(map(_field, astuple(row)) for row in rows)
    content = text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the BOM to show accents
    return write(path, content, previous)


def write(path: Path, content: bytes, previous: str) -> str:
    """Write a file and return its digest. Back up the old file if it was edited."""
    old = held(path)
    if old is not None and old != content and digest(old) != previous:
        names = (path.with_stem(f"{path.stem} (edited {number})") for number in count(1))
        kept = next(name for name in names if add_file(name, old) or held(name) == old)
        print(f"You have changed {path.name}. Your version is kept as {kept.name}.")
    if old != content:
        replace_file(path, content)
    return digest(content)


def _field(value: object) -> str:
    if isinstance(value, list):
        value = "; ".join(value)
    if not isinstance(value, str):
        return _number(value)
    # A spreadsheet would run these as formulae, or turn them into other numbers.
    changed = re.match(r"\s*[=+\-@]|[\t\r]|(0\d+|\d+[eE]\d+|\d{12,})$", value)
    return f"'{value}" if changed else value


def _number(value: object) -> str:
    return "" if value is None else f"{value:g}"


def printable(text: str) -> str:
    """The text with control characters replaced by spaces, so that it is safe to print."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def show(rows: list[Row]) -> None:
    width = max(len("student"), *(len(row.student) for row in rows))
    print(f"\n{'student':{width}}  automatic  by hand  total  out of")
    for row in rows:
        numbers = map(_number, (row.automatic, row.by_hand, row.total, row.out_of))
        marks = "{:>9}  {:>7}  {:>5}  {:>6}".format(*numbers)
        print(f"{printable(row.student):{width}}  {marks}  {row.status}  {row.name}".rstrip())
    flagged = [row for row in rows if row.needs_a_look]
    print(f"\nNeeds a look: {len(flagged) or 'nobody'}")
    for row in flagged:
        print(f"  {printable(row.student)}")
        for reason in row.needs_a_look:
            print(f"    - {printable(reason)}")
