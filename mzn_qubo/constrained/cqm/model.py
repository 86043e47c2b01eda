"""Which program variables become one-hot, integers or mere expressions, and the CQM that results."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from mzn_qubo.constrained.cqm.builder import Builder
from mzn_qubo.constrained.cqm.constraints import post
from mzn_qubo.constrained.cqm.functions import extremum, value_of
from mzn_qubo.constrained.cqm.layout import Layout, Reading
from mzn_qubo.constrained.cqm.polynomial import Polynomial
from mzn_qubo.program import (
    AllDifferent,
    Circuit,
    Compare,
    Cumulative,
    Definition,
    Element,
    Forbid,
    Lookup,
    Maximum,
    Minimum,
    Nogoods,
    Program,
    Var,
)
from mzn_qubo.program.relation import DOWN, UP

NARROW = 1000
"""The most values for which a variable is made one-hot where an integer would also do."""
SHORT = 8
"""The most terms of an expression that is written out at each of several uses."""


class Cqm(NamedTuple):
    """The model's feasible samples decode to all the program's solutions, and to nothing else.

    The least objective among the samples that decode to a solution is the program's objective there.
    """

    model: Any
    layout: Layout


def build_cqm(program: Program) -> Cqm:
    """The CQM of a program in normal form."""
    builder, one_hot, locks = Builder(program), _one_hot_variables(program), _locks(program)
    uses = Counter(variable for relation in program.relations for variable in relation.variables)
    uses.update(program.objective.variables if program.objective else ())
    readings = [_declare_free(variable, variable in one_hot, builder) for variable in program.free_variables()]
    for relation, origin in program.relations.items():
        builder.subject = origin.kind
        if not isinstance(relation, Definition):
            post(relation, builder)
            continue
        target, value = relation.target, _defined_value(relation, locks[relation.target], builder)
        reused = uses[target] > 2  # One use is the definition itself.
        if target in one_hot or (reused and len(value.terms) > SHORT):
            builder.require(value - builder.declare(target, target in one_hot), "==")
        elif isinstance(relation.function, Lookup):  # Its cells are all in the domain.
            builder.values[target] = value
        else:
            builder.values[target] = builder.confined(value, program.domains[target])
    if program.objective:
        builder.minimise(builder.sum_of(program.objective))
    return Cqm(builder.cqm, Layout(builder.labels, readings))


def _declare_free(variable: Var, one_hot: bool, builder: Builder) -> Reading:
    first, domain = len(builder.labels), builder.program.domains[variable]
    terms = builder.declare(variable, one_hot).terms
    steps = {places[0]: step for places, step in terms.items() if places}
    binaries = list(range(first, first + domain.size)) if one_hot and domain.size > 2 else []
    return Reading(variable, domain, terms.get((), 0), list(steps), list(steps.values()), binaries)


def _defined_value(definition: Definition, locks: int, builder: Builder) -> Polynomial:
    """A maximum that gains nothing by rising, such as a makespan, needs only to bound its items."""
    function, domains = definition.function, builder.program.domains
    if not isinstance(function, Maximum | Minimum):
        return value_of(function, builder)
    domain, items = domains[definition.target], [domains[variable] for variable in function.variables]
    if isinstance(function, Maximum):
        tempted = locks & DOWN or domain.low > max(item.low for item in items)
    else:
        tempted = locks & UP or domain.high < min(item.high for item in items)
    return extremum(function, builder, attained=bool(tempted) or not domain.contiguous)


def _locks(program: Program) -> dict[Var, int]:
    """The directions in which moving each variable could break a relation that reads it, or worsen the objective."""
    locks: dict[Var, int] = defaultdict(int)
    for variable, direction in program.objective.signs() if program.objective else ():
        locks[variable] |= direction
    for relation in program.relations:
        for variable, direction in relation.locks():
            if not (isinstance(relation, Definition) and variable == relation.target):
                locks[variable] |= direction
    return locks


def _one_hot_variables(program: Program) -> set[Var]:
    """Those of which some relation asks which value they have."""
    needed: set[Var] = set()
    useful: set[Var] = set()
    for relation in program.relations:
        part = relation.function if isinstance(relation, Definition) else relation
        if isinstance(part, Lookup | Forbid | Circuit):
            needed.update(part.variables)
        elif isinstance(part, Element):
            needed.add(part.index)
        elif isinstance(part, Cumulative):
            needed.update(part.starts)
        elif isinstance(part, AllDifferent | Nogoods) or (
            isinstance(part, Compare) and part.operator != "<=" and len(part.variables) == 1
        ):
            useful.update(part.variables)
    chosen = needed | {variable for variable in useful if program.domains[variable].size <= NARROW}
    return {variable for variable in chosen if not program.domains[variable].fixed}
