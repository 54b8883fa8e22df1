"""The vibration explorer: u'' + ω² u = 0 as an IVP and as a BVP, beside the matrix of each."""

import math

import numpy as np
from scipy.linalg import solve_banded

from fdcourse.explore.controls import Slider, choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import matrix
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.picture import Picture, Tone
from fdlib._support.checks import Array
from fdlib.plots import EXACT, GREY, INK, NUMERICAL

_T = 3
_OMEGA_OVER_PI = (*(k / 20 for k in range(2, 51)), 1.98, 1.99, 2.01, 2.02)
_N_STOPS = (8, 10, 12, 16, 20, 25, 35, 50, 70, 100, 140, 200, 280, 400, 560)
_PROBLEMS = {"ivp": "IVP: u(0) and u′(0)", "bvp": "BVP: u(0) and u(3)"}


def vibration(
    *, omega: float = 1.5 * math.pi, N: int = 35, nudge: float = 0, problem: str = "bvp"
) -> Explorer:
    """Solve u'' + ω² u = 0 for 0 ≤ t ≤ 3 on N intervals, with u(0) = 1.

    The second condition is u'(0) = nudge if `problem` is "ivp", and u(3) = 1 + nudge if it is
    "bvp".

    Examples
    --------
    >>> "infinitely many" in vibration(omega=2 * math.pi).text
    True
    """
    return Explorer(
        _draw,
        omega=_omega_slider(omega),
        N=slider("intervals N", _N_STOPS, N),
        nudge=slider("nudge", (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1), nudge),
        problem=choice("problem", _PROBLEMS, problem),
    )


def _in_pi(omega: float) -> str:
    """A frequency as a multiple of π, if it is a round one."""
    multiple = round(omega / math.pi, 9)
    if multiple != round(multiple, 3):
        return number(omega, 5)
    return "π" if multiple == 1 else f"{multiple:g}π"


def _omega_slider(value: float) -> Slider:
    control = slider("frequency ω", [k * math.pi for k in _OMEGA_OVER_PI])
    control.options = [(_in_pi(omega), omega) for _, omega in control.options]
    control.value = value
    return control


def _solve(problem: str, d: float, N: int, first: float, second: float) -> Array:
    """The values on the grid, given u(0) and the right-hand side of the second condition."""
    rhs = np.zeros(N + 1)
    bands = np.outer([1, -d, 1], np.ones(N + 1))  # column j of the matrix, from the top down
    if problem == "ivp":
        rhs[:2], bands[1, 0] = (first, second * _T / N), -d / 2
        return solve_banded((2, 0), bands, rhs)
    rhs[[0, N]], bands[1, [0, N]], bands[0, 1], bands[2, N - 1] = (first, second), 1, 0, 0
    return solve_banded((1, 1), bands, rhs)


def _ivp(omega: float, N: int, nudge: float) -> tuple[list[float], str, Tone]:
    """Each C for which cos ωt + C sin ωt is to be drawn as a solution, and the verdict."""
    if omega * _T / N >= 2:
        words = f"One solution, but the march is unstable: ωΔt = {number(omega * _T / N)}"
        return [nudge / omega], f"{words}, and it must be below 2.", "bad"
    return [nudge / omega], "Well posed: an IVP has exactly one solution, whatever ω is.", "good"


def _bvp(omega: float, nudge: float) -> tuple[list[float], str, Tone]:
    """As `_ivp`, but for the BVP, whose second condition is C sin ωT = u(T) - cos ωT."""
    sine, gap = math.sin(omega * _T), 1 + nudge - math.cos(omega * _T)
    if abs(sine) < 1e-9 and abs(gap) < 1e-9:
        words = "Resonant: infinitely many solutions, since cos ωt + C sin ωt fits for every C."
        return [0, -2, -1, 1, 2], f"{words} The grid gives C = 0.", "bad"
    if abs(sine) < 1e-9:
        end = number(math.cos(omega * _T))
        words = f"Resonant: no solution, since every motion from u(0) = 1 has u(3) = {end}."
        return [], f"{words} The dots mean nothing.", "bad"
    gain = 1 / abs(sine) if omega * _T > math.pi / 2 else 1
    words = f"one solution. Adding 0.01 to u(3) changes u by {number(gain / 100, 2)}."
    if gain > 5:
        return [gap / sine], f"Close to resonance: {words}", "warning"
    return [gap / sine], f"Well posed: {words}", "good"


def _draw(picture: Picture, omega: float, N: int, nudge: float, problem: str) -> None:
    marched = problem == "ivp"
    t, d = np.linspace(0, _T, N + 1), 2 - (omega * _T / N) ** 2
    second = nudge if marched else 1 + nudge
    u = _solve(problem, d, N, 1, second)
    solutions, words, tone = _ivp(omega, N, nudge) if marched else _bvp(omega, nudge)
    picture.title(
        f"ω = {_in_pi(omega)}, N = {N}, d = {number(d, 6)}, {problem.upper()} with u(0) = 1 and "
        f"{'u′(0)' if marched else 'u(3)'} = {number(second, 5)}"
    )

    def exact(C: float, t: Array) -> Array:
        return np.cos(omega * t) + C * np.sin(omega * t)

    size = math.hypot(1, solutions[0]) if solutions else np.abs(u).max()
    facts = [f"largest |u| {number(size)}"]
    if solutions:
        error = np.abs(u - exact(solutions[0], t)).max()
        facts = [f"{'distance from cos ωt' if solutions[1:] else 'largest error'} {number(error)}"]
        if tone != "bad" and error > 0.3 * size:
            words, tone = f"{words} This grid is too coarse to find it.", "warning"
    picture.verdict(words, tone)
    if nudge:
        facts.append(f"nudge moves u by {number(np.abs(_solve(problem, d, N, 0, nudge)).max())}")
    top = next((top for top in (3, 15, 100) if size < top), 1000)
    xlim, ylim = (-0.05, _T + 0.05), (-top, top)
    ax = picture.panel(", ".join(facts), width=0.6, xlim=xlim, ylim=ylim, xlabel="t", ylabel="u")
    fine = np.linspace(0, _T, 241)
    for C in solutions[1:]:
        label = "also exact" if solutions[1] == C else ""
        ax.plot(fine, exact(C, fine), "-", color="#BBBBBB", linewidth=1, label=label)
    if solutions:
        ax.plot(fine, exact(solutions[0], fine), **EXACT, label="exact", zorder=3)
    ax.curve(t, u, **NUMERICAL, label="numerical")
    _draw_pattern(picture, marched, N)


def _draw_pattern(picture: Picture, marched: bool, N: int) -> None:
    """Draw the non-zero entries of the matrix. Dots in the middle row replace the omitted rows."""
    title = "Nothing above the diagonal: march" if marched else "Entries above the diagonal: solve"
    ax = picture.panel(title, width=0.4, xlim=(-1, 9), ylim=(8.7, -0.5), frame=False)
    rows = [{i - 1: "1", i: "−d", i + 1: "1"} for i in range(9)]
    if marched:
        rows = [{j - 1: entry for j, entry in row.items()} for row in rows]
        rows[:2] = {0: "1"}, {0: "−d/2", 1: "1"}
    else:
        rows[0], rows[8] = {0: "1"}, {8: "1"}
    for i, row in enumerate(rows):
        for j, entry in row.items():
            text = "⋱" if i == 4 and N > 8 else entry
            ax.write(j, i, text, size=14, color=matrix.MARKED if j > i else INK, bold=j > i)
    ax.plot(range(9), range(9), "s", color="#E6E6E6", markersize=19)
    ax.write(4, -1.05, f"{N + 1} × {N + 1} matrix, diagonal shaded", color=GREY, size=14)
    matrix.brackets(ax, 9, gap=0.8)
