"""The diffusion lab: any scheme, any ends, any ν, beside the exact solution."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.explore.controls import choice, slider
from fdcourse.explore.explorer import Explorer
from fdcourse.explore.labs import diffusion_views as views
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.diffusion_cases import (
    GIVEN,
    Case,
    intervals,
    own_case,
    rod_case,
    time_scale,
)
from fdcourse.explore.labs.reference import SHARE, reference_for, to_draw
from fdcourse.explore.labs.shared_controls import NU_STOPS, Scheme, scheme_menu
from fdcourse.explore.labs.verdict import hides_ringing, looks_smooth, stability_verdict, with_notes
from fdcourse.explore.numerals import counted, number
from fdcourse.explore.rendering.picture import Picture
from fdlib import stability
from fdlib._support.checks import Array
from fdlib._support.notes.review import explain
from fdlib._support.reference import Truth
from fdlib.fluxes import Rod
from fdlib.plots import EXACT, NUMERICAL
from fdlib.stability import scheme_name, theta_of

_N_STOPS = (4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200)
# In thousandths of the time L²/σ; close together at first, when the solution changes fastest.
_TIME_STOPS = (*range(10), *range(10, 30, 2), *range(30, 100, 5), *range(100, 501, 20))
_MOST_STEPS = 5000

Cases = Callable[[str, str], Case]


def diffusion(
    problem: fd.Diffusion | None = None,
    *,
    exact: Any = None,
    nu: float = 0.25,
    N: int | None = None,
    scheme: Scheme = "explicit",
    bc: str | None = None,
    shape: str | None = None,
    time: float | None = None,
    view: str = "amplification",
    advection: str = "centred",
) -> Explorer:
    """Open the diffusion lab, on a rod of length 1 with σ = 1 or on a problem of your own.

    Parameters
    ----------
    problem, exact
        A `Diffusion` problem, and its solution exact(x, t) if you know it. Without one, the lab
        compares with finer runs, and gives the error only where they are accurate enough.
    nu, N, scheme, time
        Start values. The lab takes the whole number of steps that comes nearest to `time`.
        If σ = 0, `nu` sets the Courant number.
    bc
        "dirichlet", "neumann-left", "neumann" (both ends), "robin" or "periodic".
    shape
        "smooth", "step" or "spike".
    view
        "amplification", "map" or "matrices".
    advection
        "centred" or "upwind". Its menu appears only if the problem has a flow.

    Examples
    --------
    >>> "Unstable" in diffusion(nu=0.51).text
    True
    """
    cases: Cases
    flow, label, ends = {}, "diffusion number ν", dict(model_problem.ENDS)
    if problem is None:
        if exact is not None:
            raise ValueError("exact= belongs to a problem of your own: diffusion(heat, exact=...).")
        cases, own, unit = rod_case, {}, 1.0
    elif isinstance(problem, fd.Diffusion):
        grid = Rod(problem, intervals(problem) if np.ndim(problem.u0) else 100, advection)
        if N is None and np.ndim(problem.u0):
            N = min(grid.N, _N_STOPS[-1])
        unit = time_scale(grid)
        cases, own = cache(partial(own_case, problem, exact, unit / 2)), {GIVEN: GIVEN}
        if not grid.c.zero:
            start = "upwind" if grid.upwind else "centred"
            flow = {"advection": choice("advection", ("centred", "upwind"), start)}
        if not grid.diffusivity:
            label = "Courant number C" if flow else "time step Δt"
        if problem.geometry != "slab":
            del ends["periodic"]
    else:
        raise TypeError(f"problem={problem!r} is no fd.Diffusion. Name start values: nu=0.51.")
    times = [unit * k / 1000 for k in _TIME_STOPS]
    time = 0.05 * unit if time is None else time
    shapes = [*own, *model_problem.SHAPES]
    labels = own | {name: end.label for name, end in ends.items()}
    return Explorer(
        partial(_draw, cases),
        partial(_code, cases),
        nu=slider(label, NU_STOPS, nu, limits=(0.001, 1e6), width=552),
        N=slider("intervals N", _N_STOPS, 20 if N is None else N, limits=(2, 1000), width=320),
        time=slider("time t", times, time, limits=(0, 1e6 * unit), play=True),
        scheme=scheme_menu(scheme),
        bc=choice("boundary condition", labels, bc or (GIVEN if own else "dirichlet")),
        shape=choice("initial shape", shapes, shape or (GIVEN if own else "step")),
        view=choice("view", views.VIEWS, view),
        **flow,
    )


def _plan(grid: Rod, nu: float, time: float) -> tuple[dict[str, Any], int, bool]:
    """The step arguments of `solve`, the number of steps, and whether that number was capped."""
    dt = nu * grid.dx**2 / grid.D
    wanted = max(1, round(time / dt)) if time else 0
    plain = grid.factored and not grid.moving
    most = min(_MOST_STEPS, 200 * _MOST_STEPS // grid.N) // (1 if plain else 10)
    step: dict[str, Any] = {"nu": nu} if grid.diffusivity else {"dt": dt}
    return step | ({"advection": "upwind"} if grid.upwind else {}), min(wanted, most), wanted > most


def _draw(
    cases: Cases,
    picture: Picture,
    nu: float,
    N: int,
    time: float,
    scheme: Scheme,
    bc: str,
    shape: str,
    view: str,
    advection: str = "centred",
) -> None:
    case = cases(bc, shape)
    heat, grid = case.heat, Rod(case.heat, N, advection)
    step, steps, cut_short = _plan(grid, nu, time)
    try:  # save_every is odd, so that the map shows values that change sign on every step
        sol = heat.solve(N, scheme, **step, steps=steps, save_every=steps // 250 * 2 + 1)
        failure = ""
    except ValueError as error:
        sol, failure = heat.solve(N, scheme, **step, steps=0), str(error)
    t, u = float(sol.t[-1]), sol.u[-1]
    taken = round(t / sol.dt)
    truth, notes = _truth(case, sol)

    low, high = case.span or (0, 1 if truth and truth.u.max() < 1.3 else 5)
    if case.span:
        seen = truth.u if truth and truth.doubt <= SHARE * np.abs(truth.u).max() else sol.u[0]
        low, high = min(low, seen.min()), max(high, seen.max())
    height = high - low if high - low > 1e-9 * abs(high) else abs(high) or 1
    ylim = low - 0.4 * height, high + 0.3 * height

    size = "ν = " if grid.diffusivity else "" if grid.c.zero else "C = "
    parts = [
        size + number(nu, 4) if size else "",
        f"N = {N}",
        scheme_name(scheme),
        "upwind" if grid.upwind else "",
        heat.geometry if heat.geometry != "slab" else "",
        "your ends" if bc == GIVEN else model_problem.ENDS[bc].label,
        "your start" if shape == GIVEN else f"{shape} start",
        f"Δt = {number(sol.dt)}, {counted(taken, 'step')}",
    ]
    picture.title(", ".join(filter(None, parts)))

    L = grid.jacobian(grid.u0, 0.0)
    eigenvalues = stability.extreme_eigenvalues(grid.unknowns(L))
    limit = stability.limit(theta_of(scheme), L, grid)
    hidden = truth is not None and hides_ringing(sol.u, u - truth.at_nodes, height)
    words, tone = stability_verdict(limit, scheme, nu, eigenvalues, hidden)
    words, tone = with_notes(words, tone, notes)
    if tone == "bad" and not ylim[0] <= u.min() <= u.max() <= ylim[1]:
        words += f" Values reach {number(np.abs(u).max(), 2)}, off the scale."
    elif tone == "bad" and truth and looks_smooth(u - truth.at_nodes, height):
        words += " That mode is still too small to see." if words.startswith("Unstable") else ""
    if sol.diverged:
        words += " The run was stopped there."
    elif cut_short:
        words += f" The lab stopped after {steps} steps, short of t = {number(time)}."
    elif tone != "bad" and not case.span and shape != "smooth":
        caught = sol.total[0] / model_problem.HEAT[shape]
        if abs(caught - 1) > 0.02:  # say so, or the student would blame the scheme for this error
            words += f" These nodes start with {caught:.0%} of the true heat."
    picture.verdict(failure or words, "bad" if failure else tone)

    ax = picture.panel(
        f"t = {number(t)}, {_error(u, truth, height)}",
        xlim=heat.domain,
        ylim=ylim,
        xlabel="x",
        ylabel="u",
    )
    ax.plot(*_start(case), "-", color="#BBBBBB", linewidth=1.5, label="at t = 0")
    if truth:
        name = "reference" if truth.doubt <= SHARE * height else "a finer run"
        ax.plot(truth.x, truth.u, **EXACT, label="exact" if case.exact else name, zorder=3)
    ax.curve(sol.x, u, **NUMERICAL, label="numerical")
    if view == "amplification":
        views.amplification(picture, scheme, nu, grid, L, eigenvalues)
    elif view == "map":
        views.space_time_map(picture, sol, max(abs(low), abs(high)) or 1)
    else:
        views.step_matrices(picture, heat.step_matrices(N, scheme, **step))


def _start(case: Case) -> tuple[Array, Array]:
    """The curve of u at t = 0."""
    if case.exact:
        return (x := np.linspace(*case.heat.domain, 241)), case.exact(x, 0)
    fine = Rod(case.heat, 600)
    return fine.x, fine.u0


def _truth(case: Case, sol: Any) -> tuple[Truth | None, tuple[str, ...]]:
    """The solution to compare with, and the notes. The standard rod needs no notes."""
    t, x = float(sol.t[-1]), np.linspace(*case.heat.domain, 241)
    truth = Truth(case.exact(sol.x, t), x, case.exact(x, t)) if case.exact else None
    if not case.span:
        return truth, ()
    finer = reference_for(sol)
    best = truth or (finer.truth(SHARE) if t else Truth(sol.u[0], *_start(case)))
    return best if truth or not t else to_draw(finer, best), explain(finer, best)[1]


def _error(u: Array, truth: Truth | None, height: float) -> str:
    """The largest error as text, or the reason why it cannot be given."""
    if truth:
        error = np.abs(u - truth.at_nodes).max()
        if error + truth.doubt <= 1e-12 * height:
            return "largest error 0"
        if truth.doubt <= SHARE * error:
            return f"largest error {number(error, 2)}"
        if error + truth.doubt < 1e-3 * height:
            return "error too small to measure"
    return "no reference is fine enough"


def _code(
    cases: Cases,
    nu: float,
    N: int,
    time: float,
    scheme: Scheme,
    bc: str,
    shape: str,
    view: str,
    advection: str = "centred",
) -> str:
    case = cases(bc, shape)
    step, steps, _ = _plan(Rod(case.heat, N, advection), nu, time)
    call = ", ".join([f"{N}, {scheme!r}", *(f"{key}={value!r}" for key, value in step.items())])
    lines = ["import numpy as np", "import fdlib as fd", *case.lines]
    lines.append(f"sol = problem.solve({call}, steps={steps})")
    if view == "matrices":
        lines.append(f"A, B = problem.step_matrices({call})")
    return "\n".join([*lines, "sol.plot();"]).replace("'", '"')
