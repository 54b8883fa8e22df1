"""Detect when an answer calls a ready-made solver or difference formula.

Watching calls finds a function under any name, from any cell, and leaves the libraries untouched.
"""

import functools
import re
import sys
import threading
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any

from fdlib._aliases import current_name

# Whole modules are listed, to cover all their functions, including those of later versions.
_READY_MADE = r"""
    fdlib | fdcourse
    # solvers of differential equations, and of linear systems in time
    | scipy\.integrate | scipy\.signal\._lti\w* | sympy\.solvers\.(ode|pde) | mpmath\.calculus\.odes
    # difference formulae and matrices
    | scipy\.differentiate | scipy\.signal\._savitzky_golay | sympy\.calculus\.finite_diff
    | mpmath\.calculus\.differentiation | scipy\.sparse\.linalg\._special_sparse_arrays
    # single functions in general-purpose modules
    | (numpy|scipy)\..*\.(gradient|approx_fprime|\w*laplace|sobel|prewitt)
    # packages that exist for these jobs
    | findiff | pde | fipy | devito | dedalus | skfem | numdifftools | pynumdiff | control
    | diffrax | torchdiffeq | diffeqpy | sksundae | assimulo | nodepy | numbalsoda
"""
_HARMLESS = r"""
    fdlib\.(.*\.)?(grid|observed_order) | fdlib\.(typeset|plots) | fdcourse\.(homework|figures)
    | scipy\.integrate\._(quad\w*|tanhsinh|cubature|rules|lebedev)  # integrals of known functions
"""
# Python calls these itself, to load a module or to tidy up.
_HOUSEKEEPING = ("._find_and_load", ".__getattr__", ".__del__")


def _within(pattern: str, names: Sequence[str]) -> Callable[[str], object]:
    """A test of whether a dotted name matches the pattern, or is in one of the named modules."""
    # "fdlib" includes fdcourse, which was a part of it when assignments first named it.
    modules = [*map(current_name, names), *(["fdcourse"] if "fdlib" in names else [])]
    choices = "\n|".join([pattern, *map(re.escape, modules)])
    return re.compile(rf"({choices}" + "\n" + r")(\.|$)", re.VERBOSE).match


class Watch:
    """Keeps, in `borrowed`, the ready-made tools that the watched functions have called."""

    def __init__(self, allow: Sequence[str] = (), forbid: Sequence[str] = ()) -> None:
        self.borrowed: list[str] = []
        self._allowed, self._forbidden = _within(_HARMLESS, allow), _within(_READY_MADE, forbid)
        self._verdict = functools.cache(self._judge)
        self._excused: FrameType | None = None  # calls made inside this frame are ignored

    def over(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """The same function, watched for as long as it runs."""

        def watched(*arguments: Any, **keywords: Any) -> Any:
            before, in_threads, notice = sys.getprofile(), threading.getprofile(), self._notice
            threading.setprofile(notice)
            sys.setprofile(notice)
            try:
                result = function(*arguments, **keywords)
                if sys.getprofile() is not notice:
                    self.borrowed.append("sys.setprofile")
                return result
            finally:
                sys.setprofile(before)
                threading.setprofile(in_threads)
                self._excused = None

        return watched

    def _notice(self, frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame is self._excused:
            self._excused = None
        elif event == "call" and self._excused is None:
            verdict = self._verdict(str(frame.f_globals.get("__name__")), frame.f_code.co_qualname)
            if verdict == "excused":
                self._excused = frame
            elif verdict and verdict not in self.borrowed:
                self.borrowed.append(verdict)

    def _judge(self, module: str, function: str) -> str | None:
        """The name of a forbidden function, "excused" to ignore all that it calls, or None."""
        name = f"{module}.{function}"
        if name.endswith(_HOUSEKEEPING) and module != "__main__":
            return "excused"
        if "<locals>" in function:
            return None  # such as a decorator's wrapper: the function that it calls will decide
        if self._allowed(name):
            # Ignore what fdlib calls. Keep watching in a quadrature: it calls the student's code.
            return "excused" if module.startswith(("fdlib", "fdcourse")) else None
        if self._forbidden(name):
            return ".".join(part for part in name.split(".") if part[:1] not in "_<")
        return None
