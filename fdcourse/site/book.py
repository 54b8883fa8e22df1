"""The book: pages for Sphinx and myst-nb, made from the lessons as they are stored."""

import json
import os
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import nbformat

from fdcourse import materials

from . import notebooks, page, run_tool

_SPHINX = Path(__file__).with_name("sphinx")
_REFERENCE = materials.NOTEBOOKS.with_name("docs") / "reference.md"
_MATHJAX = "es5/tex-chtml-full.js", "es5/output/chtml/fonts/woff-v2/*", "LICENSE"
_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_SPHINX), autoescape=jinja2.select_autoescape(["html"])
)


def live_link(place: str, cell: str = "") -> str:
    """The address of a notebook in JupyterLite. A lesson runs as soon as Python has loaded."""
    run = f"&run={cell}" if materials.is_lesson(place) else ""
    return f"live/lab/index.html?path={quote(place)}{run}"


def _fill(template: str, **values: Any) -> str:
    return _templates.get_template(template).render(live_link=live_link, **values)


def build(files: Mapping[Path, Path], scratch: Path, target: Path, pyodide: str) -> None:
    """Build the book. `pyodide` is the address of Pyodide's folder, as seen from a page."""
    pages, course = scratch / "pages", scratch / "course"
    found = notebooks.lay_out(files, pages)
    lessons = sorted(filter(materials.is_lesson, found))
    shutil.copytree(pages, course)  # the lessons run in this copy, as they may write files
    explorers = _draw_frames(lessons, course, target / "frames")
    cells = {place: page.cells_of(found[place], explorers[place]) for place in lessons}
    for place in lessons:
        _as_page(found[place], place, cells[place])
        nbformat.write(found[place], pages / place)

    titles = {place: notebooks.title(notebook, place) for place, notebook in found.items()}
    homework = {place: title for place, title in titles.items() if place not in lessons}
    hero = _first_explorer(cells)
    reference = notebooks.relink(
        _REFERENCE.read_text("utf-8"), lambda words, file: f"{words} (in fdlib's `docs/{file}`)"
    )
    about = notebooks.overview({place: found[place] for place in lessons})
    texts = {
        "index.md": _fill("index.md", lessons=lessons, homework=homework, hero=hero, about=about),
        "your-work.md": _fill("your-work.md"),
        "reference.md": reference,
    } | ({"homework.md": _fill("homework.md", homework=homework)} if homework else {})
    for name, text in texts.items():
        (pages / name).write_text(text, "utf-8")
    links = {Path(place).stem: live_link(place) for place in lessons}
    shutil.copytree(_SPHINX / "theme", pages / "theme", copy_function=shutil.copyfile)
    script = page.write_scripts(pages / "theme/static", cells, files, pyodide)
    settings = {"links": links, "pages": [*texts, *lessons], "script": script}
    (pages / "site.json").write_text(json.dumps(settings), "utf-8")
    shutil.copyfile(_SPHINX / "conf.py", pages / "conf.py")
    run_tool("build the book", scratch, "sphinx", "-q", "-d", "doctrees", pages, target)
    _copy_mathjax(target / "_static/mathjax")


def _draw_frames(lessons: list[str], course: Path, folder: Path) -> dict[str, dict[str, Any]]:
    """For each lesson, the explorers of each cell."""
    folder.mkdir(parents=True)
    jobs = min(os.cpu_count() or 1, 4, len(lessons))

    def share(k: int) -> None:
        run_tool("run a lesson", course, "fdcourse.site.frames", folder, *lessons[k::jobs])

    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(share, range(jobs)))
    explorers = {}
    for place in lessons:
        listing = (folder / place).with_suffix(".json")
        explorers[place] = json.loads(listing.read_text("utf-8"))
        listing.unlink()
    return explorers


def _first_explorer(lessons: Mapping[str, list[Any]]) -> str:
    """The course's first explorer, with the cells that lead up to it, for the front page."""
    for place, cells in lessons.items():
        for k, cell in enumerate(cells):
            if cell.get("explorers"):
                data = _fill("cells.html", place=place, cells=cells[: k + 1], whole=False)
                return f'<div class="tag_fd-{k}">{_fill("explorer.html", **cell)}\n{data}</div>'
    return ""


def _as_page(notebook: Any, place: str, cells: list[Any]) -> None:
    """Replace what needs a kernel (explorers, checks, homework links) with HTML or a link."""

    def to_live(words: str, file: str) -> str | None:
        if file.endswith(".ipynb") and not materials.is_lesson(Path(file).name):
            return f"[{words}]({live_link(Path(file).as_posix())}){{.external}}"
        return None

    numbers = {about["id"]: k for k, about in enumerate(cells)}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = notebooks.with_book_anchors(notebooks.relink(cell.source, to_live))
        if cell.cell_type != "code":
            continue
        about, added = cells[numbers[cell.id]], []
        cell.metadata.tags = [*cell.metadata.get("tags", []), f"fd-{numbers[cell.id]}"]  # a class
        if "explorers" in about:
            added = [_fill("explorer.html", **about)]
            cell.outputs = [output for output in cell.outputs if output.output_type == "stream"]
        elif about["exercise"]:
            cell.outputs = []
        for output in cell.outputs:
            if "alt" in cell.metadata and "image/png" in output.get("data", {}):
                cell.metadata["mystnb"] = {"image": {"alt": cell.metadata.alt}}
        cell.outputs += [nbformat.v4.new_output("display_data", {"text/html": h}) for h in added]
    data = _fill("cells.html", place=place, cells=cells, whole=True)
    name = notebooks.title(notebook, place)
    notebook.cells.append(nbformat.v4.new_markdown_cell(data))
    if name == Path(place).stem:  # Sphinx lists no page that lacks a title
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {name}"))


def _copy_mathjax(target: Path) -> None:
    source = Path(str(package_files("mathjax")), "static", "mathjax")
    for path in (path for pattern in _MATHJAX for path in source.glob(pattern)):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
