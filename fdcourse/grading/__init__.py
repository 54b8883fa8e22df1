"""`fdlib grade`: grade the files that a class has handed in, with nbgrader.

`session` runs the steps in order. `intake`, `students` and `selection` find each student's
notebook. `rebuild` puts its answers among the teacher's cells, and `run` executes it. `course` has
nbgrader score it and write the feedback. `marks` and `report` make the table.
"""

import sys
from importlib.util import find_spec

from fdcourse.materials import CourseError


def require_nbgrader() -> None:
    if not find_spec("nbgrader"):
        raise CourseError(f'this needs nbgrader. Run: "{sys.executable}" -m pip install nbgrader')
