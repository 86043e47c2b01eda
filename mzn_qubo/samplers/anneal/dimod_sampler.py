"""The annealer's engine for plain QUBOs, behind dimod's interface."""

from __future__ import annotations

import math
import time
from datetime import timedelta
from random import Random
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from mzn_qubo import option_kinds
from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.samplers.anneal.detect.bits import BitMatrix, bit_matrix
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy import schedules
from mzn_qubo.samplers.flat.landscape import descend

WORK_PER_READ, WORK_PER_BIT = 200_000, 4_000
"""Without a time limit: a few anneals, each longer than the last, and a few thousand sweeps in all."""

LARGEST_FIELD = 2**30
"""The engine adds up a bit's biases in 32 bits."""


class AnnealSampler(dimod.Sampler):  # type: ignore[misc]
    """Simulated annealing that finds its own temperatures, for any binary quadratic model.

    >>> AnnealSampler().sample_ising({"a": 1}, {("a", "b"): 1}, num_reads=4, seed=1).first.energy
    -2.0
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"num_reads": [], "seed": [], "time_limit": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        seed: int | None = None,
        time_limit: float | str | timedelta | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Each read is the best state of an independent search.

        `time_limit` is shared evenly between the reads. As elsewhere in Ocean, a plain number is in seconds.
        Without it, each read gets a fixed amount of work, so that the same `seed` gives the same samples.
        """
        self.remove_unknown_kwargs(**unknown)
        seconds = math.inf if time_limit is None else _checked("time_limit", option_kinds.SECONDS, time_limit)
        end = time.monotonic() + seconds
        reads = _checked("num_reads", option_kinds.whole(1, 10**9), num_reads)
        seeds = Random(None if seed is None else _checked("seed", option_kinds.SEED, seed))
        labels = list(bqm.variables)
        rows = np.zeros((reads, len(labels)), np.int8)
        if labels:
            numbered = dimod.BQM.from_numpy_vectors(*bqm.to_numpy_vectors(labels), bqm.vartype)
            binary = numbered.change_vartype("BINARY", inplace=False)
            matrix, rounded = _whole_matrix(binary)
            for read in range(reads):
                now = time.monotonic()
                rows[read] = _search(matrix, Random(seeds.getrandbits(64)), now + (end - now) / (reads - read))
            if rounded:
                rows = descend(binary, rows)
        return dimod.SampleSet.from_samples_bqm((2 * rows - 1 if bqm.vartype is dimod.SPIN else rows, labels), bqm)


def _checked(name: str, kind: option_kinds.Kind, value: object) -> Any:
    try:
        return kind.read(value)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f"{name} cannot be {value!r}. It takes {kind.expected}.") from None


def _whole_matrix(bqm: dimod.BinaryQuadraticModel) -> tuple[BitMatrix, bool]:
    """The biases as whole numbers that the engine can hold, and whether that took rounding."""
    linear, (rows, columns, biases), _ = bqm.to_numpy_vectors(range(bqm.num_variables))
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    linear, biases = linear.astype(float), biases.astype(float)
    field = float((abs(linear) + sum(np.bincount(ends, abs(biases), len(linear)) for ends in (rows, columns))).max())
    if not math.isfinite(field):
        raise ValueError("the model has a bias that is infinite or not a number.")
    rounded = bool(field > LARGEST_FIELD or (linear % 1).any() or (biases % 1).any())
    if rounded:
        linear, biases = (np.rint(array / field * LARGEST_FIELD) for array in (linear, biases))
    matrix = bit_matrix(0, linear, rows, columns, biases)
    assert matrix is not None
    return matrix, rounded


def _search(matrix: BitMatrix, random: Random, deadline: float) -> NDArray[np.int64]:
    size = len(matrix.linear)
    searcher = Searcher(kernel.Spins(matrix, random.getrandbits(64)), size)
    searcher.engine.floor = -MAGNITUDE
    start = np.random.default_rng(random.getrandbits(64)).integers(0, 2, size)
    searcher.load(start)
    best = searcher.best()
    # A flip costs more where bits have many couplers.
    degree = size / 16 if len(matrix.dense) else len(matrix.couplers) / size / 8
    work = WORK_PER_READ + WORK_PER_BIT * size * (1 + degree / 10) if deadline == math.inf else math.inf
    context = schedules.Context(random, start.copy, lambda: best.values, size)
    for _ in schedules.anneal_objective(searcher, context):
        if searcher.score() < best.score:
            best = searcher.best()
        if searcher.engine.work >= work or time.monotonic() >= deadline:
            break
    return best.values
