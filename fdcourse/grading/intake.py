"""Read folders and zip files of handed-in work, and work out whose each file is."""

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
# How learning platforms name a file or folder. `number` separates students with the same name.
_PLATFORMS = [
    r"(?P<who>.+)_(?P<number>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)",  # Moodle
    r".+?_(?P<who>[^_]+)_attempt_(?P<when>[\d-]{19})_?(?P<file>.*)",  # Blackboard
    r"(?P<number>\d+)-\d+ - (?P<who>.+?) - (?P<when>.+?)(?: - (?P<file>.*))?",  # Brightspace
    r"(?P<who>.+?)_(?:LATE_|late_)?(?P<number>\d{3,})_\d{3,}_(?P<file>.+)",  # Canvas
]
_DATES = "%Y-%m-%d-%H-%M-%S", "%b %d, %Y %I%M %p"
_VERSION = (
    r" ?\((\d+|(new version|from notebooks) ?\d*)\)|-Copy\d+"
    r"|[ _-]+(copy|final|v\d+|(hw|homework|assignment)[ _-]?\d*)"
)
_WRAPPER = r"submitted|submissions?|downloads?|homework|files"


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


@dataclass(frozen=True)
class Owner:
    """Whose a file is, by its path. The name is empty if the path does not say."""

    name: str
    number: str = ""
    is_id: bool = False  # the name is the teacher's id for the student, as in submitted/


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


def owners(files: list[File], titles: Sequence[str], others: set[str]) -> list[tuple[Owner, File]]:
    """Each file with its owner, and its name shortened to what the student called it.

    `titles` are the assignment's name and then its notebooks'. Folders named in `others` hold
    other assignments.
    """
    files = [f for f in files if others.isdisjoint(f.parts[:-1]) or any(map(platform, f.parts))]
    while files and _is_wrapped(files, titles):
        files = [file.under(*file.parts[1:]) for file in files]
    return [_owner(file, titles) for file in files]


def _is_wrapped(files: list[File], titles: Sequence[str]) -> bool:
    """Whether all files lie in one folder that is the class's, and not one student's."""
    top = files[0].parts[0]
    if any(len(file.parts) < 2 or file.parts[0] != top for file in files):
        return False
    people = {match["who"] for file in files if (match := platform(file.parts[1]))}
    if platform(top):  # the name of a whole download can look like that of one student's
        return len(people) > 1
    if top in titles or re.fullmatch(_WRAPPER, top, re.IGNORECASE):
        return True
    inner = [file.under(*file.parts[1:]) for file in files]
    names = {_owner(file, titles)[0].name for file in inner if file.name.endswith(".ipynb")}
    if any(platform(part) for file in inner for part in file.parts):
        return True
    return inner[0].parts[0] != titles[0] and (len(names) > 1 or _is_wrapped(inner, titles))


def platform(part: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(pattern, part) for pattern in _PLATFORMS)), None)


def _owner(file: File, titles: Sequence[str]) -> tuple[Owner, File]:
    first, *rest = file.parts
    if match := platform(first):
        owner = Owner(safe(match["who"]), match.groupdict().get("number", ""))
        for form in _DATES:  # in a download, a file's own date may be that of the download
            with contextlib.suppress(ValueError, IndexError):
                file = replace(file, time=time.mktime(time.strptime(match["when"], form)))
        return owner, file.under(*(rest or [match["file"] or first]))
    if len(rest) > 1 and rest[0] == titles[0]:
        return Owner(safe(first), is_id=True), file.under(*rest[1:])
    if rest and not _name_in(first, titles):
        return _owner(file.under(*rest), titles)
    name = _name_in(first if rest else re.sub(r"(\.ipynb.*|\.\w{1,4})$", "", first), titles)
    return Owner(safe(name)), file.under(*(rest or [first]))


def _name_in(text: str, titles: Sequence[str]) -> str:
    """A file's name without the assignment's title and without version marks such as " (1)"."""
    text = re.sub(rf"(?i)^copy of |({_VERSION})+$", "", text)
    for title in sorted(titles, key=len, reverse=True):
        loosely = "[ _-]".join(map(re.escape, re.split("[ _-]", title)))
        if match := re.search(rf"(?i)[ _.-]*(?<![^\W_]){loosely}(?![^\W_])[ _.-]*", text):
            return text[: match.start()] or re.sub(
                r"^\d{1,2}$", "", text[match.end() :].strip("()")
            )
    return "" if re.fullmatch(r"(?i)(untitled|hw|homework|assignment)[ _-]?\d*", text) else text


def encoding_of(content: bytes) -> str:
    """UTF-8, -16 or -32, or else Windows-1252. One bad byte among good UTF-8 does not count."""
    unicode = json.detect_encoding(content)
    letters = {letter for letter in content.decode(unicode, "replace") if not letter.isascii()}
    return "cp1252" if letters == {"\ufffd"} and unicode == "utf-8" else unicode


def safe(name: str) -> str:
    """A name that can be a folder's on any system, and can be printed."""
    name = re.sub(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff/\\:*?"<>|]', "_", name)
    return unicodedata.normalize("NFC", name)[:120].strip(" .")
