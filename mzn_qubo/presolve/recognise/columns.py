"""Recovers `AllDifferent` from rows that say, value by value, that at most one of some variables takes it."""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.components import components
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AllDifferent, Compare, Definition, Linear, Var

Columns = dict[tuple[int, frozenset[Var]], list[tuple[int, Linear]]]
"""By a value and the variables that compete for it, the rows that say so."""


def join_columns(space: Workspace) -> None:
    indicators = {
        definition.target: (function.variables[0], function.constant)
        for _, definition in space.all(Definition)
        if type(function := definition.function) is Compare and function.operator == "=="
        if len(function.variables) == 1
    }
    columns: Columns = {}
    for slot, row in space.all(Linear) if indicators else ():
        if linear.at_most_one(space, row) and all(member in indicators for member in row.variables):
            variables, values = zip(*(indicators[member] for member in row.variables), strict=True)
            if len(set(values)) == 1 and len(set(variables)) == len(variables):
                columns.setdefault((values[0], frozenset(variables)), []).append((slot, row))

    groups = dict.fromkeys(variables for _, variables in columns)
    budget = 20 * space.size
    for group in dict.fromkeys([*components(groups), *sorted(groups, key=len, reverse=True)]):
        cost = sum(space.domains[variable].size for variable in group)
        if cost <= budget:
            budget -= cost
            _join(space, group, columns)


def _join(space: Workspace, group: frozenset[Var], columns: Columns) -> None:
    takers: defaultdict[int, list[Var]] = defaultdict(list)
    for variable in group:
        for value in space.domains[variable]:
            takers[value].append(variable)
    contested = [(value, frozenset(variables)) for value, variables in sorted(takers.items()) if len(variables) > 1]
    excepted = frozenset(key[0] for key in contested if key not in columns)
    if len(excepted) > 1 or len(contested) - len(excepted) < 2:
        return
    variables = tuple(sorted(group))
    permutation = not excepted and space.values_of(variables).size == len(variables)
    rows = [held for key in contested for held in columns.pop(key, [])]
    space.add(AllDifferent(variables, excepted), space.source(rows[0][0]))
    for slot, row in rows:
        if permutation or row.operator == "<=":
            space.remove(slot)
