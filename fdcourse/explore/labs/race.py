"""The race: three schemes on one problem, error against work.

The rod is 0 <= x <= 1 with σ = 1 and both ends held at zero. On it a step multiplies each sine
wave by G, so the result of any number of steps follows from a sine transform, without marching.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.shared_controls import SCHEME_NAMES
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import GREY, INK, SCHEMES
from fdlib.stability import theta_of

_T_END = 0.1
_COARSEST, _GRIDS = 10, 10  # N = 10, 20, ..., 5120
_MOST_WORK, _LEAST_ERROR = 1e10, 1e-8  # the edges of the picture
_PER_STEP = {"explicit": 4, "implicit": 5, "crank-nicolson": 9}  # operations for each unknown
_TARGETS = (*(m * 10.0**k for k in range(-7, -2) for m in (1, 2, 5)), 0.01)
_RULES = {"halve": "halve Δt", "quarter": "quarter Δt"}


class _Run(NamedTuple):
    N: int
    steps: int
    work: int
    error: float


def race(
    *,
    target: float = 1e-3,
    nu: float = 0.4,
    steps: int = 5,
    rule: str = "halve",
    shape: str = "smooth",
    rannacher: int = 0,
) -> Explorer:
    """Race the three schemes to a target error at t = 0.1, on grids of N = 10, 20, 40, ...

    Explicit Euler keeps `nu` on every grid. The two implicit schemes take `steps` steps on the
    first grid, and "halve" or "quarter" their Δt on each next one, as `rule` says. `shape` is
    "smooth", sin πx, or "quench", 1 between cold ends. Crank-Nicolson takes its first
    `rannacher` steps, 0 or 2, as implicit half steps.

    >>> "Explicit Euler wins" in race(nu=1 / 6, target=1e-6).text
    True
    """
    nu_stops = (0.1, 0.125, 1 / 6, 0.2, 0.25, 1 / 3, 0.4, 0.5)  # each ends exactly at t = 0.1
    return Explorer(
        _draw,
        target=slider("target error", _TARGETS, target),
        nu=slider("explicit Euler's ν", nu_stops, nu),
        steps=slider("implicit steps at N = 10", (2, 3, 4, 5, 7, 10, 15, 25, 50), steps),
        rule=choice("on each finer grid, implicit schemes", _RULES, rule),
        shape=choice("initial shape", ("smooth", "quench"), shape),
        rannacher=choice("Crank-Nicolson's start", {0: "plain", 2: "Rannacher"}, rannacher),
    )


@lru_cache(maxsize=2 * _GRIDS)
def _problem(shape: str, N: int) -> tuple[Array, Array]:
    """The sine transform of u0, and the exact solution at the end time, on the interior nodes."""
    x = fd.grid(N)[1:-1]
    if shape == "smooth":
        start = np.sin(np.pi * x)
        return fft.dst(start, 1), start * np.exp(-(np.pi**2) * _T_END)
    return fft.dst(np.ones(N - 1), 1), model_problem.hot_stretch(x, _T_END)


def _run(scheme: str, shape: str, N: int, steps: int, rannacher: int) -> _Run:
    """The error that `Diffusion.solve` would make, and the operations that it would take."""
    theta, (waves, exact) = theta_of(scheme), _problem(shape, N)
    z = -4 * _T_END / steps * N**2 * np.sin(np.pi * np.arange(1, N) / (2 * N)) ** 2
    change = z / (1 - theta * z)  # G - 1, which is more accurate than G when G is near 1
    flipped, n = change < -1, steps - rannacher
    size = np.log1p(np.maximum(np.where(flipped, -2 - change, change), -1 + 1e-16))  # log |G|
    factor = np.where(flipped, (-1) ** n, 1) * np.exp(np.maximum(n * size, -100))
    u = fft.idst(waves * factor / (1 - z / 2) ** (2 * rannacher), 1)
    # Factoring A takes 3 operations for each unknown, and two half steps take 10 in place of 9.
    work = (N - 1) * (_PER_STEP[scheme] * steps + (3 if theta else 0) + rannacher)
    return _Run(N, steps, work, float(np.abs(u - exact).max()))


@lru_cache(maxsize=128)
def _runs(scheme: str, shape: str, first: int, growth: int, rannacher: int) -> tuple[_Run, ...]:
    """Runs on finer and finer grids, starting with `first` steps, until one is off the plot."""
    runs: list[_Run] = []
    for k in range(_GRIDS):
        runs.append(_run(scheme, shape, _COARSEST * 2**k, first * growth**k, rannacher))
        if k >= 2 and (runs[-1].work > _MOST_WORK or runs[-1].error < _LEAST_ERROR):
            break
    return tuple(runs)


def _work_to_reach(runs: tuple[_Run, ...], target: float) -> float:
    """The work at which the error first reaches the target, by interpolation, or else infinity."""
    if runs[0].error <= target:
        return runs[0].work
    for before, after in zip(runs, runs[1:]):
        if after.error <= target:
            share = math.log(target / before.error) / math.log(after.error / before.error)
            return before.work * (after.work / before.work) ** share
    return math.inf


def _draw(
    picture: Picture, target: float, nu: float, steps: int, rule: str, shape: str, rannacher: int
) -> None:
    explicit_steps = math.ceil(_T_END * _COARSEST**2 / nu - 1e-6)
    nu = _T_END * _COARSEST**2 / explicit_steps  # lowered if necessary, to end exactly at _T_END
    growth = 2 if rule == "halve" else 4
    field = {
        "explicit": _runs("explicit", shape, explicit_steps, 4, 0),
        "implicit": _runs("implicit", shape, steps, growth, 0),
        "crank-nicolson": _runs("crank-nicolson", shape, steps, growth, rannacher),
    }
    needs = {scheme: _work_to_reach(runs, target) for scheme, runs in field.items()}
    implicit_dt = f"{number(_T_END / steps * _COARSEST ** (growth // 2))} Δx"
    picture.title(
        f"{shape.capitalize()} start; explicit: ν = {number(nu)}; "
        f"implicit schemes: Δt = {implicit_dt}{'²' if growth == 4 else ''}"
        + ("; Rannacher start" if rannacher else "")
    )
    picture.verdict(_verdict(needs, target))

    ax = picture.panel(
        f"Error at t = {_T_END} on N = 10, 20, 40, …",
        width=0.64,
        xlim=(100, _MOST_WORK),
        ylim=(_LEAST_ERROR, 1),
        xlog=True,
        ylog=True,
        xlabel="work (arithmetic operations)",
        ylabel="largest error",
    )
    ax.plot([100, _MOST_WORK], [target, target], "--", color=INK, linewidth=1.2, label="target")
    table = picture.panel(
        "Work to the target (log scale)", width=0.36, xlim=(0, 1), ylim=(9, 0), frame=False
    )
    for row, (scheme, runs) in enumerate(field.items()):
        style, need = SCHEMES[scheme], needs[scheme]
        work, errors = [run.work for run in runs], [run.error for run in runs]
        ax.plot(work, errors, **style, label=SCHEME_NAMES[scheme])
        slope = round(fd.observed_order(work[-3:], errors[-3:]), 2) + 0.0
        table.write(0, 3 * row + 0.3, SCHEME_NAMES[scheme], ha="left", bold=True)
        table.write(1, 3 * row + 0.3, f"slope {slope:.2f}".replace("-", "−"), ha="right")
        if math.isinf(need):
            words = f"not reached by N = {runs[-1].N}"
            table.write(0, 3 * row + 1.3, words, ha="left", color=GREY)
        else:
            length = 0.065 * math.log10(need)
            bar = {"color": style["color"], "linewidth": 12, "solid_capstyle": "butt"}
            table.plot([0, length], [3 * row + 1.3] * 2, "-", **bar)
            table.write(length + 0.02, 3 * row + 1.3, number(need, 2), ha="left")


def _verdict(needs: dict[str, float], target: float) -> str:
    first, *others = sorted(needs, key=needs.__getitem__)
    if math.isinf(needs[first]):
        return f"No scheme reaches an error of {number(target)} on these grids."
    words = [
        f"{SCHEME_NAMES[first]} wins: it reaches an error of {number(target)} "
        f"in about {number(needs[first], 2)} operations."
    ]
    for scheme in others:
        ratio = needs[scheme] / needs[first]
        fate = f"needs {number(ratio, 2)} times as many" if ratio < math.inf else "never reaches it"
        words.append(f"{SCHEME_NAMES[scheme]} {fate}.")
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in words)
