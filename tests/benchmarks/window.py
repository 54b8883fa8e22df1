"""A notebook in a Chromium that nothing watches, for timing.

Playwright has the browser report every message and every image to it. With a picture on each move,
that takes a large share of two cores. Here the browser is asked only for scripts and key presses.
"""

import json
import os
import subprocess
import time
from contextlib import contextmanager
from itertools import count

from websocket import create_connection

from tests.fdcourse.jupyter.driver import PANEL, PATIENCE, WINDOW, find_browser

KEYS = {"ArrowLeft": 37, "ArrowRight": 39}
QUIET = "--disable-background-networking", "--disable-component-update", "--disable-extensions"


class Window:
    """One page, reached through the DevTools protocol."""

    def __init__(self, port):
        self._numbers, self._session = count(1), {}
        address, path = port.split()
        self._socket = create_connection(
            f"ws://127.0.0.1:{address}{path}",
            PATIENCE / 1000,
            suppress_origin=True,
            http_no_proxy=["*"],
        )
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        self.send("Emulation.setDeviceMetricsOverride", **WINDOW, deviceScaleFactor=1, mobile=False)
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def send(self, method, **params):
        request = {"id": next(self._numbers), "method": method, "params": params, **self._session}
        self._socket.send(json.dumps(request))
        while (reply := json.loads(self._socket.recv())).get("id") != request["id"]:
            pass
        if "error" in reply or "exceptionDetails" in reply["result"]:
            raise RuntimeError(reply)
        return reply["result"]

    def evaluate(self, script):
        reply = self.send(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        return reply["result"].get("value")

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE / 1000
        while not self.evaluate(f"!!({condition})"):
            if time.monotonic() > deadline:
                raise TimeoutError(condition)
            time.sleep(0.05)

    def press(self, key):
        for kind in ("rawKeyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=KEYS[key])

    def run(self, index, source=None):
        """Run a cell, with this source if one is given."""
        if source is not None:
            self.evaluate(f"{cell(index)}.model.sharedModel.setSource({json.dumps(source)})")
        self.evaluate(f"{PANEL}.content.activeCellIndex = {index}")
        assert self.evaluate("jupyterapp.commands.execute('notebook:run-cell')"), source

    def show(self, index):
        """Bring the explorer in a cell into view, and give its first slider the keys."""
        node = f"{cell(index)}.node"
        self.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
        self.wait_for(f"{node}.querySelector('.noUi-handle') && {node}.querySelector('img')")
        self.evaluate(f"{node}.scrollIntoView(); {node}.querySelector('.noUi-handle').focus()")
        time.sleep(0.2)


def cell(index):
    return f"{PANEL}.content.widgets[{index}]"


@contextmanager
def unwatched(lab, *cells):
    """A `Window` on a new notebook with these code cells, which have been run."""
    profile = lab.root.parent / "profile"
    command = [find_browser(), "--headless", "--remote-debugging-port=0", *QUIET]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium's sandbox will not start as root
        command.append("--no-sandbox")
    browser = subprocess.Popen([*command, f"--user-data-dir={profile}"], stderr=subprocess.DEVNULL)
    try:
        port = profile / "DevToolsActivePort"
        while not (port.exists() and port.read_text()):
            assert browser.poll() is None, "Chromium did not start."
            time.sleep(0.1)
        window = Window(port.read_text())
        window.send("Page.navigate", url=lab.address(lab.write(*cells)))
        kernel = f"{PANEL}?.sessionContext?.session?.kernel"
        window.wait_for(f"window.jupyterapp && {kernel}?.status === 'idle'")
        window.wait_for("!document.querySelector('#jupyterlab-splash')")
        for index in range(len(cells)):
            window.run(index)
        yield window
    finally:
        browser.terminate()
        browser.wait(30)
