"""The site's Pyodide and JupyterLite's kernel move together or not at all."""

import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from fdcourse import cli
from fdcourse.site import KERNEL_VERSION, PYODIDE_VERSION, live
from tests.install.checkout import ROOT

KERNEL = "jupyterlite-pyodide-kernel"


def test_only_the_kernel_that_the_tests_run_can_be_installed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needs = map(Requirement, project["optional-dependencies"]["site"])
    allowed = next(need.specifier for need in needs if need.name == KERNEL)
    major, minor, patch = Version(KERNEL_VERSION).release
    assert KERNEL_VERSION in allowed and metadata.version(KERNEL) in allowed
    assert f"{major}.{minor}.{patch + 1}" not in allowed
    live.check_kernel()
    assert f"/v{PYODIDE_VERSION}/" in live.CDN


def test_a_kernel_for_another_pyodide_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(live.kernel, "PYODIDE_VERSION", "315.0.0")
    with pytest.raises(SystemExit, match=f"Pyodide 315.0.0.*{KERNEL}=={KERNEL_VERSION}"):
        cli.main(["site", str(tmp_path / "site")])
    assert not (tmp_path / "site").exists()
