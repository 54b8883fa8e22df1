"""What Python needs in the browser: Pyodide's own packages, and wheels of the rest."""

import hashlib
import io
import json
import re
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from jupyterlite_pyodide_kernel.constants import PYODIDE_LOCK, PYODIDE_PYTHON_VERSION

from fdcourse.materials import CourseError, files_under
from fdcourse.safe_files import digest, held

from . import PYODIDE_VERSION

# Every notebook needs these, so they are fetched while Pyodide itself starts.
AT_START = ["micropip", "ipython", "jedi", "numpy", "scipy", "matplotlib"]
ON_DEMAND = ["sympy"]
RUNTIME = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]
# The packages in each wheel that we make.
_WHEELS = {"comm": ["comm"], "ipywidgets": ["ipywidgets"], "fdlib": ["fdlib", "fdcourse"]}
_DESKTOP_ONLY = {"authoring", "docs", "folder", "grading", "jupyter", "notebooks", "site"}
_STARTUP = b'__import__("fdcourse.pyodide_start").pyodide_start.start()\n'


def write_wheels(folder: Path) -> list[str]:
    """Pack fdlib, fdcourse and the widgets as installed here, and return the wheels' paths.

    A path changes with the wheel's content, so that no browser keeps an old one in its cache.
    """
    names = []
    for name, packages in _WHEELS.items():
        version = metadata.version(name)
        stem = f"{name}-{version}"
        roots = [Path(import_module(package).__path__[0]) for package in packages]
        files = {
            path.relative_to(root.parent).as_posix(): path.read_bytes()
            for root in roots
            for path in files_under(root)
            if path.relative_to(root).parts[0] not in _DESKTOP_ONLY
        }
        for path in metadata.files(name) or ():
            if path.name.startswith("LICENSE"):
                files[f"{stem}.dist-info/{path.name}"] = path.read_binary()
        about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        files[f"{stem}.dist-info/METADATA"] = about.encode()
        files[f"{stem}.dist-info/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\n"
        if name == "fdlib":
            files[f"{stem}.data/data/etc/ipython/startup/start-fdlib.py"] = _STARTUP
        content = _zip(files)
        target = folder / "wheels" / digest(content) / f"{stem}-py3-none-any.whl"
        target.parent.mkdir(parents=True)
        target.write_bytes(content)
        names.append(target.relative_to(folder).as_posix())
    return names


def _zip(files: Mapping[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():  # a ZipInfo has a fixed date
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def with_dependencies(lock: Any, names: Iterable[str]) -> dict[str, Any]:
    """The entries of Pyodide's lock file for these packages and for all that they need."""
    found, waiting = {}, list(names)
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        if name not in found:
            found[name] = lock["packages"][name]
            waiting += found[name]["depends"]
    return found


def copy_pyodide(source: Path, files: Mapping[Path, Path], target: Path) -> None:
    """Copy the part of a Pyodide distribution that the course imports."""
    advice = f"Give --pyodide the folder of an unpacked pyodide-{PYODIDE_VERSION}.tar.bz2."
    code = [path for path in files.values() if path.suffix in (".ipynb", ".py")]
    text = "".join(path.read_text("utf-8", errors="replace") for path in code)
    imported = set(re.findall(r'(?m)(?:^|"|\\n) *(?:import|from) (\w+)', text))
    try:
        lock = json.loads(held(source / PYODIDE_LOCK) or "")
        python = lock["info"]["python"]
        used = [name for name, each in lock["packages"].items() if imported & {*each["imports"]}]
        lock["packages"] = with_dependencies(lock, [*AT_START, *ON_DEMAND, *used])
    except (ValueError, KeyError, TypeError):
        raise CourseError(f"{source} has no whole {PYODIDE_LOCK}. {advice}") from None
    if not python.startswith(f"{PYODIDE_PYTHON_VERSION}."):
        raise CourseError(f"{source} has Python {python}, which the kernel cannot use. {advice}")
    wheels = {each["file_name"]: each["sha256"] for each in lock["packages"].values()}
    target.mkdir(parents=True)
    for name in (*RUNTIME, *wheels):
        content = held(source / name) if Path(name).name == name else None
        if not content:
            raise CourseError(f"{source} lacks {name}. {advice}")
        if name in wheels and hashlib.sha256(content).hexdigest() != wheels[name]:
            raise CourseError(f"{source / name} does not match {PYODIDE_LOCK}. {advice}")
        shutil.copyfile(source / name, target / name)
    (target / PYODIDE_LOCK).write_text(json.dumps(lock), "utf-8")
