"""The teacher's table of who is in the class, and the entry that a file belongs to."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from fdcourse.grading.intake import encoding_of
from fdcourse.homework.personal import plain
from fdcourse.materials import CourseError

# Headings, as `plain` writes them. An id is preferred if its heading comes earlier here.
_IDS = [
    r"\w*login\w*|(user|benutzer|anmelde)(name)?",
    r"(\w*(student|user|org|net|sis|canvas)\w*|s)?id(number|nummer)?|student(number|no)|matri\w+",
    r"e?mail\w*",
    r"identifier|number",
]
_NAME = (
    r"(student|full|first|last|given|family|sur|fore|vor|nach|vollstandiger)*names?"
    r"|student|first|last|(pre)?nom(bre|e)?(complet|completo|defamille)?|apellidos?|cognome|\w*naam"
)
# Rows that are not students. Canvas writes the first.
_SUMMARY = r"(?i)points possible|(class |grand )?(totals?|average|mean|median)[\W\d]*$"


@dataclass(frozen=True, eq=False)
class Person:
    id: str
    name: str
    row: list[str]


def words(text: str) -> list[str]:
    return [plain(word) for word in re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text))]


def spellings(name: str) -> set[str]:
    """A name without spaces, in each order that platforms use: "annlee" and "leeann"."""
    parts = words(name)
    return {"".join(parts[n:] + parts[:n]) for n in range(len(parts))}


class Roster:
    """A CSV file. It keeps its rows and its format, so that a copy can be written with marks."""

    def __init__(self, content: bytes, name: str) -> None:
        self.encoding = encoding_of(content)
        try:
            text = content.decode(self.encoding, "surrogateescape")  # a stray byte is written back
        except UnicodeError:
            text = "\0"
        if "\0" in text:
            raise CourseError(f'{name} is not a table in text form. Save it as "CSV UTF-8".')
        self.guessed = self.encoding == "cp1252" or bool(re.search("[\udc80-\udcff]", text))
        self.newline = "\r\n" if "\r\n" in text else "\n"

        def rows(delimiter: str, strict: bool = False) -> list[list[str]]:
            return list(csv.reader(io.StringIO(text, ""), delimiter=delimiter, strict=strict))

        try:
            self.delimiter = max("\t;,|", key=lambda d: max(map(_likeness, rows(d)), default=()))
            self.rows = rows(self.delimiter, strict=True)
        except csv.Error as error:
            raise CourseError(f"cannot read {name}: {error}. Is a quote mark missing?") from error
        first = max(self.rows, key=_likeness, default=[])
        self.headings = first if _likeness(first)[0] else []
        self.body = self.rows[self.rows.index(first) + 1 :] if self.headings else self.rows
        self.people: list[Person] = []
        self.index: dict[str, set[Person]] = defaultdict(set)
        self._read_people(name)
        if not self.people:
            raise CourseError(f"{name} lists nobody. It needs columns headed `id` and `name`.")

    def _read_people(self, file: str) -> None:
        rows = [row for row in self.body if not re.match(_SUMMARY, " ".join(row).strip())]
        ranks, names = {}, []
        for at in range(len(self.headings) or max(map(len, rows), default=0)):
            heading, values = plain(cell(self.headings, at)), [cell(row, at) for row in rows]
            rank = next((n for n, form in enumerate(_IDS) if re.fullmatch(form, heading)), None)
            if rank is None and re.fullmatch(_NAME, heading):
                names.append(at)
            elif rank is not None or _are_ids([value for value in values if value]):
                moodle = all(re.fullmatch(r"\D{9,}\d+|", value) for value in values)
                ranks[at] = len(_IDS) if rank is None or moodle else rank
            elif not self.headings:
                names.append(at)
        for row in rows:
            ids = [cell(row, at).lstrip("#'") for at in sorted(ranks, key=ranks.__getitem__)]
            ids = [re.sub(r"^(\d+)[.,]0+$", r"\1", id) for id in ids if plain(id)]
            name = " ".join(cell(row, at) for at in names).strip()
            if self.headings and any(map(plain, row[len(self.headings) :])):
                raise CourseError(
                    f"the row {row} of {file} has more cells than there are headings."
                )
            if spoilt := [id for id in ids if re.fullmatch(r"\d[.,]\d+E\+\d+", id, re.I)]:
                raise CourseError(f"{file} has a rounded id, {spoilt[0]}. Export it again.")
            if ids or plain(name):
                self.people.append(person := Person([*ids, name][0], name, row))
                keys = [re.sub(r"@.*|^\D{9,}(?=\d+$)", "", id) for id in ids]  # "Participant 12"
                for key in map(plain, [*spellings(name), *keys, *ids]):
                    self.index[key].add(person)
                    self.index["0" + key.lstrip("0")] |= {person} if key.isdigit() else set()

    def find(self, text: str) -> set[Person]:
        """Those who have this id, login, e-mail or name. Leading zeros count only in a tie."""
        key = plain(text)
        return self.index.get(key) or self.index.get("0" + key.lstrip("0") if key else "") or set()

    def named_in(self, text: str) -> list[set[Person]]:
        """The people that each mention in a path could mean. "Ann Lee-Ray" is not "Ann Lee"."""
        parts, found, reached = words(text), [], 0
        for start in range(len(parts)):
            for end in range(len(parts), max(start, reached), -1):
                key = "".join(parts[start:end])
                stray = key.isdigit() and (end > start + 1 or len(key) < 3) and key != plain(text)
                if not stray and (people := self.find(key)):
                    found.append(people)
                    reached = end
                    break
        return found


def cell(row: list[str], at: int) -> str:
    return row[at].strip() if at < len(row) else ""


def _likeness(row: list[str]) -> tuple[int, int]:
    """How much a row looks like the headings."""
    known = sum(bool(re.fullmatch("|".join([*_IDS, _NAME]), plain(text))) for text in row)
    return 0 if any("@" in text for text in row) else known, sum(map(bool, row))


def _are_ids(values: list[str]) -> bool:
    """Whether a column with an unknown heading has ids: single words, all different, no marks."""
    form = r"\S+@\S+|[#']?(\d{4,}|[A-Za-z]+[\w.-]*\d{2}\w*|[a-z][a-z\d._-]+)"
    return 1 < len(values) == len(set(values)) and all(re.fullmatch(form, v) for v in values)
