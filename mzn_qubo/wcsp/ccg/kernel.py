"""Nemhauser-Trotter kernelisation: vertices that some least cover has, or lacks, found by one maximum flow.

Take a left and a right copy of each vertex, and join u's left to v's right for each edge. A least cover
of that bipartite graph is a minimum cut. Some least cover of the original has every vertex with both
copies in it, and no vertex with neither. Only the others need a bit.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

_FLOW_BITS = 29
"""SciPy's flows are 32-bit, and it adds the capacities of opposite arcs."""


def settled_vertices(weights: Sequence[int], edges: Sequence[tuple[int, int]]) -> dict[int, bool]:
    """For each vertex that is settled, whether it is in the cover."""
    # Where a vertex costs nothing, having it is never worse, but the cut would leave such ties open.
    settled = {vertex: True for vertex, weight in enumerate(weights) if weight == 0}
    open_edges = [edge for edge in edges if weights[edge[0]] and weights[edge[1]]]
    count = len(weights)
    reached = _source_side(weights, open_edges) if open_edges else set(range(count))
    for vertex in range(count):
        left, right = vertex not in reached, vertex + count in reached
        if left == right:
            settled.setdefault(vertex, left)
    return settled


def _source_side(weights: Sequence[int], edges: Sequence[tuple[int, int]]) -> set[int]:
    """The nodes on the source's side of a minimum cut: v is a left copy, and v + len(weights) a right one."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import breadth_first_order

    count = len(weights)
    source, sink = 2 * count, 2 * count + 1
    vertices, costs = np.arange(count), np.array(weights, dtype=np.int64)
    firsts, seconds = np.unique(np.sort(np.array(edges), axis=1), axis=0).T
    tails = np.concatenate([np.full(count, source), vertices + count, firsts, seconds]).astype(np.int32)
    heads = np.concatenate([vertices, np.full(count, sink), seconds + count, firsts + count]).astype(np.int32)
    capacities = np.concatenate([costs, costs, np.full(2 * len(firsts), sum(weights) + 1)])
    residual = _saturated(csr_matrix((capacities, (tails, heads)), shape=(sink + 1,) * 2), source, sink, sum(weights))
    residual.eliminate_zeros()
    return set(breadth_first_order(residual, source, return_predecessors=False).tolist())


def _saturated(residual: Any, source: int, sink: int, bound: int) -> Any:
    """What a maximum flow leaves of 64-bit capacities. Each turn sends the high bits of what `bound` says is left."""
    from scipy.sparse.csgraph import maximum_flow

    while True:
        shift = max(0, bound.bit_length() - _FLOW_BITS)
        scaled = residual.copy()
        scaled.data = np.minimum(residual.data >> shift, 2**_FLOW_BITS).astype(np.int32)
        residual = residual - maximum_flow(scaled, source, sink).flow.astype(np.int64) * (1 << shift)
        if not shift:
            return residual
        bound = int(residual.nnz) << shift  # Each arc of the cut just found has less than 2^shift to spare.
