"""Lesson 02: what its prose and prompts claim, and answers to its exercises."""

import numpy as np
import pytest
import sympy
from pytest import approx
from sympy import Rational as Q

from fdcourse import explore
from fdcourse.explore.labs import derivatives as derivatives_lab
from tests.lessons.course import lesson, slip, solution

FIRST = "2 * u[0] - 5 * u[1] + 4 * u[2] - u[3]"
LAST = "2 * u[-1] - 5 * u[-2] + 4 * u[-3] - u[-4]"
SLIPS = {
    "missing-reading-stencil": {
        "error-sign": ("-1 / 3", "1 / 3"),
        "chord": "my_stencil = -1 / 3, 0, 1 / 3, -1 / 2",
    },
    "acceleration-from-readings": {
        "gradient-twice": ("result / h**2", "np.gradient(np.gradient(u, h), h)"),
        "h-not-squared": ("h**2", "h"),
        "nodes-for-intervals": ("(len(u) - 1)", "len(u)"),
        "first-order-ends": (
            f"{FIRST}\n    result[-1] = {LAST}",
            "u[0] - 2 * u[1] + u[2]\n    result[-1] = u[-3] - 2 * u[-2] + u[-1]",
        ),
        "ends-left-zero": (f"{FIRST}\n    result[-1] = {LAST}", "0"),
        "last-row-negated": (LAST, f"-({LAST})"),
        "last-row-not-reversed": (LAST, "2 * u[-4] - 5 * u[-3] + 4 * u[-2] - u[-1]"),
    },
    "speedometer-matrix": {
        "not-negated": ("[1, -4, 3]", "[-1, 4, -3]"),
        "forward-weights": ("[1, -4, 3]", "[-3, 4, -1]"),
        "first-order": ("[1, -4, 3]", "[0, -2, 2]"),
        "row-one-halved": ("[-2, 2]", "[-1, 1]"),
        "nodes-for-intervals": ("T / N", "T / (N + 1)"),
    },
    "corrected-end-row": {"no-correction": (" + h * third", "")},
    "product-on-a-wave": {
        "second-difference": ("(sympy.sin(k * h)", "4 * (sympy.sin(k * h / 2)"),
        "denominator-kept": ("return -", "return -4 * "),
    },
    "two-ways-to-the-jerk": {
        "ends-left-out": ("np.exp(t)).max()", "np.exp(t))[4:-4].max()"),
        "products-swapped": ("jerk_error(outer, inner, N) for", "jerk_error(inner, outer, N) for"),
        "ratios": ("np.log2(coarse / fine)", "coarse / fine"),
        "natural-logarithm": ("np.log2", "np.log"),
        "coarse-grid": ("] = fine", "] = coarse"),
    },
}
ALTERNATIVES = {
    "product-on-a-wave": "wave_factor = lambda k, h: (sympy.cos(2 * k * h) - 1) / (2 * h**2)",
    "two-ways-to-the-jerk": "my_findings = dict(zip(my_findings, [1, 0.020, 0, 2.7]))",
    "missing-reading-stencil": "my_stencil = [-0.667, 0.5, 0.167, -0.333]",
    "acceleration-from-readings": """
def acceleration(u, T):
    inner = list(np.diff(u, 2) * ((len(u) - 1) / T) ** 2)
    return [2 * inner[0] - inner[1], *inner, 2 * inner[-1] - inner[-2]]
""",
    "speedometer-matrix": """
def speedometer(N, T):
    back = np.eye(N + 1) - np.eye(N + 1, k=-1)
    D = back + back @ back / 2
    D[0], D[1] = 0, back[1]
    return D * N / T
""",
    "corrected-end-row": "final_acceleration = lambda u, h: u[-4:] @ [-1, 4, -5, 2] / h**2",
}


@pytest.mark.parametrize(
    ("k", "first", "weights", "error"),
    [
        (1, 0, [-1, 1], [-Q(1, 2)]),
        (1, -1, [-1, 1], [Q(1, 2)]),
        (1, -1, [-Q(1, 2), 0, Q(1, 2)], [0, -Q(1, 6)]),
        (1, 0, [-Q(3, 2), 2, -Q(1, 2)], [0, Q(1, 3)]),
        (1, -2, [Q(1, 2), -2, Q(3, 2)], [0, Q(1, 3)]),
        (2, -1, [1, -2, 1], [0, -Q(1, 12)]),
        (2, 0, [1, -2, 1], [-1, -Q(7, 12)]),
        (2, -2, [1, -2, 1], [1, -Q(7, 12)]),
        (2, 0, [2, -5, 4, -1], [0, Q(11, 12)]),
        (2, 0, [Q(w, 4) for w in (5, -11, 7, -1)], [-Q(3, 4)]),
        (2, -1, [Q(w, 4) for w in (3, -5, 1, 1)], [-Q(1, 4)]),
        (2, -2, [Q(w, 4) for w in (1, 0, -2, 0, 1)], [0, -Q(1, 3)]),
    ],
)
def test_error_terms_with_their_signs(k, first, weights, error):
    """On exp(t) at 0 the true derivative is 1, and the error is a power series in h."""
    terms = range(k + len(error) + 1)
    series = [
        sum(w * Q(p) ** m for p, w in enumerate(weights, first)) / sympy.factorial(m) for m in terms
    ]
    assert series == [*[0] * k, 1, *(-e for e in error)]


def test_the_opening_chords():
    u = lesson("02").position(np.arange(3))
    slopes = np.pi / 4 * np.cos(np.pi / 4), u[2] - u[1], (u[2] - u[0]) / 2
    assert slopes == approx([0.56, 0.29, 0.50], abs=0.005)


def test_both_matrices_are_exact_on_a_parabola_and_differ_on_the_sine():
    L = lesson("02")
    assert L.h == 0.5 and L.u == approx(np.sin(np.pi * L.t / 4))
    assert L.D2 @ (L.t + 1) ** 2 == approx(2) and L.D2_first @ (L.t + 1) ** 2 == approx(2)
    poor, good = (np.abs(D @ L.u + (np.pi / 4) ** 2 * L.u) for D in (L.D2_first, L.D2))
    inside = good[1:-1].max()
    assert [inside, L.h**2 / 12 * (np.pi / 4) ** 4] == approx([0.0079] * 2, abs=5e-5)
    assert [poor[0], L.h * (np.pi / 4) ** 3] == approx([0.23, 0.24], abs=0.005)
    assert good[0] == approx(0.035, abs=5e-4) and poor[0] / inside == approx(30, abs=1)


def test_the_product_of_first_derivatives():
    L = lesson("02")
    product = 4 * L.h**2 * (L.D1 @ L.D1).toarray()
    assert product[0, :5].tolist() == [5, -11, 7, -1, 0]
    assert product[1, :5].tolist() == [3, -5, 1, 1, 0]
    assert product[2, :5].tolist() == [1, 0, -2, 0, 1]
    assert not (product @ L.sawtooth)[2:-2].any()
    assert (L.D2 @ L.sawtooth)[1:-1] == approx(-4 / L.h**2 * L.sawtooth[1:-1])


def errors(lab):
    """The largest error inside, and the largest at the ends."""
    *_, error, at_end = derivatives_lab._apply(**lab.settings)
    return np.array([error[~at_end].max(), error[at_end].max()])


def test_prompts_on_the_end_rows():
    lab = explore.derivatives()
    assert "Inside 0.0079, ends 0.23" in lab.text
    for N in (16, 32, 64, 128):
        before = errors(lab)
        lab.set(N=N)
        assert before / errors(lab) == approx([4, 2], rel=0.04)
    assert errors(lab)[1] / errors(lab)[0] == approx(500, rel=0.03)
    lab.set(function="exponential")
    assert "order 2 inside, order 1 at the ends" in lab.text
    lab.set(boundary_order=2)
    assert "order 2 inside, order 2 at the ends" in lab.text
    assert errors(lab)[1] / errors(lab)[0] == approx(11, rel=0.03)
    lab.set(function="cube")
    assert "Exact at every node" in lab.text
    lab.set(boundary_order=1)
    assert "exact inside, order 1 at the ends" in lab.text
    lab.set(function="sine", boundary_order=2)
    assert "order 2 inside, order 3 at the ends" in lab.text


def test_the_verdict_promises_a_factor_of_four_only_on_fine_grids():
    lab = explore.derivatives(boundary_order=2)
    assert "On fine grids, halving h divides the largest error by about 4" in lab.text
    largest = {N: derivatives_lab._apply(N, "sine", "D2", 2)[2].max() for N in (8, 16, 64, 128)}
    assert [largest[8] / largest[16], largest[64] / largest[128]] == approx([8, 4], rel=0.06)


def test_prompts_on_noise():
    lab = explore.derivatives(function="noisy", boundary_order=2)
    for N, words in ((32, "Inside 0.26,"), (128, "Inside 4.1,")):
        lab.set(N=N)
        assert words in lab.text and errors(lab)[0] == approx(0.004 * (N / 4) ** 2, rel=0.01)
        assert errors(lab)[1] == approx(3 * errors(lab)[0], rel=0.03)
    for operator in ("D1D1", "D1"):
        lab.set(operator=operator)
        assert errors(lab)[0] < 2e-4 and errors(lab)[1] > 0.1
        assert "order 2 inside" in lab.text and "magnifies the sawtooth" in lab.text


def test_the_product_loses_an_order_at_the_ends():
    for boundary_order in (1, 2):
        lab = explore.derivatives(
            function="exponential", operator="D1D1", boundary_order=boundary_order
        )
        assert f"order 2 inside, order {boundary_order - 1} at the ends" in lab.text


def test_claims_in_the_exercises():
    L, cubes = lesson("02"), np.arange(4.0) ** 3
    assert 18 - L.final_acceleration(cubes, 1) == 2 * (18 - np.diff(cubes, 2)[-1])
    namespace = dict(vars(L))
    exec(solution("speedometer-matrix"), namespace)
    assert namespace["speedometer"](L.N, L.T) @ L.t == approx([0, *[1] * L.N])
    wave, kh = np.cos(1.3 * L.t), 1.3 * L.h
    assert (L.D2 @ wave)[1:-1] == approx(-4 / L.h**2 * np.sin(kh / 2) ** 2 * wave[1:-1])
    assert (L.D1 @ L.D1 @ wave)[2:-2] == approx(-((np.sin(kh) / L.h) ** 2) * wave[2:-2])


def test_the_parabola_shows_a_wrong_weight_in_any_column():
    L = lesson("02")
    for column in range(L.N + 1):
        D = L.D2.toarray()
        D[0, column] += 1
        assert (D @ (L.t + 1) ** 2)[0] != approx(2)


def test_the_formulas_own_error_adds_to_the_noise_inside_and_cancels_it_at_the_ends():
    L = lesson("02")
    own, noise = L.D2 @ L.u + (np.pi / 4) ** 2 * L.u, L.D2 @ L.sawtooth / 1000
    assert np.abs(noise[:2]) == approx(np.array([0.012, 0.004]) / L.h**2)
    total = np.abs(own + noise)
    assert [total[1:-1].max(), total[0]] == approx([0.023, 0.013], abs=5e-4)
    assert total[1:-1].max() > abs(noise[1]) and total[0] < noise[0] / 2


def test_the_two_jerks_differ_only_near_the_ends():
    L = lesson("02")
    difference = (L.D1 @ L.D2 - L.D2 @ L.D1).toarray()
    assert not difference[2:-2].any() and difference[[0, 1, -2, -1]].any(axis=1).all()


def test_the_observed_order_of_the_cart_is_that_of_the_end_rows():
    L = lesson("02")
    assert [L.e1, L.e2] == approx(np.array([L.h1, L.h2]) * (np.pi / 4) ** 3, rel=0.01)
    assert 0.98 < np.log(L.e1 / L.e2) / np.log(L.h1 / L.h2) < 0.995


def test_the_acceleration_may_not_come_from_the_library_matrix():
    borrowed = "fd.derivative_matrix(fd.grid(len(u) - 1, (0, T)), 2) @ u"
    assert slip("acceleration-from-readings", "result / h**2", borrowed).mistake == "forbidden"
    assert slip("acceleration-from-readings", FIRST, "np.dot(fd.forward(2, 2).weights, u[:4])")
