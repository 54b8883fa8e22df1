"""Run a notebook in JupyterLab, report its visible faults, and take screenshots to read.

python -m tests.fdcourse.jupyter.review notebooks/06-explicit-euler.ipynb FOLDER --slides
"""

import argparse
import math
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

from tests.fdcourse.jupyter.driver import PANEL, WINDOW, jupyterlab
from tests.fdcourse.jupyter.slides import SCREENS, present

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


def contact_sheets(shots, name, across, down):
    """Put screenshots side by side, on sheets 2000 pixels wide."""
    for number, first in enumerate(range(0, len(shots), across * down)):
        images = [Image.open(shot) for shot in shots[first : first + across * down]]
        width = 2000 // across
        height = width * images[0].height // images[0].width
        sheet = Image.new("RGB", (2000, height * math.ceil(len(images) / across)), "grey")
        for i, image in enumerate(images):
            corner = (i % across * width, i // across * height)
            sheet.paste(image.resize((width - 6, height - 6), Image.Resampling.LANCZOS), corner)
            ImageDraw.Draw(sheet).text(corner, shots[first + i].stem, "red", font_size=14)
        sheet.save(shots[0].with_name(f"sheet-{name}-{number}.png"))


def review(notebook, folder, args):
    """Yield the faults of an open notebook, and leave its screenshots in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("*.png"):
        if old.name.startswith(("page-", "slide-", "sheet-")):
            old.unlink()
    if args.dark:
        notebook.command("apputils:change-theme", theme="JupyterLab Dark")
    if not args.unrun:
        notebook.run_all()
    yield from page_faults(notebook)
    if not args.no_pages:
        photograph(notebook, folder)
        contact_sheets(sorted(folder.glob("page-*.png")), "pages", 2, 1)
    if args.slides:
        for screen in SCREENS:
            for slide in present(notebook, screen):
                yield from slide.faults()
                if screen == SCREENS[args.large]:
                    shot = folder / f"slide-{slide.first:03}.png"
                    notebook.page.screenshot(path=shot, animations="disabled")
        contact_sheets(sorted(folder.glob("slide-*.png")), "slides", 3, 4)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("notebooks", type=Path, nargs="+")
    add("folder", type=Path, help="where the screenshots go, in a folder for each notebook")
    add("--slides", action="store_true", help="check and photograph the slides as well")
    add("--no-pages", action="store_true", help="take no screenshots of the pages")
    add("--large", action="store_true", help="photograph the slides at 1920 x 1080")
    add("--scale", type=int, default=1, help="the device scale: 2 for a HiDPI screen")
    add("--dark", action="store_true", help="use the dark theme")
    add("--unrun", action="store_true", help="show it as stored, without running")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, jupyterlab(Path(scratch)) as lab:
        for path in args.notebooks:
            with lab.lesson(path, args.scale) as notebook:
                faults = list(review(notebook, args.folder / path.stem, args))
            sheets = sorted((args.folder / path.stem).glob("sheet-*.png"))
            print(path.name, *faults or ["No faults."], *sheets, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
