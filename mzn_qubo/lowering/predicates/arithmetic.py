"""Integer arithmetic. Division rounds towards zero, and a remainder takes its dividend's sign."""

from __future__ import annotations

from mzn_qubo.lowering.core.arguments import VAR_INT, VAR_INTS
from mzn_qubo.lowering.core.builder import Builder, span
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.program import Maximum, Minimum, Product, Quotient, Var


@lowers("int_plus", VAR_INT, VAR_INT, VAR_INT)
def plus(builder: Builder, x: Var, y: Var, result: Var) -> None:
    builder.require(builder.linear([(1, x), (1, y), (-1, result)], "==", 0))


@lowers("int_times", VAR_INT, VAR_INT, VAR_INT)
def times(builder: Builder, x: Var, y: Var, result: Var) -> None:
    builder.define(result, Product((x, y)))


@lowers("int_abs", VAR_INT, VAR_INT)
def absolute_value(builder: Builder, x: Var, result: Var) -> None:
    builder.at_least(result, 0)
    builder.define(result, Maximum((x, builder.total([(-1, x)]))))


@lowers("int_div", VAR_INT, VAR_INT, VAR_INT)
def divide(builder: Builder, x: Var, y: Var, result: Var) -> None:
    builder.restrict(y, builder.domains[y].without(0))
    builder.define(result, Quotient((x, y)))


def quotient(builder: Builder, x: Var, y: Var) -> Var:
    builder.restrict(y, builder.domains[y].without(0))
    dividend, divisor = builder.domains[x], builder.domains[y]
    least = abs(divisor.nearest(0)) if dividend.bounded else 1
    reach = builder.magnitude(x) // least
    return builder.new(Quotient((x, y)), span(0 if dividend.low >= 0 and divisor.low > 0 else -reach, reach))


@lowers("int_mod", VAR_INT, VAR_INT, VAR_INT)
def remainder(builder: Builder, x: Var, y: Var, result: Var) -> None:
    whole, dividend, divisor = quotient(builder, x, y), builder.domains[x], builder.domains[y]
    reach = builder.magnitude(y) - divisor.bounded
    builder.restrict(result, span(max(min(dividend.low, 0), -reach), min(max(dividend.high, 0), reach)))
    multiple = (-divisor.low, whole) if divisor.fixed else (-1, builder.product(y, whole))
    builder.define(result, builder.affine([(1, x), multiple]))


@lowers("array_int_maximum", VAR_INT, VAR_INTS)
def greatest(builder: Builder, result: Var, xs: tuple[Var, ...]) -> None:
    if not xs:
        raise builder.failure()
    builder.define(result, Maximum(xs))


@lowers("array_int_minimum", VAR_INT, VAR_INTS)
def least(builder: Builder, result: Var, xs: tuple[Var, ...]) -> None:
    if not xs:
        raise builder.failure()
    builder.define(result, Minimum(xs))


@lowers("int_max", VAR_INT, VAR_INT, VAR_INT)
def greater(builder: Builder, x: Var, y: Var, result: Var) -> None:
    greatest(builder, result, (x, y))


@lowers("int_min", VAR_INT, VAR_INT, VAR_INT)
def lesser(builder: Builder, x: Var, y: Var, result: Var) -> None:
    least(builder, result, (x, y))
