"""Which variables a subproblem is about. Each way gives `count` of the members, some perhaps several times."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import Floats, Ints, Lists, Mask, pairs

Way = Callable[[Ints, int, int], Ints]
"""(members, count, the bits of the subproblem) -> variables."""
HUB = 0.9
"""A variable that is related to this share of the others is nobody's neighbour, since it says nothing of nearness."""


class Focus:
    def __init__(self, space: Space, state: State, random: np.random.Generator) -> None:
        self.space, self.state, self.random = space, state, random
        network, size = state.network, len(space.low)
        scopes = network.scopes
        first, second = (scopes.items[ends].astype(np.int32) for ends in pairs(scopes.starts, scopes.lengths))
        graph = sparse.csr_array((np.ones(len(first)), (first, second)), (size, size))
        graph = graph + graph.T
        local = sparse.diags_array(1.0 * (np.diff(graph.indptr) < HUB * len(space.free)))
        self.graph = (local @ graph @ local + sparse.eye_array(size)).tocsr()
        self.neighbours = Lists(self.graph.indptr[:-1], np.diff(self.graph.indptr), self.graph.indices.astype(np.int64))
        self.cheapest = np.where(network.price[:size] > 0, space.low, space.high)
        self.ways: list[Way] = [self.anywhere, self.costly]
        if self.graph.nnz > size:
            self.ways.append(self.around)
        if (space.ordered | space.tied)[space.untoured].any():
            self.ways.append(self.window)

    def seeds(self, way: Way, members: Ints, count: int, bits: int) -> Ints:
        """While constraints are broken, every third one is behind them, whatever the way."""
        self.shares: Floats | None = None
        seeds = way(members, count, bits)
        if way != self.costly and len(self.state.broken()):
            seeds[2::3] = self._blamed(members, count // 3)
        return seeds

    def anywhere(self, members: Ints, count: int, bits: int) -> Ints:
        return np.resize(self.random.choice(members, min(count, len(members)), replace=False), count)

    def costly(self, members: Ints, count: int, bits: int) -> Ints:
        """Those behind the broken constraints or, if none is, the dear terms of the objective; and their neighbours."""
        blamed = self._blamed(members, count)
        related = self.neighbours.items[self.neighbours.draw(blamed, self.random)]
        return np.where(self._mask(members)[related] & (self.random.random(count) < 0.5), related, blamed)

    def around(self, members: Ints, count: int, bits: int) -> Ints:
        """Those that are fewest constraints away from a costly one."""
        order = breadth_first_order(self.graph, self._blamed(members, 1)[0], return_predecessors=False)
        self.state.work += self.graph.nnz // 16
        wanted = self._few(members, bits)
        near = order[self._mask(members)[order]][:wanted]
        return np.resize(np.concatenate([near, self.random.choice(members, wanted - len(near))]), count)

    def window(self, members: Ints, count: int, bits: int) -> Ints:
        """Those whose values are nearest to a costly one's, such as the tasks in a window of time."""
        values = self.state.values
        distances = np.abs(values[members] - values[self._blamed(members, 1)]) + self.random.random(len(members))
        return np.resize(members[distances.argsort()[: self._few(members, bits)]], count)

    def _few(self, members: Ints, bits: int) -> int:
        """As many variables as leave each a few bits."""
        choices = int(self.space.ceiling[members[0]] - self.space.floor[members[0]])
        return min(len(members), max(1, int(bits / min(max(choices, 1), 6) ** self.random.random())))

    def _mask(self, members: Ints) -> Mask:
        mask = np.zeros(len(self.space.low), bool)
        mask[members] = True
        return mask

    def _blamed(self, members: Ints, count: int) -> Ints:
        shares = self.shares = self._blame()[members].cumsum() if self.shares is None else self.shares
        if not shares[-1] > 0:
            return self.random.choice(members, count)
        return np.asarray(members.take(shares.searchsorted(shares[-1] * self.random.random(count)), mode="clip"))

    def _blame(self) -> Floats:
        state, size = self.state, len(self.cheapest)
        network, blame = state.network, np.zeros(state.network.size)
        if len(broken := state.broken()):
            blame[broken] = state.weights[broken]
        else:
            blame[:size] = np.abs(network.price[:size] * (state.values[:size] - self.cheapest))
        state.work += int(np.count_nonzero(blame)) + 500 * len(network.stages)
        for stage in reversed(network.stages):
            stage.blame(state.values, blame)
        return blame
