"""Every monomial of a QUBO, with the penalty that owns it. Weighing them again is one pass over the arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo import limits
from mzn_qubo.qubo.algebra.terms import Term
from mzn_qubo.qubo.matrix.sparse import Matrix

if TYPE_CHECKING:
    from mzn_qubo.qubo.assembly import Assembly


class _Collector:
    """The `Sink` that terms expand into."""

    def __init__(self, owners: int) -> None:
        self.owner = 0
        self.constants = [0] * owners
        self.singles: list[tuple[int, int, int]] = []
        self.coefficients: list[int] = []
        self.blocks: list[tuple[int, NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]] = []

    def constant(self, value: int) -> None:
        self.constants[self.owner] += value

    def monomial(self, first: int, second: int, coefficient: int) -> None:
        if coefficient:
            self.singles.append((self.owner, first, second))
            self.coefficients.append(coefficient)

    def block(self, firsts: NDArray[np.int32], seconds: NDArray[np.int32], coefficients: NDArray[np.float64]) -> None:
        self.blocks.append((self.owner, firsts, seconds, coefficients))


class Monomials:
    """The expanded terms of several owners. Each has row <= column, and is linear if they are equal."""

    def __init__(self, owned: Sequence[Sequence[Term]]) -> None:
        collector = _Collector(len(owned))
        for collector.owner, terms in enumerate(owned):
            for term in terms:
                term.expand(collector)
        singles, blocks = np.array(collector.singles, dtype=np.int32).reshape(-1, 3), collector.blocks
        repeated = np.array([block[0] for block in blocks], np.int32).repeat([len(block[3]) for block in blocks])
        firsts = np.concatenate([singles[:, 1], *(block[1] for block in blocks)])
        seconds = np.concatenate([singles[:, 2], *(block[2] for block in blocks)])
        self.owners: NDArray[np.int32] = np.concatenate([singles[:, 0], repeated])
        self.rows: NDArray[np.int32] = np.minimum(firsts, seconds)
        self.columns: NDArray[np.int32] = np.maximum(firsts, seconds)
        self.coefficients: NDArray[np.float64] = np.concatenate(
            [np.array(collector.coefficients, np.float64), *(block[3] for block in blocks)]
        )
        self.constants = np.array(collector.constants, np.float64)

    def at(self, samples: ArrayLike) -> NDArray[np.float64]:
        """[sample, owner]: the sum of each owner's monomials."""
        rows = np.atleast_2d(np.asarray(samples, dtype=bool))
        sums = np.empty((len(rows), len(self.constants)))
        for place, bits in enumerate(rows):
            alive = np.flatnonzero(bits.take(self.rows) & bits.take(self.columns))
            sums[place] = np.bincount(self.owners[alive], self.coefficients[alive], len(self.constants))
        return sums + self.constants


class Expansion:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.bits = assembly.layout.size
        self.penalties = Monomials([penalty.terms for penalty in assembly.weighted])
        self.objective = Monomials([assembly.objective.sum.terms])
        keys = np.concatenate(
            [part.rows.astype(np.int64) * self.bits + part.columns for part in (self.penalties, self.objective)]
        )
        pairs, slots = _distinct(keys, self.bits**2)
        self.rows, self.columns = (part.astype(np.int32) for part in np.divmod(pairs, max(self.bits, 1)))
        self.slots, objective_slots = np.split(slots, [len(self.penalties.rows)])  # Each monomial's pair.
        self.costs = self._summed(objective_slots, self.objective.coefficients)  # The objective, by pair.
        self._cost_sizes = self._summed(objective_slots, np.abs(self.objective.coefficients)).max(initial=0)

    def _summed(self, slots: NDArray[np.int32], values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.bincount(slots, values, len(self.rows)).astype(np.float64, copy=False)

    @cached_property
    def diagonal(self) -> NDArray[np.bool_]:
        """Which of the pairs are linear terms."""
        return np.equal(self.rows, self.columns)

    def couplings(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return self.rows[~self.diagonal], self.columns[~self.diagonal]

    def energies(self, samples: ArrayLike) -> NDArray[np.float64]:
        return self.penalties.at(samples)

    def objectives(self, samples: ArrayLike) -> NDArray[np.float64]:
        return self.objective.at(samples)[:, 0]

    def matrix(self, weights: NDArray[np.float64]) -> Matrix:
        weighted = self.penalties.coefficients * weights[self.penalties.owners]
        values = self.costs + self._summed(self.slots, weighted)
        linear = np.zeros(self.bits)
        linear[self.rows[self.diagonal]] = values[self.diagonal]
        kept = ~self.diagonal & (values != 0)
        constants = self.penalties.constants * weights
        offset = float(self.objective.constants[0] + constants.sum())
        inexactness = self._inexactness(np.abs(weighted), np.abs(constants))
        return Matrix(linear, self.rows[kept], self.columns[kept], values[kept], offset, inexactness)

    def _inexactness(self, sizes: NDArray[np.float64], constants: NDArray[np.float64]) -> str | None:
        """A coefficient is exact if the sizes of its parts sum to less than 2^53, for then every partial sum is."""
        cost = max(self._cost_sizes, abs(self.objective.constants[0]))
        if cost + max(sizes.sum(), constants.sum()) < limits.EXACT_FLOAT:
            return None
        reach = cost + max(self._summed(self.slots, sizes).max(initial=0), constants.sum())
        if reach < limits.EXACT_FLOAT:
            return None
        greatest = np.append(constants, cost)
        np.maximum.at(greatest, self.penalties.owners, sizes)
        culprit = [*self._assembly.weighted, self._assembly.objective.sum][int(greatest.argmax())]
        return (
            f"{culprit.subject()} takes the QUBO's coefficients to about {reach:.1e}, past the integers that a "
            "float64 holds exactly (2^53).\nScale the model's numbers down, tighten its domains, or give a smaller "
            "--penalty. --sampler anneal needs no matrix."
        )


def _distinct(keys: NDArray[np.int64], bound: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The distinct keys in order, and the place of each key among them."""
    if bound <= 4 * len(keys):  # A dense matrix is marked off faster than it is sorted.
        present = np.zeros(bound, dtype=bool)
        present[keys] = True
        return np.flatnonzero(present), present.cumsum(dtype=np.int32)[keys] - np.int32(1)
    distinct, places = np.unique(keys, return_inverse=True)
    return distinct, places.astype(np.int32)
