"""Find the files of the course that students get."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel has the notebooks inside the package. A checkout has them beside it.
NOTEBOOKS = (_PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent) / "notebooks"
FIRST_LESSON = "00-start-here.ipynb"
# The folders in homework/ that students must not get.
TEACHERS = ("source", "submitted", "autograded", "feedback", "exchange", "marks", "template")
_STRAY = r"\..*|__pycache__|Untitled.*|.*-Copy\d.*|.* \(new version( \d+)?\).*"


class CourseError(Exception):
    """Something that the user must put right. The message says what, and how."""


def is_lesson(name: str) -> bool:
    """Whether a file is named like a lesson, which "06-explicit-euler-Copy1.ipynb" is not."""
    return re.fullmatch(r"\d\d-[a-z0-9-]+\.ipynb", name) is not None


def has_solutions(content: bytes) -> bool:
    """Whether a line of a notebook or script opens one of nbgrader's secret regions."""
    opening = rb'(?m)(^|"|\\n)[ \t]*(#+|=+) *BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)'
    return b"BEGIN " in content and re.search(opening, content) is not None


def files_under(folder: Path) -> Iterator[Path]:
    """The files in a folder and its subfolders, except hidden files and spare copies."""
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not re.fullmatch(_STRAY, name))
        paths = (Path(parent, name) for name in sorted(files) if not re.fullmatch(_STRAY, name))
        yield from (path for path in paths if path.is_file())


def assignments(folder: Path) -> list[str]:
    """The names of the assignments in a folder such as homework/release."""
    names = {path.parent.name for path in files_under(folder) if path.parent.parent == folder}
    return sorted(names)


def choose(wanted: str, names: Sequence[str]) -> str:
    """The assignment that is meant by its whole name, or by the number that it starts with."""
    wanted = Path(wanted).name
    found = [wanted] if wanted in names else [n for n in names if n.startswith(f"{wanted}-")]
    if len(found) != 1:
        raise CourseError(
            f"{wanted!r} does not name one assignment. Choose from: {', '.join(names) or 'none'}."
        )
    return found[0]


def released(course: Path) -> dict[str, Path]:
    """The folder of each assignment for students, in a teacher's course or in a handout."""
    folder = course / "homework"
    if (folder / "release").is_dir() or (folder / "source").is_dir():
        folder /= "release"
    return {name: folder / name for name in assignments(folder) if name not in TEACHERS}


def course_files(
    course: Path | None = None, homework: Sequence[str] | None = None
) -> dict[Path, Path]:
    """Map the path of each file in a student's folder to the original in the course.

    These are the lessons, the data and pictures that a lesson names, and the assignments named in
    `homework`, by default all. A file that holds solutions is never among them.
    """
    course = course or NOTEBOOKS
    found = {path.relative_to(course): path for path in files_under(course)}
    files = {name: path for name, path in found.items() if is_lesson(str(name))}
    text = "".join(path.read_text("utf-8", errors="replace") for path in files.values())
    for name, path in found.items():
        if name.parts[0] != "homework" and name.suffix != ".ipynb" and _is_named(name, text):
            files[name] = path
    for title, folder in released(course).items():
        if homework is None or title in homework:
            files |= {"homework" / p.relative_to(folder.parent): p for p in files_under(folder)}
    return {name: path for name, path in files.items() if not has_solutions(path.read_bytes())}


def _is_named(file: Path, text: str) -> bool:
    """Whether the text has the file's path in quotes or in a link, or imports the file."""
    mention = rf"""["'(](\./)?{re.escape(file.as_posix())}(\\"|['\)])"""
    if file.suffix == ".py":
        mention += rf"|\b(import|from) {re.escape(file.stem)}\b"
    return re.search(mention, text) is not None
