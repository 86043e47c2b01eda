"""What the circuit moves know of a circuit: the costs of its arcs, and each node's near neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import Definition, Lookup, Program, Sum, Var
from mzn_qubo.samplers.anneal.families import Family, Shape

NEIGHBOURS = 7


@dataclass(frozen=True)
class Tour:
    family: int
    costs: NDArray[np.float64]
    near: NDArray[np.intc]
    priced: bool  # The successors feed nothing but the arcs' costs.
    symmetric: bool


def find_tours(program: Program, families: Sequence[Family]) -> list[Tour]:
    return [tour_of(program, i, family) for i, family in enumerate(families) if family.shape is Shape.CIRCUIT]


def tour_of(program: Program, number: int, family: Family) -> Tour:
    size, domains = len(family.members), program.domains
    objective = program.objective or Sum((), ())
    prices = dict(zip(objective.variables, objective.coefficients, strict=True))
    uses = Counter(variable for relation in program.relations for variable in relation.variables)
    nodes: dict[Var, int] = {variable: node for node, variable in enumerate(family.members)}
    costs = np.zeros((size, size))
    barred = np.eye(size, dtype=bool)
    other_uses = sum(uses[variable] - 1 + (variable in prices) for variable in family.members)
    for relation in program.relations:
        if not isinstance(relation, Definition) or len(relation.function.variables) != 1:
            continue
        function, target = relation.function, relation.target
        if (node := nodes.get(function.variables[0])) is None:
            continue
        if is_copy(relation):  # The model's own successor, which may not take every node.
            barred[node] |= ~np.isin(np.arange(size) + family.low, domains[target].array())
            nodes[target] = node
        elif isinstance(function, Lookup) and target in prices:
            costs[node, function.table.axes[0].array() - family.low] += float(prices[target]) * function.table.cells
            other_uses -= uses[target] == 1 and function.variables[0] == family.members[node]
    ranked = np.argsort(np.where(barred, np.inf, costs), axis=1, kind="stable")
    width = min(NEIGHBOURS, size - 1) if costs.any() else int((~barred).sum(axis=1).max())
    # A node with fewer arcs than that repeats them. One with none takes any other node.
    columns = np.arange(width) % np.maximum(1, (~barred).sum(axis=1, keepdims=True))
    near = np.take_along_axis(ranked, columns, axis=1)
    near = np.where(near == np.arange(size)[:, None], (near + 1) % size, near)
    return Tour(number, costs, np.ascontiguousarray(near, np.intc), other_uses == 0, np.array_equal(costs, costs.T))


def is_copy(definition: Definition) -> bool:
    function = definition.function
    return isinstance(function, Sum) and function.coefficients == (1,) and function.offset == 0
