"""Decide which files of an assignment are one student's."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from fdcourse.grading.clues import LASTING, Item, own_words
from fdcourse.grading.ledger import Entry
from fdcourse.grading.roster import Person, Roster, spellings
from fdcourse.homework.personal import plain

People = set[Person]
Known = dict[str, list[Entry]]  # each id of the gradebook, with its entries in other assignments
_WORK = ".ipynb", ".pdf", ".html", ".zip", ".doc"  # such a file gets a row even if it is unreadable


class Group:
    """The files of one student, and the evidence that they have between them. See Clues."""

    def __init__(self, item: Item) -> None:
        clues = item.clues
        self.items, self.label, self.match = [item], clues.label, clues.match
        self.text, self.typed = clues.text, plain(item.typed or "")
        self.folder = self.number = self.platform = self.kept = ""
        if not clues.alone:
            self.folder, self.kept = clues.folder, clues.kept
            self.number, self.platform = clues.number, clues.platform
        self.person: Person | None = None
        self.conflict = ""  # why the roster gives no person, although some entries fit
        self.name = ""  # the id in the gradebook

    def same(self, other: "Group", *kinds: str) -> bool:
        return any(getattr(self, k) and getattr(self, k) == getattr(other, k) for k in kinds)

    def conflicts(self, other: "Group") -> bool:
        kinds = "match", "folder", "number", "person"
        known = [kind for kind in kinds if getattr(self, kind) and getattr(other, kind)]
        return not all(self.same(other, kind) for kind in known)

    def take(self, other: "Group") -> None:
        self.items += other.items
        if _is_work(other.items[0]):
            for kind in "label", "typed", "folder", "number", "platform", "kept", "person":
                if not getattr(self, kind):
                    setattr(self, kind, getattr(other, kind))


def group(items: list[Item], roster: Roster | None) -> list[Group]:
    """Join notebooks only on evidence. Other files go with the notebook that they came with."""
    singles = [Group(item) for item in items]
    if roster:
        _look_up(singles, roster)
    groups: list[Group] = []
    for one in sorted(singles, key=_strongest_first):
        if len(homes := _homes(one, groups)) == 1:
            homes[0].take(one)
        elif _is_work(one.items[0]) or one.folder or one.number or one.person or one.match:
            groups.append(one)
    return groups


def _strongest_first(one: Group) -> tuple[bool, ...]:
    return not one.match, not (one.folder or one.number), not one.typed, one.items[0].typed is None


def _is_work(item: Item) -> bool:
    return item.typed is not None or any(kind in item.file.name.lower() for kind in _WORK)


def _homes(one: Group, groups: list[Group]) -> list[Group]:
    """The groups that a file fits by the first rule that finds any."""
    item = one.items[0]
    owner = one.match or item.clues.student  # --match also covers the files that WHO had already
    possible = [other for other in groups if not one.conflicts(other)]
    for homes in (
        [other for other in groups if owner and owner == other.match],
        [other for other in groups if not one.match and one.same(other, "folder", "number")],
        [other for other in possible if one.same(other, "person", "kept")],
        # The second release filed Blackboard's work under the student's number.
        [other for other in possible if one.kept and one.kept == other.number],
        [other for other in possible if _same_id(one, other)],
    ):
        if homes:
            return homes
    if item.typed is None and not (one.folder or one.number or one.match):
        return _came_with(item, possible)
    return []


def _same_id(one: Group, other: Group) -> bool:
    """A typed id can be copied, so it does not join files that are named after different people."""
    if one.conflict or other.conflict or one.typed not in {other.typed, plain(other.folder)} - {""}:
        return False
    both_bear_it = one.typed in plain(one.label) and one.typed in plain(other.label)
    return both_bear_it or alike(one.label, other.label)


def alike(one: str, other: str) -> bool:
    """Whether one label has all the words of the other, perhaps written without spaces."""
    ours, theirs = own_words(one), own_words(other)
    return ours <= theirs or theirs <= ours or bool(spellings(one) & spellings(other))


def _came_with(item: Item, groups: list[Group]) -> list[Group]:
    """The owner of a file that is no notebook: by its name, its nearest folder, or the last run."""
    label, owner = plain(item.clues.label), item.clues.student
    choices = [[each for each in groups if label and label in (plain(each.label), each.typed)]]
    if not (label and _is_work(item)):  # bob.pdf is not Ann's just because it is beside her file
        for folder in PurePosixPath(item.clues.origin).parents[:-1]:
            choices.append([each for each in groups if folder in map(_folder, each.items)])
    choices.append([each for each in groups if owner and owner == each.items[0].clues.student])
    return next((choice for choice in choices if len(choice) == 1), [])


def _folder(item: Item) -> PurePosixPath:
    return PurePosixPath(item.clues.origin).parent


def _look_up(singles: list[Group], roster: Roster) -> None:
    """Give each file the one entry of the roster that all of its clues fit."""
    paths = {one: roster.named_in(one.folder or one.text or one.label) for one in singles}
    # The roster has a platform's numbers if, for some file, the number and the name agree.
    agreed = [one for one, path in paths.items() if path and path[0] & roster.find(one.number)]
    numbered = {one.platform for one in agreed} - {"", "Gradescope"}
    for one, path in paths.items():
        clues = _entries(one, path, roster, one.platform in numbered) or [set()]
        fitting, mentioned = set.intersection(*clues), set.union(*clues)
        if len(fitting) == 1:
            (one.person,) = fitting
        elif len(mentioned) > 1:
            listed = sorted(f"{person.name} ({person.id})" for person in mentioned)
            one.conflict = f"fits several entries of the roster: {'; '.join(listed[:4])}"
        if one.person and not (roster.guessed or one.match) and _is_stranger(one, one.person, path):
            one.conflict = f"has the id of {one.person.name}, but the platform gives another name"
            one.person = None


def _entries(one: Group, path: list[People], roster: Roster, numbered: bool) -> list[People]:
    """For each clue that counts, the people whom it could mean."""
    if one.match:
        return [roster.find(one.match)]
    number = roster.find(one.number)
    if numbered:  # a name alone does not count, as a namesake may be missing from the roster
        path = [number.intersection(*path) or number]
    if (one.folder or one.number) and path and len(set.union(*path)) <= 1:
        return path  # the student did not choose this name, so it outranks what they typed
    if path or one.number:
        return list(filter(None, [*path, number, roster.find(one.typed)]))
    # Only the typed id is left, and bob.ipynb may have a copy of Ann's.
    if not (typed := roster.find(one.typed)):
        return []
    label = own_words(one.label)
    return [typed, {person for person in roster.people if label & own_words(person.name)} or typed]


def _is_stranger(one: Group, person: Person, path: list[People]) -> bool:
    """Whether the name that a platform gives has nothing in common with the person's."""
    name = own_words(person.name)
    if path or not (name and own_words(one.label)) or one.platform in ("", "Blackboard"):
        return False  # Blackboard gives a login, not a name
    return not any(word in plain(one.label) for word in name)


def doubts(one: Group, groups: list[Group], known: Known, roster: Roster | None) -> list[str]:
    """Why the teacher should check whose these files are."""
    notes = [one.conflict, *(item.clues.doubt for item in one.items if not one.person)]
    if len(ids := {plain(item.typed): item.typed for item in one.items if item.typed}) > 1:
        notes.append(f"their versions have different ids: {', '.join(ids.values())}")
    if roster and not one.person and not one.conflict:
        notes.append("is not in the roster")
    if not one.match:
        notes += _weak_evidence(one, known)
    twins = [other.name for other in groups if _may_be_twins(one, other)]
    is_new = not (one.person or one.match or one.platform in LASTING or known.get(one.name))
    if is_new and known.get(one.label):
        twins.append(one.label)  # the student who had this name in an earlier week
    if twins := [who for who in dict.fromkeys(twins) if who != one.name]:
        notes.append(f"may be the same student as {', '.join(twins[:3])}")
    return list(dict.fromkeys(filter(None, notes)))


def _weak_evidence(one: Group, known: Known) -> Iterator[str]:
    if not (one.person or one.folder or one.typed or one.platform in LASTING):
        if not one.label:
            yield "neither the file's name nor the notebook says whose it is"
        elif not one.number or known.get(one.name):
            yield "is known only by the name of the file"
    # A copy of someone's notebook has their id too, so two names in one row need a look.
    names = {item.clues.label for item in one.items if item.typed is not None}
    if len({frozenset(own_words(name)) for name in names if own_words(name)}) > 1:
        yield f"has notebooks with different names: {', '.join(sorted(names))}"
    if one.person and not (one.typed or one.folder):  # the login "ann" is in "Ann Smith" too
        ours, theirs = own_words(one.label), own_words(one.person.name)
        if ours & theirs and ours - theirs and theirs - ours:
            yield f'"{one.label}" is only partly the name of {one.person.name}'


def _may_be_twins(one: Group, other: Group) -> bool:
    texts = {item.clues.text for item in one.items} - {""}
    same_name = one.same(other, "label") or other.text in texts
    return one.same(other, "person") or (same_name and not one.conflicts(other))
