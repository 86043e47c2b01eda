"""`--sampler leap-cqm` and `leap-stride`: Leap's solvers that take the program's constraints, and no QUBO."""

from __future__ import annotations

from abc import abstractmethod
from contextlib import suppress
from typing import Any

import numpy as np

from mzn_qubo.constrained.cqm.model import build_cqm
from mzn_qubo.constrained.nonlinear.model import Nonlinear
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Values
from mzn_qubo.qubo import Qubo
from mzn_qubo.samplers.base import Sample, Sampler
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.hybrid import Hybrid
from mzn_qubo.samplers.flat.backend import tally
from mzn_qubo.samplers.process.waiting import Halted, finish


class Constrained(Hybrid, Sampler):
    """A round is one problem. Its samples are judged by the program, whatever the solver says of them."""

    patience = 1

    def __init__(self, qubo: Qubo, options: Options, monitor: Monitor) -> None:
        super().__init__(options.sampler, options, monitor)
        self.program = qubo.program
        self.hint = self.program.warm_start
        self.rounds = 0

    @abstractmethod
    def build(self) -> float:
        """Build the model and check its size. Returns the least time that the solver takes for it."""

    @abstractmethod
    def serialised(self) -> bytes:
        """The model, as it is uploaded."""

    @abstractmethod
    def read(self, answer: Any) -> list[list[int]]:
        """The program's values in each sample of an answer."""

    def start_from(self, values: Values) -> None:
        self.hint = dict(enumerate(values))

    def sample(self) -> list[Sample]:
        with suppress(Halted):
            if not self.monitor.stopped():
                return finish(self.run_round, self.monitor.stopped)
        return []

    def run_round(self) -> list[Sample]:
        if not self.program.free_variables():
            self.name, self.exhausted = "presolve", True
            return [self.judged(self.program.derive([0] * len(self.program.domains)))]
        if not self.rounds:
            self.connect()
            self.least = self.build()
        self.rounds += 1
        if (answer := self.submit(self.serialised(), self.least, self.rounds)) is None:
            return []
        rows = explained(lambda: self.read(answer))
        tally(self.monitor, "reads", len(rows))
        samples = sorted(map(self.judged, rows), key=lambda sample: (sample.violation, sample.objective))
        if samples and self.program.objective is not None and not samples[0].violation:
            self.start_from(samples[0].values)
        return samples

    def judged(self, values: Values) -> Sample:
        objective = self.program.objective
        return Sample(values, len(self.program.broken(values)), objective.value(values) if objective else 0)


class LeapCqm(Constrained):
    client_class = "LeapHybridCQMSampler"
    solver_kind = "hybrid CQM solver"

    def build(self) -> float:
        self.model, self.layout = build_cqm(self.program)
        sizes = {
            "number_of_variables": len(self.model.variables),
            "number_of_constraints": len(self.model.constraints),
            "number_of_biases": self.model.num_biases(),
            "number_of_quadratic_variables": self.model.num_quadratic_variables(include_objective=False),
        }
        self.monitor.statistics.update(cqmVariables=len(self.layout.labels), cqmConstraints=len(self.model.constraints))
        self.check_size("the CQM", sizes)
        return float(self.sampler.min_time_limit(self.model))

    def serialised(self) -> bytes:
        with self.model.to_file() as file:
            return bytes(file.read())

    def read(self, answer: Any) -> list[list[int]]:
        samples = answer["sampleset"]
        columns = [samples.variables.index(label) for label in self.layout.labels]
        rows = np.unique(np.rint(samples.record.sample[:, columns]).astype(np.int64), axis=0)
        return [self.layout.decode(row, self.program) for row in rows]


class LeapStride(Constrained):
    client_class = "StrideHybridSolver"
    solver_kind = "Stride solver"

    def build(self) -> float:
        self.nonlinear = Nonlinear(self.program)
        model = self.nonlinear.model
        sizes = {
            "number_of_nodes": model.num_nodes(),
            "state_size": model.state_size(),
            "decision_state_size": model.decision_state_size(),
        }
        self.monitor.statistics["strideNodes"] = model.num_nodes()
        self.check_size("the nonlinear model", sizes)
        return float(self.sampler.estimated_min_time_limit(model))

    def serialised(self) -> bytes:
        """With a state to start from, if there is a warm start or an earlier solution."""
        starts = bool(self.hint) and self.sampler.properties.get("maximum_number_of_states", 1) > 0
        if starts:
            domains = enumerate(self.program.domains)
            self.nonlinear.start_from([domain.nearest(self.hint.get(v, domain.low)) for v, domain in domains])
        self.hint = {}
        with self.nonlinear.model.to_file(max_num_states=int(starts)) as file:
            return bytes(file.read())

    def read(self, answer: Any) -> list[list[int]]:
        for warning in answer["timing"].get("warnings", ()):
            self.monitor.warn(f"{self.sampler.solver.name} says: {warning}")
        states = self.nonlinear.model.states
        states.from_file(answer["answer"], check_header=False)
        return [self.nonlinear.read(state) for state in range(len(states))]
