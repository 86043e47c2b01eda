"""Anneals that last for several rounds, so that the weights can adapt while a state is still cooling.

Each round starts from the last one's reads, cools a little further, and ends with a quench, so that its reads are
local minima and worth decoding. An anneal should begin just where the states melt: sweeps that are any hotter are
slow and wasted. So each one begins colder than the last if that one melted its states, and hotter if it did not.
"""

from __future__ import annotations

import math
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Reads
from mzn_qubo.samplers.flat.landscape import beta_range

# A temperature is held as its depth, log(hot / temperature), since `hot` moves with the weights.
_FIRST_DEPTH = 1.3
_STEP = 0.25
"""How far the depth at which anneals begin moves at a time."""
_SPAN = 1.45
"""From the start of an anneal to its end. Whatever freezes only below that is left to the quench."""
_WARM = 0.5
"""How much deeper an anneal begins from a state that is worth keeping."""

_HOTTEST = 2.2
"""`hot`, in units of one violation, at most. Firm codes would otherwise make it seem far higher."""

_MELTED = 0.75
"""A state has melted if a round takes it this far, as a share of its distance from a random state."""
_QUENCH = 0.25
"""The share of a round's sweeps that go into its quench."""
_LENGTHS = (1, 2, 1, 3, 1)
"""The rounds of each anneal in turn. Some matrices do best with many short anneals, and some with a few long ones."""


class Cooling:
    def __init__(self, random: Reads, unit: float) -> None:
        """`random` is one read with valid codes. The first anneal starts from it. See `Backend.begin` for `unit`."""
        self.hottest = _HOTTEST * unit
        self.states = self.random = random
        self.melts = self.depth = _FIRST_DEPTH
        self.lengths = cycle(_LENGTHS)
        self.rounds_left = self.rounds = next(self.lengths)
        self.warm = False
        self.testing = False  # Whether this round begins an anneal from local minima, and so tells if they melt.

    def resume(self, start: Reads) -> None:
        """Search near a state, for two rounds."""
        self.states, self.depth, self.testing, self.warm = start, self.melts + _WARM, False, True

    def starts(self, reads: int, seed: int) -> Reads:
        """In a new anneal every other read starts from noise, since some bits may not melt at any useful heat."""
        self.states = self.states[np.arange(reads) % len(self.states)]
        if self.rounds_left == self.rounds:
            self.states[1::2] = np.random.default_rng(seed).integers(2, size=self.states[1::2].shape)
        return self.states

    def schedule(self, matrix: Matrix, sweeps: int) -> NDArray[np.float64]:
        """An inverse temperature for each sweep of the next round."""
        hot, cold = beta_range(matrix, self.states[:4], typical=True)
        hot = max(hot, 1 / self.hottest)
        quench, end = max(1, round(_QUENCH * sweeps)), self._end()
        deepest = max(math.log(cold / hot), end) + _STEP
        depths = np.concatenate([np.linspace(self.depth, end, sweeps - quench), np.linspace(end, deepest, quench)])
        betas: NDArray[np.float64] = hot * np.exp(depths)
        betas[-1 - quench // 10 :] *= 10  # Cold enough that nothing goes uphill.
        return betas

    def advance(self, reads: Reads) -> None:
        """Go on from the reads that the last schedule gave."""
        if self.warm:
            self.states, self.warm = reads, False
            return
        self.depth, self.rounds_left = self._end(), self.rounds_left - 1
        if self.testing:
            melted = (reads[0] != self.states[0]).mean() > _MELTED * (reads[0] != self.random).mean()
            self.melts = max(-_SPAN, self.melts + (_STEP if melted else -_STEP))
        self.states, self.testing = reads, not self.rounds_left
        if not self.rounds_left:
            self.rounds_left = self.rounds = next(self.lengths)
            self.depth = self.melts

    def _end(self) -> float:
        return self.depth + max(0.0, max(self.melts, _FIRST_DEPTH) + _SPAN - self.depth) / self.rounds_left
