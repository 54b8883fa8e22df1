"""A student's own step under the sliders: its run, amplification factor, limit and order."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fdlib as fd
from fdcourse.exercises.guard import with_caveat
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs import scheme_measures as measure
from fdcourse.explore.labs.scheme_report import Report, examine, is_complex, one_decimal, wrong_sign
from fdcourse.explore.labs.scheme_step import Step, Unusable
from fdcourse.explore.labs.shared_controls import NU_STOPS, PHASE_TICKS, ROD_AXES
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture
from fdlib._support.checks import Array
from fdlib.plots import BLUE, EXACT, GREEN, GREY, NUMERICAL, RED

_STEPS = 100
_YLIMS = {"smooth": (-0.3, 1.3), "step": (-0.5, 1.5), "spike": (-1.5, 3)}


def explicit_euler(u: Array, nu: float) -> Array:
    """The step on show when none is given."""
    return u + nu * (np.roll(u, 1) - 2 * u + np.roll(u, -1))


def scheme(
    step: Callable[[Array, float], Any] = explicit_euler,
    *,
    nu: float = 0.4,
    N: int = 20,
    n: int = 10,
    shape: str = "step",
) -> Explorer:
    """Run your own `step(u, nu)` on a ring, and measure its factor G, stability limit and order.

    `step` takes the values at the distinct nodes of a ring, however many, and the diffusion
    number. It returns the values one time step of u_t = u_xx later. `n` picks the time level on
    show, and `shape` is "smooth", "step" or "spike". A step that is unfinished or faulty raises
    no error: the picture says what is wrong with it.

    >>> def wide(u, nu):
    ...     return u + nu / 4 * (np.roll(u, 2) - 2 * u + np.roll(u, -2))
    >>> "The limit on this ring is ν = 2." in scheme(wide).text
    True
    """
    return Explorer(
        partial(_draw, Step(step)),
        nu=slider("diffusion number ν", NU_STOPS, nu, limits=(measure.LEAST_NU, max(NU_STOPS))),
        N=slider("intervals N", (10, 20, 40, 60), N, limits=(8, 200)),
        n=slider("step n", (*range(20), *range(20, _STEPS + 1, 5)), n, play=True),
        shape=choice("initial shape", model_problem.SHAPES, shape),
    )


@lru_cache(maxsize=32)
def _run(step: Step, nu: float, N: int, shape: str) -> Array:
    u0 = model_problem.start("periodic", shape).u0(fd.grid(N, periodic=True))
    with step.guarded():
        step.vet(nu, N)
        return measure.march(step, u0, nu, _STEPS)


def _draw(step: Step, picture: Picture, nu: float, N: int, n: int, shape: str) -> None:
    picture.title(f"{step.name} on a ring, ν = {number(nu, 5)}, N = {N}")
    try:
        levels = _run(step, nu, N, shape)
    except Unusable as reason:
        sign = wrong_sign(step, nu, N) if reason.nodes else ""
        picture.verdict(with_caveat(sign or str(reason)), reason.tone)
        return
    report = examine(step, nu, N)
    picture.verdict(with_caveat(report.verdict), report.tone)

    shown = min(n, len(levels) - 1)
    title = f"Step {n}" if shown == n else f"Blown up by step {shown}"
    ax = picture.panel(title, width=0.36, ylim=_YLIMS[shape], **ROD_AXES)
    x, t = np.linspace(0, 1, 201), shown * nu / N**2
    ax.plot(x, model_problem.exact("periodic", shape, x, t), **EXACT, label="exact", zorder=3)
    closed = np.append(levels[shown], levels[shown, 0])  # x = 1 is node 0 again
    ax.curve(fd.grid(N), closed, **{**NUMERICAL, "markersize": 4}, label="numerical")
    if report.G is not None:
        _factors(picture, report.G, nu, N)
    if report.mismatch is not None:
        _mismatch(picture, report.mismatch)
    if report.errors:
        _orders(picture, report)


def _factors(picture: Picture, G: NDArray[np.complex128], nu: float, N: int) -> None:
    ax = picture.panel(
        "Amplification factor",
        width=0.34,
        xlim=(0, 3.25),
        ylim=(-1.6, 1.6),
        xticks=PHASE_TICKS,
        yticks=(-1, 0, 1),
        xlabel="phase k Δx",
        ylabel="G",
    )
    ax.axhspan(-1, 1, color=BLUE, alpha=0.1, linewidth=0)
    phase = np.linspace(0, np.pi, 100)
    ax.plot(phase, np.exp(-nu * phase**2), **EXACT, label="exact", zorder=3)
    values, label = (np.abs(G), "measured |G|") if is_complex(G) else (G.real, "measured")
    ax.curve(2 * np.pi * np.arange(len(G)) / N, values, **NUMERICAL, label=label)


def _mismatch(picture: Picture, mismatch: Array) -> None:
    ax = picture.panel(
        "Where the weights differ",
        width=0.34,
        xticks=(0, len(mismatch) // 2, len(mismatch) - 1),
        xlabel="node",
        ylabel="gap to the middle node",
    )
    ax.plot(mismatch, "o", color=RED)


def _orders(picture: Picture, report: Report) -> None:
    """Each error as a share of the first, over guide lines of known order."""
    ax = picture.panel(
        "Order",
        width=0.3,
        xlim=(-0.1, 2.6),
        ylim=(-9, 1),
        xticks={k: str(Fraction(1, factor)) for k, factor in enumerate(measure.REFINEMENTS)},
        yticks={-k: str(Fraction(1, 2**k)) for k in range(0, 9, 2)},
        xlabel="relative Δx or Δt",
        ylabel="relative error",
    )
    ax.plot([0, 2, np.nan] * 3, [0, -2, 0, 0, -4, 0, 0, -8, 0], ":", color=GREY, linewidth=1)
    for p in (1, 2, 4):
        ax.write(2.3, -2 * p, str(p), color=GREY)
    looks: dict[str, dict[str, Any]] = {
        "Δx": NUMERICAL,
        "Δt": {"color": GREEN, "linestyle": "-.", "marker": "s", "markersize": 8, "mfc": "none"},
    }
    for name, style in looks.items():
        if (order := report.orders.get(name)) is not None:
            fall = np.log2(report.errors[name] / report.errors[name][0])
            ax.curve(range(len(fall)), fall, **style, label=f"{name}: {one_decimal(order)}")
