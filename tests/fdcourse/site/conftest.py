"""One build of the whole site for all the tests here, and a browser and a host for it."""

import os
import time

import pytest

from fdcourse.cli import main
from tests.fdcourse.jupyter.driver import find_browser
from tests.fdcourse.site.local_pyodide import local_pyodide
from tests.fdcourse.site.serving import chromium, hosting

BUILD_SECONDS = 1200


@pytest.fixture(scope="module")
def browser():
    if not find_browser() and not os.environ.get("CI"):
        pytest.skip("No Chromium or Chrome was found.")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The first of pytest-xdist's processes to come here builds it, and any other waits."""
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "whole-site"
    folder, ended = shared / "site", shared / "ended"
    try:
        shared.mkdir()
    except FileExistsError:
        deadline = time.monotonic() + BUILD_SECONDS
        while not ended.exists() and time.monotonic() < deadline:
            time.sleep(0.5)
    else:
        try:
            main(["site", str(folder), "--pyodide", str(local_pyodide())])
        finally:
            ended.touch()
    assert (folder / "index.html").exists(), "The site could not be built."
    return folder


@pytest.fixture
def host(site):
    with hosting(site) as host:
        yield host
    assert (host.elsewhere, host.missing) == ([], [])
