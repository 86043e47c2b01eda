"""Comparisons of floats, their domains, and rounding them to integers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from mzn_qubo.flatzinc.model import Expression, FloatSet
from mzn_qubo.lowering.core.arguments import VAR_INT, Mismatch, Parameter, domain_of, same_length
from mzn_qubo.lowering.core.builder import Builder, Real
from mzn_qubo.lowering.core.registry import condition, lowers
from mzn_qubo.lowering.floats import reals
from mzn_qubo.lowering.floats.reals import BOUND, BOUNDS, FLOAT, FLOATS, VAR_FLOAT, VAR_FLOATS
from mzn_qubo.lowering.predicates.arithmetic import quotient
from mzn_qubo.lowering.predicates.sets import contains
from mzn_qubo.program import Linear, Var

ONE = Fraction(1)


def linear(order: str, builder: Builder, coefficients: Sequence[Fraction], xs: Sequence[Real], c: Fraction) -> Linear:
    """`sum <order> c`, where a sum that is within its error of c counts as equal to it."""
    same_length(coefficients, xs)
    terms, error = [], 0.0
    for a, x in zip(coefficients, xs, strict=True):
        if builder.domains[x.variable].fixed:
            c -= a * x.scale * builder.domains[x.variable].low
            error += abs(a) * x.error
        else:
            terms.append((a, x))
    scaled = reals.at_one_scale(builder, terms)
    low, high = reals.steps_equal_to(builder, c, scaled.unit, error + sum(scaled.errors))
    if order in ("le", "lt"):
        return builder.linear(scaled.terms, "<=", high if order == "le" else low - 1)
    terms_of, value = scaled.terms, low
    if low != high:
        total = builder.total(scaled.terms if low < high else [])
        ends = [builder.test([(-1, total)], "<=", -low), builder.test([(1, total)], "<=", high)]
        terms_of, value = [(1, end) for end in ends], 2
    return builder.linear(terms_of, "==" if order == "eq" else "!=", value)


def compare(order: str, sign: int, builder: Builder, x: Real, y: Real) -> Linear:
    return linear(order, builder, (sign * ONE, -sign * ONE), (x, y), Fraction(0))


for _order in ("eq", "ne", "le", "lt"):
    condition(f"float_lin_{_order}", FLOATS, VAR_FLOATS, FLOAT)(partial(linear, _order))
    condition(f"float_{_order}", VAR_FLOAT, VAR_FLOAT)(partial(compare, _order, 1))
condition("float_ge", VAR_FLOAT, VAR_FLOAT)(partial(compare, "le", -1))
condition("float_gt", VAR_FLOAT, VAR_FLOAT)(partial(compare, "lt", -1))


@lowers("float_plus", VAR_FLOAT, VAR_FLOAT, VAR_FLOAT)
def plus(builder: Builder, x: Real, y: Real, result: Real) -> None:
    builder.require(linear("eq", builder, (ONE, ONE, -ONE), (x, y, result), Fraction(0)))


def _intervals(builder: Builder, argument: Expression) -> Sequence[tuple[float, float]]:
    if isinstance(argument, FloatSet):
        return argument.intervals
    if not isinstance(argument, range | frozenset):
        raise Mismatch
    return domain_of(argument).intervals


@condition("float_set_in", VAR_FLOAT, Parameter("set of float", _intervals))
def in_intervals(builder: Builder, x: Real, intervals: Sequence[tuple[float, float]]) -> Linear:
    return contains(builder, x.variable, reals.values_within(builder, x, intervals))


@condition("float_in", VAR_FLOAT, BOUND, BOUND)
def in_interval(builder: Builder, x: Real, low: float, high: float) -> Linear:
    return in_intervals(builder, x, [(low, high)])


@condition("float_dom", VAR_FLOAT, BOUNDS)
def between_bounds(builder: Builder, x: Real, bounds: Sequence[float]) -> Linear:
    return in_intervals(builder, x, list(zip(bounds[::2], bounds[1::2], strict=False)))


def _truncated(builder: Builder, x: Real) -> tuple[Var, Var, Var]:
    """The whole part of a float, what remains of it, and 1, the last two at one scale."""
    (value, one), _, _ = reals.aligned(builder, [x, reals.fixed(builder, ONE)])
    whole = quotient(builder, value, one)
    return whole, builder.total([(1, value), (-builder.domains[one].low, whole)]), one


@lowers("float_floor", VAR_FLOAT, VAR_INT)
def floor(builder: Builder, x: Real, result: Var) -> None:
    whole, rest, _ = _truncated(builder, x)
    builder.define(result, builder.affine([(1, whole), (-1, builder.test([(1, rest)], "<=", -1))]))


@lowers("float_ceil", VAR_FLOAT, VAR_INT)
def ceiling(builder: Builder, x: Real, result: Var) -> None:
    whole, rest, _ = _truncated(builder, x)
    builder.define(result, builder.affine([(1, whole), (1, builder.test([(-1, rest)], "<=", -1))]))


@lowers("float_round", VAR_FLOAT, VAR_INT)
def nearest(builder: Builder, x: Real, result: Var) -> None:
    """Halves go away from zero."""
    whole, rest, one = _truncated(builder, x)
    up, down = (builder.test([(1, one), (sign, rest)], "<=", 0) for sign in (-2, 2))
    builder.define(result, builder.affine([(1, whole), (1, up), (-1, down)]))
