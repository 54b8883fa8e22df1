"""What the path and the content of each file in a download say about whose it is."""

import contextlib
import re
import time
from collections import defaultdict
from dataclasses import dataclass, replace

import yaml

from fdcourse.grading.intake import File, safe
from fdcourse.grading.notebook import typed_in
from fdcourse.grading.roster import words
from fdcourse.homework.personal import plain

# How platforms name a file or folder. The number is the student's, but Moodle and anonymous
# marking give them a new one for each assignment.
_PLATFORMS = {
    "Moodle": r"(?P<who>.*)_(?P<number>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)",
    "Blackboard": r".+?_(?P<who>(?P<number>[^_]+))_attempt_(?P<when>[\d-]{19})_?(?P<file>.*)",
    "Brightspace": r"(?P<number>\d+)-\d+ - (?P<who>.+?) - (?P<when>.+?)(?: - (?P<file>.*))?",
    "anonymous": r"(?P<late>LATE_)?(?P<who>anon)_(?P<number>\w{5})_\d+_(?P<file>.+)",
    "Canvas": r"(?P<who>.+?)_(?P<late>LATE_|late_)?(?P<number>\d{3,})_(?P<id>\d{3,})_(?P<file>.+)",
}
LASTING = "Blackboard", "Brightspace", "Canvas", "Gradescope"
_DATES = "%Y-%m-%d-%H-%M-%S", "%b %d, %Y %I%M %p"
_COMMON = (  # words that are nobody's name
    r"(hw|homework|assignment|week|untitled|copy|v|version|attempt|try|draft|final|new|old|fixed"
    r"|corrected|revised|updated|latest|late|first|second|of|my|from|solution|answer|notebook|work"
    r"|working|student|submitted|submission|resubmission|download|file|participant|anon)s?\d{0,2}"
    r"|\d{1,2}"
)


@dataclass
class Clues:
    """The part of an Item that is saved in the ledger."""

    origin: str  # the path in the download
    label: str = ""  # a guess at the student's name, which is never evidence
    text: str = ""  # where to look for an entry of the roster
    folder: str = ""  # the id, in nbgrader's layout
    platform: str = ""
    number: str = ""
    late: bool = False
    doubt: str = ""
    kept: str = ""  # shared by files that stay together, such as those that an old release filed
    student: str = ""  # the student in the last run
    match: str = ""  # the student, according to the teacher
    alone: bool = False  # whether the teacher took this file away from the others of its student


@dataclass(eq=False)
class Item:
    file: File  # under the name that the student gave it
    clues: Clues
    typed: str | None  # None if the file is not a notebook
    key: str = ""  # where it is stored
    moved: bool = False  # whether the teacher has given it to another student in this run


def own_words(label: str) -> list[str]:
    label = re.sub(r"^(Participant|anon)_\w+$", "", label)
    return [word for word in words(label) if not re.fullmatch(_COMMON, word)]


def platform(part: str) -> bool:
    return any(re.fullmatch(pattern, part) for pattern in _PLATFORMS.values())


def examine(files: list[File], titles: list[str]) -> list[Item]:
    """Read the clues of one download. `titles` are the assignment's name and its notebooks'."""
    lists = [file for file in files if file.parts[-1] == "submission_metadata.yml"]
    listed = {folder: each for file in lists for folder, each in _gradescope(file).items()}
    items = [Item(f, Clues(f.name), typed_in(f.content)) for f in files if f not in lists]
    notebooks = [item for item in items if item.typed is not None]
    ids: dict[str, set[str]] = defaultdict(set)  # the ids that are typed under each name
    labels: dict[str, set[str]] = defaultdict(set)  # the names that follow it in a path
    for item in notebooks:
        for at, part in enumerate(names := _names(item.file, titles)):
            ids[part] |= {plain(item.typed or "")} - {""}
            labels[part] |= {next(filter(None, names[at + 1 :]), "")} - {""}
    # A folder or a file's name that several students share is not the name of any of them.
    around = {p for p in ids if all(p in _names(item.file, titles) for item in notebooks)}
    shared = {p for p in ids if len(ids[p]) > 1 or p in around and len(labels[p]) > 1 > len(ids[p])}
    unlike = _unlike_canvas(items)
    for item in items:
        parts, names = item.file.parts, _names(item.file, titles)
        at = next((n for n, name in enumerate(names) if name and name not in shared), -1)
        item.clues.label = safe(names[at]) if at >= 0 else ""
        item.clues.text = " / ".join(n for n in names if n and n not in shared & around)
        short = parts[at + 1 :] if 0 <= at < len(parts) - 1 else parts[-1:]
        draft = "Working files" in parts  # in Teams, what was handed in is in another folder
        if short[:-1] == (titles[0],):
            short, nbgraders = short[1:], parts[:at][-1:] == ("submitted",)
            item.clues.folder = safe(parts[at]) if nbgraders or not (names[-1] or draft) else ""
        if folder := next((part for part in parts[:-1] if part in listed), None):
            item.clues = replace(listed[folder], origin=item.clues.origin)
            item.file = item.file.under(*parts[parts.index(folder) + 1 :])
        elif not _read_platform(item, unlike, [name in shared for name in names]):
            item.file = File(short, item.file.content, 0 if draft else item.file.time)
    for item in notebooks if len(titles) > 2 else []:  # the parts of an assignment are no versions
        theirs = [other.file.name for other in notebooks if other.clues.label == item.clues.label]
        if all(sum(title in name for name in theirs) == 1 for title in titles[1:]):
            item.clues.kept = item.clues.label
    return items


def _names(file: File, titles: list[str]) -> list[str]:
    """Each part of a path, without the titles, and without words such as "final" at its ends."""
    loosely = ["[ _-]?".join(map(re.escape, re.split("[ _-]", title))) for title in titles]
    title = rf"(?i)(?<![^\W_])({'|'.join(sorted(loosely, key=len, reverse=True))})(?![^\W_])"
    names = []
    for part in *file.parts[:-1], re.sub(r"(\.ipynb.*|\.\w{1,4})$", "", file.parts[-1]):
        name = re.sub(r" ?\(\d+\)", "", re.sub(title, "", part))
        name = re.sub(rf"(?i)^([ _.(-]*({_COMMON})(?![^\W_]))+", "", name)
        name = re.sub(rf"(?i)([ _.(-]+(?!\d)({_COMMON})[ \d]*\)?)+[ _.-]*$", "", name)
        name = re.sub(r"^\((.*)\)$", r"\1", name.strip(" _.-"))
        names.append(name if plain(name) else part if re.fullmatch(r"\d+", part) else "")
    return names


def _unlike_canvas(items: list[Item]) -> set[str]:
    """Numbers that are not Canvas's, as in MATH_201_2026_ann.ipynb and MATH_201_2026_bob.ipynb."""
    seen: dict[tuple[str, str], set[str]] = defaultdict(set)  # Canvas has one value for each
    numbers, notebooks = defaultdict(set), defaultdict(set)
    for item in items:
        for found in filter(None, (re.fullmatch(_PLATFORMS["Canvas"], p) for p in item.file.parts)):
            number = found["number"]
            facts = {("who", number): found["who"], ("id", number): plain(item.typed or "")}
            for fact, value in (facts | {("file", found["id"]): number + found["file"]}).items():
                seen[fact] |= {value} - {""}
                numbers[fact].add(number)
            if item.typed is not None:
                notebooks[number].add(tuple(own_words(found["file"].rpartition(".")[0])))
    if len(notebooks) == 1 and len(next(iter(notebooks.values()))) > 1:  # a class, not a student
        return set(notebooks)
    return {number for fact in seen if len(seen[fact]) > 1 for number in numbers[fact]}


def _read_platform(item: Item, unlike: set[str], shared: list[bool]) -> bool:
    parts, when = item.file.parts, item.file.time
    for name, pattern in _PLATFORMS.items():
        for at, part in enumerate(parts):
            if not (found := re.fullmatch(pattern, part)):
                continue
            who, number = found["who"], found["number"]
            if name == "Canvas" and (number in unlike or shared[at]):
                item.clues.doubt = "is named as Canvas names files, but its numbers do not fit that"
                continue
            for form in _DATES:  # in a download, a file's own date may be that of the download
                with contextlib.suppress(ValueError, IndexError):
                    when = time.mktime(time.strptime(found["when"], form))
            label = f"{who}_{number}" if who in ("", "Participant", "anon") else who
            late = bool(found.groupdict().get("late"))
            item.clues = Clues("/".join(parts[at:]), safe(label), who, "", name, number, late)
            item.file = File(parts[at + 1 :] or (found["file"] or part,), item.file.content, when)
            return True
    return False


def _gradescope(file: File) -> dict[str, Clues]:
    """The clues for each folder of an export. Without them, the folders are like any others."""
    found = {}
    with contextlib.suppress(yaml.YAMLError, AttributeError, KeyError, TypeError):
        for folder, about in yaml.load(file.content or b"", yaml.BaseLoader).items():
            people = about[":submitters"]
            name = " and ".join(person[":name"] for person in people)
            ids = " ".join(p.get(":email") or p.get(":sid") or folder for p in people)
            text = " / ".join(p.get(key, "") for p in people for key in (":name", ":sid", ":email"))
            found[folder] = Clues("", safe(name), text, "", "Gradescope", ids)
    return found
