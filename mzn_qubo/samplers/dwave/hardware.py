"""What a quantum annealer and its simulation share: embedding, scaling, packing, unembedding and statistics."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.budget import Metered
from mzn_qubo.samplers.dwave.embedding import cache
from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.dwave.embedding.cliques import Cliques
from mzn_qubo.samplers.dwave.embedding.fitting import fit_on
from mzn_qubo.samplers.dwave.embedding.placement import Ising, Placement, Ranges, Spins, side_by_side
from mzn_qubo.samplers.dwave.embedding.search import size
from mzn_qubo.samplers.dwave.embedding.torque import chain_strengths
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, tally
from mzn_qubo.samplers.flat.precision import PRECISION
from mzn_qubo.samplers.process.waiting import Halted

READS = 100


class Hardware(Metered, Backend):
    """Samples matrices on the qubits of a chip. A subclass supplies the chip, and anneals a problem on it."""

    patience = 3
    remote = True
    noisy = True
    resolution = PRECISION
    ranges: Ranges | None
    """What each problem is scaled to, or None to leave it as it is. Set by `open_chip`, as are the next two."""
    most_reads: int
    most_seconds: float
    """The limits of one problem."""

    @abstractmethod
    def open_chip(self) -> Chip:
        """Check the parameters, and learn the chip's graph and limits."""

    @abstractmethod
    def cost(self, qubits: int, reads: int, reverse: bool) -> float:
        """The seconds of access that a problem is expected to take."""

    @abstractmethod
    def anneal(self, problem: Ising, reads: int, start: Spins | None) -> Spins:
        """Send one problem and book its cost. With a start, anneal in reverse from there."""

    @abstractmethod
    def open_cliques(self, chip: Chip, bits: int) -> Cliques: ...

    def default_reads(self, qubits: int) -> int:
        return READS

    def prepare(self, shape: Shape) -> None:
        chip = self._open()
        with self.monitor.phase("embed") as sizes:
            chains = self._embed(shape, chip)
            sizes["qubits"] = size(chains)
        self.placement = Placement.of(chains, chip)
        self._note_sizes([self.placement])

    def prepare_parts(self, bits: int) -> None:
        chip = self._open()
        with self.monitor.phase("embed"):
            self.cliques = self.open_cliques(chip, bits)
            if not self.cliques.take(bits, 1):
                raise QuboError(
                    f"{chip.name} has no room for a subproblem of {bits:,} bits that are all coupled.\n"
                    "Give a lower --sub-size. A full-size chip takes about 150."
                )

    def capacity(self, bits: int) -> int:
        return max(1, len(self.cliques.take(bits)))

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        return self._sample([matrix], [self.placement], None if start is None else [start])[0]

    def draw_parts(self, parts: Sequence[Matrix], effort: float, starts: Sequence[Reads] | None = None) -> list[Reads]:
        drawn: list[Reads] = []
        try:
            while (waiting := parts[len(drawn) :]) and not (self.spent or self.failure):
                cliques = self.cliques.take(max(part.bits for part in waiting), len(waiting))
                assert cliques, "a part is larger than `prepare_parts` was told"
                call = slice(len(drawn), len(drawn) + len(cliques))
                placements = [clique.trimmed(part) for clique, part in zip(cliques, parts[call], strict=True)]
                self._note_sizes(placements)
                drawn += self._sample(parts[call], placements, starts[call] if starts else None)
        except (QuboError, Halted) as error:
            self._put_off(error, paid=bool(drawn))
        return drawn + [np.zeros((0, part.bits), np.int8) for part in parts[len(drawn) :]]

    def _open(self) -> Chip:
        self.adopt("annealing_time", "--annealing-time", self.options.annealing_time)
        self.reads = self.count("num_reads", 1) if "num_reads" in self.parameters else None
        self.parameters.pop("num_reads", None)
        return self.open_chip()

    def _embed(self, shape: Shape, chip: Chip) -> Chains:
        path = cache.location(shape, chip)
        if chains := cache.load(path, shape, chip):
            self.monitor.log(f"embedding read from {path}")
            return chains
        # An embedding that leaves no time to sample is of no use to this run.
        seconds = min(self.options.embed_time, 0.7 * self.monitor.remaining())
        fit = fit_on(shape, chip, seconds, self.options.seed % 2**32, self.halted)
        if fit.chains is None:
            longer = "" if fit.fits is False else "A longer --embed-time, within the time limit, may find one. "
            raise QuboError(
                f"cannot put the QUBO on the chip. {fit.reason}\n{longer}To solve it in parts that fit, run\n"
                f"    minizinc --solver qubo --sampler decompose --sub-sampler {self.name} MODEL [DATA]"
            )
        try:
            cache.store(path, fit.chains)
        except OSError as error:
            self.monitor.warn(f"cannot keep the embedding in {path.parent}: {error.strerror}. Set XDG_CACHE_HOME.")
        return fit.chains

    def _sample(
        self, matrices: Sequence[Matrix], placements: Sequence[Placement], starts: Sequence[Reads] | None
    ) -> list[Reads]:
        """Put the matrices side by side, each scaled by itself, and anneal them together."""
        problems = [self._problem(*pair) for pair in zip(matrices, placements, strict=True)]
        start = None
        if starts and self.reverses:
            start = np.hstack([placement.spins(read) for placement, read in zip(placements, starts, strict=True)])
        spins = self._anneal_in_batches(side_by_side(problems), start)
        shares = np.split(spins, np.cumsum([len(placement.qubits) for placement in placements[:-1]], dtype=int), axis=1)
        return [self._unembed(*pair) for pair in zip(placements, shares, strict=True)]

    def _problem(self, matrix: Matrix, placement: Placement) -> Ising:
        given = self.options.chain_strength
        strengths = np.full(matrix.bits, float(given)) if given else chain_strengths(matrix)
        self.monitor.statistics["chainStrength"] = float(strengths.mean())
        problem = placement.embed(matrix, strengths)
        return problem.scaled_to(self.ranges) if self.ranges else problem

    def _anneal_in_batches(self, problem: Ising, start: Spins | None) -> Spins:
        qubits = len(problem.qubits)
        batches = [np.zeros((0, qubits), np.int8)]
        wanted = self.reads or self.default_reads(qubits)
        try:
            while wanted and (reads := self._affordable(wanted, qubits, start is not None)):
                batches.append(self.anneal(problem, reads, start))
                wanted -= reads
        except (QuboError, Halted) as error:
            self._put_off(error, paid=len(batches) > 1)
        return np.concatenate(batches)

    def _affordable(self, wanted: int, qubits: int, reverse: bool) -> int:
        """As many of the reads as one problem can have, within the solver's limits and the budget."""
        fixed = self.cost(qubits, 0, reverse)
        each = self.cost(qubits, 1, reverse) - fixed
        if not self.may_send(fixed + each):
            return 0
        return max(1, min(wanted, self.most_reads, int((min(self.funds, self.most_seconds) - fixed) / each)))

    def _put_off(self, error: Exception, paid: bool) -> None:
        """Raise the error, unless there are reads that were paid for: those are handed in first."""
        if not paid:
            raise error
        self.failure = error if isinstance(error, QuboError) else None

    def _unembed(self, placement: Placement, spins: Spins) -> Reads:
        reads, broken = placement.unembed(spins)
        if reads.size:
            statistics = self.monitor.statistics
            tally(self.monitor, "chainsRead", reads.size)
            tally(self.monitor, "chainsBroken", broken)
            statistics["chainBreakFraction"] = float(statistics["chainsBroken"]) / float(statistics["chainsRead"])
        return reads

    def _note_sizes(self, placements: Sequence[Placement]) -> None:
        """Keep the most qubits, and the longest chain, of any call."""
        statistics = self.monitor.statistics
        qubits = sum(len(placement.qubits) for placement in placements)
        chain = max(int(placement.lengths.max()) for placement in placements)
        for name, figure in (("physicalQubits", qubits), ("longestChain", chain)):
            statistics[name] = max(figure, int(statistics.get(name, 0)))
