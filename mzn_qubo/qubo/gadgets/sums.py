"""Equations and inequalities over a form: one square where the layout's tolerance allows, and otherwise several."""

from __future__ import annotations

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import square, triangle
from mzn_qubo.qubo.gadgets.ancillas import binary_code, integer
from mzn_qubo.qubo.gadgets.columns import lowest_column, steepness, too_steep
from mzn_qubo.qubo.gadgets.networks import shortened


def equal(penalty: Penalty, form: Form) -> None:
    """form = 0. As one square, a distance d costs d^2."""
    within(penalty, form, 0, 0)


def one_hot(penalty: Penalty, bits: range) -> None:
    """Exactly one of these bits is set."""
    equal(penalty, Form(dict.fromkeys(bits, 1), -1))
    penalty.layout.row_of.update(dict.fromkeys(bits, bits.start))


def within(penalty: Penalty, form: Form, low: int, high: int) -> None:
    """low <= form <= high. As one square, and if low < high, a distance d outside costs d (d + 1) / 2."""
    if not too_steep(penalty.layout, form, low, high):
        _one_column(penalty, form, low, high)
        return
    form = form - integer(penalty, low, high, form.at, "slack")
    while _needs_columns(penalty, form, 0):
        form = _carry(penalty, form, rounded=False)
    _one_column(penalty, form, 0, 0)


def at_most_zero(penalty: Penalty, form: Form) -> None:
    """form <= 0. As one square, an excess d costs d (d + 1) / 2."""
    if form.high <= 0:
        return
    form = _saturated(form)
    if too_steep(penalty.layout, form, min(form.low, -1), 0):
        while _needs_columns(penalty, form, min(form.low, -1)):
            form = _carry(penalty, form, rounded=True)
    _one_column(penalty, form, min(form.low, -1), 0)


def _saturated(form: Form) -> Form:
    """The same where it is positive. A bit that alone can bring it down to 0 need bring it no further.

    `15 - x <= 0`, for x in 0..1,000,000, then has no coefficient over 15, and takes a slack to match.
    """
    most = form.ceiling
    if all(abs(coefficient) <= most for coefficient in form.coefficients.values()):
        return form
    cut = {bit: max(-most, min(coefficient, most)) for bit, coefficient in form.coefficients.items()}
    return Form(cut, most - sum(max(coefficient, 0) for coefficient in cut.values()), (form.low, form.high))


def same_sign(penalty: Penalty, form: Form) -> Form:
    """A form that is positive exactly where this one is, and is not too steep to be compared with 0."""
    if too_steep(penalty.layout, form, form.low, form.high):
        while _needs_columns(penalty, form, form.low):
            form = _carry(penalty, form, rounded=True)
    return form


def _needs_columns(penalty: Penalty, form: Form, low: int) -> bool:
    """Once a sum is split at all, its last column is made as gentle as the others."""
    penalty.split = True
    largest = max(map(abs, form.coefficients.values()), default=0)
    return largest > 2 and steepness(form, low, 0) > penalty.layout.tolerance.column_span**2 // 2


def _carry(penalty: Penalty, form: Form, rounded: bool) -> Form:
    """Take off the lowest column, and return form / radix: rounded up, or else required to be whole."""
    column, radix, rest = lowest_column(penalty.layout, form)
    low, high = -(-column.low // radix), -(-column.high // radix) if rounded else column.high // radix
    if not rounded:  # The whole form is to be 0, so the carry must cancel the rest.
        low, high = max(low, -rest.high), min(high, -rest.low)
    carry = integer(penalty, low, high, lambda bits: -(-column.at(bits) // radix), "carry")
    left = column - radix * carry
    if len(left) or not rounded:
        _one_column(penalty, left, 1 - radix if rounded else 0, 0)
    return (rest + carry).bounded(-(-form.low // radix), -(-form.high // radix)) if rounded else rest + carry


def _one_column(penalty: Penalty, form: Form, low: int, high: int) -> None:
    if len(form) > penalty.layout.tolerance.terms:
        form, equations = shortened(penalty, form, low, high)
        for equation in equations:
            penalty.split = True
            _square(penalty, equation, 0, 0)
    _square(penalty, form, low, high)


def _square(penalty: Penalty, form: Form, low: int, high: int) -> None:
    """A triangle vanishes at two neighbouring integers, so it does the work of the slack's lowest bit."""
    penalty.layout.squares += steepness(form, low, high) + (form.constant - low) ** 2
    if low == high:
        penalty.add(square(form - low))
        return
    code = binary_code(low, high)
    if penalty.layout.tolerance.whole_slack and code.width > 2:
        penalty.split = True
        penalty.add(square(form - integer(penalty, low, high, form.at, "slack")))
        return
    start = penalty.allocate(code.width - 1, "slack", lambda bits: code.write(code.domain.nearest(form.at(bits)))[1:])
    penalty.add(triangle(form - Form(dict(enumerate(code.steps[1:], start)), low)))
