"""Remake the students' homework from the teacher's, with nbgrader.

    python tools/homework.py

Each notebooks/homework/source/ASSIGNMENT/NAME.ipynb, except the template, gives the file of the
same name under release/. No gradebook is touched, and if one source is faulty nothing is written.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from traitlets.config.loader import PyFileConfigLoader

HOMEWORK = Path(__file__).resolve().parents[1] / "notebooks" / "homework"


def student_versions(course: Path) -> dict[Path, str]:
    """The text of each student notebook, by its path under release/."""
    try:
        from nbgrader.converters import GenerateAssignment, NbGraderException
        from nbgrader.coursedir import CourseDirectory
    except ModuleNotFoundError:
        sys.exit('This needs nbgrader. In the checkout, run: python -m pip install -e ".[teach]"')

    config = PyFileConfigLoader("nbgrader_config.py", path=str(course)).load_config()
    with tempfile.TemporaryDirectory() as scratch:
        skipped = shutil.ignore_patterns("template", ".*", "*-Copy[0-9]*", "Untitled*")
        shutil.copytree(course / "source", Path(scratch, "source"), ignore=skipped)
        config.CourseDirectory.root = scratch
        config.CourseDirectory.assignment_id = "*"
        config.GenerateAssignment.no_database = True
        config.SaveCells.enabled = False
        try:
            GenerateAssignment(CourseDirectory(config=config), config=config).start()
        except NbGraderException as error:
            sys.exit(f"Nothing was written. {error}")
        release = Path(scratch, "release")
        return {
            path.relative_to(release): nbformat.writes(nbformat.read(path, as_version=4)) + "\n"
            for path in sorted(release.glob("*/*.ipynb"))
        }


def main() -> None:
    argparse.ArgumentParser(description=__doc__.splitlines()[0]).parse_args()
    for name, text in student_versions(HOMEWORK).items():
        path = HOMEWORK / "release" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {path.relative_to(HOMEWORK)}")


if __name__ == "__main__":
    main()
