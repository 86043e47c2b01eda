"""Propagators. Each removes values that a simplified relation rules out, and changes nothing else."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from mzn_qubo.presolve.core import linear, tables
from mzn_qubo.presolve.core.store import Bound, Store
from mzn_qubo.presolve.rules import narrowing_globals
from mzn_qubo.presolve.rules.images import image, shifted
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Cumulative,
    Definition,
    Domain,
    Element,
    Forbid,
    Infeasible,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Nogoods,
    Product,
    Quotient,
    Relation,
    Sum,
    Table,
    Tuples,
    Var,
)

ZERO = Domain.between(0, 0)


def _between(store: Store, coefficients: Sequence[int], variables: Sequence[Var], low: Bound, high: Bound) -> None:
    """Bounds consistency of low <= sum of coefficient * variable <= high."""
    least, most = store.span(coefficients, variables)
    if least > high or most < low:
        raise Infeasible
    if most - least == math.inf:
        _at_most_unbounded(store, coefficients, variables, high)
        _at_most_unbounded(store, [-c for c in coefficients], variables, -low)
        return
    if low <= least and most <= high:
        return
    rise, fall = min(high, most) - least, most - max(low, least)
    room, lows, highs = min(rise, fall), store.lows, store.highs
    for coefficient, variable in zip(coefficients, variables):  # noqa: B905
        size, bottom, top = abs(coefficient), lows[variable], highs[variable]
        if size * (top - bottom) > room:
            up, down = (rise, fall) if coefficient > 0 else (fall, rise)
            store.tighten(variable, top - down // size, bottom + up // size)


def _at_most_unbounded(store: Store, coefficients: Sequence[int], variables: Sequence[Var], high: Bound) -> None:
    least = [c * (store.lows[v] if c > 0 else store.highs[v]) for c, v in zip(coefficients, variables, strict=True)]
    endless = least.count(-math.inf)
    if endless > 1 or high == math.inf:
        return
    room = high - sum(term for term in least if term > -math.inf)
    for coefficient, variable, term in zip(coefficients, variables, least, strict=True):
        if not endless or term == -math.inf:
            reach = (room if endless else room + term) // abs(coefficient)
            store.tighten(variable, *((-math.inf, reach) if coefficient > 0 else (-reach, math.inf)))


def narrow_inequality(store: Store, row: Linear) -> bool:
    """Bounds consistency of an inequality, in as few steps as can be, since most relations are these.

    Does nothing and returns False if the row is unbounded, entailed or has a fixed variable.
    """
    lows, highs, coefficients, variables = store.lows, store.highs, row.coefficients, row.variables
    room: Bound = row.constant
    widest: Bound = 0
    total: Bound = 0
    for coefficient, variable in zip(coefficients, variables):  # noqa: B905
        low, high = lows[variable], highs[variable]
        if low == high:
            return False
        if coefficient > 0:
            room -= coefficient * low
            width = coefficient * (high - low)
        else:
            room -= coefficient * high
            width = coefficient * (low - high)
        total += width
        if width > widest:
            widest = width
    if total <= room or total == math.inf:
        return False
    if room < 0:
        raise Infeasible
    store.work += 8 + len(variables)
    if widest > room:
        for coefficient, variable in zip(coefficients, variables):  # noqa: B905
            low, high, reach = lows[variable], highs[variable], room // abs(coefficient)
            if high - low > reach:
                if coefficient > 0:
                    store.tighten(variable, low, low + reach)
                else:
                    store.tighten(variable, high - reach, high)
    return True


def _linear(store: Store, relation: Linear) -> None:
    coefficients, variables, constant = relation.coefficients, relation.variables, relation.constant
    if relation.operator == "<=":
        _between(store, coefficients, variables, -math.inf, constant)
    elif relation.operator == "==":
        _between(store, coefficients, variables, constant, constant)
        if len(variables) == 2 and abs(coefficients[0] * coefficients[1]) == 1:
            _share_holes(store, variables[0], linear.solved(relation, variables[0]))
    elif sum([store.domains[v].size > 1 for v in variables]) <= 1:
        rest = linear.canonical(store, relation)
        if rest.variables:
            store.exclude(rest.variables[0], rest.constant)
        elif rest.constant == 0:
            raise Infeasible


def _share_holes(store: Store, target: Var, view: Sum) -> None:
    (sign,), (source,) = view.coefficients, view.variables
    ours, theirs = store.domains[target], store.domains[source]
    if not (ours.contiguous and theirs.contiguous) and ours.bounded and theirs.bounded:
        store.restrict(target, shifted(theirs, sign, view.offset))
        store.restrict(source, shifted(store.domains[target], sign, -sign * view.offset))


def _any_of(store: Store, relation: AnyOf) -> None:
    possible = [one for one in relation.alternatives if linear.verdict(store, one) is not False]
    if not possible:
        raise Infeasible
    if len(possible) == 1:
        _linear(store, possible[0])


def _table(store: Store, variables: tuple[Var, ...], table: Table, allowed: Domain) -> None:
    axes = tuple([store.domains[v] for v in variables])
    known = len(store.memo)
    supported = store.cached(tables.supports, table, axes, allowed)
    if len(store.memo) > known:
        store.work += 200 + (table.cells.size >> 8)
    if supported != axes:
        for variable, domain in zip(variables, supported, strict=True):
            store.restrict(variable, domain)


def _forbid(store: Store, relation: Forbid) -> None:
    variables, table = relation.variables, relation.table
    if table.axes != tuple(map(store.domains.__getitem__, variables)) or not store.cached(_supported, table):
        _table(store, variables, table, ZERO)


def _supported(table: Table) -> bool:
    return tables.supports(table, table.axes, ZERO) == table.axes


def _sum(store: Store, target: Var, function: Sum) -> None:
    coefficients, offset = function.coefficients, function.offset
    least, most = store.span(coefficients, function.variables)
    store.tighten(target, least + offset, most + offset)
    low, high = store.lows[target] - offset, store.highs[target] - offset
    if low > least or high < most:
        _between(store, coefficients, function.variables, low, high)
    if coefficients in ((1,), (-1,)):
        _share_holes(store, target, function)


def _compare(store: Store, target: Var, function: Compare) -> None:
    truth = linear.verdict(store, function)
    if truth is not None:
        store.bound(target, truth, truth)
    elif store.domains[target].fixed:
        _linear(store, linear.enforced(function, store.lows[target] == 1))


def _forward(store: Store, target: Var, values: Domain) -> bool:
    """Narrow a target to its function's values, and say whether that leaves any of them out."""
    if values.contiguous and values.bounded:
        store.tighten(target, values.low, values.high)
        domain = store.domains[target]
        return not (domain.contiguous and domain.low <= values.low and values.high <= domain.high)
    common = store.cached(Domain.__and__, store.domains[target], values)
    if common.size < store.domains[target].size:
        store.restrict(target, common)
    return not values.bounded or common.size < values.size


def _product(store: Store, target: Var, function: Product) -> None:
    if not _forward(store, target, image(store, function)):
        return
    lows, highs = store.lows, store.highs
    largest = max(-lows[target], highs[target])
    for factor, other in (function.variables, function.variables[::-1]):
        if 0 not in store.domains[target]:
            store.exclude(factor, 0)
        smallest = abs(store.domains[other].nearest(0))
        if largest < math.inf and (smallest or factor == other):
            reach = math.isqrt(int(largest)) if factor == other else largest // smallest
            store.tighten(factor, -reach, reach)
        if lows[target] > 0 and lows[other] >= 0 and 0 < highs[other] < math.inf:
            store.tighten(factor, -(-lows[target] // highs[other]), math.inf)


def _quotient(store: Store, target: Var, function: Quotient) -> None:
    dividend, divisor = function.variables
    lows, highs = store.lows, store.highs
    if not _forward(store, target, image(store, function)):
        return
    if lows[divisor] > 0:
        low = lows[target] * lows[divisor] if lows[target] > 0 else (lows[target] - 1) * highs[divisor] + 1
        high = highs[target] * lows[divisor] if highs[target] < 0 else (highs[target] + 1) * highs[divisor] - 1
        store.tighten(dividend, low, high)
    else:
        reach = (max(-lows[target], highs[target]) + 1) * max(-lows[divisor], highs[divisor]) - 1
        store.tighten(dividend, -reach, reach)


def _extremum(store: Store, target: Var, function: Maximum | Minimum) -> None:
    if not _forward(store, target, image(store, function)):
        return
    low, high = store.lows[target], store.highs[target]
    outer = (-math.inf, high) if type(function) is Maximum else (low, math.inf)
    lows, highs = store.lows, store.highs
    for variable in [v for v in function.variables if lows[v] < outer[0] or highs[v] > outer[1]]:
        store.tighten(variable, *outer)
    able = [v for v in function.variables if highs[v] >= low and lows[v] <= high]
    if len(able) == 1:
        store.tighten(able[0], low, high)


def _element(store: Store, target: Var, function: Element) -> None:
    if not _forward(store, target, image(store, function)):
        return
    domains, items, first = store.domains, function.items, function.first
    wanted, indices = domains[target], domains[function.index]
    meets = {domain: store.cached(Domain.__and__, domain, wanted) for domain in {domains[item] for item in set(items)}}
    store.work += len(items) + 4 * len(meets)
    if not all(meets.values()):
        store.restrict(function.index, Domain.of(i for i in indices if meets[domains[items[i - first]]]))
    if indices.fixed:
        store.restrict(items[indices.low - first], wanted)


def _lookup(store: Store, target: Var, function: Lookup) -> None:
    values = image(store, function)
    if values is not store.domains[target]:
        common = store.cached(Domain.__and__, values, store.domains[target])
        if common.size < store.domains[target].size:
            store.restrict(target, common)
        if common.size < values.size:
            _table(store, function.variables, function.table, common)


_FUNCTIONS: dict[type, Callable[[Store, Var, Any], None]] = {
    Sum: _sum,
    Compare: _compare,
    Product: _product,
    Quotient: _quotient,
    Maximum: _extremum,
    Minimum: _extremum,
    Element: _element,
    Lookup: _lookup,
}


def _definition(store: Store, relation: Definition) -> None:
    _FUNCTIONS[type(relation.function)](store, relation.target, relation.function)


_RELATIONS: dict[type, Callable[[Store, Any], None]] = {
    Definition: _definition,
    Linear: _linear,
    AnyOf: _any_of,
    Forbid: _forbid,
    Tuples: narrowing_globals.tuples,
    Nogoods: narrowing_globals.nogoods,
    AllDifferent: narrowing_globals.all_different,
    Circuit: narrowing_globals.circuit,
    Cumulative: narrowing_globals.cumulative,
}


def narrow(store: Store, relation: Relation) -> None:
    store.work += 8 + len(relation.variables)
    _RELATIONS[type(relation)](store, relation)


def narrow_all(store: Store, budget: int) -> None:
    """Run the dirty relations' propagators until nothing changes or the budget is spent."""

    def visit(slot: int) -> None:
        if (relation := store.relations[slot]) is not None:
            narrow(store, relation)

    store.sweep(visit, store.work + budget)
