"""Lesson 12: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import plate as plate_lab
from fdcourse.explore.rendering.panel import Panel
from tests.lessons.course import lesson, solution

SLIPS = {
    "plate-largest-step": {
        "rod-limit": "longest_step = 0.5 * 0.05**2 / 0.5",
        "quarter-with-dy": "longest_step = 0.25 * 0.05**2 / 0.5",
    },
    "plate-insulated-step": {
        "first-order-edge": ('"reflect"', '"edge"'),
        "cold-ghosts": ('"reflect"', '"constant"'),
        "one-after-the-other": """
def insulated_step(u, nu_x, nu_y):
    u = u + nu_x * np.diff(np.pad(u, 1, "reflect"), 2, 0)[:, 1:-1]
    return u + nu_y * np.diff(np.pad(u, 1, "reflect"), 2, 1)[1:-1]""",
        "in-place": """
def insulated_step(u, nu_x, nu_y):
    for i, j in np.ndindex(u.shape):
        v = np.pad(u, 1, mode="reflect")[i : i + 3, j : j + 3]
        u[i, j] += nu_x * v[:, 1] @ [1, -2, 1] + nu_y * v[1] @ [1, -2, 1]
    return u""",
        "axes-swapped": ("(u, nu_x, nu_y)", "(u, nu_y, nu_x)"),
    },
    "pipe-laplacian": {
        "kronecker-product": ("plate_matrix", "sparse.kron"),
        "kronecker-order": ("ring / dx**2, rod / dy**2", "rod / dy**2, ring / dx**2"),
        "spacings-swapped": ("dx, dy):", "dy, dx):"),
        "seam-open": ("rod = ", "ring[0, -1] = ring[-1, 0] = 0\n    rod = "),
        "duplicated-node": ("np.eye(Nx)", "np.eye(Nx + 1)"),
        "ends-kept": ("(Ny, 1)", "(Ny + 2, 1)"),
        "intervals-for-unknowns": ("(Ny, 1)", "(Ny + 1, 1)"),
    },
    "adi-heated-step": {
        "first-half-only": (" + gain).T", ").T"),
        "mean-source": ("F(t + dt / 2)", "(F(t) + F(t + dt)) / 2"),
        "old-source": ("F(t + dt / 2)", "F(t)"),
        "new-source": ("F(t + dt / 2)", "F(t + dt)"),
        "source-at-both-ends": (
            "+ gain)\n    return",
            "+ dt / 2 * F(t))\n    gain = dt / 2 * F(t + dt)\n    return",
        ),
        "source-twice": ("dt / 2 * F", "dt * F"),
        "nu-for-half-nu": ("Ax, Ay =", "Lx, Ly = 2 * Lx, 2 * Ly\n    Ax, Ay ="),
    },
    "plate-implicit-step": {
        "only-ravel-changed": """
faulty = implicit_plate_step
implicit_plate_step = lambda U, x, y: faulty(U.ravel("F").reshape(U.shape), x, y)""",
        "only-nu-swapped": """
faulty = implicit_plate_step
implicit_plate_step = lambda U, x, y: faulty(U, y, x)""",
        "only-reshape-changed": """
faulty = implicit_plate_step
implicit_plate_step = lambda U, x, y: faulty(U, x, y).ravel().reshape(U.shape, order="F")""",
        "axes-swapped": ("(U, nu_x, nu_y)", "(U, nu_y, nu_x)"),
    },
    "diagonal-amplification": {
        "five-points": ("s_x) * (1 - 2 * s_y) - 1", "s_x) + (1 - 2 * s_y) - 2"),
        "no-half": ("2 * nu", "4 * nu"),
    },
    "adi-in-a-cube": {
        "order-of-the-plate": 'cube = {"limit": 1.5, "order": 2}',
        "no-limit": 'cube = {"limit": 100, "order": 1}',
        "explicit-limit": 'cube = {"limit": 0.167, "order": 1}',
    },
}
ALTERNATIVES = {
    "plate-largest-step": "longest_step = 1 / 500",
    "plate-insulated-step": """
def insulated_step(u, nu_x, nu_y):
    rod = fd.Diffusion(0, bc=fd.Neumann(0))
    Bx = rod.step_matrices(len(u) - 1, "explicit", nu=nu_x)[1]
    By = rod.step_matrices(len(u.T) - 1, "explicit", nu=nu_y)[1]
    return Bx @ u + u @ By.T - u""",
    "pipe-laplacian": """
def pipe_laplacian(Nx, Ny, dx, dy):
    ring = fd.derivative_matrix(dx * np.arange(Nx), 2, periodic=True)
    return sparse.kronsum(rod_matrix(Ny, dy**-2), ring).toarray()""",
    "adi-heated-step": """
def heated_adi_step(U, Lx, Ly, F, t, dt):
    Ix, Iy = np.eye(len(Lx)), np.eye(len(Ly))
    rhs = (Ix + Lx / 2) @ U @ (Iy + Ly / 2).T + dt * F(t + dt / 2)
    return np.linalg.inv(Ix - Lx / 2) @ rhs @ np.linalg.inv(Iy - Ly / 2).T""",
    "plate-implicit-step": """
faulty = implicit_plate_step
implicit_plate_step = lambda U, x, y: (
    faulty(U.ravel("F").reshape(U.shape), x, y).ravel().reshape(U.shape, order="F")
)""",
    "diagonal-amplification": "diagonal_G = 1 - 4 * nu * (s_x * (1 - s_y) + s_y * (1 - s_x))",
    "adi-in-a-cube": 'cube = {"limit": 1.5, "order": 1}',
}


def rough(*shape):
    return np.random.default_rng(12).random(shape)


def errors(**settings):
    text = explore.plate(**settings).text.replace("×10", "e")
    text = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    return [float(error) for error in re.findall(r"largest error (\S+)\.", text)]


def test_the_explicit_limit_is_a_quarter():
    def largest_after_a_run(nu):
        u = np.pad(rough(39, 39), 1)
        for _ in range(3000):
            u = lesson("12").explicit_step(u, nu)
        return np.abs(u).max()

    assert largest_after_a_run(0.25) < 0.01
    assert largest_after_a_run(0.252) > 1e6


@pytest.mark.parametrize(("nu_x", "nu_y"), [(0.25, 0.25), (0.1, 0.4), (0.45, 0.05)])
def test_the_limit_with_unequal_spacings(nu_x, nu_y):
    cells = lesson("12")
    L = cells.plate_matrix(cells.rod_matrix(25, nu_x), cells.rod_matrix(20, nu_y))
    assert -2 < np.linalg.eigvalsh(L.toarray())[0] < -1.98


def test_the_checkerboard_is_multiplied_by_one_minus_eight_nu():
    board = (-1.0) ** np.add.outer(range(6), range(6))
    assert_allclose(lesson("12").explicit_step(board, 0.3)[1:-1, 1:-1], -1.4 * board[1:-1, 1:-1])


def test_the_kronecker_sum_for_any_two_matrices():
    A, B, U = rough(3, 3), rough(4, 4), rough(3, 4)
    assert_allclose(lesson("12").plate_matrix(A, B) @ U.ravel(), (A @ U + U @ B.T).ravel())


def test_the_factors_fill_the_band():
    for N in (20, 50):
        A, factors = lesson("12").factored(N)
        assert factors.count_nonzero() / A.shape[0] == pytest.approx(2 * N - 3, abs=0.2)


def test_adi_differs_from_crank_nicolson_by_the_stated_term():
    cells, U = lesson("12"), rough(4, 6)
    Lx, Ly = cells.rod_matrix(5, 2), cells.rod_matrix(7, 3)
    old, new = U.ravel(), cells.adi(U, Lx, Ly, 1).ravel()
    L, XY = cells.plate_matrix(Lx, Ly), np.kron(Lx.toarray(), Ly.toarray())
    assert_allclose(new - old - L @ (new + old) / 2, -XY @ (new - old) / 4, atol=1e-12)


@pytest.mark.parametrize("nu", [0.1, 10, 1e5])
def test_adi_amplifies_nothing(nu):
    cells = lesson("12")
    Lx, Ly = cells.rod_matrix(5, nu), cells.rod_matrix(7, 3 * nu)
    step = [cells.adi(unit.reshape(4, 6), Lx, Ly, 1).ravel() for unit in np.eye(24)]
    assert np.linalg.norm(step, 2) < 1


def test_adi_is_second_order_in_time_alone():
    cells, U, steps = lesson("12"), rough(4, 6), np.array([40, 80, 160])
    Lx, Ly = cells.rod_matrix(5, 1), cells.rod_matrix(7, 2)
    limit = expm(cells.plate_matrix(Lx, Ly).toarray()) @ U.ravel()
    misses = [np.abs(cells.adi(U, Lx / n, Ly / n, n).ravel() - limit).max() for n in steps]
    assert fd.observed_order(1 / steps, misses) == pytest.approx(2, abs=0.01)


def test_adi_with_a_heater_is_second_order_on_a_manufactured_solution():
    namespace = {"np": np}
    exec(solution("adi-heated-step"), namespace)

    def miss(N):
        x = fd.grid(N)[1:-1]
        shape, L = np.outer(np.sin(np.pi * x), x - x**3), lesson("12").rod_matrix(N, N).toarray()
        laplacian = -(np.pi**2) * shape - 6 * np.outer(np.sin(np.pi * x), x)

        def source(t):
            return 3 * np.cos(3 * t) * shape - np.sin(3 * t) * laplacian

        U = 0 * shape
        for n in range(N):
            U = namespace["heated_adi_step"](U, L, L, source, n / N, 1 / N)
        return np.abs(U - np.sin(3) * shape).max()

    assert np.log2(miss(20) / miss(40)) == pytest.approx(2, abs=0.05)


def test_the_table_of_order_and_work():
    cells = lesson("12")
    for column in cells.errors.T:
        assert fd.observed_order(1 / cells.sizes, column) == pytest.approx(2, abs=0.02)
    assert cells.work[0] > 20 * cells.work[1] and cells.errors[-1, 1] < cells.errors[-1, 0]


@pytest.mark.parametrize("shape", ["patch", "uniform"])
def test_the_explorer_shows_what_marching_gives(shape):
    cells, N, nu = lesson("12"), 12, 0.27
    u = start = plate_lab._start(N, shape)
    explicit, adi = (plate_lab._march(start, G, 9) for G in plate_lab._factors(N, nu))
    for _ in range(9):
        u = cells.explicit_step(u, nu)
    L = cells.rod_matrix(N, nu)
    assert_allclose(explicit, u, atol=1e-12)
    assert_allclose(adi[1:-1, 1:-1], cells.adi(start[1:-1, 1:-1], L, L, 9), atol=1e-12)


@pytest.mark.parametrize(("nu", "steps"), [(16, 12), (16, 40), (1, 128)])
def test_a_blow_up_is_drawn_only_where_marching_takes_it(nu, steps, monkeypatch):
    drawn, N = [], 80
    monkeypatch.setattr(Panel, "heatmap", lambda self, values, *scale: drawn.append(values.T))
    explore.plate(nu=nu, N=N, time=steps * nu / N**2)
    u = np.rint(4 * plate_lab._start(N, "patch")).astype(int).astype(object)  # exact integers
    for _ in range(steps):
        u = lesson("12").explicit_step(u, nu)
    differ = np.abs(np.clip(drawn[0], -1, 1) - np.clip(u.astype(float) / 4, -1, 1)) > 0.01
    assert differ.mean() < 0.01


def test_the_prompts():
    assert max(errors(nu=0.25)) < 0.005 and "unstable" not in explore.plate(nu=0.25).text
    assert errors(nu=0.26)[0] > 0.03 and errors(nu=0.3)[0] == 31
    assert "by −1.07" in explore.plate(nu=0.26).text
    assert "128 steps" in explore.plate(nu=0.25, N=40).text
    assert "16 steps" in explore.plate(nu=2, N=40).text
    shares = [errors(nu=2, N=N)[-1] / errors(nu=0.25, N=N)[0] for N in (40, 60)]
    assert shares[0] < 1 < shares[1] < 1.5
    assert ["ring" in explore.plate(nu=nu, N=40).text for nu in (2, 8)] == [False, True]


def test_adi_rings_along_the_edges_of_the_patch():
    cells, N = lesson("12"), 40
    start, exact = (plate_lab._exact(N, "patch", t)[1:-1, 1:-1] for t in (0, 0.02))
    L = cells.rod_matrix(N, 8)
    miss = np.abs(cells.adi(start, L, L, 4) - exact)
    i, j = np.add(np.unravel_index(miss.argmax(), miss.shape), 1)
    assert min(abs(i - 5), abs(i - 27), abs(j - 13), abs(j - 31)) <= 1


def test_the_factor_of_the_diagonal_stencil():
    def factor(a, b, nu=0.5):
        u = np.outer(np.cos(a * np.arange(-1, 2)), np.cos(b * np.arange(-1, 2)))
        return 1 + nu / 2 * (u[::2, ::2].sum() - 4)

    s_x, s_y = np.sin([0.35, 1]) ** 2
    assert factor(0.7, 2, 0.3) == pytest.approx(1 - 1.2 * (s_x + s_y - 2 * s_x * s_y))
    assert [factor(np.pi, np.pi), factor(np.pi, 0)] == pytest.approx([1, -1])


def test_adi_in_a_cube_with_real_matrices():
    N, one = 6, np.eye(125)
    rod, I = lesson("12").rod_matrix(N, 1).toarray(), np.eye(5)
    parts = [
        np.kron(np.kron(*three[:2]), three[2]) for three in ((rod, I, I), (I, rod, I), (I, I, rod))
    ]
    L = sum(parts)

    def alternating(nu):
        return np.linalg.multi_dot(
            [np.linalg.solve(one - nu * X / 3, one + nu * (L - X) / 3) for X in parts]
        )

    def product(nu):
        return np.linalg.multi_dot(
            [np.linalg.solve(one - nu * X / 2, one + nu * X / 2) for X in parts]
        )

    def order(step):
        misses = [np.abs(np.linalg.matrix_power(step(1 / n), n) - expm(L)).max() for n in (50, 100)]
        return np.log2(misses[0] / misses[1])

    limit = 1.5 / np.cos(np.pi / (2 * N)) ** 2  # with cold faces the checkerboard is not a mode
    assert (
        np.linalg.norm(alternating(0.99 * limit), 2)
        < 1
        < np.linalg.norm(alternating(1.01 * limit), 2)
    )
    ring = fd.Diffusion(0, bc=fd.Periodic())
    assert ring.stability_limit(N, 1 / 3) == pytest.approx(1.5)  # the θ-method, in one dimension
    assert np.linalg.norm(product(1000), 2) < 1
    assert [order(alternating), order(product)] == pytest.approx([1, 2], abs=0.05)


def test_von_neumanns_method_on_a_plate():
    cells, x, y = lesson("12"), fd.grid(6)[1:-1], fd.grid(9)[1:-1]
    U = np.outer(np.sin(2 * np.pi * x), np.sin(7 * np.pi * y))
    Lx, Ly = cells.rod_matrix(6, 0.3), cells.rod_matrix(9, 2)
    z = -4 * np.array([0.3, 2]) * np.sin([2 * np.pi / 12, 7 * np.pi / 18]) ** 2
    assert_allclose(U + Lx @ U + U @ Ly.T, (1 + z.sum()) * U, atol=1e-12)
    assert_allclose(cells.adi(U, Lx, Ly, 1), np.prod((1 + z / 2) / (1 - z / 2)) * U, atol=1e-12)
