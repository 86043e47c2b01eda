"""Bounds propagation on a weighted sum of variables, which the linear kinds share."""

from __future__ import annotations

import math
from collections.abc import Sequence

from mzn_qubo.program.store import Bound, Infeasible, Store, Var


def narrow_sum(store: Store, coefficients: Sequence[int], variables: Sequence[Var], low: Bound, high: Bound) -> None:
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


def narrow_inequality(store: Store, coefficients: Sequence[int], variables: Sequence[Var], room: Bound) -> bool:
    """A fast `narrow_sum` for sum <= room, which most relations are.

    Does nothing and returns False if the sum is unbounded, always within the room, or has a fixed variable.
    """
    lows, highs = store.lows, store.highs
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
