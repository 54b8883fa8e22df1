"""Film the diffusion lab in JupyterLab, as lab.gif and lab.png for the docs.

python -m tests.fdcourse.jupyter.film docs
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.fdcourse.jupyter.driver import jupyterlab


def main(folder):
    frames = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        jupyterlab(Path(scratch)) as lab,
        lab.open(
            lab.write("from fdcourse import explore\nexplore.diffusion(nu=0.3);"), 2
        ) as notebook,
    ):
        notebook.page.set_viewport_size({"width": 1366, "height": 900})
        notebook.run_all()
        explorer = notebook.explorer(0)
        outputs = explorer.cell.locator(".jp-OutputArea")
        for _ in range(12):
            shot = Image.open(io.BytesIO(outputs.screenshot()))
            if explorer.text.startswith("ν = 0.51,"):
                shot.save(folder / "lab.png", optimize=True)
            frames.append(shot.convert("RGB").reduce(2).quantize(128, dither=Image.Dither.NONE))
            with explorer.changing():
                explorer.handle().press("ArrowRight")
    pauses = [900, *[450] * (len(frames) - 2), 1800]
    first, *rest = frames
    first.save(folder / "lab.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
