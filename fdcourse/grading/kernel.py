"""Runs inside the kernel before a notebook does, so that set-up lines for elsewhere do no harm.

This prevents accidents. It is not a sandbox. It must import nothing from fdcourse, because the
teacher may have chosen a kernel of their own.
"""

import ast
import os
import re
import subprocess
import sys
import zlib
from typing import Any

_INSTALLER = re.compile(
    r"(?i)(?:\b|-m)(pip[\dx.]*|pipenv|ensurepip|easy_install|setup\.py|conda|(micro)?mamba|uv"
    r"|poetry|pdm|pixi|apt|apt-get|dnf|yum|brew|npm)(\.exe)?(?![\w/\\.-])"
)
_TRY = """
try: pass
except (ImportError, NameError, OSError, __import__("IPython").core.error.UsageError):
    get_ipython().showtraceback()
"""


def prepare(shell: Any, teachers: list[int]) -> None:
    """`teachers` has the checksums of the cells that must stop at their first error."""

    def installs(command: object) -> bool:
        text = " ".join(map(str, command)) if isinstance(command, list | tuple) else str(command)
        if found := bool(_INSTALLER.search(text)):
            shell.payload_manager.write_payload({"source": "skipped"})
        return found

    def guard(run: Any, nothing: object) -> Any:
        return lambda *a, **k: nothing if installs(shell.var_expand(" ".join(a))) else run(*a, **k)

    class Popen(subprocess.Popen):
        def __init__(self, args: Any, *rest: Any, **options: Any) -> None:
            if installs(args):
                args, options["shell"] = [sys.executable, "-c", ""], False
            super().__init__(args, *rest, **options)

    subprocess.Popen, os.system = Popen, guard(os.system, 0)  # type: ignore[misc]
    shell.system, shell.getoutput = guard(shell.system, None), guard(shell.getoutput, [])
    magics = shell.magics_manager.magics
    for name in "pip", "conda", "mamba", "micromamba", "uv":
        magics["line"][name] = lambda line, name=name: installs([name, line]) and None
    for name in "bash", "sh", "script", "cmd":
        if script := shell.find_cell_magic(name):
            magics["cell"][name] = guard(script, None)
    os.environ |= {"PIP_DRY_RUN": "1", "PIP_NO_INDEX": "1"}  # for pip started in any other way

    enable = shell.enable_matplotlib  # no other backend leaves its plots in the notebook
    shell.enable_matplotlib = lambda gui=None: enable("inline")

    def before_cell(info: Any) -> None:
        own = zlib.crc32(info.raw_cell.encode()) not in teachers
        shell.ast_transformers = [_CarryOn()] if own else []

    shell.events.register("pre_run_cell", before_cell)


class _CarryOn(ast.NodeTransformer):
    """Lets a cell go on after a statement that needs something from the student's own machine."""

    def visit_Module(self, cell: ast.Module) -> ast.Module:
        for index, statement in enumerate(cell.body[:-1]):  # IPython shows the value of the last
            if getattr(statement, "module", "") != "__future__":
                attempt: Any = ast.parse(_TRY).body[0]
                attempt.body, cell.body[index] = [statement], attempt
        return cell
