"""What the book and the live lessons both do to a notebook."""

import json
import posixpath
import re
import shutil
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat

from fdcourse.materials import CourseError
from fdcourse.safe_files import digest

# Matches a Markdown link to a file. It also matches code and formulae, so that they are skipped.
_LINK = re.compile(
    r"(?s)(`+).*?\1|(\$+).*?\2"
    r"|(?<!!)\[(?P<words>[^][]+)\]\((?P<file>[^\s():#]+\.\w+)(?:#(?P<section>[^\s()]*))?\)"
)


def lay_out(files: Mapping[Path, Path], folder: Path) -> dict[str, Any]:
    """Copy the students' files to a folder, and return the notebooks by their relative paths."""
    places, notebooks = {place.as_posix() for place in files}, {}
    for place, original in files.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, folder / place)
        if place.suffix == ".ipynb":
            notebooks[place.as_posix()] = notebook = read(original)
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = _unlink_absent(cell.source, place.parent.as_posix(), places)
    return notebooks


def read(path: Path) -> Any:
    """Read a notebook, and drop the widget data and duplicate pictures that the site never uses."""
    try:
        given = {cell.get("id") for cell in json.loads(path.read_bytes()).get("cells", [])}
        notebook = nbformat.v4.upgrade(nbformat.read(path, as_version=4))
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise CourseError(f"{path} is not a notebook that can be read: {error}") from error
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.id not in given:  # nbformat chose it at random, but answers are stored under it
            cell.id = digest(cell.source.encode())
            while cell.id in given:
                cell.id = digest(cell.id.encode())
            given.add(cell.id)
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            data.pop("application/vnd.jupyter.widget-view+json", None)
            if "<img " in data.get("text/html", ""):  # the same picture, for other viewers
                data.pop("image/png", None)
                data.pop("image/svg+xml", None)
    return notebook


def relink(markdown: str, change: Callable[[str, str], str | None]) -> str:
    """Replace each link to a file by `change(words, file)`, unless that is None."""
    return _LINK.sub(lambda m: (m["file"] and change(m["words"], m["file"])) or m[0], markdown)


def with_book_anchors(markdown: str) -> str:
    """Rewrite links to a notebook's sections from JupyterLab's form to the book's.

    JupyterLab names a section "Von-Neumann's-method", and myst-nb names it "von-neumanns-method".
    """

    def change(link: re.Match[str]) -> str:
        if not (link["section"] and link["file"].endswith(".ipynb")):
            return link[0]
        anchor = re.sub(r"[^\w-]", "", unquote(link["section"]).lower())
        return f"[{link['words']}]({link['file']}#{anchor})"

    return _LINK.sub(change, markdown)


def _unlink_absent(markdown: str, folder: str, places: Collection[str]) -> str:
    """Turn links to files that are not on the site, such as unreleased homework, into text."""

    def change(words: str, file: str) -> str | None:
        return None if posixpath.normpath(f"{folder}/{unquote(file)}") in places else words

    return relink(markdown, change)


def title(notebook: Any, place: str) -> str:
    """The first heading, or else the file's name."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return next(iter(re.findall(r"(?m)\A\s*# +(.+)", prose)), Path(place).stem)


def overview(lessons: Mapping[str, Any]) -> list[str]:
    """Markdown that says what each lesson is about: the map of the course, which is the first
    lesson's tables of links to lessons, and the opening paragraph of any lesson not on the map.
    """
    prose = {p: [c.source for c in lessons[p].cells if c.cell_type == "markdown"] for p in lessons}
    row = re.compile(rf"(?m)^\|.*?\]\(({'|'.join(map(re.escape, lessons))})\)")
    tables = [text for text in next(iter(prose.values())) if len(set(row.findall(text))) > 1]
    course_map, entries = re.sub(r"(?m)^#+ .*", "", "\n\n".join(tables)), []
    for place in (place for place in lessons if place not in row.findall(course_map)):
        opening = re.search(r"\n\n([^\W\d].*(?:\n\w.*)*)", "\n\n".join(["", *prose[place]]))
        entries.append(f"**[](<{place}>)**\\\n{opening[1]}" if opening else f"**[](<{place}>)**")
    return [*entries[:1], course_map, *entries[1:]]


def is_controls(output: Any) -> bool:
    """Whether an output is what a saved notebook keeps of an explorer's controls."""
    return output.get("data", {}).get("text/plain", "").startswith("Run this cell to get the")


def is_exercise(cell: Any) -> bool:
    """Whether a code cell calls the checker, or is stored with the checker's reply."""
    texts = (output.get("data", {}).get("text/plain", "") for output in cell.outputs)
    replies = (re.match(r"[○✔✘] .+: (not attempted yet|correct|not right yet)\.", t) for t in texts)
    return any(replies) or re.search(r"\bexercises\.check\(", cell.source) is not None


def shows(cell: Any) -> str:
    """What a code cell is stored with: a "picture", "text", or "" for nothing."""
    drawn = re.search('"image/|<img ', json.dumps(cell.outputs))
    return "picture" if drawn else "text" if cell.outputs else ""
