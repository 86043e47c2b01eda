"""Sets, as one 0/1 variable for each possible member."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from mzn_qubo.lowering.core.arguments import ANY_SET, VAR_INT, VAR_SET, VAR_SETS
from mzn_qubo.lowering.core.builder import Builder, Members
from mzn_qubo.lowering.core.registry import condition, lowers
from mzn_qubo.lowering.predicates import elements
from mzn_qubo.program import Domain, Element, Linear, Operator, Table, Var

TABULATED_VALUES = 10_000

OPERATIONS: dict[str, tuple[int, int, Operator, int]] = {
    "set_union": (-1, -1, "<=", -1),
    "set_intersect": (-1, -1, "<=", -2),
    "set_diff": (-1, 1, "<=", -1),
    "set_symdiff": (1, -1, "!=", 0),
}
"""A value is in the result when `a * [it is in x] + b * [it is in y] <operator> constant`."""


def aligned(builder: Builder, *sets: Members) -> Iterator[list[Var]]:
    """For each value that any of the sets may hold, in rising order, whether each holds it."""
    absent = builder.constant(0)
    for value in sorted(set().union(*sets)):
        yield [members.get(value, absent) for members in sets]


def combine(a: int, b: int, operator: Operator, c: int, builder: Builder, x: Members, y: Members, z: Members) -> None:
    for in_x, in_y, in_z in aligned(builder, x, y, z):
        builder.reify(in_z, builder.linear([(a, in_x), (b, in_y)], operator, c))


for _name, _operation in OPERATIONS.items():
    lowers(_name, VAR_SET, VAR_SET, VAR_SET)(partial(combine, *_operation))


@lowers("set_card", VAR_SET, VAR_INT)
def cardinality(builder: Builder, x: Members, size: Var) -> None:
    builder.require(builder.linear([*((1, member) for member in x.values()), (-1, size)], "==", 0))


def _in_constant(builder: Builder, x: Var, values: Domain) -> Var:
    domain = builder.domains[x]
    inside = domain & values
    if inside.size in (0, domain.size):
        return builder.constant(int(inside.size > 0))
    if inside.fixed:
        return builder.indicator(x, inside.low)
    if domain.size <= TABULATED_VALUES:
        table = builder.shared(values, domain, lambda: Table.of([domain], [value in values for value in domain]))
        return builder.lookup([x], table)
    ends = [[builder.test([(-1, x)], "<=", -low), builder.test([(1, x)], "<=", high)] for low, high in inside.intervals]
    return builder.any_of([builder.all_of(pair) for pair in ends])


def _in_variable(builder: Builder, x: Var, members: Members) -> Var:
    domain, absent = builder.domains[x], builder.constant(0)
    if domain.fixed:
        return members.get(domain.low, absent)
    possible = [value for value in members if value in domain]
    if not possible or possible[-1] - possible[0] > 4 * len(possible):
        return builder.any_of([builder.all_of([builder.indicator(x, value), members[value]]) for value in possible])
    # A value beyond either end is clamped to a place that holds 0.
    low, high = max(possible[0] - 1, domain.low), min(possible[-1] + 1, domain.high)
    items = [members.get(value, absent) if value in domain else absent for value in range(low, high + 1)]
    return builder.element(builder.clamp(x, low, high), items, low)


@condition("set_in", VAR_INT, ANY_SET)
def contains(builder: Builder, x: Var, members: Members | Domain) -> Linear:
    truth = _in_constant(builder, x, members) if isinstance(members, Domain) else _in_variable(builder, x, members)
    return builder.linear([(1, truth)], "==", 1)


@lowers("set_in", VAR_INT, ANY_SET)
def member(builder: Builder, x: Var, members: Members | Domain) -> None:
    builder.restrict(x, members if isinstance(members, Domain) else Domain.of(members))
    if not isinstance(members, Domain):
        builder.require(contains(builder, x, members))


def _differences(builder: Builder, x: Members, y: Members) -> list[tuple[int, Var]]:
    return [(1, builder.test([(1, a), (-1, b)], "!=", 0)) for a, b in aligned(builder, x, y)]


@condition("set_eq", VAR_SET, VAR_SET)
def same(builder: Builder, x: Members, y: Members) -> Linear:
    return builder.linear(_differences(builder, x, y), "<=", 0)


@lowers("set_eq", VAR_SET, VAR_SET)
def make_same(builder: Builder, x: Members, y: Members) -> None:
    for a, b in aligned(builder, x, y):
        builder.equal(a, b)


@condition("set_ne", VAR_SET, VAR_SET)
def different(builder: Builder, x: Members, y: Members) -> Linear:
    return builder.linear([(-1, differs) for _, differs in _differences(builder, x, y)], "<=", -1)


def _inclusions(builder: Builder, x: Members, y: Members | Domain) -> Iterator[Linear]:
    for value, inside in x.items():
        outside = builder.constant(int(value in y)) if isinstance(y, Domain) or value not in y else y[value]
        yield builder.linear([(1, inside), (-1, outside)], "<=", 0)


@condition("set_subset", VAR_SET, ANY_SET)
def subset(builder: Builder, x: Members, y: Members | Domain) -> Linear:
    return builder.linear([(-1, builder.truth(each)) for each in _inclusions(builder, x, y)], "<=", -len(x))


@lowers("set_subset", VAR_SET, ANY_SET)
def make_subset(builder: Builder, x: Members, y: Members | Domain) -> None:
    for inclusion in _inclusions(builder, x, y):
        builder.require(inclusion)


@condition("set_superset", ANY_SET, VAR_SET)
def superset(builder: Builder, x: Members | Domain, y: Members) -> Linear:
    return subset(builder, y, x)


@lowers("set_superset", ANY_SET, VAR_SET)
def make_superset(builder: Builder, x: Members | Domain, y: Members) -> None:
    make_subset(builder, y, x)


def precedes(or_equal: bool, builder: Builder, x: Members, y: Members) -> Linear:
    """Sets are ordered as their sorted lists are, so the least value that only one holds decides.

    If that is in x, then x comes first unless y has nothing greater. If in y, only if x has nothing greater.
    """
    before = builder.constant(int(or_equal))
    x_goes_on = y_goes_on = builder.constant(0)
    for in_x, in_y in reversed(list(aligned(builder, x, y))):
        x_ends = builder.total([(-1, x_goes_on)], 1)
        before = builder.element(builder.total([(1, in_x), (-1, in_y)]), [x_ends, before, y_goes_on], -1)
        x_goes_on, y_goes_on = builder.any_of([in_x, x_goes_on]), builder.any_of([in_y, y_goes_on])
    return builder.linear([(1, before)], "==", 1)


condition("set_le", VAR_SET, VAR_SET)(partial(precedes, True))
condition("set_lt", VAR_SET, VAR_SET)(partial(precedes, False))


@lowers(elements.names("set"), VAR_INT, VAR_SETS, VAR_SET)
def element(builder: Builder, index: Var, items: Sequence[Members], result: Members) -> None:
    builder.restrict(index, Domain.between(1, len(items)))
    for chosen, *column in aligned(builder, result, *items):
        builder.define(chosen, Element(index, tuple(column)))
