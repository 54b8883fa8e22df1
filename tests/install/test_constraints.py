"""constraints.txt: its content, and how it is written and used, with the real pip and no index."""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fdcourse.authoring import constraints
from tests.install.checkout import ROOT, write
from tests.install.test_start import PROJECT, load


def pins(folder):
    lines = (folder / "constraints.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def test_the_file_has_only_names_and_versions():
    assert [pin for pin in pins(ROOT) if not re.fullmatch(r"[a-z0-9-]+==\d[\w.]*", pin)] == []
    assert "/" not in (ROOT / "constraints.txt").read_text(encoding="utf-8")


def test_each_requirement_has_a_version_within_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [project["optional-dependencies"][name] for name in ("test", "teach", "site", "numba")]
    versions = dict(pin.split("==") for pin in pins(ROOT))
    for needed in map(Requirement, sum(extras, project["dependencies"])):
        if needed.name != "fdlib":
            assert versions[canonicalize_name(needed.name)] in needed.specifier, needed


def publish(folder, version, tag="py3-none-any"):
    """Put a release of the package Some_Dep where pip looks."""
    info = f"some_dep-{version}.dist-info"
    with zipfile.ZipFile(folder / f"some_dep-{version}-{tag}.whl", "w") as wheel:
        wheel.writestr(f"{info}/RECORD", f"{info}/RECORD,,\n{info}/WHEEL,,\n{info}/METADATA,,\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        metadata = f"Metadata-Version: 2.1\nName: Some_Dep\nVersion: {version}"
        wheel.writestr(f"{info}/METADATA", metadata)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A project that needs Some_Dep. Its releases 1 to 3 fit this Python, and 4 does not."""
    folder, releases = tmp_path / "cours d'été", tmp_path / "releases"
    backend = PROJECT["backend.py"].replace("Provides", "Requires-Dist: Some_Dep\\nProvides")
    write(folder, PROJECT | {"backend.py": backend.replace("Dist: numba", "Dist: Some_Dep")})
    shutil.copy(ROOT / "start.py", folder)
    releases.mkdir()
    for version in (1, 2, 3):
        publish(releases, version)
    publish(releases, 4, "cp27-cp27m-win32")
    (releases / "some_dep-4.tar.gz").touch()
    for name in [name for name in os.environ if re.fullmatch("(?i)PIP_.*|.*_PROXY|CI", name)]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", releases.as_uri())
    return folder


@pytest.fixture
def start(project, capsys):
    """Set up with a pin, and return the version that is installed and what was said."""
    folder = project / ".venv"
    venv.create(folder, symlinks=sys.platform != "win32")
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))  # for its pip

    def start(pin):
        write(project, {"constraints.txt": pin})
        capsys.readouterr()
        load(project).set_up(testing=False)
        (installed,) = packages.glob("some_dep-*.dist-info")
        return int(installed.stem.split("-")[1]), capsys.readouterr().out

    return start


@pytest.mark.slow
def test_the_tested_version_is_installed_and_survives_a_lost_network(start, monkeypatch):
    version, said = start("some-dep==1")
    assert version == 1 and "newest" not in said
    with socket.socket() as closed, monkeypatch.context() as patch:
        closed.bind(("127.0.0.1", 0))  # it does not listen, so it refuses every connection
        patch.delenv("PIP_NO_INDEX")
        patch.delenv("PIP_FIND_LINKS")
        patch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("PIP_RETRIES", "1")
        version, said = start("some-dep==2")
    assert version == 1 and "could not be updated" in said and "newest" not in said
    assert start("some-dep==2")[0] == 2


@pytest.mark.slow
def test_the_newest_stands_in_for_a_version_without_a_wheel_except_in_ci(start, monkeypatch):
    with pytest.raises(SystemExit, match="The install failed"):
        start("not a requirement")
    version, said = start("some-dep==4")
    assert version == 3 and "Taking the newest" in said
    assert start("some-dep==4") == (3, "")
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="constraints.txt cannot be installed"):
        start("some-dep==4")


@pytest.mark.slow
def test_a_refresh_writes_the_newest_wheels_or_nothing(project, monkeypatch):
    write(project, {"constraints.txt": "some-dep==1"})
    constraints.main(project)
    assert pins(project) == ["some-dep==3"]
    monkeypatch.delenv("PIP_FIND_LINKS")
    with pytest.raises(SystemExit, match="Nothing was written"):
        constraints.main(project)
    assert pins(project) == ["some-dep==3"]


def test_a_refresh_needs_no_package_to_be_installed():
    """The weekly workflow runs it before anything else."""
    command = [sys.executable, "-S", "-c", "import fdcourse.authoring.constraints"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0
