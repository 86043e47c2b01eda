"""Where MiniZinc's rounding leaves a doubt about what the model says, nothing is proved."""

from __future__ import annotations

import math

from mzn_qubo.flatzinc.decimals import meant
from mzn_qubo.flatzinc.exclusions import exclusions
from mzn_qubo.flatzinc.inference import Inference
from mzn_qubo.flatzinc.model import FloatSet, Model, Variable
from mzn_qubo.lowering.core.builder import Builder, Real
from mzn_qubo.lowering.floats import reals
from mzn_qubo.program import Domain


def note_doubts(builder: Builder, model: Model) -> None:
    """This comes before anything can show the model infeasible. Bounds are judged later, where they cut."""
    for number in _constants(model):
        if type(number) is float and math.isfinite(number) and meant(number) is None:
            reals.doubt(builder, number)
            break
    if misjudged := Inference(model).misjudged():
        variable, value = misjudged
        builder.approximate(f"MiniZinc may have decided a comparison of {_name(variable)} with {value!r} by rounding")


def exclude(builder: Builder, model: Model, variable: Variable, real: Real) -> None:
    """Take out of a float's domain the values that `!=` took out, or may have."""
    for value, certain in exclusions(model).get(variable, ()):
        domain = builder.domains[real.variable]
        first, last = reals.steps_equal_to(builder, reals.rational(value), real.scale, real.error)
        if first <= last and domain.within(first, last):
            if not certain:
                builder.approximate(
                    f"{_name(variable)} has a bound one float away from {value!r}, "
                    "which was taken for `!=` and may be MiniZinc's rounding"
                )
            builder.restrict(real.variable, domain - Domain.between(first, last))


def _name(variable: Variable) -> str:
    return f"`{variable.label}`" if variable.label else "a float expression"


def _constants(model: Model) -> list[object]:
    arguments = {
        id(argument): argument
        for constraint in model.constraints
        if "float" in constraint.predicate and constraint.predicate != "float_dom"
        for argument in constraint.arguments
    }
    items: list[object] = [item for each in arguments.values() for item in (each if type(each) is list else [each])]
    for variable in model.variables:
        items.append(variable.value)
        if isinstance(variable.domain, FloatSet):
            items += [low for low, high in variable.domain.intervals if low == high]
    return items
