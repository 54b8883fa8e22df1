"""Checks for lesson 13, Layers and spheres."""

from itertools import pairwise
from typing import Any

import numpy as np

import fdlib as fd
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdcourse.exercises.lessons._theta_step import library_step
from fdlib._support.checks import Array

LESSON = 13


def _window(slip: str = "") -> float:
    thickness, sigma = np.array([0.004, 0.01, 0.004]), np.array([0.8, 0.025, 0.8])
    resistance = {
        "arithmetic-mean": thickness.sum() / np.average(sigma, weights=thickness),
        "equal-shares": thickness.sum() * np.mean(1 / sigma),
        "one-pane": np.sum((thickness / sigma)[:2]),
        "air-only": thickness[1] / sigma[1],
        "millimetres": 1000 * np.sum(thickness / sigma),
    }
    return float(20 / resistance.get(slip, np.sum(thickness / sigma)))


def _film(x: Array, a: float, b: float, inside: float, outside: float, slip: str = "") -> Array:
    def sigma(place: float) -> float:
        return inside if a < place < b else outside

    def face(left: float, right: float) -> float:
        cuts = [left, *(edge for edge in (a, b) if left < edge < right), right]
        lengths, parts = np.diff(cuts), np.array([sigma((p + q) / 2) for p, q in pairwise(cuts)])
        overlap = (min(right, b) - max(left, a)) / (right - left)
        wrong = {
            "negative-share": 1 / (overlap / inside + (1 - overlap) / outside),
            "arithmetic-mean": np.average(parts, weights=lengths),
            "nodes-only": 2 / (1 / sigma(left) + 1 / sigma(right)),
            "face-only": sigma((left + right) / 2),
            "not-inverted": np.average(1 / parts, weights=lengths),
        }
        return wrong.get(slip, (right - left) / np.sum(lengths / parts))

    return np.array([face(*interval) for interval in pairwise(x)])


def _cylinder(u: Array, nu: float) -> Array:
    return library_step(u, 1, "explicit", nu=nu, bc=fd.Neumann(0), geometry="cylinder")


def _cylinder_slip(u: Array, nu: float, slip: str) -> Array:
    N = len(u) - 1
    new = _cylinder(u, nu)
    if slip == "slab-centre":
        new[0] = u[0] + 2 * nu * (u[1] - u[0])
    elif slip == "held-surface":
        new[N] = 0
    else:
        volume = N if slip == "whole-last-cell" else N / 2
        new[N] = u[N] + nu * (N - 0.5) * (u[N - 1] - u[N]) / volume
    return new


def _balances(stored: Array, flow: Array, first: str, last: str) -> Equations:
    """The cells between two closed ends, given what each has gained and what crosses each face."""
    return {
        f"the balance of {first}": {"the heat gained": stored[0], "the flow out": flow[0]},
        "the balance of the inner cells": {
            "the heat gained": stored[1:-1],
            "the flow in": -flow[:-1],
            "the flow out": flow[1:],
        },
        f"the balance of {last}": {"the heat gained": stored[-1], "the flow in": -flow[-1]},
    }


def _cylinder_balances(new: Array, u: Array, nu: float) -> Equations:
    faces = np.arange(len(u) - 1) + 0.5
    volume = np.diff(np.hstack([0, faces, len(faces)]) ** 2) / 2
    flow = -nu * faces * np.diff(u)
    return _balances(volume * (new - u), flow, "the centre cell", "the cell at the surface")


def _widths(size: int, dx: float) -> Array:
    return dx * np.hstack([0.5, np.ones(size - 2), 0.5])


def _slab(u: Array, sigma: Array, rho: Array, dx: float, dt: float, slip: str = "") -> Array:
    mass = _widths(len(u), dx) * (1 if slip in ("planted", "no-capacity") else rho)
    if slip == "whole-end-cells":
        mass = dx * rho
    if slip in ("planted", "capacity-twice"):
        sigma = 2 * sigma / (rho[:-1] + rho[1:])
    new = u.astype(float)
    for i, heat in enumerate(dt * sigma * (u[:-1] - u[1:]) / dx):
        new[i] -= heat / mass[i]
        new[i + 1] += heat / mass[i + 1]
    return new


def _slab_balances(
    new: Array, u: Array, sigma: Array, rho: Array, dx: float, dt: float
) -> Equations:
    stored, flow = rho * _widths(len(u), dx) * (new - u), -dt * sigma * np.diff(u) / dx
    return _balances(stored, flow, "the left half cell", "the right half cell")


def _touch() -> dict[str, Any]:
    return {
        "joint": Measured(1 / (1 + np.sqrt(5 * 2)), within=0.005),
        "capacity": Measured(5 * 2 / 0.4, within=2.5),
    }


def _case(**values: Any) -> dict[str, Any]:
    return {k: np.array(v, float) if isinstance(v, list) else v for k, v in values.items()}


EXERCISES = [
    Exercise(
        "double-window",
        truth=_window,
        tolerance=3e-3,
        moral="The poorest conductor decides, so the mean must lean towards it.",
        mistakes=slips(
            _window,
            {
                "arithmetic-mean": "You averaged σ, as if heat could go round the air through "
                "the glass. It must cross each layer in turn, so add the resistances d/σ.",
                "equal-shares": "That mean treats the three layers as equally thick. Give each "
                "its own resistance d/σ.",
                "one-pane": "You have counted one pane of glass. There are two.",
                "air-only": "That is the air alone. The glass adds a little resistance too.",
                "millimetres": "σ is given per metre, so the thicknesses must be in metres.",
            },
        ),
    ),
    Exercise(
        "film-conductivity",
        truth=_film,
        cases=[
            _case(x=[0, 1, 2], a=0.25, b=0.75, inside=1.0, outside=4.0),
            _case(x=[0, 0.5, 1, 1.5], a=0.55, b=0.6, inside=0.01, outside=2.0),
            _case(x=[0.2, 0.5, 0.6, 1.1, 1.3, 2, 2.4], a=0.53, b=1.45, inside=7.0, outside=0.3),
        ],
        moral="With these values the steady state is exact at the nodes, however thin the film.",
        hint="Find how much of each interval lies between a and b. It may be none, or all.",
        mistakes=slips(
            _film,
            {
                "arithmetic-mean": "Your shares are right, but you averaged σ. The parts are in "
                "series, so average 1/σ.",
                "nodes-only": "You used σ at the two nodes. They cannot tell how much film lies "
                "between them, and may both miss it.",
                "face-only": "You used σ at the face alone. The heat crosses the whole interval.",
                "negative-share": "An interval that misses the film gets a negative share of it. "
                "Its share should be 0.",
                "not-inverted": "That is the mean of 1/σ. The face's σ is one over it.",
            },
        ),
    ),
    Exercise(
        "cylinder-step",
        truth=_cylinder,
        cases=[
            _case(u=[8, 0, 4], nu=0.125),
            _case(u=[1, 3, 2, 6], nu=0.2),
            _case(u=[2.5, 4, -1.5, 3, 7, 0.5, 5], nu=0.15),
        ],
        equations=_cylinder_balances,
        moral="The inner rows are also what centred differences give for u_rr + u_r / r.",
        mistakes=slips(
            _cylinder_slip,
            {
                "slab-centre": "Your centre row is the slab's, (−2, 2). The centre cell is a "
                "thin rod: find its area and its volume.",
                "held-surface": "You hold the surface at 0. It is insulated, so its half cell "
                "has a balance too, with one face.",
                "whole-last-cell": "The cell at the surface is only half a shell. It ends at N.",
                "half-of-N": "Nearly. The last volume is not quite N/2: integrate r from "
                "N − 1/2 to N.",
            },
        ),
    ),
    Exercise(
        "layered-slab-step",
        truth=_slab,
        planted=lambda u, sigma, rho, dx, dt: _slab(u, sigma, rho, dx, dt, "planted"),
        cases=[
            _case(u=[8, 0, 4], sigma=[1, 4], rho=[1, 2, 3], dx=1.0, dt=0.125),
            _case(
                u=[2.5, 4, -1.5, 3, 7, 0.5],
                sigma=[2, 2, 0.7, 5, 3],
                rho=[1.5, 1.5, 2.5, 4, 6, 3],
                dx=0.4,
                dt=0.03,
            ),
        ],
        equations=_slab_balances,
        moral="A test with one material could never have found this bug.",
        mistakes=slips(
            _slab,
            {
                "no-capacity": "The flux is right, but the capacity has gone. It decides how "
                "much a cell warms for the heat that it gains.",
                "capacity-twice": "The cells have their capacity, but the flux is still divided "
                "by one too. Fourier's law holds only σ.",
                "whole-end-cells": "The half cells at the ends were right. Put them back.",
            },
        ),
    ),
    Exercise(
        "pipe-first-row",
        truth=lambda: Expression("4*(2*a + dr)/(4*a + dr)"),
        moral="One formula joins the centre of a cylinder to the insulated end of a slab.",
        hint="Test your w: it must be 4 for a = 0, and tend to 2 for a very large a.",
        mistakes=[
            Mistake(
                "area-at-node",
                lambda: Expression("8*a/(4*a + dr)"),
                "You took the area at the node. Heat crosses the face, at a + Δr/2.",
            ),
            Mistake(
                "rough-volume",
                lambda: Expression("(2*a + dr)/a"),
                "The volume a Δr/2 is only approximate, and vanishes for a = 0. Integrate r.",
            ),
            Mistake(
                "with-spacing",
                lambda: Expression("4*(2*a + dr)/(4*a + dr)/dr**2"),
                "That still holds the 1/Δr² that belongs to ν. The number w has no units.",
            ),
        ],
    ),
    Exercise(
        "cold-to-the-touch",
        truth=_touch,
        secret=True,
        moral="What you feel is neither the conductivity nor the diffusivity.",
        hint="Refine the grid until the joint settles, and stop before the far ends change.",
        mistakes=[
            Mistake(
                "steady-wall",
                lambda: {"joint": 1 / 6},
                "That is the steady state between two held ends. Look much earlier.",
            ),
            Mistake(
                "levelled-out",
                lambda: {"joint": 1 / 3},
                "That is where two equally thick bodies end up. Look much earlier.",
            ),
            Mistake(
                "no-capacity",
                lambda: {"joint": 1 / (1 + np.sqrt(5))},
                "Your block has the capacity of the hand. Give it its own.",
            ),
            Mistake(
                "diffusivity-only",
                lambda: {"joint": 1 / (1 + np.sqrt(2.5))},
                "You gave the block σ/ρ in place of σ. Give σ and the capacity separately.",
            ),
            Mistake(
                "same-diffusivity",
                lambda: {"capacity": 0.4 / 2.5},
                "Your second block has the diffusivity of the first. Run it, and compare the "
                "two joints.",
            ),
        ],
    ),
]
