import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fdlib as fd

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)

COOLING = fd.Robin(10, -1, 0), fd.Robin(10, 1, 0)
ENDS = [fd.Dirichlet(0), fd.Neumann(0), (fd.Neumann(0), fd.Dirichlet(0)), COOLING, fd.Periodic()]


def step_matrix(heat, N, theta, nu):
    A, B = heat.step_matrices(N, theta, nu=nu)
    return np.linalg.solve(A.toarray(), B.toarray())


def test_known_limits():
    def limit(bc, N=10, scheme="explicit"):
        return fd.Diffusion(0, bc=bc).stability_limit(N, scheme)

    assert limit(fd.Dirichlet(0)) == pytest.approx(0.5 / np.sin(0.45 * np.pi) ** 2)
    assert limit(COOLING) == pytest.approx(0.41418, abs=5e-6)
    assert {limit(fd.Neumann(0), N) for N in range(2, 60)} == {0.5}
    assert limit(fd.Periodic()) == 0.5
    assert limit(fd.Periodic(), 3) == pytest.approx(2 / 3)
    assert limit(fd.Dirichlet(0), 2) == 1
    assert limit(fd.Neumann(0), scheme=0.25) == 1
    assert limit(COOLING, scheme="CN") == limit(COOLING, scheme="implicit") == np.inf


def test_limit_on_a_large_grid():
    """With k Δx = 1 the mode at a cooling end has the eigenvalue -2 - 2√2."""
    N = 10**5
    heat = fd.Diffusion(0, bc=(fd.Dirichlet(0), fd.Robin(N, 1, 0)))
    assert heat.stability_limit(N, "explicit") == pytest.approx(np.sqrt(2) - 1)


@seeded
@given(st.sampled_from(ENDS), st.integers(3, 30), st.floats(0, 0.45))
def test_the_step_matrix_starts_to_amplify_at_the_limit(bc, N, theta):
    heat = fd.Diffusion(0, bc=bc)
    limit = heat.stability_limit(N, theta)
    below, above = (
        np.abs(np.linalg.eigvals(step_matrix(heat, N, theta, share * limit))).max()
        for share in (0.999, 1.001)
    )
    assert below < 1 + 1e-10 < above


@seeded
@given(st.sampled_from(ENDS), st.integers(3, 12), st.sampled_from([0, 0.7, -1.5, 3, -8]))
def test_eigenvalues_are_those_of_the_step_matrix(bc, N, peclet):
    heat = fd.Diffusion(0, c=peclet * N, bc=bc)
    B = step_matrix(heat, N, "explicit", 1)
    unknown = B.any(axis=1)
    theirs, ours = np.linalg.eigvals(B[unknown][:, unknown]) - 1, heat.eigenvalues(N)
    assert len(ours) == len(theirs) and (np.diff(ours.real) >= 0).all()
    distances = np.abs(ours[:, None] - theirs)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-6
    assert np.isrealobj(ours) or peclet


def test_eigenvalues_stay_accurate_where_the_matrix_is_far_from_normal():
    cosines = np.cos(np.pi * np.arange(399, 0, -1) / 400)
    assert_allclose(fd.Diffusion(0, c=400 * 1.6).eigenvalues(400), -2 + 1.2 * cosines)
    assert_allclose(fd.Diffusion(0, c=400 * 2.5).eigenvalues(400), -2 + 1.5j * cosines)


@pytest.mark.parametrize("bc", [fd.Dirichlet(0), fd.Periodic()])
@pytest.mark.parametrize("peclet, limit", [(1, 0.5), (2, 0.5), (4, 0.125), (-10, 0.02)])
def test_advection_limits_are_those_of_von_neumann(bc, peclet, limit):
    heat = fd.Diffusion(0, c=peclet * 5000, bc=bc)
    assert heat.stability_limit(5000, "explicit") == pytest.approx(limit, rel=1e-5)


def test_the_limit_rules_out_growth_that_the_eigenvalues_miss():
    heat = fd.Diffusion(lambda x: x < 0.1, c=190)
    assert np.abs(1 + 0.7 * heat.eigenvalues(100)).max() < 1
    assert np.abs(heat.solve(100, "explicit", nu=0.7, steps=300).u).max() > 1e10
    limit = heat.stability_limit(100, "explicit")
    assert np.abs(heat.solve(100, "explicit", nu=limit, steps=300).u).max() < 1.01


def test_an_end_mode_can_set_the_limit_with_advection():
    N = 80
    heat = fd.Diffusion(0, c=3 * N, bc=(fd.Robin(8 * N, -1, 0), fd.Dirichlet(0)))
    assert heat.stability_limit(N, "explicit") == pytest.approx(-2 / heat.eigenvalues(N)[0].real)


def test_physical_growth_is_not_instability():
    heating = fd.Diffusion(0, bc=(fd.Dirichlet(0), fd.Robin(-3, 1, 0)))
    assert heating.eigenvalues(20)[-1] * 20**2 == pytest.approx(2.9847**2, rel=0.01)  # 3 tanh k = k
    assert 0.5 < heating.stability_limit(20, "explicit") < 0.51
    assert heating.stability_limit(20, "implicit") == np.inf


@seeded
@given(st.floats(0, 1), st.floats(0.01, 100), st.integers(0, 8))
def test_amplification_is_what_a_step_does_to_a_mode(theta, nu, k):
    heat = fd.Diffusion(lambda x: np.cos(2 * np.pi * k * x), bc=fd.Periodic())
    old, new = heat.solve(16, theta, nu=nu, steps=1).u
    assert_allclose(new, fd.amplification(theta, nu, 2 * np.pi * k / 16) * old, atol=1e-11)


def test_amplification_broadcasts():
    assert_allclose(
        fd.amplification("CN", [[0.5], [1.5]], [0, np.pi]), [[1, 0], [1, -0.5]], atol=1e-15
    )
