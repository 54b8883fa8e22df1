"""Record the lessons' stubs, so that the checker can tell when one has been edited.

`python -m fdcourse.authoring.execute` does this for each lesson that it runs. A stub that is a
single `raise` needs no record. Stubs are only ever added, because students' saved notebooks
contain the earlier ones.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat

from fdcourse.exercises import lessons, stubs
from fdcourse.exercises.exercise import Exercise
from fdcourse.materials import NOTEBOOKS

STUBS = Path(lessons.__file__).with_name("stubs")
CHECK = re.compile(r'exercises\.check\(\s*"([\w-]+)",\s*(\w+)')


def given(notebook: Path) -> Iterator[tuple[str, str]]:
    """The name of each exercise that hands out a function, and the text of that function."""
    for cell in nbformat.read(notebook, as_version=4).cells:
        for name, function in CHECK.findall(cell.source) if cell.cell_type == "code" else ():
            for node in ast.parse(cell.source).body:
                if isinstance(node, ast.FunctionDef) and node.name == function:
                    yield name, ast.unparse(node)


def record(notebook: Path) -> None:
    """Add each stub of this lesson that the checker does not know yet."""
    for name, text in given(notebook):
        if not stubs.is_known(Exercise(name, str), stubs.functions(text)[0]):
            with (STUBS / f"{name}.txt").open("a", encoding="utf-8") as file:
                file.write(text + "\n")
            print(f"Recorded {name}.")


def main() -> None:
    for notebook in sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb")):
        record(notebook)


if __name__ == "__main__":
    main()
