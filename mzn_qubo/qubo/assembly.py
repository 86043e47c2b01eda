"""Building the factored QUBO: registers first, then a penalty for each relation, then the objective."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Circuit, Forbid, Origin, Program, Relation
from mzn_qubo.qubo.algebra.layout import OVERHEAD, Layout
from mzn_qubo.qubo.algebra.penalty import LINEAR, Penalty
from mzn_qubo.qubo.algebra.tolerance import Tolerance
from mzn_qubo.qubo.decoding import Decoder, RegisterMap, TourMap
from mzn_qubo.qubo.objective import Objective
from mzn_qubo.qubo.penalties import WRITERS
from mzn_qubo.qubo.penalties.circuit import Tour
from mzn_qubo.qubo.penalties.registry import write_each
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import Usage
from mzn_qubo.qubo.variant import STANDARD, Variant


@dataclass(frozen=True, eq=False)
class Assembly:
    scope: Scope
    tours: dict[Circuit, Tour]
    penalties: list[Penalty]
    validities: list[Penalty]
    objective: Objective

    @property
    def layout(self) -> Layout:
        return self.scope.layout

    @cached_property
    def weighted(self) -> list[Penalty]:
        """What an array of weights refers to."""
        return [*self.penalties, *self.validities]

    def decoder(self) -> Decoder:
        program = self.scope.program
        free = set(program.free_variables())
        registers = tuple(
            RegisterMap(variable, held.start, code.name, code.offset, tuple(code.steps), code.domain)
            for variable, held in self.scope.registers.items()
            if variable in free and (code := held.code)
        )
        tours = tuple(TourMap(circuit.variables, circuit.first, tour.start) for circuit, tour in self.tours.items())
        rivals = tuple(
            tuple(variable for variable in relation.variables if variable in free)
            for relation in program.relations
            if isinstance(relation, AllDifferent | Circuit) and relation not in self.tours
        )
        return Decoder(self.layout.size, registers, tours, tuple(group for group in rivals if len(group) > 1))


def assemble(
    program: Program,
    options: Options,
    tolerance: Tolerance,
    work_limit: float = float("inf"),
    variant: Variant = STANDARD,
) -> Assembly:
    """Raises `QuboError` past a limit, or once more than `work_limit` coefficients have been handled."""
    layout = Layout(work_limit, tolerance)
    if work_limit < float("inf"):
        layout.spend(sum(OVERHEAD + len(relation.variables) for relation in program.relations))
    scope = Scope(Usage(program, options, layout.spend, variant), layout)
    tours = {circuit: Tour.place(scope, circuit) for circuit in scope.usage.tours}
    arcs = {variable: (tour, node) for tour in tours.values() for node, variable in enumerate(tour.circuit.variables)}
    free = [variable for variable in program.free_variables() if variable not in arcs]
    scope.check(free)
    for variable in free:
        scope.allocate(variable)
    penalties = []
    for relation, origin in program.relations.items():
        penalty = Penalty(layout, origin, _namer(program, relation, origin), relation)
        penalties.append(penalty)
        if parts := scope.usage.restated.get(relation):
            write_each(scope, penalty, parts)
        elif isinstance(relation, Circuit) and relation in tours:
            tours[relation].penalise(penalty)
        elif isinstance(relation, Forbid) and relation.variables[0] in arcs:
            tour, node = arcs[relation.variables[0]]
            penalty.energy = LINEAR
            penalty.add(*tour.cost(node, relation.table.cells))
        else:
            WRITERS[type(relation)](scope, penalty, relation)
    objective = Objective(scope, arcs)
    return Assembly(scope, tours, penalties, [*scope.validities.values(), *scope.shared.values()], objective)


def _namer(program: Program, relation: Relation, origin: Origin) -> Callable[[], str]:
    def name() -> str:
        names = [f"`{name}`" for variable in dict.fromkeys(relation.variables) if (name := program.names[variable])]
        over = f" over {', '.join(names[:3])}{', ...' * (len(names) > 3)}" if names else ""
        return f"the constraint {origin.kind}{over}"

    return name
