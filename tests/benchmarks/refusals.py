"""How soon input past the limits is refused, in a process that may have only 2 GB."""

import multiprocessing
import resource
import time

import pytest

from tests.benchmarks.table import header, ms, row
from tests.fdlib import test_input


def refusal_times():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
    times = []
    for code in test_input.PAST_THE_LIMITS:
        start = time.perf_counter()
        with pytest.raises(ValueError, match="past the limit"):
            eval(code, vars(test_input))
        times.append(1000 * (time.perf_counter() - start))
    return times


def main():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        times = pool.apply(refusal_times)
    header("calls past a limit", "slowest refusal")
    row(len(times), ms(max(times)))
