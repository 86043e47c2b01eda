"""All that the detectors found in a program. It is worked out once, and then only read."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from random import Random

import numpy as np

from mzn_qubo.program import Circuit, Definition, Linear, Program, Var
from mzn_qubo.samplers.anneal.detect.bits import as_bits
from mzn_qubo.samplers.anneal.detect.demands import Demand, find_demands
from mzn_qubo.samplers.anneal.detect.families import Integers, Shape, find_families, fitting_values
from mzn_qubo.samplers.anneal.detect.groups import Groups, find_groups
from mzn_qubo.samplers.anneal.detect.options import Options, find_options
from mzn_qubo.samplers.anneal.detect.pairs import find_pairs
from mzn_qubo.samplers.anneal.detect.recurrences import Recurrence, find_recurrences
from mzn_qubo.samplers.anneal.detect.shops import Shop, find_shop
from mzn_qubo.samplers.anneal.detect.stages import Stages, find_stages
from mzn_qubo.samplers.anneal.detect.tasks import find_task_graphs, sooner_is_better
from mzn_qubo.samplers.anneal.detect.thresholds import Threshold, find_thresholds
from mzn_qubo.samplers.anneal.detect.tours import find_tours, is_copy

MOST_TASK_GRAPHS = 8


class Structure:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.optimising = program.objective is not None and bool(program.objective.variables)
        self.families = find_families(program)
        self.free = [variable for family in self.families for variable in family.members]
        self.tours = find_tours(program, self.families)
        arranged = {variable for family in self.families if family.relation for variable in family.members}
        self.task_graphs = sorted(find_task_graphs(program, arranged), key=lambda graph: -len(graph.tasks))[
            :MOST_TASK_GRAPHS
        ]
        self.pairs = find_pairs(program, self.families)
        self.bits = self.pairs and as_bits(self.pairs)
        kept = {id(family.relation) for family in self.families}
        self.constraints = {
            index
            for index, relation in enumerate(program.relations)
            if id(relation) not in kept and not isinstance(relation, Definition)
        }

    @cached_property
    def only_tasks(self) -> bool:
        """Whether one graph has every free variable and every constraint, and no task gains by waiting."""
        whole = any(
            len(graph.tasks) == len(self.free) and self.constraints <= graph.relations for graph in self.task_graphs
        )
        return whole and sooner_is_better(self.program)

    @cached_property
    def has_resources(self) -> bool:
        """Whether long inequalities, such as capacities, make up much of the constraints."""
        constraints = [r for index, r in enumerate(self.program.relations) if index in self.constraints]
        lengths = [len(r.variables) for r in constraints if isinstance(r, Linear) and r.operator == "<="]
        return 3 * sum(length for length in lengths if length > 4) > sum(len(r.variables) for r in constraints)

    @cached_property
    def shop(self) -> Shop | None:
        return find_shop(self.program, self.task_graphs[0]) if self.only_tasks else None

    @property
    def zeros(self) -> dict[Var, int]:
        """Zero for each variable outside the permutations and circuits, as a state to start near."""
        return {variable: 0 for family in self.families if family.shape is Shape.LOOSE for variable in family.members}

    @cached_property
    def groups(self) -> Groups | None:
        return find_groups(self.program, self.families)

    @cached_property
    def recurrences(self) -> list[Recurrence]:
        return find_recurrences(self.program, self.families)

    @cached_property
    def thresholds(self) -> list[Threshold]:
        return find_thresholds(self.program)

    @cached_property
    def demands(self) -> dict[int, Demand]:
        return find_demands(self.program)

    @cached_property
    def stages(self) -> Stages:
        return find_stages(self.program, self.free)

    @cached_property
    def options(self) -> dict[int, Options]:
        return find_options(self.program)

    @cached_property
    def forced_arcs(self) -> dict[Var, int]:
        """The successors that the model fixes. Presolve gives a circuit its own copies, which may take any node."""
        members = {v for family in self.families if isinstance(family.relation, Circuit) for v in family.members}
        domains = self.program.domains
        return {
            definition.function.variables[0]: domains[definition.target].low
            for definition in (self.program.definitions() if members else ())
            if is_copy(definition) and definition.function.variables[0] in members and domains[definition.target].fixed
        }

    def state(self, random: Random, wanted: Mapping[Var, int]) -> Integers:
        """Values that an engine can load: near the wanted ones, and otherwise random."""
        values = np.zeros(len(self.program.domains), np.int64)
        wanted = {**wanted, **self.forced_arcs}
        for family in self.families:
            taken = fitting_values(family, self.program.domains, wanted, random)
            values[list(taken)] = list(taken.values())
        return values
