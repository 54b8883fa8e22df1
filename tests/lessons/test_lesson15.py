"""Lesson 15: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
import sympy as sp
from pytest import approx

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs.string import _speeds
from fdcourse.explore.rendering.picture import Picture
from tests.lessons.course import answer, lesson, solution

SLIPS = {
    "guitar-intervals": {
        "not-whole": "most_intervals = 200.45",
        "rounded-up": "most_intervals = 201",
    },
    "rope-first-step": {
        "no-half": ("dt**2 / 2", "dt**2"),
        "one-sided-end": ("2 * (u[-2] - u[-1])", "u[-2] - u[-1]"),
        "straight-end": ("curve[-1] = 2 * (u[-2] - u[-1])", ""),
    },
    "damped-leap": {
        "not-divided": (" / (1 + b)", ""),
        "backward": "damped_leap = lambda o, u, C, g, h: 2*u - o + C**2 * bend(u) - g*h * (u - o)",
        "forward": "damped_leap = lambda o, u, C, g, h: u + (u - o + C**2 * bend(u)) / (1 + g*h)",
    },
    "leapfrog-three-levels": {
        "one-step-more": ("steps - 1", "steps"),
        "shifted-in-wrong-order": ("old, now, new = now, new, old", "now = new.copy(); old = now"),
    },
    "centred-open-end": {
        "lets-waves-in": "open_end = (2*now - (1 + C)*old + 2*C**2*(inner - now)) / (1 - C)",
        "free-end": "open_end = 2*now - old + 2*C**2*(inner - now)",
        "backward-in-time": "open_end = 2*now - old + C**2*(2*inner - 2*now - 2*(now - old)/C)",
    },
    "speed-of-a-burst": {
        "doubled": ("return centre", "return 2 * centre"),
        "phase-speed": 'burst_speeds = {"4 intervals": 0.92, "2.5 intervals": 0.79}',
        "intervals-per-step": ("(C * steps)", "steps"),
    },
}
ALTERNATIVES = {
    "guitar-intervals": "most_intervals = int(0.65 / (143 / 44100))",
    "rope-first-step": """
def rope_first_step(u, v, f, c, dx, dt):
    w = [*u, u[-2]]
    pulls = [c**2 * (w[i - 1] - 2 * w[i] + w[i + 1]) / dx**2 for i in range(1, len(u))]
    return [0] + [u[i] + v[i] * dt + (a + f) * dt * dt / 2 for i, a in enumerate(pulls, 1)]
""",
    "damped-leap": """
def damped_leap(old, now, C, gamma, dt):
    return old + (2 * (now - old) + C * C * bend(now)) * 2 / (2 + gamma * dt)
""",
    "leapfrog-three-levels": solution("leapfrog-three-levels").replace(
        "old, now, new = now, new, old", "old, now = now, new.copy()"
    ),
    "centred-open-end": """
new, ghost = sympy.symbols("new ghost")
rows = new - old + C * (ghost - inner), new - 2 * now + old - C**2 * (inner - 2 * now + ghost)
open_end = sympy.solve(rows, [new, ghost])[new]
""",
    "speed-of-a-burst": """
i = np.arange(-400, 401)
burst_speeds = {}
for p in (4, 2.5):
    u = release(np.exp(-((i / 20) ** 2)) * np.cos(2 * np.pi * i / p), 0.5, 600)[-1]
    burst_speeds[f"{p} intervals"] = abs(i[np.argmax(abs(u))]) / 300
""",
}


@pytest.fixture(scope="module")
def L():
    return lesson("15")


def shown_error(lab, **settings):
    lab.set(**settings)
    return re.search(r"largest error (below \S+?|[\d.]+)\.\s", lab.text)[1]


def turn(L, C, m, N):
    """The angle ω Δt of the mode sin mπx, measured from three levels of a run."""
    before, now, after = L.release(np.sin(m * np.pi * fd.grid(N)), C, 2)[:, 1]
    return np.arccos((before + after) / (2 * now))


def test_the_opening_picture_is_the_sum_of_the_strings_harmonics(L):
    x, k = fd.grid(40), np.pi * np.arange(1, 4000)
    for t in (0, 0.15, 0.5, 1):
        heights = 2 * np.sin(0.3 * k) / (0.3 * 0.7 * k**2) * np.cos(k * t)
        assert L.plucked(x, t) == approx(np.sin(np.outer(x, k)) @ heights, abs=3e-4)


def test_the_first_step_decides_the_order(L):
    for share, ratio in (0.5, 4), (0, 2):
        assert L.error_at_half(80, share) / L.error_at_half(160, share) == approx(ratio, rel=0.02)


def test_exact_at_courant_number_one_for_any_shape_from_rest_but_not_any_velocity(L):
    u = np.pad(np.random.default_rng(15).normal(size=11), 1)
    ring = np.hstack([u, -u[-2:0:-1]])
    for n, level in enumerate(L.release(u, 1, 40)):
        assert level == approx((np.roll(ring, n) + np.roll(ring, -n))[:13] / 2, abs=1e-12)
    v = np.sin(np.pi * fd.grid(10))
    assert np.abs(L.march(0 * v, v / 10, 1, 5)[-1] - v / np.pi).max() > 1e-3


def test_news_travels_one_node_a_step(L):
    last = L.release(1.0 * (np.arange(21) == 10), 1.5, 4)[-1]
    assert list(np.flatnonzero(last)) == list(range(6, 15))


def test_the_limit_is_one_and_the_growth_beyond_it(L):
    rough = np.pad(np.random.default_rng(1).uniform(-1, 1, 199), 1)
    assert np.abs(L.release(rough, 1, 2000)).max() <= 1 + 1e-9
    u = L.release((-1.0) ** np.arange(201), 1.01, 40)[:, 100]
    assert u[-1] / u[-2] == approx(-1.33, abs=0.005)
    sawtooth = (-1.0) ** np.arange(41)  # the ends are too far away to be felt, as on a ring
    assert np.abs(L.march(0 * sawtooth, sawtooth, 1, 10)[:, 20]) == approx(np.arange(11))


@pytest.mark.parametrize("C", [0.1, 0.5, 0.9, 1])
def test_dispersion_relation(L, C):
    phases = np.pi * np.arange(1, 50) / 50
    turns = np.array([turn(L, C, m, 50) for m in range(1, 50)])
    assert np.sin(turns / 2) == approx(C * np.sin(phases / 2))
    lags = 1 - turns / (C * phases)
    assert lags[1] == approx((1 - C**2) * phases[1] ** 2 / 24, rel=0.01, abs=1e-10)
    if C < 1:
        assert (np.diff(lags, prepend=0) > 0).all()
        assert f"is {100 * lags[-1]:.0f}% too slow" in explore.string(C=C).text


def test_quoted_phase_speeds(L):
    speeds = {p: turn(L, 0.5, round(40 / p), 20) / (np.pi / p) for p in (10, 4, 2.5)}
    assert 1 - speeds[10] == approx(0.012, abs=0.0005)
    assert 40 * (1 - speeds[10]) == approx(0.5, abs=0.01)
    assert (speeds[4], speeds[2.5]) == approx((0.92, 0.79), abs=0.005)


def turn_of_lesson_11(C, m, sigma=0, N=40):
    """The angle through which a step of lesson 11's pulse turns the ring's mode m."""
    wave = np.cos(2 * np.pi * m * fd.grid(N, periodic=True))
    ring = fd.Diffusion(wave, sigma, c=1, bc=fd.Periodic())
    return -np.angle(np.fft.fft(ring.solve(N, "crank-nicolson", dt=C / N, steps=1).u[-1])[m])


def test_lesson_11_has_its_own_dispersion_relation(L):
    settings = explore.advection().settings
    assert (settings["scheme"], settings["differences"]) == ("crank-nicolson", "centred")
    phases = 2 * np.pi * np.arange(1, 20) / 40
    for C in (0.05, settings["C"], 1, 2):
        turns = np.array([turn_of_lesson_11(C, m) for m in range(1, 20)])
        assert np.tan(turns / 2) == approx(C / 2 * np.sin(phases))
        lags = 1 - turns / (C * phases)
        assert (lags > 0).all()
        assert lags[0] == approx((2 + C**2) / 12 * phases[0] ** 2, rel=0.03)
    for m in (1, 5, 15):  # the diffusion at P = 20, where the ripples are seen, hardly matters
        assert turn_of_lesson_11(0.2, m, 1 / 800) == approx(turn_of_lesson_11(0.2, m), rel=1e-3)


def test_string_prompts():
    lab = explore.string(shape="pulse")
    errors = [shown_error(lab, C=C) for C in (0.5, 0.1, 0.9, 1)]
    assert errors == ["0.16", "0.18", "0.055", "below 10⁻¹²"]
    assert shown_error(lab, shape="pluck", time=2) == "below 10⁻¹²"
    assert float(shown_error(lab, C=1.01, time=0.5)) > 0.5


def test_the_ripples_trail_the_pulse(L):
    x = fd.grid(50)
    u = L.release(np.exp(-(((x - 0.3) / 0.04) ** 2)), 0.5, 50)[-1]
    assert u[(x > 0.5) & (x < 0.8)].min() < -0.05 and u[x > 0.8].min() > -1e-3
    assert u[x < 0.2].max() > 0.05 and u[(x > 0.2) & (x < 0.4)].max() < 1e-3  # after its bounce


@pytest.mark.parametrize(("C", "N"), [(1.01, 10), (1.02, 10), (1.01, 20), (1.1, 50)])
def test_the_explorers_verdict_is_what_a_long_run_does(L, C, N):
    u = L.release(L.pluck(fd.grid(N)), C, 600)[:, 1]
    lab = explore.string(C=C, N=N)
    text = lab.text
    assert ("Unstable" in text) == (np.abs(u).max() > 10)
    if "Unstable" in text:
        assert f"by −{-u[-1] / u[-2]:.3g}." in text
    assert ("these grow" in lab.svg) == ("Unstable" in text)


@pytest.mark.parametrize("N", [10, 50])
def test_the_curve_of_speeds_ends_at_the_grids_shortest_wave(L, N):
    picture, phase = Picture(), np.pi * (N - 1) / N
    _speeds(picture, 0.5, N)
    end = picture._panels[0].lines[-1].get_xydata()[-1]
    assert end == approx([phase, turn(L, 0.5, N - 1, N) / (0.5 * phase)])


def test_the_worked_three_levels_take_whole_numbers(L):
    last_level = answer("leapfrog-three-levels", solution("leapfrog-three-levels"))
    u = np.array([0, 1, 3, 2, 0])
    assert last_level(u, 0.5, 6) == approx(L.release(u, 0.5, 6)[-1])


def test_three_ends(L):
    pulse = np.exp(-(((fd.grid(400) - 0.5) / 0.1) ** 2))
    assert L.echo("fixed", 400)[-1] == approx(-pulse, abs=0.002)
    assert L.echo("free", 400)[-1] == approx(pulse, abs=0.002)
    coarse, fine = (np.abs(L.echo("open", N)[-1]).max() for N in (200, 400))
    assert coarse / fine == approx(2, rel=0.03)


def test_the_centred_open_end_is_of_second_order(L):
    formula = answer("centred-open-end", solution("centred-open-end"))
    end = sp.lambdify(sp.symbols("C now old inner"), formula)
    assert end(1, 2.0, 3.0, 5.0) == approx(5)

    def echo(N):
        old, now = L.echo("open", N)[:2]
        for _ in range(2 * N - 1):
            new = 2 * now - old + L.bend(now) / 4
            new[0], new[N] = 0, end(0.5, now[N], old[N], now[N - 1])
            old, now = now, new
        return np.abs(now).max()

    assert echo(100) / echo(200) == approx(4, rel=0.05)


@pytest.mark.parametrize("C", [0.3, 0.9, 1, 1.02])
def test_energy_is_constant_and_below_the_limit_bounds_the_velocity(L, C):
    first, second = np.pad(np.random.default_rng(2).normal(size=(2, 29)), ((0, 0), (1, 1)))
    u = L.march(first, second, C, 20)
    E = L.energy(u, C)
    assert list(E) == approx([E[0]] * 20, rel=1e-7)
    kinetic = ((np.diff(u, axis=0) * 30 / C) ** 2).sum(axis=1) / 60
    assert ((1 - C**2) * kinetic <= E).all()


def test_energy_tends_to_that_of_the_true_string(L):
    assert L.energy(L.release(np.sin(np.pi * fd.grid(200)), 0.5, 1), 0.5)[0] == approx(
        np.pi**2 / 4, rel=1e-4
    )


def test_the_guitar_and_the_bursts():
    reach = 143 / 44100
    assert (reach, reach * 200 / 0.65) == approx((3.243e-3, 0.998), rel=3e-4)
    speeds = answer("speed-of-a-burst", solution("speed-of-a-burst"))
    assert list(speeds.values()) == approx([0.76, 0.35], abs=0.006)
    phase, C = sp.symbols("phase C", positive=True)
    omega = 2 * sp.asin(C * sp.sin(phase / 2)) / C
    group = sp.cos(phase / 2) / sp.sqrt(1 - C**2 * sp.sin(phase / 2) ** 2)
    assert sp.simplify(omega.diff(phase) - group) == 0
    assert float(((1 - group) / (1 - omega / phase)).subs({C: 0.5, phase: 0.01})) == approx(3, 1e-3)


def test_the_series_and_identities_of_the_derivations():
    phase, C, x, t, c = sp.symbols("phase C x t c", positive=True)
    series = sp.asin(C * sp.sin(phase / 2)).series(phase, 0, 4).removeO()
    assert sp.expand(series - C * phase / 2 * (1 - (1 - C**2) * phase**2 / 24)) == 0
    R, S = sp.sin(x - c * t), (x + c * t) ** 3
    assert sp.expand((R + S).diff(t) + c * (R + S).diff(x) - 2 * c * S.diff(x)) == 0
    assert approx(np.exp(-2j * np.arctan(0.7))) == (1 - 0.7j) / (1 + 0.7j)


def test_each_line_of_the_proof_that_energy_is_conserved(L):
    first, second = np.pad(np.random.default_rng(3).normal(size=(2, 9)), ((0, 0), (1, 1)))
    u, dx, dt = L.march(first, second, 0.7, 2), 0.1, 0.07
    (before, after), w, q = np.diff(u, axis=0) / dt, np.diff(u) / dx, u[2] - u[0]
    assert (after - before)[1:-1] / dt == approx(np.diff(w[1]) / dx)
    assert np.diff(q) == approx(dx * (w[2] - w[0]))
    sums = [np.diff(w[1]) @ q[1:-1] / dx, -w[1] @ (w[2] - w[0])]
    assert sums == approx([after @ after - before @ before] * 2)
