"""Reads a Boolean such as b = (x <= 2) as a condition on its *selector* x: b is true when x is in {0, 1, 2}."""

from __future__ import annotations

from collections.abc import Mapping

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Compare, Domain, Function, Var

CASES = 1024
"""The widest variable that a split may be on."""

GUARDS = 6
"""The most conditions of one case."""

Literal = tuple[Var, bool]


def comparisons(space: Workspace) -> dict[Var, Compare]:
    """The Booleans that comparisons define."""
    return space.indexed(_comparisons, space.functions(orient(space)))


def _comparisons(space: Workspace, functions: Mapping[Var, Function]) -> dict[Var, Compare]:
    return {target: f for target, f in functions.items() if type(f) is Compare}


def selection(space: Workspace, reified: Mapping[Var, Compare], guard: Var, truth: bool) -> tuple[Var, Domain]:
    """A guard's selector, and the values at which the guard has this truth. A plain Boolean is its own selector."""
    comparison = reified.get(guard)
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
