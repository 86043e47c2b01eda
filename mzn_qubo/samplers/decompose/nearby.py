"""neal's settings for a subproblem, whose all-zero state is already good."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.decompose.cooling import temperature_for
from mzn_qubo.samplers.decompose.ragged import Floats
from mzn_qubo.samplers.flat.backend import Reads
from mzn_qubo.samplers.flat.local import Neal

HOT_SHARE = 0.1
"""The share of the bits that flip in the first sweep. A hotter anneal forgets its start, and ends somewhere worse."""
COOLING = 30
READS = 4
VISITS = 600_000
"""To a bit, for an effort of 1."""


class NearbyNeal(Neal):
    """A few reads, each a gentle anneal from the start."""

    def settings(self, matrix: Matrix, effort: float, start: Reads | None) -> dict[str, Any]:
        reads, step = self.count("num_reads", READS), self.count("num_sweeps_per_beta", 1)
        settings = {"num_reads": reads, "initial_states_generator": "tile"}
        if self.parameters.get("beta_schedule_type") == "custom":
            return settings
        sweeps = effort * VISITS / READS / (matrix.bits + len(matrix.rows) / 100)
        hot = 1 / _temperature(np.abs(matrix.linear))
        return {**settings, "num_sweeps": step * math.ceil(sweeps / step), "beta_range": (hot, COOLING * hot)}


def _temperature(costs: Floats) -> float:
    """That at which `HOT_SHARE` of the flips are accepted. Those that are all but free do not count."""
    costs = costs[costs > 0.1 * costs.mean()]
    return temperature_for(costs, HOT_SHARE * len(costs)) if len(costs) else 1.0
