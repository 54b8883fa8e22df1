"""The kernel's memory over a long lecture: many moves of a slider, many re-runs of its cell."""

import tempfile
from pathlib import Path

from tests.benchmarks.latency import lap
from tests.benchmarks.table import header, row
from tests.benchmarks.window import cell, unwatched
from tests.fdcourse.jupyter.driver import jupyterlab

EXPLORER = "from fdcourse import explore\nexplore.diffusion(nu=0.05)"
MEMORY = "import psutil\nprint(psutil.Process().memory_info().rss)"


def main():
    header("after", "kernel memory")
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder)) as lab,
        unwatched(lab, EXPLORER, MEMORY) as window,
    ):

        def report(when):
            window.run(1)
            rss = window.evaluate(f"{cell(1)}.model.toJSON().outputs[0].text")
            row(when, f"{int(''.join(rss)) / 1e6:.0f} MB")

        report("the first picture")
        for batch in range(1, 5):
            window.show(0)
            for move in range(500):
                lap(window, 0, "ArrowLeft" if move // 25 % 2 else "ArrowRight")
            report(f"{500 * batch:,} moves")
        for rerun in range(1, 51):
            window.run(0)
            if rerun in (10, 30, 50):
                report(f"those and {rerun} re-runs")
