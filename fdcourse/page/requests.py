"""What a page asks of Python. The build stores the same descriptions of controls and frames."""

import ast
import json
from typing import Any

from fdcourse.explore import Explorer
from fdcourse.explore.controls import Slider
from fdcourse.page import needs, run

_explorers: dict[int, list[Explorer]] = {}  # those that each cell made when it last ran


def controls_of(explorer: Explorer) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "label": control.description,
            "slider": isinstance(control, Slider),
            "play": bool(control.parts),
            "stops": [label for label, _ in control.options],
            # What a link calls each stop. The value of a menu may be any object.
            "keys": [
                str(value) if isinstance(value, str | int | float) else label
                for label, value in control.options
            ],
            "start": control.index,
        }
        for name, control in explorer.controls.items()
    ]


def frame_of(explorer: Explorer) -> dict[str, Any]:
    frame, picture = explorer._frame, explorer._picture
    return {
        "svg": frame.panels,
        "alt": frame.text,
        "panes": [[round(x, 4) for x in pane] for pane in picture._columns] if picture else [],
        "title": frame.title,
        "verdict": frame.verdict,
        "tone": frame.tone,
        "code": explorer.code if explorer._code else None,
    }


def _code(cells: list[Any], everything: bool) -> str:
    """The code that `_run` would run, in which the worker looks for packages and files to fetch."""
    first = needs.needed([needs.Cell(*cell) for cell in cells], everything)
    return "\n".join([*(ast.unparse(each.node) for each in first if each.node), cells[-1][0]])


def _run(cells: list[Any], everything: bool) -> dict[str, Any]:
    cells = [needs.Cell(*cell) for cell in cells]
    for explorer in _explorers.pop(len(cells) - 1, []):
        explorer.close()
    first = needs.needed(cells, everything)
    shown = run.run(cells, first)
    _explorers[len(cells) - 1] = shown.explorers
    return {
        "outputs": shown.outputs,
        "explorers": [controls_of(explorer) for explorer in shown.explorers],
        "needs": sorted({each.cell for each in first}),
    }


def _draw(cell: int, number: int, stops: dict[str, int]) -> dict[str, Any]:
    explorer = _explorers[cell][number]
    explorer.set(**{name: explorer.controls[name].options[k][1] for name, k in stops.items()})
    return frame_of(explorer)


def answer(request: str, arguments: str) -> str:
    """Carry out a request. Its arguments and its result are JSON."""
    job: Any = {"code": _code, "run": _run, "draw": _draw}[request]
    return json.dumps(job(**json.loads(arguments)))
