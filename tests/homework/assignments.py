"""Read the homework, and mark answers in this process, which is far quicker than nbgrader."""

import json
from pathlib import Path

import numpy as np

import fdlib as fd

ROOT = Path(__file__).parents[2]
HOMEWORK = ROOT / "notebooks" / "homework"
RELEASED = ["1-ivp-and-bvp", "2-matrices-and-stencils", "3-three-schemes", "4-project-egg"]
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


def solved(name):
    """The variables of an assignment once the tools and the model answers have run."""
    variables = {"__name__": "__main__", "np": np, "fd": fd}
    for cell in cells(name):
        if cell["id"] == "test-tools" or kind(cell) == "function":
            exec(cell["source"], variables)
    return variables


def failures(function, code):
    """The message of each test of a function that fails, once `code` has redefined it."""
    name, _, tests = QUESTIONS[function]
    variables, failed = solved(name), {}
    exec(code, variables)
    for test, source in tests.items():
        try:
            exec(source, variables)
        except variables["FailedTest"] as failure:
            failed[test] = str(failure)
    return failed
