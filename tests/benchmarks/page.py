"""The diffusion lab on a page of the book, beside `interact` in an installed JupyterLab."""

import os
import time
from statistics import median

from fdcourse import explore
from tests.benchmarks import latency
from tests.benchmarks.table import header, ms, row
from tests.benchmarks.window import Window, unwatched
from tests.fdcourse.jupyter.driver import LESSONS, jupyterlab

PRESSES = 4  # of each control, in each round
LAB = "document.querySelector('.fd-explorer')"
CONTROLS = f"{LAB}.querySelectorAll('.fd-controls :is(input, select)')"
STOPWATCH = latency.STOPWATCH.replace(".jp-OutputArea-output img", ".fd-picture > img")
PLACE = f"""stops => {CONTROLS}.forEach((control, k) => {{
    control[control.type === 'range' ? 'value' : 'selectedIndex'] = stops[k];
    control.dispatchEvent(new Event(control.type === 'range' ? 'input' : 'change'));
}})"""


def lap(page, control, key):
    """The milliseconds from a key press on a control to the frame with the new picture."""
    page.evaluate(f"{CONTROLS}[{control}].focus(); ({STOPWATCH})({LAB})")
    page.press(key)
    taken = page.evaluate("lap")
    time.sleep(0.06)
    return taken


def first_move(page, address):
    """Open the lesson, and time the first move of its second control, which loads Python."""
    page.send("Page.navigate", url=address)
    page.wait_for(f"document.readyState === 'complete' && {LAB}?.querySelector('input')")
    page.evaluate(f"MathJax.startup.promise.then(() => {LAB}.scrollIntoView())")
    time.sleep(2)
    return lap(page, 1, "ArrowRight") / 1000


def take_turns(notebook, page):
    """The times of `interact`, and of each control."""
    controls = list(explore.diffusion().controls.values())
    usual, ours, usual_keys = [], {c.description: [] for c in controls}, latency.walk(0, 40)
    for turn in range(latency.ROUNDS):
        notebook.send("Page.bringToFront")
        notebook.show(0)
        usual += [latency.press(notebook, 0, next(usual_keys))[0] for _ in range(PRESSES)]
        page.send("Page.bringToFront")
        for k, control in enumerate(controls):
            # With two more sliders moved, no frame is stored. With a new ν, no result is cached.
            stops = [c.index + step for c, step in zip(controls, [turn, 1, 1, 0, 0, 0, 0])]
            page.evaluate(f"({PLACE})({stops})")
            time.sleep(0.3)
            page.wait_for(f"{LAB}.querySelector('.fd-verdict').ariaBusy === 'false'")
            keys = latency.walk(stops[k], len(control.options))
            ours[control.description] += [lap(page, k, next(keys)) for _ in range(PRESSES)]
    return median(usual), {name: median(times) for name, times in ours.items()}


def measure(url, folder):
    with jupyterlab(folder) as lab, unwatched(lab, latency.BASELINE) as notebook:
        page = Window((folder / "profile/DevToolsActivePort").read_text())
        seconds = first_move(page, f"{url}{LESSONS[0].stem}.html")
        print(f"\nThe first move of a second control was drawn after {seconds:.1f} s.")
        usual, ours = take_turns(notebook, page)
    header("control", "on the page", "`interact`, installed")
    for name, taken in ours.items():
        row(name, latency.beside(usual, taken), ms(usual))
    if hasattr(os, "getloadavg"):
        print(f"\nLoad average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.")
