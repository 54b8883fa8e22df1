"""What one student costs a shared machine: a server, and a kernel for each open lesson."""

import tempfile
from pathlib import Path

import psutil

from tests.benchmarks.table import header, row
from tests.fdcourse.jupyter.driver import LESSONS, jupyterlab

SAMPLE = ("00", "01", "06", "16")  # the shortest, one with Numba, a usual one, the largest grids


def megabytes(module):
    """The resident memory of the newest process under this one that runs a module."""
    family = psutil.Process().children(recursive=True)
    running = [p for p in family if p.status() != psutil.STATUS_ZOMBIE and module in p.cmdline()]
    return max(running, key=psutil.Process.create_time).memory_info().rss / 1e6


def main():
    kernels = {}
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        for path in (path for path in LESSONS if path.name[:2] in SAMPLE):
            with lab.lesson(path) as notebook:
                notebook.run_all()
                kernels[path.name[:2]] = megabytes("ipykernel_launcher")
        server = megabytes("fdlib")
    header("process", "resident memory")
    row("JupyterLab server", f"{server:.0f} MB")
    for number, size in kernels.items():
        row(f"kernel, lesson {number}", f"{size:.0f} MB")
