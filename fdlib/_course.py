"""Find the course's notebooks, and copy them without ever replacing a student's file."""

import os
import re
import uuid
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel has the notebooks inside the package. A checkout has them beside it.
NOTEBOOKS = (_PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent) / "notebooks"
FIRST_LESSON = "00-start-here.ipynb"


def is_lesson(name: str) -> bool:
    """Whether a file is named like a lesson, which "06-explicit-euler-Copy1.ipynb" is not."""
    return re.fullmatch(r"\d\d-[a-z0-9-]+\.ipynb", name) is not None


def course_files() -> dict[Path, Path]:
    """Each notebook that a student gets: its place in their folder, and its original."""
    files = {Path(p.name): p for p in sorted(NOTEBOOKS.glob("*.ipynb")) if is_lesson(p.name)}
    release = NOTEBOOKS / "homework" / "release"
    for path in sorted(release.glob("[!.]*/[!.]*.ipynb")):
        if not path.match("*-Copy[0-9]*"):
            files["homework" / path.relative_to(release)] = path
    return files


def add_file(target: Path, content: bytes) -> bool:
    """Create a file, and say whether we did. Anything that has its name already is left alone."""
    if os.path.lexists(target):
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    # The file gets its name only when it is whole, or the next run would keep a half-written one.
    # Unlike a rename, a link fails if the name has been taken in the meantime.
    draft = target.with_name(f".fdlib-{uuid.uuid4().hex}.part")
    try:
        _write_new(draft, content)
        try:
            os.link(draft, target)
        except OSError:  # memory sticks and some network drives have no links
            _write_new(target, content)
    except FileExistsError:
        return False
    finally:
        draft.unlink(missing_ok=True)
    return True


def _write_new(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        path.unlink()
        raise
