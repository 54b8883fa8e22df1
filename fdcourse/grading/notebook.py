"""Read whatever a student handed in as a notebook, trusting nothing but its cells' text."""

import ast
import json
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import from_dict
from nbgrader.utils import compute_checksum

from fdcourse.grading.intake import encoding_of


class Unreadable(Exception):
    """The message completes a sentence that starts with the file's name."""


@dataclass(frozen=True, eq=False)
class Cell:
    kind: str
    source: str
    id: str = ""
    grade_id: str = ""
    edited: bool | None = None  # None if nbgrader's checksum is gone
    attachments: dict[str, Any] = field(default_factory=dict)


def read_cells(content: bytes | None) -> list[Cell]:
    if not content:
        raise Unreadable("is empty, cannot be opened or is over 100 MB")
    text = content.decode(encoding_of(content), "replace")
    try:
        return [_cell(cell) for cell in json.loads(text, strict=False)["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        damaged = text.lstrip().startswith("{") and '"cell_type"' in text
        raise Unreadable("is a damaged notebook" if damaged else "is not a notebook") from error


def _cell(raw: dict[str, Any]) -> Cell:
    source = re.sub("[\ud800-\udfff]", "?", "".join(raw.get("source") or "")).replace("\r\n", "\n")
    kind, metadata = str(raw.get("cell_type")), _mapping(raw.get("metadata"))
    flags = _mapping(metadata.get("nbgrader"))
    try:
        whole = from_dict({"source": source, "cell_type": kind, "metadata": {"nbgrader": flags}})
        edited = compute_checksum(whole) != flags["checksum"]
    except (KeyError, TypeError, ValueError, AttributeError):
        edited = None
    name = str(raw.get("id") or metadata.get("id") or "")  # Colab keeps the id in the metadata
    pictures = {
        name: {kind: "".join(data) for kind, data in _mapping(picture).items() if "image/" in kind}
        for name, picture in _mapping(raw.get("attachments")).items()
    }
    return Cell(kind, source, name, str(flags.get("grade_id") or ""), edited, pictures)


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def statements(source: str) -> dict[ast.stmt, str] | None:
    """A cell's top-level statements, with their text as plain Python. None if it is not Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(TransformerManager().transform_cell(source)).body
        return {statement: ast.unparse(statement) for statement in body}
    except (SyntaxError, ValueError, RuntimeError):
        return None


def typed_in(content: bytes | None) -> str | None:
    """The id that is typed in a file, or None if the file is not a notebook."""
    try:
        return typed_id(read_cells(content))
    except Unreadable:
        return None


def typed_id(cells: list[Cell]) -> str:
    """What the student has written in `student_id = "..."`."""
    code = "\n".join(cell.source for cell in cells if cell.kind == "code")
    found = re.findall(r"""(?m)^student_id *= *(?:"(.*?)"|'(.*?)'|(\d+))""", code)
    return "".join(found[-1]).strip() if found else ""
