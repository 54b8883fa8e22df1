"""The project's pytest settings, tried on a tiny tree."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from tests.install.checkout import ROOT, write


def run_pytest(folder, files, *options):
    write(folder, files | {"fdlib/__init__.py": "", "fdcourse/__init__.py": ""})
    for name in ("pyproject.toml", "conftest.py", "fdcourse/materials.py"):
        shutil.copy(ROOT / name, folder / name)
    plugins = ["-p", "nbval.plugin", "-p", "xdist.plugin"]
    command = [sys.executable, "-m", "pytest", *plugins, "--nbval", "-q", "--color=no", *options]
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    env["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # the others take seconds to load
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


def test_doctests_tests_and_lessons_are_collected_and_nothing_else(tmp_path):
    notebook = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")]))
    module = '"""\n>>> 1\n1\n"""'
    wanted = {
        "fdlib/numerics.py": module,
        "tests/fdlib/test_it.py": "def test_it(): ...",
        "notebooks/06-explicit-euler.ipynb": notebook,
    }
    unwanted = {
        "tests/benchmarks/run.py": module,
        "notebooks/mine.py": module,
        "fdlib-course/06-explicit-euler.ipynb": notebook,
        "fdlib-course/test_mine.py": "def test_it(): ...",
        "notebooks/Untitled.ipynb": notebook,
        "notebooks/06-explicit-euler-Copy1.ipynb": notebook,
        "notebooks/.ipynb_checkpoints/06-explicit-euler-checkpoint.ipynb": notebook,
        "notebooks/homework/source/a/01-a.ipynb": notebook,
    }
    result = run_pytest(tmp_path, wanted | unwanted, "--collect-only")
    assert result.returncode == 0, result.stdout + result.stderr
    collected = {line.partition("::")[0] for line in result.stdout.splitlines() if "::" in line}
    assert collected == set(wanted)


@pytest.mark.slow
def test_outputs_are_compared_strictly_as_jupyterlab_shows_them(tmp_path):
    def cell(source, *shown):
        outputs = [nbformat.v4.new_output("display_data", data) for data in shown]
        return nbformat.v4.new_code_cell(source, execution_count=1, outputs=outputs)

    def show(data):
        return f"display({data}, raw=True)"

    picture = {"image/png": "AAAA", "text/plain": "stable"}
    cells = [
        cell("1 + 1;"),
        cell(show(picture | {"text/html": "<img>"}), picture),
        # These four differ from what is stored.
        cell("1 + 1"),
        cell("print(2);"),
        cell(show(picture | {"text/plain": "unstable"}), picture),
        cell(show({"text/html": "wrong"}), {"text/html": "right"}),
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=kernel))
    result = run_pytest(tmp_path, {"notebooks/00-tiny.ipynb": notebook})
    assert result.stdout.startswith("..FFFF "), result.stdout + result.stderr
