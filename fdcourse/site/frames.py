"""Run lessons up to their last explorer, and draw each position of every main slider.

    python -m fdcourse.site.frames FOLDER LESSON...

FOLDER gets the pictures, and for each lesson a JSON file that lists the explorers of each cell.
"""

import json
import sys
from pathlib import Path
from typing import Any
from unittest.mock import patch

import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from fdcourse.explore import Explorer
from fdcourse.explore.controls import Slider
from fdcourse.safe_files import digest

from .notebooks import is_controls, read


def draw(explorer: Explorer, folder: Path) -> dict[str, Any]:
    """Draw a frame for each position of the first slider, or else of the first menu."""
    controls = explorer.controls
    name = min(controls, key=lambda name: not isinstance(controls[name], Slider), default=None)
    main = controls[name] if name else None
    about = {"label": main.description if main else "", "start": main.index if main else 0}
    frames = []
    for stop, value in main.options if main else [("", None)]:
        explorer.set(**({name: value} if name else {}))
        frame, picture = explorer._frame, explorer._picture
        content = frame.panels.encode(errors="replace")
        file = f"{digest(content)}.svg"
        (folder / file).write_bytes(content)
        words = {"title": frame.title, "verdict": frame.verdict, "tone": frame.tone}
        panes = [[round(x, 4) for x in pane] for pane in picture._columns] if picture else []
        frames.append({"stop": stop, "file": file, "alt": frame.text, "panes": panes} | words)
    if name:
        explorer.set(**{name: controls[name].options[about["start"]][1]})
    return about | {"frames": frames, "more": len(controls) > 1}


def explorers_of(lesson: Path, shell: InteractiveShell, folder: Path) -> dict[int, list[Any]]:
    cells = read(lesson).cells
    wanted = [i for i, cell in enumerate(cells) if any(map(is_controls, cell.get("outputs", [])))]
    found = {}
    shell.reset()
    with patch.object(Explorer, "__init__", autospec=True, side_effect=Explorer.__init__) as made:
        for i, cell in enumerate(cells[: max(wanted, default=-1) + 1]):
            if cell.cell_type != "code":
                continue
            made.reset_mock()
            with capture_output():
                result = shell.run_cell(cell.source)
            plt.close("all")
            error = result.error_before_exec or result.error_in_exec
            # A lesson may show an error on purpose, and then it is stored with one.
            if error and all(output.output_type != "error" for output in cell.outputs):
                sys.exit(f"{lesson}, cell {i + 1}: {type(error).__name__}: {error}")
            if i in wanted:
                explorers = [call.args[0] for call in made.call_args_list]
                found[i] = [draw(each, folder) for each in explorers if getattr(each, "svg", "")]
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
