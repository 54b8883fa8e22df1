"""The heat balance of each node's cell: rate of change = inflow - outflow + source.

    capacity V_i du_i/dt = (A F)_{i-1/2} - (A F)_{i+1/2} + V_i f_i,    F = c u - σ u_x.

A = x^m is the area of a face and V_i the volume of the cell, a half cell at an end. What leaves
one cell enters the next, so only f and the ends can change the total. With constant σ in a slab
this gives the rows (1, -2, 1), and at an end the row that a ghost node gives.
"""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ._support import checks as check
from ._support.checks import Array
from .boundary import Flux, Periodic, given
from .cells import POWERS, joints, volumes
from .matrices import grid
from .newton import slope
from .tridiagonal import Tridiagonal


class Rod:
    """A `Diffusion` problem on a grid.

    Rates are per unit of ν: a step changes u by about ν rate(u, t), which is L u + Δt f if the
    problem is linear. So a flux here is F Δx / D, where D is the diffusivity in ν = D Δt / Δx².
    """

    def __init__(self, problem: Any, N: Any, advection: str = "centred") -> None:
        self.upwind = check.option("advection", advection, "centred", "upwind") == "upwind"
        self.periodic = isinstance(problem.bc[0], Periodic)
        self.N = check.intervals_of(N, problem.domain, self.periodic)
        self.dx = check.spacing(self.N, problem.domain)
        self.domain = problem.domain
        self.start, self.sigma, self.c, self.f, capacity = check.coefficients(problem).values()

        nodes, m = grid(self.N, problem.domain), POWERS[problem.geometry]
        self.x, self.m = nodes[:-1] if self.periodic else nodes, m
        self.faces = nodes[:-1] + self.dx / 2
        self.area = self.faces**m if m else 1.0
        self.held: dict[int, Any] = {}  # the condition at each Dirichlet end node
        self.fed: dict[int, tuple[Any, float]] = {}  # other ends: (condition, ± area), + on left
        self.g = {} if self.periodic else dict(zip((0, -1), map(given, problem.bc)))
        self.data = [self.sigma, self.c, self.f, *self.g.values()]
        for node, inwards, end in zip(self.g, (1, -1), problem.bc):
            if not isinstance(end, Flux) and end.b == 0:
                self.held[node] = end
            elif area := float(nodes[node]) ** m:  # nothing crosses the centre of a sphere
                self.fed[node] = end, inwards * area
        self._ends: tuple[float, list] = np.nan, []
        self.u0 = self.hold(self.start.on_grid(self.x, unused=[*self.held]), 0.0)

        self._find_masses(capacity, nodes, m)
        self._choose_D(capacity, nodes)
        self.approve(self.u0, 0.0)
        self.joints = None
        if "x" in self.sigma.uses:
            mean = self.at_faces(self.u0)
            self.joints = joints(lambda x, i: self.sigma(x, 0.0, mean[i]), nodes)

        of_flow = self.sigma.uses + self.c.uses
        of_data = self.f.uses + "".join(g.uses for g in self.g.values())
        self.nonlinear = "u" in of_flow + of_data
        self.moving = "t" in of_flow + of_data
        self.steady_flow = not {"t", "u"} & set(of_flow)
        self.factored = self.steady_flow and not self.nonlinear  # A can be factored just once

    def _find_masses(self, capacity: check.Given, nodes: Array, m: int) -> None:
        """Find each cell's mean `capacity`, and its `mass` = capacity × volume / Δx."""
        edges = np.concatenate([nodes[:1], self.faces, nodes[-1:]])
        volume, mean = volumes(edges, m, self.dx), capacity(nodes, unused=[*self.held])
        if capacity.uses:
            mean[[*self.held]] = capacity(self.faces[[*self.held]])
            i, share, before, after = joints(lambda x, _: capacity(x), edges)
            mean[i] = share * capacity(before) + (1 - share) * capacity(after)
        self.mass, self.capacity = volume * check.capacity(mean, nodes), mean
        if self.periodic:  # the half cells at the two ends form one cell
            self.mass[0] += self.mass[-1]
            self.mass = self.mass[:-1]
            self.capacity = self.mass

    def _choose_D(self, capacity: check.Given, nodes: Array) -> None:
        """Set D to the largest σ / capacity at t = 0. If σ = 0, make ν the Courant number."""
        u = np.append(self.u0, self.u0[0]) if self.periodic else self.u0
        places = [(nodes[1:-1], u[1:-1]), (self.faces, (u[:-1] + u[1:]) / 2)]
        largest = [
            np.max(check.diffusivity(self.sigma(x, 0.0, v), x, 0.0, v) / capacity(x))
            for x, v in places
        ]
        for node in (0, -1):
            with suppress(ValueError, ZeroDivisionError):  # σ may be undefined at a Dirichlet end
                largest.append(self.sigma(nodes[node], 0.0, u[node]) / capacity(nodes[node]))
        self.diffusivity = self.D = float(max(largest))
        if not self.D:
            speed = np.max(np.abs(self.speed(self.u0, 0.0)) / capacity(self.faces))
            self.D = float(speed) * self.dx or self.dx**2

    def hold(self, u: Array, t: float) -> Array:
        """Write the Dirichlet values at time t into u."""
        if t != self._ends[0]:  # a step asks several times for the same t
            self._ends = t, [(i, self.g[i](0.0, t) / end.a) for i, end in self.held.items()]
        for node, value in self._ends[1]:
            u[node] = value
        return u

    def _sides(self, u: Array) -> tuple[Array, Array]:
        """The values on the left and on the right of each face."""
        return (u, np.concatenate([u[1:], u[:1]])) if self.periodic else (u[:-1], u[1:])

    def at_faces(self, u: Array) -> Array:
        """The mean of the values on the two sides of each face."""
        return np.add(*self._sides(u)) / 2

    def conductivity(self, u: Any, t: float) -> Any:
        """σ at each face, given u there. Where two materials meet, their resistances add."""
        sigma = self.sigma(self.faces, t, u)
        if self.joints and self.joints[0].size:
            i, share, *points = self.joints
            before, after = (self.sigma(x, t, u[i] if np.ndim(u) else u) for x in points)
            with np.errstate(divide="ignore"):
                sigma[i] = 1 / (share / before + (1 - share) / after)
        return np.maximum(sigma, 0) if self.sigma.uses else sigma

    def approve(self, u: Array, t: float) -> None:
        """Raise an error if σ < 0 at this time level. Newton's trial values are not checked."""
        if not self.sigma.uses or (t and self.steady_flow):
            return
        x = np.concatenate([self.faces, self.x[[*self.fed]]])
        u = np.concatenate([self.at_faces(u), u[[*self.fed]]])
        check.diffusivity(self.sigma(x, t, u), x, t, u, self.diffusivity * np.min(self.capacity))

    def speed(self, u: Array, t: float) -> Any:
        """How fast the flow carries a small change of u across each face: d(c u)/du."""
        mean = self.at_faces(u)
        if "u" in self.c.uses:
            return slope(lambda v: self.c(self.faces, t, v) * v, mean)
        return self.c(self.faces, t)

    def flux(self, left: Any, right: Any, t: float) -> Any:
        """A F at each face, from the values on its two sides."""
        mean = (left + right) / 2 if self.sigma.uses or not self.c.zero else 0.0
        F = self.conductivity(mean, t) / self.D * (left - right)
        if not self.c.zero:
            carried = self.c(self.faces, t, mean) * mean
            if self.upwind:
                # Godunov's rule: take the largest c u if u falls from left to right, else the
                # smallest. This is the upstream value, and is also right when c depends on u.
                options = [carried, *(self.c(self.faces, t, v) * v for v in (left, right))]
                carried = np.where(left > right, np.max(options, 0), np.min(options, 0))
            F = F + self.dx / self.D * carried
        return self.area * F

    def _inflow(self, node: int, u: float, t: float, g: float) -> float:
        """What an end adds to the rate of its node. A condition on the slope gives u_x in F."""
        end, area = self.fed[node]
        F, x = g, self.x.item(node)
        if not isinstance(end, Flux):
            F = self.c(x, t, u) * u - max(self.sigma(x, t, u), 0) * (g - end.a * u) / end.b
        return area * self.dx / self.D * F / self.mass.item(node)

    def end_fluxes(self, u: Array, t: float, window: Array) -> Array:
        """F at both ends. The rate of change of a Dirichlet value is its mean over the `window`."""
        inner = self.flux(*self._sides(u), t)[[0, -1]] * self.D / self.dx
        F = np.full(2, inner.mean() if self.periodic else 0.0)
        for node, (_, area) in self.fed.items():
            inflow = self._inflow(node, u[node], t, self.g[node](0.0, t, u[node]))
            F[node] = inflow * self.mass[node] * self.D / self.dx / area
        for node, end in self.held.items():  # F is whatever balances the half cell
            x, inwards, f = self.x[node], -1 if node else 1, 0.0
            du_dt = np.diff([self.g[node](0.0, s) for s in window])[0] / end.a / np.ptp(window)
            with suppress(ValueError):  # f needs no value at a Dirichlet end
                f = self.f(x, t, u[node]) / np.ravel(self.capacity)[node]
            F[node] = (inner[node] + inwards * self.dx * self.mass[node] * (du_dt - f)) / x**self.m
        return F

    def supply(self, u: Array, t: float) -> Array:
        """The part of the rate that comes from f and through the ends."""
        f = self.f(self.x, t, u, unused=[*self.held])
        rate = np.multiply(f, self.dx**2 / self.D / self.capacity, out=np.empty(len(u)))
        for node in self.fed:
            value = u.item(node)
            rate[node] += self._inflow(node, value, t, self.g[node](0.0, t, value))
        for node in self.held:
            rate[node] = 0
        return rate

    def rate(self, u: Array, t: float) -> Array:
        """The rate of change of u at each node, per unit of ν, from the balance of its cell."""
        F = np.zeros(len(u) + 1)  # the flux through an end is part of `supply`
        F[1 : self.N + 1] = self.flux(*self._sides(u), t)
        F[0] = F[-1]  # on a ring, the last face is also the first
        rate = (F[:-1] - F[1:]) / self.mass + self.supply(u, t)
        for node in self.held:
            rate[node] = 0
        return rate

    def jacobian(self, u: Array, t: float) -> Tridiagonal:
        """The derivative of `rate` with respect to u. For a linear problem it is L / ν."""
        rows = self._steady_rows.copy() if self.steady_flow and self.nonlinear else self._rows(u, t)
        if "u" in self.f.uses:
            source = slope(lambda v: self.f(self.x, t, v, unused=[*self.held]), u)
            rows[1] += self.dx**2 / self.D / self.capacity * source
        for node in self.fed:
            rows[1, node] += self._end_slope(node, u, t)
        for node in self.held:
            rows[:, node] = 0
        return Tridiagonal(rows)

    def unknowns(self, L: Tridiagonal) -> Tridiagonal:
        """L without the rows and columns of the Dirichlet nodes."""
        first, stop = (1 if 0 in self.held else 0), (-1 if -1 in self.held else None)
        rows = L.rows[:, first:stop].copy()
        if not self.periodic:
            rows[0, 0] = rows[2, -1] = 0
        return Tridiagonal(rows)

    def _end_slope(self, node: int, u: Array, t: float) -> float:
        g = self.g[node]
        if "u" not in g.uses + self.sigma.uses + self.c.uses:
            return self._inflow(node, 1.0, t, 0.0)
        return slope(lambda v: self._inflow(node, v[node], t, g(0.0, t, v[node])), u)[node]

    @cached_property
    def _steady_rows(self) -> Array:
        return self._rows(self.u0, 0.0)

    def _rows(self, u: Array, t: float) -> Array:
        """How the fluxes between cells depend on u, as three diagonals."""
        if "u" in self.sigma.uses + self.c.uses:
            left, right = self._sides(u)
            by_left = slope(lambda v: self.flux(v, right, t), left)
            by_right = slope(lambda v: self.flux(left, v, t), right)
        else:
            by_left, by_right = self.flux(1.0, 0.0, t), self.flux(0.0, 1.0, t)
        rows = np.zeros((3, self.N + 1))
        rows[0, 1:], rows[1, 1:] = by_left, by_right  # a face's flux enters the cell on its right
        rows[1, :-1] -= by_left  # and leaves the one on its left
        rows[2, :-1] -= by_right
        if self.periodic:
            rows[:, 0] += rows[:, -1]
            rows = rows[:, :-1]
        rows /= self.mass
        return rows
