"""How large the subproblems of one kind should be. Work is counted as in `State.work`."""

from __future__ import annotations

import math

CANDIDATES = 1_200
"""The most moves from which a subproblem takes the cheapest."""
SIFTING_WORK = 30_000
"""What may go into finding their costs."""
BUILDING_WORK = 60_000
"""What may go into the QUBO itself, for every 150 bits that are allowed."""
FEWEST_BITS = 24
"""Below this, a smaller subproblem saves no time."""


class Sizing:
    def __init__(self) -> None:
        self.work_a_move = 200.0
        self.affordable = math.inf  # Bits.
        self.trust = 1.0  # The share of the bits to use. It falls where many moves together cost more than their pairs.
        self.depth = math.inf  # How far down the cheapest moves the sampler has lately gone.

    def bits(self, allowed: int) -> int:
        return max(1, round(self.trust * min(allowed, self.affordable)))

    def candidates(self, bits: int) -> int:
        return max(2 * bits, int(min(SIFTING_WORK / self.work_a_move, CANDIDATES)))

    def cheapest(self, bits: int) -> int:
        """How many of the candidates to keep. Those far below any that the sampler takes would only cost time."""
        return int(min(bits, FEWEST_BITS + 2 * self.depth))

    def sifted(self, candidates: int, work: int) -> None:
        self.work_a_move = max(1, work) / candidates

    def built(self, bits: int, allowed: int, work: int) -> None:
        """The work grows as the square of the bits, at worst."""
        fitting = bits * math.sqrt(BUILDING_WORK * max(1, allowed / 150) / max(1, work))
        self.affordable = max(FEWEST_BITS, fitting if fitting < bits else max(fitting, self.affordable))

    def sampled(self, bits: int, last_taken: int) -> None:
        self.depth = 0.7 * min(self.depth, bits) + 0.3 * last_taken

    def judged(self, kept_promise: bool) -> None:
        self.trust = min(1.0, max(0.05, self.trust * (1.15 if kept_promise else 0.7)))
