"""Of all that a student has handed in, choose the notebooks to grade."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from nbgrader.utils import parse_utc

from fdcourse import materials
from fdcourse.grading.course import Master
from fdcourse.grading.intake import File, encoding_of
from fdcourse.grading.notebook import Unreadable, read_cells
from fdcourse.grading.rebuild import Rebuilt


class Recogniser:
    """Tells which of the teacher's notebooks a file is an answer to."""

    def __init__(self, source: Path, assignment: str, masters: dict[str, Master]) -> None:
        self.assignment, self.masters = assignment, masters
        self.texts: dict[tuple[str, str], set[str]] = {}
        for path in materials.files_under(source):
            if path.suffix == ".ipynb":
                with contextlib.suppress(Unreadable):
                    self.texts[path.parent.name, path.stem] = _texts(path.read_bytes())

    def __call__(self, file: File) -> tuple[str, Rebuilt]:
        cells, texts = read_cells(file.content), _texts(file.content)

        def rank(key: tuple[str, str]) -> tuple[int, bool, bool]:
            return len(texts & self.texts[key]), key[0] == self.assignment, key[1] in file.name

        ours = sorted((key for key in self.texts if key[0] == self.assignment), key=rank)
        best = max(self.texts, key=rank)
        if best[0] != self.assignment and rank(best)[0] > rank(ours[-1])[0] + 1:
            raise Unreadable(f"is the assignment {best[0]}")
        for _, name in reversed(ours):
            if name in self.masters and (work := Rebuilt(cells, self.masters[name])).recognised:
                return name, work
        raise Unreadable("has none of this assignment's cells")


def _texts(content: bytes | None) -> set[str]:
    """The set of lines in a notebook. Cell ids would not do, as assignments may share them."""
    return {line.strip() for cell in read_cells(content) for line in cell.source.splitlines()}


@dataclass
class Selection:
    notebooks: dict[str, tuple[File, Rebuilt]] = field(default_factory=dict)
    extras: list[File] = field(default_factory=list)  # data and modules, oldest first
    notes: list[str] = field(default_factory=list)


def select(files: list[File], recognise: Recogniser, arrival: Callable[[File], int]) -> Selection:
    """Choose the latest version of each notebook, and add a note if the choice is in doubt."""
    chosen, refused = Selection(), []
    versions: dict[str, dict[bytes | None, tuple[File, Rebuilt]]] = {}
    for file in sorted(files, key=lambda file: (arrival(file), file.time)):
        try:
            name, work = recognise(file)
            versions.setdefault(name, {})[file.content] = file, work
        except Unreadable as fault:
            if file.name != "timestamp.txt":
                refused.append((file, f'"{file.name}" {fault}'))
            elif not _is_date(file.content):
                chosen.notes.append("timestamp.txt holds no date, so lateness is not known")
                continue
            if ".ipynb" not in file.name and file.content is not None:
                chosen.extras.append(file)

    for name, found in versions.items():
        rivals = [each for each in found.values() if each[1].answered] or list(found.values())
        last = max(arrival(file) for file, _ in rivals)
        latest = [each for each in rivals if arrival(each[0]) == last]
        newest = max(file.time for file, _ in latest)
        # Dates less than 30 s apart count as equal: the files were copied or unpacked together.
        together = [each for each in latest if each[0].time > newest - 30]
        file, work = chosen.notebooks[name] = max(together, key=lambda each: _order(each[0]))
        others = [other for other, _ in found.values() if other is not file]
        if any(arrival(other) >= last or other.time > file.time + 30 for other in others):
            chosen.notes.append(
                f'{len(found)} versions were handed in, and "{file.name}" is graded'
            )
        guessed = encoding_of(file.content or b"") == "cp1252"
        if guessed or any("\ufffd" in cell.source for cell in work.cells):
            chosen.notes.append("the file was not saved as Unicode, so some letters may be wrong")
        chosen.notes += work.notes()

    since = min((arrival(file) for file, _ in chosen.notebooks.values()), default=0)
    # If some notebook can be graded, report only rejected files that are at least as recent.
    chosen.notes += [
        reason
        for file, reason in refused
        if not versions
        or (".ipynb" in file.name and arrival(file) >= since)
        or (file.name.lower().endswith((".pdf", ".html", ".zip")) and arrival(file) > since)
    ][-3:]
    if versions:
        missing = sorted(set(recognise.masters) - set(versions))
        chosen.notes += [f"{name}.ipynb is missing, and earns nothing" for name in missing]
    return chosen


def _is_date(content: bytes | None) -> bool:
    try:
        return bool(parse_utc((content or b"").decode().strip()))
    except (ValueError, OverflowError):
        return False


def _order(file: File) -> tuple[int, float]:
    """A sort key: the version number in a name such as "work (2).ipynb", and then the date."""
    number = re.search(r"(?:\(|-Copy|[-_ ]v|-|Version )(\d{1,2})(\)?|/.*)\.ipynb$", file.name)
    return int(number[1]) if number else 0, file.time
