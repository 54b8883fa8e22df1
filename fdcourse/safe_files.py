"""Write files so that a run which is stopped or killed leaves none half written."""

import hashlib
import os
import uuid
from pathlib import Path


def digest(content: bytes) -> str:
    """A short name for a version of a file."""
    return hashlib.sha256(content).hexdigest()[:16]


def held(path: Path) -> bytes | None:
    """The content of a file, or None if there is no readable file of that name."""
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return None


def add_file(target: Path, content: bytes) -> bool:
    """Create a file unless its name is already taken. Return whether it was created."""
    if os.path.lexists(target):
        return False
    # The file gets its name only when it is whole, or the next run would keep a half-written one.
    # Unlike a rename, a link fails if the name has been taken in the meantime.
    draft = _draft(target, content)
    try:
        try:
            os.link(draft, target)
        except OSError:  # memory sticks and some network drives have no links
            _write_new(target, content)
    except FileExistsError:
        return False
    finally:
        draft.unlink(missing_ok=True)
    return True


def replace_file(target: Path, content: bytes, expected: bytes | None = None) -> bool:
    """Write a file in one step. With `expected`, write only if that is its current content."""
    draft = _draft(target, content)
    try:
        if expected is not None and held(target) != expected:
            return False
        os.replace(draft, target)
        return True
    finally:
        draft.unlink(missing_ok=True)


def _draft(target: Path, content: bytes) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".fdlib-{uuid.uuid4().hex}.part")
    _write_new(draft, content)
    return draft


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
