"""Warns of a matrix whose fine detail an analogue sampler would not notice."""

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.limits import EXACT_FLOAT
from mzn_qubo.qubo.matrix.sparse import Matrix

PRECISION = 100
"""A rule of thumb: analogue errors are about a hundredth of the largest coefficient."""


def precision_warning(matrix: Matrix, objective: Matrix | None = None) -> str | None:
    """Compare the largest coefficient with the finest detail, which may hide inside large coefficients."""
    sizes = _sizes(matrix)
    if not len(sizes):
        return None
    whole = sizes.max() < EXACT_FLOAT and not (sizes % 1).any()
    finest = float(np.gcd.reduce(sizes.astype(np.int64)) if whole else sizes.min())
    if objective is not None:
        finest = _sizes(objective).min(initial=finest)
    if sizes.max() <= PRECISION * finest:
        return None
    return (
        f"the coefficient range, from the largest down to the finest step, is {sizes.max() / finest:,.0f} to 1. "
        f"That is beyond the hardware's precision of about {PRECISION} to 1, so noise will hide small differences. "
        "Round the model's numbers, or try --bound or a smaller --penalty."
    )


def _sizes(matrix: Matrix) -> NDArray[np.float64]:
    sizes = np.abs(np.concatenate([matrix.linear, matrix.quadratic]))
    return np.asarray(sizes[sizes > 0])
