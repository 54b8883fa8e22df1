"""Problems in real units that fixed steps on an even grid get wrong.

Each gives the right value, or a note that names the cause and a remedy that gives the right value.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline, interp1d

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

D, CLOSED = fd.Diffusion, fd.Flux(0)


def said(sol):
    return " ".join(sol.notes)


def test_a_flash_between_two_levels():
    q = fd.Flux(lambda t: np.interp(t, [0, 5e-4, 1e-3], [0, 1.4e7, 0]))
    plate = D(0, 222, capacity=2700 * 896, domain=(0, 2e-3), bc=(q, CLOSED))
    sol = plate.solve(50, steps=100, t_end=0.1)
    assert re.search('see 0% of q.*"adaptive".*Δt is too long', said(sol)) and "Δx" not in said(sol)
    assert sol.error == approx(1.44676, rel=0.05)
    sol = plate.solve(50, "adaptive", t_end=0.1)
    assert sol.u[-1] == approx(1.44676, rel=1e-4) and sol.notes == ()


def test_a_lost_pulse_is_noted_after_its_effect_has_died_away():
    wall = D(0, bc=(fd.Dirichlet(lambda t: 9 if 1.003 < t < 1.006 else 0), fd.Dirichlet(1)))
    assert "see 0% of g" in said(wall.solve(20, "implicit", dt=0.02, t_end=4))


THIN = D(0, 150, 0, lambda x: 1e15 * np.exp(-(((x - 14e-9) / 2.4e-9) ** 2)), (0, 5e-4))
THIN = replace(THIN, capacity=1.6e6, bc=(CLOSED, fd.Dirichlet(0)))


@pytest.mark.slow
def test_a_source_just_under_the_surface():
    sol = THIN.solve(1000, "implicit", steps=5, t_end=1)
    assert "see 0% of f" in said(sol) and sol.error is None
    N = int(re.search(r"Use N = ([\d,]+)", said(sol))[1].replace(",", ""))
    steady = 1e15 * 2.4e-9 * np.sqrt(np.pi) * 5e-4 / 150
    assert THIN.solve(N, "implicit", steps=5, t_end=1).u[-1, 0] == approx(steady, rel=1e-3)


def test_a_narrow_load_in_a_boundary_value_problem():
    string = fd.BVP(f=lambda x: -1e4 * np.exp(-(((x - 0.3141) / 1e-3) ** 2)))
    N = int(re.search(r"see 0% of f.*Use N = ([\d,]+)", said(string.solve(50)))[1].replace(",", ""))
    assert string.solve(N)(0.3141) == approx(10 * np.sqrt(np.pi) * 0.3141 * 0.6859, rel=0.01)


def test_oxygen_in_mud_crosses_a_pole():
    ends = fd.Dirichlet(0.25), fd.Neumann(0)
    mud = D(0.25, 400, c=1, f=lambda u: -10 * u / (0.005 + u), domain=(0, 10), bc=ends)
    sol = mud.solve(100, "implicit", steps=50, t_end=1)
    assert re.search('f is infinite at u = -0.005,.*"adaptive"', sol.notes[0])
    sol = mud.solve(100, "adaptive", t_end=1)
    assert sol.u[-1].min() == approx(6.2e-8, rel=0.05) and sol.notes == ()


def test_a_boundary_value_problem_crosses_a_pole():
    enzyme = fd.BVP(f=lambda u: 200 * u / (1e-3 + u), bc=(fd.Neumann(0), fd.Dirichlet(1)))
    assert "infinite at u = -0.001" in said(enzyme.solve(100, guess=1))
    sol = enzyme.solve(100, guess=0)
    assert sol(0.95) == approx(0.25, abs=0.01) and sol.notes == ()  # u ≈ 100 (x - 0.9)²


def test_a_parameter_called_y():
    ends = fd.Neumann(0), fd.Dirichlet(3**0.5 / 2)
    star = fd.BVP(a=lambda x: 2 / x, f=lambda y: -(y**5), bc=ends)
    assert re.search("f was given the position x.*lambda u", said(star.solve(50)))
    sol = replace(star, f=lambda u: -(u**5)).solve(50, guess=0.9)
    assert sol.u[0] == approx(1, abs=2e-3) and sol.notes == ()


TABLE = [0, 1, 2], [1, 2, 2.5]


@pytest.mark.parametrize(
    ("data", "given"),
    [
        ({"sigma": interp1d(*TABLE)}, "sigma was given the position x"),
        ({"sigma": CubicSpline(*TABLE)}, "sigma was given the position x"),
        ({"sigma": np.poly1d([1, 1])}, "sigma was given the position x"),
        ({"c": np.cos}, "c was given the position x"),
        ({"f": lambda a, b: a}, "f was given the position x and the time t"),
        ({"bc": (fd.Flux(interp1d(*TABLE)), CLOSED)}, "q was given the time t"),
        ({"sigma": lambda u: interp1d(*TABLE, fill_value="extrapolate")(u)}, ""),
        ({"bc": fd.Dirichlet(CubicSpline([0, 1], [0, 1]))}, ""),
        ({"capacity": interp1d(*TABLE), "f": lambda x, time: x}, ""),
    ],
)
def test_a_guess_is_noted_only_if_there_was_a_choice(data, given):
    notes = D(lambda y: y * (1 - y), **data).solve(20, "implicit", steps=30, t_end=0.03).notes
    assert [note.partition(",")[0] for note in notes] == ([given] if given else [])


def radiation(u):
    return 5.67e-8 * (u**4 - 300**4)


def test_one_sign_for_both_radiating_ends():
    plate = D(1000, 20, capacity=3e6, domain=(0, 0.02), bc=fd.Flux(lambda u: radiation(u)))
    assert re.search("left end.*heats.*reverse the sign of q", said(plate.solve(20, dt=9, steps=9)))
    ends = fd.Flux(lambda u: -radiation(u)), fd.Flux(lambda u: radiation(u))
    sol = replace(plate, bc=ends).solve(20, dt=5, t_end=600)
    assert sol(0.01, 600) == approx(618, abs=0.5) and sol.notes == ()


@pytest.mark.parametrize("end", [fd.Neumann(lambda u: u), fd.Robin(1, 2, lambda u: 3 * u)])
def test_any_kind_of_end_can_heat_itself(end):
    assert "right end" in said(D(1, bc=(CLOSED, end)).solve(20, dt=0.01, steps=5))


@pytest.mark.slow
def test_a_freezing_front_that_sticks():
    def sigma(u):
        return np.where((u >= 0) & (u < 3e8), 1.1 / 3e8, 1.1e-6)

    ice = D(2.9997e8, sigma, domain=(0, 0.3), bc=(fd.Dirichlet(-4e7), fd.Neumann(0)))
    assert re.search("differs.*Δx is too large", said(ice.solve(30, 1, steps=200, t_end=86400)))


def test_a_high_peclet_number_where_u_is_flat():
    v2, ends = 0.25**2, (fd.Dirichlet(0), fd.Dirichlet(200))
    data = lambda x: v2 * x**2 / 2, lambda x: v2 * x, lambda u: v2 * u
    call = D(lambda x: np.maximum(x - 100, 0), *data, (0, 300), ends)
    sol = call.solve(3000, steps=100, t_end=1, rannacher=2)
    assert sol(100, 1) == approx(9.9476, abs=2e-4) and sol.notes == ()


def test_a_square_root_of_round_off():
    core = D(1, f=lambda u: -48 * np.sqrt(u), bc=(fd.Neumann(0), fd.Dirichlet(1)))
    with pytest.raises(ValueError, match=r"clip u.*np.maximum\(u, 0\)") as refusal:
        core.solve(100, "implicit", steps=100, t_end=2)
    assert "implicit" not in str(refusal.value)
    clipped = replace(core, f=lambda u: -48 * np.sqrt(np.maximum(u, 0)))
    assert clipped.solve(100, "implicit", steps=100, t_end=2)(0.75, 2) == approx(0.0625, abs=1e-4)


def test_an_accurate_run_on_a_table_of_hourly_values():
    hours = np.arange(241) * 3600.0
    air = fd.Dirichlet(interp1d(hours, 10 + 8 * np.sin(2 * np.pi * hours / 86400)))
    sol = D(10, 5e-7, bc=(air, fd.Neumann(0))).solve(100, dt=1800, t_end=864000)
    assert sol.notes == () and sol.error < 0.02
