"""Replaces Booleans of which exactly one is true by an integer, and defines each as `integer == its value`.

Booleans that exclude each other across groups, like a column of an assignment matrix, get the same value, so that
`columns` can see an `AllDifferent`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.components import components
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Compare, Definition, Domain, Linear, Var

Rows = dict[int, Linear]


def gather_one_hots(space: Workspace) -> None:
    rows = {slot: row for slot, row in space.all(Linear) if linear.at_most_one(space, row)}
    if all(len(row.variables) < 3 for row in rows.values()):
        return
    exact = _disjoint(space, {slot: row for slot, row in rows.items() if row.operator == "=="})
    crossing = [row for slot, row in rows.items() if slot not in exact]
    values = _aligned(exact, [row for row in crossing if row.operator == "=="]) or _aligned(exact, crossing)
    for slot, row in exact.items():
        _gather(space, slot, row, [values[v] for v in row.variables] if values else range(1, len(row.variables) + 1))


def _disjoint(space: Workspace, rows: Rows) -> Rows:
    """Rows that share no variable, in the model's order.

    After one row of a matrix come the others that its columns cross. The model's next might be a column, which with
    the diagonal missing shares no variable with the row.
    """
    holders: defaultdict[Var, list[int]] = defaultdict(list)
    for slot, row in rows.items():
        for variable in row.variables:
            holders[variable].append(slot)
    chosen, taken = set(), {*orient(space), *space.program.encodings}
    waiting = list(reversed(rows))
    crossed: set[int] = set()
    while waiting:
        row = rows[slot := waiting.pop()]
        if len(row.variables) >= 3 and taken.isdisjoint(row.variables) and space.origins[slot].weight is None:
            taken.update(row.variables)
            chosen.add(slot)
            if all(len(holders[variable]) == 2 for variable in row.variables):
                columns = {column for variable in row.variables for column in holders[variable]} - crossed - {slot}
                crossed |= columns
                beside = {other for column in columns for v in rows[column].variables for other in holders[v]}
                waiting += sorted(beside - crossed, reverse=True)
    return {slot: row for slot, row in rows.items() if slot in chosen}


def _aligned(groups: Rows, crossing: Sequence[Linear]) -> dict[Var, int] | None:
    """Number the columns that the crossing rows form, and give each Boolean its column's. None if that is no matrix."""
    members = {variable for group in groups.values() for variable in group.variables}
    alone = (frozenset([variable]) for variable in members)
    shared = (frozenset(members.intersection(row.variables)) for row in crossing)
    places = {variable: place for group in groups.values() for place, variable in enumerate(group.variables)}
    columns = components([*alone, *filter(None, shared)])
    # A missing cell, as on a diagonal, moves the rest of its row forward. So a column's furthest place is its own.
    columns.sort(key=lambda column: (max(map(places.__getitem__, column)), min(column)))
    values = {variable: value for value, column in enumerate(columns, 1) for variable in column}
    distinct = all(len({values[v] for v in group.variables}) == len(group.variables) for group in groups.values())
    return values if distinct and 2 * len(columns) <= len(values) else None


def _gather(space: Workspace, slot: int, row: Linear, values: Sequence[int]) -> None:
    program, origin = space.program, space.source(slot)
    first, last = program.names[row.variables[0]], program.names[row.variables[-1]]
    choice = space.variable(Domain.of(values), f"choice of {first}..{last}" if first and last else None)
    space.remove(slot)
    for member, value in zip(row.variables, values, strict=True):
        space.add(Definition(member, Compare((1,), (choice,), "==", value)), origin)
        if member in program.decisions:
            program.decisions.add(choice)
        if program.warm_start.get(member) == 1:
            program.warm_start[choice] = value
