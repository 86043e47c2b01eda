"""Recognises values that are passed on through pointers, such as `load[next[i]] = load[i] + demand[i]`.

These equations cannot be definitions, because which variable each one determines depends on the pointers.
Once a move has set the pointers, though, they can be solved one after another. The same goes for arrival times
on a route, `depth[i] = depth[parent[i]] + 1` in a tree, and `label[i] = label[next[i]]` on cycles.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mzn_qubo.program import AnyOf, Compare, Definition, Element, Forbid, Linear, Program, Relation, Var
from mzn_qubo.samplers.anneal.detect.families import Family, Shape

FEWEST_EQUATIONS = 3


class Equation(NamedTuple):
    """Ties `own`, such as load[i], to the item that an element selects, such as load[next[i]].

    The kernel solves `sum(coefficients * variables) = constant` for a term whose coefficient is `sign`.
    Presolve may have made a table of the equation. Then the answer is `table[position of variables[0]'s value]`.
    """

    element: int  # The number of the relation that defines the selected item.
    own: Var  # -1 where the values start from a constant, as at a depot.
    variables: Sequence[Var]
    coefficients: Sequence[int] = ()
    constant: int = 0
    sign: int = 0
    table: Sequence[int] = ()


class Recurrence(NamedTuple):
    forwards: bool  # Whether x[next[i]] is computed from x[i], or x[i] from x[next[i]].
    equations: list[Equation]


def find_recurrences(program: Program, families: Sequence[Family]) -> list[Recurrence]:
    """One for each direction in which the equations can be solved. The search finds out which works."""
    loose = {v for family in families if family.shape is Shape.LOOSE for v in family.members}
    pointers = {v for family in families for v in family.members}  # And whatever depends on just one of them.
    elements: dict[Var, int] = {}
    items: set[Var] = set()
    for number, definition in enumerate(program.definitions()):
        function = definition.function
        if len(function.variables) == 1 and function.variables[0] in pointers:
            pointers.add(definition.target)
        elif isinstance(function, Element) and function.index in pointers and not loose.isdisjoint(function.items):
            elements[definition.target] = number
            items |= loose.intersection(function.items)
    found = [each for r in program.relations if elements for each in equations(r, elements, items)]
    counts = Counter(each.element for each in found)  # With many equations, it is unclear which gives its value.
    forwards = [each for each in found if counts[each.element] <= 2]
    if 2 * sum(each.own >= 0 for each in forwards) < max(2 * FEWEST_EQUATIONS, len(forwards)):
        return []
    backwards = [each._replace(sign=-each.sign) for each in forwards if each.own >= 0 and not each.table]
    return [each for each in (Recurrence(True, forwards), Recurrence(False, backwards)) if each.equations]


def equations(relation: Relation, elements: Mapping[Var, int], items: set[Var]) -> Iterator[Equation]:
    """Each is set up to be solved for the selected item. An inequality is taken as tight, and a condition as true."""
    if isinstance(relation, Forbid) and len(relation.variables) == 2:
        for axis, (target, other) in enumerate((relation.variables, relation.variables[::-1])):
            if target in elements and other not in elements:
                least = relation.table.axes[axis].array()[relation.table.cells.argmin(axis)]
                yield Equation(elements[target], other if other in items else -1, [other], table=least.tolist())
    term = relation.function if isinstance(relation, Definition) else relation
    for form in term.alternatives if isinstance(term, AnyOf) else [term]:
        if isinstance(form, Linear | Compare) and form.operator != "!=":
            signs = dict(zip(form.variables, form.coefficients, strict=True))
            targets = [v for v in signs if v in elements]
            if len(targets) == 1 and abs(sign := signs[targets[0]]) == 1:
                own = next((v for v in signs if v in items and signs[v] == -sign), -1)
                yield Equation(elements[targets[0]], own, form.variables, form.coefficients, form.constant, sign)
