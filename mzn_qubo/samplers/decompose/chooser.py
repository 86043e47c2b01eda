"""Choosing among alternatives by what each has lately gained."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")

MEMORY = 0.95
"""What is left of an alternative's record after each use."""
CURIOSITY = 0.15
"""The share of the work that ignores the records."""
CALL_WORK = 30_000
"""What any subproblem costs, beside the work of building it."""


class Chooser(Generic[T]):
    def __init__(self, alternatives: Sequence[T], random: np.random.Generator) -> None:
        self.alternatives, self.random = alternatives, random
        count = len(alternatives)
        self.gains, self.uses, self.work = np.full(count, 0.3), np.ones(count), np.full(count, 2.0 * CALL_WORK)
        self.typical = 0.0

    def choose(self) -> T:
        rates = (self.gains / self.work) ** 2 + 1e-200
        shares = CURIOSITY / len(rates) + (1 - CURIOSITY) * rates / rates.sum()
        shares = (shares * self.uses / self.work).cumsum()  # From shares of the work to shares of the choices.
        return self.alternatives[int(shares[:-1].searchsorted(shares[-1] * self.random.random()))]

    def reward(self, chosen: T, gain: float, work: float) -> None:
        """Gains are measured against recent ones, since they shrink by orders of magnitude during a search."""
        place = self.alternatives.index(chosen)
        self.typical = MEMORY * self.typical + gain
        self.gains[place] = MEMORY * self.gains[place] + (gain and gain / self.typical)
        self.work[place] = MEMORY * self.work[place] + CALL_WORK + work
        self.uses[place] = MEMORY * self.uses[place] + 1
