"""Table constraints over any number of variables, as lists of allowed rows (`Tuples`) or forbidden ones (`Nogoods`)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.kinds.lookup import Forbid
from mzn_qubo.program.relation import Columns, Relation, Values
from mzn_qubo.program.store import Infeasible, Result, Store, Var
from mzn_qubo.program.table import Table

DENSE_CELLS = 1 << 18
"""Rows over two variables become a dense table up to this size."""

Rows = tuple[tuple[int, ...], ...]


def _shared(store: Store, function: Callable[..., Result], rows: Rows, *arguments: Hashable) -> Result:
    """As `Store.cached`, but the rows are known by their identity: hashing them would take as long as the work."""
    key = (function, id(rows), *arguments)
    if key not in store.memo:
        store.memo[key] = rows, function(rows, *arguments)  # Holding the rows keeps their id from being used again.
    result: Result = store.memo[key][1]
    return result


def _columns(rows: Rows) -> list[set[int]]:
    return [set(column) for column in zip(*rows, strict=True)]


def _without(rows: Rows, at: int, values: frozenset[int]) -> Rows:
    return tuple([row for row in rows if row[at] not in values])


@dataclass(slots=True)
class Listed(Relation):
    variables: tuple[Var, ...]
    rows: Rows

    def __hash__(self) -> int:
        """Without reading the rows, as thousands of constraints may share one long table."""
        return hash((self.variables, len(self.rows), self.rows[:1]))

    def _distance(self, columns: Columns) -> Cells:
        """The Hamming distance to the nearest row."""
        zero = np.zeros((), np.int64)
        misses = (sum((each != value for each, value in zip(columns, row, strict=True)), zero) for row in self.rows)
        return reduce(np.minimum, misses)

    def _possible(self, store: Store) -> tuple[Rows, list[set[int]]]:
        """The rows that the domains allow, as the same object if they all are, and the values in each column."""
        kept = self.rows
        for at, column in enumerate(_shared(store, _columns, kept)):
            domain = store.domains[self.variables[at]]
            store.work += len(column) >> 2
            if domain.contiguous and domain.low <= min(column) and max(column) <= domain.high:
                continue
            if lost := frozenset([value for value in column if value not in domain]):
                store.work += len(kept) >> 2
                kept = _shared(store, _without, kept, at, lost)
        return kept, _shared(store, _columns, kept)

    def simplify(self, store: Store) -> Relation | None:
        variables, allowed = self.variables, isinstance(self, Tuples)
        rows, _ = self._possible(store)
        places = {variable: variables.index(variable) for variable in variables if not store.domains[variable].fixed}
        if len(places) < len(variables):
            repeats = [(at, places[v]) for at, v in enumerate(variables) if places.get(v, at) != at]
            agreeing = (row for row in rows if all(row[at] == row[other] for at, other in repeats))
            rows = tuple(dict.fromkeys(tuple([row[at] for at in places.values()]) for row in agreeing))
            variables = tuple(places)
        axes = [store.domains[variable] for variable in variables]
        cells = math.prod(axis.size for axis in axes)
        if not rows or (len(rows) >= cells and len(set(rows)) == cells):
            if bool(rows) != allowed:
                raise Infeasible
            return None
        if len(variables) == 1:
            listed = Domain.of(value for (value,) in rows)
            store.restrict(variables[0], listed if allowed else axes[0] - listed)
            return None
        if len(variables) == 2 and cells <= DENSE_CELLS:
            return Forbid(variables, Table.scattered(axes, np.array(rows).T, int(not allowed), int(allowed)))
        return self if rows is self.rows else type(self)(variables, rows)


class Tuples(Listed):
    """The variables equal one of the rows. Violation: the Hamming distance to the nearest row."""

    __slots__ = ()

    def violation(self, values: Values) -> int:
        taken = [values[variable] for variable in self.variables]
        return min((sum(a != b for a, b in zip(row, taken, strict=True)) for row in self.rows), default=1)

    def evaluate(self, columns: Columns) -> Cells:
        return self._distance(columns)

    def narrow(self, store: Store) -> None:
        rows, columns = self._possible(store)
        if not rows:
            raise Infeasible
        for variable, column in zip(self.variables, columns, strict=True):
            if len(column) < store.domains[variable].size:
                store.restrict(variable, Domain.of(column))


class Nogoods(Listed):
    """The variables equal none of the rows, which are distinct. Violation: 1."""

    __slots__ = ()

    def violation(self, values: Values) -> int:
        return int(tuple(values[variable] for variable in self.variables) in self.rows)

    def evaluate(self, columns: Columns) -> Cells:
        return np.asarray(self._distance(columns) == 0, np.int64)

    def narrow(self, store: Store) -> None:
        """Removes a value that is forbidden with every combination of the other variables."""
        sizes = [store.domains[variable].size for variable in self.variables]
        combinations = math.prod(sizes)
        if combinations // max(sizes) > len(self.rows):
            return
        rows, _ = self._possible(store)
        for variable, size, column in zip(self.variables, sizes, zip(*rows, strict=True), strict=False):
            for value, count in Counter(column).items():
                if count * size == combinations:
                    store.exclude(variable, value)
