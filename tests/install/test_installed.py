"""The course as installed from a wheel and from a git URL, away from the checkout."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import tomllib
import urllib.request
import venv
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import websocket
from jupyter_client.session import Session

from tests.install.checkout import ROOT, commit, files_in, students_files, write
from tests.server import stop

pytestmark = pytest.mark.slow
PRIVATE = [
    "notebooks/Untitled.ipynb",
    "notebooks/00-start-here-Copy1.ipynb",
    "notebooks/.ipynb_checkpoints/00-start-here-checkpoint.ipynb",
    "notebooks/homework/gradebook.db",
    "notebooks/homework/source/extra/01-extra.ipynb",
    "notebooks/homework/submitted/student/extra/extra.ipynb",
    "notebooks/homework/release/.ipynb_checkpoints/extra-checkpoint.ipynb",
    "notebooks/homework/release/extra/.ipynb_checkpoints/extra-checkpoint.ipynb",
]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
INSTALL = ["install", "--ignore-installed", "--no-compile", *OFFLINE]
ENV = {name: value for name, value in os.environ.items() if not re.match("PYTHON|GIT_", name)}


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, env=ENV, capture_output=True, errors="replace")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


class Environment:
    """An environment that borrows the running one's packages, but has its own fdlib."""

    def __init__(self, folder, *requirement):
        self.folder = folder
        venv.create(folder, symlinks=sys.platform != "win32")
        paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
        self.scripts, self.packages = Path(paths["scripts"]), Path(paths["purelib"])
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        self.run("python", "-m", "pip", *INSTALL, *requirement)

    def run(self, program, *arguments):
        return run(self.scripts / program, *arguments, cwd=self.folder)

    def origin(self):
        return Path(self.run("python", "-c", "import fdlib; print(fdlib.__path__[0])"))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy of the project, with the private files that pile up in a teacher's checkout."""
    folder = tmp_path_factory.mktemp("project")
    for name in ("fdlib", "fdcourse", "notebooks"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    write(folder, dict.fromkeys(PRIVATE, "private"))
    return folder


@pytest.fixture(scope="module")
def wheel(project, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, project, cwd=folder)
    return next(folder.glob("fdlib-*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("installed"), wheel)
    assert environment.origin() == environment.packages / "fdlib"
    return environment


def test_the_wheel_has_the_students_notebooks_and_nothing_private(wheel):
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    notebooks = {
        name.removeprefix("fdcourse/notebooks/").replace("/release/", "/"): content
        for name, content in files.items()
        if name.startswith("fdcourse/notebooks/")
    }
    assert notebooks == students_files()
    assert b"private" not in files.values()
    for name, content in notebooks.items():
        assert b"BEGIN SOLUTION" not in content and b"BEGIN HIDDEN TESTS" not in content, name


def test_copy_from_a_wheel(installed, tmp_path):
    installed.run("fdlib", "copy", tmp_path / "mon été")
    assert files_in(tmp_path / "mon été") == students_files()


def test_a_handout_says_when_it_passes_over_the_clone_that_it_is_made_in(
    installed, project, tmp_path
):
    def complaint(cwd, *options):
        command = [installed.scripts / "fdlib", "handout", tmp_path, "--homework", "none", *options]
        return subprocess.run(command, cwd=cwd, env=ENV, capture_output=True, check=True).stderr

    assert b"add --from notebooks" in complaint(project)
    assert complaint(project, "--from", "notebooks") == complaint(installed.folder) == b""


def test_version(installed):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert installed.run("python", "-m", "fdlib", "--version") == f"fdlib {project['version']}"


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_copy_from_a_git_url(project, tmp_path):
    repository = shutil.copytree(project, tmp_path / "repository")
    for name in (".gitignore", ".gitattributes"):
        shutil.copy(ROOT / name, repository)
    commit(repository)
    environment = Environment(tmp_path / "env", f"git+{repository.as_uri()}")
    assert environment.origin() == environment.packages / "fdlib"
    environment.run("fdlib", "copy", tmp_path / "course")
    assert files_in(tmp_path / "course") == students_files()


def test_an_editable_install_copies_the_notebooks_as_they_are_now(project, tmp_path):
    checkout = shutil.copytree(project, tmp_path / "checkout")
    environment = Environment(tmp_path / "env", "--editable", checkout)
    assert environment.origin() == checkout / "fdlib"
    changes = {"00-start-here.ipynb": "changed", "99-new.ipynb": "new"}
    write(checkout / "notebooks", changes)
    environment.run("fdlib", "copy", tmp_path / "course")
    expected = students_files() | {name: text.encode() for name, text in changes.items()}
    assert files_in(tmp_path / "course") == expected


def fetch(url, body=None):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, body, timeout=60) as reply:
        return reply.read().decode()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(port))) == 0


@contextmanager
def serving(environment, folder, home):
    """Run `fdlib lab` for a user who has a "python3" kernel already. Yield the URL it prints."""
    other = {"argv": ["another-python"], "display_name": "Another", "language": "python"}
    write(home, {"data/kernels/python3/kernel.json": json.dumps(other)})
    env = ENV | {
        "JUPYTER_PATH": str(home / "data"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_PREFER_ENV_PATH": "0",
        "IPYTHONDIR": str(home / "ipython"),
        "JUPYTERLAB_DIR": str(Path(sys.prefix, "share/jupyter/lab")),
    }
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    options = ["--no-browser", "--ip=127.0.0.1", "--port", port]
    command = [environment.scripts / "fdlib", "lab", folder, *options]
    log = home / "log"
    with log.open("wb") as out:
        server = subprocess.Popen(
            command, cwd=home, env=env, stdin=subprocess.DEVNULL, stdout=out, stderr=out
        )
    try:
        deadline = time.monotonic() + 90
        printed = rb"(http://127\.0\.0\.1:\d+\S*token=\w+)\s"
        # JupyterLab prints its address a moment before it listens there.
        while not ((found := re.search(printed, log.read_bytes())) and is_listening(port)):
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.1)
        yield found[1].decode()
    finally:
        stop(server)


def evaluate(url, expression):
    """The value of an expression in the kernel behind a websocket."""
    content = {"code": "", "silent": True, "user_expressions": {"value": expression}}
    request = Session().msg("execute_request", content) | {"channel": "shell"}
    with closing(websocket.create_connection(url, 60, http_no_proxy=["127.0.0.1"])) as kernel:
        kernel.send(json.dumps(request, default=lambda date: date.isoformat()))
        while (reply := json.loads(kernel.recv()))["msg_type"] != "execute_reply":
            pass
    return reply["content"]["user_expressions"]["value"]["data"]["text/plain"]


def test_lab_serves_lesson_00_with_the_kernel_of_its_own_environment(installed, tmp_path):
    folder = tmp_path / "mon été"
    with serving(installed, folder, tmp_path) as url:
        parts = urlsplit(url)
        api, token = f"{parts.netloc}/api", parse_qs(parts.query)["token"][0]
        assert parts.path == "/lab/tree/00-start-here.ipynb"
        assert '"treePath": "00-start-here.ipynb"' in fetch(url)
        served = fetch(f"http://{parts.netloc}/files/00-start-here.ipynb?token={token}")
        assert served.encode() == students_files()["00-start-here.ipynb"]
        kernel = json.loads(fetch(f"http://{api}/kernels?token={token}", b'{"name": "python3"}'))
        channels = f"ws://{api}/kernels/{kernel['id']}/channels?token={token}"
        origin = evaluate(channels, "__import__('fdlib').__path__[0]")
        assert origin == repr(str(installed.packages / "fdlib"))
    assert files_in(folder) == students_files()
