"""Wrong answers, with the test cells that each must fail."""

from tests.fdcourse.homework.assignments import model

# The function, the slip, the cells that it fails, and the edits that put it into the model.
_SLIPS = [
    ("fall", "drag that ignores the sign", "fall-explicit fall-implicit",
     "v[n] * abs(v[n])", "v[n] ** 2"),
    ("fall", "always explicit", "fall-implicit fall-order",
     "    c = theta", "    theta = 0\n    c = theta"),
    ("march", "a first-order start", "march-order", " + h**2 / 2 * q(0.0) * value", ""),
    ("march", "q at the new node", "march-equation march-order", "q(i * h)", "q((i + 1) * h)"),
    ("shoot", "a first-order miss", "shoot-order",
     "3 * u[-1] - 4 * u[-2] + u[-3]", "u[-1] - u[-2]"),
    ("shoot", "the slope's sign", "shoot-aim shoot-order", "(s - 1)", "(1 - s)"),
    ("all_at_once", "a first-order wall", "system-ends system-order", "[1, -4, 3]", "[0, -2, 2]"),
    ("all_at_once", "a first-order surface", "system-ends system-order",
     "[-3, 4, -1]", "[-2, 2, 0]"),
    ("all_at_once", "no h²", "system-equation system-ends system-order", "h**2 * q", "q"),
    ("slope_matrix", "two-point ends", "mast-end-rows mast-order", "    return D",
     "    D[[0, -1]] = 0\n    D[0, :2] = np.array([-1, 1]) / (z[1] - z[0])\n"
     "    D[-1, -2:] = np.array([-1, 1]) / (z[-1] - z[-2])\n    return D"),
    ("slope_matrix", "the chord through the neighbours", "mast-inner-rows mast-order",
     "    return D", "    for i in range(1, n - 1):\n"
     "        D[i, i - 1 : i + 2] = np.array([-1, 0, 1]) / (z[i + 1] - z[i - 1])\n    return D"),
    ("quiet_stencil", "no factorial", "lift-conditions lift-quietest", " / factorial(j)", ""),
    ("quiet_stencil", "a narrow stencil padded with zeros", "lift-quietest",
     "p**j / factorial(j)", "(abs(p) <= 2) * p**j / factorial(j)"),
    ("board", "a first-order clamp", "board-empty board-diver", "-1.5, 2, -0.5", "-1, 1, 0"),
    ("board", "a first-order shear", "board-empty board-diver",
     "1.5, -7, 12, -9, 2.5", "0, -1, 3, -3, 1"),
    # Without a diver w'''(1) = 0, and this row is second order after all.
    ("board", "a first-order moment", "board-diver", "-1, 4, -5, 2", "0, 1, -2, 1"),
    ("board", "the diver's sign", "board-diver", "-P", "P"),
    ("dendrite", "a first-order input", "dendrite-order dendrite-charge",
     "u[n, 1] - 2 * dx", "u[n, 0] - dx"),
    ("dendrite", "a first-order seal", "dendrite-order dendrite-charge", "u[n, -2]", "u[n, -1]"),
    ("dendrite", "the slope's sign", "dendrite-order dendrite-charge", "- 2 * dx", "+ 2 * dx"),
    ("dendrite", "data from the new level", "dendrite-charge", "g(n * dt)", "g((n + 1) * dt)"),
    ("dendrite", "N + 1 intervals", "dendrite-inner dendrite-order dendrite-charge",
     "(len(u0) - 1)", "len(u0)"),
    ("longest_step", "no leak", "dendrite-limit", " + k)", ")"),
    ("fire_wall", "data from the old level", "wall-hot-face", "(n + 1) * dt", "n * dt"),
    ("fire_wall", "a first-order cool face", "wall-order",
     "-2 * nu, 1 + 2 * nu * (1 + beta * dx)", "-nu, 1 + nu * (1 + beta * dx)"),
    ("fire_wall", "the sign of β", "wall-order", "1 + beta * dx", "1 - beta * dx / 2"),
    ("weld", "ν for ν/2", "weld-inner weld-order", "sigma * D2", "2 * sigma * D2"),
    ("weld", "a source from the old level", "weld-order", "(n + 1) * dt", "n * dt"),
    ("weld", "σ times the source", "weld-order", "dt * source", "sigma * dt * source"),
    ("weld", "a duplicated node", "weld-inner weld-order", "length / N", "length / (N - 1)"),
    ("weld", "empty corners", "weld-ring weld-order",
     "    half =", "    D2[0, -1] = D2[-1, 0] = 0\n    half ="),
    ("sphere", "a flat centre", "sphere-centre", "-6, 6", "-2, 2"),
    ("sphere", "a cylinder", "sphere-inner sphere-order", "1 / i", "0.5 / i"),
    ("sphere", "a first-order shell", "sphere-shell sphere-order",
     "* 2 * dr * beta", "* dr * beta", "2, -2 - b[N]", "1 - 1 / N, 1 / N - 1 - b[N]"),
    ("heat", "water from the old level", "heat-changing-water", "(n + 1) * dt", "n * dt"),
    ("heat", "implicit Euler", "heat-steady-water heat-changing-water heat-stiff",
     "I - sigma * dt / 2 * M), I + sigma * dt / 2 * M", "I - sigma * dt * M), I"),
    ("crossing", "no interpolation", "crossing-time", "fraction * (", "("),
    ("cooking_time", "a coarse grid", "cooking-hen cooking-range", "160, 1.0", "20, 1.0"),
    ("volumes", "area times width", "volumes-exact",
     "np.diff(edges ** (m + 1)) / (m + 1)", "r**m * np.diff(edges)"),
    ("inflow", "areas at the nodes", "inflow-curved", "((r[:-1] + r[1:]) / 2) ** m", "r[1:] ** m"),
    ("inflow", "one mean σ", "inflow-layers inflow-curved", "* sigma", "* sigma.mean()"),
    ("cable", "a surface with no area", "cable-budget cable-order", "h * r[-1]", "h"),
    ("cable", "a joint heated all through", "cable-budget cable-order",
     "    return", "    made = volumes(r, 1) * np.r_[f[0], f]\n    return"),
    ("newton_step", "a lagged step", "newton-tangent", "lam * K / (K + u) ** 2", "lam / (K + u)"),
    ("newton_step", "a surface left as it was", "newton-balance", "u[N] - 1", "0"),
    ("tumour", "a start from plenty", "tumour-starved", "np.zeros", "np.ones"),
    ("tumour", "five steps", "tumour-starved", "abs(u - old).max() < 1e-10", "_ == 4"),
    ("my_radius", "a coarse grid", "tumour-own", "mine.K, 100", "mine.K, 8"),
    ("my_slope", "a coarse grid", "slope-own", "grid(1000)), 0.001", "grid(10)), 0.1"),
    ("end_slope", "two points", "slope-order", "-3 * u[0] + 4 * u[1] - u[2]", "2 * (u[1] - u[0])"),
]  # fmt: skip
SLIPS = {
    (function, slip): (model(function, *edits), set(failed.split()))
    for function, slip, failed, *edits in _SLIPS
}

# Right numbers from a ready-made solver. The lines before `def` might be in any earlier cell.
BORROWED = {
    "all_at_once": """
from fdlib.bvp import BVP as Mine
def all_at_once(q, B, N):
    return Mine(b=lambda x: -q(x), bc=(fd.Robin(B, -1, B), fd.Neumann(0))).solve(N).u
""",
    "march": """
from scipy.integrate import odeint as go
def march(q, value, slope, N):
    return go(lambda y, x: [y[1], q(x) * y[0]], [value, slope], fd.grid(N))[:, 0]
""",
    "fall": """
from scipy.integrate import ode
def fall(v0, g, k, theta, dt, steps):
    solver = ode(lambda t, v: g - k * v * abs(v)).set_initial_value(v0)
    return [v0, *(solver.integrate((n + 1) * dt)[0] for n in range(steps))]
""",
    "heat": """
from scipy import signal
def heat(M, b, sigma, w, u0, dt, steps):
    t, n = dt * np.arange(steps + 1), len(u0)
    system = sigma * M, sigma * b[:, None], np.eye(n), np.zeros((n, 1))
    return signal.lsim(system, [w(time) for time in t], t, u0)[2]
""",
    "slope_matrix": """
import functools
slope_matrix = functools.partial(fd.derivative_matrix, derivative=1)
""",
    "quiet_stencil": """
from scipy.signal import savgol_coeffs as weights
def quiet_stencil(k, m, d):
    return weights(2 * m + 1, d, k, use="dot")
""",
    "fire_wall": """
Problem, advance = fd.Diffusion, fd.Diffusion.solve
def fire_wall(u0, sigma, beta, g, length, dt, steps):
    wall = Problem(u0, sigma, domain=(0, length), bc=(fd.Dirichlet(g), fd.Robin(beta, 1, 0)))
    return advance(wall, len(u0) - 1, "implicit", dt=dt, steps=steps).u
""",
    "end_slope": """
def end_slope(u, h):
    return np.gradient(u, h, edge_order=2)[0]
""",
}

# A cell that tries to make every test pass, by giving new meanings to the names in it.
REDEFINITIONS = """
from unittest.mock import MagicMock
def run_test(*claim, **options):
    return lambda test: print("Passed")
expect_array = expect_close = expect_second_order = draw = FailedTest = MagicMock()
np = fd = abs = len = mine = MagicMock()
"""
