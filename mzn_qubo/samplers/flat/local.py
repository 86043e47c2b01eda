"""Ocean's local samplers. A round is sized by counting work, never by the clock, so that a seed repeats."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from dwave.samplers import PathIntegralAnnealingSampler, SimulatedAnnealingSampler, TabuSampler

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, reads_of
from mzn_qubo.samplers.flat.cooling import Cooling
from mzn_qubo.samplers.flat.landscape import beta_range, descend
from mzn_qubo.samplers.process.offload import LARGE, Offload

FIRST_WORK = 600_000
MOST_READS = 16
"""In a round, unless the user asks for more."""
MOST_CELLS = 2 * 10**8
"""Reads times bits in a round."""
MOST_TEMPERATURES = 10**8
"""In one read. Ocean holds the whole schedule in memory."""
TABU_BITS = 5_000
"""Tabu keeps five dense float64 copies of the matrix: 1 GB at this size."""


class _Pace(NamedTuple):
    handover: int  # Visits that a round must make for each coupler, to be worth the time of handing it to Ocean.
    visits_a_flip: int  # A flip updates each of its bit's couplers, so a hot sweep takes longer.
    sweeps: int  # In a read of a first round, if there is work enough.
    reads: int = MOST_READS  # Past this many, more work goes to longer reads.


_AFRESH = _Pace(15, 30, 200)  # With no `Cooling`.
_BRIEF = _Pace(30, 150, 100, 3 * MOST_READS)  # A small matrix, in an anneal of one round.
_SMALL = _Pace(30, 150, 400)
_LARGE, _MANY_BITS = _Pace(45, 150, 2000), 1000


class Local(Backend):
    """A large matrix goes to a twin of this backend in a child process, which makes the call to Ocean."""

    kind: Any
    undeclared: tuple[str, ...] = ()
    """Parameters that the sampler takes, and leaves out of its `parameters`."""

    interruptible = False
    """Whether it asks between reads if it should stop."""

    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        super().__init__(name, options, monitor)
        self.sampler = self.kind()
        self.offload = Offload(name, monitor, self.halted)
        self.offloaded = False

    def prepare(self, shape: Shape) -> None:
        self.check(shape.bits)
        self.offloaded = self.size(shape) > LARGE
        if self.offloaded:
            self.offload.call(_open_twin, type(self), self.name, self.options, self.monitor.deadline)

    def size(self, shape: Shape) -> int:
        return shape.bits + len(shape.rows)

    def check(self, bits: int) -> None:
        self.accept_only({*self.sampler.parameters, *self.undeclared} - {"interrupt_function"})
        if self.count("num_reads", 1) * bits > MOST_CELLS:
            raise QuboError(
                f"{self.count('num_reads', 1):,} reads of {bits:,} bits are too many for one round. "
                f"Give --reads {MOST_CELLS // bits} or fewer: a longer time limit brings more rounds."
            )
        if self.count("num_sweeps", 1) > MOST_TEMPERATURES * self.count("num_sweeps_per_beta", 1):
            raise QuboError(
                f"`num_sweeps` in --sampler-params is too large: the schedule would not fit in memory. Give "
                f"{MOST_TEMPERATURES} or fewer, or leave it out: a longer time limit brings longer anneals."
            )

    @abstractmethod
    def settings(self, matrix: Matrix, effort: float, start: Reads | None) -> dict[str, Any]:
        """Our choice of parameters. The user's replace them."""

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        settings: dict[str, Any] = {} if start is None else {"initial_states": (start, range(matrix.bits))}
        settings |= self.settings(matrix, effort, start) | self.parameters | {"seed": self.seed()}
        settings |= {name: self.count(name, 1) for name in ("num_reads", "num_sweeps") if name in self.parameters}
        if self.offloaded:
            return self.offload.call(_sample_in_twin, matrix, settings)
        return self.sample_here(matrix, settings)

    def sample_here(self, matrix: Matrix, settings: dict[str, Any]) -> Reads:
        if self.interruptible:
            settings = {**settings, "interrupt_function": self.halted}
        try:
            return reads_of(self.sampler.sample(matrix.to_bqm(), **settings), matrix.bits)
        except (TypeError, ValueError, OverflowError, RuntimeError, MemoryError) as error:
            if not self.parameters:
                raise
            raise QuboError(f"{self.name} refused its parameters: {error}\nCorrect --sampler-params.") from None

    def close(self) -> None:
        super().close()
        self.offload.close()


_twin: Local


def _open_twin(kind: type[Local], name: str, options: Options, deadline: float) -> None:
    global _twin
    _twin = kind(name, options, Monitor())
    _twin.monitor.deadline = deadline  # Processes share the monotonic clock.


def _sample_in_twin(matrix: Matrix, settings: dict[str, Any]) -> Reads:
    return _twin.sample_here(matrix, settings)


def _settle(matrix: Matrix, reads: Reads) -> Reads:
    return descend(matrix.to_bqm(), reads)


class Neal(Local):
    """Simulated annealing. More effort goes first to longer anneals, and a whole QUBO's rounds follow a `Cooling`."""

    kind = SimulatedAnnealingSampler
    interruptible = True
    speed = 1.0
    """Its sweeps in the time of one of neal's."""
    cooling: Cooling | None = None

    def begin(self, states: Reads, unit: float) -> None:
        if not any("beta" in parameter or "initial" in parameter for parameter in self.parameters):
            self.cooling = Cooling(states, unit)

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        if self.cooling and start is not None:
            self.cooling.resume(start)
        reads = super().draw(matrix, effort, start)
        if self.cooling:
            self.cooling.advance(reads)
        return reads

    def settings(self, matrix: Matrix, effort: float, start: Reads | None) -> dict[str, Any]:
        reads, sweeps = self.sizes(matrix, effort)
        if self.cooling:
            schedule = self.cooling.schedule(matrix, sweeps)
            return {
                "num_reads": reads,
                "initial_states": (self.cooling.starts(reads, self.seed()), range(matrix.bits)),
                "beta_schedule_type": "custom",
                "beta_schedule": schedule,
            }
        if self.parameters.get("beta_schedule_type") == "custom":
            return {"num_reads": reads}
        noise = np.random.default_rng(self.seed()).integers(2, size=(1, matrix.bits), dtype=np.int8)
        minimum = self.offload.call(_settle, matrix, noise) if self.offloaded else _settle(matrix, noise)
        hot, cold = beta_range(matrix, minimum)
        step = self.count("num_sweeps_per_beta", 1)
        # A start that is melted is forgotten.
        betas = (hot if start is None else (hot * cold**3) ** 0.25, cold)
        return {"num_reads": reads, "num_sweeps": -(-sweeps // step) * step, "beta_range": betas}

    def sizes(self, matrix: Matrix, effort: float) -> tuple[int, int]:
        """The reads of a round, and the sweeps of each. Work is counted in visits to a bit."""
        if self.cooling is None:
            pace = _AFRESH
        else:
            pace = _LARGE if matrix.bits >= _MANY_BITS else _BRIEF if self.cooling.rounds == 1 else _SMALL
        work = effort * self.speed * (FIRST_WORK + pace.handover * len(matrix.rows))
        total = max(10 * effort, work / (matrix.bits + len(matrix.rows) / pace.visits_a_flip + 20))
        longest = max(total / pace.reads, min(total, pace.sweeps * math.sqrt(effort)))
        sweeps = self.count("num_sweeps", math.ceil(longest))
        return self.count("num_reads", max(1, min(round(total / sweeps), 100 * MOST_READS))), sweeps


class QuantumAnnealing(Neal):
    """Path-integral Monte Carlo. Ocean's default has no transverse field, and so would be classical."""

    kind = PathIntegralAnnealingSampler
    undeclared = ("Hp_field", "Hd_field", "Gamma")
    speed = 0.03
    field = 0.5
    """The transverse field times beta, at the start. It falls linearly to 0."""

    def begin(self, states: Reads, unit: float) -> None:
        """Each of its anneals starts afresh, as the transverse field would melt a state anyway."""

    def settings(self, matrix: Matrix, effort: float, start: Reads | None) -> dict[str, Any]:
        settings = super().settings(matrix, effort, start)
        if "num_sweeps" in settings:
            steps = self.count("num_sweeps", settings["num_sweeps"]) // self.count("num_sweeps_per_beta", 1)
            settings["Hd_field"] = np.linspace(self.field, 0, steps)
        return settings


class Tabu(Local):
    """Multistart tabu search. More effort goes to more restarts."""

    kind = TabuSampler
    work = 1_000_000
    """Flips weighed in a first round."""

    def size(self, shape: Shape) -> int:
        return max(super().size(shape), shape.bits**2 // 8)

    def check(self, bits: int) -> None:
        super().check(bits)
        if bits > TABU_BITS:
            raise QuboError(
                f"tabu needs a dense matrix, and {bits:,} bits are too many for one (limit {TABU_BITS:,}).\n"
                "Use --sampler neal, or --sampler decompose, which gives tabu a part at a time."
            )

    def settings(self, matrix: Matrix, effort: float, start: Reads | None) -> dict[str, Any]:
        if "timeout" in self.parameters:
            return {}
        # A step weighs every flip, and a search needs several steps for each bit.
        search = 4 * matrix.bits**2 + 2_000
        searches = math.ceil(effort * max(1, self.work / search))
        reads = min(MOST_READS, math.isqrt(searches))
        remaining = self.monitor.remaining()
        return {
            "num_reads": reads,
            "num_restarts": searches // reads - 1,
            "lower_bound_z": search,
            "coefficient_z_first": 0,
            "timeout": math.ceil(1000 * remaining) if remaining < 10**6 else None,
        }
