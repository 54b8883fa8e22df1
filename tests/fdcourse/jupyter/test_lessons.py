"""Each lesson as a reader and a lecturer meet it in JupyterLab."""

import pytest
from playwright.sync_api import expect

from tests.fdcourse.jupyter.driver import LESSONS
from tests.fdcourse.jupyter.explorer import Explorer
from tests.fdcourse.jupyter.review import page_faults
from tests.fdcourse.jupyter.slides import SCREENS, present

pytestmark = pytest.mark.slow


def drag_to_the_far_end(explorer):
    expect(explorer.picture).to_be_in_viewport(ratio=0.99)
    track = explorer.cell.locator(".noUi-base").first.bounding_box()
    on_the_left = explorer.handle(0).bounding_box()["x"] < track["x"] + track["width"] / 2
    with explorer.changing():
        explorer.drag(0, 1 if on_the_left else 0)
    assert "could not be drawn" not in explorer.text


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_lesson_renders_and_presents_to_the_back_row_with_live_sliders(lab, path):
    with lab.lesson(path) as notebook:
        assert page_faults(notebook) == []
        notebook.run_all()
        assert page_faults(notebook) == []
        faults, dragged = [], 0
        for screen in SCREENS:
            for slide in present(notebook, screen):
                faults += slide.faults()
                cell = notebook.page.locator(".jp-deck-mod-onscreen:has(.noUi-handle)").first
                if screen == SCREENS[-1] and cell.count():
                    drag_to_the_far_end(Explorer(notebook.page, cell))
                    dragged += 1
        assert not faults, "\n".join(faults)
        stored = notebook.as_saved()["cells"]
        assert dragged == sum("widget-view" in str(cell.get("outputs")) for cell in stored) > 0
