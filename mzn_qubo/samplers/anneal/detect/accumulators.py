"""Recognises quantities that are carried along a circuit, such as `load[next[i]] = load[i] + demand[i]`.

Their equations form a cycle, so none can be a definition. Once the tour is known, they can be solved in its order.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mzn_qubo.program import AnyOf, Definition, Element, Linear, Program, Var


class Increment(NamedTuple):
    """Solve `linear`, as an equation, for its term in `slot`."""

    linear: Linear
    slot: int
    element: int  # The relation that defines that term, whose chosen item takes the value; -1 if the term is free.


Increments = list[list[Increment]]
"""For each node of a circuit."""


def linears(program: Program) -> Iterator[Linear]:
    for relation in program.relations:
        if isinstance(relation, AnyOf):
            yield from relation.alternatives
        elif isinstance(relation, Linear) and relation.operator != "!=":
            yield relation


def find_increments(program: Program, nodes: Mapping[Var, int], size: int) -> tuple[Increments, Increments]:
    """Those that pass a value along an arc, and those that pass it against one. `nodes` has each successor's node."""
    along: Increments = [[] for _ in range(size)]
    against: Increments = [[] for _ in range(size)]
    free = set(program.free_variables()).difference(nodes)
    reads = {
        relation.target: (number, nodes[relation.function.index], not free.isdisjoint(relation.function.items))
        for number, relation in enumerate(program.relations)
        if isinstance(relation, Definition)
        and isinstance(relation.function, Element)
        and relation.function.index in nodes
    }
    for linear in linears(program) if reads else ():
        units = [slot for slot, coefficient in enumerate(linear.coefficients) if abs(coefficient) == 1]
        for slot in [slot for slot in units if linear.variables[slot] in reads][:1]:
            element, node, settable = reads[linear.variables[slot]]
            if settable:
                along[node].append(Increment(linear, slot, element))
            opposed = [other for other in units if linear.coefficients[other] != linear.coefficients[slot]]
            against[node] += [Increment(linear, other, -1) for other in opposed if linear.variables[other] in free][:1]
    return along, against
