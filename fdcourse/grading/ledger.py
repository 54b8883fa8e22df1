"""What `fdlib grade` remembers of an assignment, and its copies of the files it was given."""

import json
import os
from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from fdcourse.grading import intake
from fdcourse.grading.clues import Clues, Item
from fdcourse.grading.intake import File
from fdcourse.grading.notebook import typed_in
from fdcourse.homework.personal import plain
from fdcourse.safe_files import add_file, digest, held, replace_file


@dataclass
class Entry:
    """One student. Their marks are in nbgrader's gradebook."""

    number: str = ""  # a learning platform's number for them
    platform: str | None = None  # which one; None in an old entry, from the second release
    label: str = ""  # the name that their files bear
    typed: str = ""  # the id in their notebook, unless it is someone else's
    listed: str = ""  # their id in the roster
    is_id: bool = False  # in an old entry, whether they were named after an nbgrader folder
    nameless: bool = False  # only old entries set this
    arrivals: dict[str, int] = field(default_factory=dict)  # the run that first saw each file
    work: str = ""  # the digest of the notebooks that were graded
    graded: str = ""  # the digest of all that their marks depend on
    feedback: str = ""  # the digest of all that their feedback depends on
    notes: list[str] = field(default_factory=list)
    outdated: dict[str, str] = field(default_factory=dict)  # hand marks older than the work
    brought: dict[str, Any] = field(default_factory=dict)  # hand marks of work that changed owner


class Ledger:
    """The saved state of grading. If it is lost, so are the matches, but no marks are lost."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.preferred: set[str] = set()
        self.students: dict[str, Entry] = defaultdict(Entry)
        self.files: dict[str, Clues] = {}
        self.column = self.upload = ""  # the roster's column, and the digest of its last copy
        try:
            saved = json.loads(held(folder / "ledger.json") or b"")
            self.students |= {name: Entry(**entry) for name, entry in saved["students"].items()}
            self.files = {key: Clues(**each) for key, each in saved.get("files", {}).items()}
            self.upload, self.column = saved.get("upload", ""), saved.get("column", "")
            self.run, self.table = saved["run"] + 1, saved["table"]
        except (ValueError, TypeError, KeyError, AttributeError):
            self.run, self.table = 1, ""

    def save(self) -> None:
        students = {name: asdict(entry) for name, entry in self.students.items()}
        saved = {"run": self.run, "table": self.table, "students": students}
        files = {key: asdict(clues) for key, clues in self.files.items()}
        saved |= {"files": files, "upload": self.upload, "column": self.column}
        add_file(self.folder.parent / ".gitignore", b"*\n")
        replace_file(self.folder / "ledger.json", json.dumps(saved, indent=1).encode())

    def elsewhere(self, names: list[str]) -> dict[str, list[Entry]]:
        """Every student of the course, with their entries in the ledgers of other assignments."""
        known: dict[str, list[Entry]] = {name: [] for name in (*names, *self.students)}
        for path in sorted(self.folder.parent.glob("*/ledger.json")):
            other = Ledger(path.parent)
            for name, entry in other.students.items() if path.parent != self.folder else ():
                if entry.platform is None:
                    ids = {plain(item.typed) for item in other.items(name) if item.typed}
                    entry.typed = ids.pop() if len(ids) == 1 else ""
                    entry.label = name.removesuffix(f"-{entry.number}")
                known.setdefault(name, []).append(entry)
        return known

    def arrival(self, student: str, file: File) -> int:
        """The number of the run that first saw a file, or that was last given it as an argument."""
        arrivals, version = self.students[student].arrivals, digest(file.content or b"")
        if version in self.preferred or version not in arrivals:
            arrivals[version] = self.run
        return arrivals[version]

    def prefer(self, file: File) -> None:
        self.preferred.add(digest(file.content or b""))

    def keep(self, student: str, item: Item) -> None:
        """Note whose a file is. Copy a new one, so that the next run needs no download."""
        content = item.file.content or b""
        if not item.key:
            parts = (intake.safe(part) or "_" for part in item.file.parts)
            item.key = "/".join([student, digest(content), *parts])
            if add_file(target := self.folder / "received" / item.key, content):
                os.utime(target, (item.file.time, item.file.time))
        if arrived := self.students.get(item.clues.student, Entry()).arrivals.get(digest(content)):
            self.students[student].arrivals.setdefault(digest(content), arrived)
        item.clues.student, self.files[item.key] = student, item.clues

    def recall(self, item: Item) -> Item:
        """Add what earlier runs knew of a file in submitted/, of which no copy is stored."""
        item.key, version = f"/{item.clues.origin}", digest(item.file.content or b"")
        had = [name for name, entry in self.students.items() if version in entry.arrivals]
        first = item.clues.folder if item.clues.folder or len(had) != 1 else had[0]
        item.clues = self.files.get(item.key) or replace(item.clues, student=first)
        return item

    def received(self) -> list[str]:
        return sorted(path.name for path in self.folder.glob("received/*") if path.is_dir())

    def items(self, name: str) -> list[Item]:
        """The copies in one folder. It is named after their first owner, and they never move."""
        folder, entry = self.folder / "received" / name, self.students.get(name, Entry())
        old = Clues("", name.removesuffix(f"-{entry.number}"), kept=name, student=name)
        old.folder, old.number = name if entry.is_id else "", entry.number
        found = []
        for stored in intake.read(folder) if folder.is_dir() else []:
            key, file = f"{name}/{stored.name}", stored.under(*stored.parts[1:])
            if file.parts:
                clues = self.files.get(key) or replace(old, origin=file.name)
                found.append(Item(file, clues, typed_in(file.content), key))
        return found
