"""Moves for tasks that compete for machines or resources."""

from __future__ import annotations

import numpy as np

from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.moves.precedences import Precedences, joined
from mzn_qubo.samplers.decompose.moves.values import Kind
from mzn_qubo.samplers.decompose.ragged import NOTHING, Floats, Ints

SPARE = 0.5
"""Two tasks with about this much room to spare, in typical durations, may change places too."""
HOT, COLD = 1.5, 0.15
"""The mean bonus for an exchange, in typical durations. It falls from hot to cold in about one call for each task."""


class Reschedule(Kind):
    """A task goes as early or as late as its order allows, or two tasks that follow each other change places.

    Where a deadline is too early for the order, some tasks are early, the rest are late, and they collide where the
    two groups meet. The sampler moves that front to a pair of tasks whose exchange makes room.
    """

    sifts = False

    def prepare(self) -> None:
        self.precedences = Precedences(self.space)
        self.tasks = self.precedences.tasks
        self.members = self.tasks if self.precedences.contested else NOTHING
        self.possible, self.surveys = False, 0

    def survey(self) -> None:
        """Find each task's earliest and latest time in the present order, if that order is possible."""
        self.surveys += 1
        self.optional = self.precedences.chosen(self.state.values)
        self.arcs = joined(self.optional, self.precedences.required)
        self.duration = float(np.abs(self.optional.gap).mean()) if len(self.optional.gap) else 0.0
        self.floor, self.ceiling = self.space.floor[self.tasks], self.space.ceiling[self.tasks]
        self.state.work += 15_000 + 8 * len(self.arcs.gap)
        early = self.arcs.earliest(self.floor)
        late = None if early is None else self.arcs.mirrored().earliest(-self.ceiling)
        self.possible = late is not None
        if early is not None and late is not None:
            self.early, self.late = early, -late

    def spread(self, seed: int) -> Ints:
        """Times that leave the most room around a task: those before it are early, and those after it late."""
        middles = self.early + self.late
        times = np.where(middles <= middles[self.tasks.searchsorted(seed)], self.early, self.late)
        return times.clip(self.floor, self.ceiling)

    def propose(self, seeds: Ints) -> Moves:
        """Call `survey` first. The moves come in order of their distance in time from the first seed."""
        if not self.possible:
            return Moves.single(NOTHING, NOTHING)
        early, late, optional = self.early, self.late, self.optional
        sooner = self.arcs.without_each(early, self.floor)[: len(optional.gap)]
        later = -self.arcs.mirrored().without_each(-late, -self.ceiling)[: len(optional.gap)]
        binding = (sooner < early[optional.after]) | (later > late[optional.before])
        room = late[optional.after] - early[optional.before] - optional.gap
        pairs = (binding & (room < self.random.exponential(SPARE * self.duration))).nonzero()[0]
        each, delayed = np.arange(len(self.tasks)), optional.before[pairs]
        movers = np.concatenate([optional.after[pairs], each, each])
        times = np.concatenate([sooner[pairs], early, late]).clip(self.floor[movers], self.ceiling[movers])
        moves = Moves.single(self.tasks[movers], times)
        moves = moves.adding(np.arange(len(pairs)), self.tasks[delayed], later[pairs].clip(self.floor[delayed]))
        middles = early + late
        return moves.only(np.abs(middles[movers] - middles[self.tasks.searchsorted(seeds[0])]).argsort(kind="stable"))

    def bonus(self, moves: Moves, temperature: float) -> Floats:
        cycle = max(30, len(self.tasks))
        heat = self.state.strictness * self.duration * HOT * (COLD / HOT) ** (self.surveys % cycle / cycle)
        exchanges = np.bincount(moves.owners, minlength=moves.size) > 1
        return self.random.exponential(temperature + heat * exchanges, moves.size)
