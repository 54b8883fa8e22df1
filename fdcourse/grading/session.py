"""Grade one assignment for a whole class."""

import json
import re
import shutil
import tempfile
import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path

import nbformat
from nbgrader.api import Gradebook
from sqlalchemy.exc import SQLAlchemyError

import fdcourse
from fdcourse import materials
from fdcourse.grading import intake, marks, report, upload
from fdcourse.grading.course import Course, Refused, find_course
from fdcourse.grading.ledger import Ledger
from fdcourse.grading.notebook import Unreadable, read_cells
from fdcourse.grading.report import Row
from fdcourse.grading.roster import Roster
from fdcourse.grading.run import run
from fdcourse.grading.students import Register, Student
from fdcourse.homework.personal import plain
from fdcourse.materials import CourseError
from fdcourse.safe_files import digest, held, replace_file

say = partial(print, flush=True)


def grade(
    assignment: str,
    given: list[Path],
    folder: Path | None,
    jobs: int,
    timeout: int | None,
    again: bool,
    roster: Path | None = None,
    column: str = "",
    matches: Sequence[list[str]] = (),
) -> None:
    """Grade what is new, and write the feedback and the table for everyone."""
    warnings.filterwarnings("ignore", module="nbgrader")  # warnings about its use of the database
    course = Course(find_course(folder))
    if timeout:
        course.config.Execute.timeout = timeout
    try:
        session = Session(
            course, materials.choose(assignment, materials.assignments(course.source))
        )
        students = session.gather(given, roster, column, matches)
        session.grade(students, jobs, again)
        session.finish(students)
    except SQLAlchemyError as error:
        cause = str(error).partition("\n")[0]
        raise CourseError(f"cannot use the gradebook of {course.root}: {cause}") from error
    except OSError as error:
        raise CourseError(
            f"cannot use {error.filename2 or error.filename}: {error.strerror}. If it is open in "
            "another program, close it. Then run the same command again."
        ) from error


class Session:
    def __init__(self, course: Course, assignment: str) -> None:
        self.course, self.assignment = course, assignment
        self.source = course.path("source", ".", assignment)
        say(f"Reading {self.source}")
        self.ledger = Ledger(course.root / "marks" / assignment)
        self.register = Register(course, assignment, course.enter(assignment), self.ledger)
        self.roster: Roster | None = None
        # A change to the tests, or to the tools that they call, calls for a regrade.
        tools = Path(fdcourse.__file__).parent / "homework"
        paths = [*materials.files_under(self.source), *materials.files_under(tools)]
        self.tests = [digest(path.read_bytes()) for path in paths]

    def gather(
        self, given: list[Path], table: Path | None, column: str, matches: Sequence[list[str]]
    ) -> list[Student]:
        """Find out whose each file is. The roster, the column and the matches are remembered."""
        stored = self.ledger.folder / "roster.csv"
        if table and not table.is_file():
            raise CourseError(f"there is no file {table}.")
        if (content := table.read_bytes() if table else held(stored)) is not None:
            self.roster = Roster(content, str(table or stored))
            say(f"The roster lists {len(self.roster.people)} students")
            if self.roster.guessed:
                say('It is not in Unicode, so names may be misread. If so, save it as "CSV UTF-8".')
        elif column:
            raise CourseError("--column names a column of the roster. Give one with --roster.")
        students = self.register.gather(given, self.roster, matches)
        if table and content:
            replace_file(stored, content)
        self.ledger.column = column or self.ledger.column
        self._follow_moves({student.name for student in students})
        return students

    def _follow_moves(self, present: set[str]) -> None:
        """Marks given by hand belong to the work, so they go with it to another student."""
        entries = self.ledger.students
        moves = [(old, new) for old, new in self.register.moves if old != new and old in entries]
        with self.course.gradebook() as book:
            for old, new in moves:
                for name in old, new:
                    taken = marks.take(marks.find(book, self.assignment, name))
                    if any(value is not None for value in taken.values()):
                        taken["outdated"] = entries[name].outdated
                        entries[new].brought[entries[name].work] = taken
            for old, new in moves:
                entries[new].brought = entries[old].brought | entries[new].brought
            self.ledger.save()
            # What is left of such a row is someone else's work, whose marks have been copied.
            for name in {old for old, _ in moves if entries[old].work} - present:
                if marks.find(book, self.assignment, name):
                    book.remove_submission(self.assignment, name)
                for stage in "autograded", "feedback":
                    shutil.rmtree(self.course.path(stage, name, self.assignment), True)
                del entries[name]
        self.ledger.save()

    def grade(self, students: list[Student], jobs: int, again: bool) -> None:
        """Run the notebooks in parallel, and enter their marks in the gradebook one at a time."""
        readable = [student for student in students if student.work.notebooks]
        with self.course.gradebook() as book:
            due = [each for each in readable if again or not self._is_graded(book, each)]
        counts = f"{len(readable) - len(due)} graded before, {len(students) - len(readable)}"
        say(f"{len(students)} handed in: {len(due)} to grade, {counts} with no usable notebook")
        stop = threading.Event()
        with (
            tempfile.TemporaryDirectory(prefix="fdlib-", ignore_cleanup_errors=True) as scratch,
            ThreadPoolExecutor(jobs) as pool,
        ):
            runs = {
                pool.submit(self._run, student, Path(scratch, str(number)), stop): student
                for number, student in enumerate(due)
            }
            try:
                for number, done in enumerate(as_completed(runs), 1):
                    student = runs[done]
                    try:
                        outcome = self._record(student, *done.result())
                    except SQLAlchemyError:
                        raise
                    except Exception as error:  # one student's failure must not stop the others
                        student.failure = str(error) or repr(error)
                        self.ledger.students[student.name].graded = ""
                        outcome = report.NOT_GRADED
                    say(f"[{number}/{len(due)}] {report.printable(student.name)}: {outcome}")
            except BaseException:
                stop.set()
                pool.shutdown(cancel_futures=True)
                say("Stopped. The same command carries on from here.")
                raise

    def _fingerprint(self, student: Student) -> str:
        files = [file for file, _ in student.work.notebooks.values()] + student.work.extras
        contents = [digest(file.content or b"") for file in files]
        return digest(repr([self.tests, contents, student.drawn_for]).encode())

    def _is_graded(self, book: Gradebook, student: Student) -> bool:
        return (
            self.ledger.students[student.name].graded == self._fingerprint(student)
            and self.course.path("autograded", student.name, self.assignment).is_dir()
            and marks.find(book, self.assignment, student.name) is not None
        )

    def _run(
        self, student: Student, scratch: Path, stop: threading.Event
    ) -> tuple[Path, list[str]]:
        """Run a student's notebooks among copies of their files. Return the folder of results."""
        results = scratch / "results"
        results.mkdir(parents=True)
        for file in student.work.extras:
            replace_file(results.joinpath(*map(intake.safe, file.parts)), file.content or b"")
        # The tests read the student's id from this path, as they do under nbgrader's own command.
        folder = shutil.copytree(results, scratch / "run" / student.drawn_for / self.assignment)
        for file, _ in student.work.notebooks.values():  # it may have come in a folder of its own
            beside = results.joinpath(*map(intake.safe, file.parts[:-1]))
            if beside != results and beside.is_dir():
                shutil.copytree(beside, folder, dirs_exist_ok=True)
        theirs = self.course.config.Autograde.get("exclude_overwriting", {})
        for path in materials.files_under(self.source):
            name = path.relative_to(self.source)
            if path.suffix != ".ipynb" and name.as_posix() not in theirs.get(self.assignment, []):
                replace_file(folder / name, path.read_bytes())
        notes = []
        for title, (_, rebuilt) in student.work.notebooks.items():
            notes += run(rebuilt.notebook, folder, self.course.config, stop)
            text = nbformat.writes(rebuilt.notebook)
            (results / f"{title}.ipynb").write_text(text, encoding="utf-8", errors="replace")
        return results, notes

    def _record(self, student: Student, results: Path, notes: list[str]) -> str:
        entry = self.ledger.students[student.name]
        work = digest(repr([r.written for _, r in student.work.notebooks.values()]).encode())
        with self.course.gradebook() as book:
            if work != entry.work and (entry.work or self._differs_from_autograded(student)):
                entry.outdated = marks.by_hand(marks.find(book, self.assignment, student.name))
        entry.work, entry.graded, entry.feedback = work, "", ""
        self.ledger.save()  # before the earlier work is gone from autograded/
        self.course.score(self.assignment, student.name, results)
        with self.course.gradebook() as book:
            submission = book.find_submission(self.assignment, student.name)
            if brought := entry.brought.pop(work, None):
                marks.put(submission, brought)
                entry.outdated = brought["outdated"]
            marks.settle(submission, entry)
            book.db.commit()
            entry.graded, entry.notes = self._fingerprint(student), notes
            self.ledger.save()
            return f"{submission.score:g} of {submission.max_score:g} so far"

    def _differs_from_autograded(self, student: Student) -> bool:
        """Whether the answers have changed since nbgrader's own command graded them."""
        folder = self.course.path("autograded", student.name, self.assignment)
        for title, (_, rebuilt) in student.work.notebooks.items():
            try:
                earlier = {cell.source for cell in read_cells(held(folder / f"{title}.ipynb"))}
            except Unreadable:
                return True
            if not all(
                any(e == w or e.startswith(f"{w}\n\n") for e in earlier) for w in rebuilt.written
            ):
                return True
        return False

    def finish(self, students: list[Student]) -> None:
        say("Writing feedback")
        present = {student.name: student for student in students}
        with self.course.gradebook() as book:
            names = {*present, *(student.id for student in book.students)}
            rows = [self._row(book, n, present.get(n)) for n in sorted(sorted(names), key=plain)]
        if self.roster:  # it says who is in the class, in place of the gradebook
            here = {student.group.person for student in students}
            absent = [person for person in self.roster.people if person not in here]
            rows = [row for row in rows if row.status != report.NOTHING] + [
                Row(p.id, p.name, report.NOTHING, out_of=rows[0].out_of) for p in absent
            ]
        report.show(rows)
        if self.register.unused:
            say("\nNot used:", *map(report.printable, self.register.unused), sep="\n  ")
        table = self.course.root / "marks" / f"{self.assignment}.csv"
        self.ledger.table = report.write_table(table, rows, self.ledger.table)
        say(f"\nMarks:    {table}")
        say(f"Feedback: {self.course.path('feedback', 'STUDENT', self.assignment)}")
        graded = {row.student: row for row in rows if row.file}
        upload.write(self.course, self.ledger, self.roster, students, graded)
        self.ledger.save()
        if any(row.status.endswith("by hand") for row in rows):
            say(
                "Answers that wait for you count as 0 in the total and the feedback. Mark them in "
                f"Formgrader\n(`jupyter lab` in {self.course.root}), and run this command again."
            )

    def _row(self, book: Gradebook, name: str, student: Student | None) -> Row:
        row = Row(name, out_of=book.find_assignment(self.assignment).max_score)
        submission = marks.find(book, self.assignment, name)
        for known in (known for known in book.students if known.id == name):
            row.name = " ".join(filter(None, [known.first_name, known.last_name]))
        if student is None:
            if submission and self.course.path("autograded", name, self.assignment).is_dir():
                row.needs_a_look.append(
                    "the files are gone, so these marks are from an earlier run"
                )
                marks.fill(row, submission)
            else:
                row.status = report.NOTHING
            return row
        row.typed_id = student.typed
        graded, person = student.graded().values(), student.group.person
        row.file = ", ".join(item.clues.origin for item in graded)
        others = [item for item in student.group.items if item not in graded]
        row.not_graded = [i.clues.origin for i in others if i.typed is not None or not graded]
        row.name = person.name if person else row.name
        # Canvas puts LATE in a file's name. Moodle's worksheet says "Submitted - 2 hours late".
        late = re.search(r" - (\d[^-|]* late)\b", "|".join(person.row) if person else "")
        row.late = late[1] if late else "late" if any(i.clues.late for i in graded) else ""
        row.needs_a_look += filter(None, [student.failure, *student.work.notes])
        if student.failure or not student.work.notebooks or submission is None:
            if submission:
                row.needs_a_look.append("the gradebook keeps what it had, but not for this file")
            return row
        entry = self.ledger.students[name]
        entry.brought.pop(entry.work, None)  # the gradebook has these marks, and they may change
        row.needs_a_look += entry.notes + marks.review(submission, entry)
        marks.fill(row, submission)
        row.needs_a_look += filter(None, [row.late])
        state = digest(json.dumps([marks.by_hand(submission), row.total]).encode())
        if entry.feedback != state or not any(
            self.course.path("feedback", name, self.assignment).glob("*.html")
        ):
            try:
                self.course.write_feedback(self.assignment, name)
                entry.feedback = state
            except Refused as error:
                entry.feedback = ""
                row.needs_a_look.append(f"no feedback could be written: {error}")
        return row
