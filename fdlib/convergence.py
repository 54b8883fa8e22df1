"""Measuring the order of accuracy."""

import numpy as np
from numpy.typing import ArrayLike

from ._support import checks as check


def observed_order(h: ArrayLike, errors: ArrayLike) -> float:
    """The p that best fits error ≈ C h^p: the least-squares slope of log error against log h.

    >>> round(observed_order([0.1, 0.05, 0.025], [4e-2, 1e-2, 2.5e-3]), 6)
    2.0
    """
    h, errors = check.finite("h", h), check.finite("errors", errors)
    if h.ndim != 1 or h.shape != errors.shape:
        raise ValueError(
            f"h has shape {h.shape} and errors has shape {errors.shape}. "
            "Give two lists, with one error for each h."
        )
    if len(set(h)) < 2:
        raise ValueError(f"h = {h} gives no slope. Give at least two different step sizes.")
    for name, values in (("h", h), ("errors", errors)):
        if values.min() <= 0:
            raise ValueError(
                f"{name} contains {values.min():g}, which has no logarithm. Give positive sizes. "
                "A method that is exact on a problem shows no order there."
            )
    log_h = np.log(h) - np.log(h).mean()
    return float(log_h @ np.log(errors) / (log_h @ log_h))
