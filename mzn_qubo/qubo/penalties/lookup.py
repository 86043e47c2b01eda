"""A table over two variables, whose value some constraint reads."""

from __future__ import annotations

import numpy as np

from mzn_qubo.program import Lookup
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.penalties.registry import computes
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope


@computes(Lookup)
def lookup(scope: Scope, penalty: Penalty, function: Lookup, target: Form | None) -> Form:
    """Each row is linear in the second variable's indicators, and the first variable picks among the rows.

    Sums of a row's and a column's cost, conjunctions and exclusive ors are found, and cost less.
    """
    choices = [scope.choice(variable) for variable in function.variables]
    cells = scope.pulled(function.table.cells, function.variables)
    scope.layout.spend(200 + cells.size)
    if len(choices) == 1:
        return Choice(choices[0].basis, cells).form
    first, second = choices
    rows, row_of = np.unique(cells, axis=0, return_inverse=True)
    columns, column_of = np.unique(cells, axis=1, return_inverse=True)
    low, high = int(cells.min()), int(cells.max())
    if ((cells - cells[:, :1]) == (cells[0] - cells[0, 0])).all():
        parts = Choice(first.basis, cells[:, 0]).form + Choice(second.basis, cells[0] - cells[0, 0]).form
        return parts.bounded(low, high)
    if len(rows) == 2 and columns.shape[1] == 2:
        left, right = row_of.ravel() == 1, column_of.ravel() == 1
        corners = [[int(cells[np.argmax(left == a), np.argmax(right == b)]) for b in (0, 1)] for a in (0, 1)]
        return _two_by_two(penalty, first.where(left), second.where(right), corners, target)
    if columns.shape[1] < len(rows):
        first, second, rows, row_of = second, first, columns.T, column_of
    options = [(first.where(row_of.ravel() == place), Choice(second.basis, row).form) for place, row in enumerate(rows)]
    return gadgets.multiplex(penalty, options, target)


def _two_by_two(penalty: Penalty, left: Form, right: Form, corners: list[list[int]], target: Form | None) -> Form:
    """corners[left][right], which is linear in the two flags and their product."""
    (neither, second), (first, both) = corners
    values = [neither, second, first, both]
    low, high = min(values), max(values)
    if target is not None and len(set(values)) == 2 and (target.low, target.high) == (low, high) and len(target) == 1:
        is_high = (target - low).over(high - low)
        if values.count(high) == 2:
            carry = gadgets.integer(penalty, 0, 1, lambda bits: left.at(bits) * right.at(bits), "product")
            gadgets.equal(penalty, left + right - 2 * carry - (is_high if first == high else 1 - is_high))
        else:
            odd = min(range(4), key=lambda place: values.count(values[place]))
            literals = (left if odd // 2 else 1 - left), (right if odd % 2 else 1 - right)
            gadgets.conjunction(penalty, *literals, is_high if values[odd] == high else 1 - is_high)
        return target
    product = gadgets.conjunction(penalty, left, right)
    parts = ((first - neither, left), (second - neither, right), (both - first - second + neither, product))
    return Form.weighted(parts, neither).bounded(low, high)
