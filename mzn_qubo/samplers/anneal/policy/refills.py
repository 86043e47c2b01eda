"""The schedule that improves a solution by one large move after another: clear some variables, and fill them again.

Like any move, a refill is told beforehand how high an objective would be accepted. It ends at the first state that is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.stages import Pick, Stage, Stages
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy.fills import Fill, Planner
from mzn_qubo.samplers.anneal.policy.schedules import Context, Schedule

FEWEST_RETRIES, MOST_RETRIES = 50, 500
PATIENCE = 100
"""After this many refills that bring no new best, some may go uphill."""


@dataclass
class Clearing:
    """A way to choose the variables to clear. Its `share` of the pool adapts, so that the retries just suffice."""

    choose: Callable[[Integers, int], Integers]
    pool: Integers
    share: float = 0.15
    spent: float = 0  # Work, which counts for less while it brings gains.
    gains: float = 0


class Refills(Planner):
    def __init__(self, stages: Stages, engine: kernel.Filler, context: Context) -> None:
        super().__init__(stages, engine, context)
        self.values, self.objective = self.unset, MAGNITUDE
        self.offered = self.unset  # The last state that was the best of all members.
        self.record, self.stalled = MAGNITUDE, 0
        self.stride = 1.0  # The greatest gain to ask for.

    def scattered(self, pool: Integers, count: int) -> Integers:
        return self.numbers.permutation(pool)[:count]

    def stretches(self, pool: Integers, count: int) -> Integers:
        starts = self.numbers.integers(len(pool), size=self.random.randint(1, 3))
        return pool.take(np.add.outer(starts, np.arange(count // len(starts) + 1)).ravel(), mode="wrap")

    def related(self, pool: Integers, count: int) -> Integers:
        origins = self.random.choice((self.stages.costs, pool))
        return self.around(origins[self.random.randrange(len(origins))], pool, count)

    def groups(self, pool: Integers, count: int) -> Integers:
        """All that hold some values, such as everything in a few bins."""
        held, which = np.unique(self.values[pool], return_inverse=True)
        return self.least(pool, self.numbers.permutation(len(held))[which], count)

    def window(self, pool: Integers, count: int) -> Integers:
        """Those with values near one, such as the tasks that start at about one time."""
        held = self.values[pool]
        return self.least(pool, np.abs(held - held[self.random.randrange(len(pool))]), count)

    def least(self, pool: Integers, keys: Integers, count: int) -> Integers:
        return pool[np.argsort(keys + self.numbers.random(len(pool)), kind="stable")[:count]]

    def clearings(self) -> list[Clearing]:
        decisions, free = self.stages.decisions, self.stages.free
        pools = [free] if set(decisions) == set(free) else [decisions, free]
        ways = (self.scattered, self.stretches, self.related, self.groups, self.window)
        return [Clearing(way, pool) for way in ways for pool in pools]

    def follow_best(self) -> None:
        if (best := self.best()) is self.offered:
            return
        self.offered = best
        self.engine.load(best)
        if (objective := int(self.engine.levels()[0])) < self.record:
            self.values, self.objective, self.record, self.stalled = self.take_up(best), objective, objective, 0
        else:
            self.engine.load(self.values)

    def order(self) -> tuple[list[Stage], Integers]:
        stages, choice = self.stages, self.random.randrange(4)
        if choice == 0 and stages.annotated:
            return stages.annotated, stages.leanings
        if choice == 1:
            return [Stage(self.numbers.permutation(stages.costs), Pick.IN_ORDER)], stages.thrifty
        return self.most_failed_first(stages.open if choice == 2 else stages.decisions), stages.thrifty

    def ceiling(self) -> int:
        """Half of the refills must gain. The others may move sideways or, seldom, uphill."""
        random = self.random.random
        if random() < 0.5:
            return self.objective - int(self.stride ** random())
        if self.stalled > PATIENCE and random() < 0.02:
            return max(self.objective, self.record + int((1 + abs(self.record) / 10) ** random()))
        return self.objective

    def plan(self, clearing: Clearing) -> Fill:
        pool, ceiling = clearing.pool, self.ceiling()
        kept = self.without(pool, clearing.choose(pool, max(2, int(clearing.share * len(pool)))))
        wanted = self.values
        if ceiling >= self.objective or self.random.random() < 0.5:  # Or it would only find the same state again.
            wanted = self.unset.copy()
            wanted[kept] = self.values[kept]
        retries = min(FEWEST_RETRIES + self.stalled // 8, MOST_RETRIES)
        return Fill(*self.order(), wanted, retries, kept, noise=self.random.choice((0, 0, 100)), ceiling=ceiling)

    def learn(self, clearing: Clearing, ceiling: int, work: int) -> None:
        engine, gain = self.engine, 0
        if ceiling < self.objective and not engine.filled:
            self.stride = max(1.0, 0.98 * self.stride)
        if engine.filled:
            gain = self.objective - int(engine.levels()[0])
            self.values, self.objective = engine.furthest.copy(), self.objective - gain
        elif not engine.retries:
            clearing.share = max(clearing.share / 1.1, 1 / len(clearing.pool))
        else:
            clearing.share = min(clearing.share * 1.1, 1)
        if gain > 0:
            self.stride = min(max(self.stride / 2, 4 * gain), MAGNITUDE / 2)
        self.stalled = 0 if self.objective < self.record else self.stalled + 1
        self.record = min(self.record, self.objective)
        clearing.gains = 0.9 * clearing.gains + (gain > 0)
        clearing.spent += work / (1 + 3 * min(clearing.gains, 1))


def refill(stages: Stages, searcher: Searcher[kernel.Filler], context: Context) -> Schedule:
    engine = searcher.engine
    refills = Refills(stages, engine, context)
    clearings = refills.clearings()
    while not engine.hopeless:
        refills.follow_best()
        clearing, before = min(clearings, key=lambda each: each.spent), engine.work
        fill = refills.plan(clearing)
        yield from refills.run(fill)
        refills.learn(clearing, fill.ceiling, engine.work - before)
