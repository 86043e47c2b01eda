"""A QUBO on its chains: from a matrix to fields and couplings of qubits, and from their spins back to bits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.dwave.embedding.torque import Floats, ising_fields, usual_spin
from mzn_qubo.samplers.flat.backend import Reads

Spins = NDArray[np.int8]
"""[read, qubit], each -1 or 1."""


class Ranges(NamedTuple):
    """The least and the greatest value that a chip can give to a field, and to a coupling."""

    fields: tuple[float, float]
    couplings: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Ising:
    """A problem as a chip takes it: sum of fields[i] s[i] + sum of couplings[k] s[p] s[q], where p, q = couplers[k]."""

    qubits: NDArray[np.int64]  # The chip's own numbers for s[0], s[1], ...
    fields: NDArray[np.float64]
    couplers: NDArray[np.int64]
    couplings: NDArray[np.float64]

    def scaled_to(self, ranges: Ranges) -> Ising:
        """The same problem, as large as the ranges allow."""
        excess = max(
            max(values.min(initial=0) / low, values.max(initial=0) / high)
            for values, (low, high) in zip((self.fields, self.couplings), ranges, strict=True)
        )
        return replace(self, fields=self.fields / excess, couplings=self.couplings / excess) if excess else self

    def to_bqm(self, labels: Sequence[int] | None = None) -> Any:
        import dimod

        model: Any = dimod.BinaryQuadraticModel
        pairs = (*self.couplers.T, self.couplings)
        return model.from_numpy_vectors(self.fields, pairs, 0.0, "SPIN", variable_order=labels)


def side_by_side(problems: Sequence[Ising]) -> Ising:
    """One problem made of several that share no qubit."""
    firsts = np.cumsum([0, *(len(problem.qubits) for problem in problems[:-1])])
    return Ising(
        np.concatenate([problem.qubits for problem in problems]),
        np.concatenate([problem.fields for problem in problems]),
        np.concatenate([problem.couplers + first for problem, first in zip(problems, firsts, strict=True)]),
        np.concatenate([problem.couplings for problem in problems]),
    )


@dataclass(frozen=True, eq=False)
class Placement:
    """An embedding as arrays. The qubits are listed chain by chain, and `couplers` holds places in that list."""

    qubits: NDArray[np.int64]
    owners: NDArray[np.int64]  # The bit of each qubit.
    couplers: NDArray[np.int64]  # [coupler, 2]: all that the chip has among these qubits, the earlier place first.

    @classmethod
    def of(cls, chains: Chains, chip: Chip) -> Placement:
        qubits = [qubit for bit in range(len(chains)) for qubit in chains[bit]]
        places = {qubit: place for place, qubit in enumerate(qubits)}
        couplers = [
            (p, places[other])
            for p, qubit in enumerate(qubits)
            for other in chip.graph[qubit]
            if places.get(other, -1) > p
        ]
        owners = np.repeat(np.arange(len(chains)), [len(chains[bit]) for bit in range(len(chains))])
        return cls(np.array(qubits), owners, np.array(couplers, dtype=np.int64).reshape(-1, 2))

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.bincount(self.owners)

    def trimmed(self, matrix: Matrix) -> Placement:
        """Only what this matrix needs of a clique's chains. Shorter chains break less, and flip more easily."""
        terms, in_chain = self._terms(matrix), self._in_chain()
        _, firsts = np.unique(terms, return_index=True)
        needed = np.zeros(len(self.qubits), bool)
        needed[self.couplers[firsts[terms[firsts] >= 0]]] = True  # One coupler for each term.
        needed[np.searchsorted(self.owners, np.flatnonzero(matrix.degrees() == 0))] = True
        kept, links = self.owners < matrix.bits, self.couplers[in_chain]
        while True:
            links = links[kept[links].all(axis=1)]
            loose_ends = kept & ~needed & (np.bincount(links.ravel(), minlength=len(kept)) <= 1)
            if not loose_ends.any():
                break
            kept &= ~loose_ends
        places = kept.cumsum() - 1
        return Placement(self.qubits[kept], self.owners[kept], places[self.couplers[kept[self.couplers].all(axis=1)]])

    def embed(self, matrix: Matrix, strengths: Floats) -> Ising:
        """With x = (s + 1) / 2, share each coupling among its couplers, and each field among its chain's qubits.

        Each qubit gets the part of the field that cancels its own couplers' usual pull, so that the chain is not torn.
        """
        terms, links = self._terms(matrix), self.couplers[self._in_chain()]
        couplers, used = self.couplers[terms >= 0], terms[terms >= 0]
        shares = np.bincount(used, minlength=len(matrix.quadratic))
        assert shares.all(), "the embedding lacks a coupler"
        couplings = (matrix.quadratic / 4 / shares)[used]
        fields, pulls = ising_fields(matrix)
        spin = usual_spin(matrix)
        own_pulls = np.bincount(couplers.ravel(), couplings.repeat(2), len(self.qubits))
        return Ising(
            self.qubits,
            ((fields + spin * pulls) / self.lengths)[self.owners] - spin * own_pulls,
            np.concatenate([couplers, links]),
            np.concatenate([couplings, -strengths[self.owners[links[:, 0]]]]),
        )

    def spins(self, read: Reads) -> Spins:
        """The state in which every chain holds its bit."""
        return np.asarray(2 * read[:, self.owners] - 1, dtype=np.int8)

    def unembed(self, spins: Spins) -> tuple[Reads, int]:
        """The reads, and how many chains were broken. Each chain votes, and in a tie its first qubit decides."""
        firsts = self.lengths.cumsum() - self.lengths
        votes = np.add.reduceat(spins, firsts, axis=1, dtype=np.int32)
        return np.asarray(2 * votes + spins[:, firsts] > 0, dtype=np.int8), int((np.abs(votes) != self.lengths).sum())

    def _in_chain(self) -> NDArray[np.bool_]:
        return np.asarray(self.owners[self.couplers[:, 0]] == self.owners[self.couplers[:, 1]])

    def _terms(self, matrix: Matrix) -> NDArray[np.int64]:
        """For each coupler, the index of the matrix's term between its two chains, or -1 if there is none."""
        bits = len(self.lengths)
        wanted = self.owners[self.couplers] @ np.array([bits, 1])
        pairs = np.append(matrix.rows.astype(np.int64) * bits + matrix.columns, bits * bits)
        order = np.argsort(pairs)
        found = order[np.searchsorted(pairs, wanted, sorter=order)]
        return np.where(pairs[found] == wanted, found, -1)
