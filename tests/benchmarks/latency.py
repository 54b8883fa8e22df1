"""From a key press to the new picture in real JupyterLab, beside `interact` with pyplot."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from fdcourse import explore
from tests.benchmarks.table import header, ms, row
from tests.benchmarks.window import cell, unwatched
from tests.fdcourse.explore.test_sweep import NAMES, corners, stops
from tests.fdcourse.jupyter.driver import PANEL, jupyterlab

ROUNDS = 3  # the sides take turns, so that all meet the same noise
PRESSES = {"main": 8, "usual": 4, "axes": 3}  # in each round

# The usual way to do it, with the same picture size and much less to compute and to say.
BASELINE = """import ipywidgets, matplotlib.pyplot as plt, numpy as np
x = np.linspace(0, 1, 21)
@ipywidgets.interact(k=(1, 40))
def show(k=1):
    for ax in plt.subplots(1, 2, figsize=(9, 4.2), dpi=100)[1]:
        ax.plot(x, np.exp(-k / 20) * np.sin(np.pi * x), "o-", label="numerical")
        ax.plot(x, np.exp(-k / 21) * np.sin(np.pi * x), "--", label="exact")
        ax.set(xlabel="x", ylabel="u", title=f"k = {k}", ylim=(0, 1))
        ax.legend()
    plt.show()"""

# A lecturer's own explorers. The limits of both follow the data, so every move changes the axes.
OWN = """import numpy as np
x = np.linspace(0, 1, 21)
def plain(picture, k):
    for _ in range(2):
        ax = picture.panel(f"k = {k}", xlabel="x", ylabel="u")
        ax.plot(x, k * np.sin(np.pi * x), "o-", label="numerical")
        ax.plot(x, k * np.sin(3 * x), "--", label="exact")
    return ax
def twinx(picture, k):
    plain(picture, k).twinx().plot(x, k * x, ":", label="flux")
lab = explore.Explorer(%s, k=explore.slider("k", range(1, 41)))"""

# Resolves with the time from the next key press until the frame that shows the new picture is made.
STOPWATCH = """cell => {
  const picture = () => cell.querySelector('.jp-OutputArea-output img');
  const before = picture().src;
  let start;
  addEventListener('keydown', event => start = event.timeStamp, {capture: true, once: true});
  window.lap = new Promise(resolve => new MutationObserver(async (_, observer) => {
    if (!picture() || picture().src === before) return;
    observer.disconnect();
    await picture().decode();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
  }).observe(cell, {subtree: true, childList: true, attributes: true}));
}"""

LISTEN = f"""
  {PANEL}.sessionContext.session.kernel.anyMessage.connect(
    (_, {{msg, direction}}) => direction === 'recv' && window.heard?.push(msg));
"""
BYTES = "[new Blob(heard.map(message => JSON.stringify(message))).size, heard = null][0]"

# Plays from the start, and resolves with the number of different pictures shown in a second.
PLAY = """cell => new Promise(resolve => {
  const [play, rewind] = cell.querySelectorAll('.widget-play button');
  const times = [];
  let last, quiet;
  const note = () => {
    const picture = cell.querySelector('.jp-OutputArea-output img');
    // Not `complete`: a picture with a heat map in it is painted well before it says so.
    if (!picture?.naturalWidth || picture.src === last) return;
    last = picture.src;
    times.push(performance.now());
    clearTimeout(quiet);
    quiet = setTimeout(() => {
      changes.disconnect();
      resolve(1000 * (times.length - 1) / (times.at(-1) - times[0]));
    }, 700);
  };
  const changes = new MutationObserver(() => requestAnimationFrame(note));
  rewind.click();
  setTimeout(() => {
    last = cell.querySelector('.jp-OutputArea-output img').src;
    changes.observe(cell, {subtree: true, childList: true});
    play.click();
  }, 500);
})"""


def forget():
    """Empty the labs' caches of results, so that a setting costs what it does at first."""
    for name, module in list(sys.modules.items()):
        if name.startswith("fdcourse.explore.labs."):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()


def slowest_setting(lab):
    """The costliest of some corners of the settings."""

    def cost(settings):
        forget()
        before = time.process_time()
        lab.set(**settings)
        return time.process_time() - before

    return max(corners(lab, 12), key=cost)


def lap(window, index, key):
    """The milliseconds of one move of the explorer in a cell."""
    window.evaluate(f"({STOPWATCH})({cell(index)}.node)")
    window.press(key)
    return window.evaluate("lap")


def press(window, index, key):
    """The milliseconds and the bytes of a move, after which the page is left to settle."""
    window.evaluate("window.heard = []")
    taken = lap(window, index, key)
    time.sleep(0.06)
    return taken, window.evaluate(BYTES)


def frame_rate(window, name):
    """The median of three runs of Play."""
    window.run(0, f"lab = explore.{name}()")
    window.show(0)
    return median(window.evaluate(f"({PLAY})({cell(0)}.node)") for _ in range(3))


def walk(index, stops):
    """The keys that move a slider to the right from this stop, turning round at each end."""
    step = 1
    while True:
        step = step if 0 <= index + step < stops else -step
        index += step
        yield "ArrowRight" if step > 0 else "ArrowLeft"


def take_turns(window, keys, usual_keys, sides):
    """The median time of each side, and the median size of a move of the first."""
    laps = {side: [] for side in sides}
    for side in sides * ROUNDS:
        if side != "usual":  # without its store of parts, an explorer draws every axis afresh
            window.run(2, f"lab._parts = {'parts' if side == 'main' else None}")
        window.show(index := int(side == "usual"))
        source = usual_keys if side == "usual" else keys
        laps[side] += [press(window, index, next(source)) for _ in range(PRESSES[side])]
    window.run(2, "lab._parts = parts")
    times = {side: median(taken for taken, _ in laps[side]) for side in sides}
    return times, median(size for _, size in laps[sides[0]])


def beside(usual, ours):
    return f"{ms(ours)}, {usual / ours:.1f}×"


def measure(window, name, usual_keys):
    lab = getattr(explore, name)()
    key, main = next(iter(lab.controls.items()))
    window.run(0, f"lab = explore.{name}()\nparts = lab._parts")
    keys = walk(main.index, len(main.options))
    times, size = take_turns(window, keys, usual_keys, ("main", "usual", "axes"))

    play = ""
    if any(control.parts for control in lab.controls.values()):
        rate = frame_rate(window, name)
        play = f"{rate:.1f}"

    slowest, worst = slowest_setting(lab), []
    at = stops(main).index(slowest[key])
    near, arrow = (at - 1, "ArrowRight") if at else (1, "ArrowLeft")
    for _ in range(3):
        window.run(2, f"lab.set(**{ {**slowest, key: stops(main)[near]}!r}); forget()")
        window.show(0)
        worst.append(press(window, 0, arrow)[0])

    usual = times["usual"]
    row(
        *(f"`{name}`", ms(usual), beside(usual, times["main"])),
        *(beside(usual, times["axes"]), beside(usual, median(worst))),
        *(play, f"{size / 1000:.0f}"),
    )


def main(names=NAMES):
    setup = (
        f"import sys; sys.path.append({str(Path.cwd())!r})\n"
        "from fdcourse import explore\nfrom tests.benchmarks.latency import forget"
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder)) as lab,
        unwatched(lab, setup, BASELINE, "") as window,
    ):
        window.evaluate(LISTEN)
        usual_keys = walk(0, 40)
        header(
            *("explorer", "`interact`", "main slider", "all axes change"),
            *("slowest setting", "Play, frames a second", "kB a move"),
        )
        for name in sorted(names, key=lambda name: name != "diffusion"):
            measure(window, name, usual_keys)

        header("your own explorer", "`interact`", "limits follow the data", "kB a move")
        for label, draw in (("two panels", "plain"), ("with `twinx`", "twinx")):
            window.run(0, OWN % draw + "\nparts = lab._parts")
            times, size = take_turns(window, walk(0, 40), usual_keys, ("main", "usual"))
            usual = times["usual"]
            row(label, ms(usual), beside(usual, times["main"]), f"{size / 1000:.0f}")
