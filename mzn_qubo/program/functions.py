"""Functions that can define a variable. Each is total on the domains of its variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from mzn_qubo.program.record import record
from mzn_qubo.program.table import Table

Var = int
"""A variable is its place in `Program.domains`."""

Values = Sequence[int]
"""A value for each variable."""

Operator = Literal["==", "<=", "!="]


def dot(coefficients: Sequence[int], variables: Sequence[Var], values: Values) -> int:
    total = 0
    for coefficient, variable in zip(coefficients, variables):  # noqa: B905
        total += coefficient * values[variable]
    return total


@record
class Sum:
    """offset + sum of coefficient * variable."""

    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]
    offset: int = 0

    def value(self, values: Values) -> int:
        return self.offset + dot(self.coefficients, self.variables, values)


@record
class Compare:
    """1 if `sum of coefficient * variable <operator> constant`, else 0. Also AND and OR."""

    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]
    operator: Operator
    constant: int

    def value(self, values: Values) -> int:
        excess = dot(self.coefficients, self.variables, values) - self.constant
        if self.operator == "<=":
            return int(excess <= 0)
        return int((excess == 0) == (self.operator == "=="))


@record
class Product:
    variables: tuple[Var, Var]

    def value(self, values: Values) -> int:
        return values[self.variables[0]] * values[self.variables[1]]


@record
class Quotient:
    """The first over the second, rounded towards zero. The divisor's domain lacks 0."""

    variables: tuple[Var, Var]

    def value(self, values: Values) -> int:
        dividend, divisor = values[self.variables[0]], values[self.variables[1]]
        size = abs(dividend) // abs(divisor)
        return size if (dividend < 0) == (divisor < 0) else -size


@record
class Maximum:
    variables: tuple[Var, ...]

    def value(self, values: Values) -> int:
        return max(values[variable] for variable in self.variables)


@record
class Minimum:
    variables: tuple[Var, ...]

    def value(self, values: Values) -> int:
        return min(values[variable] for variable in self.variables)


@record
class Element:
    """items[index - first]. The index's domain lies within the array."""

    index: Var
    items: tuple[Var, ...]
    first: int = 1

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self.index, *self.items)

    def value(self, values: Values) -> int:
        return values[self.items[values[self.index] - self.first]]


@record
class Lookup:
    """A cell of a table over one or two variables, whose domains lie within its axes."""

    variables: tuple[Var, ...]
    table: Table

    def value(self, values: Values) -> int:
        return self.table.at(*[values[variable] for variable in self.variables])


Function = Sum | Compare | Product | Quotient | Maximum | Minimum | Element | Lookup
