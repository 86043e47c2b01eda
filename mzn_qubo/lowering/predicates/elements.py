"""Array look-ups and conditionals. A constant array becomes a table, stored once."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.lowering.core.arguments import BOOL_CELLS, INT_CELLS, SET, VAR_BOOL, VAR_BOOLS, VAR_INT, VAR_INTS, Cells
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.program import Domain, Element, Lookup, Table, Var

NESTED_BRANCHES = 8
"""Up to this, a conditional is a chain of two-way choices, which takes fewer bits but passes changes along."""


def names(kind: str) -> str:
    return f"array_{kind}_element array_var_{kind}_element array_var_{kind}_element_nonshifted"


@lowers(names("int"), VAR_INT, INT_CELLS, VAR_INT)
@lowers(names("bool"), VAR_INT, BOOL_CELLS, VAR_BOOL)
def element(builder: Builder, index: Var, cells: Cells, result: Var) -> None:
    places = Domain.between(1, len(cells))
    builder.restrict(index, places)
    if isinstance(cells, tuple):
        builder.define(result, Element(index, cells))
    else:
        builder.define(result, Lookup((index,), builder.shared(cells, places, lambda: Table.of([places], cells))))


@lowers("qubo_element2d", VAR_INT, VAR_INT, SET, SET, INT_CELLS, VAR_INT)
def element2d(builder: Builder, i: Var, j: Var, rows: Domain, columns: Domain, cells: Cells, result: Var) -> None:
    if rows.size * columns.size != len(cells) or len(rows.intervals) > 1 or len(columns.intervals) > 1:
        raise Unsupported("takes two ranges, and a cell for each pair of a row and a column.")
    builder.restrict(i, rows)
    builder.restrict(j, columns)
    width = columns.size
    if not isinstance(cells, tuple):
        table = builder.shared(cells, (rows, columns), lambda: Table.of([rows, columns], cells))
        builder.define(result, Lookup((i, j), table))
    elif builder.domains[i].fixed:
        start = (builder.domains[i].low - rows.low) * width
        builder.define(result, Element(j, cells[start : start + width], columns.low))
    elif builder.domains[j].fixed:
        builder.define(result, Element(i, cells[builder.domains[j].low - columns.low :: width], rows.low))
    else:
        place = builder.total([(width, i), (1, j)])
        builder.define(result, Element(place, cells, rows.low * width + columns.low))


@lowers("qubo_if_then_else", VAR_BOOLS, VAR_INTS, VAR_INT)
def if_then_else(builder: Builder, conditions: Sequence[Var], branches: Sequence[Var], result: Var) -> None:
    if len(branches) != len(conditions) + 1:
        raise Unsupported("takes a value for each condition, and one more.")
    if not conditions:
        builder.equal(result, branches[0])
    elif len(conditions) <= NESTED_BRANCHES:
        otherwise = branches[-1]
        for k in range(len(conditions) - 1, 0, -1):
            otherwise = builder.choose(conditions[k], branches[k], otherwise)
        builder.define(result, Element(conditions[0], (otherwise, branches[0]), 0))
    else:
        # The first condition that holds is the one with the most branches after it.
        after = builder.maximum([builder.total([(len(conditions) - k, c)]) for k, c in enumerate(conditions)])
        builder.define(result, Element(after, tuple(reversed(branches)), 0))
