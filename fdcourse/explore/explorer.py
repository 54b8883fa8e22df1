"""The one mechanism behind every explorer: controls in, a picture out."""

import base64
import gc
import html
import threading
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

from fdcourse.cell_run import CellRun, current_run
from fdcourse.explore.controls import Control, pixels
from fdcourse.explore.rendering import style
from fdcourse.explore.rendering.heading import Heading
from fdcourse.explore.rendering.picture import Frame, Picture
from fdcourse.explore.rendering.svg_cache import SvgCache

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
    svg, png : the picture now shown. The PNG is drawn when it is asked for.
    text : the picture's words, which are also its alt text.
    error : what `draw` raised on the last move, or None.
    clipped : any text that did not fit the picture.

    Examples
    --------
    >>> import numpy as np
    >>> from fdcourse.explore import slider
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
        self.svg, self.text = "", ""
        self.error: Exception | None = None
        self.clipped: list[str] = []
        self._draw, self._code = draw, code
        self._picture: Picture | None = Picture()
        self._parts = SvgCache()
        self._frame: Frame
        self._png = b""
        self._lock = threading.RLock()  # with subshells, moves and cells run on different threads
        self._held = False
        self._drawn: tuple[dict[str, Any], str] | None = None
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
    def png(self) -> bytes:
        """The picture now shown, as a PNG file."""
        with self._lock:
            self._refresh()  # the last move may have been interrupted
            if self._picture and not self._png:
                self._png = self._picture._png()
            return self._png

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
            self._parts.clear()
            self._png, self.svg, self.text = b"", "", "This explorer is closed. Run its cell again."

    def _build_page(self) -> None:
        faces = [control.face for control in self.controls.values()]
        if self._code:
            self._button = widgets.ToggleButton(
                description="show code", layout={"width": pixels(96)}
            )
            self._listing = widgets.HTML(layout={"width": "100%", "display": "none"})
            self._button.observe(self._list_code, "value")
            self._page = [self._button, self._listing]
        layout = {"flex_flow": "row wrap", "max_width": pixels(style.WIDTH)}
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
            settings = self.settings
            # Another thread may have changed a value but not yet its label, so compare both.
            title = ", ".join(f"{c.description} = {c.label}" for c in self.controls.values())
            ready = not self._held and all(c.settled for c in self.controls.values())
            if self._picture is None or not ready or (settings, title) == self._drawn:
                return
            picture = Picture(Heading(title), len(self._picture._panels))
            try:
                self._paint(picture, self._draw, settings)
                self.error = None
            except Exception as error:  # JupyterLab would only log it, where nobody looks
                words = (
                    f"This picture could not be drawn. {type(error).__name__}: {error} "
                    "Move a control to go on."
                )
                self._paint(Picture(Heading(title, words, "bad", literal=True)), lambda _: None, {})
                self.error = error
            self._drawn = settings, title
            if self._output:
                self._output.update(**self._bundle("image/svg+xml", self.svg))
            if self._code:
                self._list_code()

    def _paint(self, picture: Picture, draw: Callable[..., None], settings: dict[str, Any]) -> None:
        self._picture, self._png, self._drawn = picture, b"", None
        # The previous figure has many reference cycles. Collect it now, while that is cheap.
        # Otherwise about every twentieth move runs a full collection, which takes ten moves' time.
        gc.collect(1)
        with style.using(style.COURSE):
            draw(picture, **settings)
            frame = picture._finish(self._parts)
        self._frame = frame
        self.svg, self.text, self.clipped = frame.svg, frame.text, frame.clipped

    def _bundle(self, kind: str, image: str) -> dict[str, Any]:
        """The picture as an ordinary output, which, unlike a widget, stays after the kernel stops.

        JupyterLab and nbconvert show the HTML. The image is for viewers that show nothing else.
        """
        return {
            "obj": {"text/html": self._frame.html, kind: image, "text/plain": self.text},
            "metadata": {kind: {"width": style.WIDTH, "alt": self.text}},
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
                    gc.collect()  # a figure has reference cycles, so it is not freed at once
            _made_by[run.cell] = [*kept, self]

    def _ipython_display_(self) -> None:
        run = current_run()
        if run is None or self._picture is None:
            print(self.text)
        elif run != self._shown_in:  # show it once, even if it is also the cell's last value
            self._shown_in = run
            view = self._page[0]._repr_mimebundle_()
            display({**view, "text/plain": "Run this cell to get the controls."}, raw=True)
            self._output = self._output or DisplayHandle()
            with self._lock:  # a PNG is too slow for a move, but more viewers take it than SVG
                self._refresh()
                png = base64.b64encode(self._picture._png(scale=2)).decode("ascii")
                self._output.display(**self._bundle("image/png", png))
