"""From a round's reads to the few samples that are worth checking."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo import Qubo
from mzn_qubo.samplers.base import Sample
from mzn_qubo.samplers.flat.backend import Reads

DECODING_WORK = 10_000
"""Variables and relations that Python visits in a round, for reads that break a penalty."""


def unbroken(energies: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which reads have every penalty at zero."""
    return np.asarray(np.abs(energies).max(axis=1, initial=0) < 1e-6)


def select(qubo: Qubo, reads: Reads, weights: NDArray[np.float64], every: bool) -> list[tuple[Sample, int]]:
    """The best sample or, if `every`, all the valid ones. Each comes with the first read that gave it.

    Energies rank the reads that break nothing, so one of those is enough. The others may still decode to
    solutions, if the fault is in a slack or a code that decoding repairs: the lowest few are tried.
    """
    places = np.array(list({read.tobytes(): place for place, read in reversed(list(enumerate(reads)))}.values()))[::-1]
    energies, objectives = qubo.energies(reads[places]), qubo.objectives(reads[places])
    order = np.lexsort((places, objectives + energies @ weights))
    places, valid = places[order], unbroken(energies)[order]
    program = qubo.program
    tries = max(2, DECODING_WORK // (len(program.domains) + len(program.relations) + qubo.bits // 10))
    if program.objective is None and valid.any() and not every:
        tries = 0
    found: dict[tuple[int, ...], tuple[Sample, int]] = {}
    for place in sorted([*places[valid][: None if every else 1], *places[~valid][:tries]]):
        values = qubo.decode(reads[place])
        if tuple(values) not in found:
            objective = program.objective.value(values) if program.objective else 0
            found[tuple(values)] = (Sample(values, len(program.broken(values)), objective), int(place))
    ranked = sorted(found.values(), key=lambda item: (item[0].violation, item[0].objective))
    return ranked[:1] + [item for item in ranked[1:] if every and not item[0].violation]
