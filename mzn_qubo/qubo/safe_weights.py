"""Safe weights: if the program has a solution, every ground state decodes to an optimal one.

Penalties are integers, never negative, and all zero exactly at the solutions. Each gets the least
weight that one of five arguments proves. The four local ones show that a state which breaks the
penalty has a neighbour of lower energy *at which no other penalty is greater*, whatever the other
weights are. So they can be mixed, and a ground state breaks only penalties of the first kind.

1. **Range.** On any bits, objective + guards * validities >= low, and a solution costs at most `high`.
   With the weight high - low + 1 (and its guard), a state that breaks the penalty is above every solution.
2. **Retreat.** A bit is *pure* if only inequalities read it, and flipping it one way lowers them all.
   Suppose that an inequality cannot be broken while all its pure bits of cost at most c have retreated.
   Then a state that breaks it has such a bit to flip, which saves at least the weight: c + 1 will do.
3. **Assignment.** Take one-hot rows that nothing reads but the objective, which has no negative term on
   them, and perhaps one all-different over their columns. Give these penalties one weight. Clearing a bit
   in an overfull row or column never raises the energy, and leaves a lower one or an empty row. When none is
   overfull, a bit can be set in an empty row and column. That costs at most c, a sum with one term for
   each other row, and saves the weight, or twice the weight in a permutation: c + 1 or c / 2 + 1 will do.
4. **Flip.** Take a one-hot row that nothing reads but the objective, with terms of any sign. Clearing any bit
   of an overfull row saves the weight, as does setting the cheapest of an empty one. If those cost c, c + 1 will do.
5. **Repair.** Take a bit z = x AND y that nothing reads but the objective and more bits of this kind. If it is wrong,
   flipping it and setting right all that follow from it saves the weight. If these flips cost c, c + 1 will do.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import AllDifferent, Circuit
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.assembly import Assembly
from mzn_qubo.qubo.encodings import OneHot
from mzn_qubo.qubo.matrix.expansion import Expansion

Floats = NDArray[np.float64]


def safe_weights(assembly: Assembly, expansion: Expansion) -> Floats:
    objective = assembly.objective
    reach = objective.high - objective.low
    weights = np.array([reach + 1 + objective.guards.get(penalty, 0) for penalty in assembly.weighted], np.float64)
    if reach == 0:
        return weights
    costs = _retreat_costs(assembly, expansion)
    for place, penalty in enumerate(assembly.weighted):
        if penalty.monotone and penalty.excess is not None:
            weights[place] = min(weights[place], _dearest_retreat(penalty.excess, costs) + 1)
    for place, weight in _repair_weights(assembly, expansion):
        weights[place] = min(weights[place], weight)
    for owners, weight in _assignment_weights(assembly, expansion):
        if weight <= weights[owners].min():
            weights[owners] = weight
    return weights


def _by_bit(expansion: Expansion, values: Floats) -> Floats:
    """For each bit, the sum of the values of the pairs that it is in. A linear term counts once."""
    off_diagonal = np.where(expansion.diagonal, 0, values)
    sums = np.bincount(expansion.rows, values, expansion.bits) + np.bincount(
        expansion.columns, off_diagonal, expansion.bits
    )
    return sums.astype(np.float64)


def _flip_costs(expansion: Expansion) -> tuple[Floats, Floats]:
    """The most that clearing each bit can add to the objective, and the most that setting it can."""
    costs, linear = expansion.costs, expansion.diagonal
    clearing = _by_bit(expansion, np.where(linear, -costs, np.maximum(-costs, 0)))
    return clearing, _by_bit(expansion, np.where(linear, costs, np.maximum(costs, 0)))


def _retreat_costs(assembly: Assembly, expansion: Expansion) -> list[float]:
    """For each pure bit, the most that its retreat can add to the objective. Infinite for the others."""
    if not any(penalty.monotone for penalty in assembly.weighted):
        return []
    raises, lowers = np.zeros((2, expansion.bits), dtype=bool)
    for penalty in assembly.weighted:
        if penalty.monotone and penalty.excess is not None:
            for bit, coefficient in penalty.excess.coefficients.items():
                (raises if coefficient > 0 else lowers)[bit] = True
    terms = expansion.penalties
    tangled = ~np.array([penalty.monotone for penalty in assembly.weighted])[terms.owners]
    impure = raises & lowers
    impure[terms.rows[tangled]] = impure[terms.columns[tangled]] = True
    clearing, setting = _flip_costs(expansion)
    retreats: list[float] = np.where(impure, np.inf, np.maximum(np.where(raises, clearing, setting), 0)).tolist()
    return retreats


def _dearest_retreat(excess: Form, costs: list[float]) -> float:
    """The least c such that the bits dearer than c cannot make the excess positive by themselves."""
    reach = excess.floor
    if reach > 0:
        return np.inf
    for bit in sorted(excess.coefficients, key=costs.__getitem__, reverse=True):
        reach += abs(excess.coefficients[bit])
        if reach > 0:
            return costs[bit]
    return 0


def _repair_weights(assembly: Assembly, expansion: Expansion) -> Iterator[tuple[int, float]]:
    only_gates = np.array([len(penalty.gates) == len(penalty.terms) > 0 for penalty in assembly.weighted], dtype=bool)
    if not only_gates.any():
        return
    terms, places = expansion.penalties, np.flatnonzero(only_gates).tolist()
    costs, others = np.maximum(*_flip_costs(expansion)), ~only_gates[terms.owners]
    costs[terms.rows[others]] = costs[terms.columns[others]] = np.inf
    gates = sorted((gate for place in places for gate in assembly.weighted[place].gates), key=lambda gate: -gate[2])
    for x, y, z in gates:  # A result comes after its factors, so its own cost is complete by now.
        costs[x] += costs[z]
        costs[y] += costs[z]
    for place in places:
        yield place, max(costs[z] for _, _, z in assembly.weighted[place].gates) + 1


@dataclass(frozen=True)
class _Assignment:
    rows: list[range]
    row_owners: list[int]
    column_owner: int | None = None

    @property
    def bits(self) -> list[int]:
        return [bit for row in self.rows for bit in row]


def _assignments(assembly: Assembly) -> Iterator[_Assignment]:
    scope = assembly.scope
    place = {penalty: index for index, penalty in enumerate(assembly.weighted)}
    lone = {
        variable: (range(register.start, register.start + register.code.width), place[scope.validities[variable]])
        for variable, register in scope.registers.items()
        if isinstance(register.code, OneHot) and not scope.validities[variable].split
    }
    for penalty in assembly.penalties:
        relation = None if penalty.split else penalty.relation
        if isinstance(relation, Circuit) and relation in assembly.tours:
            steps = assembly.tours[relation].steps
            yield _Assignment(steps, [place[penalty]] * len(steps), place[penalty])
        elif isinstance(relation, AllDifferent) and not relation.excepted and scope.usage.by_value(relation):
            variables, domains = relation.variables, {scope.domains[variable] for variable in relation.variables}
            if len(domains) == 1 and len(variables) == len(lone.keys() & variables) <= domains.pop().size:
                rows, owners = zip(*map(lone.pop, variables), strict=True)
                yield _Assignment(list(rows), list(owners), place[penalty])
    for row, owner in lone.values():
        yield _Assignment([row], [owner])


def _assignment_weights(assembly: Assembly, expansion: Expansion) -> Iterator[tuple[list[int], float]]:
    groups = list(_assignments(assembly))
    row_owner, column_owner = np.full((2, expansion.bits), -1, dtype=np.int32)
    for group in groups:
        for row, owner in zip(group.rows, group.row_owners, strict=True):
            row_owner[row.start : row.stop] = owner
            column_owner[row.start : row.stop] = owner if group.column_owner is None else group.column_owner
    read, rewarded = np.zeros((2, expansion.bits), dtype=bool)
    terms, negative = expansion.penalties, expansion.costs < 0
    for ends, paired in ((terms.rows, expansion.rows), (terms.columns, expansion.columns)):
        read[ends[(row_owner[ends] != terms.owners) & (column_owner[ends] != terms.owners)]] = True
        rewarded[paired[negative]] = True
    groups = [group for group in groups if not read[group.bits].any()]
    if not groups:
        return
    clearing, setting = _flip_costs(expansion)
    for group in groups:
        if group.column_owner is None:
            yield group.row_owners, max(clearing[group.bits].max(), setting[group.bits].min(), 0) + 1
    groups = [group for group in groups if not rewarded[group.bits].any()]
    costs = _setting_costs(expansion, [row for group in groups for row in group.rows])
    for group in groups:
        if group.column_owner is None:
            yield group.row_owners, costs[group.bits].min() + 1
        else:
            saving = 2 if len(group.rows) == len(group.rows[0]) else 1
            yield [*group.row_owners, group.column_owner], costs[group.bits].max() // saving + 1


def _setting_costs(expansion: Expansion, rows: list[range]) -> Floats:
    """The most that setting each bit adds to the objective, if no row has more than one bit set."""
    row_of = np.arange(expansion.bits, dtype=np.int64)
    for row in rows:
        row_of[row.start : row.stop] = row.start
    costs = _by_bit(expansion, np.where(expansion.diagonal, expansion.costs, 0))
    paid = ~expansion.diagonal & (expansion.costs > 0)
    firsts, seconds, values = expansion.rows[paid], expansion.columns[paid], expansion.costs[paid]
    for bits, others in ((firsts, seconds), (seconds, firsts)) if len(values) else ():
        keys = bits.astype(np.int64) * expansion.bits + row_of[others]
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        costs += np.bincount(bits[order[starts]], np.maximum.reduceat(values[order], starts), expansion.bits)
    return costs
