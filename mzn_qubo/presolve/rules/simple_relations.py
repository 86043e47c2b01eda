"""Rewrites of relations. Each gives the same object, something simpler, or None once the domains say it all."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from mzn_qubo.presolve.core import linear, tables
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.rules import narrowing_globals
from mzn_qubo.presolve.rules.narrowing import ZERO, narrow
from mzn_qubo.presolve.rules.simple_functions import fitted, simple_definition
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Circuit,
    Cumulative,
    Definition,
    Domain,
    Forbid,
    Infeasible,
    Linear,
    Nogoods,
    Relation,
    Table,
    Tuples,
)

DENSE_CELLS = 1 << 18
"""Rows over two variables become a dense table up to this size."""


def _linear(space: Workspace, relation: Linear) -> Relation | None:
    relation = linear.canonical(space, relation)
    truth = linear.verdict(space, relation)
    if truth is False:
        raise Infeasible
    if truth:
        return None
    coefficients, variables, constant = relation.coefficients, relation.variables, relation.constant
    if len(variables) == 1:
        if relation.operator == "!=":
            space.exclude(variables[0], constant)
        elif relation.operator == "==":
            space.bound(variables[0], constant, constant)
        else:
            space.bound(variables[0], *((-math.inf, constant) if coefficients[0] > 0 else (-constant, math.inf)))
        return None
    if not constant and coefficients == (1, -1):
        if relation.operator == "==":
            space.merge(*variables)
            return None
        if relation.operator == "!=" and all(map(space.boolean, variables)):
            return _linear(space, Linear((1, 1), variables, "==", 1))
    return relation


def _any_of(space: Workspace, relation: AnyOf) -> Relation | None:
    possible: list[Linear] = []
    for alternative in relation.alternatives:
        alternative = linear.canonical(space, alternative)
        truth = linear.verdict(space, alternative)
        if truth:
            return None
        if truth is None:
            possible.append(alternative)
    if not possible:
        raise Infeasible
    if len(possible) == 1:
        return possible[0]
    if all(len(one.variables) == 1 and space.boolean(one.variables[0]) for one in possible):
        return linear.clause({(one.variables[0], one.coefficients[0] < 0): None for one in possible})
    if len(possible) == 2 and possible[0].variables == possible[1].variables:
        first, second = possible
        if first.coefficients == second.coefficients:
            return first if first.constant >= second.constant else second
        if first.constant + second.constant >= -1 and first.coefficients == linear.opposite(second.coefficients):
            return None
    return relation if tuple(possible) == relation.alternatives else AnyOf(tuple(possible))


def _forbid(space: Workspace, relation: Forbid) -> Relation | None:
    relation = fitted(space, relation)
    variables, table = relation.variables, relation.table
    if table.high == 0:
        return None
    if len(variables) == 1 or table.low > 0:
        space.restrict(variables[0], space.cached(tables.supports, table, table.axes, ZERO)[0])
        return None
    return Forbid(variables[::-1], space.cached(Table.transposed, table)) if variables[0] > variables[1] else relation


def _rows(space: Workspace, relation: Tuples | Nogoods) -> Relation | None:
    variables, allowed = relation.variables, isinstance(relation, Tuples)
    rows, _ = narrowing_globals.possible_rows(space, variables, relation.rows)
    places = {variable: variables.index(variable) for variable in variables if not space.domains[variable].fixed}
    if len(places) < len(variables):
        twins = [(at, places[v]) for at, v in enumerate(variables) if places.get(v, at) != at]
        agreeing = (row for row in rows if all(row[at] == row[other] for at, other in twins))
        rows = tuple(dict.fromkeys(tuple([row[at] for at in places.values()]) for row in agreeing))
        variables = tuple(places)
    axes = [space.domains[variable] for variable in variables]
    cells = math.prod(axis.size for axis in axes)
    if not rows or (len(rows) >= cells and len(set(rows)) == cells):
        if bool(rows) != allowed:
            raise Infeasible
        return None
    if len(variables) == 1:
        listed = Domain.of(value for (value,) in rows)
        space.restrict(variables[0], listed if allowed else axes[0] - listed)
        return None
    if len(variables) == 2 and cells <= DENSE_CELLS:
        violations = np.full([axis.size for axis in axes], int(allowed))
        x, y = (np.searchsorted(axis.array(), column) for axis, column in zip(axes, np.array(rows).T, strict=True))
        violations[x, y] = not allowed
        return Forbid(variables, Table.of(axes, violations))
    return relation if rows is relation.rows else type(relation)(variables, rows)


def _all_different(space: Workspace, relation: AllDifferent) -> Relation | None:
    domains, excepted = space.domains, relation.excepted
    variables = tuple(sorted(set(relation.variables)))
    if len(variables) < len(relation.variables):
        for variable, count in Counter(relation.variables).items():
            if count > 1:
                space.restrict(variable, Domain.of(excepted))
    if any(domains[v].size == 1 for v in variables):
        undecided = tuple(v for v in variables if not domains[v].fixed)
        narrow(space, AllDifferent(variables, excepted))
        variables = undecided
    if len(variables) < 2:
        return None
    values = narrowing_globals.values_of(space, variables)
    if values.bounded and values.size == sum(domains[v].size for v in variables):
        return None
    excepted = frozenset(value for value in excepted if value in values)
    if len(variables) == 2 and not excepted:
        return Linear((1, -1), variables, "!=", 0)
    same = variables == relation.variables and excepted == relation.excepted
    return relation if same else AllDifferent(variables, excepted)


def _circuit(space: Workspace, relation: Circuit) -> Relation | None:
    variables, first = relation.variables, relation.first
    if len(set(variables)) < len(variables):
        raise Infeasible
    for node, variable in enumerate(variables, first):
        space.bound(variable, first, first + len(variables) - 1)
        if len(variables) > 1:
            space.exclude(variable, node)
    narrowing_globals.circuit(space, relation)
    return None if all(space.domains[variable].fixed for variable in variables) else relation


def _cumulative(space: Workspace, relation: Cumulative) -> Relation | None:
    highs = space.highs
    tasks = zip(relation.starts, relation.durations, relation.demands, strict=True)
    real = [(start, duration, demand) for start, duration, demand in tasks if highs[duration] and highs[demand]]
    if sum(highs[demand] for _, _, demand in real) <= space.lows[relation.capacity]:
        return None
    if all(space.domains[variable].fixed for task in real for variable in task):
        narrowing_globals.cumulative(space, relation)
        if space.domains[relation.capacity].fixed:
            return None
    if len(real) == len(relation.starts):
        return relation
    starts, durations, demands = zip(*real, strict=True)
    return Cumulative(starts, durations, demands, relation.capacity)


REWRITES: dict[type, Callable[[Workspace, Any], Relation | None]] = {
    Definition: simple_definition,
    Linear: _linear,
    AnyOf: _any_of,
    Forbid: _forbid,
    Tuples: _rows,
    Nogoods: _rows,
    AllDifferent: _all_different,
    Circuit: _circuit,
    Cumulative: _cumulative,
}
