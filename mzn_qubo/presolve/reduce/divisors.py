"""Divides a sum term by term, where every value of the sum leaves the same remainder.

`(1 - s t + 1 - t u) div 2` over spins becomes a sum of two tables. The quotient then needs no register, and an
objective that is such a quotient stays a sum of small parts.
"""

from __future__ import annotations

from itertools import product
from math import gcd, prod
from typing import cast

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Definition, Function, Lookup, Quotient, Sum, Table, Values, Var

FEW = 64
"""The most values of a term that is divided in a table, and the most combinations tried to find its values."""


def divide_terms(space: Workspace) -> None:
    if not any(_by_constant(space, definition.function) for _, definition in space.all(Definition)):
        return
    dag = orient(space)
    functions = space.functions(dag)
    for target, function in functions.items():
        if _by_constant(space, function) and type(total := functions.get(function.variables[0])) is Sum:
            dividend, divisor = space.domains[function.variables[0]], space.domains[function.variables[1]].low
            _divide(space, dag[target], target, total, divisor, dividend.low >= 0, functions)


def _by_constant(space: Workspace, function: Function) -> bool:
    return type(function) is Quotient and (divisor := space.domains[function.variables[1]]).fixed and divisor.low > 1


def _divide(
    space: Workspace, slot: int, target: Var, total: Sum, divisor: int, natural: bool, functions: dict[Var, Function]
) -> None:
    """Write each term as divisor * q + r, with a constant r. `natural` says that the sum is never negative."""
    residues: dict[Var, int] = {}
    for coefficient, variable in total.terms():
        if coefficient % divisor:
            values = _values(space, variable, functions, depth=3) if space.domains[variable].size <= FEW else None
            if not values or len({coefficient * value % divisor for value in values}) > 1:
                return
            residues[variable] = min(values) % (divisor // gcd(coefficient, divisor))
    offset, remainder = divmod(total.offset + sum(c * residues.get(v, 0) for c, v in total.terms()), divisor)
    if remainder and not natural:
        return  # A negative quotient rounds the other way.
    terms = []
    for coefficient, variable in total.terms():
        stride, domain = divisor // gcd(coefficient, divisor), space.domains[variable]
        counted = variable
        if variable in residues:
            strides = Table.of([domain], (domain.array() - residues[variable]) // stride)
            counted = space.defined(Lookup((variable,), strides), space.source(slot))
        terms.append((coefficient * stride // divisor, counted))
    space.replace(slot, Definition(target, Sum.collect(space, terms, offset)))


def _values(space: Workspace, variable: Var, functions: dict[Var, Function], depth: int) -> set[int] | None:
    """The values that it can take, if they are few. A product of spins is never 0, though its domain may hold 0."""
    domain, function = space.domains[variable], functions.get(variable)
    if function is not None and depth and len(function.variables) <= 2:
        below = {v: values for v in function.variables if (values := _values(space, v, functions, depth - 1))}
        if below.keys() == set(function.variables) and prod(map(len, below.values())) <= FEW:
            given = (dict(zip(below, values, strict=True)) for values in product(*below.values()))
            return {value for each in given if (value := function.value(cast(Values, each))) in domain}
    return set(domain) if domain.size <= FEW else None
