"""What the checker knows about an exercise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any


@dataclass(frozen=True)
class Mistake:
    """A slip that students make, modelled as an answer that makes it.

    An answer that gives the model's numbers on every case is told `advice`.
    """

    name: str
    model: Callable[..., Any]
    advice: str


def slips(model: Callable[..., Any], advice: dict[str, str]) -> list[Mistake]:
    """The mistakes of one model, which makes each when it is called with slip=its name."""
    return [Mistake(name, partial(model, slip=name), words) for name, words in advice.items()]


@dataclass(frozen=True)
class Exercise:
    """A task with a known answer. Saved notebooks call it by `name`, which must never change.

    `truth` gives the right result by another road than the worked solution takes: a number, an
    array, or a tuple of these. `cases` are the inputs to try, smallest first, each a dict of
    arguments in the order of the call. With no cases, the answer is a value, not a function.
    `moral` is said on success. `planted` models the faulty code of a find-the-bug exercise,
    which counts as not attempted, so that "Run All" does not give the bug away. `tolerance` is
    relative: to the largest entry of a function's result, or to each entry of a value.
    """

    name: str
    truth: Callable[..., Any]
    cases: Sequence[dict[str, Any]] = ()
    mistakes: Sequence[Mistake] = ()
    moral: str = ""
    planted: Callable[..., Any] | None = None
    tolerance: float = 1e-9


@dataclass(frozen=True)
class Formula:
    """A function for use in a case, with the text that stands for it when the case is shown."""

    text: str
    function: Callable[..., Any]

    def __call__(self, *args: Any) -> Any:
        return self.function(*args)

    def __repr__(self) -> str:
        return self.text
