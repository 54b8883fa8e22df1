import re

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import fdlib as fd


def lines(matrix, **options):
    return [" ".join(line.split()) for line in repr(fd.show_matrix(matrix, **options)).split("\n")]


def marked(matrix):
    rows = [line for line in lines(matrix) if line.startswith("[")]
    return [i for i, line in enumerate(rows) if "boundary" in line]


def read_back(matrix):
    """The numbers that a reader would take from the display."""
    text = lines(matrix)
    factor = 1 if text[0].startswith("[") else eval(text.pop(0)[:-1])
    return factor * np.array(
        [[eval(v) for v in line[1 : line.index("]")].split()] for line in text]
    )


def test_step_matrices_keep_their_decimals_and_identity_rows():
    A, _ = fd.Diffusion(0).step_matrices(4, "implicit", nu=0.4)
    assert lines(A, name="A")[:3] == ["A =", "[ 1 0 0 0 0 ] <- boundary", "[ -0.4 1.8 -0.4 0 0 ]"]
    ring = fd.Diffusion(0, bc=fd.Periodic())
    assert lines(ring.step_matrices(4, nu=0.125)[1])[1] == "[ 0.0625 0.875 0.0625 0 ]"
    assert lines(ring.step_matrices(4, 0, nu=1 / 6)[1])[1] == "[ 1/6 2/3 1/6 0 ]"
    A, _ = fd.BVP(b=4 * np.pi**2, domain=(0, 3)).assemble(35)
    assert lines(A)[1].startswith("[ 136.111 -232.744 136.111 0")


def test_a_factor_is_pulled_out_when_it_helps():
    assert lines(fd.derivative_matrix(fd.grid(5), 1))[:2] == [
        "2.5 *",
        "[ -3 4 -1 0 0 0 ] <- boundary",
    ]
    assert lines(fd.derivative_matrix(range(7), 2, 4, periodic=True))[0] == "1/12 *"
    assert lines([[0.2, 0.4], [0.6, 0.8]]) == ["[ 0.2 0.4 ]", "[ 0.6 0.8 ]"]
    h = sympy.Symbol("h")
    assert lines(sympy.Matrix([[-3, 4, -1]]) / (2 * h)) == ["1/(2*h) *", "[ -3 4 -1 ]"]
    assert r"\frac{h^{2}}{2}" in fd.show_matrix(fd.taylor_matrix([0, 1, 2]))._repr_latex_()


def test_boundary_rows_are_found():
    x = fd.grid(8)
    D1 = fd.derivative_matrix(x, 1)
    assert marked(D1) == marked(fd.BVP(a=np.sin).assemble(8)[0]) == [0, 8]
    assert marked(D1 @ D1) == [0, 1, 7, 8]
    assert marked(np.eye(6) - np.eye(6, k=-1)) == [0]
    assert marked(np.eye(6)) == marked(np.tri(6)) == marked(fd.taylor_matrix(range(5))) == []
    assert lines(np.eye(2), boundary_rows=[-1]) == ["[ 1 0 ]", "[ 0 1 ] <- boundary"]


def test_a_large_matrix_is_elided():
    text = lines(fd.derivative_matrix(fd.grid(10**5, periodic=True), 2, periodic=True))
    assert text[1] == "[ -2 1 0 0 0 ... 0 0 0 0 1 ] <- boundary"
    assert len(text) == 13 and text[-1] == "(100000 x 100000)"


def test_round_off_does_not_show():
    M = np.array([[1, 0.1234565, 0], [1 / 3, -2, 0]])
    assert lines(M + 3e-16) == lines(M - 3e-16) == lines(M)


def test_vectors_and_odd_values():
    assert lines([1, 2.5]) == ["[ 1 ]", "[ 2.5 ]"]
    assert lines([[np.nan, np.inf, 1e-7]]) == ["[ nan inf 1e-07 ]"]
    assert lines([[1e-300], [-1e300]]) == ["[ 0 ]", "[ -1e+300 ]"]


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.integers(-30, 30), min_size=6, max_size=6),
    st.sampled_from([1, 0.4, 1 / 3, 1 / 12, 1225 / 9, np.pi, 1e-9, 1e12]) | st.floats(1e-3, 1e3),
)
def test_the_display_is_true_to_six_digits(integers, factor):
    M = factor * np.reshape(integers, (2, 3))
    np.testing.assert_allclose(read_back(M), M, rtol=6e-6)


@pytest.mark.parametrize(
    ("name", "latex"),
    [("D2", "D_{2}"), ("L/ν", "L/ν"), ("I - A1", "I - A_{1}"), ("new", r"\text{new}")],
)
def test_a_name_of_single_letters_is_set_as_symbols(name, latex):
    assert f" {latex} = " in fd.show_matrix([[1]], name)._repr_latex_()


@pytest.mark.parametrize("name", [r"$\href{x}{y}$", "}<b>a</b>", "50% & #1\n_"])
def test_a_name_stays_text(name):
    latex = fd.show_matrix([[1]], name)._repr_latex_()
    prefix = latex.removeprefix(r"$\displaystyle ").partition(r" = \left[")[0]
    decoded = re.sub(
        r"\\text\{([\w /]*)\}|\\unicode\{x(\w+)\}", lambda m: m[1] or chr(int(m[2], 16)), prefix
    )
    assert decoded == name and not set(prefix) & set("$<>%&#_\n")


def test_a_stencil_is_written_as_its_formula():
    assert fd.central(1)._repr_latex_() == (
        r"$\displaystyle u'(x) = \frac{-u(x - h) + u(x + h)}{2 h} "
        r"- {\frac{1}{6} h^{2} u'''(x) + \cdots}$"
    )
    assert repr(fd.stencil(1, [-0.5, 0.5])) == (
        "u'(x) = (-u(x - 1/2 h) + u(x + 1/2 h)) / h - 1/24 h^2 u'''(x) + ..."
    )
