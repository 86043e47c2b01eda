"""The temperature of a search with an objective. It falls in cycles, each longer than the last."""

from __future__ import annotations

import math

import numpy as np

from mzn_qubo.samplers.decompose.ragged import Floats, Ints, distinct

FIRST_CYCLE, LONGER = 30, 1.5
"""Calls in the first cycle, and the ratio of each cycle to the last."""
MELTED = 0.15
"""At the start of a cycle, the bonus pays for about this many uphill moves for each variable."""
FALL = 5
"""The ratio between a cycle's first and last temperature."""
CALM, LONGEST = 8, 4
"""A cycle goes on cooling until so many calls have not climbed, up to so many times its length."""
FROZEN = 6
"""Calls with next to no bonus after a cycle. They finish the descent, and measure the next temperature."""


def temperature_for(costs: Floats, accepted: float) -> float:
    """That at which so many of the moves with these positive costs would be accepted, on average."""
    trials = np.geomspace(costs.min() / 8, costs.max(), 40)
    return float(np.interp(accepted, np.exp(-costs / trials[:, None]).sum(axis=1), trials))


class Cooling:
    def __init__(self) -> None:
        self.hot, self.length = 0.0, 0
        self.calls = self.climbed = 0  # While this cycle cooled: all, and until the last one that went uphill.
        self.frozen = 1
        self.meltings: list[float] = []

    @property
    def temperature(self) -> float:
        return float(self.hot / FALL ** (self.calls / max(1, self.length)) * (1e-3 if self.frozen else 1))

    def observe(self, costs: Floats, seeds: Ints) -> None:
        """Learn the scale of the objective from the costs of some moves, which were made from these variables."""
        if self.frozen and len(uphill := costs[costs > 0]):
            self.meltings.append(temperature_for(uphill, min(MELTED * len(distinct(seeds)), len(uphill) / 4)))

    def forget(self) -> None:
        """Descend, and measure the temperature anew. The next cycle is no longer than this one."""
        self.hot, self.length, self.calls, self.frozen, self.meltings = 0.0, int(self.length / LONGER), 0, 1, []

    def advance(self, climbed: bool) -> None:
        if not self.frozen and self.calls < max(self.length, min(self.climbed + CALM, LONGEST * self.length)):
            self.calls += 1
            self.climbed = self.calls if climbed else self.climbed
            return
        self.frozen += 1
        if self.frozen > FROZEN and self.meltings:
            # Moves that are dear alone may be cheap together. Where the last cycle froze tells more than their costs.
            again = FALL * self.hot / FALL ** (self.climbed / self.length) if self.hot else math.inf
            self.hot = min(again, float(np.quantile(self.meltings[-FROZEN:], 0.25)))
            self.length = max(FIRST_CYCLE, math.ceil(LONGER * self.length))
            self.calls, self.climbed, self.frozen, self.meltings = 0, 0, 0, []
