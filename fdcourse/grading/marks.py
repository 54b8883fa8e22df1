"""Read a student's marks from nbgrader's gradebook, and track outdated manual marks."""

from typing import Any

from nbgrader.api import Gradebook, MissingEntry, SubmittedAssignment

from fdcourse.grading.ledger import Entry
from fdcourse.grading.report import Row


def find(book: Gradebook, assignment: str, student: str) -> SubmittedAssignment | None:
    try:
        return book.find_submission(assignment, student)
    except MissingEntry:
        return None


def by_hand(submission: SubmittedAssignment | None) -> dict[str, str]:
    """All that a person has entered for each cell, as text that changes when any of it does."""
    given: dict[str, list[Any]] = {}
    for notebook in submission.notebooks if submission else []:
        for grade in notebook.grades:
            if grade.manual_score is not None or grade.extra_credit:
                given[grade.name] = [grade.manual_score, grade.extra_credit]
        for comment in notebook.comments:
            if comment.manual_comment:
                given.setdefault(comment.name, []).append(comment.manual_comment)
    return {name: repr(given[name]) for name in sorted(given)}


def take(submission: SubmittedAssignment | None) -> dict[str, Any]:
    """The marks and comments given by hand, in a form that `put` can give to another student."""
    return {key: getattr(holder, kind) for key, holder, kind in _places(submission)}


def put(submission: SubmittedAssignment, taken: dict[str, Any]) -> None:
    for key, holder, kind in _places(submission):
        setattr(holder, kind, taken.get(key))


def _places(submission: SubmittedAssignment | None) -> list[tuple[str, Any, str]]:
    return [
        (f"{notebook.name}/{holder.name}/{kind}", holder, kind)
        for notebook in (submission.notebooks if submission else [])
        for holder in (*notebook.grades, *notebook.comments)
        for kind in ("manual_score", "extra_credit", "manual_comment")
        if hasattr(holder, kind)
    ]


def settle(submission: SubmittedAssignment, entry: Entry) -> None:
    """After a regrade, flag in Formgrader only the manual marks that are older than the work."""
    for notebook in submission.notebooks:
        notebook.flagged = notebook.flagged or bool(entry.outdated)
        for grade in notebook.grades:
            if grade.manual_score is not None:
                grade.needs_manual_grade = grade.name in entry.outdated


def review(submission: SubmittedAssignment, entry: Entry) -> list[str]:
    """A mark is outdated until the teacher changes it, or takes off Formgrader's flag."""
    flagged, now = any(notebook.flagged for notebook in submission.notebooks), by_hand(submission)
    entry.outdated = {n: old for n, old in entry.outdated.items() if flagged and now.get(n) == old}
    if not entry.outdated:
        return []
    return [f"resubmitted after you marked it. Kept, to check: {', '.join(entry.outdated)}"]


def fill(row: Row, submission: SubmittedAssignment) -> None:
    grades = [grade for notebook in submission.notebooks for grade in notebook.grades]
    tests = {
        (notebook.name, cell.name)
        for notebook in submission.assignment.notebooks
        for cell in notebook.grade_cells
        if cell.name not in {answer.name for answer in notebook.solution_cells}
    }
    manual = [grade for grade in grades if (grade.notebook.name, grade.name) not in tests]
    left = [grade for grade in grades if grade.manual_score is None and grade.auto_score is None]
    row.automatic = sum(grade.score for grade in grades if grade not in manual)
    if not left or any(grade.manual_score is not None for grade in manual):
        row.by_hand = sum(grade.score for grade in manual)
    row.late_penalty = submission.late_submission_penalty or None
    row.total = max(submission.score - (row.late_penalty or 0), 0)
    row.status = f"{len(left)} to mark by hand" if left else "graded"
    if submission.total_seconds_late:
        row.late = f"{submission.total_seconds_late / 3600:.1f} hours late"
