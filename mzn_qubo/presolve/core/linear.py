"""Linear forms in canonical shape: variables ascending, none fixed, and no common divisor in a comparison."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import gcd
from typing import TypeVar

from mzn_qubo.presolve.core.store import Store
from mzn_qubo.program import Compare, Linear, Sum, Var

Comparison = TypeVar("Comparison", Linear, Compare)


def collect(store: Store, terms: Iterable[tuple[int, Var]], offset: int = 0) -> Sum:
    """Add up like terms, and move fixed variables to the offset."""
    return Sum(*_gathered(store, terms, offset))


def _gathered(
    store: Store, terms: Iterable[tuple[int, Var]], offset: int
) -> tuple[tuple[int, ...], tuple[Var, ...], int]:
    totals: dict[Var, int] = {}
    domains = store.domains
    for coefficient, variable in terms:
        if domains[variable].size == 1:
            offset += coefficient * domains[variable].low
        else:
            totals[variable] = totals.get(variable, 0) + coefficient
    variables = sorted(filter(totals.__getitem__, totals))
    return tuple(map(totals.__getitem__, variables)), tuple(variables), offset


def terms(form: Sum | Linear | Compare) -> Iterable[tuple[int, Var]]:
    return zip(form.coefficients, form.variables)  # noqa: B905


def weights(form: Sum | Linear | Compare) -> Mapping[Var, int]:
    return dict(zip(form.variables, form.coefficients))  # noqa: B905


def opposite(coefficients: tuple[int, ...]) -> tuple[int, ...]:
    return tuple([-coefficient for coefficient in coefficients])


def _collected(store: Store, form: Sum | Linear | Compare) -> bool:
    previous, domains = -1, store.domains
    for variable in form.variables:
        if variable <= previous or domains[variable].size == 1:
            return False
        previous = variable
    return 0 not in form.coefficients


def tidy(store: Store, form: Sum) -> Sum:
    return form if _collected(store, form) else collect(store, terms(form), form.offset)


def canonical(store: Store, comparison: Comparison) -> Comparison:
    """The same object if it is canonical already. The first coefficient of == and != is positive."""
    coefficients, variables, constant = comparison.coefficients, comparison.variables, comparison.constant
    operator = comparison.operator
    if not _collected(store, comparison):
        coefficients, variables, offset = _gathered(store, zip(coefficients, variables), 0)  # noqa: B905
        constant -= offset
    divisor = gcd(*coefficients) or 1
    if operator != "<=" and coefficients and coefficients[0] < 0:
        divisor = -divisor
    if divisor != 1:
        if operator != "<=" and constant % divisor:
            return type(comparison)((), (), operator, 1)
        coefficients, constant = tuple([c // divisor for c in coefficients]), constant // divisor
    if coefficients is comparison.coefficients:
        return comparison
    return type(comparison)(coefficients, variables, operator, constant)


def verdict(store: Store, comparison: Linear | Compare) -> bool | None:
    """Whether the domains make a canonical comparison true or false, if they do either."""
    least, most = store.span(comparison.coefficients, comparison.variables)
    constant = comparison.constant
    if comparison.operator == "<=":
        return True if most <= constant else False if least > constant else None
    if least == most:
        return (least == constant) == (comparison.operator == "==")
    if least <= constant <= most and (
        len(comparison.variables) > 1 or constant * comparison.coefficients[0] in store.domains[comparison.variables[0]]
    ):
        return None
    return comparison.operator == "!="


def negated(comparison: Comparison) -> Comparison:
    coefficients, variables, constant = comparison.coefficients, comparison.variables, comparison.constant
    if comparison.operator == "<=":
        return type(comparison)(opposite(coefficients), variables, "<=", -constant - 1)
    return type(comparison)(coefficients, variables, "!=" if comparison.operator == "==" else "==", constant)


def enforced(comparison: Compare, truth: bool = True) -> Linear:
    linear = Linear(comparison.coefficients, comparison.variables, comparison.operator, comparison.constant)
    return linear if truth else negated(linear)


def equation(target: Var, form: Sum) -> Linear:
    return Linear((*form.coefficients, -1), (*form.variables, target), "==", -form.offset)


def solved(linear: Linear, variable: Var) -> Sum:
    """The value of a variable, whose coefficient is 1 or -1, at which the two sides are equal."""
    at = linear.variables.index(variable)
    sign = linear.coefficients[at]
    others = linear.coefficients[:at] + linear.coefficients[at + 1 :]
    variables = linear.variables[:at] + linear.variables[at + 1 :]
    return Sum(opposite(others) if sign > 0 else others, variables, sign * linear.constant)


def literals(store: Store, linear: Linear) -> list[tuple[Var, bool]] | None:
    """If this is a clause, each Boolean with the truth value that satisfies it."""
    if linear.operator != "<=":
        return None
    positive = linear.coefficients.count(1)
    if linear.constant != positive - 1 or positive + linear.coefficients.count(-1) != len(linear.variables):
        return None
    return [(v, c < 0) for c, v in terms(linear)] if all(map(store.boolean, linear.variables)) else None


def clause(members: Iterable[tuple[Var, bool]]) -> Linear:
    variables, truths = zip(*members, strict=True)
    return Linear(tuple(-1 if truth else 1 for truth in truths), variables, "<=", truths.count(False) - 1)


def given(linear: Linear, variable: Var, value: int) -> Linear:
    """What is left when a variable has a value."""
    at = linear.variables.index(variable)
    others = linear.coefficients[:at] + linear.coefficients[at + 1 :]
    variables = linear.variables[:at] + linear.variables[at + 1 :]
    return Linear(others, variables, linear.operator, linear.constant - linear.coefficients[at] * value)


def exclusive(first: Linear, second: Linear) -> bool:
    """Whether two canonical inequalities bound one sum from opposite sides, with no value between."""
    mirrored = first.variables == second.variables and first.coefficients == opposite(second.coefficients)
    return mirrored and first.constant + second.constant < 0


def at_most_one(store: Store, linear: Linear) -> bool:
    """Whether a canonical relation says that at most one, or exactly one, of some Booleans is true."""
    plain = linear.constant == 1 and linear.operator != "!=" and linear.coefficients.count(1) == len(linear.variables)
    return plain and all(map(store.boolean, linear.variables))
