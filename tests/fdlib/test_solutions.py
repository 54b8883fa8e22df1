"""What a solution says of itself: its error, its values between the nodes, and its end fluxes."""

import pickle
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy.special import erf

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

D, CLOSED = fd.Diffusion, fd.Flux(0)


def sine(x):
    return np.sin(np.pi * x)


def known_run(seed):
    """A random problem in random units, solved by a random scheme, and its exact last level."""
    rng = np.random.default_rng(seed)
    L, T, U = 10 ** rng.uniform(-6, 6, 3)
    k, p, base = rng.integers(1, 4) * np.pi, rng.uniform(0.2, 0.8), U * rng.choice([0, 30])
    kind, end, N = seed % 8, rng.uniform(0.02, 0.3), int(10 ** rng.uniform(0.9, 2.2))
    base *= kind != 6  # the flux of Burgers' equation depends on the size of u itself
    w, c = rng.uniform(5, 60), rng.uniform(1, 20)
    m = np.sqrt(w / 2)
    shape, data = [
        (lambda x, t: np.sin(k * x) * np.exp(-(k**2) * t), {}),
        (lambda x, t: erf((x - p) / np.sqrt(4 * t + 1e-30)), {}),
        (lambda x, t: np.exp(-m * x) * np.cos(w * t - m * x), {}),
        (
            lambda x, t: np.sin(2 * np.pi * (x - c * t)) * np.exp(-4 * np.pi**2 * t),
            {"c": c * L / T},
        ),
        (lambda x, t: np.sinc(k / np.pi * x) * np.exp(-(k**2) * t), {"geometry": "sphere"}),
        (
            lambda x, t: 1 / (1 + np.exp(m * (x - p) - 5 * m**2 * t)) ** 2,
            {"f": lambda u: 3 * w / T * (u - base) * (1 - (u - base) / U)},
        ),
        (
            lambda x, t: c * (1 - np.tanh(c * (x - p - c * t) / 2)),
            {"c": lambda u: u / U / 2 * L / T},
        ),
        (lambda x, t: x * np.sin(w * t), {}),
    ][kind]

    def exact(x, t):
        return base + U * shape(x / L, t / T)

    bc = fd.Dirichlet(lambda t: exact(0, t)), fd.Dirichlet(lambda t: exact(L, t))
    bc = {3: fd.Periodic(), 4: bc[1]}.get(kind, bc)
    if kind == 7:
        data = {"f": lambda x, t: U * x / L * w / T * np.cos(w * t / T)}
    heat = D(lambda x: exact(x, 0), L**2 / T, domain=(0, L), bc=bc, **data)
    scheme = rng.choice(["explicit", "implicit", "crank-nicolson", "adaptive"])
    if scheme == "explicit":
        sol = heat.solve(min(N, 30), scheme, nu=0.15, t_end=end * T / 4)
    else:
        sol = heat.solve(N, scheme, steps=int(10 ** rng.uniform(0.7, 2.3)), t_end=end * T / 4)
    return sol, exact(sol.x, sol.t[-1])


def known_steady_run(seed):
    rng = np.random.default_rng(seed)
    k, N, order = rng.uniform(1, 12), int(10 ** rng.uniform(1, 2)), rng.choice([2, 2, 4])
    exact, data = [
        (lambda x: np.exp(k * (x - 1)), {"a": -k}),
        (lambda x: np.sin(k * x), {"b": -1, "f": lambda x: -(k**2 + 1) * np.sin(k * x)}),
        (lambda x: 1 / (x + 1 / k), {"f": lambda u: 2 * u**3}),
    ][seed % 3]
    sol = fd.BVP(**data, bc=(fd.Dirichlet(exact(0)), fd.Dirichlet(exact(1)))).solve(N, order)
    return sol, exact(sol.x)


def scores(count):
    """For each run: whether sol.error is within a factor 2, the relative error, and its notes."""
    runs = [*map(known_run, range(count)), *map(known_steady_run, range(count // 5))]
    for sol, exact in runs:
        error = np.abs(np.atleast_2d(sol.u)[-1] - exact).max()
        close = sol.error is not None and error / 2 <= sol.error <= 2 * error
        noted = any(re.match("The error|A finer|The (nodes|steps) see", n) for n in sol.notes)
        yield close or error < 1e-11 * np.abs(exact).max(), error / np.ptp(sol.u), noted


@pytest.mark.parametrize("count", [8, pytest.param(120, marks=pytest.mark.slow)])
def test_the_error_on_a_family_of_known_solutions(count):
    close, error, noted = map(np.array, zip(*scores(count)))
    assert close.mean() >= 0.95
    assert noted[error < 0.01].mean() < 0.01 and noted[error > 0.1].all()


def test_the_note_blames_the_right_step_and_its_N_works():
    heat = D(lambda x: sine(5 * x))
    (note,) = heat.solve(200, "implicit", steps=1, t_end=0.004).notes
    assert "Δt is too long" in note and "Δx" not in note
    note = heat.solve(8, "adaptive", t_end=0.004).notes[-1]
    assert "Δt" not in note and "adaptive" not in note
    N = int(re.search(r"Δx is too large.* such as (\d+)", note)[1])
    assert heat.solve(N, "adaptive", t_end=0.004).notes == ()


def test_node_values_have_an_error_too():
    sol = D(sine(fd.grid(20))).solve(20, steps=50, t_end=0.1)
    assert sol.error == approx(np.abs(sol.u[-1] - sine(sol.x) / np.exp(0.1 * np.pi**2)).max(), 0.3)


def test_no_error_is_given_for_a_problem_that_has_changed():
    heating = [1]
    sol = D(0, f=lambda x: heating[0] * x).solve(20, steps=20, t_end=0.1)
    heating[0] = 2
    assert sol.error is None and "have changed" in sol.notes[0]


def test_a_finer_run_that_fails_is_noted():
    source = sine(fd.grid(10))
    sol = D(0, f=lambda x: source[np.flatnonzero(x >= 0)]).solve(10, steps=20, t_end=0.1)
    assert sol.error is None and "finer run failed" in sol.notes[-1]


@pytest.mark.parametrize("options", [{"steps": 100}, {"scheme": "adaptive"}])
def test_values_anywhere(options):
    ring = D(lambda x: sine(2 * x), 0.1, 1, bc=fd.Periodic())
    sol = ring.solve(400, t_end=0.1, **options)
    x, t = np.linspace(0, 1, 37), np.linspace(0, 0.1, 14)[:, None]
    assert sol(x, t) == approx(sine(2 * (x - t)) * np.exp(-0.4 * np.pi**2 * t), abs=1e-4)
    assert sol(sol.x, sol.t[:, None]) == approx(sol.u, abs=1e-14)
    assert isinstance(sol(1, 0.05), float)
    for outside in ((1.01, 0), (0.5, 0.11), ([0, -1], 0)):
        with pytest.raises(ValueError, match="outside"):
            sol(*outside)


@pytest.mark.parametrize("order", [2, 4, 6])
def test_a_steady_solution_keeps_its_order_between_the_nodes(order):
    problem, x = fd.BVP(f=lambda x: -(np.pi**2) * sine(x)), np.linspace(0, 1, 999)
    errors = [np.abs(problem.solve(N, order)(x) - sine(x)).max() for N in (20, 40)]
    assert fd.observed_order([2, 1], errors) > order - 0.2


def test_the_flux_at_dirichlet_ends_is_second_order():
    ends = fd.Dirichlet(np.exp), fd.Dirichlet(lambda t: np.exp(1 + t))
    heat = D(np.exp, 1, 2, lambda x, t: 2 * np.exp(x + t), bc=ends)  # u = exp(x + t), F = 2u - u
    flux = [heat.solve(N, steps=N, t_end=1).flux[N // 2] for N in (20, 40)]
    errors = np.abs(flux - np.exp([0.5, 1.5])).max(axis=1)
    assert fd.observed_order([2, 1], errors) == approx(2, abs=0.1)


@pytest.mark.parametrize("m", [0, 1, 2])
@pytest.mark.parametrize("end", [fd.Dirichlet(2), fd.Robin(3, 1, 1), fd.Flux(lambda u: u**2)])
def test_the_fluxes_account_for_the_change_in_the_total(m, end):
    geometry = ["slab", "cylinder", "sphere"][m]
    heat = D(2, lambda x: x, 0.5, 0, (1, 2), (fd.Dirichlet(1), end), lambda x: 1 + x, geometry)
    sol = heat.solve(10, "implicit", steps=9, t_end=0.1)
    assert np.diff(sol.total) / sol.dt == approx(sol.flux[1:] @ [1, -(2**m)], rel=1e-7)


def test_a_pickled_solution_keeps_all_of_these():
    sol = D(lambda x: sine(x), bc=(CLOSED, fd.Dirichlet(0))).solve(10, steps=20, t_end=0.1)
    copy = pickle.loads(pickle.dumps(sol))
    assert (copy.error, copy(0.33, 0.01)) == (sol.error, sol(0.33, 0.01))
    assert (copy.flux == sol.flux).all() and (copy.flux[:, 0] == 0).all()


@pytest.mark.parametrize("length", [2e-9, 2e-3, 0.02, 0.2, 2, 2e3, 2e5])
def test_the_labels_of_x_do_not_overlap_in_any_units(length):
    plt.switch_backend("Agg")
    with plt.rc_context(fd.plots.STYLE):
        ax = fd.Diffusion(1, domain=(0, length)).solve(10, nu=0.2, steps=4).plot()
        ax.figure.draw_without_rendering()
        boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    plt.close(ax.figure)
    assert len(boxes) > 3 and all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:]))
