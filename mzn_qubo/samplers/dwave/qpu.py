"""`--sampler qpu`: a quantum annealer, through one embedding that serves every round."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.embedding import cache
from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.dwave.embedding.fitting import fit_on
from mzn_qubo.samplers.dwave.embedding.search import longest, size
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.service import Service
from mzn_qubo.samplers.flat.backend import Halted, Reads, Shape, tally

READS = 100
MARGIN = 1.02
"""On the solver's estimate of a problem's access time, which is typical and not a bound."""

_SMALLER = "A lower --sub-size needs fewer qubits."
_ELSEWHERE = "Larger models run with --sampler leap, or --sampler decompose --sub-sampler qpu."


class Qpu(Service):
    client_class = "DWaveSampler"
    solver_kind = "QPU"
    default_budget = 0.5
    patience = 3
    noisy = True

    def prepare(self, shape: Shape) -> None:
        self.adopt("annealing_time", "--annealing-time", self.options.annealing_time)
        self.reads = self.count("num_reads", READS)
        self.connect()
        from dwave.embedding import EmbeddedStructure

        self.parameters.pop("num_reads", None)
        self.solver = self.sampler.solver
        self.solver.return_matrix = True
        self.check_timing()
        with self.monitor.phase("embed") as sizes:
            chip = Chip(self.solver.name, explained(self.sampler.to_networkx_graph))
            self.chains = self.embed(shape, chip)
            sizes["qubits"] = size(self.chains)
        self.structure = EmbeddedStructure(chip.graph.edges, self.chains)
        self.monitor.statistics.update(physicalQubits=size(self.chains), longestChain=longest(self.chains))

    def check_timing(self) -> None:
        """Refuse bad timing parameters before time is spent on an embedding."""
        given = self.parameters.get("annealing_time")
        least, most = self.solver.properties.get("annealing_time_range", (0, np.inf))
        if given is not None and not (isinstance(given, int | float) and least <= given <= most):
            raise QuboError(
                f"--annealing-time cannot be `{given}`. {self.solver.name} takes {least:g} to {most:g} microseconds."
            )
        self.cost(1, 1)

    def cost(self, qubits: int, reads: int) -> float:
        """The seconds of access that a problem is expected to take."""
        try:
            estimate = self.solver.estimate_qpu_access_time(qubits, num_reads=reads, **self.parameters)
        except KeyError:
            raise QuboError(
                f"{self.solver.name} publishes no timing data, so no budget can be kept. Choose another --dwave-solver."
            ) from None
        except (ValueError, TypeError, IndexError) as error:
            raise QuboError(f"cannot estimate the access time: {error}.\nCorrect --sampler-params.") from None
        return MARGIN * float(estimate) / 1e6

    def embed(self, shape: Shape, chip: Chip) -> Chains:
        path = cache.location(shape, chip)
        if chains := cache.load(path, shape, chip):
            self.monitor.log(f"embedding read from {path}")
            return chains
        # An embedding that leaves no time to sample is of no use to this run.
        seconds = min(self.options.embed_time, 0.7 * self.monitor.remaining())
        fit = fit_on(shape, chip, seconds, self.options.seed % 2**32, self.halted)
        if fit.chains is None:
            longer = "" if fit.fits is False else "A longer --embed-time, within the time limit, may find one. "
            other = _SMALLER if self.options.sampler == "decompose" else _ELSEWHERE
            raise QuboError(f"cannot put the QUBO on the QPU. {fit.reason}\n{longer}{other}")
        try:
            cache.store(path, fit.chains)
        except OSError as error:
            self.monitor.warn(f"cannot keep the embedding in {path.parent}: {error.strerror}. Set XDG_CACHE_HOME.")
        return fit.chains

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        spins = matrix.to_bqm().change_vartype("SPIN", inplace=False)
        problem = self.structure.embed_bqm(spins, chain_strength=self.options.chain_strength)
        if self.structure.chain_strength is not None:
            self.monitor.statistics["chainStrength"] = float(self.structure.chain_strength)
        batches = [np.zeros((0, matrix.bits), np.int8)]
        wanted = self.reads
        try:
            while wanted and (reads := self.batch(wanted)):
                send = partial(self.solver.sample_bqm, problem, num_reads=reads, **self.parameters)
                answer = self.solve(send, self.cost(len(problem), reads), lambda f: f.timing.get("qpu_access_time"))
                batches.append(self.unembed(answer))
                wanted -= reads
        except (QuboError, Halted) as error:
            if len(batches) == 1:
                raise
            self.failure = error if isinstance(error, QuboError) else None
        return np.concatenate(batches)

    def batch(self, wanted: int) -> int:
        """As many of the reads as one problem can have, within the solver's limits and the budget."""
        qubits, properties = size(self.chains), self.solver.properties
        fixed = self.cost(qubits, 0)
        each = self.cost(qubits, 1) - fixed
        if self.funds < fixed + each:
            self.stop_for_funds(fixed + each)
            return 0
        seconds = min(self.funds, properties.get("problem_run_duration_range", (0, 1e6))[1] / 1e6)
        return max(1, min(wanted, int(properties["num_reads_range"][1]), int((seconds - fixed) / each)))

    def unembed(self, answer: Any) -> Reads:
        """Each chain votes. In a tie, its first qubit decides."""
        lengths = np.array([len(chain) for chain in self.chains.values()])
        starts = lengths.cumsum() - lengths
        spins = np.asarray(answer.samples)[:, np.concatenate(list(self.chains.values()))]
        spins = spins.repeat(np.asarray(answer.num_occurrences, dtype=int), axis=0)
        votes = np.add.reduceat(spins, starts, axis=1, dtype=np.int32)
        statistics = self.monitor.statistics
        tally(self.monitor, "chainsRead", votes.size)
        tally(self.monitor, "chainsBroken", int((np.abs(votes) != lengths).sum()))
        statistics["chainBreakFraction"] = float(statistics["chainsBroken"]) / float(statistics["chainsRead"])
        return np.asarray(2 * votes + spins[:, starts] > 0, dtype=np.int8)
