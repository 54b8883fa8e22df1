"""The result of a diagnosis, and the helpers that put it into words.

What holds on every case is stated as a fact. Only a guess is worded by `perhaps`.
"""

from collections.abc import Iterable
from typing import NamedTuple

_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"


class Finding(NamedTuple):
    """Something that is true of an answer on every case. `kind` is set if it names a cause."""

    kind: str | None
    words: str


def together(findings: Iterable[Finding]) -> Finding:
    """Several findings as one, with no guess but the first."""
    kept: list[Finding] = []
    for finding in findings:
        if any("Perhaps " in earlier.words for earlier in kept):
            finding = finding._replace(words=finding.words.partition("Perhaps ")[0].strip())
        kept += [finding] if finding.words else []
    kind = next((finding.kind for finding in kept if finding.kind), None)
    return Finding(kind, " ".join(finding.words for finding in kept))


def listed(items: Iterable[str], last: str = "and") -> str:
    """Join items as in "a, b and c"."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def perhaps(causes: Iterable[str]) -> str:
    """A guess: the two likeliest causes that fit the evidence."""
    return f"Perhaps {', or '.join(list(dict.fromkeys(causes))[:2])}."


def sentence(words: str) -> str:
    """Add a capital and a full stop. A Greek letter or a name in code keeps its case."""
    plain = words.partition(" ")[0] in ("the", "your", "you", "in", "part", "every", "a", "their")
    return (words[0].upper() + words[1:] if plain else words) + "."


def ordinal(k: int) -> str:
    """The words for index k of a list: "the first number" for 0, and so on."""
    return f"the {_ORDINALS[k]} number" if k < len(_ORDINALS) else f"number {k + 1}"
