"""Rewrites of definitions. Each gives the same object, or something simpler that means the same."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mzn_qubo.presolve.core import linear, tables
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.rules.images import image
from mzn_qubo.program import (
    Compare,
    Definition,
    Element,
    Forbid,
    Function,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Product,
    Quotient,
    Relation,
    Sum,
    Table,
    Var,
)

Tabled = TypeVar("Tabled", Lookup, Forbid)
Rewritten = Function | Linear | Forbid


def _sum(space: Workspace, target: Var, function: Sum) -> Rewritten:
    function = linear.tidy(space, function)
    alias = function.coefficients == (1,) and not function.offset
    if alias or not function.variables or space.domains[target].size == 1 or target in function.variables:
        return linear.equation(target, function)
    return function


def _compare(space: Workspace, target: Var, function: Compare) -> Rewritten:
    if not space.boolean(target):
        space.bound(target, 0, 1)
        if space.domains[target].fixed:
            return linear.enforced(function, space.lows[target] == 1)
    function = linear.canonical(space, function)
    truth = linear.verdict(space, function)
    if truth is not None:
        return Sum((), (), int(truth))
    if len(function.variables) == 1:
        domain = space.domains[function.variables[0]]
        if domain.high - domain.low == 1:
            rising = function.value({function.variables[0]: domain.high})  # type: ignore[arg-type]
            return Sum((1,), function.variables, -domain.low) if rising else Sum((-1,), function.variables, domain.high)
    return function


def _product(space: Workspace, target: Var, function: Product) -> Rewritten:
    x, y = function.variables
    for factor, other in ((x, y), (y, x)):
        if space.domains[factor].fixed:
            return Sum((space.domains[factor].low,), (other,))
    if space.boolean(x) and space.boolean(y):
        if x == y:
            return Sum((1,), (x,))
        if space.highs[target] == 0:
            return Compare((-1, -1), (x, y), "<=", -2)
    return Product((y, x)) if y < x else function


def _quotient(space: Workspace, target: Var, function: Quotient) -> Rewritten:
    dividend, divisor = function.variables
    if dividend == divisor:
        return Sum((), (), 1)
    if space.domains[divisor].fixed and abs(space.domains[divisor].low) == 1:
        return Sum((space.domains[divisor].low,), (dividend,))
    return function


def _extremum(space: Workspace, target: Var, function: Maximum | Minimum) -> Rewritten:
    lows, highs = space.lows, space.highs
    if type(function) is Maximum:
        best = max(function.variables, key=lambda v: (lows[v], highs[v], -v))
        variables = tuple(sorted({v for v in function.variables if v == best or highs[v] > lows[best]}))
    else:
        best = min(function.variables, key=lambda v: (highs[v], lows[v], v))
        variables = tuple(sorted({v for v in function.variables if v == best or lows[v] < highs[best]}))
    if len(variables) == 1:
        return Sum((1,), variables)
    if all(map(space.boolean, variables)):
        return Compare((-1,) * len(variables), variables, "<=", -1 if type(function) is Maximum else -len(variables))
    return function if variables == function.variables else type(function)(variables)


def _element(space: Workspace, target: Var, function: Element) -> Rewritten:
    domains, first = space.domains, function.first
    indices = domains[function.index]
    items = function.items[indices.low - first : indices.high - first + 1]
    if not indices.contiguous:
        # An item that cannot be chosen must not look like a dependency, which could close a cycle.
        row = [items[0]] * len(items)
        for low, high in indices.intervals:
            part = slice(low - indices.low, high - indices.low + 1)
            row[part] = items[part]
        items = tuple(row)
    if items.count(items[0]) == len(items):
        return Sum((1,), items[:1])
    if all(domains[item].size == 1 and domains[item].low.bit_length() < 63 for item in items):
        return Lookup((function.index,), Table.of([indices], [domains[items[i - indices.low]].low for i in indices]))
    return function if items == function.items else Element(function.index, items, indices.low)


def fitted(space: Workspace, part: Tabled) -> Tabled:
    """The same object if the table's axes are the domains of distinct variables that all matter."""
    variables = part.variables
    table = part.table.restricted(tuple(map(space.domains.__getitem__, variables)))
    if len(variables) == 2:
        table, kept = space.cached(tables.reduced, table, variables[0] == variables[1])
        if len(kept) == 1:
            variables = (variables[kept[0]],)
    return part if table is part.table else type(part)(variables, table)


def _lookup(space: Workspace, target: Var, function: Lookup) -> Rewritten:
    function = fitted(space, function)
    variables, table = function.variables, function.table
    if table.low == table.high:
        return Sum((), (), table.low)
    if space.domains[target].fixed:
        return Forbid(variables, space.cached(tables.split, table, space.domains[target])[1])
    if len(variables) == 1:
        line = space.cached(tables.affine, table)
        return function if line is None else Sum(line[:1], variables, line[1])
    upright, symmetric = space.cached(tables.upright, table)
    turn = variables[0] > variables[1] if symmetric else upright is not table
    return Lookup(variables[::-1], upright) if turn else function


_REWRITES: dict[type, Callable[[Workspace, Var, Any], Rewritten]] = {
    Sum: _sum,
    Compare: _compare,
    Product: _product,
    Quotient: _quotient,
    Maximum: _extremum,
    Minimum: _extremum,
    Element: _element,
    Lookup: _lookup,
}


def simple_definition(space: Workspace, definition: Definition) -> Relation:
    target, function = definition.target, definition.function
    kind = type(function)
    result = _REWRITES[kind](space, target, function)
    if result is not function:
        return result if isinstance(result, Linear | Forbid) else Definition(target, result)
    if kind in (Product, Quotient, Element) and (values := image(space, function)).fixed:
        return Definition(target, Sum((), (), values.low))
    return definition
