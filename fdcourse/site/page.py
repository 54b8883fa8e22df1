"""What makes the book's pages live: the data about each cell, and the scripts in sphinx/page."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fdcourse.safe_files import digest

from .notebooks import is_exercise, shows

_SCRIPTS = Path(__file__).with_name("sphinx") / "page"


def cells_of(notebook: Any, explorers: Mapping[str, Any]) -> list[dict[str, Any]]:
    """What the scripts know about each code cell. Call it before the outputs are replaced."""
    return [
        {"id": cell.id, "source": cell.source, "shows": shows(cell), "exercise": is_exercise(cell)}
        | explorers.get(str(i), {})
        for i, cell in enumerate(notebook.cells)
        if cell.cell_type == "code"
    ]


def write_scripts(
    static: Path, lessons: Mapping[str, Any], files: Iterable[Path], pyodide: str
) -> str:
    """Write the scripts to Sphinx's static folder, and return the path of the main one.

    Their folder is named by their content, so that no browser mixes old scripts with new.
    """
    course = {
        "pyodide": pyodide,
        "files": [f.as_posix() for f in files if f.suffix != ".ipynb" and f.parts[0] != "homework"],
        "exercises": {
            place: [cell["id"] for cell in cells if cell["exercise"]]
            for place, cells in lessons.items()
        },
    }
    scripts = {path.name: path.read_bytes() for path in sorted(_SCRIPTS.glob("*.js"))}
    scripts["course.js"] = f"export default {json.dumps(course)};\n".encode()
    folder = static / f"page-{digest(b''.join(scripts.values()))}"
    folder.mkdir()
    for name, content in scripts.items():
        (folder / name).write_bytes(content)
    return f"{folder.name}/main.js"
