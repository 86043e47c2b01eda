"""Counts and loads, as sums of indicators [x = v], which cost no bits on a one-hot register."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.lowering.core.arguments import INT, INTS, VAR_INT, VAR_INTS, same_length
from mzn_qubo.lowering.core.builder import Builder, check_expansion
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.program import AllDifferent, Domain, Var

EXCEPTED_VALUES = 1_000


def takers(builder: Builder, xs: Sequence[Var], value: int) -> list[Var]:
    """[x = value], for each x that can take the value."""
    return [builder.indicator(x, value) for x in xs if value in builder.domains[x]]


def union(builder: Builder, xs: Sequence[Var]) -> Domain:
    return Domain.union(builder.domains[x] for x in xs)


def check_indicators(count: int) -> None:
    check_expansion(count, "pairs of a variable and a value")


def _total(builder: Builder, truths: Sequence[Var], total: Var) -> None:
    builder.define(total, builder.affine([(1, truth) for truth in truths]))


@lowers("qubo_count", VAR_INTS, VAR_INT, VAR_INT)
def count(builder: Builder, xs: Sequence[Var], value: Var, total: Var) -> None:
    sought = builder.domains[value]
    if sought.fixed:
        _total(builder, takers(builder, xs, sought.low), total)
    else:
        _total(builder, [builder.test([(1, x), (-1, value)], "==", 0) for x in xs], total)


def _as_all_different(builder: Builder, xs: tuple[Var, ...], cover: Sequence[int], counts: list[Domain]) -> bool:
    """Post counts of at most 1 as an all-different, if that says all that they say."""
    if any(allowed.high != 1 for allowed in counts):
        return False
    values, covered = union(builder, xs), Domain.of(cover)
    others = values - covered
    every_value_taken = not others and covered.size == len(xs)
    if others.size > EXCEPTED_VALUES or not (every_value_taken or all(0 in allowed for allowed in counts)):
        return False
    builder.require(AllDifferent(xs, frozenset(others)))
    return True


@lowers("qubo_global_cardinality", VAR_INTS, INTS, VAR_INTS)
def global_cardinality(builder: Builder, xs: tuple[Var, ...], cover: Sequence[int], counts: Sequence[Var]) -> None:
    same_length(cover, counts)
    check_indicators(len(xs) * len(cover))
    allowed = [builder.domains[total] for total in counts]
    if all(each.fixed for each in allowed) and _as_all_different(builder, xs, cover, allowed):
        return
    for value, total in zip(cover, counts, strict=True):
        _total(builder, takers(builder, xs, value), total)


@lowers("qubo_global_cardinality_low_up", VAR_INTS, INTS, INTS, INTS)
def bounded_cardinality(
    builder: Builder, xs: tuple[Var, ...], cover: Sequence[int], lows: Sequence[int], highs: Sequence[int]
) -> None:
    same_length(cover, lows, highs)
    check_indicators(len(xs) * len(cover))
    allowed = [Domain.between(low, high) for low, high in zip(lows, highs, strict=True)]
    if _as_all_different(builder, xs, cover, allowed):
        return
    for value, low, high in zip(cover, lows, highs, strict=True):
        truths = takers(builder, xs, value)
        if low > 0 or high < len(truths):
            builder.restrict(builder.total([(1, truth) for truth in truths]), Domain.between(low, high))


@lowers("qubo_nvalue", VAR_INT, VAR_INTS)
def distinct_values(builder: Builder, total: Var, xs: Sequence[Var]) -> None:
    """Count the values that are taken or, where values far outnumber variables, the first to take each."""
    if sum(builder.domains[x].size for x in xs) <= 4 * len(xs) ** 2:
        check_indicators(sum(builder.domains[x].size for x in xs))
        truths = [builder.any_of(takers(builder, xs, value)) for value in union(builder, xs)]
    else:
        check_indicators(len(xs) ** 2 // 2)
        truths = [
            builder.all_of([builder.test([(1, x), (-1, earlier)], "!=", 0) for earlier in xs[:i]])
            for i, x in enumerate(xs)
        ]
    builder.at_least(total, min(len(xs), 1))
    _total(builder, truths, total)


@lowers("qubo_bin_packing_load", VAR_INTS, INT, VAR_INTS, INTS)
def bin_packing(builder: Builder, loads: Sequence[Var], first: int, bins: Sequence[Var], sizes: Sequence[int]) -> None:
    same_length(bins, sizes)
    terms: list[list[tuple[int, Var]]] = [[] for _ in loads]
    for x in bins:
        builder.restrict(x, Domain.between(first, first + len(loads) - 1))
    check_indicators(sum(builder.domains[x].size for x in bins))
    for x, size in zip(bins, sizes, strict=True):
        for value in builder.domains[x] if size else ():
            terms[value - first].append((size, builder.indicator(x, value)))
    for load, contents in zip(loads, terms, strict=True):
        builder.define(load, builder.affine(contents))
