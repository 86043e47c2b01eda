"""A maximum of tables, such as the longest edge of a layout, bounds each table directly: table[x, y] <= maximum.

The tables then need no registers. `penalties/ceilings` writes these constraints.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mzn_qubo.program import Function, Linear, Lookup, Relation, Table, Var
from mzn_qubo.program.relation import record

_MOST_COUPLERS = 500_000


@record
class Ceiling(Relation):
    """For `variables` (limit, x, y1, y2, ...): sign * tables[i][x, yi] <= sign * limit, for each i."""

    variables: tuple[Var, ...]
    tables: tuple[Table, ...]
    sign: int


def with_ceilings(
    rows: Sequence[Relation], limit: Var, functions: Mapping[Var, Function], suits: Callable[[Var], bool]
) -> list[Relation]:
    """The rows that bound an extremum's terms, with ceilings for the terms that are tables over suitable variables."""
    tabled: dict[Relation, tuple[int, Lookup]] = {}
    for row in rows:
        if isinstance(row, Linear) and row.coefficients in ((1, -1), (-1, 1)) and not row.constant:
            lookup = functions.get(row.variables[0])
            if isinstance(lookup, Lookup) and len(lookup.variables) == 2 and all(map(suits, lookup.variables)):
                tabled[row] = row.coefficients[0], lookup
    tables = Counter(lookup.table for _, lookup in tabled.values())
    if sum(count * _couplers(table) for table, count in tables.items()) > _MOST_COUPLERS:
        return list(rows)
    # Tables with the same x share their ancillas, so x is the variable that is in more of them.
    degrees = Counter(variable for _, lookup in tabled.values() for variable in lookup.variables)
    groups: dict[tuple[Var, int], list[tuple[Var, Table]]] = defaultdict(list)
    for sign, lookup in tabled.values():
        x, y = sorted(lookup.variables, key=lambda variable: (-degrees[variable], variable))
        groups[x, sign].append((y, lookup.table if x == lookup.variables[0] else lookup.table.transposed()))
    return [row for row in rows if row not in tabled] + [
        Ceiling((limit, x, *(y for y, _ in group)), tuple(table for _, table in group), sign)
        for (x, sign), group in groups.items()
    ]


def _couplers(table: Table) -> int:
    """An estimate: for each level in a row, half of that row's cells are above it."""
    return table.cells.size * min(len(np.unique(table.cells)), max(table.cells.shape)) // 2
