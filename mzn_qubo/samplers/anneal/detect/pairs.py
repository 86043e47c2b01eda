"""Recognises a program whose variables interact only in pairs, and lays it out for the local-field engines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.limits import EXACT_FLOAT, TABLE_CELLS
from mzn_qubo.program import Definition, Domain, Forbid, Lookup, Program, Sum, Table, Var
from mzn_qubo.samplers.anneal.detect.families import Family, Integers, Shape

WIDEST_FIELD = 2000
MOST_PERMUTED = 2000


class Layer(NamedTuple):
    starts: Integers  # For each register, its first pair.
    pairs: Integers  # Rows of (other register, first cell, scale).


@dataclass(frozen=True)
class PairTables:
    """Register i is `variables[i]`, and holds a position in `values[i]`. Members of permutations come first."""

    variables: list[Var]
    values: list[Integers]
    sizes: list[int]
    permutations: list[int]  # Their lengths. The members of one share their `values`.
    allowed: NDArray[np.int8]  # For each value of each register, whether it is in the variable's domain.
    unary: NDArray[np.float64]
    offset: int
    cells: NDArray[np.float64]
    costs: Layer
    penalties: Layer
    stakes: NDArray[np.float64]  # For each of the penalties' pairs, the weight that it needs, relative to the others.


Terms = dict[tuple[Var, Var, Table], int]


def find_pairs(program: Program, families: Sequence[Family]) -> PairTables | None:
    kept = {id(family.relation) for family in families if family.shape is Shape.PERMUTATION}
    terms = [(r, r.function if isinstance(r, Definition) else r) for r in program.relations if id(r) not in kept]
    tabled = [(relation, term) for relation, term in terms if isinstance(term, Lookup | Forbid)]
    if len(tabled) < len(terms):
        return None
    axes: dict[Var, Domain] = {}
    for family in families:
        shared = reduce(or_, {program.domains[v] for v in family.members}) if family.relation else None
        axes.update((v, shared or program.domains[v]) for v in family.members)
    permutations = [len(family.members) for family in families if family.relation]
    if not axes or sum(permutations) > MOST_PERMUTED or any(axis.size > WIDEST_FIELD for axis in axes.values()):
        return None

    objective = program.objective or Sum((), ())
    prices = dict(zip(objective.variables, objective.coefficients, strict=True))
    values = cache(Domain.array)
    unary = {v: float(prices.get(v, 0)) * values(axis) for v, axis in axes.items()}
    reach = abs(objective.offset) + sum(abs(prices[v]) * max(-axes[v].low, axes[v].high) for v in prices.keys() & axes)
    costs: Terms = defaultdict(int)
    penalties: Terms = defaultdict(int)
    padded, transposed = cache(pad), cache(Table.transposed)
    for relation, term in tabled:
        wide = tuple(map(axes.get, term.variables))
        if wide != term.table.axes and not all(wide):
            return None
        table = term.table if wide == term.table.axes else padded(term.table, wide)
        scale = prices.get(relation.target, 0) if isinstance(relation, Definition) else 1
        reach += abs(scale) * max(table.high, -table.low)
        if len(term.variables) == 2:
            first, second = term.variables
            key = (first, second, table) if first < second else (second, first, transposed(table))
            (costs if isinstance(term, Lookup) else penalties)[key] += scale
        elif isinstance(term, Lookup):
            unary[term.variables[0]] += float(scale) * table.cells
        else:
            return None
    tables = dict.fromkeys(side for _, _, table in (*costs, *penalties) for side in (table, transposed(table)))
    if 8 * reach >= EXACT_FLOAT or sum(table.cells.size for table in tables) > TABLE_CELLS:
        return None

    numbers = {v: i for i, v in enumerate(axes)}
    firsts = dict(zip(tables, np.cumsum([0, *(table.cells.size for table in tables)]).tolist(), strict=False))

    def layer(terms: Terms) -> Layer:
        rows: list[int] = []
        for (first, second, table), scale in terms.items():
            rows += (numbers[first], numbers[second], firsts[table], scale)
            rows += (numbers[second], numbers[first], firsts[transposed(table)], scale)
        pairs = np.array(rows, np.int64).reshape(-1, 4)
        pairs = pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))]
        return Layer(np.searchsorted(pairs[:, 0], np.arange(len(axes) + 1)), np.ascontiguousarray(pairs[:, 1:]))

    within = cache(lambda axis, domain: np.isin(values(axis), values(domain)))
    forbidden = layer(penalties)
    spreads = [float(np.ptp(row)) for row in unary.values()] if penalties and prices else [0.0] * len(axes)
    for (first, second, table), scale in costs.items() if penalties else ():
        for variable in (first, second):
            spreads[numbers[variable]] += abs(scale) * (table.high - table.low)
    return PairTables(
        variables=list(axes),
        values=[values(axis) for axis in axes.values()],
        sizes=[axis.size for axis in axes.values()],
        permutations=permutations,
        allowed=np.concatenate([within(axis, program.domains[v]) for v, axis in axes.items()]).astype(np.int8),
        unary=np.concatenate(list(unary.values())),
        offset=objective.offset,
        cells=np.concatenate([*(table.cells.ravel() for table in tables), [0.0]]),
        costs=layer(costs),
        penalties=forbidden,
        stakes=stakes(np.array(spreads), forbidden),
    )


def stakes(spreads: NDArray[np.float64], penalties: Layer) -> NDArray[np.float64]:
    """A broken table is mended by the register with less at stake in the objective, so that is what it must outweigh.

    Half of each weight is the same for all. They are multiples of 1/64, so that the fields do not drift.
    """
    ends = np.repeat(spreads, np.diff(penalties.starts)), spreads[penalties.pairs[:, 0]]
    lesser = np.minimum(*ends)
    if not lesser.any():
        return np.ones(len(lesser) + 1)
    return np.append(np.ceil(32 * (lesser / lesser.mean() + 1)) / 64, 1)


def pad(table: Table, axes: tuple[Domain, ...]) -> Table:
    """The table over wider axes, with zeros at the values that its variables never take."""
    if axes == table.axes:
        return table
    cells = np.zeros([axis.size for axis in axes], np.int64)
    places = (np.searchsorted(wide.array(), narrow.array()) for wide, narrow in zip(axes, table.axes, strict=True))
    cells[np.ix_(*places)] = table.cells
    return Table.of(axes, cells)
