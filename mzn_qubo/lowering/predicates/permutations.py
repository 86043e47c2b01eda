"""All-different, and the permutations that are built on it."""

from __future__ import annotations

from mzn_qubo.lowering.core.arguments import INT, SET, VAR_INTS
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.lowering.predicates.counting import EXCEPTED_VALUES, check_indicators, union
from mzn_qubo.lowering.predicates.sets import contains
from mzn_qubo.program import AllDifferent, Circuit, Domain, Element, Var


@lowers("qubo_all_different", VAR_INTS, SET)
def all_different(builder: Builder, xs: tuple[Var, ...], excepted: Domain) -> None:
    if excepted:
        excepted &= union(builder, xs)
    if excepted.size > EXCEPTED_VALUES:
        # Too many to list, so one of them stands for all.
        stand_in = builder.constant(excepted.low)
        xs = tuple(builder.choose(builder.truth(contains(builder, x, excepted)), stand_in, x) for x in xs)
        excepted = builder.domains[stand_in]
    if len(xs) > 1:
        builder.require(AllDifferent(xs, frozenset(excepted)))


def _within(builder: Builder, xs: tuple[Var, ...], first: int) -> Domain:
    """Keep each variable to as many values as there are variables."""
    nodes = Domain.between(first, first + len(xs) - 1)
    for x in xs:
        builder.restrict(x, nodes)
    return nodes


@lowers("qubo_circuit", VAR_INTS, INT)
def circuit(builder: Builder, successors: tuple[Var, ...], first: int) -> None:
    nodes = _within(builder, successors, first)
    for node, successor in zip(nodes, successors, strict=True):
        builder.restrict(successor, nodes.without(node))
    if successors:
        builder.require(Circuit(successors, first))


@lowers("qubo_subcircuit", VAR_INTS, INT)
def subcircuit(builder: Builder, successors: tuple[Var, ...], first: int) -> None:
    """Walk a permutation from a node that moves. The violation is how many others move but are not reached."""
    nodes, size = _within(builder, successors, first), len(successors)
    all_different(builder, successors, Domain(()))
    if size < 4:  # Two cycles need four nodes.
        return
    check_indicators(size * size)
    stays = [builder.indicator(successor, node) for node, successor in zip(nodes, successors, strict=True)]
    movers = [builder.total([(nodes.high - node, stay)], node) for node, stay in zip(nodes, stays, strict=True)]
    start = builder.minimum(movers)
    # A cycle that leaves room for a second one closes within size - 2 steps.
    node, lengths = start, []
    for step in range(1, size - 1):
        node = builder.new(Element(node, successors, first), nodes)
        lengths.append(builder.total([(size - step, builder.test([(1, node), (-1, start)], "!=", 0))], step))
    builder.require(builder.linear([(-1, builder.minimum(lengths)), *((-1, stay) for stay in stays)], "<=", -size))


@lowers("qubo_inverse", VAR_INTS, INT, VAR_INTS, INT)
def inverse(builder: Builder, f: tuple[Var, ...], f_first: int, g: tuple[Var, ...], g_first: int) -> None:
    """One side is a permutation and defines the other. The side that the model searches is left free."""
    if len(f) != len(g):
        raise builder.failure()
    decisions = builder.program.decisions
    if len(decisions.intersection(g)) > len(decisions.intersection(f)):
        f, f_first, g, g_first = g, g_first, f, f_first
    _within(builder, f, g_first)
    _within(builder, g, f_first)
    check_indicators(sum(builder.domains[x].size for x in f))
    all_different(builder, f, Domain(()))
    terms: list[list[tuple[int, Var]]] = [[] for _ in g]
    for place, x in enumerate(f):
        possible = [value for value in builder.domains[x] if place + f_first in builder.domains[g[value - g_first]]]
        builder.restrict(x, Domain.of(possible))
        for value in possible if place else ():
            terms[value - g_first].append((place, builder.indicator(x, value)))
    for y, sources in zip(g, terms, strict=True):
        builder.define(y, builder.affine(sources, f_first))
