"""The values that a function can take, and whether its target's domain holds them all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import (
    BOOLEAN,
    Compare,
    Definition,
    Domain,
    Element,
    Function,
    Lookup,
    Maximum,
    Minimum,
    Product,
    Quotient,
    Sum,
    Values,
    Var,
)

_ENUMERABLE = 4096
Domains = Sequence[Domain]


def inputs(function: Function, domains: Domains) -> list[Var]:
    """Its distinct variables that are not fixed."""
    return [variable for variable in dict.fromkeys(function.variables) if not domains[variable].fixed]


def tabulate(function: Function, domains: Domains) -> NDArray[np.int64]:
    """Its value at each combination of its `inputs`, with an axis for each."""
    variables = inputs(function, domains)
    shape = [domains[variable].size for variable in variables]
    if isinstance(function, Lookup):
        return function.table.cells.reshape(shape)
    values = {variable: domains[variable].low for variable in function.variables}
    cells = []
    for combination in product(*(domains[variable] for variable in variables)):
        values.update(zip(variables, combination, strict=True))
        cells.append(function.value(cast(Values, values)))
    return np.array(cells, dtype=np.int64).reshape(shape)


def fits(definition: Definition, domains: Domains, spend: Callable[[int], None]) -> bool:
    """Whether it is proved that the target is never clamped, so that the definition is never violated.

    `spend` is told of any enumeration before it starts.
    """
    function, domain = definition.function, domains[definition.target]
    if isinstance(function, Lookup) or _COVERS[type(function)](function, domains) <= domain:
        return True
    if isinstance(function, Sum):
        return _sums_fit(function, domains, domain, spend)
    combinations = prod(domains[variable].size for variable in inputs(function, domains))
    if combinations > _ENUMERABLE:
        return False
    spend(3 * combinations)
    return Domain.of(np.unique(tabulate(function, domains)).tolist()) <= domain


def _sums_fit(function: Sum, domains: Domains, domain: Domain, spend: Callable[[int], None]) -> bool:
    cover = _sum(function, domains)
    if cover.low not in domain or cover.high not in domain:
        return False
    reached = np.array([function.offset], dtype=np.int64)
    for coefficient, variable in zip(function.coefficients, function.variables, strict=True):
        if len(reached) * domains[variable].size > 64 * _ENUMERABLE:
            return False
        spend(20 + len(reached) * domains[variable].size // 8)
        reached = np.unique(reached[:, None] + coefficient * domains[variable].array())
    lows, highs = np.array(domain.intervals, dtype=np.int64).T
    return bool((reached <= highs[np.searchsorted(lows, reached, side="right") - 1]).all())


def _sum(function: Sum, domains: Domains) -> Domain:
    ends = [
        (coefficient * domains[variable].low, coefficient * domains[variable].high)
        for coefficient, variable in zip(function.coefficients, function.variables, strict=True)
    ]
    return Domain.between(function.offset + sum(map(min, ends)), function.offset + sum(map(max, ends)))


def _product(function: Product, domains: Domains) -> Domain:
    left, right = (domains[variable] for variable in function.variables)
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    squared = function.variables[0] == function.variables[1]
    return Domain.between(max(min(corners), 0) if squared else min(corners), max(corners))


def _quotient(function: Quotient, domains: Domains) -> Domain:
    dividend, divisor = (domains[variable] for variable in function.variables)
    extremes = {divisor.low, divisor.high} | ({-1, 1} if divisor.low < 0 < divisor.high else set())
    corners = [Quotient((0, 1)).value((a, b)) for a in (dividend.low, dividend.high) for b in extremes]
    return Domain.between(min(corners), max(corners))


def _union(variables: Sequence[Var], domains: Domains) -> Domain:
    return Domain.joining(interval for domain in {domains[v] for v in variables} for interval in domain.intervals)


def _maximum(function: Maximum, domains: Domains) -> Domain:
    union = _union(function.variables, domains)
    return union.within(max(domains[variable].low for variable in function.variables), union.high)


def _minimum(function: Minimum, domains: Domains) -> Domain:
    union = _union(function.variables, domains)
    return union.within(union.low, min(domains[variable].high for variable in function.variables))


def _element(function: Element, domains: Domains) -> Domain:
    return _union([function.items[index - function.first] for index in domains[function.index]], domains)


_COVERS: dict[type, Callable[[Any, Domains], Domain]] = {
    Sum: _sum,
    Compare: lambda function, domains: BOOLEAN,
    Product: _product,
    Quotient: _quotient,
    Maximum: _maximum,
    Minimum: _minimum,
    Element: _element,
}
"""For each kind of function, a domain that holds all its values."""
