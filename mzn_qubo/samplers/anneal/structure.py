"""Everything that the replicas know of a QUBO. It is worked out once, and then only read."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from random import Random

import numpy as np

from mzn_qubo.program import Circuit, Definition, Linear, Program, Var
from mzn_qubo.samplers.anneal import kernel
from mzn_qubo.samplers.anneal.families import Shape, find_families, fitting_values
from mzn_qubo.samplers.anneal.layout import Integers, lay_out
from mzn_qubo.samplers.anneal.pairs import as_bits, find_pairs
from mzn_qubo.samplers.anneal.peers import Peers, find_peers
from mzn_qubo.samplers.anneal.plans import find_plans, sooner_is_better
from mzn_qubo.samplers.anneal.shops import Shop, find_shop
from mzn_qubo.samplers.anneal.tours import find_tours, is_copy

SHORT_CHAIN, LONG_CHAIN = 3, 30
MOST_PLANS = 8
CIRCUIT_MOVES = (kernel.TwoOpt, kernel.OrOpt, kernel.ThreeOpt, kernel.CrossExchange)


class Structure:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.optimising = program.objective is not None and bool(program.objective.variables)
        self.families = find_families(program)
        self.free = [variable for family in self.families for variable in family.members]
        self.layout = lay_out(program, list(program.relations), self.families)
        self.tours = find_tours(program, self.families)
        self.plans = sorted(find_plans(program), key=lambda plan: -len(plan.tasks))[:MOST_PLANS]
        self.pairs = find_pairs(program, self.families)
        self.bits = self.pairs and as_bits(self.pairs)
        kept = {id(family.relation) for family in self.families}
        self.constraints = {
            index
            for index, relation in enumerate(program.relations)
            if id(relation) not in kept and not isinstance(relation, Definition)
        }

    @cached_property
    def only_schedule(self) -> bool:
        """Whether one plan has every free variable and every constraint, and no task gains by waiting."""
        whole = any(len(plan.tasks) == len(self.free) and self.constraints <= plan.relations for plan in self.plans)
        return whole and sooner_is_better(self.program)

    @cached_property
    def has_resources(self) -> bool:
        """Whether long inequalities, such as capacities, make up much of the constraints."""
        constraints = [r for index, r in enumerate(self.program.relations) if index in self.constraints]
        lengths = [len(r.variables) for r in constraints if isinstance(r, Linear) and r.operator == "<="]
        return 3 * sum(length for length in lengths if length > 4) > sum(len(r.variables) for r in constraints)

    @cached_property
    def shop(self) -> Shop | None:
        return find_shop(self.program, self.plans[0]) if self.only_schedule else None

    @property
    def origin(self) -> dict[Var, int]:
        """A wish for zero, except in permutations and circuits."""
        return {variable: 0 for family in self.families if family.shape is Shape.LOOSE for variable in family.members}

    @cached_property
    def peers(self) -> Peers | None:
        return find_peers(self.program, self.families)

    @cached_property
    def forced_arcs(self) -> dict[Var, int]:
        """A circuit's variable may take any node, even where the model's own successor is fixed."""
        members = {v for family in self.families if isinstance(family.relation, Circuit) for v in family.members}
        domains = self.program.domains
        return {
            definition.function.variables[0]: domains[definition.target].low
            for definition in (self.program.definitions() if members else ())
            if is_copy(definition) and definition.function.variables[0] in members and domains[definition.target].fixed
        }

    def state(self, random: Random, wanted: Mapping[Var, int]) -> Integers:
        """Values that an engine can load."""
        values = np.zeros(len(self.program.domains), np.int64)
        wanted = {**wanted, **self.forced_arcs}
        for family in self.families:
            taken = fitting_values(family, self.program.domains, wanted, random)
            values[list(taken)] = list(taken.values())
        return values

    @property
    def directions(self) -> list[bool]:
        """The ways in which values can be carried round a circuit: along its arcs (True), or against them."""
        return [along for along in (True, False) if any(tour.carries(along) for tour in self.tours)]

    def carried_arms(self, network: kernel.Network, along: bool) -> list[tuple[kernel.Move, int]]:
        """Moves of the circuits alone, which the carried values follow."""
        return [
            (kernel.Carried(network, tour, move, along), 0)
            for tour in self.tours
            if tour.carries(along)
            for move in (None, *(kind(tour) for kind in CIRCUIT_MOVES))
        ]

    def arms(self, network: kernel.Network) -> list[tuple[kernel.Move, int]]:
        """The moves that suit this structure, each with the most repairs that may follow it."""
        plain: list[kernel.Move] = []
        for plan in self.plans:
            schedule = kernel.Schedule(network, plan)
            plain += [kernel.Overtake(schedule), kernel.Reorder(schedule)]
            if len(plan.tasks) < len(self.free):
                plain.append(kernel.Refit(schedule))
        if self.only_schedule:
            return [(move, 0) for move in plain]
        plain += [kind(tour) for tour in self.tours for kind in CIRCUIT_MOVES]
        chained: list[kernel.Move] = [kernel.Jump(), kernel.Mend(), *plain]
        if self.optimising:
            chained.append(kernel.Improve())
        if any(self.program.domains[variable].size > 4 for variable in self.free):
            chained.append(kernel.Step())
        longest = max((len(family.members) for family in self.families if family.shape is not Shape.CIRCUIT), default=0)
        plain = [move for along in self.directions for move, _ in self.carried_arms(network, along)]
        if longest > 1:
            chained += [kernel.Swap(), kernel.Trade()]
        if longest > 2:
            orders = (False, True) if any(family.shape is Shape.PERMUTATION for family in self.families) else (False,)
            plain.append(kernel.Rotate())
            plain += [kernel.Rearrange(turn, by_value, longest) for turn in (False, True) for by_value in orders]
        if self.peers:
            for focused in (False, True):
                chained.append(kernel.PeerSwap(self.peers, focused))
                plain += [kernel.RunSwap(self.peers, focused), kernel.CornerSwap(self.peers, focused)]
        loose = [family.members for family in self.families if family.shape is Shape.LOOSE and len(family.members) > 2]
        widest = max((self.program.domains[v].size for members in loose for v in members), default=0)
        if widest > 2:
            plain.append(kernel.Relabel())
        if widest > 4:
            plain.append(kernel.Shift())
        lengths = (0, SHORT_CHAIN, LONG_CHAIN) if self.constraints else (0,)
        return [(move, 0) for move in plain] + [(move, length) for move in chained for length in lengths]
