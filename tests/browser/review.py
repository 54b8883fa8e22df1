"""Run a notebook in JupyterLab, report its visible faults, and take screenshots to read.

python -m tests.browser.review notebooks/06-explicit-euler.ipynb FOLDER [--dark] [--unrun]
"""

import argparse
import tempfile
from pathlib import Path

from tests.browser.driver import PANEL, WINDOW, jupyterlab

# What a reader would see wrong on the page, with every fold opened.
PAGE_FAULTS = r"""async () => {
  const faults = [];
  for (const [i, cell] of jupyterapp.shell.currentWidget.content.widgets.entries()) {
    const fault = what => faults.push(`cell ${i}: ${what}`);
    // JupyterLab adds the later cells when it has time. Older ones add only the cells in view.
    const all = jupyterapp.shell.currentWidget.content.notebookConfig.windowingMode !== 'full';
    if (all && (!cell.node.isConnected || cell.isPlaceholder())) fault('not on the page');
    cell.node.querySelectorAll('details').forEach(fold => fold.open = true);
    for (const block of cell.node.querySelectorAll('.jp-RenderedMarkdown, .jp-RenderedLatex')) {
      const prose = block.cloneNode(true);
      prose.querySelectorAll('pre, code, mjx-container').forEach(node => node.remove());
      const raw = prose.textContent.match(/.{0,20}(\$|\\[a-z]+|\*\*).{0,20}/);
      if (raw) fault(`not rendered: ${raw[0]}`);
      const bad = block.querySelector('mjx-merror, mjx-mtext[style*="color: red"]');
      if (bad) fault(`bad formula: ${bad.title}`);
      const edge = block.getBoundingClientRect().right;
      for (const part of block.querySelectorAll('mjx-math, table'))
        if (part.getBoundingClientRect().right > edge + 2) fault('formula or table too wide');
    }
    if (cell.node.querySelector('[data-mime-type="application/vnd.jupyter.stderr"]'))
      fault('error output');
    if (/Error displaying widget|Loading widget/.test(cell.node.textContent)) fault('dead widget');
  }
  return faults;
}"""


def page_faults(notebook):
    """Unrendered formulae, error outputs and dead widgets, once the page has settled."""
    notebook.page.add_style_tag(content=".jp-Cell { content-visibility: visible !important }")
    for _ in range(100):
        if not (faults := notebook.page.evaluate(PAGE_FAULTS)):
            break
        notebook.page.wait_for_timeout(400)
    return faults


def slides(notebook):
    """Present the notebook, and yield each slide's first cell and height, fully revealed."""
    notebook.page.evaluate("document.querySelectorAll('details').forEach(d => d.open = false)")
    kinds = [c["metadata"]["slideshow"]["slide_type"] for c in notebook.as_saved()["cells"]]
    starts = [i for i, kind in enumerate(kinds) if kind == "slide"]
    notebook.select(0)
    notebook.command("deck:start")
    for start, end in zip(starts, [*starts[1:], len(kinds)]):
        last = max(i for i in range(start, end) if kinds[i] not in ("notes", "skip"))
        notebook.select(last)
        notebook.page.wait_for_function(
            f"{PANEL}.content.widgets[{last}].hasClass('jp-deck-mod-visible')"
        )
        heights = notebook.page.locator(".jp-deck-mod-onscreen").evaluate_all(
            "cells => cells.map(cell => cell.offsetHeight)"
        )
        yield start, sum(heights)
    notebook.command("deck:stop")


def photograph(notebook, folder):
    """Screenshots of the whole notebook, from top to bottom."""
    page = notebook.page
    page.set_viewport_size({**WINDOW, "height": 1900})
    outer = page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer").first
    end = outer.evaluate(
        "(node, last) => { node.scrollTop = 0; return eval(last).getBoundingClientRect().bottom }",
        f"{PANEL}.content.widgets.at(-1).node",
    )
    for number, top in enumerate(range(0, round(end) - 100, 1750)):
        outer.evaluate(f"node => node.scrollTop = {top}")
        page.wait_for_timeout(400)
        page.screenshot(path=folder / f"page-{number:02}.png", clip=outer.bounding_box())
    page.set_viewport_size(WINDOW)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where the screenshots go")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--unrun", action="store_true", help="show it as stored, without running")
    parser.add_argument("--slides", action="store_true", help="photograph each slide as well")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as scratch,
        jupyterlab(Path(scratch)) as lab,
        lab.lesson(args.notebook) as notebook,
    ):
        if args.dark:
            notebook.command("apputils:change-theme", theme="JupyterLab Dark")
        if not args.unrun:
            notebook.run_all()
        print(*page_faults(notebook) or ["No faults on the page."], sep="\n")
        photograph(notebook, args.folder)
        if all("slideshow" in cell["metadata"] for cell in notebook.as_saved()["cells"]):
            for start, height in slides(notebook):
                if height > WINDOW["height"]:
                    print(f"The slide at cell {start} is {height} pixels high: too high.")
                if args.slides:
                    notebook.page.wait_for_timeout(200)
                    notebook.page.screenshot(path=args.folder / f"slide-{start:03}.png")
    print(*sorted(args.folder.glob("page-*.png")), sep="\n")


if __name__ == "__main__":
    main()
