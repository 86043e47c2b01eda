"""Functions' values and relations' violations, on whole grids at once.

`recipe` splits a part into a kernel and its constants, which do not name variables and so can key a memo.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from operator import attrgetter
from typing import Any

import numpy as np

from mzn_qubo import limits
from mzn_qubo.presolve.core.tables import Cells
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Compare,
    Definition,
    Element,
    Forbid,
    Function,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Nogoods,
    Operator,
    Product,
    Quotient,
    Relation,
    Sum,
    Table,
    Tuples,
)

Columns = Sequence[Cells]
"""For each variable of a part, in order, its values: arrays that broadcast together."""

Recipe = tuple[Callable[..., Cells], tuple[Hashable, ...]]


def _largest(column: Cells) -> int:
    return max(-int(column.min()), int(column.max()), 1)


def _sum(columns: Columns, coefficients: tuple[int, ...], offset: int) -> Cells:
    terms = list(zip(coefficients, columns, strict=True))
    if abs(offset) + sum(abs(c) * _largest(column) for c, column in terms) > limits.MAGNITUDE:
        raise OverflowError
    return sum((c * column for c, column in terms), np.array(offset, np.int64))


def _linear(columns: Columns, coefficients: tuple[int, ...], operator: Operator, constant: int) -> Cells:
    excess = _sum(columns, coefficients, -constant)
    if operator == "!=":
        return np.asarray(excess == 0, np.int64)
    return np.abs(excess) if operator == "==" else np.maximum(excess, 0)


def _compare(columns: Columns, coefficients: tuple[int, ...], operator: Operator, constant: int) -> Cells:
    return np.asarray(_linear(columns, coefficients, operator, constant) == 0, np.int64)


def _any_of(columns: Columns, *alternatives: tuple[tuple[int, ...], int]) -> Cells:
    rest = iter(columns)
    excesses = (_linear([next(rest) for _ in row], row, "<=", constant) for row, constant in alternatives)
    return reduce(np.minimum, excesses)


def _product(columns: Columns) -> Cells:
    if _largest(columns[0]) * _largest(columns[1]) > limits.MAGNITUDE:
        raise OverflowError
    return columns[0] * columns[1]


def _quotient(columns: Columns) -> Cells:
    dividend, divisor = columns
    return np.asarray(np.abs(dividend) // np.abs(divisor) * np.sign(dividend) * np.sign(divisor))


def _maximum(columns: Columns) -> Cells:
    return reduce(np.maximum, columns)


def _minimum(columns: Columns) -> Cells:
    return reduce(np.minimum, columns)


def _element(columns: Columns, first: int) -> Cells:
    return np.select([columns[0] == index for index in range(first, first + len(columns) - 1)], list(columns[1:]))


def _lookup(columns: Columns, table: Table) -> Cells:
    places = (np.searchsorted(axis.array(), column) for axis, column in zip(table.axes, columns, strict=True))
    return np.asarray(table.cells[tuple(places)])


def _all_different(columns: Columns, excepted: frozenset[int]) -> Cells:
    counted = [~np.isin(column, list(excepted)) for column in columns]
    pairs = ((columns[i] == columns[j]) & counted[i] for i in range(len(columns)) for j in range(i))
    return sum(pairs, np.zeros((), np.int64))


def _distance(columns: Columns, rows: tuple[tuple[int, ...], ...]) -> Cells:
    zero = np.zeros((), np.int64)
    misses = (sum((column != value for column, value in zip(columns, row, strict=True)), zero) for row in rows)
    return reduce(np.minimum, misses)


def _nogoods(columns: Columns, rows: tuple[tuple[int, ...], ...]) -> Cells:
    return np.asarray(_distance(columns, rows) == 0, np.int64)


def _definition(columns: Columns, inner: Recipe) -> Cells:
    kernel, constants = inner
    return np.asarray(np.abs(kernel(columns[1:], *constants) - columns[0]))


_KERNELS: dict[type, tuple[Callable[..., Cells], Callable[[Any], tuple[Hashable, ...]]]] = {
    Sum: (_sum, attrgetter("coefficients", "offset")),
    Compare: (_compare, attrgetter("coefficients", "operator", "constant")),
    Product: (_product, lambda part: ()),
    Quotient: (_quotient, lambda part: ()),
    Maximum: (_maximum, lambda part: ()),
    Minimum: (_minimum, lambda part: ()),
    Element: (_element, lambda part: (part.first,)),
    Lookup: (_lookup, lambda part: (part.table,)),
    Linear: (_linear, attrgetter("coefficients", "operator", "constant")),
    AnyOf: (_any_of, lambda part: tuple((one.coefficients, one.constant) for one in part.alternatives)),
    Forbid: (_lookup, lambda part: (part.table,)),
    Tuples: (_distance, lambda part: (part.rows,)),
    Nogoods: (_nogoods, lambda part: (part.rows,)),
    AllDifferent: (_all_different, lambda part: (part.excepted,)),
    Definition: (_definition, lambda part: (recipe(part.function),)),
}

EVALUATED = frozenset(_KERNELS)


def recipe(part: Function | Relation) -> Recipe:
    """`kernel(columns, *constants)` raises OverflowError where 64 bits might not do."""
    kernel, constants = _KERNELS[type(part)]
    return kernel, constants(part)
