"""Weighted sums of variables: as a function (`Sum`) and as a constraint (`Linear`).

A form is *canonical* when its variables are ascending, none is fixed, and no coefficient is zero. A canonical
comparison also has no common divisor, and for == and != a positive first coefficient: 4y - 2x == 6 is x - 2y == -3.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from mzn_qubo import limits
from mzn_qubo.program.domain import Cells, Domain, largest
from mzn_qubo.program.kinds.bounds import narrow_sum
from mzn_qubo.program.relation import DOWN, UP, Columns, Directions, Expression, Function, Relation, Values, record
from mzn_qubo.program.store import Bound, Infeasible, Store, Var, interval

if TYPE_CHECKING:
    from typing_extensions import Self

Operator = Literal["==", "<=", "!="]
Terms = Iterable[tuple[int, Var]]


def opposite(coefficients: tuple[int, ...]) -> tuple[int, ...]:
    return tuple([-coefficient for coefficient in coefficients])


def _collect(store: Store, terms: Terms, offset: int) -> tuple[tuple[int, ...], tuple[Var, ...], int]:
    totals: dict[Var, int] = {}
    domains = store.domains
    for coefficient, variable in terms:
        if domains[variable].size == 1:
            offset += coefficient * domains[variable].low
        else:
            totals[variable] = totals.get(variable, 0) + coefficient
    variables = sorted(filter(totals.__getitem__, totals))
    return tuple(map(totals.__getitem__, variables)), tuple(variables), offset


@record
class LinearForm(Expression):
    """The sum of coefficient * variable."""

    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]

    def terms(self) -> Terms:
        return zip(self.coefficients, self.variables)  # noqa: B905

    def weights(self) -> dict[Var, int]:
        return dict(zip(self.variables, self.coefficients))  # noqa: B905

    def signs(self) -> Directions:
        return ((variable, UP if coefficient > 0 else DOWN) for coefficient, variable in self.terms())

    def _dot(self, values: Values) -> int:
        total = 0
        for coefficient, variable in zip(self.coefficients, self.variables):  # noqa: B905
            total += coefficient * values[variable]
        return total

    def _dots(self, columns: Columns, offset: int) -> Cells:
        terms = list(zip(self.coefficients, columns, strict=True))
        if abs(offset) + sum(abs(c) * largest(column) for c, column in terms) > limits.MAGNITUDE:
            raise OverflowError
        return sum((c * column for c, column in terms), np.array(offset, np.int64))

    def _magnitude(self, sizes: Sequence[Bound], total: Bound) -> Bound:
        for coefficient, variable in zip(self.coefficients, self.variables):  # noqa: B905
            total += abs(coefficient) * sizes[variable]
        return total

    def _is_collected(self, store: Store) -> bool:
        previous, domains = -1, store.domains
        for variable in self.variables:
            if variable <= previous or domains[variable].size == 1:
                return False
            previous = variable
        return 0 not in self.coefficients


@record
class Sum(LinearForm, Function):
    """offset + sum of coefficient * variable."""

    offset: int = 0

    @staticmethod
    def collect(store: Store, terms: Terms, offset: int = 0) -> Sum:
        """The canonical sum of some terms: like terms are added up, and fixed variables move to the offset."""
        return Sum(*_collect(store, terms, offset))

    def canonical(self, store: Store) -> Sum:
        return self if self._is_collected(store) else Sum.collect(store, self.terms(), self.offset)

    def equation(self, target: Var) -> Linear:
        """`target == self`, as a constraint."""
        return Linear((*self.coefficients, -1), (*self.variables, target), "==", -self.offset)

    def value(self, values: Values) -> int:
        return self.offset + self._dot(values)

    def evaluate(self, columns: Columns) -> Cells:
        return self._dots(columns, self.offset)

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        return self._magnitude(sizes, abs(self.offset))

    def slopes(self, store: Store) -> Directions:
        return self.signs()

    def image(self, store: Store) -> Domain:
        least, most = store.span(self.coefficients, self.variables)
        hull = interval(least + self.offset, most + self.offset)
        if self.coefficients in ((1,), (-1,)):
            domain = store.domains[self.variables[0]]
            if not domain.contiguous and domain.bounded and hull.bounded:
                return domain.shifted(self.coefficients[0], self.offset)
        return hull

    def simplify(self, store: Store, target: Var) -> Function | Relation:
        total = self.canonical(store)
        alias = total.coefficients == (1,) and not total.offset
        if alias or not total.variables or store.domains[target].size == 1 or target in total.variables:
            return total.equation(target)
        return total

    def narrow(self, store: Store, target: Var) -> None:
        coefficients, offset = self.coefficients, self.offset
        least, most = store.span(coefficients, self.variables)
        store.tighten(target, least + offset, most + offset)
        low, high = store.lows[target] - offset, store.highs[target] - offset
        if low > least or high < most:
            narrow_sum(store, coefficients, self.variables, low, high)
        if coefficients in ((1,), (-1,)):
            self.share_holes(store, target)

    def share_holes(self, store: Store, target: Var) -> None:
        """For target = ±x + offset, a value that either variable lacks is removed from the other."""
        (sign,), (source,) = self.coefficients, self.variables
        ours, theirs = store.domains[target], store.domains[source]
        if not (ours.contiguous and theirs.contiguous) and ours.bounded and theirs.bounded:
            store.restrict(target, theirs.shifted(sign, self.offset))
            store.restrict(source, store.domains[target].shifted(sign, -sign * self.offset))


@record
class Comparison(LinearForm):
    """`sum of coefficient * variable <operator> constant`: what `Linear` requires, and `Compare` tests."""

    operator: Operator
    constant: int

    def canonical(self, store: Store) -> Self:
        """The same object if it is canonical already."""
        coefficients, variables, operator, constant = self.coefficients, self.variables, self.operator, self.constant
        if not self._is_collected(store):
            coefficients, variables, offset = _collect(store, zip(coefficients, variables), 0)  # noqa: B905
            constant -= offset
        divisor = math.gcd(*coefficients) or 1
        if operator != "<=" and coefficients and coefficients[0] < 0:
            divisor = -divisor
        if divisor != 1:
            if operator != "<=" and constant % divisor:
                return type(self)((), (), operator, 1)
            coefficients, constant = tuple([c // divisor for c in coefficients]), constant // divisor
        return self if coefficients is self.coefficients else type(self)(coefficients, variables, operator, constant)

    def verdict(self, store: Store) -> bool | None:
        """Whether the domains make a canonical comparison true or false; None if they leave it open."""
        least, most = store.span(self.coefficients, self.variables)
        constant = self.constant
        if self.operator == "<=":
            return True if most <= constant else False if least > constant else None
        if least == most:
            return (least == constant) == (self.operator == "==")
        if least <= constant <= most and (
            len(self.variables) > 1 or constant * self.coefficients[0] in store.domains[self.variables[0]]
        ):
            return None
        return self.operator == "!="

    def negated(self) -> Self:
        if self.operator == "<=":
            return type(self)(opposite(self.coefficients), self.variables, "<=", -self.constant - 1)
        return type(self)(self.coefficients, self.variables, "!=" if self.operator == "==" else "==", self.constant)

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        return self._magnitude(sizes, abs(self.constant))


class Linear(Comparison, Relation):
    """`sum of coefficient * variable <operator> constant`. Violation: by how much the sum misses; 1 for !=."""

    __slots__ = ()

    @staticmethod
    def clause(literals: Iterable[tuple[Var, bool]]) -> Linear:
        """At least one Boolean has the truth value that is paired with it."""
        variables, truths = zip(*literals, strict=True)
        return Linear(tuple(-1 if truth else 1 for truth in truths), variables, "<=", truths.count(False) - 1)

    def given(self, variable: Var, value: int) -> Linear:
        """The relation on the other variables, when one has this value."""
        at, coefficients, variables = self.variables.index(variable), self.coefficients, self.variables
        constant = self.constant - coefficients[at] * value
        others = coefficients[:at] + coefficients[at + 1 :]
        return Linear(others, variables[:at] + variables[at + 1 :], self.operator, constant)

    def solved(self, variable: Var) -> Sum:
        """The value of a variable, whose coefficient is 1 or -1, at which the two sides are equal."""
        sign, rest = self.coefficients[self.variables.index(variable)], self.given(variable, 0)
        return Sum(opposite(rest.coefficients) if sign > 0 else rest.coefficients, rest.variables, sign * self.constant)

    def violation(self, values: Values) -> int:
        excess = self._dot(values) - self.constant
        if self.operator == "!=":
            return int(excess == 0)
        return abs(excess) if self.operator == "==" else max(excess, 0)

    def evaluate(self, columns: Columns) -> Cells:
        excess = self._dots(columns, -self.constant)
        if self.operator == "!=":
            return np.asarray(excess == 0, np.int64)
        return np.abs(excess) if self.operator == "==" else np.maximum(excess, 0)

    def locks(self) -> Directions:
        return self.signs() if self.operator == "<=" else Relation.locks(self)

    def simplify(self, store: Store) -> Linear | None:
        row = self.canonical(store)
        truth = row.verdict(store)
        if truth is False:
            raise Infeasible
        if truth:
            return None
        coefficients, variables, constant = row.coefficients, row.variables, row.constant
        if len(variables) == 1:
            if row.operator == "!=":
                store.exclude(variables[0], constant)
            elif row.operator == "==":
                store.bound(variables[0], constant, constant)
            else:
                store.bound(variables[0], *((-math.inf, constant) if coefficients[0] > 0 else (-constant, math.inf)))
            return None
        if not constant and coefficients == (1, -1) and row.operator == "!=" and all(map(store.boolean, variables)):
            return Linear((1, 1), variables, "==", 1)
        return row

    def narrow(self, store: Store) -> None:
        coefficients, variables, constant = self.coefficients, self.variables, self.constant
        if self.operator == "<=":
            narrow_sum(store, coefficients, variables, -math.inf, constant)
        elif self.operator == "==":
            narrow_sum(store, coefficients, variables, constant, constant)
            if len(variables) == 2 and abs(coefficients[0] * coefficients[1]) == 1:
                self.solved(variables[0]).share_holes(store, variables[0])
        elif sum([store.domains[v].size > 1 for v in variables]) <= 1:
            rest = self.canonical(store)
            if rest.variables:
                store.exclude(rest.variables[0], rest.constant)
            elif rest.constant == 0:
                raise Infeasible
