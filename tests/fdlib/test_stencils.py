from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import fdlib as fd


def fractions(text):
    return tuple(map(F, text.split()))


def test_fornberg_table_1():
    assert fd.central(1, 8).weights[4:] == fractions("0 4/5 -1/5 4/105 -1/280")
    assert fd.central(2, 8).weights[4:] == fractions("-205/72 8/5 -1/5 8/315 -1/560")
    staggered = fd.stencil(1, [-1.5, -0.5, F(1, 2), sympy.Rational(3, 2)])
    assert staggered.weights == fractions("1/24 -9/8 9/8 -1/24")
    assert staggered.order == 4


@pytest.mark.parametrize(
    "derivative, offsets, weights, order, error",
    [
        (1, [0, 1], "-1 1", 1, "-1/2"),
        (1, [-1, 1], "-1/2 1/2", 2, "-1/6"),
        (1, [0, 1, 2], "-3/2 2 -1/2", 2, "1/3"),
        (2, [-1, 0, 1], "1 -2 1", 2, "-1/12"),
        (2, [0, 1, 2], "1 -2 1", 1, "-1"),
        (2, [-2, -1, 0], "1 -2 1", 1, "1"),
        (2, [0, 1, 2, 3], "2 -5 4 -1", 2, "11/12"),
        (2, [-1, 0, 2], "2/3 -1 1/3", 1, "-1/3"),
        (4, range(-2, 3), "1 -4 6 -4 1", 2, "-1/6"),
        (0, [-0.5, 0.5], "1/2 1/2", 2, "-1/8"),
    ],
)
def test_textbook_stencils(derivative, offsets, weights, order, error):
    s = fd.stencil(derivative, offsets)
    assert (s.weights, s.order, s.error_coefficient) == (fractions(weights), order, F(error))


def test_a_wide_stencil_is_exact():
    assert fd.forward(1, order=16).weights[0] == F(-2436559, 720720)
    assert fd.stencil(1, np.arange(30)).weights[0] == -sum(F(1, j) for j in range(1, 30))


@pytest.mark.parametrize("scale", [1e-6, 0.1, 1 / 3, 1e6])
def test_scaled_offsets_keep_their_order(scale):
    assert fd.stencil(2, scale * np.arange(-3, 4)).order == 6
    assert fd.stencil(2, scale * np.array([-1, 0, 2])).order == 1
    # Second order with no symmetry, because the offsets sum to zero.
    assert fd.stencil(2, scale * np.array([-3, 1, 2])).order == 2


@pytest.mark.parametrize("derivative", [1, 2, 3, 4])
@pytest.mark.parametrize("order", [2, 4, 6])
def test_named_stencils_reach_their_order_with_no_point_to_spare(derivative, order):
    for make in (fd.central, fd.forward, fd.backward):
        s = make(derivative, order)
        assert s.order == order
        shorter = s.offsets[1:-1] if make is fd.central else s.offsets[1:]
        assert len(shorter) <= derivative or fd.stencil(derivative, shorter).order < order
    assert max(fd.backward(derivative, order).offsets) == 0


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(st.fractions(-4, 4, max_denominator=6), min_size=2, max_size=7, unique=True), st.data()
)
def test_any_stencil_agrees_with_sympy_and_states_its_error(offsets, data):
    k = data.draw(st.integers(1, len(offsets) - 1))
    s = fd.stencil(k, offsets)
    theirs = sympy.finite_diff_weights(k, [sympy.Rational(p) for p in offsets], 0)[k][-1]
    assert list(map(sympy.Rational, s.weights)) == theirs
    m = k + s.order  # for u = x^m the true derivative at 0 is zero, and u^(m) = m!
    formula = sum(w * p**m for w, p in zip(s.weights, offsets))
    assert formula + s.error_coefficient * int(sympy.factorial(m)) == 0 != formula
    assert all(sum(w * p**j for w, p in zip(s.weights, offsets)) == 0 for j in range(k + 1, m))


def test_the_inverse_taylor_matrix_holds_the_stencils():
    inverse, h = fd.taylor_matrix(range(-2, 3)).inv(), sympy.Symbol("h")
    assert list(inverse[2, :] * 12 * h**2) == [-1, 16, -30, 16, -1]
    assert list(inverse[4, :] * h**4) == [1, -4, 6, -4, 1]
