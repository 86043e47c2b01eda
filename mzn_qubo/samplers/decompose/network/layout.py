"""The nodes in stages, with who reads what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable

import numpy as np

from mzn_qubo.program import Sum
from mzn_qubo.samplers.decompose.network.lowering import LEAST, MOST, Draft
from mzn_qubo.samplers.decompose.network.stages import Loads, Node, Stage, Sums
from mzn_qubo.samplers.decompose.ragged import NOTHING, Floats, Lists

SHORT = 4
"""A sum of more terms is *long*: so many moves may change it at once that its cost is taken as a square."""
FEW = 8
"""Free variables are related if some node depends on them, and on no more than so many."""


class Network:
    """The arrays with an entry for each variable are:

    low, high   Its allowed range.
    price       Its coefficient in the objective.
    excess      Whether it is a sum that some relation compares with 0.
    long        Whether it is a long sum or a resource's load.
    uneven      Whether it is a long sum with coefficients other than 1 and -1.
    unit        The distance from its range that counts as one violation.
    exclusive   Whether two moves that both change it exclude each other, since their changes do not add up.
    joint       Whether it depends on several free variables.
    relayed     Whether it depends on just two, is no sum, and is read. Its readers' costs are then found for each pair.
    """

    def __init__(self, draft: Draft, free: Collection[int], objective: Sum | None, watched: Collection[int]) -> None:
        """`watched` are variables whose ranges will be narrowed later."""
        self.size = len(draft.low)
        self.low, self.high = np.array(draft.low, np.int64), np.array(draft.high, np.int64)
        self.price = _prices(draft, objective)
        self.bounded = (self.low > LEAST) | (self.high < MOST)
        self.bounded[list(watched)] = True
        self.excess = np.zeros(self.size, bool)
        self.excess[list(draft.excesses.values())] = True
        needed, idle = _needed(draft.nodes, (self.bounded | (self.price != 0)).tolist())
        self.stages, self.idle = _staged(needed, self.size), _staged(idle, self.size)
        self._relate(needed, free)
        self._wire()
        self.long, self.unit = np.zeros(self.size, bool), np.ones(self.size)
        self.long[draft.instants] = True
        self.uneven = np.zeros(self.size, bool)
        self.exclusive = self.readers.lengths > 0
        for stage in self.stages:
            if isinstance(stage, Sums):
                lengths = stage.inputs.lengths
                sizes = np.bincount(stage.inputs.owners(), np.abs(stage.coefficients), len(lengths))
                self.long[stage.targets] = lengths > SHORT
                self.unit[stage.targets] = np.where(lengths > SHORT, sizes / np.maximum(lengths, 1), 1)
                self.uneven[stage.targets] = (lengths > SHORT) & (sizes > lengths)
                self.exclusive[stage.targets] = False
        self.relayed = self.exclusive & self.pairwise
        self.exclusive &= ~self.pairwise
        for stage in self.stages:
            if isinstance(stage, Loads):
                self.exclusive[stage.inputs.items], self.relayed[stage.inputs.items] = True, False

    def _wire(self) -> None:
        """Each input of each node is a *wire*. `readers` lists the wires from each variable."""
        sources = np.concatenate([NOTHING, *(stage.inputs.items for stage in self.stages)])
        self.readers = Lists.grouping(sources, self.size)
        columns = [(NOTHING,) * 3]
        for number, stage in enumerate(self.stages):
            nodes = stage.inputs.owners()
            coefficients = stage.coefficients if isinstance(stage, Sums) else np.ones_like(nodes)
            columns.append((np.full_like(nodes, number), nodes, coefficients))
        self.wire_stages, self.wire_nodes, self.wire_coefficients = (
            np.concatenate(column)[self.readers.items] for column in zip(*columns, strict=True)
        )

    def _relate(self, nodes: list[Node], free: Collection[int]) -> None:
        """`scopes` are the small sets of free variables that nodes depend on."""
        sources: dict[int, frozenset[int] | None] = {variable: frozenset([variable]) for variable in free}
        for node in nodes:
            if node.kind is not Loads:
                found = [sources.get(variable, frozenset()) for variable in node.inputs]
                scope = None if None in found else frozenset().union(*filter(None, found))
                sources[node.target] = scope if scope is None or len(scope) <= FEW else None
        self.joint, self.pairwise = np.zeros((2, self.size), bool)
        self.pairwise[[variable for variable, scope in sources.items() if scope and len(scope) == 2]] = True
        self.joint[[variable for variable, scope in sources.items() if scope is None or len(scope) > 1]] = True
        self.scopes = Lists.of([sorted(scope) for scope in dict.fromkeys(sources.values()) if scope and len(scope) > 1])


def _prices(draft: Draft, objective: Sum | None) -> Floats:
    """A sum hands its price on to its terms."""
    price = [0.0] * len(draft.low)
    for coefficient, variable in objective.terms() if objective else ():
        price[variable] += coefficient
    for node in reversed(draft.nodes):
        if node.kind is Sums and price[node.target]:
            for coefficient, variable in zip(node.constant[0], node.inputs, strict=True):
                price[variable] += coefficient * price[node.target]
            price[node.target] = 0.0
    return np.array(price)


def _needed(nodes: list[Node], matters: list[bool]) -> tuple[list[Node], list[Node]]:
    """The nodes that some cost depends on, and the others."""
    for node in reversed(nodes):
        if matters[node.target]:
            for variable in node.inputs:
                matters[variable] = True
    return [node for node in nodes if matters[node.target]], [node for node in nodes if not matters[node.target]]


def _staged(nodes: list[Node], size: int) -> list[Stage]:
    """Few stages, each after those that it reads. Nodes that nothing reads wait until the end, to share a stage."""
    depths, read = [0] * size, {variable for node in nodes for variable in node.inputs}
    groups: dict[tuple[int, type[Stage], Hashable], list[Node]] = defaultdict(list)
    for node in nodes:
        depths[node.target] = 1 + max([depths[variable] for variable in node.inputs], default=0)
        depth = depths[node.target] if node.target in read else size + (node.kind is Loads)
        groups[depth, node.kind, node.variant].append(node)
    return [kind(members) for (_, kind, _), members in sorted(groups.items(), key=lambda item: item[0][0])]
