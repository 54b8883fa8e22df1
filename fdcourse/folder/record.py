"""A folder that knows which versions of its files came from the course."""

import json
import os
from collections import Counter
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from fdcourse.safe_files import add_file, digest, held, replace_file

# The first release left no record in the folders that it made. These are the files it copied.
_FIRST_RELEASE = {
    "00-start-here.ipynb": "558d02b035e2e3c2",
    "01-ivp-vs-bvp.ipynb": "64464f37812d0131",
    "02-derivative-matrices.ipynb": "19dc44f22c828648",
    "03-solving-with-matrices.ipynb": "61215ee882809574",
    "04-stencil-generation.ipynb": "6c22a17482f47579",
    "05-diffusion-equation.ipynb": "2f26f9e424c50df1",
    "06-explicit-euler.ipynb": "8a662a195a0beeef",
    "07-implicit-euler.ipynb": "773b50320be4b190",
    "08-crank-nicolson.ipynb": "9bb564d23e4fe766",
    "09-stability.ipynb": "3cd8602e0a16f880",
    "10-accuracy-and-cost.ipynb": "8b87ea1e2633f7e1",
    "11-advection-diffusion.ipynb": "e64ff5819a393bef",
    "12-two-dimensions.ipynb": "f7b6e34ca7b92e03",
    "homework/1-ivp-and-bvp/1-ivp-and-bvp.ipynb": "1c9ce9781ae175da",
    "homework/2-matrices-and-stencils/2-matrices-and-stencils.ipynb": "3d42e145f68ba94d",
    "homework/3-three-schemes/3-three-schemes.ipynb": "eb39eb794323ae7f",
    "homework/4-project-egg/4-project-egg.ipynb": "e890f1d0ed220e91",
}
_RECORD = Path(".fdlib", "record.json")


@dataclass(frozen=True)
class Step:
    """What became of one file. `news` marks what a student must be told."""

    outcome: str
    name: Path
    remark: str = ""
    news: bool = False

    def __str__(self) -> str:
        return f"{self.outcome:5} {self.name}" + (f" ({self.remark})" if self.remark else "")


def tally(steps: list[Step]) -> str:
    counts = Counter(step.outcome for step in steps)
    shown = ["added", "refreshed", "kept"] if counts["refreshed"] else ["added", "kept"]
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in shown)


class Folder:
    """The record is saved after the files. After an interruption, unrecorded files are kept."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            record = dict(json.loads(held(path / _RECORD) or b"{}"))
            files = {name: dict(seen) for name, seen in record.get("files", {}).items()}
        except (ValueError, TypeError, AttributeError):
            record, files = {}, {}
        # Each version of each file that has been here, and whether it may be replaced.
        self.files: dict[str, dict[str, bool]] = files
        self.course: str | None = record.get("course")  # None means the built-in course
        self.homework: list[str] | None = record.get("homework")  # None means all assignments
        self.carried: list[str] | None = record.get("carried")  # digests of work from a checkout
        self.handout: bool = record.get("handout", False)

    def save(self) -> None:
        record = {name: value for name, value in vars(self).items() if name != "path"}
        content = json.dumps(record, indent=1).encode()
        if held(self.path / _RECORD) != content:
            replace_file(self.path / _RECORD, content)

    def versions(self, name: Path) -> dict[str, bool]:
        first = _FIRST_RELEASE.get(name.as_posix())
        return self.files.setdefault(name.as_posix(), {first: True} if first else {})

    def update(self, name: Path, content: bytes, draft: bool = False) -> Step:
        """Deliver the course's version of a file.

        A `draft` is a version that someone has changed in a checkout. This folder may have its
        only other copy, so it is never replaced later, unless it arrived as an update.
        """
        target, versions, new = self.path / name, self.versions(name), digest(content)
        if add_file(target, content):
            step = Step("added", name)
        elif (theirs := held(target)) is None:
            return Step("kept", name, "not a readable file: move it away to get the notebook", True)
        elif theirs == content:
            step = Step("kept", name)
        elif self.replace(name, target, content):
            step, draft = Step("refreshed", name, news=True), False
        elif new in versions:
            return Step("kept", name, "yours differs from the course's")
        else:
            beside = self.put_beside(name, content, "new version")
            remark = f'you have changed it, so the new version is beside it: "{beside.name}"'
            step, draft = Step("kept", name, remark, True), False
        versions[new] = versions.get(new, False) or not draft
        self.save()
        return step

    def is_untouched(self, name: Path, content: bytes | None) -> bool:
        return content is not None and self.versions(name).get(digest(content), False)

    def replace(self, name: Path, target: Path, content: bytes) -> bool:
        """Overwrite `target`, a copy of the course's file `name`, if nobody has changed it."""
        old = held(target)
        if old is None or target.is_symlink() or not self.is_untouched(name, old):
            return False
        if not self.handout:  # no backup in a handout, since the class would receive it
            kept = name.with_stem(f"{name.stem}-{digest(old)}")
            add_file(self.path / _RECORD.parent / "replaced" / kept, old)
        return replace_file(target, content, expected=old)

    def put_beside(self, name: Path, content: bytes, label: str) -> Path:
        """Store another version of a file, under the first name that overwrites nobody's work."""
        for number in count(1):
            tag = label if number == 1 else f"{label} {number}"
            target = self.path / name.with_stem(f"{name.stem} ({tag})")
            if add_file(target, content) or held(target) == content:
                break
            if self.replace(name, target, content):
                break
        return target

    def withdraw(self, name: Path) -> bool:
        """Remove a file, and the folders that this empties, unless someone has changed it."""
        target = self.path / name
        if not self.is_untouched(name, held(target)):
            return False
        target.unlink()
        for parent in name.parents[:-1]:
            if not os.listdir(self.path / parent):
                (self.path / parent).rmdir()
        return True
