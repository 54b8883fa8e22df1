"""Read folders and zip files of handed-in work."""

import contextlib
import io
import json
import re
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fdcourse.materials import CourseError
from fdcourse.safe_files import held

LARGEST = 100 * 2**20  # bytes in one file
_CLUTTER = r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|index\.html"


@dataclass(frozen=True)
class File:
    """A file as it was handed in. `content` is None if it cannot be read."""

    parts: tuple[str, ...]
    content: bytes | None
    time: float

    @property
    def name(self) -> str:
        return "/".join(self.parts)

    def under(self, *parts: str) -> "File":
        return replace(self, parts=parts)


def read(path: Path) -> list[File]:
    """The files in a folder or a zip file, or the one file that is named."""
    if path.is_dir():
        paths = (each for each in sorted(path.rglob("*")) if not each.is_dir())
        found = [(each.relative_to(path).parts, each) for each in paths]
        return [f for parts, each in found if _wanted(parts) for f in unpack(each, *parts[:-1])]
    if not path.is_file():
        raise CourseError(f"there is no file or folder {path}.")
    if path.suffix.lower() != ".zip":
        return [_file((path.name,), path)]
    try:
        with zipfile.ZipFile(path) as archive:
            return [file for member in _members(archive) for file in _unzipped(member)]
    except zipfile.BadZipFile as error:
        raise CourseError(f"{path} is not a whole zip file. Download it again.") from error


def unpack(path: Path, *folders: str) -> list[File]:
    """A student's file, or what it holds if it is a whole zip file."""
    return _unzipped(_file((*folders, path.name), path))


def _wanted(parts: Sequence[str]) -> bool:
    return bool(parts) and not any(re.fullmatch(_CLUTTER, part) for part in parts)


def _file(parts: tuple[str, ...], path: Path) -> File:
    if not path.is_file():
        return File(parts, None, 0)
    return File(parts, held(path) if path.stat().st_size <= LARGEST else None, path.stat().st_mtime)


def _unzipped(file: File) -> list[File]:
    """A student's own zip file counts as a folder."""
    if file.name.lower().endswith(".zip") and file.content:
        with contextlib.suppress(zipfile.BadZipFile):
            folder = (*file.parts[:-1], file.parts[-1][:-4])
            members = _members(zipfile.ZipFile(io.BytesIO(file.content)))
            return [member.under(*folder, *member.parts) for member in members] or [file]
    return [file]


def _members(archive: zipfile.ZipFile) -> Iterator[File]:
    for member in archive.infolist():
        name, content = member.filename, None
        if not member.flag_bits & 0x800:  # macOS writes UTF-8 and does not say so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode()
        parts = tuple(part for part in re.split(r"[/\\]", name) if part.strip("."))
        if member.is_dir() or not _wanted(parts):
            continue
        if member.file_size <= LARGEST:
            with contextlib.suppress(RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
                content = archive.read(member)  # unless it is damaged, or has a password
        yield File(parts, content, time.mktime((*member.date_time, 0, 0, -1)))


def encoding_of(content: bytes) -> str:
    """UTF-8, -16 or -32, or else Windows-1252. One bad byte among good UTF-8 does not count."""
    unicode = json.detect_encoding(content)
    letters = {letter for letter in content.decode(unicode, "replace") if not letter.isascii()}
    return "cp1252" if letters == {"\ufffd"} and unicode == "utf-8" else unicode


def safe(name: str) -> str:
    """A name that can be a folder's on any system, and can be printed."""
    name = re.sub(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff/\\:*?"<>|]', "_", name)
    return unicodedata.normalize("NFC", name)[:120].strip(" .")
