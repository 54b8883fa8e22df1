"""The general equation: known values, observed orders and conservation."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)

x, t, u = sympy.symbols("x t u")
POWERS = {"slab": 0, "cylinder": 1, "sphere": 2}


def at(sol, place):
    return np.interp(place, sol.x, sol.u[-1])


# Values from series, closed forms and Chebyshev collocation.


@pytest.mark.parametrize("wall", [fd.Robin(1, -0.1, 0), fd.Flux(0)])
def test_a_closed_tank_keeps_its_silt(wall):
    sol = fd.Diffusion(1, 0.1, 1, bc=wall).solve(20, dt=0.01, t_end=10)
    assert_allclose(np.trapezoid(sol.u, sol.x), 1, rtol=1e-12)
    assert sol.u[-1, -1] == approx(10, abs=0.005) and sol.notes == ()


def test_varying_sigma():
    heat = fd.Diffusion(lambda x: np.sin(np.pi * x), sigma=lambda x: 1 + x)
    sol = heat.solve(500, steps=500, t_end=0.1)
    assert at(sol, 0.5) == approx(0.233399, abs=2e-6)
    assert sol.nu == approx(2 * sol.dt * 500**2)


@pytest.mark.parametrize("joint, N", [(0.5, 10), (0.5, 11), (1 / 3, 20), (0.02, 7)])
def test_layers_act_in_series_wherever_the_joint_falls(joint, N):
    wall = fd.Diffusion(0, lambda x: 1 if x < joint else 4, bc=(fd.Dirichlet(1), fd.Dirichlet(0)))
    sol = wall.solve(N, "implicit", dt=1e12, steps=1)
    at_joint = (1 - joint) / (4 * joint + 1 - joint)  # 0.2 for a joint at 0.5
    assert_allclose(sol.u[-1], np.interp(sol.x, [0, joint, 1], [1, at_joint, 0]), atol=1e-10)


@pytest.mark.parametrize("joint", [0.5, 0.55, 1 / 3])
def test_a_jump_in_capacity_holds_the_right_heat(joint):
    body = fd.Diffusion(0, f=1, capacity=lambda x: 1 + 9 * (x > joint), bc=fd.Flux(0))
    warming = np.diff(body.solve(10, "implicit", dt=1e3, steps=4).u[-2:, 0])[0] / 1e3
    assert warming == approx(1 / (10 - 9 * joint))


@pytest.mark.parametrize(
    "geometry, centre, row, limit",
    [("cylinder", 0.848355, 4, 0.41306), ("sphere", 0.707100, 6, 0.31413)],
)
def test_round_bodies(geometry, centre, row, limit):
    body = fd.Diffusion(1, geometry=geometry)
    assert at(body.solve(800, steps=1000, t_end=0.1, rannacher=2), 0) == approx(centre, abs=2e-6)
    assert_allclose(body.step_matrices(4, "explicit", nu=1)[1].toarray()[0, :2], [1 - row, row])
    assert body.stability_limit(40, "explicit") == approx(limit, abs=5e-6)
    assert (
        body.bc
        == replace(fd.Diffusion(1), geometry=geometry).bc
        == (fd.Neumann(0), fd.Dirichlet(0))
    )


def test_fishers_front():
    def front(x, t):
        return 1 / (1 + np.exp(x - 5 * t)) ** 2

    ends = fd.Dirichlet(lambda t: front(0, t)), fd.Dirichlet(lambda t: front(1, t))
    heat = fd.Diffusion(lambda x: front(x, 0), f=lambda u: 6 * u * (1 - u), bc=ends)
    sol = heat.solve(100, steps=200, t_end=1)
    assert at(sol, 0.5) == approx(0.978147, abs=1e-6) and sol.notes == ()


def test_pure_advection_that_turns_round():
    tide = fd.Diffusion(np.sin, 0, sympy.cos(t), domain=(0, 2 * np.pi), bc=fd.Periodic())
    sol = tide.solve(2000, steps=200, t_end=1)
    assert at(sol, 1) == approx(0.157866, abs=5e-6) and (sol.nu, sol.notes) == (0, ())


@pytest.mark.parametrize("c", [2, -2])
def test_upwinding_at_courant_number_one_is_a_shift(c):
    ring = fd.Diffusion([1, 5, 2, 0, 0], 0, c, bc=fd.Periodic())
    assert ring.stability_limit(5, "explicit", advection="upwind") == 1
    assert ring.stability_limit(5, "explicit") == 0
    sol = ring.solve(5, "explicit", dt=0.1, steps=2, advection="upwind")
    assert_allclose(sol.u[-1], np.roll(ring.u0, c), atol=1e-14)


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
@pytest.mark.parametrize(
    "c, left, right, exact",
    [
        (u / 2, 1, 0, lambda s: s < 0.5),  # Burgers' shock
        (u / 2, -1, 1, lambda s: np.clip(s, -1, 1)),  # a fan, where a standing jump would be wrong
        (1 - u, 0.6, 1, lambda s: np.where(s < -0.6, 0.6, 1)),  # a queue grows against the traffic
    ],
)
def test_upwinding_follows_the_waves_when_c_depends_on_u(scheme, c, left, right, exact):
    ends = fd.Dirichlet(left), fd.Dirichlet(right)
    road = fd.Diffusion(lambda x: left if x < 0 else right, 0, c, domain=(-1, 1), bc=ends)
    sol = road.solve(201, scheme, steps=100, t_end=0.5, advection="upwind")
    assert np.abs(sol.u[-1] - exact(sol.x / 0.5)).mean() < 0.025
    assert min(left, right) - 1e-9 < sol.u.min() and sol.u.max() < max(left, right) + 1e-9


def test_a_puddle_spreads_as_barenblatt_found():
    def puddle(x, t):
        return np.maximum(0, 1 - x**2 / 6 / t ** (2 / 3)) / t ** (1 / 3)

    heat = fd.Diffusion(lambda x: puddle(x, 1), lambda u: u, domain=(-5, 5))
    sol = heat.solve(200, steps=60, t_end=3)
    assert np.abs(sol.u[-1] - puddle(sol.x, 4)).max() < 0.005 and sol.notes == ()


def test_a_long_step_into_a_dry_medium():
    """Newton's method needs its stages here. The front is self-similar, so heat grows as √t."""
    soil = fd.Diffusion(0, lambda u: u**3, bc=(fd.Dirichlet(1), fd.Flux(0)))
    sol = soil.solve(100, "implicit", dt=0.02, t_end=0.4)
    assert sol.total[20] / sol.total[5] == approx(2, rel=0.02)


def test_a_small_ball_cools_by_radiation():
    ball = fd.Diffusion(1, 1e5, capacity=2, geometry="sphere", bc=fd.Flux(lambda u: u**4))
    assert at(ball.solve(10, steps=200, t_end=1), 0) == approx((1 + 4.5) ** (-1 / 3), rel=1e-4)


@pytest.mark.parametrize(
    "f",
    [
        lambda u, t: -u / 5,
        lambda t, u: -u / 5,
        lambda r, u: -u / 5,
        lambda u, r=5: -u / r,
        lambda u, t=None: -u / 5 + 0 * t,
        lambda z, time, v: -v / 5,
        lambda u: -math.fabs(u) / 5,
        np.vectorize(lambda u: -u / 5),
        -u / 5,
        sympy.Lambda((u, t), -u / 5),
    ],
)
def test_u_is_never_taken_for_x(f):
    sol = fd.Diffusion(1, f=f, bc=fd.Periodic()).solve(4, dt=0.1, t_end=10)
    assert_allclose(sol.u[-1], 0.135335, atol=1e-5)


@pytest.mark.parametrize(
    "f",
    [
        lambda t, x: x + 2 * t,
        lambda z, s: z + 2 * s,
        lambda r, time=0: r + 2 * time,
        lambda x, t, r=2: x + r * t,
        lambda x=0, t=0: x + 2 * t,
        lambda *both: both[0] + 2 * both[1],
        sympy.Symbol("r") + 2 * t,
    ],
)
def test_other_ways_to_name_x_and_t(f):
    expected = fd.Diffusion(0, f=x + 2 * t).solve(4, nu=1, steps=2).u
    assert_allclose(fd.Diffusion(0, f=f).solve(4, nu=1, steps=2).u, expected)


def test_steps_and_t_end_fix_the_step():
    sol = fd.Diffusion(1).solve(10, steps=49, t_end=0.3)
    assert (sol.dt, len(sol.t), sol.t[-1]) == (0.3 / 49, 50, 0.3)


def test_nodes_stand_in_for_n():
    rod, ring = (fd.Diffusion(np.sin, domain=(1, 3), bc=bc) for bc in (fd.Flux(0), fd.Periodic()))
    for heat, nodes in [
        (rod, np.linspace(1, 3, 11)),
        (rod, list(np.arange(1, 3.1, 0.2))),
        (ring, np.linspace(1, 3, 11)),
        (ring, fd.grid(10, (1, 3), periodic=True)),
    ]:
        assert_array_equal(heat.solve(nodes, nu=1, steps=2).u, heat.solve(10, nu=1, steps=2).u)
        assert_array_equal(heat.eigenvalues(nodes), heat.eigenvalues(10))


# Manufactured solutions.

COEFFICIENTS = {
    "constant": {"sigma": 2, "c": 1, "capacity": 3},
    "of x": {"sigma": 2 + sympy.cos(x), "c": sympy.sin(x), "capacity": 3 + sympy.cos(x)},
    "of t": {"sigma": 1 + t, "c": sympy.cos(3 * t)},
    "of u": {"sigma": 1 + u**2 / 9, "c": u / 4, "f": u * (1 - u) / 2},
    "of all": {"sigma": 2 + t * u * sympy.cos(x) / 9, "c": t * u * sympy.sin(x) / 4},
}
BODIES = [
    *[("slab", (0.5, 2), end) for end in ("Dirichlet", "Neumann", "Robin", "Flux", "Flux of u")],
    ("slab", (0, 2 * math.pi), "Periodic"),
    ("cylinder", (0, 2), "Robin"),
    ("cylinder", (0.5, 2), "Flux"),
    ("sphere", (0, 2), "Dirichlet"),
    ("sphere", (0.5, 2), "Neumann"),
]


def manufactured(kind, geometry, domain, end):
    """A problem whose solution is U, and U as a function."""
    U = 2 + sympy.cos(x) * sympy.cos(2 * t + 1)
    data = {"f": 0, "capacity": 1, **COEFFICIENTS[kind]}
    if geometry != "slab" and domain[0] == 0:
        data["c"] *= x**3  # nothing flows out of a point
    F = sympy.sympify(data["c"] * U - data["sigma"] * U.diff(x)).subs(u, U)
    left_over = data["capacity"] * U.diff(t) + F.diff(x) - sympy.sympify(data["f"]).subs(u, U)
    if m := POWERS[geometry]:
        left_over += m * sympy.Piecewise((F / x, x > 0), (F.diff(x), True))
    data["f"] += left_over

    def condition(place, side):
        value, slope, flux = (e.subs(x, place) for e in (U, U.diff(x), F))
        return {
            "Dirichlet": lambda: fd.Dirichlet(value),
            "Neumann": lambda: fd.Neumann(slope),
            "Robin": lambda: fd.Robin(2, side, 2 * value + side * slope),
            "Flux": lambda: fd.Flux(flux),
            "Flux of u": lambda: fd.Flux(flux + side * (u**2 - value**2)),
            "Periodic": fd.Periodic,
        }[end]()

    outer = condition(domain[1], 1)
    bc = outer if m and domain[0] == 0 else (condition(domain[0], -1), outer)
    heat = fd.Diffusion(U.subs(t, 0), **data, domain=domain, bc=bc, geometry=geometry)
    return heat, sympy.lambdify((x, t), U)


def order(errors):
    return math.log2(errors[0] / errors[1])


@pytest.mark.parametrize("kind", COEFFICIENTS)
@pytest.mark.parametrize("body", BODIES, ids=lambda body: f"{body[0]}-{body[2]}")
def test_orders_in_space_and_time(kind, body):
    heat, exact = manufactured(kind, *body)

    errors, smears = [], []
    for N in (32, 64):  # both steps are halved together, so a first-order error in either shows
        sol = heat.solve(N, steps=N // 4, t_end=0.25)
        errors.append(np.abs(sol.u[-1] - exact(sol.x, 0.25)).max())
        upwind = heat.solve(N, steps=N // 4, t_end=0.25, advection="upwind")
        smears.append(np.abs(upwind.u[-1] - sol.u[-1]).max())
    assert (order(errors), order(smears)) == approx((2, 1), abs=0.15)
    for scheme, wanted in (("explicit", 1), ("implicit", 1), ("crank-nicolson", 2)):
        ends = [heat.solve(4, scheme, steps=n, t_end=0.04).u[-1] for n in (8, 16, 32)]
        assert order(np.abs(np.diff(ends, axis=0)).max(axis=1)) == approx(wanted, abs=0.2)


@seeded
@given(
    st.sampled_from([*POWERS, "ring"]),
    st.sampled_from([0, 1]),
    st.sampled_from([0, 1, lambda x: 1 + 3 * (x > 1.3), lambda t, u: 1 + t * u**2]),
    st.sampled_from([0, -2, np.sin, lambda x, t, u: u * np.cos(x + t)]),
    st.sampled_from([3, lambda x: 1 + x, lambda x: 1 + (x > 1.5)]),
    st.sampled_from(["centred", "upwind"]),
    st.floats(0, 1),
    st.integers(3, 40),
)
def test_closed_bodies_conserve_heat(body, inner, sigma, c, capacity, advection, theta, N):
    bc, geometry = (fd.Periodic(), "slab") if body == "ring" else (fd.Flux(0), body)
    start = np.random.default_rng(N).random(N + (body != "ring"))
    heat = fd.Diffusion(start, sigma, c, 0, (inner, 2), bc, capacity, geometry)
    sol = heat.solve(N, theta, dt=0.05 / N**2, steps=6, rannacher=1, advection=advection)
    assert_allclose(sol.total, sol.total[0], rtol=1e-13)
    assert (sigma, c) == (0, 0) or not np.array_equal(sol.u[-1], start)


@pytest.mark.parametrize("geometry, m", POWERS.items())
def test_the_total_follows_what_is_put_in(geometry, m):
    ends = fd.Flux(3), fd.Flux(lambda t: 2 * t)
    sol = fd.Diffusion(7, np.exp, 1, 5, (1, 2), ends, 4, geometry).solve(9, dt=0.1, steps=5)
    volume = (2 ** (m + 1) - 1) / (m + 1)
    assert_allclose(sol.total, (4 * 7 + 5 * sol.t) * volume + 3 * sol.t - 2**m * sol.t**2)


# Linearisation and cost.


def test_a_nonlinear_problem_is_linearised_at_its_start():
    heat = fd.Diffusion(2, lambda u: u**2, f=lambda u: -(u**3), bc=fd.Neumann(0))
    plain = fd.Diffusion(0, bc=fd.Neumann(0))
    assert_allclose(heat.eigenvalues(10), plain.eigenvalues(10) - 12 / 400, atol=1e-6)
    assert heat.stability_limit(10, "explicit") == approx(2 / 4.03)
    B = heat.step_matrices(10, "explicit", nu=1)[1].toarray()
    assert_allclose(B[5, 4:7], [1, -1.03, 1], atol=1e-6)


@pytest.mark.parametrize("bc, N", [(fd.Flux(0), 30), (fd.Periodic(), 30), (fd.Periodic(), 150)])
def test_the_limit_with_varying_sigma_is_where_the_step_starts_to_amplify(bc, N):
    heat = fd.Diffusion(0, lambda x: 2 + np.cos(2 * np.pi * x), bc=bc)
    B = heat.step_matrices(N, "explicit", nu=heat.stability_limit(N, "explicit"))[1]
    assert np.linalg.eigvals(B.toarray()).real.min() == approx(-1)


def test_steady_coefficients_are_evaluated_once_for_the_whole_run():
    def calls(steps):
        seen = []
        fd.Diffusion(1, lambda x: seen.append(x) or 1 + x).solve(10, nu=1, steps=steps)
        return len(seen)

    assert calls(100) == calls(1)


def test_a_newton_step_takes_linear_memory():
    heat = fd.Diffusion(0.5, lambda u: 1 + u, f=lambda u: u * (1 - u), bc=fd.Periodic())
    tracemalloc.start()
    sol = heat.solve(10**5, dt=1e-3, steps=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 8 * 10**5
    assert_allclose(sol.u[-1], 1 / (1 + np.exp(-1e-3)))
