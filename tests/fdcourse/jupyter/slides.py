"""Present a notebook, and hold each slide to what the back row needs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tests.fdcourse.jupyter.driver import PANEL, WINDOW

SCREENS = [WINDOW, {"width": 1920, "height": 1080}]
MEASURE = Path(__file__).with_name("measure_slide.js").read_text(encoding="utf-8")

# Sizes are in pixels at 1366 x 768, and must grow in step with the screen.
SMALLEST = {"text": 22, "code": 19, "labels": 17}
FIGURE_SCALE = 1.1  # of its size in the notebook, which makes 12-point labels 18 pixels high
EXPLORER_WIDTH = 0.75  # of the screen
WORDS, PARAGRAPH_WORDS, CODE_LINES = 80, 45, 18


@dataclass
class Slide:
    """The slide now on the screen, fully revealed."""

    page: Any
    first: int  # the index of its first cell

    def faults(self):
        size = self.page.viewport_size
        where = f"slide at cell {self.first}, {size['width']} x {size['height']}"
        seen = self.page.evaluate(MEASURE)
        return [f"{where}: {fault}" for fault in _faults(seen, size["width"])]


def _faults(seen, width):
    grown = width / WINDOW["width"]
    if not seen["heading"]:
        yield "no heading at the top"
    if seen["empty"]:
        yield "nothing but a heading"
    if seen["below"] > 1:
        yield f"{seen['below']:.0f} px too high"
    if seen["beyond"] > 2:
        yield f"{seen['beyond']:.0f} px too wide"
    if seen["broken"]:
        yield "a line breaks in a formula, or before its punctuation"
    for kind, size in seen["sizes"].items():
        if size < SMALLEST[kind] * grown:
            yield f"{kind} of {size:.1f} px"
    for picture in seen["pictures"]:
        if picture["explorer"] and picture["width"] < EXPLORER_WIDTH * width:
            yield f"the explorer fills only {picture['width'] / width:.0%} of the width"
        if not picture["explorer"] and picture["scale"] < FIGURE_SCALE * grown:
            yield f"a figure has room for only {picture['scale'] / grown:.2f} times its size"
    if width == WINDOW["width"]:  # the rest is the same on every screen
        if seen["drawingCode"]:
            yield "code that draws a figure is in sight"
        if seen["words"] > WORDS:
            yield f"{seen['words']} words"
        if seen["paragraph"] > PARAGRAPH_WORDS:
            yield f"a paragraph of {seen['paragraph']} words"
        if seen["codeLines"] > CODE_LINES:
            yield f"{seen['codeLines']} lines of code"


def present(notebook, screen=WINDOW):
    """Run the slideshow on a screen of this size, and yield each `Slide` in turn."""
    page = notebook.page
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = false)")
    cells = notebook.as_saved()["cells"]
    kinds = [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in cells]
    starts = [i for i, kind in enumerate(kinds) if kind == "slide"]
    page.set_viewport_size(screen)
    notebook.select(0)
    notebook.command("deck:start")
    for first, end in zip(starts, [*starts[1:], len(kinds)]):
        last = max(i for i in range(first, end) if kinds[i] not in ("notes", "skip"))
        notebook.select(last)
        page.wait_for_function(f"{PANEL}.content.widgets[{last}].hasClass('jp-deck-mod-visible')")
        yield Slide(page, first)
    notebook.command("deck:stop")
    page.set_viewport_size(WINDOW)
