"""The dwave-hybrid workflow of `decompose`: choose a part, sample it with the rest fixed, put it back."""

from __future__ import annotations

from typing import Any

import hybrid
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mzn_qubo.qubo.matrix import Matrix
from mzn_qubo.samplers.backend import Backend, Halted, Reads, reads_of
from mzn_qubo.samplers.landscape import descend

PART_EFFORT = 0.2


class Workflow:
    def __init__(self, matrix: Matrix, size: int, backend: Backend, generator: np.random.Generator) -> None:
        self.matrix, self.size, self.backend, self.generator = matrix, size, backend, generator
        self.bqm = matrix.to_bqm()
        upper = sparse.csr_array((matrix.quadratic, (matrix.rows, matrix.columns)), shape=(matrix.bits, matrix.bits))
        self.couplings = (upper + upper.T).tocsr()
        self.steps = hybrid.Lambda(self._decompose) | hybrid.Lambda(self._sample) | hybrid.SplatComposer()

    def improved(self, read: Reads) -> Reads:
        """The read after one part has been sampled, unless that made it worse. `Halted` if none can be."""
        if self.backend.halted() or self.backend.spent or self.backend.failure:
            raise Halted
        samples = hybrid.SampleSet.from_samples_bqm((read, range(self.matrix.bits)), self.bqm)
        state = hybrid.State(problem=self.bqm, samples=samples)
        result = self.steps.run(state, executor=hybrid.immediate_executor).result().samples
        return reads_of(result, self.matrix.bits) if result.record.energy[0] <= samples.record.energy[0] else read

    def shaken(self, read: Reads) -> Reads:
        """The read with one part scrambled, to leave a minimum that no part gets out of."""
        scrambled = read.copy()
        scrambled[0, self.part(read[0])] = self.generator.integers(2, size=self.size)
        return descend(self.bqm, scrambled)

    def part(self, read: Reads) -> NDArray[np.intp]:
        """Grow a part from a random bit, by the bit that is cheapest to flip if those chosen may flip too.

        dwave-hybrid's own decomposers go by single flips. They seldom gather the bits of one swap between
        one-hot registers, and they walk over every coupler in Python for each part.
        """
        signs = 1.0 - 2.0 * read
        costs = signs * (self.matrix.linear + self.couplings @ read)
        costs += np.median(np.abs(costs)) * self.generator.random(len(costs))
        starts, neighbours, values = self.couplings.indptr, self.couplings.indices, self.couplings.data
        chosen = [int(self.generator.integers(len(costs)))]
        while len(chosen) < self.size:
            bit = chosen[-1]
            span = slice(starts[bit], starts[bit + 1])
            costs[neighbours[span]] += np.minimum(0, signs[bit] * signs[neighbours[span]] * values[span])
            costs[bit] = np.inf
            chosen.append(int(costs.argmin()))
        return np.sort(chosen)

    def _decompose(self, _: object, state: Any, **__: object) -> Any:
        read = reads_of(state.samples, self.matrix.bits)[0]
        bits = self.part(read)
        read[bits] = 0
        rows = self.couplings[bits]
        inner = sparse.triu(rows[:, bits], format="csr").sorted_indices().tocoo()
        part = Matrix(self.matrix.linear[bits] + rows @ read, inner.row, inner.col, inner.data, 0.0)
        return hybrid.State(state, subproblem=part.to_bqm(bits.tolist()), part=part)

    def _sample(self, _: object, state: Any, **__: object) -> Any:
        reads = self.backend.draw(state.part, PART_EFFORT, None)
        if not len(reads):  # The budget is spent.
            raise Halted
        if self.backend.noisy:
            reads = descend(state.part.to_bqm(), reads)
        samples = hybrid.SampleSet.from_samples_bqm((reads, state.subproblem.variables), state.subproblem)
        return hybrid.State(state, subsamples=samples.truncate(1))
