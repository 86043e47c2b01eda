"""`--sampler leap`: Leap's hybrid solver for binary quadratic models."""

from __future__ import annotations

import io
import math
from functools import partial

import dimod
import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.service import Service
from mzn_qubo.samplers.flat.backend import Reads, Shape, reads_of
from mzn_qubo.samplers.process.offload import LARGE

TRANSIT = 1.0
"""Seconds of the time limit that are kept for the upload and the answer."""


class Leap(Service):
    """The first problem gets the least time that the solver takes, and later ones more."""

    client_class = "LeapHybridSampler"
    solver_kind = "hybrid BQM solver"
    default_budget = 10.0
    patience = 1
    adaptive = False

    def prepare(self, shape: Shape) -> None:
        self.connect()
        self.asked = self.parameters.pop("time_limit", None)
        sizes = {"variables": shape.bits, "biases": shape.bits + len(shape.rows)}
        for what, count in sizes.items():
            if count > (limit := self.sampler.properties.get(f"maximum_number_of_{what}", math.inf)):
                raise QuboError(
                    f"the QUBO has {count:,} {what}, and {self.sampler.solver.name} takes at most {limit:,}.\n"
                    "See what costs most with `mzn-qubo inspect`, or use --sampler anneal or decompose."
                )

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        seconds = self.time_limit(matrix.bits, effort)
        if seconds is None:
            return np.zeros((0, matrix.bits), np.int8)
        solver = self.sampler.solver
        large = matrix.bits + len(matrix.rows) > LARGE
        file = io.BytesIO(self.offload.call(_serialised, matrix) if large else _serialised(matrix))
        upload = explained(lambda: solver.upload_bqm(file).result())
        send = partial(solver.sample_bqm, upload, time_limit=seconds, **self.parameters)
        # Not `future.sampleset`, which fails if one of Ocean's own threads is decoding the answer just then.
        answer = self.solve(send, seconds, lambda future: future.result()["sampleset"].info.get("charge_time"))
        return explained(lambda: reads_of(answer.result()["sampleset"], matrix.bits))

    def time_limit(self, bits: int, effort: float) -> float | None:
        """Seconds for the next problem, or None if it cannot be paid for or could not be back in time."""
        name, least = self.sampler.solver.name, float(self.sampler.min_time_limit(dimod.BQM(bits, "BINARY")))
        most = 3600 * float(self.sampler.properties.get("maximum_time_limit_hrs", math.inf))
        if self.asked is not None:
            if not (isinstance(self.asked, int | float) and least <= self.asked <= most):
                raise QuboError(
                    f"`time_limit` in --sampler-params cannot be `{self.asked}`. "
                    f"For {bits:,} bits, {name} takes {least:g} to {most:g} seconds."
                )
            least = most = self.asked
        available = self.monitor.remaining() - TRANSIT
        if self.funds < least:
            self.stop_for_funds(least)
        elif available < least:
            self.stop(f"{name} runs for at least {least:g} s, more than the time limit leaves. Give a longer one.")
        else:
            return min(least * math.floor(effort), most, self.funds, available)
        return None


def _serialised(matrix: Matrix) -> bytes:
    with matrix.to_bqm().to_file(version=2) as file:
        return bytes(file.read())
