"""Dense tables over one or two variables: of a function's values (`Lookup`), and of violations (`Forbid`)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.kinds.linear import Sum
from mzn_qubo.program.relation import Columns, Expression, Function, Relation, Values, record
from mzn_qubo.program.store import Store, Var
from mzn_qubo.program.table import Table

if TYPE_CHECKING:
    from typing_extensions import Self

ZERO = Domain.between(0, 0)


@record
class Tabled(Expression):
    """The variables' domains lie within the table's axes."""

    variables: tuple[Var, ...]
    table: Table

    def evaluate(self, columns: Columns) -> Cells:
        places = (np.searchsorted(axis.array(), column) for axis, column in zip(self.table.axes, columns, strict=True))
        return np.asarray(self.table.cells[tuple(places)])

    def confined(self) -> tuple[Var, ...]:
        return self.variables

    def fitted(self, store: Store) -> Self:
        """With the table cut down to the current domains, and without a repeated or irrelevant variable."""
        variables = self.variables
        table = self.table.restricted(tuple(map(store.domains.__getitem__, variables)))
        if len(variables) == 2:
            table, kept = store.cached(Table.reduced, table, variables[0] == variables[1])
            if len(kept) == 1:
                variables = (variables[kept[0]],)
        return self if table is self.table else type(self)(variables, table)

    def _keep_supported(self, store: Store, allowed: Domain) -> None:
        """Arc consistency: remove each value that has no cell with an allowed content."""
        axes = tuple([store.domains[v] for v in self.variables])
        known = len(store.memo)
        supported = store.cached(Table.supports, self.table, axes, allowed)
        if len(store.memo) > known:
            store.work += 200 + (self.table.cells.size >> 8)
        if supported != axes:
            for variable, domain in zip(self.variables, supported, strict=True):
                store.restrict(variable, domain)


class Lookup(Tabled, Function):
    """table[x] or table[x, y]."""

    __slots__ = ()

    def value(self, values: Values) -> int:
        return self.table.at(*[values[variable] for variable in self.variables])

    def within(self, store: Store, allowed: Domain) -> Forbid:
        """The constraint that the value is an allowed one."""
        return Forbid(self.variables, store.cached(Table.split, self.table, allowed)[1])

    def image(self, store: Store) -> Domain:
        table, axes = self.table, tuple(map(store.domains.__getitem__, self.variables))
        return store.cached(Table.image, table) if axes == table.axes else store.cached(Table.image, table, axes)

    def simplify(self, store: Store, target: Var) -> Function | Relation:
        lookup = self.fitted(store)
        variables, table = lookup.variables, lookup.table
        if table.low == table.high:
            return Sum((), (), table.low)
        if store.domains[target].fixed:
            return lookup.within(store, store.domains[target])
        if len(variables) == 1:
            line = store.cached(Table.affine, table)
            return lookup if line is None else Sum(line[:1], variables, line[1])
        # t[x, y] and transposed(t)[y, x] must be written alike, so that the duplicate is found.
        canonical, symmetric = store.cached(Table.canonical, table)
        turn = variables[0] > variables[1] if symmetric else canonical is not table
        return Lookup(variables[::-1], canonical) if turn else lookup

    def narrow(self, store: Store, target: Var) -> None:
        values = self.image(store)
        if values is not store.domains[target]:
            store.work += max(0, len(values.intervals) - 256)  # A float function's values are scattered in thousands.
            common = store.cached(Domain.__and__, values, store.domains[target])
            if common.size < store.domains[target].size:
                store.restrict(target, common)
            if common.size < values.size:
                self._keep_supported(store, common)


class Forbid(Tabled, Relation):
    """table[x] == 0 or table[x, y] == 0. Violation: that cell."""

    __slots__ = ()

    def violation(self, values: Values) -> int:
        return self.table.at(*[values[variable] for variable in self.variables])

    def settled(self, store: Store) -> Forbid | None:
        """The result of `simplify` and `narrow` in the common case, where they only cut the table down. Else None."""
        if len(self.variables) != 2:
            return None
        (x, y), table, domains = self.variables, self.table, store.domains
        store.work += 10
        if x >= y:
            return None
        if table.axes[0] is domains[x] and table.axes[1] is domains[y]:
            return self if table.high > 0 and store.cached(_is_supported, table) else None
        fitted = store.cached(_settled, table, domains[x], domains[y])
        if fitted is None:
            return None
        store.work += 10
        return self if fitted is table else Forbid(self.variables, fitted)

    def simplify(self, store: Store) -> Relation | None:
        forbid = self.fitted(store)
        variables, table = forbid.variables, forbid.table
        if table.high == 0:
            return None
        if len(variables) == 1 or table.low > 0:
            store.restrict(variables[0], store.cached(Table.supports, table, table.axes, ZERO)[0])
            return None
        return Forbid(variables[::-1], store.cached(Table.transposed, table)) if variables[0] > variables[1] else forbid

    def narrow(self, store: Store) -> None:
        fitted = self.table.axes == tuple(map(store.domains.__getitem__, self.variables))
        if not fitted or not store.cached(_is_supported, self.table):
            self._keep_supported(store, ZERO)


def _settled(table: Table, rows: Domain, columns: Domain) -> Table | None:
    """The table over these domains, if it forbids something there and yet rules out no value."""
    fitted = table.restricted((rows, columns))
    return fitted if fitted.high > 0 and _is_supported(fitted) else None


def _is_supported(table: Table) -> bool:
    """Whether each value on each axis has an allowed cell."""
    return table.supports(table.axes, ZERO) == table.axes
