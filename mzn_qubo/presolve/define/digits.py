"""Defines the digits of a number that is known otherwise, as in n = 100a + 10b + c, and the q of n = 7q + r.

Free digits would have to be guessed again after each change to n. Defined as a = n div 100 and so on, they follow it.
Quotients cost bits, so this is done only where the digits have many combinations of values.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from mzn_qubo import limits
from mzn_qubo.presolve.core.dependencies import Dependencies
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Dag, Workspace
from mzn_qubo.program import Definition, Linear, Quotient, Sum, Var

COMBINATIONS = 200
"""The fewest combinations of values that are worth defining."""

WIDEST = 64
"""The most terms of an equality in which to look for digits."""

Digits = list[tuple[int, Var]]
"""Terms of one sign, from the least significant. Each coefficient divides the next, and exceeds all below it."""


def define_digits(space: Workspace) -> None:
    dag = orient(space)
    equalities = [
        (slot, row, rival)
        for slot, row, rival in _equalities(space, dag)
        if len(row.variables) <= WIDEST and space.origins[slot].weight is None
        if max(map(abs, row.coefficients), default=0) > 1
        if max(map(abs, space.span(row.coefficients, row.variables))) < limits.MAGNITUDE >> 4
    ]
    if not equalities:
        return
    taken = {*dag, *space.program.encodings, *space.distinct()}
    dependencies = Dependencies(space.functions(dag))
    for slot, equality, rival in equalities:
        free = [(c, v) for c, v in equality.terms() if v not in taken and space.domains[v].size > 2]
        free.sort(key=lambda term: (abs(term[0]), -term[1]))
        for start in range(len(free)):
            digits = _chain(space, free[start:])
            targets = [variable for _, variable in digits]
            inputs = set(equality.variables).difference(targets)
            if rival is not None:
                inputs = inputs - {rival.target} | set(rival.function.variables)
            if _worth_defining(space, equality, digits) and all(dependencies.admit(v, inputs) for v in targets):
                taken.update(targets)
                _define(space, slot, equality, digits)
                break


def _equalities(space: Workspace, dag: Dag) -> Iterator[tuple[int, Linear, Definition | None]]:
    """The equalities that define nothing, and those whose target has a second definition, the *rival*."""
    seen: set[Var] = set()
    for slot, relation in space.constraints(dag):
        if type(relation) is Linear and relation.operator == "==":
            yield slot, relation, None
        elif type(relation) is Definition and (target := relation.target) in dag and target not in seen:
            seen.add(target)
            if type(function := space.function(dag[target])) is Sum:
                yield dag[target], function.equation(target), relation


def _reach(space: Workspace, terms: Sequence[tuple[int, Var]]) -> int:
    return sum(abs(c) * (space.domains[v].high - space.domains[v].low) for c, v in terms)


def _chain(space: Workspace, terms: Digits) -> Digits:
    """The digits that start at the first term. Each coefficient is just above what the lower digits can add up to."""
    digits = terms[:1]
    for coefficient, variable in terms[1:]:
        ratio, rest = divmod(coefficient, digits[-1][0])
        reach = _reach(space, digits)
        if ratio > 0 and not rest and reach < abs(coefficient) <= 2 * reach:
            digits.append((coefficient, variable))
    return digits


def _worth_defining(space: Workspace, equality: Linear, digits: Digits) -> bool:
    """The digits must have many combinations, and span at least a third of the range of the whole equation."""
    values = math.prod(space.domains[variable].size for _, variable in digits)
    return values >= COMBINATIONS and 3 * _reach(space, digits) >= _reach(space, list(equality.terms()))


def _define(space: Workspace, slot: int, equality: Linear, digits: Digits) -> None:
    """With each digit counted from its least value, the number is never negative, so quotients round down."""
    origin, sign = space.source(slot), 1 if digits[0][0] > 0 else -1
    lows = {variable: space.domains[variable].low for _, variable in digits}
    others = [(-sign * c, v) for c, v in equality.terms() if v not in lows]
    offset = sign * (equality.constant - sum(c * lows[v] for c, v in digits))
    number = space.defined(Sum.collect(space, others, offset), origin)
    space.bound(number, 0, _reach(space, digits))
    places = [abs(coefficient) for coefficient, _ in digits]
    leading = [space.defined(Quotient((number, space.constant(p))), origin) if p > 1 else number for p in places]
    space.remove(slot)
    if places[0] > 1:
        space.add(Linear((1, -places[0]), (number, leading[0]), "==", 0), origin)
    bases = [higher // lower for lower, higher in pairwise(places)]
    for at, (variable, low) in enumerate(lows.items()):
        value = Sum((1, *(-base for base in bases[at : at + 1])), tuple(leading[at : at + 2]), low)
        space.add(Definition(variable, value), origin)
