"""Lesson 06: what its prose and prompts claim, and answers to its exercises."""

import re
from functools import reduce

import numpy as np
import pytest
from pytest import approx
from scipy.special import erfc

import fdlib as fd
from fdcourse import explore
from tests.lessons.course import cells, lesson

LOOP = """
def explicit_step(u, x, t, dt, sigma, f, g):
    {first}
    for i in range(1, len(u) - 1):
        u[i] += dt * (sigma * (u[i - 1] - 2 * u[i] + u[i + 1]) / (x[1] - x[0]) ** 2 + f(x[i], t))
    u[0] = g(t + dt)
    return u
"""
ONE_SIDED = """
def pumped_step(u, nu, dx, g_0, g_N):
    new = step(u, nu)
    new[0], new[-1] = new[1] - dx * g_0, new[-2] + dx * g_N
    return new
"""
# The slips that the three "whole step" exercises share, whatever their source term.
STEP_SLIPS = {
    "no-dx-squared": (" / dx**2", ""),
    "dx-not-squared": ("dx**2", "dx"),
    "nodes-for-intervals": ("x[1] - x[0]", "x[-1] / len(x)"),
    "unit-length": ("x[1] - x[0]", "1 / (len(x) - 1)"),
    "no-sigma": ("sigma * dt", "dt"),
    "source-without-dt": ("+ dt * ", "+ "),
    "old-boundary-value": ("g(t + dt)", "g(t)"),
}
SLIPS = {
    "explicit-by-hand": {
        "in-place": "my_values = [4, 2, 2.5]",
        "change-only": "my_values = [-4, 3, -2]",
    },
    "explicit-step": {
        **STEP_SLIPS,
        "in-place": LOOP.format(first="pass"),
        "new-source": ("[1:-1], t)", "[1:-1], t + dt)"),
    },
    "explicit-neumann-step": {
        "one-dx": ("2 * dx", "dx"),
        "first-order": ONE_SIDED,
    },
    "explicit-ring-step": {
        "ends-not-updated": ("range(N)", "range(1, N - 1)"),
    },
    "explicit-step-count": {
        "nu-one": "my_steps = 4320",
        "step-for-count": "my_steps = 10",
        "one-too-many": "my_steps = 8641",
    },
    "lucky-step-with-source": {
        "source-not-diffused": ("sigma * f_xx + ", ""),
        "per-unit-time": ("dt**2", "dt"),
    },
    "explicit-leaking-end": {
        "one-dx": ("60 / N", "30 / N"),
        "average-is-limit": ('"bounded": low', '"bounded": 1 / 8'),
        "inner-limit": ('"bounded": low', '"bounded": 1 / 2'),
    },
}
ALTERNATIVES = {
    "lucky-step-with-source": "step_error = lambda h, s, t, xx: (h * t + h * s * xx) * h / 2",
    "explicit-leaking-end": """
leaking = fd.Diffusion(1, bc=(fd.Robin(30, -1, 0), fd.Dirichlet(0)))
limits = {N: leaking.stability_limit(N, "explicit") for N in range(10, 60)}
least = min(N for N in limits if limits[N] > 0.45)
findings = {"no negative weight": 0.125, "bounded": round(limits[10], 3), "least N": least}
""",
    "explicit-by-hand": "my_values = average(np.array([0, 8, 0, 4, 0]), 1 / 4)",
    "explicit-step": """
def explicit_step(u, x, t, dt, sigma, f, g):
    new = u + dt * (sigma * fd.derivative_matrix(x, 2) @ u + f(x, t))
    return [g(t + dt), *new[1:-1], 0]
""",
    "explicit-neumann-step": """
def pumped_step(u, nu, dx, g_0, g_N):
    new = step(u, nu)
    new[0] += 2 * nu * (u[1] - u[0] - dx * g_0)
    new[-1] += 2 * nu * (u[-2] - u[-1] + dx * g_N)
    return new
""",
    "explicit-ring-step": "ring_step = lambda u, v: u + v * (np.roll(u, 1) + np.roll(u, -1) - 2*u)",
    "explicit-step-count": "my_steps = 24 * 3600 / (0.5 * (0.05 / 500) ** 2 / 5e-10)",
}

MATRIX = re.compile(r"\\begin\{bmatrix\}(.*?)\\end\{bmatrix\}", re.DOTALL)


def evaluate(latex, symbols):
    """The value of a sum of products, written with the given symbols, numbers and matrices."""
    symbols = dict(symbols)

    def matrix(match):
        rows = [row for row in match[1].split(r"\\") if "dots" not in row]
        rows = [[evaluate(entry, symbols) for entry in row.split("&")] for row in rows]
        symbols[name := f"<{len(symbols)}>"] = np.squeeze(rows)
        return name

    # A column such as (u_0, ..., u_4)^n is the vector of that level.
    latex = re.sub(
        r"\\begin\{bmatrix\}\s*(\w)_[^&^]*?\\end\{bmatrix\}(?=\^)", r"\\mathbf{\1}", latex
    )
    latex = MATRIX.sub(matrix, latex)
    names = "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))
    tokens = re.findall(rf"{names}|/2|\d|[-+]|\S", re.sub(r"\\,|\\small|\.\s*$", "", latex))
    terms = [[]]
    for token in tokens:
        if token in "+-":
            terms.append([])
        factors = {**symbols, "+": 1, "-": -1, "/2": 0.5}
        terms[-1].append(factors[token] if token in factors else int(token))
    return sum(reduce(np.dot, term) for term in terms if term)


def check_printed_steps(number, scheme):
    """Each matrix equation on the page holds for the step that fdlib takes, with moving data."""
    text = "\n".join(cell.source for cell in cells(number) if cell.cell_type == "markdown")
    equations = [block for block in text.split("$$")[1::2] if "bmatrix" in block]
    nu, dx, sigma = 0.3, 0.25, 1.7
    dt = nu * dx**2 / sigma
    g_0, g_N = (lambda t: 1 + 30 * t), (lambda t: -2 + 50 * t)
    ends = {
        "dirichlet": (fd.Dirichlet(g_0), fd.Dirichlet(g_N)),
        "ghost": (fd.Neumann(g_0), fd.Dirichlet(g_N)),
        "neumann-left": (fd.Neumann(g_0), fd.Dirichlet(g_N)),
        "neumann": (fd.Neumann(g_0), fd.Neumann(g_N)),
        "periodic": fd.Periodic(),
    }
    for equation, kind in zip(equations, ends, strict=True):
        heat = fd.Diffusion(np.exp, sigma, f=lambda x, t: np.cos(x + 90 * t), bc=ends[kind])
        sol = heat.solve(4, scheme, nu=nu, steps=1)
        symbols = {r"\nu": nu, r"\Delta t": dt, r"\Delta x": dx}
        for level, t, u in zip(("^n", "^{n+1}"), sol.t, sol.u):
            f, ghost = heat.f(sol.x, t), [u[1] - 2 * dx * g_0(t)] * (kind == "ghost")
            named = {r"\mathbf{u}": np.r_[ghost, u], r"\mathbf{f}": f, "g_0": g_0(t), "g_N": g_N(t)}
            named |= {f"{s}_{i}": v[i] for s, v in (("u", u), ("f", f)) for i in range(len(u))}
            symbols |= {name + level: value for name, value in named.items()}
        mean = (heat.f(sol.x, 0) + heat.f(sol.x, dt)) / 2
        b = dt * mean
        b[0] -= 2 * nu * dx * g_0(dt / 2)
        b[-1] = b[-1] + 2 * nu * dx * g_N(dt / 2) if kind == "neumann" else g_N(dt)
        symbols |= {r"\bar{\mathbf{f}}": mean, r"\mathbf{b}": b}
        symbols |= {rf"\bar f_{i}": value for i, value in enumerate(mean)}
        left, right = (evaluate(side, symbols) for side in equation.split("="))
        assert left == approx(right, abs=1e-12), kind


def shown_error(lab, **settings):
    """The largest error that an explorer states, once it has been moved to these stops."""
    for name, value in settings.items():
        stops = [stop for _, stop in lab.controls[name].options]
        assert any(stop == approx(value) for stop in stops), f"{name} has no stop at {value}"
    lab.set(**settings)
    digits, power = re.search(r"argest error ([\d.]*\d)(?:×10([⁻⁰¹²³⁴-⁹]+))?", lab.text).groups()
    return float(digits) * 10 ** int((power or "0").translate(str.maketrans(*SUPERSCRIPTS)))


SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"


def test_the_matrices_on_the_page():
    check_printed_steps("06", "explicit")


def test_the_scheme_counts_the_hops_of_the_random_walk():
    u = 1.0 * (np.arange(-41, 42) == 0)
    for _ in range(40):
        u = lesson("06").step(u, 0.25)
    counts, _ = np.histogram(lesson("06").places[-1], np.arange(-41.5, 42))
    assert counts / 20_000 == approx(u, abs=0.006)


def test_maximum_principle_holds_up_to_one_half_only():
    u = np.random.default_rng(6).random(200)
    for nu in (0.1, 0.3, 0.5):
        assert u.min() <= min(new := lesson("06").stoppered(u, nu, 5)) <= max(new) <= u.max()
    assert lesson("06").step(lesson("06").drop, 0.51).min() < 0


def test_weights_prompts():
    lab = explore.weights()
    assert "No weight is negative" in lab.text
    lab.set(nu=0.5)
    assert "is zero" in lab.text and "0.5 × 0 + 0 × 1 + 0.5 × 0 = 0." in lab.text
    lab.set(nu=0.6)
    assert "= −0.2." in lab.text and "1 of 12" in lab.text
    lab.set(nu=0.55, step=30)
    assert "12 of 12" in lab.text
    # The sawtooth is 0.5 ± 0.25, and node 6 starts on a crest.
    for nu, step, value in ((0.25, 1, 0.5), (0.5, 29, 0.25), (0.5, 30, 0.75), (0.55, 2, 0.86)):
        lab.set(nu=nu, step=step, shape="sawtooth")
        assert f" = {value}. Plot" in lab.text


def test_dye_advances_one_node_a_step():
    book = lesson("06")
    assert book.filling(book.x, 0.005) == approx(erfc(book.x / (2 * 0.005**0.5)), abs=1e-12)
    assert np.flatnonzero(book.levels[5]).max() == 5
    for n in (5, 25, 100):
        assert book.levels[n] == approx(book.filling(book.x, n * book.dt), abs=0.025)


def test_neumann_runs():
    book = lesson("06")
    u = book.tube.solve(20, "explicit", nu=0.4, steps=100).u[-1]
    assert np.abs(u - book.pumped(book.x, 0.1)).max() == approx(1.4e-4, rel=0.05)
    assert book.tube.stability_limit(20, "explicit") >= 0.5
    wild = book.stoppered(20.0 * (np.arange(21) == 6), 0.6, 30)
    assert np.trapezoid(wild, book.x) == approx(1) and wild.min() < -1e4


def test_round_off_seeds_the_sawtooth():
    errors = np.array(lesson("06").errors)
    assert errors[:130].max() < 0.01 and errors[-1] > 1
    assert errors[-1] / errors[-2] == approx(1.2, rel=0.01)


@pytest.mark.parametrize(("nu", "order"), [(1 / 2, 2), (1 / 6, 4)])
def test_order_and_work(nu, order):
    sizes = np.array([10, 20, 40])
    steps, errors = np.transpose([lesson("06").arch_run(N, nu) for N in sizes])
    assert fd.observed_order(1 / sizes, errors) == approx(order, abs=0.03)
    assert sizes * steps == approx(100 / nu * 8.0 ** np.arange(3))


def test_error_of_one_step():
    x, nu = fd.grid(40), 0.4
    u = np.sin(np.pi * x)
    error = np.exp(-(np.pi**2) * nu / 40**2) * u - lesson("06").step(u, nu)
    assert error[20] == approx(nu / 2 * (nu - 1 / 6) * (np.pi / 40) ** 4, rel=0.01)


def test_a_source_spoils_the_lucky_value():
    heat = fd.Diffusion(0, f=lambda x, t: (1 + np.pi**2 * t) * np.sin(np.pi * x))
    runs = [heat.solve(N, "explicit", nu=1 / 6, t_end=0.05) for N in (10, 20)]
    errors = [np.abs(sol.u[-1] - 0.05 * np.sin(np.pi * sol.x)).max() for sol in runs]
    assert fd.observed_order([2, 1], errors) == approx(2, abs=0.05)


def test_lab_prompts():
    lab = explore.diffusion(**lesson("06").lab.settings)
    errors = [shown_error(lab, nu=nu) for nu in (0.4, 0.25, 1 / 6, 0.1)]
    assert errors[0] > errors[1] > errors[2] and 650 < errors[3] / errors[2] < 750
    assert shown_error(lab, nu=0.55) < 0.01 and "73 steps" in lab.text
    assert shown_error(lab, N=40) > 100 and "291 steps" in lab.text
    assert shown_error(lab, N=20, nu=0.5, shape="spike", bc="periodic") > 0.2
    assert "never fades" in lab.text
    assert shown_error(lab, scheme="implicit") < 0.01


def test_a_step_keeps_the_range_but_can_make_a_local_maximum():
    new = lesson("06").step([0, 0, 1, 0, 0], 0.5)  # integers, which must not be truncated
    assert list(new) == [0, 0.5, 0, 0.5, 0]


def test_own_scheme_prompts():
    book = lesson("06")
    lab = explore.scheme(book.my_step)
    assert "Δx at this ν: order 2.0" in lab.text
    lab.set(nu=1 / 6)
    assert "Δx at this ν: order 4.0" in lab.text
    lab.set(nu=0.55)
    assert "Unstable" in lab.text and "is ν = 0.5." in lab.text
    halves = explore.scheme(lambda u, nu: book.my_step(book.my_step(u, nu / 2), nu / 2))
    assert "is ν = 1." in halves.text
    swapped = explore.scheme(lambda u, nu: book.average(np.hstack([u[0], u, u[-1]]), nu))
    assert "differ at nodes 0 and 19." in swapped.text


def test_the_derived_term_restores_the_fourth_order():
    errors = []
    for N in (10, 20):  # u = exp(t) sin πx, so f = (1 + π²) u and f_xx + f_t = (1 - π²) f
        dt, u = 1 / (6 * N**2), (wave := np.sin(np.pi * fd.grid(N)))
        for n in range(3 * N**2 // 10):
            f = (1 + np.pi**2) * np.exp(n * dt) * wave
            u = lesson("06").step(u, 1 / 6) + dt * f + dt**2 / 2 * (1 - np.pi**2) * f
        errors.append(np.abs(u - np.exp(0.05) * wave).max())
    assert fd.observed_order([2, 1], errors) == approx(4, abs=0.05)


def test_a_robin_end_lowers_the_limit():
    def run(nu, steps):
        ends = fd.Robin(30, -1, 0), fd.Dirichlet(0)
        return fd.Diffusion(np.eye(11)[0], bc=ends).solve(10, "explicit", nu=nu, steps=steps).u

    assert run(0.125, 50).min() > -1e-15 and run(0.126, 1).min() < 0
    assert np.abs(run(0.24, 2000)).max() == 1
    u = run(0.241, 2000)[-1]
    assert abs(u[0]) > 1000 and u[1:4] / u[:3] == approx(-0.162, abs=0.001)  # it clings and zigzags


def check_amplification(step, formula):
    """A step on a ring of 12 nodes multiplies each complex wave by formula(ν, s)."""
    for nu in (0.2, 0.6, 7):
        for phase in np.arange(7) * np.pi / 6:
            wave = np.exp(1j * np.arange(12) * phase)
            assert step(wave, nu) == approx(formula(nu, np.sin(phase / 2) ** 2) * wave)


def test_von_neumanns_method():
    check_amplification(lesson("06").my_step, lambda nu, s: 1 - 4 * nu * s)


def test_the_truncation_error_bounds_the_error_of_a_run():
    for nu in (0.1, 0.4, 0.5):  # max |u_xxxx| is π⁴, at the start
        tau = abs(nu - 1 / 6) / 2 * np.pi**4 / 20**2
        assert tau * 0.1 / 3 < lesson("06").arch_run(20, nu)[1] < tau * 0.1


@pytest.mark.parametrize(
    ("kind", "shift", "order"),
    [("value", 1, 4), ("slope", 0, 4), ("slope", 1, 2)],
    ids=["changing value", "constant slope", "changing slope"],
)
def test_which_ends_keep_the_fourth_order(kind, shift, order):
    def exact(x, t):
        return x + np.exp(-4 * t) * np.cos(2 * x + shift)

    left = {
        "value": fd.Dirichlet(lambda t: exact(0, t)),
        "slope": fd.Neumann(lambda t: 1 - 2 * np.exp(-4 * t) * np.sin(shift)),
    }[kind]
    tube = fd.Diffusion(lambda x: exact(x, 0), bc=(left, fd.Dirichlet(lambda t: exact(1, t))))
    runs = [tube.solve(N, "explicit", nu=1 / 6, t_end=0.05) for N in (10, 20)]
    errors = [np.abs(sol.u[-1] - exact(sol.x, 0.05)).max() for sol in runs]
    assert fd.observed_order([2, 1], errors) == approx(order, abs=0.1)


def test_a_jump_between_nodes_spoils_the_fourth_order():
    tube, k = fd.Diffusion(lambda x: 1.0 * (x < 1 / 3)), np.pi * np.arange(1, 30)
    errors = []
    for N in (10, 40):
        sol = tube.solve(N, "explicit", nu=1 / 6, t_end=0.05)
        sizes = 2 * (1 - np.cos(k / 3)) / k * np.exp(-(k**2) * 0.05)
        errors.append(np.abs(sol.u[-1] - np.sin(np.outer(sol.x, k)) @ sizes).max())
    assert fd.observed_order([4, 1], errors) < 2
