"""Following the definitions in order: on scaled integers when lowering, and in float64 when decoding."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Expression, FloatSet, Model, Value, Variable
from mzn_qubo.lowering.core.builder import Builder, Real
from mzn_qubo.lowering.core.registry import convert
from mzn_qubo.lowering.floats import free, reals
from mzn_qubo.lowering.floats.bounds import derive_bounds
from mzn_qubo.lowering.floats.comparisons import compare
from mzn_qubo.lowering.floats.definitions import Equation, Step
from mzn_qubo.lowering.floats.doubts import exclude
from mzn_qubo.lowering.floats.functions import EVERYWHERE, FUNCTIONS
from mzn_qubo.lowering.floats.rows import Interval


def lay_out_grid(builder: Builder, model: Model, steps: Sequence[Step]) -> dict[int, Interval]:
    """Choose a step for each free float that needs one. Returns the bounds between which those are searched."""
    undefined = [step.variable for step in steps if step.constraint is None and step.equation is None]
    continuous = [x for x in undefined if free.listed_values(x) is None]
    if not continuous:
        return {}
    flatzinc.validate(model)
    bounds = derive_bounds(builder, model, continuous)
    free.choose_steps(builder, {x: bounds[x.index] for x in continuous})
    return bounds


def represent(builder: Builder, model: Model, step: Step, bounds: Mapping[int, Interval]) -> None:
    """Give one float its scaled integer, which enforces the step's constraint."""
    variable = step.variable
    intervals = variable.domain.intervals if isinstance(variable.domain, FloatSet) else (EVERYWHERE,)
    if not intervals:
        raise builder.failure()
    if step.equation is not None:
        terms, constant = _solved(builder, variable, step.equation)
        if constant and terms and variable is model.objective:
            # The program minimises the sum alone, whose unit is often far greater than the constant's.
            builder.cost = (reals.combination(builder, terms), constant)
            terms = [(Fraction(1), builder.cost[0])]
        real = reals.combination(
            builder, [*terms, (constant, reals.fixed(builder, Fraction(1)))] if constant else terms
        )
    elif step.constraint is not None:
        constraint = model.constraints[step.constraint]
        function = FUNCTIONS[constraint.predicate]
        places = [place for place in range(len(constraint.arguments)) if place != function.output]
        inputs = convert(builder, function.inputs, [constraint.arguments[place] for place in places], places[0])
        real = function.build(builder, inputs, (intervals[0][0], intervals[-1][1]))
    elif points := free.listed_values(variable):
        real = free.from_list(builder, variable, points)
    else:
        real = free.on_grid(builder, variable, *bounds[variable.index])
    builder.restrict(real.variable, reals.values_within(builder, real, intervals))
    exclude(builder, model, variable, real)
    builder.reals[variable.index] = real


def _solved(builder: Builder, x: Variable, equation: Equation) -> tuple[list[tuple[Fraction, Real]], Fraction]:
    """x as a sum of the equation's other floats, and a constant."""
    factor = -1 / equation[x]
    terms = [(a * factor, builder.reals[y.index]) for y, a in equation.items() if y is not None and y is not x]
    return terms, equation.get(None, 0) * factor


def assign(builder: Builder, variable: Variable) -> None:
    """Make a float equal to the right-hand side of its declaration, unless that is what defines it."""
    if variable.value is not None:
        real, value = builder.reals[variable.index], reals.VAR_FLOAT.convert(builder, variable.value)
        if real != value:
            builder.require(compare("eq", 1, builder, real, value))


def _value(expression: Expression, assignment: Sequence[Value]) -> Any:
    if isinstance(expression, list):
        return [_value(item, assignment) for item in expression]
    return assignment[expression.index] if isinstance(expression, Variable) else expression


def recompute(model: Model, steps: Sequence[Step], assignment: list[Value]) -> None:
    """Replace each rounded float by the value of its definition. One that is right to the last digits stays."""
    for variable, index, equation in steps:
        if equation is not None:
            terms = [a * (_value(x, assignment) if x else 1) for x, a in equation.items() if x is not variable]
            pivot = float(equation[variable])
            value, size = -math.fsum(terms) / pivot, max(map(abs, terms), default=0) / abs(pivot)
        elif index is not None:
            constraint = model.constraints[index]
            function = FUNCTIONS[constraint.predicate]
            inputs = [_value(a, assignment) for place, a in enumerate(constraint.arguments) if place != function.output]
            try:
                with np.errstate(all="ignore"):
                    value = size = float(function.value(*inputs))
            except (IndexError, ValueError):
                continue  # The checker will name the constraint.
        else:
            continue
        if math.isfinite(value) and abs(value - _value(variable, assignment)) > 1e-14 * abs(size):
            assignment[variable.index] = value
