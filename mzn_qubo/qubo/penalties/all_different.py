"""All-different: the number of equal pairs."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations

from mzn_qubo.program import AllDifferent
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, Energy, Penalty
from mzn_qubo.qubo.algebra.terms import affine
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope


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
    takers: dict[int, list[Form]] = defaultdict(list)
    for variable in relation.variables:
        scope.layout.spend(4 * scope.domains[variable].size)
        for value, flag in scope.choice(variable).flags.items():
            takers[value].append(flag)
    if len(takers) == len(relation.variables) and relation.excepted.isdisjoint(takers):
        penalty.energy = Energy(0, 4)
        for flags in takers.values():
            gadgets.equal(penalty, Form.total(flags) - 1)
        return
    for value, flags in takers.items():
        if len(flags) > 1 and value not in relation.excepted:
            gadgets.within(penalty, Form.total(flags), 0, 1)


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
