"""Lesson 00: what its prose and prompts claim, and answers to its exercises."""

import numpy as np

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import model_problem
from tests.lessons.course import lesson

SLIPS = {
    "diffusion-number": {"dx-not-squared": "my_nu = 0.025"},
    "largest-step": {
        "dx-not-squared": ("dx**2", "dx"),
        "no-half": ("0.5 * ", ""),
        "N-taken-for-nodes": ("/ N", "/ (N - 1)"),
    },
    "grid-nodes": {"last-node-missing": ("N + 1)", "N, endpoint=False)")},
}
ALTERNATIVES = {
    "diffusion-number": "from fractions import Fraction\nmy_nu = Fraction(1, 4)",
    "largest-step": "largest_step = lambda s, L, n: (L / n) ** 2 / s / 2",
    "grid-nodes": "def nodes(length, N):\n    return list(fd.grid(N, (0, length)))",
}


def error(nu, scheme="explicit"):
    sol = lesson("00").rod.solve(20, scheme, nu=nu, steps=round(0.05 * 400 / nu))
    return np.abs(sol.u[-1] - model_problem.exact("dirichlet", "step", sol.x, sol.t[-1])).max()


def test_the_answer_gets_worse_all_at_once():
    assert max(error(nu) for nu in (0.25, 0.3, 0.4, 0.45, 0.49)) < 0.015
    assert 0.04 < error(0.5) < 0.1 < 0.2 < error(0.51) < 1 < error(0.55)
    assert "off the scale" in explore.diffusion(nu=0.55).text


def test_implicit_euler_cures_it():
    assert error(0.55, "implicit") < 0.01
    text = explore.diffusion(nu=5, scheme="implicit").text
    assert "Stable:" in text and " 4 steps" in text


def test_compound_interest():
    sol = lesson("00").rod.solve(20, "explicit", nu=0.55, steps=100)
    peaks = np.abs(sol.u).max(axis=1)
    assert peaks[-1] > 1e4
    assert 1.17 < peaks[-1] / peaks[-2] < 1.2


def test_the_sine_modes_are_a_basis_and_each_has_its_own_amplification_factor():
    x, k = fd.grid(20), np.arange(1, 20)
    modes = np.sin(np.pi * np.outer(k, x))
    assert np.linalg.matrix_rank(modes[:, 1:-1]) == 19

    def factors(scheme, nu):
        found = []
        for m, mode in zip(k, modes):
            rod = fd.Diffusion(lambda x, m=m: np.sin(m * np.pi * x), sigma=1, bc=fd.Dirichlet(0))
            after = rod.solve(20, scheme, nu=nu, steps=1).u[-1]
            found.append(after @ mode / (mode @ mode))
            assert np.allclose(after, found[-1] * mode)
        return np.array(found)

    assert -1.2 < factors("explicit", 0.55).min() < -1.18 and 1.2**100 > 8e7
    assert factors("explicit", 0.51).min() < -1 < factors("explicit", 0.5).min()
    assert np.abs(factors("implicit", 5)).max() < 1
    assert factors("explicit", 0.504).min() < -1 < factors("explicit", 0.503).min()
