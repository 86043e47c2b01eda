"""Following the definitions in order: on scaled integers when lowering, and in float64 when decoding."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mzn_qubo import limits
from mzn_qubo.flatzinc.model import Expression, FloatSet, Model, Value, Variable
from mzn_qubo.lowering.core.builder import Builder, Real, Unsupported
from mzn_qubo.lowering.core.registry import convert
from mzn_qubo.lowering.floats import reals
from mzn_qubo.lowering.floats.comparisons import compare
from mzn_qubo.lowering.floats.definitions import Step
from mzn_qubo.lowering.floats.doubts import exclude
from mzn_qubo.lowering.floats.functions import EVERYWHERE, FUNCTIONS
from mzn_qubo.program import Domain


def represent(builder: Builder, model: Model, step: Step) -> None:
    """Give one float its scaled integer, which enforces the step's constraint."""
    variable = step.variable
    intervals = variable.domain.intervals if isinstance(variable.domain, FloatSet) else (EVERYWHERE,)
    if not intervals:
        raise builder.failure()
    if step.equation is not None:
        one, factor = reals.fixed(builder, Fraction(1)), -1 / step.equation[variable]
        others = [(key, a) for key, a in step.equation.items() if key is not variable]
        real = reals.combination(builder, [(a * factor, builder.reals[x.index] if x else one) for x, a in others])
    elif step.constraint is not None:
        constraint = model.constraints[step.constraint]
        function = FUNCTIONS[constraint.predicate]
        places = [place for place in range(len(constraint.arguments)) if place != function.output]
        inputs = convert(builder, function.inputs, [constraint.arguments[place] for place in places], places[0])
        real = function.build(builder, inputs, (intervals[0][0], intervals[-1][1]))
    else:
        real = _free(builder, variable, intervals)
    builder.restrict(real.variable, reals.values_within(builder, real, intervals))
    exclude(builder, model, variable, real)
    builder.reals[variable.index] = real


def assign(builder: Builder, variable: Variable) -> None:
    """Make a float equal to the right-hand side of its declaration, unless that is what defines it."""
    if variable.value is not None:
        real, value = builder.reals[variable.index], reals.VAR_FLOAT.convert(builder, variable.value)
        if real != value:
            builder.require(compare("eq", 1, builder, real, value))


def _free(builder: Builder, variable: Variable, intervals: Sequence[tuple[float, float]]) -> Real:
    if math.isinf(intervals[0][0]) or math.isinf(intervals[-1][1]):
        raise Unsupported(
            "is a float with no bounds, and no equation defines it.\nGive it bounds, as in `var 0.0..100.0`."
        )
    ends = [(reals.rational(low), reals.rational(high)) for low, high in intervals]
    if ends[0][0] == ends[-1][1]:
        return reals.fixed(builder, ends[0][0])
    step = reals.rational(builder.options.float_precision)
    points = [low for low, high in ends if low == high]
    if len(points) == len(ends):
        unit = reals.common_unit(points)
        if max(map(abs, points)) <= reals.EXACT_REACH * unit:
            return Real(builder.program.variable(Domain.of(int(p / unit) for p in points), variable.label), unit)
    builder.approximate(f"free floats are searched in steps of {float(step):g} (--float-precision)")
    while math.ceil(ends[0][0] / step) >= math.floor(ends[-1][1] / step):
        step /= 10
    low, high = math.ceil(ends[0][0] / step), math.floor(ends[-1][1] / step)
    if max(-low, high) > limits.EXACT_FLOAT:
        raise Unsupported(
            f"reaches more than 2^53 steps of {float(step):g}.\n"
            "Give it tighter bounds, or use a coarser --float-precision."
        )
    return Real(builder.program.variable(Domain.between(low, high), variable.label), step)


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
