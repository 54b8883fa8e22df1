"""The coefficients, the geometry and the options of a diffusion problem."""

import difflib
from typing import Any

import numpy as np

from .functions import Given, Undefined
from .values import positive, shown

_SPELLINGS = {
    "planar": "slab",
    "cartesian": "slab",
    "cylindrical": "cylinder",
    "spherical": "sphere",
    "centered": "centred",
    "central": "centred",
    "upwinding": "upwind",
}


def option(name: str, value: Any, *options: str) -> str:
    """One of a few words, in any case or usual spelling."""
    word = str(value).strip().lower()
    word = _SPELLINGS.get(word, word)
    if word not in options:
        near = difflib.get_close_matches(word, options, 1)
        hint = f': did you mean "{near[0]}"?' if near else "."
        listed = " or ".join(f'"{choice}"' for choice in options)
        raise ValueError(f"{name} = {shown(value)} is not known{hint} Use {listed}.")
    return word


def coefficients(problem: Any) -> dict[str, Given]:
    """The data of a `Diffusion`, by name."""
    given = {
        "u0": Given("u0", problem.u0, "x", nodes=True),
        "sigma": Given("sigma", problem.sigma, "xtu"),
        "c": Given("c", problem.c, "xtu"),
        "f": Given("f", problem.f, "xtu", least=2),
        "capacity": Given("capacity", problem.capacity, "x"),
    }
    if not given["sigma"].uses and given["sigma"].value != 0:
        positive("sigma", problem.sigma)
    if not given["capacity"].uses:
        positive("capacity", problem.capacity)
    return given


def diffusivity(sigma: Any, x: Any, t: float, u: Any, usual: float = 0.0) -> Any:
    """Return σ, or raise an error if it is negative by more than round-off of its `usual` size."""
    if (lowest := np.min(sigma)) < -1e-6 * np.max(sigma, initial=usual):
        x, u = (np.ravel(values)[np.argmin(sigma) % np.size(values)] for values in (x, u))
        raise Undefined(
            f"sigma is negative, {lowest:.3g}, at x = {x:.4g} and t = {t:.4g}, where u = {u:.4g}. "
            "Diffusion cannot run backwards: keep sigma at 0 or above."
        )
    return sigma


def capacity(values: Any, x: Any) -> Any:
    if np.min(values) <= 0:
        where = np.ravel(x)[np.argmin(values)]
        raise ValueError(f"capacity({where:g}) = {np.min(values):g} is not positive.")
    return values
