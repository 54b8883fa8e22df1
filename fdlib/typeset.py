"""Stencils and matrices written out as a textbook would, in LaTeX and in plain text."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from ._support import checks as check

Entry = tuple[str, str]  # plain text, LaTeX

BOUNDARY_COLOUR, ZERO_COLOUR = "#D55E00", "#888888"  # both legible on white and on black
LARGEST_IN_FULL, KEPT_AT_EACH_END = 12, 5


@dataclass(frozen=True, repr=False)
class Typeset:
    """Something that a notebook shows as mathematics, and a terminal as text."""

    text: str
    latex: str

    def __repr__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


# Stencils


def _fraction(q: Fraction) -> Entry:
    if q.denominator == 1:
        return str(q), str(q)
    sign = "-" if q < 0 else ""
    return str(q), rf"{sign}\frac{{{abs(q.numerator)}}}{{{q.denominator}}}"


def formula(
    derivative: int,
    offsets: Sequence[Fraction],
    weights: Sequence[Fraction],
    order: int,
    error_coefficient: Fraction,
    *,
    latex: bool,
) -> str:
    """The formula of the stencil that has these fields."""

    def times(q: Fraction, what: str, gap: str = " ") -> str:
        """A signed term, such as "- 2 u(x)"."""
        size = "" if abs(q) == 1 else _fraction(abs(q))[1 if latex else 0] + gap
        return f"{'-' if q < 0 else '+'} {size}{what}"

    def h(power: int) -> str:
        return {0: "", 1: "h"}.get(power, f"h^{{{power}}}" if latex else f"h^{power}")

    def u(k: int) -> str:
        return "u" + ("'" * k if k <= 4 else f"^{{({k})}}" if latex else f"^({k})") + "(x)"

    def value(p: Fraction) -> str:
        return f"u(x {times(p, 'h', '' if p.denominator == 1 else ' ')})" if p else "u(x)"

    common = math.lcm(*(w.denominator for w in weights))
    terms = [times(w * common, value(p)) for w, p in zip(weights, offsets) if w]
    terms[0] = ("-" if terms[0].startswith("-") else "") + terms[0][2:]  # no leading "+" or space
    below = f"{common if common > 1 else ''} {h(derivative)}".strip()
    error = times(error_coefficient, f"{h(order)} {u(derivative + order)}")
    if not latex:
        below = f"({below})" if " " in below else below
        return f"{u(derivative)} = ({' '.join(terms)}) / {below or 1} {error} + ..."
    if len(terms) <= 5:
        rest = rf"{error[0]} {{{error[2:]} + \cdots}}"  # a line may break only before its sign
        return rf"{u(derivative)} = \frac{{{' '.join(terms)}}}{{{below or 1}}} {rest}"
    lines = r" \\ &\qquad ".join(" ".join(terms[i : i + 4]) for i in range(0, len(terms), 4))
    return (
        rf"\begin{{aligned}} {u(derivative)} &= \frac{{1}}{{{below or 1}}} \Big[ {lines} \Big] "
        rf"\\ &\quad {error} + \cdots \end{{aligned}}"
    )


# Matrices


def show_matrix(
    matrix: Any, name: str = "", *, boundary_rows: Iterable[int] | None = None
) -> Typeset:
    """Typeset a sparse, dense or SymPy matrix.

    A common factor is pulled out if that makes the entries simpler, and the middle of a matrix
    with more than 12 rows or columns is left out.

    Parameters
    ----------
    name
        Text to put before an equals sign.
    boundary_rows
        The rows to mark. By default, those at the ends that break the pattern of the rest.

    Examples
    --------
    >>> from fdlib import derivative_matrix, grid
    >>> show_matrix(derivative_matrix(grid(4), 2), "D2")
    D2 = 16 *
    [  2  -5   4  -1   0 ]  <- boundary
    [  1  -2   1   0   0 ]
    [  0   1  -2   1   0 ]
    [  0   0   1  -2   1 ]
    [  0  -1   4  -5   2 ]  <- boundary
    """
    M = _as_matrix(matrix)
    rows, columns = map(_shown_indices, M.shape)
    if boundary_rows is None:
        marked = _boundary_rows(M)
    else:
        marked = set(check.row_numbers(boundary_rows, M.shape[0]))
    block = _dense(M[rows][:, columns])
    factor, entries = (_symbolic if block.dtype == object else _numeric)(block)

    cells = [entries[i : i + len(columns)] for i in range(0, len(entries), len(columns))]
    flags = [i in marked for i in rows]
    cells = [[_styled(entry, flag) for entry in row] for row, flag in zip(cells, flags)]
    if len(columns) < M.shape[1]:
        for row in cells:
            row.insert(KEPT_AT_EACH_END, ("...", r"\cdots"))
    if len(rows) < M.shape[0]:
        dots = [(":", r"\vdots")] * len(cells[0])
        if len(columns) < M.shape[1]:
            dots[KEPT_AT_EACH_END] = ("", r"\ddots")
        cells.insert(KEPT_AT_EACH_END, dots)
        flags.insert(KEPT_AT_EACH_END, False)

    width = max(len(text) for row in cells for text, _ in row)
    lines = [
        f"[ {'  '.join(text.rjust(width) for text, _ in row)} ]{'  <- boundary' if flag else ''}"
        for row, flag in zip(cells, flags)
    ]
    body = r" \\ ".join(" & ".join(latex for _, latex in row) for row in cells)
    if r"\frac" in body:
        body = body.replace(r" \\ ", r" \\[3pt] ")
    latex = rf"\left[\begin{{array}}{{{'r' * len(cells[0])}}} {body} \end{{array}}\right]"
    heading, notes = [], []
    if factor:
        heading, latex = [f"{factor[0]} *"], f"{factor[1]} {latex}"
    if name := str(name):
        heading, latex = [f"{name} =", *heading], f"{_as_text(name)} = {latex}"
    if block.shape != M.shape:
        lines.append(f"({M.shape[0]} x {M.shape[1]})")
        notes.append(rf"{M.shape[0]} \times {M.shape[1]}")
    if any(flags):
        key = (r"\textbf{boundary rows}", r"\textbf{are in bold}")
        notes += [_coloured(line, BOUNDARY_COLOUR) for line in key]
    if notes:
        latex += r" \quad \begin{array}{l} " + r" \\ ".join(rf"\scriptstyle {n}" for n in notes)
        latex += r" \end{array}"
    return Typeset("\n".join([" ".join(heading), *lines] if heading else lines), latex)


def _as_matrix(matrix: Any) -> Any:
    """A CSR array, an array of floats, or an array of SymPy expressions. A vector is a column."""
    if sparse.issparse(matrix):
        M = sparse.csr_array(matrix.reshape(-1, 1) if matrix.ndim == 1 else matrix)
        check.reals("matrix", M.data)
    else:
        M = np.array(matrix.tolist(), object) if hasattr(matrix, "is_Matrix") else matrix
        numeric = isinstance(M, np.ndarray) and M.dtype != object
        if numeric or not any(map(check.is_sympy, np.array(M, object).flat)):
            M = check.reals("matrix", M)
        M = np.asarray(M)
        M = M[:, None] if M.ndim == 1 else M
    if M.ndim != 2 or 0 in M.shape:
        raise ValueError(f"matrix has shape {M.shape}. Give one matrix, with rows and columns.")
    return M


def _dense(M: Any) -> Any:
    return M.toarray().real.astype(float) if sparse.issparse(M) else M


def _shown_indices(size: int) -> list[int]:
    if size <= LARGEST_IN_FULL:
        return list(range(size))
    return [*range(KEPT_AT_EACH_END), *range(size - KEPT_AT_EACH_END, size)]


def _boundary_rows(M: Any) -> set[int]:
    """The rows near the ends whose pattern differs from the one that the middle rows share."""
    n = M.shape[0]
    if n != M.shape[1] or n < 4:
        return set()

    def pattern(i: int) -> dict[int, str]:
        row = _dense(M[[i]])[0]
        if row.dtype == object:
            return {j - i: str(v) for j, v in enumerate(row) if v != 0}
        return {int(j) - i: f"{row[j]:.8g}" for j in np.flatnonzero(_without_round_off(row))[:100]}

    rows = sorted({*_shown_indices(n), n // 2 - 1, n // 2})
    patterns, middle = [pattern(i) for i in rows], pattern(n // 2)
    for view in (dict, set):  # compare the weights first, and then only their positions
        like = [k for k, p in enumerate(patterns) if view(p) == view(middle)]
        if len(like) > 1 and like == list(range(like[0], like[-1] + 1)):
            return set(rows[: like[0]] + rows[like[-1] + 1 :])
    return set()


def _without_round_off(block: Any) -> Any:
    """Set to zero the entries that are only round-off, compared with the largest in their row."""
    size = np.abs(np.where(np.isfinite(block), block, 0)).max(axis=-1, keepdims=True)
    return np.where(np.abs(block) <= 1e-13 * size, 0.0, block)


def _decimal(value: float) -> Entry:
    text = f"{float(f'{value:.11g}'):.6g}"  # remove round-off first, so ties round alike
    if not math.isfinite(value):
        return text, text.replace("inf", r"\infty").replace("nan", r"\text{nan}")
    digits, _, power = text.partition("e")
    if not power:
        return text, text
    return text, re.sub(r"^(-?)1 \\cdot ", r"\1", rf"{digits} \cdot 10^{{{int(power)}}}")


def _is_short(value: float) -> bool:
    """Whether six significant digits give the value exactly, apart from round-off."""
    return math.isclose(float(f"{value:.6g}"), value, rel_tol=1e-11)


def _ratio(value: float, largest_numerator: int) -> Fraction | None:
    q = Fraction(value).limit_denominator(10_000)
    if abs(q.numerator) <= largest_numerator and math.isclose(q, value, rel_tol=1e-11):
        return q
    return None


def _numeric(block: Any) -> tuple[Entry | None, list[Entry]]:
    """The factor to pull out, if any, and the entries that are left."""
    block = _without_round_off(block if block.shape[1] > 1 else block.T).reshape(block.shape)
    values = block.ravel().tolist()
    entries = [_decimal(v) for v in values]
    if not np.isfinite(block).all() or not block.any():
        return None, entries
    short = all(map(_is_short, values))
    fractions = [q for v in values if (q := _ratio(v, 99)) is not None]
    if not short and len(fractions) == len(values):
        entries = [_fraction(q) for q in fractions]

    # A row that sums to 1 is a Dirichlet row or a row of I + L, and a factor would hide the I.
    if block.shape[1] == 1 or any(math.isclose(row.sum(), 1) for row in block):
        return None, entries
    smallest = min(abs(v) for v in values if v)
    ratios = [
        q for v in values if (q := _ratio(min(max(v / smallest, -1e9), 1e9), 9999)) is not None
    ]
    if len(ratios) < len(values):
        return None, entries
    common = math.lcm(*(q.denominator for q in ratios))
    factor, integers = smallest / common, [_fraction(q * common) for q in ratios]
    everyday = (
        short and factor < 1.000001 and max(len(text.lstrip("-")) for text, _ in entries) <= 5
    )
    longer = sum(len(new) - len(old) for (new, _), (old, _) in zip(integers, entries)) > 0
    if everyday or longer or max(map(abs, ratios)) * common > 9999:
        return None, entries
    simple = _ratio(factor, 999)
    use_fraction = simple and (not _is_short(factor) or simple.numerator == 1)
    return (_fraction(simple) if simple and use_fraction else _decimal(factor)), integers


def _symbolic(block: Any) -> tuple[Entry | None, list[Entry]]:
    import sympy

    def entry(value: Any) -> Entry:
        if value.is_Float:
            return _decimal(float(value))
        return sympy.sstr(value, full_prec=False), sympy.latex(value)

    values = [sympy.sympify(v, strict=True) for v in block.flat]
    unit = next((v for v in values if v != 0), sympy.S.One).as_coeff_Mul()[1]
    ratios = [v / unit for v in values]
    if not unit.free_symbols or unit.is_Add or not all(q.is_Rational for q in ratios):
        return None, [entry(v) for v in values]
    common = sympy.Rational(math.gcd(*(q.p for q in ratios)), math.lcm(*(q.q for q in ratios)))
    return entry(unit * common), [entry(q / common) for q in ratios]


def _coloured(latex: str, colour: str) -> str:
    return rf"{{\color{{{colour}}}{{{latex}}}}}"


def _styled(entry: Entry, boundary: bool) -> Entry:
    text, latex = entry
    if boundary:
        return text, _coloured(rf"\boldsymbol{{{latex}}}", BOUNDARY_COLOUR)
    return text, _coloured(latex, ZERO_COLOUR) if text == "0" else latex


def _as_text(name: str) -> str:
    """A name in LaTeX, with special characters escaped. A, D2 and L/ν are set as symbols."""
    symbol = "([A-Za-zα-ω])_?([0-9]*)"
    if re.fullmatch(rf"{symbol}( ?[-+/] ?{symbol})*", name):
        return re.sub(symbol, lambda s: s[1] + (f"_{{{s[2]}}}" if s[2] else ""), name)
    pieces = re.findall(r"([A-Za-z0-9 ()+,./:=]+)|(.)", name, re.DOTALL)
    return "".join(
        rf"\text{{{safe}}}" if safe else rf"\unicode{{x{ord(other):X}}}" for safe, other in pieces
    )
