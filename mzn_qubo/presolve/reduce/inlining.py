"""Substitutes sums into the linear forms that use them, and turns max(a, max(b, c)) into max(a, b, c).

Every sum is substituted into the objective. Elsewhere, only a short sum is, or one that has no other use.
"""

from __future__ import annotations

from typing import TypeVar, cast

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AnyOf, Compare, Definition, Function, Linear, Maximum, Minimum, Relation, Sum, Var

Form = TypeVar("Form", bound=Sum | Linear | Compare)

SHORT = 2
"""A sum of this many terms is written out wherever it is used."""


def inline(space: Workspace) -> None:
    """Leaves the definitions themselves, for `unused` to remove."""
    dag = orient(space)
    functions = space.functions(dag)
    if set(map(type, functions.values())).isdisjoint((Sum, Maximum, Minimum)):
        return
    if space.objective is not None:
        space.objective = _objective(space, space.objective, functions)
    mentions = space.mentions()

    def private(target: Var) -> bool:
        return mentions[target] == 2 and functions[target].image(space) <= space.domains[target]

    # For linear time on a chain, short sums are expanded from the inputs up, and used-once sums from the top down.
    sums: dict[Var, Sum] = {}
    shared: dict[Var, Sum] = {}
    for target, function in functions.items():
        if type(function) is Sum:
            flat = _expanded(space, function, shared)
            if len(flat.variables) <= SHORT:
                shared[target] = sums[target] = flat
            elif private(target):
                sums[target] = function
    # An absolute value stays whole: apart, its two sides would not show that it is never negative.
    nested = {
        target: function
        for target, function in functions.items()
        if isinstance(function, Maximum | Minimum) and private(target)
        if function.constant_total(space) is None
    }

    absorbed: set[Var] = set()
    for slot, relation in space.constraints(dag):
        if not sums.keys().isdisjoint(relation.variables) and isinstance(relation, Linear | AnyOf | Definition):
            _update(space, slot, _inlined(space, relation, sums, absorbed))
    for target, slot in reversed(dag.items()):
        function = functions[target]
        if target in absorbed and (target not in shared or private(target)):
            # Its one use is gone. To write out each step of a running total would take quadratic time.
            absorbed.update(shared.keys() & function.variables)
            continue
        if isinstance(function, Maximum | Minimum):
            if not nested.keys().isdisjoint(function.variables):
                _update(space, slot, Definition(target, _flattened(function, nested, absorbed)))
        elif isinstance(function, Sum | Compare) and not sums.keys().isdisjoint(function.variables):
            _update(space, slot, _inlined(space, Definition(target, function), sums, absorbed))
    space.dag = dag  # Still valid: each definition's new inputs come earlier than its old ones.


def _update(space: Workspace, slot: int, relation: Relation) -> None:
    if relation is not space.relations[slot]:
        space.replace(slot, relation)


def _objective(space: Workspace, objective: Sum, functions: dict[Var, Function]) -> Sum:
    weights, offset = objective.weights(), objective.offset
    for target, function in reversed(functions.items()):
        if type(function) is Sum and target in weights:
            weight = weights.pop(target)
            offset += weight * function.offset
            for coefficient, variable in function.terms():
                weights[variable] = weights.get(variable, 0) + weight * coefficient
    if weights.keys() == set(objective.variables):
        return objective
    return Sum.collect(space, ((weight, variable) for variable, weight in weights.items()), offset)


def _expanded(space: Workspace, form: Form, sums: dict[Var, Sum], absorbed: set[Var] | None = None) -> Form:
    if sums.keys().isdisjoint(form.variables):
        return form
    pending, terms, offset = list(form.terms()), [], 0
    while pending:
        weight, variable = pending.pop()
        if (inner := sums.get(variable)) is None:
            terms.append((weight, variable))
            continue
        offset += weight * inner.offset
        pending += [(weight * coefficient, v) for coefficient, v in inner.terms()]
        if absorbed is not None:
            absorbed.add(variable)
    flat = Sum.collect(space, terms, offset)
    if isinstance(form, Sum):
        return cast(Form, Sum(flat.coefficients, flat.variables, flat.offset + form.offset))
    return cast(Form, type(form)(flat.coefficients, flat.variables, form.operator, form.constant - flat.offset))


def _inlined(
    space: Workspace, relation: Linear | AnyOf | Definition, sums: dict[Var, Sum], absorbed: set[Var]
) -> Relation:
    if isinstance(relation, Linear):
        return _expanded(space, relation, sums, absorbed)
    if isinstance(relation, AnyOf):
        return AnyOf(tuple(_expanded(space, one, sums, absorbed) for one in relation.alternatives))
    if isinstance(relation.function, Sum | Compare):
        return Definition(relation.target, _expanded(space, relation.function, sums, absorbed))
    return relation


def _flattened(
    function: Maximum | Minimum, nested: dict[Var, Maximum | Minimum], absorbed: set[Var]
) -> Maximum | Minimum:
    pending, variables = list(function.variables), []
    while pending:
        variable = pending.pop()
        if type(inner := nested.get(variable)) is type(function) and inner is not None:
            pending += inner.variables
            absorbed.add(variable)
        else:
            variables.append(variable)
    return type(function)(tuple(sorted(variables)))
