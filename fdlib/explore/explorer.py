"""The one mechanism behind every explorer: controls in, a picture out."""

import base64
import gc
import html
import threading
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.display import DisplayHandle, display

from fdlib._notebook import CellRun, current_run
from fdlib.explore.controls import Control
from fdlib.explore.picture import HEIGHT, WIDTH, Picture

# Widgets live until they are closed, so a cell that is run again closes what it made before.
_made_by: dict[str, list["Explorer"]] = {}


class Explorer:
    """Controls above a picture that follows them. In a notebook it appears as soon as it is made.

    `draw(picture, **settings)` fills a `Picture` from the controls' values and from nothing
    else. Each further keyword names a `slider` or `choice`. `code(**settings)`, if given,
    returns Python that reproduces the picture's numbers, and adds a button that shows it.

    Attributes
    ----------
    controls : the ipywidgets, by name.
    png : the picture now shown.
    text : the picture's words, which are also its alt text.
    error : what `draw` raised on the last move, or None.
    clipped : any text that did not fit the picture.

    Examples
    --------
    >>> from fdlib.explore import slider
    >>> def draw(picture, k):
    ...     x = np.linspace(0, 1, 200)
    ...     picture.panel(width=1, ylim=(-1, 1)).plot(x, np.sin(k * np.pi * x))
    >>> lab = Explorer(draw, k=slider("wavenumber k", range(1, 11)))
    >>> lab.set(k=3)
    >>> lab.text
    'wavenumber k = 3.'
    """

    def __init__(
        self, draw: Callable[..., None], code: Callable[..., str] | None = None, **controls: Control
    ) -> None:
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"{name}={control!r} is no control: use slider() or choice().")
        self.controls = controls
        self.png, self.text = b"", ""
        self.error: Exception | None = None
        self.clipped: list[str] = []
        self._draw, self._code = draw, code
        self._picture: Picture | None = Picture()
        self._lock = threading.RLock()  # with subshells, moves and cells run on different threads
        self._held = False
        self._drawn: dict[str, Any] | None = None
        self._output: DisplayHandle | None = None
        self._born = current_run()
        self._shown_in: CellRun | None = None
        self._page: list[widgets.Widget] = []
        self._build_page()
        self._refresh()
        if error := self.error:  # at the start a traceback is of more use than a picture of one
            self.close()
            raise error
        for control in controls.values():
            control.observe(self._refresh, ["value", "settled"])
            control.observe(self._remount, "settled")
        if self._born:
            self._replace_earlier(self._born)
            self._ipython_display_()

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every control."""
        return {name: control.value for name, control in self.controls.items()}

    @property
    def code(self) -> str:
        """Lines of Python that reproduce what is now shown."""
        if self._code is None:
            raise AttributeError("This explorer offers no code; explore.diffusion() does.")
        return self._code(**self.settings)

    def set(self, **settings: Any) -> None:
        """Move several controls and draw once. If one value is refused, nothing moves."""
        for name, value in settings.items():
            if name not in self.controls:
                raise TypeError(f"There is no control {name!r}, only {', '.join(self.controls)}.")
            self.controls[name].admit(value)
        with self._lock:
            self._held = True
            try:
                for name, value in settings.items():
                    self.controls[name].value = value
            finally:
                self._held = False
            self._refresh()

    def close(self) -> None:
        """Remove the controls and free their memory. The picture stays on the page."""
        with self._lock:
            parts = [part for c in self.controls.values() for part in (*c.parts, c)]
            for widget in (*self._page, *parts):
                widget.unobserve_all()
                for owned in (widget, getattr(widget, "layout", 0), getattr(widget, "style", 0)):
                    if isinstance(owned, widgets.Widget):
                        owned.close()
            self.controls, self._page, self._picture = {}, [], None
            self.png, self.text = b"", "This explorer is closed. Run its cell again."

    def _build_page(self) -> None:
        faces = [control.face for control in self.controls.values()]
        if self._code:
            self._button = widgets.ToggleButton(description="show code", layout={"width": "96px"})
            self._listing = widgets.HTML(layout={"width": "100%", "display": "none"})
            self._button.observe(self._list_code, "value")
            self._page = [self._button, self._listing]
        layout = {"flex_flow": "row wrap", "max_width": f"{WIDTH}px"}
        self._page.insert(0, widgets.Box([*faces, *self._page], layout=layout))

    def _remount(self, change: Any) -> None:
        """A slider on the page keeps its old range when it gains a stop, so put up a new one."""
        if change.new:
            box = self._page[0]
            faces, box.children = box.children, ()
            box.children = faces

    def _list_code(self, _change: object = None) -> None:
        self._listing.layout.display = None if self._button.value else "none"
        if self._button.value:
            self._listing.value = f'<pre style="line-height:1.3">{html.escape(self.code)}</pre>'

    def _refresh(self, _change: object = None) -> None:
        """Draw the present settings.

        The browser sends a control's next position only when this returns, and skips the
        positions in between, so a drag builds no backlog and always ends on its last position.
        """
        with self._lock:
            picture, settings = self._picture, self.settings
            ready = not self._held and all(c.settled for c in self.controls.values())
            if picture is None or not ready or settings == self._drawn:
                return
            title = ", ".join(f"{c.description} = {c.label}" for c in self.controls.values())
            try:
                picture._begin(title)
                with np.errstate(all="ignore"):  # an overflow is often the point of the picture
                    self._draw(picture, **settings)
                    self.png, self.error = picture._render(), None
            except Exception as error:  # JupyterLab would only log it, where nobody looks
                picture._begin(title)
                picture.verdict(
                    f"This picture could not be drawn. {type(error).__name__}: {error} "
                    "Move a control to go on.",
                    "bad",
                )
                self.png, self.error = picture._render(), error
            self.text, self.clipped, self._drawn = picture._describe(), picture._clipped, settings
            if self._output:
                self._output.update(**self._bundle())
            if self._code:
                self._list_code()

    def _bundle(self) -> dict[str, Any]:
        """The picture as an ordinary output, which outlives the kernel as no widget does."""
        png = base64.b64encode(self.png).decode("ascii")
        size = f'width="{WIDTH}" height="{HEIGHT}"'
        # JupyterLab gives a bare PNG no alt text, so the same picture goes as HTML too.
        img = f'<img {size} alt="{html.escape(self.text)}" src="data:image/png;base64,{png}">'
        return {
            "obj": {"image/png": png, "text/html": img, "text/plain": self.text},
            "metadata": {"image/png": {"width": WIDTH, "height": HEIGHT, "alt": self.text}},
            "raw": True,
        }

    def _replace_earlier(self, run: CellRun) -> None:
        if run.cell:
            kept = []
            for earlier in _made_by.get(run.cell, []):
                if earlier._born == run:
                    kept.append(earlier)
                else:
                    earlier.close()
                    gc.collect()  # a figure is full of cycles, so it would linger for many runs
            _made_by[run.cell] = [*kept, self]

    def _ipython_display_(self) -> None:
        run = current_run()
        if run is None or not self._page:
            print(self.text)
        elif run != self._shown_in:  # being the last line of its own cell must not show it twice
            self._shown_in = run
            view = self._page[0]._repr_mimebundle_()
            display({**view, "text/plain": "Run this cell to get the controls."}, raw=True)
            self._output = self._output or DisplayHandle()
            bundle = self._bundle()
            self._output.display(bundle.pop("obj"), **bundle)
