"""Disjunctions of linear inequalities."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import reduce

import numpy as np

from mzn_qubo.program.domain import Cells
from mzn_qubo.program.kinds.linear import Linear, opposite
from mzn_qubo.program.relation import Columns, Directions, Relation, Rename, Values, record
from mzn_qubo.program.store import Bound, Infeasible, Store, Var


@record
class AnyOf(Relation):
    """At least one of some <= inequalities, such as "a before b, or b before a". Violation: the least of theirs."""

    alternatives: tuple[Linear, ...]

    @property
    def variables(self) -> tuple[Var, ...]:
        variables: list[Var] = []
        for one in self.alternatives:
            variables += one.variables
        return tuple(variables)

    def renamed(self, rename: Rename) -> AnyOf:
        return AnyOf(tuple(one.renamed(rename) for one in self.alternatives))

    def violation(self, values: Values) -> int:
        return min((one.violation(values) for one in self.alternatives), default=1)

    def evaluate(self, columns: Columns) -> Cells:
        rest = iter(columns)
        return reduce(np.minimum, (one.evaluate([next(rest) for _ in one.variables]) for one in self.alternatives))

    def constants(self) -> Hashable:
        return tuple((one.coefficients, one.constant) for one in self.alternatives)

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        return max(one.magnitude(sizes) for one in self.alternatives)

    def locks(self) -> Directions:
        return (lock for one in self.alternatives for lock in one.signs())

    def simplify(self, store: Store) -> Relation | None:
        possible: list[Linear] = []
        for alternative in self.alternatives:
            alternative = alternative.canonical(store)
            truth = alternative.verdict(store)
            if truth:
                return None
            if truth is None:
                possible.append(alternative)
        if not possible:
            raise Infeasible
        if len(possible) == 1:
            return possible[0]
        if all(len(one.variables) == 1 and store.boolean(one.variables[0]) for one in possible):
            return Linear.clause({(one.variables[0], one.coefficients[0] < 0): None for one in possible})
        if len(possible) == 2 and possible[0].variables == possible[1].variables:
            first, second = possible
            if first.coefficients == second.coefficients:
                return first if first.constant >= second.constant else second
            if first.constant + second.constant >= -1 and first.coefficients == opposite(second.coefficients):
                return None
        return self if tuple(possible) == self.alternatives else AnyOf(tuple(possible))

    def narrow(self, store: Store) -> None:
        possible = [one for one in self.alternatives if one.verdict(store) is not False]
        if not possible:
            raise Infeasible
        if len(possible) == 1:
            possible[0].narrow(store)
