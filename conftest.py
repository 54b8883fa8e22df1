"""What pytest collects, and how it runs the notebooks."""

import gc
import os
import sys
from pathlib import Path

from fdcourse.materials import is_lesson

ROOT = Path(__file__).parent
NOTEBOOKS = ROOT / "notebooks"
# Workers take whole files in turn. The long ones go first, or one worker would end up alone.
LONGEST = [
    "tests/fdcourse/jupyter/test_lessons.py",
    "tests/fdcourse/site",
    "tests/fdcourse/jupyter",
    "tests/fdcourse/homework",
]


def pytest_ignore_collect(collection_path):
    """Of all notebooks, and of all that students keep beside them, only the lessons are tests."""
    if collection_path == ROOT / "tests" / "benchmarks":
        return True
    lesson = collection_path.parent == NOTEBOOKS and is_lesson(collection_path.name)
    if not lesson and (NOTEBOOKS in collection_path.parents or collection_path.suffix == ".ipynb"):
        return True
    return None


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="add the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("slow"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    items.sort(key=lambda item: [not item.nodeid.startswith(place) for place in LONGEST])
    gc.freeze()  # or each collection of garbage would go through all that was imported


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with --slow")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers have the other cores
    # The kernel "python3" must be this environment's, whatever else the user has installed.
    paths = [str(Path(sys.prefix, "share", "jupyter")), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    if config.getoption("nbval", False):
        # A backend of the user's choosing would keep the figures out of the outputs.
        os.environ.pop("MPLBACKEND", None)
        # Build the font cache now, or the first lesson's output would announce it.
        import matplotlib.font_manager  # noqa: F401


def pytest_itemcollected(item):
    """Have nbval compare what JupyterLab would show and fdcourse.authoring.execute would store."""
    if item.path.suffix != ".ipynb":
        return
    from IPython.core.displayhook import DisplayHook

    compare = item.compare_outputs

    def compare_as_stored(outputs, stored, **options):
        # IPython looks for a final semicolon in its history, which nbval switches off.
        if DisplayHook.semicolon_at_end_of_expression(item.cell.source):
            outputs = [output for output in outputs if output["output_type"] != "execute_result"]
        for output in (*outputs, *stored):
            data = output.get("data", {})
            if any(kind.startswith("image/") for kind in data):  # its bytes vary with matplotlib
                for kind in ("text/html", "image/png", "image/svg+xml"):
                    data.pop(kind, None)
        return compare(outputs, stored, **options)

    item.compare_outputs = compare_as_stored
