"""What a sampler of flat matrices must provide. `flat.FlatSampler` makes a `Sampler` of it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo.matrix.sparse import Matrix

Reads = NDArray[np.int8]
"""[read, bit], each 0 or 1."""


class Shape(NamedTuple):
    """The bits of the matrices to come, and every pair that one of them may couple."""

    bits: int
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]


class Adapter:
    """Stands before one of Ocean's samplers: checks its parameters, seeds it, and knows when to stop."""

    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        self.name, self.options, self.monitor = name, options, monitor
        self.parameters: dict[str, Any] = dict(options.sampler_params)
        self.spent: str | None = None
        self.failure: QuboError | None = None  # Put off for a round, so that reads already paid for are reported.
        self.closed = False
        self.random = Random(f"{options.seed} {self.parameters.pop('seed', '')}")
        self.adopt("num_reads", "--reads", options.reads)

    def close(self) -> None:
        self.closed = True

    def halted(self) -> bool:
        return self.closed or self.monitor.stopped()

    def seed(self) -> int:
        """Another one. Ocean's samplers take 31 bits."""
        return self.random.getrandbits(31)

    def adopt(self, parameter: str, flag: str, value: object) -> None:
        """Take an option as the parameter that it stands for."""
        if value is not None and self.parameters.setdefault(parameter, value) != value:
            raise QuboError(f"{flag} and `{parameter}` in --sampler-params disagree. Keep one.")

    def count(self, parameter: str, default: int) -> int:
        """A parameter that must be a whole number above 0."""
        value = self.parameters.get(parameter, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or value < 1 or value % 1:
            raise QuboError(f"`{parameter}` in --sampler-params cannot be `{value}`. It takes a whole number above 0.")
        return int(value)

    def accept_only(self, known: Collection[str]) -> None:
        """Refuse any other parameter: Ocean's samplers would ignore a misspelt one."""
        if "num_reads" not in known and self.options.reads is not None:
            del self.parameters["num_reads"]
            self.monitor.warn(f"{self.name} takes no number of reads, so --reads has no effect.")
        for parameter in self.parameters:
            if parameter not in known:
                close = get_close_matches(parameter, known, n=1)
                advice = f"Did you mean `{close[0]}`?" if close else f"It takes: {', '.join(sorted(known)) or 'none'}."
                raise QuboError(f"{self.name} has no parameter `{parameter}` (in --sampler-params). {advice}")


class Backend(Adapter, ABC):
    """Draws reads from matrices, in one of two ways.

    For a whole QUBO, call `prepare` once and then `draw`, with matrices of that one shape.
    For the subproblems of a large model, call `prepare_parts` once and then `draw_parts`, with any small matrices.
    A chip samples several parts in one call, and counts its calls in the statistic `problems`.

    All four run in a thread that is abandoned when the run stops, so they may block.
    `close` comes from another thread, perhaps while they do.
    """

    patience = 8
    remote = False
    """Whether its rounds cost money, and are too few to find the weights with."""
    adaptive = True
    """Whether weights should follow its reads. One that returns only a minimum needs safe ones, to make it the best."""
    noisy = False
    """Whether it is analogue: its precision is limited, and its reads are worth polishing."""
    resolution = math.inf
    """The greatest ratio between two coefficients of a matrix at which it still notices the smaller one."""
    reverses = False
    """Whether it is a chip that anneals in reverse from a start, to search near it. Known once it is prepared."""

    def prepare(self, shape: Shape) -> None:
        """Check the parameters, and do whatever serves every round."""

    def begin(self, states: Reads, unit: float) -> None:
        """Take random states with valid codes, and learn that each draw may go on from the last one's reads.

        `unit` is about what the least violation costs, if the matrices hold nothing else. Otherwise it is infinite.
        """

    @abstractmethod
    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        """Sample for about `effort` times as long as a first round. `start` is one read to begin from."""

    def prepare_parts(self, bits: int) -> None:
        """Get ready for subproblems of up to so many bits, in which any two bits may be coupled."""
        rows, columns = np.triu_indices(bits, 1)
        self.prepare(Shape(bits, rows.astype(np.int32), columns.astype(np.int32)))

    def capacity(self, bits: int) -> int:
        """How many subproblems of up to so many bits it samples in one call. Ask after `prepare_parts`."""
        return 1

    def draw_parts(self, parts: Sequence[Matrix], effort: float, starts: Sequence[Reads] | None = None) -> list[Reads]:
        """The reads of each independent subproblem, in as few calls as `capacity` allows.

        Each part has at least one bit. `starts` has one read for each part to begin from.
        A part gets no reads if the budget ran out (see `spent`), or if a later call failed (see `failure`).
        """
        return [self.draw(part, effort, starts[place] if starts else None) for place, part in enumerate(parts)]


def tally(monitor: Monitor, statistic: str, amount: float) -> None:
    """Add to a figure of the whole run, which may open several samplers."""
    before = monitor.statistics.get(statistic, 0)
    assert not isinstance(before, str)
    monitor.statistics[statistic] = before + amount


def reads_of(sampleset: Any, bits: int) -> Reads:
    """The rows of a dimod `SampleSet` over the variables 0 .. bits - 1, which it may hold in any order."""
    places = {variable: place for place, variable in enumerate(sampleset.variables)}
    columns = [places[bit] for bit in range(bits)]
    return np.asarray(sampleset.record.sample[:, columns] > 0, dtype=np.int8)
