"""A doubtful run says why and what to do, and a healthy one says nothing."""

import pickle
import re
import warnings

import numpy as np
import pytest
from pytest import approx

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

D = fd.Diffusion
RISE = fd.Dirichlet(0), fd.Dirichlet(1)
WALL = D(20, 7e-7, domain=(0, 0.3), bc=(fd.Dirichlet(1000), fd.Dirichlet(20)))


def sine(x):
    return np.sin(np.pi * x)


DOUBTFUL = {
    "D(1).solve(20, 'explicit', dt=0.002, t_end=0.1)": (
        "ν = 0.8 is past the stability limit of 0.5031"
    ),
    "D(sine).solve(20, 0.25, nu=1.1, steps=2)": "past the stability limit",
    "D(1, geometry='sphere').solve(40, 0, nu=0.4, steps=5)": "limit of 0.3141",
    "D(1, lambda t: 1 + 3 * sine(t)).solve(4, 0, nu=0.25, t_end=1, save_every=99)": (
        "At t = .* past"
    ),
    "D(0.1, lambda u: u, f=1, bc=fd.Flux(0)).solve(4, 0, nu=0.25, steps=4)": "At t = .* past",
    "D(1, f=lambda u: -900 * u).solve(10, 0, nu=0.3, steps=9)": "past the stability limit",
    "D(sine, 0, 1).solve(20, 0, dt=0.06, steps=5, advection='upwind')": (
        "Courant number 1.2 is past"
    ),
    "D(sine, 0, 1, bc=fd.Periodic()).solve(20, 0, dt=1e-3, steps=1)": "every step size.*upwind",
    "WALL.solve(300, dt=600, t_end=3600)": "rings.*rannacher=2",
    "WALL.solve(300, dt=600, t_end=3600, save_every=6)": "rings.*rannacher=2",
    "D(1, lambda u: 1 + u**2, geometry='sphere').solve(40, nu=50, steps=4)": "rings",
    "D(0, bc=fd.Dirichlet(lambda t: t > 1)).solve(50, dt=0.05, t_end=2, rannacher=2)": (
        "rings.* Use .imp"
    ),
    "D(lambda x: x == 0.5, bc=fd.Flux(0)).solve(20, 0, nu=0.5, steps=50)": "rings",
    "D(1, bc=fd.Robin(2, 1, 25)).solve(20, nu=1, steps=9)": r"left end.* heats.*Robin\(2, -1, 25\)",
    "D(1, bc=fd.Robin(-2, 1, 0)).solve(20, nu=1, steps=9)": (
        r"right end.* heats.*Robin\(-2, -1, 0\)"
    ),
    "D(0, 1, 0.5, 0, (0, 1000), RISE).solve(20, nu=0.1, steps=99)": (
        "Péclet .* 25,.*upwind.*N = 250 "
    ),
    "D(0, 0.01, lambda t: -t, bc=RISE).solve(20, dt=0.01, t_end=1)": "Péclet .* is 5,.*N = 50 ",
    "D(lambda x: 1 - x, 0.01, lambda u: u / 2, bc=RISE[::-1]).solve(20, dt=0.02, t_end=1)": (
        "Péclet"
    ),
    "D(lambda x: x < 0.5, 0, 1, bc=fd.Periodic()).solve(40, dt=0.01, steps=30)": "infinite.*upwind",
    "D(0, 0, 1, bc=fd.Neumann(1)).solve(9, dt=0.1, steps=1, advection='upwind')": (
        "slope causes no flux"
    ),
    "D(0.01, f=lambda u: 6 * u * (1 - u), bc=fd.Flux(0)).solve(9, 1, dt=1, steps=5)": "Δt is too",
    "D(1, f=lambda u: u**2, bc=fd.Flux(0)).solve(2, 0, dt=0.01, t_end=2)": "without bound",
    "D(0, bc=fd.Dirichlet(lambda x: x)).solve(20, nu=1, steps=40)": "g was given the time t",
    "D(0, f=lambda x: np.exp(-1e6 * (x - 0.51) ** 2)).solve(20, nu=1, steps=2)": "see 0% of f",
    "D(lambda x: np.exp(-1e4 * (x - 0.5) ** 2)).solve(20, 1, nu=1, steps=2)": "see 282% of u0",
    "fd.BVP(a=-100, bc=RISE).solve(10)": "Péclet .* is 10,.*N = 50 ",
}
HEALTHY = [
    "fd.BVP(a=-100, bc=RISE).solve(100)",
    "D(sine).solve(20, 'explicit', nu=0.5, t_end=0.1)",
    "D(1).solve(20, 'explicit', nu=0.4, t_end=0.1)",
    "D(1).solve(20, nu=1, t_end=0.1)",
    "D(0).solve(20, nu=100, steps=3)",
    "D(5, bc=fd.Neumann(0)).solve(20, nu=100, steps=3)",
    "D(sine).solve(1000, dt=0.01, t_end=0.5)",
    "D(sine).solve(20, 'explicit', nu=5, steps=0)",
    "WALL.solve(300, dt=600, t_end=3600, rannacher=2)",
    "WALL.solve(300, 'implicit', dt=600, t_end=3600)",
    "D(0, bc=fd.Dirichlet(np.sin)).solve(200, dt=0.1, t_end=20)",
    "D(1, bc=(fd.Robin(2, -1, 25), fd.Robin(2, 1, 25))).solve(20, nu=1, steps=9)",
    "D(1, 0.1, -1, bc=fd.Robin(-1, -0.1, 0)).solve(20, nu=0.5, steps=9)",
    "D(0, 1, 0.5, 0, (0, 1000), RISE).solve(500, nu=0.1, steps=99)",
    "D(0, 1, 0.5, 0, (0, 1000), RISE).solve(20, nu=0.01, steps=99, advection='upwind')",
    "D(sine, f=lambda u: 5 * u).solve(20, 'implicit', dt=1, steps=5)",
    "D(1, f=lambda u: -1e4 * u).solve(20, 'implicit', dt=1, steps=5)",
    "D(0, bc=fd.Neumann(lambda t: t**-0.5)).solve(10, 'implicit', dt=0.001, t_end=0.3)",
]


@pytest.mark.parametrize("code", DOUBTFUL)
def test_a_doubtful_run_says_so(code, capfd):
    sol = eval(code)
    assert isinstance(sol.notes, tuple) and re.search(DOUBTFUL[code], sol.notes[0])
    assert all(note in repr(sol) for note in sol.notes)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("code", HEALTHY)
def test_a_healthy_run_has_no_notes(code):
    assert eval(code).notes == ()


def test_the_remedies_work():
    heat = D(1, lambda x: 1 + x, 3, geometry="cylinder", domain=(1, 2), bc=fd.Flux(0))
    dt = float(re.search(r"dt = (\S+)", heat.solve(20, 0, nu=0.8, steps=9).notes[0])[1])
    assert np.abs(heat.solve(20, 0, dt=dt, steps=3000).u).max() < 5
    assert heat.solve(20, 0, dt=1.1 * dt, steps=3000).diverged
    assert WALL.solve(300, dt=600, t_end=3600, rannacher=2).u[-1, 1] == approx(988.99, abs=0.1)


def test_notes_cost_nothing_until_they_are_read():
    calls = []
    sol = D(1, f=lambda u: calls.append(u) or -u).solve(10, "explicit", nu=0.4, steps=3)
    assert len(calls) == 3
    assert sol.notes == () and len(calls) > 3


def test_a_solution_can_be_pickled_with_its_notes():
    sol = D(lambda x: x).solve(20, "explicit", nu=0.8, steps=3)
    assert repr(pickle.loads(pickle.dumps(sol))) == repr(sol) and sol.notes


def test_the_plot_shows_the_notes_whole():
    warnings.simplefilter("ignore", DeprecationWarning)  # older matplotlib has some of its own
    import matplotlib.pyplot as plt

    plt.switch_backend("Agg")
    sol = D(0, 1, 0.5, 0, (0, 1000), fd.Robin(2, 1, 25)).solve(20, "explicit", nu=2, steps=3)
    ax = sol.plot()
    ax.figure.canvas.draw()
    (text,) = ax.texts
    assert len(sol.notes) == 3
    assert all(note.replace(" ", "") in re.sub(r"\s", "", text.get_text()) for note in sol.notes)
    assert all(ax.figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())
    plt.close("all")


@pytest.mark.parametrize("f", [lambda u: u * (1 - u), np.vectorize(lambda u: -(float(u) ** 3))])
def test_an_unstable_nonlinear_run_is_a_result_too(f, capfd):
    sol = D(0.5, f=f).solve(20, "explicit", nu=0.8, steps=999, save_every=7)
    assert sol.diverged and np.isfinite(sol.u).all() and (np.diff(sol.t) > 0).all()
    assert "past the stability limit" in sol.notes[0] and capfd.readouterr() == ("", "")


def test_newtons_method_says_where_it_failed_and_what_to_try():
    with pytest.raises(
        ValueError, match=r"Newton.* from t = 0.98 to 0.99.* x = .*adaptive.*blow up"
    ):
        D(1, f=lambda u: u**2, bc=fd.Flux(0)).solve(5, dt=0.01, t_end=2)  # u = 1 / (1 - t)


def test_a_refusal_in_mid_run_names_its_cause():
    with pytest.raises(ValueError, match="sigma is negative.*past the stability limit"):
        D(1, lambda u: 1 + u).solve(20, "explicit", nu=0.8, t_end=1)
    with pytest.raises(ValueError, match=r"t = .* f\(u=-.*not a finite real number.*overshot"):
        D(1, f=lambda u: -1 - np.sqrt(u), bc=fd.Flux(0)).solve(2, "explicit", dt=0.01, t_end=2)
