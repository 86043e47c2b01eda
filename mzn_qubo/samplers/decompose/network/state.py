"""A value for each variable of a network, and what it costs."""

from __future__ import annotations

import numpy as np

from mzn_qubo.samplers.decompose.network.layout import Network
from mzn_qubo.samplers.decompose.ragged import Floats, Ints


class State:
    """energy = sum of price * value + strictness * sum of weight * violation, over the variables.

    A violation is the distance d from the allowed range, in the variable's units. A long sum's is d(d + 1) / 2,
    or d * d for an equation. `low` and `high` start as the network's, and a goal may narrow them.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.values = np.zeros(network.size, np.int64)
        self.low, self.high = network.low.copy(), network.high.copy()
        self.bounded = network.bounded.nonzero()[0]
        self.weights = np.ones(network.size)
        self.strictness = 1.0
        equation = network.low == network.high
        self.slope = np.where(network.long, np.where(equation, 0.0, 0.5), 1.0) / network.unit
        self.bend = np.where(network.long, np.where(equation, 1.0, 0.5), 0.0) / network.unit**2
        self.work = 0  # Roughly, the array entries handled. Effort is measured in this, so that a seed repeats.

    def reset(self, values: Ints) -> None:
        """Take the values of the program's free and fixed variables, and compute the rest."""
        self.values = self.completed(values)

    def completed(self, values: Ints) -> Ints:
        """Moves do not keep up the variables that no cost depends on. This computes those too."""
        result = np.zeros(self.network.size, np.int64)
        result[: len(values)] = values
        for stage in (*self.network.stages, *self.network.idle):
            stage.compute(result)
        return result

    def penalties(self, variables: Ints, values: Ints | Floats) -> Floats:
        distance = np.abs(values - np.minimum(np.maximum(values, self.low[variables]), self.high[variables]))
        violation = distance * (self.slope[variables] + self.bend[variables] * distance)
        return np.asarray(self.strictness * self.weights[variables] * violation)

    def broken(self) -> Ints:
        """The variables that are outside their ranges."""
        values = self.values[self.bounded]
        return self.bounded[(values < self.low[self.bounded]) | (values > self.high[self.bounded])]

    def faults(self) -> int:
        """How many of those are outside the range that the program itself allows."""
        broken = self.broken()
        values = self.values[broken]
        return int(np.count_nonzero((values < self.network.low[broken]) | (values > self.network.high[broken])))
