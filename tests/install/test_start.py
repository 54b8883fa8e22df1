"""start.py with the real venv and pip, on a tiny project that installs without a network."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.install.checkout import ROOT, write

PROJECT = {
    "pyproject.toml": '[build-system]\nrequires=[]\nbuild-backend="backend"\nbackend-path=["."]\n',
    "constraints.txt": "",
    "backend.py": """
import zipfile
def build_editable(folder, *_, **__):
    with zipfile.ZipFile(folder + "/tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny-1.dist-info/RECORD", "")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true")
        wheel.writestr(
            "tiny-1.dist-info/METADATA",
            "Metadata-Version: 2.1\\nName: tiny\\nVersion: 1\\nProvides-Extra: numba\\n"
            "Requires-Dist: numba; extra == 'numba'",
        )
    return "tiny-1-py3-none-any.whl"
""",
    **dict.fromkeys(
        ["fdlib.py", "pytest.py"],
        "import json, os, sys; print(json.dumps([sys.prefix, os.getcwd(), *sys.argv])); exit(7)",
    ),
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.delenv("CI", raising=False)
    folder = tmp_path / "cours d'été"
    write(folder, PROJECT)
    shutil.copy(ROOT / "start.py", folder)
    return folder


def load(project):
    spec = importlib.util.spec_from_file_location("start", project / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.slow
def test_first_run_second_run_and_tests_without_numba(project, tmp_path):
    env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    env |= {"PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull}

    def start(*arguments):
        command = [sys.executable, project / "start.py", *arguments]
        result = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, errors="replace"
        )
        assert result.returncode == 7, result.stdout + result.stderr
        *said, last = result.stdout.splitlines()
        prefix, *launch = json.loads(last)
        assert prefix == str(project / ".venv")
        return "\n".join(said), launch

    said, launch = start("--port", "9000")
    assert "Making a new one" in said and "Unpacking 1 " in said and len(said.splitlines()) == 3
    assert b"Successfully installed tiny" in (project / ".venv" / "install.log").read_bytes()
    assert launch[1] == str(project / "fdlib.py")
    assert launch[2:] == ["lab", str(project / "fdlib-course"), "--port", "9000"]
    assert start()[0] == ""

    said, launch = start("test", "tests/fdlib", "-k", "a or b")
    assert "Making" not in said and "Going on without it" in said
    assert launch[:3] == [str(project), str(project / "pytest.py"), "--nbval"]
    assert launch[-3:] == ["tests/fdlib", "-k", "a or b"]
    assert start("test")[0] == "Running the tests."


class Machine:
    """Stands in for the slow commands. It makes real environments, with an empty pip."""

    def __init__(self):
        self.steps, self.outcomes = [], {}

    def call(self, command, **_):
        step = "venv" if "venv" in command else command[-1]
        self.steps.append(step)
        outcome = self.outcomes.pop(step, 0)
        if outcome is KeyboardInterrupt:
            raise outcome
        if step == "venv":
            venv.create(command[-1], symlinks=sys.platform != "win32")
            self.packages = next(self.start.VENV.rglob("site-packages"))
            write(self.packages, {"pip.py": ""})
        elif outcome == 0:
            write(self.packages, {"tiny-1.dist-info/METADATA": ""})
        return outcome

    def set_up(self, project, testing=False):
        self.steps, self.start = [], load(project)
        self.start.run_pip = self.call
        self.start.set_up(testing)
        return self.steps


@pytest.fixture
def machine(monkeypatch):
    machine = Machine()
    monkeypatch.setattr(subprocess, "call", machine.call)
    return machine


def test_it_installs_again_only_when_something_has_changed(project, machine):
    assert machine.set_up(project) == ["venv", "."]
    assert machine.set_up(project, testing=True) == [".[test,teach]", ".[numba]"]
    write(machine.packages, {"students_own-1.dist-info/METADATA": ""})
    assert machine.set_up(project) == machine.set_up(project, testing=True) == []
    write(project, {"pyproject.toml": "# changed"})
    assert machine.set_up(project) == ["."]
    write(project, {"constraints.txt": "# changed"})
    assert machine.set_up(project) == ["."]
    assert machine.set_up(project) == []
    shutil.rmtree(machine.packages / "tiny-1.dist-info")
    assert machine.set_up(project) == ["."]
    machine.start.RECORD.write_text('{"root": "')
    assert machine.set_up(project) == ["."]


@pytest.mark.parametrize(
    ("step", "outcome"), [("venv", KeyboardInterrupt), (".", KeyboardInterrupt), (".", -9)]
)
def test_an_interrupted_install_starts_afresh(project, machine, step, outcome, capsys):
    machine.outcomes[step] = outcome
    with pytest.raises((KeyboardInterrupt, SystemExit)):
        machine.set_up(project)
    assert machine.set_up(project) == ["venv", "."]
    assert "interrupted" in capsys.readouterr().out


def test_a_failed_install_is_explained_and_tried_again(project, machine):
    machine.outcomes["."] = 1
    with pytest.raises(SystemExit, match="The install failed"):
        machine.set_up(project)
    assert machine.set_up(project) == ["."]


def test_pip_is_kept_short_and_the_end_of_its_log_explains_a_failure(project, machine, capsys):
    machine.set_up(project)
    chatter = "for n in range(100): print(f'Collecting p{n}\\n  Downloading p{n}\\n  é')\n"
    write(machine.packages, {"pip.py": chatter + "if __name__ == '__main__': exit('No room')"})
    capsys.readouterr()
    with pytest.raises(SystemExit, match="install.log"):
        load(project).set_up(testing=True)
    said = capsys.readouterr().out.splitlines()
    assert sum("Fetching" in line for line in said) == 4 and len(said) == 1 + 4 + 20
    assert said[-2:] == ["  é", "No room"]
    assert len(machine.start.LOG.read_bytes().splitlines()) == 301


def test_on_windows_the_running_python_is_not_deleted(project, machine, monkeypatch):
    machine.set_up(project)
    machine.start.UNFINISHED.touch()
    before = sorted(machine.start.VENV.rglob("*"))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="deactivate"):
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "executable", str(machine.start.VENV / "Scripts" / "python.exe"))
        machine.start.set_up(testing=False)
    assert sorted(machine.start.VENV.rglob("*")) == before


def test_a_missing_venv_module_is_explained(project, machine):
    machine.outcomes["venv"] = 1
    with pytest.raises(SystemExit, match="python3-venv"):
        machine.set_up(project)
    assert machine.set_up(project) == ["venv", "."]


@pytest.mark.parametrize("lost", ["python", "pyvenv.cfg", "pip.py"])
def test_a_broken_environment_is_made_again(project, machine, lost):
    machine.set_up(project)
    os.unlink(machine.start.PYTHON if lost == "python" else next(machine.start.VENV.rglob(lost)))
    assert machine.set_up(project) == ["venv", "."]


def test_a_moved_environment_is_made_again(project, machine):
    machine.set_up(project)
    assert machine.set_up(project.rename(project.with_name("moved"))) == ["venv", "."]


def test_a_file_named_venv_is_kept(project, machine):
    write(project, {".venv": "mine"})
    with pytest.raises(SystemExit, match="in the way"):
        machine.set_up(project)
    assert (project / ".venv").read_text() == "mine"


def test_an_old_python_is_told_what_is_needed(project, monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 10, 13))
    with pytest.raises(SystemExit, match="needs Python 3.11 or later"):
        load(project)
