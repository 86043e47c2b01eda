"""Reified comparisons."""

from __future__ import annotations

import numpy as np

from mzn_qubo.program.domain import BOOLEAN, Cells, Domain
from mzn_qubo.program.kinds.linear import Comparison, Linear, Sum
from mzn_qubo.program.relation import Columns, Directions, Function, Relation, Values
from mzn_qubo.program.store import Store, Var


class Compare(Comparison, Function):
    """1 if `sum of coefficient * variable <operator> constant`, else 0. So `a or b` is -a - b <= -1."""

    __slots__ = ()

    @staticmethod
    def of(row: Linear) -> Compare:
        return Compare(row.coefficients, row.variables, row.operator, row.constant)

    def enforced(self, truth: bool = True) -> Linear:
        """The constraint that the comparison has this truth value."""
        row = Linear(self.coefficients, self.variables, self.operator, self.constant)
        return row if truth else row.negated()

    def value(self, values: Values) -> int:
        excess = self._dot(values) - self.constant
        if self.operator == "<=":
            return int(excess <= 0)
        return int((excess == 0) == (self.operator == "=="))

    def evaluate(self, columns: Columns) -> Cells:
        return np.asarray(self.enforced().evaluate(columns) == 0, np.int64)

    def image(self, store: Store) -> Domain:
        return BOOLEAN

    def slopes(self, store: Store) -> Directions:
        return self.negated().signs() if self.operator == "<=" else Function.slopes(self, store)

    def simplify(self, store: Store, target: Var) -> Function | Relation:
        if not store.boolean(target):
            store.bound(target, 0, 1)
            if store.domains[target].fixed:
                return self.enforced(store.lows[target] == 1)
        test = self.canonical(store)
        truth = test.verdict(store)
        if truth is not None:
            return Sum((), (), int(truth))
        if len(test.variables) == 1:
            domain = store.domains[test.variables[0]]
            if domain.high - domain.low == 1:
                rising = test.value({test.variables[0]: domain.high})  # type: ignore[arg-type]
                return Sum((1,), test.variables, -domain.low) if rising else Sum((-1,), test.variables, domain.high)
        return test

    def narrow(self, store: Store, target: Var) -> None:
        truth = self.verdict(store)
        if truth is not None:
            store.bound(target, truth, truth)
        elif store.domains[target].fixed:
            self.enforced(store.lows[target] == 1).narrow(store)
