"""Adds an `AllDifferent` for variables that are pairwise !=, and `diagonals` then removes the pairs.

The clique must account for a good share of its members' != constraints. A small clique in a large graph, as in
colouring, is left alone: it would restrict a sampler to swaps among a few variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AllDifferent, Forbid, Infeasible, Linear, Table, Var

Graph = dict[Var, dict[Var, int]]
"""For each pair of neighbours, the slot that relates them."""

PATIENCE = 64
"""How many more cliques may be rejected than are accepted."""


def _separates(table: Table) -> bool:
    return bool(table.cells[table.diagonal()].all())


def disequalities(space: Workspace) -> Graph:
    graph: Graph = defaultdict(dict)
    for slot, relation in enumerate(space.relations):
        if (type(relation) is Forbid and len(relation.variables) == 2 and space.cached(_separates, relation.table)) or (
            type(relation) is Linear
            and (relation.operator, relation.coefficients, relation.constant) == ("!=", (1, -1), 0)
        ):
            x, y = relation.variables
            graph[x][y] = graph[y][x] = slot
    return graph


def grown(graph: Graph, start: Var, order: Iterable[Var]) -> list[Var]:
    """A maximal clique, made by trying a vertex's neighbours in this order."""
    clique, candidates = [start], set(graph[start])
    for vertex in order:
        if vertex in candidates:
            clique.append(vertex)
            candidates = graph[vertex].keys() & candidates
    return clique


def join_cliques(space: Workspace) -> None:
    graph = disequalities(space)
    covered: defaultdict[Var, set[Var]] = defaultdict(set)
    credit = PATIENCE
    for start in sorted(graph):
        neighbours = sorted(graph[start])
        for first in neighbours:
            if credit < 0:
                return
            if first in covered[start]:
                continue
            clique = grown(graph, start, [first, *sorted(neighbours, key=covered[start].__contains__)])
            if _covers_well(space, graph, clique):
                space.add(AllDifferent(tuple(clique)), space.origins[graph[start][first]])
                for member in clique:
                    covered[member].update(clique)
                credit += 4
            else:
                covered[start].update(clique)
                credit -= 1


def _covers_well(space: Workspace, graph: Graph, clique: list[Var]) -> bool:
    values, size = space.values_of(clique).size, len(clique)
    if values < size:
        raise Infeasible
    degree = sum(len(graph[member]) for member in clique) / size
    return size >= 3 and 4 * (size - 1) >= degree if values == size else size >= 4 and 2 * (size - 1) >= degree
