"""Tables of allowed rows, of forbidden rows and of costs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.lowering.core.arguments import INT, INTS, VAR_BOOL, VAR_INT, VAR_INTS
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.lowering.core.registry import condition, lowers
from mzn_qubo.program import Domain, Forbid, Linear, Lookup, Nogoods, Table, Tuples, Var
from mzn_qubo.program.kinds.rows import Rows

DENSE_CELLS = 1_000_000
"""Past this, a table over two variables stays a list of rows."""

KEY_DENSITY = 0.25
"""In a sparser table, two columns determine the others by accident, and defining those only hinders a search."""

KEY_SEARCH = 5_000_000
"""Cells that may be read while looking for pairs of key columns."""


@dataclass(frozen=True)
class Shape:
    """A table of allowed rows, split into columns that others determine and a core that needs a constraint."""

    supports: tuple[Domain, ...]
    functions: tuple[tuple[int, tuple[int, ...], Table], ...]  # A column, its key columns, and its values.
    core: tuple[int, ...]
    allowed: Table | Rows  # Of the core: its violations if it is dense, and otherwise its rows.


def _rows(builder: Builder, flat: tuple[int, ...], width: int) -> Rows:
    if not width or len(flat) % width:
        raise Unsupported(f"takes whole rows, but has {len(flat)} numbers for {width} variables.")
    return builder.shared(flat, ("rows", width), lambda: tuple(flat[i : i + width] for i in range(0, len(flat), width)))


def _is_dense(axes: Sequence[Domain]) -> bool:
    return len(axes) <= 2 and math.prod(axis.size for axis in axes) <= DENSE_CELLS


def _dense(axes: Sequence[Domain], rows: Rows | NDArray[np.int64], values: Sequence[int], default: int) -> Table:
    """A table with each row's value, the first where rows repeat, and a default elsewhere."""
    keys = np.asarray(rows, np.int64).reshape(len(rows), len(axes))
    ticks = [axis.array() for axis in axes]
    inside = np.all([np.isin(column, tick) for column, tick in zip(keys.T, ticks, strict=True)], axis=0)
    places = [np.searchsorted(tick, column) for column, tick in zip(keys[inside].T, ticks, strict=True)]
    cells = np.full([axis.size for axis in axes], default, np.int64)
    flat, first = np.unique(np.ravel_multi_index(places, cells.shape), return_index=True)
    cells.flat[flat] = np.asarray(values, np.int64)[inside][first]
    return Table.of(axes, cells)


def _determines(key: NDArray[np.int64], size: int, column: NDArray[np.int64]) -> bool:
    last = np.zeros(size, np.int64)
    last[key] = column
    return bool((last[key] == column).all())


def _key(target: int, others: list[int], codes: NDArray[np.int64], sizes: list[int]) -> tuple[int, ...] | None:
    """One or two columns that determine the target. `codes` number each column's values from 0."""
    for a in others:
        if sizes[a] >= sizes[target] and _determines(codes[a], sizes[a], codes[target]):
            return (a,)
    if len(sizes) ** 2 * codes.size <= KEY_SEARCH:
        for a, b in combinations(others, 2):
            key, size = codes[a] * sizes[b] + codes[b], sizes[a] * sizes[b]
            dense = size <= DENSE_CELLS and len(set(key.tolist())) >= KEY_DENSITY * size
            if dense and _determines(key, size, codes[target]):
                return (a, b)
    return None


def _shape(rows: Rows) -> Shape:
    matrix = np.array(rows, np.int64)
    values, inverses = zip(*(np.unique(column, return_inverse=True) for column in matrix.T), strict=True)
    supports = tuple(Domain.of(column.tolist()) for column in values)
    codes, sizes = np.array(inverses), [support.size for support in supports]
    core, functions = [column for column, size in enumerate(sizes) if size > 1], []
    for target in reversed(core.copy()):
        key = _key(target, [column for column in core if column != target], codes, sizes)
        if key is not None:
            axes, column = [supports[k] for k in key], matrix[:, target].tolist()
            functions.append((target, key, _dense(axes, matrix[:, key], column, supports[target].low)))
            core.remove(target)
    axes = [supports[column] for column in core]
    if len(core) < 2:
        return Shape(supports, tuple(functions), (), ())
    kept = tuple(dict.fromkeys(map(tuple, matrix[:, core].tolist())))
    allowed = _dense(axes, kept, [0] * len(kept), 1) if _is_dense(axes) else kept
    return Shape(supports, tuple(functions), tuple(core), allowed)


def _matches(builder: Builder, xs: Sequence[Var], rows: Rows, values: Sequence[int], default: int) -> Var:
    """The value of the row that the variables equal, or the default."""
    axes = tuple(builder.domains[x] for x in xs)
    if _is_dense(axes):
        # Hashing the values would cost as much as the table, so their array is named by its identity.
        tables: dict[tuple[tuple[Domain, ...], int], Table] = builder.shared(values, id(rows), dict)
        if (axes, default) not in tables:
            tables[axes, default] = _dense(axes, rows, values, default)
        return builder.lookup(xs, tables[axes, default])
    first = dict(zip(reversed(rows), reversed(values), strict=True))
    terms = [
        (value - default, builder.all_of([builder.indicator(x, cell) for x, cell in zip(xs, row, strict=True)]))
        for row, value in first.items()
        if value != default and all(map(Domain.__contains__, axes, row))
    ]
    total = builder.total(terms, default)
    # At most one row matches, which the bounds of a sum do not know.
    builder.restrict(total, Domain.of({default, *first.values()}))
    return total


def _ones(builder: Builder, rows: Rows) -> list[int]:
    return builder.shared(rows, "ones", lambda: [1] * len(rows))


@condition("qubo_table", VAR_INTS, INTS)
def is_row(builder: Builder, xs: tuple[Var, ...], flat: tuple[int, ...]) -> Linear:
    rows = _rows(builder, flat, len(xs))
    return builder.linear([(1, _matches(builder, xs, rows, _ones(builder, rows), 0))], "==", 1)


@lowers("qubo_table", VAR_INTS, INTS)
def allow(builder: Builder, xs: tuple[Var, ...], flat: tuple[int, ...]) -> None:
    rows = _rows(builder, flat, len(xs))
    if not rows:
        raise builder.failure()
    shape = builder.shared(rows, "shape", lambda: _shape(rows))
    for x, support in zip(xs, shape.supports, strict=True):
        builder.restrict(x, support)
    for target, key, table in shape.functions:
        builder.define(xs[target], Lookup(tuple(xs[column] for column in key), table))
    core = tuple(xs[column] for column in shape.core)
    if core:
        builder.require(
            Forbid(core, shape.allowed) if isinstance(shape.allowed, Table) else Tuples(core, shape.allowed)
        )


def forbid(builder: Builder, xs: tuple[Var, ...], flat: tuple[int, ...]) -> None:
    rows, axes = _rows(builder, flat, len(xs)), tuple(builder.domains[x] for x in xs)
    if _is_dense(axes):
        builder.require(Forbid(xs, builder.shared(rows, axes, lambda: _dense(axes, rows, _ones(builder, rows), 0))))
    elif rows:
        builder.require(Nogoods(xs, builder.shared(rows, "distinct", lambda: tuple(dict.fromkeys(rows)))))


@lowers("qubo_table_reif", VAR_INTS, INTS, VAR_BOOL)
def reified(builder: Builder, xs: tuple[Var, ...], flat: tuple[int, ...], truth: Var) -> None:
    known = builder.domains[truth]
    if known.fixed:
        (allow if known.low else forbid)(builder, xs, flat)
    else:
        builder.reify(truth, is_row(builder, xs, flat))


@lowers("qubo_cost_table", VAR_INTS, INTS, INTS, INT, VAR_INT)
def cost_table(
    builder: Builder, xs: tuple[Var, ...], flat: tuple[int, ...], costs: tuple[int, ...], default: int, cost: Var
) -> None:
    rows = _rows(builder, flat, len(xs))
    if len(rows) != len(costs):
        raise Unsupported(f"takes a cost for each row, but has {len(costs)} for {len(rows)}.")
    builder.equal(cost, _matches(builder, xs, rows, costs, default))
