"""The dwave-hybrid workflow of `decompose`: choose a part, sample it with the rest fixed, put it back."""

from __future__ import annotations

from typing import Any

import dimod
import hybrid
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Backend, Reads, reads_of
from mzn_qubo.samplers.flat.landscape import descend
from mzn_qubo.samplers.process.waiting import Halted

PART_EFFORT = 0.2


class Energies:
    """As much of a BQM as dwave-hybrid's composer uses. It would copy a real one at each step, keeping the GIL."""

    vartype = dimod.BINARY

    def __init__(self, matrix: Matrix, couplings: Any) -> None:
        self.matrix, self.couplings = matrix, couplings
        self.variables = range(matrix.bits)

    def __deepcopy__(self, _: object) -> Energies:
        return self

    def energies(self, samples: Any) -> NDArray[np.float64]:
        rows, labels = dimod.as_samples(samples)
        reads = rows[:, np.argsort(labels)]
        fields = self.matrix.linear + (self.couplings @ reads.T).T / 2
        return np.asarray(self.matrix.offset + (fields * reads).sum(axis=1))


class Workflow:
    def __init__(self, matrix: Matrix, size: int, backend: Backend, generator: np.random.Generator) -> None:
        self.matrix, self.size, self.backend, self.generator = matrix, size, backend, generator
        upper = sparse.csr_array((matrix.quadratic, (matrix.rows, matrix.columns)), shape=(matrix.bits, matrix.bits))
        self.couplings = (upper + upper.T).tocsr()
        self.problem = Energies(matrix, self.couplings)
        self.steps = hybrid.Lambda(self._decompose) | hybrid.Lambda(self._sample) | hybrid.SplatComposer()

    def improved(self, read: Reads) -> Reads:
        """The read after one part has been sampled, unless that made it worse. `Halted` if none can be."""
        if self.backend.halted() or self.backend.spent or self.backend.failure:
            raise Halted
        samples = hybrid.SampleSet.from_samples_bqm((read, range(self.matrix.bits)), self.problem)
        state = hybrid.State(problem=self.problem, samples=samples)
        result = self.steps.run(state, executor=hybrid.immediate_executor).result().samples
        return reads_of(result, self.matrix.bits) if result.record.energy[0] <= samples.record.energy[0] else read

    def shaken(self, read: Reads) -> Reads:
        """The read with one part scrambled, to leave a minimum that no part gets out of."""
        scrambled = read.copy()
        scrambled[0, self.part(read[0])] = self.generator.integers(2, size=self.size)
        return self.descended(scrambled)

    def descended(self, read: Reads) -> Reads:
        """A local minimum below the read. Each pass takes the flips that still gain, the steepest first."""
        signs = 1.0 - 2.0 * read[0]
        field = self.matrix.linear + self.couplings @ read[0]
        noise = 1e-12 * np.abs(field).max()
        starts, neighbours, values = self.couplings.indptr, self.couplings.indices, self.couplings.data
        while len(gaining := np.flatnonzero(signs * field < -noise)):
            for bit in gaining[np.argsort((signs * field)[gaining], kind="stable")]:
                if signs[bit] * field[bit] < -noise:
                    span = slice(starts[bit], starts[bit + 1])
                    field[neighbours[span]] += signs[bit] * values[span]
                    signs[bit] = -signs[bit]
        return np.asarray([signs < 0], dtype=np.int8)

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
