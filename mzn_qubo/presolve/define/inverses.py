"""Recovers positions and inverse permutations that the model spelled as `items[index] = constant`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AllDifferent, Circuit, Compare, Definition, Domain, Element, Linear, Origin, Sum, Var

LARGEST = 300
"""The longest permutation to invert. It takes an indicator for each pair of a place and a value."""

Side = dict[int, Var]
"""An array of variables, by index."""

Spelling = frozenset[tuple[int, Var | Domain]]


class Search(NamedTuple):
    """`items[index] = value`, where the value is a constant."""

    slot: int
    value: int
    element: Element


def searches(space: Workspace) -> list[Search]:
    return [
        Search(slot, space.domains[definition.target].low, definition.function)
        for slot, definition in space.all(Definition)
        if type(definition.function) is Element and space.domains[definition.target].size == 1
    ]


def join_inverses(space: Workspace) -> None:
    """`g[f[i]] = i` for every i makes one side a permutation that defines the other.

    This runs before the first propagation, which would drop different items from g in each of those constraints.
    """
    families: defaultdict[tuple[tuple[Var, ...], int], list[tuple[int, int, Var]]] = defaultdict(list)
    for slot, value, element in searches(space):
        if len(element.items) <= LARGEST:
            families[element.items, element.first].append((slot, value, element.index))
    done: dict[frozenset[Spelling], tuple[Side, Side, Origin]] = {}
    for (items, first), family in families.items():
        g = dict(enumerate(items, first))
        f = {value: index for _, value, index in family}
        if len(f) < len(family):
            continue
        for place, item in g.items():
            if space.domains[item].fixed and space.domains[item].low not in f:
                f[space.domains[item].low] = space.constant(place)
        if len(f) != len(g):
            continue
        for slot, _, _ in family:
            space.remove(slot)
        pair = frozenset([_spelling(space, f), _spelling(space, g)])
        if pair not in done:
            free, derived = sorted((f, g), key=lambda side: _rank(space, side))
            done[pair] = free, derived, space.source(family[0][0])
            _invert(space, *done[pair])
    if done:
        _move_constraints(space, [(free, derived) for free, derived, _ in done.values()])
    for free, _, origin in done.values():
        space.add(AllDifferent(tuple(free.values())), origin)


def _rank(space: Workspace, side: Side) -> tuple[int, Var]:
    undecided = [variable for variable in side.values() if not space.domains[variable].fixed]
    return -len(space.program.decisions.intersection(undecided)), min(undecided, default=0)


def _spelling(space: Workspace, side: Mapping[int, Var]) -> Spelling:
    """Equal for two arrays that differ only in which variables stand for their constants."""
    return frozenset((at, space.domains[v] if space.domains[v].fixed else v) for at, v in side.items())


def _invert(space: Workspace, free: Side, derived: Side, origin: Origin) -> None:
    for side, other in ((free, derived), (derived, free)):
        values = Domain.of(other)
        for variable in side.values():
            space.restrict(variable, values)
    for value, target in derived.items():
        space.add(Definition(target, _position(space, free.items(), value, origin)[0]), origin)


def _move_constraints(space: Workspace, inverses: Iterable[tuple[Side, Side]]) -> None:
    """Move an `AllDifferent` or a `Circuit` from the defined side to the free one: each holds of both or neither."""
    groups = {tuple(sorted(distinct.variables)): slot for slot, distinct in space.all(AllDifferent)}
    circuits = {_spelling(space, dict(enumerate(c.variables, c.first))): slot for slot, c in space.all(Circuit)}
    for free, derived in inverses:
        if (slot := groups.pop(tuple(sorted(derived.values())), None)) is not None:
            space.remove(slot)
        if free.keys() == derived.keys() and (slot := circuits.pop(_spelling(space, derived), None)) is not None:
            if circuits.setdefault(_spelling(space, free), slot) == slot:
                space.replace(slot, Circuit(tuple(free[node] for node in sorted(free)), min(free)))
            else:
                space.remove(slot)


def _position(space: Workspace, items: Iterable[tuple[int, Var]], value: int, origin: Origin) -> tuple[Sum, Linear]:
    """The sum of place * (item == value), which is the value's position; and the constraint that it has just one."""
    places, flags = [], []
    for place, item in items:
        if value in space.domains[item]:
            places.append(place)
            flags.append(space.defined(Compare((1,), (item,), "==", value), origin))
    first = min(places, default=0)
    position = Sum(tuple(place - first for place in places), tuple(flags), first)
    return position, Linear((1,) * len(flags), tuple(flags), "==", 1)


def define_positions(space: Workspace) -> None:
    """If the items all differ, `items[index] = 7` has only one index, which is defined as the position of 7."""
    found = searches(space)
    if not found:
        return
    groups = [(set(distinct.variables), distinct.excepted) for _, distinct in space.all(AllDifferent)]
    taken = {*orient(space), *space.program.decisions, *space.members(Circuit)}
    for slot, value, element in found:
        items = element.reachable(space)
        members = set(items.values())
        if element.index in taken or element.index in members or len(members) < len(items):
            continue
        if any(members <= group and value not in excepted for group, excepted in groups[:LARGEST]):
            taken.add(element.index)
            origin = space.source(slot)
            position, present = _position(space, items.items(), value, origin)
            space.replace(slot, Definition(element.index, position))
            space.add(present, origin)
