"""`fdlib grade`: grade the files that a class has handed in, with nbgrader.

`session` runs the steps in order. `intake` reads the files, and `clues`, `roster`, `identity` and
`naming` find whose they are. `students` and `selection` choose each notebook. `rebuild` puts its
answers among the teacher's cells, and `run` executes it, with `kernel`. `course` has nbgrader score
it and write the feedback. `marks` and `report` make the table, and `upload` the platform's files.
"""

import sys
from importlib.util import find_spec

from fdcourse.materials import CourseError


def require_nbgrader() -> None:
    if not find_spec("nbgrader"):
        raise CourseError(f'this needs nbgrader. Run: "{sys.executable}" -m pip install nbgrader')
