"""The verdict on a student's step: its first fault, or else its stability and order."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fdcourse.explore.labs import scheme_measures as measure
from fdcourse.explore.labs.scheme_step import Step, Unusable
from fdcourse.explore.numerals import factor, number
from fdcourse.explore.rendering.picture import Tone
from fdlib._support.checks import Array

# With longer steps an error in time can cancel the one in space on any ring small enough to try.
_ORDER_NU = 1
_ANY_RING = "take the number of nodes from len(u)."
_SIGN = "They grow where they should decay, so look for a wrong sign."


@dataclass
class Report:
    """What was measured. Whatever has no meaning for this step is left out."""

    verdict: str = ""
    tone: Tone = "bad"
    G: NDArray[np.complex128] | None = None
    limit: float | None = None
    mismatch: Array | None = None  # how far each node's weights are from the middle node's
    errors: dict[str, Array] = field(default_factory=dict)  # as "Δx" or "Δt" is halved
    orders: dict[str, float | None] = field(default_factory=dict)  # None: lost in round-off

    def add_errors(self, name: str, errors: Array, noise: float) -> None:
        """Record a refinement and its order."""
        self.errors[name], self.orders[name] = errors, measure.order(errors, noise)


@lru_cache(maxsize=128)
def examine(step: Step, nu: float, N: int) -> Report:
    """Measure a step at one ν on one ring."""
    report = Report()
    try:
        with step.guarded():
            _measure(report, step, nu, N)
    except Unusable as reason:
        words = str(reason)
        if reason.nodes not in (0, N):
            words = f"Your step works on {N} nodes but fails on {reason.nodes}: {_ANY_RING}"
        report.verdict = report.verdict or words
    if not report.verdict:
        report.limit = _limit(step, N)
        report.verdict, report.tone = _stability(report, nu)
    elif _SIGN not in report.verdict:
        report.verdict = wrong_sign(step, nu, N) or report.verdict
    return report


def wrong_sign(step: Step, nu: float, N: int) -> str:
    """The verdict at a small ν if it finds a wrong sign, or else nothing.

    With the wrong sign an implicit step is singular at some larger ν, which hides the cause.
    """
    verdict = examine(step, measure.LEAST_NU, N).verdict if nu > measure.LEAST_NU else ""
    return f"Tried with a short step. {verdict}" if _SIGN in verdict else ""


def _measure(report: Report, step: Step, nu: float, N: int) -> None:
    """Fill in the report, with a verdict only if the step has a fault."""
    linear, uniform, noise = measure.nature(step, nu, N)
    if not linear:
        report.tone = "warning"
        report.verdict = (
            "Not linear: the step of a sum is not the sum of the steps, so there is no "
            "amplification factor to measure. Look for an added constant, a power or product of "
            "u, rounding, or clipping."
        )
    elif not uniform:
        report.verdict, report.mismatch = _uneven(measure.weights(step, nu, N), noise)
    else:
        report.G = measure.factors(step, nu, N)
        report.verdict = _inconsistency(step, nu, report.G, noise)
        if not report.verdict:
            report.add_errors("Δt", measure.errors_in_time(step), noise)
    if report.G is None or not measure.grows(report.G):
        report.add_errors("Δx", measure.errors_in_space(step, min(nu, _ORDER_NU)), noise)


def _uneven(weights: Array, noise: float) -> tuple[str, Array]:
    """Where a linear step differs from node to node, and the likely cause."""
    N = len(weights)
    middle = weights[N // 2]
    mismatch = np.abs(weights - middle).max(axis=1)
    odd = np.flatnonzero(mismatch > noise)
    felt = np.abs(middle[[-2, -1, 1, 2]]) > noise
    at_an_end = mismatch.argmax() in (0, 1, N - 2, N - 1)
    words = "Not the same at every node, so there is no amplification factor. "
    if felt.tolist() in ([True, True, True, False], [False, True, True, True]):
        side = "left" if felt[0] else "right"
        words += (
            f"A node feels far more nodes on its {side} than on the other side. Does a loop read "
            "values that it has already overwritten?"
        )
    elif at_an_end and mismatch[N // 2 - 1 : N // 2 + 2].max() < mismatch.max() / 2:
        nodes = " and ".join(", ".join(map(str, odd)).rsplit(", ", 1))
        noun = "nodes" if len(odd) > 1 else "node"
        where = f"{noun} {nodes}" if len(odd) <= 4 else "the nodes near the ends"
        words += (
            f"The weights differ at {where}. A ring has no ends: nodes {N - 1} and 0 are "
            "neighbours like any others."
        )
    else:
        words += f"The weights differ most between nodes {mismatch.argmax()} and {N // 2}."
    return words, mismatch


def _inconsistency(step: Step, nu: float, G: NDArray[np.complex128], noise: float) -> str:
    """Why a linear step does not tend to the heat equation, or nothing if it does."""
    if np.abs(G - 1).max() < noise:
        return "Your step returns u unchanged. Write the new values, and return those."
    fine = measure.fine_rings(nu)[-1]
    found = measure.nature(step, nu, fine)
    if not (found.linear and found.uniform):
        return f"The same at every node of this ring, but not of one with {fine} nodes: {_ANY_RING}"
    spread = measure.spread(step, nu)
    slack = 0.005 * nu + found.noise * (fine / (2 * np.pi)) ** 2
    words = "Not the heat equation: "
    if abs(spread.constant - 1) > 10 * found.noise:
        return words + (
            f"one step turns the constant 1 into {factor(round(spread.constant, 12), 1e-12)}. "
            "An even temperature must stay as it is, so the weights must add up to 1."
        )
    ring = measure.fine_rings(nu)[1]  # here a correct step damps the longest wave by under 4%
    waves = measure.factors(step, nu, ring)
    if abs(waves[1] - 1) > 0.25 and not is_complex(waves):
        return words + (
            "one step changes long waves far too much. Look at what multiplies the differences: "
            "ν already holds σ, Δt and Δx²."
        )
    if abs(spread.drift) > slack:
        side = "right" if spread.drift > 0 else "left"
        return words + (
            f"each step carries long waves {number(abs(spread.drift))} Δx to the "
            f"{side}, so G is complex. Diffusion treats left and right alike."
        )
    if abs(spread.nu - nu) <= slack:
        if np.array_equal(waves, measure.factors(step, nu / 2, ring)):
            return "Your step fits this ν only: halving ν changes nothing. Use the argument nu."
        return ""
    if abs(spread.nu) <= slack:
        return words + "long waves are not damped, as if ν were 0. Is the term with ν there?"
    words += f"long waves change as if ν were {number(spread.nu)}, not {number(nu)}. "
    if spread.nu < 0:
        return words + _SIGN
    return words + f"Heat spreads at {number(spread.nu / nu)} times the true rate."


@lru_cache(maxsize=32)
def _limit(step: Step, N: int) -> float | None:
    """The stability limit, unless the step fails at some ν on the way to it."""
    try:
        with step.guarded():
            return measure.stability_limit(step, N)
    except Unusable:
        return None


def _stability(report: Report, nu: float) -> tuple[str, Tone]:
    """The verdict on a step that is consistent with the heat equation."""
    assert report.G is not None
    G, limit, unstable = report.G[1:], report.limit, measure.grows(report.G)
    if limit is None:
        reach = "No limit could be measured: the step fails at some other ν."
    elif unstable != (nu > limit * (1 + 1e-6)):
        reach = "Stability comes and goes as ν grows."
    elif limit == 0:
        reach = f"Even ν = {measure.LEAST_NU} is unstable."
    elif limit == math.inf:
        reach = f"No limit: every ν tried, up to {measure.MOST_NU}, is stable."
    else:
        reach = f"The limit on this ring is ν = {number(limit, 4)}."
    lopsided = is_complex(G)
    if unstable:
        worst = G[np.abs(G).argmax()]
        size = abs(worst) if lopsided else worst.real
        words = f"Unstable: each step multiplies one wave by {factor(size)}"
        if lopsided:
            words += " in size"
        return f"{words}, so finer grids do not help. {reach}", "bad"
    space, time = (
        "too little error to measure" if order is None else f"order {one_decimal(order)}"
        for order in (report.orders["Δx"], report.orders["Δt"])
    )
    held = "this ν" if nu <= _ORDER_NU else f"ν = {_ORDER_NU}"
    orders = f"In Δx at {held}: {space}. In Δt on one grid: {time}."
    if lopsided:
        return f"Stable but lopsided: G is complex, so waves move. {reach} {orders}", "warning"
    lowest = G.real.min()
    if lowest < -1e-9:
        words = f"Stable, but one wave has G = {factor(lowest)} and flips sign."
        return f"{words} {reach} {orders}", "warning"
    return f"Stable: no wave grows or flips sign. {reach} {orders}", "good"


def is_complex(G: NDArray[np.complex128]) -> bool:
    """Whether the step moves waves as well as scaling them."""
    return bool(np.abs(G.imag).max() > 1e-4 * max(1, np.abs(G).max()))


def one_decimal(order: float) -> str:
    """An order as it is shown."""
    return f"{order:z.1f}".replace("-", "−")
