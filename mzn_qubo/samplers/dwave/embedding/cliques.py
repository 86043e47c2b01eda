"""Cliques side by side on one chip, so that one call samples several subproblems."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.dwave.embedding.placement import Placement
from mzn_qubo.samplers.dwave.embedding.search import clique_chains, longest

MOST = 24
"""Cliques in one call. Each takes a search of the whole chip, about 50 ms."""
STEP = 12
"""Sizes are rounded up to a multiple of this, which adds about one qubit to a chain."""


class Cliques:
    """Disjoint clique embeddings of each size. Each is found when it is first needed, and then kept.

    `run` calls a function with its arguments, here or in a child process.
    """

    def __init__(self, chip: Chip, largest: int, run: Callable[..., list[Chains]]) -> None:
        self.chip, self.largest, self.run = chip, largest, run
        self.chains: dict[int, list[Chains]] = {}
        self.placements: dict[int, list[Placement]] = {}
        self.full: set[int] = set()  # The sizes of which no more fit.

    def take(self, bits: int, count: int = MOST) -> list[Placement]:
        """Up to `count` cliques that share no qubit, each of at least so many bits."""
        size, count = max(bits, min(self.largest, -(-bits // STEP) * STEP)), min(count, MOST)
        chains, placements = self.chains.setdefault(size, []), self.placements.setdefault(size, [])
        if len(chains) < count and size not in self.full:
            for found in self.run(_more_cliques, size, self.chip.graph, chains, count):
                chains.append(found)
                placements.append(Placement.of(found, self.chip))
            if len(chains) < count:
                self.full.add(size)
        return placements[:count]


def _more_cliques(bits: int, graph: Any, known: list[Chains], count: int) -> list[Chains]:
    """Fill what the known cliques leave free, until there are `count` or the chains grow much longer."""
    free, cliques = graph.copy(), list(known)
    while len(cliques) < count:
        free.remove_nodes_from(qubit for chains in cliques for chain in chains.values() for qubit in chain)
        found = clique_chains(bits, free, 0)
        if not found or (cliques and longest(found) > longest(cliques[0]) + 1):
            break
        cliques.append(found)
    return cliques[len(known) :]
