"""A teacher's nbgrader folder, and nbgrader's own steps run on it."""

import contextlib
import logging
import os
import re
import shutil
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.paths import jupyter_config_path
from nbformat import NotebookNode
from nbgrader import converters, preprocessors
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import is_grade, is_locked, is_solution, rmtree
from traitlets.config import Config
from traitlets.config.loader import PyFileConfigLoader
from traitlets.utils.importstring import import_item

from fdcourse import materials
from fdcourse.materials import CourseError
from fdcourse.safe_files import replace_file

_SETTINGS = "nbgrader_config.py"
_GUIDE = "Your own version. The student does not see it."


class Refused(CourseError):
    """One of nbgrader's steps failed."""


@dataclass(frozen=True)
class Master:
    """One notebook of an assignment: as students get it, and as it is graded."""

    handed_out: NotebookNode
    graded: NotebookNode


def find_course(named: Path | None) -> Path:
    """The folder that is named, or else the one that we are in, or else the clone's."""
    starts = [named] if named else [Path.cwd(), materials.NOTEBOOKS]
    for start in starts:
        for folder in start, start / "homework", start / "notebooks" / "homework":
            if (folder / _SETTINGS).is_file() or materials.assignments(folder / "source"):
                return folder
    raise CourseError(
        f"there is no source/ folder of assignments in {starts[0]}. Grading needs the teacher's "
        "notebooks: run this in a clone or in your nbgrader folder, or name one with --course."
    )


class Course:
    def __init__(self, folder: Path) -> None:
        self.config = Config()
        with contextlib.chdir(folder):
            for place in [*reversed(jupyter_config_path()), str(folder)]:
                if Path(place, _SETTINGS).is_file():
                    try:
                        self.config.merge(PyFileConfigLoader(_SETTINGS, path=place).load_config())
                    except Exception as error:
                        raise CourseError(f"{Path(place, _SETTINGS)} fails: {error}") from error
            self.root = Path(self.config.CourseDirectory.get("root", ".")).absolute()
        self.config.CourseDirectory.root = str(self.root)
        self.layout = CourseDirectory(config=self.config)
        self.source = self.path("source")
        scripts = sysconfig.get_path("scripts")  # nbgrader runs alembic to start a gradebook
        if scripts not in os.environ.get("PATH", "").split(os.pathsep):
            os.environ["PATH"] = os.pathsep.join([scripts, os.environ.get("PATH", "")])

    def path(self, stage: str, student: str = ".", assignment: str = ".") -> Path:
        """A folder such as path("submitted", "ada", "1-ivp-and-bvp")."""
        step = getattr(self.layout, f"{stage}_directory")
        return Path(self.layout.format_path(step, student, assignment))

    def gradebook(self) -> Gradebook:
        return Gradebook(self.layout.db_url, self.layout.course_id)

    def students_version(self, assignment: str, scratch: Path, enter: bool = False) -> Path:
        """Make the students' version in a scratch folder. `enter` puts it in the gradebook."""
        config = Config()
        config.CourseDirectory.release_directory = str(scratch)
        config.GenerateAssignment.no_database = not enter
        config.SaveCells.enabled = enter
        try:
            self._convert(converters.GenerateAssignment, "source", ".", assignment, config)
        except Refused as error:
            source = self.path("source", ".", assignment)
            raise CourseError(f"nbgrader cannot use {source}: {error}") from error
        return scratch / assignment

    def enter(self, assignment: str) -> dict[str, Master]:
        """Bring the gradebook's tests up to date with source/, and return each notebook."""
        with tempfile.TemporaryDirectory() as scratch:
            made = self.students_version(assignment, Path(scratch), enter=True)
            notebooks = {p.stem: nbformat.read(p, 4) for p in sorted(made.glob("*.ipynb"))}
        masters = {}
        with self.gradebook() as book:
            for name, handed_out in notebooks.items():
                graded = nbformat.from_dict(handed_out)
                for cell in filter(is_locked, graded.cells):
                    whole = book.find_source_cell(cell.metadata.nbgrader.grade_id, name, assignment)
                    cell.source, cell.metadata.nbgrader.checksum = whole.source, whole.checksum
                masters[name] = Master(handed_out, graded)
        return masters

    def score(self, assignment: str, student: str, executed: Path) -> None:
        """Have nbgrader score notebooks that have been run. Marks given by hand are kept."""
        steps = _classes(converters.Autograde(config=self.config).autograde_preprocessors)
        stage = Path(tempfile.mkdtemp(prefix=".fdlib-", dir=self.root))
        config = Config()
        config.CourseDirectory.submitted_directory = stage.name
        config.Autograde.sanitize_preprocessors = []
        config.Autograde.autograde_preprocessors = [
            step for step in steps if not issubclass(step, preprocessors.Execute)
        ]
        try:
            shutil.copytree(executed, self.layout.format_path(stage.name, student, assignment))
            self._convert(converters.Autograde, "submitted", student, assignment, config)
        finally:
            rmtree(str(stage))
        self._add_guides(assignment, student)

    def _add_guides(self, assignment: str, student: str) -> None:
        """Put the teacher's version under each answer that is marked by hand, for Formgrader.

        It is written as a hidden test, which nbgrader's own feedback command can also remove.
        """
        hide = preprocessors.ClearHiddenTests(config=self.config)
        begin, end = hide.begin_test_delimeter, hide.end_test_delimeter
        for path in self.path("source", ".", assignment).iterdir():
            copy = self.path("autograded", student, assignment) / path.name
            if path.suffix != ".ipynb" or not copy.is_file():
                continue
            guides, notebook = _marked_by_hand(nbformat.read(path, 4)), nbformat.read(copy, 4)
            for name, cell in _marked_by_hand(notebook).items():
                guide = re.sub(
                    r"(?m)^.*(BEGIN|END) (SOLUTION|MARK SCHEME).*\n?", "", guides[name].source
                )
                if cell.cell_type == "code":
                    lines = [f"# | {line}" for line in (_GUIDE, *guide.splitlines())]
                    lines = [f"### {begin}", *lines, f"### {end}"]
                else:
                    lines = [f"> {line}" for line in (f"**{_GUIDE}**", "", *guide.splitlines())]
                    lines = [f"<!-- {begin} -->", "", *lines, "", f"<!-- {end} -->"]
                cell.source = "\n".join([cell.source, "", *lines])
            replace_file(copy, nbformat.writes(notebook).encode())

    def write_feedback(self, assignment: str, student: str) -> None:
        steps = _classes(converters.GenerateFeedback(config=self.config).preprocessors)
        hiding = [_HideTracebacks, preprocessors.ClearHiddenTests, preprocessors.ClearMarkScheme]
        config = Config()
        config.GenerateFeedback.preprocessors = hiding + [s for s in steps if s not in hiding]
        config.ClearHiddenTests.enforce_metadata = config.ClearMarkScheme.enforce_metadata = False
        self._convert(converters.GenerateFeedback, "autograded", student, assignment, config)

    def _convert(self, step: Any, stage: str, student: str, assignment: str, extra: Config) -> None:
        """Run a step on one folder. We list its notebooks, as nbgrader reads names as globs."""
        config = Config()
        for each in self.config, extra:
            for section, settings in each.items():
                config[section].update(settings)
        layout = CourseDirectory(config=config)
        layout.assignment_id, layout.student_id = assignment, student
        folder = layout.format_path(getattr(layout, f"{stage}_directory"), student, assignment)
        found = [
            path for path in materials.files_under(Path(folder)) if path.parent == Path(folder)
        ]
        errors = _Errors()
        log = logging.Logger("nbgrader", logging.ERROR)
        log.addHandler(errors)
        converter = step(coursedir=layout, config=config, log=log, force=True)
        converter.assignments = {
            folder: [os.path.join(folder, path.name) for path in found if path.suffix == ".ipynb"]
        }
        converter.init_notebooks = lambda: None
        try:
            converter.start()
        except converters.NbGraderException as error:
            raise Refused(errors.cause or " ".join(str(error).split())) from error


class _Errors(logging.Handler):
    """Keeps the cause of a failure, which nbgrader logs but leaves out of its exception."""

    cause = ""

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if text.startswith("Traceback") and not self.cause:
            lines = text.rpartition('\n  File "')[2].splitlines()[1:]
            self.cause = next((line for line in lines if not line.startswith(" ")), "")


class _HideTracebacks(preprocessors.NbGraderPreprocessor):
    """Removes tracebacks from test cells, because they can quote hidden tests."""

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> tuple[Any, Any]:
        if is_grade(cell) and is_locked(cell):
            for output in cell.get("outputs", []):
                if output.output_type == "error" and output.ename != "FailedTest":
                    output.traceback = [f"{output.ename}: {output.evalue}"]
        return cell, resources


def _marked_by_hand(notebook: NotebookNode) -> dict[str, NotebookNode]:
    cells = (cell for cell in notebook.cells if is_grade(cell) and is_solution(cell))
    return {cell.metadata.nbgrader.grade_id: cell for cell in cells}


def _classes(steps: list[Any]) -> list[type]:
    return [import_item(step) if isinstance(step, str) else step for step in steps]
