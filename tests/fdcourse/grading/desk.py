"""Sort downloads into students, week after week, without running any notebook."""

from itertools import count

from fdcourse.grading.ledger import Ledger
from fdcourse.grading.roster import Roster
from fdcourse.grading.students import Register
from tests.fdcourse.grading.classroom import Paper, put
from tests.fdcourse.grading.test_intake import zipped


class Desk:
    def __init__(self, course, masters, handout, folder):
        self.course, self.masters, self.handout, self.folder = course, masters, handout, folder
        self.numbers = count()

    def paper(self, typed, words=None):
        paper = Paper(self.handout, why=words or f"Answer {next(self.numbers)}")
        return paper.add("imports", f"student_id = {typed!r}")

    def sort(self, files=None, roster=None, week=1, matches=()):
        """`files` has each path's content, or the id typed in it. Return the students by name."""
        given = []
        if files:
            files = {
                n: self.paper(c).bytes() if isinstance(c, str) else c for n, c in files.items()
            }
            given = [put(self.folder, {"download.zip": zipped(files)}) / "download.zip"]
        ledger = Ledger(self.folder / "marks" / f"week-{week}")
        self.register = Register(self.course, "1-sums", self.masters, ledger)
        roster = roster and Roster(roster.encode(), "roster.csv")
        students = self.register.gather(given, roster, matches)
        ledger.students = {student.name: ledger.students[student.name] for student in students}
        ledger.save()
        return {student.name: student for student in students}


def origins(students):
    return {n: sorted(i.clues.origin for i in s.group.items) for n, s in students.items()}


def notes(student):
    return "; ".join(student.work.notes)
