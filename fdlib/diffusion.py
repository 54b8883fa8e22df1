"""The diffusion equation u_t = -c u_x + σ u_xx + f and its relatives, marched by the θ-method.

Centred differences in x turn Δt (-c u_x + σ u_xx) into L u, where a row of L is

    (ν + C/2, -2ν, ν - C/2),   ν = σ Δt / Δx²,   C = c Δt / Δx.

A step weights the new level by θ and the old one by 1 - θ:

    (I - θ L) u^{n+1} = (I + (1 - θ) L) u^n + Δt (θ f^{n+1} + (1 - θ) f^n).

θ = 0 is explicit Euler, θ = 1 is implicit Euler, and θ = 1/2 is Crank-Nicolson.

When σ or c varies, or in a cylinder or sphere, L comes from the heat balance of each cell in
fluxes.py. When L depends on t or u, Newton's method solves the equation of each step. Both kinds
of step are in theta_method.py. The scheme "adaptive" is in adaptive.py.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from numpy.typing import NDArray
from scipy import sparse

from . import stability
from ._support import checks as check
from ._support.levels import Levels, adaptive_solution
from ._support.notes.causes import Run
from .adaptive import TOLERANCE
from .boundary import Dirichlet, both_ends, round_ends
from .cells import POWERS
from .fluxes import Rod
from .solutions import DiffusionSolution
from .theta_method import make_step, matrices


@check.keywords
@dataclass(frozen=True, eq=False)
class Diffusion:
    """The problem capacity u_t = -x^-m (x^m F)_x + f, with F = c u - σ u_x, from u0 at t = 0.

    With the defaults and constant σ and c, that is u_t = -c u_x + σ u_xx + f.

    Parameters
    ----------
    u0
        A number, a function u0(x), or the values at the nodes.
    sigma, c, f
        The diffusivity σ ≥ 0, the speed of the flow, and the source. Each is a number, or a
        function whose parameters are any of x, t and u, such as `lambda u: u * (1 - u)`.
    domain
        The two ends.
    bc
        A (left, right) pair of conditions, or one for both ends. A Dirichlet node has its
        boundary value from t = 0 on, even if u0 gives that node another value.
    capacity
        The heat capacity per volume, a number or a function of x. Then σ is the conductivity.
    geometry
        "slab", "cylinder" or "sphere", for m = 0, 1 or 2. In the last two, x is the radius.

    Examples
    --------
    >>> Diffusion([0, 0, 1, 0, 0]).solve(4, "explicit", nu=0.25, steps=2).u
    array([[0.   , 0.   , 1.   , 0.   , 0.   ],
           [0.   , 0.25 , 0.5  , 0.25 , 0.   ],
           [0.   , 0.25 , 0.375, 0.25 , 0.   ]])
    """

    u0: Any
    sigma: Any = 1
    c: Any = 0
    f: Any = 0
    domain: tuple[float, float] = (0, 1)
    bc: Any = Dirichlet(0)
    capacity: Any = 1
    geometry: str = "slab"

    def __post_init__(self) -> None:
        domain = check.domain(self.domain)
        geometry = check.option("geometry", self.geometry, *POWERS)
        for name, given in check.coefficients(self).items():
            object.__setattr__(self, name, given.value)
        bc = both_ends(self.bc) if geometry == "slab" else round_ends(self.bc, domain, geometry)
        object.__setattr__(self, "domain", domain)
        object.__setattr__(self, "geometry", geometry)
        object.__setattr__(self, "bc", bc)

    def __repr__(self) -> str:
        usual = ", capacity=1, geometry='slab')"
        code = check.as_code(self, keywords=True)
        return code.removesuffix(usual) + ")" if code.endswith(usual) else code

    @check.keywords
    def solve(
        self,
        N: Any,
        scheme: str | float = "crank-nicolson",
        *,
        nu: float | None = None,
        dt: float | None = None,
        steps: int | None = None,
        t_end: float | None = None,
        save_every: int = 1,
        rannacher: int = 0,
        advection: str = "centred",
        tolerance: float | None = None,
    ) -> DiffusionSolution:
        """Step through time on a grid of N intervals. N may also be the evenly spaced nodes.

        Parameters
        ----------
        scheme
            "explicit", "implicit", "crank-nicolson", or θ from 0 to 1. With "adaptive", SciPy
            chooses the steps, and nu, dt or steps only spaces the levels that are kept.
        nu, dt
            The step, as one of ν = σ Δt / Δx² and Δt. Here σ is the largest σ / capacity at t = 0.
        steps, t_end
            When to stop. If necessary, the last step is shortened to end at t_end. If you give
            both, and neither nu nor dt, then Δt = t_end / steps.
        save_every
            Keep one time level in every `save_every`. The first and the last are always kept.
        rannacher
            Replace this many first steps by two implicit half steps each, to damp rough data.
        advection
            "centred", or "upwind", which is first order but makes no wiggles.
        tolerance
            The error allowed in an "adaptive" step, as a fraction of the range of u: 1e-6 if None.
        """
        rod = Rod(self, N, advection)
        if check.adaptive(scheme, tolerance, rannacher):
            run = Run(self, rod.N, advection, None, 0, 0, float(tolerance or TOLERANCE))
            return adaptive_solution(run, rod, nu, dt, steps, t_end, save_every)

        theta = stability.theta_of(scheme)
        plan = check.plan(rod, nu, dt, steps, t_end, save_every, rannacher)
        levels = Levels(Run(self, rod.N, advection, theta, plan.dt, plan.rannacher), rod, plan)
        step_with = cache(partial(make_step, rod, levels.allow_for))  # so A is factored only once

        u = rod.u0
        with levels.timetable() as timetable:
            # θ and ν are the same in every step, except in a Rannacher start or a short last step.
            for theta, nu, t_old, t_new in timetable:
                step = step_with(theta, nu)
                rhs = step.right_hand_side(u, t_old, t_new)  # B u^n + data
                u = step.solve(rhs, t_new, guess=u)  # A u^{n+1} = rhs
                levels.add(u)
        return levels.solution()

    @check.keywords
    def step_matrices(
        self,
        N: Any,
        scheme: str | float = "crank-nicolson",
        *,
        nu: float | None = None,
        dt: float | None = None,
        advection: str = "centred",
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The matrices of the step A u^{n+1} = B u^n + data that `solve` takes.

        A = I - θ L and B = I + (1 - θ) L, except that a Dirichlet end has a zero row in B.
        If L depends on t or u, this method and the next two linearise it at u0 and t = 0.

        >>> A, B = Diffusion(0).step_matrices(2, "implicit", nu=2)
        >>> A.toarray()
        array([[ 1.,  0.,  0.],
               [-2.,  5., -2.],
               [ 0.,  0.,  1.]])
        """
        theta, rod = stability.theta_of(scheme), Rod(self, N, advection)
        A, B = matrices(rod, theta, check.step_size(nu, dt, rod)[0])
        return A.to_sparse(), B.to_sparse()

    @check.keywords
    def eigenvalues(self, N: Any, *, advection: str = "centred") -> NDArray[Any]:
        """The eigenvalues of L / ν on the unknown nodes, in order of their real parts.

        The array is real if they are all real. With no flow and no Robin end they lie in [-4, 0].
        If σ = 0, the Courant number takes the place of ν, here and in `stability_limit`.

        >>> Diffusion(0).eigenvalues(3).round(12)
        array([-3., -1.])
        """
        rod = Rod(self, N, advection)
        return stability.eigenvalues(rod.unknowns(rod.jacobian(rod.u0, 0.0)))

    @check.keywords
    def stability_limit(
        self, N: Any, scheme: str | float = "crank-nicolson", *, advection: str = "centred"
    ) -> float:
        """The largest stable ν on this grid with these boundaries, or inf if there is no limit.

        Up to this ν, no mode that ought to decay is amplified. A mode that grows however short
        the step, as at a Robin end that heats, is not counted as an instability of the scheme.

        Without advection the eigenvalues of L decide. With advection they can mislead: L is not
        normal, and a wave can grow by many powers of ten on its way across the grid although
        every eigenvalue shows that it decays in the end. So the Fourier modes of the grid must
        not grow either. For explicit Euler that is close to ν ≤ 1/2 and C² ≤ 2ν.

        >>> round(Diffusion(0).stability_limit(10, "explicit"), 4)
        0.5125
        """
        theta, rod = stability.theta_of(scheme), Rod(self, N, advection)
        return stability.limit(theta, rod.jacobian(rod.u0, 0.0), rod)
