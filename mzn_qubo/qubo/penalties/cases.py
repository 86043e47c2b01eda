"""A function of a few small variables, tied to its target value by value.

The equation (function - target)^2 compares numbers, so over one-hot registers a wrong value costs the square of
how far off it is, and every change crosses a high barrier. Here each of the target's bits has an equation of its
own, with coefficients of 1: the bit for z = c is the sum, over the values a, of [x = a] AND [f(a, y) = c].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import Definition, Element, Function
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.image import inputs, tabulate
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope

Case = tuple[Form, Choice]
"""A flag, and what the function equals while that flag is set. Exactly one case's flag is set."""


def by_cases(scope: Scope, penalty: Penalty, relation: Definition) -> bool:
    """Write the penalty, if the variables have indicators and the cases are affordable. Returns whether it did."""
    target = scope.native(relation.target)
    if target is None or not scope.layout.tolerance.gentle or not scope.usage.by_cases(relation):
        return False
    if (cases := _cases(scope, relation.function)) is None:
        return False
    penalty.split = True
    values = np.unique(np.concatenate([target.values, *(item.values for _, item in cases)]))
    if target.basis.signed and len(values) == target.basis.size:
        tests = [values > value for value in values[:-1]]  # A wall's bits say "above this value".
    else:
        # If every other value agrees, so does the commonest, which would take the most ancillas.
        commonest = max(values, key=lambda value: sum(value in item.values for _, item in cases))
        tests = [values == value for value in values if value != commonest or target.basis.one_hot]
    for test in tests:
        holds = _passing(penalty, cases, values, test)
        gadgets.equal(penalty, holds - target.where(test[np.searchsorted(values, target.values)]))
    return True


def _cases(scope: Scope, function: Function) -> list[Case] | None:
    if isinstance(function, Element):
        if (index := scope.native(function.index)) is None:
            return None
        items = [scope.native(function.items[value - function.first]) for value in index.flags]
        cases = [(flag, item) for flag, item in zip(index.flags.values(), items, strict=True) if item]
        return cases if len(cases) == len(items) else None
    variables = inputs(function, scope.domains)
    first, second = map(scope.native, variables)
    if first is None or second is None:
        return None
    cells = scope.pulled(tabulate(function, scope.domains), variables)
    scope.layout.spend(40 * cells.size)
    if cells.shape[1] < cells.shape[0]:
        first, second, cells = second, first, cells.T
    states = np.arange(len(cells))
    return [(first.where(states == state), Choice(second.basis, cells[state])) for state in states]


def _passing(penalty: Penalty, cases: list[Case], values: NDArray[np.int64], test: NDArray[np.bool_]) -> Form:
    """The flag that the function's value passes a test. Cases that ask the same of their item share an ancilla."""
    flags: dict[Hashable, list[Form]] = defaultdict(list)
    conditions: dict[Hashable, Form] = {}
    certain = []
    for flag, item in cases:
        passes = test[np.searchsorted(values, item.values)]
        if passes.all():
            certain.append(flag)
        elif passes.any():
            condition = item.where(passes)
            conditions[condition.key] = condition
            flags[condition.key].append(flag)
    both = (gadgets.conjunction(penalty, Form.total(flags[key]).bounded(0, 1), conditions[key]) for key in conditions)
    return Form.total([*certain, *both])
