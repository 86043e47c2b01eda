"""Writes `items[index] = value` out as one implication an item, where that lets a later pass define the items.

`case_splits` can, if the model says of each item what it is when the index points elsewhere, as a plan's frame axioms
do. `dominance` can, if they are flags that the index only raises, as in `open[supplier[i]] = true`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.case_splits import implied_equalities
from mzn_qubo.presolve.define.guards import comparisons, selection
from mzn_qubo.program import Compare, Definition, Element, Function, Linear, Sum, Var

IMPLICATIONS = 20_000
"""How many the pass may add."""


def spell_out_updates(space: Workspace) -> None:
    elements = [(slot, d.target, d.function) for slot, d in space.all(Definition) if type(d.function) is Element]
    if not elements:
        return
    functions, framed = space.functions(orient(space)), _framed(space)
    scored = set(space.objective.variables if space.objective else ())

    def flag(item: Var) -> bool:
        return space.boolean(item) and item not in functions and (item in scored or space.auxiliary(item))

    chosen, budget = [], IMPLICATIONS
    for slot, target, element in elements:
        items = {item for item in set(element.items) if not space.domains[item].fixed}
        raised = space.domains[target].fixed and not space.keep_all and all(map(flag, items))
        updated = items <= framed[_behind(element.index, functions)] and functions.keys().isdisjoint(items)
        if (raised or updated) and space.origins[slot].weight is None:
            budget -= space.domains[element.index].size
            chosen.append((slot, target, element))
    # With only some of them spelled out, no item could be defined.
    for slot, target, element in chosen if budget >= 0 else ():
        _spell_out(space, slot, target, element)


def _framed(space: Workspace) -> defaultdict[Var, set[Var]]:
    """For each selector, the variables that an equality sets under a condition on it."""
    reified, framed = comparisons(space), defaultdict[Var, set[Var]](set)
    for case in implied_equalities(space, reified):
        for guard in case.guards:
            framed[selection(space, reified, *guard)[0]].add(max(case.equality.variables))
    return framed


def _behind(index: Var, functions: Mapping[Var, Function]) -> Var:
    """The index into one row of a matrix is the model's variable plus an offset."""
    function = functions.get(index)
    return function.variables[0] if type(function) is Sum and len(function.variables) == 1 else index


def _spell_out(space: Workspace, slot: int, target: Var, element: Element) -> None:
    origin = space.origins[slot]._replace(defines=None)
    space.remove(slot)
    for place, item in element.reachable(space).items():
        chosen = space.defined(Compare((1,), (element.index,), "==", place), origin)
        equal = space.defined(Compare((1, -1), (item, target), "==", 0), origin)
        space.add(Linear.clause([(chosen, False), (equal, True)]), origin)
