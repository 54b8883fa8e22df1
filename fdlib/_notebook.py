"""What the explorers and the answer checker need to know about the notebook around them."""

import sys
from typing import NamedTuple


class CellRun(NamedTuple):
    """One execution of one cell."""

    cell: str | None  # JupyterLab names its cells; nbconvert and nbval do not
    request: str | None


def current_run() -> CellRun | None:
    """The cell execution that called us, or None outside a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return None
    message = getattr(shell, "parent_header", {})
    return CellRun(
        message.get("metadata", {}).get("cellId"), message.get("header", {}).get("msg_id")
    )
