"""Removes definitions that nothing uses, to be computed at decoding. An unused z = x + y in 0..5 leaves x + y <= 5."""

from __future__ import annotations

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Definition, Domain, Function, Linear, Lookup, Relation, Sum, Var
from mzn_qubo.program.kinds.linear import opposite


def remove_unused(space: Workspace) -> None:
    dag = orient(space)
    needed = set(space.objective.variables if space.objective else ())
    for _, relation in space.constraints(dag):
        needed.update(relation.variables)
    for target, function in reversed(space.functions(dag).items()):
        left = None if target in needed else remainder(space, target, function)
        if left is not None:
            retire(space, dag[target], target, left)
        if left != []:
            needed.update(function.variables)


def retire(space: Workspace, slot: int, target: Var, left: list[Relation]) -> None:
    """Leave a definition to decoding, and put some constraints in its place."""
    space.substitute(Definition(target, space.function(slot)))
    space.remove(slot)
    for relation in left:
        space.add(relation, space.source(slot))


def remainder(space: Workspace, target: Var, function: Function) -> list[Relation] | None:
    """What the target's domain requires of the inputs, or None if the definition is the cheapest way to say it."""
    domain, values = space.domains[target], function.image(space)
    if values <= domain:
        return []
    if isinstance(function, Lookup):
        return [function.fitted(space).within(space, domain)]
    if isinstance(function, Sum):
        return _cut_sum(function, values - domain, domain)
    return None


def _cut_sum(function: Sum, lost: Domain, domain: Domain) -> list[Relation] | None:
    """A cut at both ends stays a definition: one register is smaller than two slacks."""
    coefficients, variables, offset = function.coefficients, function.variables, function.offset
    if lost.low > domain.high:
        return [Linear(coefficients, variables, "<=", domain.high - offset)]
    if lost.high < domain.low:
        return [Linear(opposite(coefficients), variables, "<=", offset - domain.low)]
    return [Linear(coefficients, variables, "!=", lost.low - offset)] if lost.fixed else None
