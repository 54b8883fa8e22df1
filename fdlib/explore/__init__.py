"""Explorers: pictures that follow sliders. `explore.diffusion()` is the main one."""

from fdlib.explore.advection_lab import advection
from fdlib.explore.boundary_value_lab import boundary_value
from fdlib.explore.controls import choice, slider
from fdlib.explore.decay_lab import decay
from fdlib.explore.derivatives_lab import derivatives
from fdlib.explore.diffusion_lab import diffusion
from fdlib.explore.explorer import Explorer
from fdlib.explore.modes_lab import modes
from fdlib.explore.plate_lab import plate
from fdlib.explore.race_lab import race
from fdlib.explore.ringing_lab import ringing
from fdlib.explore.stability_lab import stability
from fdlib.explore.stencils_lab import stencils
from fdlib.explore.stride_lab import stride
from fdlib.explore.vibration_lab import vibration
from fdlib.explore.weights_lab import weights

__all__ = [
    "Explorer",
    "advection",
    "boundary_value",
    "choice",
    "decay",
    "derivatives",
    "diffusion",
    "modes",
    "plate",
    "race",
    "ringing",
    "slider",
    "stability",
    "stencils",
    "stride",
    "vibration",
    "weights",
]
