"""Turns a `Forbid` that allows exactly one y for each x, such as that of y = x * x mod 7, into y = table[x]."""

from __future__ import annotations

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Definition, Forbid, Lookup, Table


def define_by_pairs(space: Workspace) -> None:
    found = [(slot, forbid) for slot, forbid in space.all(Forbid) if space.cached(_functions, forbid.table)]
    taken = {*orient(space), *space.distinct()} if found else set()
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
