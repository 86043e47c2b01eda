"""A resource shared over time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from mzn_qubo.program import Cumulative, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import Usage, uses

Task = tuple[Var, Var, Var]
"""A start, a duration and a demand."""


@uses(Cumulative)
def cumulative_uses(usage: Usage, relation: Cumulative) -> None:
    usage.needed.update(relation.variables)
    if usage.by_instant(relation):
        usage.want(relation.starts, ordered=not usage.compact)


@penalises(Cumulative)
def cumulative(scope: Scope, penalty: Penalty, relation: Cumulative) -> None:
    tasks = list(zip(relation.starts, relation.durations, relation.demands, strict=True))
    tasks = [task for task in tasks if scope.domains[task[1]].high and scope.domains[task[2]].high]
    penalty.split = True
    write = _at_each_instant if scope.usage.by_instant(relation) else _at_each_start
    write(scope, penalty, tasks, scope.form(relation.capacity))


def _at_each_start(scope: Scope, penalty: Penalty, tasks: list[Task], capacity: Form) -> None:
    """The load rises only where a task starts, so it is bounded there: three comparisons for each pair of tasks.

    Tasks that start together are taken in the order of the list, and the last of them counts the others.
    """
    scope.layout.foresee(len(tasks) ** 2 * 100, penalty.subject)
    starts, durations, demands = ([scope.form(task[part]) for task in tasks] for part in range(3))
    loads = [
        [gadgets.multiply(penalty, gadgets.positive(penalty, duration), demand)]
        for duration, demand in zip(durations, demands, strict=True)
    ]
    for i, j in combinations(range(len(tasks)), 2):
        j_first = gadgets.positive(penalty, starts[i] - starts[j])
        for early, late, begun in ((i, j, 1 - j_first), (j, i, j_first)):
            if begun.high <= 0:
                continue
            ended = gadgets.positive(penalty, starts[late] - starts[early] - durations[early] + 1)
            # A task that takes time has begun if it has ended.
            running = begun - ended if durations[early].low else gadgets.conjunction(penalty, begun, 1 - ended)
            loads[late].append(gadgets.multiply(penalty, running.bounded(0, 1), demands[early]))
    for load in loads:
        gadgets.at_most_zero(penalty, Form.total(load) - capacity)


def _at_each_instant(scope: Scope, penalty: Penalty, tasks: list[Task], capacity: Form) -> None:
    """load <= capacity, at each instant at which the load could be too great."""
    size = sum(scope.domains[start].size * scope.domains[duration].high for start, duration, _ in tasks)
    scope.layout.foresee(size, penalty.subject)
    scope.layout.spend(
        size + sum(scope.domains[start].size ** 2 // 256 + 30 * scope.domains[start].size for start, _, _ in tasks)
    )
    running: dict[int, list[tuple[Form, Form]]] = defaultdict(list)
    for start, duration, demand in tasks:
        for instant, flag in _running(scope, penalty, start, duration):
            running[instant].append((flag, scope.form(demand)))
    for instant in sorted(running):
        if sum(demand.high for _, demand in running[instant]) > capacity.low:
            load = Form.total(gadgets.multiply(penalty, flag, demand) for flag, demand in running[instant])
            gadgets.at_most_zero(penalty, load - capacity)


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
