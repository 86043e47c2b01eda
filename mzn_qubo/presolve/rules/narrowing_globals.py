"""Propagators of the relations over many variables."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from mzn_qubo.presolve.core.store import Store
from mzn_qubo.program import AllDifferent, Circuit, Cumulative, Domain, Infeasible, Nogoods, Tuples, Var

QUADRATIC = 40_000
"""The most steps that one call of a quadratic propagator may take."""

Rows = tuple[tuple[int, ...], ...]


def possible_rows(store: Store, variables: Sequence[Var], rows: Rows) -> tuple[Rows, list[set[int]]]:
    """The rows that the domains allow, as the same object if they all are, and the values in each column."""
    key = ("columns", id(rows))
    if key not in store.memo:
        store.memo[key] = (rows, [set(column) for column in zip(*rows, strict=True)])  # Holding rows keeps its id.
    columns: list[set[int]] = store.memo[key][1]
    kept = rows
    for at, column in enumerate(columns):
        domain = store.domains[variables[at]]
        store.work += len(column) >> 2
        if lost := {value for value in column if value not in domain}:
            store.work += len(kept) >> 2
            kept = tuple([row for row in kept if row[at] not in lost])
    return kept, columns if kept is rows else [set(column) for column in zip(*kept, strict=True)]


def tuples(store: Store, relation: Tuples) -> None:
    rows, columns = possible_rows(store, relation.variables, relation.rows)
    if not rows:
        raise Infeasible
    for variable, column in zip(relation.variables, columns, strict=True):
        if len(column) < store.domains[variable].size:
            store.restrict(variable, Domain.of(column))


def nogoods(store: Store, relation: Nogoods) -> None:
    """A value goes when every combination of the other variables is forbidden with it."""
    sizes = [store.domains[variable].size for variable in relation.variables]
    combinations = math.prod(sizes)
    if combinations // max(sizes) > len(relation.rows):
        return
    rows, _ = possible_rows(store, relation.variables, relation.rows)
    for variable, size, column in zip(relation.variables, sizes, zip(*rows, strict=True), strict=False):
        for value, count in Counter(column).items():
            if count * size == combinations:
                store.exclude(variable, value)


def values_of(store: Store, variables: Sequence[Var]) -> Domain:
    return Domain.joining(part for domain in {store.domains[v] for v in variables} for part in domain.intervals)


def all_different(store: Store, relation: AllDifferent) -> None:
    domains, excepted = store.domains, relation.excepted
    taken = [domains[v].low for v in relation.variables if domains[v].fixed and domains[v].low not in excepted]
    if len(set(taken)) < len(taken):
        raise Infeasible
    undecided = [v for v in relation.variables if not domains[v].fixed]
    if taken:
        remove_values(store, undecided, Domain.of(taken))
    distinct = [v for v in undecided if not any(value in domains[v] for value in excepted)] if excepted else undecided
    values = values_of(store, distinct)
    if values.size < len(distinct):
        raise Infeasible
    # Only variables with few values can crowd the others out.
    crowded = [v for v in distinct if domains[v].size < len(undecided)]
    if crowded:
        _hall_intervals(store, crowded, undecided, excepted)
        if values.size == len(distinct):
            _only_takers(store, distinct, values)


def remove_values(store: Store, variables: Sequence[Var], values: Domain) -> None:
    remaining = {domain: domain - values for domain in {store.domains[v] for v in variables}}
    store.work += len(remaining) * (4 + len(values.intervals))
    for variable in variables:
        store.restrict(variable, remaining.get(store.domains[variable]) or store.domains[variable] - values)


def _hall_intervals(store: Store, crowded: list[Var], everyone: list[Var], excepted: frozenset[int]) -> None:
    """An interval that holds as many variables as it has values is closed to the rest."""
    ends = sorted((store.domains[v].high, store.domains[v].low, v) for v in crowded)
    starts = sorted({low for _, low, _ in ends})
    if len(starts) * len(ends) > QUADRATIC:
        return
    store.work += len(starts) * len(ends) >> 3
    for start in starts:
        inside: set[Var] = set()
        for high, low, variable in ends:
            if low >= start:
                inside.add(variable)
                if len(inside) > high - start:
                    closed = Domain.between(start, high) - Domain.of(excepted)
                    remove_values(store, [v for v in everyone if v not in inside], closed)
                    break


def _only_takers(store: Store, variables: list[Var], values: Domain) -> None:
    """In a permutation every value is taken, so one that a single variable can take is that variable's."""
    steps: Counter[int] = Counter()
    for variable in variables:
        for low, high in store.domains[variable].intervals:
            steps[low] += 1
            steps[high + 1] -= 1
        store.work += len(store.domains[variable].intervals)
    points = sorted(steps)
    for point, takers in zip(points, accumulate(steps[point] for point in points), strict=True):
        if takers == 1 and point in values:
            for variable in variables:
                if point in store.domains[variable]:
                    store.bound(variable, point, point)


def circuit(store: Store, relation: Circuit) -> None:
    """Only detects failure: a hole in a successor's domain would cost a second variable in the normal form."""
    domains, size = store.domains, len(relation.variables)
    arcs = {node: domains[v].low for node, v in enumerate(relation.variables, relation.first) if domains[v].fixed}
    if len(set(arcs.values())) < len(arcs) or values_of(store, relation.variables).size < size:
        raise Infeasible
    while arcs:
        start, node = arcs.popitem()
        length = 1
        while node in arcs:
            node, length = arcs.pop(node), length + 1
        if node == start and length < size:
            raise Infeasible


def cumulative(store: Store, relation: Cumulative) -> None:
    """The capacity covers each task, their total energy, and the parts of them that no start can avoid."""
    domains, capacity = store.domains, relation.capacity
    tasks = []
    for start, duration, demand in zip(relation.starts, relation.durations, relation.demands, strict=True):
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
