"""How the search leaves a local minimum: broken constraints grow heavier, an objective is annealed, or it restarts."""

from __future__ import annotations

import math

import numpy as np

from mzn_qubo.samplers.decompose.cooling import Cooling
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import Floats, Ints

GROWTH, HEAVIEST = 1.04, 1e6
"""A broken constraint's weight is multiplied by the first and raised by 1, up to the second."""
FADING = 0.97
"""What is then left of the other weights' growth."""
STRICTER, LAXEST = 1.1, 0.03
"""Beside an objective, all weights rise by the first while any constraint is broken. They fall back to the second."""
JITTER = 0.03
"""The temperature without an objective, in violations. It only settles ties."""
PATIENCE, MORE_PATIENT = 60, 1.25
"""Calls without progress before a restart, beyond twice those that brought it; and their growth at each restart."""


class Pressure:
    def __init__(self, state: State) -> None:
        self.state, self.cooling, self.patience = state, Cooling(), float(PATIENCE)
        prices = np.abs(state.network.price)
        self.priced = bool(prices.any())  # Whether the energy holds an objective.
        self.usual_price = float(prices[prices > 0].mean()) if self.priced else 1.0
        self.restart()

    @property
    def temperature(self) -> float:
        return self.cooling.temperature if self.priced else JITTER

    def observe(self, costs: Floats, seeds: Ints) -> None:
        if self.priced:
            self.cooling.observe(costs, seeds)

    def restart(self) -> None:
        self.state.weights[:], self.state.strictness = 1, self.usual_price
        self.age = self.progressed = 0.0  # Calls since the restart: all, and until the last sign of progress.
        self.fewest = math.inf  # Broken constraints at that time.
        self.solved = False

    def encourage(self) -> None:
        """Note that the search has found its best solution since the restart."""
        self.progressed, self.fewest, self.solved = self.age, math.inf, True

    def update(self, parts: int, stuck: bool, climbed: bool) -> None:
        """After each call: its number of subproblems, whether it mended nothing, and whether it raised the energy."""
        state, broken = self.state, self.state.broken()
        self.age += math.sqrt(max(1, parts))  # Parts of one state overlap, so each is worth less than a call.
        if 0 < len(broken) < self.fewest / 2:
            self.progressed, self.fewest = self.age, len(broken)
        if stuck or self.priced:
            grown = np.minimum(GROWTH * state.weights[broken] + 1, HEAVIEST)
            state.weights[state.bounded] = 1 + FADING * (state.weights[state.bounded] - 1)
            state.weights[broken] = grown
        if self.priced:
            strictness = state.strictness / self.usual_price * (STRICTER if len(broken) else 1 / STRICTER)
            state.strictness = self.usual_price * min(max(strictness, LAXEST), HEAVIEST)
            self.cooling.advance(climbed)

    def hopeless(self) -> bool:
        """Whether to start afresh. Weights cannot undo a fault in the large, such as a ring that is wound twice."""
        annealing = self.priced and self.solved and (self.cooling.calls or self.cooling.frozen)
        if annealing or self.age <= 2 * self.progressed + self.patience:
            return False
        self.patience *= MORE_PATIENT
        self.cooling.forget()
        return True
