"""Functions whose result is a float. Each has its value in float64, and its form on scaled integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from mzn_qubo.lowering.core.arguments import VAR_INT, Parameter
from mzn_qubo.lowering.core.builder import Builder, Real
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.lowering.floats import reals
from mzn_qubo.lowering.floats.comparisons import compare
from mzn_qubo.lowering.floats.reals import VAR_FLOAT, VAR_FLOATS
from mzn_qubo.lowering.floats.tabulation import is_small, tabulate
from mzn_qubo.lowering.predicates import elements
from mzn_qubo.lowering.predicates.arithmetic import quotient
from mzn_qubo.program import Domain, Table, Var

Window = tuple[float, float]
"""The least and greatest results that the model allows."""

EVERYWHERE = (-math.inf, math.inf)


@dataclass(frozen=True)
class FloatFunction:
    inputs: tuple[Parameter, ...]
    output: int  # The result's place among the arguments.
    value: Callable[..., Any]
    form: Callable[..., Real] | None  # Without one, it is tabulated.

    def build(self, builder: Builder, inputs: Sequence[Any], window: Window) -> Real:
        return self.form(builder, *inputs) if self.form else tabulate(builder, self.value, inputs, window)


FUNCTIONS: dict[str, FloatFunction] = {}


def register(
    names: str, value: Callable[..., Any], form: Callable[..., Real] | None, *inputs: Parameter, first: bool = False
) -> None:
    """The result is the last argument, or the `first`. When something else defines it, the two must agree."""
    function = FloatFunction(inputs, 0 if first else len(inputs), value, form)

    def agree(builder: Builder, *arguments: Any) -> None:
        others = list(arguments)
        result: Real = others.pop(function.output)
        domain = builder.domains[result.variable]
        window = (domain.low * float(result.scale) - result.error, domain.high * float(result.scale) + result.error)
        builder.require(compare("eq", 1, builder, function.build(builder, others, window), result))

    FUNCTIONS.update(dict.fromkeys(names.split(), function))
    lowers(names, *((VAR_FLOAT, *inputs) if first else (*inputs, VAR_FLOAT)))(agree)


def from_integer(builder: Builder, x: Var) -> Real:
    return Real(x, Fraction(1))


def absolute(builder: Builder, x: Real) -> Real:
    return x._replace(variable=builder.absolute(x.variable))


def extreme(pick: Callable[[Builder, Sequence[Var]], Var], builder: Builder, xs: Sequence[Real]) -> Real:
    if not xs:
        raise builder.failure()
    variables, unit, error = reals.aligned(builder, xs)
    return Real(pick(builder, variables), unit, error)


def extreme_of_two(pick: Callable[[Builder, Sequence[Var]], Var], builder: Builder, x: Real, y: Real) -> Real:
    return extreme(pick, builder, (x, y))


def _greatest(builder: Builder, x: Real) -> float:
    return reals.size_of(builder, x.variable) * float(x.scale) + x.error


def times(builder: Builder, x: Real, y: Real) -> Real:
    if reals.size_of(builder, x.variable) * reals.size_of(builder, y.variable) > reals.WIDEST:
        x, y = reals.coarsened(builder, x), reals.coarsened(builder, y)
    error = x.error * _greatest(builder, y) + y.error * _greatest(builder, x)
    return Real(builder.product(x.variable, y.variable), x.scale * y.scale, error)


def divide(builder: Builder, x: Real, y: Real) -> Real:
    builder.restrict(y.variable, builder.domains[y.variable].without(0))
    divisor = builder.domains[y.variable]
    if divisor.fixed and not y.error:
        return reals.combination(builder, [(1 / (y.scale * divisor.low), x)])
    if is_small(builder, (x, y)):
        return tabulate(builder, np.divide, (x, y), EVERYWHERE)
    builder.approximate(reals.ROUNDED)
    x = reals.coarsened(builder, x)
    room = reals.WIDEST // reals.size_of(builder, x.variable)
    factor = min(room, reals.PRECISION * reals.size_of(builder, y.variable))
    scale = x.scale / y.scale / factor
    # The error is stated for the largest divisor. It grows for smaller ones, and the checker has the last word.
    largest = _greatest(builder, y)
    error = float(scale) + (x.error + y.error * _greatest(builder, x) / largest) / largest
    return Real(quotient(builder, builder.total([(factor, x.variable)]), y.variable), scale, error)


def element(builder: Builder, index: Var, items: Sequence[Real]) -> Real:
    places = Domain.between(1, len(items))
    builder.restrict(index, places)
    variables, unit, error = builder.shared(items, "aligned", partial(reals.aligned, builder, items))

    def as_table() -> Table | None:
        domains = [builder.domains[x] for x in variables]
        return Table.of([places], [d.low for d in domains]) if all(d.fixed for d in domains) else None

    table = builder.shared(items, "table", as_table)
    return Real(builder.lookup([index], table) if table else builder.element(index, variables, 1), unit, error)


register("int2float", float, from_integer, VAR_INT)
register("float_abs", abs, absolute, VAR_FLOAT)
register("float_times", np.multiply, times, VAR_FLOAT, VAR_FLOAT)
register("float_div", np.divide, divide, VAR_FLOAT, VAR_FLOAT)
register("float_pow", np.power, None, VAR_FLOAT, VAR_FLOAT)
register("float_max", max, partial(extreme_of_two, Builder.maximum), VAR_FLOAT, VAR_FLOAT)
register("float_min", min, partial(extreme_of_two, Builder.minimum), VAR_FLOAT, VAR_FLOAT)
register("array_float_maximum", max, partial(extreme, Builder.maximum), VAR_FLOATS, first=True)
register("array_float_minimum", min, partial(extreme, Builder.minimum), VAR_FLOATS, first=True)
register(elements.names("float"), lambda index, items: items[index - 1], element, VAR_INT, VAR_FLOATS)
register("float_ln", np.log, None, VAR_FLOAT)
for _name in ("sqrt", "exp", "log2", "log10"):
    register(f"float_{_name}", getattr(np, _name), None, VAR_FLOAT)
for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    register(f"float_{_name}", getattr(np, _name), None, VAR_FLOAT)
    register(f"float_a{_name}", getattr(np, f"arc{_name}"), None, VAR_FLOAT)
