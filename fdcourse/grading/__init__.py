"""`fdlib grade`: what it takes to get a real class's files through nbgrader.

session leads. intake, students and selection find each student's notebook, rebuild puts its answers
back among the teacher's cells, and run executes it. In course, nbgrader scores it and writes the
feedback. marks and report make the table.
"""

import sys
from importlib.util import find_spec

from fdcourse.materials import CourseError


def require_nbgrader() -> None:
    if not find_spec("nbgrader"):
        raise CourseError(f'this needs nbgrader. Run: "{sys.executable}" -m pip install nbgrader')
