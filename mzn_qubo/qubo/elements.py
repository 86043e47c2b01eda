"""A constraint on an array's element, restated on each of the array's items, so that the element needs no bits.

`x[i] = 5` becomes a table over `i` and `x[1]`, which says "if i = 1, then x[1] = 5", and the same for each other item.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from mzn_qubo.program import Element, Forbid, Function, Linear, Program, Relation, Table, Var
from mzn_qubo.program.domain import Cells
from mzn_qubo.program.relation import record

_MOST_CELLS = 1_000_000
_WIDEST_ITEM = 64  # A table needs a bit for each of an item's values.
_DEEPEST = 4  # The most definitions between an element and a constraint.


@record
class Pinned(Relation):
    """For each (a, b) of `pairs`: if the first variable is a, the second is b."""

    variables: tuple[Var, Var]
    pairs: tuple[tuple[int, int], ...]


def restated(program: Program, spend: Callable[[int], None]) -> dict[Relation, list[Relation]]:
    """For each constraint that depends on nothing but one element and its index, others that together say the same."""
    functions = {definition.target: definition.function for definition in program.definitions()}
    sources: dict[Var, tuple[Var, Element]] = {}  # An element that each variable depends on.
    for target, function in functions.items():
        if isinstance(function, Element):
            sources[target] = target, function
        elif len(function.variables) <= 2 and (read := [v for v in function.variables if v in sources]):
            sources[target] = sources[read[0]]
    found: dict[Relation, list[Relation]] = {}
    for relation in program.relations if sources else ():
        if isinstance(relation, Linear | Forbid) and len(relation.variables) <= 2:
            source = next((sources[v] for v in relation.variables if v in sources), None)
            if source and (parts := _on_items(program, functions, relation, *source, spend)):
                found[relation] = parts
    return found


def _on_items(
    program: Program,
    functions: Mapping[Var, Function],
    relation: Relation,
    target: Var,
    element: Element,
    spend: Callable[[int], None],
) -> list[Relation] | None:
    domains, index = program.domains, element.index
    items = np.array(element.items)[domains[index].array() - element.first]
    cells = len(items) * sum(domains[item].size for item in set(items.tolist()))
    if cells > _MOST_CELLS:
        return None

    def column(variable: Var, known: Mapping[Var, Cells], depth: int = 0) -> Cells:
        if variable in known:
            return known[variable]
        if depth == _DEEPEST or variable not in functions or not 0 < len(functions[variable].variables) <= 2:
            raise LookupError
        inputs = [column(each, known, depth + 1) for each in functions[variable].variables]
        return domains[variable].clamped(functions[variable].evaluate(inputs))

    parts: list[Relation] = []
    for item in dict.fromkeys(items.tolist()):
        indices, values = domains[index].array(), domains[item].array()
        pointing, taken = np.meshgrid(indices[items == item], domains[target].clamped(values), indexing="ij")
        broken = np.zeros((len(indices), len(values)), dtype=bool)
        spend(30 + broken.size // 8)
        try:
            columns = [column(variable, {index: pointing, target: taken}) for variable in relation.variables]
            broken[items == item] = relation.evaluate(columns) > 0
        except (LookupError, NotImplementedError, OverflowError):
            return None
        rows = np.flatnonzero(broken.any(axis=1))
        if not len(rows):
            continue
        if len(values) <= _WIDEST_ITEM:
            parts.append(Forbid((index, item), Table.of((domains[index], domains[item]), broken)))
        elif (broken[rows].sum(axis=1) == len(values) - 1).all():
            pairs = zip(indices[rows].tolist(), values[broken[rows].argmin(axis=1)].tolist(), strict=True)
            parts.append(Pinned((index, item), tuple(pairs)))
        else:
            return None
    return parts
