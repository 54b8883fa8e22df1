"""A build never harms a file that it did not make."""

import json

import pytest

from fdcourse.cli import main
from fdcourse.materials import CourseError
from fdcourse.site import output
from tests.install.checkout import files_in, write

FIRST = {"index.html": "one", "old/deep/page.html": "old", "turns": "a file", "same.css": "same"}
SECOND = {"index.html": "two", "turns/page.html": "a folder", "same.css": "same"}


@pytest.fixture
def publish(tmp_path_factory):
    def publish(files, folder):
        built = tmp_path_factory.mktemp("built")
        write(built, files)
        output.publish(built, folder)

    return publish


def pages(folder):
    return {name: text.decode() for name, text in files_in(folder).items() if name != output.RECORD}


def test_a_rebuild_leaves_the_new_site_and_no_more(publish, tmp_path):
    folder = tmp_path / "not yet" / "été"
    for files in (FIRST, SECOND, FIRST, SECOND):
        publish(files, folder)
        assert pages(folder) == files
    assert not (folder / "old").exists()


@pytest.mark.parametrize("built_before", [False, True])
@pytest.mark.parametrize(
    "name", ["thesis.tex", "index.html", "old/deep/mine", ".git/HEAD", "CNAME"]
)
def test_a_file_of_the_users_stops_the_command(publish, tmp_path, name, built_before):
    if built_before:
        publish(FIRST, tmp_path)
    write(tmp_path, {name: "mine"})
    before = files_in(tmp_path)
    with pytest.raises(SystemExit, match=f"holds {name}, which .* Nothing was touched"):
        main(["site", str(tmp_path)])
    assert files_in(tmp_path) == before and (tmp_path / name).read_text() == "mine"


def test_a_link_is_not_followed(publish, tmp_path):
    publish(FIRST, tmp_path / "site")
    (tmp_path / "site/old").rename(tmp_path / "mine")
    try:
        (tmp_path / "site/old").symlink_to(tmp_path / "mine", target_is_directory=True)
    except OSError:
        pytest.skip("this user may not make links")
    with pytest.raises(CourseError, match="holds old,"):
        publish(SECOND, tmp_path / "site")
    assert pages(tmp_path / "mine") == {"deep/page.html": "old"}


@pytest.mark.parametrize("record", ["", "[]", '{"made": 3}', '{"made": [["a", [1]]]}'])
def test_a_damaged_record_vouches_for_nothing(publish, tmp_path, record):
    publish(FIRST, tmp_path)
    (tmp_path / output.RECORD).write_text(record)
    with pytest.raises(CourseError, match="did not make"):
        publish(SECOND, tmp_path)
    assert pages(tmp_path) == FIRST


def test_a_record_cannot_name_a_file_outside(publish, tmp_path):
    write(tmp_path, {"mine": "mine"})
    record = {"made": [["../mine", output.digest(b"mine")]]}
    write(tmp_path / "site", {output.RECORD: json.dumps(record)})
    publish(FIRST, tmp_path / "site")
    assert (tmp_path / "mine").read_text() == "mine"


def test_a_file_managers_litter_stays(publish, tmp_path):
    publish(FIRST, tmp_path)
    write(tmp_path, {"old/.DS_Store": "icons"})
    publish(SECOND, tmp_path)
    assert pages(tmp_path) == SECOND | {"old/.DS_Store": "icons"}


@pytest.mark.parametrize("writes", range(4))
def test_a_build_that_was_cut_short_can_be_repeated(publish, tmp_path, monkeypatch, writes):
    publish(FIRST, tmp_path)
    allowed, replace_file = iter(range(writes)), output.replace_file

    def tiring(*arguments):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        replace_file(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(output, "replace_file", tiring)
        publish(SECOND, tmp_path)
    publish(FIRST, tmp_path)
    assert pages(tmp_path) == FIRST


@pytest.mark.parametrize("name", ["file", "file/site"])
def test_a_file_in_the_way(tmp_path, name):
    write(tmp_path, {"file": "mine"})
    with pytest.raises(SystemExit, match="file is in the way"):
        main(["site", str(tmp_path / name)])
