"""Checks of what a caller typed, kept out of the way of the mathematics.

Each one returns the value in the form the numerics use, or raises an error that names the
argument, the value and the remedy.
"""

# ruff: noqa: F401
from .functions import Given, Overflow, Undefined, varies
from .grids import (
    bvp_size,
    domain,
    even_order,
    intervals,
    intervals_of,
    matrix_size,
    nodes,
    offsets,
    ring,
    row_numbers,
    spacing,
    width,
)
from .limits import MAX_N, MAX_N_EIGENVALUES, MAX_STEPS, MAX_STORED, MAX_WORK, NEWTON_COST
from .problems import capacity, coefficients, diffusivity, option
from .runs import Plan, adaptive, adaptive_times, plan, solvable, step_size
from .signatures import keywords
from .values import Array, as_code, finite, is_sympy, number, positive, reals, shown, whole
