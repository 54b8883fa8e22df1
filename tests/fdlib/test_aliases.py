"""The released spellings give the same objects as fdcourse, and fdlib does not depend on it."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import fdlib as fd

ROOT = Path(__file__).parents[2]


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("name", ["cli", "explore", "exercises", "exercises.sealed", "homework"])
def test_an_alias_is_the_same_module_when_it_is_imported_first(name):
    program = (
        f"import fdlib.{name}, fdcourse.{name};"
        f"print(fdlib.{name} is fdcourse.{name}, fdlib.{name}.__name__, fdlib.{name}.__spec__.name)"
    )
    assert python("-c", program) == f"True fdcourse.{name} fdcourse.{name}"


def test_every_released_way_to_import_gives_the_same_objects():
    from fdlib.exercises import Exercise
    from fdlib.exercises.sealed import solvers
    from fdlib.homework import run_test

    import fdcourse.exercises.sealed
    import fdcourse.explore
    import fdcourse.homework
    from fdlib import exercises, explore

    assert fd.explore is explore is fdcourse.explore
    assert fd.exercises is exercises is fdcourse.exercises
    assert Exercise is fdcourse.exercises.Exercise
    assert solvers is fdcourse.exercises.sealed.solvers
    assert run_test is fdcourse.homework.run_test


@pytest.mark.parametrize("name", ["fdlib.explorer", "fdlib.explore.nothing"])
def test_a_name_that_never_existed_is_not_found(name):
    with pytest.raises(ModuleNotFoundError, match=name):
        import_module(name)


def test_fdlib_solves_and_plots_without_loading_fdcourse():
    program = (
        "import sys, matplotlib, fdlib as fd; matplotlib.use('Agg'); fd.plots.use_style();"
        "fd.Diffusion(1).solve(10, nu=1, steps=3).plot(); print('fdcourse' in sys.modules)"
    )
    assert python("-c", program) == "False"


def test_only_the_command_imports_fdcourse():
    def imports_it(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        lines = [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
        return any("fdcourse" in line for line in lines)

    assert [p.name for p in ROOT.glob("fdlib/**/*.py") if imports_it(p)] == ["__main__.py"]


def test_the_released_commands_run():
    assert python("-m", "fdlib", "--version").startswith("fdlib ")
    assert "Re-execute lessons" in python("tools/execute.py", "--help")
    assert "Remake the students' homework" in python("tools/homework.py", "--help")


def test_fdlib_is_as_small_as_the_readme_says():
    assert sum(path.read_bytes().count(b"\n") for path in ROOT.glob("fdlib/**/*.py")) <= 4000
