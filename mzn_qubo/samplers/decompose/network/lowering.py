"""From each kind of relation to nodes, and to the ranges that their targets are allowed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from functools import singledispatch
from typing import Any

import numpy as np

from mzn_qubo import program as kinds
from mzn_qubo.program import Domain, Program, Relation, Store
from mzn_qubo.samplers.decompose.network import stages
from mzn_qubo.samplers.decompose.network.stages import Node, Stage

LEAST, MOST = -(2**63), 2**63 - 1
"""The ends of a range that allows everything."""
FAN_IN = 8
"""A longer maximum or minimum becomes a tree."""
MOST_VALUES = 65_521
"""An all-different over a wider range keeps its values apart modulo this prime, which is a little stricter."""


class Draft:
    """The program's variables keep their numbers, and those that relations need come after them."""

    def __init__(self, program: Program, kept: Collection[Relation]) -> None:
        """The `kept` relations are left out, because no move can break them."""
        self.domains, self.store = program.domains, Store.of(program.domains)
        self.low, self.high = [LEAST] * len(self.domains), [MOST] * len(self.domains)
        self.nodes: list[Node] = []
        self.instants: list[int] = []  # The variables that hold a resource's load.
        self.excesses: dict[kinds.Linear | kinds.Compare, int] = {}
        self.known: dict[object, int] = {}
        for relation in program.relations:
            if relation not in kept:
                lower(relation, self)

    def variable(self) -> int:
        self.low.append(LEAST)
        self.high.append(MOST)
        return len(self.low) - 1

    def add(
        self,
        kind: type[Stage],
        inputs: Sequence[int],
        constant: Any = None,
        variant: Hashable = None,
        target: int | None = None,
    ) -> int:
        target = self.variable() if target is None else target
        self.nodes.append(Node(kind, target, tuple(inputs), constant, variant))
        return target

    def shared(self, kind: type[Stage], inputs: tuple[int, ...], constant: Hashable) -> int:
        key = (kind, inputs, constant)
        if key not in self.known:
            self.known[key] = self.add(kind, inputs, constant)
        return self.known[key]

    def constant(self, value: int) -> int:
        return self.shared(stages.Sums, (), ((), value))

    def allow(self, variable: int, low: int = LEAST, high: int = MOST) -> None:
        self.low[variable], self.high[variable] = max(low, self.low[variable]), min(high, self.high[variable])

    def excess(self, row: kinds.Linear | kinds.Compare) -> int:
        """The left side minus the right."""
        self.excesses[row] = self.add(stages.Sums, row.variables, (row.coefficients, -row.constant))
        return self.excesses[row]

    def fold(self, function: Callable[..., Any], inputs: Sequence[int], target: int | None = None) -> int:
        while len(inputs) > FAN_IN:
            inputs = [self.fold(function, inputs[at : at + FAN_IN]) for at in range(0, len(inputs), FAN_IN)]
        width = 2 if len(inputs) <= 2 else FAN_IN  # Repeating an input lets folds of all lengths share two stages.
        return self.add(stages.Folds, [*inputs, *[inputs[0]] * (width - len(inputs))], None, (function, width), target)

    def lookup(self, tabled: kinds.Lookup | kinds.Forbid, target: int | None = None) -> int:
        inputs, firsts = [], []
        for variable, axis in zip(tabled.variables, tabled.table.axes, strict=True):
            inputs.append(variable if axis.contiguous else self.shared(stages.Positions, (variable,), axis))
            firsts.append(axis.low if axis.contiguous else 0)
        return self.add(stages.Lookups, inputs, (tabled.table, firsts), len(inputs), target)

    def resource(self, tasks: Sequence[tuple[int, int, int]], first: int, span: int, capacity: int) -> None:
        instants = [self.variable() for _ in range(span)]
        for instant in instants:
            self.allow(instant, high=capacity)
        self.instants += instants
        for task in tasks:
            self.add(stages.Loads, task, (span, first), target=instants[0])


@singledispatch
def lower(relation: Relation, draft: Draft) -> None:
    raise NotImplementedError(type(relation))


@lower.register
def _definition(relation: kinds.Definition, draft: Draft) -> None:
    target, function = relation.target, relation.function
    if isinstance(function, kinds.Lookup):
        draft.lookup(function, target)
        return
    if isinstance(function, kinds.Compare):
        if function.coefficients == (1,):
            draft.add(stages.Comparisons, function.variables, function.constant, function.operator, target)
        else:
            draft.add(stages.Comparisons, [draft.excess(function)], 0, function.operator, target)
        return
    if isinstance(function, kinds.Sum):
        draft.add(stages.Sums, function.variables, (function.coefficients, function.offset), target=target)
    elif isinstance(function, kinds.Element):
        draft.add(stages.Elements, function.variables, function.first, target=target)
    else:
        draft.fold(_FOLDS[type(function)], function.variables, target)
    domain, image = draft.domains[target], function.image(draft.store)
    draft.allow(
        target, domain.low if image.low < domain.low else LEAST, domain.high if image.high > domain.high else MOST
    )
    if not image.within(domain.low, domain.high) <= domain:
        draft.allow(draft.add(stages.Memberships, [target], domain), low=1)


_FOLDS: dict[type, Callable[..., Any]] = {
    kinds.Product: np.multiply,
    kinds.Quotient: stages.quotient,
    kinds.Maximum: np.maximum,
    kinds.Minimum: np.minimum,
}


@lower.register
def _linear(relation: kinds.Linear, draft: Draft) -> None:
    excess = draft.excess(relation)
    if relation.operator == "!=":
        draft.allow(draft.add(stages.Comparisons, [excess], 0, "!="), low=1)
    else:
        draft.allow(excess, 0 if relation.operator == "==" else LEAST, 0)


@lower.register
def _any_of(relation: kinds.AnyOf, draft: Draft) -> None:
    excesses = [draft.excess(alternative) for alternative in relation.alternatives]
    draft.allow(draft.fold(np.minimum, excesses or [draft.constant(1)]), high=0)


@lower.register
def _forbid(relation: kinds.Forbid, draft: Draft) -> None:
    draft.allow(draft.lookup(relation), high=0)


@lower.register
def _tuples(relation: kinds.Tuples, draft: Draft) -> None:
    draft.allow(draft.add(stages.Distances, relation.variables, variant=relation.rows), high=0)


@lower.register
def _nogoods(relation: kinds.Nogoods, draft: Draft) -> None:
    draft.allow(draft.add(stages.Distances, relation.variables, variant=relation.rows), low=1)


@lower.register
def _all_different(relation: kinds.AllDifferent, draft: Draft) -> None:
    """Each value is an instant, with room for one."""
    counted = draft.store.values_of(relation.variables) - Domain.of(relation.excepted)
    if not counted:
        return
    one = draft.constant(1)
    tasks = [
        (variable, one, draft.shared(stages.Memberships, (variable,), counted) if relation.excepted else one)
        for variable in relation.variables
    ]
    span = counted.high - counted.low + 1
    draft.resource(tasks, counted.low, span if span <= 4 * len(tasks) else min(span, MOST_VALUES), 1)


@lower.register
def _cumulative(relation: kinds.Cumulative, draft: Draft) -> None:
    """A capacity that varies is a task that takes what the capacity lacks of its greatest value."""
    tasks, domains = list(zip(relation.starts, relation.durations, relation.demands, strict=True)), draft.domains
    first = min((domains[start].low for start in relation.starts), default=0)
    span = max([1, *(domains[start].high + domains[duration].high - first for start, duration, _ in tasks)])
    capacity = domains[relation.capacity]
    if not capacity.fixed:
        lacking = draft.add(stages.Sums, [relation.capacity], ((-1,), capacity.high))
        tasks.append((draft.constant(first), draft.constant(span), lacking))
    draft.resource(tasks, first, span, capacity.high)
