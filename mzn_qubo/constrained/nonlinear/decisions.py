"""The ways in which free variables become a decision.

Each has `state`, which gives the decision's entries for a program's values, and `read`, which goes back.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import dwave.optimization as nl

from mzn_qubo.constrained.nonlinear.graph import Graph
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Domain, Values, Var

WIDEST = 2_000_000_000
"""The greatest size of an integer decision's value."""


class Numbers:
    """Variables as the entries of one array of binary or integer decisions."""

    def __init__(self, variables: Sequence[Var], graph: Graph) -> None:
        self.variables = variables
        domains = [graph.program.domains[variable] for variable in variables]
        for variable, domain in zip(variables, domains, strict=True):
            if max(-domain.low, domain.high) > WIDEST:
                raise QuboError(
                    f"`{graph.program.name(variable)}` ranges over {domain.low:,}..{domain.high:,}, and Stride's "
                    f"integers end at ±{WIDEST:,}.\nGive it tighter bounds, or use --sampler leap-cqm."
                )
        lows, highs = [domain.low for domain in domains], [domain.high for domain in domains]
        binary = (min(lows), max(highs)) == (0, 1)
        self.decision = graph.model.binary(len(lows)) if binary else graph.model.integer(len(lows), lows, highs)
        graph.name_entries(variables, self.decision)
        for variable, domain in zip(variables, domains, strict=True):
            if not domain.contiguous:
                graph.confine(variable)

    def state(self, values: Values) -> Iterable[int]:
        return [values[variable] for variable in self.variables]

    def read(self, state: Sequence[int]) -> Iterable[int]:
        return state


class Arrangement:
    """Variables that all differ, as the first entries of a list of all their values."""

    def __init__(self, variables: Sequence[Var], graph: Graph) -> None:
        domains = graph.program.domains
        pool = Domain.union(domains[variable] for variable in variables)
        self.variables, self.pool = variables, list(pool)
        self.decision = graph.model.list(pool.size)
        graph.name_entries(variables, graph.constant(self.pool)[self.decision])
        for variable in variables:
            if domains[variable] != pool:
                graph.confine(variable)

    def state(self, values: Values) -> Iterable[int]:
        places = {value: place for place, value in enumerate(self.pool)}
        return dict.fromkeys([*(places[values[variable]] for variable in self.variables), *places.values()])

    def read(self, state: Sequence[int]) -> Iterable[int]:
        return [self.pool[place] for place in state[: len(self.variables)]]


class Tour:
    """The successors of a circuit, as a list of the nodes in the order of their visits."""

    def __init__(self, variables: Sequence[Var], first: int, graph: Graph) -> None:
        self.variables, self.first = variables, first
        self.decision = order = graph.model.list(len(variables))
        successors = nl.put(graph.constant([0] * len(variables)), order, nl.roll(order, -1))
        graph.name_entries(variables, successors + first)

    def state(self, values: Values) -> Iterable[int]:
        order = [0]
        for _ in self.variables:
            order.append(values[self.variables[order[-1]]] - self.first)
        return dict.fromkeys([*order, *range(len(self.variables))])

    def read(self, state: Sequence[int]) -> Iterable[int]:
        successors = dict(zip(state, [*state[1:], state[0]], strict=True))
        return [successors[node] + self.first for node in range(len(state))]
