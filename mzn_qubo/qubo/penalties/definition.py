"""Defined variables: a view with no bits where that is exact, and otherwise a register and a penalty."""

from __future__ import annotations

from typing import cast

import numpy as np

from mzn_qubo.program import Compare, Definition, Element, Function, Lookup, Product, Sum, Values
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.image import inputs
from mzn_qubo.qubo.penalties.cases import by_cases
from mzn_qubo.qubo.penalties.registry import COMPUTERS, penalises, write_each
from mzn_qubo.qubo.penalties.witnesses import witnessed_test
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope

_WIDEST_VIEW = 1000
"""Bits in a view. A chain of running sums would otherwise grow with the square of its length."""


@penalises(Definition)
def definition(scope: Scope, penalty: Penalty, relation: Definition) -> None:
    """(function - target)^2, after whatever terms it takes to compute the function.

    A target that can be clamped always has a register, as no form could follow it to the nearest value.
    """
    target, function, usage = relation.target, relation.function, scope.usage
    if target in usage.folded:
        return
    fitting, compute = target in usage.fitting, COMPUTERS[type(function)]
    viewable = fitting and target not in scope.program.encodings
    choice = _on_one_basis(scope, function)
    if choice is None and viewable and isinstance(function, Compare) and not scope.domains[target].fixed:
        choice = witnessed_test(scope, penalty, target, function)
    if choice is not None:
        if viewable:
            scope.view(target, choice)
            return
        result = choice.form
    elif viewable and _is_a_sum(function, usage.compact) and not usage.indicated(target):
        result = compute(scope, penalty, function, None)
        if len(result) <= _WIDEST_VIEW:
            scope.view(target, result)
            return
    elif target in usage.sides:
        scope.allocate(target)
        write_each(scope, penalty, usage.sides[target])
        return
    else:
        scope.allocate(target)
        if by_cases(scope, penalty, relation):
            return
        own = scope.form(target)
        if (result := compute(scope, penalty, function, own if fitting else None)) is not own:
            gadgets.equal(penalty, result - own)
        return
    scope.allocate(target)
    gadgets.equal(penalty, result - scope.form(target))


def _is_a_sum(function: Function, compact: bool) -> bool:
    """Whether it comes out as a sum of bits. An element's is long, so it is worth a register unless bits are dear."""
    return isinstance(function, Sum | Product) or (compact and isinstance(function, Element))


def _on_one_basis(scope: Scope, function: Function) -> Choice | None:
    """The function's value in each state, if its variables are all functions of the same basis."""
    variables = inputs(function, scope.domains) or list(function.variables[:1])
    choices = [choice for variable in variables if (choice := scope.native(variable))]
    if not choices or len(choices) < len(variables) or any(other.basis is not choices[0].basis for other in choices):
        return None
    basis = choices[0].basis
    if isinstance(function, Lookup) and len(function.variables) == 1:
        return Choice(basis, scope.pulled(function.table.cells, variables))
    scope.layout.spend(3 * basis.size * len(variables))
    values = {variable: scope.domains[variable].low for variable in function.variables}
    results = []
    for state in zip(*(choice.values.tolist() for choice in choices), strict=True):
        values.update(zip(variables, state, strict=True))
        results.append(function.value(cast(Values, values)))
    return Choice(basis, np.array(results, dtype=np.int64))
