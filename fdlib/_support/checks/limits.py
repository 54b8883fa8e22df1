"""Limits on the size of a problem, so that a typing mistake cannot freeze the kernel."""

MAX_N = 2_000_000
MAX_N_EIGENVALUES = 2_000
MAX_POINTS = 51  # in one stencil
MAX_ENTRIES = 20_000_000  # in one sparse matrix
MAX_STEPS = 20_000_000
MAX_ADAPTIVE_STEPS = 300_000
MAX_STORED = 50_000_000  # values in one solution, 400 MB
MAX_WORK = 20_000_000_000  # nodes times steps
NEWTON_COST = 20  # in MAX_STEPS and MAX_WORK, a step whose matrix changes counts as this many
MAX_SIZE = 1e100  # of any input, so that an unstable run can grow for a while before overflow
MAX_NU = 1e30
# With no Dirichlet end, only the identity in I - θ L determines the mean of u. For a larger θ ν,
# the identity is lost to round-off.
MAX_NU_UNHELD = 1e13
ONE_UNKNOWN = "For systems, graded grids or a capacity that depends on u, use FiPy."
