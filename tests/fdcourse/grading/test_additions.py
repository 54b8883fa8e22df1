"""What a student adds to a cell of the teacher's is kept, or else listed."""

import pytest

from fdcourse.grading.notebook import read_cells
from fdcourse.grading.rebuild import Rebuilt
from tests.fdcourse.grading.classroom import ANSWERS, Paper


@pytest.mark.parametrize(
    ("added", "kept"),
    [
        ("n = 3\nn += 1\nn += 1", "n = 3\nn += 1\nn += 1"),
        ("%pip install x\nimport math", "import math"),
        ("import math\ndef broken(:", None),
    ],
)
def test_an_addition_is_kept_or_listed(entered, handouts, added, kept):
    paper = Paper(handouts["1-sums"], **ANSWERS).change(["imports"], source=f"import os\n{added}")
    work = Rebuilt(read_cells(paper.bytes()), entered[1]["1-sums"])
    if kept:
        assert work.notebook.cells[1].source.endswith(kept) and not work.notes()
    else:
        assert work.notes() == ["their changes to your cells were not run: imports"]
