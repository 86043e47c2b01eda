"""The rows of each kind of constraint."""

from __future__ import annotations

from collections import defaultdict
from functools import singledispatch
from itertools import combinations

from mzn_qubo.constrained.cqm.builder import Builder
from mzn_qubo.constrained.cqm.functions import tabulated
from mzn_qubo.constrained.cqm.polynomial import Polynomial, total
from mzn_qubo.program import AllDifferent, AnyOf, Circuit, Cumulative, Forbid, Linear, Nogoods, Relation, Tuples


@singledispatch
def post(relation: Relation, builder: Builder) -> None:
    raise NotImplementedError(f"{type(relation).__name__} has no form in a CQM")


@post.register
def _linear(relation: Linear, builder: Builder) -> None:
    excess = builder.sum_of(relation)
    if relation.operator == "!=":
        _any([excess + 1, 1 - excess], builder)
    else:
        builder.require(excess, relation.operator)


@post.register
def _any_of(relation: AnyOf, builder: Builder) -> None:
    _any([builder.sum_of(alternative) for alternative in relation.alternatives], builder)


def _any(rows: list[Polynomial], builder: Builder) -> None:
    """Binaries choose a row that is at most 0."""
    if len(rows) == 2:
        first = builder.integer(0, 1, "_alternative")
        chosen = [first, 1 - first]
    else:
        chosen = builder.choice(["_alternative"] * len(rows))
    for binary, row in zip(chosen, rows, strict=True):
        builder.require_if(binary, row)


@post.register
def _forbid(relation: Forbid, builder: Builder) -> None:
    builder.require(tabulated(relation.variables, relation.table.cells.clip(max=1), builder))


@post.register
def _tuples(relation: Tuples, builder: Builder) -> None:
    """Binaries choose a row, and each variable equals its entry."""
    chosen = builder.choice(["_row"] * len(relation.rows))
    for variable, column in zip(relation.variables, zip(*relation.rows, strict=True), strict=True):
        entry = total(binary * value for binary, value in zip(chosen, column, strict=True))
        builder.require(entry - builder.values[variable], "==")


@post.register
def _nogoods(relation: Nogoods, builder: Builder) -> None:
    for row in relation.rows:
        matches = total(builder.among(v, [value]) for v, value in zip(relation.variables, row, strict=True))
        builder.require(matches - (len(row) - 1))


@post.register
def _all_different(relation: AllDifferent, builder: Builder) -> None:
    """Each value is taken at most once. Variables too wide to be one-hot differ pair by pair."""
    domains, variables = builder.program.domains, relation.variables
    if all(variable in builder.indicators or domains[variable].fixed for variable in variables):
        takers = defaultdict(list)
        for variable in variables:
            for value in set(domains[variable]) - relation.excepted:
                takers[value].append(builder.among(variable, [value]))
        permutation = len(takers) == len(variables) and not relation.excepted
        for value in sorted(takers):
            builder.require(total(takers[value]) - 1, "==" if permutation else "<=")
        return
    exempt = {variable: builder.among(variable, relation.excepted) for variable in variables}
    for x, y in combinations(variables, 2):
        gap = builder.values[x] - builder.values[y]
        _any([gap + 1, 1 - gap, *([1 - exempt[x]] if relation.excepted else [])], builder)


@post.register
def _circuit(relation: Circuit, builder: Builder) -> None:
    """Miller, Tucker and Zemlin's rows: every arc, but the one back to the first node, leads to a later position."""
    _all_different(AllDifferent(relation.variables), builder)
    successors = dict(enumerate(relation.variables[1:], relation.first + 1))
    positions = {node: builder.integer(1, len(successors), f"_position{node}") for node in successors}
    for node, successor in successors.items():
        for other in successors.keys() - {node}:
            builder.require_if(builder.among(successor, [other]), positions[node] + 1 - positions[other])


@post.register
def _cumulative(relation: Cumulative, builder: Builder) -> None:
    """A row for each instant. A task of fixed duration runs then if it has one of the starts just before."""
    domains = builder.program.domains
    loads = defaultdict(list)
    for start, duration, demand in zip(relation.starts, relation.durations, relation.demands, strict=True):
        earliest, longest = domains[start].low, domains[duration].high
        for instant in range(earliest, domains[start].high + longest):
            if domains[duration].fixed:
                running = builder.among(start, range(instant - longest + 1, instant + 1))
            else:
                ended = builder.not_positive(builder.values[start] + builder.values[duration] - instant)
                running = builder.among(start, range(earliest, instant + 1)) - ended
            builder.spend(len(running.terms))
            loads[instant].append(running * builder.factor(demand))
    for instant in sorted(loads):
        builder.require(total(loads[instant]) - builder.values[relation.capacity])
