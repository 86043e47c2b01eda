"""`--sampler qpu`: one of D-Wave's quantum annealers, through Ocean's client."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.samplers.dwave.embedding.chip import Chip
from mzn_qubo.samplers.dwave.embedding.cliques import Cliques
from mzn_qubo.samplers.dwave.embedding.placement import Ising, Ranges, Spins
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.hardware import Hardware
from mzn_qubo.samplers.dwave.service import Service

MARGIN = 1.02
"""On the solver's estimate of a problem's access time, which is typical and not a bound."""
TURNING_POINT = 0.45
"""The anneal fraction s that a reverse anneal goes back to. The lower it is, the more of the start is forgotten."""
_REVERSING = {"anneal_schedule", "initial_state", "reinitialize_state"}
_UNUSED = 3
"""What `initial_state` holds for a qubit that is not in the problem."""


class Qpu(Hardware, Service):
    client_class = "DWaveSampler"
    solver_kind = "QPU"
    default_budget = 0.5

    def open_chip(self) -> Chip:
        self.connect()
        self.solver = self.sampler.solver
        self.solver.return_matrix = True
        properties = self.solver.properties
        ranges = Ranges(properties["h_range"], properties.get("extended_j_range", properties["j_range"]))
        self.ranges = ranges if self.parameters.get("auto_scale", True) else None
        self.most_reads = int(properties["num_reads_range"][1])
        self.most_seconds = properties.get("problem_run_duration_range", (0, 1e6))[1] / 1e6
        self.reverses = _REVERSING.issubset(self.solver.parameters) and _REVERSING.isdisjoint(self.parameters)
        self.check_timing()
        return Chip(self.solver.name, explained(self.sampler.to_networkx_graph))

    def open_cliques(self, chip: Chip, bits: int) -> Cliques:
        # Among broken qubits the search can take seconds, and it keeps the GIL.
        return Cliques(chip, bits, self.offload.call)

    def check_timing(self) -> None:
        """Refuse bad timing parameters before time is spent on an embedding."""
        given = self.parameters.get("annealing_time")
        least, most = self.solver.properties.get("annealing_time_range", (0, np.inf))
        if given is not None and not (isinstance(given, int | float) and least <= given <= most):
            raise QuboError(
                f"--annealing-time cannot be `{given}`. {self.solver.name} takes {least:g} to {most:g} microseconds."
            )
        if "anneal_schedule" in self.parameters:
            if given is not None:
                raise QuboError("--annealing-time and `anneal_schedule` both say how long an anneal takes. Keep one.")
            try:
                self.sampler.validate_anneal_schedule(schedule := self.parameters["anneal_schedule"])
                if schedule[0][0] != 0:
                    raise ValueError("its first point must be at time 0")
                if not all(0 <= fraction <= 1 for _, fraction in schedule):
                    raise ValueError("s must stay between 0 and 1")
                if (schedule[0][1] == 1) != ("initial_state" in self.parameters):
                    raise ValueError("it must begin at s = 1 if there is an `initial_state`, and at s = 0 if not")
            except (ValueError, TypeError, RuntimeError) as error:
                raise QuboError(
                    f"{self.solver.name} cannot follow this `anneal_schedule`: {str(error).rstrip('.')}.\n"
                    "Give points [microseconds, s] from s = 0 to 1, such as [[0, 0], [10, 0.4], [30, 0.4], [40, 1]]."
                ) from None
        self.cost(1, 1, reverse=False)

    def settings(self, initial_state: list[int] | None) -> dict[str, Any]:
        """The solver's parameters. A reverse anneal spends equal times going back, pausing and going forward."""
        if initial_state is None:
            return self.parameters
        settings, properties = dict(self.parameters), self.solver.properties
        shortest = properties.get("annealing_time_range", (1,))[0]
        total = max(3 * shortest, settings.pop("annealing_time", properties.get("default_annealing_time", 20)))
        schedule = [[0, 1], [total / 3, TURNING_POINT], [2 * total / 3, TURNING_POINT], [total, 1]]
        return settings | {"anneal_schedule": schedule, "initial_state": initial_state, "reinitialize_state": True}

    def cost(self, qubits: int, reads: int, reverse: bool) -> float:
        settings = self.settings([_UNUSED] if reverse else None)
        try:
            estimate = self.solver.estimate_qpu_access_time(qubits, num_reads=reads, **settings)
        except KeyError:
            raise QuboError(
                f"{self.solver.name} publishes no timing data, so no budget can be kept. Choose another --dwave-solver."
            ) from None
        except (ValueError, TypeError, IndexError) as error:
            raise QuboError(f"cannot estimate the access time: {error}.\nCorrect --sampler-params.") from None
        return MARGIN * float(estimate) / 1e6

    def anneal(self, problem: Ising, reads: int, start: Spins | None) -> Spins:
        initial_state = None
        if start is not None:
            state = np.full(self.solver.properties["num_qubits"], _UNUSED)
            state[problem.qubits] = start[0]
            initial_state = state.tolist()
        bqm = problem.to_bqm(problem.qubits.tolist())
        send = partial(self.solver.sample_bqm, bqm, num_reads=reads, **self.settings(initial_state))
        cost = self.cost(len(problem.qubits), reads, start is not None)
        answer = self.solve(send, cost, lambda future: future.timing.get("qpu_access_time"))
        spins = np.asarray(answer.samples, dtype=np.int8)[:, problem.qubits]
        return spins.repeat(np.asarray(answer.num_occurrences, dtype=int), axis=0)
