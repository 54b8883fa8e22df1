"""How large a problem may be, so that a slip of the finger cannot freeze the kernel."""

MAX_N = 2_000_000
MAX_N_EIGENVALUES = 2_000
MAX_POINTS = 51  # in one stencil
MAX_ENTRIES = 20_000_000  # in one sparse matrix
MAX_STEPS = 20_000_000
MAX_STORED = 50_000_000  # values in one solution, 400 MB
MAX_WORK = 20_000_000_000  # nodes times steps
NEWTON_COST = 20  # a step whose matrix changes counts as so many, in the two limits on work
MAX_SIZE = 1e100  # of any datum, which leaves an unstable run room to grow before overflow
MAX_NU = 1e30
MAX_NU_UNHELD = 1e13  # with no Dirichlet end, where only the I in I - θ L fixes the mean of u
