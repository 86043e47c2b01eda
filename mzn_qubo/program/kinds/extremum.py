"""The maximum and the minimum of some variables. An absolute value is max(x, -x)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.kinds.compare import Compare
from mzn_qubo.program.kinds.definition import Definition
from mzn_qubo.program.kinds.linear import Sum, opposite
from mzn_qubo.program.relation import UP, Columns, Directions, Function, Values, record
from mzn_qubo.program.store import Store, Var, interval


@record
class Extremum(Function):
    variables: tuple[Var, ...]

    def evaluate(self, columns: Columns) -> Cells:
        return reduce(np.maximum if type(self) is Maximum else np.minimum, columns)

    def slopes(self, store: Store) -> Directions:
        return ((variable, UP) for variable in self.variables)

    def constant_total(self, store: Store) -> int | None:
        """The constant x + y, if the two variables' definitions give one. For max(x, -x) it is 0, so that is >= 0."""
        if len(self.variables) == 2:
            for ours, theirs in product(*(_sums_equal_to(store, variable) for variable in self.variables)):
                if ours.variables == theirs.variables and ours.coefficients == opposite(theirs.coefficients):
                    return ours.offset + theirs.offset
        return None

    def image(self, store: Store) -> Domain:
        best = max if type(self) is Maximum else min
        lows, highs, variables = store.lows, store.highs, self.variables
        low, high = best([lows[v] for v in variables]), best([highs[v] for v in variables])
        if (total := self.constant_total(store)) is not None:
            low, high = (max(low, -(-total // 2)), high) if best is max else (low, min(high, total // 2))
        return interval(min(low, high), max(low, high))

    def simplify(self, store: Store, target: Var) -> Function:
        lows, highs = store.lows, store.highs
        if type(self) is Maximum:
            best = max(self.variables, key=lambda v: (lows[v], highs[v], -v))
            variables = tuple(sorted({v for v in self.variables if v == best or highs[v] > lows[best]}))
        else:
            best = min(self.variables, key=lambda v: (highs[v], lows[v], v))
            variables = tuple(sorted({v for v in self.variables if v == best or lows[v] < highs[best]}))
        if len(variables) == 1:
            return Sum((1,), variables)
        if all(map(store.boolean, variables)):
            return Compare((-1,) * len(variables), variables, "<=", -1 if type(self) is Maximum else -len(variables))
        return self if variables == self.variables else type(self)(variables)

    def narrow(self, store: Store, target: Var) -> None:
        if not store.narrow_to(target, self.image(store)):
            return
        lows, highs = store.lows, store.highs
        low, high = lows[target], highs[target]
        outer = (-math.inf, high) if type(self) is Maximum else (low, math.inf)
        for variable in [v for v in self.variables if lows[v] < outer[0] or highs[v] > outer[1]]:
            store.tighten(variable, *outer)
        able = [v for v in self.variables if highs[v] >= low and lows[v] <= high]
        if len(able) == 1:
            store.tighten(able[0], low, high)


class Maximum(Extremum):
    __slots__ = ()

    def value(self, values: Values) -> int:
        return max(values[variable] for variable in self.variables)


class Minimum(Extremum):
    __slots__ = ()

    def value(self, values: Values) -> int:
        return min(values[variable] for variable in self.variables)


def _sums_equal_to(store: Store, variable: Var) -> Iterator[Sum]:
    yield Sum((1,), (variable,))
    for slot in store.uses[variable][:8]:
        relation = store.relations[slot]
        if type(relation) is Definition and relation.target == variable and type(relation.function) is Sum:
            yield relation.function
