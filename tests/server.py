"""Stopping a JupyterLab that a test started."""

import subprocess
from contextlib import suppress


def stop(server):
    """Ask until it ends: Jupyter loses a signal that comes while it is writing to its log."""
    for _ in range(6):
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(15)
            return
    server.kill()
    raise RuntimeError("JupyterLab would not stop, and was killed.")
