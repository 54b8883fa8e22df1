"""scheme="adaptive", against exact solutions and energy balances."""

import math

import numpy as np
import pytest
from pytest import approx

import fdlib as fd

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

D, CLOSED = fd.Diffusion, fd.Flux(0)


def sine(x):
    return np.sin(np.pi * x)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize(("base", "size", "sigma"), [(0, 1, 1), (300, 0.1, 1e-9), (0, 1e-20, 1e9)])
def test_the_error_in_time_follows_the_tolerance_in_any_units(tolerance, base, size, sigma):
    heat = D(lambda x: base + size * sine(x), sigma, bc=fd.Dirichlet(base))
    sol = heat.solve(20, "adaptive", t_end=0.1 / sigma, tolerance=tolerance)
    decay = np.exp(-1600 * np.sin(np.pi / 40) ** 2 * sigma * sol.t)  # of the sine on this grid
    assert np.abs((sol.u - base) / size - np.outer(decay, sine(sol.x))).max() < 10 * tolerance
    assert sol.t[-1] == 0.1 / sigma and sol.theta is None and sol.dt == np.diff(sol.t).max()


GENERAL = {
    "ring": D(lambda x: sine(2 * x), lambda u: 1 + u**2, 3, bc=fd.Periodic()),
    "ball": D(1, lambda r: 1 + r, f=lambda u: u * (1 - u), geometry="sphere"),
    "layers": D(0, lambda x: 1 + 9 * (x > 0.43), capacity=lambda x: 1 + x, bc=fd.Robin(1, 0, 2)),
    "radiation": D(2, bc=(fd.Dirichlet(math.cos), fd.Flux(lambda u: u**4))),
    "no diffusion": D(sine, 0, 1, bc=fd.Periodic()),
    "scalar source": D(0, f=lambda x, t: math.sin(9 * x * t)),
    "node values": D(np.arange(16.0), lambda t: 1 + t, bc=CLOSED),
    "nothing": D(0),
}


@pytest.mark.parametrize("name", GENERAL)
def test_it_agrees_with_short_fixed_steps(name):
    fixed = GENERAL[name].solve(15, steps=200, t_end=0.1, rannacher=2)
    sol = GENERAL[name].solve(15, "adaptive", t_end=0.1)
    assert np.abs(sol.u[-1] - fixed.u[-1]).max() <= 1e-4 * np.ptp(fixed.u)


def test_a_flux_that_is_infinite_at_the_start():
    sol = D(0, bc=(fd.Flux(lambda t: t**-0.5), CLOSED)).solve(10, "adaptive", t_end=1)
    assert sol.total[-1] == approx(2, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_it_does_not_step_over_a_pulse(seed):
    rng = np.random.default_rng(seed)
    t_end, base = 10 ** rng.uniform(-6, 6), rng.choice([0, 300])
    start, width = t_end * rng.uniform(0, 0.9), t_end * 10 ** rng.uniform(-3.8, -2)
    pulse = [
        lambda t: np.interp(t, [start, start + width, start + 2 * width], [0, 1 / width, 0]),
        lambda t: 1 / width if start < t < start + width else 0,
    ][seed % 2]
    data = [
        {"bc": (fd.Flux(lambda t: pulse(t)), CLOSED)},
        {"f": lambda x, t: 2 * x * pulse(t), "bc": CLOSED},
    ][seed // 2 % 2]
    sol = D(base, 1 / t_end, **data).solve(10, "adaptive", t_end=t_end)
    assert sol.total[-1] - base == approx(1, rel=1e-3)


def test_dt_or_steps_only_spaces_the_levels():
    heat = D(sine, bc=(fd.Dirichlet(np.sin), fd.Dirichlet(0)))
    free = heat.solve(10, "adaptive", t_end=0.25)
    spaced = heat.solve(10, "adaptive", t_end=0.25, dt=0.1)
    assert spaced.t == approx([0, 0.1, 0.2, 0.25]) and spaced.u[-1] == approx(free.u[-1])
    assert spaced.u[:, 0] == approx(np.sin(spaced.t))
    assert spaced.u[1] == approx(heat.solve(10, "adaptive", t_end=0.1).u[-1], abs=1e-5)
    assert heat.solve(10, "adaptive", t_end=1, steps=4, save_every=2).t == approx([0, 0.5, 1])
    assert heat.solve(10, "adaptive", t_end=0.25, save_every=10**9).t == approx([0, 0.25])
    assert heat.solve(10, "adaptive", t_end=0).u.shape == (1, 11)


def test_round_off_below_zero_is_no_failure():
    """The steady state has a dead core: u = 16 (x - 1/2)⁴ for x > 1/2, and 0 elsewhere."""
    core = D(1, f=lambda u: -48 * np.sqrt(u), bc=(fd.Neumann(0), fd.Dirichlet(1)))
    assert core.solve(40, "adaptive", t_end=2).u[-1, 30] == approx(0.0625, abs=1e-3)


def test_growth_without_bound_is_a_result():
    sol = D(1, f=lambda u: u, bc=CLOSED).solve(2, "adaptive", t_end=300, tolerance=1e-3)
    assert sol.diverged and sol.t[-1] == approx(np.log(1e100), rel=0.01)
    assert "without bound" in sol.notes[0]


REFUSED = {
    "D(1).solve(9, 'adaptive')": "Neither steps nor t_end",
    "D(1).solve(9, 'adaptiv', t_end=1)": 'not known.*"adaptive"',
    "D(1).solve(9, 'adaptive', t_end=1, rannacher=2)": "Leave out rannacher",
    "D(1).solve(9, 'adaptive', t_end=1, tolerance=0)": "1e-12 to 0.1",
    "D(1).solve(9, steps=1, t_end=1, tolerance=1e-3)": "only in .adaptive",
    "D(1).stability_limit(9, 'adaptive')": 'in `solve` "adaptive"',
    "D(1, f=lambda u: u**2, bc=CLOSED).solve(2, 'adaptive', t_end=2)": "t = 0.999.*blow up",
    "D(1, lambda t: 1 - t).solve(9, 'adaptive', t_end=2)": "sigma is negative",
    "D(1, f=lambda u: -1 - u**0.5, bc=CLOSED).solve(2, 'adaptive', t_end=2)": "t = 0.61.*clip u",
}


@pytest.mark.parametrize("code", REFUSED)
def test_refused_in_words(code, capfd):
    with pytest.raises(ValueError, match=REFUSED[code]):
        eval(code)
    assert capfd.readouterr() == ("", "")
