"""Fisher's equation at equal error beside py-pde and BDF, and Newton steps on huge grids."""

from functools import cache, partial

import numpy as np
import pde
from scipy import sparse
from scipy.integrate import solve_ivp

import fdlib as fd
from tests.benchmarks.solver import peak_bytes, side_by_side
from tests.benchmarks.table import header, ms, row

# On the short rod a front passes through moving ends. On the long one it runs ten lengths.
RODS = {"short": ((0, 1), 1), "long": ((-15, 20), 2)}
LADDER = [round(2 ** (k / 2)) for k in range(3, 25)]


def front(x, t):
    return 1 / (1 + np.exp(x - 5 * t)) ** 2


def _fisher(domain):
    ends = [fd.Dirichlet(partial(front, place)) for place in domain]
    return fd.Diffusion(lambda x: front(x, 0), f=lambda u: 6 * u * (1 - u), domain=domain, bc=ends)


def with_adaptive(domain, t_end, N, tightness):
    sol = _fisher(domain).solve(N, "adaptive", t_end=t_end, steps=1, tolerance=tightness**-2)
    return sol.x, sol.u[-1]


def with_crank_nicolson(domain, t_end, N, steps):
    sol = _fisher(domain).solve(N, steps=steps, t_end=t_end, save_every=steps)
    return sol.x, sol.u[-1]


def with_bdf(domain, t_end, N, tightness):
    x, dx = np.linspace(*domain, N + 1, retstep=True)

    def rate(t, u):
        whole = np.concatenate([[front(x[0], t)], u, [front(x[-1], t)]])
        return (whole[:-2] - 2 * u + whole[2:]) / dx**2 + 6 * u * (1 - u)

    pattern = sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(N - 1, N - 1))
    options = {"rtol": tightness**-2, "atol": 1e-3 * tightness**-2, "jac_sparsity": pattern}
    sol = solve_ivp(rate, (0, t_end), front(x[1:-1], 0), "BDF", [t_end], **options)
    return x[1:-1], sol.y[:, -1]


@cache
def _py_pde(domain, N):
    """The equation is kept, so that the time leaves out compiling."""
    grid = pde.CartesianGrid([domain], N)
    ends = {"value_expression": "1 / (1 + exp(x - 5 * t))**2"}
    equation = pde.PDE({"u": "laplace(u) + 6 * u * (1 - u)"}, bc=ends)
    start = pde.ScalarField(grid, front(grid.axes_coords[0], 0))
    return equation, start


def with_py_pde(domain, t_end, N, tightness):
    equation, start = _py_pde(domain, N)
    options = {"solver": "scipy", "method": "LSODA", "lband": 1, "uband": 1}
    options |= {"rtol": tightness**-2, "atol": 1e-3 * tightness**-2}
    return start.grid.axes_coords[0], equation.solve(start, t_end, tracker=None, **options).data


def cheapest(solver, rod, grids, wanted):
    """The quickest run within the wanted error: on each grid, the loosest control of time."""
    jobs = {}
    for N in grids:
        for effort in LADDER:
            try:
                x, u = solver(*rod, N, effort)
            except ValueError:  # a step too long for Newton's method, or a tolerance above 0.1
                continue
            if np.abs(u - front(x, rod[1])).max() <= wanted:
                jobs[N] = partial(solver, *rod, N, effort)
                break
    times = side_by_side(jobs, rounds=3)
    return jobs[min(times, key=times.get)]


def with_compiling(job):
    _py_pde.cache_clear()
    job()


def fisher():
    others = {"Crank-Nicolson": with_crank_nicolson, "BDF": with_bdf, "py-pde": with_py_pde}
    header("rod", "error at most", "adaptive", *others, "py-pde, with compiling")
    for rod, wanted, grids in [
        ("short", 1e-4, (6, 12)),
        ("short", 1e-6, (50, 100)),
        ("long", 1e-2, (250, 400)),
        ("long", 1e-3, (700, 1000)),
        ("long", 1e-4, (2000, 2800)),
    ]:
        solvers = {"adaptive": with_adaptive, **others}
        jobs = {name: cheapest(run, RODS[rod], grids, wanted) for name, run in solvers.items()}
        ours, *theirs = side_by_side(jobs, rounds=9).values()
        theirs += side_by_side({"": partial(with_compiling, jobs["py-pde"])}, rounds=1).values()
        row(rod, f"{wanted:g}", ms(ours), *(f"{ms(t)}, {t / ours:.3g}×" for t in theirs))


def large_grids():
    header("10 Newton steps", "N = 10⁵", "N = 10⁶", "ratio", "peak bytes per node, at each")
    problems = {
        "f(u)": {"f": lambda u: 6 * u * (1 - u)},
        "σ(u) on a ring": {"sigma": lambda u: 1 + u, "bc": fd.Periodic()},
    }
    for name, data in problems.items():
        heat = fd.Diffusion(lambda x: np.sin(np.pi * x) ** 2, **data)
        run = partial(heat.solve, scheme="implicit", dt=1e-4, steps=10, save_every=10)
        jobs = {N: partial(run, N) for N in (10**5, 10**6)}
        small, large = side_by_side(jobs, rounds=3).values()
        memory = " and ".join(str(peak_bytes(job) // N) for N, job in jobs.items())
        row(name, ms(small), ms(large), f"{large / small:.1f}", memory)


def main():
    fisher()
    large_grids()
