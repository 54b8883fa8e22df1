"""Families of correct answers: higher orders, exact methods, other rows and other solvers."""

from itertools import product

from tests.fdcourse.homework.assignments import model

# Ways to hand back the array `a`.
FORMS = [
    "a.tolist()",
    "sparse.csr_matrix(a) if a.ndim == 2 else a.reshape(-1, 1)",  # or a column
    "a + 0j",
]

_SOLVERS = {
    "dense": "np.linalg.solve(A, rhs)",
    "sparse": "spsolve(sparse.csr_array(A), rhs)",
    "inverse": "np.linalg.inv(A) @ rhs",
}
_IMPORTS = """
from scipy import linalg, optimize, sparse
from scipy.sparse.linalg import spsolve

def one_sided(k, points):  # the weights of the k-th derivative at the first point
    taylor = np.vander(np.arange(points * 1.0), increasing=True).T
    return np.linalg.solve(taylor, np.eye(points)[k] * np.prod(np.arange(1, k + 1)))
"""


def board(clamp, moment, shear, solver="sparse"):
    """Boundary rows of these orders, from `derivative_matrix` and left unscaled."""
    return f"""{_IMPORTS}
def board(f, P, N):
    x = fd.grid(N)
    A, rhs = fd.derivative_matrix(x, 4).toarray(), f(x) + 0.0
    A[0] = np.eye(N + 1)[0]
    A[1] = fd.derivative_matrix(x, 1, order={clamp}).toarray()[0]
    A[N - 1] = fd.derivative_matrix(x, 2, order={moment}).toarray()[N]
    A[N] = fd.derivative_matrix(x, 3, order={shear}).toarray()[N]
    rhs[[0, 1, N - 1, N]] = 0, 0, 0, -P
    return {_SOLVERS[solver]}
"""


def _edits():
    """The function, the name of the variant, and the edits that make it from the model."""
    for points in product((3, 4, 5), repeat=2):
        yield "all_at_once", f"rows of {points} points", (
            "A[0, :3] = np.array([-3, 4, -1]) / (2 * h)",
            "A[0, :{0}] = one_sided(1, {0}) / h".format(points[0]),
            "A[N, -3:] = np.array([1, -4, 3]) / (2 * h)",
            "A[N, -{0}:] = one_sided(1, {0})[::-1]".format(points[1]),
        )  # fmt: skip
    for solver in "sparse", "inverse":
        yield "all_at_once", solver, (_SOLVERS["dense"], _SOLVERS[solver])
    ghost = "A[0, :2] = np.array([-1 - h**2 * q(0.0) / 2, 1]) / h"
    yield "all_at_once", "one ghost", ("A[0, :3] = np.array([-3, 4, -1]) / (2 * h)", ghost)
    for points in 4, 5, 7:
        miss = "(3 * u[-1] - 4 * u[-2] + u[-3]) * N / 2"
        yield "shoot", f"{points} points", (miss, f"one_sided(1, {points}) @ u[::-1][:{points}]")
    for points in 3, 4, 5:
        yield "fire_wall", f"{points} points", (
            "    factors =",
            f"    A[N], A[N, -{points}:] = 0, -one_sided(1, {points})[::-1] / dx\n"
            "    A[N, N] += beta\n    factors =",
            "        rhs[0] =", "        rhs[N] = 0\n        rhs[0] =",
        )  # fmt: skip
    start = "value + h * slope + h**2 / 2 * q(0.0) * value"
    third = " + h**3 / 6 * (q(0.0) * slope + (q(h) - q(0.0)) / h * value)"
    yield "march", "a third-order start", (start, start + third)
    frozen = "linalg.expm(h * np.array([[0, 1], [q(h / 2), 0]]))[0] @ [value, slope]"
    yield "march", "an exponential start", (start, frozen)
    root = "2 * r / (1 + np.sqrt(1 + 4 * c * abs(r)))"
    school = "np.sign(r) * (np.sqrt(1 + 4 * c * abs(r)) - 1) / (2 * c) if c else r"
    yield "fall", "the school formula", (root, school)
    yield "fall", "ten figures", (root, f"float('%.9e' % ({root}))")
    yield (
        "fall",
        "the secant method",
        (root, "optimize.newton(lambda w: w + c * w * abs(w) - r, r)"),
    )
    least = "np.linalg.lstsq(taylor, np.eye(d + 1)[k])[0]"
    normal = "taylor.T @ np.linalg.solve(taylor @ taylor.T, np.eye(d + 1)[k])"
    yield "quiet_stencil", "normal equations", (least, normal)
    yield "quiet_stencil", "the pseudo-inverse", (least, "np.linalg.pinv(taylor)[:, k]")
    mean = "(f(x, n * dt) + f(x, (n + 1) * dt)) / 2"
    yield "weld", "Simpson's source", (mean, f"({mean} + 2 * f(x, (n + 0.5) * dt)) / 3")
    step = "lu_solve(factors, B @ u[n] + sigma * dt * water * b)"
    mean = "(w(n * dt) + w((n + 1) * dt)) / 2"
    yield "heat", "water at mid-step", (mean, "w((n + 0.5) * dt)")
    exact = "E @ (u[n] - water * steady) + water * steady"
    before = "    E, steady = linalg.expm(sigma * dt * M), -np.linalg.solve(M, b)\n    u[0] ="
    yield "heat", "the exponential", (step, exact, "    u[0] =", before)
    for count in 1, 2, 4:
        euler = "np.linalg.solve(I - sigma * dt * M, u[n] + sigma * dt * w((n + 1) * dt) * b)"
        yield "heat", f"{count} implicit steps first", (step, f"{euler} if n < {count} else {step}")
    radau = (
        "np.linalg.solve(np.eye(2 * len(b)) - np.kron(a, sigma * dt * M), np.tile(u[n], 2)"
        " + np.kron(a @ [w((n + 1 / 3) * dt), w((n + 1) * dt)], sigma * dt * b))[len(b) :]"
    )
    tableau = "    a = np.array([[5, -1], [9, 3]]) / 12\n    u[0] ="
    yield "heat", "Radau", (step, radau, "    u[0] =", tableau)
    yield "sphere", "a fourth-order centre", ("M[0, :2] = -6, 6", "M[0, :3] = -7.5, 8, -0.5")
    yield "crossing", "the other end", (
        "t[n - 1] + fraction * (t[n] - t[n - 1])", "t[n] - (1 - fraction) * (t[n] - t[n - 1])"
    )  # fmt: skip
    yield "cooking_time", "the guide's grid", ("160, 1.0", "100, 3.75")
    yield "cable", "resistances of shells", (
        "    A = inflow(r, sigma, 1)",
        "    exact = np.r_[1, 2 * np.diff(r)[1:] / (r[2:] + r[1:-1]) / np.log(r[2:] / r[1:-1])]\n"
        "    A = inflow(r, sigma * exact, 1)",
    )  # fmt: skip
    yield "tumour", "a loose stop", ("1e-10", "1e-6")
    for points in 4, 6, 9:
        weights = f"one_sided(1, len(u[:{points}])) @ u[:{points}] / h"
        yield "end_slope", f"{points} points", ("(-3 * u[0] + 4 * u[1] - u[2]) / (2 * h)", weights)


VARIANTS = {(name, how): _IMPORTS + model(name, *edits) for name, how, edits in _edits()}
VARIANTS |= {("board", f"orders {o}"): board(*o) for o in product((2, 4, 6), repeat=3)}
VARIANTS |= {("board", f"{s}, order {o}"): board(o, o, o, s) for s in _SOLVERS for o in (4, 6)}
