"""How the search leaves a local minimum: broken constraints grow heavier, and an objective is annealed."""

from __future__ import annotations

import math

import numpy as np

from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import Floats, Ints, distinct

FADING = 0.97
"""What is left of a weight's growth after each call."""
GROWTH = 1.04
HEAVIEST = 1e6
STRICTER = 1.1
JITTER = 0.03
"""The temperature without an objective, in violations."""
PATIENCE, MORE_PATIENT = 60, 1.25
"""Calls without progress before a restart, beyond twice those that brought it; and their growth at each restart."""
FIRST_CYCLE, LONGER = 30, 1.5
"""Calls in the first cycle of cooling, and the ratio of each cycle to the last."""
MELTED = 0.15
"""At the start of a cycle, the bonus pays for about this many uphill moves for each variable."""
COOLING = 5
"""The ratio between a cycle's first and last temperature."""
CALM = 8
REHEAT = 5
FROZEN = 6
"""Calls with no bonus after a cycle. They finish the descent, and measure the next temperature."""


def temperature_for(costs: Floats, accepted: float) -> float:
    """That at which so many of the moves with these positive costs would be accepted, on average."""
    trials = np.geomspace(costs.min() / 8, costs.max(), 40)
    return float(np.interp(accepted, np.exp(-costs / trials[:, None]).sum(axis=1), trials))


class Pressure:
    def __init__(self, state: State) -> None:
        self.state = state
        prices = np.abs(state.network.price)
        self.priced = bool(prices.any())
        self.usual = float(prices[prices > 0].mean()) if self.priced else 1.0
        state.strictness = self.usual
        self.hot, self.length = 0.0, 0  # Of this cycle.
        self.calls = self.climbed = self.frozen = 0  # In this cycle: all, until the last uphill step, and cold.
        self.meltings: list[float] = []

        self.patience = float(PATIENCE)
        self.restart()

    def restart(self) -> None:
        self.state.weights[:] = 1
        self.age = self.progressed = 0  # Calls since the start: all, and until the last sign of progress.
        self.fewest = math.inf  # Broken constraints since then.

    def encourage(self) -> None:
        """Note that the search has found its best solution since the restart."""
        self.progressed, self.fewest = self.age, math.inf

    def hopeless(self) -> bool:
        """Whether to start afresh. Weights cannot undo a fault in the large, such as a ring that is wound twice."""
        if self.priced or self.age <= 2 * self.progressed + self.patience:
            return False
        self.patience *= MORE_PATIENT
        return True

    @property
    def melting(self) -> bool:
        return bool(self.length and not self.frozen)

    @property
    def temperature(self) -> float:
        if not self.priced:
            return JITTER
        if not self.length:
            return 0.0
        return float(self.hot / COOLING ** (self.calls / self.length) * (1e-3 if self.frozen else 1))

    def observe(self, costs: Floats, seeds: Ints) -> None:
        """Learn the scale of the objective from the costs of some moves, which were made from these variables."""
        uphill = costs[costs > 0]
        if self.priced and (self.frozen or not self.length) and len(uphill):
            wanted = min(MELTED * len(distinct(seeds)), len(uphill) / 4)
            self.meltings.append(temperature_for(uphill, wanted))

    def update(self, stuck: bool, climbed: bool) -> None:
        """Called after each call to the sampler. `stuck` says that it gained nothing."""
        state = self.state
        broken = state.broken()
        self.age += 1
        if 0 < len(broken) < self.fewest / 2:
            self.progressed, self.fewest = self.age, len(broken)
        if stuck or self.priced:
            grown = np.minimum(GROWTH * state.weights[broken] + 1, HEAVIEST)
            state.weights[state.bounded] = 1 + FADING * (state.weights[state.bounded] - 1)
            state.weights[broken] = grown
        if self.priced:
            change = STRICTER if len(broken) else 1 / STRICTER
            state.strictness = min(max(state.strictness * change, self.usual / HEAVIEST), self.usual * HEAVIEST)
            self._cool(climbed)

    def _cool(self, climbed: bool) -> None:
        if (not self.frozen and self.calls < self.length) or self.calls < min(self.climbed + CALM, 4 * self.length):
            self.calls += 1
            self.climbed = self.calls if climbed else self.climbed
            return
        self.frozen += 1
        if self.frozen >= FROZEN and self.meltings:
            hot = float(np.quantile(self.meltings[-FROZEN:], 0.25))
            if self.length:
                hot = min(hot, self.hot * REHEAT / COOLING ** (self.climbed / self.length))
            self.hot, self.length = hot, max(FIRST_CYCLE, math.ceil(LONGER * self.length))
            self.calls, self.climbed, self.frozen, self.meltings = 0, 0, 0, []
