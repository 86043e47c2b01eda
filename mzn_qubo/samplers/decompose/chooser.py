"""Choosing among alternatives by what each has lately gained."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")

MEMORY = 0.95
"""What is left of an alternative's record after each use."""
CURIOSITY = 0.15
"""The share of choices that ignore the records."""


class Chooser(Generic[T]):
    def __init__(self, alternatives: Sequence[T], random: np.random.Generator) -> None:
        self.alternatives, self.random = alternatives, random
        self.gains, self.work = np.full(len(alternatives), 1.0), np.full(len(alternatives), 1.0)
        self.typical = 0.0

    def choose(self) -> T:
        rates = (self.gains / self.work) ** 2 + 1e-200
        shares = (CURIOSITY / len(rates) + (1 - CURIOSITY) * rates / rates.sum()).cumsum()
        return self.alternatives[int(shares[:-1].searchsorted(self.random.random()))]

    def reward(self, chosen: T, gain: float, work: float) -> None:
        """Gains are measured against recent ones, since they shrink by orders of magnitude during a search."""
        place = self.alternatives.index(chosen)
        self.typical = MEMORY * self.typical + gain
        self.gains[place] = MEMORY * self.gains[place] + (gain and gain / self.typical)
        self.work[place] = MEMORY * self.work[place] + work
