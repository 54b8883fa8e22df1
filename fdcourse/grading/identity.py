"""Decide which files are one student's, and which student of earlier runs that is."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from fdcourse.grading.clues import LASTING, Item, own_words
from fdcourse.grading.intake import safe
from fdcourse.grading.ledger import Entry
from fdcourse.grading.roster import Person, Roster
from fdcourse.homework.personal import plain

_WORK = ".ipynb", ".pdf", ".html", ".zip", ".doc"  # such a file gets a row even if it is unreadable


@dataclass(eq=False)
class Group:
    """The files of one student, and the evidence that they have between them."""

    items: list[Item]
    label: str
    typed: str
    match: str
    folder: str
    number: str
    kept: str
    person: Person | None = None
    notes: list[str] = field(default_factory=list)
    name: str = ""

    def same(self, other: "Group", *kinds: str) -> bool:
        return any(getattr(self, k) and getattr(self, k) == getattr(other, k) for k in kinds)

    def conflicts(self, other: "Group") -> bool:
        kinds = "match", "folder", "number", "person"
        return any(
            getattr(self, k) and getattr(other, k) and not self.same(other, k) for k in kinds
        )

    def platform(self) -> str:
        return max(item.clues.platform for item in self.items) if self.number else ""

    def lasting(self) -> bool:
        """Whether the number is the student's in other assignments too."""
        return self.platform() in LASTING

    def take(self, other: "Group") -> None:
        self.items += other.items
        for kind in (
            ("label", "typed", "folder", "number", "kept", "person") if _is_work(other) else ()
        ):
            setattr(self, kind, getattr(self, kind) or getattr(other, kind))


def group(items: list[Item], roster: Roster | None) -> list[Group]:
    """Join notebooks only on evidence. Other files go with the notebook that they came with."""
    singles = []
    groups: list[Group] = []
    for item in items:
        clues, typed = item.clues, plain(item.typed or "")
        place = ("", "", "") if clues.alone else (clues.folder, clues.number, clues.kept)
        singles.append(Group([item], clues.label, typed, clues.match, *place))
    if roster:
        _look_up(singles, roster)
    singles.sort(key=lambda g: (not g.typed, g.items[0].typed is None))
    singles.sort(key=lambda g: (not g.match, not (g.folder or g.number)))  # best evidence first
    for one in singles:
        fits = [g for g in groups if g.match == (one.match or one.items[0].clues.student) != ""]
        fits = fits or [g for g in groups if one.same(g, "folder", "number") and not one.match]
        possible = [g for g in groups if not one.conflicts(g)]
        fits = fits or [
            g for g in possible if one.same(g, "person", "kept") or one.kept == g.number != ""
        ]
        if not fits and not one.notes:
            fits = [g for g in possible if _same_id(one, g) and not g.notes]
        if one.items[0].typed is None and not (fits or one.folder or one.number or one.match):
            fits = _came_with(one, possible)
        if len(fits) == 1:
            fits[0].take(one)
        elif _is_work(one) or one.folder or one.number or one.person or one.match:
            groups.append(one)
    return groups


def _is_work(one: Group) -> bool:
    return one.items[0].typed is not None or any(k in one.items[0].file.name.lower() for k in _WORK)


def _look_up(singles: list[Group], roster: Roster) -> None:
    """Give each file the one entry that all of its clues fit, or else a note."""
    paths = [roster.named_in(one.folder or one.items[0].clues.text or one.label) for one in singles]
    numbers = [roster.find(one.number) for one in singles]
    # If the roster has a platform's numbers, a name alone does not count.
    agree = (g for g, p, n in zip(singles, paths, numbers) if p and n & p[0])
    numbered = {one.items[0].clues.platform for one in agree} - {"", "Gradescope"}
    for one, path, number in zip(singles, paths, numbers):
        by_number = one.number and one.items[0].clues.platform in numbered
        said = [number.intersection(*path) or number] if by_number else path
        said = [roster.find(one.match)] if one.match else said
        sure = one.match or said and (one.folder or one.number) and len(set.union(*said)) == 1
        if not (sure or said == [set()]):
            said = [*said, *filter(None, [number, roster.find(one.typed)])]
        if said and not (path or sure or one.number):  # bob.ipynb may have a copy of Ann's id
            parts = {*own_words(one.label)}
            said += filter(None, [{p for p in roster.people if parts & {*own_words(p.name)}}])
        if said and len(people := set.intersection(*said)) == 1:
            (one.person,) = people
        elif said and len(people := set.union(*said)) > 1:
            listed = "; ".join(sorted(f"{person.name} ({person.id})" for person in people)[:4])
            one.notes.append(f"fits several entries of the roster: {listed}")


def _same_id(one: Group, other: Group) -> bool:
    """A typed id can be copied, so it does not join files that are named after different people."""
    named = one.typed in plain(one.label) and one.typed in plain(other.label)
    same = one.typed and one.typed in (other.typed, plain(other.folder))
    return bool(same) and (named or _alike(one.label, other.label))


def _alike(one: str, other: str) -> bool:
    """Whether one label has all the words of the other, perhaps written without spaces."""
    a, b = own_words(one), own_words(other)
    turns = {"".join(a[n:] + a[:n]) for n in range(len(a))}
    return {*a} <= {*b} or {*b} <= {*a} or any("".join(b[n:] + b[:n]) in turns for n in (0, -1))


def _came_with(one: Group, groups: list[Group]) -> list[Group]:
    clues = one.items[0].clues
    homes = [(PurePosixPath(item.clues.origin).parent, g) for g in groups for item in g.items]
    parents = () if one.label and _is_work(one) else PurePosixPath(clues.origin).parents[:-1]
    for fits in (
        [g for g in groups if one.label and plain(one.label) in (plain(g.label), g.typed)],
        *([g for home, g in homes if home == parent] for parent in parents),
        [g for g in groups if clues.student and clues.student == g.items[0].clues.student],
    ):
        if len(set(fits)) == 1:
            return fits[:1]
    return []


def name(groups: list[Group], known: dict[str, list[Entry]], roster: Roster | None) -> None:
    """Give each group its id in the gradebook. `known` has each id's entries in other ledgers."""
    labels, typed = Counter(plain(g.label) for g in groups), Counter(g.typed for g in groups)
    listed = {
        who: {p for e in entries if roster for p in roster.find(e.listed)}
        for who, entries in known.items()
    }

    def comparable(g: Group, e: Entry) -> bool:
        return bool(g.number and e.number) and e.platform in (None, g.platform())

    def may_be(g: Group, who: str) -> bool:
        numbers = [e.number for e in known[who] if comparable(g, e)]
        if g.person and listed[who]:
            return listed[who] == {g.person}
        return not (g.lasting() and numbers and g.number != numbers[0])

    def by_number(g: Group, who: str, e: Entry) -> bool:
        return comparable(g, e) and e.number == g.number and (g.lasting() or e.label == g.label)

    def by_id(g: Group, who: str, e: Entry) -> bool:
        named = comparable(g, e) or plain(g.label) in {plain(w) for w in known if w != who}
        alone = g.typed and (typed[g.typed] == 1 or _alike(g.label, e.label))
        return bool(alone and g.typed == e.typed and (not named or _alike(g.label, e.label)))

    def by_name(g: Group, who: str) -> bool:
        if plain(who) == (plain(g.person.id) if g.person else typed[g.typed] == 1 and g.typed):
            return all(e.typed in ("", g.typed) or g.person for e in known[who])
        label = plain(g.person.name if g.match and g.person else g.label)
        if label != plain(who):
            return False
        bearers = {w for w in known for e in known[w] if plain(e.label) == label}
        unique = labels[label] <= 1 and bearers <= {who}
        return unique and all(not g.typed or e.typed in ("", g.typed) for e in known[who])

    def earlier(test: Callable[[Group, str, Entry], bool]) -> Callable[[Group], list[str]]:
        return lambda g: [w for w in known if any(test(g, w, e) for e in known[w]) and may_be(g, w)]

    for choose in (  # the strongest evidence takes its name first
        lambda g: [g.folder] if g.folder and not (g.match and not g.person) else [],
        lambda g: [safe(g.match)] if g.match and (g.match in known or not g.person) else [],
        lambda g: [who for who in known if g.match and listed[who] == {g.person}],
        lambda g: [i.clues.student for i in g.items if i.clues.student and not i.moved],
        lambda g: [who for who in known if listed[who] == {g.person}],
        earlier(by_number),
        earlier(by_id),
        lambda g: [who for who in known if by_name(g, who) and may_be(g, who)],
    ):
        for g in (g for g in groups if not g.name):
            taken = {other.name for other in groups}
            g.name = next((who for who in choose(g) if who not in taken), "")
    for g in groups:
        if not g.name:
            _new_name(g, {who.casefold() for who in (*known, *(other.name for other in groups))})
        elif not g.person and not g.notes and len(listed.get(g.name, ())) == 1 and g.lasting():
            (g.person,) = listed[g.name]  # the teacher matched this number in another week


def _new_name(g: Group, taken: set[str]) -> None:
    typed = next((safe(item.typed) for item in g.items if item.typed), "")
    stem = safe(PurePosixPath(g.items[0].file.name).stem) or "unknown"
    wanted = safe(g.person.id) if g.person else g.label or typed or stem
    suffixes = filter(None, [safe(g.number), typed])
    names = [wanted, *(f"{wanted}-{suffix}" for suffix in suffixes if suffix != wanted)]
    names += [f"{wanted}-{n}" for n in range(2, len(taken) + 2)]
    g.name = next(name for name in names if name.casefold() not in taken)


def doubts(
    g: Group, groups: list[Group], known: dict[str, list[Entry]], roster: Roster | None
) -> list[str]:
    """Why the teacher should check whose these files are."""
    notes = g.notes + [item.clues.doubt for item in g.items if item.clues.doubt and not g.person]
    if len(ids := {plain(i.typed): i.typed for i in g.items if i.typed}) > 1:
        notes.append(f"their versions have different ids: {', '.join(ids.values())}")
    if roster and not g.person and not g.notes:
        notes.append("is not in the roster")
    if not (g.person or g.match or g.folder or g.typed or g.lasting()):
        if not g.label:
            notes.append("neither the file's name nor the notebook says whose it is")
        elif not g.number or known.get(g.name):
            notes.append("is known only by the name of the file")
    texts = {item.clues.text for item in g.items} - {""}
    twins = [o.name for o in groups if g.same(o, "person")] + [
        o.name
        for o in groups
        if not g.conflicts(o) and (g.same(o, "label") or o.items[0].clues.text in texts)
    ]
    if not (g.person or g.match or g.lasting() or known.get(g.name)) and known.get(g.label):
        twins.append(g.label)
    if twins := [who for who in dict.fromkeys(twins) if who != g.name]:
        notes.append(f"may be the same student as {', '.join(twins[:3])}")
    return list(dict.fromkeys(notes))
