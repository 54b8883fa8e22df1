import pytest

from fdcourse import cli, materials
from tests.install.checkout import write


@pytest.fixture
def notebooks(tmp_path, monkeypatch):
    """A tiny course in place of the real one."""
    folder = tmp_path / "project" / "notebooks"
    files = {
        "00-start-here.ipynb": "zero",
        "01-next.ipynb": "one",
        "homework/nbgrader_config.py": "",
        "homework/release/1-a/1-a.ipynb": "task a",
        "homework/release/2-b/2-b.ipynb": "task b",
        "homework/source/1-a/1-a.ipynb": "### BEGIN SOLUTION",
    }
    write(folder, files)
    monkeypatch.setattr(materials, "NOTEBOOKS", folder)
    return folder


@pytest.fixture
def fdlib(capsys, monkeypatch):
    """Run the command, short of opening JupyterLab, and return what it printed."""
    monkeypatch.setattr(cli, "open_lab", lambda *_: None)

    def run(*words):
        cli.main(list(map(str, words)))
        return capsys.readouterr().out

    return run
