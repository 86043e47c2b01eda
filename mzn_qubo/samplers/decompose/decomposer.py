"""`--sampler decompose`: improve one state a part at a time, with dwave-hybrid."""

from __future__ import annotations

import math
from importlib.util import find_spec

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers import open_backend
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, tally
from mzn_qubo.samplers.process.waiting import Halted

SUB_SIZE = 50
"""Bits in a part. A clique of this size has chains of about six qubits on Pegasus."""
LARGEST_PART = 5_000
PARTS = (4, 40)
"""The least and the most parts in a first round, which otherwise covers the bits once."""


class Decomposer(Backend):
    """Parameters and reads are those of the sampler of the parts."""

    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        super().__init__(name, options, monitor)
        if find_spec("hybrid") is None:
            raise QuboError("--sampler decompose needs dwave-hybrid.\nInstall it: pip install dwave-hybrid")
        self.inner = open_backend(options.sub_sampler, options, monitor)
        self.remote, self.patience = self.inner.remote, self.inner.patience
        self.generator = np.random.default_rng(self.seed())
        self.best: Reads | None = None
        self.stuck = False

    def prepare(self, shape: Shape) -> None:
        self.size = min(shape.bits, self.options.sub_size or SUB_SIZE)
        if self.size > LARGEST_PART:
            raise QuboError(f"parts of {self.size:,} bits are too large. Give --sub-size {LARGEST_PART} or less.")
        # Any two bits of some part may be coupled, so a QPU embeds one clique for all the parts.
        rows, columns = np.triu_indices(self.size, 1)
        self.inner.prepare(Shape(self.size, rows.astype(np.int32), columns.astype(np.int32)))

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        from mzn_qubo.samplers.decompose.workflow import Workflow

        workflow = Workflow(matrix, self.size, self.inner, self.generator)
        known = self.best if start is None else start
        if known is None:
            known = workflow.descended(self.generator.integers(2, size=(1, matrix.bits), dtype=np.int8))
        state = workflow.shaken(known) if self.stuck else known
        states = []
        for _ in range(math.ceil(effort * np.clip(matrix.bits / self.size, *PARTS))):
            try:
                state = workflow.improved(state)
            except Halted:
                break
            except QuboError as error:
                self.failure = error
                break
            tally(self.monitor, "subproblems", 1)
            states.append(state)
        self.spent, self.failure = self.inner.spent, self.failure or self.inner.failure
        if self.failure and not states:
            raise self.failure
        before, after = matrix.energies(np.concatenate([known, state]))
        self.best, self.stuck = state if after <= before else known, after >= before
        return np.concatenate([known[:0], *states[-4:]])

    def close(self) -> None:
        super().close()
        self.inner.close()
