"""The program's variables for a model's integers, Booleans and sets."""

from __future__ import annotations

from mzn_qubo.flatzinc.model import Model, Variable
from mzn_qubo.lowering.core.arguments import VAR_BOOL, VAR_INT, VAR_SET, domain_of
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.lowering.predicates.sets import make_same
from mzn_qubo.program import BOOLEAN, UNBOUNDED, Domain


def twins(model: Model) -> dict[int, int]:
    """For each integer that a `bool2int` makes, the index of its Boolean. The two share a variable."""
    found = {}
    for constraint in model.constraints:
        if constraint.predicate == "bool2int":
            truth, number = constraint.arguments
            if type(truth) is Variable and type(number) is Variable and (truth.kind, number.kind) == ("bool", "int"):
                found[number.index] = truth.index
    return found


def declare(builder: Builder, variable: Variable, twin: int | None) -> None:
    """Give an integer or a Boolean its place. One with a twin comes after that twin."""
    program, values = builder.program, variable.domain
    declared = values if isinstance(values, range | frozenset) else None
    domain = BOOLEAN if variable.kind == "bool" else UNBOUNDED if declared is None else domain_of(declared)
    if not domain:
        raise builder.failure()
    if twin is None:
        builder.integers[variable.index] = program.variable(domain, variable.label)
    else:
        shared = builder.integers[variable.index] = builder.integers[twin]
        builder.restrict(shared, domain)
        program.names[shared] = program.names[shared] or variable.label


def declare_set(builder: Builder, variable: Variable, universe: Domain | None) -> None:
    if universe is None:
        raise Unsupported("is a set with no bounds.\nSay what it may hold, as in `var set of 1..10`.")
    builder.sets[variable.index] = {
        member: builder.program.variable(BOOLEAN, variable.label and f"{member} in {variable.label}")
        for member in universe
    }


def assign(builder: Builder, variable: Variable) -> None:
    """Make a variable equal to the right-hand side of its declaration."""
    if variable.value is None:
        return
    if variable.kind == "set":
        make_same(builder, builder.sets[variable.index], VAR_SET.convert(builder, variable.value))
    else:
        value = (VAR_BOOL if variable.kind == "bool" else VAR_INT).convert(builder, variable.value)
        builder.equal(builder.integers[variable.index], value)
