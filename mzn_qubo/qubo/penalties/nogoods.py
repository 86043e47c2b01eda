"""Tables of forbidden rows, penalised directly and never through their complement."""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.program import Nogoods, Origin, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import ONE, Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Penalty
from mzn_qubo.qubo.algebra.terms import Times
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope

Literals = tuple[tuple[Var, int], ...]
"""A conjunction of variable = value, sorted by variable."""


@penalises(Nogoods)
def nogoods(scope: Scope, penalty: Penalty, relation: Nogoods) -> None:
    """The sum over the rows of the product of their indicators.

    A row is the product of its two halves, and each half of two or more literals is an ancilla that
    every row of every table shares (a pairwise cover). So quartic rows over n variables of n values
    take O(n^4) ancillas, however many rows there are.
    """
    penalty.energy = LINEAR
    scope.layout.spend(len(relation.rows) * len(relation.variables))
    rows = [literals for row in relation.rows if (literals := _literals(scope, relation.variables, row)) is not None]
    if len(rows) == 1 and len(rows[0]) > 2:
        # A lone clause takes fewer bits as an inequality: the logarithm of its length.
        flags = [scope.choice(variable).flag(value) for variable, value in rows[0]]
        gadgets.at_most_zero(penalty, Form.total(flags) - (len(flags) - 1))
        return
    completions: dict[Literals, list[Form]] = defaultdict(list)
    for literals in rows:
        middle = (len(literals) + 1) // 2
        completions[literals[:middle]].append(_product(scope, penalty, literals[middle:]))
    for half, others in completions.items():
        rest = gadgets.nonnegative(penalty, Form.total(others).bounded(0, 1))
        penalty.add(Times(gadgets.nonnegative(penalty, _product(scope, penalty, half)), rest))


def _literals(scope: Scope, variables: tuple[Var, ...], row: tuple[int, ...]) -> Literals | None:
    """What a row asks of the variables that are not fixed, or None if it can never match."""
    asked: dict[Var, int] = {}
    for variable, value in zip(variables, row, strict=True):
        if asked.setdefault(variable, value) != value or value not in scope.choice(variable).flags:
            return None
    return tuple(sorted(item for item in asked.items() if not scope.domains[item[0]].fixed))


def _product(scope: Scope, user: Penalty, literals: Literals) -> Form:
    if len(literals) < 2:
        return scope.choice(literals[0][0]).flag(literals[0][1]) if literals else ONE
    if literals not in scope.products:
        variables = tuple(variable for variable, _ in literals)
        if variables not in scope.shared:
            scope.shared[variables] = Penalty(scope.layout, Origin("shared product"), user.subject)
        middle = (len(literals) + 1) // 2
        left, right = _product(scope, user, literals[:middle]), _product(scope, user, literals[middle:])
        scope.products[literals] = gadgets.conjunction(scope.shared[variables], left, right)
    return scope.products[literals]
