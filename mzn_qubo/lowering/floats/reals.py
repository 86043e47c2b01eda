"""Arithmetic on scaled integers: exact while the integers stay small, and otherwise with a known error."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from mzn_qubo.flatzinc.decimals import is_typed, meant
from mzn_qubo.flatzinc.model import Expression, Variable
from mzn_qubo.lowering.core.arguments import Mismatch, Parameter, array_of
from mzn_qubo.lowering.core.builder import Builder, Real, Unsupported
from mzn_qubo.lowering.predicates.arithmetic import quotient
from mzn_qubo.program import INFINITY, Domain, Var

EXACT_REACH = 2**46
"""An exact scaling may have integers up to this, which leaves room for sums of them."""

PRECISION = 2**28
"""A rounded float has this many steps between zero and its greatest size: an error near 4e-9."""

WIDEST = 2**60
ROUNDED = "floats with no small common scale are rounded to about 9 digits"
LONG_NUMBER = "a number that is no short decimal or fraction"


class Scaled(NamedTuple):
    """Floats at one scale: each is within its error of `unit * coefficient * variable`."""

    terms: list[tuple[int, Var]]
    unit: Fraction
    errors: list[float]


def rational(number: float) -> Fraction:
    """The short decimal or simple fraction that a float was meant to be, or else its exact value."""
    if not math.isfinite(number):
        raise Unsupported("has an infinite constant.")
    return meant(number) or Fraction(number)


def common_unit(numbers: Sequence[Fraction]) -> Fraction:
    """The greatest number of which each is a whole multiple."""
    return Fraction(math.gcd(*(n.numerator for n in numbers)) or 1, math.lcm(*(n.denominator for n in numbers)))


def power_of_two(size: Fraction | float) -> Fraction:
    return Fraction(2) ** math.ceil(math.log2(size))


def fixed(builder: Builder, value: Fraction) -> Real:
    return Real(builder.constant((value > 0) - (value < 0)), abs(value) or Fraction(1))


def size_of(builder: Builder, x: Var) -> int:
    return max(1, builder.magnitude(x)) if builder.domains[x].bounded else builder.options.int_range


def coarsened(builder: Builder, x: Real) -> Real:
    """The same float in at most PRECISION steps."""
    factor = -(-size_of(builder, x.variable) // PRECISION)
    if factor == 1:
        return x
    builder.approximate(ROUNDED)
    scale = x.scale * factor
    return Real(quotient(builder, x.variable, builder.constant(factor)), scale, x.error + float(scale))


def at_one_scale(builder: Builder, terms: Sequence[tuple[Fraction, Real]]) -> Scaled:
    weights = [a * x.scale if builder.magnitude(x.variable) else Fraction(0) for a, x in terms]
    unit = common_unit(weights)
    exact = [(int(weight / unit), x.variable) for weight, (_, x) in zip(weights, terms, strict=True)]
    if len(terms) < 2 or sum(abs(c) * size_of(builder, x) for c, x in exact) <= EXACT_REACH:
        return Scaled(exact, unit, [abs(a) * x.error for a, x in terms])

    builder.approximate(ROUNDED)
    terms = [(a, coarsened(builder, x)) for a, x in terms]
    sizes = [size_of(builder, x.variable) if builder.magnitude(x.variable) else 0 for _, x in terms]
    reach = sum(float(abs(a) * x.scale) * size for (a, x), size in zip(terms, sizes, strict=True))
    scaled = Scaled([], power_of_two(reach / min(sum(sizes) * PRECISION, WIDEST)), [])
    for (a, x), size in zip(terms, sizes, strict=True):
        coefficient = round(a * x.scale / scaled.unit) if size else 0
        scaled.terms.append((coefficient, x.variable))
        scaled.errors.append(abs(a) * x.error + float(abs(a * x.scale - coefficient * scaled.unit)) * size)
    return scaled


def aligned(builder: Builder, xs: Sequence[Real]) -> tuple[list[Var], Fraction, float]:
    """A variable for each float, their one scale, and their greatest error."""
    scaled = at_one_scale(builder, [(Fraction(1), x) for x in xs])
    return [builder.total([term]) for term in scaled.terms], scaled.unit, max(scaled.errors)


def combination(builder: Builder, terms: Sequence[tuple[Fraction, Real]]) -> Real:
    scaled = at_one_scale(builder, terms)
    total = builder.total(scaled.terms)
    _keep_to_sums(builder, total, scaled.terms)
    return Real(total, scaled.unit, sum(scaled.errors))


def _keep_to_sums(builder: Builder, total: Var, terms: Sequence[tuple[int, Var]]) -> None:
    """A few values spread over a fine scale are still a small variable, over which a table can be made."""
    few = 4096
    if (
        builder.domains[total].size > few >= math.prod(builder.domains[x].size for _, x in terms[:32])
        and len(terms) <= 32
    ):
        sums = {0}
        for coefficient, x in terms:
            sums = {partial + coefficient * value for partial in sums for value in builder.domains[x]}
        builder.restrict(total, Domain.of(sums))


def last_step(bound: Fraction, unit: Fraction) -> int:
    """The greatest k with k * unit <= bound."""
    return max(-INFINITY, min(bound // unit, INFINITY))


def steps_equal_to(builder: Builder, value: Fraction, unit: Fraction, error: float) -> tuple[int, int]:
    """The first and last multiples of a unit that count as equal to a value. If none does, last = first - 1."""
    slack = Fraction(error)
    if is_rounded(builder) and not all(meant(float(number)) == number for number in (value, unit)):
        slack += min(max(unit, abs(value)) / 10**9, unit / 4)
    return -last_step(slack - value, unit), last_step(value + slack, unit)


def is_rounded(builder: Builder) -> bool:
    return any(note.startswith((ROUNDED, LONG_NUMBER)) for note in builder.program.approximations)


def doubt(builder: Builder, number: float) -> None:
    """Forgo proofs, as a number may be the rounding of another. The first such number is named."""
    if not any(note.startswith(LONG_NUMBER) for note in builder.program.approximations):
        builder.approximate(f"{LONG_NUMBER}, such as {number!r}, may have been rounded")


def values_within(builder: Builder, x: Real, intervals: Iterable[tuple[float, float]]) -> Domain:
    return Domain.joining(
        (-_last_within(builder, x, -low, -1), _last_within(builder, x, high, 1)) for low, high in intervals
    )


def _last_within(builder: Builder, x: Real, bound: float, sign: int) -> int:
    """The greatest value of sign * x.variable that keeps sign * x at or below a bound.

    MiniZinc infers most bounds, with a rounding that depends on the terms and not on their sum: 0 may arrive as 4e-16.
    """
    if math.isinf(bound):
        return INFINITY if bound > 0 else -INFINITY
    simple, error = meant(bound), Fraction(x.error)
    if simple is not None and is_typed(bound):
        return steps_equal_to(builder, simple, x.scale, x.error)[1]
    domain, literal = builder.domains[x.variable], Fraction(bound)
    rounding = abs(literal) / 10**14
    if simple is None:
        reach = builder.magnitude(x.variable) * x.scale if domain.bounded else Fraction(0)
        rounding = max(rounding, reach / 10**14, min(x.scale / 1000, Fraction(1, 10**9)))
    last = last_step(max(literal + rounding, simple or literal) + error, x.scale)
    if simple is None and last * x.scale < literal - rounding and last < max(sign * domain.low, sign * domain.high):
        doubt(builder, sign * bound)
    return last


def _number(builder: Builder, argument: Expression) -> float:
    if type(argument) is not float and type(argument) is not int:
        raise Mismatch
    return argument


def _constant(builder: Builder, argument: Expression) -> Fraction:
    return rational(_number(builder, argument))


def _variable(builder: Builder, argument: Expression) -> Real:
    if type(argument) is Variable and argument.kind == "float":
        return builder.reals[argument.index]
    return fixed(builder, _constant(builder, argument))


BOUND = Parameter("float", _number)
FLOAT = Parameter("float", _constant)
VAR_FLOAT = Parameter("var float", _variable)
BOUNDS = array_of(BOUND)
FLOATS = array_of(FLOAT)
VAR_FLOATS = array_of(VAR_FLOAT)
