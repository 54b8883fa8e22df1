"""Names in fdlib that lead to fdcourse, so that programs written for earlier releases still run.

`fdlib.explore` is the same module object as `fdcourse.explore`, and so on for the others and their
submodules. This file and `__main__.py` are the only places where fdlib refers to fdcourse. Nothing
of fdcourse is loaded until one of these names is used.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# An environment that was installed before an update has an `fdlib` command that imports `cli`.
MOVED = ("cli", "exercises", "explore", "homework")


def current_name(name: str) -> str:
    """The present name of a module, or of something in a module.

    >>> current_name("fdlib.exercises.sealed"), current_name("fdlib.stencils")
    ('fdcourse.exercises.sealed', 'fdlib.stencils')
    """
    package, _, rest = name.partition(".")
    moved = package == "fdlib" and rest.partition(".")[0] in MOVED
    return f"fdcourse.{rest}" if moved else name


class Importer:
    """An import hook that makes `import fdlib.explore` return the module `fdcourse.explore`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        target = current_name(name)
        if target == name or find_spec(target) is None:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` then replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_name(module.__name__))


def course(name: str) -> Any:
    """A module of fdcourse. What only a notebook or a lesson shows is kept there."""
    return import_module(f"fdcourse.{name}")


def kernel_shell() -> Any:
    """IPython's shell, or None outside a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


# First in the list, because an updated clone may still have an empty folder fdlib/explore/.
sys.meta_path.insert(0, Importer())
