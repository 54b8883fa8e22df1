"""What the explorers and the answer checker need to know about the notebook around them."""

from typing import NamedTuple

from fdlib._aliases import kernel_shell


class CellRun(NamedTuple):
    """One execution of one cell."""

    cell: str | None  # JupyterLab names its cells; nbconvert and nbval do not
    request: str | None


def current_run() -> CellRun | None:
    """The cell execution that called us, or None outside a Jupyter kernel."""
    if (shell := kernel_shell()) is None:
        return None
    # JupyterLite's shell has no parent_header, and its kernel may give no metadata.
    message = getattr(shell, "parent_header", None)
    if not message and hasattr(shell.kernel, "get_parent"):
        message = shell.kernel.get_parent()
    metadata, header = ((message or {}).get(part) or {} for part in ("metadata", "header"))
    return CellRun(metadata.get("cellId"), header.get("msg_id"))
