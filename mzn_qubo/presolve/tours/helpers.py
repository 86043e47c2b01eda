"""The variables that a permutation of successors leaves open, and what their constraints say once some arcs are known.

A constraint is turned into a *formula* over at most two helpers. The arcs of a tour mostly give the same few formulas,
so that each need be evaluated only once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Compare, Definition, Domain, Element, Expression, Function, Linear, Var
from mzn_qubo.program.domain import Cells

DEPTH = 12
"""Longer chains of definitions are not followed."""

EQUAL = Linear((1, -1), (0, 1), "==", 0)

Arc = tuple[int, int]
"""From one node to another. Nodes are numbered from 0."""


class Unproved(Exception):
    """The helpers may do more, or less, than forbid subtours."""


@dataclass(frozen=True)
class Call:
    """An expression applied to formulas."""

    expression: Expression = field(compare=False)
    shape: tuple[type, Hashable]
    arguments: tuple[Formula, ...]


@dataclass(frozen=True)
class Clamp:
    """The value of a defined variable: the nearest in its domain. The definition's own violation notes any change."""

    argument: Formula
    domain: Domain


Formula = int | str | Call | Clamp
"""A string is a placeholder for a helper."""


class Inputs(NamedTuple):
    """What a constraint depends on, through all definitions."""

    helpers: frozenset[Var] = frozenset()
    arcs: frozenset[Arc] = frozenset()  # Those tested by successor == node, or by !=.
    nodes: frozenset[int] = frozenset()  # Those whose successor is used in any other way.


class Witness(NamedTuple):
    """A helper's value in any tour: offset + slope * the steps from the root to a node.

    With a `head`, it is that only if the tour goes on from the node to the head, and otherwise 0.
    """

    node: int
    slope: int
    offset: int
    head: int | None = None


Proof = tuple[int, dict[Var, Witness]]
"""The root, and values of the helpers that satisfy all their constraints."""


def computable(space: Workspace, given: Iterable[Var], slots: Iterable[int]) -> dict[Var, int]:
    """The variables that these slots define from the given ones, each with its slot, inputs before their users."""
    known = {*given, *(variable for variable, domain in enumerate(space.domains) if domain.size == 1)}
    waiting = [(slot, r) for slot in slots if isinstance(r := space.relations[slot], Definition)]
    found: dict[Var, int] = {}
    for _ in range(DEPTH):
        waiting = [(slot, one) for slot, one in waiting if one.target not in known]
        ready = {one.target: slot for slot, one in waiting if known.issuperset(one.function.variables)}
        if not ready:
            break
        found |= ready
        known.update(ready)
    return found


class Helpers:
    """Some variables that share constraints only with each other, and with what the successors determine."""

    def __init__(
        self, space: Workspace, successors: list[Var], determined: dict[Var, int], members: frozenset[Var]
    ) -> None:
        self.space, self.successors, self.determined, self.members = space, successors, determined, members
        self.first = space.values_of(successors).low
        self.nodes = {successor: node for node, successor in enumerate(successors)}
        slots = sorted({slot for variable in members for slot in space.uses[variable]})
        self.relations = {
            slot: r for slot in slots if (r := space.relations[slot]) and not members.isdisjoint(r.variables)
        }

    def choose(self, free: Iterable[Var]) -> list[int]:
        """Take the other members as defined from these. Returns the slots that then constrain anything."""
        space, free = self.space, list(free)
        self.derived = computable(space, [*free, *self.successors, *self.determined], self.relations)
        if len(free) + len(self.derived) != len(self.members):
            raise Unproved
        self.slots = self.determined | self.derived
        self.known = {variable: Inputs(helpers=frozenset([variable])) for variable in free}
        self.known |= {successor: Inputs(nodes=frozenset([node])) for successor, node in self.nodes.items()}
        total = {slot for v, slot in self.derived.items() if space.function(slot).image(space) <= space.domains[v]}
        return [slot for slot in self.relations if slot not in total]

    def heads(self, node: int) -> list[int]:
        return [value - self.first for value in self.space.domains[self.successors[node]]]

    def inputs(self, expression: Expression) -> Inputs:
        variables = expression.variables
        match expression:
            case Compare((1,), (tested,), "==" | "!=", value) if tested in self.nodes:
                return Inputs(arcs=frozenset([(self.nodes[tested], value - self.first)]))
        for variable in variables:
            if variable not in self.known:
                slot = self.slots.get(variable)
                self.known[variable] = Inputs() if slot is None else self.inputs(self.space.function(slot))
        known = [self.known[variable] for variable in variables]
        return Inputs(*(frozenset().union(*parts) for parts in zip(*known, strict=True)))

    def violation(self, slot: int, heads: Mapping[int, int], placeholders: Mapping[Var, str]) -> Formula:
        """A constraint's violation, given some nodes' successors. It may need no other successor or helper."""
        given: dict[Var, Formula] = {self.successors[node]: head + self.first for node, head in heads.items()}
        given.update(placeholders)
        relation = self.relations[slot]
        if isinstance(relation, Definition):
            return _call(EQUAL, (self._variable(relation.target, given), self._function(relation.function, given)))
        return _call(relation, tuple([self._variable(variable, given) for variable in relation.variables]))

    def _variable(self, variable: Var, given: dict[Var, Formula]) -> Formula:
        domain = self.space.domains[variable]
        if domain.size == 1:
            return domain.low
        if variable not in given:
            if variable not in self.slots:
                raise Unproved
            formula = self._function(self.space.function(self.slots[variable]), given)
            given[variable] = domain.nearest(formula) if type(formula) is int else Clamp(formula, domain)
        return given[variable]

    def _function(self, function: Function, given: dict[Var, Formula]) -> Formula:
        if isinstance(function, Element) and type(index := self._variable(function.index, given)) is int:
            return self._variable(function.items[index - function.first], given)
        arguments = tuple([self._variable(variable, given) for variable in function.variables])
        if all(type(argument) is int for argument in arguments):
            return function.value(dict(zip(function.variables, arguments, strict=True)))  # type: ignore[arg-type]
        return _call(function, arguments)


def _call(expression: Expression, arguments: tuple[Formula, ...]) -> Call:
    return Call(expression, (type(expression), expression.constants()), arguments)


def evaluate(formula: Formula, columns: Mapping[str, Cells]) -> Cells:
    if isinstance(formula, str):
        return columns[formula]
    if isinstance(formula, int):
        return np.array([formula], np.int64)
    if isinstance(formula, Clamp):
        return formula.domain.clamped(evaluate(formula.argument, columns))
    try:
        return formula.expression.evaluate([evaluate(argument, columns) for argument in formula.arguments])
    except (NotImplementedError, OverflowError):
        raise Unproved from None
