"""Defines an array that the model fills through indices, as in `slot[position[i]] = i`, from those indices.

slot[p] becomes the i for which position[i] = p, and two different i may not share a p. A slot that no index points at
takes the value of a new free variable. That would repeat solutions, so the pass is off when they are counted.
"""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.presolve.core.components import components
from mzn_qubo.presolve.core.dependencies import Dependencies
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.inverses import LARGEST, Search, searches
from mzn_qubo.program import Compare, Definition, Element, Linear, Origin, Sum, Var

Writers = dict[int, list[tuple[Var, int]]]
"""For each constant, the indices that could put it in an item, each with the item's place."""


def define_by_writes(space: Workspace) -> None:
    found = [] if space.keep_all else searches(space)
    if len(found) < 3:
        return
    functions = space.functions(orient(space))
    taken = {*functions, *space.program.decisions, *space.program.encodings, *space.distinct()}
    arrays: dict[int, frozenset[Var]] = {}
    for slot, _, element in found:
        items = frozenset(item for item in element.reachable(space).values() if not space.domains[item].fixed)
        if items and taken.isdisjoint(items) and all(space.domains[item].bounded for item in items):
            arrays[slot] = items
    array_of = {item: array for array in components(arrays.values()) for item in array}
    families: defaultdict[frozenset[Var], list[Search]] = defaultdict(list)
    for search in found:
        if search.slot in arrays:
            families[array_of[min(arrays[search.slot])]].append(search)

    dependencies = Dependencies(functions)
    for array, family in families.items():
        indices = {search.element.index for search in family}
        # Few indices into a long array only look things up in it, so that array is left free.
        dense = 3 <= len(family) <= LARGEST and len(array) <= 2 * len(family)
        if dense and all(dependencies.admit(item, indices) for item in sorted(array)):
            _define(space, family)


def _define(space: Workspace, family: list[Search]) -> None:
    origin = space.source(family[0].slot)
    writers: defaultdict[Var, Writers] = defaultdict(dict)
    excluded = []
    for slot, value, element in family:
        for place, item in element.reachable(space).items():
            if value not in space.domains[item]:
                excluded.append((element.index, place))
            elif not space.domains[item].fixed:
                writers[item].setdefault(value, []).append((element.index, place))
        space.remove(slot)
    for item, candidates in writers.items():
        _define_item(space, item, candidates, origin)
    for index, place in excluded:
        space.exclude(index, place)


def _define_item(space: Workspace, item: Var, writers: Writers, origin: Origin) -> None:
    def any_of(flags: tuple[Var, ...]) -> Var:
        return space.defined(Compare((-1,) * len(flags), flags, "<=", -1), origin)

    flags = tuple(
        any_of(tuple(space.defined(Compare((1,), (index,), "==", place), origin) for index, place in pointers))
        for pointers in writers.values()
    )
    space.add(Linear((1,) * len(flags), flags, "<=", 1), origin)
    low = min(writers)
    written = space.defined(Sum(tuple(value - low for value in writers), flags, low), origin)
    space.add(Definition(item, Element(any_of(flags), (space.stand_in(item), written), 0)), origin)
