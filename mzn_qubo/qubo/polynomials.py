"""Parts of the objective that are polynomials, and so need no register for their value.

A table that is a parabola in its variable is multiplied out. A function of three or four two-valued variables
becomes monomials, whose pairs all terms then share.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from heapq import heappop, heappush
from itertools import combinations, count, product
from typing import NamedTuple, cast

from mzn_qubo.program import Domain, Function, Lookup, Values, Var
from mzn_qubo.qubo.image import inputs

Monomials = dict[frozenset[int], int]
"""A coefficient for each product of flags. A variable's flag says that it has the greater of its two values."""

_HIGHEST_DEGREE = 4
_DEEPEST = 4


class Quadratic(NamedTuple):
    """(square x^2 + linear x) / 2 + constant."""

    square: int
    linear: int
    constant: int


def as_quadratic(function: Function, domains: Sequence[Domain]) -> Quadratic | None:
    """The parabola, whole at every integer, that a table over one variable of three values or more lies on."""
    if not isinstance(function, Lookup) or len(function.variables) != 1 or function.table.cells.size < 3:
        return None
    xs, ys = list(domains[function.variables[0]]), function.table.cells.tolist()
    (a, b, c), (p, q, r) = xs[:3], ys[:3]
    square = 2 * ((r - q) * (b - a) - (q - p) * (c - b)) // ((c - a) * (c - b) * (b - a))
    linear = 2 * (q - p) // (b - a) - square * (a + b)
    constant = p - (square * a + linear) * a // 2
    if (square + linear) % 2 or any(
        (square * x + linear) * x != 2 * (y - constant) for x, y in zip(xs, ys, strict=True)
    ):
        return None
    return Quadratic(square, linear, constant)


def as_monomials(
    target: Var, functions: Mapping[Var, Function], domains: Sequence[Domain], kept: Container[Var]
) -> Monomials | None:
    """A defined variable as a polynomial in three or four flags, looking through definitions that are not `kept`."""

    def flags_of(variable: Var, depth: int) -> set[Var] | None:
        function = functions.get(variable)
        if function is not None and variable not in kept and depth < _DEEPEST:
            below = inputs(function, domains) if len(function.variables) <= (2 if depth else _HIGHEST_DEGREE) else []
            found = [flags_of(each, depth + 1) for each in below]
            if found and None not in found:
                return {flag for flags in found for flag in flags or ()}
        return {variable} if domains[variable].size == 2 else None

    def value_of(variable: Var, given: dict[Var, int]) -> int:
        if variable not in given and not domains[variable].fixed:
            values = {each: value_of(each, given) for each in functions[variable].variables}
            return domains[variable].nearest(functions[variable].value(cast(Values, values)))
        return given.get(variable, domains[variable].low)

    flags = sorted(flags_of(target, 0) or ())
    if not 3 <= len(flags) <= _HIGHEST_DEGREE:
        return None
    monomials: Monomials = {}
    for setting in product((False, True), repeat=len(flags)):  # Each set of flags comes after its subsets.
        raised = frozenset(flag for flag, high in zip(flags, setting, strict=True) if high)
        value = value_of(target, {v: domains[v].high if v in raised else domains[v].low for v in flags})
        if coefficient := value - sum(c for part, c in monomials.items() if part < raised):
            monomials[raised] = coefficient
    return monomials


def reduced(monomials: Monomials) -> tuple[dict[int, tuple[int, int]], Monomials]:
    """Down to degree 2, by naming the pair that most monomials hold, again and again (Boros and Gruber's greedy cover).

    Returns the two factors of each new flag, in order and numbered -1, -2, ..., and the monomials that are left.
    """
    terms = [(set(flags), coefficient) for flags, coefficient in monomials.items() if coefficient]
    holders: dict[tuple[int, int], set[int]] = defaultdict(set)
    queue: list[tuple[int, tuple[int, int]]] = []

    def pairs(place: int) -> list[tuple[int, int]]:
        return list(combinations(sorted(terms[place][0]), 2)) if len(terms[place][0]) > 2 else []

    def enter(place: int) -> None:
        for pair in pairs(place):
            holders[pair].add(place)
            heappush(queue, (-len(holders[pair]), pair))

    for place in range(len(terms)):
        enter(place)
    factors, names = {}, count(-1, -1)
    while queue:
        size, pair = heappop(queue)
        if not holders[pair] or -size != len(holders[pair]):
            if 0 < len(holders[pair]) < -size:
                heappush(queue, (-len(holders[pair]), pair))
            continue
        factors[name := next(names)] = pair
        for place in sorted(holders[pair]):
            for held in pairs(place):
                holders[held].discard(place)
            terms[place][0].difference_update(pair)
            terms[place][0].add(name)
            enter(place)
    return factors, {frozenset(flags): coefficient for flags, coefficient in terms}
