"""The errors of problems that have no answer, or none that Newton's method can find."""

from typing import Any

import numpy as np

from ...boundary import Periodic
from ...fluxes import Rod
from ...newton import NoConvergence
from ..checks import Array, Given, Undefined
from .causes import Level, Run, boundary_notes, gravest, unstable

_CLIP = "or clip u inside the function, as in np.sqrt(np.maximum(u, 0))."


def failure(run: Run, error: Any, u: Array, t_old: float, t_new: float) -> ValueError:
    """Why the step from the level u could not be taken."""
    rod = Rod(run.problem, run.N, run.advection)
    levels = [Level(run, rod, rod.u0, 0.0), Level(run, rod, u, t_old)]
    with np.errstate(all="ignore"):
        causes = [] if run.tolerance else gravest(unstable, levels)
        cause = " ".join([*causes, *gravest(boundary_notes, levels)])
    step = f"the step from t = {t_old:.6g}" + ("" if run.tolerance else f" to {t_new:.6g}")
    remedy = '"implicit" with short steps' if run.tolerance else 'a shorter step, or "adaptive"'
    if isinstance(error, Undefined):
        clip = f"If u should never have that value, the step overshot. Try {remedy}, {_CLIP}"
        return ValueError(f"In {step}: {error} {cause or (clip if rod.nonlinear else '')}".strip())
    method = "The adaptive run" if run.tolerance else "Newton's method"
    return ValueError(
        f"{method} failed in {step}: {error}, at x = {rod.x[error.node]:.4g}, where u = "
        f"{u[error.node]:.4g}. {cause or f'Try {remedy}.'} If a coefficient jumps with u, smooth "
        "it. If every run fails near this time, the solution itself may blow up there."
    )


def no_root(error: ValueError, x: Array) -> ValueError:
    """Why a nonlinear BVP was not solved."""
    if not isinstance(error, NoConvergence):
        return ValueError(f"Newton's method stopped: {error} Give another guess=, {_CLIP}")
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
        why = "with b = 0 and no condition on the value of u, any constant can be added to u. "
        if _balanced(problem, x):
            why += f"The data balance, so solutions exist: pin u with {pin}."
        else:
            why += (
                "But there is none, because the data do not balance: what f makes must leave "
                "through the ends. Check f and the slopes, which are du/dx at both ends."
            )
    return ValueError(f"This problem, with bc = {problem.bc}, has no unique solution: {why}")


def _balanced(problem: Any, x: Array) -> bool:
    """Whether A u = rhs has solutions on a fine grid: w rhs = 0 for the row w that has w A = 0."""
    from ..reference import for_any_grid

    A, rhs = for_any_grid(problem, x).assemble(400)
    terms = np.linalg.svd(A.toarray())[0][:, -1] * rhs
    return abs(terms.sum()) <= (0.005 + 2 / len(x) ** 3) * np.abs(terms).sum()
