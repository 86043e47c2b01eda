"""Moves for tasks that compete for machines or resources."""

from __future__ import annotations

import numpy as np

from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.moves.precedences import Precedences, joined
from mzn_qubo.samplers.decompose.moves.values import Kind
from mzn_qubo.samplers.decompose.ragged import NOTHING, Ints


class Reschedule(Kind):
    """A task goes as early or as late as its order allows, or two tasks that follow each other change places.

    Where a deadline is too early for the order, some tasks are early, the rest are late, and they collide where the
    two groups meet. The sampler moves that front to a pair of tasks whose exchange makes room.
    """

    def prepare(self) -> None:
        self.precedences = Precedences(self.space)
        self.tasks = self.precedences.tasks
        self.recent: list[Ints] = []
        self.members = self.tasks if self.precedences.contested else NOTHING

    def survey(self) -> bool:
        """Find each task's earliest and latest time in the present order. False if that order is impossible."""
        space, tasks = self.space, self.tasks
        self.optional = self.precedences.chosen(self.state.values)
        self.arcs = joined(self.optional, self.precedences.required)
        self.floor, self.ceiling = space.floor[tasks], space.ceiling[tasks]
        self.state.work += 10_000 + 4 * len(self.arcs.gap)
        early = self.arcs.earliest(self.floor)
        late = None if early is None else self.arcs.mirrored().earliest(-self.ceiling)
        if early is None or late is None:
            return False
        self.early, self.late = early, -late
        return True

    def spread(self, seed: int) -> Ints:
        """Times that leave the most room around a task: those before it are early, and those after it late."""
        middles = self.early + self.late
        times = np.where(middles <= middles[self.tasks.searchsorted(seed)], self.early, self.late)
        return times.clip(self.floor, self.ceiling)

    def propose(self, seeds: Ints) -> Moves:
        """The moves nearest in time to the first seed come first."""
        early, late, optional = self.early, self.late, self.optional
        sooner = self.arcs.without_each(early, self.floor)[: len(optional.gap)]
        later = -self.arcs.mirrored().without_each(-late, -self.ceiling)[: len(optional.gap)]
        binding = (sooner < early[optional.after]) | (later > late[optional.before])
        pairs = (binding & (early[optional.before] + optional.gap > late[optional.after] - self.slack())).nonzero()[0]
        size = len(self.tasks)
        reversals = optional.after[pairs] * size + optional.before[pairs]
        lately = np.isin(reversals, np.concatenate([NOTHING, *self.recent[len(self.recent) - TENURE:]]))
        self.recent = [*self.recent[-TENURE:], optional.before[pairs] * size + optional.after[pairs]]
        pairs = pairs[~lately]
        first, second = optional.after[pairs], optional.before[pairs]
        each = np.arange(len(self.tasks))
        movers = np.concatenate([first, each, each])
        times = np.concatenate([sooner[pairs], early, late]).clip(self.floor[movers], self.ceiling[movers])
        moves = Moves.single(self.tasks[movers], times)
        moves = moves.adding(np.arange(len(pairs)), self.tasks[second], later[pairs].clip(self.floor[second]))
        middles = early + late
        return moves.only(np.abs(middles[movers] - middles[self.tasks.searchsorted(seeds[0])]).argsort(kind="stable"))

    def bonus(self, moves):
        trades = np.bincount(moves.owners, minlength=moves.size) > 1
        heat = HEAT * np.abs(self.optional.gap).mean() if trades.any() else 0
        return trades * self.random.exponential(heat, moves.size)

    def slack(self) -> int:
        """Pairs with up to so much room to spare may change places too."""
        return int(self.random.exponential(SPARE * np.abs(self.optional.gap).mean())) if len(self.optional.gap) else 0


SPARE = 0.5
HEAT = 0.35
TENURE = 8
