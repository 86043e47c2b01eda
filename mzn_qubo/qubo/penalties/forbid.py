"""Tables of violations over one or two variables, which take no ancillas."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import Forbid
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Penalty
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers import cells
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.slopes import graded
from mzn_qubo.qubo.registers.usage import Usage, uses

_ONE_HOT_STEP = 2
"""A one-hot variable can jump far into the forbidden cells, but it is the near ones that decide."""


@uses(Forbid)
def forbid_uses(usage: Usage, relation: Forbid) -> None:
    ordered = usage.is_smooth(relation.table, forbids=True) and usage.is_convex(relation.table)
    usage.want(relation.variables, ordered=ordered)
    (usage.wanted_alone if len(relation.variables) == 1 else usage.needed).update(relation.variables)


@penalises(Forbid)
def forbid(scope: Scope, penalty: Penalty, relation: Forbid) -> None:
    """The sum of violation * indicator * indicator, or its reward form: see `cells`."""
    choices = [scope.choice(variable) for variable in relation.variables]
    table = relation.table
    smooth = scope.options.encoding in ("auto", "domain-wall") and scope.usage.is_smooth(table, forbids=True)
    tabulated(scope, penalty, table, choices, lambda: scope.pulled(table.cells, relation.variables), smooth)


def tabulated(
    scope: Scope,
    penalty: Penalty,
    key: Hashable,
    choices: Sequence[Choice],
    violations: Callable[[], NDArray[np.int64]],
    sloping: bool,
) -> None:
    """Penalise a table over the states of one or two choices. Equal keys and choices mean equal tables.

    If `sloping`, a forbidden cell costs its number of steps from an allowed one, so that a near miss costs little.
    """
    first, second = choices[0].basis, choices[-1].basis
    penalty.energy, penalty.split = LINEAR, penalty.split or sloping

    def table() -> NDArray[np.int64]:
        plain = violations() if len(choices) == 1 or first is not second else violations().diagonal()
        return graded(plain) if sloping else plain

    if first is second:
        terms, guards = cells.unary(first, table().tolist())
    else:
        grid = scope.grid(key, choices[0], choices[1], table)
        terms, guards = grid.between(first, second)
        if sloping:
            penalty.stiffness = _ONE_HOT_STEP if first.one_hot or second.one_hot else 1
        if first.size == second.size == 2 and not (first.one_hot or second.one_hot):
            _note_clause(penalty, first.start, second.start, grid)
    penalty.add(*terms)
    for basis, amount in guards:
        penalty.add(*basis.code.invalidity(basis.start, amount))


def _note_clause(penalty: Penalty, first: int, second: int, grid: cells.Grid) -> None:
    """One forbidden cell over two bits is an inequality, for which a small weight can be proved."""
    along, across = (sum(coefficient for _, coefficient in edge) for edge in (grid.first, grid.second))
    both = int(grid.pattern.coefficients.sum())
    broken = [(a, b) for a in (0, 1) for b in (0, 1) if grid.constant + a * along + b * across + a * b * both]
    if len(broken) == 1:
        [(a, b)] = broken
        penalty.excess, penalty.monotone = Form({first: 2 * a - 1, second: 2 * b - 1}, 1 - a - b), True
