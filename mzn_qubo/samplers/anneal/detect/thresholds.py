"""Recognises terms of the objective that are paid in full or not at all, such as "bin 3 is in use".

Such a term gives the search no direction: a bin with one item costs as much as a bin with ten. So some searches add
price * log(1 + excess) to it, where the excess is what must still leave the bin. That is concave, so moving an item
from a nearly empty bin to a full one is a gain. The addition only guides the search, and is never reported.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mzn_qubo.program import Compare, Lookup, Program

LEAST_EXCESS = 3
"""A term whose excess cannot reach this, such as `a or b`, has no plateau to speak of."""


class Threshold(NamedTuple):
    """The price is paid while the excess, sign * (x - limit), is positive."""

    relation: int  # The definition of the term. x is its sum if it is a comparison, or its variable if it is a table.
    tabled: bool
    sign: int
    limit: int
    price: int


def find_thresholds(program: Program) -> list[Threshold]:
    objective = program.objective
    prices = dict(zip(objective.variables, objective.coefficients, strict=True)) if objective else {}
    found = []
    for number, definition in enumerate(program.definitions()):
        function, price = definition.function, prices.get(definition.target, 0)
        if price and isinstance(function, Compare) and function.operator == "<=":
            sign, limit = (-1, function.constant + 1) if price > 0 else (1, function.constant)
            terms = zip(function.coefficients, function.variables, strict=True)
            most = sum(max(sign * c * program.domains[v].low, sign * c * program.domains[v].high) for c, v in terms)
            if most - sign * limit >= LEAST_EXCESS:
                found.append(Threshold(number, False, sign, limit, abs(price)))
        elif price and isinstance(function, Lookup) and len(function.variables) == 1:
            cells, values = function.table.cells, function.table.axes[0].array()
            steps = np.flatnonzero(cells[1:] != cells[:-1])
            if len(steps) == 1 and len(cells) > LEAST_EXCESS:
                rise = price * (int(cells[-1]) - int(cells[0]))
                sign, limit = (1, values[steps[0]]) if rise > 0 else (-1, values[steps[0] + 1])
                found.append(Threshold(number, True, sign, int(limit), abs(rise)))
    return found
