"""Each kind of function as a symbol, and each kind of constraint as a symbol that must be at most 0.

An inequality tells the solver how far a state is from feasible, where a truth value would not.
"""

from __future__ import annotations

from functools import singledispatch

import dwave.optimization as nl

from mzn_qubo.constrained.nonlinear.graph import Graph, Symbol
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Compare,
    Cumulative,
    Domain,
    Element,
    Expression,
    Forbid,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Nogoods,
    Product,
    Quotient,
    Sum,
    Tuples,
)


@singledispatch
def symbol_of(expression: Expression, graph: Graph) -> Symbol:
    raise NotImplementedError(f"{type(expression).__name__} has no form in a nonlinear model")


@symbol_of.register
def _sum(function: Sum, graph: Graph) -> Symbol:
    return graph.sum_of(function)


@symbol_of.register
def _comparison(function: Compare, graph: Graph) -> Symbol:
    excess = graph.sum_of(function.enforced())
    if function.operator == "<=":
        return excess <= 0
    return excess == 0 if function.operator == "==" else nl.logical_not(excess == 0)


@symbol_of.register
def _product(function: Product, graph: Graph) -> Symbol:
    return graph[function.variables[0]] * graph[function.variables[1]]


@symbol_of.register
def _quotient(function: Quotient, graph: Graph) -> Symbol:
    """The divisor can be 0 in an infeasible state, so its size is kept at 1 or more."""
    dividend, divisor = (graph[variable] for variable in function.variables)
    above, below = abs(dividend), nl.maximum(abs(divisor), graph.constant(1))
    size = nl.rint((above - above % below) / below)
    return nl.where(nl.logical_xor(dividend <= -1, divisor <= -1), -size, size)


@symbol_of.register
def _maximum(function: Maximum, graph: Graph) -> Symbol:
    return graph.vector(function.variables).max()


@symbol_of.register
def _minimum(function: Minimum, graph: Graph) -> Symbol:
    return graph.vector(function.variables).min()


@symbol_of.register
def _element(function: Element, graph: Graph) -> Symbol:
    places = Domain.between(function.first, function.first + len(function.items) - 1)
    return graph.vector(function.items)[graph.position(function.index, places)]


@symbol_of.register(Lookup)
@symbol_of.register(Forbid)
def _table(tabled: Lookup | Forbid, graph: Graph) -> Symbol:
    return graph.constant(tabled.table.cells)[tuple(map(graph.position, tabled.variables, tabled.table.axes))]


@symbol_of.register
def _linear(relation: Linear, graph: Graph) -> Symbol:
    excess = graph.sum_of(relation)
    if relation.operator == "<=":
        return excess
    return abs(excess) if relation.operator == "==" else excess == 0


@symbol_of.register
def _any_of(relation: AnyOf, graph: Graph) -> Symbol:
    return nl.minimum(*map(graph.sum_of, relation.alternatives))


@symbol_of.register(Tuples)
@symbol_of.register(Nogoods)
def _rows(relation: Tuples | Nogoods, graph: Graph) -> Symbol:
    most_matches = (graph.constant(relation.rows) == graph.vector(relation.variables)).sum(axis=1).max()
    width = len(relation.variables)
    return width - most_matches if isinstance(relation, Tuples) else most_matches - (width - 1)


@symbol_of.register
def _all_different(relation: AllDifferent, graph: Graph) -> Symbol:
    """The number of equal neighbours among the sorted values."""
    values = graph.vector(relation.variables)
    ordered = values[nl.argsort(values)]
    repeats = ordered[1:] == ordered[:-1]
    if relation.excepted:
        repeats = repeats * nl.logical_not(nl.isin(ordered[1:], graph.constant(sorted(relation.excepted))))
    return repeats.sum()


@symbol_of.register
def _cumulative(relation: Cumulative, graph: Graph) -> Symbol:
    """The load is greatest at some task's start. running[i, j] says whether task i runs when task j starts."""
    starts, durations, demands = map(graph.vector, (relation.starts, relation.durations, relation.demands))
    begins, ends, needs = (vector.copy().reshape(-1, 1) for vector in (starts, starts + durations, demands))
    running = nl.logical_and(begins <= starts, starts + 1 <= ends)
    return (running * needs).sum(axis=0).max() - graph[relation.capacity]
