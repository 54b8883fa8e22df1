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


def bratu(strength=1):
    return fd.BVP(f=lambda u: -strength * np.exp(u))


def test_bratu_has_two_solutions_up_to_its_fold_and_then_none():
    assert bratu().solve(400).u[200] == pytest.approx(0.140539, abs=1e-6)
    for guess in (4, lambda x: 16 * x * (1 - x), 4 * np.sin(np.pi * fd.grid(400))):
        assert bratu().solve(400, guess=guess).u[200] == pytest.approx(4.091467, abs=1e-5)
    assert bratu(3.5138).solve(400).u.max() == pytest.approx(1.187, abs=0.01)
    with pytest.raises(ValueError, match="no solution.* x = .* guess="):
        bratu(3.5139).solve(400)


def test_newtons_method_stops_at_round_off_on_a_large_grid():
    assert bratu().solve(10**5).u.max() == pytest.approx(0.140539, abs=1e-6)


def test_assemble_gives_newtons_next_iterate():
    u, exact, errors = 0, bratu(3).solve(20).u, []
    for _ in range(4):
        A, rhs = bratu(3).assemble(20, guess=u)
        u = np.linalg.solve(A.toarray(), rhs)
        errors.append(np.abs(u - exact).max())
    assert errors[3] < 2 * errors[2] ** 2 < 1e-6


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize(
    "terms",
    [
        {"f": lambda u: 2 * u**3},
        {"f": lambda t, u: 2 * u**2 / (1 + t)},
        {"f": lambda z, y: 2 * y**2 / (1 + z)},
        {"a": lambda u: 2 * u},
        {"b": lambda u: -2 * u**2},
    ],
)
def test_order_of_nonlinear_problems(order, terms):
    problem = fd.BVP(**terms, bc=(fd.Dirichlet(1), fd.Robin(1, 1, 0.25)))
    assert order_of(problem, lambda x: 1 / (1 + x), order) == pytest.approx(order, abs=0.25)


def test_a_guess_that_newtons_method_cannot_start_from():
    with pytest.raises(ValueError, match=r"f\(u=0\).*guess="):
        fd.BVP(f=lambda u: 1 / u, bc=fd.Dirichlet(1)).solve(10)
    flat = fd.BVP(f=lambda u: u**3 - 8, bc=fd.Neumann(0))
    with pytest.raises(ValueError, match="singular Jacobian.*guess="):
        flat.solve(10)
    assert_allclose(flat.solve(10, guess=1).u, 2)


def test_node_values_do_as_well_as_functions():
    x = fd.grid(12, (1, 2))
    functions = fd.BVP(np.cos, lambda t: -t, np.exp, (1, 2))
    values = fd.BVP(np.cos(x), list(-x), np.exp(x), (1, 2))
    assert_allclose(values.solve(x).u, functions.solve(12).u)


@pytest.mark.parametrize(
    "problem, balanced",
    [
        (fd.BVP(f=lambda x: -4 * np.pi**2 * np.cos(2 * np.pi * x), bc=fd.Neumann(0)), True),
        (fd.BVP(f=np.sin, domain=(0, 2 * np.pi), bc=fd.Periodic()), True),
        (fd.BVP(f=6 * fd.grid(10), bc=(fd.Neumann(0), fd.Neumann(3))), True),
        (fd.BVP(a=-1, bc=(fd.Neumann(1), fd.Neumann(np.e))), True),
        (fd.BVP(f=1, bc=fd.Neumann(0)), False),
        (fd.BVP(f=2, bc=(fd.Neumann(1), fd.Neumann(1))), False),
    ],
)
def test_two_slopes_are_refused_with_whether_the_data_balance(problem, balanced):
    with pytest.raises(ValueError, match="data balance.*pin u" if balanced else "do not balance"):
        problem.solve(10)
