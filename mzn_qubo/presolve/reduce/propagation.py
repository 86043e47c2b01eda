"""Settles the workspace: aliases replaced, relations simplified, duplicates merged, and domains at a fixpoint."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AnyOf, Compare, Definition, Forbid, Linear, Relation, Sum, Table
from mzn_qubo.program.kinds.bounds import narrow_inequality
from mzn_qubo.program.table import Axes

EFFORT = 40
"""Narrowing stops, short of a fixpoint, at this much work for each term of the program."""

X_EQUALS_Y = ("==", (1, -1), 0)


def propagate(space: Workspace) -> None:
    _run(space, 200_000 + EFFORT * space.size)


def settle(space: Workspace) -> None:
    """Simplify without narrowing, which would undo `relaxation`."""
    _run(space, 0)


def _run(space: Workspace, budget: int) -> None:
    relations, keys, aliases = space.relations, space.keys, space.aliases.keys()
    dirty, domains, limit = space.dirty, space.domains, space.work + budget

    def visit(slot: int) -> None:
        relation = found = relations[slot]
        if relation is None:
            return
        if aliases and not aliases.isdisjoint(relation.variables):
            relation = relation.renamed(space.find)
        if type(relation) is Linear and relation.operator == "<=" and space.work < limit:
            if relation is not found or keys[slot] is None:
                relation = relation.canonical(space)
            # With two variables or more, and none fixed, an open inequality has no simpler form.
            variables = relation.variables
            if len(variables) > 1 and narrow_inequality(space, relation.coefficients, variables, relation.constant):
                if relation is not found:
                    space.rewrite(slot, relation)
                if keys[slot] is None:
                    _register(space, slot, relation)
                if dirty[slot]:  # It has woken itself, and has more to do only if it has fixed a variable.
                    for variable in variables:
                        if domains[variable].size == 1:
                            return
                    dirty[slot] = 0
                return
        elif type(relation) is Forbid and relation is found and (settled := relation.settled(space)):
            if settled is not found:
                space.rewrite(slot, settled)
            if keys[slot] is None:
                _register(space, slot, settled)
            return
        while (simpler := relation.simplify(space)) is not relation:
            if simpler is None:
                space.remove(slot)
                return
            relation, previous = simpler, relation
            if type(previous) is Linear:  # One rewrite takes these all the way.
                break
        if type(relation) is Linear and (relation.operator, relation.coefficients, relation.constant) == X_EQUALS_Y:
            space.merge(*relation.variables)
            space.remove(slot)
            return
        if relation is not found:
            space.rewrite(slot, relation)
        if (keys[slot] is not None or _register(space, slot, relation)) and space.work < limit:
            # Simplifying a comparison, a disjunction or a != has already done all that narrowing would.
            kind = type(relation.function) if type(relation) is Definition else type(relation)
            disequality = type(relation) is Linear and relation.operator == "!="
            if kind is not Compare and kind is not AnyOf and not disequality:
                space.narrow(relation)

    space.sweep(visit)
    space.trail.clear()
    space.narrowings.clear()
    if space.objective is not None:
        if not aliases.isdisjoint(space.objective.variables):
            space.objective = space.objective.renamed(space.find)
        space.objective = space.objective.canonical(space)


def _key(space: Workspace, slot: int, relation: Relation) -> Hashable:
    if type(relation) is Definition:
        return relation.function
    return (relation.variables, space.origins[slot].weight) if type(relation) is Forbid else relation


def register(space: Workspace) -> None:
    """Take the relations as settled, as those of a presolved program are."""
    for slot, relation in enumerate(space.relations):
        if relation is not None and space.holders.setdefault(key := _key(space, slot, relation), slot) == slot:
            space.keys[slot] = key
            space.dirty[slot] = 0


def _register(space: Workspace, slot: int, relation: Relation) -> bool:
    """Whether a relation is new. A duplicate is merged into the earlier one."""
    key = _key(space, slot, relation)
    if type(key) is Compare and (holder := space.holders.get(key.negated())) is not None:
        twin = space.relations[holder]
        assert isinstance(relation, Definition) and isinstance(twin, Definition)
        space.replace(slot, Definition(relation.target, Sum((-1,), (space.find(twin.target),), 1)))
        return False
    holder = space.holders.setdefault(key, slot)
    if holder == slot:
        space.keys[slot] = key
        return True
    twin = space.relations[holder]
    space.remove(slot)
    if space.origins[holder].weight is None and space.origins[slot].weight is not None:
        space.origins[holder] = space.origins[slot]
    if isinstance(relation, Definition) and isinstance(twin, Definition):
        space.merge(twin.target, relation.target)
    elif isinstance(relation, Forbid) and isinstance(twin, Forbid):
        both = space.cached(_worse, twin.table, relation.table, relation.table.axes)
        space.replace(holder, Forbid(relation.variables, both))
    return False


def _worse(first: Table, second: Table, axes: Axes) -> Table:
    return Table.of(axes, np.maximum(first.cells_within(axes), second.cells_within(axes)))
