"""The program's variables for a model's integers, Booleans and sets."""

from __future__ import annotations

from functools import cached_property

from mzn_qubo.flatzinc.model import Model, Variable
from mzn_qubo.flatzinc.wording import name_of, recover_labels
from mzn_qubo.lowering.core.arguments import VAR_BOOL, VAR_INT, VAR_SET, domain_of
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.lowering.predicates.sets import make_same
from mzn_qubo.program import BOOLEAN, UNBOUNDED, Domain, Var


class LostNames:
    """Names a variable of the program that stands for one of the user's which FlatZinc gives no name."""

    def __init__(self, model: Model, builder: Builder) -> None:
        self._model, self._integers, self._reals, self._sets = model, builder.integers, builder.reals, builder.sets

    @cached_property
    def _owners(self) -> dict[Var, tuple[Variable, str]]:
        """For each, the user's variable, and what goes before its name."""
        owners: dict[Var, tuple[Variable, str]] = {}
        for each in self._model.variables:
            if each.introduced or each is self._model.objective:
                continue
            if each.kind == "set":
                owners |= {x: (each, f"{member} in ") for member, x in self._sets[each.index].items()}
            elif each.kind != "float":
                owners[self._integers[each.index]] = (each, "")
            elif each.index in self._reals:
                owners[self._reals[each.index].variable] = (each, "")
        return owners

    def __call__(self, variable: Var) -> str | None:
        if variable not in self._owners:
            return None
        recover_labels(self._model)
        owner, prefix = self._owners[variable]
        return prefix + name_of(owner)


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
