"""The kernel's memory over a long lecture: many moves of a slider, many re-runs of its cell."""

import tempfile
from pathlib import Path

from tests.benchmarks.latency import STOPWATCH
from tests.benchmarks.table import header, row
from tests.browser.driver import jupyterlab

EXPLORER = "from fdlib import explore\nexplore.diffusion(nu=0.05)"
MEMORY = "import psutil\nprint(psutil.Process().memory_info().rss)"


def main():
    header("after", "kernel memory")
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder)) as lab,
        lab.scratch(EXPLORER, MEMORY) as notebook,
    ):

        def report(when):
            notebook.run(1)
            rss = notebook.as_saved()["cells"][1]["outputs"][0]["text"]
            row(when, f"{int(''.join(rss)) / 1e6:.0f} MB")

        notebook.run(0)
        report("the first picture")
        for batch in range(1, 5):
            rod = notebook.explorer(0)
            rod.handle(0).focus()
            for move in range(500):
                rod.cell.evaluate(STOPWATCH)
                notebook.page.keyboard.press("ArrowLeft" if move // 25 % 2 else "ArrowRight")
                notebook.page.evaluate("lap")
            report(f"{500 * batch:,} moves")
        for rerun in range(1, 51):
            notebook.run(0)
            if rerun in (10, 30, 50):
                report(f"those and {rerun} re-runs")
