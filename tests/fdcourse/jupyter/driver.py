"""A real JupyterLab in a real browser, for the tests, the benchmarks and screenshots."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

from tests.fdcourse.jupyter.explorer import Explorer
from tests.server import stop

NOTEBOOKS = Path(__file__).parents[3] / "notebooks"
LESSONS = sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb"))
WINDOW = {"width": 1366, "height": 768}
PATIENCE = 90_000  # ms; generous, because no test here measures time
PANEL = "jupyterapp.shell.currentWidget"

expect.set_options(timeout=PATIENCE)


def find_browser():
    """The path of a Chromium or Chrome, or None."""
    if chosen := os.environ.get("FDLIB_BROWSER"):
        return shutil.which(chosen)
    places = [
        *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
        *(
            str(Path(os.environ[root], "Google/Chrome/Application/chrome.exe"))
            for root in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
            if root in os.environ
        ),
    ]
    return next(filter(None, map(shutil.which, places)), None)


@contextmanager
def jupyterlab(folder):
    """Run `fdlib lab` on a scratch folder with settings of its own, and yield a `Lab`."""
    root = folder / "course"
    root.mkdir()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    command = [
        *(sys.executable, "-m", "fdlib", "lab", str(root)),
        *("--no-browser", "--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"),
        *("--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR")
    env = {**os.environ, **{name: str(folder / name.lower()) for name in places}}
    env["JUPYTERLAB_SETTINGS_DIR"] = str(folder / "settings")
    env.pop("MPLBACKEND", None)
    with (folder / "server.log").open("w") as log, sync_playwright() as playwright:
        server = subprocess.Popen(command, env=env, cwd=NOTEBOOKS.parent, stdout=log, stderr=log)
        try:
            browser = playwright.chromium.launch(executable_path=find_browser())
            lab = Lab(browser, root, f"http://127.0.0.1:{port}", token)
            lab.configure("notification", fetchNews="false")
            deadline = time.monotonic() + PATIENCE / 1000
            while not lab.is_up():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError((folder / "server.log").read_text())
                time.sleep(0.2)
            yield lab
        finally:
            stop(server)


class Lab:
    """A running JupyterLab."""

    def __init__(self, browser, root, url, token):
        self.browser, self.root, self.url, self.token = browser, root, url, token

    def configure(self, plugin, **settings):
        """Replace the user's settings of one of JupyterLab's apputils, for windows opened later."""
        folder = self.root.parent / "settings/@jupyterlab/apputils-extension"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{plugin}.jupyterlab-settings").write_text(json.dumps(settings))

    def api(self, path, method="GET"):
        request = urllib.request.Request(f"{self.url}/api/{path}?token={self.token}", method=method)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=30) as reply:
            return json.loads(reply.read() or "null")

    def is_up(self):
        try:
            return bool(self.api("status"))
        except OSError:
            return False

    def address(self, name):
        """The URL of a notebook, in a workspace of its own."""
        return f"{self.url}/lab/workspaces/{secrets.token_hex(4)}/tree/{name}?token={self.token}"

    @contextmanager
    def open(self, name, scale=1):
        """Open a notebook of the served folder in a new window; stop its kernel afterwards."""
        # A window that was closed in the middle of a slideshow would make this one start in it.
        shutil.rmtree(self.root.parent / "settings/jupyterlab-slideshow", ignore_errors=True)
        context = self.browser.new_context(viewport=WINDOW, device_scale_factor=scale)
        context.set_default_timeout(PATIENCE)
        try:
            page = context.new_page()
            page.goto(self.address(name))
            notebook = Notebook(page)
            notebook.wait_until_idle()
            page.locator("#jupyterlab-splash").wait_for(state="detached")
            yield notebook
        finally:
            context.close()
            for session in self.api("sessions"):
                self.api(f"sessions/{session['id']}", "DELETE")

    def lesson(self, path, scale=1):
        """Open a copy of a notebook."""
        shutil.copy(path, self.root)
        return self.open(path.name, scale)

    def scratch(self, *cells):
        """Open a new notebook with these code cells."""
        return self.open(self.write(*cells))

    def write(self, *cells):
        """Save a new notebook with these code cells, and return its name."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = f"scratch-{secrets.token_hex(4)}.ipynb"
        nbformat.write(notebook, self.root / name)
        return name


class Notebook:
    """A notebook open in the browser."""

    def __init__(self, page):
        self.page = page

    def command(self, name, **args):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, args],
        )

    def wait_until_idle(self):
        self.page.wait_for_function(
            f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
        )

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_until_idle()

    def select(self, index):
        self.page.evaluate(f"{PANEL}.content.activeCellIndex = {index}")

    def run(self, index, wait=True):
        """Run a cell, once the last one that was run has ended.

        A traceback shows before its cell ends, and the kernel drops what it is sent in between.
        """
        self.page.evaluate("async () => { await window.lastRun }")
        self.select(index)
        self.page.evaluate(
            "async wait => { window.lastRun = jupyterapp.commands.execute('notebook:run-cell'); "
            "if (wait) await window.lastRun }",
            wait,
        )

    def cell(self, index):
        return self.page.locator(f".jp-Notebook .jp-Cell[data-windowed-list-index='{index}']")

    def explorer(self, index):
        """The explorer in a cell, scrolled into view."""
        self.page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
        explorer = Explorer(self.page, self.cell(index))
        explorer.cell.locator(".noUi-handle").first.wait_for()
        explorer.picture.wait_for()
        explorer.cell.evaluate("cell => cell.scrollIntoView()")
        return explorer

    def as_saved(self):
        """The notebook as the browser would now save it."""
        return self.page.evaluate(f"{PANEL}.model.toJSON()")
