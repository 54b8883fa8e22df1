"""The project's pytest settings, tried on a tiny tree."""

import os
import shutil
import subprocess
import sys

import nbformat

from tests.install.checkout import ROOT, write


def test_doctests_tests_and_lessons_are_collected_and_nothing_else(tmp_path):
    notebook = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")]))
    module = '"""\n>>> 1\n1\n"""'
    wanted = {
        "fdlib/numerics.py": module,
        "tests/numerics/test_it.py": "def test_it(): ...",
        "notebooks/06-explicit-euler.ipynb": notebook,
    }
    unwanted = {
        "tests/benchmarks/run.py": module,
        "notebooks/mine.py": module,
        "notebooks/Untitled.ipynb": notebook,
        "notebooks/06-explicit-euler-Copy1.ipynb": notebook,
        "notebooks/.ipynb_checkpoints/06-explicit-euler-checkpoint.ipynb": notebook,
        "notebooks/homework/source/a/01-a.ipynb": notebook,
    }
    write(tmp_path, wanted | unwanted | {"fdlib/__init__.py": ""})
    for name in ("pyproject.toml", "conftest.py", "fdlib/_course.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    command = [sys.executable, "-m", "pytest", "--nbval", "--collect-only", "-q"]
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    collected = {line.partition("::")[0] for line in result.stdout.splitlines() if "::" in line}
    assert collected == set(wanted)
