"""Read the homework, and mark answers in this process, which is far quicker than nbgrader."""

import json
import linecache
from pathlib import Path

import numpy as np

import fdlib as fd
from fdcourse.homework import FailedTest

ROOT = Path(__file__).parents[3]
HOMEWORK = ROOT / "notebooks" / "homework"
FIRST_EDITION = ["1-ivp-and-bvp", "2-matrices-and-stencils", "3-three-schemes", "4-project-egg"]
RELEASED = [*FIRST_EDITION, "5-layers-and-reactions"]
ASSIGNMENTS = [*RELEASED, "template"]


def path_of(name, stage="source"):
    return HOMEWORK / stage / name / f"{name}.ipynb"


def cells(name, stage="source"):
    found = json.loads(path_of(name, stage).read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in found]


def kind(cell):
    """What nbgrader does with a cell: "function", "test", "manual", or None."""
    flags = cell["metadata"].get("nbgrader", {})
    kinds = {(True, False): "function", (False, True): "test", (True, True): "manual"}
    return kinds.get((flags.get("solution"), flags.get("grade")))


def points(name, wanted):
    """The points of each cell of one kind, by its id."""
    flags = [cell["metadata"]["nbgrader"] for cell in cells(name) if kind(cell) == wanted]
    return {flag["grade_id"]: flag["points"] for flag in flags}


def _questions():
    found = {}
    for name in ASSIGNMENTS:
        for cell in cells(name):
            if kind(cell) == "function":
                function, tests = cell["id"].replace("-", "_"), {}
                found[function] = name, cell["source"], tests
            elif kind(cell) == "test":
                tests[cell["id"]] = cell["source"]
    return found


# For each function that a student writes: its assignment, the model answer and its test cells.
QUESTIONS = _questions()


def model(function, *edits):
    """The model answer, after any replacements (old, new, old, new, ...)."""
    code = QUESTIONS[function][1]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in code, f"{function} does not contain {old}"
        code = code.replace(old, new)
    return code


def run(source, variables):
    """Run a cell as Jupyter does, which keeps its text for tracebacks."""
    name = f"<cell {hash(source)}>"
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    exec(compile(source, name, "exec"), variables)


def solved(name, student="ada"):
    """The variables of an assignment once a student's numbers and the model answers have run."""
    variables = {"__name__": "__main__", "np": np, "fd": fd, "student_id": student}
    for cell in cells(name):
        if cell["id"] == "my-numbers" or kind(cell) == "function":
            run(cell["source"], variables)
    return variables


def failed_among(tests, variables):
    """The message of each of these test cells that fails."""
    failed = {}
    for test, source in tests.items():
        try:
            run(source, variables)
        except FailedTest as failure:
            failed[test] = str(failure)
    return failed


def failures(function, code):
    """The message of each test of a function that fails, once `code` has redefined it."""
    name, _, tests = QUESTIONS[function]
    variables = solved(name)
    run(code, variables)
    return failed_among(tests, variables)
