"""The circuit constraint."""

from __future__ import annotations

from mzn_qubo.program.relation import Relation, Values, record
from mzn_qubo.program.store import Infeasible, Store, Var


@record
class Circuit(Relation):
    """Successors that form one cycle through the nodes first, first + 1, ... Violation: 1."""

    variables: tuple[Var, ...]
    first: int = 1

    def violation(self, values: Values) -> int:
        size, node = len(self.variables), 0
        for step in range(1, size + 1):
            node = values[self.variables[node]] - self.first
            if not 0 <= node < size or (node == 0) != (step == size):
                return 1
        return 0

    def simplify(self, store: Store) -> Relation | None:
        variables, first = self.variables, self.first
        if len(set(variables)) < len(variables):
            raise Infeasible
        for node, variable in enumerate(variables, first):
            store.bound(variable, first, first + len(variables) - 1)
            if len(variables) > 1:
                store.exclude(variable, node)
        self.narrow(store)
        return None if all(store.domains[variable].fixed for variable in variables) else self

    def narrow(self, store: Store) -> None:
        """Only detects failure. It removes no value: in the normal form, a successor can take every other node."""
        domains, size = store.domains, len(self.variables)
        arcs = {node: domains[v].low for node, v in enumerate(self.variables, self.first) if domains[v].fixed}
        if len(set(arcs.values())) < len(arcs) or store.values_of(self.variables).size < size:
            raise Infeasible
        while arcs:
            start, node = arcs.popitem()
            length = 1
            while node in arcs:
                node, length = arcs.pop(node), length + 1
            if node == start and length < size:
                raise Infeasible
