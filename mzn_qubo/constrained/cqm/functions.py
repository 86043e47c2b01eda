"""The value of each kind of function, as a polynomial. Some need new variables and rows to pin it down."""

from __future__ import annotations

from collections import defaultdict
from functools import singledispatch

import numpy as np

from mzn_qubo.constrained.cqm.builder import Builder
from mzn_qubo.constrained.cqm.polynomial import Polynomial, Terms, total
from mzn_qubo.program import Compare, Element, Function, Lookup, Maximum, Minimum, Product, Quotient, Sum, Var
from mzn_qubo.program.domain import Cells


@singledispatch
def value_of(function: Function, builder: Builder) -> Polynomial:
    raise NotImplementedError(f"{type(function).__name__} has no form in a CQM")


@value_of.register
def _sum(function: Sum, builder: Builder) -> Polynomial:
    return builder.sum_of(function)


@value_of.register
def _comparison(function: Compare, builder: Builder) -> Polynomial:
    if len(function.variables) == 1 and (variable := function.variables[0]) in builder.indicators:
        values = builder.program.domains[variable]
        return builder.among(variable, [v for v in values if function.value({variable: v})])  # type: ignore[arg-type]
    excess = builder.sum_of(function.enforced())
    if function.operator == "<=":
        return builder.not_positive(excess)
    return builder.is_zero(excess) if function.operator == "==" else 1 - builder.is_zero(excess)


@value_of.register
def _product(function: Product, builder: Builder) -> Polynomial:
    return builder.factor(function.variables[0]) * builder.factor(function.variables[1])


@value_of.register
def _quotient(function: Quotient, builder: Builder) -> Polynomial:
    """The q for which a - qb has the sign of a, and is smaller in size than b."""
    dividend, divisor = map(builder.factor, function.variables)
    dividend_sign, divisor_sign = (1 - builder.not_positive(value + 1) * 2 for value in (dividend, divisor))
    most = max(-dividend.low, dividend.high)
    quotient = builder.integer(0 if dividend.low >= 0 and divisor.low > 0 else -most, most)
    remainder = builder.named(dividend - quotient * divisor) * dividend_sign
    builder.require(-remainder)
    builder.require(remainder + 1 - divisor * divisor_sign)
    return quotient


@value_of.register(Maximum)
@value_of.register(Minimum)
def extremum(function: Maximum | Minimum, builder: Builder, attained: bool = True) -> Polynomial:
    """A maximum is at least each item and, if it must be `attained`, at most a chosen one."""
    items = [builder.values[variable] for variable in function.variables]
    best, sign = (max, 1) if isinstance(function, Maximum) else (min, -1)
    result = builder.integer(best(item.low for item in items), best(item.high for item in items))
    for item in items:
        builder.require((item - result) * sign)
    if attained:
        for chosen, item in zip(builder.choice(["_extreme"] * len(items)), items, strict=True):
            builder.require_if(chosen, (result - item) * sign)
    return result


@value_of.register
def _element(function: Element, builder: Builder) -> Polynomial:
    """The sum of [index = i] * items[i]."""
    items = {i: builder.factor(function.items[i - function.first]) for i in builder.program.domains[function.index]}
    builder.spend(len(items))
    terms = total(builder.among(function.index, [place]) * item for place, item in items.items()).terms
    return Polynomial(terms, min(item.low for item in items.values()), max(item.high for item in items.values()))


@value_of.register
def _lookup(function: Lookup, builder: Builder) -> Polynomial:
    return tabulated(function.variables, function.table.cells, builder)


def tabulated(variables: tuple[Var, ...], cells: Cells, builder: Builder) -> Polynomial:
    """The sum of cells[a] * [x = a], or of cells[a, b] * [x = a] * [y = b]."""
    builder.spend(int(np.count_nonzero(cells)))
    axes = [[builder.among(v, [value]).terms.items() for value in builder.program.domains[v]] for v in variables]
    rows, columns = axes if len(axes) == 2 else (axes[0], [{(): 1}.items()])
    terms: Terms = defaultdict(int)
    for row, contents in zip(rows, cells.reshape(len(rows), -1).tolist(), strict=True):
        for these, a in row:
            for column, cell in zip(columns, contents, strict=True):
                for those, b in column if cell else ():
                    terms[these + those if these <= those else those + these] += a * b * cell
    return Polynomial(terms, int(cells.min()), int(cells.max()))
