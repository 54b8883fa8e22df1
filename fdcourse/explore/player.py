"""The play, pause and rewind buttons of a slider.

Each message from a widget makes JupyterLab show "busy" and then "idle", which costs it half as
much as a picture, and the next message waits for the answer. So one tick of the browser's clock
asks for several frames, and the kernel draws each while the browser paints the last. A browser that
falls behind sends fewer ticks, so frames are skipped and never pile up.
"""

import math
from time import monotonic, sleep
from typing import Any

import ipywidgets as widgets

FRAMES = 4  # in a tick; with more, the pause button would respond late
TICK = 160  # milliseconds
_PACE = 0.034  # seconds between frames, which leaves the end of a tick for the next one to arrive


class Player(widgets.Play):
    """Its value is the slider's index, but may run past the last so that no stop is missed."""

    def __init__(self, slider: widgets.SelectionSlider, **looks: Any) -> None:
        super().__init__(step=FRAMES, interval=TICK, show_repeat=False, **looks)
        self._slider, self._moving = slider, False
        self._follow()
        slider.observe(self._follow, ["index", "options"])
        self.observe(self._lead, "value")

    def _follow(self, _change: object = None) -> None:
        if not self._moving:
            last, index = len(self._slider.options) - 1, self._slider.index
            self._moving = True
            self.max = last + FRAMES - 1
            self.value = self.max if index == last else index  # from its max, Play starts again
            self._moving = False

    def _lead(self, _change: object) -> None:
        if not self._moving:
            self._moving = True
            try:
                self._glide(min(self.value, len(self._slider.options) - 1))
            finally:
                self._moving = False
                self._follow()

    def _glide(self, goal: int) -> None:
        """Take the slider to this index: forwards in the time of one tick, and back at once."""
        slider, began = self._slider, monotonic()
        start = slider.index
        stride = max(1, (goal - start) / FRAMES)
        while True:
            frame = 1 + int((monotonic() - began) / _PACE)
            slider.index = (index := min(goal, start + math.ceil(stride * frame)))
            if index == goal:
                return
            sleep(max(0, began + frame * _PACE - monotonic()))
