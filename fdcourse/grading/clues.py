"""What the path and the content of each file in a download say about whose it is."""

import contextlib
import re
import time
from dataclasses import dataclass, replace
from itertools import permutations, product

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
    "Brightspace": r"(?P<number>\d+)-\d+ - (?P<who>.+?) - (?P<when>[^-]*20\d.*?)( - (?P<file>.*))?",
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
    label: str = ""  # a guess at the student's name, which never joins two notebooks
    text: str = ""  # where to look for an entry of the roster
    folder: str = ""  # the id, in nbgrader's layout
    platform: str = ""
    number: str = ""
    late: bool = False
    doubt: str = ""  # a note for the teacher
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


def own_words(label: str) -> set[str]:
    """The words that may be a part of someone's name."""
    label = re.sub(r"^(Participant|anon)_\w+$", "", label)
    return {word for word in words(label) if not re.fullmatch(_COMMON, word)}


def platform(part: str) -> bool:
    return any(re.fullmatch(pattern, part) for pattern in _PLATFORMS.values())


def examine(files: list[File], titles: list[str]) -> list[Item]:
    """Read the clues of one download. `titles` are the assignment's name and its notebooks'."""
    lists = [file for file in files if file.parts[-1] == "submission_metadata.yml"]
    listed = {folder: each for file in lists for folder, each in _gradescope(file).items()}
    items = [Item(f, Clues(f.name), typed_in(f.content)) for f in files if f not in lists]
    notebooks = {item: _names(item.file, titles) for item in items if item.typed is not None}
    shared = {name for path in notebooks.values() for name in path if _is_shared(name, notebooks)}
    around = shared.intersection(*notebooks.values())  # such as the teacher's own name
    false_numbers = _false_canvas_numbers(list(notebooks))
    for item in items:
        parts = item.file.parts
        if folder := next((part for part in parts[:-1] if part in listed), None):
            item.clues = replace(listed[folder], origin=item.clues.origin)
            item.file = item.file.under(*parts[parts.index(folder) + 1 :])
        elif not _read_platform(item, false_numbers):
            _read_path(item, titles, shared, around)
    for item in notebooks:  # one notebook for each title: these are parts, and not versions
        theirs = [other.file.name for other in notebooks if other.clues.label == item.clues.label]
        if len(titles) > 2 and all(sum(t in name for name in theirs) == 1 for t in titles[1:]):
            item.clues.kept = item.clues.label
    return items


def _names(file: File, titles: list[str]) -> list[str]:
    """Each part of a path, reduced to what may be a name: "Ada_hw1 (2).ipynb" becomes "Ada"."""
    loosely = ["[ _-]?".join(map(re.escape, re.split("[ _-]", title))) for title in titles]
    title = rf"(?i)(?<![^\W_])({'|'.join(sorted(loosely, key=len, reverse=True))})(?![^\W_])"
    copy_number = r" ?\(\d+\)"
    common_start = rf"(?i)^([ _.(-]*({_COMMON})(?![^\W_]))+"
    common_end = rf"(?i)([ _.(-]+(?!\d)({_COMMON})[ \d]*\)?)+[ _.-]*$"
    names = []
    for name in *file.parts[:-1], re.sub(r"(\.ipynb.*|\.\w{1,4})$", "", file.parts[-1]):
        if not name.isdigit():  # a number alone is an id
            for noise in title, copy_number, common_start, common_end:
                name = re.sub(noise, "", name)
        names.append(re.sub(r"^\((.*)\)$", r"\1", name.strip(" _.-")) if plain(name) else "")
    return names


def _is_shared(name: str, notebooks: dict[Item, list[str]]) -> bool:
    """Whether a name, such as "Group A", is in the paths of several students."""
    under = {item: path for item, path in notebooks.items() if name in path}
    if ids := {plain(item.typed) for item in under if item.typed}:
        return len(ids) > 1
    inner = {next(filter(None, path[path.index(name) + 1 :]), "") for path in under.values()}
    return len(under) == len(notebooks) and len(inner - {""}) > 1  # a folder around the class


def _read_path(item: Item, titles: list[str], shared: set[str], around: set[str]) -> None:
    """Take the first name in the path as the label, and the rest as the student's own path."""
    parts, names = item.file.parts, _names(item.file, titles)
    own = [name for name in names if name and name not in shared]
    item.clues.text = " / ".join(name for name in names if name and name not in around)
    inside = parts[-1:]
    if own:
        item.clues.label, at = safe(own[0]), names.index(own[0])
        inside = parts[at + 1 :] or inside
        if inside[:-1] == (titles[0],):
            inside = inside[1:]
            # nbgrader's layout is submitted/ID/ASSIGNMENT/TITLE.ipynb. Teams has a similar one.
            exact = inside[0].removesuffix(".ipynb") in titles and "Working files" not in parts
            if exact or parts[:at][-1:] == ("submitted",):
                item.clues.folder = safe(parts[at])
    # Teams's working copy counts as the oldest, because what was handed in is in another folder.
    item.file = File(inside, item.file.content, 0 if "Working files" in parts else item.file.time)


def _false_canvas_numbers(notebooks: list[Item]) -> set[str]:
    """Numbers that only look like Canvas's, as in MATH_201_2026_ann and MATH_201_2026_bob."""
    named = [
        (found, plain(item.typed or ""))
        for item in notebooks
        for part in item.file.parts
        if (found := re.fullmatch(_PLATFORMS["Canvas"], part))
    ]
    false, one_number = set(), len({found["number"] for found, _ in named}) == 1
    for (one, typed), (other, other_typed) in permutations(named, 2):
        if one["id"] == other["id"] and one[0] != other[0]:  # each upload has an id of its own
            false.add(one["number"])
        elif one["number"] == other["number"]:
            two_people = one["who"] != other["who"] or len({typed, other_typed} - {""}) > 1
            if two_people or (one_number and not typed):  # a whole class never has one number
                false.add(one["number"])
    return false


def _read_platform(item: Item, false_numbers: set[str]) -> bool:
    """Read the clues in a name that a platform gave. Return whether the path has such a name."""
    parts, when = item.file.parts, item.file.time
    for (name, pattern), (at, part) in product(_PLATFORMS.items(), enumerate(parts)):
        if not (found := re.fullmatch(pattern, part)):
            continue
        who, number, late = found["who"], found["number"], bool(found.groupdict().get("late"))
        if name == "Canvas" and number in false_numbers:
            item.clues.doubt = "is named as Canvas names files, but its numbers do not fit that"
            continue
        for form in _DATES:  # in a download, a file's own date may be that of the download
            with contextlib.suppress(ValueError, IndexError):
                when = time.mktime(time.strptime(found["when"], form))
        label = f"{who}_{number}" if who in ("", "Participant", "anon") else who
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
