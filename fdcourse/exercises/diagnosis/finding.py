"""The result of a diagnosis, and the helpers that put it into words.

A reply states as fact only what was observed on every case. Different slips can give the same
results, so every guess at the cause is worded by `perhaps`.
"""

from collections.abc import Iterable
from typing import NamedTuple

_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"


class Finding(NamedTuple):
    """Something that is true of an answer on every case.

    `kind` is set if the words name a cause, and `complete` if it accounts for the whole error.
    """

    kind: str | None
    words: str
    complete: bool = False


def listed(items: Iterable[str], last: str = "and") -> str:
    """Join items as in "a, b and c"."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def perhaps(causes: Iterable[str], ground: str = "", lead: str = "") -> str:
    """Offer the causes that fit the evidence, likeliest first, after a `lead` that they share."""
    offered = ", or perhaps ".join(list(dict.fromkeys(causes))[:3])
    reason = f": {ground}" if ground else ""
    stop = "" if ground.endswith((".", "?", "!")) else "."
    return f"Perhaps {lead}{offered}{reason}{stop}" if offered else ""


def right_when(noun: str, names: dict[int, list[str]]) -> Finding:
    """The inputs for which a value of 0 or 1 hides the error, and what that suggests."""
    facts = [f"{name} is {value}" for value, group in names.items() for name in group]
    causes = [f"the slip is in a term with {listed(names[0])}"] if names.get(0) else []
    causes += [f"a factor {name} is missing or extra" for name in names.get(1, ())]
    return Finding("term", f"Your {noun} is right when {listed(facts, 'or')}. {perhaps(causes)}")


def sentence(words: str) -> str:
    """Add a capital and a full stop. A Greek letter or a name in code keeps its case."""
    plain = words.partition(" ")[0] in ("the", "your", "it", "part", "every", "both", "a", "their")
    return (words[0].upper() + words[1:] if plain else words) + "."


def ordinal(k: int) -> str:
    """The words for index k of a list: "the first number" for 0, and so on."""
    return f"the {_ORDINALS[k]} number" if k < len(_ORDINALS) else f"number {k + 1}"
