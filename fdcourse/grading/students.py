"""Gather the class: everyone who has handed something in, with the work to grade."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fdcourse import materials
from fdcourse.grading import intake
from fdcourse.grading.course import Course, Master
from fdcourse.grading.intake import File, Owner
from fdcourse.grading.ledger import Ledger
from fdcourse.grading.notebook import Unreadable, read_cells, typed_id
from fdcourse.grading.selection import Recogniser, Selection, select
from fdcourse.homework.personal import plain
from fdcourse.materials import CourseError
from fdcourse.safe_files import digest


@dataclass
class Student:
    name: str
    work: Selection
    typed: str  # the id in their notebook
    drawn_for: str  # the id that their own numbers come from
    failure: str = ""  # why the work could not be graded


class Register:
    """Files come from submitted/, from the paths that are given, and from earlier runs' copies."""

    def __init__(self, course: Course, assignment: str, masters: dict[str, Master], ledger: Ledger):
        self.course, self.assignment, self.ledger = course, assignment, ledger
        self.recognise = Recogniser(course.source, assignment, masters)
        self.titles = [assignment, *masters]
        self.others = set(materials.assignments(course.source)) - {assignment}
        with course.gradebook() as book:
            self.roster = [student.id for student in book.students]

    def gather(self, given: list[Path]) -> list[Student]:
        files: dict[str, list[File]] = defaultdict(list)
        for name, file in self._submitted():
            files[name].append(file)
        for path in given:
            self._receive(path)
        for name in self.ledger.received():
            files[name] += self.ledger.files(name)
        if not files:
            raise CourseError(
                f"nothing has been handed in for {self.assignment}. Name a folder or a zip file of "
                f"notebooks, or put them in {self.course.path('submitted', 'ID', self.assignment)}."
            )
        students = []
        for name in sorted(files, key=plain):
            work = select(files[name], self.recognise, partial(self.ledger.arrival, name))
            typed = [typed_id(rebuilt.cells) for _, rebuilt in work.notebooks.values()]
            students.append(Student(name, work, max(typed, default=""), name))
            if self.ledger.students[name].nameless:
                work.notes.append("neither the file's name nor the notebook says whose it is")
        self._check_ids(students)
        self.ledger.save()
        return students

    def _receive(self, path: Path) -> None:
        place = path.resolve()
        if self.course.source.resolve().is_relative_to(place):
            raise CourseError(f"{path} holds your course. Name a folder of the class's work alone.")
        files, alone = intake.read(path), path.is_file() and path.suffix.lower() != ".zip"
        read_anyway = self.course.path("submitted"), self.ledger.folder
        if alone:
            self.ledger.prefer(files[0])
        if any(place.is_relative_to(folder.resolve()) for folder in read_anyway):
            return
        home = path.parent.name if alone else path.name.removesuffix(".zip")
        if self._is_one_students(home, files, alone):
            files = [file.under(home, *file.parts) for file in files]
        elif alone and self.ledger.has(files[0]):
            return  # it is named only to choose it, and its name need not say whose it is
        if not (found := self._owned(files)):
            raise CourseError(f"there are no files for {self.assignment} in {path}.")
        for name, file in found:
            self.ledger.keep(name, file)

    def _is_one_students(self, folder: str, files: list[File], alone: bool) -> bool:
        """Whether `folder` is named after one student, whose name the files in it do not give."""
        owned = intake.owners(files, self.titles, self.others)
        notebooks = [(owner, file) for owner, file in owned if file.name.endswith(".ipynb")]
        if alone and intake.platform(files[0].name):
            return False
        if intake.platform(folder):
            return True
        if len(notebooks) != 1 or notebooks[0][0].name:
            return False
        known = {name.casefold() for name in (*self.roster, *self.ledger.students)}
        return intake.safe(folder).casefold() in known or not (alone or _typed_in(notebooks[0][1]))

    def _submitted(self) -> Iterator[tuple[str, File]]:
        """The files in submitted/ID/ASSIGNMENT, and misplaced files of this assignment."""
        for path in sorted(self.course.path("submitted").glob("[!.]*")):
            if path.name == self.assignment:
                yield from self._owned(intake.read(path))
            elif path.is_file():
                yield from self._owned(list(filter(self._is_ours, intake.read(path))))
            elif path.is_dir() and path.name not in self.others:
                place = self.course.path("submitted", path.name, self.assignment)
                files = intake.read(place) if place.is_dir() else []
                for stray in sorted(path.glob("[!.]*")):
                    if stray.name not in {self.assignment, *self.others}:
                        read = intake.read if stray.is_dir() else intake.unpack
                        files += filter(self._is_ours, read(stray))
                for file in files:
                    self.ledger.students[path.name].is_id = True
                    yield path.name, file

    def _is_ours(self, file: File) -> bool:
        try:
            return any(title in file.name for title in self.titles) or bool(self.recognise(file))
        except Unreadable:
            return False

    def _owned(self, files: list[File]) -> list[tuple[str, File]]:
        found = []
        for owner, file in intake.owners(files, self.titles, self.others):
            who = owner.name or intake.safe(_typed_in(file))
            if who:
                owner = replace(owner, name=who)
            else:  # two such files are two people, even if they are called the same
                stand_in = intake.safe(file.parts[-1].removesuffix(".ipynb")) or "unknown"
                owner = Owner(stand_in, digest(file.content or b"")[:6])
            name = self.ledger.student(owner, self.roster)
            self.ledger.students[name].nameless = not who
            found.append((name, file))
        return found

    def _check_ids(self, students: list[Student]) -> None:
        """Use the typed id for personal numbers, unless it is shared or the real id is known."""
        for student in students:
            if not (typed := plain(student.typed)):
                continue
            others = [other for other in students if other is not student]
            rivals = [o.name for o in others if typed in (plain(o.typed), plain(o.name))]
            if typed == plain(student.name):
                continue
            if rivals:
                student.work.notes.append(f"has the same id as {', '.join(rivals[:3])}")
            elif not self.ledger.students[student.name].is_id:
                student.drawn_for = intake.safe(student.typed)


def _typed_in(file: File) -> str:
    try:
        return typed_id(read_cells(file.content))
    except Unreadable:
        return ""
