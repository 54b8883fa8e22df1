"""Lesson 04: what its prose and prompts claim, and answers to its exercises."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
import sympy
from pytest import approx

import fdlib as fd
from fdcourse import explore
from tests.lessons.course import cells, lesson, slip, solution

SLIPS = {
    "uneven-slope-weights": {
        "even-spacing": "my_weights = [-1.5, 2, -0.5]",
        "second-derivative": "my_weights = weights(2, [0, 1, 3])",
    },
    "noisy-best-step": {
        "factor-of-two": "my_h = 0.018",
        "no-constants": "my_h = 0.01",
        "error-for-step": "my_h = 1e-4",
    },
    "float-stencil-weights": {
        "h-once": ("h**k", "h"),
        "h-twice": ("p**i", "(p * h) ** i"),
        "no-factorial": (" / factorial(i)", ""),
    },
    "stencil-leading-error": {
        "sign": ("-moment", "moment"),
        "no-factorial": ("-moment", "-sympy.factorial(j) * moment"),
        "moment-for-order": ("j - k", "j"),
        "starts-too-late": ("j = k + 1", "j = len(offsets)"),
        "one-moment": ("j = k + 1\n    while", "j = len(offsets)\n    while False and"),
    },
    "one-sided-points": {
        "never-one-more": ("l + k", "l + 2 * ((k - 1) // 2) + 1"),
        "m-for-points": ("l + k", "l + k - 1"),
    },
    "stretched-stencil-error": {
        "sign": ("1 - r", "r - 1"),
        "no-factorial": (" / 3", " * 2"),
    },
    "order-without-symmetry": {
        "middle": 'my_times = {"speed": 2, "acceleration": 2}',
        "earliest": ("max(", "min("),
        "earliest-acceleration": 'my_times = {"speed": 3.58, "acceleration": 1.09}',
        "exchanged": 'my_times = {"speed": 2.91, "acceleration": 3.58}',
        "even-readings": 'my_times = {"speed": 3.64, "acceleration": 3.22}',
    },
}
ALTERNATIVES = {
    "stretched-stencil-error": "my_c = -moment(3, weights(2, [-1, 0, r]), [-1, 0, r])",
    "order-without-symmetry": 'my_times = {"speed": 3.58, "acceleration": 2.91}',
    "uneven-slope-weights": "my_weights = (-1.33, 1.5, -0.167)",
    "noisy-best-step": "my_h = (3e-6) ** (1 / 3)",
    "float-stencil-weights": """
import math
def float_weights(k, offsets, h):
    powers = np.vander(h * np.array(offsets), increasing=True)
    return math.factorial(k) * np.linalg.inv(powers)[k]
""",
    "stencil-leading-error": """
from math import factorial
def leading_error(k, offsets, weights):
    for l in range(1, 20):
        if total := sum(w * p ** (k + l) for w, p in zip(weights, offsets)):
            return [l, -float(total) / factorial(k + l)]
""",
    "one-sided-points": "one_sided_points = lambda k, l: l + 2 * ((k - 1) // 2) + 2 - k % 2",
}
SETTINGS = list(itertools.product(range(2, 8), np.arange(-6, 0.5, 0.5), range(1, 5)))


def fractions(text):
    return [Fraction(word) for word in text.split()]


@pytest.mark.parametrize(
    ("p0", "M", "k", "over", "numerators", "order"),
    [
        (-1, 2, 1, 2, [-1, 0, 1], 2),
        (-1, 2, 2, 1, [1, -2, 1], 2),
        (0, 3, 1, 6, [-11, 18, -9, 2], 3),
        (0, 3, 2, 1, [2, -5, 4, -1], 2),
        (-3, 3, 1, 6, [-2, 9, -18, 11], 3),
        (-3, 3, 2, 1, [-1, 4, -5, 2], 2),
        (-2, 4, 1, 12, [1, -8, 0, 8, -1], 4),
        (-2, 4, 2, 12, [-1, 16, -30, 16, -1], 4),
        (-2, 4, 3, 2, [-1, 2, 0, -2, 1], 2),
        (-2, 4, 4, 1, [1, -4, 6, -4, 1], 2),
    ],
)
def test_worked_stencils(p0, M, k, over, numerators, order):
    offsets = range(p0, p0 + M + 1)
    assert [over * w for w in lesson("04").weights(k, offsets)] == numerators
    assert lesson("04").taylor(offsets) == fd.taylor_matrix(offsets)
    h = np.array([0.04, 0.02])
    errors = np.abs(np.exp(np.outer(h, offsets)) @ numerators / (over * h**k) - 1)
    assert fd.observed_order(h, errors) == approx(order, abs=0.1)


def test_formulae_are_printed_in_terms_of_the_values():
    outputs = [output for cell in cells("04") for output in cell.get("outputs", [])]
    shown = "".join(o.get("data", {}).get("text/latex", "") for o in outputs)
    for markup in (" ", r"\left", r"\right", "{", "}"):
        shown = shown.replace(markup, "")
    assert r"\frac-u(x-2h)+16u(x-h)-30u(x)+16u(x+h)-u(x+2h)12h^2" in shown


@pytest.mark.parametrize("M", [2, 3, 4])
def test_the_remainder_has_the_power_m_plus_one(M):
    C, steps = lesson("04").taylor(range(-1, M)), [0.02, 0.01]
    remainders = [
        np.abs(np.exp(h * np.arange(-1, M)) - np.array(C.subs("h", h), float).sum(axis=1)).max()
        for h in steps
    ]
    assert fd.observed_order(steps, remainders) == approx(M + 1, abs=0.05)


def test_error_coefficients_are_minus_the_moments():
    own = lesson("04")
    for k, offsets, j, c in (
        (2, range(-2, 3), 6, "1/90"),
        (4, range(-2, 3), 6, "-1/6"),
        (2, range(5), 5, "-5/6"),
        (1, [sympy.Rational(p, 2) for p in (-1, 1)], 3, "-1/24"),
        (1, [-1, 0, 1], 3, "-1/6"),
        (1, [0, 1, 3], 3, "1/2"),
        (2, [-1, 0, 2], 3, "-1/3"),
    ):
        w, s = own.weights(k, offsets), fd.stencil(k, offsets)
        moments = [own.moment(i, w, offsets) for i in range(j + 1)]
        assert moments == [int(i == k) for i in range(j)] + [-sympy.Rational(c)]
        assert (s.order, s.error_coefficient) == (j - k, Fraction(c))


@pytest.mark.parametrize(("k", "l"), list(itertools.product(range(1, 6), (2, 4, 6))))
def test_one_sided_needs_one_more_point_only_for_even_derivatives(k, l):
    central, one_sided = l + 2 * ((k - 1) // 2), l + k - 1
    assert fd.stencil(k, range(-central // 2, central // 2 + 1)).order == l
    assert [fd.stencil(k, range(M + 1)).order for M in (one_sided - 1, one_sided)] == [l - 1, l]
    assert one_sided - central == (k % 2 == 0)


def test_the_boat():
    own, errors = lesson("04"), []
    for used in (own.logged[-2:], own.logged):
        speed = np.array(own.weights(1, used - 4), float) @ own.position(used)
        errors.append(speed / (10 / np.e) - 1)
    assert round(errors[0], 2) == 0.14 and 0 < errors[1] < 0.02


def test_the_error_turns_round_at_the_floor():
    h, errors = lesson("04").steps, lesson("04").errors
    assert errors[h > 3e-3] == approx(h[h > 3e-3] ** 2 / 12, rel=0.04)
    assert errors[(h > 1e-4) & (h < 6e-4)].max() < 5e-8
    assert errors[h <= 1e-8].min() > 0.1
    assert approx(3e-4, abs=5e-5) == (48 * 1.1e-16) ** 0.25


def test_exact_arithmetic():
    assert lesson("04").wide.weights[0] == Fraction(-2436559, 720720)
    assert lesson("04").lost > 1e-8


def test_first_prompt():
    lab = explore.stencils()
    for points, first, order in ((4, -1, 2), (5, -1, 3), (5, -2, 4), (5, 0, 3)):
        lab.set(points=points, first=first)
        assert f"Order {order}:" in lab.text
    assert list(fd.stencil(2, range(-1, 3)).weights) == fractions("1 -2 1 0")
    assert [max(map(abs, fd.stencil(2, range(p, p + 5)).weights)) for p in (-2, 0)] == [2.5, 9.5]
    lab.set(derivative=4, points=4)
    assert "Too few points" in lab.text and lab.error is None


def test_second_prompt():
    lab = explore.stencils()
    assert "Floor ≈ 10⁻⁸, at h ≈ 3×10⁻⁴" in lab.text
    lab.set(points=7, first=-3)
    assert "Floor ≈ 2×10⁻¹², at h ≈ 0.02" in lab.text
    for first, k, floor in ((-3, 1, "3×10⁻¹⁴"), (-3, 4, "2×10⁻⁸"), (0, 2, "2×10⁻¹⁰")):
        lab.set(first=first, derivative=k)
        assert f"Floor ≈ {floor}," in lab.text


def test_the_verdict_credits_symmetry_only_on_symmetric_points():
    for points, first, k in SETTINGS:
        if points > k:
            bonus = fd.stencil(k, first + np.arange(points)).order - (points - k)
            assert bonus == (2 * first + points == 1 and (points - k) % 2 == 1)


def test_the_first_offset_moves_in_halves():
    with pytest.raises(ValueError, match="multiple of 0.5"):
        explore.stencils(first=-0.3)


def test_symmetry_gives_an_order_to_odd_derivatives_too():
    assert [fd.stencil(1, [-1, 1]).order, fd.stencil(3, [-2, -1, 1, 2]).order] == [2, 2]
    for k in range(1, 5):
        weights = fd.central(k, order=2).weights
        assert (weights[len(weights) // 2] == 0) == (k % 2 == 1)


def test_symmetry_helps_a_central_stencil_only_for_even_derivatives():
    for k, order in itertools.product(range(1, 5), (2, 4)):
        central = fd.central(k, order=order)
        assert central.order - (len(central.weights) - k) == (k % 2 == 0)


def test_the_error_term_of_a_stencil_that_is_not_the_best_on_its_points():
    own = dict(vars(lesson("04")))
    exec(solution("stencil-leading-error"), own)
    row = fractions("3/4 -5/4 1/4 1/4")
    assert own["leading_error"](2, [-1, 0, 1, 2], row) == (1, Fraction(-1, 4))


@pytest.mark.parametrize(("k", "times"), [(1, [0.42, 2, 3.58]), (2, [1.09, 2.91])])
def test_the_leading_error_changes_sign_at_each_point_of_superconvergence(k, times):
    for t in times:
        before, after = (fd.stencil(k, lesson("04").logged - t + e) for e in (0.005, -0.005))
        assert before.error_coefficient * after.error_coefficient < 0


def test_only_the_best_stencil_on_symmetric_offsets_must_have_even_order():
    own, w = lesson("04"), fractions("-1/4 -1/2 3/4")
    assert [own.moment(i, w, [-1, 0, 1]) for i in range(3)] == [0, 1, Fraction(1, 4)]
    for offsets, k in itertools.product(([-3, -1, 0, 1, 3], [-5, -2, -1, 1, 2, 5]), range(1, 5)):
        best = fd.stencil(k, offsets)
        assert best.order % 2 == 0
        assert list(best.weights[::-1]) == [(-1) ** k * weight for weight in best.weights]


def test_three_points_are_second_order_on_a_smoothly_stretched_grid():
    errors = []
    for N in (40, 80):
        x = np.exp(np.array([-1, 0, 1]) / N)
        errors.append(abs(np.array(fd.stencil(2, x - 1).weights, float) @ np.exp(x) - np.e))
    assert errors[0] / errors[1] == approx(4, abs=0.05)


def test_machine_epsilon_and_the_floor_of_four_digit_readings():
    assert np.finfo(float).eps / 2 == approx(1.1e-16, rel=0.01, abs=0)
    h = np.logspace(-3, 0, 200)
    assert (h**2 / 12 + 4e-4 / h**2).min() == approx(1e-2, rel=0.2)


def test_superconvergence_is_where_a_derivative_of_the_quartic_is_zero():
    Q = np.polynomial.Polynomial.fromroots(lesson("04").logged)
    assert Q.deriv(1).roots() == approx([0.42, 2, 3.58], abs=0.005)
    assert Q.deriv(2).roots() == approx([1.09, 2.91], abs=0.005)


def test_weights_and_error_terms_may_not_come_from_a_library():
    name, own = "float-stencil-weights", "np.linalg.solve(C.T, np.eye(n)[k])"
    assert slip(name, own, "np.linalg.inv(C)[k]")
    for borrowed in ("fd.stencil(k, offsets).weights", "sympy.Matrix(C).inv()[k, :]"):
        assert slip(name, own, f"np.array({borrowed}, float).ravel()").mistake == "forbidden"
    result = slip("stencil-leading-error", "j - k", "fd.stencil(k, offsets).order")
    assert result.mistake == "forbidden"
