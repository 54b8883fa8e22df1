"""The tools of the homework's test cells. docs/homework.md says how to write a test with them."""

import sys as _sys
from types import ModuleType as _ModuleType

from .expect import expect_array, expect_close, expect_second_order
from .personal import FOR_TEACHER, draw
from .run import FailedTest, run_test

__all__ = [
    "FOR_TEACHER",
    "FailedTest",
    "draw",
    "expect_array",
    "expect_close",
    "expect_second_order",
    "run_test",
]


class _Sealed(_ModuleType):
    """Each test cell imports its tools from here, so an assignment must not replace them."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in __all__:
            raise AttributeError(f"{name} belongs to the tests, and cannot be replaced.")
        super().__setattr__(name, value)


_sys.modules[__name__].__class__ = _Sealed
