"""Replaces a permutation by a `Circuit` where its helpers, ranks or flows, do nothing but forbid subtours.

The helpers are then computed from the tour at decoding. They may have had other values too, so the pass is off when
all solutions are wanted. Which variable is which node's is guessed, and nothing changes unless a proof follows.
"""

from __future__ import annotations

from contextlib import suppress

from mzn_qubo.presolve.core.components import components
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.tours.flows import prove_flow
from mzn_qubo.presolve.tours.helpers import Helpers, Unproved, Witness, computable
from mzn_qubo.presolve.tours.ranks import prove_ranks
from mzn_qubo.program import AllDifferent, Circuit, Compare, Definition, Element, Function, Product, Sum, Var

SHORTEST = 4
TRIES = 3
"""How many permutations to examine, the longest first. Each costs a scan of the model."""


def join_subtour_rules(space: Workspace) -> None:
    if space.keep_all:
        return
    permutations = [
        (slot, distinct.variables)
        for slot, distinct in space.all(AllDifferent)
        if not distinct.excepted and (values := space.values_of(distinct.variables)).contiguous
        if values.size == len(distinct.variables) >= SHORTEST
    ]
    for slot, variables in sorted(permutations, key=lambda held: -len(held[1]))[:TRIES]:
        if _join(space, slot, _by_node(space, variables)):
            return


def _by_node(space: Workspace, variables: tuple[Var, ...]) -> list[Var]:
    """A successor that can be any node but one is that node's own. Otherwise they are taken as declared."""
    nodes = space.values_of(variables)
    owners = {lacked.low: v for v in variables if (lacked := nodes - space.domains[v]).size == 1}
    if len(owners) < len(variables) - 1:
        return sorted(variables)
    spare = set(variables).difference(owners.values())
    return [owners[node] if node in owners else spare.pop() for node in nodes]


def _join(space: Workspace, slot: int, successors: list[Var]) -> bool:
    definitions = space.all(Definition)
    if not {one.target for _, one in definitions}.isdisjoint(successors):
        return False
    determined = computable(space, successors, (at for at, _ in definitions))
    settled = {*successors, *determined, *(v for v, domain in enumerate(space.domains) if domain.size == 1)}
    priced = space.objective.variables if space.objective else ()
    groups = (frozenset(relation.variables) - settled for relation in space.relations if relation)
    for members in components(filter(None, groups)):
        if len(members) < len(successors) - 1 or not members.isdisjoint(priced):
            continue
        helpers = Helpers(space, successors, determined, members)
        for prove in (prove_ranks, prove_flow):
            with suppress(Unproved):
                _retire(helpers, *prove(helpers))
                space.replace(slot, Circuit(tuple(successors), helpers.first))
                return True
    return False


def _retire(helpers: Helpers, root: int, witnesses: dict[Var, Witness]) -> None:
    space, successors, first = helpers.space, helpers.successors, helpers.first
    size, steps = len(successors), []

    def computed(function: Function) -> Var:
        steps.append(Definition(space.variable(function.image(space)), function))
        return steps[-1].target

    walk = [successors[root]]
    while len(walk) < size - 1:
        walk.append(computed(Element(walk[-1], tuple(successors), first)))
    places = [
        computed(Sum(tuple(range(1, size)), tuple(computed(Compare((1,), (at,), "==", node)) for at in walk)))
        for node in range(first, first + size)
    ]
    for helper, (node, slope, offset, head) in witnesses.items():
        value: Function = Sum((slope,), (places[node],), offset) if slope else Sum((), (), offset)
        if head is not None:
            value = Product((computed(value), computed(Compare((1,), (successors[node],), "==", first + head))))
        steps.append(Definition(helper, value))
    steps += [Definition(target, space.function(slot)) for target, slot in helpers.derived.items()]
    for step in reversed(steps):
        space.substitute(step)
    for slot in helpers.relations:
        space.remove(slot)
