"""The small edits that might correct a program. They are the same for all exercises."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from fdcourse.exercises.diagnosis.editor import Editor, called
from fdcourse.exercises.diagnosis.program import Program, Splice

SIGN, INDEX, NUMBER, FACTOR = "a sign", "an index or count", "a number", "a factor"
POWER, NAME, OPERATOR, TERM = "a power", "which variable is used", "an operator", "a term"
BRACKETS, ORDER, CALL = "the brackets", "the order of things", "a function or its arguments"
COPY, TYPE, PLACE = "whether it makes a copy", "the type of an array", "whether it belongs there"
EVERY = "whether it adds a number to every entry of a matrix"
_NUMPY = "__import__('numpy')"

_OPERATORS: dict[type, tuple[str, dict[str, str]]] = {
    ast.Add: ("+", {"-": SIGN, "*": OPERATOR}),
    ast.Sub: ("-", {"+": SIGN}),
    ast.Mult: ("*", {"/": OPERATOR, "**": POWER, "@": OPERATOR, "+": OPERATOR}),
    ast.Div: ("/", {"*": OPERATOR, "//": OPERATOR}),
    ast.FloorDiv: ("//", {"/": OPERATOR}),
    ast.Pow: ("**", {"*": POWER}),
    ast.BitXor: ("^", {"**": POWER}),
    ast.MatMult: ("@", {"*": OPERATOR}),
    ast.Lt: ("<", {"<=": INDEX, ">": OPERATOR}),
    ast.LtE: ("<=", {"<": INDEX, ">=": OPERATOR}),
    ast.Gt: (">", {">=": INDEX, "<": OPERATOR}),
    ast.GtE: (">=", {">": INDEX, "<=": OPERATOR}),
    ast.Eq: ("==", {"!=": OPERATOR}),
    ast.NotEq: ("!=", {"==": OPERATOR}),
}
_ALIKE = [
    *({"min", "max"}, {"max", "mean", "sum"}, {"argmin", "argmax"}, {"minimum", "maximum"}),
    *({"sin", "cos", "tan"}, {"zeros", "ones", "empty"}, {"zeros_like", "ones_like", "copy"}),
    *({"log", "log2", "log10"}, {"real", "imag"}, {"floor", "ceil", "round"}, {"int", "round"}),
    *({"eigvals", "eigvalsh", "diag"}, {"solve", "dot"}, {"asarray", "array"}, {"eye", "ones"}),
    *({"edge", "reflect", "symmetric", "wrap", "constant"}, {"C", "F"}),
]


class Edit(NamedTuple):
    """One edit. The student is told only its `kind`. Edits of a low `rank` are tried first."""

    program: Program
    splices: tuple[Splice, ...]
    lines: frozenset[int]
    kind: str
    rank: int


Change = tuple[int, str, list[Splice]]  # rank, kind, splices


def edits(program: Program, variables: dict[str, Any]) -> list[Edit]:
    """Every single edit of a program, and each edit repeated wherever the same code occurs."""
    editor, found, alike = _Editor(program, variables), [], defaultdict(list)
    body = program.tree.body
    for node in (
        n for part in (body if isinstance(body, list) else [body]) for n in ast.walk(part)
    ):
        for rank, kind, splices in editor.changes(node):
            # Try these late: changing a grid spacing can hide a mistake that is elsewhere.
            if kind in (SIGN, NUMBER, FACTOR) and editor.sets_spacing(node):
                rank += 3
            found.append(Edit(program, tuple(splices), frozenset([program.line[node]]), kind, rank))
            key = program[node], *(splice.text for splice in splices)
            alike[key].append(found[-1])
            alike[*key, str(program.line[node])].append(found[-1])
    for group in alike.values():
        if len(group) > 1:
            every = tuple(splice for edit in group for splice in edit.splices)
            lines = frozenset().union(*(edit.lines for edit in group))
            found.append(group[0]._replace(splices=every, lines=lines, rank=group[0].rank + 1))
    return list({edit.splices: edit for edit in reversed(found)}.values())[::-1]


def _is(node: Any, *operators: type) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, operators)


class _Editor(Editor):
    """Proposes the changes of each sort of node."""

    def changes(self, node: ast.AST) -> Iterator[Change]:
        if isinstance(self.program.parent.get(node), ast.JoinedStr) or self.is_chatter(node):
            return
        yield from getattr(self, f"of_{type(node).__name__}", lambda _: ())(node)
        if isinstance(node, ast.stmt):
            yield 2, PLACE, self.put(node, "pass")
        elif isinstance(node, ast.expr) and not isinstance(getattr(node, "ctx", 0), ast.Store):
            yield from self.of_value(node)

    def of_value(self, node: ast.expr) -> Iterator[Change]:
        parent = self.program.parent[node]
        if node is getattr(parent, "func", None) or isinstance(parent, ast.Attribute):
            return
        if isinstance(parent, ast.Subscript) and node is parent.value:
            return
        if isinstance(node, ast.Slice | ast.Tuple | ast.List | ast.Starred | ast.Compare):
            return
        is_whole = isinstance(parent, ast.stmt | ast.Lambda)
        is_count = self.sorts.get(getattr(node, "id", "")) == "count" or called(node) == "len"
        is_place = self.is_index(node) and not isinstance(parent, ast.BinOp | ast.UnaryOp)
        if (is_count or is_place) and not isinstance(node, ast.Constant):
            yield from ((0, INDEX, self.wrap(node, form)) for form in ("{} + 1", "{} - 1"))
        if self.is_index(node):
            if is_count:
                yield 2, INDEX, self.wrap(node, "int({})")
            return
        if _is(parent, ast.Mult, ast.Div) or isinstance(parent, ast.UnaryOp):
            if not isinstance(node, ast.Constant):
                yield 0, POWER, self.wrap(node, "{} ** 2")
            if not _is(node, ast.Add, ast.Sub):
                return
        if isinstance(node, ast.Constant) and not node.value:
            return
        if not _is(parent, ast.Add, ast.Sub) or node is parent.left:  # type: ignore[attr-defined]
            yield 0, SIGN, self.wrap(node, "-{}")
        yield from ((1, FACTOR, self.wrap(node, form)) for form in ("2 * {}", "{} / 2"))
        if isinstance(node, ast.Subscript) and not is_whole:
            return
        is_array = self.sorts.get(getattr(node, "id", "")) == "array"
        for name in self.names(node, "real") if is_whole or not is_array else ():
            yield from ((2, FACTOR, self.wrap(node, f"{{}} {op} {name}")) for op in "*/")
            if is_whole:
                yield from ((3, FACTOR, self.wrap(node, f"{{}} {op} {name}**2")) for op in "*/")
        if is_whole or isinstance(parent, ast.Call | ast.ListComp | ast.GeneratorExp):
            forms = {"abs({})": CALL, "1 / {}": OPERATOR, "{} + 1": TERM, "{} - 1": TERM}
            forms |= {"{} ** 2": POWER, "{} ** 0.5": POWER, "{}.T": ORDER, "{}[::-1]": ORDER}
            yield from ((3, kind, self.wrap(node, form)) for form, kind in forms.items())
        if is_whole:
            for name in self.names(node, "real", "array"):
                yield 3, TERM, self.wrap(node, f"{{}} + {name}")
            yield from (
                (3, INDEX, self.wrap(node, f"{{}}[{cut}]")) for cut in (":-1", "1:", "1:-1")
            )

    def of_Constant(self, node: ast.Constant) -> Iterator[Change]:
        value: Any = node.value
        if isinstance(value, bool):
            yield 0, CALL, self.put(node, str(not value))
        elif isinstance(value, str):
            yield from ((0, CALL, self.put(node, repr(other))) for other in _confusable(value))
        elif isinstance(value, int | float):
            parent: Any = self.program.parent[node]
            is_power = _is(parent, ast.Pow) and node is parent.right
            kind = INDEX if self.is_index(node) else POWER if is_power else NUMBER
            near, far = [value + 1, value - 1], [-value, value - 2]
            if kind != POWER:
                far.append(value + 2)
            if kind == NUMBER:
                near += [2 * value, value / 2]
                far += [0, 1, 4 * value, value / 4]
            for rank, others in enumerate([near, far]):
                yield from ((rank, kind, self.put(node, f"({v})")) for v in others if v != value)
            for name in (
                self.names(node, "count") if kind == INDEX else self.names(node, "real", "count")
            ):
                yield 2, NAME if kind == NUMBER else kind, self.put(node, name)

    def of_Name(self, node: ast.Name) -> Iterator[Change]:
        sort, parent = self.sorts.get(node.id), self.program.parent[node]
        if not isinstance(node.ctx, ast.Load):
            return
        yield from ((0, CALL, self.put(node, other)) for other in _confusable(node.id))
        if node.id == "int":
            yield 0, TYPE, self.put(node, "float")
        for name in self.names(node, sort or ""):
            if name != node.id:
                yield 1, NAME, self.put(node, name)
        if sort == "real" and not self.is_index(node):
            yield 1, SIGN, self.wrap(node, "abs({})")
            yield 2, TERM, self.wrap(node, "1 - {}")
            for name in self.names(node, "real") if isinstance(parent, ast.Call) else ():
                for form in (f"{{}} + {name}", f"{{}} + {name} / 2"):
                    yield 1, CALL, self.wrap(node, form)
        if sort == "array":
            yield 2, ORDER, self.wrap(node, "{}.T")

    def of_Attribute(self, node: ast.Attribute) -> Iterator[Change]:
        end = self.program.span(node)[1]
        for other in _confusable(node.attr):
            yield 0, CALL, [Splice(end - len(node.attr), end, other)]
        if not isinstance(self.program.parent[node], ast.Call | ast.Attribute | ast.Subscript):
            yield 1, CALL, [Splice(end, end, "()")]
        if node.attr in ("T", "real"):
            yield (
                0,
                ORDER if node.attr == "T" else CALL,
                [Splice(end - len(node.attr) - 1, end, "")],
            )

    def of_UnaryOp(self, node: ast.UnaryOp) -> Iterator[Change]:
        start = self.program.span(node)[0]
        if isinstance(node.op, ast.USub):
            yield 0, SIGN, [Splice(start, start + 1, "")]

    def of_Compare(self, node: ast.Compare) -> Iterator[Change]:
        yield from self.operators(node.left, node.ops[0], node.comparators[0])

    def operators(self, left: ast.AST, operator: ast.AST, right: ast.AST) -> Iterator[Change]:
        old, others = _OPERATORS.get(type(operator), ("", {}))
        for k, (new, kind) in enumerate(others.items()):
            if new == "**" and self.program[right] not in self.powers:
                continue
            yield min(k, 1), kind, self.between(left, right, old, new)

    def of_BinOp(self, node: ast.BinOp) -> Iterator[Change]:
        text, left, right = self.program, node.left, node.right
        yield from self.operators(left, node.op, right)
        kind = TERM if _is(node, ast.Add, ast.Sub) else POWER if _is(node, ast.Pow) else FACTOR
        kind = INDEX if self.is_index(node) else kind
        yield from ((1, kind, self.put(node, f"({text[kept]})")) for kept in (left, right))
        if _is(node, ast.Add, ast.Sub) and _is(left, ast.Mult) and _is(right, ast.Mult):
            a, b = left.left, right.left  # type: ignore[attr-defined]
            yield 1, ORDER, self.put(a, f"({text[b]})") + self.put(b, f"({text[a]})")
        if self.has_matrix and not self.is_index(node):
            first, second = f"({text[left]})", f"({text[right]})"
            if _is(node, ast.MatMult, ast.Div) and not self.is_scalar(right):
                given = (first, second) if _is(node, ast.MatMult) else (second, first)
                yield 1, OPERATOR, self.put(node, f"{_NUMPY}.linalg.solve({', '.join(given)})")
            for one, other in (
                ((left, second), (right, first)) if _is(node, ast.Add, ast.Sub) else ()
            ):
                if self.is_scalar(one) and not self.is_scalar(node):
                    yield 1, EVERY, self.wrap(one, f"{{}} * {_NUMPY}.eye({other}.shape[0])")
        yield from self.brackets(node)

    def brackets(self, node: ast.BinOp) -> Iterator[Change]:
        text, left, right = self.program, node.left, node.right
        start, end = text.span(node)
        for inner in (left, right):
            if isinstance(inner, ast.BinOp | ast.UnaryOp):
                a, b = text.span(inner)
                if a > start and b < end and text.text[a - 1] + text.text[b] == "()":
                    yield 0, BRACKETS, [Splice(a - 1, a, ""), Splice(b, b + 1, "")]
        # Brackets round this operator and the nearest operands on either side of it.
        starts, ends = {start}, {end}
        while isinstance(left, ast.BinOp):
            starts.add(text.span(left := left.right)[0])
        while isinstance(right, ast.BinOp):
            ends.add(text.span(right := right.left)[1])
        for a in sorted(starts):
            for b in sorted(ends):
                if (a, b) != (start, end):
                    yield 0, BRACKETS, [Splice(a, a, "("), Splice(b, b, ")")]

    def of_Slice(self, node: ast.Slice) -> Iterator[Change]:
        low, high, step = (
            self.program[n] if n else "" for n in (node.lower, node.upper, node.step)
        )
        others = [("" if low else "1", high, step), (low, "" if high else "-1", step)]
        others += [("1", "", step), ("", "-1", step), ("1", "-1", step), ("", "", step)]
        others += [(f"{low or 0} {by}", f"{high or 0} {by}", step) for by in ("+ 1", "- 1")]
        for other in others:
            if other != (low, high, step):
                yield 1, INDEX, self.put(node, ":".join(other))

    def of_List(self, node: ast.List | ast.Tuple) -> Iterator[Change]:
        if 1 < len(node.elts) < 6:
            pairs = zip(node.elts[: len(node.elts) // 2], node.elts[::-1])
            yield 0, ORDER, [splice for a, b in pairs for splice in self.swap(a, b)]
            if isinstance(node.ctx, ast.Load) and not self.is_index(node):
                yield 0, SIGN, [s for item in node.elts for s in self.wrap(item, "-{}")]

    of_Tuple = of_List

    def of_Call(self, node: ast.Call) -> Iterator[Change]:
        end = self.program.span(node)[1]
        yield from ((1, ORDER, self.swap(a, b)) for a, b in combinations(node.args[:4], 2))
        if node.args or isinstance(node.func, ast.Attribute):
            kept = node.args[0] if node.args else node.func.value  # type: ignore[attr-defined]
            yield 2, CALL, self.put(node, f"({self.program[kept]})")
        added = {"linspace": "endpoint=False", "pad": "mode='reflect'", "roll": "axis=1"}
        if extra := added.get(called(node)):
            yield 1, CALL, [Splice(end - 1, end - 1, f", {extra}")]
        if called(node) in ("array", "full", "arange", "diag"):
            yield 1, TYPE, self.wrap(node, "1.0 * {}")

    def of_Assign(self, node: ast.Assign) -> Iterator[Change]:
        is_view = (
            isinstance(node.value, ast.Name | ast.Subscript) or called(node.value) == "asarray"
        )
        if is_view and isinstance(node.targets[0], ast.Name):
            yield 0, COPY, self.wrap(node.value, "{}.copy()")
        for new in ("+=", "-="):
            yield 1, OPERATOR, self.between(node.targets[-1], node.value, "=", new)

    def of_AugAssign(self, node: ast.AugAssign) -> Iterator[Change]:
        yield from self.operators(node.target, node.op, node.value)

    def of_Expr(self, node: ast.Expr) -> Iterator[Change]:
        start = self.program.span(node)[0]
        yield 1, "whether its value is returned", [Splice(start, start, "return ")]


def _confusable(word: str) -> list[str]:
    """The names that are easily confused with `word`."""
    return sorted({other for group in _ALIKE if word in group for other in group} - {word})
