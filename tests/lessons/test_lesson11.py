"""Lesson 11: what its prose and prompts claim, and answers to its exercises."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdlib as fd
from fdcourse import explore
from fdcourse.explore.labs import advection as advection_lab
from fdcourse.explore.rendering.picture import Picture
from tests.lessons.course import lesson, solution

SLIPS = {
    "intervals-without-wiggles": {
        "peclet-one": "fewest_intervals = 120",
        "nodes-for-intervals": "fewest_intervals = 61",
        "spacing-for-count": "fewest_intervals = 100",
    },
    "diffusivity-of-upwinding": {
        "time-step-ignored": "apparent_sigma = 6",
    },
    "upwind-step-either-way": {
        "always-from-the-left": ("abs(C) * (upstream - u)", "C * (left - u)"),
        "always-to-the-right": ("left if C > 0 else right", "left"),
        "downwind": ("abs(C) * (upstream - u)", "C * (u - right if C > 0 else left - u)"),
        "sign-for-negative-flow": ("abs(C) * (upstream - u)", "C * (upstream - u)"),
        "flow-reversed": ("left, right =", "right, left ="),
        "centred": ("abs(C) * (upstream - u)", "C * (left - right) / 2"),
        "in-place": """
def upwind_step(u, nu, C):
    for i in range(len(u)):
        left, right = u[i - 1], u[(i + 1) % len(u)]
        u[i] += abs(C) * ((left if C > 0 else right) - u[i]) + nu * (left - 2 * u[i] + right)
    return u""",
    },
    "largest-upwind-step": {
        "signed-speed": ("abs(c)", "c"),
        "centred-limit": (
            "1 / (2 * sigma / dx**2 + abs(c) / dx)",
            "min(2 * sigma / c**2, dx**2 / 2 / sigma)",
        ),
        "halved": "largest_upwind_step = lambda c, s, h: min(h / abs(c), h * h / s / 2) / 2",
    },
    "upwind-step-between-walls": {
        "whole-end-cells": ("= 0.5", "= 1"),
        "zero-slope-walls": ("prepend=0, append=0", "prepend=C * u[0], append=C * u[-1]"),
        "centred": ("C * u[:-1]", "C * (u[:-1] + u[1:]) / 2"),
        "downwind": ("C * u[:-1]", "C * u[1:]"),
    },
    "fitted-diffusion": {
        "felt-peclet": "fitted_factor = 2 * (sympy.exp(P) - 1) / (sympy.exp(P) + 1)",
    },
    "advection-eigenvalues": {
        "ring-limit": ('C": limit', 'C": 0.4'),
        "nu-for-courant": ("limit = 5 *", "limit ="),
        "decay-assumed": ("range(1000)", "range(0)"),
    },
}
ALTERNATIVES = {
    "intervals-without-wiggles": "fewest_intervals = 6000 / (2 * 15 / 0.3)",
    "diffusivity-of-upwinding": "apparent_sigma = 1 + 0.5 * 20 / 2 - 0.5**2 * 10 / 2",
    "upwind-step-either-way": """
def upwind_step(u, nu, C):
    ring = fd.Diffusion(u, sigma=nu + abs(C) / 2, c=C, domain=(0, len(u)), bc=fd.Periodic())
    return list(ring.solve(len(u), "explicit", dt=1, steps=1).u[1])""",
    "largest-upwind-step": "largest_upwind_step = lambda c, s, h: h * h / (2 * s + h * abs(c))",
    "upwind-step-between-walls": """
def closed_upwind_step(u, nu, C):
    first = u[0] + 2 * (nu * u[1] - (nu + C) * u[0])
    inner = (nu + C) * u[:-2] + (1 - 2 * nu - C) * u[1:-1] + nu * u[2:]
    return [first, *inner, u[-1] + 2 * ((nu + C) * u[-2] - nu * u[-1])]""",
    "fitted-diffusion": "fitted_factor = P * sympy.coth(P / 2) / 2",
    "advection-eigenvalues": """
findings = {"limit on C": 0.8, "peak, N = 40": 14, "peak, N = 80": 3800}""",
}


def reading(what, **settings):
    text = explore.advection(**settings).text.replace("−", "-")
    return float(re.search(rf"{re.escape(what)} (-?\d+(\.\d+)?)", text)[1])


def step_matrix(differences, P, C, N):
    """One explicit step on a ring, built from the lesson's own row."""
    left, middle, right = C / P * getattr(lesson("11"), differences)(P)
    one = np.eye(N)
    return (1 + middle) * one + left * np.roll(one, 1, 0) + right * np.roll(one, -1, 0)


def tank(bc, N, t_end, sigma=0.2):
    problem = fd.Diffusion(lesson("11").silt, sigma=sigma, c=1, bc=bc)
    return problem.solve(N, "explicit", nu=0.25, t_end=t_end)


def test_the_river():
    cells = lesson("11")
    assert cells.river.solve(10).u[-2] == pytest.approx(-3 / 7, abs=5e-4)
    assert cells.steady(cells.upwind(5), 10)[-2] == pytest.approx(0.167, abs=5e-4)
    assert cells.exact(0.9) == pytest.approx(0.007, abs=5e-4)
    assert cells.river.solve(24).u.min() < -0.01
    assert cells.river.solve(25).u.min() > -1e-14


@pytest.mark.parametrize("N", [5, 10, 41])
@pytest.mark.parametrize("sign", [1, -1])
def test_wiggles_begin_at_exactly_two(N, sign):
    def wiggles(P):
        u = fd.BVP(a=-sign * P * N, bc=(fd.Dirichlet(0), fd.Dirichlet(1))).solve(N).u
        return np.diff(u).min() < -1e-12

    assert not any(map(wiggles, (0.1, 1, 2 - 1e-8, 2)))
    assert all(map(wiggles, (2 + 1e-8, 2.1, 5, 100)))


@pytest.mark.parametrize("P", [0.3, 1.9, 5, 1000])
def test_the_steady_states_are_powers_of_r(P):
    cells, i = lesson("11"), np.arange(11.0)
    for row, r in (cells.centred, (2 + P) / (2 - P)), (cells.upwind, 1 + P):
        assert_allclose(cells.steady(row(P), 10), (r**i - 1.0) / (r**10 - 1), atol=1e-11)


@pytest.mark.parametrize("c", [3, -3])
def test_upwinding_is_the_centred_scheme_with_more_diffusion(c):
    u, dx, dt, sigma = np.random.default_rng(11).random(10), 0.1, 0.01, 0.02
    left, right = np.roll(u, 1), np.roll(u, -1)
    slope = (u - left if c > 0 else right - u) / dx
    upwind = u + dt * (-c * slope + sigma * (left - 2 * u + right) / dx**2)
    ring = fd.Diffusion(u, sigma=sigma + abs(c) * dx / 2, c=c, bc=fd.Periodic())
    assert_allclose(ring.solve(10, "explicit", dt=dt, steps=1).u[1], upwind)
    own = replace(ring, sigma=sigma).solve(10, "explicit", dt=dt, steps=1, advection="upwind")
    assert_allclose(own.u[1], upwind)


def test_orders_in_space():
    cells, Ns = lesson("11"), np.array([10, 25, 400, 800])
    centred, upwind = (
        np.array([abs(cells.steady(row(50 / N), N) - cells.exact(fd.grid(N))).max() for N in Ns])
        for row in (cells.centred, cells.upwind)
    )
    assert fd.observed_order(1 / Ns[2:], centred[2:]) == pytest.approx(2, abs=0.01)
    assert fd.observed_order(1 / Ns[2:], upwind[2:]) == pytest.approx(1, abs=0.04)
    assert list(upwind < centred) == [True, False, False, False]
    assert 90 < upwind[-1] / centred[-1] < 110


@pytest.mark.parametrize("P", [0.5, 2, 3, 10, 50])
@pytest.mark.parametrize("differences", ["centred", "upwind"])
def test_explicit_limits(differences, P):
    """With ν = C / P, the limits C² ≤ 2ν ≤ 1 and 2ν + C ≤ 1 are limits on C."""
    limit = min(2 / P, P / 2) if differences == "centred" else P / (P + 2)

    def growth(C):
        return np.linalg.norm(step_matrix(differences, P, C, 100), 2)

    assert growth(limit) < 1 + 1e-12 < 1 + 1e-8 < growth(1.01 * limit)
    settings = {"P": P, "differences": differences, "scheme": "explicit", "C": 2}
    assert reading("C is above", **settings) == pytest.approx(limit, rel=5e-3)


def test_the_separate_limits_are_not_enough():
    assert np.linalg.norm(step_matrix("upwind", 2, 1, 10), 2) == pytest.approx(3)
    assert np.linalg.norm(step_matrix("centred", 10, 1, 40), 2) > 1.25


@pytest.mark.parametrize("scheme", ["implicit", "crank-nicolson"])
def test_implicit_schemes_amplify_nothing(scheme):
    A, B = fd.Diffusion(0, sigma=1e-3, c=1, bc=fd.Periodic()).step_matrices(20, scheme, dt=3)
    assert np.linalg.norm(np.linalg.solve(A.toarray(), B.toarray()), 2) < 1 + 1e-12


@pytest.mark.parametrize(
    ("differences", "sigma", "C", "expected"),
    [
        ("centred", 0.1, 0.1, 0.05),
        ("centred", 0.1, 0.2, 0),
        ("upwind", 0.1, 0.1, 0.55),
        ("upwind", 0.1, 0.25, 0.475),  # exercise 2, with every diffusivity a tenth as large
    ],
)
def test_numerical_diffusion(differences, sigma, C, expected):
    x = np.arange(-30, 31)
    u = np.linalg.matrix_power(step_matrix(differences, 1 / sigma, C, 61), 25) @ (x == 0)
    assert u @ x == pytest.approx(25 * C)
    assert u @ (x - u @ x) ** 2 / (2 * 25 * C) == pytest.approx(expected, abs=1e-10)


def test_crank_nicolson_adds_no_diffusion():
    x = np.arange(200) - 100
    ring = fd.Diffusion(1.0 * (x == 0), sigma=0.1, c=1, domain=(0, 200), bc=fd.Periodic())
    u = ring.solve(200, "crank-nicolson", dt=0.8, steps=10).u[-1]
    assert u @ (x - u @ x) ** 2 / 16 == pytest.approx(0.1)


def test_ghost_nodes_leak_at_second_order_but_not_a_little():
    cells, Ns = lesson("11"), np.array([20, 40, 80])

    def lost(N, sigma):
        return 1 - np.trapezoid(cells.settle(cells.ghost_step, N, sigma, 1), dx=1 / N)

    assert fd.observed_order(1 / Ns, [lost(N, 0.2) for N in Ns]) == pytest.approx(2, abs=0.06)
    assert lost(20, 0.05) == pytest.approx(0.81, abs=0.005)


def test_the_leak_is_a_quarter_of_the_second_difference():
    u, nu, C = np.random.default_rng(11).random(9), 0.2, 0.3
    ghosts = u[1] - 2 * C / nu * u[0], u[-2] + 2 * C / nu * u[-1]
    inflow, outflow = (ghosts[0] - 2 * u[0] + u[1]) / 4, (u[-2] - 2 * u[-1] + ghosts[1]) / 4
    change = np.trapezoid(lesson("11").ghost_step(u, nu, C) - u)
    assert change == pytest.approx(C * (inflow - outflow))


@pytest.mark.parametrize("wall", [fd.Flux(0), fd.Robin(1, -0.05, 0)])
def test_the_library_takes_the_flux_form_however_the_wall_is_written(wall):
    cells, sol = lesson("11"), tank(wall, 20, 1, sigma=0.05)
    assert_allclose(sol.u[-1], cells.settle(cells.closed_step, 20, 0.05, 1), atol=1e-11)
    assert_allclose(sol.total, 1, atol=1e-12)


def test_the_flux_form_is_centred_inside_and_keeps_any_mass():
    u = np.random.default_rng(11).random(9)
    new = lesson("11").closed_step(u, 0.2, 0.3)
    assert np.trapezoid(new) == pytest.approx(np.trapezoid(u), abs=1e-14)
    assert_allclose(new[1:-1], (step_matrix("centred", 1.5, 0.3, 9) @ u)[1:-1])


def test_the_tank_after_a_long_run():
    cells = lesson("11")
    settled = 5 * np.exp(5 * cells.x) / np.expm1(5)
    assert_allclose(cells.u, settled, atol=0.02)
    assert np.trapezoid(cells.u, cells.x) == pytest.approx(1, abs=1e-12)
    zero_slope = tank(fd.Neumann(0), 20, 10).u[-1]
    assert np.ptp(zero_slope) < 1e-9 and 0.55 < zero_slope[0] < 0.65
    assert_allclose(cells.settle(cells.ghost_step, 20, 0.2, 10) / settled, 0.47, atol=0.03)


def test_the_explorer_compares_with_the_true_pulse():
    x = fd.grid(1000, periodic=True)
    start = advection_lab._pulse(x + 1e-9, 0, 0.01) + advection_lab._pulse(x - 1e-9, 0, 0.01)
    ring = fd.Diffusion(start / 2, sigma=0.05, c=1, bc=fd.Periodic())
    u = ring.solve(1000, dt=1e-3, t_end=0.4, rannacher=2).u[-1]
    assert_allclose(advection_lab._pulse(x, 0.4, 0.05), u, atol=1e-3)


def test_the_prompts_on_wiggles():
    cells = lesson("11")
    assert [reading("lowest value", P=P) for P in (1, 1.9, 2, 2.1, 20)] == [0, 0, 0, -0.024, -0.82]
    assert cells.steady(cells.centred(20), 40).min() == pytest.approx(-0.82, abs=0.005)
    upwind = {"P": 20, "differences": "upwind"}
    assert (reading("error", P=20), reading("error", **upwind)) == (0.26, 0.33)
    assert (reading("lowest value", **upwind), reading("multiplies σ by", **upwind)) == (0, 11)


@pytest.mark.parametrize(("scheme", "C"), [("explicit", 0.5), ("explicit", 0.8), ("implicit", 0.5)])
def test_the_verdict_gives_the_diffusivity_with_which_a_spike_spreads(scheme, C):
    x = np.arange(200) - 100
    ring = fd.Diffusion(1.0 * (x == 0), sigma=0.1, c=1, domain=(0, 200), bc=fd.Periodic())
    u = ring.solve(200, scheme, dt=C, steps=10, advection="upwind").u[-1]
    said = reading("multiplies σ by", P=10, C=C, scheme=scheme, differences="upwind")
    assert said * 0.1 == pytest.approx(u @ (x - u @ x) ** 2 / (2 * 10 * C))


@pytest.mark.parametrize(("P", "C", "rings"), [(1, 0.6, False), (1, 1.1, False), (0.5, 2, True)])
def test_the_verdict_speaks_of_ringing_only_if_the_pulse_zigzags(P, C, rings):
    start = advection_lab._pulse(fd.grid(40, periodic=True), 0, 1)
    ring = fd.Diffusion(start, sigma=1 / (40 * P), c=1, bc=fd.Periodic())
    u = ring.solve(40, dt=C / 40, steps=round(16 / C)).u[-1]
    bends = np.count_nonzero(np.diff(np.diff(u, 2) > 0))  # a smooth hump has two
    assert (bends > 2) == ("edges ring" in explore.advection(P=P, C=C).text) == rings


def test_a_steady_state_that_leaves_the_panel_is_marked_at_its_edge():
    for P, below in (20, 0), (100, 5):
        picture = Picture()
        advection_lab._steady_state(picture, P, P)
        arrows = [line for line in picture._panels[0].lines if line.get_marker() == "v"]
        u = lesson("11").steady(lesson("11").centred(P), 40)
        assert sum(len(line.get_xdata()) for line in arrows) == sum(u[-11:] < -1.1) == below


def test_the_prompts_on_steps():
    centred = {"P": 10, "scheme": "explicit", "view": "amplification"}
    upwind = {**centred, "differences": "upwind"}
    assert "Stable" in explore.advection(**centred).text
    assert "long waves grow" in explore.advection(**centred, C=0.5).text
    assert reading("|G| =", **centred, C=0.5) == 1.046
    assert [reading("error", **upwind, C=C) for C in (0.5, 0.8)] == [0.18, 0.12]
    assert "sawtooth grows" in explore.advection(**upwind, C=0.9).text
    assert reading("|G| =", **upwind, C=0.9) == 1.16


def test_the_eigenvalues_on_a_ring_and_the_speed_of_its_waves():
    phase, nu, C = 2 * np.pi * np.arange(1, 6) / 12, 0.05, 0.5
    waves = np.exp(1j * np.outer(range(12), phase))
    z = (step_matrix("centred", C / nu, C, 12) @ waves - waves) / waves
    assert_allclose((z.real / (2 * nu) + 1) ** 2 + (z.imag / C) ** 2, 1)  # an ellipse
    assert_allclose(-z[0].imag / phase, C * np.sin(phase) / phase)  # intervals moved in a step


@pytest.mark.parametrize("P", [0.5, 5, 20])
def test_exponential_fitting_is_exact_at_the_nodes(P):
    cells, factor = lesson("11"), P / 2 / np.tanh(P / 2)
    exact = np.expm1(P * np.arange(11)) / np.expm1(10 * P)
    assert_allclose(cells.steady(cells.centred(P / factor), 10), exact, atol=1e-12)


def test_the_discussion_of_transient_growth():
    found = dict(vars(lesson("11")))
    exec(solution("advection-eigenvalues"), found)
    assert list(found["findings"].values()) == pytest.approx([0.80, 14, 3800], rel=0.01)
    lam = np.linalg.eigvals(found["river_matrix"](40))
    assert_allclose(lam.real, -2, atol=1e-6)
    assert np.abs(1 + 0.7 / 5 * lam).max() < 0.97
    river = fd.Diffusion(1, sigma=1 / 200, c=1)
    assert 5 * river.stability_limit(40, "explicit") == pytest.approx(0.4, rel=0.01)
    assert np.abs(river.solve(40, "explicit", dt=0.7 / 40, steps=1000).u[-1]).max() < 1e-6


def test_the_peak_rises_with_N_at_one_P_but_not_as_one_river_is_refined():
    def peak(N, P):
        river = fd.Diffusion(1, sigma=1 / (P * N), c=1)
        return np.abs(river.solve(N, "explicit", nu=0.14, t_end=3.5).u).max()

    assert peak(160, 5) > 1e4 * peak(80, 5) > 1e7
    assert peak(160, 5 / 4) == pytest.approx(1)


@pytest.mark.parametrize(("differences", "C"), [("centred", 1), ("upwind", 0.5)])
def test_the_limits_of_the_ring_do_not_cover_every_end(differences, C):
    cooled = fd.Diffusion(0, 0.5, c=1, domain=(0, 20), bc=(fd.Robin(1, -1), fd.Robin(1, 1)))
    _, B = cooled.step_matrices(20, "explicit", dt=C, advection=differences)
    assert np.linalg.norm(step_matrix(differences, 2, C, 20), 2) < 1 + 1e-12
    assert np.abs(np.linalg.eigvals(B.toarray())).max() > 1.3


@pytest.mark.parametrize("C", [0.2, 0.5, 0.9])
def test_the_numerical_diffusion_of_the_three_schemes(C):
    x = np.arange(-30, 31)  # with c = Δx = 1, so that Δt = C
    for d, expected in (C / 2, (1 - C) / 2), (1 / 2, (1 - C**2) / (2 * C)), (C**2 / 2, 0):
        u = lesson("11").carry(1.0 * (x == 0), C, d, 20)
        assert u @ (x - u @ x) ** 2 / (2 * 20 * C) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("power", "order"), [(1, 1), (0, 1), (2, 2)])
def test_the_orders_and_limits_of_the_three_schemes(power, order):
    """Upwind, Lax-Friedrichs and Lax-Wendroff have d = C / 2, 1 / 2 and C² / 2."""
    carry = lesson("11").carry

    def error(N):
        wave = np.sin(2 * np.pi * np.arange(N) / N)
        return np.abs(carry(wave, 0.5, 0.5**power / 2, 2 * N) - wave).max()

    def growth(C):
        return np.abs(np.fft.fft(carry(np.eye(40)[0], C, C**power / 2, 1))).max()

    assert np.log2(error(200) / error(400)) == pytest.approx(order, abs=0.06)
    assert max(map(growth, (0.1, 0.5, 1))) < 1 + 1e-12 < 1.005 < growth(1.01)


def test_lax_wendroff_hardly_damps_but_slows_short_waves():
    phase = 2 * np.pi * np.arange(12) / 12
    for C in (0.2, 0.9, 0.5):
        G = np.fft.fft(lesson("11").carry(np.eye(12)[0], C, C**2 / 2, 1))
        assert_allclose(np.abs(G) ** 2, 1 - 4 * C**2 * (1 - C**2) * np.sin(phase / 2) ** 4)
    assert -np.angle(G[3]) / (C * phase[3]) == pytest.approx(0.75, abs=5e-3)


def test_the_square_wave():
    upwind, friedrichs, wendroff = lesson("11").carried.values()
    assert min(upwind.min(), friedrichs.min()) >= 0 and friedrichs.max() < upwind.max() <= 1
    assert wendroff.min() < -0.1 and wendroff.max() > 1.1
    assert wendroff.argmin() < 35 and 50 < wendroff.argmax() < 65  # just behind each edge
    assert np.diff(wendroff).max() > 2 * np.diff(upwind).max()


def test_the_size_of_the_amplification_factor_of_a_centred_step():
    s = np.sin(np.pi * np.arange(12) / 12) ** 2
    for nu, C in np.random.default_rng(11).uniform(0.01, 1, (10, 2)):
        G = np.fft.fft(step_matrix("centred", C / nu, C, 12)[:, 0])
        bracket = -2 * nu + 4 * nu**2 * s + C**2 * (1 - s)
        assert_allclose(np.abs(G) ** 2 - 1, 4 * s * bracket, atol=1e-12)


def test_lax_wendroff_damps_a_medium_wave_far_less_than_upwinding():
    C = 0.5
    for d, height in (C**2 / 2, 0.96), (C / 2, 0.08):
        u = np.exp(2j * np.pi * np.arange(100) / 20)
        for _ in range(200):
            left, right = np.roll(u, 1), np.roll(u, -1)
            u = u - C / 2 * (right - left) + d * (left - 2 * u + right)
        assert_allclose(np.abs(u), height, atol=0.005)
