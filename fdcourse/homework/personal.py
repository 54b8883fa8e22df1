"""Numbers that differ from student to student, computed from the student's id."""

import hashlib
import os
import sys
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace

# A line of output that starts like this asks the teacher to look at the notebook.
FOR_TEACHER = "For the teacher: "
TYPE_YOUR_ID = "Type your id in the cell `student_id = ...` near the top, and run the cells again."


class Numbers(SimpleNamespace):
    """One student's data, by name."""


def draw(**ranges: tuple[float, float]) -> Numbers:
    """Draw a number of three significant figures from each range, and print them all.

    They depend on the names, the ranges and the notebook's variable ``student_id``, and on nothing
    else. In grading, the id under which the work was handed in takes the place of that variable.

    >>> student_id = "Ada Lovelace"
    >>> mine = draw(speed=(40, 60))
    The numbers for Ada Lovelace: speed = 50.8
    """
    student = graded_id() or typed_id(sys._getframe(1).f_globals)
    numbers = {name: _number(student, name, *ends) for name, ends in ranges.items()}
    listed = ", ".join(f"{name} = {value:g}" for name, value in numbers.items())
    if student:
        print(f"The numbers for {student}: {listed}")
    else:
        print(f"Practice numbers: {listed}\nThese are not your own. {TYPE_YOUR_ID}")
    return Numbers(**numbers)


def _number(student: str, name: str, low: float, high: float) -> float:
    if not low < high:
        raise ValueError(f"The range of {name} must be (low, high), not ({low}, {high}).")
    # A hash is the same on every platform and in every version. A random generator may not be.
    digest = hashlib.sha256(f"{plain(student)} {name}".encode()).digest()
    value = low + (high - low) * (int.from_bytes(digest[:4], "big") / 2**32)
    return float(min(max(float(f"{value:.3g}"), low), high))


def plain(student: str) -> str:
    """An id without its case, accents, spaces and punctuation, which people type in many ways."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", student).casefold()))


def typed_id(notebook: Mapping[str, object]) -> str:
    """The id that the student typed, on one line, or "" if there is none."""
    typed = " ".join(str(notebook.get("student_id") or "").split())
    return typed if plain(typed) else ""


def graded_id() -> str | None:
    """The student's id during grading, else None. nbgrader runs in autograded/ID/ASSIGNMENT."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    student = Path(getattr(shell, "starting_dir", None) or Path.cwd()).parent
    grading = os.environ.get("NBGRADER_EXECUTION") == "autograde"
    return student.name if grading or student.parent.name == "autograded" else None


def note_on_id(notebook: Mapping[str, object]) -> str | None:
    """What to tell the student and the teacher, if the typed id is not the one being graded."""
    typed, real = typed_id(notebook), graded_id()
    if real is None or plain(typed) == plain(real):
        return None
    slip = f"the id typed is {typed[:60]!r}" if typed else "no id was typed"
    return (
        f"{FOR_TEACHER}{slip}, so the work was marked with the numbers for {real!r}.\n"
        "That costs nothing if the answer is computed from `mine`. If it was typed in as digits,\n"
        "and the id was an honest slip, ask your teacher to look at it."
    )
