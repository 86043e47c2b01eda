"""Replaces a walk along the successors, `order[k + 1] = next[order[k]]`, by a `Circuit`.

A walk that first returns to its root after as many steps as there are nodes has visited each of them once. Where
nothing else uses the walk, it is left to decoding.
"""

from __future__ import annotations

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.reduce.propagation import propagate
from mzn_qubo.program import AllDifferent, Circuit, Definition, Element, Var

Steps = dict[Var, tuple[int, Var, Element]]
"""By its index, an element's slot, target and function."""


def join_walks(space: Workspace) -> None:
    steps = _steps(space)
    if not space.keep_all and _fix_start(space, steps):
        propagate(space)
        steps = _steps(space)
    targets = {target for _, target, _ in steps.values()}
    for start in [index for index in steps if index not in targets]:
        if steps[start][1] in steps and _join(space, start, steps):
            return


def _steps(space: Workspace) -> Steps:
    return {
        one.function.index: (slot, one.target, one.function)
        for slot, one in space.all(Definition)
        if isinstance(one.function, Element)
    }


def _fix_start(space: Workspace, steps: Steps) -> bool:
    """A closed walk through all the nodes, which may start at any of them, may as well start at the first."""
    for slot, distinct in space.all(AllDifferent):
        stops = distinct.variables
        if distinct.excepted or not all(stop in steps for stop in stops):
            continue
        walk, nodes, successors = [stops[0]], space.domains[stops[0]], steps[stops[0]][2].reachable(space)
        while len(walk) <= len(stops) and walk[-1] in stops:
            walk.append(steps[walk[-1]][1])
        closed = walk[-1] == walk[0] and sorted(walk[1:]) == sorted(stops) and nodes.size == len(stops)
        if (
            closed
            and all(steps[stop][2].reachable(space) == successors for stop in stops)
            and set(stops).isdisjoint(successors.values())
            and not _used_elsewhere(space, walk, {slot, *(steps[stop][0] for stop in stops)})
        ):
            space.bound(walk[0], nodes.low, nodes.low)
            return True
    return False


def _join(space: Workspace, start: Var, steps: Steps) -> bool:
    """`start` may be the root's successor. It can then be any node but the root, and so can each later stop."""
    others, successors = space.domains[start], steps[start][2].reachable(space)
    walk = [start]
    while len(walk) <= others.size and walk[-1] in steps and space.domains[walk[-1]] == others:
        if steps[walk[-1]][2].reachable(space) != successors:
            return False
        walk.append(steps[walk[-1]][1])
    stops, variables = walk[: others.size], {start, *successors.values()}
    if len(stops) < max(3, others.size) or space.domains[stops[-1]] != others or len(variables) <= others.size:
        return False
    roots = space.values_of(variables) - others
    nodes = others | roots
    if not roots.fixed or not nodes.contiguous or len(variables.union(stops)) < 2 * others.size:
        return False

    closed = len(walk) > len(stops) and space.domains[walk[-1]] == roots
    groups = {slot: distinct for slot, distinct in space.all(AllDifferent) if not distinct.excepted}
    permutations = [slot for slot, distinct in groups.items() if set(distinct.variables) == variables]
    implied = [slot for slot, distinct in groups.items() if set(distinct.variables) <= set(stops)]
    slots = {*implied, *(steps[stop][0] for stop in (stops if closed else stops[:-1]))}
    if not (closed or permutations) or _used_elsewhere(space, stops[1:], slots):
        return False
    circuit = Circuit(tuple(successors.get(node, start) for node in nodes), nodes.low)
    space.add(circuit, space.source(steps[start][0]))
    for stop in reversed(stops[:-1]):
        space.substitute(Definition(*steps[stop][1:]))
    for slot in (*slots, *permutations):
        space.remove(slot)
    return True


def _used_elsewhere(space: Workspace, variables: list[Var], slots: set[int]) -> bool:
    users = [space.objective, *(space.relations[at] for v in variables for at in space.uses[v] if at not in slots)]
    return any(user is not None and not set(user.variables).isdisjoint(variables) for user in users)
