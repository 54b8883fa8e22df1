"""The Python behind the book's pages. It runs in a web worker: see site/sphinx/page/worker.js."""

import gc
import importlib
import sys
from types import ModuleType
from unittest.mock import Mock

from fdcourse import pyodide_start

_IPYTHON = "IPython", "IPython.core.interactiveshell", "IPython.display"


def start() -> ModuleType:
    """Import the explorers and the checker, and return the module that the worker calls.

    The widgets import IPython, which takes a fifth of the wait, but use it only in a notebook.
    So they get a stand-in. A lesson that imports IPython gets the real one.
    """
    gc.disable()  # imports make many objects and little garbage
    sys.modules.update(dict.fromkeys(_IPYTHON, Mock(get_ipython=lambda: None)))
    pyodide_start.start()
    for name in _IPYTHON:
        del sys.modules[name]
    gc.freeze()
    gc.enable()
    return importlib.import_module("fdcourse.page.requests")
