"""Work in a clone's notebooks/ reaches the student's own folder, however they got past git."""

import os
import shutil
import sys

import pytest

from fdcourse import materials
from tests.install.checkout import commit, files_in, git, write

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
WORK = {
    "01-next.ipynb": "my lesson",
    "homework/release/1-a/1-a.ipynb": "my homework",
    "homework/release/1-a/1-a-Copy1.ipynb": "a try",
    "homework/notes.txt": "notes",
    "Untitled.ipynb": "scratch",
    "données/wind 1.csv": "1,2",
    ".ipynb_checkpoints/01-next-checkpoint.ipynb": "earlier",
}
NEW = {
    "00-start-here.ipynb": "zero 2",
    "01-next.ipynb": "one 2",
    "homework/release/1-a/1-a.ipynb": "task a 2",
}
WANTED = {name.replace("release/", ""): text.encode() for name, text in WORK.items()} | {
    "00-start-here.ipynb": b"zero 2",
    "01-next (new version).ipynb": b"one 2",
    "homework/1-a/1-a (new version).ipynb": b"task a 2",
    "homework/2-b/2-b.ipynb": b"task b",
}


@pytest.fixture
def clone(notebooks, tmp_path, monkeypatch):
    """A clone that has been worked in, whose origin has moved on."""
    write(notebooks.parent, {".gitignore": "/fdlib-course/\n*.db\nsubmitted/\n"})
    commit(notebooks.parent)
    assert git(tmp_path, "clone", notebooks.parent, "clone")
    write(notebooks, NEW)
    commit(notebooks.parent)
    write(tmp_path / "clone" / "notebooks", WORK)
    monkeypatch.setattr(materials, "NOTEBOOKS", tmp_path / "clone" / "notebooks")
    monkeypatch.chdir(tmp_path / "clone")
    return tmp_path / "clone"


@pytest.mark.parametrize(
    "commands",
    [
        "stash; pull",
        "stash --include-untracked; pull",
        "stash; pull; stash pop",
        "pull --autostash",
        "commit -am work; pull --no-rebase",
    ],
)
def test_all_work_comes_along_and_outlives_a_tidied_clone(clone, fdlib, commands):
    assert not git(clone, "pull")
    for command in commands.split(";"):
        git(clone, *command.split())
    before = files_in(clone / "notebooks")
    assert "(7 files) is copied" in fdlib("lab")
    assert files_in(clone / "fdlib-course") == WANTED
    assert files_in(clone / "notebooks") == before
    assert git(clone, "reset", "--hard", "@{upstream}") and git(clone, "clean", "-fd")
    assert len(fdlib("lab").splitlines()) == 1
    assert files_in(clone / "fdlib-course") == WANTED


def test_work_comes_along_once_and_is_not_taken_for_the_course(clone, fdlib):
    fdlib("lab")
    mine = clone / "fdlib-course"
    (mine / "Untitled.ipynb").unlink()
    (mine / "01-next.ipynb").rename(mine / "mine.ipynb")
    fdlib("lab")
    assert not (mine / "Untitled.ipynb").exists()
    assert (mine / "01-next.ipynb").read_text() == "one"
    assert git(clone, "restore", "notebooks") and git(clone, "pull")
    fdlib("lab")
    assert (mine / "homework/1-a/1-a.ipynb").read_text() == "my homework"
    assert (mine / "01-next.ipynb").read_text() == "one 2"


@pytest.mark.parametrize("with_git", [True, False])
def test_a_copy_made_to_save_work_is_not_refreshed_away(clone, fdlib, tmp_path, with_git):
    ran = '{"language_info": {"pygments_lexer": "ipython3"}}'
    write(clone / "notebooks", {"01-next.ipynb": ran})
    if not with_git:
        (clone / ".git").rename(tmp_path / "history")
    fdlib("copy", tmp_path / "saved")
    write(clone / "notebooks", NEW)
    fdlib("copy", tmp_path / "saved")
    assert (tmp_path / "saved/01-next.ipynb").read_text() == ran
    assert (tmp_path / "saved/00-start-here.ipynb").read_text() == "zero 2"


def test_work_in_both_places_is_kept(clone, fdlib):
    write(clone / "fdlib-course", {"01-next.ipynb": "other work"})
    assert git(clone, "stash") and git(clone, "pull")
    fdlib("lab")
    both = {"01-next.ipynb": b"other work", "01-next (from notebooks).ipynb": b"my lesson"}
    assert files_in(clone / "fdlib-course") == WANTED | both


def test_a_first_start_that_is_stopped_is_finished_by_the_next(clone, fdlib):
    assert git(clone, "stash") and git(clone, "pull")
    for stop in range(1, 14, 3):
        writes = iter(range(stop))

        def fsync(_, writes=writes):
            if next(writes, None) is None:
                raise KeyboardInterrupt

        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(os, "fsync", fsync)
            fdlib("lab")
        fdlib("lab")
        assert files_in(clone / "fdlib-course") == WANTED
        shutil.rmtree(clone / "fdlib-course")


def test_a_teachers_files_stay_where_they_are(clone, fdlib):
    teachers = {
        "homework/gradebook.db": "marks",
        "homework/class list.csv": "names",
        "homework/submitted/ada/1-a/1-a.ipynb": "hers",
        "homework/source/1-a/1-a.ipynb": "my model answer",
        "homework/source/5-new/5-new.ipynb": "another",
        "model.ipynb": '"### BEGIN HIDDEN TESTS\\n"',
    }
    write(clone / "notebooks", teachers)
    assert git(clone, "stash") and git(clone, "pull")
    said = fdlib("lab")
    assert "it holds solutions" in said and "Git holds your changes to homework/source" in said
    assert set(WANTED) - set(files_in(clone / "fdlib-course")) == {"homework/notes.txt"}
    assert set(files_in(clone / "fdlib-course")) <= set(WANTED)
    assert git(clone, "restore", "--source=stash", "notebooks/homework/source")
    assert {name: (clone / "notebooks" / name).read_text() for name in teachers} == teachers


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and permissions")
def test_links_scripts_and_empty_folders_come_along(clone, fdlib, tmp_path):
    notebooks, mine = clone / "notebooks", clone / "fdlib-course"
    write(tmp_path, {"big/data": "far away", "clone/notebooks/run.sh": "true"})
    (notebooks / "run.sh").chmod(0o755)
    (notebooks / "empty").mkdir()
    (notebooks / "far").symlink_to("../../big")
    (notebooks / "near").symlink_to("homework/release/1-a")
    (notebooks / "answers").symlink_to("homework/source")
    fdlib("lab")
    assert os.access(mine / "run.sh", os.X_OK) and (mine / "empty").is_dir()
    assert (mine / "far/data").read_text() == "far away"
    assert (mine / "near").samefile(mine / "homework/1-a")
    assert not os.path.lexists(mine / "answers")
