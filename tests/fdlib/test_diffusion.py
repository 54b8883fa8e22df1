import dataclasses
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)

SCHEMES = ["explicit", "implicit", "crank-nicolson"]
ENDS = [fd.Dirichlet(0), fd.Neumann(0), fd.Periodic()]


def sine(x):
    return np.sin(np.pi * x)


def noise(seed):
    return lambda x: np.random.default_rng(seed).random(len(x))


def test_burden_and_faires():
    sol = fd.Diffusion(sine).solve(10, dt=0.01, t_end=0.5)
    table = [0.00230512, 0.00438461, 0.00603489, 0.00709444, 0.00745954]
    assert_allclose(sol.u[-1, 1:6], table, atol=5e-9, rtol=0)
    assert (sol.nu, sol.dt, sol.diverged) == (pytest.approx(1), 0.01, False)


def test_step_matrices_are_those_of_the_lessons():
    A, B = fd.Diffusion(0, bc=(fd.Neumann(0), fd.Dirichlet(0))).step_matrices(3, nu=2)
    assert isinstance(A, sparse.csr_array) and isinstance(B, sparse.csr_array)
    assert_array_equal(A.toarray(), [[3, -2, 0, 0], [-1, 3, -1, 0], [0, -1, 3, -1], [0, 0, 0, 1]])
    assert_array_equal(B.toarray(), [[-1, 2, 0, 0], [1, -1, 1, 0], [0, 1, -1, 1], [0, 0, 0, 0]])
    assert (A.nnz, B.nnz) == (9, 8)
    _, B = fd.Diffusion(0, c=1, domain=(0, 4), bc=fd.Periodic()).step_matrices(4, 0, dt=0.25)
    assert_array_equal(B.toarray()[[0, -1]], [[0.5, 0.125, 0, 0.375], [0.125, 0, 0.375, 0.5]])


conditions = st.sampled_from(
    [fd.Dirichlet(0), fd.Neumann(0), fd.Robin(3, 1, 0), fd.Robin(3, -1, 0), fd.Robin(2, 0, 0)]
)


@seeded
@given(
    st.just(fd.Periodic()) | st.tuples(conditions, conditions),
    st.sampled_from([3, 4, 7, 30, 2500]),
    st.sampled_from([0, 0.3, 0.5, 1]),
    st.floats(0.01, 100),
    st.sampled_from([0, 0.5, 2, -2, 11]),
)
def test_solve_takes_the_step_of_step_matrices(bc, N, theta, nu, peclet):
    heat = fd.Diffusion(noise(N), c=peclet * N, bc=bc)
    A, B = heat.step_matrices(N, theta, nu=nu)
    old, new = heat.solve(N, theta, nu=nu, steps=1).u
    assert_allclose(A @ new, B @ old, atol=1e-12 * (1 + nu) * max(1, np.abs(new).max()))


@seeded
@given(st.sampled_from(ENDS[1:]), st.integers(3, 200), st.floats(0, 1), st.floats(0.01, 50))
def test_heat_is_conserved(bc, N, theta, nu):
    periodic = bc == fd.Periodic()
    heat = fd.Diffusion(noise(N), c=N * periodic, bc=bc)
    u = heat.solve(N, theta, nu=nu if theta >= 0.5 else nu / 100, steps=20, rannacher=1).u
    total = u.sum(axis=1) if periodic else np.trapezoid(u)
    assert_allclose(total, total[0], rtol=1e-12)


@seeded
@given(st.sampled_from(ENDS), st.integers(3, 50), st.floats(0, 1), st.floats(0.01, 1))
def test_maximum_principle(bc, N, theta, share):
    nu = share * 0.5 / max(1 - theta, 0.001)
    u = fd.Diffusion(noise(N), bc=bc).solve(N, theta, nu=nu, steps=10).u
    assert np.diff(u.max(axis=1)).max() < 1e-12 and np.diff(u.min(axis=1)).min() > -1e-12


@pytest.mark.parametrize("scheme", SCHEMES)
def test_smallest_grids(scheme):
    G = {"explicit": lambda z: 1 + z, "implicit": lambda z: 1 / (1 - z)}.get(
        scheme, lambda z: (2 + z) / (2 - z)
    )
    for bc, N, mode, eigenvalue in [
        (fd.Dirichlet(0), 2, [0, 1, 0], -2),
        (fd.Neumann(0), 2, [1, -1, 1], -4),
        (fd.Periodic(), 3, [2, -1, -1], -3),
    ]:
        u = fd.Diffusion(mode, bc=bc).solve(N, scheme, nu=0.2, steps=1).u
        assert_allclose(u[1], G(0.2 * eigenvalue) * np.array(mode))


def test_step_count_and_end_time():
    heat = fd.Diffusion(0, f=1, bc=fd.Neumann(0))  # u = t
    assert len(heat.solve(4, dt=0.1, t_end=1).t) == 11
    assert len(heat.solve(4, dt=0.01, t_end=0.07).t) == 8
    sol = heat.solve(4, dt=0.3, t_end=1)
    assert list(sol.t) == [0, 0.3, 2 * 0.3, 3 * 0.3, 1]
    assert_allclose(sol.u[:, 0], sol.t)
    assert_allclose(heat.solve(4, dt=5, t_end=1e-9).u[:, 0], [0, 1e-9])
    assert heat.solve(4, dt=1, t_end=0).u.shape == heat.solve(4, dt=1, steps=0).u.shape == (1, 5)


def test_times_do_not_drift():
    assert_array_equal(fd.Diffusion(0).solve(2, dt=0.1, steps=20_000).t, 0.1 * np.arange(20_001))


def test_save_every_keeps_the_first_and_last_levels():
    full, some = (fd.Diffusion(sine).solve(8, nu=1, steps=10, save_every=k) for k in (1, 4))
    assert_array_equal(some.u, full.u[[0, 4, 8, 10]])
    assert_array_equal(some.t, full.t[[0, 4, 8, 10]])


@pytest.mark.parametrize("scheme, share", [*zip(SCHEMES, [0, 1, 0.5])])
def test_time_levels_of_the_source(scheme, share):
    sol = fd.Diffusion(0, 7, f=lambda x, t: t, bc=fd.Neumann(0)).solve(4, scheme, dt=0.1, steps=1)
    assert_allclose(sol.u[1], share * 0.1**2)


def test_implicit_euler_never_asks_for_a_flux_at_the_start():
    bc = fd.Neumann(lambda t: -(t**-0.5)), fd.Neumann(0)
    sol = fd.Diffusion(0, bc=bc).solve(10, "implicit", dt=0.25, steps=1)
    assert np.trapezoid(sol.u[1], sol.x) == pytest.approx(0.25 * 2)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_dirichlet_nodes_carry_their_value_exactly_from_the_start(scheme):
    heat = fd.Diffusion(lambda x: np.sin(x) / x, bc=(fd.Dirichlet(np.cos), fd.Robin(2, 0, 3)))
    sol = heat.solve(10, scheme, nu=30, steps=5)
    assert_array_equal(sol.u[:, 0], [np.cos(t) for t in sol.t])
    assert_array_equal(sol.u[:, -1], 1.5)


def test_one_huge_implicit_step_finds_the_steady_state():
    sol = fd.Diffusion(0, bc=(fd.Neumann(2), fd.Dirichlet(3))).solve(50, 1, nu=1e20, steps=1)
    assert_allclose(sol.u[1], 1 + 2 * sol.x)


def test_rannacher_start_is_implicit_half_steps_and_stops_the_ringing():
    heat = fd.Diffusion(1)
    damped = heat.solve(40, nu=50, steps=6, rannacher=2)
    assert_allclose(damped.u[:3], heat.solve(40, "implicit", nu=25, steps=4).u[::2])
    assert damped.u.min() >= 0 and heat.solve(40, nu=50, steps=6).u.min() < -0.5


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_units_do_not_matter(scale):
    def run(L):
        bc = fd.Neumann(1), fd.Robin(1, L, L)
        heat = fd.Diffusion(lambda x: L * sine(x / L), L, 2, 3, (0, L), bc)
        return heat.solve(10, dt=0.01 * L, t_end=0.3 * L).u / L

    assert_allclose(run(scale), run(1), atol=1e-12)


def test_runs_repeat_and_leave_the_callers_array_alone():
    u0 = np.array([5.0, 1, 2, 1, 5])
    heat = fd.Diffusion(u0)
    first = heat.solve(4, nu=1, steps=3)
    assert list(u0) == [5, 1, 2, 1, 5]
    expected = first.u.copy()
    u0[:] = first.u[:] = first.x[:] = 0
    assert_array_equal(heat.solve(4, nu=1, steps=3).u, expected)


def test_problems_are_frozen_values():
    heat = fd.Diffusion(sine, sigma=2)
    ring = dataclasses.replace(heat, bc=fd.Periodic())
    assert (ring.u0, ring.sigma, ring.bc) == (sine, 2, (fd.Periodic(), fd.Periodic()))
    assert repr(heat) == (
        "Diffusion(u0=sine, sigma=2, c=0, f=0, domain=(0, 1), bc=(Dirichlet(0), Dirichlet(0)))"
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        heat.sigma = 3
    for end in [*ENDS, fd.Robin(np.int64(10), -1, np.float64(0.5))]:
        assert eval(f"fd.{end!r}") == end


@pytest.mark.parametrize("size", [1e-30, 1, 1e100])
@pytest.mark.parametrize("scheme, nu", [("explicit", 0.6), ("explicit", 1e20), (0.25, 20)])
def test_an_unstable_run_is_a_result(size, scheme, nu, capfd):
    for heat in (fd.Diffusion(size), fd.Diffusion(0, bc=fd.Dirichlet(lambda t: size * (t > 0)))):
        sol = heat.solve(20, scheme, nu=nu, steps=5000)
        assert sol.diverged and "DIVERGED" in repr(sol)
        assert np.isfinite(sol.u).all() and len(sol.t) == len(sol.u) < 5001
        assert np.abs(sol.u[-2]).max() <= 1e100 * size < np.abs(sol.u[-1]).max()
        thinned = heat.solve(20, scheme, nu=nu, steps=5000, save_every=5000)
        assert_array_equal(thinned.u, sol.u[[0, -1]])
    assert capfd.readouterr() == ("", "")


def test_large_data_is_not_divergence():
    assert not fd.Diffusion(1e-90, f=1e90).solve(10, nu=1, steps=5).diverged
    assert not fd.Diffusion(0).solve(3000, nu=5, steps=5).u.any()


@pytest.mark.parametrize("bc", ENDS)
def test_no_subnormal_numbers_linger(bc):
    tail = fd.Diffusion(lambda x: x == 0.5, bc=bc).solve(20_000, nu=50, steps=2).u
    decay = fd.Diffusion(sine).solve(10, "explicit", nu=0.4, steps=20_000).u
    for u in (tail, decay):
        assert np.abs(u[u != 0]).min() > np.finfo(float).tiny


@pytest.mark.parametrize("bc", ENDS)
def test_a_million_intervals_in_linear_memory(bc):
    wave = np.sin if bc == fd.Dirichlet(0) else np.cos
    heat = fd.Diffusion(lambda x: wave(2 * np.pi * x), bc=bc)
    tracemalloc.start()
    sol = heat.solve(10**6, dt=1e-5, steps=5, save_every=5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 8 * 10**6
    assert np.abs(sol.u[-1] - sol.u[0] * np.exp(-4 * np.pi**2 * 5e-5)).max() < 1e-7


def test_solutions_plot_themselves():
    warnings.simplefilter("ignore", DeprecationWarning)  # older matplotlib has some of its own
    from matplotlib.figure import Figure

    left, right = Figure().subplots(1, 2)
    sol = fd.Diffusion(sine).solve(10, dt=0.01, steps=20)
    assert sol.plot(left) is left and len(left.lines) == 5
    assert left.lines[-1].get_label() == "t = 0.2"
    assert_array_equal(left.lines[-1].get_ydata(), sol.u[-1])
    steady = fd.BVP(f=1).solve(10)
    assert_array_equal(steady.plot(right).lines[0].get_ydata(), steady.u)
