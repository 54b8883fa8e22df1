"""Gather the class: everyone who has handed something in, with the work to grade."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fdcourse import materials
from fdcourse.grading import identity, intake, naming
from fdcourse.grading.clues import Clues, Item, examine, platform
from fdcourse.grading.course import Course, Master
from fdcourse.grading.identity import Group
from fdcourse.grading.intake import File
from fdcourse.grading.ledger import Ledger
from fdcourse.grading.notebook import Unreadable, typed_id, typed_in
from fdcourse.grading.roster import Roster, words
from fdcourse.grading.selection import Recogniser, Selection, select
from fdcourse.homework.personal import plain
from fdcourse.materials import CourseError


@dataclass
class Student:
    name: str
    group: Group
    work: Selection
    typed: str  # the id in their notebook
    drawn_for: str  # the id that their own numbers come from
    failure: str = ""  # why the work could not be graded

    def graded(self) -> dict[str, Item]:
        items = {id(item.file): item for item in self.group.items}
        return {title: items[id(file)] for title, (file, _) in self.work.notebooks.items()}


class Register:
    """Files come from submitted/, from the paths that are given, and from earlier runs' copies."""

    def __init__(self, course: Course, assignment: str, masters: dict[str, Master], ledger: Ledger):
        self.course, self.assignment, self.ledger = course, assignment, ledger
        self.recognise = Recogniser(course.source, assignment, masters)
        self.titles = [assignment, *masters]
        self.others = set(materials.assignments(course.source)) - {assignment}
        self.unused: list[str] = []
        self.moves: set[tuple[str, str]] = set()  # from whom to whom files have gone in this run
        with course.gradebook() as book:
            self.known = ledger.elsewhere([student.id for student in book.students])

    def gather(
        self, given: list[Path], roster: Roster | None = None, matches: Sequence[list[str]] = ()
    ) -> list[Student]:
        items = [*map(self.ledger.recall, self._submitted()), *self._received()]
        for path in given:
            items += self._receive(path, items, roster)
        if not items:
            raise CourseError(
                f"nothing has been handed in for {self.assignment}. Name a folder or a zip file of "
                f"notebooks, or put them in {self.course.path('submitted', 'ID', self.assignment)}."
            )
        self._correct(items, matches, roster)
        groups = identity.group(items, roster)
        naming.Names(groups, self.known, roster).assign()
        placed = {item for group in groups for item in group.items}
        self.unused += [item.clues.origin for item in items if item not in placed]
        students = []
        for group in sorted(groups, key=lambda group: plain(group.name)):
            for item in group.items:
                self.moves |= {(item.clues.student, group.name)} if item.clues.student else set()
                self.ledger.keep(group.name, item)
            work = self._select(group.name, group.items)
            work.notes += identity.doubts(group, groups, self.known, roster)
            typed = [typed_id(rebuilt.cells) for _, rebuilt in work.notebooks.values()]
            students.append(Student(group.name, group, work, max(typed, default=""), group.name))
        for student in students:
            self._settle_id(student, students, roster)
        return students

    def _select(self, name: str, items: list[Item]) -> Selection:
        files = [item.file for item in items]
        return select(files, self.recognise, partial(self.ledger.arrival, name))

    def _received(self) -> Iterator[Item]:
        """Copies from earlier runs. The second release could file two people under one name."""
        for name in self.ledger.received():
            items = self.ledger.items(name)
            old = [item for item in items if item.typed and item.key not in self.ledger.files]
            if len({plain(item.typed or "") for item in old}) > 1 and not old[0].clues.number:
                graded = self._select(name, items).notebooks.values()
                ids = {plain(typed_id(rebuilt.cells)) for _, rebuilt in graded}
                for item, afresh in zip(old, examine([i.file for i in old], self.titles)):
                    if plain(item.typed or "") not in ids:
                        item.clues = afresh.clues
            yield from items

    def _receive(self, path: Path, held: list[Item], roster: Roster | None) -> list[Item]:
        """The files at a path that are not among those that we hold."""
        place = path.resolve()
        if self.course.source.resolve().is_relative_to(place):
            raise CourseError(f"{path} holds your course. Name a folder of the class's work alone.")
        files, alone = intake.read(path), path.is_file() and path.suffix.lower() != ".zip"
        read_anyway = self.course.path("submitted"), self.ledger.folder
        if alone:
            self.ledger.prefer(files[0])
        if any(place.is_relative_to(folder.resolve()) for folder in read_anyway):
            return []
        if not (items := self._examine(files)):
            raise CourseError(f"there are no files for {self.assignment} in {path}.")
        # The folder itself may be named after one student, whose name the files in it do not give.
        home = path.parent.name if alone else path.name.removesuffix(".zip")
        notebooks = [item for item in items if item.file.name.endswith(".ipynb")]
        nameless = len(notebooks) == 1 and not notebooks[0].clues.label
        known = plain(home) in map(plain, self.known) or roster and roster.named_in(home)
        if platform(home) or nameless and (known or not (alone or notebooks[0].typed)):
            items = self._examine([file.under(home, *file.parts) for file in files])
        new, free = [], list(held)
        for item in items:
            copies = [old for old in free if _is_copy(item, old, alone)]
            if not copies:
                new.append(item)
                continue
            free.remove(old := max(copies, key=lambda old: old.clues.origin == item.clues.origin))
            if item.clues.number or old.clues.kept and not alone:  # these clues may be better
                kept = "kept", "student", "match", "alone"
                old.clues = replace(item.clues, **{k: getattr(old.clues, k) for k in kept})
        return new

    def _examine(self, files: list[File]) -> list[Item]:
        theirs = [
            f for f in files if self.others & {*f.parts[:-1]} and not any(map(platform, f.parts))
        ]
        self.unused += [file.name for file in theirs]
        return examine([file for file in files if file not in theirs], self.titles)

    def _submitted(self) -> Iterator[Item]:
        """The files in submitted/ID/ASSIGNMENT, and misplaced files of this assignment."""
        for path in sorted(self.course.path("submitted").glob("[!.]*")):
            if path.name == self.assignment:
                yield from self._examine(intake.read(path))
            elif path.is_file():
                yield from self._examine(list(filter(self._is_ours, intake.read(path))))
            elif path.is_dir() and path.name not in self.others:
                place = self.course.path("submitted", path.name, self.assignment)
                files = intake.read(place) if place.is_dir() else []
                for stray in sorted(path.glob("[!.]*")):
                    if stray.name not in {self.assignment, *self.others}:
                        read = intake.read if stray.is_dir() else intake.unpack
                        files += filter(self._is_ours, read(stray))
                for file in files:
                    origin = f"{path.name}/{self.assignment}/{file.name}"
                    clues = Clues(origin, path.name, folder=path.name)
                    yield Item(file, clues, typed_in(file.content))

    def _is_ours(self, file: File) -> bool:
        try:
            return any(title in file.name for title in self.titles) or bool(self.recognise(file))
        except Unreadable:
            return False

    def _correct(
        self, items: list[Item], matches: Sequence[list[str]], roster: Roster | None
    ) -> None:
        """Apply `--match WHAT WHO`, where WHAT is a row of the table or a part of a file's path."""
        for what, who in matches:
            row = [item for item in items if item.clues.student == what]
            named = [i for i in items if what in i.clues.origin and i.typed is not None]
            named = [item for item in named if item.clues.origin == what] or named
            if not row and len(named) != 1:
                raise CourseError(
                    f"{what!r} is no row of the table, and fits {len(named)} notebooks."
                )
            if not plain(who) or roster and len(roster.find(who)) != 1 and who not in self.known:
                raise CourseError(f"{who!r} is not one student of the roster. Give their id.")
            if not row and (owner := named[0].clues.student):
                theirs = [item for item in items if item.clues.student == owner]
                row = theirs if sum(item.typed is not None for item in theirs) == 1 else []
            for item in row or named:
                item.clues.match, item.clues.alone = who, not row and bool(item.clues.student)
                item.moved = True

    def _settle_id(self, student: Student, students: list[Student], roster: Roster | None) -> None:
        """Use the typed id for personal numbers, unless it is shared or the real id is known."""
        typed, group = plain(student.typed), student.group
        others = [other for other in students if other is not student]
        rivals = [o.name for o in others if typed and typed in (plain(o.typed), plain(o.name))]
        bearers = roster.find(typed) if roster else set()
        own = typed == plain(student.name) or group.person in bearers
        if rivals := [] if own else rivals or [p.id for p in bearers if group.person]:
            student.work.notes.append(f"has the same id as {', '.join(rivals[:3])}")
        elif typed and typed != plain(student.name) and (own or not group.folder):
            student.drawn_for = intake.safe(student.typed)
        entry = self.ledger.students[student.name]
        entry.label, entry.typed = group.label, "" if rivals else typed
        entry.number, entry.platform = group.number, group.platform
        entry.listed = group.person.id if group.person else ""


def _is_copy(new: Item, old: Item, alone: bool) -> bool:
    """Whether a file has come again. Two students can hand in the same bytes."""
    ours, theirs = new.clues, old.clues
    if (new.file.content or b"") != (old.file.content or b""):
        return False
    if ours.number and theirs.number:
        return ours.number == theirs.number
    named = theirs.label and {*words(theirs.label)} <= {*words(ours.origin)}
    by_choice = alone and new.file.parts[-1] == old.file.parts[-1]
    return bool(named or by_choice or ours.origin == theirs.origin or not ours.label)
