"""Every scheme with every kind of end, on a manufactured solution."""

from functools import cache

import numpy as np
import pytest
import sympy

import fdlib as fd

x, t = sympy.symbols("x t")
SIGMA, T_END = 0.7, 0.5
KINDS = ["dirichlet", "neumann", "mixed", "robin", "periodic"]
SCHEMES = {"explicit": 1, "implicit": 1, "crank-nicolson": 2, 0.7: 1}


@cache
def manufactured(kind, c):
    u = sympy.sin(x + 1 + 2 * t) * sympy.exp(t if kind == "periodic" else t + x / 5)
    length = 2 * np.pi if kind == "periodic" else 4

    def of_t(expression, end):
        return sympy.lambdify(t, expression.subs(x, end), "math")

    slope = u.diff(x)
    bc = {
        "dirichlet": (fd.Dirichlet(of_t(u, 0)), fd.Dirichlet(of_t(u, 4))),
        "neumann": (fd.Neumann(of_t(slope, 0)), fd.Neumann(of_t(slope, 4))),
        "mixed": (fd.Neumann(of_t(slope, 0)), fd.Robin(2, 0, of_t(2 * u, 4))),
        "robin": (
            fd.Robin(2, -3, of_t(2 * u - 3 * slope, 0)),
            fd.Robin(1, 2, of_t(u + 2 * slope, 4)),
        ),
        "periodic": fd.Periodic(),
    }[kind]
    f = u.diff(t) + c * slope - SIGMA * u.diff(x, 2)
    return fd.Diffusion(u.subs(t, 0), SIGMA, c, f, (0, length), bc), sympy.lambdify((x, t), u)


@pytest.mark.parametrize("c", [0, -0.8])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_second_order_in_space(scheme, kind, c):
    """At a fixed ν, Δt shrinks as Δx², so that the whole error does."""
    heat, exact = manufactured(kind, c)
    runs = [heat.solve(N, scheme, nu=0.3, t_end=T_END) for N in (40, 80)]
    errors = [np.abs(s.u[-1] - exact(s.x, T_END)).max() for s in runs]
    assert fd.observed_order([2, 1], errors) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("c", [0, -0.8])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_order_in_time(scheme, kind, c):
    """On one grid the error in space cancels from the difference of two runs."""
    heat, _ = manufactured(kind, c)
    a, b, c = (heat.solve(12, scheme, dt=T_END / n, steps=n).u[-1] for n in (20, 40, 80))
    changes = [np.abs(a - b).max(), np.abs(b - c).max()]
    assert fd.observed_order([2, 1], changes) == pytest.approx(SCHEMES[scheme], abs=0.05)


@pytest.mark.parametrize("rannacher", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_crank_nicolson_stays_second_order_with_long_steps_and_moving_data(kind, rannacher):
    heat, exact = manufactured(kind, 0)
    steps = [0.0213, 0.01065]  # neither divides T_END
    runs = [heat.solve(2000, dt=dt, t_end=T_END, rannacher=rannacher) for dt in steps]
    errors = [np.abs(s.u[-1] - exact(s.x, T_END)).max() for s in runs]
    assert fd.observed_order(steps, errors) == pytest.approx(2, abs=0.15)


def test_explicit_euler_is_fourth_order_at_one_sixth():
    heat = fd.Diffusion(lambda x: np.sin(np.pi * x))
    runs = [heat.solve(N, "explicit", nu=1 / 6, t_end=0.1) for N in (10, 20)]
    errors = [abs(s.u[-1].max() - np.exp(-0.1 * np.pi**2)) for s in runs]
    assert fd.observed_order([2, 1], errors) == pytest.approx(4, abs=0.05)


def test_observed_order_is_the_least_squares_slope():
    h, errors = [1, 0.5, 0.2, 0.01], [3, 0.4, 0.3, 1e-4]
    assert fd.observed_order(h, errors) == pytest.approx(
        np.polyfit(np.log(h), np.log(errors), 1)[0]
    )
