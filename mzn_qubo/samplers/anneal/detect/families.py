"""Sorts the free variables into families, and gives each family values that fit its shape."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from random import Random

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import AllDifferent, Circuit, Domain, Program, Relation, Var

Integers = NDArray[np.int64]

DENSE_SPAN = 1 << 16
"""Values may index an array while they span no more than this."""


class Shape(IntEnum):
    """As in network/state.pxi."""

    LOOSE = 0
    PERMUTATION = 1
    CIRCUIT = 2


@dataclass(frozen=True)
class Family:
    """Free variables that may exchange values. The moves never break its `relation`."""

    shape: Shape
    members: Sequence[Var]
    relation: Relation | None = None
    low: int = 0
    span: int = 0


def extent(variables: Sequence[Var], domains: Sequence[Domain]) -> tuple[int, int]:
    """The lowest value of some variables, and how many integers their values span."""
    low = min((domains[v].low for v in variables), default=0)
    return low, max((domains[v].high for v in variables), default=0) - low + 1


def find_families(program: Program, permutations: bool = True) -> list[Family]:
    """Every circuit, then disjoint all-different constraints, the longest first, then the rest by array."""
    domains = program.domains
    left = dict.fromkeys(program.free_variables())
    families = []

    def adopt(shape: Shape, relation: Circuit | AllDifferent) -> None:
        families.append(Family(shape, relation.variables, relation, *extent(relation.variables, domains)))
        for variable in relation.variables:
            del left[variable]

    for relation in program.relations:
        if isinstance(relation, Circuit):
            adopt(Shape.CIRCUIT, relation)
    distinct = [r for r in program.relations if permutations and isinstance(r, AllDifferent) and not r.excepted]
    for relation in sorted(distinct, key=lambda r: -len(r.variables)):
        members = relation.variables
        if (
            len(set(members)) == len(members) > 2
            and all(variable in left for variable in members)
            and extent(members, domains)[1] <= max(DENSE_SPAN, 8 * len(members))
            and match(members, domains, {}, Random(0)) is not None
        ):
            adopt(Shape.PERMUTATION, relation)
    arrays: defaultdict[object, list[Var]] = defaultdict(list)
    for variable in left:
        name, bracket, _ = (program.names[variable] or "").partition("[")
        arrays[name if bracket else domains[variable].high].append(variable)
    return families + [Family(Shape.LOOSE, members) for members in arrays.values()]


def any_value(domain: Domain, random: Random) -> int:
    """Far-off values are seldom right, so a very wide domain gives one near zero."""
    if domain.high - domain.low > 10_000:
        return domain.nearest(domain.nearest(0) + random.randint(-10, 10))
    return domain.nearest(random.randint(domain.low, domain.high))


def match(
    members: Sequence[Var], domains: Sequence[Domain], wanted: Mapping[Var, int], random: Random
) -> dict[Var, int] | None:
    """Distinct values, the wanted ones where that is easy, by augmenting paths. None if there are none."""
    taken: dict[Var, int] = {}
    holders: dict[int, Var] = {}
    order = sorted(members, key=lambda variable: (variable not in wanted, domains[variable].size, random.random()))
    for variable in order:
        domain = domains[variable]
        value = wanted.get(variable)
        for _ in range(8):
            if value is None or value in holders or value not in domain:
                value = any_value(domain, random)
        if value is not None and value not in holders:
            taken[variable], holders[value] = value, variable
        elif not augment(variable, domains, taken, holders):
            return None
    return taken


def augment(variable: Var, domains: Sequence[Domain], taken: dict[Var, int], holders: dict[int, Var]) -> bool:
    reached_by: dict[int, Var] = {}
    queue = deque([variable])
    while queue:
        asker = queue.popleft()
        for value in domains[asker]:
            if value in reached_by:
                continue
            reached_by[value] = asker
            if value in holders:
                queue.append(holders[value])
                continue
            freed: int | None = value
            while freed is not None:
                taker = reached_by[freed]
                holders[freed] = taker
                taken[taker], freed = freed, taken.get(taker)
            return True
    return False


def cycle(family: Family, wanted: Mapping[Var, int], random: Random) -> dict[Var, int]:
    """Successors that form one cycle, following the wanted ones as far as they go."""
    size = len(family.members)
    following = {node: wanted[v] - family.low for node, v in enumerate(family.members) if v in wanted}
    heads = set(range(size)) - set(following.values())
    order: dict[int, None] = {}
    for node in sorted(range(size), key=lambda node: (node not in heads, random.random())):
        while 0 <= node < size and node not in order:
            order[node] = None
            node = following.get(node, -1)
    tour = list(order)
    return {family.members[a]: family.low + b for a, b in zip(tour, tour[1:] + tour[:1], strict=True)}


def fitting_values(
    family: Family, domains: Sequence[Domain], wanted: Mapping[Var, int], random: Random
) -> dict[Var, int]:
    """Values for a family's members: near the wanted ones where there are any, otherwise random."""
    if family.shape is Shape.CIRCUIT:
        return cycle(family, wanted, random)
    if family.shape is Shape.PERMUTATION:
        taken = match(family.members, domains, wanted, random)
        assert taken is not None, "only an all-different that can be satisfied becomes a family"
        return taken
    return {v: domains[v].nearest(wanted[v]) if v in wanted else any_value(domains[v], random) for v in family.members}
