"""Explorers: pictures that follow sliders. `explore.diffusion()` is the main one."""

from importlib import import_module
from typing import Any

from fdlib.explore.controls import choice, slider
from fdlib.explore.explorer import Explorer

_LABS = [
    "advection",
    "boundary_value",
    "decay",
    "derivatives",
    "diffusion",
    "modes",
    "plate",
    "race",
    "ringing",
    "stability",
    "stencils",
    "stride",
    "vibration",
    "weights",
]

__all__ = ["Explorer", "choice", "slider", *_LABS]


def __getattr__(name: str) -> Any:
    """Load an explorer from its module, `<name>_lab`, when it is first asked for."""
    if name not in _LABS:
        raise AttributeError(f"There is no explorer {name!r}. Choose from {', '.join(_LABS)}.")
    return getattr(import_module(f"{__name__}.{name}_lab"), name)
