"""Rebuild a submission: the teacher's original cells, with the student's answers in them."""

import ast
import re
from collections import defaultdict
from difflib import SequenceMatcher

from nbformat import NotebookNode, from_dict, v4
from nbgrader.utils import is_grade, is_locked, is_solution

from fdcourse.grading.course import Master
from fdcourse.grading.notebook import Cell, statements

_LOST = "The cell for this answer was deleted. Look for the answer nearby."
_BESIDE = "The cell for this answer is blank. Look for the answer in the cell beside it."


def grade_id(cell: NotebookNode) -> str:
    """The nbgrader id of an answer cell or a locked cell. For other cells it is empty."""
    return cell.metadata.nbgrader.grade_id if is_solution(cell) or is_locked(cell) else ""


class Rebuilt:
    """A submission as a notebook that nbgrader accepts.

    The teacher's cells come once each, in the teacher's order, and only the text of an answer is
    taken from the student. Every other cell stays before the same teacher's cell as in their file.
    """

    def __init__(self, cells: list[Cell], master: Master) -> None:
        self.cells, self.master = cells, master
        self.slots = {grade_id(cell): cell for cell in master.handed_out.cells if grade_id(cell)}
        self.prose = [cell for cell in master.handed_out.cells if not grade_id(cell)]
        self.faults: dict[str, list[str]] = defaultdict(list)
        self.found: dict[str, Cell] = {}
        self.copies = {name: self._copies(name) for name in self.slots}
        for name, slot in self.slots.items():
            if self.copies[name]:
                self.found[name] = self._best_copy(name, slot)
        for name, slot in self.slots.items():
            if is_solution(slot) and not self._is_answered(name):
                self._find_by_function(name, slot)
        self.recognised = any(
            is_solution(s) or is_grade(s) for s in map(self.slots.get, self.found)
        )
        for name, slot in self.slots.items():
            if is_solution(slot) and name not in self.found:
                self._find_by_place(name, slot)
        self.answered = any(is_solution(s) and self._is_answered(n) for n, s in self.slots.items())
        self.notebook = self._assemble()
        self.written = [  # all that the student wrote, and the assignment's prose
            cell.source
            for cell in cells
            if not any(cell in self.copies[n] and _is_blank(cell, s) for n, s in self.slots.items())
        ]

    def notes(self) -> list[str]:
        """What the teacher should know about the state of the notebook."""
        notes = []
        for fault, names in self.faults.items():
            more = f" and {len(names) - 4} more" if len(names) > 4 else ""
            notes.append(f"{fault}: {', '.join(names[:4])}{more}")
        return notes

    def _copies(self, name: str) -> list[Cell]:
        slot = self.slots[name]
        if copies := [cell for cell in self.cells if cell.grade_id == name]:
            return copies
        bare = [cell for cell in self.cells if cell.grade_id not in self.slots]
        copies = [cell for cell in bare if cell.id == slot.get("id")]
        if not copies and is_locked(slot):
            copies = [cell for cell in bare if cell.source.split() == slot.source.split()]
        return copies

    def _best_copy(self, name: str, slot: NotebookNode) -> Cell:
        copies = self.copies[name]
        if len(copies) > 1:
            self.faults["cells duplicated"].append(name)
        if is_locked(slot):
            return max(copies, key=lambda cell: _likeness(cell.source, slot.source))
        # Of several answers, take the last one before the teacher's next cell.
        later = list(self.slots)[list(self.slots).index(name) + 1 :]
        end = min((self.cells.index(c) for n in later for c in self.copies[n][:1]), default=0)
        worked = [cell for cell in copies if not _is_blank(cell, slot)] or copies[:1]
        return ([cell for cell in worked if self.cells.index(cell) < end] or worked)[-1]

    def _is_answered(self, name: str) -> bool:
        return name in self.found and not _is_blank(self.found[name], self.slots[name])

    def _added_cells(self) -> list[Cell]:
        """The cells that are neither copies of nbgrader's cells nor used in place of one."""
        taken = {*self.found.values(), *(cell for each in self.copies.values() for cell in each)}
        return [cell for cell in self.cells if cell not in taken]

    def _is_prose(self, cell: Cell) -> bool:
        """Whether a cell resembles one of the teacher's cells that has no nbgrader id."""
        return any(_likeness(cell.source, each.source) > 0.7 for each in self.prose)

    def _has_own_neighbour(self, cell: Cell) -> bool:
        cells = [each for each in self.cells if each is cell or each.source.strip()]
        at, own = cells.index(cell), self._added_cells()
        near = cells[max(at - 1, 0) : at + 2]
        return any(each in own and not self._is_prose(each) for each in near)

    def _find_by_function(self, name: str, slot: NotebookNode) -> None:
        """Find an answer that was typed into another cell, by the functions that it defines."""
        wanted = _functions(slot.source)
        if not wanted:
            return
        answers = [cell for other, cell in self.found.items() if is_solution(self.slots[other])]
        copies = [cell for each in self.copies.values() for cell in each if cell.edited]
        free = [cell for cell in self.cells if cell not in self.found.values()]
        free = [cell for cell in free if cell in self._added_cells() or cell in copies]
        for cell in [*reversed(free), *answers]:
            if cell.kind == "code" and wanted <= _functions(cell.source):
                if cell is self.found.get(name):
                    continue
                if name in self.found:
                    self.faults["answers taken from another cell"].append(name)
                shared = Cell("code", "# This answer is in another cell.")
                self.found[name] = shared if cell in answers else cell
                return

    def _find_by_place(self, name: str, slot: NotebookNode) -> None:
        """As a last resort, take the cell that follows the question as the answer."""
        handed_out = self.master.handed_out.cells
        question = handed_out[[grade_id(cell) for cell in handed_out].index(name) - 1]
        asked = self.found.get(grade_id(question)) or max(
            self.cells, key=lambda cell: _likeness(cell.source, question.source), default=None
        )
        if asked not in self.cells or _likeness(asked.source, question.source) < 0.7:
            return
        for cell in self.cells[self.cells.index(asked) + 1 :]:
            if cell not in self._added_cells() or self._is_prose(cell):
                return
            if cell.kind == slot.cell_type and cell.source.strip():
                self.found[name] = cell
                self.faults["answers known only by their place"].append(name)
                return

    def _assemble(self) -> NotebookNode:
        names = {cell: name for name, cell in self.found.items()}
        spare = {cell: self.slots[name] for name, each in self.copies.items() for cell in each}
        before: dict[str, list[NotebookNode]] = defaultdict(list)
        waiting: list[NotebookNode] = []
        for cell in self.cells:
            if cell in names:
                before[names[cell]], waiting = waiting, []
            elif cell not in spare or not _is_blank(cell, spare[cell]):
                waiting.append(_plain(cell))
        cells = []
        for teachers in self.master.graded.cells:
            if name := grade_id(teachers):
                cells += [*before[name], *self._fill(name, from_dict(teachers))]
        cells += waiting
        for number, each in enumerate(cells):
            each.id = f"cell-{number}"
        return v4.new_notebook(cells=cells, metadata=self.master.graded.metadata)

    def _fill(self, name: str, slot: NotebookNode) -> list[NotebookNode]:
        cell = self.found.get(name)
        if cell is None:
            self.faults["answers deleted" if is_solution(slot) else "cells put back"].append(name)
            if is_solution(slot) and is_grade(slot):
                _leave_to_teacher(slot, _LOST)
        elif is_solution(slot):
            if cell.kind != slot.cell_type:
                self.faults["cells of the wrong type"].append(name)
            if not _is_blank(cell, slot):
                slot.source = cell.source
                if cell.attachments and slot.cell_type == "markdown":
                    slot.attachments = from_dict(cell.attachments)
            elif is_grade(slot) and self._has_own_neighbour(cell):
                self.faults["answers that may be in the cell beside"].append(name)
                _leave_to_teacher(slot, _BESIDE)
        elif is_grade(slot) and cell.edited:
            self.faults["tests edited, and put back"].append(name)
        if cell and is_locked(slot) and slot.cell_type == "code" and cell.edited is not False:
            return [slot, *self._additions(name, cell)]
        return [slot]

    def _additions(self, name: str, cell: Cell) -> list[NotebookNode]:
        """What the student added to a cell of the teacher's, unless it undoes that cell."""
        slot = self.slots[name]
        ours, theirs = statements(slot.source) or {}, statements(cell.source)
        added = {each: text for each, text in (theirs or {}).items() if text not in ours.values()}
        given = set().union(*map(_assigned, ours))
        kept = [
            text
            for each, text in added.items()
            if isinstance(each, ast.Import | ast.ImportFrom)
            or not given & _assigned(each)
            and (not is_grade(slot) or isinstance(each, ast.FunctionDef | ast.Assign))
        ]
        if (theirs is None or len(kept) < len(added)) and not (is_grade(slot) and cell.edited):
            self.faults["their changes to your cells were not run"].append(name)
        return [v4.new_code_cell("\n".join(kept))] if kept else []


def _assigned(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {node.id for node in names if not isinstance(node.ctx, ast.Load)}


def _leave_to_teacher(slot: NotebookNode, why: str) -> None:
    """Write a note in the cell, or nbgrader would give the unchanged cell 0 without review."""
    slot.source = f"# {why}" if slot.cell_type == "code" else why


def _is_blank(cell: Cell, slot: NotebookNode) -> bool:
    """Whether a cell is empty, or unchanged from this or an earlier handout."""
    return cell.edited is False or cell.source.split() in ([], slot.source.split())


def _functions(source: str) -> set[str]:
    return set(re.findall(r"(?m)^def (\w+)", source)) - {"_"}


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one.split()[:400], other.split()[:400], autojunk=False).ratio()


def _plain(cell: Cell) -> NotebookNode:
    if cell.kind == "code":
        return v4.new_code_cell(cell.source)
    if cell.kind != "markdown":
        return v4.new_raw_cell(cell.source)
    pictures = {"attachments": cell.attachments} if cell.attachments else {}
    return v4.new_markdown_cell(cell.source, **pictures)
