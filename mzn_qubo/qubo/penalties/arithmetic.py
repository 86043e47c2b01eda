"""Sums, comparisons, products and quotients."""

from __future__ import annotations

from mzn_qubo.program import Compare, Product, Quotient, Sum
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import ONE, ZERO, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.penalties.registry import computes
from mzn_qubo.qubo.registers.scope import Scope


@computes(Sum)
def total(scope: Scope, penalty: Penalty, function: Sum, target: Form | None) -> Form:
    return scope.total(function.coefficients, function.variables, function.offset)


@computes(Compare)
def compare(scope: Scope, penalty: Penalty, function: Compare, target: Form | None) -> Form:
    excess = scope.total(function.coefficients, function.variables, -function.constant)
    if function.operator == "<=":
        return gadgets.positive(penalty, 1 - excess, target)
    if excess.constant % excess.step:
        return ONE if function.operator == "!=" else ZERO
    excess = excess.over(excess.step)
    if function.operator == "!=":
        return gadgets.nonzero(penalty, excess, target)
    differs = gadgets.nonzero(penalty, excess, None if target is None else 1 - target)
    return 1 - differs if target is None else target


@computes(Product)
def product(scope: Scope, penalty: Penalty, function: Product, target: Form | None) -> Form:
    """A Rosenberg ancilla for each pair of bits. For two flags, the target is that ancilla."""
    left, right = map(scope.form, function.variables)
    if all(form.low == 0 and form.high == 1 for form in (left, right)):
        return gadgets.conjunction(penalty, left, right, target)
    return gadgets.multiply(penalty, left, right)


@computes(Quotient)
def quotient(scope: Scope, penalty: Penalty, function: Quotient, target: Form | None) -> Form:
    """0 <= |dividend| - size * |divisor| < |divisor|, and the result is that size with the two signs."""
    forms = [scope.form(variable) for variable in function.variables]
    signs = [1 - 2 * gadgets.positive(penalty, -form) for form in forms]
    dividend, divisor = (
        gadgets.multiply(penalty, sign, form).bounded(least, max(form.high, -form.low))
        for sign, form, least in zip(signs, forms, (0, 1), strict=True)
    )
    low, high = dividend.low // divisor.high, dividend.high // divisor.low
    size = target if forms[0].low >= 0 and forms[1].low > 0 else None
    if size is None:
        size = gadgets.integer(penalty, low, high, lambda bits: dividend.at(bits) // divisor.at(bits))
    remainder = dividend - gadgets.multiply(penalty, size, divisor)
    gadgets.within(penalty, remainder, 0, divisor.high - 1)
    gadgets.at_most_zero(penalty, remainder.bounded(0, divisor.high - 1) - divisor + 1)
    return size if size is target else gadgets.multiply(penalty, gadgets.multiply(penalty, *signs), size)
