"""Calling a student's `step(u, nu)`, and saying in words why it cannot be used."""

import contextlib
import inspect
import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from fdcourse.exercises.diagnosis.crashes import crash_words
from fdcourse.exercises.guard import Endless, Guard
from fdcourse.explore.rendering.picture import Tone
from fdlib._support.checks import Array, shown

_TO_WRITE = (
    "Write step(u, nu): given the values u at the nodes of a ring, it returns the values one step "
    "later. Then run the cell again."
)


class Unusable(Exception):
    """Why a step gives nothing to measure. `nodes` is the size of the ring, where that matters."""

    def __init__(self, reason: str, tone: Tone = "bad", nodes: int = 0) -> None:
        super().__init__(reason)
        self.nodes = nodes
        self.tone: Tone = tone


class Step:
    """A function made safe to call: it gets a copy of u, and returns floats or is `Unusable`."""

    def __init__(self, function: Any) -> None:
        if not callable(function):
            raise TypeError(
                f"step = {shown(function)} is not a function of (u, nu). "
                "Pass the name of your function alone, with no brackets after it."
            )
        self._function, self._guard = function, Guard()
        name = getattr(function, "__name__", "")
        self.name = name if name.isidentifier() and len(name) <= 40 else "Your step"

    def __call__(self, u: Array, nu: float) -> Array:
        given = u.copy()
        case = f"Tried on {len(u)} nodes at ν = {nu:.5g}."
        try:
            new = self._guard.run(self._function, given, nu)
        except NotImplementedError:
            new = ...
        except Endless as stop:
            raise Unusable(f"{case} {stop}") from None
        except (Exception, SystemExit) as error:
            raise Unusable(f"{case} {crash_words(error)}", nodes=len(u)) from None
        if new is ...:
            raise Unusable(f"Nothing to show yet. {_TO_WRITE}", "plain")
        if new is None:
            if np.array_equal(given, u):
                raise Unusable(f"Your step has no result. {_TO_WRITE}", "plain")
            raise Unusable("Your step changes u but has no result. End it with `return u`.")
        return _values(new, len(u), f"{case} Your step")

    def vet(self, nu: float, N: int) -> None:
        """Refuse a function that takes other arguments, or does not depend on them alone."""
        try:
            names = list(inspect.signature(self._function).bind("u", "nu").arguments)
        except TypeError:
            names = ["nu"]
        except ValueError:  # a compiled function need not have a signature
            names = ["u"]
        if names[0] == "nu":
            raise Unusable(
                "Your step must take the arguments (u, nu), in that order. Give any others a "
                "default value, as in step(u, nu, theta=0.5)."
            )
        u = np.cos(np.arange(N) ** 2)
        first = self(u, nu)
        self(1 + u[::-1], nu)
        if not np.allclose(first, self(u, nu), rtol=0, atol=1e-4 * max(1, np.abs(first).max())):
            raise Unusable(
                "The same u and ν gave two different results. Does your step remember an earlier "
                "call, draw random numbers, or leave entries of np.empty unfilled? It must depend "
                "on u and ν alone."
            )

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """Bound the work of all the calls within, and silence what they print."""
        self._guard = Guard()
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield


def _values(new: Any, N: int, subject: str) -> Array:
    """What a step returned, as a fresh array of N finite floats."""
    try:
        values = np.array(new, dtype=complex)
    except (TypeError, ValueError):
        raise Unusable(
            f"{subject} returned a {type(new).__name__} that is no array of numbers. "
            "Return the new values alone."
        ) from None
    if values.shape != (N,):
        sizes = {0: "one number", 1: f"{values.size} values"}
        got = sizes.get(values.ndim, f"an array of shape {values.shape}")
        raise Unusable(
            f"{subject} returned {got}. Return one value for "
            f"each of the {N} nodes in u. A ring has no ends, and no node is repeated.",
            nodes=N,
        )
    if not np.isfinite(values).all():
        raise Unusable(
            f"{subject} gave node {np.argmin(np.isfinite(values))} no finite value. Look for a "
            "division by zero, an entry never filled in, or an iteration that does not converge."
        )
    if np.abs(values.imag).max() > 1e-9 * max(1, np.abs(values).max()):
        raise Unusable(f"{subject} returned complex values. A temperature is real.")
    return values.real
