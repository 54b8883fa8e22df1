"""Getting live sliders: in a new lesson, in a reopened one, and after a restart."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from playwright.sync_api import expect

from tests.fdcourse.jupyter.driver import LESSONS, PANEL
from tests.fdcourse.jupyter.explorer import Explorer

pytestmark = pytest.mark.slow

START = "from fdcourse import explore\nlab = explore.diffusion()"


def offer(cell):
    return cell.get_by_role("button", name="Run the lesson to get the sliders")


def finish(notebook):
    expect(notebook.page.get_by_text("Running the lesson…")).to_have_count(0)
    notebook.wait_until_idle()


def assert_live(notebook, index):
    explorer = Explorer(notebook.page, notebook.cell(index))
    expect(explorer.handle(0)).to_be_visible()
    expect(offer(explorer.cell)).to_be_hidden()
    with explorer.changing():
        explorer.handle(0).press("ArrowRight")


def assert_runs_in_place(notebook, index, button):
    cell = notebook.cell(index)
    top = cell.bounding_box()["y"]
    button.click()
    expect(cell.locator(".noUi-handle").first).to_be_visible()
    finish(notebook)
    notebook.page.wait_for_timeout(500)
    assert cell.bounding_box()["y"] == pytest.approx(top, abs=3)
    assert notebook.page.evaluate(f"{PANEL}.content.activeCellIndex") <= index
    assert_live(notebook, index)


def test_one_press_gives_sliders_and_leaves_the_reader_in_place(lab):
    path = LESSONS[6]
    cells = nbformat.read(path, as_version=4).cells
    explorers = [i for i, c in enumerate(cells) if "get the controls" in str(c.get("outputs"))]
    assert len(explorers) > 1  # so that cells above the last one change their height
    index = explorers[-1]

    def arrive(notebook):
        expect(offer(notebook.cell(index))).to_be_attached()
        for _ in range(3):  # cells take their true height as they come into view
            notebook.page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
            notebook.page.wait_for_timeout(500)

    with lab.lesson(path) as notebook:
        arrive(notebook)
        assert_runs_in_place(notebook, index, notebook.page.locator(".fd-run-tool"))
        notebook.command("docmanager:save")
    assert "widget-view" in (lab.root / path.name).read_text(encoding="utf-8")

    with lab.open(path.name) as notebook:
        arrive(notebook)
        expect(notebook.cell(index).locator("img")).to_be_visible()
        expect(notebook.page.get_by_text("Error displaying widget")).to_have_count(0)
        assert_runs_in_place(notebook, index, offer(notebook.cell(index)))


def test_a_saved_notebook_is_not_run_until_the_reader_asks(lab):
    """The output is the one that version 0.1.0 left in a student's saved lesson."""
    view = {"model_id": "0" * 32, "version_major": 2, "version_minor": 0}
    controls = {
        "application/vnd.jupyter.widget-view+json": view,
        "text/plain": "Run this cell to get the controls.",
    }
    cell = new_code_cell(START, outputs=[new_output("display_data", controls)])
    saved = new_notebook(cells=[new_code_cell("open('was-run', 'w').close()"), cell])
    saved.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(saved, lab.root / "saved.ipynb")
    lab.api("contents/saved.ipynb/trust", "POST")
    with lab.open("saved.ipynb") as notebook:
        complaint = notebook.cell(1).locator(".jp-OutputArea-output.jupyter-widgets")
        expect(complaint).to_have_text("")
        expect(offer(notebook.cell(1))).to_be_visible()
        assert not (lab.root / "was-run").exists()
        offer(notebook.cell(1)).click()
        assert_live(notebook, 1)
        assert (lab.root / "was-run").exists()

        notebook.page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
        offer(notebook.cell(1)).click()
        finish(notebook)
        assert_live(notebook, 1)


def test_a_run_that_stops_short_shows_the_cell_that_failed(lab):
    with lab.scratch("1 / 0", *["pass"] * 30, START) as notebook:
        notebook.run(31)
        notebook.explorer(31)
        notebook.page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
        offer(notebook.cell(31)).click()
        expect(notebook.cell(0)).to_contain_text("ZeroDivisionError")
        expect(notebook.cell(0)).to_be_in_viewport()
        finish(notebook)
        expect(notebook.cell(31).locator("img")).to_be_attached()
        expect(offer(notebook.cell(31))).to_be_enabled()
