"""Products and quotients of two variables."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

import numpy as np

from mzn_qubo import limits
from mzn_qubo.program.domain import Cells, Domain, largest
from mzn_qubo.program.kinds.compare import Compare
from mzn_qubo.program.kinds.linear import Sum
from mzn_qubo.program.relation import BOTH, UP, Columns, Directions, Function, Values, record
from mzn_qubo.program.store import Bound, Store, Var, interval


def constant_if_fixed(store: Store, function: Function) -> Function:
    """A constant in place of a function whose image has one value."""
    values = function.image(store)
    return Sum((), (), values.low) if values.fixed else function


@record
class Product(Function):
    variables: tuple[Var, Var]

    def value(self, values: Values) -> int:
        return values[self.variables[0]] * values[self.variables[1]]

    def evaluate(self, columns: Columns) -> Cells:
        if largest(columns[0]) * largest(columns[1]) > limits.MAGNITUDE:
            raise OverflowError
        return columns[0] * columns[1]

    def constants(self) -> Hashable:
        return ()

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        return sizes[self.variables[0]] * sizes[self.variables[1]]

    def slopes(self, store: Store) -> Directions:
        x, y = self.variables
        slope = UP if store.lows[x] >= 0 and store.lows[y] >= 0 else BOTH
        return (x, slope), (y, slope)

    def image(self, store: Store) -> Domain:
        x, y = self.variables
        first, second = store.domains[x], store.domains[y]
        if first.low >= 0 and second.low >= 0 and first.bounded and second.bounded:
            return interval(first.low * second.low, first.high * second.high)
        lows, highs = store.lows, store.highs
        corners = [a * b if a and b else 0 for a in (lows[x], highs[x]) for b in (lows[y], highs[y])]
        return interval(first.nearest(0) ** 2 if x == y else min(corners), max(corners))

    def simplify(self, store: Store, target: Var) -> Function:
        x, y = self.variables
        for factor, other in ((x, y), (y, x)):
            if store.domains[factor].fixed:
                return Sum((store.domains[factor].low,), (other,))
        if store.boolean(x) and store.boolean(y):
            if x == y:
                return Sum((1,), (x,))
            if store.highs[target] == 0:
                return Compare((-1, -1), (x, y), "<=", -2)
        return Product((y, x)) if y < x else constant_if_fixed(store, self)

    def narrow(self, store: Store, target: Var) -> None:
        if not store.narrow_to(target, self.image(store)):
            return
        lows, highs = store.lows, store.highs
        greatest = max(-lows[target], highs[target])
        for factor, other in (self.variables, self.variables[::-1]):
            if 0 not in store.domains[target]:
                store.exclude(factor, 0)
            smallest = abs(store.domains[other].nearest(0))
            if greatest < math.inf and (smallest or factor == other):
                reach = math.isqrt(int(greatest)) if factor == other else greatest // smallest
                store.tighten(factor, -reach, reach)
            if lows[target] > 0 and lows[other] >= 0 and 0 < highs[other] < math.inf:
                store.tighten(factor, -(-lows[target] // highs[other]), math.inf)


def _divided(dividend: int, divisor: int) -> int:
    size = abs(dividend) // abs(divisor)
    return size if (dividend < 0) == (divisor < 0) else -size


@record
class Quotient(Function):
    """The first over the second, rounded towards zero. The divisor's domain lacks 0."""

    variables: tuple[Var, Var]

    def value(self, values: Values) -> int:
        return _divided(values[self.variables[0]], values[self.variables[1]])

    def evaluate(self, columns: Columns) -> Cells:
        dividend, divisor = columns
        return np.asarray(np.abs(dividend) // np.abs(divisor) * np.sign(dividend) * np.sign(divisor))

    def confined(self) -> tuple[Var, ...]:
        return self.variables[1:]

    def image(self, store: Store) -> Domain:
        dividend, divisor = (store.domains[variable] for variable in self.variables)
        if not dividend.bounded:
            return interval(0 if dividend.low >= 0 and divisor.low > 0 else -math.inf, math.inf)
        divisors = {divisor.low, divisor.high, max(divisor.low, 1), min(divisor.high, -1)}
        ends = (dividend.low, dividend.high)
        corners = [_divided(a, b) for a in ends for b in divisors if b and divisor.low <= b <= divisor.high]
        return interval(min(corners), max(corners))

    def simplify(self, store: Store, target: Var) -> Function:
        dividend, divisor = self.variables
        if dividend == divisor:
            return Sum((), (), 1)
        if store.domains[divisor].fixed and abs(store.domains[divisor].low) == 1:
            return Sum((store.domains[divisor].low,), (dividend,))
        return constant_if_fixed(store, self)

    def narrow(self, store: Store, target: Var) -> None:
        if not store.narrow_to(target, self.image(store)):
            return
        (dividend, divisor), lows, highs = self.variables, store.lows, store.highs
        if lows[divisor] > 0:
            low = lows[target] * lows[divisor] if lows[target] > 0 else (lows[target] - 1) * highs[divisor] + 1
            high = highs[target] * lows[divisor] if highs[target] < 0 else (highs[target] + 1) * highs[divisor] - 1
            store.tighten(dividend, low, high)
        else:
            reach = (max(-lows[target], highs[target]) + 1) * max(-lows[divisor], highs[divisor]) - 1
            store.tighten(dividend, -reach, reach)
