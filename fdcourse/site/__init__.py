"""`fdlib site`: the course as a static website, with a book to read and lessons to run."""

import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from fdcourse import materials
from fdcourse.folder import chosen, require_lessons
from fdcourse.materials import CourseError

# The Pyodide that the tests run. The CDN is asked for the same one.
PYODIDE_VERSION = "314.0.3"
# The jupyterlite-pyodide-kernel that the tests run on it. pyproject.toml allows no later one.
KERNEL_VERSION = "0.8.7"
_TOOLS = "jupyterlite_core", "jupyterlite_pyodide_kernel", "mathjax", "myst_nb", "sphinx_book_theme"


def build_site(
    folder: Path,
    course: Path | None = None,
    homework: str | None = None,
    pyodide: Path | None = None,
) -> None:
    """Build in a scratch folder, so that a failure leaves the last site as it was."""
    if missing := [name for name in _TOOLS if not find_spec(name)]:
        raise CourseError(
            f"building a site needs {missing[0]}. Install the extra `site`: in a clone, "
            f'run {sys.executable} -m pip install -e ".[site]"'
        )
    from . import book, live, output, packages

    live.check_kernel()
    output.check(folder)
    course = course or materials.NOTEBOOKS
    require_lessons(course)
    files = materials.course_files(
        course, chosen(homework or "all", list(materials.released(course)))
    )
    with tempfile.TemporaryDirectory(prefix="fdlib-site-") as name:
        scratch = Path(name).resolve()
        site = scratch / "site"
        if pyodide:
            packages.copy_pyodide(pyodide, files, site / "pyodide")
        print("Drawing the explorers and building the book.", flush=True)
        book.build(files, scratch / "book", site, "pyodide" if pyodide else live.CDN)
        print("Building the live lessons.", flush=True)
        live.build(files, scratch / "lite", site / "live", bundled=bool(pyodide))
        (site / ".nojekyll").touch()  # or GitHub Pages would leave out _static
        output.publish(site, folder)
    print(
        f"The site is in {folder}. Put it on any static host, or try it with\n"
        f'  python -m http.server --bind 127.0.0.1 --directory "{folder}"'
    )


def run_tool(job: str, folder: Path, module: str, *arguments: str | Path) -> None:
    """Run a module in a separate Python process, and show its output only if it fails."""
    paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
    done = subprocess.run(
        [sys.executable, "-P", "-X", "utf8", "-m", module, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "NO_COLOR": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        said = "\n".join(done.stdout.splitlines()[-25:])
        raise CourseError(f"could not {job}, so the site was left as it was.\n{said}")
