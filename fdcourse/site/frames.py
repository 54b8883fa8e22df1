"""Run lessons up to their last explorer, and draw each position of every main slider.

    python -m fdcourse.site.frames FOLDER LESSON...

FOLDER gets the pictures, and for each lesson a JSON file that describes the explorers of each cell.
"""

import json
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from fdcourse.explore import Explorer
from fdcourse.page import needs
from fdcourse.page.requests import controls_of, frame_of
from fdcourse.page.run import Shown, run
from fdcourse.safe_files import digest

from .notebooks import is_controls, read, shows


def draw(explorer: Explorer, folder: Path) -> dict[str, Any]:
    """Draw a frame for each position of the first slider, or else of the first menu."""
    controls, start = controls_of(explorer), explorer.settings
    main = min(controls, key=lambda control: not control["slider"], default={"name": None})
    name, frames = main["name"], []
    for _, value in explorer.controls[name].options if name else [("", None)]:
        explorer.set(**({name: value} if name else {}))
        frame = frame_of(explorer)
        content = frame.pop("svg").encode(errors="replace")
        file = f"{digest(content)}.svg"
        (folder / file).write_bytes(content)
        frames.append(frame | {"file": file})
    explorer.set(**start)
    return {"controls": controls, "main": name, "start": main.get("start", 0), "frames": frames}


def needs_of(cells: list[Any], explorers: list[Explorer]) -> dict[str, Any]:
    """The earlier cells that the last one needs: all, unless fewer give the same explorers."""
    code = [needs.Cell(cell.source, shows(cell)) for cell in cells if cell.cell_type == "code"]
    first = needs.needed(code)
    again = run(code, first).explorers
    if [(e.svg, controls_of(e)) for e in again] != [(e.svg, controls_of(e)) for e in explorers]:
        return {"needs": list(range(len(code) - 1)), "everything": True}
    return {"needs": sorted({each.cell for each in first}), "everything": False}


def explorers_of(lesson: Path, shell: InteractiveShell, folder: Path) -> dict[int, Any]:
    cells = read(lesson).cells
    wanted = [i for i, cell in enumerate(cells) if any(map(is_controls, cell.get("outputs", [])))]
    found = {}
    shell.reset()
    for i, cell in enumerate(cells[: max(wanted, default=-1) + 1]):
        if cell.cell_type != "code":
            continue
        with (shown := Shown()).collecting():
            result = shell.run_cell(cell.source)
        plt.close("all")
        error = result.error_before_exec or result.error_in_exec
        # A lesson may show an error on purpose, and then it is stored with one.
        if error and all(output.output_type != "error" for output in cell.outputs):
            sys.exit(f"{lesson}, cell {i + 1}: {type(error).__name__}: {error}")
        if i in wanted:
            found[i] = needs_of(cells[: i + 1], shown.explorers)
            found[i]["explorers"] = [draw(each, folder) for each in shown.explorers]
    return found


def main(folder: Path, *lessons: Path) -> None:
    plt.switch_backend("Agg")
    sys.path.insert(0, "")  # as in a kernel, for a module that lies beside the lessons
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    for lesson in lessons:
        found = explorers_of(lesson, shell, folder)
        (folder / f"{lesson.stem}.json").write_text(json.dumps(found), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
