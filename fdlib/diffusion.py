"""The diffusion equation u_t = -c u_x + σ u_xx + f(x, t), marched by the θ-method.

Centred differences in x turn Δt (-c u_x + σ u_xx) into L u, where a row of L is

    (ν + C/2, -2ν, ν - C/2),   ν = σ Δt / Δx²,   C = c Δt / Δx.

A step weights the new level by θ and the old one by 1 - θ:

    (I - θ L) u^{n+1} = (I + (1 - θ) L) u^n + Δt (θ f^{n+1} + (1 - θ) f^n).

θ = 0 is explicit Euler, θ = 1 is implicit Euler, and θ = 1/2 is Crank-Nicolson.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.blas import idamax

from . import _checks as check
from . import stability
from ._checks import Array
from ._progress import counting
from .boundary import Dirichlet, Periodic, both_ends, ghost_row
from .matrices import grid
from .tridiagonal import Row, Tridiagonal, flush

BLOW_UP = 1e100  # a run stops once it is this many times larger than its data


@dataclass(frozen=True, eq=False, repr=False)
class DiffusionSolution:
    """The result of `Diffusion.solve`: u[n, i] approximates u(x[i], t[n]).

    If the run blew up, `diverged` is true and the levels end where it was stopped.
    """

    x: Array
    t: Array
    u: Array
    nu: float
    dt: float
    theta: float
    diverged: bool

    def __repr__(self) -> str:
        ending = "DIVERGED and was stopped at" if self.diverged else "up to"
        return (
            f"<Diffusion solution: {stability.scheme_name(self.theta)}, ν = {self.nu:.6g}, "
            f"Δt = {self.dt:.6g}, {len(self.t)} levels of {len(self.x)} nodes, "
            f"{ending} t = {self.t[-1]:.6g}>"
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw u against x at up to five times, first to last, and return the axes."""
        from .plots import plot_curves

        levels = np.unique(np.linspace(0, len(self.t) - 1, 5).round().astype(int))
        curves = {f"t = {self.t[n]:.4g}": self.u[n] for n in levels}
        title = f"{stability.scheme_name(self.theta)}, ν = {self.nu:.4g}"
        return plot_curves(self.x, curves, ax=ax, title=title + ": diverged" * self.diverged)


@dataclass(frozen=True, eq=False)
class Diffusion:
    """The problem u_t = -c u_x + σ u_xx + f(x, t), from u = u0 at t = 0.

    Parameters
    ----------
    u0
        A number, a function u0(x), or the values at the nodes.
    sigma, c
        The diffusivity σ > 0 and the advection speed.
    f
        A number, or a function f(x, t).
    domain
        The two ends.
    bc
        A (left, right) pair of conditions, or one for both ends. A Dirichlet node carries its
        boundary value from t = 0 on, whatever u0 says there.

    Examples
    --------
    >>> Diffusion([0, 0, 1, 0, 0]).solve(4, "explicit", nu=0.25, steps=2).u
    array([[0.   , 0.   , 1.   , 0.   , 0.   ],
           [0.   , 0.25 , 0.5  , 0.25 , 0.   ],
           [0.   , 0.25 , 0.375, 0.25 , 0.   ]])
    """

    u0: Any
    sigma: float = 1
    c: float = 0
    f: Any = 0
    domain: tuple[float, float] = (0, 1)
    bc: Any = Dirichlet(0)

    def __post_init__(self) -> None:
        vars(self).update(
            u0=check.initial(self.u0),
            sigma=check.positive("sigma", self.sigma),
            c=check.number("c", self.c),
            f=check.data("f", self.f, "x", "t"),
            domain=check.domain(self.domain),
            bc=both_ends(self.bc),
        )

    def __repr__(self) -> str:
        return check.as_code(self, keywords=True)

    def solve(
        self,
        N: int,
        scheme: str | float = "crank-nicolson",
        *,
        nu: float | None = None,
        dt: float | None = None,
        steps: int | None = None,
        t_end: float | None = None,
        save_every: int = 1,
        rannacher: int = 0,
    ) -> DiffusionSolution:
        """March on a grid of N intervals.

        Parameters
        ----------
        scheme
            "explicit", "implicit", "crank-nicolson", or θ from 0 to 1.
        nu, dt
            The step, as one of ν = σ Δt / Δx² and Δt.
        steps, t_end
            How far to go: give one. The last step is shortened if need be, to end at t_end.
        save_every
            Keep only every so many levels, and always the first and the last.
        rannacher
            Take so many first steps as two implicit half steps each, to damp rough data.
        """
        theta, rod = stability.theta_of(scheme), _Rod(self, N)
        nu, dt = check.step_size(nu, dt, self.sigma, rod.dx)
        steps, last_dt, t_end = check.duration(steps, t_end, dt)
        save_every = check.whole("save_every", save_every, 1)
        rannacher = check.whole("rannacher", rannacher, 0)
        levels = check.run_size(len(rod.x), steps, save_every)

        u = rod.initial_values()
        times, saved, kept = np.zeros(levels), np.empty((levels, len(u))), 1
        saved[0] = u
        stepper = cache(rod.stepper)  # each kind of step is factored once
        t, diverged = 0.0, False
        with counting(steps) as step_numbers:
            for n in step_numbers:
                t_old, t, share = t, n * dt, 1.0
                if n == steps:
                    t, share = t_end, last_dt / dt
                if n <= rannacher:
                    half_step = stepper(1.0, share * nu / 2, share * dt / 2)
                    u = half_step(u, t_old, (t_old + t) / 2)
                    u = half_step(u, (t_old + t) / 2, t)
                else:
                    u = stepper(theta, share * nu, share * dt)(u, t_old, t)
                if n % 64 == 0:
                    flush(u)
                diverged = abs(u.item(idamax(u))) > rod.ceiling
                if n % save_every == 0 or n == steps or diverged:
                    times[kept], saved[kept] = t, u
                    kept += 1
                if diverged:
                    times, saved = times[:kept].copy(), saved[:kept].copy()
                    break
        return DiffusionSolution(rod.x, times, saved, nu, dt, theta, diverged)

    def step_matrices(
        self,
        N: int,
        scheme: str | float = "crank-nicolson",
        *,
        nu: float | None = None,
        dt: float | None = None,
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The matrices of the step A u^{n+1} = B u^n + data that `solve` takes.

        A = I - θ L and B = I + (1 - θ) L, except that a Dirichlet end has a zero row in B.

        >>> A, B = Diffusion(0).step_matrices(2, "implicit", nu=2)
        >>> A.toarray()
        array([[ 1.,  0.,  0.],
               [-2.,  5., -2.],
               [ 0.,  0.,  1.]])
        """
        theta, rod = stability.theta_of(scheme), _Rod(self, N)
        A, B = rod.matrices(theta, check.step_size(nu, dt, self.sigma, rod.dx)[0])
        return A.to_sparse(), B.to_sparse()

    def eigenvalues(self, N: int) -> NDArray[Any]:
        """The eigenvalues of L / ν on the unknown nodes, in order of their real parts.

        The array is real if they all are. Without advection or Robin ends they lie in [-4, 0].

        >>> Diffusion(0).eigenvalues(3).round(12)
        array([-3., -1.])
        """
        rod = _Rod(self, N)
        if rod.periodic:
            waves = np.arange(rod.N) - rod.N // 2
            return np.sort(stability.fourier_eigenvalues(rod.L.inner, 2 * np.pi * waves / rod.N))
        if rod.N > check.MAX_N_EIGENVALUES:
            raise ValueError(
                f"N = {rod.N:,} is past the limit of {check.MAX_N_EIGENVALUES:,} for a full set "
                "of eigenvalues. Use a coarser grid, or stability_limit, which takes any N."
            )
        values = stability.tridiagonal_eigenvalues(rod.L.diagonals()[:, rod.unknown])
        return np.sort(values.round(13) + 0.0)  # so that 0 is not ±1e-16, nor -0.0

    def stability_limit(self, N: int, scheme: str | float = "crank-nicolson") -> float:
        """The largest stable ν on this grid with these boundaries, or inf if there is no limit.

        Up to this ν, no mode that ought to decay is amplified. A mode that grows however short
        the step, as at a Robin end that heats, is not counted as an instability of the scheme.

        Without advection the eigenvalues of L decide. With advection they can mislead: L is not
        normal, and a wave can grow by many powers of ten on its way across the grid although
        every eigenvalue promises decay in the end. So the Fourier modes that fit the grid must
        not grow either. For explicit Euler that is close to ν ≤ 1/2 and C² ≤ 2ν.

        >>> round(Diffusion(0).stability_limit(10, "explicit"), 4)
        0.5125
        """
        theta, rod = stability.theta_of(scheme), _Rod(self, N)
        if theta >= 0.5:
            return np.inf
        if rod.periodic:
            return stability.largest_stable_nu(theta, self.eigenvalues(N))
        L = rod.L
        if min(L.inner[0], L.inner[2]) < 0:
            # A complex spectrum is costly. Only its modes that cling to an end can be more
            # restrictive than the Fourier modes, and a shorter grid has those too.
            L = replace(L, size=min(L.size, 65))
        modes = stability.tridiagonal_eigenvalues(L.diagonals()[:, rod.unknown], lowest_only=True)
        waves = stability.fourier_eigenvalues(L.inner, np.pi * np.arange(1, rod.N) / rod.N)
        return stability.largest_stable_nu(theta, np.concatenate([modes, waves]))


class _Rod:
    """A problem on a grid: the one place where its boundary conditions become rows."""

    def __init__(self, problem: Diffusion, N: int) -> None:
        self.problem, self.periodic = problem, isinstance(problem.bc[0], Periodic)
        self.N = check.intervals(N, self.periodic)
        self.dx = check.spacing(self.N, problem.domain)
        self.x = grid(self.N, problem.domain, self.periodic)
        self.ceiling = 0.0  # BLOW_UP times the largest datum met so far, but short of overflow

        peclet = problem.c * self.dx / problem.sigma  # this is C / ν
        row = (1 + peclet / 2, -2.0, 1 - peclet / 2)
        self.held: dict[int, Any] = {}  # node: its Dirichlet condition
        self.fed: dict[int, tuple[Any, float]] = {}  # node: its g, and the weight of ν g
        ends = {0: row, -1: row}
        for node, side, end in () if self.periodic else zip((0, -1), (-1, 1), problem.bc):
            if end.b == 0:
                self.held[node], ends[node] = end, (0, 0, 0)
            else:
                inner, centre, outer = row[::side]
                centre, inner, weight = ghost_row(end, side, self.dx, outer, centre, inner)
                ends[node] = (inner, centre, 0) if side > 0 else (0, centre, inner)
                self.fed[node] = end.g, weight
        self.L = Tridiagonal(len(self.x), ends[0], row, ends[-1])  # for ν = 1
        self.unknown = slice(1 if 0 in self.held else 0, -1 if -1 in self.held else None)

    def matrices(self, theta: float, nu: float) -> tuple[Tridiagonal, Tridiagonal]:
        """A = I - θ L and B = I + (1 - θ) L."""

        def identity_plus(weight: float, row: Row) -> Row:
            return weight * row[0], 1 + weight * row[1], weight * row[2]

        rows = self.L.first, self.L.inner, self.L.last
        A = [identity_plus(-theta * nu, row) for row in rows]
        B = [identity_plus((1 - theta) * nu, row) for row in rows]
        for node in self.held:  # the row reads u^{n+1} = g^{n+1}, with nothing from level n
            B[node] = (0, 0, 0)
        return Tridiagonal(self.L.size, *A), Tridiagonal(self.L.size, *B)

    def hold(self, u: Array, t: float) -> Array:
        """Write the Dirichlet values at time t into u, and note the size of the result."""
        for node, end in self.held.items():
            u[node] = check.at_time("g", end.g, t) / end.a
        self.ceiling = min(max(self.ceiling, BLOW_UP * abs(u.item(idamax(u)))), 1e230)
        return u

    def initial_values(self) -> Array:
        return self.hold(check.on_grid("u0", self.problem.u0, self.x, unused=[*self.held]), 0.0)

    def stepper(self, theta: float, nu: float, dt: float) -> Callable[[Array, float, float], Array]:
        """The function that takes u from time t_old to t_new = t_old + Δt."""
        f = self.problem.f
        check.solvable(theta, nu, bool(self.held))
        A, B = self.matrices(theta, nu)
        times_B, solve_A = B.multiplier(), A.solver() if theta else None

        @lru_cache(maxsize=1)  # this step's new level is the next step's old one
        def supply(t: float) -> Array:
            """Δt f, and what the ghost nodes bring in through the ends."""
            values = dt * check.on_grid("f", f, self.x, t, unused=[*self.held])
            for node, (g, weight) in self.fed.items():
                values[node] += weight * nu * check.at_time("g", g, t)
            return values

        def data(t_old: float, t_new: float) -> Array:
            old = (1 - theta) * supply(t_old) if theta < 1 else 0
            new = theta * supply(t_new) if theta > 0 else 0
            return self.hold(np.add(old, new), t_new)

        moving = any(map(check.varies, [f, *(getattr(end, "g", 0) for end in self.problem.bc)]))
        steady = None if moving else data(0.0, 0.0)
        forced = steady is None or steady.any()

        def step(u: Array, t_old: float, t_new: float) -> Array:
            rhs = times_B(u)
            if forced:
                rhs += data(t_old, t_new) if steady is None else steady
            return solve_A(rhs) if solve_A else rhs

        return step
