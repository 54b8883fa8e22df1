"""Lesson 13: what its prose and prompts claim, and answers to its exercises."""

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.linalg import eigvalsh_tridiagonal

import fdlib as fd
from fdcourse import explore
from tests.lessons.course import answer, cells, lesson, solution

FILM = "def face_sigma(x, a, b, inside, outside):\n    at = lambda x: {}\n    return {}".format
SAMPLED = "np.where((a < x) & (x < b), inside, outside)"
SLIPS = {
    "double-window": {
        "arithmetic-mean": "my_flux = 20 * (8 * 0.8 + 10 * 0.025) / 18 / 0.018",
        "equal-shares": "my_flux = 20 * 3 / (2 / 0.8 + 1 / 0.025) / 0.018",
        "one-pane": "my_flux = 49.4",
        "air-only": "my_flux = 50",
    },
    "film-conductivity": {
        "even-spacing": ("/ np.diff(x)", "/ (x[1] - x[0])"),
        "arithmetic-mean": (
            "1 / (share / inside + (1 - share) / outside)",
            "share * inside + (1 - share) * outside",
        ),
        "nodes-only": FILM(SAMPLED, "2 / (1 / at(x[1:]) + 1 / at(x[:-1]))"),
        "face-only": FILM(SAMPLED, "at((x[1:] + x[:-1]) / 2)"),
        "negative-share": (
            "np.diff(np.clip(x, a, b))",
            "(np.minimum(x[1:], b) - np.maximum(x[:-1], a))",
        ),
    },
    "cylinder-step": {
        "sphere": (
            "flow = ",
            "area, volume = area**2, np.diff(np.hstack([0, area, N]) ** 3) / 3\n    flow = ",
        ),
        "slab-centre": ("[1 / 8,", "[1 / 4,"),
        "held-surface": (
            "u + nu * (flow[:-1] - flow[1:]) / volume",
            "[*(u - nu * np.diff(flow) / volume)[:N], 0]",
        ),
        "whole-last-cell": ("N / 2 - 1 / 8", "N"),
        "half-of-N": ("N / 2 - 1 / 8", "N / 2"),
    },
    "layered-slab-step": {
        "no-capacity": ("(rho * width)", "width"),
        "capacity-twice": ("-sigma", "-2 * sigma / (rho[1:] + rho[:-1])"),
    },
    "pipe-first-row": {
        "area-at-node": ("area = a + dr / 2", "area = a"),
        "rough-volume": ("((a + dr / 2) ** 2 - a**2) / 2", "a * dr / 2"),
        "with-spacing": ("area * dr", "area / dr"),
    },
    "cold-to-the-touch": {
        name: f'findings = {{"joint": {joint}, "capacity": 25}}'
        for name, joint in {
            "steady-wall": 0.167,
            "levelled-out": 0.333,
            "no-capacity": 0.309,
            "diffusivity-only": 0.387,
        }.items()
    },
}
ALTERNATIVES = {
    "double-window": "my_flux = 20 / (2 * 0.004 / 0.8 + 0.01 / 0.025)",
    "film-conductivity": """
def face_sigma(x, a, b, inside, outside):
    films = [max(0, min(b, right) - max(a, left)) for left, right in zip(x, x[1:])]
    return [d / (film / inside + (d - film) / outside) for film, d in zip(films, np.diff(x))]
""",
    "cylinder-step": """
def cylinder_step(u, nu):
    N, new = len(u) - 1, u.copy()
    new[0] += 4 * nu * (u[1] - u[0])
    for i in range(1, N):
        new[i] += nu * (u[i - 1] - 2 * u[i] + u[i + 1] + (u[i + 1] - u[i - 1]) / (2 * i))
    new[N] += nu * (8 * N - 4) / (4 * N - 1) * (u[N - 1] - u[N])
    return new
""",
    "layered-slab-step": """
def slab_step(u, sigma, rho, dx, dt):
    q = sigma * np.diff(u)
    return u + dt / dx**2 / rho * np.diff([-q[0], *q, -q[-1]])
""",
    "pipe-first-row": "w = 2 + 2 * dr / (4 * a + dr)",
    "cold-to-the-touch": 'findings = {"joint": 0.24, "capacity": 24}',
}
SIDES = fd.Dirichlet(1), fd.Dirichlet(0)


def printed(words):
    cell = next(c for c in cells("13") if c.cell_type == "code" and words in c.source)
    return "".join(output.get("text", "") for output in cell.outputs)


def settled(N, **problem):
    return fd.Diffusion(0, **problem).solve(N, "implicit", dt=1e3, steps=6)


def test_the_joint_settles_at_a_fifth_whatever_the_capacity():
    for capacity in (1, lambda x: 1 if x < 0.5 else 3):
        u = settled(10, sigma=lesson("13").wall, capacity=capacity, bc=SIDES).u[-1]
        assert u[5] == approx(0.2)
        assert -10 * np.diff(u) * np.repeat([1, 4], 5) == approx(1.6)


def test_the_product_rule_converges_to_a_wrong_answer():
    # The two rows beside the joint multiply the slope by 1/7 and by 13/19, in place of 1/4.
    def fluxes(N, ratio=13 / 133):
        slope = N / (N // 2 * (1 + ratio) + 1 / 7)
        return slope, 4 * ratio * slope

    for N in (5, 25, 125):
        assert "flux in {:.2f}, flux out {:.2f}".format(*fluxes(N)) in printed("sigma_x")
    assert fluxes(10**6 + 1) == approx((1.822, 0.712), abs=1e-3)


def test_with_a_smooth_sigma_both_schemes_are_second_order():
    def errors(N):
        x = fd.grid(N)
        sigma, exact = 1 + x + x**2, 2 - 6 / np.pi * np.arctan((2 * x + 1) / np.sqrt(3))
        expanded = fd.BVP(a=fd.derivative_matrix(x, 1) @ sigma / sigma, bc=SIDES).solve(N).u
        faces = x[1:] - 0.5 / N
        balanced = lesson("13").steady(1 + faces + faces**2)
        return np.abs(np.array([expanded, balanced]) - exact).max(axis=1)

    assert errors(20) / errors(40) == approx([4, 4], rel=0.03)


def test_the_harmonic_mean_is_exact_on_five_intervals():
    assert lesson("13").steady([1, 1, 1.6, 4, 4]) == approx([1, 0.68, 0.36, 0.16, 0.08, 0])
    assert len({line[12:] for line in printed("def steady").splitlines()[1:]}) == 1


def test_layers_prompts():
    lab = explore.layers()
    for settings, words in [
        ({}, "is 1.6. Computed flux: arithmetic mean 7.8% too large, harmonic mean exact"),
        ({"contrast": 100}, "arithmetic mean 24% too large"),
        ({"contrast": 4, "joint": 0.58}, "harmonic mean 9.6% too large"),
        ({"joint": 0.42}, "arithmetic mean 2.6% too small, harmonic mean 9.6% too small"),
        ({"joint": 0.5, "N": 15}, "arithmetic mean 2.5% too large"),
        ({"N": 45}, "arithmetic mean 0.81% too large"),
        ({"N": 10}, "The joint is on a node"),
        ({"contrast": 1}, "only one material"),
    ]:
        lab.set(**settings)
        assert words in lab.text and "in series exact" in lab.text


def test_resistances_in_series_are_exact_for_any_wall():
    rng = np.random.default_rng(13)
    face_sigma = answer("film-conductivity", solution("film-conductivity"))
    for _ in range(20):
        x, (a, b) = fd.grid(int(rng.integers(2, 12))), np.sort(rng.random(2))
        inside, outside = 10 ** rng.uniform(-2, 2, 2)
        resistance = np.cumsum([0, a / outside, (b - a) / inside, (1 - b) / outside])
        exact = np.interp(x, [0, a, b, 1], 1 - resistance / resistance[-1])
        assert lesson("13").steady(face_sigma(x, a, b, inside, outside)) == approx(exact)


def test_the_library_can_miss_a_film_unless_the_grid_is_finer():
    def middle(N):
        return settled(N, sigma=lambda x: 0.01 if 0.12 < x < 0.14 else 1, bc=SIDES).u[-1, N // 2]

    assert (middle(2), middle(52)) == approx((0.5, 0.5 / 2.98))


def test_the_right_layer_sets_the_step_of_the_wall():
    L = lesson("13")
    assert (L.rho * 0.01 / (L.sigma[:-1] + L.sigma[1:])).min() == approx(0.00375)
    for dt, average in ((0.00375, True), (0.0038, False)):
        assert (L.layered.step_matrices(10, "explicit", dt=dt)[1].min() > -1e-12) == average
    assert "fdlib agrees: True" in printed("layered =")


@pytest.mark.parametrize(
    ("m", "geometry", "limit"), [(1, "cylinder", 0.41306), (2, "sphere", 0.31413)]
)
def test_the_centre_row_and_the_limits(m, geometry, limit):
    body = fd.Diffusion(0, geometry=geometry)
    for nu, average in ((1 / (2 * m + 2), True), (1.01 / (2 * m + 2), False)):
        B = body.step_matrices(40, "explicit", nu=nu)[1].toarray()
        assert (B[0, :2] - [1, 0]) / nu == approx([-2 * m - 2, 2 * m + 2])
        assert (B.min() > -1e-12) == average
    for N in (40, 400):  # from the areas and volumes alone
        faces = np.arange(N) + 0.5
        area, volume = faces**m, np.diff(faces ** (m + 1), prepend=0) / (m + 1)
        diagonal = (area + np.hstack([0, area[:-1]])) / volume
        rates = eigvalsh_tridiagonal(diagonal, area[:-1] / np.sqrt(volume[:-1] * volume[1:]))
        assert 2 / rates[-1] == approx(limit, abs=5e-6)
    assert f"{limit}" in printed("stability_limit")


def test_the_sphere_step():
    L, u = lesson("13"), np.hstack([np.random.default_rng(1).random(9), 0])
    theirs = fd.Diffusion(u, geometry="sphere").solve(9, "explicit", nu=0.13, steps=1).u[-1]
    assert L.sphere_step(u, 0.13) == approx(theirs, abs=1e-14)
    assert L.sphere_step(L.start, 0.1) == approx([130 - 78, 78 / 26, 0, 0, 0])
    errors = np.array([L.sphere_error(N) for N in (10, 20, 40)])
    assert errors[:-1] / errors[1:] == approx([4, 4], rel=0.03)


def test_the_zigzag_clings_to_the_centre():
    def run(nu):
        u = np.eye(41)[0]
        for _ in range(60):
            u = lesson("13").sphere_step(u, nu)
        return u

    assert np.abs(run(0.3)).max() < 0.01
    u = run(0.32)
    assert u[0] > 5 and u[1] < 0 < u[2] and np.abs(u[3:]).max() < 0.002 * u[0]


def test_a_shell_and_its_surface_are_resistances_in_series():
    sigma, h = 0.7, 3
    shell, surface = (1 / 0.5 - 1 / 2) / sigma, 1 / (2**2 * h)
    bc = fd.Dirichlet(1), fd.Robin(h, sigma, 0)
    u = settled(200, sigma=sigma, domain=(0.5, 2), bc=bc, geometry="sphere").u[-1]
    assert u[-1] == approx(surface / (shell + surface), rel=1e-4)


def test_the_fixed_slab_keeps_the_heat_and_the_planted_one_the_temperature():
    u, sigma, rho = np.array([8.0, 0, 4]), np.array([1.0, 4]), np.array([1.0, 2, 3])
    for code, weights in ((solution("layered-slab-step"), rho), ("", 1)):
        new = answer("layered-slab-step", code)(u, sigma, rho, 1, 0.1)
        assert np.trapezoid(weights * new) == approx(np.trapezoid(weights * u))


def test_the_contact_temperature_is_constant_and_weighted_by_root_sigma_rho():
    x, t = sp.symbols("x t", positive=True)
    joint = 1 / (1 + sp.sqrt(10))
    hand = joint + (joint - 1) * sp.erf(x / sp.sqrt(4 * t))
    block = joint * sp.erfc(x / sp.sqrt(4 * t * 5 / 2))
    assert sp.simplify(2 * block.diff(t) - 5 * block.diff(x, 2)) == 0
    assert float((hand.diff(x) - 5 * block.diff(x)).subs({x: 0, t: 0.3})) == approx(0)
    assert float(joint) == approx(0.240, abs=5e-4)


def test_a_stable_step_in_a_sphere_can_make_a_temperature_negative():
    assert lesson("13").sphere_step(np.eye(41)[0], 0.3)[0] == approx(1 - 6 * 0.3)


def test_the_flow_gives_the_temperature_at_every_radius_of_a_shell():
    sigma, h = 0.7, 3
    bc = fd.Dirichlet(1), fd.Robin(h, sigma, 0)
    sol = settled(200, sigma=sigma, domain=(0.5, 2), bc=bc, geometry="cylinder")
    resistance = np.log(2 / sol.x) / sigma + 1 / (2 * h)
    assert sol.u[-1] == approx(resistance / resistance[0], rel=1e-4)


def test_the_first_cell_of_a_pipe():
    a, dr, r = sp.symbols("a dr r")
    assert sp.expand(sp.integrate(r, (r, a, a + dr / 2)) - dr * (4 * a + dr) / 8) == 0
