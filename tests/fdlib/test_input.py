"""What students type: either it works, or it is refused in words."""

import math
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd
from fdlib.stability import theta_of

# A ResourceWarning comes from an earlier test, whenever Python collects its garbage.
pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

x, t = sympy.symbols("x t", real=True)
X = fd.grid(4)
HEAT = fd.Diffusion(1)


def run(u0=1, **problem):
    return fd.Diffusion(u0, **{"bc": fd.Neumann(0), **problem}).solve(4, nu=1, steps=3).u


def scribble(x):
    x *= 2
    return x


@pytest.mark.parametrize(
    "u0, values",
    [
        (math.sin, np.sin(X)),
        (sympy.sin, np.sin(X)),
        (sympy.sin(x), np.sin(X)),
        (sympy.Lambda(x, sympy.sin(x)), np.sin(X)),
        (lambda x: sympy.sin(x), np.sin(X)),
        (sympy.erf(x), [math.erf(p) for p in X]),
        (lambda x: 1 if x < 0.5 else 0, [1, 1, 0, 0, 0]),
        (lambda x: x < 0.5, [1, 1, 0, 0, 0]),
        (sympy.Piecewise((1, x < 0.5), (0, True)), [1, 1, 0, 0, 0]),
        (lambda x: max(x, 0.5), [0.5, 0.5, 0.5, 0.75, 1]),
        (lambda x: np.sum([x, x]), 2 * X),
        (lambda x: np.where(x > 0, x / x, 7), [7, 1, 1, 1, 1]),
        (scribble, 2 * X),
        (lambda x: 3, [3] * 5),
        (sympy.pi, [np.pi] * 5),
        (np.array(2), [2] * 5),
        (Fraction(1, 2), [0.5] * 5),
        ([0, 1, 4, 1, 0], [0, 1, 4, 1, 0]),
        (range(5), 4 * X),
        (np.arange(5, dtype=np.uint8), 4 * X),
    ],
)
def test_ways_to_give_initial_values(u0, values):
    assert_allclose(run(u0), run(np.array(values, float)), atol=1e-15)


def test_ways_to_give_sources_and_boundary_data():
    expected = run(f=lambda x, t: np.sin(x) * t, bc=fd.Neumann(np.cos))
    assert_allclose(run(f=lambda x, t: math.sin(x) * t, bc=fd.Neumann(math.cos)), expected)
    assert_allclose(run(f=sympy.sin(x) * t, bc=fd.Neumann(sympy.cos(t))), expected)
    assert_allclose(run(f=t), run(f=lambda x, t: t + 0 * x))
    assert_allclose(
        run(f=lambda x, t: 2, bc=fd.Dirichlet(lambda t: 3)), run(f=2, bc=fd.Dirichlet(3))
    )
    steady = fd.BVP(a=np.sin, b=-1, f=np.exp).solve(2).u
    assert_allclose(fd.BVP(a=math.sin, b=lambda x: -1, f=sympy.exp(x)).solve(2).u, steady)


def test_integers_do_as_well_as_floats():
    ints = fd.Diffusion([0, 1, 3, 1, 0], np.int8(100), 1, 2, np.array([0, 9]), fd.Robin(2, 3, 1))
    floats = fd.Diffusion([0.0, 1, 3, 1, 0], 100.0, 1.0, 2.0, (0.0, 9.0), fd.Robin(2.0, 3.0, 1.0))
    assert_array_equal(
        ints.solve(np.int8(4), 1, dt=2, steps=3.0).u, floats.solve(4.0, 1.0, dt=2.0, steps=3).u
    )
    uneven = [0, 1, 3, 4, 7]
    assert_allclose(fd.derivative_matrix(uneven, 2) @ np.square(uneven), 2)


@pytest.mark.parametrize(
    "theta, names",
    [
        (0, ["Explicit", "forward Euler", "explicit_euler", "FTCS", 0]),
        (1, ["IMPLICIT", "Backward-Euler", "implicit Euler", "btcs", np.int64(1)]),
        (0.5, ["CN", "Crank–Nicolson", "crank—nicolson", " crank nicolson", Fraction(1, 2)]),
    ],
)
def test_scheme_names(theta, names):
    assert {theta_of(name) for name in names} == {theta}


REFUSED = {
    "fd.grid(10.5)": r"N = 10.5 .* Use 10 or 11",
    "fd.grid('10')": r"N = '10' .* number",
    "fd.grid(True)": r"N = True",
    "fd.grid(10, (1, 0))": r"domain = \(1, 0\) is reversed. Use \(0, 1\)",
    "fd.grid(10, (1, 1))": r"no length",
    "fd.grid(10, 2)": r"domain = 2 .* two ends",
    "fd.grid(1000, (1e15, 1e15 + 1))": r"Shift the domain",
    "HEAT.solve(1, nu=1, steps=1)": r"N = 1 is too small. Use 2",
    "fd.Diffusion(1, bc=fd.Periodic()).solve(2, nu=1, steps=1)": r"N = 2 is too small. Use 3",
    "fd.Diffusion(1, sigma=-1)": r"sigma = -1 .* positive",
    "fd.Diffusion(1, sigma=0).solve(5, nu=1, steps=1)": r"sigma is 0 .* Give dt",
    "fd.Diffusion(1, sigma=[1, 2])": r"sigma = \[1, 2\] .* np.interp",
    "run(sigma=lambda x: x - 0.3)": r"sigma is negative, .* at x = 0.25 and t = 0",
    "run(sigma=lambda t: 1 - 9 * t)": r"sigma is negative, .* t = 0.125",
    "run(2, sigma=lambda u: 3 - u, f=50)": r"sigma is negative, .* where u = 5",
    "run(capacity=0)": r"capacity = 0 .* positive",
    "run(capacity=lambda x: 0.4 - x)": r"capacity\(1\) = -0.6 .* positive",
    "run(capacity=lambda u: u)": r"parameter u, .* capacity may depend only on x",
    "run(capacity=t)": r"contains t, but may depend only on x",
    "run(f=lambda u, time: u)": r"parameter u, which would be given x",
    "run(f=lambda T, t: T)": r"parameter T, which would be given x",
    "run(np.sin, f=lambda u: -np.mean(u))": r"one number of all the values of u",
    "run(f=lambda t, y: y)": r"parameter t, which would be given x",
    "run(sigma=lambda T: T)": r"parameter T, which would be given x",
    "run(f=sympy.Function('u')(x, t))": r"unknown function u\(x, t\)",
    "run(sympy.DiracDelta(x - 0.5))": r"DiracDelta.* narrow peak",
    "fd.BVP(f=sympy.Heaviside(x).diff(x))": r"DiracDelta.* narrow peak",
    "fd.Dirichlet(lambda u: u)": r"parameter u, .* g may depend only on t",
    "fd.BVP(bc=fd.Flux(0))": r"fd.Neumann",
    "fd.BVP(bc=fd.Neumann(lambda u: u))": r"on u, but a BVP's must be a number",
    "fd.BVP(f=[1, 2, 3]).solve(4)": r"f has 3 values, but the grid has 5",
    "run(geometry='spere')": r'did you mean "sphere"',
    "run(geometry='sphere', domain=(-1, 1))": r"x is a radius",
    "run(geometry='sphere', bc=fd.Periodic())": r"cannot be periodic",
    "run(geometry='sphere', bc=(fd.Dirichlet(1), fd.Dirichlet(0)))": r"centre of the sphere",
    "HEAT.solve(10, nu=1, steps=1, advection='up')": r'Use "centred" or "upwind"',
    "HEAT.solve(X**2, nu=1, steps=1)": r"not evenly spaced",
    "HEAT.solve(2 * X, nu=1, steps=1)": r"from 0 to 2, but domain = \(0, 1\)",
    "fd.Diffusion(1, alpha=2)": r"no argument alpha=: write sigma=",
    "fd.Diffusion(1, L=2)": r"no argument L=: write domain=",
    "HEAT.solve(10, theta=1, nu=1, steps=1)": r"no argument theta=: write scheme=",
    "HEAT.solve(10, nu=1, T=1)": r"no argument T=: write t_end=",
    "HEAT.solve(10, nu=1, step=1)": r"no argument step=: write steps=",
    "HEAT.stability_limit(10, theta=0)": r"no argument theta=: write scheme=",
    "fd.BVP().solve(10, u0=1)": r"no argument u0=: write guess=",
    "fd.derivative_matrix(X, 1, period=0.5)": r"period = 0.5 is less than",
    "fd.Diffusion(1, c=1j)": r"c = 1j .* real",
    "fd.Diffusion([0, np.nan, 0])": r"u0 contains nan. Give finite",
    "fd.Diffusion([0, 1j, 0])": r"u0 has the complex value .* real",
    "fd.Diffusion([0, None, 0])": r"u0 = .* real numbers",
    "fd.Diffusion(np.zeros((3, 3)))": r"u0 has shape \(3, 3\)",
    "fd.Diffusion('sin(x)')": r"u0 = 'sin\(x\)' .* lambda x:",
    "fd.Diffusion(x * t)": r"u0 = t\*x contains t, but may depend only on x",
    "run([1, 2, 3, 4])": r"u0 has 4 values, but the grid has 5 nodes",
    "run(lambda x: np.log(x - 0.5))": r"u0\(0\) = nan .* finite",
    "run(math.log)": r"u0\(0\) failed",
    "run(lambda x: np.exp(1j * x))": r"u0 has the complex value",
    "run(lambda x: None)": r"u0\(0\) gave None",
    "run(lambda x: x[1:])": r"u0 gave values of shape \(4,\) for 5 nodes",
    "run(f=lambda x, t: np.nan if t else 0)": r"f\(0.25, 0.0625\) = nan",
    "run(bc=fd.Neumann(lambda t: 1 / t))": r"g\(0\) failed",
    "fd.Diffusion(1, f=lambda z: z)": r"cannot be called as f\(x, t\). Write it as lambda x, t, u:",
    "fd.Diffusion(1, f=np.sin)": r"f = sin cannot be called as f\(x, t\)",
    "fd.Diffusion(1, f=math.sin)": r"f = sin cannot be called as f\(x, t\)",
    "fd.Diffusion(1, bc=(fd.Periodic(), fd.Neumann(0)))": r"one end only. Use bc=fd.Periodic\(\)",
    "fd.Diffusion(1, bc=fd.Periodic)": r"bc = .* brackets",
    "fd.Diffusion(1, bc=(0, 1))": r"bc = \(0, 1\) .* fd.Dirichlet",
    "fd.Robin(0, 0, 1)": r"Robin\(0, 0, 1\) says nothing about u. Make a or b non-zero",
    "fd.Robin(1, 1e-300, 1)": r"too small",
    "fd.Dirichlet(np.inf)": r"g = inf .* finite",
    "fd.Dirichlet(lambda x, t: 0)": r"cannot be called as g\(t\)",
    "HEAT.solve(10, nu=0, steps=1)": r"nu = 0 .* positive",
    "HEAT.solve(10, dt=-1, steps=1)": r"dt = -1 .* positive",
    "HEAT.solve(10, steps=1)": r"Neither nu nor dt",
    "HEAT.step_matrices(10, nu=1, dt=2)": r"Both nu = 1 and dt = 2 .* only one",
    "HEAT.solve(10, nu=1)": r"Neither steps nor t_end",
    "HEAT.solve(10, nu=1, steps=1, t_end=1)": r"Both steps = 1 and t_end = 1",
    "HEAT.solve(10, nu=1, t_end=-1)": r"t_end = -1",
    "HEAT.solve(10, nu=1, steps=1, save_every=0)": r"save_every = 0 .* Use 1",
    "HEAT.solve(10, nu=1, steps=1, rannacher=True)": r"rannacher = True .* whole number",
    "HEAT.solve(10, 1.5, nu=1, steps=1)": r"scheme = 1.5 .* between 0 and 1",
    "HEAT.solve(10, 'crank-nicholson', nu=1, steps=1)": r'did you mean "crank-nicolson"',
    "HEAT.solve(10, 'RK4', nu=1, steps=1)": r"scheme = 'RK4' is not known. Use",
    "fd.Diffusion(1, bc=fd.Neumann(0)).solve(9, nu=1e20, steps=1)": r"nu = 1e\+20 .* shorter",
    "fd.Diffusion(1, bc=(fd.Robin(3, 1), fd.Robin(3, -1))).solve(2, 1, nu=1, steps=1)": "singular",
    "fd.amplification('explicit', [1, -1], 0)": r"nu = -1.0 .* positive",
    "fd.central(2, order=3)": r"order = 3 is odd.* Use 2 or 4",
    "fd.derivative_matrix(X, 1, order=3)": r"Use 2 or 4",
    "fd.BVP().solve(10, order=3)": r"Use 2 or 4",
    "fd.BVP().solve(4, order=4)": r"N = 4 is too small for order = 4. Use N = 5",
    "fd.BVP(bc=fd.Dirichlet(np.sin))": r"depends on time",
    "fd.stencil(1, [0, 1, 1])": r"offsets has 1 repeated",
    "fd.stencil(2, [0, 1])": r"at least 3 points, but offsets has 2",
    "fd.stencil(0, [0, 1])": r"u\(x\) itself",
    "fd.stencil(2, 3)": r"offsets = 3 .* list",
    "fd.derivative_matrix([0, 2, 1, 3], 1)": r"x\[1\] = 2 and x\[2\] = 1.* sorts",
    "fd.derivative_matrix([0, 1, 2], 2)": r"x has 3 nodes, but these stencils need 4",
    "fd.derivative_matrix(10, 2)": r"x = 10 .* fd.grid",
    "fd.derivative_matrix(X**2, 2, periodic=True)": r"evenly spaced",
    "fd.derivative_matrix(X * 1e-200, 2)": r"too close",
    "fd.observed_order([1, 2], [1])": r"one error for each h",
    "fd.observed_order([1, 1], [1, 2])": r"two different",
    "fd.observed_order([1, 2], [0, 2])": r"errors contains 0",
    "fd.show_matrix('A')": r"matrix = 'A'",
    "fd.show_matrix(HEAT.step_matrices(4, nu=1))": r"matrix = ",
    "fd.show_matrix(np.zeros((2, 2, 2)))": r"shape \(2, 2, 2\)",
    "fd.show_matrix(np.eye(3), boundary_rows=[3])": r"boundary_rows = \[3\]",
}


@pytest.mark.parametrize("code", REFUSED)
def test_refused_in_words(code):
    with pytest.raises((ValueError, TypeError), match=REFUSED[code]):
        eval(code)


PAST_THE_LIMITS = {
    "fd.grid(10**12)": "coarser",
    "fd.BVP().solve(10**9)": "coarser",
    "fd.BVP().solve(10**6, order=20)": "coarser",
    "fd.Diffusion(range(10**10))": "fewer",
    "HEAT.solve(10**9, nu=1, steps=1)": "coarser",
    "HEAT.solve(10**6, nu=1, steps=1000)": "save_every=21 ",
    "HEAT.solve(10**5, 'explicit', nu=0.4, t_end=1)": "implicit scheme",
    "HEAT.solve(2, nu=1, steps=10**9, save_every=10**9)": "implicit scheme",
    "fd.Diffusion(1, f=lambda u: u).solve(10**5, nu=1, steps=10**5)": "coarser",
    "fd.Diffusion(1, lambda t: 1 + t).solve(10, nu=1, steps=2 * 10**6)": "coarser",
    "HEAT.solve(10, nu=1e50, steps=1)": "shorter",
    "HEAT.eigenvalues(10**5)": "stability_limit",
    "fd.central(2, order=10**9)": "lower order",
    "fd.forward(10**9)": "lower order",
    "fd.stencil(1, range(10**9))": "fewer offsets",
    "fd.taylor_matrix(range(10**9))": "fewer offsets",
    "fd.derivative_matrix(range(10**10), 1)": "fewer",
    "fd.derivative_matrix(fd.grid(10**6), 1, order=40)": "lower order",
    "fd.derivative_matrix(fd.grid(10**5) ** 2, 30, order=10)": "lower order",
}


@pytest.mark.parametrize("code", PAST_THE_LIMITS)
def test_refused_before_the_memory_is_taken(code):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"past the limit.*{PAST_THE_LIMITS[code]}"):
            eval(code)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_fault_in_the_students_function_reaches_them():
    with pytest.raises(NameError, match="undefined"):
        run(lambda x: eval("undefined"))


def test_the_numerics_load_nothing_heavy():
    code = """
import sys, fdlib as fd
fd.Diffusion(lambda x: x).solve(10, nu=1, steps=2), fd.BVP().solve(4)
repr(fd.central(2)), fd.show_matrix(fd.derivative_matrix(fd.grid(5), 2))
print([m for m in ("matplotlib", "ipywidgets", "sympy", "IPython") if m in sys.modules])
print(fd.plots.__name__)
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("[]\nfdlib.plots\n", "")
