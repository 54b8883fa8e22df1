"""What a screen reader and a phone get from our widgets. JupyterLite runs the same extension."""

import re

import pytest
from playwright.sync_api import expect

from tests.fdcourse.axe import violations
from tests.fdcourse.jupyter.driver import PANEL

pytestmark = pytest.mark.slow
START = "from fdcourse import exercises, explore\nlab = explore.diffusion()"
CHECK = "exercises.check('diffusion-number', 0.25)"
FIGURE = """import fdlib, matplotlib.pyplot as plt
fdlib.plots.use_style()
plt.plot([0, 1]);"""
ALT = 'A line that rises <b>"steadily"</b>.'
OURS = ".jp-OutputArea-output, .fd-run, .fd-run-tool, .fd-announcer"


@pytest.fixture(scope="module")
def notebook(lab):
    with lab.scratch(START, CHECK, FIGURE) as notebook:
        notebook.page.evaluate(f"alt => {PANEL}.model.cells.get(2).setMetadata('alt', alt)", ALT)
        notebook.run_all()
        yield notebook


def test_a_slider_has_a_name_and_its_value_and_the_verdict_is_announced(notebook):
    cell, status = notebook.explorer(0).cell, notebook.page.locator(".fd-announcer[role=status]")
    slider = cell.get_by_role("slider", name="ν")
    expect(slider).to_have_attribute("aria-valuetext", "0.25")
    slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "0.3")
    expect(status).to_contain_text("Stable")
    slider.press("End")
    expect(status).to_contain_text("Unstable")
    notebook.run(1)
    expect(status).to_contain_text("diffusion-number: correct.")


def test_the_buttons_have_names(notebook):
    cell = notebook.explorer(0).cell
    cell.get_by_role("button", name=re.compile(r"^Rewind \w")).click()
    cell.get_by_role("button", name=re.compile(r"^Play \w")).click()
    cell.get_by_role("button", name=re.compile(r"^Pause \w")).click()
    cell.get_by_role("button", name="show code", pressed=False).click()
    expect(cell.get_by_role("button", name="show code", pressed=True)).to_be_visible()


def test_a_figure_keeps_its_alt_text_when_it_is_drawn_again(notebook):
    notebook.run(2)
    expect(notebook.cell(2).locator(".jp-OutputArea-output img")).to_have_attribute("alt", ALT)


def test_axe_finds_nothing_and_a_phone_has_long_sliders(notebook):
    page, cell = notebook.page, notebook.explorer(0).cell
    assert violations(page, OURS) == []
    page.evaluate("jupyterapp.shell.collapseLeft()")
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function(f"{PANEL}.node.offsetWidth < 390")
    notebook.explorer(0)
    lengths = [track.bounding_box()["width"] for track in cell.locator(".noUi-base").all()]
    assert lengths[0] > 200 and min(lengths) > 120
    assert violations(page, OURS) == []
    cell.get_by_role("slider").first.evaluate(
        "handle => handle.after(document.createElement('img'))"
    )
    assert any(fault.startswith("image-alt") for fault in violations(page, OURS))
