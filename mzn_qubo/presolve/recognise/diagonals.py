"""Simplifies relations on two variables that must differ: x != y goes, and so does the diagonal of table[x, y]."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AllDifferent, Circuit, Compare, Definition, Domain, Forbid, Linear, Lookup, Sum, Table, Var


def clear_diagonals(space: Workspace) -> None:
    groups: defaultdict[Var, set[int]] = defaultdict(set)
    strict = [(slot, relation) for slot, relation in space.all(AllDifferent) if not relation.excepted]
    distinct_groups: list[tuple[int, Circuit | AllDifferent]] = [*space.all(Circuit), *strict]
    for slot, group in distinct_groups:
        for variable in group.variables:
            groups[variable].add(slot)
    if not groups:
        return

    for slot, distinct in space.all(AllDifferent):
        wider = set.intersection(*(groups[variable] for variable in distinct.variables)) - {slot}
        if space.origins[slot].weight is None and any(space.relations[other] for other in wider):
            space.remove(slot)

    for slot, relation in enumerate(space.relations):
        part = relation.function if isinstance(relation, Definition) else relation
        if not isinstance(part, Forbid | Lookup | Linear | Compare) or len(part.variables) != 2:
            continue
        x, y = part.variables
        if x not in groups or groups[x].isdisjoint(groups.get(y, ())):
            continue
        if isinstance(part, Forbid | Lookup):
            table = space.cached(_cleared, part.table, isinstance(part, Forbid))
            if table is not part.table:
                target = relation.target if isinstance(relation, Definition) else None
                space.replace(
                    slot, Forbid((x, y), table) if target is None else Definition(target, Lookup((x, y), table))
                )
        elif part.coefficients == (1, -1) and part.constant == 0 and part.operator != "<=":
            if isinstance(relation, Definition):
                space.replace(slot, Definition(relation.target, Sum((), (), int(part.operator == "!="))))
            elif part.operator == "!=":
                space.remove(slot)


def _cleared(table: Table, violations: bool) -> Table:
    """A `Forbid`'s diagonal becomes 0. A `Lookup`'s gets values from elsewhere in the table, to narrow its range."""
    diagonal = table.diagonal()
    if violations:
        return Table.of(table.axes, np.where(diagonal, 0, table.cells))
    return Table.of(table.axes, Domain.of_array(table.cells[~diagonal]).clamped(table.cells))
