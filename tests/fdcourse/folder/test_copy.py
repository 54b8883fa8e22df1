"""`fdlib copy` on a tiny course, and with everything that can go wrong."""

import errno
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fdcourse import cli, materials, safe_files
from tests.install.checkout import ROOT, files_in, students_files, write

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and permissions")
COURSE = {"00-start-here.ipynb": b"zero", "01-next.ipynb": b"one", "homework/a/a.ipynb": b"task"}


@pytest.fixture
def course(monkeypatch):
    # Not under tmp_path, which only its owner can enter.
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "notebooks")
        write(
            source,
            {
                "00-start-here.ipynb": "zero",
                "01-next.ipynb": "one",
                "01-next-Copy1.ipynb": "private",
                "Untitled.ipynb": "private",
                "homework/release/a/a.ipynb": "task",
                "homework/release/a/a-Copy1.ipynb": "private",
                "homework/release/.ipynb_checkpoints/a.ipynb": "private",
                "homework/source/a/a.ipynb": "solution",
            },
        )
        monkeypatch.setattr(materials, "NOTEBOOKS", source)
        yield source


@pytest.fixture(params=["links", "no links"])
def disk(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)


def copy(folder):
    cli.main(["copy", str(folder)])


def refusal(folder):
    with pytest.raises(SystemExit) as stop:
        copy(folder)
    return stop.value.code


def test_only_lessons_and_released_homework_are_copied(course, disk, tmp_path):
    copy(tmp_path / "new" / "données 1")
    assert files_in(tmp_path / "new" / "données 1") == COURSE


def test_a_second_copy_adds_what_is_missing_and_says_what_it_kept(course, tmp_path, capsys):
    copy(tmp_path)
    (tmp_path / "00-start-here.ipynb").write_bytes(b"my work")
    (tmp_path / "homework/a/a.ipynb").unlink()
    capsys.readouterr()
    copy(tmp_path)
    assert files_in(tmp_path) == COURSE | {"00-start-here.ipynb": b"my work"}
    assert capsys.readouterr().out.splitlines() == [
        "kept  00-start-here.ipynb (yours differs from the course's)",
        "kept  01-next.ipynb",
        f"added {Path('homework/a/a.ipynb')}",
        f"The course is in {tmp_path}: 1 added, 2 kept.",
    ]


def test_the_originals_are_not_copied_into_their_own_folder(course):
    before = files_in(course)
    copy(course)
    assert files_in(course) == before


def test_an_installation_without_lessons_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(materials, "NOTEBOOKS", tmp_path / "nothing")
    assert "no lessons" in refusal(tmp_path)


@posix
def test_a_dangling_link_or_a_folder_with_a_lessons_name_is_kept(course, tmp_path, capsys):
    (tmp_path / "00-start-here.ipynb").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "01-next.ipynb").mkdir()
    copy(tmp_path)
    assert (tmp_path / "00-start-here.ipynb").is_symlink()
    assert files_in(tmp_path) == {"homework/a/a.ipynb": b"task"}
    assert capsys.readouterr().out.count("move it away") == 2


def test_of_writers_that_all_found_a_name_free_exactly_one_gets_it(disk, monkeypatch, tmp_path):
    together = threading.Barrier(4, timeout=30)
    write_new = safe_files._write_new

    def write_and_wait(path, content):
        write_new(path, content)
        if path.suffix == ".part":
            together.wait()

    monkeypatch.setattr(safe_files, "_write_new", write_and_wait)
    contents = [b"a", b"b", b"c", b"d"]
    with ThreadPoolExecutor(4) as pool:
        won = list(pool.map(lambda content: safe_files.add_file(tmp_path / "f", content), contents))
    assert sum(won) == 1
    assert files_in(tmp_path) == {"f": contents[won.index(True)]}


@pytest.mark.parametrize("failing_write", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("fault", "code"), [(KeyboardInterrupt(), "130"), (OSError(errno.ENOSPC, "Full"), ": Full.")]
)
def test_a_stopped_copy_leaves_only_whole_files(course, disk, tmp_path, failing_write, fault, code):
    writes = []

    def fsync(descriptor):
        writes.append(descriptor)
        if len(writes) == failing_write:
            os.ftruncate(descriptor, 1)
            raise fault

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert code in str(refusal(tmp_path))
    assert files_in(tmp_path).items() <= COURSE.items()
    copy(tmp_path)
    assert files_in(tmp_path) == COURSE


def test_a_killed_copy_leaves_no_half_file_under_the_real_name(tmp_path):
    script = (
        "import os, pathlib, sys; from fdcourse.safe_files import add_file\n"
        "os.fsync = lambda file: (os.ftruncate(file, 2), os._exit(9))\n"
        "add_file(pathlib.Path(sys.argv[1]), b'whole')"
    )
    assert subprocess.call([sys.executable, "-c", script, tmp_path / "f"], cwd=ROOT) == 9
    assert safe_files.add_file(tmp_path / "f", b"whole")
    assert (tmp_path / "f").read_bytes() == b"whole"


@pytest.mark.parametrize(
    ("obstacle", "folder"), [("dir", "dir"), ("dir", "dir/a/b"), ("dir/homework", "dir")]
)
def test_a_file_in_the_way_is_named_and_kept(course, tmp_path, obstacle, folder):
    write(tmp_path, {obstacle: "mine"})
    assert f"{tmp_path / obstacle} is in the way" in refusal(tmp_path / folder)
    assert (tmp_path / obstacle).read_text() == "mine"


@posix
def test_an_unwritable_folder_is_explained(course):
    for path in (course.parent, *course.parent.rglob("*")):
        path.chmod(0o777)
    locked, free = course.parent / "locked", course.parent / "free"
    locked.mkdir(mode=0o555)
    copy(course)  # load what the command imports while we can still read it
    user = os.geteuid()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cli, "version", lambda name: "0")
        os.seteuid(user or 65534)  # root can write anywhere
        try:
            copy(free)
            messages = [refusal(locked), refusal(locked / "below")]
        finally:
            os.seteuid(user)
    assert files_in(free) == COURSE
    for message in messages:
        assert str(locked) in message and os.strerror(errno.EACCES) in message


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ([], "fdlib-course", []),
        (["--port", "9000"], "fdlib-course", ["--port", "9000"]),
        (["my class", "--no-browser"], "my class", ["--no-browser"]),
        (["--port", "1", "--homework", "a", "-y"], "fdlib-course", ["--port", "1", "-y"]),
    ],
)
def test_lab_tells_its_folder_from_options(course, tmp_path, monkeypatch, words, folder, options):
    opened = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "open_lab", lambda *arguments: opened.append(arguments))
    cli.main(["lab", *words])
    assert opened == [(tmp_path / folder, options)]
    assert files_in(tmp_path / folder) == COURSE


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "utf-8"])
def test_the_checkout_copies_its_own_notebooks_on_any_console(tmp_path, encoding):
    folder = tmp_path / "cours d'été Δ 数"
    command = [sys.executable, "-m", "fdlib", "copy", folder]
    env = {**os.environ, "PYTHONIOENCODING": encoding}
    result = subprocess.run(command, cwd=ROOT, env=env, capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert files_in(folder) == students_files()
