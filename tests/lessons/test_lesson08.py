"""Lesson 08: what its prose and prompts claim, and answers to its exercises."""

import re

import numpy as np
import pytest
from pytest import approx

import fdlib as fd
from fdcourse import explore
from tests.lessons.course import lesson
from tests.lessons.test_lesson06 import (
    STEP_SLIPS,
    check_amplification,
    check_printed_steps,
    shown_error,
)

SOURCE = "(f(x, t) + f(x, t + dt)) / 2"
START = "u = lu.solve(lu.solve(u))"
SLIPS = {
    "crank-nicolson-sawtooth": {
        "full-nu": "my_factors = [-0.980, 0.000384]",
        "whole-steps": "my_factors = [-0.961, 0.0000980]",
        "one-half-step": "my_factors = [-0.961, 0.0196]",
    },
    "crank-nicolson-step": {
        **STEP_SLIPS,
        "full-nu": ("L / 2", "L"),
        "old-source": (SOURCE, "f(x, t)"),
        "new-source": (SOURCE, "f(x, t + dt)"),
        "source-not-halved": ("dt)) / 2", "dt))"),
        "averaged-boundary-value": ("g(t + dt)", "(g(t) + g(t + dt)) / 2"),
    },
    "crank-nicolson-ring": {
        "diagonal-only": ("nu / 2", "nu"),
        "neighbours-only": (" nu) * I", " 2 * nu) * I"),
        "only-A": ("(1 - nu) * I + nu / 2", "(1 - 2 * nu) * I + nu"),
    },
    "rannacher-run": {
        "no-start": (START, "u = lu.solve(u + L @ u / 2)"),
        "whole-steps": (START, "u = np.linalg.solve(I - L, np.linalg.solve(I - L, u))"),
        "one-half-step": (START, "u = lu.solve(u)"),
        "extra-step": ("steps - 1", "steps"),
        "first-order": ("L[0, 1] = L[-1, -2] = 2 * nu", "L[0, 0] = L[-1, -1] = -nu"),
        "ghost-dropped": ("L[-1, -2] = 2 * nu", "L[-1, -2] = nu"),
        "fixed-ends": ("L[0, 1] = L[-1, -2] = 2 * nu", "L[0] = L[-1] = 0"),
    },
    "crank-nicolson-moving-slope": {
        "old-slope": ("g(t + dt)", "g(t)"),
        "new-slope": ("g(t) ", "g(t + dt) "),
        "one-ghost": ("g(t) + ", ""),
        "ghost-dropped": ("0, 2 * nu", "0, nu"),
    },
    "fourth-order-weight": {
        "time-only": "best_theta = sp.Rational(1, 2)",
    },
    "rannacher-on-a-spike": {
        "unit-height": ("errors[1][-1]", "errors[1][-1] / 320"),
        "two-steps": ("errors[1][-1]", "errors[2][-1]"),
        "ratios": ("fd.observed_order([4, 2, 1], e)", "e[1] / e[2]"),
    },
}
ALTERNATIVES = {
    "crank-nicolson-moving-slope": """
def burner_step(u, t, dt, dx, sigma, g):
    nu, size = sigma * dt / dx**2, len(u) + 1  # with the ghost kept
    L = nu * (np.eye(size, k=-1) - 2 * np.eye(size) + np.eye(size, k=1))
    v = np.append(u, u[-2] + 2 * dx * g(t))
    A, rhs = np.eye(size) - L / 2, v + L @ v / 2
    A[0, :2], rhs[0] = (1, 0), 0
    A[-1, -3:], rhs[-1] = (-1, 0, 1), 2 * dx * g(t + dt)
    return np.linalg.solve(A, rhs)[:-1]
""",
    "fourth-order-weight": """
theta, phi = sp.symbols("theta phi")
z = -4 * nu * sp.sin(phi / 2) ** 2
gap = sp.series(1 + z + theta * z**2 - sp.exp(-nu * phi**2), phi, 0, 5)
(best_theta,) = sp.solve(gap.coeff(phi, 4), theta)
""",
    "rannacher-on-a-spike": 'findings = {"orders": (-1, 1, 2), "error": 0.0033}',
    "crank-nicolson-sawtooth": "my_factors = (-0.961, 3.84e-4)",
    "crank-nicolson-step": """
def crank_nicolson_step(u, x, t, dt, sigma, f, g):
    D = (sigma * dt / 2 * fd.derivative_matrix(x, 2)).toarray()[1:-1]
    rhs = u[1:-1] + D @ u + D[:, 0] * g(t + dt) + dt * f(x[1:-1], t + dt / 2)
    return [g(t + dt), *np.linalg.solve(np.eye(len(D)) - D[:, 1:-1], rhs), 0]
""",
    "crank-nicolson-ring": """
def ring_matrices(N, nu):
    L = nu / N**2 * fd.derivative_matrix(fd.grid(N, periodic=True), 2, periodic=True)
    return sparse.eye_array(N) - L / 2, sparse.eye_array(N) + L / 2
""",
    "rannacher-run": """
def rannacher_run(u, nu, steps):
    A, _ = fd.Diffusion(0, bc=fd.Neumann(0)).step_matrices(len(u) - 1, "implicit", nu=nu / 2)
    half = np.linalg.inv(A.toarray())
    for n in range(steps):
        u = 2 * half @ u - u if n else half @ half @ u
    return list(u)
""",
}


def test_the_matrices_on_the_page():
    check_printed_steps("08", "crank-nicolson")


def test_four_steps_of_each_scheme():
    plate, exact = lesson("08").plate, np.exp(-(np.pi**2) * 0.2)
    assert plate.solve(40, 1, dt=0.05, steps=4).u[-1, 20] / exact == approx(1.45, abs=0.005)
    assert plate.solve(40, 0.5, dt=0.05, steps=4).u[-1, 20] / exact == approx(1, abs=0.04)


def test_burden_and_faires_table():
    u = lesson("08").anneal(np.sin(np.pi * fd.grid(10)), 0.01, 50, lambda t: 0)
    table = [0.00230512, 0.00438461, 0.00603489, 0.00709444, 0.00745954]
    assert u[1:6] == approx(table, abs=5e-9)
    assert u[5] == approx(np.exp(-(np.pi**2) / 2), rel=0.04)


def test_sigma_does_not_multiply_the_source():
    heat = fd.Diffusion(0, sigma=7, f=lambda x, t: t, bc=fd.Neumann(0))
    assert heat.solve(4, "crank-nicolson", dt=0.5, steps=1).u[-1] == approx(0.5**2 / 2)


@pytest.mark.parametrize(("late", "order"), [(0, "2.00"), (1, "1.00")])
def test_dirichlet_data_belongs_to_the_new_level(late, order):
    book = lesson("08")
    errors = [book.anneal_error(N, late) for N in book.sizes]
    assert f"{fd.observed_order(1 / book.sizes, errors):.2f}" == order


def test_averaged_slopes():
    book = lesson("08")
    errors = [book.jet_error(N) for N in (10, 20, 40)]
    assert fd.observed_order([4, 2, 1], errors) == approx(2, abs=0.02)
    for scheme, gain, error in (("implicit", 0.625, 0.13), ("crank-nicolson", 0.5, 1e-4)):
        sol = book.burner.solve(40, scheme, dt=0.25, t_end=1)
        assert np.trapezoid(sol.u[-1] - sol.u[0], sol.x) == approx(gain)
        assert sol.u[-1] == approx(book.burnt(sol.x, 1), abs=error)


def test_one_wave_one_factor():
    book, s = lesson("08"), np.sin(np.pi / 40) ** 2
    wave = np.cos(2 * np.pi * fd.grid(40, periodic=True))
    assert book.u == approx(((1 - 8 * s) / (1 + 8 * s)) ** 10 * wave)
    assert book.u == approx(np.exp(-(np.pi**2) / 10) * wave, abs=5e-4)


def test_ringing_prompts():
    def history(nu):
        return fd.Diffusion(1).solve(40, nu=nu, steps=20).u

    lab = explore.ringing()
    shown_error(lab, nu=1)
    assert "No visible ringing" in lab.text and (np.diff(history(1)[:, 1]) < 0).all()
    for nu in (2, 4, 5, 50):
        shown_error(lab, nu=nu)
        assert "Ringing" in lab.text
    assert history(2)[:, 1].min() > 0 and history(2)[2, 1] > history(2)[1, 1]  # a bounce
    assert history(5)[1, 1] < -0.05
    assert history(4)[1, 1] == approx(0, abs=1e-9)
    swing = np.abs(np.diff(history(50)[-3:], 2, axis=0)[0])
    assert swing[1] > 0.5 and swing[10:31].max() < 0.01
    errors = [shown_error(lab, step=10, rannacher=steps) for steps in (0, 1, 4)]
    assert errors == approx([0.32, 0.00062, 0.0044]) and "No visible ringing" in lab.text


def test_ringing_states_the_true_error():
    error = shown_error(explore.ringing(), nu=20, step=8, rannacher=0)
    sol, k = fd.Diffusion(1).solve(40, nu=20, steps=8), np.pi
    assert error == approx(
        np.abs(sol.u[-1] - 4 / k * np.exp(-k * k / 10) * np.sin(k * sol.x)).max(), rel=0.03
    )


def test_rannacher_start_restores_the_order():
    sizes = np.array([40, 80, 160, 320])
    finest = []
    for scheme, start, order in (("CN", 0, 0), ("implicit", 0, 1), ("CN", 2, 2), ("CN", 1, 2)):
        errors = [lesson("08").quench_error(N, scheme, start) for N in sizes]
        assert fd.observed_order(1 / sizes, errors) == approx(order, abs=0.04)
        finest.append(errors[-1])
    assert 85 < finest[1] / finest[2] < 95


def test_lab_prompts():
    lab = explore.diffusion(**lesson("08").lab.settings)
    smooth = shown_error(lab)
    assert "ringing" in lab.text and shown_error(lab, scheme="implicit") > 100 * smooth
    rough = shown_error(lab, shape="step")
    assert shown_error(lab, scheme="crank-nicolson") / rough == approx(1.85, abs=0.15)
    assert min(shown_error(lab, bc=bc) for bc in ("neumann", "periodic")) > 0.03
    assert " 8 steps" in lab.text
    assert shown_error(lab, N=80) < 0.002 and " 32 steps" in lab.text


def test_the_factor_turns_negative_before_ringing_shows():
    lab = explore.ringing(nu=0.75)
    assert "No visible ringing" in lab.text and "sawtooth by −0.2." in lab.text
    lab.set(nu=1.5)
    assert "No visible ringing" in lab.text
    lab.set(nu=2)
    assert "Ringing" in lab.text


def test_own_scheme_prompts():
    def text(theta):
        return explore.scheme(lambda u, nu: lesson("08").theta_step(u, nu, theta(nu)), nu=10).text

    assert re.search("G = −0.905 .* one grid: order 2.0", text(lambda nu: 0.5))
    assert re.search("G = −0.6 .* one grid: order 1.0", text(lambda nu: 0.6))
    assert re.search("Unstable.* is ν = 2.5", text(lambda nu: 0.4))
    assert "order 4.0" in text(lambda nu: 1 / 2 - 1 / (12 * nu))


def test_a_later_jump_rings_despite_the_start_and_is_cured_by_starting_again():
    late = fd.Diffusion(0, bc=fd.Dirichlet(lambda t: 1.0 * (t > 0.1)))
    assert np.diff(late.solve(40, nu=50, steps=12, rannacher=2).u[:, 1]).min() < -0.05
    again = fd.Diffusion(0, bc=fd.Dirichlet(1))
    assert np.diff(again.solve(40, nu=50, steps=9, rannacher=2).u[:, 1]).min() > 0


def test_von_neumanns_method():
    check_amplification(lesson("08").theta_step, lambda nu, s: (1 - 2 * nu * s) / (1 + 2 * nu * s))


def test_a_step_is_an_explicit_half_step_and_then_an_implicit_one():
    step, u = lesson("08").theta_step, np.random.default_rng(8).random(9)
    assert step(u, 3) == approx(step(step(u, 1.5, theta=0), 1.5, theta=1))


def test_the_errors_of_the_difference_and_the_mean_at_the_middle_of_a_step():
    dt = 0.01
    old, new = np.exp([-dt / 2, dt / 2])  # every derivative is 1 at the middle
    assert [(new - old) / dt - 1, (old + new) / 2 - 1] == approx([dt**2 / 24, dt**2 / 8], rel=1e-4)


def test_the_same_fraction_of_the_sawtooth_remains_on_every_grid():
    for N in (40, 80, 160, 320):
        nu, steps = 0.4 * N, N // 4
        assert abs(fd.amplification("CN", nu, np.pi)) ** steps == approx(np.exp(-0.625), rel=1e-3)
