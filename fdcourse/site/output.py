"""Put a finished site in the user's folder, without changing any of the user's own files.

The folder keeps a record of each file that a build wrote, with its digest. Only a file that still
matches the record is ever replaced or removed.
"""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from fdcourse.materials import CourseError
from fdcourse.safe_files import digest, held, replace_file

RECORD = ".fdlib-site.json"
# Files left by a file manager or an interrupted build. They are ignored, and never removed.
_LITTER = ".DS_Store", "Thumbs.db", "desktop.ini", ".fdlib-*.part"


def _entries(folder: Path) -> Iterator[Path]:
    """Every file and link below a folder. Links are not followed."""
    for path in sorted(folder.iterdir()):
        if path.is_dir() and not path.is_symlink():
            yield from _entries(path)
        elif not any(fnmatch(path.name, pattern) for pattern in _LITTER):
            yield path


def _record(folder: Path) -> set[tuple[str, str]]:
    try:
        return {(name, mark) for name, mark in json.loads(held(folder / RECORD) or "")["made"]}
    except (ValueError, KeyError, TypeError):
        return set()


def check(folder: Path) -> dict[str, str]:
    """The digest of each file in the folder. Raise CourseError unless a build made them all."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise CourseError(f"{nearest} is in the way: it is not a folder. Name another folder.")
    if not os.access(nearest, os.W_OK):
        raise CourseError(f"cannot write in {nearest}. Name another folder.")
    record, found = _record(folder), {}
    for path in _entries(folder) if nearest == folder else ():
        name = path.relative_to(folder).as_posix()
        if name == RECORD and record:
            continue
        content = None if path.is_symlink() else held(path)
        if content is None or (name, digest(content)) not in record:
            raise CourseError(
                f"{folder} holds {name}, which `fdlib site` did not make or which was changed "
                "since. Nothing was touched. Name a new or empty folder, or move that file away."
            )
        found[name] = digest(content)
    return found


def publish(site: Path, folder: Path) -> None:
    """Make the folder a copy of `site`. If this is interrupted, the next build completes it."""

    def note(made: set[tuple[str, str]]) -> None:
        replace_file(folder / RECORD, json.dumps({"made": sorted(made)}).encode())

    old = check(folder)  # check again: the folder may have changed during the build
    new = {path.relative_to(site).as_posix(): digest(path.read_bytes()) for path in _entries(site)}
    note({*old.items(), *new.items()})
    for name in old.keys() - new.keys():
        (folder / name).unlink()
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
    for name in new:
        if new[name] != old.get(name):
            replace_file(folder / name, (site / name).read_bytes())
    note(set(new.items()))
