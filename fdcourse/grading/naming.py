"""Give each student an id in the gradebook, and the same id in every assignment."""

from collections import Counter
from pathlib import PurePosixPath

from fdcourse.grading.clues import LASTING
from fdcourse.grading.identity import Group, Known, alike
from fdcourse.grading.intake import safe
from fdcourse.grading.ledger import Entry
from fdcourse.grading.roster import Roster
from fdcourse.homework.personal import plain


class Names:
    def __init__(self, groups: list[Group], known: Known, roster: Roster | None) -> None:
        self.groups, self.known = groups, known
        self.labels = Counter(plain(group.label) for group in groups)
        self.ids = Counter(group.typed for group in groups)
        self.listed = {  # the people of the roster that each known id has stood for
            who: {person for entry in entries if roster for person in roster.find(entry.listed)}
            for who, entries in known.items()
        }

    def assign(self) -> None:
        """Apply each rule to the whole class, so that stronger evidence takes a name first."""
        for rule in self._given, self._last_run:
            for group in self.groups:
                self._take(group, rule(group))
        for fits in self._same_entry, self._same_number, self._same_id, self._same_name:
            for group in self.groups:
                fitting = [who for who in self.known if not group.name and fits(group, who)]
                self._take(group, [who for who in fitting if not self._is_another(group, who)])
        for group in self.groups:
            people = self.listed.get(group.name, set())
            unmatched = not (group.person or group.conflict)
            if not group.name:
                group.name = self._new_name(group)
            elif unmatched and group.platform in LASTING and len(people) == 1:
                (group.person,) = people  # the teacher matched this number in another week

    def _take(self, group: Group, names: list[str]) -> None:
        if names and not group.name:
            taken = {other.name for other in self.groups}
            group.name = next((who for who in names if who not in taken), "")

    def _given(self, group: Group) -> list[str]:
        """The name of an nbgrader folder, or the one that the teacher gave with --match."""
        if group.match and not group.person:
            return [safe(group.match)]
        names = [group.folder] if group.folder else []
        if group.match:
            names += [who for who in self.known if who == group.match]
            names += [who for who in self.known if self._same_entry(group, who)]
        return names

    def _last_run(self, group: Group) -> list[str]:
        return [item.clues.student for item in group.items if item.clues.student and not item.moved]

    def _same_entry(self, group: Group, who: str) -> bool:
        return self.listed[who] == {group.person}

    def _same_number(self, group: Group, who: str) -> bool:
        """Moodle may give a number to someone else next week, so there the name must agree too."""
        entries = [entry for entry in self._numbered(group, who) if entry.number == group.number]
        return any(group.platform in LASTING or entry.label == group.label for entry in entries)

    def _same_id(self, group: Group, who: str) -> bool:
        """If the id may be a copy, the files' names must agree too."""
        entries = [entry for entry in self.known[who] if group.typed and entry.typed == group.typed]
        if not entries:
            return False
        named_as_another = plain(group.label) in {plain(name) for name in self.known if name != who}
        if self.ids[group.typed] > 1 or named_as_another or self._numbered(group, who):
            return any(alike(group.label, entry.label) for entry in entries)
        return True

    def _same_name(self, group: Group, who: str) -> bool:
        """Whether `who` is their roster id, their typed id, or a name that only they have had."""
        if group.person and plain(who) == plain(group.person.id):
            return True
        if group.typed and any(entry.typed not in ("", group.typed) for entry in self.known[who]):
            return False
        if not group.person and plain(who) == group.typed:
            return self.ids[group.typed] == 1
        label = plain(group.person.name if group.match and group.person else group.label)
        if label != plain(who) or self.labels[label] > 1:
            return False
        others = [entry for name in self.known if name != who for entry in self.known[name]]
        return all(plain(entry.label) != label for entry in others)

    def _is_another(self, group: Group, who: str) -> bool:
        """Whether the roster, or else a lasting number, shows that `who` is someone else."""
        if group.person and self.listed[who]:
            return not self._same_entry(group, who)
        numbers = [entry.number for entry in self._numbered(group, who)]
        return group.platform in LASTING and bool(numbers) and group.number != numbers[0]

    def _numbered(self, group: Group, who: str) -> list[Entry]:
        """The entries of `who` whose numbers come from the same platform as this group's."""
        entries = [entry for entry in self.known[who] if entry.number and group.number]
        return [entry for entry in entries if entry.platform in (None, group.platform)]

    def _new_name(self, group: Group) -> str:
        taken = {who.casefold() for who in (*self.known, *(other.name for other in self.groups))}
        typed = next((safe(item.typed) for item in group.items if item.typed), "")
        stem = safe(PurePosixPath(group.items[0].file.name).stem) or "unknown"
        wanted = safe(group.person.id) if group.person else group.label or typed or stem
        suffixes = [safe(group.number), typed, *map(str, range(2, len(taken) + 2))]
        names = [wanted, *(f"{wanted}-{end}" for end in suffixes if end not in ("", wanted))]
        return next(name for name in names if name.casefold() not in taken)
