"""What the circuit moves know of a circuit: the costs of its arcs, and each node's near neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.limits import TABLE_CELLS
from mzn_qubo.program import Definition, Lookup, Program, Sum, Var
from mzn_qubo.samplers.anneal.detect.families import Family, Shape

NEIGHBOURS = 7


@dataclass(frozen=True)
class Tour:
    family: int
    costs: NDArray[np.float64]
    near: NDArray[np.intc]
    barred: NDArray[np.int8]  # Arcs that the model rules out.
    pinned: NDArray[np.int8]  # Nodes with one arc left, such as the end of a vehicle's route.
    priced: bool  # A change of successors alters the objective by the arcs' costs alone.
    symmetric: bool


def find_tours(program: Program, families: Sequence[Family]) -> list[Tour]:
    """A circuit too long for a matrix of its arcs is left to the general moves."""
    circuits = [(i, family) for i, family in enumerate(families) if family.shape is Shape.CIRCUIT]
    return [tour_of(program, i, family) for i, family in circuits if len(family.members) ** 2 <= TABLE_CELLS]


def tour_of(program: Program, number: int, family: Family) -> Tour:
    costs, barred, priced = read_arcs(program, family)
    pinned = (~barred).sum(axis=1) == 1
    free_arcs = ~barred & ~pinned[:, None]
    symmetric = bool((costs == costs.T)[free_arcs & free_arcs.T].all())
    return Tour(
        number, costs, nearest(costs, barred), barred.astype(np.int8), pinned.astype(np.int8), priced, symmetric
    )


def read_arcs(program: Program, family: Family) -> tuple[NDArray[np.float64], NDArray[np.bool_], bool]:
    """The `costs`, `barred` and `priced` of a circuit's tour."""
    size, domains = len(family.members), program.domains
    objective = program.objective or Sum((), ())
    prices = dict(zip(objective.variables, objective.coefficients, strict=True))
    uses = Counter(variable for relation in program.relations for variable in relation.variables)
    nodes: dict[Var, int] = {variable: node for node, variable in enumerate(family.members)}
    costs = np.zeros((size, size))
    barred = np.eye(size, dtype=bool)
    other_uses = sum(uses[variable] - 1 + (variable in prices) for variable in family.members)
    other_costs = set(prices)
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
            other_costs.remove(target)
            other_uses -= uses[target] == 1 and function.variables[0] == family.members[node]
    return costs, barred, other_uses == 0 or not other_costs


def nearest(costs: NDArray[np.float64], barred: NDArray[np.bool_]) -> NDArray[np.intc]:
    """For each node, the ends of its cheapest arcs; of all its arcs, if none has a cost."""
    size = len(costs)
    ranked = np.argsort(np.where(barred, np.inf, costs), axis=1, kind="stable")
    width = min(NEIGHBOURS, size - 1) if costs.any() else int((~barred).sum(axis=1).max())
    # A node with fewer arcs than that repeats them. One with none takes any other node.
    columns = np.arange(width) % np.maximum(1, (~barred).sum(axis=1, keepdims=True))
    near = np.take_along_axis(ranked, columns, axis=1)
    return np.ascontiguousarray(np.where(near == np.arange(size)[:, None], (near + 1) % size, near), np.intc)


def is_copy(definition: Definition) -> bool:
    function = definition.function
    return isinstance(function, Sum) and function.coefficients == (1,) and function.offset == 0
