"""The live lessons: JupyterLite, set up for the course. live.js does the rest."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.paths import jupyter_path
from jupyterlite_pyodide_kernel import constants as kernel

from fdcourse.jupyter.launch import JUPYTER_DATA
from fdcourse.materials import CourseError
from fdcourse.safe_files import digest

from . import KERNEL_VERSION, PYODIDE_VERSION, notebooks, packages, run_tool

CDN = kernel.PYODIDE_CDN_URL.replace(kernel.PYODIDE_VERSION, PYODIDE_VERSION)
# Named one by one, so that whatever else is installed here stays off the site.
_EXTENSIONS = [
    kernel.PYODIDE_KERNEL_NPM_NAME,
    "@jupyter-widgets/jupyterlab-manager",
    "@deathbeds/jupyterlab-fonts",
    "jupyterlab-slideshow",
]
_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_PAGE = {
    "appName": "fdlib",
    "exposeAppInBrowser": True,
    "faviconUrl": "./../_static/icon.svg",
    "fdlibCourseUrl": "./course.json",
    "showLoadingIndicator": True,
    # Forget which notebooks were open, or every visit would start a Python for each of them.
    "enableMemoryStorage": True,
    "workspacesStorageDrivers": ["memoryStorageDriver"],
    # JupyterLite names the database after the site's path. Another name would hide all saved work.
    "contentsStorageDrivers": ["asyncStorage"],
    "settingsOverrides": {
        "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
        "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
        "@jupyterlab/notebook-extension:tracker": {"kernelShutdown": True},
    },
}


def check_kernel() -> None:
    """Refuse a kernel whose Pyodide differs from ours in more than the last number."""
    if kernel.PYODIDE_VERSION.split(".")[:2] != PYODIDE_VERSION.split(".")[:2]:
        raise CourseError(
            f"the site uses Pyodide {PYODIDE_VERSION}, but the installed JupyterLite kernel is for "
            f"Pyodide {kernel.PYODIDE_VERSION}. Install the kernel that goes with fdlib: "
            f"python -m pip install jupyterlite-pyodide-kernel=={KERNEL_VERSION}"
        )


def build(files: Mapping[Path, Path], scratch: Path, target: Path, bundled: bool) -> None:
    """Build the live lessons. With `bundled`, Pyodide is in "pyodide", next to `target`."""
    editions = {}
    for place, notebook in notebooks.lay_out(files, scratch / "files").items():
        # A student's saved copy keeps this digest, so live.js can tell when it is out of date.
        editions[place] = digest(json.dumps([cell.source for cell in notebook.cells]).encode())
        notebook.metadata.update(kernelspec=_KERNEL, fdlib_edition=editions[place])
        nbformat.write(notebook, scratch / "files" / place)
    python = {
        "pyodideUrl": f"{'./../pyodide' if bundled else CDN}/{kernel.PYODIDE_MJS}",
        "disablePyPIFallback": bundled,
        "loadPyodideOptions": {"packages": packages.AT_START},
    }
    page = _PAGE | {"litePluginSettings": {kernel.PYODIDE_KERNEL_PLUGIN_ID: python}}
    _write(scratch / "jupyter-lite.json", {"jupyter-config-data": page})
    options = {
        "apps": ["lab"],
        "federated_extensions": [
            *map(_find, _EXTENSIONS),
            str(JUPYTER_DATA / "labextensions/fdlib"),
        ],
        "ignore_sys_prefix": ["federated_extensions"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "output_dir": str(target),
    }
    _write(scratch / "jupyter_lite_config.json", {"LiteBuildConfig": options})
    run_tool("build JupyterLite", scratch, "jupyterlite_core", "build")
    _write(target / "course.json", {"editions": editions, "wheels": packages.write_wheels(target)})


def _find(extension: str) -> str:
    for folder in jupyter_path("labextensions", *extension.split("/")):
        if Path(folder).is_dir():
            return folder
    raise CourseError(f"the JupyterLab extension {extension} is missing. Install fdlib again.")


def _write(path: Path, content: Any) -> None:
    path.write_text(json.dumps(content), "utf-8")
