"""Controls and axes that several explorers share."""

import math
from collections.abc import Iterable
from typing import Any

from fdcourse.explore.controls import Menu, Option, Slider, choice, slider
from fdcourse.explore.labs import model_problem
from fdlib.stability import scheme_name, theta_of

Scheme = str | float
SCHEME_NAMES = {key: scheme_name(key) for key in ("explicit", "implicit", "crank-nicolson")}
PHASE_TICKS = {0: "0", math.pi / 2: "π/2", math.pi: "π"}
ROD_AXES: dict[str, Any] = {"xlim": (0, 1), "xticks": (0, 0.5, 1), "xlabel": "x", "ylabel": "u"}
NU_STOPS = (
    *(0.05, 0.1, 0.15, 1 / 6, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.46, 0.47, 0.48, 0.49, 0.5),
    *(0.51, 0.52, 0.53, 0.55, 0.6, 0.7, 0.8, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50),
)


def plate_axes(N: int) -> dict[str, Any]:
    """The axes for a heat map of the unit square, with N intervals each way."""
    cells = -0.5 / N, 1 + 0.5 / N  # each node lies in the middle of its square of colour
    ticks = 0, 0.5, 1
    return dict(xlim=cells, ylim=cells, xticks=ticks, yticks=ticks, xlabel="x", ylabel="y")


def nu_slider(value: float, stops: Iterable[float]) -> Slider:
    """A slider for the diffusion number. From Python, it accepts values far beyond its stops."""
    return slider("diffusion number ν", stops, value, limits=(0.001, 1e6))


def scheme_menu(value: Scheme) -> Menu:
    """A menu of the three schemes. From Python, it accepts any scheme of `Diffusion.solve`."""

    def admit(scheme: Any) -> Option:
        theta = theta_of(scheme)
        key = next((name for name in SCHEME_NAMES if theta_of(name) == theta), theta)
        return scheme_name(key), key

    menu = choice("scheme", SCHEME_NAMES)
    menu.admit = admit
    menu.value = value
    return menu


def bc_menu(value: str, names: Iterable[str] = model_problem.ENDS) -> Menu:
    """A menu of the rod's boundary conditions: all five, or those with these `names`."""
    labels = {name: model_problem.ENDS[name].label for name in names}
    return choice("boundary condition", labels, value)
