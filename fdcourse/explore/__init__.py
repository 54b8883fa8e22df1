"""Explorers: pictures that follow sliders. `explore.diffusion()` is the main one."""

from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs.advection import advection
from fdcourse.explore.labs.boundary_value import boundary_value
from fdcourse.explore.labs.bratu import bratu
from fdcourse.explore.labs.decay import decay
from fdcourse.explore.labs.derivatives import derivatives
from fdcourse.explore.labs.diffusion import diffusion
from fdcourse.explore.labs.front import front
from fdcourse.explore.labs.layers import layers
from fdcourse.explore.labs.modes import modes
from fdcourse.explore.labs.multigrid import multigrid
from fdcourse.explore.labs.plate import plate
from fdcourse.explore.labs.race import race
from fdcourse.explore.labs.ringing import ringing
from fdcourse.explore.labs.scheme import scheme
from fdcourse.explore.labs.stability import stability
from fdcourse.explore.labs.stencils import stencils
from fdcourse.explore.labs.stride import stride
from fdcourse.explore.labs.string import string
from fdcourse.explore.labs.vibration import vibration
from fdcourse.explore.labs.weights import weights

__all__ = [
    "Explorer",
    "advection",
    "boundary_value",
    "bratu",
    "choice",
    "decay",
    "derivatives",
    "diffusion",
    "front",
    "layers",
    "modes",
    "multigrid",
    "plate",
    "race",
    "ringing",
    "scheme",
    "slider",
    "stability",
    "stencils",
    "stride",
    "string",
    "vibration",
    "weights",
]
