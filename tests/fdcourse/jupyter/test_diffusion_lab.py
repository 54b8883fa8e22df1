"""The diffusion lab under a real mouse and keyboard."""

import io
import json
import re

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from fdcourse import explore
from tests.fdcourse.jupyter.driver import LESSONS, WINDOW

START = "from fdcourse import explore\nlab = explore.diffusion()"


def says(explorer, text):
    expect(explorer.picture).to_have_attribute("alt", re.compile(re.escape(text)))


def explorer_cell(path):
    cells = nbformat.read(path, as_version=4).cells
    return next(
        i for i, cell in enumerate(cells) if "outputs" in cell and "explore." in cell.source
    )


def test_lesson_00_from_blow_up_to_cure_and_back_after_reopening(lab):
    index = explorer_cell(LESSONS[0])
    with lab.lesson(LESSONS[0]) as notebook:
        notebook.run_all()
        rod = notebook.explorer(index)
        for part in (rod.handle(0), rod.picture):
            expect(part).to_be_in_viewport(ratio=1)
        assert rod.picture.bounding_box()["width"] > 0.6 * WINDOW["width"]
        says(rod, "Stable:")

        rod.handle(0).focus()
        while "ν = 0.51," not in rod.text:
            with rod.changing():
                notebook.page.keyboard.press("ArrowRight")
        says(rod, "Unstable")
        with rod.changing():
            rod.handle(1).press("ArrowRight")
        says(rod, "N = 25,")
        with rod.changing():
            rod.menu("scheme").select_option("implicit Euler")
        says(rod, "Stable:")
        with rod.changing():
            rod.menu("boundary condition").select_option("periodic")
        says(rod, "ν = 0.51, N = 25, implicit Euler, periodic")

        rod.cell.get_by_role("button", name="show code").click()
        expect(rod.cell.locator(".widget-html pre")).to_contain_text("fd.Periodic()")
        shown = rod.source
        notebook.command("docmanager:save")

    with lab.open(LESSONS[0].name) as notebook:  # in a new kernel, which knows no widgets
        expect(notebook.cell(index).locator("img")).to_have_attribute("src", shown)


@pytest.mark.slow
def test_play_pause_rewind_and_play_again(lab):
    state = "print(lab.controls['time'].parts[1].playing, lab.settings['time'])"
    with lab.scratch(START, state) as notebook:

        def time_at_rest():
            for _ in range(300):
                notebook.run(1)
                printed = notebook.cell(1).locator(".jp-OutputArea-output").inner_text()
                if printed.startswith("False"):
                    return float(printed.split()[1])

        def play_briefly():
            """The page itself pauses, since the whole run takes under two seconds."""
            play.evaluate(
                "async play => { play.click(); await new Promise(go => setTimeout(go, 300)); "
                "play.click() }"
            )
            return time_at_rest()

        notebook.run(0)
        rod = notebook.explorer(0)
        play, rewind = (rod.cell.locator(".widget-play button").nth(k) for k in (0, 1))
        assert 0.05 < (time := play_briefly()) < 0.5
        says(rod, explore.diffusion(time=time).text)
        expect(rod.cell.locator(".widget-readout").nth(2)).to_have_text(f"{time:g}")
        play.click()
        assert time_at_rest() == 0.5
        assert play_briefly() < 0.05
        rewind.click()
        says(rod, " 0 steps")


@pytest.mark.slow
def test_fast_drag_ends_on_the_right_picture(lab):
    with lab.scratch(START) as notebook:
        notebook.run(0)
        rod = notebook.explorer(0)
        rod.drag(0, 1, 0, 1, 0, 0.5, 1.05)
        says(rod, explore.diffusion(nu=50).text)
        notebook.page.wait_for_timeout(800)
        assert rod.text == explore.diffusion(nu=50).text


@pytest.mark.slow
def test_python_moves_the_controls_even_between_stops(lab):
    with lab.scratch(START + "\nlab", "lab.set(nu=0.437, time=0.0123)") as notebook:
        notebook.run_all()
        rod = notebook.explorer(0)
        says(rod, "ν = 0.437,")
        expect(rod.cell.locator(".widget-readout")).to_have_text(["0.437", "20", "0.0123"])
        expect(rod.cell.locator("img")).to_have_count(1)
        rod.handle(0).press("ArrowRight")
        says(rod, "ν = 0.45,")
        rod.handle(0).press("End")
        says(rod, "ν = 50,")


@pytest.fixture(params=["disabled", "perCommTarget"])
def subshells(request, lab):
    """With subshells, some kernels draw beside a running cell. Others make the move wait for it."""
    lab.configure("kernels-settings", commsOverSubshells=request.param)
    yield
    lab.configure("kernels-settings")
    (lab.root / "stop").unlink(missing_ok=True)


@pytest.mark.slow
def test_explorers_leave_each_other_and_a_running_cell_alone(lab, subshells):
    other = "other = explore.diffusion(nu=0.1, scheme='implicit')"
    busy = "import pathlib, time\nwhile not pathlib.Path('stop').exists():\n    time.sleep(0.05)"
    with lab.scratch(START, other, busy + "\nprint(other.settings['nu'], lab.error)") as notebook:
        notebook.run(0)
        notebook.run(1)
        first = notebook.explorer(0)
        first.cell.locator(".widget-play button").first.click()
        notebook.run(2, wait=False)
        second = notebook.explorer(1)
        second.handle(0).press("ArrowRight")
        notebook.page.wait_for_timeout(1000)
        (lab.root / "stop").touch()
        says(second, explore.diffusion(nu=0.15, scheme="implicit").text)
        says(first, explore.diffusion(time=0.5).text)
        expect(notebook.cell(2).locator(".jp-OutputArea-output")).to_contain_text(" None")
        expect(notebook.cell(2).locator("img")).to_have_count(0)


@pytest.mark.slow
def test_error_is_shown_in_place_as_text_and_the_next_move_recovers(lab):
    source = """from fdcourse import explore
def draw(picture, k):
    if k == 2:
        raise ValueError('"><b id="bold">two</b>')
    picture.panel(width=1).plot([0, k])
explore.Explorer(draw, k=explore.slider("<b id=bold>k</b>", range(1, 4)))"""
    with lab.scratch(source) as notebook:
        notebook.run(0)
        toy = notebook.explorer(0)
        toy.handle(0).press("ArrowRight")
        says(toy, 'could not be drawn. ValueError: "><b id="bold">two</b>')
        expect(notebook.page.locator("#bold")).to_have_count(0)
        toy.handle(0).press("ArrowRight")
        says(toy, "= 3.")
        assert "could not" not in toy.text


@pytest.mark.slow
def test_interrupting_a_long_solve_leaves_everything_usable(lab):
    """Each cell is slow to end after its last output, as on a busy machine."""
    setup = "import fdlib as fd\nheat = fd.Diffusion(1)\n" + START
    long = "heat.solve(20_000, dt=1e-6, steps=400_000, save_every=400_000)"
    setup += "\nimport time\nget_ipython().events.register('post_execute', lambda: time.sleep(0.5))"
    with lab.scratch(setup, long, "print(heat.solve(4, dt=1, steps=3).t)") as notebook:
        notebook.run(0)
        notebook.run(1, wait=False)
        expect(notebook.cell(1).locator(".jp-OutputArea")).to_contain_text("of 400,000")
        notebook.command("notebook:interrupt-kernel")
        expect(notebook.cell(1)).to_contain_text("KeyboardInterrupt")
        notebook.run(2)
        expect(notebook.cell(2)).to_contain_text("[0. 1. 2. 3.]")
        rod = notebook.explorer(0)
        rod.handle(0).press("ArrowRight")
        says(rod, "ν = 0.3,")


@pytest.mark.slow
def test_a_saved_move_shows_untrusted_and_follows_the_width_and_the_theme(lab):
    figure = "from fdlib import plots\nplots.use_style()\nplots.draw_stencil({0: 'a'}, {0: 'b'})"
    with lab.scratch(START, figure) as notebook:
        notebook.run_all()
        rod = notebook.explorer(0)
        with rod.changing():
            rod.handle(0).press("End")
        wide = rod.picture.bounding_box()["width"]
        notebook.page.set_viewport_size({**WINDOW, "width": 900})
        notebook.page.wait_for_function(
            f"img => img.clientWidth < {0.7 * wide}", arg=rod.picture.element_handle()
        )
        saved = notebook.as_saved()
    assert "image/svg+xml" in saved["cells"][0]["outputs"][1]["data"]
    for cell in saved["cells"]:
        cell["metadata"].pop("trusted", None)
    saved["metadata"]["from"] = "a stranger"  # so that no signature can match
    (lab.root / "untrusted.ipynb").write_text(json.dumps(saved), encoding="utf-8")

    def lightness(image):
        return np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("L")).mean()

    with lab.open("untrusted.ipynb") as notebook:
        expect(notebook.cell(0).locator(".fdlib-verdict")).to_contain_text("Unstable")
        images = [notebook.cell(index).locator(".jp-RenderedHTML img") for index in (0, 1)]
        assert all(200 < lightness(image) < 254 for image in images)
        try:
            notebook.command("apputils:change-theme", theme="JupyterLab Dark")
            notebook.page.locator("body[data-jp-theme-light=false]").wait_for(state="attached")
            notebook.page.locator("#jupyterlab-splash").wait_for(state="detached")
            assert all(lightness(image) < 60 for image in images)
        finally:
            lab.configure("themes")
