"""From a key press to the new picture in real JupyterLab, beside `interact` with pyplot."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from fdlib import explore
from tests.benchmarks.table import header, ms, row, target
from tests.browser.driver import jupyterlab
from tests.explore.test_sweep import NAMES, corners, stops

ROUNDS, PRESSES = 4, 10  # the two sides take turns, so that both meet the same noise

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

# Resolves with the time from the next key press until the cell's new picture is decoded.
STOPWATCH = """cell => {
  const picture = () => cell.querySelector('.jp-OutputArea-output img');
  const before = picture().src;
  let start;
  addEventListener('keydown', event => start = event.timeStamp, {capture: true, once: true});
  window.lap = new Promise(resolve => new MutationObserver(async (_, observer) => {
    if (!picture() || picture().src === before) return;
    observer.disconnect();
    await picture().decode();
    resolve(performance.now() - start);
  }).observe(cell, {subtree: true, childList: true, attributes: true}));
}"""


def forget():
    """Empty the explorers' caches of results, so that a setting costs what it does at first."""
    for name, module in list(sys.modules.items()):
        if name.startswith("fdlib.explore.") and not name.endswith("lettering"):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()


def slowest_setting(name):
    """The costliest of the corners of the settings and of each control's stops."""
    lab = getattr(explore, name)()
    start = lab.settings
    singles = [{**start, key: v} for key, control in lab.controls.items() for v in stops(control)]

    def cost(settings):
        lab.set(**(start if settings != start else singles[0]))
        forget()
        before = time.perf_counter()
        lab.set(**settings)
        return time.perf_counter() - before

    finalists = sorted(singles + corners(lab, 400), key=cost)[-8:]
    return max(finalists, key=lambda settings: min(cost(settings) for _ in range(3)))


def press(explorer, key):
    explorer.handle(0).focus()
    explorer.page.wait_for_timeout(150)
    explorer.cell.evaluate(STOPWATCH)
    explorer.page.keyboard.press(key)
    return explorer.page.evaluate("lap")


def walk(index, stops):
    """The keys that move a slider to the right from this stop, turning round at each end."""
    step = 1
    while True:
        step = step if 0 <= index + step < stops else -step
        index += step
        yield "ArrowRight" if step > 0 else "ArrowLeft"


def measure(lab, name):
    """Median times of the main slider, of the slowest setting, and of the baseline."""
    slowest = slowest_setting(name)
    key, main = next(iter(getattr(explore, name)().controls.items()))
    at = stops(main).index(slowest[key])
    beside, arrow = (at - 1, "ArrowRight") if at else (1, "ArrowLeft")
    cells = (
        f"from fdlib import explore\nlab = explore.{name}()",
        BASELINE,
        f"import sys; sys.path.append({str(Path.cwd())!r})\n"
        "from tests.benchmarks.latency import forget\n"
        f"lab.set(**{ {**slowest, key: stops(main)[beside]}!r}); forget()",
    )
    with lab.scratch(*cells) as notebook:
        notebook.run(0)
        notebook.run(1)
        ours, usual, worst = [], [], []
        sides = (0, ours, walk(main.index, len(main.options))), (1, usual, walk(0, 40))
        for cell, times, keys in sides * ROUNDS:
            explorer = notebook.explorer(cell)
            times += [press(explorer, next(keys)) for _ in range(PRESSES)]
        for _ in range(5):
            notebook.run(2)
            worst.append(press(notebook.explorer(0), arrow))
    return [statistics.median(times) for times in (ours, worst, usual)]


def main():
    header(
        *("explorer", "`interact`", "main slider", "times faster", "target"),
        *("slowest setting", "times faster", "target"),
    )
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        for name in sorted(NAMES, key=lambda name: name != "diffusion"):
            ours, worst, usual = measure(lab, name)
            wanted = 4 if name == "diffusion" else 3
            row(
                *(f"`{name}`", ms(usual), ms(ours), f"{usual / ours:.1f}"),
                target(wanted, usual >= wanted * ours),
                *(ms(worst), f"{usual / worst:.1f}", target(1, worst <= usual)),
            )
