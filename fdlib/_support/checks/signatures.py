"""Work out which of x, t and u a user's function takes, and explain unknown keyword arguments."""

import difflib
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from .limits import ONE_UNKNOWN
from .values import is_sympy, shown

F = TypeVar("F", bound=Callable[..., Any])

_NAMES_OF_U = {"u", "U", "T", "c", "C", "temp", "temperature", "conc", "concentration"}
_CLEAR = {"x": {"x", "r", "depth", "radius", "position"}, "t": {"t", "time"}, "u": _NAMES_OF_U}
_OTHER_NAMES = {
    "sigma=": "alpha kappa D k K diffusivity conductivity σ",
    "c=": "v velocity speed",
    "f=": "source rhs reaction",
    "u0=": "ic IC initial u_0",
    "bc=": "bcs BC boundary left right",
    "domain=(left, right)": "L length interval xspan",
    "capacity=": "rho cp rho_c",
    "geometry=": "m coordinates",
    "scheme=": "theta θ method",
    "t_end=": "T t time tmax t_max tf t_final tend t_span",
    "steps=": "nt Nt n_steps nsteps M",
    "N=": "n nx Nx dx h",
    "nu=": "r Fo F ν",
    "guess=": "u0 x0 initial",
    'advection="upwind"': "upwind",
}


def meanings(variables: str) -> dict[str, str]:
    """The variable that each parameter name means. In a BVP, t is another name for x."""
    names = {"x": "x", "r": "x", "t": "t", "u": "u"}
    return {**names, "t": "x"} if variables == "xu" else names


def _parameters(function: Any) -> tuple[list[str], list[str]] | None:
    """The names of the required and the optional parameters, or None if any number will do.

    A positional-only parameter, such as the x of math.sin, gets the name "".
    """
    if isinstance(function, np.ufunc):  # np.sin(x, t) would take t as the place for its result
        return [""] * function.nin, []
    if is_sympy(function):
        return [str(symbol) for symbol in function.variables], []
    try:
        parameters = list(
            inspect.signature(getattr(function, "pyfunc", function)).parameters.values()
        )
    except ValueError:  # some built-in functions do not say what they take
        return None
    if any(p.kind is p.KEYWORD_ONLY and p.default is p.empty for p in parameters):
        return [""] * 9, []  # we cannot call it, so list too many parameters to be accepted
    if any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return None
    places = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    names = ["" if p.kind is p.POSITIONAL_ONLY else p.name for p in places]
    required = sum(p.default is p.empty for p in places)
    return (names[:required], names[required:]) if required else (names[:1], names[1:])


def arguments(name: str, function: Any, variables: str, least: int) -> tuple[str, bool]:
    """The variables to pass to a function, in order, and whether they had to be guessed.

    If every parameter is named after one of `variables`, they are matched by name. Otherwise they
    are matched by position, and there must be at least `least`. An optional parameter keeps its
    default, unless it is the time.
    """
    found, choice = _parameters(function), len(variables) > 1
    if found is None:
        return variables[:least], choice
    names, optional = found
    meaning = meanings(variables)
    if "t" in variables and "t" not in names and optional[:1] in (["t"], ["time"]):
        names = [*names, "t"]
    # The x of a SciPy spline or of np.interp is only a name for its argument.
    library = str(getattr(getattr(function, "func", function), "__module__", ""))
    unnamed = library.startswith(("scipy", "numpy"))
    by_name = "".join(meaning.get(word, "?") for word in names)
    if set(by_name) <= set(variables) and len(set(by_name)) == len(names) > 0:
        return by_name, choice and unnamed and by_name == "x"

    label = getattr(function, "__name__", shown(function))
    listed = ", ".join(variables)
    remedy = f"Write it as lambda {listed}: ..."
    if len(variables) > 1:
        remedy += ", leaving out any that it does not use."
    remedy += f" {ONE_UNKNOWN}" if name == "capacity" else ""
    if len(names) < least and not any(word in meaning for word in names):
        names = [*names, *optional][:least]
    if not least <= len(names) <= len(variables):
        wanted = ", ".join(variables[:least])
        raise TypeError(f"{name} = {label} cannot be called as {name}({wanted}). {remedy}")
    unclear = [w for w, v in zip(names, variables) if w not in _CLEAR[v] and w[:1] != "_"]
    guessed = choice and len(unclear) > (len(names) == len(variables))  # the last has no choice
    for word, variable in zip(names, variables):
        meant = meaning.get(word, "u" if word in _NAMES_OF_U else variable)
        if meant == variable or name in ("u0", "guess"):
            continue
        if variable != "t" or word not in ("x", "r", "T"):
            raise TypeError(
                f"{name} = {label} has a parameter {word}, which would be given {variable}: "
                f"{name} may depend only on {listed}, under those names. {remedy}"
            )
        guessed = guessed or inspect.isfunction(function)
    return variables[: len(names)], guessed


def keywords(function: F) -> F:
    """Decorate a function or class, so that the error for an unknown keyword suggests another."""
    if isinstance(function, type):
        function.__init__ = keywords(function.__init__)  # type: ignore[misc]
        return cast(F, function)
    ours = list(inspect.signature(function).parameters)[1:]

    @wraps(function)
    def checked(*args: Any, **given: Any) -> Any:
        for word in given.keys() - ours:
            fits = [fit for fit, theirs in _OTHER_NAMES.items() if word in theirs.split()]
            fits = [fit for fit in fits if fit.partition("=")[0] in ours]
            fits += [f"{near}=" for near in difflib.get_close_matches(word, ours, 1)]
            raise TypeError(
                f"{function.__qualname__.removesuffix('.__init__')} has no argument {word}="
                + (f": write {fits[0]} instead." if fits else ".")
                + f" Its arguments are {', '.join(ours)}."
            )
        return function(*args, **given)

    return cast(F, checked)
