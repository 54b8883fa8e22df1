"""Say which symbol, sign, factor or term of a SymPy expression is wrong."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from fdcourse.exercises import symbolic
from fdcourse.exercises.diagnosis import factors
from fdcourse.exercises.diagnosis.finding import Finding, listed

_MOST = 250  # edits to try
_LONGEST = 80  # operations in a formula that is worth taking apart


def explain(got: Any, wanted: Any, ranges: symbolic.Ranges) -> Finding:
    """The simplest account of how one formula differs from another."""
    got, wanted = symbolic.spelt_alike(got, wanted)
    a, b = symbolic.sample(got, ranges), symbolic.sample(wanted, ranges)
    extra, lacking = got.free_symbols - wanted.free_symbols, wanted.free_symbols - got.free_symbols
    if extra or lacking:
        words = [f"contains {_names(extra)}, which it should not"] if extra else []
        words += [f"does not depend on {_names(lacking)}, but it should"] if lacking else []
        return Finding("symbol", f"Your formula {', and it '.join(words)}.")
    if _is_rounded(got, wanted, ranges) or (
        _decimals(got) and np.abs(a - b).max() < 2e-3 * np.abs(b).max()
    ):
        advice = "Nearly: a coefficient is rounded. Give the exact value, such as 1/3 for 0.33."
        return Finding("rounded", advice)
    if np.allclose(a / b, (c := (a / b)[0].real), rtol=1e-8):
        factor = factors.constant(c)
        return Finding(factor.kind, f"Your formula {factor.words}.")
    if np.allclose(a * b, 1, rtol=1e-8):
        return Finding("power", "Your formula is the reciprocal of the right one.")
    if np.allclose(a, b.conj(), rtol=1e-8):
        return Finding("sign", "The real part is right, and the imaginary part has the wrong sign.")
    if got.count_ops() <= _LONGEST:
        edits = islice(_edits(got), _MOST)
        if found := [(kind, at) for kind, at, new in edits if symbolic.equal(new, wanted, ranges)]:
            places = ", or else ".join(list(dict.fromkeys(at for _, at in found))[:2])
            return Finding(found[0][0], f"One change makes your formula right: {places}.")
    terms = wanted.as_ordered_terms()
    if len(terms) > 1:
        columns = np.transpose([symbolic.sample(term, ranges) for term in terms])
        scales, _, rank, _ = np.linalg.lstsq(columns, a)
        if rank == len(terms) < len(a) and np.allclose(columns @ scales.real, a, rtol=1e-8):
            faults = [_fault(term, c) for term, c in zip(terms, scales.real) if abs(c - 1) > 1e-6]
            return Finding("term", f"In your formula, {listed(faults)}.")
    return Finding(None, "Your formula is not the right one. Test it on a simple case.")


def _decimals(formula: Any) -> dict[Any, Any]:
    """Each decimal of two or more figures, and the simplest fraction that it could be cut from."""
    import sympy

    found = {}
    for number in formula.atoms(sympy.Float):
        typed = Decimal(f"{float(number):.12g}").as_tuple()
        if len(typed.digits) > 1 and (place := 10.0 ** int(typed.exponent)) < 1:
            fractions = (sympy.Rational(round(float(number) * d), d) for d in range(1, 1000))
            found[number] = next((q for q in fractions if abs(q - number) < place), number)
    return found


def _is_rounded(got: Any, wanted: Any, ranges: symbolic.Ranges) -> bool:
    return symbolic.equal(got.xreplace(_decimals(got)), wanted, ranges)


def _names(symbols: set[Any]) -> str:
    return listed(sorted(map(str, symbols)))


def _fault(term: Any, scale: float) -> str:
    name = f"a term with {_names(term.free_symbols)}" if term.free_symbols else "the constant term"
    factor = factors.constant(scale)
    return f"{name} {'is missing' if factor.kind == 'missing' else factor.words}"


def _edits(formula: Any) -> Iterator[tuple[str, str, Any]]:
    """Small changes of a formula, outer ones first, each with words that say where it is."""
    queue: list[tuple[Any, Any]] = [(formula, lambda new: new)]
    for node, put in queue:
        if node.is_Pow:
            for power in (node.exp + 1, node.exp - 1, 2 * node.exp, node.exp / 2, -node.exp):
                yield "power", f"the power in `{node}`", put(node.base**power)
        for k, inner in enumerate(node.args if not node.is_Piecewise else ()):

            def place(new: Any, node: Any = node, k: int = k, put: Any = put) -> Any:
                return put(node.func(*node.args[:k], new, *node.args[k + 1 :]))

            queue.append((inner, place))
            where = f"`{inner}`" if node is formula else f"`{inner}` in `{node}`"
            if node.is_Add or node.is_Function:
                yield "sign", f"the sign of {where}", place(-inner)
                for c in (2, 3, 4, 6):
                    for new in (inner * c, inner / c):
                        yield "factor", f"the size of {where}", place(new)
            if node.is_Add:
                yield "term", f"leaving out {where}", place(0)
                for symbol in sorted(formula.free_symbols, key=str):
                    for new in (inner * symbol, inner / symbol):
                        yield "factor", f"the factors of {where}", place(new)
            if not inner.is_number and not node.is_Pow and not inner.is_Pow:
                yield "power", f"the power of {where}", place(inner**2)
