"""Lesson 09: what its prose and prompts claim, and answers to its exercises."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import model_problem
from fdcourse.explore.labs.stability import _region
from fdcourse.explore.rendering.picture import Picture
from tests.lessons.course import attempt, lesson

SLIPS = {
    "theta-three-limits": {
        "weights-swapped": "three_limits = [0.833, 1.67, 1.25]",
    },
    "five-point-limit": {
        "three-points": "wide_limit = 0.5",
        "no-sign-flips": "wide_limit = 3 / 16",
        "decay-rate": "wide_limit = 16 / 3",
        "outer-signs": "wide_limit = 0.4",
    },
    "largest-growth-factor": {
        "signed-maximum": ("np.abs(G).max()", "np.abs(G.max())"),
        "weights-swapped": ("(1 - theta) * z) / (1 - theta", "theta * z) / (1 - (1 - theta)"),
        "largest-entry": (
            "np.abs(G)",
            "np.abs(np.linalg.solve((I := np.eye(len(L))) - theta * L, I + (1 - theta) * L))",
        ),
        "real-parts": ("eigvals(L)", "eigvals(L).real"),
    },
    "leapfrog-growth": {
        "harmless-root": ("return w", "return -w"),
        "single-step": ("4 * nu", "2 * nu"),
        "whole-phase": ("phase / 2", "phase"),
    },
    "robin-end-rows": {
        "both-signs": (
            "0] += 2 * dx * left[0] / left[1]\n    M[-1, -1] -=",
            "0] -= 2 * dx * left[0] / left[1]\n    M[-1, -1] +=",
        ),
        "right-copies-left": ("-1] -=", "-1] +="),
    },
    "compact-amplification": {
        "no-average": (" / (1 - s / 3)", ""),
        "new-level-only": ("1 - 4 * nu * s", "(1 - 4 * nu * s)"),
    },
    "best-split-step": {
        "equal-parts": 'best_split = {"a": 0.5, "limit": 1}',
        "went-too-far": 'best_split = {"a": 0.14, "limit": 0.839}',
        "longer-part": ("1 - np.sqrt", "1 + np.sqrt"),
    },
}
ALTERNATIVES = {
    "theta-three-limits": "three_limits = (1 / 2.8, 1 / 1.4, 2 / 1.6)",
    "five-point-limit": "wide_limit = 0.375",
    "largest-growth-factor": (
        "largest_growth = lambda L, th: max(abs(factor(z, th)) for z in np.linalg.eig(L)[0])"
    ),
    "leapfrog-growth": (
        "leapfrog_growth = lambda nu, p: max(abs(np.roots([1, 4 * nu * (1 - np.cos(p)), -1])))"
    ),
    "robin-end-rows": (
        "def robin_matrix(N, left, right):\n"
        "    heat = fd.Diffusion(0, bc=(fd.Robin(*left), fd.Robin(*right)))\n"
        "    A, B = heat.step_matrices(N, 'explicit', nu=1)\n"
        "    return B - A"
    ),
    "compact-amplification": "compact_G = (3 - s - 12 * nu * s) / (3 - s)",
    "best-split-step": 'best_split = {"a": 0.15, "limit": 1.96}',
}


def growth(heat, N, theta, nu, steps=3000):
    """What an actual run has come to multiply its size by on each step."""
    u = heat.solve(N, theta, nu=nu, steps=steps).u
    return np.sqrt(np.abs(u[-1]).max() / np.abs(u[-3]).max())


def test_the_opening_runs():
    calm, wild = (
        heat.solve(10, "explicit", nu=0.45, steps=20).u[-1]
        for heat in (lesson("09").insulated, lesson("09").cooled)
    )
    assert calm.min() > 0 and np.all(np.diff(calm) < 0) and calm.max() < 0.5
    assert 4 < wild[0] == np.abs(wild).max() < 5


def test_the_robin_limit_is_measured_by_runs_on_either_side():
    cooled = lesson("09").cooled
    below, above = (growth(cooled, 10, 0, nu, steps=20_000) for nu in (0.41417, 0.41419))
    assert below < 1 < above
    assert 0.41417 + 2e-5 * (1 - below) / (above - below) == approx(0.41418, abs=5e-6)
    assert -2 / lesson("09").lam[0] == approx(0.41418, abs=5e-6)
    assert np.count_nonzero(lesson("09").lam < -4) == 2


@pytest.mark.parametrize("gamma", [0.3, 1, 4])
def test_the_end_mode_of_a_long_rod(gamma):
    heat = fd.Diffusion(0, bc=(fd.Robin(200 * gamma, -1), fd.Dirichlet(0)))
    root = np.sqrt(1 + gamma**2)
    mode = (gamma - root) ** np.arange(201)
    A, B = heat.step_matrices(200, "explicit", nu=1)
    assert (B - A) @ mode == approx((-2 - 2 * root) * mode)
    assert heat.stability_limit(200, "explicit") == approx(1 / (1 + root))


def test_the_limit_creeps_back_on_finer_grids():
    limits = [lesson("09").cooled.stability_limit(N, "explicit") for N in (10, 20, 100)]
    assert limits == sorted(limits) and 0.498 < limits[-1] < 0.5


@pytest.mark.parametrize("theta", [0, 0.25, 0.3, 0.45])
def test_von_neumann_limit_by_runs(theta):
    ring, limit = model_problem.problem("periodic", "step"), 1 / (2 * (1 - 2 * theta))
    assert growth(ring, 20, theta, 0.99 * limit) < 1 + 1e-9 < growth(ring, 20, theta, 1.01 * limit)


def test_sign_flips_and_stiff_limits():
    assert fd.amplification(0.5, 5, np.pi) == approx(-9 / 11)
    for theta in (0.3, 0.5, 0.6):
        assert fd.amplification(theta, 0.25 / (1 - theta), np.pi) == approx(0)
        assert lesson("09").factor(-1e12, theta) == approx(-(1 - theta) / theta)
    sawtooth = fd.Diffusion((-1.0) ** np.arange(4), bc=fd.Periodic())
    for theta, steps in ((0.5, 461), (1, 1)):
        u = sawtooth.solve(4, theta, nu=100, steps=500).u
        assert np.argmax(np.abs(u[:, 0]) < 0.01) == steps


def test_stiffness():
    fastest, *_, slowest = fd.Diffusion(0).eigenvalues(1000)
    assert fastest / slowest == approx(4e6 / np.pi**2, rel=1e-4)
    assert 1 / (0.5 * -slowest) == approx(200_000, rel=0.02)


def test_the_maximum_principle_holds_up_to_its_limit():
    rng = np.random.default_rng(9)
    for theta in rng.uniform(0, 0.99, 30):
        start = rng.integers(0, 2, 13)
        u = fd.Diffusion(start).solve(12, theta, nu=0.5 / (1 - theta), steps=5).u
        assert -1e-12 < u.min() <= u.max() < 1 + 1e-12
    lowest = [lesson("09").spike.solve(20, nu=nu, steps=1).u[-1] for nu in (1.4, 2)]
    assert lowest[0].min() >= 0 > lowest[1].min() == lowest[1][10]


@pytest.mark.parametrize("theta", [0, 0.25, 0.45, 0.5, 0.55, 1])
def test_the_shaded_region_is_where_no_mode_grows(theta):
    ax = Picture().panel(xlim=(-5, 2), ylim=(-3, 3))
    _region(ax, theta)
    points = np.random.default_rng(3).uniform((-4.7, -2.8), (1.5, 2.8), (200, 2))
    size = np.abs(lesson("09").factor(points @ [1, 1j], theta))
    covers = sum(patch.contains_points(ax.transData.transform(points)) for patch in ax.patches)
    clear = np.abs(size - 1) > 0.01
    assert np.array_equal((covers == 1)[clear], (size < 1)[clear])


@pytest.mark.parametrize("bc", model_problem.ENDS)
def test_the_verdict_turns_just_as_the_run_starts_to_grow(bc):
    heat, lab = model_problem.problem(bc, "step"), explore.stability(N=10, bc=bc)
    for theta in (0, 0.3):
        for share in (0.99, 1.01):
            nu = share * heat.stability_limit(10, theta)
            lab.set(nu=nu, theta=theta)
            assert ("Unstable" in lab.text) == (growth(heat, 10, theta, nu) > 1.001) == (share > 1)


def test_the_prompts():
    lab = explore.stability()

    def after(**settings):
        lab.set(**settings)
        return lab.text

    assert "Stable" in after(nu=0.5)
    assert "1 eigenvalue is outside" in after(nu=0.51)
    assert "3 eigenvalues are outside" in after(nu=0.55)
    assert "Unstable" in after(nu=1, theta=0.2) and "Stable" in after(theta=0.25)
    lab.set(nu=0.5, theta=0)
    assert all("and decays" in after(bc=bc) for bc in ("dirichlet", "neumann-left"))
    assert all("never decays" in after(bc=bc) for bc in ("neumann", "periodic"))
    assert "Unstable" in after(bc="robin")
    assert "2 eigenvalues are outside" in after(N=10, nu=0.42) and "Stable" in after(nu=0.41)
    u = np.abs(model_problem.problem("robin", "step").solve(10, 0, nu=0.42, steps=60).u[-1])
    assert u[0] > 5 * u[3:].max()


@pytest.mark.parametrize(
    ("nu", "step", "rings"), [(0.4, 60, False), (0.4, 2, True), (0.5, 60, True)]
)
def test_the_verdict_speaks_of_ringing_only_while_the_rod_zigzags(nu, step, rings):
    u = model_problem.problem("dirichlet", "step").solve(20, 0, nu=nu, steps=step).u[-1]
    bends = np.count_nonzero(np.diff(np.diff(u, 2) > 1e-9))  # a smooth hump has at most two
    assert (bends > 2) == ("but ringing" in explore.stability(nu=nu, step=step).text) == rings


def test_the_planted_bug_heats_the_rod():
    assert "Only row 0 differs:" in attempt("robin-end-rows", "").evidence
    assert np.linalg.eigvals(lesson("09").robin_matrix(10, (10, -1), (10, 1))).real.max() > 0.1


def test_the_modes_are_orthogonal_when_the_ends_count_half():
    modes = np.linalg.eig(lesson("09").M)[1]
    halves = np.r_[0.5, np.ones(9), 0.5]
    for weights, orthogonal in (halves, True), (np.ones(11), False):
        products = modes.T @ np.diag(weights) @ modes
        assert np.allclose(products, np.diag(np.diag(products))) == orthogonal


def test_the_compact_scheme():
    def factor(N, nu, waves):
        one, wave = np.eye(N), np.cos(2 * np.pi * waves * np.arange(N) / N)
        beside = np.roll(one, 1, 0) + np.roll(one, -1, 0)
        return 1 + np.linalg.solve((beside + 10 * one) / 12, nu * (beside - 2 * one) @ wave)[0]

    assert factor(12, 0.3, 2) == approx(1 - 4 * 0.3 * 0.25 / (1 - 0.25 / 3))
    assert factor(12, 1 / 3, 6) == approx(-1)
    misses = [(factor(N, 1, 1) - 1) * N**2 + 4 * np.pi**2 for N in (20, 40)]
    assert misses[0] / misses[1] == approx(16, rel=0.01)


def test_the_best_split_by_a_search_of_real_steps():
    def limit(a):
        spike = np.eye(100)[0]
        for nu in np.arange(0.5, 3, 0.01):
            if np.abs(np.fft.rfft(lesson("09").split_step(spike, nu, a))).max() > 1 + 1e-9:
                return nu - 0.01

    limits = {a: limit(a) for a in (0, 0.1, 0.14, 0.146, 0.1465, 0.15, 0.2, 0.25, 0.5)}
    assert max(limits, key=limits.get) == 0.1465
    assert [limits[a] for a in (0.1465, 0.25, 0.5)] == approx([2, 4 / 3, 1], abs=0.011)
    assert limits[0.14] == approx(0.84, abs=0.011)
    assert not attempt("best-split-step", 'best_split = {"a": 0.14, "limit": 2}').passed


def test_the_explorer_measures_the_split_step():
    assert "The limit on this ring is ν = 1." in lesson("09").own_lab.text
    better = explore.scheme(partial(lesson("09").split_step, a=0.15), nu=1, N=40)
    assert "The limit on this ring is ν = 1.96" in better.text


def leftmost_point_of_the_discs(M):
    return (np.diag(M) + np.abs(np.diag(M)) - np.abs(M).sum(axis=1)).min()


def test_the_discs_of_the_cooled_rod():
    book = lesson("09")
    assert list(book.centres) == [-4, *[-2] * 9, -4] and list(book.radii) == [2] * 11
    assert book.leftmost == -6 and book.lam[:2] == approx(-4.83, abs=5e-3)
    assert 1 + 0.45 * book.lam[0] == approx(-1.173, abs=5e-4)


@pytest.mark.parametrize("gamma", [0, 0.3, 1, 20])
@pytest.mark.parametrize("N", [3, 10, 25])
def test_gershgorins_limit_is_safe(gamma, N):
    ends = fd.Robin(gamma * N, -1), fd.Robin(gamma * N, 1)
    heat = fd.Diffusion(np.random.default_rng(9).random(N + 1), bc=ends)
    A, B = heat.step_matrices(N, "explicit", nu=1)
    assert -2 / leftmost_point_of_the_discs((B - A).toarray()) == approx(1 / (2 + gamma))
    assert np.abs(heat.solve(N, "explicit", nu=1 / (2 + gamma), steps=300).u).max() <= 1


def test_nearly_parallel_modes_can_grow_before_they_decay():
    modes = np.array([[1, 1], [0, 0.01]])
    step = modes @ np.diag([0.5, 0.9]) @ np.linalg.inv(modes)
    assert step @ [0, 1] == approx([40, 0.9])
    assert np.abs(np.linalg.matrix_power(step, 100)).max() < 0.01
