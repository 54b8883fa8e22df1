"""A square plate with cold edges, cooled by explicit Euler and by ADI side by side.

Both schemes only multiply each mode sin(pπx) sin(qπy) by a factor. So n steps are taken at once,
by raising the factors to the power n. This gives the same numbers as n steps, at the cost of one.
"""

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.shared_controls import nu_slider, plate_axes
from fdcourse.explore.numerals import counted, factor, number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array

_NU_STOPS = (
    *(0.05, 0.1, 0.15, 0.2, 0.22, 0.23, 0.24, 0.25, 0.26, 0.27, 0.28, 0.3),
    *(0.35, 0.4, 0.5, 1, 2, 4, 8, 16),
)
_N_STOPS = (6, 10, 20, 30, 40, 60, 80)
_TIME_STOPS = [k / 1000 for k in (*range(20), *range(20, 50, 2), *range(50, 101, 5))]
_SHAPES = {"patch": "hot patch", "uniform": "hot all over"}
# The stretches of x and of y on which u starts at 1.
_HOT = {"patch": ((0.125, 0.675), (0.325, 0.775)), "uniform": ((0.0, 1.0), (0.0, 1.0))}


def plate(*, nu: float = 0.27, time: float = 0.02, N: int = 20, shape: str = "patch") -> Explorer:
    """Cool the unit square, with σ = 1 and its edges held at 0, on N by N intervals.

    `shape` is "patch" or "uniform". Both schemes take the whole number of steps that comes
    nearest to `time`, and errors are measured against the exact solution at the time reached.

    >>> "unstable" in plate(nu=0.25).text, "unstable" in plate(nu=0.26).text
    (False, True)
    """
    return Explorer(
        _draw,
        nu=nu_slider(nu, _NU_STOPS),
        time=slider("time t", _TIME_STOPS, time, play=True),
        N=slider("intervals N each way", _N_STOPS, N, limits=(3, 100)),
        shape=choice("initial shape", _SHAPES, shape),
    )


def _start(N: int, shape: str) -> Array:
    """Each interior node starts at the fraction of its cell that is hot. The edges start at 0."""
    i = np.arange(1, N)
    along_x, along_y = (
        np.clip(high * N - i + 0.5, 0, 1) - np.clip(low * N - i + 0.5, 0, 1)
        for low, high in _HOT[shape]
    )
    return np.pad(np.outer(along_x, along_y), 1)


def _exact(N: int, shape: str, t: float) -> Array:
    """The true temperature at the nodes: the product of two rods' sine series."""
    if t == 0:
        return _start(N, shape)
    along_x, along_y = (
        model_problem.hot_stretch(fd.grid(N), t, *stretch) for stretch in _HOT[shape]
    )
    return np.outer(along_x, along_y)


def _factors(N: int, nu: float) -> tuple[Array, Array]:
    """What a step of explicit Euler, and a step of ADI, multiplies each mode (p, q) by."""
    phase = np.arange(1, N) * np.pi / N
    explicit, halves = (fd.amplification(name, nu, phase) for name in ("explicit", "CN"))
    return np.add.outer(explicit, explicit) - 1, np.outer(halves, halves)


def _march(u: Array, G: Array, steps: int) -> Array:
    """Split u into modes, multiply each by its G once per step, and add them up again."""
    N = len(u) - 1
    p = np.arange(1, N)
    S = np.sqrt(2 / N) * np.sin(np.outer(p, p) * np.pi / N)  # its own inverse
    return np.pad(S @ (G**steps * (S @ u[1:-1, 1:-1] @ S)) @ S, 1)


def _explicit_steps(u: Array, nu: float, steps: int) -> Array:
    """Take a short unstable run step by step.

    The instability has not yet reached every node. `_march` would add up huge modes, and their
    rounding errors would spoil the nodes that it has not reached.
    """
    u = u.copy()
    for _ in range(steps):
        u[1:-1, 1:-1] += nu * (np.diff(u[:, 1:-1], 2, axis=0) + np.diff(u[1:-1], 2))
    return u


def _verdict(nu: float, explicit: Array, adi_error: float) -> tuple[str, Tone]:
    """Judge explicit Euler by its factors, and ADI by its error. ADI cannot overshoot if ν ≤ 1."""
    G = explicit.min()
    limit = 2 * nu / (1 - G)
    unstable, rings = limit * (1 + 1e-9) < nu, nu > 1 and adi_error > 0.02
    words = (
        f"Explicit Euler is {'unstable' if unstable else 'stable'} (this grid's limit is "
        f"ν = {number(limit, 4)}): each step multiplies the checkerboard by {factor(G)}. "
    )
    if rings:
        words += "ADI is stable, but such long steps cause ringing at sharp edges."
    else:
        words += "ADI is stable, as it is for every ν."
    return words, "bad" if unstable else "warning" if rings else "good"


def _draw(picture: Picture, nu: float, time: float, N: int, shape: str) -> None:
    dt = nu / N**2
    steps = max(1, round(time / dt)) if time else 0
    picture.title(
        f"ν = {number(nu, 4)}, {N} × {N} intervals, {_SHAPES[shape]}, "
        f"t = {number(steps * dt)} after {counted(steps, 'step')}"
    )
    start, exact = _start(N, shape), _exact(N, shape, steps * dt)
    explicit, adi = _factors(N, nu)
    for name, G in (("explicit Euler", explicit), ("ADI", adi)):
        digits = np.log10(np.abs(G).max())  # powers of ten of growth per step; stop at 1e100
        taken = steps if steps * digits <= 100 else int(100 / digits)
        short_blow_up = digits > 0 and taken <= N
        u = _explicit_steps(start, nu, taken) if short_blow_up else _march(start, G, taken)
        error = np.abs(u - exact).max()
        if taken < steps:
            caption = f"{name}: blew up, stopped at step {taken}"
        else:
            caption = f"{name}: largest error {number(error, 2) if steps else 0}"
        picture.panel(caption, square=True, **plate_axes(N)).heatmap(u.T, -1, 1)
    picture.verdict(*_verdict(nu, explicit, adi_error=error))
