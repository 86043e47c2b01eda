"""Enumerates a function's values, and tells whether its target's domain holds them all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import cast

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import Definition, Domain, Element, Function, Lookup, Maximum, Minimum, Store, Sum, Values, Var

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


def fits(definition: Definition, store: Store, spend: Callable[[int], None]) -> bool:
    """Whether it is proved that every value of the function is in the target's domain, so that it is never violated.

    `spend` is told of any enumeration before it starts.
    """
    function, domains, domain = definition.function, store.domains, store.domains[definition.target]
    if isinstance(function, Lookup):
        return True
    image = function.image(store)
    if isinstance(function, Maximum | Minimum | Element) and not domain.contiguous:
        image &= store.values_of(function.items if isinstance(function, Element) else function.variables)
    if image <= domain:
        return True
    if isinstance(function, Sum):
        return image.low in domain and image.high in domain and _sums_fit(function, domains, domain, spend)
    combinations = prod(domains[variable].size for variable in inputs(function, domains))
    if combinations > _ENUMERABLE:
        return False
    spend(3 * combinations)
    return Domain.of_array(tabulate(function, domains)) <= domain


def _sums_fit(function: Sum, domains: Domains, domain: Domain, spend: Callable[[int], None]) -> bool:
    reached = np.array([function.offset], dtype=np.int64)
    for coefficient, variable in function.terms():
        if len(reached) * domains[variable].size > 64 * _ENUMERABLE:
            return False
        spend(20 + len(reached) * domains[variable].size // 8)
        reached = np.unique(reached[:, None] + coefficient * domains[variable].array())
    return bool((domain.clamped(reached) == reached).all())
