"""Turns implications that cover every case, such as `b -> z = x` and `not b -> z = y`, into z = an `Element`."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from mzn_qubo.presolve import linear
from mzn_qubo.presolve.images import defined
from mzn_qubo.presolve.orientation import orient
from mzn_qubo.presolve.workspace import Workspace
from mzn_qubo.program import Compare, Definition, Domain, Element, Linear, Var

CASES = 1024
"""The widest variable that a split may be on."""


class Case(NamedTuple):
    slot: int
    values: Domain  # Those of the selector at which the equality is enforced.
    equality: Linear


def define_by_cases(space: Workspace) -> None:
    dag = orient(space)
    reified = {target: function for target, function in space.functions(dag).items() if type(function) is Compare}
    cases: defaultdict[tuple[Var, Var], list[Case]] = defaultdict(list)
    for slot, row in space.all(Linear):
        if len(row.variables) != 2 or reified.keys().isdisjoint(row.variables):
            continue
        members = linear.literals(space, row)
        for (escape, escapes_if), (result, truth) in [members, members[::-1]] if members else []:
            if result in reified and reified[result].operator == ("==" if truth else "!="):
                equality = linear.enforced(reified[result], truth)
                selector, values = _selection(space, reified.get(escape), escape, not escapes_if)
                for coefficient, variable in linear.terms(equality):
                    if abs(coefficient) == 1 and variable not in dag and variable != selector:
                        cases[variable, selector].append(Case(slot, values, equality))

    done: set[Var] = set()
    for (target, selector), found in cases.items():
        domain = space.domains[selector]
        covered = Domain.joining(part for case in found for part in case.values.intervals)
        partition = covered == domain and sum(case.values.size for case in found) == domain.size
        if partition and target not in done and all(space.relations[case.slot] for case in found):
            done.add(target)
            _define(space, target, selector, found)


def _selection(space: Workspace, comparison: Compare | None, guard: Var, truth: bool) -> tuple[Var, Domain]:
    """The variable behind a guard, and its values at which the guard has this truth."""
    if comparison is not None and len(comparison.variables) == 1:
        (selector,), (sign,) = comparison.variables, comparison.coefficients
        domain, point = space.domains[selector], sign * comparison.constant
        if domain.high - domain.low < CASES:
            if comparison.operator == "<=":
                holds = domain.within(domain.low, point) if sign > 0 else domain.within(point, domain.high)
            else:
                holds = domain.within(point, point) if comparison.operator == "==" else domain.without(point)
            return selector, holds if truth else domain - holds
    return guard, Domain.between(int(truth), int(truth))


def _define(space: Workspace, target: Var, selector: Var, cases: list[Case]) -> None:
    items: dict[int, Var] = {}
    origin = space.origins[cases[0].slot]._replace(defines=None)
    for case in cases:
        item = defined(space, linear.solved(case.equality, target), origin)
        space.remove(case.slot)
        items.update(dict.fromkeys(case.values, item))
    domain = space.domains[selector]
    row = tuple(items.get(index, items[domain.low]) for index in range(domain.low, domain.high + 1))
    space.add(Definition(target, Element(selector, row, domain.low)), origin)
