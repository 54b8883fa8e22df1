"""Formulae as answers. Two are equal if their values agree, with symbols matched by name."""

import re
import unicodedata
import zlib
from functools import cache
from typing import Any

import numpy as np

from fdcourse.exercises import forms
from fdcourse.exercises.exercise import Expression, Unusable
from fdlib._support.checks import Array

Ranges = dict[str, tuple[float, float]]
_POINTS = 12


def _plain_name(name: str) -> str:
    """One spelling for ν, nu and \\nu, and one for Δx, Delta_x and dx."""
    letters = [
        unicodedata.name(c).split()[-1].lower() if "GREEK" in unicodedata.name(c, "") else c
        for c in unicodedata.normalize("NFKC", name).replace("Δ", "d")
    ]
    return (
        re.sub(r"[\\{}_ ]", "", "".join(letters)).replace("Delta", "d").replace("lamda", "lambda")
    )


def read(value: Any) -> Any:
    """A SymPy expression whose symbols have no assumptions."""
    import sympy
    from sympy.core.function import AppliedUndef

    if isinstance(value, Expression):
        names = set(re.findall(r"\b[^\W\d]\w*\b(?!\()", value.text)) - {"pi", "I"}
        value = sympy.sympify(value.text, {name: sympy.Symbol(name) for name in names})
    value = forms.single(value, is_formula=True)
    if isinstance(value, list | tuple) and value:
        words = f"The answer is a list of {len(value)}. Choose the one formula that fits the task."
        raise Unusable("form", words)
    try:
        formula = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        formula = None
    formula = formula.as_expr() if isinstance(formula, sympy.Poly) else formula
    if not isinstance(formula, sympy.Expr) or formula.is_Matrix:
        raise Unusable("form", "The answer should be one formula, such as 1 - 2*nu.")
    formula = formula.removeO().doit()
    unknowns = formula.atoms(sympy.Symbol, sympy.Derivative, AppliedUndef)
    return formula.xreplace({s: sympy.Symbol(str(s)) for s in unknowns})


def spelt_alike(got: Any, wanted: Any) -> tuple[Any, Any]:
    """Two formulae with one spelling for each symbol: that of the first, where it has one."""
    symbols = [s for formula in (wanted, got) for s in sorted(formula.free_symbols, key=str)]
    spelling = {_plain_name(s.name): s for s in symbols}
    renamed = {s: spelling[_plain_name(s.name)] for s in symbols}
    return got.xreplace(renamed), wanted.xreplace(renamed)


def sample(formula: Any, ranges: Ranges, points: int = _POINTS) -> Array:
    """A formula's complex values at fixed, scattered points. An undefined value is NaN."""
    import sympy

    ranges = {_plain_name(name): ends for name, ends in ranges.items()}
    names = {s: _plain_name(s.name) for s in formula.free_symbols}
    columns = {s: _scatter(name, *ranges.get(name, (0.1, 3))) for s, name in names.items()}

    def value(k: int) -> complex:
        try:
            return complex(formula.xreplace({s: sympy.Float(v[k]) for s, v in columns.items()}))
        except Exception:  # SymPy raises many kinds of error for an undefined value
            return np.nan

    return np.array([value(k) for k in range(points)])


@cache
def _scatter(name: str, low: float, high: float) -> Array:
    """One point in each twelfth of a range, shuffled with the name as the random seed."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    return low + (high - low) * (rng.permutation(_POINTS) + rng.random(_POINTS)) / _POINTS


def equal(got: Any, wanted: Any, ranges: Ranges) -> bool:
    """Whether two formulae agree, to the round-off of numbers such as 1/3 typed as floats."""
    return all(
        np.allclose(sample(got, ranges, n), sample(wanted, ranges, n), rtol=1e-8, atol=1e-12)
        for n in (1, _POINTS)  # one point is enough to tell most formulae apart
    )
