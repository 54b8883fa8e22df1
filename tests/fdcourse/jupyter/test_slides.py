"""How a notebook becomes slides, and that the check of slides sees each kind of fault."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from tests.fdcourse.jupyter.slides import present

pytestmark = pytest.mark.slow

PLOT = "import matplotlib.pyplot as plt\nplt.figure(figsize=(8, 3)).gca().plot([0, 1]);"


def text(kind, source, **metadata):
    return new_markdown_cell(source, metadata={"slideshow": {"slide_type": kind}, **metadata})


def code(kind, source, **metadata):
    return new_code_cell(source, metadata={"slideshow": {"slide_type": kind}, **metadata})


def open_cells(lab, name, *cells):
    kernel = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), lab.root / name)
    return lab.open(name)


def test_the_keys_go_through_headed_slides_and_past_the_notes(lab):
    cells = [
        text("slide", "# First\n\nOne."),
        text("notes", "## Past $\\nu = 1/2$\n\n```python\n" + "# a comment\n" * 80 + "```"),
        code("slide", "print('shown')", tags=["hide-input"]),
        text("notes", "Spoken."),
        text("slide", "Three.", heading="Its own <img src=x onerror='window.ran = 1'>"),
        text("notes", "Spoken last."),
    ]
    with open_cells(lab, "keys.ipynb", *cells) as notebook:
        page, heading = notebook.page, notebook.page.locator(".fd-heading")
        notebook.run_all()
        notebook.select(1)
        notebook.command("deck:start")
        expect(notebook.cell(0).locator("p")).to_be_visible()
        expect(heading).to_have_count(0)

        page.keyboard.press("Space")
        expect(heading).to_contain_text("Past")
        expect(heading.locator("mjx-container")).to_be_visible()
        expect(notebook.cell(2).locator(".jp-OutputArea")).to_be_visible()
        expect(notebook.cell(2).locator(".cm-editor")).to_be_hidden()

        page.keyboard.press("Shift+Enter")
        expect(heading).to_contain_text("Its own")
        expect(notebook.cell(4).locator("p")).to_be_visible()
        page.keyboard.press("Shift+Space")
        expect(heading).to_contain_text("Past")

        page.keyboard.press("Escape")
        expect(heading).to_have_count(0)
        expect(notebook.cell(2).locator(".cm-editor")).to_be_in_viewport()
        assert page.evaluate("window.ran") is None


def test_a_formula_keeps_to_one_line_with_its_punctuation_wherever_it_falls(lab):
    lines = "\n\n".join(f"{'i' * n} $a + b = c$?" for n in range(160, 185))
    with open_cells(lab, "breaks.ipynb", text("slide", f"# Breaks\n\n{lines}")) as notebook:
        expect(notebook.cell(0).locator("mjx-container")).to_have_count(25)
        for slide in present(notebook):
            assert "a line breaks" not in str(slide.faults())
            notebook.page.add_style_tag(
                content="mjx-container { display: inline-block !important }"
            )
            assert "a line breaks" in str(slide.faults())


def test_what_is_printed_grows_into_free_room_unless_its_lines_would_wrap(lab):
    cells = [code("slide", f"print({words!r})") for words in ("1 2 3", "word " * 18, "\n1" * 20)]
    size = "node => parseFloat(getComputedStyle(node).fontSize)"
    with open_cells(lab, "print.ipynb", text("slide", "# Printed\n\nOne."), *cells) as notebook:
        notebook.run_all()
        sizes = []
        for slide in present(notebook):
            slide.faults()  # waits for the layout
            sizes += (
                notebook.cell(slide.first).locator("pre").evaluate_all(f"all => all.map({size})")
            )
    assert sizes == pytest.approx([28, 20, 20])


def test_the_check_finds_each_kind_of_bad_slide(lab):
    slides = {
        "no heading": [text("slide", "Untitled.")],
        "nothing but a heading": [text("slide", "## Alone")],
        "too high": [text("slide", "Line.\n\n" * 20)],
        "too wide": [text("slide", "$$\\frac{" + "x + " * 60 + "x}{2}$$")],
        "text of": [text("slide", "<small><small><small>Small print.</small></small></small>")],
        "90 words": [text("slide", ("word " * 30 + "\n\n") * 3)],
        "a paragraph of 50": [text("slide", "word " * 50)],
        "20 lines of code": [code("slide", "\n".join(["pass"] * 20))],
        "draws a figure": [code("slide", PLOT)],
        "room for only": [text("slide", "Line.\n\n" * 9), code("", PLOT, tags=["hide-input"])],
        "^$": [code("slide", PLOT, tags=["hide-input"])],
    }
    cells = [cell for slide in slides.values() for cell in slide]
    with open_cells(lab, "faults.ipynb", *cells) as notebook:
        notebook.run_all()
        found = ["; ".join(slide.faults()) for slide in present(notebook)]
    for fault, said in zip(slides, found, strict=True):
        assert re.search(fault, said), f"{fault!r} is not in {said!r}"
