"""Looking for an embedding. minorminer keeps the GIL and overruns its timeout, so it runs in a child process."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.flat.backend import Shape
from mzn_qubo.samplers.process.waiting import Halted
from mzn_qubo.samplers.process.worker import Worker

DENSE = 0.3
"""From this share of all pairs, the regular chains of a clique embedding are taken without a search."""
OVERRUN = 0.5
"""Seconds that minorminer gets past its timeout, before it is killed."""


def find_chains(shape: Shape, chip: Chip, seconds: float, seed: int, halted: Callable[[], bool]) -> Chains | None:
    """The embedding with the shortest chains that turns up in the time, if any does."""
    with closing(Worker("the search for an embedding")) as worker:
        clique = worker.call(halted, clique_chains, shape.bits, chip.graph, seed)
        if clique and len(shape.rows) >= DENSE * shape.bits * (shape.bits - 1) / 2:
            return clique
        deadline = time.monotonic() + seconds + OVERRUN
        try:
            mined = worker.call(
                lambda: halted() or time.monotonic() > deadline, _mine, shape, chip.graph, seconds, seed
            )
        except Halted:
            if halted():
                raise
            mined = {}
    return min(filter(None, (mined, clique)), key=lambda chains: (longest(chains), size(chains)), default=None)


def longest(chains: Chains) -> int:
    return max(map(len, chains.values()), default=0)


def size(chains: Chains) -> int:
    return sum(map(len, chains.values()))


def clique_chains(bits: int, graph: Any, seed: int) -> Chains:
    from minorminer import busclique

    # Each chain of a clique must touch all the others, which rules out most sizes at once.
    if bits * (bits - 1) // 2 > graph.number_of_edges():
        return {}
    return _as_chains(busclique.find_clique_embedding(bits, graph, seed=seed, use_cache=False))


def _mine(shape: Shape, graph: Any, seconds: float, seed: int) -> Chains:
    import minorminer

    return _as_chains(minorminer.find_embedding(source_graph(shape), graph, timeout=seconds, random_seed=seed))


def _as_chains(embedding: dict[int, Any]) -> Chains:
    return {bit: tuple(map(int, embedding[bit])) for bit in sorted(embedding)}


def source_graph(shape: Shape) -> Any:
    import networkx

    graph = networkx.empty_graph(shape.bits)
    graph.add_edges_from(zip(shape.rows.tolist(), shape.columns.tolist(), strict=True))
    return graph
