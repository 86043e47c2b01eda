"""Anneals that last for several rounds, so that the weights can adapt while a state is still cooling.

Each round starts from the last one's reads, cools a little further, and ends with a quench, so that its reads are
local minima and worth decoding. When the states have frozen, the next anneal begins, and takes more rounds.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Reads
from mzn_qubo.samplers.flat.landscape import beta_range

_QUENCH = 0.25
"""The share of a round's sweeps that go into its quench."""
_MELTED = 0.8
"""A state has melted if it ends this far from where it began, as a share of the furthest that a round has moved."""
_FROZEN = 0.05
"""It has frozen if it moves less than this."""
_FIRST_DEPTH = 1.3
"""Where the first anneal begins. Later ones begin deeper while their first rounds melt the states."""
_STEP = 0.3
"""How far that depth moves at a time."""
_WARM = 0.7
"""How much deeper an anneal begins from a state that is worth keeping."""
_LONGEST = 4
"""The most rounds in one anneal. The rounds themselves go on growing."""


class Cooling:
    """Temperatures are held as depths, log(hot / temperature), since `hot` moves with the weights."""

    def __init__(self, states: Reads, warm: bool) -> None:
        self.states, self.warm = states, warm
        self.melts, self.freezes = _FIRST_DEPTH, math.inf  # Between these depths, sweeps are worth their time.
        self.depth = self.reached = self.melts
        self.rounds_left = self.rounds = 1
        self.furthest = 0.0

    def starts(self, reads: int) -> Reads:
        return self.states[np.arange(reads) % len(self.states)]

    def schedule(self, matrix: Matrix, sweeps: int) -> NDArray[np.float64]:
        """An inverse temperature for each sweep of the next round."""
        hot, cold = beta_range(matrix, self.states[:4])
        deepest = max(math.log(cold / hot), self.depth) + _STEP
        if self.warm:
            self.depth, self.warm = min(self.melts + _WARM, deepest - _STEP), False
        self.reached = self.depth + max(0.0, min(self.freezes, deepest) - self.depth) / self.rounds_left
        quench = max(1, round(_QUENCH * sweeps))
        depths = np.linspace(self.depth, self.reached, sweeps - quench), np.linspace(self.reached, deepest, quench)
        betas: NDArray[np.float64] = hot * np.exp(np.concatenate(depths))
        betas[-1 - quench // 10 :] *= 10  # Cold enough that nothing goes uphill.
        return betas

    def advance(self, reads: Reads) -> None:
        """Go on from the reads that the last schedule gave."""
        moved = float((reads != self.starts(len(reads))).mean())
        self.states, self.furthest = reads, max(0.97 * self.furthest, moved)
        if self.rounds_left == self.rounds:
            self.melts = max(-1.0, self.melts + (_STEP if moved > _MELTED * self.furthest else -_STEP))
        self.rounds_left -= 1
        if moved <= _FROZEN * self.furthest:
            self.freezes, self.rounds_left = self.depth, 0
        self.depth = self.reached
        if not self.rounds_left:
            self.rounds_left = self.rounds = min(self.rounds + 1, _LONGEST)
            self.freezes = max(self.freezes, self.melts + _STEP) + _STEP / 3
            self.depth = self.melts
