"""Turns implications such as `b -> z = x` and `not b -> z = y` into the definition z = [y, x][b].

If no case applies for some values, as with `b -> z = x` alone, z takes the value of a new free variable there.
Either way z then follows a change to x, where before that change broke a constraint.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.dependencies import Dependencies
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.guards import GUARDS, Literal, comparisons, selection
from mzn_qubo.program import Compare, Definition, Domain, Element, Linear, Sum, Var

CELLS = 64
"""The most combinations of the selectors' values, unless the cases split a single selector with no gap."""

Reified = Mapping[Var, Compare]

Region = dict[Var, Domain]
"""For each selector, the values at which a case applies."""


class Case(NamedTuple):
    slot: int
    guards: list[Literal]
    equality: Linear


def define_by_cases(space: Workspace) -> None:
    functions, reified = space.functions(orient(space)), comparisons(space)
    cases = list(_implied_equalities(space, reified))
    if not cases:
        return
    taken, dependencies = set(functions), Dependencies(functions)

    # First the clear families: for each value of one selector, exactly one case sets the same variable.
    families: defaultdict[tuple[Var, Var], list[tuple[Case, Region]]] = defaultdict(list)
    for case in cases:
        if len(case.guards) == 1:
            selector, values = selection(space, reified, *case.guards[0])
            for variable in _solvable(case, taken):
                if variable != selector:
                    families[variable, selector].append((case, {selector: values}))
    for (target, selector), family in families.items():
        domain, sets = space.domains[selector], [region[selector] for _, region in family]
        covered = Domain.union(sets)
        partition = covered == domain and sum(values.size for values in sets) == domain.size
        if partition and target not in taken and all(space.relations[case.slot] for case, _ in family):
            taken.add(target)
            dependencies.record(target, _inputs(target, [case for case, _ in family]))
            _define(space, target, family)

    taken.update(space.program.encodings, space.distinct())
    for target, claimed in sorted(_claims(space, cases, taken).items()):
        found = [case for case in claimed.values() if space.relations[case.slot]]
        family = list(zip(found, _regions(space, reified, found), strict=True))
        if not found or math.prod(map(len, _axes(space, family).values())) > CELLS:
            continue
        wanted = _complete(space, family) or _may_stand_in(space, target, found)
        if wanted and dependencies.admit(target, _inputs(target, found)):
            _define(space, target, family)


def _claims(space: Workspace, cases: list[Case], taken: set[Var]) -> dict[Var, dict[int, Case]]:
    """Group the cases by the variable to define: the one declared last, such as s[t] in s[t] = s[t - 1] + 1."""
    claims: defaultdict[Var, dict[int, Case]] = defaultdict(dict)
    for case in cases:
        if candidates := _solvable(case, taken):
            claims[max(candidates, key=lambda v: (v not in space.program.decisions, v))][case.slot] = case
    return claims


def _implied_equalities(space: Workspace, reified: Reified) -> Iterator[Case]:
    equalities = {target: f.operator == "==" for target, f in reified.items() if f.operator != "<="}
    for slot, row in space.all(Linear) if equalities else ():
        if len(row.variables) > GUARDS + 1 or equalities.keys().isdisjoint(row.variables):
            continue
        members = linear.literals(space, row) or []
        for result, truth in members:
            if equalities.get(result) == truth and space.origins[slot].weight is None:
                guards = [(other, not holds) for other, holds in members if other != result]
                yield Case(slot, guards, reified[result].enforced(truth))


def _solvable(case: Case, taken: set[Var]) -> list[Var]:
    return [v for coefficient, v in case.equality.terms() if abs(coefficient) == 1 and v not in taken]


def _inputs(target: Var, cases: Sequence[Case]) -> set[Var]:
    guards = {guard for case in cases for guard, _ in case.guards}
    return guards.union(v for case in cases for v in case.equality.variables if v != target)


def _regions(space: Workspace, reified: Reified, cases: Sequence[Case]) -> list[Region]:
    """Where each case applies. Guards such as x = 1 and x = 2 share the selector x; a lone guard is its own."""
    readings = {literal: selection(space, reified, *literal) for case in cases for literal in case.guards}
    guards: defaultdict[Var, set[Var]] = defaultdict(set)
    for (guard, _), (selector, _) in readings.items():
        guards[selector].add(guard)
    regions = []
    for case in cases:
        region: Region = {}
        for literal in case.guards:
            selector, values = readings[literal]
            if len(guards[selector]) == 1:
                selector, values = selection(space, {}, *literal)
            region[selector] = values & region.get(selector, values)
        regions.append(region)
    return regions


def _axes(space: Workspace, family: Sequence[tuple[Case, Region]]) -> dict[Var, range]:
    domains = {selector: space.domains[selector] for _, region in family for selector in region}
    return {selector: range(domain.low, domain.high + 1) for selector, domain in domains.items()}


def _cells(axes: Mapping[Var, range], region: Region) -> Iterator[tuple[int, ...]]:
    return product(*(region.get(selector, values) for selector, values in axes.items()))


def _complete(space: Workspace, family: Sequence[tuple[Case, Region]]) -> bool:
    axes = _axes(space, family)
    covered = {cell for _, region in family for cell in _cells(axes, region)}
    return covered.issuperset(product(*(space.domains[selector] for selector in axes)))


def _may_stand_in(space: Workspace, target: Var, cases: Sequence[Case]) -> bool:
    """Whether a new free variable may fill the gaps. Not if solutions are counted: it would repeat each of them."""
    domain = space.domains[target]
    if space.keep_all or len(cases) > CELLS or not domain.bounded or not space.auxiliary(target):
        return False
    constants = {case.equality.constant for case in cases}
    return any(len(case.equality.variables) > 1 for case in cases) or 2 * len(constants) > max(domain.size, 4)


def _define(space: Workspace, target: Var, family: Sequence[tuple[Case, Region]]) -> None:
    """The first case that applies gives the value. One that overlaps an earlier one stays as a constraint too."""
    axes, origin = _axes(space, family), space.source(family[0][0].slot)
    items: dict[tuple[int, ...], Var] = {}
    for case, region in family:
        item = space.defined(case.equality.solved(target), origin)
        if all([items.setdefault(cell, item) == item for cell in _cells(axes, region)]):
            space.remove(case.slot)
    otherwise = next(iter(items.values())) if _complete(space, family) else space.stand_in(target)
    row = tuple(items.get(cell, otherwise) for cell in product(*axes.values()))
    strides = tuple(math.prod(map(len, list(axes.values())[place + 1 :])) for place in range(len(axes)))
    index = space.defined(Sum(strides, tuple(axes)), origin)
    space.add(Definition(target, Element(index, row, space.domains[index].low)), origin)
