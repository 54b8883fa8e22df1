"""Re-execute lessons and store them in the form that is committed.

    python -m fdcourse.authoring.execute notebooks/06-explicit-euler.ipynb [more lessons]

Outputs are kept, so that a lesson reads well before any kernel starts and nbval has something to
compare. Widget views, widget state and timing metadata are dropped. A lesson in which a cell
fails is left as it was.
"""

import argparse
import base64
import html
import io
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from PIL import Image

from fdcourse.authoring import stubs
from fdcourse.materials import NOTEBOOKS

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
WIDGET = "application/vnd.jupyter.widget-view+json"


def with_palette(png: str) -> str:
    """Reduce a base64 PNG to 256 colours, which halves its size. Only non-HTML viewers use it."""
    out = io.BytesIO()
    image = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(out, "png", optimize=True)
    return base64.b64encode(out.getvalue()).decode("ascii")


def tidy(notebook: Any) -> None:
    """Drop what belongs to one run on one machine, and give each figure its cell's alt text."""
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        for key in ("execution", "collapsed", "scrolled", "trusted", "editable"):
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET, None)
            if "image/png" in data:
                data["image/png"] = with_palette(data["image/png"])
            if 'class="fdlib-figure"' in data.get("text/html", "") and "alt" in cell.metadata:
                after = data["text/html"].split('"', 2)[2]  # alt is the first attribute
                data["text/html"] = f'<img alt="{html.escape(cell.metadata.alt)}"{after}'


def execute(path: Path) -> None:
    """Run a lesson from top to bottom, and replace the file if every cell succeeds."""
    if path.resolve().parent == NOTEBOOKS:
        stubs.record(path)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=120,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    tidy(notebook)
    nbformat.validate(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description="Re-execute lessons in place.")
    parser.add_argument("lessons", nargs="+", type=Path)
    for path in parser.parse_args().lessons:
        start = time.perf_counter()
        try:
            execute(path)
        except (CellExecutionError, OSError) as error:
            sys.exit(f"{path} was left as it was.\n{error}")
        seconds = time.perf_counter() - start
        print(f"{path}: {seconds:.1f} s, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
