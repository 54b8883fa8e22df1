import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import fdlib as fd


def test_grids():
    assert_array_equal(fd.grid(4, (1, 3)), [1, 1.5, 2, 2.5, 3])
    assert_array_equal(fd.grid(4, (1, 3), periodic=True), [1, 1.5, 2, 2.5])
    assert fd.grid(2, (0, 2)).dtype == float


def test_the_matrices_of_the_lessons():
    x = [0, 1, 2, 3, 4, 5, 6]
    D1 = fd.derivative_matrix(x, 1)
    assert isinstance(D1, sparse.csr_array)
    assert_array_equal(
        4 * (D1 @ D1).toarray()[[0, 1, 2], :5],
        [[5, -11, 7, -1, 0], [3, -5, 1, 1, 0], [1, 0, -2, 0, 1]],
    )
    assert_array_equal(fd.derivative_matrix(x, 2).toarray()[-1, -4:], [-1, 4, -5, 2])
    low = fd.derivative_matrix(x, 2, boundary_order=1).toarray()
    assert_array_equal(low[0, :4], [1, -2, 1, 0])


def test_the_smallest_periodic_matrices():
    x = fd.grid(3, (0, 3), periodic=True)
    assert_array_equal(fd.derivative_matrix(x, 2, periodic=True).toarray(), 1 - 3 * np.eye(3))
    assert_array_equal(fd.derivative_matrix(x, 1, periodic=True).toarray()[0], [0, 0.5, -0.5])


def test_a_wide_row_is_right_to_round_off():
    for x in (np.arange(17), np.r_[0:17, 17.5]):
        D = fd.derivative_matrix(x, 1, order=16)
        assert D[0, 0] == pytest.approx(-2436559 / 720720, rel=1e-14)


@pytest.mark.parametrize("kind", ["even", "jagged", "periodic"])
@pytest.mark.parametrize("derivative, order", [(1, 2), (2, 2), (3, 2), (4, 2), (1, 4), (2, 4)])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_observed_order(kind, derivative, order, scale):
    sizes, errors = np.array([64, 128]), []
    for N in sizes:
        x = fd.grid(N, (0, 2 * np.pi), periodic=kind == "periodic")
        if kind == "jagged":
            x[1::2] += 2 / N
        D = fd.derivative_matrix(x * scale, derivative, order, periodic=kind == "periodic")
        exact = np.sin(x + 0.7 + derivative * np.pi / 2)
        errors.append(np.abs(scale**derivative * (D @ np.sin(x + 0.7)) - exact).max())
    assert fd.observed_order(1 / sizes, errors) == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("domain", [(0, 1e-6), (0, 1e6), (1e6, 1e6 + 1), (-0.3, 0.7)])
def test_an_even_grid_is_known_for_one_at_any_scale(domain):
    h = (domain[1] - domain[0]) / 1000
    for x in (fd.grid(1000, domain), domain[0] + h * np.arange(1001)):
        assert fd.derivative_matrix(x, 2).nnz == 3 * 1001 + 2


def test_a_slightly_uneven_tiny_grid_is_not_taken_for_even():
    x = 1e-12 * np.array([0, 1, 2.001, 3, 4, 5])
    assert_allclose(fd.derivative_matrix(x, 2) @ x**2, 2)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    st.lists(st.sampled_from([0.1, 0.13, 0.25]), min_size=10, max_size=14),
    st.booleans(),
    st.integers(1, 3),
    st.sampled_from([2, 4, 6]),
    st.integers(1, 6),
)
def test_every_row_is_exact_on_polynomials_up_to_its_order(gaps, even, k, order, end_order):
    x = np.linspace(-1, 1, len(gaps)) if even else np.cumsum(gaps) - 1
    D, degree = fd.derivative_matrix(x, k, order, end_order), k + min(order, end_order) - 1
    assert_allclose(D @ x**degree, math.perm(degree, k) * x ** (degree - k), atol=1e-7)
    mirrored = fd.derivative_matrix(-x[::-1], k, order, end_order).toarray()[::-1, ::-1]
    if even:
        assert_allclose(mirrored, (-1) ** k * D.toarray(), atol=1e-7)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_widest_uneven_stencils_neither_overflow_nor_underflow(scale):
    chebyshev = -np.cos(np.linspace(0, np.pi, 51))
    D = fd.derivative_matrix(scale * chebyshev, 1, order=50)
    assert_allclose(scale * (D @ np.exp(chebyshev)), np.exp(chebyshev), rtol=1e-9)


def test_a_million_intervals():
    x = fd.grid(10**6)
    assert_allclose(fd.derivative_matrix(x, 1) @ x**2, 2 * x, atol=1e-8)


@pytest.mark.parametrize("ends", [(0, 2 * np.pi), (-np.pi, np.pi), (0, 1), (-5, 5), (0, 360)])
@pytest.mark.parametrize("N", [36, 100])
def test_a_ring_with_its_end_repeated(ends, N):
    x, period = np.linspace(*ends, N + 1), ends[1] - ends[0]
    with pytest.warns(UserWarning, match="repeats the first.*period="):
        fd.derivative_matrix(x, 1, periodic=True)
    k = 2 * np.pi / period
    for nodes in (x, x[:-1]):
        D = fd.derivative_matrix(nodes, 1, periodic=True, period=period)
        assert np.abs(D @ np.sin(k * nodes) / k - np.cos(k * nodes)).max() < 7 / N**2


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.parametrize("ends", [(0, 1), (0, 2 * np.pi), (-1, 1), (0, 0.3), (0, 40), (2, 5)])
def test_a_proper_ring_gets_no_warning(ends):
    for N in range(3, 130):
        assert fd.derivative_matrix(fd.grid(N, ends, periodic=True), 1, periodic=True).nnz == 2 * N


def test_an_uneven_ring_keeps_its_order():
    errors = []
    for N in (40, 80):
        x = fd.grid(N, (0, 2 * np.pi), periodic=True)
        x += 0.4 * np.sin(x)
        errors.append(
            np.abs(fd.derivative_matrix(x, 2, period=2 * np.pi) @ np.cos(x) + np.cos(x)).max()
        )
    assert fd.observed_order([2, 1], errors) == pytest.approx(2, abs=0.1)
