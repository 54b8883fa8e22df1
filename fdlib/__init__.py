"""The finite difference method, small enough to read.

>>> import numpy as np
>>> import fdlib as fd
>>> heat = fd.Diffusion(lambda x: np.sin(np.pi * x))
>>> sol = heat.solve(10, "crank-nicolson", dt=0.01, t_end=0.5)
>>> print(f"{sol.u[-1, 5]:.8f}")
0.00745954
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from . import _aliases
from .boundary import Dirichlet, Flux, Neumann, Periodic, Robin
from .bvp import BVP
from .convergence import observed_order
from .diffusion import Diffusion
from .matrices import derivative_matrix, grid
from .stability import amplification
from .stencils import Stencil, backward, central, forward, stencil, taylor_matrix
from .typeset import show_matrix

__all__ = [
    "BVP",
    "Diffusion",
    "Dirichlet",
    "Flux",
    "Neumann",
    "Periodic",
    "Robin",
    "Stencil",
    "amplification",
    "backward",
    "central",
    "derivative_matrix",
    "forward",
    "grid",
    "observed_order",
    "show_matrix",
    "stencil",
    "taylor_matrix",
]


def __getattr__(name: str) -> _ModuleType:
    """Load the parts that need matplotlib or ipywidgets only when they are asked for."""
    if name == "plots" or name in _aliases.MOVED:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
