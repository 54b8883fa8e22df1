"""Remake the students' homework from the teacher's, with nbgrader.

    python -m fdcourse.authoring.homework

Each notebooks/homework/source/ASSIGNMENT/NAME.ipynb, except the template, gives the file of the
same name under release/. No gradebook is touched, and if one source is faulty nothing is written.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import nbformat

from fdcourse.grading import require_nbgrader
from fdcourse.materials import NOTEBOOKS, CourseError, assignments

HOMEWORK = NOTEBOOKS / "homework"


def student_versions(folder: Path) -> dict[Path, str]:
    """The text of each student notebook, by its path under release/."""
    require_nbgrader()
    from fdcourse.grading.course import Course

    with tempfile.TemporaryDirectory() as scratch:
        course, release = Course(folder), Path(scratch)
        for name in assignments(course.source):
            if name != "template":
                course.students_version(name, release)
        return {
            path.relative_to(release): nbformat.writes(nbformat.read(path, as_version=4)) + "\n"
            for path in sorted(release.glob("*/*.ipynb"))
        }


def main() -> None:
    argparse.ArgumentParser(description=__doc__.splitlines()[0]).parse_args()
    try:
        made = student_versions(HOMEWORK)
    except CourseError as error:
        sys.exit(f"Nothing was written: {error}")
    for name, text in made.items():
        path = HOMEWORK / "release" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {path.relative_to(HOMEWORK)}")


if __name__ == "__main__":
    main()
