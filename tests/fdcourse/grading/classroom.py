"""A small nbgrader folder of a teacher's own, and ways to spoil what comes back."""

import contextlib
import csv
import io
import json

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fdcourse import cli

DOUBLE, SQUARE = "def double(x):\n    return 2 * x", "def square(x):\n    return x * x"
ANSWERS = {"double": DOUBLE, "square": SQUARE, "why": "Because it is linear."}
HIDDEN = "### BEGIN HIDDEN TESTS\n{}  # top secret\n### END HIDDEN TESTS"


def cell(name, source, solution=False, points=None, new=new_code_cell):
    flags = {"grade_id": name, "solution": solution, "locked": not solution, "task": False}
    flags |= {"schema_version": 3, "grade": points is not None}
    flags |= {"points": points} if points else {}
    return new(source, id=name, metadata={"nbgrader": flags})


def question(function, test, hidden, points):
    head, body = function.split("\n")
    name = head[4:-4]
    return [
        new_markdown_cell(f"Write the function {name}, which takes a number.", id=f"ask-{name}"),
        cell(name, f"{head}\n    ### BEGIN SOLUTION\n{body}\n    ### END SOLUTION", solution=True),
        cell(f"{name}-test", f"{test}\n{HIDDEN.format(hidden)}", points=points),
    ]


def make_course(folder):
    """In 1-sums the tests are worth 1 and 2 points, and the written answer 4."""
    sums = [
        cell("imports", "import os"),
        *question(DOUBLE, "assert double(1) == 2", "assert double(0) == 0", 1),
        *question(SQUARE, "assert square(2) == 4", "assert square(3) == 9", 2),
        new_markdown_cell("Why is twice a sum the sum of twice each?", id="ask-why"),
        cell("why", "The model answer", solution=True, points=4, new=new_markdown_cell),
    ]
    other = [
        new_markdown_cell("Another\nweek,\nanother\nsubject", id="title"),
        *question("def double(z):\n    return z + z", "assert double('a') == 'aa'", "pass", 5),
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    for name, cells in {"1-sums": sums, "2-words": other}.items():
        (folder / "source" / name).mkdir(parents=True)
        nbformat.write(
            new_notebook(cells=cells, metadata=kernel), folder / f"source/{name}/{name}.ipynb"
        )
    return folder


def fdlib(*words):
    with contextlib.redirect_stdout(io.StringIO()) as said:
        cli.main(list(map(str, words)))
    return said.getvalue()


class Paper:
    """A notebook in a student's hands."""

    def __init__(self, handout, **answers):
        self.notebook = json.loads(handout)
        self.cells = self.notebook["cells"]
        for name, source in answers.items():
            self[name]["source"] = source

    def __getitem__(self, name):
        return next(cell for cell in self.cells if cell.get("id") == name)

    def add(self, after, source=None, copy=None):
        """Add a code cell, or paste a copy of a cell as JupyterLab does."""
        new = json.loads(json.dumps(self[copy] if copy else new_code_cell()))
        new |= {"id": f"new-{len(self.cells)}"} | ({} if source is None else {"source": source})
        self.cells.insert(self.cells.index(self[after]) + 1, new)
        return self

    def delete(self, *names):
        for name in names:
            self.cells.remove(self[name])
        return self

    def change(self, names, **parts):
        for each in [self[name] for name in names] if names else self.cells:
            each |= parts
        return self

    def bytes(self, encoding="utf-8"):
        return json.dumps(self.notebook, ensure_ascii=False).encode(encoding)


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.bytes() if isinstance(content, Paper) else content)
    return folder


def table(course, assignment="1-sums"):
    with (course / "marks" / f"{assignment}.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}
