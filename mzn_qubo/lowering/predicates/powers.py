"""Integer powers. For e < 0, b^e is 1 div b^-e, which is undefined for b = 0. And 0^0 is 1."""

from __future__ import annotations

from mzn_qubo import limits
from mzn_qubo.lowering.core.arguments import VAR_INT
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.lowering.predicates.arithmetic import quotient
from mzn_qubo.program import AnyOf, Domain, Element, Forbid, Lookup, Table, Var

TABULATED_CELLS = 20_000


@lowers("int_pow int_pow_fixed", VAR_INT, VAR_INT, VAR_INT)
def power(builder: Builder, base: Var, exponent: Var, result: Var) -> None:
    bases, exponents = builder.domains[base], builder.domains[exponent]
    reach = min(builder.magnitude(result), limits.MAGNITUDE)
    if reach < builder.magnitude(result) and _power(builder.magnitude(base), max(exponents.high, 0), reach) is None:
        builder.approximate("powers beyond 2^62 are left out")
    if exponents.fixed and 0 < exponents.low < 64:
        root = _root(reach, exponents.low)
        builder.restrict(base, Domain.between(-root, root))
        builder.define(result, builder.affine([(1, _raised(builder, base, exponents.low))]))
    elif bases.size * exponents.size <= TABULATED_CELLS:
        _tabulate(builder, (base, exponent), result, reach)
    else:
        _select(builder, base, exponent, result, reach)


def _power(base: int, exponent: int, reach: int) -> int | None:
    """None where the power is undefined or its size passes `reach`."""
    if exponent < 0:
        return None if base == 0 else int(base ** (exponent % 2)) if abs(base) == 1 else 0
    if abs(base) > 1 and exponent > reach.bit_length():
        return None
    value = int(base**exponent)
    return value if abs(value) <= reach else None


def _root(reach: int, exponent: int) -> int:
    """The greatest base whose power is within reach."""
    root = reach if exponent == 1 else int(reach ** (1 / exponent)) + 1
    while root**exponent > reach:
        root -= 1
    return root


def _raised(builder: Builder, base: Var, exponent: int) -> Var:
    if exponent <= 1:
        return base if exponent else builder.constant(1)
    half = _raised(builder, base, exponent // 2)
    square = builder.product(half, half)
    return builder.product(square, base) if exponent % 2 else square


def _tabulate(builder: Builder, xs: tuple[Var, Var], result: Var, reach: int) -> None:
    axes = [builder.domains[x] for x in xs]
    powers = [_power(base, exponent, reach) for base in axes[0] for exponent in axes[1]]
    filler = builder.domains[result].nearest(0)
    if None in powers:
        builder.require(Forbid(xs, Table.of(axes, [value is None for value in powers])))
    builder.define(result, Lookup(xs, Table.of(axes, [filler if value is None else value for value in powers])))


def _select(builder: Builder, base: Var, exponent: Var, result: Var, reach: int) -> None:
    """One candidate for each exponent that a base above 1 can have, and one for the exponents on either side."""
    exponents = builder.domains[exponent]
    last = max(0, min(exponents.high, reach.bit_length()))
    case = builder.clamp(exponent, -1, last + 1)
    roots = [_root(reach, e) for e in range(1, last + 1)]

    odd = builder.test([(1, exponent), (-2, quotient(builder, exponent, builder.constant(2)))], "!=", 0)
    minus_one = builder.indicator(base, -1)
    unit = builder.total([(1, builder.indicator(base, 1)), (1, minus_one), (-2, builder.all_of([minus_one, odd]))])
    powers = [_raised(builder, builder.clamp(base, -root, root), e) for e, root in enumerate(roots, 1)]
    builder.define(result, Element(case, (unit, builder.constant(1), *powers, unit), -1))

    allowed = builder.lookup([case], Table.of([Domain.between(-1, last + 1)], [0, 0, *roots, 1]))
    within = builder.linear([(1, builder.absolute(base)), (-1, allowed)], "<=", 0)
    builder.require(AnyOf((builder.linear([(1, case)], "<=", 0), within)))
    builder.require(builder.linear([(1, builder.indicator(base, 0)), (1, builder.indicator(case, -1))], "<=", 1))
