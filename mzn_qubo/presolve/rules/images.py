"""For each function, a domain that holds every value it can take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from mzn_qubo.presolve.core import tables
from mzn_qubo.presolve.core.linear import opposite
from mzn_qubo.presolve.core.store import Bound, Store
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import (
    BOOLEAN,
    INFINITY,
    Compare,
    Definition,
    Domain,
    Element,
    Function,
    Lookup,
    Maximum,
    Minimum,
    Origin,
    Product,
    Quotient,
    Sum,
    Table,
    Var,
)

INTERVALS = 1024
"""The most intervals worth keeping apart in an image."""


def interval(low: Bound, high: Bound) -> Domain:
    """Ends that are too large to hold become unbounded, so the result is never empty."""
    if low > -INFINITY and high < INFINITY:
        return Domain.between(int(low), int(high))
    return Domain.between(int(min(max(low, -INFINITY), INFINITY - 1)), int(max(min(high, INFINITY), 1 - INFINITY)))


def shifted(domain: Domain, sign: int, offset: int) -> Domain:
    """sign * domain + offset, for a bounded domain."""
    if sign > 0:
        return Domain(tuple((low + offset, high + offset) for low, high in domain.intervals))
    return Domain(tuple((offset - high, offset - low) for low, high in reversed(domain.intervals)))


def _sum(store: Store, function: Sum) -> Domain:
    least, most = store.span(function.coefficients, function.variables)
    hull = interval(least + function.offset, most + function.offset)
    if function.coefficients in ((1,), (-1,)):
        domain = store.domains[function.variables[0]]
        if not domain.contiguous and domain.bounded and hull.bounded:
            return shifted(domain, function.coefficients[0], function.offset)
    return hull


def _product(store: Store, function: Product) -> Domain:
    x, y = function.variables
    lows, highs = store.lows, store.highs
    corners = [a * b if a and b else 0 for a in (lows[x], highs[x]) for b in (lows[y], highs[y])]
    return interval(store.domains[x].nearest(0) ** 2 if x == y else min(corners), max(corners))


def _quotient(store: Store, function: Quotient) -> Domain:
    dividend, divisor = (store.domains[variable] for variable in function.variables)
    if not dividend.bounded:
        natural = dividend.low >= 0 and divisor.low > 0
        return interval(0 if natural else -math.inf, math.inf)
    divisors = {divisor.low, divisor.high, max(divisor.low, 1), min(divisor.high, -1)}
    corners = [
        abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        for a in (dividend.low, dividend.high)
        for b in divisors
        if b and divisor.low <= b <= divisor.high
    ]
    return interval(min(corners), max(corners))


def _extremum(store: Store, function: Maximum | Minimum) -> Domain:
    best = max if type(function) is Maximum else min
    lows, highs, variables = store.lows, store.highs, function.variables
    low, high = best([lows[v] for v in variables]), best([highs[v] for v in variables])
    if len(variables) == 2 and (total := constant_total(store, *variables)) is not None:
        low, high = (max(low, -(-total // 2)), high) if best is max else (low, min(high, total // 2))
    return interval(min(low, high), max(low, high))


def constant_total(store: Store, first: Var, second: Var) -> int | None:
    """What two variables add up to, if their definitions cancel, as do x and -x in an absolute value."""
    for ours, theirs in product(_spellings(store, first), _spellings(store, second)):
        if ours.variables == theirs.variables and ours.coefficients == opposite(theirs.coefficients):
            return ours.offset + theirs.offset
    return None


def _spellings(store: Store, variable: Var) -> Iterator[Sum]:
    yield Sum((1,), (variable,))
    for slot in store.uses[variable][:8]:
        relation = store.relations[slot]
        if type(relation) is Definition and relation.target == variable and type(relation.function) is Sum:
            yield relation.function


def _element(store: Store, function: Element) -> Domain:
    domains, items, first = store.domains, function.items, function.first
    reachable: list[Var] = []
    for low, high in domains[function.index].intervals:
        reachable += items[low - first : high - first + 1]
    # Most items share a few domains, which are far quicker to tell apart by identity.
    distinct = {id(domain): domain for domain in map(domains.__getitem__, reachable)}
    return domains[reachable[0]] if len(distinct) == 1 else store.cached(_union, frozenset(distinct.values()))


def _union(domains: frozenset[Domain]) -> Domain:
    if sum(len(domain.intervals) for domain in domains) > INTERVALS:
        return Domain.between(min(domain.low for domain in domains), max(domain.high for domain in domains))
    return Domain.joining(part for domain in domains for part in domain.intervals)


def _lookup(store: Store, function: Lookup) -> Domain:
    table, axes = function.table, tuple(map(store.domains.__getitem__, function.variables))
    return store.cached(_contents, table) if axes == table.axes else store.cached(tables.image, table, axes)


def _contents(table: Table) -> Domain:
    return tables.image(table, table.axes)


_IMAGES: dict[type, Callable[[Store, Any], Domain]] = {
    Sum: _sum,
    Compare: lambda store, function: BOOLEAN,
    Product: _product,
    Quotient: _quotient,
    Maximum: _extremum,
    Minimum: _extremum,
    Element: _element,
    Lookup: _lookup,
}


def defined(space: Workspace, function: Function, origin: Origin) -> Var:
    """A new variable that equals a function."""
    target = space.variable(image(space, function))
    space.add(Definition(target, function), origin)
    return target


def image(store: Store, function: Function) -> Domain:
    return _IMAGES[type(function)](store, function)
