"""A weighted CSP with one cost function for each set of variables. Every formulation starts from this form."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Infeasible, Origin
from mzn_qubo.wcsp.instance import Row

HARD = math.inf
Cost = int | float  # An integer or HARD.


class Factor(NamedTuple):
    """A cost function. In a `Network`, its variables are in order and distinct, and each has two values or more."""

    scope: tuple[int, ...]
    default: Cost
    costs: Mapping[Row, Cost]
    origin: Origin


@dataclass(frozen=True)
class Network:
    """The cost of an assignment is `constant` plus a cost from each factor, of which there is one a scope.

    Each factor's least cost is 0, and a cost of `top` forbids. A solution's factors add up to less than `top`.
    """

    sizes: Sequence[int]
    factors: Sequence[Factor]
    constant: int
    top: int
    name: Callable[[int], str]
    describe: Callable[[Origin], str]

    def shape(self, factor: Factor) -> tuple[int, ...]:
        return tuple(self.sizes[variable] for variable in factor.scope)

    def cell_count(self, factor: Factor) -> int:
        return math.prod(self.shape(factor))

    def cells(self, factor: Factor) -> NDArray[np.int64]:
        """The factor as a dense table."""
        if self.cell_count(factor) > limits.TABLE_CELLS:
            raise QuboError(
                f"{self.describe(factor.origin)} has {self.cell_count(factor):,} combinations of values, "
                f"too many for a table (limit {limits.TABLE_CELLS:,}).\nSplit it, or use smaller domains."
            )
        table = np.full(self.shape(factor), factor.default, dtype=np.int64)
        if factor.costs:
            table[tuple(zip(*factor.costs, strict=True))] = list(factor.costs.values())
        return table


def tidy(
    sizes: Sequence[int],
    factors: Iterable[Factor],
    bound: Cost,
    name: Callable[[int], str],
    describe: Callable[[Origin], str],
) -> Network:
    """`bound` is above the total cost of every solution. Costs may be negative. May raise `Infeasible`."""
    by_scope: dict[tuple[int, ...], list[Factor]] = {}
    for factor in factors:
        ordered = _ordered(factor, sizes)
        by_scope.setdefault(ordered.scope, []).append(ordered)
    merged = [_without_idle_default(_added(group), sizes) for group in by_scope.values()]
    floors = [min(factor.default, min(factor.costs.values(), default=HARD)) for factor in merged]
    if sum(floors) >= bound:
        raise Infeasible
    constant = int(sum(floors))
    room = bound - constant
    reach = sum(
        max(cost - floor for cost in (factor.default, *factor.costs.values()) if cost - floor < room)
        for factor, floor in zip(merged, floors, strict=True)
    )
    # Files often give a bound of 2^63 or so to mean none, and it would be the weight of every hard cost.
    top = int(min(room, reach + 1))
    if reach + abs(constant) >= limits.MAGNITUDE:
        raise QuboError("The costs add up to more than 2^62, which a sampler cannot hold.\nScale them down.")
    lowered = (_lowered(factor, floor, top) for factor, floor in zip(merged, floors, strict=True))
    return Network(sizes, [factor for factor in lowered if factor.costs], constant, top, name, describe)


def _ordered(factor: Factor, sizes: Sequence[int]) -> Factor:
    scope = tuple(sorted({variable for variable in factor.scope if sizes[variable] > 1}))
    if scope == factor.scope:
        return factor
    last = {variable: place for place, variable in enumerate(factor.scope)}
    kept = [last[variable] for variable in scope]
    repeats = [(place, last[variable]) for place, variable in enumerate(factor.scope) if place != last[variable]]
    costs = {
        tuple([row[place] for place in kept]): cost
        for row, cost in factor.costs.items()
        if not repeats or all(row[a] == row[b] for a, b in repeats)
    }
    return factor._replace(scope=scope, costs=costs)


def _added(group: list[Factor]) -> Factor:
    """The sum of factors on one scope, in time proportional to their listed rows."""
    if len(group) == 1:
        return group[0]
    # HARD - HARD is no number, so forbidding is counted apart from the costs.
    default, forbidding = 0, 0
    changes: dict[Row, tuple[int, int]] = {}
    for factor in group:
        base, hard = _split(factor.default)
        default, forbidding = default + base, forbidding + hard
        for row, cost in factor.costs.items():
            (soft, forbids), (total, count) = _split(cost), changes.get(row, (0, 0))
            changes[row] = (total + soft - base, count + forbids - hard)
    costs = {row: HARD if forbidding + count else default + total for row, (total, count) in changes.items()}
    # Messages name broken constraints, so the sum takes the origin of a factor that forbids something.
    speaker = next((factor for factor in group if HARD in (factor.default, *factor.costs.values())), group[0])
    return speaker._replace(default=HARD if forbidding else default, costs=costs)


def _split(cost: Cost) -> tuple[int, int]:
    return (0, 1) if cost == HARD else (int(cost), 0)


def _without_idle_default(factor: Factor, sizes: Sequence[int]) -> Factor:
    """Where every row is listed, the default is no row's cost, and must not count as one."""
    if len(factor.costs) < math.prod(sizes[variable] for variable in factor.scope):
        return factor
    return factor._replace(default=min(factor.costs.values()))


def _lowered(factor: Factor, floor: Cost, top: int) -> Factor:
    default = min(factor.default - floor, top)
    costs = {row: lowered for row, cost in factor.costs.items() if (lowered := min(cost - floor, top)) != default}
    return factor._replace(default=default, costs=costs)
