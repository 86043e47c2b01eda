"""Moves that give one or two variables other values."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.network.domains import Domains
from mzn_qubo.samplers.decompose.network.stages import Distances, Sums
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import NOTHING, Floats, Ints, Lists, Mask

ALONE = 0.2
"""The share of moves that may break an all-different which is no permutation. Swaps may not reach all its solutions."""


class Kind(ABC):
    """A way to make a move from a variable. It applies to `members`, and is not used if there are none."""

    members: Ints
    sifts = True
    """Whether a subproblem may keep only the moves that are cheapest alone."""

    def __init__(self, space: Space, state: State, random: np.random.Generator) -> None:
        self.space, self.state, self.random = space, state, random
        self.prepare()

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def propose(self, seeds: Ints) -> Moves:
        """About one move for each of these members. It may be idle or leave a domain: `Space.sound` drops those."""

    def bonus(self, moves: Moves, temperature: float) -> Floats:
        """With this taken off its cost c, a move pays with the probability exp(-c / temperature)."""
        return self.random.exponential(temperature, moves.size)

    def lengths(self, most: Ints) -> Ints:
        """Random numbers from 1 to `most`, with each order of magnitude as likely as the next."""
        return np.minimum(((most + 1.0) ** self.random.random(len(most))).astype(np.int64), most)

    def signs(self, count: int) -> Ints:
        return 2 * self.random.integers(2, size=count) - 1


class Assign(Kind):
    """Any other value. In a family, the variable that has that value takes the old one, which makes a swap."""

    def prepare(self) -> None:
        space = self.space
        self.members = space.untoured[self.suits(space.untoured)]
        self.family_values = Domains([family.values for family in space.families])
        self.offsets = np.cumsum([0, *(family.values.size for family in space.families)])
        self.related = (space.family_of >= 0).nonzero()[0]

    def suits(self, variables: Ints) -> Mask:
        return np.ones(len(variables), bool)

    def wanted(self, seeds: Ints) -> Ints:
        space = self.space
        low, high = space.floor[seeds], space.ceiling[seeds]
        drawn = space.domains.draw(seeds, low, high, self.random)
        return np.where(high - low == 1, low + high - self.state.values[seeds], drawn)

    def propose(self, seeds: Ints) -> Moves:
        space, values = self.space, self.state.values
        moves = Moves.single(seeds, self.wanted(seeds))
        if not space.families:
            return moves
        holders = np.full(self.offsets[-1], -1)
        holders[self.slots(self.related, values[self.related])] = self.related
        swapping = space.tied[seeds] | ((space.family_of[seeds] >= 0) & (self.random.random(len(seeds)) > ALONE))
        owners = swapping.nonzero()[0]
        others = holders[self.slots(seeds[owners], moves.values[owners])]
        taken = (others >= 0) & (others != seeds[owners])
        return moves.adding(owners[taken], others[taken], values[seeds[owners[taken]]])

    def slots(self, variables: Ints, values: Ints) -> Ints:
        families = self.space.family_of[variables]
        return np.asarray(self.offsets[families] + self.family_values.positions(families, values))


class Step(Assign):
    """Up or down, each variable by its own amount, which is mostly small."""

    def suits(self, variables: Ints) -> Mask:
        return self.space.ordered[variables] | self.space.tied[variables]

    def wanted(self, seeds: Ints) -> Ints:
        most = self.lengths(self.space.ceiling[seeds] - self.space.floor[seeds])
        return self.state.values[seeds] + self.signs(len(seeds)) * self.lengths(most)


class Shift(Step):
    """All by the same amount, so that the sampler can move a whole group and keep the distances within it."""

    def suits(self, variables: Ints) -> Mask:
        return super().suits(variables) & (self.space.family_of[variables] < 0)

    def wanted(self, seeds: Ints) -> Ints:
        """The amount is often what some broken constraint misses by."""
        state = self.state
        amount = self.lengths(self.lengths(self.space.ceiling[seeds[:1]] - self.space.floor[seeds[:1]]))
        if len(broken := state.broken()) and self.random.random() < 0.7:
            chosen = self.random.choice(broken)
            amount = abs(state.values[chosen] - state.values[chosen].clip(state.low[chosen], state.high[chosen]))
        return state.values[seeds] + self.signs(len(seeds)) * amount


class Tighten(Assign):
    """To the value at which one of its linear constraints is just met, such as a task's start to another's end."""

    def prepare(self) -> None:
        network = self.state.network
        columns = [(NOTHING,) * 3]
        for stage in network.stages:
            if isinstance(stage, Sums):
                sums = stage.targets[stage.inputs.owners()]
                kept = network.excess[sums]
                columns.append((stage.inputs.items[kept], sums[kept], stage.coefficients[kept]))
        variables, self.sums, self.coefficients = (np.concatenate(column) for column in zip(*columns, strict=True))
        self.terms = Lists.grouping(variables, network.size)
        super().prepare()

    def suits(self, variables: Ints) -> Mask:
        return self.space.ordered[variables] & (self.terms.lengths[variables] > 0)

    def wanted(self, seeds: Ints) -> Ints:
        terms = self.terms.items[self.terms.draw(seeds, self.random)]
        coefficients, values = self.coefficients[terms], self.state.values
        return np.asarray(values[seeds] + np.sign(coefficients) * (-values[self.sums[terms]] // np.abs(coefficients)))


class Exchange(Kind):
    """Two variables trade values, which keeps counts as they are. They share a long sum, or else are just near."""

    def prepare(self) -> None:
        space, network = self.space, self.state.network
        self.members = space.untoured[~space.tied[space.untoured]]
        if len(self.members) < 2 or not (network.long & network.bounded).any():
            self.members = NOTHING

    def propose(self, seeds: Ints) -> Moves:
        others, values = self.random.permutation(seeds), self.state.values
        return Moves.single(seeds, values[others]).adding(np.arange(len(seeds)), others, values[seeds])


class TakeRow(Kind):
    """The variables of a table constraint take one of its rows."""

    def prepare(self) -> None:
        space, network = self.space, self.state.network
        self.loose = np.zeros(network.size, bool)
        self.loose[space.untoured] = ~space.tied[space.untoured]
        scopes, starts, counts, cells = [], [], [], [NOTHING]
        for stage in network.stages:
            if isinstance(stage, Distances):
                for scope in np.transpose(stage.columns)[network.high[stage.targets] == 0].tolist():
                    if len(set(scope)) == len(scope):
                        scopes.append(scope)
                        starts.append(sum(map(len, cells)))
                        counts.append(len(stage.rows))
                cells.append(stage.rows.ravel())
        self.scopes, self.cells = Lists.of(scopes), np.concatenate(cells)
        self.starts, self.counts = np.array(starts, np.int64), np.array(counts, np.int64)
        self.tables, self.table_of = Lists.grouping(self.scopes.items, network.size), self.scopes.owners()
        self.members = (self.loose & (self.tables.lengths > 0)).nonzero()[0]

    def propose(self, seeds: Ints) -> Moves:
        tables = self.table_of[self.tables.items[self.tables.draw(seeds, self.random)]]
        rows = self.starts[tables] + self.random.integers(self.counts[tables]) * self.scopes.lengths[tables]
        owners, places = self.scopes.places(tables)
        variables, values = self.scopes.items[places], self.cells[(rows - self.scopes.starts[tables])[owners] + places]
        kept = self.loose[variables]
        return Moves(owners[kept], variables[kept], values[kept], len(seeds))
