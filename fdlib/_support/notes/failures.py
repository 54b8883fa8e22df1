"""The errors of problems that have no answer, or none that Newton's method can find."""

from typing import Any

import numpy as np

from ...adaptive import Stalled
from ...boundary import Periodic
from ...fluxes import Rod
from ...newton import NoConvergence
from ..checks import Array, Given
from .causes import Level, Run, boundary_notes, gravest, outgrown, unstable


def failure(run: Run, error: ValueError, u: Array, t_old: float, t_new: float) -> ValueError:
    """Why the step from the level u could not be taken."""
    rod = Rod(run.problem, run.N, run.advection)
    levels = [Level(run, rod, rod.u0, 0.0), Level(run, rod, u, t_old)]
    with np.errstate(all="ignore"):
        causes = [] if run.tolerance else gravest(unstable, levels) or gravest(outgrown, levels[1:])
        cause = " ".join([*causes, *gravest(boundary_notes, levels)])
    step = f"the step from t = {t_old:.6g}" + ("" if run.tolerance else f" to {t_new:.6g}")
    remedy = '"implicit" with short steps' if run.tolerance else 'a shorter step, or "adaptive"'
    if isinstance(error, NoConvergence):
        what = (
            f"Newton's method failed in {step}: {error}. The residual was largest at "
            f"x = {rod.x[error.node]:.4g}, where u = {u[error.node]:.4g}."
        )
    elif isinstance(error, Stalled):
        what = f"The adaptive run failed in {step}, where |u| reaches {abs(u).max():.4g}. {error}"
    else:
        if rod.nonlinear and not cause:
            cause = (
                "If u should never have that value, the step overshot. Clip u inside the "
                f"function, as in np.sqrt(np.maximum(u, 0)), or try {remedy}."
            )
        return ValueError(f"In {step}: {error} {cause}".strip())
    return ValueError(
        f"{what} {cause or f'Try {remedy}.'} If a coefficient jumps with u, smooth the jump. "
        "If every run fails near this time, the solution itself may blow up there."
    )


def no_root(error: ValueError, x: Array) -> ValueError:
    """Why a nonlinear BVP was not solved."""
    if not isinstance(error, NoConvergence):
        return ValueError(
            f"Newton's method stopped: {error} Give a guess= at which the function has a value, "
            "or clip u inside the function, as in np.sqrt(np.maximum(u, 0))."
        )
    return ValueError(
        f"Newton's method found no solution: {error}. The residual was largest at "
        f"x = {x[error.node]:.4g}. Try a guess= nearer to the solution, such as the solution of a "
        "weaker version of the problem. If that fails too, there may be none."
    )


def singular(problem: Any, given: list[Given], x: Array) -> ValueError:
    """Why a linear BVP has no unique solution."""
    ring = isinstance(problem.bc[0], Periodic)
    b = given[1].on_grid(x, unused=[] if ring else [0, -1])
    if b.any() or any(getattr(end, "a", 0) for end in problem.bc):
        why = (
            "to within round-off, a non-zero u satisfies the equation and both conditions "
            "with f = 0 and g = 0, so any multiple of it can be added to a solution. Change "
            "a condition, b or the domain. If N is huge, round-off may be to blame: lower it."
        )
    else:
        pin = "bc=fd.Dirichlet(0)" if ring else "fd.Dirichlet(0) in place of one condition"
        why = "with b = 0 and no condition on the value of u, any constant can be added to a "
        why += "solution. "
        if ring and not given[0].zero:
            why += f"If there is one, pin u with {pin}."
        elif _balanced(problem, given, x, ring):
            why += f"The data balance, so solutions exist: pin u with {pin}."
        else:
            why += (
                "But there is none, because the data do not balance: what f makes must leave "
                "through the ends. Check f and the slopes, which are du/dx at both ends."
            )
    return ValueError(f"This problem, with bc = {problem.bc}, has no unique solution: {why}")


def _balanced(problem: Any, given: list[Given], x: Array, ring: bool) -> bool:
    """Whether the integral of w f is the change in w u', where w = exp(∫ a) and so w' = a w."""
    (left, right), count = problem.domain, 20_000
    h = (right - left) / count
    fine, period = left + (np.arange(count) + 0.5) * h, right - left if ring else None
    a, _, f = (
        np.interp(fine, x, datum.value, period=period)
        if np.ndim(datum.value)
        else datum.on_grid(fine)
        for datum in given
    )
    exponent = h * (np.cumsum(a) - a / 2)
    w = np.exp(exponent - exponent.max())
    first, last = (0, 0) if ring else (end.g / end.b for end in problem.bc)
    terms = np.array([*(h * w * f), w[0] * first, -w[-1] * last])
    sampled = any(np.ndim(datum.value) for datum in given)
    tolerance = 1e-3 + (2 / len(x) ** 2 if sampled else 0)
    return abs(terms.sum()) <= tolerance * np.abs(terms).sum()
