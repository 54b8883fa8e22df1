"""Read and run the lessons inside the test process."""

import ast
import contextlib
import dis
import io
import linecache
import re
import warnings
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import nbformat

from fdcourse import exercises
from fdcourse.exercises import source

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
LESSONS = {path.name[:2]: path for path in sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb"))}
CHECK = re.compile(r'exercises\.check\(\s*"([\w-]+)"')


@cache
def cells(number):
    return nbformat.read(LESSONS[number], as_version=4).cells


def _file(code):
    """The name under which a cell's text is kept for tracebacks, as Jupyter keeps it."""
    file = f"<cell {hash(code):x}>"
    linecache.cache[file] = len(code), None, code.splitlines(keepends=True), file
    return file


def _compiled(code):
    return compile(code, _file(code), "exec")


def run_cell(code, namespace):
    exec(_compiled(code), namespace)


def _run(codes):
    """The namespace that some compiled code leaves, when it is run with nothing shown."""
    matplotlib.use("Agg")
    import matplotlib.pyplot as plt

    namespace = {"__name__": "__main__", "display": lambda *objects: None}
    with (
        contextlib.redirect_stdout(io.StringIO()),
        matplotlib.rc_context(),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        for code in codes:
            exec(code, namespace)
            plt.close("all")
    return namespace


def _sources(number):
    return [cell.source for cell in cells(number) if cell.cell_type == "code"]


@cache
def _namespace(number):
    return _run(map(_compiled, _sources(number)))


def lesson(number):
    """The variables and functions that lesson "06", say, has defined when it has run."""
    return SimpleNamespace(**_namespace(number))


def _reads(code):
    return {i.argval for i in source.instructions(code) if i.opname in ("LOAD_NAME", "LOAD_GLOBAL")}


def _sets(code):
    return {i.argval for i in dis.get_instructions(code) if i.opname == "STORE_NAME"}


@cache
def _statements(number):
    """Each statement of a lesson, with the names that it reads and those that it sets."""
    codes = [
        compile(ast.Module([node], []), _file(text), "exec")
        for text in _sources(number)
        for node in ast.parse(text).body
    ]
    return [(code, _reads(code), _sets(code)) for code in codes]


@cache
def _defining(number, names):
    """Some names as a lesson leaves them, from only the statements that they depend on.

    An answer needs a few imports and functions, and a whole lesson takes a second or more.
    """
    needed = [(code, reads) for code, reads, sets in _statements(number) if sets & names]
    more = names.union(*(reads for _, reads in needed))
    return _run(code for code, _ in needed) if more == names else _defining(number, more)


@cache
def exercise_cells(number):
    """Each checked exercise of a lesson: its name, and the index of the cell with its stub."""
    code = [(i, cell) for i, cell in enumerate(cells(number)) if cell.cell_type == "code"]
    return {name: i for i, cell in code for name in CHECK.findall(cell.source)}


def _locate(name):
    return next((n, exercise_cells(n)[name]) for n in LESSONS if name in exercise_cells(n))


def stub(name):
    """The code cell that a student is given."""
    number, index = _locate(name)
    return cells(number)[index].source


def solution(name):
    """The code folded under "Worked solution", in the cell after the stub."""
    number, index = _locate(name)
    folded = cells(number)[index + 1].source.partition("Worked solution</summary>")[2]
    blocks = re.findall(r"```python\n(.*?)```", folded, re.DOTALL)
    assert blocks, f"no worked solution follows the stub of {name}"
    return "\n".join(blocks)


def answer(name, code):
    """What the stub's check is handed when `code` has been run below the stub."""
    given, written = _compiled(stub(name)), _compiled(code)
    names = (_reads(given) | (_reads(written) - _sets(written))) - _sets(given)
    namespace = dict(_defining(_locate(name)[0], frozenset(names)))
    call = next(
        node
        for node in ast.walk(ast.parse(stub(name)))
        if isinstance(node, ast.Call)
        and CHECK.findall(ast.unparse(node).replace("'", '"')) == [name]
    )
    with contextlib.redirect_stdout(io.StringIO()):
        exec(given, namespace)
    exec(written, namespace)
    return eval(ast.unparse(call.args[1]), namespace)


def attempt(name, code):
    """The checker's result for that answer."""
    return exercises.check(name, answer(name, code))


def slip(name, right, wrong):
    """The checker's result for the worked solution with the text `right` replaced by `wrong`."""
    assert right in solution(name), f"{right!r} is not in the solution of {name}"
    return attempt(name, solution(name).replace(right, wrong))
