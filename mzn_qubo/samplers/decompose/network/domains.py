"""Many domains at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mzn_qubo.program import Domain
from mzn_qubo.samplers.decompose.ragged import Ints, Lists, Mask


class Domains:
    """Each method takes the numbers of some bounded domains and, where it asks for values, one value for each."""

    def __init__(self, domains: Sequence[Domain]) -> None:
        self.intervals = Lists.of([[low for low, _ in domain.intervals] for domain in domains])
        self.lows = self.intervals.items
        self.highs = np.array([high for domain in domains for _, high in domain.intervals], np.int64)
        self.contiguous = len(self.lows) == len(domains)
        owners, sizes = self.intervals.owners(), self.highs - self.lows + 1
        before = sizes.cumsum() - sizes
        self.before = before - before[self.intervals.starts[owners]]  # The domain's values below each interval.
        self.edges = np.unique(self.lows)
        self.keys = self._keys(owners, self.lows)

    def contain(self, domains: Ints, values: Ints) -> Mask:
        at = self._interval(domains, values)
        return (self.lows[at] <= values) & (values <= self.highs[at])

    def positions(self, domains: Ints, values: Ints) -> Ints:
        """How many members are smaller. A value that is no member gets the position of one nearby."""
        at = self._interval(domains, values)
        return np.asarray(self.before[at] + np.maximum(np.minimum(values, self.highs[at]) - self.lows[at], 0))

    def draw(self, domains: Ints, low: Ints, high: Ints, random: np.random.Generator) -> Ints:
        """A random member of each, between low and high if its interval reaches there."""
        at = domains if self.contiguous else self.intervals.draw(domains, random)
        lows, highs = self.lows[at], self.highs[at]
        return random.integers(low.clip(lows, highs), high.clip(lows, highs), endpoint=True)

    def _keys(self, domains: Ints, values: Ints) -> Ints:
        """Numbers that sort by domain and then by value. A value's rank stands for it, as it may take 64 bits."""
        return domains * (len(self.edges) + 1) + self.edges.searchsorted(values, "right")

    def _interval(self, domains: Ints, values: Ints) -> Ints:
        if self.contiguous:
            return domains
        found = self.keys.searchsorted(self._keys(domains, values), "right") - 1
        return np.maximum(found, self.intervals.starts[domains])
