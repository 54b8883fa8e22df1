import os

import pytest

from tests.fdcourse.jupyter.driver import find_browser, jupyterlab


# Playwright runs once at a time in a process, and the site's tests start it too.
@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if not find_browser():
        reason = "No Chromium or Chrome was found. Install one, or set FDLIB_BROWSER to its path."
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            pytest.fail(reason)
        pytest.skip(reason)
    with jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running
