"""Chooses each run's temperatures from what earlier runs showed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

SEGMENTS = 20
HEATS = (0.35, 0.05, 0.25, 0.15, 0.35, 0.1, None)
"""Where runs start in turn, from frozen (0) to molten (1). None is a survey."""


def typical(sizes: Sequence[float], share: float = 0.5) -> float:
    """A quantile of the sizes that are not zero; 1 if there are none."""
    ranked = sorted(size for size in sizes if size > 1e-9)
    return ranked[int(share * (len(ranked) - 1))] if ranked else 1.0


class Cooling:
    """The first two runs, and one in seven after them, are surveys: they cool from `molten` to `frozen`.

    A survey gives `curve`, the mean objective at each temperature. A run with a heat of 0.25 starts where that is
    a quarter of the way from its lowest to its highest. It ends a little below `fruitful`, the temperature at which
    recent runs found their best states.
    """

    def __init__(self, rises: Sequence[float]) -> None:
        self.molten = typical(rises, 0.7)
        self.frozen = min(self.molten / 100, typical(rises, 0.05) / 8)
        self.fruitful = self.frozen
        self.curve: list[tuple[float, float]] = []
        self.runs = 0
        self.heat: float | None = None

    def next_run(self) -> list[tuple[float, float]]:
        """The first and last temperature of each segment."""
        self.heat = HEATS[self.runs % len(HEATS)] if self.runs > 1 else None
        self.runs += 1
        if self.heat is None:
            ratio = (self.frozen / self.molten) ** (1 / SEGMENTS)
            return list(pairwise(self.molten * ratio**i for i in range(SEGMENTS + 1)))
        hot = max(self.temperature_at(self.heat), 1.4 * self.fruitful)
        cold = self.fruitful / 1.3
        steps = [hot + (cold - hot) * i / (SEGMENTS - 1) for i in range(SEGMENTS)]
        return list(pairwise([*steps, cold / 4]))

    @property
    def gentle(self) -> bool:
        """Whether this run starts cool enough to keep most of the state that it is given."""
        return self.heat is not None and self.heat <= 0.1

    def temperature_at(self, heat: float) -> float:
        least, most = self.curve[0][1], self.curve[-1][1]
        level = least + heat * (most - least)
        for (colder, below), (warmer, above) in pairwise(self.curve):
            if above > level:
                return float(colder * (warmer / colder) ** ((level - below) / (above - below)))
        return self.curve[-1][0]

    def learn(self, temperatures: Sequence[float], levels: Sequence[float], last_gain: int | None) -> None:
        """Take each segment's mean objective, and the segment in which the run found its best state."""
        if last_gain is not None:
            share = 1.0 if not self.curve else 0.5 if last_gain == SEGMENTS - 1 else 0.25
            self.fruitful = self.fruitful ** (1 - share) * temperatures[last_gain] ** share
        elif len(set(levels)) == 1:
            self.fruitful = min(2 * self.fruitful, self.molten)
        if self.heat is None:
            # Levels are noisy: take the mean of the least rising curve above them and the greatest below.
            above = accumulate(reversed(levels), max)
            below = reversed(list(accumulate(levels, min)))
            means = [(a + b) / 2 for a, b in zip(above, below, strict=True)]
            self.curve = list(zip(reversed(temperatures), means, strict=True))
            self.frozen = min(self.molten / 20, self.fruitful / 3)
