"""Lesson 16: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
from pytest import approx

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs.multigrid import _draw, _errors
from fdcourse.explore.rendering.picture import Picture
from tests.lessons.course import answer, lesson, solution

CENTRE = 0.073671
SLIPS = {
    "poisson-by-hand": {
        "no-h": "centre_value = 9 / 8",
        "h-not-squared": "centre_value = 9 / 32",
        "nodes-for-intervals": "centre_value = 9 / 200",
        "true-value": "centre_value = 0.07367",
    },
    "stretched-jacobi": {
        "cold-edges": ("u.astype(float)", "np.zeros(u.shape)"),
        "swapped": ("u, f, dx, dy", "u, f, dy, dx"),
        "in-place": """
def stretched_jacobi(u, f, dx, dy):
    for i in range(1, u.shape[0] - 1):
        for j in range(1, u.shape[1] - 1):
            pull = (u[i - 1, j] + u[i + 1, j]) / dx**2 + (u[i, j - 1] + u[i, j + 1]) / dy**2
            u[i, j] = (pull + f[i, j]) / (2 / dx**2 + 2 / dy**2)
    return u
""",
    },
    "full-multigrid": {
        "coarsest-unsolved": ("jacobi(np.zeros((3, 3)), f)", "np.zeros((3, 3))"),
        "no-guess": ("v_cycle(guess", "v_cycle(0 * guess"),
        "no-cycle": ("v_cycle(guess, f)", "guess"),
        "two-grids": ("full_multigrid(f[::2, ::2])", "v_cycle(0 * f[::2, ::2], f[::2, ::2])"),
        "averaged-source": ("f[::2, ::2]", "coarsen(f)"),
    },
    "sor-by-rows": {
        "all-at-once": "sor_by_rows = lambda u, omega: jacobi(u, 0 * u, omega)",
        "colours": "sor_by_rows = lambda u, omega: sor(u, 0 * u, omega)",
    },
    "best-damping": {
        "rough-every-way": "best_damping = sympy.Rational(2, 3)",
        "weight-of-a-plate": "best_damping = 2 / (d + sympy.Rational(1, 2))",
        "factor-for-omega": "best_damping = 1 - 2 / (2 * d + 1)",
    },
    "multigrid-with-a-grain": {
        "old-weight": ("(2 + 2 * eps)", "4"),
        "no-grain": (
            "grain_cycle(e / np.linalg.norm(e), 0 * e, eps)",
            "v_cycle(e / np.linalg.norm(e), 0 * e)",
        ),
    },
}
ALTERNATIVES = {
    "poisson-by-hand": "centre_value = 0.07031",
    "stretched-jacobi": """
def stretched_jacobi(u, f, dx, dy):
    r = f[1:-1, 1:-1] + np.diff(u, 2, 0)[:, 1:-1] / dx**2 + np.diff(u, 2, 1)[1:-1] / dy**2
    return u + np.pad(r, 1) * (dx * dy) ** 2 / (2 * dx**2 + 2 * dy**2)
""",
    "full-multigrid": """
def full_multigrid(f):
    u, gap = np.zeros((2, 2)), len(f) - 1
    while gap > 1:
        gap //= 2
        u = v_cycle(refine(u), f[::gap, ::gap])
    return u
""",
    "sor-by-rows": solution("sor-by-rows")
    .replace("for i", "for J")
    .replace("for j", "for i")
    .replace("for J", "for j"),
    "best-damping": "best_damping = 1 - 1 / (1 + 2 * d)",
    # Another start, and the largest error in place of the root of the sum of squares.
    "multigrid-with-a-grain": solution("multigrid-with-a-grain")
    .replace("default_rng(0).normal(size=(63, 63))", "default_rng(5).random((63, 63))")
    .replace("np.linalg.norm(e)", "np.abs(e).max()"),
}


@pytest.fixture(scope="module")
def L():
    return lesson("16")


def solved(name):
    return answer(name, solution(name))


def factors(sweep, N, **options):
    """The sizes of the eigenvalues of a sweep on the error, smallest first."""
    units = [np.pad(e.reshape(N - 1, N - 1), 1) for e in np.eye((N - 1) ** 2)]
    matrix = [sweep(e, 0 * e, **options)[1:-1, 1:-1].ravel() for e in units]
    return np.sort(np.abs(np.linalg.eigvals(matrix)))


def mode(N, p, q):
    return np.outer(np.sin(p * np.pi * fd.grid(N)), np.sin(q * np.pi * fd.grid(N)))


def best(N):
    return 2 / (1 + np.sin(np.pi / N))


def shown_error(lab, **settings):
    lab.set(**settings)
    return re.search(r"Largest error (\S+?)\.\s", lab.text)[1]


def test_the_centre_and_its_order(L):
    m = np.arange(1, 400, 2)
    signs = (-1.0) ** (m // 2)
    double_series = 16 / np.pi**4 * (signs / m) @ (1 / np.add.outer(m**2, m**2)) @ (signs / m)
    assert (double_series, L.steady(0.5, 0.5)) == approx((CENTRE, CENTRE), abs=5e-7)
    errors = [np.abs(L.eliminate(N)[0] - exact_plate(L, N)).max() for N in (16, 32, 64)]
    assert fd.observed_order([4, 2, 1], errors) == approx(2, abs=0.02)
    assert L.eliminate(4)[0][2, 2] == approx(9 / 128)
    assert 0.95 < 9 / 128 / CENTRE < 1


def exact_plate(L, N):
    x = fd.grid(N)[1:-1]
    return np.pad(L.steady(x[:, None], x), 1)


def test_fill_in_grows_but_renumbering_helps(L):
    each = {N: L.eliminate(N)[1] / (N - 1) ** 2 for N in (16, 32, 64)}
    assert 5 < each[16] < each[32] < each[64] < 2 * 64 / 4
    lu = L.splu(L.poisson_matrix(32), permc_spec="NATURAL")
    assert (lu.L.count_nonzero() + lu.U.count_nonzero()) / 31**2 == approx(64, rel=0.05)


def dissected(nodes):
    """Nested dissection: number the two halves, and then the nodes that part them."""
    if nodes.size <= 1:
        return nodes.ravel()
    nodes = np.moveaxis(nodes, np.argmax(nodes.shape), 0)
    middle = len(nodes) // 2
    return np.hstack([*map(dissected, (nodes[:middle], nodes[middle + 1 :])), nodes[middle].flat])


@pytest.mark.parametrize(("d", "N", "power"), [(2, 16, 3), (2, 64, 3), (3, 8, 6), (3, 16, 6)])
def test_the_work_of_elimination(L, d, N, power):
    A, n = L.poisson_matrix(N), N - 1
    if d == 3:
        A = L.sparse.kronsum(A, -fd.derivative_matrix(fd.grid(N), 2)[1:-1, 1:-1], format="csc")
    order = dissected(np.arange(n**d).reshape([n] * d))
    columns = np.diff(L.splu(A[order][:, order].tocsc(), permc_spec="NATURAL").L.indptr)
    cut = n ** (d - 1)
    assert list(columns[-cut:]) == list(range(cut, 0, -1))  # full, so it alone takes cut³ / 3
    assert n**power / 3 < (columns**2.0).sum() < 20 * n**power


def test_jacobi_is_the_explicit_step_of_lesson_12(L):
    u, f = np.random.default_rng(16).normal(size=(2, 9, 9))
    for omega in (1, 0.8):
        gain = omega / 4 / 8**2 * np.pad(f[1:-1, 1:-1], 1)
        assert L.jacobi(u, f, omega) == approx(lesson("12").explicit_step(u, omega / 4) + gain)


@pytest.mark.parametrize("N", [4, 7, 10])
def test_factors_of_the_sweeps(L, N):
    mu = np.cos(np.pi / N)
    assert factors(L.jacobi, N)[-1] == approx(mu)
    board = mode(N, N - 1, N - 1)
    assert L.jacobi(board, 0 * board) == approx(-mu * board)
    assert factors(L.sor, N)[-1] == approx(mu**2)
    assert list(factors(L.sor, N, omega=best(N))) == approx([best(N) - 1] * (N - 1) ** 2, rel=1e-5)
    for omega in (1.1, best(N) - 0.02, best(N) + 0.02, 1.99):
        roots = np.roots([1, 2 * (omega - 1) - (omega * mu) ** 2, (omega - 1) ** 2])
        largest = factors(L.sor, N, omega=omega)[-1]
        assert largest == approx(np.abs(roots).max())
        assert best(N) - 1 < largest < 1


def test_how_the_counts_grow(L):
    def counts(N):
        sweeps = L.count(L.jacobi, N), L.count(L.sor, N), L.count(L.sor, N, omega=best(N))
        return np.array([*sweeps, L.count_cg(N)])

    coarse, fine = counts(16), counts(32)
    assert fine / coarse == approx([4, 4, 2, 2], rel=0.05)
    assert fine[0] / fine[1] == approx(2, rel=0.05)
    assert fine[0] == approx(2.8 * 32**2, rel=0.02)
    assert fine[0] * (256 / 32) ** 2 == approx(180_000, rel=0.01)
    assert 2 - best(1000) == approx(2 * np.pi / 1000, rel=0.01)


@pytest.mark.parametrize("N", [8, 16])
def test_damped_jacobi_leaves_three_fifths_of_a_rough_mode_at_most(L, N):
    rough = [mode(N, p, q) for p in range(1, N) for q in range(1, N) if 2 * max(p, q) >= N]
    kept = max(np.linalg.norm(L.jacobi(e, 0 * e, 0.8)) / np.linalg.norm(e) for e in rough)
    assert 0.56 < kept <= 0.6


def test_the_factor_of_a_cycle_does_not_depend_on_the_grid(L):
    assert factors(L.v_cycle, 16)[-1] == approx(0.19, abs=0.01)
    for N in (32, 128):
        e = np.pad(np.random.default_rng(N).normal(size=(N - 1, N - 1)), 1)
        for _ in range(40):
            e = L.v_cycle(e / np.linalg.norm(e), 0 * e)
        assert np.linalg.norm(e) == approx(0.19, abs=0.01)
        assert L.count(L.v_cycle, N) == 9


def test_a_cycle_has_the_arithmetic_of_eight_sweeps(L, monkeypatch):
    """Count stencil weights: five to an inner node, or in a transfer nine to a coarse one."""
    weights, names = [], L.v_cycle.__globals__

    def counted(function, each):
        def call(*arrays):
            result = function(*arrays)
            weights.append(each * (min(len(arrays[0]), len(result)) - 2) ** 2)
            return result

        return call

    for name, each in ("residual", 5), ("coarsen", 9), ("refine", 9):
        monkeypatch.setitem(names, name, counted(names[name], each))
    L.v_cycle(np.zeros((129, 129)), np.ones((129, 129)))
    assert sum(weights) / (5 * 127**2) == approx(8, abs=0.25)


def test_cycles_reach_the_solution_of_elimination(L):
    u, f = np.zeros((33, 33)), np.ones((33, 33))
    for _ in range(20):
        u = L.v_cycle(u, f)
    assert u == approx(L.eliminate(32)[0], abs=1e-13)


def test_full_multigrid_saves_cycles(L):
    u, f, exact = np.zeros((65, 65)), np.ones((65, 65)), exact_plate(L, 64)
    goal = 6 * np.abs(L.eliminate(64)[0] - exact).max()
    assert np.abs(solved("full-multigrid")(f) - exact).max() < goal
    for cycle in range(1, 6):
        u = L.v_cycle(u, f)
        assert (np.abs(u - exact).max() < goal) == (cycle == 5)


def test_full_multigrid_keeps_the_order(L):
    full = solved("full-multigrid")
    errors = [np.abs(full(np.ones((N + 1, N + 1))) - exact_plate(L, N)).max() for N in (64, 128)]
    assert fd.observed_order([2, 1], errors) == approx(2, abs=0.15)


def test_the_worked_sweeps_take_whole_numbers():
    u = np.arange(16).reshape(4, 4) ** 2
    for name, rest in ("stretched-jacobi", (u, 1, 2)), ("sor-by-rows", (1.5,)):
        assert solved(name)(u, *rest) == approx(solved(name)(1.0 * u, *rest))


def test_the_explorer_runs_the_methods_of_the_lesson(L):
    steps = {
        "jacobi": L.jacobi,
        "damped": lambda u, f: L.jacobi(u, f, 0.8),
        "gauss-seidel": L.sor,
        "sor": lambda u, f: L.sor(u, f, best(16)),
        "v-cycle": L.v_cycle,
    }
    for method, step in steps.items():
        before, after = _errors(method, 16)[2:4]
        assert after == approx(step(before, 0 * before), abs=1e-13)
    A, start = L.poisson_matrix(16), _errors("cg", 16)[0][1:-1, 1:-1].ravel()
    left = start - L.cg(A, A @ start, maxiter=5)[0]
    assert _errors("cg", 16)[5][1:-1, 1:-1].ravel() == approx(left)


def test_smoothing_prompts():
    lab = explore.multigrid()
    assert shown_error(lab, method="damped", sweeps=10) == "0.51"
    assert [shown_error(lab, sweeps=96, N=N) for N in (32, 8)] == ["0.35", "0.0012"]
    plain, damped = (np.diff(_errors(method, 32)[10], 2) for method in ("jacobi", "damped"))
    assert np.abs(plain).max() > 10 * np.abs(damped).max()


def test_race_prompts():
    def left(method, N, steps):
        return np.abs(_errors(method, N)[steps]).max()

    for cycles in (6, 12):
        lead = [left("sor", N, 8 * cycles) / left("v-cycle", N, cycles) for N in (8, 16, 32, 64)]
        assert max(lead[:2]) < 1 < lead[2] < lead[3]
    assert min(left("gauss-seidel", 64, 48), left("cg", 64, 24)) > 0.1
    assert 1e-5 < left("v-cycle", 64, 6) < 1e-4
    assert left("cg", 64, 48) < left("cg", 64, 24) ** 2


def test_whole_rows_blow_up_past_four_thirds():
    faulty = answer("sor-by-rows", "")
    below, above = (factors(lambda u, f, w: faulty(u, w), 16, w=w)[-1] for w in (1.33, 1.35))
    assert below < 1 < above


@pytest.mark.parametrize(("d", "omega"), [(1, 2 / 3), (2, 4 / 5), (3, 6 / 7)])
def test_the_best_damping_by_search(d, omega):
    phases = np.array(np.meshgrid(*[np.linspace(0, 1, 5)] * d)).reshape(d, -1)
    plain = np.cos(np.pi * phases[:, phases.max(axis=0) >= 0.5]).mean(axis=0)
    trials = np.linspace(0.5, 1, 501)
    worst = np.abs(1 - np.outer(trials, 1 - plain)).max(axis=1)
    assert trials[worst.argmin()] == approx(omega, abs=0.001)


def test_the_grain_is_as_the_discussion_says():
    grain = solved("multigrid-with-a-grain")
    for eps, quoted in (0.2, 0.55), (0.02, 0.92):
        assert grain[f"factor, {eps}"] == approx(quoted, abs=0.006)


def test_the_transfers_take_whole_numbers(L):
    r = np.arange(25).reshape(5, 5) ** 2 % 7
    assert L.coarsen(r)[1, 1] == approx((L.tent * r[1:4, 1:4]).sum())
    assert L.coarsen(r) == approx(L.coarsen(1.0 * r))
    assert L.refine(r) == approx(L.refine(1.0 * r))


def test_the_plates_transfers_are_the_rods_in_each_direction(L):
    a, b = np.pad(np.random.default_rng(3).normal(size=(2, 7)), ((0, 0), (1, 1)))
    plate = np.outer(a, b)
    assert L.coarsen(plate)[1:-1, 1:-1] == approx(np.outer(*map(L.restrict, (a, b)))[1:-1, 1:-1])
    assert L.refine(plate) == approx(np.outer(L.prolong(a), L.prolong(b)))


def test_smoothing_and_aliasing_on_a_rod(L):
    x = fd.grid(16)
    for p in range(1, 16):
        wave, s = np.sin(p * np.pi * x), np.sin(p * np.pi / 32) ** 2
        G = 1 - 4 / 3 * s
        assert L.smooth(wave, 0 * x) == approx(G**2 * wave)
        assert (abs(G) <= 1 / 3 + 1e-12) == (p >= 8)
        assert np.sin((16 - p) * np.pi * x[::2]) == approx(-wave[::2])
        assert L.restrict(wave) == approx((1 - s) * wave[::2])
    assert not L.restrict((-1.0) ** np.arange(17)).any()


def test_the_error_after_each_stage_of_two_grids(L):
    assert [np.abs(e).max() for e in L.stages] == approx([1.5, 1, 0.041, 0.0071], rel=0.04)
    assert L.stages[2][::2] == approx(0)  # only the nodes between the coarse ones are wrong


@pytest.mark.parametrize("N", [8, 32])
def test_two_grids_reduce_every_mode_and_solve_the_rod(L, N):
    x = fd.grid(N)
    cycle = [L.two_grid(np.pad(unit, 1), 0 * x)[-1][1:-1] for unit in np.eye(N - 1)]
    assert np.linalg.norm(cycle, 2) < 0.12
    u = 0 * x
    for _ in range(12):
        u = L.two_grid(u, 6 * x)[-1]
    assert u == approx(x - x**3)


def test_the_quadratic_of_sor(L):
    for omega in (1.2, 1.9):
        roots = np.roots([1, -omega * np.cos(np.pi / 6), omega - 1])
        assert factors(L.sor, 6, omega=omega)[-1] == approx(np.abs(roots).max() ** 2)
    assert (best(6) * np.cos(np.pi / 6)) ** 2 == approx(4 * (best(6) - 1))


def test_conjugate_gradients_finds_the_best_combination_of_its_residuals(L):
    A, f = L.poisson_matrix(8).toarray(), np.ones(49)
    guesses = [0 * f] + [L.cg(A, f, maxiter=n)[0] for n in (1, 2, 3)]
    R = np.array([f - A @ u for u in guesses[:3]]).T
    assert guesses[3] == approx(R @ np.linalg.solve(R.T @ A @ R, R.T @ f))


def test_a_sweep_of_the_layered_plate():
    names, eps, e = {"np": np}, 0.2, mode(8, 4, 1)
    exec(solution("multigrid-with-a-grain").partition("def grain_cycle")[0], names)
    s_x, s_y = np.sin(np.pi * np.array([4, 1]) / 16) ** 2
    swept = e + 0.8 * names["grain_residual"](e, 0 * e, eps) / (2 + 2 * eps) / 8**2
    assert swept == approx((1 - 0.8 * 2 * (eps * s_x + s_y) / (1 + eps)) * e)


def test_the_explorer_names_its_lines_from_slowest_to_fastest():
    picture = Picture()
    _draw(picture, 0, "jacobi", 32)
    labels = sorted(picture._panels[-1].labels, key=lambda label: -label.y)
    assert [" ".join(label.text.split()) for label in labels] == [
        *("damped Jacobi", "Jacobi", "Gauss-Seidel"),
        *("conjugate gradients", "SOR", "multigrid"),
    ]
