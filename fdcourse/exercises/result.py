"""The checker's reply, as text and on the page."""

import html
import re
from dataclasses import dataclass, field
from typing import Literal

from fdcourse.cell_run import CellRun, current_run

Status = Literal["correct", "not attempted", "wrong"]
_LOOKS = {
    "correct": ("✔", "correct", "#009E73"),
    "not attempted": ("○", "not attempted yet", "#888888"),
    "wrong": ("✘", "not right yet", "#D55E00"),
}


@dataclass
class Result:
    """How an answer did. It is true if the answer passed.

    `mistake` names the recognised slip, if any, and `evidence` shows the smallest failing case.
    """

    name: str
    status: Status
    message: str
    mistake: str | None = None
    evidence: str = ""
    _run: CellRun | None = field(default=None, init=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether the answer is correct."""
        return self.status == "correct"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        symbol, words, _ = _LOOKS[self.status]
        return f"{symbol} {self.name}: {words}. {self.message}\n{self.evidence}".strip()

    def _repr_html_(self) -> str:
        symbol, words, color = _LOOKS[self.status]
        message = re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(self.message))
        evidence = f'<pre style="margin:0.5em 0 0">{html.escape(self.evidence)}</pre>'
        return (
            '<div class="tex2jax_ignore mathjax_ignore" '
            f'style="border-left:5px solid {color};padding:0.3em 0.8em">'
            f"<b>{symbol} {html.escape(self.name)}: {words}.</b> {message}"
            f"{evidence if self.evidence else ''}</div>"
        )

    def _ipython_display_(self) -> None:
        run = current_run()
        if run is None:
            print(self)
        elif run != self._run:  # do not show it again as the value of the cell's last line
            from IPython.display import display

            self._run = run
            display({"text/plain": repr(self), "text/html": self._repr_html_()}, raw=True)
