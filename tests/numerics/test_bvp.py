import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdlib as fd


def condition(kind, u, slope):
    return {
        "dirichlet": fd.Dirichlet(u),
        "neumann": fd.Neumann(slope),
        "robin": fd.Robin(2, 3, 2 * u + 3 * slope),
    }[kind]


def order_of(problem, exact, order):
    sizes = np.array([64, 128] if order < 6 else [24, 48])
    errors = [np.abs(s.u - exact(s.x)).max() for s in (problem.solve(N, order) for N in sizes)]
    return fd.observed_order(1 / sizes, errors)


@pytest.mark.parametrize("order", [2, 4, 6])
@pytest.mark.parametrize("left", ["dirichlet", "neumann", "robin"])
@pytest.mark.parametrize("right", ["dirichlet", "neumann", "robin"])
def test_order_with_variable_coefficients(order, left, right):
    problem = fd.BVP(
        a=np.cos,
        b=lambda x: -5 - x**2,
        f=lambda x: (4 + 2 * np.cos(x) - 5 - x**2) * np.exp(2 * x),
        domain=(-1, 1),
        bc=[condition(k, np.exp(2 * x), 2 * np.exp(2 * x)) for k, x in ((left, -1), (right, 1))],
    )
    assert order - 0.25 < order_of(problem, lambda x: np.exp(2 * x), order) < order + 1.2


@pytest.mark.parametrize("order", [2, 4, 6])
def test_order_on_a_ring(order):
    problem = fd.BVP(1, -2, lambda x: np.cos(x) - 3 * np.sin(x), (0, 2 * np.pi), fd.Periodic())
    assert order_of(problem, np.sin, order) == pytest.approx(order, abs=0.05)


def test_a_coefficient_may_be_undefined_at_an_end():
    """A heated wire, u'' + u' / r = -4, has u = 1 - r²."""
    sol = fd.BVP(a=lambda r: 1 / r, f=-4, bc=(fd.Neumann(0), fd.Dirichlet(0))).solve(8)
    assert_allclose(sol.u, 1 - sol.x**2, atol=1e-13)


def test_smallest_grids():
    assert_allclose(
        fd.BVP(f=2, bc=(fd.Neumann(0), fd.Dirichlet(1))).solve(2).u, [0, 0.25, 1], atol=1e-14
    )
    ring = fd.BVP(b=-1, f=lambda x: -4.0 * (x == 0), domain=(0, 3), bc=fd.Periodic())
    assert_allclose(ring.solve(3).u, [2, 1, 1])


def vibration(end=1.0):
    return fd.BVP(b=(2 * np.pi) ** 2, domain=(0, 3), bc=(fd.Dirichlet(1), fd.Dirichlet(end)))


def test_the_assembled_system():
    A, rhs = vibration(7).assemble(35)
    assert_allclose(A.toarray()[:2, :3], [[1, 0, 0], [136.111, -232.744, 136.111]], atol=5e-4)
    assert list(rhs) == [1] + [0] * 34 + [7]
    A, _ = fd.BVP(domain=(0, 4), bc=fd.Robin(10, 2, 0)).assemble(4)
    assert_allclose(A.toarray()[[0, -1]], [[7, 4, -1, 0, 0], [0, 0, 1, -4, 13]])


@pytest.mark.parametrize("N, shift", [(35, 0.043), (140, 0.70), (560, 11.2), (5600, 1120)])
def test_near_resonance_is_solved_and_not_refused(N, shift):
    moved = vibration(1.01).solve(N).u - vibration().solve(N).u
    assert np.abs(moved).max() == pytest.approx(shift, rel=0.02)


@pytest.mark.parametrize("length", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    "N, order", [(2, 2), (3, 2), (10, 2), (77, 2), (10_000, 2), (33, 4), (50, 8)]
)
def test_singular_problems_are_refused_with_the_reason(length, N, order):
    for bc, a, reason in [
        (fd.Neumann(0), 0, "any constant"),
        ((fd.Neumann(1), fd.Robin(0, 3, 2)), 1 / length, "any constant"),
        (fd.Periodic(), 0, "any constant"),
        ((fd.Robin(1, length, 2), fd.Dirichlet(2)), 0, "any multiple"),
    ]:
        with pytest.raises(ValueError, match=f"no unique solution.*{reason}"):
            fd.BVP(a=a, domain=(0, length), bc=bc).solve(N + (bc == fd.Periodic()), order)


@pytest.mark.parametrize("mode", [1, 2, 5])
def test_an_eigenvalue_of_the_grid_is_singular(mode):
    with pytest.raises(ValueError, match="no unique solution"):
        fd.BVP(b=400 * np.sin(mode * np.pi / 20) ** 2, f=1).solve(10)


@pytest.mark.parametrize("length", [1e-6, 1e6])
@pytest.mark.parametrize("weight", [1e-12, 1e12])
def test_no_false_alarm_at_any_scale(length, weight):
    bc = fd.Neumann(1 / length), fd.Robin(weight, weight * length, 2 * weight)
    sol = fd.BVP(domain=(0, length), bc=bc).solve(1000)
    assert_allclose(sol.u, sol.x / length, atol=1e-9)


def test_no_false_alarm_on_a_million_intervals():
    sol = fd.BVP(b=-1, bc=(fd.Neumann(1), fd.Neumann(np.e))).solve(10**6)
    assert_allclose(sol.u, np.exp(sol.x), rtol=1e-3)
