"""Find out whether this code is running in a notebook."""

import sys
from typing import Any


def kernel_shell() -> Any:
    """IPython's shell, or None outside a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None
