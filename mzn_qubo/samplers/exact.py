"""An exhaustive walk over a small space, which is how the solver proves what sampling cannot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import log2

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Circuit, Definition, Program, Relation, Var
from mzn_qubo.qubo import Qubo
from mzn_qubo.samplers.base import Sample, Sampler

SMALL_SPACE = 100
"""A space is small if it has at most 2 to this power of states. Broken penalties skip nearly all of them."""

ROUND = 8_000_000
SLICE = 1_000_000
SOLUTIONS_A_ROUND = 200


def space(program: Program) -> float:
    """The base-2 logarithm of the number of states."""
    return sum(log2(program.domains[variable].size) for variable in program.free_variables())


class Walk(Sampler):
    """Returns every solution once or, with an objective, better and better ones."""

    name = "walk"
    patience = 2000

    def __init__(self, qubo: Qubo, options: Options, monitor: Monitor) -> None:
        program, self.monitor = qubo.program, monitor
        if (size := space(program)) > SMALL_SPACE:
            raise QuboError(
                f"the model has about 2^{size:.0f} states, too many for --sampler exact (limit 2^{SMALL_SPACE}).\n"
                "Use --sampler anneal."
            )
        try:
            from mzn_qubo.samplers.anneal.detect import families
            from mzn_qubo.samplers.anneal.engines import kernel, layout
        except ImportError:
            raise QuboError(
                "--sampler exact needs the compiled extension, which was not built.\n"
                "Install a C compiler and reinstall, or use --sampler neal."
            ) from None
        order = variable_order(program)
        relations, checks = checks_by_depth(program, order)
        loose = [families.Family(families.Shape.LOOSE, order)]
        self.odometer = kernel.Odometer(layout.lay_out(program, loose, relations), order, checks)
        self.optimising = program.objective is not None
        self.values = np.zeros(len(program.domains), np.int64)
        self.enough = SOLUTIONS_A_ROUND

    def beat(self, objective: int) -> None:
        """From now on, only solutions with a lower objective count."""
        self.odometer.ceiling = min(self.odometer.ceiling, objective - 1)

    def sample(self) -> list[Sample]:
        odometer = self.odometer
        samples: list[Sample] = []
        end = odometer.work + ROUND
        while odometer.work < end and len(samples) < self.enough and not odometer.done and not self.monitor.stopped():
            if odometer.next_solution(SLICE):
                odometer.read_best(self.values)
                samples.append(Sample(self.values.tolist(), 0, odometer.best_objective))
                if self.optimising:
                    self.beat(odometer.best_objective)
                    del samples[:-1]
        self.exhausted = odometer.done
        return samples


def variable_order(program: Program) -> list[Var]:
    """Complete the constraint that has the fewest states left, again and again, so that it prunes early."""
    free = program.free_variables()
    supports = {variable: frozenset([variable]) for variable in free}
    scopes: Counter[frozenset[Var]] = Counter()
    for relation in program.relations:
        scope = frozenset().union(*(supports.get(variable, ()) for variable in relation.variables))
        if isinstance(relation, Definition):
            supports[relation.target] = scope
        scopes[scope] += 1 if isinstance(relation, Definition) else 4
    bits = {variable: log2(program.domains[variable].size) for variable in free}
    pull = dict.fromkeys(free, 0.0)
    order: list[Var] = []
    while len(order) < len(free):
        for variable in pull:
            pull[variable] = 0.0
        left: Counter[frozenset[Var]] = Counter()
        for scope, count in scopes.items():
            if rest := scope.difference(order[-1:]):
                left[rest] += count * (1 if rest == scope else 2)
        scopes = left
        for scope, count in scopes.items():
            urgency = count / sum(bits[variable] for variable in scope) ** 2
            for variable in scope:
                pull[variable] += urgency
        order.append(max(pull, key=lambda variable: pull[variable] / bits[variable]))
        del pull[order[-1]]
    return order


def checks_by_depth(program: Program, order: Sequence[Var]) -> tuple[list[Relation], list[list[tuple[int, int]]]]:
    """The relations to lay out, and for each depth the checks that it allows, as `Odometer` takes them."""
    depths = {variable: depth for depth, variable in enumerate(order, 1)}
    relations = [*program.relations, *(AllDifferent(r.variables) for r in program.relations if isinstance(r, Circuit))]
    checks: list[list[tuple[int, int]]] = [[] for _ in range(len(order) + 1)]

    def depth_of(variables: Sequence[Var]) -> int:
        return max((depths.get(variable, 0) for variable in variables), default=0)

    for index, relation in enumerate(relations):
        if isinstance(relation, AllDifferent):
            ranked = tuple(sorted(relation.variables, key=lambda variable: depths.get(variable, 0)))
            relations[index] = AllDifferent(ranked, relation.excepted)
            for slot in range(1, len(ranked)):
                checks[depth_of(ranked[slot : slot + 1])].append((index, slot))
        elif isinstance(relation, Definition):
            depths[relation.target] = depth_of(relation.function.variables)
            checks[depths[relation.target]].append((index, -1))
        else:
            checks[depth_of(relation.variables)].append((index, -1))
    checks[depth_of(program.objective.variables if program.objective else ())].append((len(relations), -1))
    return relations, checks
