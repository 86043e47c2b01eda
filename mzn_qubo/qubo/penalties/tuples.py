"""Tables of allowed rows over any number of variables."""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.program import Tuples
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import ONE, Bits, Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Penalty
from mzn_qubo.qubo.algebra.terms import Times, affine
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope


@penalises(Tuples)
def tuples(scope: Scope, penalty: Penalty, relation: Tuples) -> None:
    """One selector picks a row, and each column costs 1 if it differs: the sum of t[row] (1 - [x = cell])."""
    penalty.energy = LINEAR
    rows = relation.rows
    if not rows:
        penalty.add(affine(ONE))
        return
    scope.layout.spend(len(rows) * len(relation.variables))
    forms = [scope.form(variable) for variable in relation.variables]

    def nearest(bits: Bits) -> int:
        taken = [form.at(bits) for form in forms]
        return min(range(len(rows)), key=lambda row: sum(a != b for a, b in zip(rows[row], taken, strict=True)))

    if scope.options.selector == "log" and len(rows) > 2:
        _logarithmic(penalty, rows, forms, nearest)
        return
    choices = [scope.choice(variable) for variable in relation.variables]
    flags = gadgets.selector(penalty, len(rows), nearest)
    for column, choice in enumerate(choices):
        wanting: dict[int, list[Form]] = defaultdict(list)
        for row, flag in zip(rows, flags, strict=True):
            wanting[row[column]].append(flag)
        for value, selected in wanting.items():
            penalty.add(Times(Form.total(selected), gadgets.nonnegative(penalty, 1 - choice.flag(value))))


def _logarithmic(penalty: Penalty, rows: tuple[tuple[int, ...], ...], forms: list[Form], rule: gadgets.Rule) -> None:
    """A binary selector t = page * length + line, whose two digits are decoded to flags.

    [t = j] is not quadratic in t's bits. But within a page a column's cell is linear in the line's flags,
    so a multiplexer over the pages reads it. The ancillas grow as the square root of the rows.
    """
    columns = list(zip(*rows, strict=True))
    bits_a_page = sum((max(column) - min(column)).bit_length() + 1 for column in columns) + 1
    pages = min(range(1, len(rows) + 1), key=lambda count: count * bits_a_page + -(-len(rows) // count))
    length = -(-len(rows) // pages)
    row = gadgets.integer(penalty, 0, len(rows) - 1, rule, "select")
    page_flags = gadgets.selector(penalty, -(-len(rows) // length), lambda bits: row.at(bits) // length)
    line_flags = gadgets.selector(penalty, length, lambda bits: row.at(bits) % length)
    gadgets.equal(penalty, row - length * Form.weighted(enumerate(page_flags)) - Form.weighted(enumerate(line_flags)))
    for column, form in zip(columns, forms, strict=True):
        low, high = min(column), max(column)
        items = [
            Form.weighted(zip([cell - low for cell in column[top : top + length]], line_flags, strict=False), low)
            for top in range(0, len(rows), length)
        ]
        items = [item.bounded(low, high) for item in items]
        cell = items[0] if len(items) == 1 else gadgets.multiplex(penalty, list(zip(page_flags, items, strict=True)))
        penalty.add(affine(gadgets.nonzero(penalty, form - cell)))
