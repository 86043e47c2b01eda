"""From a program's values back to the model's, and the verdict on those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Kind, Model, Value, Variable
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.program import Rejection, Solution, Values, Var


class Reading(NamedTuple):
    """How to read one FlatZinc variable. Plain data, so that a decoding map can store it.

    A set has a 0/1 variable for each of its `members`. Any other kind has one variable, which for a float
    is multiplied by `numerator / denominator`.
    """

    kind: Kind
    variables: tuple[Var, ...]
    members: tuple[int, ...] = ()
    numerator: int = 1
    denominator: int = 1


def reading_of(builder: Builder, variable: Variable) -> Reading:
    if variable.kind == "set":
        members = builder.sets[variable.index]
        return Reading("set", tuple(members.values()), tuple(members))
    if variable.kind == "float":
        real = builder.reals[variable.index]
        return Reading("float", (real.variable,), (), real.scale.numerator, real.scale.denominator)
    return Reading(variable.kind, (builder.integers[variable.index],))


def assignment(readings: Sequence[Reading], values: Values) -> list[Value]:
    """A value for each of the model's variables."""
    result: list[Value] = []
    for kind, variables, members, numerator, denominator in readings:
        if kind == "int":
            result.append(int(values[variables[0]]))
        elif kind == "bool":
            result.append(bool(values[variables[0]]))
        elif kind == "float":
            result.append(int(values[variables[0]]) * numerator / denominator)
        else:
            result.append(frozenset(member for member, x in zip(members, variables, strict=True) if values[x]))
    return result


def judge(model: Model, values: Sequence[Value]) -> Solution | Rejection:
    """Compute the defined floats from the other values, then check the assignment against the model."""
    return judge_for(model)(values)


def judge_for(model: Model) -> Callable[[Sequence[Value]], Solution | Rejection]:
    """`judge`, with the work that depends only on the model done once."""
    steps = []
    if any(variable.kind == "float" for variable in model.variables):
        from mzn_qubo.lowering import floats

        steps = floats.definition_order(model)

    def verdict(given: Sequence[Value]) -> Solution | Rejection:
        values = list(given)
        if steps:
            floats.recompute(model, steps, values)
        broken = flatzinc.broken(model, values)
        if broken:
            return Rejection(tuple(broken), text=flatzinc.render(model, values))
        objective = None if model.objective is None else flatzinc.evaluate(model.objective, values)
        return Solution(
            flatzinc.render(model, values),
            flatzinc.output_values(model, values),
            objective + 0 if isinstance(objective, int | float) else None,
            values,
        )

    return verdict
