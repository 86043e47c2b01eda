"""Boolean connectives, as counts of 0/1 variables."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.lowering.core.arguments import VAR_BOOL, VAR_BOOLS
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.core.registry import condition
from mzn_qubo.program import Linear, Var


@condition("bool_clause qubo_clause", VAR_BOOLS, VAR_BOOLS)
def clause(builder: Builder, positive: tuple[Var, ...], negative: tuple[Var, ...]) -> Linear:
    signs = (-1,) * len(positive) + (1,) * len(negative)
    return Linear(signs, positive + negative, "<=", len(negative) - 1)


@condition("array_bool_or", VAR_BOOLS, suffix="")
def disjunction(builder: Builder, xs: tuple[Var, ...]) -> Linear:
    return Linear((-1,) * len(xs), xs, "<=", -1)


@condition("array_bool_and", VAR_BOOLS, suffix="")
def conjunction(builder: Builder, xs: tuple[Var, ...]) -> Linear:
    return Linear((-1,) * len(xs), xs, "<=", -len(xs))


@condition("bool_or", VAR_BOOL, VAR_BOOL, suffix="")
def either(builder: Builder, x: Var, y: Var) -> Linear:
    return disjunction(builder, (x, y))


@condition("bool_and", VAR_BOOL, VAR_BOOL, suffix="")
def both(builder: Builder, x: Var, y: Var) -> Linear:
    return conjunction(builder, (x, y))


@condition("bool_xor", VAR_BOOL, VAR_BOOL, suffix="")
def differing(builder: Builder, x: Var, y: Var) -> Linear:
    return Linear((1, -1), (x, y), "!=", 0)


@condition("bool_not bool_xor", VAR_BOOL, VAR_BOOL)
def opposite(builder: Builder, x: Var, y: Var) -> Linear:
    """An equality, so that presolve can make one a view of the other."""
    return Linear((1, 1), (x, y), "==", 1)


@condition("array_bool_xor", VAR_BOOLS)
def odd(builder: Builder, xs: Sequence[Var]) -> Linear:
    """A balanced tree of exclusive ors, so that one flip changes few of them."""
    while len(xs) > 2:
        pairs = [builder.truth(differing(builder, xs[i], xs[i + 1])) for i in range(0, len(xs) - 1, 2)]
        xs = [*pairs, *xs[2 * len(pairs) :]]
    return builder.linear([(1, x) for x in xs], "==", 1)
