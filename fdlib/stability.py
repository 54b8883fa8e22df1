"""The θ-method's names, its amplification factor, and the steps for which it is stable."""

import difflib
import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from ._support import checks as check
from ._support.checks import Array
from .fluxes import Rod
from .tridiagonal import Tridiagonal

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
            raise ValueError(f"scheme = {scheme} is out of range: θ must be between 0 and 1.")
        return theta
    known = {_letters(name): (theta, name) for theta in _NAMES for name in _NAMES[theta]}
    if _letters(scheme) in known:
        return known[_letters(scheme)][0]
    close = difflib.get_close_matches(_letters(scheme), known, n=1)
    hint = f': did you mean "{known[close[0]][1]}"?' if close else "."
    raise ValueError(
        f"scheme = {check.shown(scheme)} is not known{hint} "
        'Use "explicit", "implicit", "crank-nicolson", θ from 0 to 1, or in `solve` "adaptive".'
    )


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def scheme_name(scheme: str | float | None) -> str:
    """A scheme as the lessons call it. An adaptive run has θ = None."""
    if scheme is None:
        return "adaptive"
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


def fourier_eigenvalues(row: Any, phase: Any) -> NDArray[Any]:
    """The factor by which the row (left, centre, right) multiplies the mode exp(i j phase)."""
    left, centre, right = row
    total = left + centre + right
    total = np.where(abs(total) > 1e-14 * (abs(left) + abs(right)), total, 0.0)
    decay = total - 2 * (left + right) * np.sin(phase / 2) ** 2
    return decay if np.all(left == right) else decay + 1j * (right - left) * np.sin(phase)


def eigenvalues(L: Tridiagonal) -> NDArray[Any]:
    """All the eigenvalues of L, in order of their real parts."""
    if _circulant(L):
        waves = np.arange(L.size) - L.size // 2
        return np.sort(fourier_eigenvalues(L.rows[:, 0], 2 * np.pi * waves / L.size))
    if L.size > check.MAX_N_EIGENVALUES + 1:
        raise ValueError(
            f"{L.size:,} unknowns are past the limit of {check.MAX_N_EIGENVALUES:,} for a full set "
            "of eigenvalues. Use a coarser grid, or stability_limit, which takes any N."
        )
    values = linalg.eigvals(L.to_sparse().toarray()) if L.ring else tridiagonal_eigenvalues(L.rows)
    values = values.round(13) + 0.0  # so that 0 is not ±1e-16, nor -0.0
    return np.sort(values if values.imag.any() else values.real)


def _circulant(L: Tridiagonal) -> bool:
    return L.ring and bool((L.rows == L.rows[:, :1]).all())


def extreme_eigenvalues(L: Tridiagonal) -> NDArray[Any]:
    """Only the eigenvalues that determine stability and growth, found in O(N) operations."""
    if _circulant(L) or (L.ring and L.size <= 128):
        return eigenvalues(L)
    rows = L.rows
    if L.ring:  # cut the ring at its smallest diagonal entry, which hardly changes them
        rows = np.roll(rows, -np.abs(rows[1]).argmin(), axis=1)
    if L.size > 64 and (rows[0, 1:] * rows[2, :-1] < 0).any():
        # Complex eigenvalues are slow to find. Only modes located at an end can need a shorter
        # step than the Fourier modes do, and the 32 rows at each end are enough to find those.
        return np.concatenate([*map(tridiagonal_eigenvalues, (rows[:, :32], rows[:, -32:]))])
    return tridiagonal_eigenvalues(rows, ends_only=True)


def limit(theta: float, L: Tridiagonal, rod: Rod) -> float:
    """The largest stable ν, where L is the rod's matrix at ν = 1.

    With a flow, the eigenvalues are not enough: the Fourier modes of each row must not grow either.
    """
    if theta >= 0.5:
        return math.inf
    largest = largest_stable_nu(theta, extreme_eigenvalues(rod.unknowns(L)))
    off_diagonals = L.rows[::2]
    if (not rod.c.zero or (off_diagonals < 0).any()) and not _circulant(L):
        left, centre, right = L.rows[:, 1:2] if L.uniform else L.rows[:, 1:-1]
        rows = left, np.minimum(centre, -left - right), right  # omit the problem's own growth
        for phase in np.linspace(1, rod.N - 1, 17) * np.pi / rod.N:
            largest = min(largest, largest_stable_nu(theta, fourier_eigenvalues(rows, phase)))
    return largest


def tridiagonal_eigenvalues(diagonals: Array, ends_only: bool = False) -> NDArray[Any]:
    """The eigenvalues of a tridiagonal matrix. If real, `ends_only` gives the least and greatest.

    They depend on M[i, i+1] and M[i+1, i] only through the product of the two. So we give both
    entries the same size, which avoids the ill-conditioning that advection causes.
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
    if ends_only:
        ends = [(i, i) for i in (0, len(centre) - 1)]
        return np.concatenate([linalg.eigvalsh_tridiagonal(centre, off, "i", i) for i in ends])
    return linalg.eigvalsh_tridiagonal(centre, off)


def largest_stable_nu(theta: float, eigenvalues: NDArray[Any]) -> float:
    """The largest ν at which the scheme amplifies no mode that has Re λ ≤ 0.

    A step multiplies the mode with eigenvalue λ of L / ν by G = (1 + (1 - θ) ν λ) / (1 - θ ν λ),
    and |G| ≤ 1 exactly when (1 - 2θ) ν |λ|² ≤ -2 Re λ.
    """
    size = np.abs(eigenvalues)
    kept = eigenvalues[(eigenvalues.real <= 1e-13 * size) & (size > 1e-12 * size.max())]
    if theta >= 0.5 or not kept.size:
        return math.inf
    limit = max(0.0, (-2 / kept).real.min()) / (1 - 2 * theta)
    return float(f"{limit:.13g}")  # so that a limit of 1/2 is not 0.4999999999999999
