"""The θ-method's names, its amplification factor, and the steps for which it is stable."""

import difflib
import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from . import _checks as check
from ._checks import Array
from .tridiagonal import Row

# The first name is the one that the lessons use.
_NAMES = {
    0.0: ("explicit Euler", "explicit", "forward Euler", "FTCS"),
    0.5: ("Crank-Nicolson", "crank-nicolson", "CN"),
    1.0: ("implicit Euler", "implicit", "backward Euler", "BTCS"),
}


def theta_of(scheme: str | float) -> float:
    """The weight θ that a scheme gives to the new time level.

    >>> theta_of("explicit"), theta_of("Crank Nicolson"), theta_of("BTCS"), theta_of(0.6)
    (0.0, 0.5, 1.0, 0.6)
    """
    if not isinstance(scheme, str):
        theta = float(check.number("scheme", scheme))
        if not 0 <= theta <= 1:
            raise ValueError(f"scheme = {scheme} will not do: θ must lie between 0 and 1.")
        return theta
    known = {_letters(name): (theta, name) for theta in _NAMES for name in _NAMES[theta]}
    if _letters(scheme) in known:
        return known[_letters(scheme)][0]
    close = difflib.get_close_matches(_letters(scheme), known, n=1)
    hint = f': did you mean "{known[close[0]][1]}"?' if close else "."
    raise ValueError(
        f"scheme = {check.shown(scheme)} is not known{hint} "
        'Use "explicit", "implicit", "crank-nicolson", or a number θ from 0 to 1.'
    )


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def scheme_name(scheme: str | float) -> str:
    """A scheme as the lessons call it."""
    theta = theta_of(scheme)
    return _NAMES[theta][0] if theta in _NAMES else f"θ = {theta:g}"


def amplification(scheme: str | float, nu: ArrayLike, phase: ArrayLike) -> Any:
    """The factor G by which one step of u_t = σ u_xx multiplies a Fourier mode.

        G = (1 - 4 (1 - θ) ν s) / (1 + 4 θ ν s),   s = sin²(phase / 2).

    The phase is k Δx, so π is the sawtooth. Arrays of `nu` and `phase` broadcast.

    >>> amplification("explicit", 0.75, np.pi)
    -2.0
    """
    theta, nu, phase = theta_of(scheme), check.finite("nu", nu), check.finite("phase", phase)
    if nu.size:
        check.positive("nu", nu.min())
    s = np.sin(phase / 2) ** 2
    G = (1 - 4 * (1 - theta) * nu * s) / (1 + 4 * theta * nu * s)
    return G if np.ndim(G) else float(G)


def fourier_eigenvalues(row: Row, phase: Array) -> NDArray[Any]:
    """What the row (left, centre, right), whose sum is zero, does to the modes exp(i j phase)."""
    left, centre, right = row
    decay = 2 * centre * np.sin(phase / 2) ** 2 + 0.0  # adding zero turns -0.0 into 0.0
    return decay if left == right else decay + 1j * (right - left) * np.sin(phase)


def tridiagonal_eigenvalues(diagonals: Array, lowest_only: bool = False) -> NDArray[Any]:
    """The eigenvalues of a tridiagonal matrix. `lowest_only` cuts a real spectrum to its least.

    They depend on opposite off-diagonal entries only through their product. Giving both the same
    size avoids the ill-conditioning that advection would otherwise bring.
    """
    left, centre, right = diagonals
    product = left[1:] * right[:-1]
    off = np.sqrt(np.abs(product))
    if len(centre) == 1:
        return centre
    if (product < 0).all() and (centre == centre[0]).all():  # a multiple of I plus a skew matrix
        return centre + 1j * linalg.eigvalsh_tridiagonal(0 * centre, off)
    if (product < 0).any():
        M = np.diag(centre) + np.diag(off, 1) + np.diag(np.sign(product) * off, -1)
        values = linalg.eigvals(M)
        return values if values.imag.any() else values.real
    if lowest_only:
        return linalg.eigvalsh_tridiagonal(centre, off, select="i", select_range=(0, 0))
    return linalg.eigvalsh_tridiagonal(centre, off)


def largest_stable_nu(theta: float, eigenvalues: NDArray[Any]) -> float:
    """The largest ν at which no mode that should decay is made to grow.

    A step multiplies the mode with eigenvalue λ of L / ν by G = (1 + (1 - θ) ν λ) / (1 - θ ν λ),
    and |G| ≤ 1 just when (1 - 2θ) ν |λ|² ≤ -2 Re λ.
    """
    decaying = eigenvalues[eigenvalues.real < 0]
    if theta >= 0.5 or not decaying.size:
        return math.inf
    limit = (-2 / decaying).real.min() / (1 - 2 * theta)
    return float(f"{limit:.13g}")  # so that a limit of 1/2 is not 0.4999999999999999
