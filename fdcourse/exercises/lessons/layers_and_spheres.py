"""Checks for lesson 13, Layers and spheres."""

from typing import Any

import numpy as np

from fdcourse.exercises.cases import Draw
from fdcourse.exercises.exercise import Equations, Exercise, Expression, Measured, Mistake, slips
from fdlib._support.checks import Array

LESSON = 13


def _window(slip: str = "") -> float:
    thickness, sigma = np.array([0.004, 0.01, 0.004]), np.array([0.8, 0.025, 0.8])
    resistance = {
        "arithmetic-mean": thickness.sum() / np.average(sigma, weights=thickness),
        "equal-shares": thickness.sum() * np.mean(1 / sigma),
        "one-pane": np.sum((thickness / sigma)[:2]),
        "air-only": thickness[1] / sigma[1],
    }
    return float(20 / resistance.get(slip, np.sum(thickness / sigma)))


def _film(x: Array, a: float, b: float, inside: float, outside: float, slip: str = "") -> Array:
    def sigma(places: Array) -> Array:
        return np.where((a < places) & (places < b), inside, outside)

    lengths = x[1] - x[0] if slip == "even-spacing" else np.diff(x)
    share = (np.minimum(x[1:], b) - np.maximum(x[:-1], a)) / lengths
    share = share if slip == "negative-share" else np.maximum(share, 0)
    return {
        "arithmetic-mean": share * inside + (1 - share) * outside,
        "nodes-only": 2 / (1 / sigma(x[:-1]) + 1 / sigma(x[1:])),
        "face-only": sigma((x[:-1] + x[1:]) / 2),
    }.get(slip, 1 / (share / inside + (1 - share) / outside))


def _drawn_film(d: Draw) -> dict[str, Any]:
    x, a = np.cumsum(d.array(d.N + 1, low=0.1, high=0.5)).round(2), d.real(0.6, 0.9) + 0.0005
    film = {"x": x, "a": round(a, 4), "b": round(a + d.pick(0.7, 0.03, 3), 4)}
    return film | {"inside": d.real(0.02, 6), "outside": d.real(0.2, 3)}


def _cylinder(u: Array, nu: float, slip: str = "") -> Array:
    N, m = len(u) - 1, 2 if slip == "sphere" else 1
    faces = np.arange(N) + 0.5
    volume = np.diff(np.hstack([0, faces, N]) ** (m + 1)) / (m + 1)
    volume[0] *= 2 if slip == "slab-centre" else 1
    volume[N] = {"whole-last-cell": N, "half-of-N": N / 2}.get(slip, volume[N])
    new = u + nu * np.diff(np.pad(faces**m * np.diff(u), 1)) / volume
    return np.append(new[:N], 0) if slip == "held-surface" else new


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
    if slip in ("planted", "capacity-twice"):
        sigma = 2 * sigma / (rho[:-1] + rho[1:])
    return u + dt * np.diff(np.pad(sigma * np.diff(u) / dx, 1)) / mass


def _drawn_slab(d: Draw) -> dict[str, Any]:
    layers = {"sigma": d.array(d.N, low=0.3, high=5), "rho": d.array(d.N + 1, low=1, high=6)}
    return {"u": d.array(d.N + 1), **layers, "dx": d.real(0.5, 0.9), "dt": d.real(0.005, 0.025)}


def _slab_balances(
    new: Array, u: Array, sigma: Array, rho: Array, dx: float, dt: float
) -> Equations:
    stored, flow = rho * _widths(len(u), dx) * (new - u), -dt * sigma * np.diff(u) / dx
    return _balances(stored, flow, "the left half cell", "the right half cell")


def _touch(slip: str = "") -> dict[str, Any]:
    """The joint is at 1/(1 + √(σρ)). Each slip gives the value for another product σρ."""
    product = {"steady-wall": 25, "levelled-out": 4, "no-capacity": 5, "diffusivity-only": 2.5}
    joint = Measured(1 / (1 + np.sqrt(product.get(slip, 5 * 2))), within=0.005)
    return {"joint": joint, "capacity": ... if slip else Measured(5 * 2 / 0.4, within=2.5)}


def _case(**values: Any) -> dict[str, Any]:
    return {k: np.array(v, float) if isinstance(v, list) else v for k, v in values.items()}


EXERCISES = [
    Exercise(
        "double-window",
        truth=_window,
        tolerance=3e-3,
        moral="The air has 98% of the resistance, so it decides the flux.",
        hint="The flux is the temperature difference divided by the sum of the resistances d/σ.",
        mistakes=slips(
            _window,
            {
                "arithmetic-mean": "You averaged σ over the thickness. The heat crosses the "
                "layers in series, so add their resistances d/σ.",
                "equal-shares": "Your mean of σ treats the three layers as equally thick. Give "
                "each layer its own resistance d/σ.",
                "one-pane": "You included only one of the two panes of glass.",
                "air-only": "You included only the air. Add the resistances of the two panes.",
            },
        ),
    ),
    Exercise(
        "film-conductivity",
        truth=_film,
        cases=[_case(x=[0, 1, 2], a=0.25, b=0.75, inside=1.0, outside=4.0)],
        vary=_drawn_film,
        moral="With these values the steady state is exact at the nodes, however thin the film.",
        hint="Find the fraction of each interval that is film, and add the resistances.",
        mistakes=slips(
            _film,
            {
                "arithmetic-mean": "You averaged σ over each interval. The parts are in series, "
                "so average 1/σ, and take the reciprocal.",
                "nodes-only": "You used σ only at the two nodes of each interval. These values do "
                "not show what fraction of the interval is film.",
                "face-only": "You used σ only at the middle of each interval. The resistance "
                "depends on the fraction of the interval that is film.",
                "even-spacing": "You use the length of the first interval for every interval.",
                "negative-share": "An interval outside the film gets a negative length of film. "
                "That length should be 0.",
            },
        ),
    ),
    Exercise(
        "cylinder-step",
        truth=_cylinder,
        cases=[_case(u=[8, 0, 4], nu=0.125)],
        vary=lambda d: {"u": d.array(d.N + 1), "nu": d.real(0.05, 0.24)},
        equations=_cylinder_balances,
        moral="The inner rows are also what centred differences give for u_rr + u_r / r.",
        mistakes=slips(
            _cylinder,
            {
                "sphere": "You use the areas and volumes of a sphere. In a cylinder, a face has "
                "the area r, and a cell has the volume ∫ r dr.",
                "slab-centre": "Your centre row is (−2, 2), as in a slab. The centre cell reaches "
                "from 0 to 1/2, so its volume is 1/8 and its face has the area 1/2.",
                "held-surface": "You fix the surface at 0. It is insulated, so its half cell "
                "needs a balance, with a flow through the inner face only.",
                "whole-last-cell": "Your last cell has the volume N of a whole cell. It is a half "
                "cell, from N − 1/2 to N.",
                "half-of-N": "Your last cell has the volume N/2, which is only approximate. "
                "Integrate r from N − 1/2 to N.",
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
        vary=_drawn_slab,
        equations=_slab_balances,
        moral="A test with only one material cannot find this bug.",
        mistakes=slips(
            _slab,
            {
                "no-capacity": "The capacity is missing. Divide the heat that a cell gains by its "
                "capacity `rho`, as well as by its width.",
                "capacity-twice": "You divide by the capacity twice, in the flux and in the "
                "balance of each cell. The flux depends only on σ.",
            },
        ),
    ),
    Exercise(
        "pipe-first-row",
        truth=lambda: Expression("4*(2*a + dr)/(4*a + dr)"),
        moral="This gives 4 for a solid cylinder (a = 0), and tends to the slab's 2 as a grows.",
        hint="The first cell reaches from a to a + Δr/2, and w = Δr × (area of face)/volume.",
        mistakes=[
            Mistake(
                "area-at-node",
                lambda: Expression("8*a/(4*a + dr)"),
                "You took the area at the node r = a. The heat crosses the face at a + Δr/2.",
            ),
            Mistake(
                "rough-volume",
                lambda: Expression("(2*a + dr)/a"),
                "Your volume a Δr/2 is only approximate. Integrate r from a to a + Δr/2.",
            ),
            Mistake(
                "with-spacing",
                lambda: Expression("4*(2*a + dr)/(4*a + dr)/dr**2"),
                "Your w has an extra factor 1/Δr². That factor is already part of ν.",
            ),
        ],
    ),
    Exercise(
        "cold-to-the-touch",
        truth=_touch,
        secret=True,
        moral="The temperature of the joint depends only on the product σρ of the block.",
        hint={
            "joint": "Refine the grid until the temperature at the joint itself stops changing, "
            "and end the run before the far ends change.",
            "capacity": "With σ = 0.4, vary ρ until the joint has the same temperature as before. "
            "Equal diffusivities σ/ρ do not give equal temperatures.",
        },
        mistakes=slips(
            _touch,
            {
                "steady-wall": "This is the steady state between two fixed ends, which weights "
                "the bodies by σ alone. Measure before the far ends matter.",
                "levelled-out": "This is the final temperature of two equally thick bodies. "
                "Measure before the far ends change.",
                "no-capacity": "This is the result for a block with ρ = 1. Give it ρ = 2.",
                "diffusivity-only": "This is the result for a block with the conductivity σ/ρ and "
                "the capacity 1. Give σ and ρ separately.",
            },
        ),
    ),
]
