"""Turns a table in which one or two columns determine the others into a `Lookup` for each of those."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from mzn_qubo import limits
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.tabulate.chains import SMALL
from mzn_qubo.program import Definition, Domain, Forbid, Lookup, Table, Tuples, Var
from mzn_qubo.program.kinds.rows import Rows
from mzn_qubo.program.table import Axes

WIDEST = 8
"""The most columns among which to look for a key."""


def _spoken_for(space: Workspace) -> set[Var]:
    """Variables that have a definition, or are better moved by swaps."""
    return {*orient(space), *space.distinct()}


def define_by_pairs(space: Workspace) -> None:
    """A `Forbid` that leaves one value of y for each x."""
    found = [(slot, forbid) for slot, forbid in space.all(Forbid) if space.cached(_functions, forbid.table)]
    taken = _spoken_for(space) if found else set()
    for slot, forbid in found:
        choices = [
            (forbid.variables[axis], forbid.variables[1 - axis], table)
            for axis, table in space.cached(_functions, forbid.table)
            if forbid.variables[axis] not in taken
        ]
        if choices:
            target, source, table = min(choices, key=lambda choice: choice[0] in space.program.decisions)
            taken.add(target)
            space.replace(slot, Definition(target, Lookup((source,), table)))


def _functions(table: Table) -> list[tuple[int, Table]]:
    """Each axis that the other determines, with the table that does it."""
    allowed = table.cells == 0
    return [
        (axis, Table.of([table.axes[1 - axis]], table.axes[axis].array()[allowed.argmax(axis=axis)]))
        for axis in (1, 0)
        if (allowed.sum(axis=axis) == 1).all()
    ]


def define_by_keys(space: Workspace) -> None:
    """`Tuples` with a key, such as an automaton's state and symbol. Failing that, the row's number can be one."""
    found = space.all(Tuples)
    taken = _spoken_for(space) if found else set()
    for slot, tuples in found:
        variables, rows = tuples.variables, tuples.rows
        if any(max(-space.lows[v], space.highs[v]) > limits.MAGNITUDE for v in variables):
            continue
        key = _best_key(space, variables, space.cached(_keys, rows), taken) if len(variables) <= WIDEST else None
        if key is None:
            if taken.isdisjoint(variables) and _better_by_number(space, tuples):
                _number_rows(space, slot, tuples)
                taken.update(variables)
            continue
        inputs = tuple(variables[at] for at in key)
        missing, lookups = space.cached(_lookups, rows, key, tuple(space.domains[variable] for variable in inputs))
        space.replace(slot, Forbid(inputs, missing))
        for at, table in lookups.items():
            space.add(Definition(variables[at], Lookup(inputs, table)), space.origins[slot])
            taken.add(variables[at])


def _better_by_number(space: Workspace, tuples: Tuples) -> bool:
    """In a sparse table no change of one column leads from row to row, and the selector needs its bits anyway."""
    sparse = 4 * len(tuples.rows) <= math.prod(space.domains[variable].size for variable in tuples.variables)
    unannotated = space.program.encodings.keys().isdisjoint(tuples.variables)
    return sparse and unannotated and len(tuples.rows) <= SMALL and space.selector == "one-hot"


def _number_rows(space: Workspace, slot: int, tuples: Tuples) -> None:
    program, rows = space.program, list(dict.fromkeys(tuples.rows))
    numbers, name = Domain.between(1, len(rows)), program.names[tuples.variables[0]]
    number = space.variable(numbers, name and f"row of the table on {name}")
    if not program.decisions.isdisjoint(tuples.variables):
        program.decisions.add(number)
    if (start := tuple(program.warm_start.get(variable) for variable in tuples.variables)) in rows:
        program.warm_start[number] = rows.index(start) + 1  # type: ignore[arg-type]
    space.remove(slot)
    for variable, column in zip(tuples.variables, zip(*rows, strict=True), strict=True):
        space.add(Definition(variable, Lookup((number,), Table.of([numbers], column))), space.origins[slot])


def _keys(rows: Rows) -> list[tuple[int, ...]]:
    columns = list(zip(*rows, strict=True))
    return [
        key
        for width in (1, 2)
        for key in combinations(range(len(columns)), width)
        if len(set(zip(*(columns[at] for at in key), strict=True))) == len(rows)
    ]


def _best_key(
    space: Workspace, variables: Sequence[Var], keys: list[tuple[int, ...]], taken: Collection[Var]
) -> tuple[int, ...] | None:
    """Of the keys whose other columns can be defined, the first that defines fewest of the model's decisions."""

    def others(key: tuple[int, ...]) -> list[Var]:
        return [variable for at, variable in enumerate(variables) if at not in key]

    usable = [
        key
        for key in keys
        if math.prod(space.domains[variables[at]].size for at in key) <= SMALL * SMALL
        and not any(variable in taken for variable in others(key))
    ]
    return min(usable, key=lambda key: len(space.program.decisions.intersection(others(key))), default=None)


def _lookups(rows: Rows, key: tuple[int, ...], axes: Axes) -> tuple[Table, dict[int, Table]]:
    """The cells that no row has, and each other column as a table."""
    columns = np.array(rows, np.int64).T
    points = [columns[at] for at in key]
    others = {at: Table.scattered(axes, points, each, each[0]) for at, each in enumerate(columns) if at not in key}
    return Table.scattered(axes, points, 0, 1), others
