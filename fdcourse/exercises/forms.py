"""Take an answer out of the form that it was written in: text, a lambda, SymPy's solutions."""

import inspect
import math
import re
from types import FunctionType
from typing import Any

import numpy as np

from fdcourse.exercises.exercise import Unusable
from fdcourse.exercises.guard import Endless, Guard

_SIGNS = str.maketrans("−–×·⋅[]", "--***()")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(r"(?P<name>[^\W\d]\w*)|(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?|\*\*|[-+*/(),]")
_FUNCTIONS = "sqrt", "exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "coth", "Abs"
_SPELLINGS = {"abs": "Abs", "π": "pi"}


def parse(text: str) -> Any:
    """The SymPy value of text such as "1/4", "G = 1 - 2 nu^2" or "1, -2, 1".

    SymPy runs the text that it parses. So it is given only numbers, operators and names of ours.
    """
    import sympy
    from sympy.parsing import sympy_parser as parser

    plain = re.sub(r"\b(np|sp|sympy|math)\.", "", text.rpartition("=")[2].translate(_SIGNS))
    plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_RAISED)})", plain)
    plain = re.sub(r"√([\w.]+)", r"√(\1)", plain).replace("√", " sqrt").replace("^", "**")
    names, tokens = {}, []
    for k, token in enumerate(_TOKEN.finditer(plain)):
        if name := _SPELLINGS.get(token[0], token["name"]):
            is_known = name in (*_FUNCTIONS, "pi", "I")
            names[f"v{k}"] = getattr(sympy, name) if is_known else sympy.Symbol(name)
        tokens.append(f"v{k}" if name else token[0])
    try:
        if len(text) > 300 or _TOKEN.sub("", plain).strip():
            raise ValueError
        rules = *parser.standard_transformations, parser.implicit_multiplication
        value = sympy.sympify(parser.parse_expr(" ".join(tokens), names, rules, evaluate=False))
        for node in sympy.postorder_traversal(value):  # 9^9^9 would take hours to work out
            if node.is_Pow and node.is_number and abs(complex(node.exp)) > 400:
                raise ValueError
        return value.doit()
    except Exception:
        words = f"The text {text[:60]!r} cannot be read as a number or a formula."
        raise Unusable("form", words) from None


def _formula(function: FunctionType) -> Any:
    """What a function gives for symbols named after its arguments, with SymPy in NumPy's place."""
    import sympy

    def symbolic(value: Any) -> Any:
        if isinstance(value, np.ufunc) or getattr(value, "__self__", None) is math:
            return getattr(sympy, value.__name__, value)
        return sympy if value is np or value is math else value

    space = {name: symbolic(value) for name, value in function.__globals__.items()}
    twin = FunctionType(function.__code__, space, None, function.__defaults__, function.__closure__)
    arguments = inspect.signature(function).parameters.values()
    try:
        return Guard().run(twin, *(sympy.Symbol(a.name) for a in arguments if a.default is a.empty))
    except (Exception, Endless):
        words = "Your function does not work on symbols. Give the formula as a SymPy expression."
        raise Unusable("form", words) from None


def _items(value: Any) -> list[Any] | None:
    """The contents of a collection of Python's or SymPy's, or None for anything else."""
    if isinstance(value, dict):
        return list(value.values())
    is_sympys = type(value).__name__ in ("FiniteSet", "Tuple") or getattr(value, "is_Matrix", False)
    return list(value) if is_sympys or isinstance(value, list | tuple | set) else None


def single(value: Any, is_formula: bool = False) -> Any:
    """The one number or formula in a value. A value that has no such thing is returned as it is."""
    if isinstance(value, str):
        return single(parse(value))
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        return single(value.item(), is_formula)
    if len(items := _items(value) or []) == 1:
        return single(items[0], is_formula)
    if getattr(value, "is_Equality", False) and (value.lhs.is_Atom or value.lhs.is_Function):
        return value.lhs if value.lhs.is_number else value.rhs
    if getattr(value, "is_Equality", False) and value.rhs.is_Symbol:
        return value.lhs
    if is_formula and isinstance(value, FunctionType):
        return single(_formula(value))
    return value.expr if type(value).__name__ == "Lambda" else value


def several(value: Any) -> Any:
    """A list of numbers or of rows, from text or from SymPy's solutions."""
    value = parse(value) if isinstance(value, str) else value
    items = None if getattr(value, "is_Matrix", False) else _items(value)
    if items is None or (isinstance(value, set) and len(items) > 1):  # a set has no order
        return value
    if len(items) == 1 and _items(items[0]) and not isinstance(items[0], list):
        return several(items[0])
    return [several(item) if len(_items(item) or []) > 1 else single(item) for item in items]
