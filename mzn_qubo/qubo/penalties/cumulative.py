"""A resource shared over time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mzn_qubo.program import Cumulative, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Penalty
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope


@penalises(Cumulative)
def cumulative(scope: Scope, penalty: Penalty, relation: Cumulative) -> None:
    """The sum of (load + slack - capacity)^2, over the instants at which the load could be too great."""
    penalty.energy = LINEAR
    tasks = list(zip(relation.starts, relation.durations, relation.demands, strict=True))
    tasks = [task for task in tasks if scope.domains[task[1]].high and scope.domains[task[2]].high]
    size = sum(scope.domains[start].size * scope.domains[duration].high for start, duration, _ in tasks)
    scope.layout.foresee(size, penalty.subject)
    scope.layout.spend(
        size + sum(scope.domains[start].size ** 2 // 256 + 30 * scope.domains[start].size for start, _, _ in tasks)
    )
    running: dict[int, list[tuple[Form, Form]]] = defaultdict(list)
    for start, duration, demand in tasks:
        for instant, flag in _running(scope, penalty, start, duration):
            running[instant].append((flag, scope.form(demand)))
    capacity = scope.form(relation.capacity)
    for instant in sorted(running):
        if sum(demand.high for _, demand in running[instant]) > capacity.low:
            load = Form.total(gadgets.multiply(penalty, flag, demand) for flag, demand in running[instant])
            _bound(penalty, capacity - load)


def _bound(penalty: Penalty, spare: Form) -> None:
    gadgets.equal(penalty, spare - gadgets.integer(penalty, 0, spare.high, spare.at, "slack"))


def _running(scope: Scope, penalty: Penalty, start: Var, duration: Var) -> Iterator[tuple[int, Form]]:
    """For each instant, the flag that the task is under way. A variable duration takes a selector for the end."""
    starts, lengths = scope.choice(start), scope.domains[duration]
    first, last = scope.domains[start].low, scope.domains[start].high + lengths.high
    if lengths.fixed:
        for instant in range(first, last):
            flag = starts.where((starts.values <= instant) & (instant < starts.values + lengths.low))
            if flag.high:
                yield instant, flag
        return
    earliest = first + lengths.low
    end = scope.form(start) + scope.form(duration) - earliest
    ends = gadgets.selector(penalty, last - earliest + 1, end.at)
    gadgets.equal(penalty, end - Form.weighted(enumerate(ends)))
    for instant in range(first, last):
        ended = Form.total(ends[: max(0, instant - earliest + 1)])
        yield instant, (starts.where(starts.values <= instant) - ended).bounded(0, 1)
