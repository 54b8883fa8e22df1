"""Run when the kernel of a live lesson starts, in Pyodide."""

import importlib
import io
import sys
import sysconfig
import zipfile
from importlib.machinery import ModuleSpec, PathFinder


class _Fetcher:
    """Fetches SymPy when it is first imported.

    The kernel fetches packages that a cell imports, but not those that fdlib or fdcourse import.
    """

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name not in ("sympy", "mpmath"):
            return None
        import js
        import pyodide_js

        # An import cannot use await, so make a blocking request. A web worker is allowed to.
        wheel = getattr(pyodide_js.lockfile.packages, name).file_name
        request = js.XMLHttpRequest.new()
        request.open("GET", pyodide_js.lockfileBaseUrl + wheel, False)
        request.responseType = "arraybuffer"
        try:
            request.send()
            archive = zipfile.ZipFile(io.BytesIO(request.response.to_bytes()))
        except Exception:
            raise ImportError(f"Could not fetch {name}. Check the network and try again.") from None
        archive.extractall(sysconfig.get_path("purelib"))
        setattr(pyodide_js.loadedPackages, name, "default channel")
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


def start() -> None:
    """Install the fetcher, and import the explorers while the page still shows "loading"."""
    sys.meta_path.append(_Fetcher)  # type: ignore[arg-type]
    importlib.import_module("fdcourse.explore")
