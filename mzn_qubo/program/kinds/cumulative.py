"""The cumulative constraint."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from mzn_qubo.program.domain import Domain
from mzn_qubo.program.relation import BOTH, DOWN, UP, Directions, Relation, Rename, Values, record
from mzn_qubo.program.store import Bound, Store, Var

QUADRATIC = 40_000
"""The most steps that one round of time-tabling may take."""


@record
class Cumulative(Relation):
    """Tasks share a resource. Durations, demands and the capacity are never negative.

    Violation: the sum, over the instants, of the squared load above capacity. That takes space in
    proportion to the horizon, so a long one is lowered task by task instead.
    """

    starts: tuple[Var, ...]
    durations: tuple[Var, ...]
    demands: tuple[Var, ...]
    capacity: Var

    @property
    def variables(self) -> tuple[Var, ...]:
        return (*self.starts, *self.durations, *self.demands, self.capacity)

    def renamed(self, rename: Rename) -> Cumulative:
        starts, durations, demands = (tuple(map(rename, row)) for row in (self.starts, self.durations, self.demands))
        return Cumulative(starts, durations, demands, rename(self.capacity))

    def violation(self, values: Values) -> int:
        load: Counter[int] = Counter()
        for start, duration, demand in zip(self.starts, self.durations, self.demands, strict=True):
            for instant in range(values[start], values[start] + values[duration]):
                load[instant] += values[demand]
        return sum(max(0, used - values[self.capacity]) ** 2 for used in load.values())

    def confined(self) -> tuple[Var, ...]:
        return self.variables

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        load = sum(sizes[demand] for demand in self.demands)
        return load * load * sum(sizes[duration] for duration in self.durations)

    def locks(self) -> Directions:
        yield from ((start, BOTH) for start in self.starts)
        yield from ((size, UP) for size in (*self.durations, *self.demands))
        yield self.capacity, DOWN

    def simplify(self, store: Store) -> Relation | None:
        highs = store.highs
        tasks = zip(self.starts, self.durations, self.demands, strict=True)
        real = [(start, duration, demand) for start, duration, demand in tasks if highs[duration] and highs[demand]]
        if sum(highs[demand] for _, _, demand in real) <= store.lows[self.capacity]:
            return None
        if all(store.domains[variable].fixed for task in real for variable in task):
            self.narrow(store)
            if store.domains[self.capacity].fixed:
                return None
        if len(real) == len(self.starts):
            return self
        starts, durations, demands = zip(*real, strict=True)
        return Cumulative(starts, durations, demands, self.capacity)

    def narrow(self, store: Store) -> None:
        """The capacity covers each task, the mean load, and the compulsory parts (time-tabling).

        A task's compulsory part is the time from its latest start to its earliest end, when it must be running.
        """
        domains, capacity = store.domains, self.capacity
        tasks = []
        for start, duration, demand in zip(self.starts, self.durations, self.demands, strict=True):
            if domains[duration].low > 0:
                store.tighten(capacity, store.lows[demand], math.inf)
                store.tighten(demand, -math.inf, store.highs[capacity])
                if domains[demand].low > 0 and domains[start].bounded:
                    tasks.append((start, domains[start], domains[duration].low, domains[demand].low))
        if not tasks:
            return
        window = max(when.high + length for _, when, length, _ in tasks) - min(when.low for _, when, _, _ in tasks)
        store.tighten(capacity, -(-sum(length * height for _, _, length, height in tasks) // window), math.inf)

        steps: Counter[int] = Counter()
        for _, when, length, height in tasks:
            if when.high < when.low + length:
                steps[when.high] += height
                steps[when.low + length] -= height
        points = sorted(steps)
        profile = list(zip(pairwise(points), accumulate(steps[point] for point in points), strict=False))
        store.tighten(capacity, max((load for _, load in profile), default=0), math.inf)
        if len(profile) * len(tasks) > QUADRATIC:
            return
        store.work += len(profile) * len(tasks) >> 2
        for start, when, length, height in tasks:
            own = range(when.high, when.low + length)
            full = [part for part, load in profile if load + height > store.highs[capacity] and part[0] not in own]
            if full:
                left = when - Domain.joining((begin - length + 1, end - 1) for begin, end in full)
                store.tighten(start, left.low, left.high)
