"""nbgrader's own commands."""

import contextlib
import os
import sysconfig

import pytest
from jupyter_core.application import NoStart


def nbgrader(folder, *arguments):
    """Run a command in this process, which saves importing nbgrader every time."""
    from nbgrader.apps.nbgraderapp import NbGraderApp

    app = NbGraderApp.instance()
    try:
        with contextlib.chdir(folder), contextlib.suppress(NoStart):  # raised after a subcommand
            app.initialize([*arguments, "--log-level=ERROR"])
            app.start()
    finally:
        app.reset()


@contextlib.contextmanager
def teachers_machine(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_CONFIG_DIR", str(home))
        # nbgrader looks for the alembic command on PATH.
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        patch.delenv("MPLBACKEND", raising=False)
        yield
