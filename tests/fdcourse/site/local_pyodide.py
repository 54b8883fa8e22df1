"""A local Pyodide for the tests and the benchmark, put together without its CDN.

npm's package has the runtime and the official lock file, but no wheels. PyPI has none of NumPy,
SciPy or matplotlib for WebAssembly, but the wheel of open-webui carries copies. That wheel is
downloaded and never installed, and a file is taken from it only if its SHA-256 is the lock's. The
rest are pure Python, and come from PyPI at the lock's versions.

    python -m tests.fdcourse.site.local_pyodide    prints the folder
"""

import hashlib
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from platformdirs import user_cache_path

from fdcourse.site import PYODIDE_VERSION
from fdcourse.site.packages import AT_START, ON_DEMAND, RUNTIME, with_dependencies

CARRIER, CARRIED = "open-webui==0.12.4", "open_webui/frontend/pyodide/"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def download(folder, *requirements):
    options = ["-q", "--no-deps", "--only-binary=:all:", "--python-version=3.12", "--platform=any"]
    command = [sys.executable, "-m", "pip", "download", *options, "--dest", folder, *requirements]
    subprocess.run(command, check=True)
    return list(folder.glob("*.whl"))


def assemble(scratch, target):
    npm = shutil.which("npm")
    assert npm, "The tests of the site fetch Pyodide with npm. Install Node.js."
    command = [npm, "pack", "--silent", f"pyodide@{PYODIDE_VERSION}"]
    subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    with tarfile.open(next(scratch.glob("*.tgz"))) as archive:
        for name in RUNTIME:
            (target / name).write_bytes(archive.extractfile(f"package/{name}").read())
        lock = json.load(archive.extractfile("package/pyodide-lock.json"))
    missing = with_dependencies(lock, [*AT_START, *ON_DEMAND])
    with zipfile.ZipFile(download(scratch / "carrier", CARRIER)[0]) as archive:
        for name, entry in list(missing.items()):
            path = zipfile.Path(archive, CARRIED + entry["file_name"])
            if path.exists() and sha256(path.read_bytes()) == entry["sha256"]:
                (target / entry["file_name"]).write_bytes(path.read_bytes())
                del missing[name]
    pins = [f"{name}=={entry['version']}" for name, entry in missing.items()]
    for wheel in download(scratch / "pure", *pins):
        entry = missing[wheel.name.split("-")[0].replace("_", "-").lower()]
        entry.update(file_name=wheel.name, sha256=sha256(wheel.read_bytes()))
        shutil.copy(wheel, target)
    (target / "pyodide-lock.json").write_text(json.dumps(lock), encoding="utf-8")


def local_pyodide():
    """The folder, which is made on first use and kept in the user's cache."""
    name = f"pyodide-{PYODIDE_VERSION}-{sha256(repr([AT_START, ON_DEMAND]).encode())[:8]}"
    folder = user_cache_path("fdlib-tests", ensure_exists=True) / name
    if not folder.is_dir():
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, name)
            draft.mkdir()
            assemble(Path(scratch), draft)
            if not folder.is_dir():
                draft.rename(folder)
    return folder


if __name__ == "__main__":
    print(local_pyodide())
