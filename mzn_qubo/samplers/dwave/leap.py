"""`--sampler leap`: Leap's hybrid solver for binary quadratic models."""

from __future__ import annotations

import dimod
import numpy as np

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.hybrid import Hybrid
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, reads_of
from mzn_qubo.samplers.process.offload import LARGE


class Leap(Hybrid, Backend):
    client_class = "LeapHybridSampler"
    solver_kind = "hybrid BQM solver"
    patience = 1
    remote = True
    adaptive = False

    def prepare(self, shape: Shape) -> None:
        self.connect()
        sizes = {"number_of_variables": shape.bits, "number_of_biases": shape.bits + len(shape.rows)}
        self.check_size("the QUBO", sizes)
        self.least = float(self.sampler.min_time_limit(dimod.BQM(shape.bits, "BINARY")))

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        large = matrix.bits + len(matrix.rows) > LARGE
        file = self.offload.call(_serialised, matrix) if large else _serialised(matrix)
        if (answer := self.submit(file, self.least, effort)) is None:
            return np.zeros((0, matrix.bits), np.int8)
        return explained(lambda: reads_of(answer["sampleset"], matrix.bits))


def _serialised(matrix: Matrix) -> bytes:
    with matrix.to_bqm().to_file(version=2) as file:
        return bytes(file.read())
