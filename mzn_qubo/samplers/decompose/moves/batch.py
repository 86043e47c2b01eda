"""Many moves in flat arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mzn_qubo.samplers.decompose.network.effects import Changes
from mzn_qubo.samplers.decompose.ragged import Ints, Mask


class Moves(NamedTuple):
    """Move `owners[k]` gives `variables[k]` the value `values[k]`. It *claims* the variable, even if that is no change.

    Moves that claim different variables can be made together, and then keep every permutation and tour valid.
    """

    owners: Ints
    variables: Ints
    values: Ints
    size: int

    @staticmethod
    def single(variables: Ints, values: Ints) -> Moves:
        return Moves(np.arange(len(variables)), variables, values, len(variables))

    def adding(self, owners: Ints, variables: Ints, values: Ints) -> Moves:
        """The same moves, some of them with more to do."""
        columns = zip(self[:3], (owners, variables, values), strict=True)
        owners, variables, values = (np.concatenate(column) for column in columns)
        return Moves(owners, variables, values, self.size)

    def beside(self, others: Moves) -> Moves:
        both = self.adding(others.owners + self.size, others.variables, others.values)
        return both._replace(size=self.size + others.size)

    def only(self, chosen: Ints) -> Moves:
        """Some distinct moves, numbered in the order given."""
        numbers = np.full(self.size, -1)
        numbers[chosen] = np.arange(len(chosen))
        owners = numbers[self.owners]
        kept = (owners >= 0).nonzero()[0]
        return Moves(owners[kept], self.variables[kept], self.values[kept], len(chosen))

    def merged(self, sets: Mask) -> Moves:
        """One move for each row of [set, move], which makes all the moves of that set."""
        owners, kept = sets[:, self.owners].nonzero()
        return Moves(owners, self.variables[kept], self.values[kept], len(sets))

    def having(self, entries: Mask) -> Mask:
        """Which moves have any of these entries."""
        return np.bincount(self.owners[entries], minlength=self.size) > 0

    def changes(self, values: Ints) -> Changes:
        return Changes(self.variables, self.owners, self.values - values[self.variables])
