"""Indexing an array of variables by a variable."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.kinds.arithmetic import constant_if_fixed
from mzn_qubo.program.kinds.linear import Sum
from mzn_qubo.program.kinds.lookup import Lookup
from mzn_qubo.program.relation import BOTH, UP, Columns, Directions, Function, Rename, Values, record
from mzn_qubo.program.store import Store, Var
from mzn_qubo.program.table import Table

INTERVALS = 1024
"""An image that would have more intervals than this is widened to a single one."""


@record
class Element(Function):
    """items[index - first]. The index's domain lies within the array."""

    index: Var
    items: tuple[Var, ...]
    first: int = 1

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self.index, *self.items)

    def renamed(self, rename: Rename) -> Element:
        return Element(rename(self.index), tuple(map(rename, self.items)), self.first)

    def reachable(self, store: Store) -> dict[int, Var]:
        """The item at each value that the index can take."""
        return {place: self.items[place - self.first] for place in store.domains[self.index]}

    def value(self, values: Values) -> int:
        return values[self.items[values[self.index] - self.first]]

    def evaluate(self, columns: Columns) -> Cells:
        return np.select([columns[0] == self.first + at for at in range(len(self.items))], list(columns[1:]))

    def constants(self) -> Hashable:
        return self.first

    def confined(self) -> tuple[Var, ...]:
        return (self.index,)

    def slopes(self, store: Store) -> Directions:
        return [(self.index, BOTH), *((item, UP) for item in self.items)]

    def image(self, store: Store) -> Domain:
        domains, items, first = store.domains, self.items, self.first
        reachable: list[Var] = []
        for low, high in domains[self.index].intervals:
            reachable += items[low - first : high - first + 1]
        # Most items share a few domains, which are far quicker to tell apart by identity.
        distinct = {id(domain): domain for domain in map(domains.__getitem__, reachable)}
        return domains[reachable[0]] if len(distinct) == 1 else store.cached(_union, frozenset(distinct.values()))

    def simplify(self, store: Store, target: Var) -> Function:
        domains, indices = store.domains, store.domains[self.index]
        items = self.items[indices.low - self.first : indices.high - self.first + 1]
        if not indices.contiguous:
            # An item that cannot be chosen must not look like a dependency, which could close a cycle.
            row = [items[0]] * len(items)
            for low, high in indices.intervals:
                part = slice(low - indices.low, high - indices.low + 1)
                row[part] = items[part]
            items = tuple(row)
        if items.count(items[0]) == len(items):
            return Sum((1,), items[:1])
        if all(domains[item].size == 1 and domains[item].low.bit_length() < 63 for item in items):
            return Lookup((self.index,), Table.of([indices], [domains[items[i - indices.low]].low for i in indices]))
        return constant_if_fixed(store, self) if items == self.items else Element(self.index, items, indices.low)

    def narrow(self, store: Store, target: Var) -> None:
        if not store.narrow_to(target, self.image(store)):
            return
        domains, items, first = store.domains, self.items, self.first
        wanted, indices = domains[target], domains[self.index]
        meets = {each: store.cached(Domain.__and__, each, wanted) for each in {domains[item] for item in set(items)}}
        store.work += len(items) + 4 * len(meets)
        if not all(meets.values()):
            store.restrict(self.index, Domain.of(i for i in indices if meets[domains[items[i - first]]]))
        if indices.fixed:
            store.restrict(items[indices.low - first], wanted)


def _union(domains: frozenset[Domain]) -> Domain:
    if sum(len(domain.intervals) for domain in domains) > INTERVALS:
        return Domain.between(min(domain.low for domain in domains), max(domain.high for domain in domains))
    return Domain.union(domains)
