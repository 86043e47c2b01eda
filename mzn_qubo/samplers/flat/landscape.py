"""A matrix's energy as seen from given reads: what each flip costs, and the way down."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from dwave.samplers import SteepestDescentSolver
from numpy.typing import NDArray

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Reads, reads_of

HOT_SHARE = 0.1
"""The share of bits that flip in the first sweep of an anneal, from a local minimum."""
COLD_FLIPS = 0.01
"""The number that flip in the last."""


def flip_costs(matrix: Matrix, read: Reads) -> NDArray[np.float64]:
    """The change in energy from flipping each bit alone."""
    slopes = matrix.slopes(read)
    return np.where(read, -slopes, slopes)


def descend(bqm: Any, reads: Reads) -> Reads:
    """Each read, taken by steepest descent to a local minimum."""
    bits = reads.shape[1]
    sparse = bits > 2000 and bqm.num_interactions < 20 * bits
    result = SteepestDescentSolver().sample(bqm, initial_states=(reads, range(bits)), large_sparse_opt=sparse)
    return reads_of(result, bits)


def beta_range(matrix: Matrix, minima: Reads, typical: bool = False) -> tuple[float, float]:
    """The inverse temperatures between which these local minima melt and freeze.

    Ocean's default goes by the extreme coefficients. With penalties, that spends most sweeps where
    either everything moves or nothing does. With `typical`, a few very cheap flips do not make the hot end cold.
    """
    costs = np.abs(np.concatenate([flip_costs(matrix, read) for read in minima]))
    costs = costs[costs > 1e-12 * costs.max()]
    if not len(costs):
        return 0.1, 1.0
    hot = _beta_at(costs, HOT_SHARE)
    if typical:
        hot = min(hot, -math.log(HOT_SHARE) / float(np.median(costs)))
    return hot, max(2 * hot, _beta_at(costs, COLD_FLIPS * len(minima) / len(costs)))


def _beta_at(costs: NDArray[np.float64], share: float) -> float:
    """The beta at which the mean of exp(-beta * cost) is `share`, by bisection of its logarithm."""
    low, high = -math.log(share) / costs.max(), -math.log(share) / costs.min()
    while high > 1.05 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if np.exp(-middle * costs).mean() > share else (low, middle)
    return float(high)
