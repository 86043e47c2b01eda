"""Recognises a program whose variables interact only in pairs, and lays it out for the local-field engines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.limits import EXACT_FLOAT, TABLE_CELLS
from mzn_qubo.program import Definition, Domain, Forbid, Lookup, Program, Relation, Sum, Table, Var
from mzn_qubo.samplers.anneal.detect.families import Family, Integers, Shape

WIDEST_FIELD = 2000
MOST_PERMUTED = 2000


class Layer(NamedTuple):
    """The objective's tables, or the penalties'. Each is listed under both of its registers."""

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
"""For two variables and a table over them, the factor by which the table counts."""


class Energy(NamedTuple):
    """A program as sums of tables over one variable and over two."""

    unary: dict[Var, NDArray[np.float64]]
    costs: Terms
    penalties: Terms


def find_pairs(program: Program, families: Sequence[Family]) -> PairTables | None:
    kept = {id(family.relation) for family in families if family.shape is Shape.PERMUTATION}
    relations = [relation for relation in program.relations if id(relation) not in kept]
    if not all(isinstance(r.function if isinstance(r, Definition) else r, Lookup | Forbid) for r in relations):
        return None
    axes: dict[Var, Domain] = {}  # The members of a permutation share the union of their domains.
    for family in families:
        shared = reduce(or_, {program.domains[v] for v in family.members}) if family.relation else None
        axes.update((v, shared or program.domains[v]) for v in family.members)
    permutations = [len(family.members) for family in families if family.relation]
    if not axes or sum(permutations) > MOST_PERMUTED or any(axis.size > WIDEST_FIELD for axis in axes.values()):
        return None
    energy = energy_of(relations, program.objective or Sum((), ()), axes)
    return energy and lay_out_pairs(program, energy, axes, permutations)


def energy_of(relations: Sequence[Relation], objective: Sum, axes: Mapping[Var, Domain]) -> Energy | None:
    """None if a table reads a defined variable, or if a float could not hold the objective exactly."""
    prices = dict(zip(objective.variables, objective.coefficients, strict=True))
    values, padded, transposed = cache(Domain.array), cache(pad), cache(Table.transposed)
    unary = {v: prices.get(v, 0) * values(axis).astype(np.float64) for v, axis in axes.items()}
    energy = Energy(unary, defaultdict(int), defaultdict(int))
    reach = abs(objective.offset) + sum(abs(prices[v]) * max(-axes[v].low, axes[v].high) for v in prices.keys() & axes)
    for relation in relations:
        term = relation.function if isinstance(relation, Definition) else relation
        assert isinstance(term, Lookup | Forbid)
        wide = tuple(map(axes.get, term.variables))
        if wide != term.table.axes and not all(wide):
            return None
        table = term.table if wide == term.table.axes else padded(term.table, wide)
        scale = prices.get(relation.target, 0) if isinstance(relation, Definition) else 1
        reach += abs(scale) * max(table.high, -table.low)
        if len(term.variables) == 2:
            first, second = term.variables
            key = (first, second, table) if first < second else (second, first, transposed(table))
            (energy.costs if isinstance(term, Lookup) else energy.penalties)[key] += scale
        elif isinstance(term, Lookup):
            unary[term.variables[0]] += float(scale) * table.cells
        else:
            return None
    return energy if 8 * reach < EXACT_FLOAT else None


def lay_out_pairs(
    program: Program, energy: Energy, axes: Mapping[Var, Domain], permutations: list[int]
) -> PairTables | None:
    """Each table is stored once as it is and once transposed. None if that takes too many cells."""
    values, transposed = cache(Domain.array), cache(Table.transposed)
    tables = dict.fromkeys(side for *_, each in (*energy.costs, *energy.penalties) for side in (each, transposed(each)))
    if sum(table.cells.size for table in tables) > TABLE_CELLS:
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
    penalties = layer(energy.penalties)
    return PairTables(
        variables=list(axes),
        values=[values(axis) for axis in axes.values()],
        sizes=[axis.size for axis in axes.values()],
        permutations=permutations,
        allowed=np.concatenate([within(axis, program.domains[v]) for v, axis in axes.items()]).astype(np.int8),
        unary=np.concatenate(list(energy.unary.values())),
        offset=program.objective.offset if program.objective else 0,
        cells=np.concatenate([*(table.cells.ravel() for table in tables), [0.0]]),
        costs=layer(energy.costs),
        penalties=penalties,
        stakes=stakes(energy, penalties) if energy.penalties and program.objective else np.ones(len(penalties.pairs)),
    )


def stakes(energy: Energy, penalties: Layer) -> NDArray[np.float64]:
    """Each penalty's relative weight: (1 + s / the mean of s) / 2.

    A variable's spread is the most that it can change the objective. Either of a penalty's two variables can mend it,
    so s is the smaller of their spreads. The weights are multiples of 1/64, so that their sums are exact.
    """
    spread = {variable: float(np.ptp(row)) for variable, row in energy.unary.items()}
    for (first, second, table), scale in energy.costs.items():
        for variable in (first, second):
            spread[variable] += abs(scale) * (table.high - table.low)
    spreads = np.array(list(spread.values()))
    lesser = np.minimum(np.repeat(spreads, np.diff(penalties.starts)), spreads[penalties.pairs[:, 0]])
    return np.ceil(32 * (lesser / lesser.mean() + 1)) / 64 if lesser.any() else np.ones(len(lesser))


def pad(table: Table, axes: tuple[Domain, ...]) -> Table:
    """The table over wider axes, with zeros at the values that its variables never take."""
    if axes == table.axes:
        return table
    cells = np.zeros([axis.size for axis in axes], np.int64)
    places = (np.searchsorted(wide.array(), narrow.array()) for wide, narrow in zip(axes, table.axes, strict=True))
    cells[np.ix_(*places)] = table.cells
    return Table.of(axes, cells)
