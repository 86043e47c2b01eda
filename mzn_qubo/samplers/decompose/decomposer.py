"""The loop of `--sampler decompose`: propose moves, have the sub-sampler choose among them, and make its choice."""

from __future__ import annotations

import time
from contextlib import suppress

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Values
from mzn_qubo.qubo import Qubo
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers import open_backend
from mzn_qubo.samplers.base import Sample, Sampler
from mzn_qubo.samplers.decompose.nearby import NearbyNeal
from mzn_qubo.samplers.decompose.search import Search
from mzn_qubo.samplers.flat.backend import tally
from mzn_qubo.samplers.process.waiting import Halted, finish

SUB_SIZE = 50
LARGEST_PART = 5_000
CHIP_PART = 36
"""Bits in a subproblem for a chip, unless --sub-size is lower. Many short chains sample better than few long ones."""
ROUND, PATIENCE = (20, 1), (20, 24)
"""Calls in a round, and fruitless rounds before giving up: for a local sampler, and for one that costs money."""
LEAST_EFFORT, WORK_AN_EFFORT = 0.05, 55_000
"""A subproblem that took more work to build is sampled for longer, so that most of the time goes to sampling."""
GRACE = 0.03
"""Seconds that a round gets to hand in what it has, once the run has stopped."""


class Decomposer(Sampler):
    """Parameters and reads are those of the sub-sampler."""

    name = "decompose"

    def __init__(self, qubo: Qubo, options: Options, monitor: Monitor) -> None:
        self.program, self.options, self.monitor = qubo.program, options, monitor
        self.bits = options.sub_size or SUB_SIZE
        self.backend = (NearbyNeal if options.sub_sampler == "neal" else open_backend)(
            options.sub_sampler, options, monitor
        )
        self.patience = PATIENCE[self.backend.remote]
        self.hint = self.program.warm_start
        self.search: Search | None = None
        tally(monitor, "subproblems", 0)

    def start_from(self, values: Values) -> None:
        self.hint = dict(enumerate(values[: len(self.program.domains)]))

    def sample(self) -> list[Sample]:
        if not self.program.free_variables():
            values, objective = self.program.derive([0] * len(self.program.domains)), self.program.objective
            self.name, self.exhausted = "presolve", True
            return [Sample(values, len(self.program.broken(values)), objective.value(values) if objective else 0)]
        with suppress(Halted):
            if not self.monitor.stopped():
                return finish(self._run_round, self.monitor.stopped, GRACE)
        return []

    def _run_round(self) -> list[Sample]:
        backend = self.backend
        search = self.search = self.search or self._prepare()
        if backend.failure:
            raise backend.failure
        for call in range(ROUND[backend.remote]):
            if backend.halted() or backend.spent or backend.failure or search.satisfied():
                break
            try:
                self._call(search)
            except Halted:
                break
            except QuboError as error:
                if not call:
                    raise
                backend.failure = error  # What the earlier calls found is handed in first.
        self.spent = backend.spent
        return search.harvest()

    def _prepare(self) -> Search:
        backend = self.backend
        choices = sum(self.program.domains[variable].size for variable in self.program.free_variables())
        self.bits = min(self.bits, choices**2, CHIP_PART if backend.noisy else self.bits)
        if self.bits > LARGEST_PART:
            raise QuboError(f"parts of {self.bits:,} bits are too large. Give --sub-size {LARGEST_PART} or less.")
        backend.prepare_parts(self.bits)
        return Search(self.program, self.hint, np.random.default_rng(backend.seed()))

    def _call(self, search: Search) -> None:
        backend, before, began = self.backend, search.state.work, time.monotonic()
        trials = search.propose(backend.capacity(self.bits), self.bits)
        matrices = [trial.subproblem.matrix(backend.resolution) for trial in trials]
        effort = LEAST_EFFORT + (search.state.work - before) / WORK_AN_EFFORT / max(1, len(trials))
        starts = [np.zeros((1, matrix.bits), np.int8) for matrix in matrices]
        built = time.monotonic()
        drawn = backend.draw_parts(matrices, effort, starts) if trials else []
        tally(self.monitor, "subproblemBuildTime", built - began)
        tally(self.monitor, "subproblemSampleTime", time.monotonic() - built)
        for matrix, reads in zip(matrices, drawn, strict=True):
            if len(reads):
                self._count(matrix, len(reads))
        search.advance(trials, drawn)

    def _count(self, matrix: Matrix, reads: int) -> None:
        """The sizes are those of the largest subproblem."""
        tally(self.monitor, "subproblems", 1)
        tally(self.monitor, "reads", reads)
        statistics = self.monitor.statistics
        for name, figure in (
            ("bits", matrix.bits),
            ("couplers", len(matrix.rows)),
            ("maxDegree", matrix.degrees().max()),
        ):
            statistics[name] = max(int(figure), int(statistics.get(name, 0)))

    def close(self) -> None:
        self.backend.close()
