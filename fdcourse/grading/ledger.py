"""What `fdlib grade` remembers of an assignment, and its copies of the files it was given."""

import json
import os
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

from fdcourse.grading import intake
from fdcourse.grading.intake import File, Owner
from fdcourse.safe_files import add_file, digest, held, replace_file


@dataclass
class Entry:
    """One student. Their marks are in nbgrader's gradebook."""

    number: str = ""  # a learning platform's number for them
    is_id: bool = False  # whether their name here is the teacher's id for them
    nameless: bool = False
    arrivals: dict[str, int] = field(default_factory=dict)  # the run that first saw each file
    work: str = ""  # the digest of the notebooks that were graded
    graded: str = ""  # the digest of all that their marks depend on
    feedback: str = ""  # the digest of all that their feedback depends on
    notes: list[str] = field(default_factory=list)
    outdated: dict[str, str] = field(default_factory=dict)  # hand marks older than the work


class Ledger:
    """The saved state of grading. If it is lost, notebooks are run again but no marks are lost."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.preferred: set[str] = set()
        self.students: dict[str, Entry] = defaultdict(Entry)
        try:
            saved = json.loads(held(folder / "ledger.json") or b"")
            self.students |= {name: Entry(**entry) for name, entry in saved["students"].items()}
            self.run, self.table = saved["run"] + 1, saved["table"]
        except (ValueError, TypeError, KeyError, AttributeError):
            self.run, self.table = 1, ""

    def save(self) -> None:
        students = {name: asdict(entry) for name, entry in self.students.items()}
        saved = {"run": self.run, "table": self.table, "students": students}
        add_file(self.folder.parent / ".gitignore", b"*\n")
        replace_file(self.folder / "ledger.json", json.dumps(saved, indent=1).encode())

    def student(self, owner: Owner, roster: list[str]) -> str:
        """The name to store a student under. A number is added if another student has that name."""
        known = [*roster, *self.students]
        alike = (name for name in known if intake.safe(name).casefold() == owner.name.casefold())
        name = owner.name if owner.name in known else next(alike, owner.name)
        if owner.number and self.students[name].number not in ("", owner.number):
            name = f"{name}-{owner.number}"
        entry = self.students[name]
        entry.number = entry.number or owner.number
        entry.is_id |= owner.is_id
        return name

    def arrival(self, student: str, file: File) -> int:
        """The number of the run that first saw a file, or that was last given it as an argument."""
        arrivals, version = self.students[student].arrivals, digest(file.content or b"")
        if version in self.preferred or version not in arrivals:
            arrivals[version] = self.run
        return arrivals[version]

    def prefer(self, file: File) -> None:
        self.preferred.add(digest(file.content or b""))

    def has(self, file: File) -> bool:
        """Whether a file of this name and content has been received, from anyone."""
        copies = self.folder.glob(f"received/*/{digest(file.content or b'')}/**/*")
        return any(copy.name == intake.safe(file.parts[-1]) for copy in copies)

    def keep(self, student: str, file: File) -> None:
        """Store a copy, so that the next run needs no download."""
        content = file.content or b""
        home = self.folder / "received" / student / digest(content)
        target = home.joinpath(*(intake.safe(part) or "_" for part in file.parts))
        if add_file(target, content):
            os.utime(target, (file.time, file.time))

    def received(self) -> list[str]:
        return sorted(path.name for path in self.folder.glob("received/*") if path.is_dir())

    def files(self, student: str) -> list[File]:
        folder = self.folder / "received" / student
        found = intake.read(folder) if folder.is_dir() else []
        return [file.under(*file.parts[1:]) for file in found if len(file.parts) > 1]
