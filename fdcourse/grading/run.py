"""Execute a student's notebook so that one bad cell does not stop the other cells."""

import ast
import contextlib
import logging
import os
import re
import subprocess
import sys
import threading
import time
import zlib
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade, is_locked, is_solution
from traitlets.config import Config

from fdcourse.grading.notebook import statements
from fdcourse.grading.rebuild import grade_id
from fdcourse.homework import FOR_TEACHER

_GRACE = 10  # seconds for a cell to obey an interrupt
_MEMORY = 4 * 2**30  # bytes for a kernel, on Linux
_TEXT, _PICTURES, _OUTPUTS = 200_000, 10_000_000, 500  # characters and outputs kept for a cell
_DEFINITIONS = ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom
_SLOW, _FATAL, _CUT = "ran out of time", "stopped the kernel", "printed too much"
_SKIPPED = "a command to install packages was not run"
_MISSING = r"(?:NameError|ImportError|ModuleNotFoundError)\b.*|`\w+` is not defined"


class CannotRun(Exception):
    """The notebook could not be run, for a reason that is not the student's fault."""


def run(notebook: NotebookNode, folder: Path, config: Config, stop: threading.Event) -> list[str]:
    """Fill in the notebook's outputs, and return what the teacher should know.

    If a cell kills the kernel, only its definitions and imports are kept, and the run restarts.
    """
    cells = notebook.cells
    faults: dict[str, set[int]] = {kind: set() for kind in (_SLOW, _FATAL, _CUT, _SKIPPED)}
    code = {index: cell.source for index, cell in enumerate(cells) if cell.cell_type == "code"}
    while True:
        kernel = _Kernel(config, faults, stop)
        fatal = kernel.run(notebook, code, folder)
        if fatal is None:
            break
        parts = statements(code[fatal]) or {}
        kept = "\n".join(parts[each] for each in parts if isinstance(each, _DEFINITIONS))
        again = fatal in faults[_FATAL]
        faults[_FATAL].add(fatal)
        code[fatal] = "" if again or is_locked(cells[fatal]) else kept
        for index in [i for i in code if i < fatal and is_grade(cells[i]) and is_locked(cells[i])]:
            del code[index]  # these tests have their results
    for index in faults[_FATAL]:
        said = "This cell stopped the kernel, or would not stop when its time was up."
        error = v4.new_output("error", ename="KernelStopped", evalue=said, traceback=[said])
        cells[index].outputs.append(error)

    notes = [
        f"{fault}: " + ", ".join(dict.fromkeys(_label(cells[i]) for i in sorted(indices)))
        for fault, indices in faults.items()
        if indices
    ]
    if any(_missing(cell) for cell in cells if is_grade(cell)):  # the cause may be in any cell
        causes = dict.fromkeys(cause for cell in cells for cause in _missing(cell))
        notes.append(f"marks are lost to a missing name or module: {'; '.join(causes)}")
    for index, cell in enumerate(cells):
        for output in cell.get("outputs", []) if is_locked(cell) else []:
            lines = output.get("text", "").splitlines()
            notes += [line[len(FOR_TEACHER) :] for line in lines if line.startswith(FOR_TEACHER)]
            if output.output_type == "error" and not is_grade(cell):
                fault = f"your cell {_label(cell)} fails: {output.ename}: {output.evalue}"
                if not any(map(is_solution, cells[:index])):  # so no answer can be the cause
                    raise CannotRun(fault)
                notes.append(fault)
    return list(dict.fromkeys(note.rstrip(".")[:300] for note in notes))


def _missing(cell: NotebookNode) -> list[str]:
    errors = [f"{o.ename}: {o.evalue}" for o in cell.get("outputs", []) if "ename" in o]
    return re.findall(_MISSING, "\n".join(errors))


def _label(cell: NotebookNode) -> str:
    return grade_id(cell) or "a cell of their own"


class _Kernel(Execute):
    """nbgrader's executor, with limits on output and memory, and a way to end any cell."""

    def __init__(self, config: Config, faults: dict[str, set[int]], stop: threading.Event) -> None:
        super().__init__(config=config, log=logging.Logger("kernel", logging.CRITICAL + 1))
        self.faults, self.stop = faults, stop
        self.shutdown_kernel, self.iopub_timeout, self.record_timing = "immediate", _GRACE, False
        self.deadline = float("inf")

    def run(self, notebook: NotebookNode, code: dict[int, str], folder: Path) -> int | None:
        """Run this code in place of these cells. Return the cell that ended the kernel, if any."""
        self.nb, self.resources = notebook, {"metadata": {"path": str(folder)}}
        self.reset_execution_trackers()
        python = notebook.metadata.get("kernelspec", {}).get("language", "python") == "python"
        if python:  # the notebook may name a kernel of another machine
            self.kernel_name = self.config.Execute.get("kernel_name") or "python3"
        self.km = self.create_kernel_manager()
        if self.km.kernel_name in ("", "python3"):  # this Python, whatever else has that name
            self.km.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        env = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "NBGRADER_EXECUTION": "autograde"}
        env.pop("MPLBACKEND", None)  # it would keep the plots out of the notebook
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with self.setup_kernel(env=env, **silent), self._watched(self.km.provisioner.process):
            if python:
                self._prepare([cell.source for cell in notebook.cells if is_locked(cell)])
            for index, source in code.items():
                cell = notebook.cells[index]
                whole, cell.source, cell.outputs = cell.source, source, []
                self.text = self.pictures = 0
                self.exited = False
                self.deadline = time.monotonic() + (self.timeout or float("inf")) + 2 * _GRACE
                try:
                    self.execute_cell(cell, index, execution_count=self.code_cells_executed + 1)
                except (DeadKernelError, CellTimeoutError):
                    self.exited = True
                finally:
                    cell.source = whole
                if self.stop.is_set():
                    raise CannotRun("grading was stopped")
                if self.exited:
                    return index
        return None

    def _prepare(self, teachers: list[str]) -> None:
        sums = [zlib.crc32(source.encode()) for source in teachers]
        script = Path(__file__).with_name("kernel.py").read_text(encoding="utf-8")
        script += f"\nimport IPython\nprepare(IPython.get_ipython(), {sums})"
        reply = self.wait_for_reply(self.kc.execute(f"exec({script!r}, {{}})", silent=True))
        if not reply or reply["content"]["status"] != "ok":
            raise CannotRun(f"the kernel {self.kernel_name} could not be prepared for grading")

    @contextlib.contextmanager
    def _watched(self, process: subprocess.Popen) -> Any:
        """Kill the kernel at the deadline. Heavy output can stop nbclient's own timeout."""
        if sys.platform == "linux":
            import resource

            with contextlib.suppress(OSError, ValueError):
                resource.prlimit(process.pid, resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.25):
                if self.stop.is_set() or time.monotonic() > self.deadline:
                    process.kill()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def on_cell_executed(self, **kwargs: Any) -> None:
        super().on_cell_executed(**kwargs)
        reply = kwargs["execute_reply"]["content"]
        if reply.get("ename") == "CellTimeoutError":
            self.faults[_SLOW].add(kwargs["cell_index"])
            kwargs["cell"].outputs[-1].evalue = f"Stopped after {self.timeout} s."
        events = {each.get("source") for each in reply.get("payload", [])}
        self.exited = "ask_exit" in events
        if "skipped" in events:
            self.faults[_SKIPPED].add(kwargs["cell_index"])

    def output(self, outs: list[Any], msg: dict[str, Any], display_id: Any, cell_index: int) -> Any:
        """Drop output beyond the limits, except output that affects a mark."""
        content, kind = msg["content"], msg["msg_type"]
        if kind == "stream":
            room = max(_TEXT - self.text, 0)
            self.text += len(content["text"])
            full = self.text > _TEXT or len(outs) > _OUTPUTS
            if full:
                needed = content["name"] == "stderr" and all(
                    o.get("name") != "stderr" for o in outs
                )
                if needed:  # nbgrader gives 0 to a test that writes to stderr
                    room = 1000
                elif len(outs) > _OUTPUTS:
                    room = 0
                content["text"] = content["text"][:room]
        elif kind == "error":
            content["evalue"] = content["evalue"][:_TEXT]
            content["traceback"] = [line[:_TEXT] for line in content["traceback"]]
            full = False
        else:
            size = sum(len(str(data)) for data in content.get("data", {}).values())
            self.pictures += size
            full = self.pictures > _PICTURES or len(outs) > _OUTPUTS
            room = kind == "execute_result" and size < 1000  # a test's partial credit
        if full:
            self.faults[_CUT].add(cell_index)
            if not room:
                return None
        return super().output(outs, msg, display_id, cell_index)
