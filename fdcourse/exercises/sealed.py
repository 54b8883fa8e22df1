"""The three sealed solvers of lesson 10's investigation. The code below reveals its answer."""

from collections.abc import Callable
from dataclasses import replace

from fdlib._support.checks import Array
from fdlib.diffusion import Diffusion

Solver = Callable[[Diffusion, int, int], Array]


def _march(problem: Diffusion, N: int, steps: int, theta: float, rannacher: int = 0) -> Array:
    if not isinstance(problem, Diffusion):
        raise TypeError(
            "A solver takes (problem, N, steps), where problem is an fd.Diffusion. "
            "manufacture returns a pair: give its first part."
        )
    return problem.solve(N, theta, steps=steps, t_end=1, save_every=steps, rannacher=rannacher).u


def _a(problem: Diffusion, N: int, steps: int) -> Array:
    """The node values at t = 1, after `steps` time steps on N intervals."""
    return _march(problem, N, steps, 0.5, rannacher=1)[-1]


def _b(problem: Diffusion, N: int, steps: int) -> Array:
    """The node values at t = 1, after `steps` time steps on N intervals."""
    coarse = _march(problem, N, steps, 1)[-1]
    return 2 * _march(problem, N, 2 * steps, 1)[-1] - coarse


def _c(problem: Diffusion, N: int, steps: int) -> Array:
    """The node values at t = 1, after `steps` time steps on N intervals."""
    u = _march(problem, N, 1, 1)[0].copy()
    u[:-1] = (u[:-1] + u[1:]) / 2
    return _march(replace(problem, u0=u), N, steps, 0.5, rannacher=1)[-1]


solvers: dict[str, Solver] = {"A": _a, "B": _b, "C": _c}
