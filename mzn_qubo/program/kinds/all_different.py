"""The all-different constraint."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.kinds.linear import Linear
from mzn_qubo.program.relation import Columns, Relation, Values, record
from mzn_qubo.program.store import Infeasible, Store, Var

QUADRATIC = 40_000
"""The most steps that one search for Hall intervals may take."""


@record
class AllDifferent(Relation):
    """No value but the excepted ones is taken twice. Violation: the number of equal pairs."""

    variables: tuple[Var, ...]
    excepted: frozenset[int] = frozenset()

    def violation(self, values: Values) -> int:
        counts = Counter(values[variable] for variable in self.variables)
        return sum(n * (n - 1) // 2 for value, n in counts.items() if value not in self.excepted)

    def evaluate(self, columns: Columns) -> Cells:
        counted = [~np.isin(column, list(self.excepted)) for column in columns]
        pairs = ((columns[i] == columns[j]) & counted[i] for i in range(len(columns)) for j in range(i))
        return sum(pairs, np.zeros((), np.int64))

    def simplify(self, store: Store) -> Relation | None:
        domains, excepted = store.domains, self.excepted
        variables = tuple(sorted(set(self.variables)))
        if len(variables) < len(self.variables):
            for variable, count in Counter(self.variables).items():
                if count > 1:
                    store.restrict(variable, Domain.of(excepted))
        if any(domains[v].size == 1 for v in variables):
            undecided = tuple(v for v in variables if not domains[v].fixed)
            store.narrow(AllDifferent(variables, excepted))
            variables = undecided
        if len(variables) < 2:
            return None
        values = store.values_of(variables)
        if values.bounded and values.size == sum(domains[v].size for v in variables):
            return None
        excepted = frozenset(value for value in excepted if value in values)
        if len(variables) == 2 and not excepted:
            return Linear((1, -1), variables, "!=", 0)
        return self if variables == self.variables and excepted == self.excepted else AllDifferent(variables, excepted)

    def narrow(self, store: Store) -> None:
        domains, excepted = store.domains, self.excepted
        taken = [domains[v].low for v in self.variables if domains[v].fixed and domains[v].low not in excepted]
        if len(set(taken)) < len(taken):
            raise Infeasible
        undecided = distinct = [v for v in self.variables if not domains[v].fixed]
        if taken:
            _remove_values(store, undecided, Domain.of(taken))
        if excepted:
            distinct = [v for v in undecided if not any(value in domains[v] for value in excepted)]
        values = store.values_of(distinct)
        if values.size < len(distinct):
            raise Infeasible
        # Only variables with fewer values than there are variables can fill a Hall interval.
        crowded = [v for v in distinct if domains[v].size < len(undecided)]
        if crowded:
            _hall_intervals(store, crowded, undecided, excepted)
            if values.size == len(distinct):
                _hidden_singles(store, distinct, values)


def _remove_values(store: Store, variables: Sequence[Var], values: Domain) -> None:
    remaining = {domain: domain - values for domain in {store.domains[v] for v in variables}}
    store.work += len(remaining) * (4 + len(values.intervals))
    for variable in variables:
        store.restrict(variable, remaining.get(store.domains[variable]) or store.domains[variable] - values)


def _hall_intervals(store: Store, crowded: list[Var], everyone: list[Var], excepted: frozenset[int]) -> None:
    """If k variables lie within an interval of k values, no other variable may take one of those."""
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
                    _remove_values(store, [v for v in everyone if v not in inside], closed)
                    break


def _hidden_singles(store: Store, variables: list[Var], values: Domain) -> None:
    """In a permutation every value is taken, so if only one variable can take a value, it must."""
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
