"""The weighted CSP in a presolved program, whose variables are the program's free ones.

Each constraint, and each term of the objective, is tabulated over the free variables that it depends on.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.program import (
    AllDifferent,
    Compare,
    Definition,
    Domain,
    Forbid,
    Lookup,
    Nogoods,
    Origin,
    Program,
    Relation,
    Store,
    Sum,
    Table,
    Tuples,
    Values,
    Var,
)
from mzn_qubo.wcsp.network import HARD, Cost, Factor, Network, tidy

TABULATED_CELLS = 65_536
"""The most combinations of values for which one constraint or cost is evaluated."""

_WIDEST = TABULATED_CELLS.bit_length()


def extract(program: Program, describe: Callable[[Origin], str], formulation: str) -> Network:
    """The network's variable i is the i-th free variable, and its values are places in that one's domain."""
    extractor = _Extractor(program, describe, formulation)
    sizes = [program.domains[variable].size for variable in extractor.free]
    factors = [*extractor.constraints(), *extractor.costs()]
    return tidy(sizes, factors, HARD, lambda variable: program.name(extractor.free[variable]), describe)


class _Extractor:
    def __init__(self, program: Program, describe: Callable[[Origin], str], formulation: str) -> None:
        self.program, self.domains, self.describe, self.formulation = program, program.domains, describe, formulation
        self.store = Store.of(program.domains)
        self.free = program.free_variables()
        self.number = {variable: number for number, variable in enumerate(self.free)}
        self.definitions = {definition.target: definition for definition in program.definitions()}
        self.order = {target: place for place, target in enumerate(self.definitions)}
        self.values = [domain.low for domain in self.domains]

    def constraints(self) -> Iterator[Factor]:
        for relation, origin in self.program.relations.items():
            if isinstance(relation, AllDifferent):
                for pair in combinations(relation.variables, 2):
                    yield self._forbidding(AllDifferent(pair, relation.excepted), origin)
            elif not (isinstance(relation, Definition) and self._always_holds(relation)):
                yield self._forbidding(relation, origin)

    def costs(self) -> Iterator[Factor]:
        scales: dict[Var, int] = defaultdict(int)
        constant = 0

        def spread(scale: int, total: Sum) -> int:
            for coefficient, variable in total.terms():
                scales[variable] += scale * coefficient
            return scale * total.offset

        constant += spread(1, self.program.objective or Sum((), ()))
        for target, definition in reversed(self.definitions.items()):
            if isinstance(definition.function, Sum) and target in scales and self._always_holds(definition):
                constant += spread(scales.pop(target), definition.function)
        yield Factor((), constant, {}, Origin("objective"))
        for variable, scale in scales.items():
            if scale:
                yield self._cost(variable, scale)

    def _always_holds(self, definition: Definition) -> bool:
        """Whether the function never leaves its target's domain, as far as bounds can tell."""
        function = definition.function
        if not isinstance(function, Sum):
            return isinstance(function, Lookup | Compare)
        return function.image(self.store) <= self.domains[definition.target]

    def _cost(self, variable: Var, scale: int) -> Factor:
        definition = self.definitions.get(variable)
        origin = Origin("objective") if definition is None else self.program.relations[definition]
        if definition and isinstance(definition.function, Lookup) and self._are_free(definition.function.variables):
            return self._copied(definition.function.variables, definition.function.table, scale.__mul__, origin)
        return self._tabulated([variable], lambda values: scale * values[variable], origin)

    def _forbidding(self, relation: Relation, origin: Origin) -> Factor:
        if isinstance(relation, Forbid) and self._are_free(relation.variables):
            return self._copied(relation.variables, relation.table, lambda cell: HARD, origin)
        if isinstance(relation, Tuples | Nogoods) and self._are_free(relation.variables):
            domains = [self.domains[variable] for variable in relation.variables]
            rows = [row for row in relation.rows if all(map(Domain.__contains__, domains, row))]
            default, listed = (HARD, 0) if isinstance(relation, Tuples) else (0, HARD)
            costs = {tuple(map(Domain.position, domains, row)): listed for row in rows}
            return Factor(self._scope(relation.variables), default, costs, origin)
        return self._tabulated(relation.variables, lambda values: HARD if relation.violation(values) else 0, origin)

    def _are_free(self, variables: Sequence[Var]) -> bool:
        return all(variable in self.number for variable in variables)

    def _scope(self, variables: Sequence[Var]) -> tuple[int, ...]:
        return tuple(self.number[variable] for variable in variables)

    def _copied(self, variables: Sequence[Var], table: Table, cost: Callable[[int], Cost], origin: Origin) -> Factor:
        rows = map(tuple, np.argwhere(table.cells).tolist())
        costs = map(cost, table.cells[table.cells != 0].tolist())
        return Factor(self._scope(variables), 0, dict(zip(rows, costs, strict=True)), origin)

    def _tabulated(self, variables: Sequence[Var], cost: Callable[[Values], Cost], origin: Origin) -> Factor:
        support, steps = self._cone(variables, origin)
        values, costs = self.values, {}
        for combination in product(*(enumerate(self.domains[variable]) for variable in support)):
            for variable, (_, value) in zip(support, combination, strict=True):
                values[variable] = value
            for step in steps:
                values[step.target] = self.domains[step.target].nearest(step.function.value(values))
            if amount := cost(values):
                costs[tuple([place for place, _ in combination])] = amount
        return Factor(self._scope(support), 0, costs, origin)

    def _cone(self, variables: Sequence[Var], origin: Origin) -> tuple[list[Var], list[Definition]]:
        """The free variables that these depend on, and the definitions on the way, in order."""
        seen, waiting = set(variables), list(variables)
        while waiting:
            if definition := self.definitions.get(waiting.pop()):
                waiting += set(definition.function.variables) - seen
                seen.update(definition.function.variables)
        support = sorted(seen & self.number.keys())
        if math.prod(self.domains[variable].size for variable in support[:_WIDEST]) > TABULATED_CELLS:
            raise QuboError(
                f"--formulation {self.formulation} needs a weighted CSP, made of small tables of costs, but "
                f"{self.describe(origin)} depends on {len(support):,} variables with more than "
                f"{TABULATED_CELLS:,} combinations of values.\nUse --formulation auto."
            )
        targets = sorted(seen & self.definitions.keys(), key=self.order.__getitem__)
        return support, [self.definitions[target] for target in targets]
