"""What the build makes of its inputs, good and bad."""

import hashlib
import json
import shlex
from pathlib import Path

import nbformat
import pytest
import yaml

from fdcourse import cli, site
from fdcourse.materials import CourseError
from fdcourse.site import notebooks, output, packages
from tests.install.checkout import ROOT, files_in, write


@pytest.fixture
def distribution(tmp_path):
    """A mock of Pyodide, in which each wheel holds its own name."""
    needs = dict.fromkeys([*packages.AT_START, "mpmath", "pandas", "py-tz", "unused"], [])
    needs |= {"sympy": ["mpmath"], "pandas": ["Py_TZ"]}
    entries = {
        name: {"file_name": f"{name}.whl", "depends": depends, "imports": [name]}
        | {"sha256": hashlib.sha256(name.encode()).hexdigest()}
        for name, depends in needs.items()
    }
    files = {f"{name}.whl": name for name in needs} | dict.fromkeys(packages.RUNTIME, "runtime")
    files["pyodide-lock.json"] = json.dumps({"info": {"python": "3.14.0"}, "packages": entries})
    write(tmp_path / "pyodide", files)
    return tmp_path / "pyodide"


def lesson(folder, *cells, name="00-own.ipynb"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), folder / name)
    return {Path(name): folder / name}


def test_only_the_packages_that_the_course_imports_are_bundled(distribution, tmp_path):
    files = lesson(tmp_path, nbformat.v4.new_code_cell("x = 1\nimport pandas as pd"))
    packages.copy_pyodide(distribution, files, tmp_path / "out")
    copied = files_in(tmp_path / "out")
    assert files_in(distribution).keys() - copied.keys() == {"unused.whl"}
    assert "unused" not in json.loads(copied["pyodide-lock.json"])["packages"]


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("pyodide-lock.json", lambda text: text[:50], "no whole pyodide-lock.json"),
        ("pyodide-lock.json", lambda text: text.replace("3.14", "3.12"), "has Python 3.12.0"),
        ("pyodide.asm.wasm", lambda text: "", "lacks pyodide.asm.wasm"),
        ("mpmath.whl", lambda text: "", "lacks mpmath.whl"),
        ("scipy.whl", str.upper, "scipy.whl does not match"),
    ],
)
def test_a_bad_pyodide_is_refused(distribution, tmp_path, name, damage, words):
    (distribution / name).write_text(damage((distribution / name).read_text()))
    with pytest.raises(SystemExit, match=words):
        cli.main(["site", str(tmp_path / "site"), "--pyodide", str(distribution)])
    assert not (tmp_path / "site").exists()


def test_a_link_to_homework_that_is_held_back_becomes_words(tmp_path):
    kept = "[a](00-own.ipynb#top) [b](https://example.invalid/c.html) `f[i](x.y)` $[a](b.c)$"
    files = lesson(tmp_path, nbformat.v4.new_markdown_cell(f"[Do this](homework/2/2.ipynb) {kept}"))
    found = notebooks.lay_out(files, tmp_path / "out")
    assert found["00-own.ipynb"].cells[0].source == f"Do this {kept}"


@pytest.mark.parametrize("text", ["", "<<<<<<< HEAD", "[]", "{}"])
def test_a_damaged_notebook_is_named(tmp_path, text):
    write(tmp_path, {"course/03-bad.ipynb": text})
    with pytest.raises(CourseError, match="03-bad.ipynb is not a notebook"):
        site.build_site(tmp_path / "site", tmp_path / "course")


@pytest.mark.slow
def test_a_lesson_that_fails_is_named_and_the_last_site_stays(tmp_path):
    new = nbformat.v4
    controls = new.new_output("display_data", {"text/plain": "Run this cell to get the controls."})
    lesson(tmp_path / "own", new.new_code_cell("1 / 0"), new.new_code_cell(outputs=[controls]))
    write(tmp_path / "last", {"index.html": "last"})
    output.publish(tmp_path / "last", tmp_path / "site")
    with pytest.raises(CourseError, match="00-own.ipynb, cell 1: ZeroDivisionError"):
        site.build_site(tmp_path / "site", tmp_path / "own")
    assert (tmp_path / "site/index.html").read_text() == "last"


def test_without_the_extra(monkeypatch, tmp_path):
    monkeypatch.setattr(site, "find_spec", lambda name: name != "myst_nb")
    with pytest.raises(CourseError, match=r"needs myst_nb.*\[site\]"):
        site.build_site(tmp_path)


def commands(workflow):
    jobs = yaml.safe_load((ROOT / ".github/workflows" / workflow).read_text())["jobs"]
    steps = [step for job in jobs.values() for step in job["steps"]]
    return steps, [shlex.split(step["run"]) for step in steps if "run" in step]


def test_the_pages_workflow_uploads_what_the_command_builds():
    steps, (_, (program, *words)) = commands("pages.yml")
    upload = next(step for step in steps if "upload-pages" in step.get("uses", ""))
    assert program == "fdlib"
    assert cli._parser().parse_args(words).folder == Path(upload["with"]["path"]).absolute()
