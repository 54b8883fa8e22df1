"""Lesson 03: what its prose and prompts claim, and answers to its exercises."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import spsolve

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import boundary_value as lab
from fdcourse.explore.rendering.picture import Picture
from tests.lessons.course import lesson, slip, solution

SLIPS = {
    "robin-row-left": {
        "outward-sign": "my_row = [3 - 15, 20, -5]",
        "slope-alone": "my_row = [15, -20, 5]",
    },
    "balancing-slope": {
        "left-slope-forgotten": "my_slope = -3",
        "outward-left": "my_slope = -1 - 3",
        "integral-sign": "my_slope = 1 + 3",
        "not-integrated": "my_slope = 1 - 6",
    },
    "left-slope-bvp": {
        "source-in-last-row": ("A[N, N], r[N] = 1, 0", "A[N, N] = 1"),
        "no-h-squared": (" / h**2", ""),
        "first-order": ("[-3, 4, -1]) / (2 * h)", "[-1, 1, 0]) / h"),
    },
    "vibration-all-at-once": {
        "slope-at-far-end": ("D1[0]", "D1[N]"),
        "first-order": ("(t, 1)", "(t, 1, boundary_order=1)"),
    },
    "cooled-tip-order": {
        "mirror-sign": ("[1, -4, 3]", "[-1, 4, -3]"),
        "slope-at-wrong-node": ("[1, -4, 3]", "[-3, 4, -1]"),
        "centred-inside": ("[1, -4, 3]", "[-1, 0, 1]"),
        "no-half": ("(2 * h)", "h"),
    },
    "all-at-once-factor": {
        "growing-root": ("+ sympy", "- sympy"),
        "no-two": ("a * dt", "a * dt / 2"),
        "sign-of-a": ("-a", "a"),
    },
    "which-rows-cost-the-order": {
        "ratios": (
            "np.log(error(100, rows) / error(400, rows)) / np.log(4)",
            "round(error(100, rows) / error(400, rows), 1)",
        ),
        "wrong-base": ("np.log(4)", "np.log(2)"),
        "coarse-grid": ("error(400, choices", "error(100, choices"),
    },
}
ALTERNATIVES = {
    "all-at-once-factor": "my_G = 1 / (a * dt + (1 + a**2 * dt**2) ** 0.5)",
    "which-rows-cost-the-order": "my_orders = dict(zip(my_orders, [2, 1, 2, 1.5, 2.8e-4]))",
    "robin-row-left": "my_row = np.array([3, 0, 0]) - np.array([-3, 4, -1]) / 0.2",
    "balancing-slope": "my_slope = 1 - 3 * 1.0**2",
    "left-slope-bvp": """
def left_slope(f, g, N):
    A = np.diff(np.eye(N + 1), 2, axis=0)
    A = np.vstack([np.r_[-3, 4, -1, np.zeros(N - 2)], A, np.eye(N + 1)[N]])
    return np.linalg.solve(A, np.r_[2 * g / N, f(fd.grid(N)[1:-1]) / N**2, 0])
""",
    "vibration-all-at-once": """
def released(omega, start, speed, T, N):
    g = 2 - (omega * T / N) ** 2
    u = [start, (2 * speed * T / N + 2 * start) / (4 - g)]
    for n in range(1, N):
        u.append(g * u[n] - u[n - 1])
    return u
""",
    "cooled-tip-order": "def cooled_tip(k, N):\n"
    "    return fd.BVP(b=-4, bc=(fd.Dirichlet(1), fd.Robin(k, 1, 0))).solve(N).u",
}
PAN, INSULATED = (1, 0, 1), (0, 1, 0)
CASES = [
    case
    for case in itertools.product(lab._PROBLEMS, lab._LEFT, lab._RIGHT)
    if not ("rod" in case[0] and case[1] == case[2] == "Neumann")
]


def handle_error(N, slope_order):
    x = fd.grid(N)
    u = lesson("03").solve(x, 0, -4, 0, PAN, INSULATED, slope_order)
    return u - np.cosh(2 - 2 * x) / np.cosh(2)


def test_the_opening_curves_are_one_of_each_kind():
    x = fd.grid(200)
    for tip, exact in (
        (INSULATED, np.cosh(2 - 2 * x) / np.cosh(2)),
        ((2, 1, 0), np.exp(-2 * x)),
        ((1, 0, 0), np.sinh(2 - 2 * x) / np.sinh(2)),
    ):
        assert lesson("03").solve(x, 0, -4, 0, PAN, tip) == approx(exact, abs=1e-5)
    assert round(1 / np.cosh(2), 2) == 0.27 and round(20 + 80 / np.cosh(2)) == 41
    assert np.abs(handle_error(5, 2)).max() < 0.002


def test_decay_rows_and_values():
    t = fd.grid(10, (0, 5))
    assert np.linalg.matrix_rank(fd.derivative_matrix(t, 1).toarray() + 5 * np.eye(11)) == 11
    A, r = lesson("03").decay_system(5, t)
    for i in range(1, 10):
        assert A[i, i - 1 : i + 2] == approx([-1, 5, 1])
    assert A[-1, -3:] == approx([1, -4, 8])
    assert np.linalg.solve(A, r)[:3] == approx([1, 0.19258, 0.03709], abs=5e-6)
    assert np.linalg.solve(A, r)[-1] == approx(-4e-8, abs=5e-9)
    assert sorted(np.roots([1, 5, -1])) == approx([-5.19258, 0.19258], abs=5e-6)
    runs = lesson("03").decay_three_ways(5, t)
    assert (runs["explicit Euler"][1], runs["Crank-Nicolson"][1]) == approx((-1.5, -1 / 9))
    assert round(np.exp(-2.5), 3) == 0.082


@pytest.mark.parametrize("a", [5, 50, 5000])
def test_long_steps_still_decay_with_only_a_trace_of_the_zigzag(a):
    u = lesson("03").decay_three_ways(a, fd.grid(10, (0, 5)))["all at once"]
    assert u == approx((np.hypot(1, a / 2) - a / 2) ** np.arange(11), abs=2e-7)


def test_second_order_with_twice_the_error_of_crank_nicolson():
    errors = []
    for N in (160, 320):
        t = fd.grid(N, (0, 5))
        runs = lesson("03").decay_three_ways(5, t).values()
        errors.append([np.abs(u - np.exp(-5 * t)).max() for u in runs])
    assert np.divide(*errors) == approx([4, 4, 2], abs=0.1)
    assert errors[1][0] / errors[1][1] == approx(2, abs=0.01)


def test_vibration_row_and_error():
    bvp = fd.BVP(b=4 * np.pi**2, domain=(0, 3), bc=fd.Dirichlet(1))
    row = bvp.assemble(35)[0].toarray()[1, :3]
    assert row == approx([136.111, -232.744, 136.111], abs=5e-4)
    t = fd.grid(35, (0, 3))
    u = lesson("03").solve(t, 0, 4 * np.pi**2, 0, PAN, PAN)
    assert np.abs(u - np.cos(2 * np.pi * t)).max() == approx(0.0979, abs=5e-5)


def test_variable_coefficients_converge_at_second_order():
    bvp, errors = lesson("03").bvp, []
    for N in (10, 20, 40, 80):
        x = fd.grid(N)
        u = lesson("03").solve(x, bvp.a(x), bvp.b(x), bvp.f(x), (0, 1, 1), (2, 1, 3 * np.e))
        assert u == approx(bvp.solve(N).u, rel=1e-9)
        errors.append(np.abs(u - np.exp(x)).max())
    assert np.divide(errors[:-1], errors[1:]) == approx([4, 4, 4], abs=0.25)


def test_cooling_ends_have_opposite_signs():
    sol = fd.BVP(f=-2, bc=(fd.Robin(4, -1, 0), fd.Robin(4, 1, 0))).solve(8)
    assert sol.u == approx(sol.x * (1 - sol.x) + 1 / 4)


def test_a_first_order_row_spoils_every_node():
    gaps = []
    for N in (10, 20, 40, 80, 160):
        poor, good = np.abs(handle_error(N, 1)), np.abs(handle_error(N, 2))
        assert (poor[1:] > 5 * good[1:]).all()
        gaps.append(poor.max() / good.max())
    assert gaps == sorted(gaps) and gaps[-1] == approx(500, rel=0.02)
    assert handle_error(20, 1)[-1] == approx(np.tanh(2) / np.cosh(2) / 20, rel=0.07)


@pytest.mark.parametrize("left", ["Robin", "Neumann"])
def test_the_frame_does_not_cut_the_end_nodes(left):
    picture = Picture()
    lab._draw(picture, N=5, problem="heated rod", left=left, right="Neumann", order=1)
    limits = [ax.get_xlim() for ax in picture._panels if ax.get_xlabel() == "x"]
    assert len(limits) == 2 and all(low < -0.03 and high > 1.03 for low, high in limits)


def test_first_prompt():
    view = explore.boundary_value()
    assert "6.3×10⁻⁴" in view.text and "is 2.0" in view.text
    view.set(order=1)
    assert "0.029" in view.text and "spoils" in view.text and "is 1.0" in view.text
    view.set(N=160, right="Robin")
    assert "spoils" in view.text and "is 1.0" in view.text
    view.set(right="Dirichlet")
    assert "no slope" in view.text and "is 2.0" in view.text


def test_second_prompt():
    view = explore.boundary_value(problem="heated rod")
    for N in (10, 160):
        view.set(left="Neumann", N=N)
        assert "No solution" in view.text and "u′(1) = −1.84" in view.text
    view.set(problem="balanced rod")
    assert "Infinitely many" in view.text
    view.set(right="Robin")
    assert "is 2.0" in view.text
    view.set(right="Neumann", problem="handle")
    assert "is 2.0" in view.text


def test_two_neumann_rows_are_singular_and_one_dirichlet_row_cures_them():
    A, _ = lesson("03").wrapped.assemble(10)
    assert np.linalg.matrix_rank(A.toarray()) == 10 and A @ np.ones(11) == approx(0, abs=1e-10)
    x = fd.grid(10)
    u = lesson("03").solve(x, 0, 0, 1, (0, 1, -1), (1, 0, 0))  # balanced by u'(1) = 0
    assert u == approx((x - 1) ** 2 / 2)


def test_the_explorer_agrees_with_fdlib_and_shows_the_order_of_its_rows():
    for case in CASES:
        problem, left, right = case
        a, b, f = (lambda x, i=i, p=problem: lab._PROBLEMS[p].abf(x)[i] for i in range(3))
        bc = fd.Robin(*lab._LEFT[left][1:]), fd.Robin(*lab._RIGHT[right][1:])
        u = lab._solve(case, 20, 2)[1]
        assert u == approx(fd.BVP(a, b, f, bc=bc).solve(20).u, abs=1e-9)
        low, high = lab._PROBLEMS[problem].ylim
        assert low < u.min() and u.max() < high
        for order in (1, 2):
            coarse, fine = (lab._solve(case, N, order)[2].max() for N in (80, 160))
            expected = 2 if left == right == "Dirichlet" else order
            assert np.log2(coarse / fine) == approx(expected, abs=0.1), case


def test_the_bug_halves_the_error_and_its_cure_quarters_it():
    fixed = {"np": np, "fd": fd}
    exec(solution("cooled-tip-order"), fixed)
    for tip, ratio in ((lesson("03").cooled_tip, 2), (fixed["cooled_tip"], 4)):
        coarse, fine = (np.abs(tip(2, N) - np.exp(-2 * fd.grid(N))).max() for N in (40, 80))
        assert coarse / fine == approx(ratio, abs=0.15)


def test_a_heater_is_a_negative_f():
    heated = fd.Diffusion(0, f=2).solve(10, "implicit", dt=1e6, steps=3)
    assert fd.BVP(f=-2).solve(10).u == approx(heated.u[-1]) and heated.u[-1, 5] == approx(0.25)


def test_the_well_posed_vibration_has_the_error_of_lesson_1():
    omega, t = 1.5 * np.pi, fd.grid(35, (0, 3))
    u = np.linalg.solve(*lesson("03").vibration_system(omega, t))
    assert np.abs(u - np.cos(omega * t) - np.sin(omega * t)).max() == approx(0.0918, abs=5e-5)


def test_the_handle_is_consistent_and_stable():
    own, taus = lesson("03"), []
    for N in (10, 20, 40, 80):
        A, r = own.handle.assemble(N)
        A, exact = A.toarray(), np.cosh(2 - 2 * fd.grid(N)) / np.cosh(2)
        tau = A @ exact - r
        assert handle_error(N, 2) == approx(-np.linalg.solve(A, tau), abs=1e-11)
        assert tau[0] == approx(0) and tau[1:-1] == approx(16 * exact[1:-1] / 12 / N**2, rel=0.01)
        largest, size, error = own.three_norms(A, r, exact)
        assert size == approx(1) == np.linalg.norm(np.linalg.inv(A), np.inf)
        assert error < size * largest
        taus.append(largest)
    assert np.divide(taus[:-1], taus[1:]) == approx([4, 4, 4], abs=0.4)


def test_the_inverse_grows_at_resonance_and_for_growth():
    own = lesson("03")

    def norms(system, parameter, T, N):
        grids = [fd.grid(n, (0, T)) for n in (N, 2 * N, 4 * N)]
        return np.array([own.inverse_norm(system(parameter, t)[0]) for t in grids])

    assert norms(own.vibration_system, 1.5 * np.pi, 3, 35).max() < 2
    assert norms(own.decay_system, 5, 5, 80).max() < 1.4
    resonant = norms(own.vibration_system, 2 * np.pi, 3, 35)
    growing = norms(own.decay_system, -2, 5, 80)
    assert resonant[1:] / resonant[:-1] == approx([4, 4], abs=0.1)
    assert growing[1:] / growing[:-1] == approx([8, 8], abs=0.3)


def test_the_spurious_root_explains_the_wrong_growth():
    u, n = lesson("03").growth, np.arange(321)
    assert round(u[-1], 1) == 12.3 and np.exp(10) / u[-1] == approx(1800, rel=0.01)
    roots = np.sort(np.roots([1, -1 / 16, -1]))[::-1]
    assert roots == approx([1.0317, -0.9692], abs=5e-5)
    assert roots**320 == approx([22000, 1 / 22000], rel=1e-3)
    last_row = 32 * (roots**-2 - 4 / roots + 3) - 2
    assert last_row == approx([-0.00096, 260], rel=2e-3)
    c = np.linalg.solve([[1, 1], last_row * roots**320], [1, 0])
    assert c[1] / c[0] == approx(1800, rel=0.01)
    assert u == approx(c @ roots[:, None] ** n, abs=1e-6)


def test_growth_needs_a_very_fine_grid_or_a_march():
    def last_value(N):
        A = (fd.derivative_matrix(fd.grid(N, (0, 5)), 1) - 2 * sparse.eye_array(N + 1)).tolil()
        A[0, :3] = [1, 0, 0]
        return spsolve(A.tocsc(), np.eye(1, N + 1)[0])[-1]

    assert round(last_value(640), 1) == 96.3
    assert 0.005 < 1 - last_value(20000) / np.exp(10) < 0.01
    marched = lesson("03").decay_three_ways(-2, fd.grid(320, (0, 5)))["Crank-Nicolson"]
    assert marched[-1] == approx(np.exp(10), rel=1e-3)


def test_the_left_slope_must_be_built_by_hand():
    borrowed = "solve(x, 0, 0, f(x), (0, 1, g), (1, 0, 0))"
    assert slip("left-slope-bvp", "np.linalg.solve(A, r)", borrowed).mistake == "forbidden"


def test_the_cooled_tip_may_use_a_ghost_node():
    assert slip("cooled-tip-order", "[1, -4, 3]) / (2 * h)", "[0, -1, 1]) / h + [0, 0, 2 * h]")
