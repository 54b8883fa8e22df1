"""An explorer in Notebook 7, which the same server shows when the package is installed."""

import os
import sys
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect

from tests.fdcourse.jupyter.driver import PATIENCE, WINDOW
from tests.fdcourse.jupyter.explorer import Explorer

pytestmark = pytest.mark.slow

START = "from fdcourse import explore\nlab = explore.diffusion()"


@pytest.fixture
def page(lab):
    if not find_spec("notebook"):  # it comes with nbgrader
        reason = 'Notebook 7 is not installed. Run: python -m pip install -e ".[teach]"'
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            pytest.fail(reason)
        pytest.skip(reason)
    with lab.browser.new_context(viewport=WINDOW) as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.goto(f"{lab.url}/notebooks/{lab.write(START, '1', '2')}?token={lab.token}")
        yield page
    for session in lab.api("sessions"):
        lab.api(f"sessions/{session['id']}", "DELETE")


def test_a_focused_control_gets_the_arrow_keys_and_the_notebook_keeps_the_others(page):
    cells = page.locator(".jp-Notebook .jp-Cell")
    active = page.locator(".jp-Notebook .jp-Cell.jp-mod-active")
    page.locator(".jp-Notebook-ExecutionIndicator[data-status='idle']").wait_for(state="attached")
    page.get_by_text("▶ Run lesson").click()
    explorer = Explorer(page, cells.first)
    explorer.picture.wait_for()
    handle = explorer.handle(0)
    handle.click()

    def position():
        return float(handle.get_attribute("aria-valuenow"))

    for key, step in [("ArrowRight", 1), ("ArrowUp", 1), ("ArrowDown", -1), ("ArrowLeft", -1)]:
        before = position()
        with explorer.changing():
            page.keyboard.press(key)
            assert position() == before + step, key
        expect(handle).to_be_focused()
        expect(active).to_have_attribute("data-windowed-list-index", "0")

    if sys.platform != "darwin":  # there the key opens the menu
        with explorer.changing():
            cells.first.locator("select").first.press("ArrowDown")

    handle.press("j")  # the notebook's other key for "select the cell below"
    expect(active).to_have_attribute("data-windowed-list-index", "1")
    page.keyboard.press("ArrowDown")
    expect(active).to_have_attribute("data-windowed-list-index", "2")
