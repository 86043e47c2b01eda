"""All-different: the number of equal pairs."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np

from mzn_qubo.program import AllDifferent, Domain
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Energy, Penalty
from mzn_qubo.qubo.algebra.terms import affine
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import Usage, uses


@uses(AllDifferent)
def all_different_uses(usage: Usage, relation: AllDifferent) -> None:
    variables = relation.variables
    usage.needed.update(variables)
    if not usage.by_value(relation):
        return
    may_be_walls = not usage.compact and _is_permutation(usage, relation) and all(map(usage.is_free, variables))
    usage.want(variables, ordered=may_be_walls)
    if may_be_walls:
        usage.permutations.append(variables)


def _is_permutation(usage: Usage, relation: AllDifferent) -> bool:
    values = Domain.union(usage.domains[variable] for variable in relation.variables)
    return values.size == len(relation.variables) and not any(value in values for value in relation.excepted)


@penalises(AllDifferent)
def all_different(scope: Scope, penalty: Penalty, relation: AllDifferent) -> None:
    """The sum over the values of c (c - 1) / 2, where c counts those who take it.

    For a permutation it is (c - 1)^2, the second half of a two-way one-hot. That has the same
    couplers, but also pulls a variable towards a value that nobody has.
    """
    penalty.energy = LINEAR
    if not scope.usage.by_value(relation):
        _pairwise(scope, penalty, relation)
        return
    permutation = _is_permutation(scope.usage, relation)
    choices = [scope.choice(variable) for variable in relation.variables]
    if permutation and not any(choice.basis.one_hot for choice in choices) and any(c.basis.signed for c in choices):
        _by_thresholds(penalty, choices, list(Domain.union(scope.domains[v] for v in relation.variables)))
        return
    takers: dict[int, list[Form]] = defaultdict(list)
    for variable in relation.variables:
        scope.layout.spend(4 * scope.domains[variable].size)
        for value, flag in scope.choice(variable).flags.items():
            takers[value].append(flag)
    if permutation and len(takers) == len(choices):
        penalty.energy = Energy(0, 4)
        for flags in takers.values():
            gadgets.equal(penalty, Form.total(flags) - 1)
        return
    for value, flags in takers.items():
        if len(flags) > 1 and value not in relation.excepted:
            gadgets.within(penalty, Form.total(flags), 0, 1)


def _by_thresholds(penalty: Penalty, choices: list[Choice], values: list[int]) -> None:
    """A permutation of n domain walls: exactly n - k of them are above the k-th value, for each k.

    Two variables exchange neighbouring values in two flips, and a crowd pushes towards a gap however far away it is.
    """
    penalty.split = True
    steps: list[dict[int, int]] = [defaultdict(int) for _ in values]  # The count above each value, bit by bit.
    constants = np.arange(1, len(values) + 1) - len(choices)
    for choice in choices:
        ranks = np.searchsorted(values, choice.values).tolist()
        penalty.layout.spend(4 * len(ranks))
        constants[: ranks[0]] += 1
        for bit, (before, after) in enumerate(pairwise(ranks), choice.basis.start):
            for place in range(min(before, after), max(before, after)):
                steps[place][bit] += 1 if after > before else -1
    for step, constant in zip(steps[:-1], constants.tolist(), strict=False):
        gadgets.equal(penalty, Form({bit: size for bit, size in step.items() if size}, constant))


def _pairwise(scope: Scope, penalty: Penalty, relation: AllDifferent) -> None:
    """For a few variables with many values: a disequation for each pair, each costing 1 when broken."""
    forms = [scope.form(variable) for variable in relation.variables]
    if not relation.excepted:
        for first, second in combinations(forms, 2):
            gadgets.outside(penalty, first - second + 1, 2)
        return
    for place, first in enumerate(forms[:-1]):
        excused = Form.total(1 - gadgets.nonzero(penalty, first - value) for value in sorted(relation.excepted))
        for second in forms[place + 1 :]:
            clash = 1 - gadgets.nonzero(penalty, first - second) - excused.bounded(0, 1)
            penalty.add(affine(gadgets.positive(penalty, clash)))
