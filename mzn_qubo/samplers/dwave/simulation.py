"""`--sampler chip`: a simulation of a quantum annealer, which needs no account.

It has a real chip's graph, ranges and control errors. Its qubits are sampled by classical simulated annealing, so it
shows what chains and noise do to a QUBO, and says nothing of quantum effects.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from mzn_qubo.errors import QuboError
from mzn_qubo.samplers.dwave.embedding.chip import Chip, ideal_chip
from mzn_qubo.samplers.dwave.embedding.cliques import Cliques
from mzn_qubo.samplers.dwave.embedding.placement import Ising, Ranges, Spins
from mzn_qubo.samplers.dwave.hardware import READS, Hardware
from mzn_qubo.samplers.flat.backend import reads_of
from mzn_qubo.samplers.process.waiting import Halted

NOISE = 0.01
"""The standard deviation of the error on each field and coupling, where the greatest coupling is 1."""
ANNEALING_TIME = (1.0, 20.0, 2000.0)
"""The least, the default and the most, in microseconds."""
SWEEPS_PER_MICROSECOND = 10
HOT, TURNING, COLD = 0.4, 1.2, 10.0
"""Inverse temperatures. A forward anneal goes from hot to cold, and a reverse one starts at the turning point."""
WORK = 10**7
"""Visits to a qubit in one call. A large problem gets fewer reads by default, to stay near this."""
FEWEST_READS = 10

# D-Wave's timing model, with the figures of an Advantage system, in microseconds.
PROGRAMMING = 15_073
DELAY = 20.5
READOUT = {1: 34.6, 6: 74.6, 53: 133.5, 515: 215.1, 1459: 235.3}
"""By the number of qubits. Between these points, the logarithms are interpolated."""


class SimulatedChip(Hardware):
    default_budget = math.inf
    meter = "simulatedAccessTime"
    reverses = True
    ranges = Ranges(fields=(-4, 4), couplings=(-2, 1))
    most_reads = 10_000
    most_seconds = 1.0

    def open_chip(self) -> Chip:
        self.accept_only({"num_reads", "annealing_time", "noise", "topology"})
        self.microseconds = self.number("annealing_time", *ANNEALING_TIME)
        self.sweeps = round(SWEEPS_PER_MICROSECOND * self.microseconds)
        self.noise = self.number("noise", 0, NOISE, 1)
        chip = ideal_chip(str(self.parameters.get("topology", "pegasus")))
        chip = replace(chip, name=f"the simulated {chip.name}")
        self.monitor.statistics["dwaveSolver"] = chip.name.removeprefix("the ")
        return chip

    def number(self, parameter: str, least: float, default: float, most: float) -> float:
        value = self.parameters.get(parameter, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
            raise QuboError(f"`{parameter}` cannot be `{value}`. The simulated chip takes {least:g} to {most:g}.")
        return value

    def open_cliques(self, chip: Chip, bits: int) -> Cliques:
        return Cliques(chip, bits, lambda search, *arguments: search(*arguments))

    def default_reads(self, qubits: int) -> int:
        return min(READS, max(FEWEST_READS, WORK // (qubits * self.sweeps)))

    def cost(self, qubits: int, reads: int, reverse: bool) -> float:
        readout = math.exp(np.interp(math.log(qubits), np.log(list(READOUT)), np.log(list(READOUT.values()))))
        return (PROGRAMMING + reads * (self.microseconds + DELAY + readout)) / 1e6

    def anneal(self, problem: Ising, reads: int, start: Spins | None) -> Spins:
        if self.halted():
            raise Halted
        errors = np.random.default_rng(self.seed())
        programmed = replace(
            problem,
            fields=errors.normal(problem.fields, self.noise),
            couplings=errors.normal(problem.couplings, self.noise),
        )
        qubits = len(problem.qubits)
        betas, states = np.geomspace(HOT, COLD, self.sweeps), None
        if start is not None:
            pause = np.full(self.sweeps // 2, TURNING)
            betas = np.concatenate([pause, np.geomspace(TURNING, COLD, self.sweeps - len(pause))])
            states = (start.repeat(reads, axis=0), range(qubits))
        result = SimulatedAnnealingSampler().sample(
            programmed.to_bqm(),
            num_reads=reads,
            beta_schedule_type="custom",
            beta_schedule=betas,
            initial_states=states,
            seed=self.seed(),
            interrupt_function=self.halted,
        )
        self.book(self.cost(qubits, len(result), start is not None))
        return np.asarray(2 * reads_of(result, qubits) - 1, dtype=np.int8)
