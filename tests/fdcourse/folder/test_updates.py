"""New versions of the course reach a student's folder, and cost no work."""

import os
import random
import shutil
import subprocess

import pytest

from fdcourse import materials, safe_files
from tests.install.checkout import ROOT, files_in, students_files, write

ZERO, ONE, BESIDE = "00-start-here.ipynb", "01-next.ipynb", "01-next (new version).ipynb"


@pytest.fixture
def mine(notebooks, fdlib, tmp_path):
    """A folder in which lesson 01 has been changed, when both lessons have a new version."""
    fdlib("copy", tmp_path / "mine")
    write(tmp_path / "mine", {ONE: "my work"})
    write(notebooks, {ZERO: "zero 2", ONE: "one 2"})
    return tmp_path / "mine"


def lessons(folder):
    return {name: text.decode() for name, text in files_in(folder).items() if "/" not in name}


def test_an_untouched_file_is_refreshed_and_a_changed_one_gets_a_neighbour_once(mine, fdlib):
    assert fdlib("lab", mine).splitlines() == [
        f"refreshed {ZERO}",
        f'kept  {ONE} (you have changed it, so the new version is beside it: "{BESIDE}")',
        f"The course is in {mine}: 0 added, 1 refreshed, 3 kept.",
    ]
    assert lessons(mine) == {ZERO: "zero 2", ONE: "my work", BESIDE: "one 2"}
    assert [path.read_text() for path in mine.glob(".fdlib/replaced/*")] == ["zero"]
    assert len(fdlib("lab", mine).splitlines()) == 1
    (mine / BESIDE).unlink()
    assert len(fdlib("lab", mine).splitlines()) == 1
    assert lessons(mine) == {ZERO: "zero 2", ONE: "my work"}


def test_new_versions_pile_up_only_when_they_have_been_worked_in(notebooks, mine, fdlib):
    fdlib("copy", mine)
    write(notebooks, {ONE: "one 3"})
    fdlib("copy", mine)
    assert lessons(mine) == {ZERO: "zero 2", ONE: "my work", BESIDE: "one 3"}
    write(mine, {BESIDE: "more work"})
    write(notebooks, {ONE: "one 4"})
    fdlib("copy", mine)
    assert lessons(mine)[BESIDE] == "more work"
    assert lessons(mine)["01-next (new version 2).ipynb"] == "one 4"


def test_a_file_saved_during_the_update_is_kept(mine, fdlib, monkeypatch):
    draft = safe_files._draft

    def save_meanwhile(target, content):
        if target == mine / ZERO:
            target.write_text("just saved")
        return draft(target, content)

    monkeypatch.setattr(safe_files, "_draft", save_meanwhile)
    fdlib("copy", mine)
    assert lessons(mine)[ZERO] == "just saved"


@pytest.mark.parametrize("record", ["", "{", "[1]", '{"files": 3}', '{"files": {"a": 1}}'])
def test_with_a_damaged_record_nothing_is_replaced(mine, fdlib, record):
    write(mine, {".fdlib/record.json": record})
    fdlib("copy", mine)
    assert {ZERO: "zero", ONE: "my work", BESIDE: "one 2"}.items() <= lessons(mine).items()


def test_an_update_that_is_stopped_at_any_write_ends_the_same(mine, fdlib, tmp_path):
    whole = shutil.copytree(mine, tmp_path / "whole")
    fdlib("copy", whole)
    for stop in range(5):  # the old lesson 00, the new one, the record, lesson 01, the record
        folder, writes = shutil.copytree(mine, tmp_path / str(stop)), iter(range(stop))

        def fsync(_, writes=writes):
            if next(writes, None) is None:
                raise KeyboardInterrupt

        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(os, "fsync", fsync)
            fdlib("copy", folder)
        fdlib("copy", folder)
        assert files_in(folder) == files_in(whole)


@pytest.mark.parametrize("seed", range(3))
def test_no_run_of_edits_and_updates_changes_work(notebooks, mine, fdlib, seed):
    rng, work = random.Random(seed), {ONE: "my work"}
    for step in range(30):
        name = rng.choice(sorted(lessons(mine)))
        match rng.choice(["edit", "delete", "publish", "publish"]):
            case "edit":
                work[name] = f"work {step}"
                write(mine, work)
            case "delete":
                work.pop(name, None)
                (mine / name).unlink()
            case "publish":
                write(notebooks, {rng.choice([ZERO, ONE]): f"version {step}"})
        fdlib("copy", mine)
        assert lessons(notebooks) | work == {
            name: text for name, text in lessons(mine).items() if name in {ZERO, ONE, *work}
        }


def test_a_folder_from_the_first_release_has_no_record_and_is_updated(fdlib, tmp_path, monkeypatch):
    newest = {name: content + b"\n" for name, content in students_files().items()}
    old, folder = {}, tmp_path / "mine"
    for name in newest:
        path = name.replace("homework/", "homework/release/")
        write(tmp_path / "notebooks", {path: newest[name].decode()})
        command = ["git", "show", f"e228f93:notebooks/{path}"]
        if shutil.which("git") and (
            shown := subprocess.run(command, cwd=ROOT, capture_output=True).stdout
        ):
            old[name] = shown.decode()
    if not old:
        pytest.skip("the first release is not in this clone's history")
    assert len(old) == 17
    write(folder, old | {ZERO: "my work"})
    monkeypatch.setattr(materials, "NOTEBOOKS", tmp_path / "notebooks")
    assert "16 refreshed" in fdlib("copy", folder)
    beside = {ZERO: b"my work", "00-start-here (new version).ipynb": newest[ZERO]}
    assert files_in(folder) == newest | beside


def test_the_choice_of_homework_is_remembered(notebooks, fdlib, tmp_path):
    def assignments(*options):
        fdlib("lab", tmp_path / "mine", *options)
        return sorted(path.name for path in tmp_path.glob("mine/homework/*"))

    assert assignments("--homework", "none") == assignments() == []
    assert assignments("--homework=2") == assignments() == ["2-b"]
    assert assignments("--homework", "all") == ["1-a", "2-b"]
    with pytest.raises(SystemExit, match="'3' does not name one assignment. Choose from: 1-a, 2-b"):
        assignments("--homework", "1-a, 3")


def test_solutions_stay_behind_wherever_they_lie(notebooks, fdlib, tmp_path):
    secret = '{"source": ["def f():\\n", "    ### BEGIN SOLUTION\\n"]}'
    write(notebooks, {"homework/release/2-b/2-b.ipynb": secret, "02-answers.ipynb": secret})
    write(notebooks, {"homework/release/template/template.ipynb": "for teachers"})
    fdlib("copy", tmp_path / "mine")
    assert set(files_in(tmp_path / "mine")) == {ZERO, ONE, "homework/1-a/1-a.ipynb"}


def test_a_teachers_handout_is_never_put_back_to_fdlibs_course(notebooks, fdlib, tmp_path):
    theirs, out, mine = (tmp_path / name for name in ("theirs", "out", "mine"))
    lesson = """np.loadtxt('data/wind.csv') ![](map.png) from tools import f"""
    given = {ZERO: lesson, "data/wind.csv": "1", "map.png": "", "tools.py": ""}
    given["homework/3-c/3-c.ipynb"] = "task c"
    write(theirs, given | {"exam.pdf": "private", "homework/submitted/a.ipynb": "private"})
    assert "left out exam.pdf" in fdlib("handout", out, "--from", theirs)
    fdlib("lab", out)
    fdlib("lab", mine, "--from", out)
    fdlib("lab", mine)
    assert files_in(mine) == files_in(out) == {name: text.encode() for name, text in given.items()}

    write(theirs, {ZERO: lesson + "!"})
    assert "withdrew" in fdlib("handout", out, "--from", theirs, "--homework", "none")
    assert not (out / "homework").exists() and not (out / ".fdlib/replaced").exists()
    assert f"refreshed {ZERO}" in fdlib("lab", mine)
    shutil.rmtree(out)
    assert "is not updated" in fdlib("lab", mine)
    assert lessons(mine)[ZERO] == lesson + "!"


def test_a_handout_needs_a_folder_of_its_own(notebooks, mine, fdlib):
    with pytest.raises(SystemExit, match="Name a new folder"):
        fdlib("handout", mine)
    with pytest.raises(SystemExit, match="inside the course"):
        fdlib("handout", notebooks / "out")
