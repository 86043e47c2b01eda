"""A QUBO with one bit for each move. All zeros is the current state, and has energy zero."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.network.effects import Effects
from mzn_qubo.samplers.decompose.ragged import Floats, Mask
from mzn_qubo.samplers.flat.backend import Reads

HELPERS = 4
"""How many other moves are likely to lower a move's cost at once."""
BEST_READS = 4
"""How many of a subproblem's reads are tried on the program."""


@dataclass(frozen=True)
class Subproblem:
    """energy = sum of linear[i] x[i] + sum of couplings[i, j] x[i] x[j] over i < j, if no two moves clash."""

    moves: Moves
    bonus: Floats  # Taken off each move's cost, at random, so that the search can climb out of a minimum.
    linear: Floats
    couplings: Floats
    clash: Mask

    @staticmethod
    def of(moves: Moves, bonus: Floats, effects: Effects) -> Subproblem:
        costs = effects.follow(moves.changes(effects.state.values), moves.size)
        clash = effects.clashes()
        couplings = np.where(clash, 0.0, effects.couplings(clash))
        linear = costs + couplings.diagonal() - bonus
        np.fill_diagonal(couplings, 0.0)
        return Subproblem(moves, bonus, linear, couplings, clash)

    def matrix(self, resolution: float) -> Matrix:
        """A clash costs a little more than the weaker of its two moves is likely to gain.

        The coefficients are then brought within `resolution` of each other. A cost far above every gain only has to
        forbid, so it is capped. Whatever is still too small for the hardware to notice is left out.
        """
        helps = np.maximum(-self.couplings, 0)
        gains = np.maximum(np.minimum(helps.sum(axis=1), HELPERS * helps.max(axis=1)) - self.linear, 0)
        margin = 0.25 * gains.mean() or np.abs(self.linear).min() or 1.0
        linear = self.linear
        couplings = np.where(self.clash, 1.1 * np.minimum.outer(gains, gains) + margin, self.couplings)
        cap = 1.1 * gains.max() + margin
        if np.isfinite(resolution):
            linear, couplings = np.minimum(linear, 2 * cap), np.minimum(couplings, cap)
        largest = max(np.abs(linear).max(), np.abs(couplings).max())
        least = largest / min(resolution, 1e12)
        linear = np.where(np.abs(linear) < least, np.sign(linear) * least, linear)
        rows, columns = np.triu(np.abs(couplings) > least, 1).nonzero()
        return Matrix(linear, rows.astype(np.int32), columns.astype(np.int32), couplings[rows, columns], 0.0)

    def energies(self, sets: Mask) -> Floats:
        return np.asarray(sets @ self.linear + ((sets @ self.couplings) * sets).sum(axis=1) / 2)

    def promise(self, reads: Reads) -> float:
        """The lowest energy of the reads in which nothing clashes."""
        sets = reads.astype(bool)
        return float(self.energies(sets[~self._clashing(sets)]).min(initial=0))

    def _clashing(self, sets: Mask) -> Mask:
        return np.asarray(((sets @ self.clash.astype(np.float32) > 0) & sets).any(axis=1))

    def choices(self, reads: Reads, barred: Mask, random: np.random.Generator) -> tuple[Mask, Floats]:
        """[choice, move] for the best few reads, and their energies. Of two moves that clash, a random one stays."""
        sets = reads.astype(bool) & ~barred
        for row in self._clashing(sets).nonzero()[0]:
            chosen = sets[row]
            for move in random.permutation(chosen.nonzero()[0]):
                if chosen[move]:
                    chosen &= ~self.clash[move]
        sets = sets[sets.any(axis=1)]
        energies = self.energies(sets)
        best = np.unique(energies, return_index=True)[1][:BEST_READS]
        return sets[best], energies[best]
