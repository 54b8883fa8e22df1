"""Lesson 17: its table against published results, its glossary, and answers to its exercises."""

import re

import numpy as np
import pytest
import sympy
from myst_parser.mdit_to_docutils.base import default_slugify
from pytest import approx

import fdlib as fd
from fdcourse import explore
from fdcourse.site.notebooks import with_book_anchors
from tests.lessons.course import LESSONS, answer, cells, lesson, solution
from tests.lessons.test_lesson06 import shown_error

SLIPS = {
    "review-finer-grid": {"first-order": ("80,", "320,"), "linear-limit": ("4800", "1200")},
    "review-three-marches": {"one-step": "three_values = -200, 25, -20"},
    "review-uneven-stencil": {"no-half": ("1 / 2, -2 / 3, 1 / 6", "0.25, -0.333, 0.0833")},
    "review-lost-order": {
        "base-two": ("1,", "np.log2(0.054 / 0.018),"),
        "sign": ('"b"', '"a"'),
        "round-off": ('"b"', '"c"'),
    },
    "review-ghost-by-hand": {
        "slope-sign": "two_values = np.linalg.solve([[-3, 2], [1, -3]], [7, 0])",
        "two-point": "two_values = np.linalg.solve([[-2, 2], [1, -3]], [-7, 0])",
    },
    "review-resonance": {"two-values": "smallest_omega = 1.57"},
    "review-step-by-modes": {
        "implicit": "new_values = 4 + np.array([2, 0, -2, 0]) / 3 + np.array([3, -3, 3, -3]) / 5",
        "full-nu": "new_values = 4 - np.array([2, 0, -2, 0]) / 3 - np.array([3, -3, 3, -3]) * 0.6",
    },
    "review-heat-balance": {"cooler": ("-8", "16"), "total": (": 2", ": 4")},
    "review-limit-with-loss": {"no-loss": (" + a", ""), "sign-change": ("= 2 /", "= 1 /")},
    "review-theta-step": {
        "swapped": ("    I = np", "    theta = 1 - theta\n    I = np"),
        "copied-ghost": ("L[0, 1] = 2 * nu", "L[0, 0] = -nu"),
        "no-ghost": ("L[0, 1] = 2 * nu", "pass"),
    },
    "review-ring-nodes": {
        "wider-spacing": (
            "np.arange(N) / N, np.eye(N)",
            "np.linspace(0, 1, N), np.eye(N)\n    N = N - 1",
        )
    },
    "review-fewest-steps": {"two-starts": ('"crank-nicolson", 1', '"crank-nicolson", 2')},
}
ALTERNATIVES = {
    "review-finer-grid": 'needed = {"N": 20 * 16**0.5, "steps": 600 / (0.005**2 / 2e-4)}',
    "review-three-marches": "three_values = 100 * np.array([-2, 1 / 4, -1 / 5]) ** 2",
    "review-uneven-stencil": """
best = fd.stencil(2, [-1, 0, 3])
uneven = {"weights": list(best.weights), "c": best.error_coefficient}
""",
    "review-lost-order": """
diagnosis = {"order": fd.observed_order([9, 3, 1], [0.054, 0.018, 0.006]), "fault": "B"}
""",
    "review-ghost-by-hand": """
two_values = np.linalg.solve([[-1, 0, 1], [4, -12, 4], [0, 4, -12]], [-7, 0, 0])[1:]
""",
    "review-resonance": "smallest_omega = 0.785",
    "review-step-by-modes": "new_values = [4 - (-1) ** j for j in range(4)]",
    "review-heat-balance": """
rod = fd.Diffusion(0, sigma=0.5, f=3, domain=(0, 2), bc=(fd.Neumann(4), fd.Neumann(0)))
balance = {"slope": 4 - 3 * 2 / 0.5, "rate": rod.solve(8, dt=1, steps=1).total[-1] / 2}
""",
    "review-limit-with-loss": """
step = sympy.Symbol("step")
(longest_step,) = sympy.solve(2 - 4 * sigma * step / dx**2 - a * step, step)
""",
    "review-theta-step": """
def rod_step(u, nu, theta, g):
    v = np.hstack([u[1], u])  # with the ghost kept
    A, rhs = np.eye(len(v)), np.hstack([0, v[1:-1] + (1 - theta) * nu * np.diff(v, 2), g])
    A[0, 2] = -1
    for i in range(1, len(v) - 1):
        A[i, i - 1 : i + 2] -= theta * nu * np.array([1, -2, 1])
    return np.linalg.solve(A, rhs)[1:]
""",
    "review-ring-nodes": """
def ring_start(u0, N, dt):
    ring = fd.Diffusion(u0(fd.grid(N, periodic=True)), bc=fd.Periodic())
    return ring.solve(N, "implicit", dt=dt, steps=1).u[-1]
""",
    "review-fewest-steps": "fewest = dict(implicit=(46, 46), plain=(21, 82), Rannacher=(5, 5))",
}


def published_factors(name, r, phi, psi):
    """G at the phases phi and psi, for ν or C equal to r.

    The formulae, orders and limits here are those of the textbooks, such as Strikwerda, Finite
    Difference Schemes and Partial Differential Equations.
    """
    cos, sin, both = np.cos(phi), np.sin(phi), np.array([1, -1])
    x, y = r * (1 - cos), r * (1 - np.cos(psi))
    return {
        "explicit Euler": 1 - 2 * x,
        "implicit Euler": 1 / (1 + 2 * x),
        "Crank-Nicolson": (1 - x) / (1 + x),
        "DuFort-Frankel": (2 * r * cos + both * np.emath.sqrt(1 - (2 * r * sin) ** 2))
        / (1 + 2 * r),
        "centred advection": 1 - 1j * r * sin,
        "upwind": 1 - r + r * np.exp(-1j * phi),
        "Lax-Friedrichs": cos - 1j * r * sin,
        "Lax-Wendroff": 1 - r * x - 1j * r * sin,
        "leapfrog": 1 - r * x + both * np.emath.sqrt((1 - r * x) ** 2 - 1),
        "explicit, on a plate": 1 - 2 * x - 2 * y,
        "ADI": (1 - x) * (1 - y) / ((1 + x) * (1 + y)),
    }[name]


PUBLISHED = {
    "explicit Euler": ("O(Δt + Δx²)", "ν ≤ 0.5"),
    "implicit Euler": ("O(Δt + Δx²)", "always"),
    "Crank-Nicolson": ("O(Δt² + Δx²)", "always"),
    "DuFort-Frankel": ("O(Δt²/Δx² + Δx²)", "always"),
    "centred advection": ("O(Δt + Δx²)", "never"),
    "upwind": ("O(Δt + Δx)", "C ≤ 1"),
    "Lax-Friedrichs": ("O(Δt + Δx²/Δt)", "C ≤ 1"),
    "Lax-Wendroff": ("O(Δt² + Δx²)", "C ≤ 1"),
    "leapfrog": ("O(Δt² + Δx²)", "C ≤ 1"),
    "explicit, on a plate": ("O(Δt + Δx²)", "ν ≤ 0.25"),
    "ADI": ("O(Δt² + Δx²)", "always"),
}


def test_orders_and_limits_are_the_published_ones():
    assert lesson("17").found == PUBLISHED


@pytest.mark.parametrize("name", PUBLISHED)
def test_amplification_factors_are_the_published_ones(name):
    book = lesson("17")
    symbols = book.nu, book.C, book.s, book.s_y, book.sine
    factors = sympy.lambdify(symbols, book.amplification(book.schemes[name]), "numpy")
    for r, phi, psi in np.random.default_rng(17).uniform(0.1, 3, (8, 3)):
        G = factors(r + 0j, r + 0j, np.sin(phi / 2) ** 2, np.sin(psi / 2) ** 2, np.sin(phi))
        assert np.poly(G) == approx(np.poly(np.atleast_1d(published_factors(name, r, phi, psi))))


def test_the_table_shows_both_roots_and_the_implicit_schemes():
    book = lesson("17")
    rows = {name: book.table_row(name, scheme) for name, scheme in book.schemes.items()}
    assert [name for name, row in rows.items() if "±" in row[5]] == ["DuFort-Frankel", "leapfrog"]
    implicit = [name for name, (_, a, *_) in book.schemes.items() if np.count_nonzero(a != 0) > 1]
    assert implicit == ["implicit Euler", "Crank-Nicolson", "ADI"]


def test_lab_prompts():
    lab, schemes = explore.diffusion(nu=0.5), ("explicit", "implicit", "crank-nicolson")
    assert [shown_error(lab, scheme=each) for each in schemes] == approx([0.045, 0.0067, 0.0021])
    assert "Δt = 0.00125" in lab.text
    assert shown_error(lab, N=40, nu=2) == approx(0.00018) and "Δt = 0.00125" in lab.text
    assert shown_error(lab, scheme="implicit") == approx(0.0047)
    assert shown_error(lab, scheme="explicit") > 1 and "Unstable" in lab.text
    assert shown_error(lab, N=80, nu=20, scheme="implicit") == approx(0.011)
    assert shown_error(lab, scheme="crank-nicolson") == approx(0.041)
    assert "16 steps" in lab.text and "−0.951" in lab.text


def test_the_resonant_problem_grows_as_the_grid_is_refined():
    problem = fd.BVP(b=(np.pi / 4) ** 2, domain=(0, 2), bc=(fd.Neumann(0), fd.Dirichlet(1)))
    sizes = [np.linalg.solve(A.toarray(), r)[0] for A, r in map(problem.assemble, (20, 40, 80))]
    assert 3 * abs(sizes[0]) < abs(sizes[1]) < abs(sizes[2]) / 3


def test_the_faulty_ring_is_first_order():
    def error(N):
        def wave(x):
            return np.cos(2 * np.pi * x)

        return np.abs(lesson("17").ring_start(wave, N, 1e-4) - fixed(wave, N, 1e-4)).max()

    fixed = answer("review-ring-nodes", solution("review-ring-nodes"))
    assert np.log2(error(40) / error(80)) == approx(1, abs=0.1)


def test_the_slowest_mode_decides_the_number_of_steps():
    z = -0.1 * np.pi**2
    errors = (
        lambda n: (1 - z / n) ** -n - np.exp(z),
        lambda n: (1 + z / (2 * n)) ** (n - 1) / (1 - z / (2 * n)) ** (n + 1) - np.exp(z),
    )
    assert 4 / np.pi * errors[0](46) == approx(0.005, rel=0.05)
    assert 4 / np.pi * errors[1](4) == approx(0.005, rel=0.25)


def prose(number):
    return "\n\n".join(cell.source for cell in cells(number) if cell.cell_type == "markdown")


def section(number, anchor):
    """The heading that JupyterLab calls `anchor`, and its text with its subsections."""
    text = re.sub(r"(?s)```.*?```", "", prose(number))
    headings = re.finditer(r"(?m)^(#+) (.+)$", text)
    named = [each for each in headings if each[2].replace(" ", "-") == anchor]
    assert len(named) == 1, f"lesson {number} has {len(named)} headings called {anchor}"
    (found,) = named
    return found[2], re.split(rf"(?m)^#{{1,{len(found[1])}}} ", text[found.start(2) :])[0]


def test_every_glossary_term_is_in_the_section_that_it_links_to():
    entries = re.findall(r"(?m)^- .*", section("17", "Glossary")[1])
    form = r"- \*\*(.+?)\*\*.* \[Lesson (\d+)\]\((\S+)#(\S+)\)"
    missing, terms = [], set()
    for entry in entries:
        term, number, file, anchor = re.fullmatch(form, entry).groups()
        assert file == LESSONS[number.zfill(2)].name
        if term.lower() not in section(number.zfill(2), anchor)[1].replace("*", "").lower():
            missing.append((term, number, anchor))
        terms.add(term)
    assert missing == [] and len(terms) == len(entries) > 100


def test_links_to_sections_suit_jupyterlab_and_the_book():
    for link, file, anchor in re.findall(r"(\[[^][]+\]\((\S+)#(\S+)\))", prose("17")):
        heading, _ = section(file[:2], anchor)
        assert re.fullmatch(r"[A-Za-z\d ,:'?-]+", heading), "a browser would encode this anchor"
        assert with_book_anchors(link).endswith(f"({file}#{default_slugify(heading)})")
