"""The relation that ties a variable to a function."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from mzn_qubo.program.domain import Cells
from mzn_qubo.program.relation import Columns, Function, Relation, Rename, Values, record
from mzn_qubo.program.store import Bound, Store, Var


@record
class Definition(Relation):
    """target = function. Violation: |target - function|.

    A sampler that computes the target takes the value of its domain nearest to the function's.
    """

    target: Var
    function: Function

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self.target, *self.function.variables)

    def renamed(self, rename: Rename) -> Definition:
        return Definition(rename(self.target), self.function.renamed(rename))

    def violation(self, values: Values) -> int:
        return abs(self.function.value(values) - values[self.target])

    def evaluate(self, columns: Columns) -> Cells:
        return np.asarray(np.abs(self.function.evaluate(columns[1:]) - columns[0]))

    def constants(self) -> Hashable:
        return type(self.function).__name__, self.function.constants()

    def confined(self) -> tuple[Var, ...]:
        return self.function.confined()

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        return self.function.magnitude(sizes)

    def simplify(self, store: Store) -> Relation:
        simpler = self.function.simplify(store, self.target)
        if simpler is self.function:
            return self
        return Definition(self.target, simpler) if isinstance(simpler, Function) else simpler

    def narrow(self, store: Store) -> None:
        self.function.narrow(store, self.target)
