"""Moves that rearrange a stretch of a tour or of a permutation."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.moves.values import Kind
from mzn_qubo.samplers.decompose.ragged import Ints, Lists, ranges

LONGEST = 100
"""The most variables in a stretch that is reversed or rotated."""
CARRIED = 3
"""The most in one that is carried to another place."""


class Rearrange(Kind):
    """Works on *rings*: lists of variables in which the last is next to the first."""

    @abstractmethod
    def rings(self) -> list[list[int]]: ...

    def prepare(self) -> None:
        self.members = Lists.of(self.rings()).items

    def locate(self, seeds: Ints) -> None:
        """Note each seed's ring, as it is now, and its place there."""
        rings = Lists.of(self.rings())
        where = np.zeros(len(self.space.low), np.int64)
        where[rings.items] = np.arange(len(rings.items))
        ring = rings.owners()[where[seeds]]
        self.items, self.starts, self.sizes = rings.items, rings.starts[ring], rings.lengths[ring]
        self.places: Ints = where[seeds] - self.starts

    def at(self, owners: Ints, steps: Ints) -> Ints:
        """The variable so many steps after each owner's seed."""
        return self.items.take(self.starts[owners] + (self.places[owners] + steps) % self.sizes[owners])

    def stretches(self, most: Ints) -> Ints:
        """A length from 2 to `most` for each seed. For half of them, the stretch is moved so that it ends there."""
        most = np.clip(most, 2, LONGEST)
        even = self.random.integers(1, most)
        lengths = 1 + np.where(self.random.random(len(most)) < 0.5, even, self.lengths(most - 1))
        self.places = self.places - (lengths - 1) * self.random.integers(2, size=len(lengths))
        return lengths


class Reverse(Rearrange):
    """Reverse or rotate the values along a stretch of a permutation's variables."""

    def prepare(self) -> None:
        self.chains = [self.chain(family.members) for family in self.space.families if len(family.members) > 3]
        super().prepare()

    def chain(self, members: Ints) -> list[int]:
        """If each is related to two others at most, as are the stops of a route, in that order. Else as declared."""
        scopes = self.state.network.scopes
        starts, size = scopes.starts[scopes.lengths == 2], len(members)
        place = np.full(len(self.space.low), -1)
        place[members] = np.arange(size)
        ends = np.array([place[scopes.items[starts]], place[scopes.items[starts + 1]]])
        ends = ends[:, (ends >= 0).all(axis=0)]
        degrees = np.bincount(ends.ravel(), minlength=size)
        if ends.shape[1] >= size - 1 and degrees.max() <= 2:
            graph = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends.astype(np.int32))), (size, size))
            order = depth_first_order(graph, degrees.argmin(), directed=False, return_predecessors=False)
            if len(order) == size:
                return list(members[order])
        return list(members)

    def rings(self) -> list[list[int]]:
        return self.chains

    def propose(self, seeds: Ints) -> Moves:
        self.locate(seeds)
        lengths = self.stretches(self.sizes - 1)
        owners, steps = ranges(np.zeros_like(lengths), lengths)
        turns = self.random.integers(1, CARRIED + 1, len(seeds)) * self.signs(len(seeds))
        reversing = self.random.random(len(seeds)) < 0.5
        sources = np.where(reversing[owners], -1 - steps, steps + turns[owners]) % lengths[owners]
        return Moves(owners, self.at(owners, steps), self.state.values[self.at(owners, sources)], len(seeds))


class Relabel(Reverse):
    """The same along a stretch of its values, for a permutation that gives each item its place."""

    def rings(self) -> list[list[int]]:
        values = self.state.values
        return [np.array(chain)[values[chain].argsort(kind="stable")].tolist() for chain in self.chains]


class TwoOpt(Rearrange):
    """Walk a stretch of a tour backwards."""

    def prepare(self) -> None:
        self.nodes = np.zeros(len(self.space.low), np.int64)  # The value that means "go to this variable's node".
        for circuit in self.space.circuits:
            self.nodes[list(circuit.variables)] = circuit.first + np.arange(len(circuit.variables))
        self.members = Lists.of([circuit.variables for circuit in self.space.circuits]).items

    def rings(self) -> list[list[int]]:
        tours = []
        for circuit in self.space.circuits:
            following, node, tour = (self.state.values[list(circuit.variables)] - circuit.first).tolist(), 0, []
            for _ in following:
                tour.append(circuit.variables[node])
                node = following[node]
            tours.append(tour)
        return tours

    def propose(self, seeds: Ints) -> Moves:
        """Step 0 is the node before the stretch."""
        self.locate(seeds)
        lengths = self.stretches(np.minimum(self.sizes - 1, self.sizes // 2 + 1))
        owners, steps = ranges(np.zeros_like(lengths), lengths + 1)
        following = np.where(steps < 2, lengths[owners] + steps, steps - 1)
        return Moves(owners, self.at(owners, steps), self.nodes[self.at(owners, following)], len(seeds))


class Transfer(TwoOpt):
    """Carry a short stretch of a tour to another place, either way round."""

    def propose(self, seeds: Ints) -> Moves:
        """Step 0 is the node before the stretch, and step `gaps` is the one that will be."""
        self.locate(seeds)
        lengths = self.lengths(np.minimum(self.sizes - 2, CARRIED))
        gaps = self.random.integers(lengths + 1, self.sizes)
        backwards = self.random.random(len(seeds)) < 0.5
        owners, steps = ranges(np.zeros_like(lengths), lengths + 1)
        last = np.where(backwards, 1, lengths)
        following = np.where(steps == last[owners], gaps[owners] + 1, steps + np.where(backwards, -1, 1)[owners])
        following = np.where(steps == 0, lengths[owners] + 1, following)
        moves = Moves(owners, self.at(owners, steps), self.nodes[self.at(owners, following)], len(seeds))
        each = np.arange(len(seeds))
        return moves.adding(each, self.at(each, gaps), self.nodes[self.at(each, lengths + 1 - last)])
