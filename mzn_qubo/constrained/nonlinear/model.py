"""The nonlinear model of a program, and the way between its states and the program's values."""

from __future__ import annotations

from mzn_qubo import limits
from mzn_qubo.constrained.nonlinear.decisions import Arrangement, Numbers, Tour
from mzn_qubo.constrained.nonlinear.graph import Graph
from mzn_qubo.constrained.nonlinear.relations import symbol_of
from mzn_qubo.errors import QuboError
from mzn_qubo.program import BOOLEAN, AllDifferent, Circuit, Definition, Domain, Lookup, Program, Relation, Values

SPARE_VALUES = 4
"""An all-different becomes a list if it has at most this many values for each variable."""


class Nonlinear:
    """A state is feasible exactly if it reads as a solution, and then it has the program's objective."""

    def __init__(self, program: Program) -> None:
        _check_exact(program)
        self.program, graph = program, Graph(program)
        self.model = graph.model
        self.decisions: list[Numbers | Arrangement | Tour] = []
        implied = self._decide(graph)
        for relation in program.relations:
            if isinstance(relation, Definition):
                graph.symbols[relation.target] = symbol_of(relation.function, graph)
                if not isinstance(relation.function, Lookup):  # Its cells are all in the domain.
                    graph.confine(relation.target)
            elif relation not in implied:
                graph.require(symbol_of(relation, graph) <= 0)
        self.model.minimize(graph.sum_of(program.objective) if program.objective else graph.constant(0))
        self.model.lock()

    def _decide(self, graph: Graph) -> set[Relation]:
        """Make the decisions. Returns the constraints that hold in every state."""
        domains, waiting = self.program.domains, set(self.program.free_variables())
        implied: set[Relation] = set()
        for circuit in self.program.relations:
            if isinstance(circuit, Circuit):
                self.decisions.append(Tour(circuit.variables, circuit.first, graph))
                implied.add(circuit)
                waiting.difference_update(circuit.variables)
        distinct = [one for one in self.program.relations if isinstance(one, AllDifferent) and not one.excepted]
        for relation in sorted(distinct, key=lambda one: -len(one.variables)):
            count = len(relation.variables)
            values = Domain.union(domains[variable] for variable in relation.variables).size
            if len(waiting.intersection(relation.variables)) == count and count <= values <= SPARE_VALUES * count:
                self.decisions.append(Arrangement(relation.variables, graph))
                implied.add(relation)
                waiting.difference_update(relation.variables)
        for binary in (True, False):
            if variables := sorted(variable for variable in waiting if (domains[variable] == BOOLEAN) == binary):
                self.decisions.append(Numbers(variables, graph))
        return implied

    def start_from(self, values: Values) -> None:
        """Make these values, which are within their domains, the model's only state."""
        self.model.states.clear()
        self.model.states.resize(1)
        for part in self.decisions:
            part.decision.set_state(0, list(part.state(values)))

    def read(self, state: int) -> list[int]:
        """The program's values in one of the model's states."""
        domains = self.program.domains
        values = [domain.low for domain in domains]
        for part in self.decisions:
            entries = part.decision.state(state).astype(int).tolist()
            for variable, value in zip(part.variables, part.read(entries), strict=True):
                values[variable] = domains[variable].nearest(value)
        return self.program.derive(values)


def _check_exact(program: Program) -> None:
    sizes = [max(-domain.low, domain.high) for domain in program.domains]
    parts = [*program.relations, *([program.objective] if program.objective else [])]
    if (most := max([*sizes, *(part.magnitude(sizes) for part in parts)], default=0)) >= limits.EXACT_FLOAT:
        raise QuboError(
            f"the nonlinear model would hold numbers up to {most:.1e}, too large to be exact in float64.\n"
            "Give the variables tighter bounds, or give a coarser --float-precision."
        )
