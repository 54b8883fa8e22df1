"""What the checker knows about an exercise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from fdcourse.exercises.cases import Case as Case
from fdcourse.exercises.cases import Draw, drawn
from fdcourse.exercises.cases import Formula as Formula

Equations = dict[str, Any]
Criterion = Callable[[Callable[[Case], Any], Case], str]


class Unusable(Exception):
    """An answer that cannot be compared with the right one. The message says why."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(frozen=True)
class Mistake:
    """A slip that students make, modelled as an answer that makes it.

    `model` takes the same arguments as the exercise's `truth`. An answer that gives the model's
    result on every case is told `advice`. In a result of several parts, the model may put `...`
    for a part that does not matter.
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

    Parameters
    ----------
    truth
        Gives the right result: a number, an array, a string, a set, a SymPy expression, a
        `Measured` or an `Expression`, or a tuple or dict of these.
    cases
        The inputs to try, smallest first, each a dict of arguments in the order of the call.
        With no cases, the answer is a value, not a function.
    mistakes
        The slips that have advice of their own.
    moral
        Said on success.
    planted
        The faulty function of a find-the-bug exercise. Until it is edited it counts as not
        attempted, so that "Run All" does not give the bug away. The lessons give a model of it
        here, and keep its text in `lessons/stubs`.
    tolerance
        Relative: to the largest entry of a function's result, or to each entry of a value.
    equations
        `equations(result, *arguments)` gives the discrete equations that the result must satisfy,
        by name. Each is a pair (left, right), or a dict of named terms that sum to zero.
    hint
        Said to a wrong answer when no cause is found. For a result with fields, a dict by field.
    secret
        For an investigation: the reply holds nothing from which to work out the answer.
    working
        For an exact value: its calculation, with the quantities named through a `Working`.
    integers
        Whether a function must also work on arrays of integers. If not, it is only cautioned.
    vary
        `vary(d)` gives a case of realistic size, with each argument drawn from the `Draw` d.
        Three such cases, always the same ones, follow `cases`.
    criterion
        For a task with many right results. `criterion(run, case)` says how the answer fails on a
        case, or gives "" if it does not. `run(case)` is the answer's result on any case.
    forbid
        The library functions or modules that an answer may not call, by their dotted names.
    """

    name: str
    truth: Callable[..., Any]
    cases: Sequence[Case] = ()
    mistakes: Sequence[Mistake] = ()
    moral: str = ""
    planted: Callable[..., Any] | None = None
    tolerance: float = 1e-9
    equations: Callable[..., Equations] | None = None
    hint: str | dict[str, str] = ""
    secret: bool = False
    working: Callable[..., Any] | None = None
    integers: bool = False
    vary: Callable[[Draw], Case] | None = None
    criterion: Criterion | None = None
    forbid: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not callable(self.truth):
            raise TypeError("`truth` must be a function. For a value, write truth=lambda: value.")
        if not all(isinstance(case, dict) for case in self.cases):
            raise TypeError('`cases` must be a list of dicts of arguments, such as [{"N": 4}].')
        if isinstance(self.forbid, str):
            raise TypeError('`forbid` must be a list of names, such as ["scipy.linalg"].')
        if not self.cases and (self.vary or self.criterion or self.forbid):
            raise TypeError("`vary`, `criterion` and `forbid` are for functions, and need `cases`.")

    @cached_property
    def all_cases(self) -> list[Case]:
        """The cases that are written out, and then the seeded ones."""
        seeded = drawn(self.vary, self.name) if self.vary else []
        if any(list(case) != list(self.cases[0]) for case in seeded):
            raise TypeError("`vary` must give the same arguments as `cases`, in the same order.")
        return [*self.cases, *seeded]


@dataclass(frozen=True)
class Measured:
    """An approximate right result. An answer may differ by ± `within`, or by a `factor`."""

    value: Any
    within: float = 0
    factor: float = 1


class Expression:
    """A right result that is a formula, as text for SymPy, which is loaded only to check it.

    Every name that is not called is a symbol, except pi and I. An answer must be equal to the
    formula for symbols between 0.1 and 3, or in the `ranges` given, such as C=(-1, 1).
    """

    def __init__(self, text: str, **ranges: tuple[float, float]) -> None:
        self.text, self.ranges = text, ranges
