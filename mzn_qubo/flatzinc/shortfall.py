"""By how much an assignment misses a constraint, in the constraint's own units. This only words a message."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from mzn_qubo.flatzinc.model import Constraint, Value
from mzn_qubo.flatzinc.output import evaluate


def _overload(starts: list[int], durations: list[int], demands: list[int], capacity: int) -> int:
    changes = sorted(
        change
        for start, duration, demand in zip(starts, durations, demands, strict=True)
        for change in ((start, demand), (start + duration, -demand))
    )
    load = peak = 0
    for _, change in changes:
        load += change
        peak = max(peak, load)
    return peak - capacity


def _beyond(xs: list[int], cover: list[int], lows: list[int], highs: list[int]) -> int:
    counts = map(xs.count, cover)
    return sum(max(low - count, count - high, 0) for count, low, high in zip(counts, lows, highs, strict=True))


def _misloaded(loads: list[int], first: int, bins: list[int], weights: list[int]) -> int:
    held = dict(enumerate(loads, first))
    for place, weight in zip(bins, weights, strict=True):
        held[place] = held.get(place, 0) - weight
    return max(map(abs, held.values()), default=0)


_SHORTFALLS: dict[str, Callable[..., Any]] = {
    "int_lt": lambda x, y: x - y + 1,
    "int_times": lambda x, y, z: abs(x * y - z),
    "int_abs": lambda x, y: abs(abs(x) - y),
    "int_max": lambda x, y, z: abs(max(x, y) - z),
    "int_min": lambda x, y, z: abs(min(x, y) - z),
    "array_int_maximum": lambda y, xs: abs(max(xs, default=y) - y),
    "array_int_minimum": lambda y, xs: abs(min(xs, default=y) - y),
    "set_card": lambda members, size: abs(len(members) - size),
    "qubo_count": lambda xs, value, count: abs(xs.count(value) - count),
    "qubo_nvalue": lambda count, xs: abs(len(set(xs)) - count),
    "qubo_global_cardinality": lambda xs, cover, counts: _beyond(xs, cover, counts, counts),
    "qubo_global_cardinality_low_up": _beyond,
    "qubo_bin_packing_load": _misloaded,
    "qubo_cumulative": _overload,
}
for _kind in ("int", "float"):
    _SHORTFALLS[f"{_kind}_le"] = lambda x, y: x - y
    _SHORTFALLS[f"{_kind}_eq"] = lambda x, y: abs(x - y)
for _kind in ("int", "float", "bool"):
    _SHORTFALLS[f"{_kind}_lin_le"] = lambda weights, xs, most: sum(map(mul, weights, xs)) - most
    _SHORTFALLS[f"{_kind}_lin_eq"] = lambda weights, xs, total: abs(sum(map(mul, weights, xs)) - total)


def shortfall(constraint: Constraint, assignment: Sequence[Value]) -> int | float | None:
    """For `x + y <= 8` at 5 and 6, it is 3. None for a constraint that is merely true or false."""
    predicate, arguments = constraint.predicate, list(constraint.arguments)
    if predicate.endswith(("_reif", "_imp")) and evaluate(arguments[-1], assignment):
        predicate, arguments = predicate.rpartition("_")[0], arguments[:-1]
    if predicate not in _SHORTFALLS:
        return None
    amount: int | float = _SHORTFALLS[predicate](*evaluate(arguments, assignment))
    return amount if amount > 0 else None
