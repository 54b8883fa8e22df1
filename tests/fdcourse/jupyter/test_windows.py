"""What is done for Windows, as far as it can be tried anywhere."""

import os
import sys
from types import SimpleNamespace

import pytest
from jupyter_server.serverapp import ServerApp
from jupyterlab.labapp import LabApp

from fdcourse.jupyter import launch


@pytest.mark.parametrize(
    ("platform", "options", "redirect"),
    [
        ("win32", [], False),
        ("win32", ["--ServerApp.use_redirect_file=True"], True),
        (sys.platform, [], sys.platform != "win32"),
    ],
)
def test_on_windows_the_browser_gets_no_redirect_file(
    monkeypatch, tmp_path, platform, options, redirect
):
    server = ServerApp()
    monkeypatch.setattr(LabApp, "launch_instance", server.parse_command_line)
    monkeypatch.setattr(launch, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(os, "environ", dict(os.environ))
    launch.open_lab(tmp_path, options)
    assert server.use_redirect_file == redirect
