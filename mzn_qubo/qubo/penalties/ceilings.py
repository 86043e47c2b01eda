"""table[x, y] <= limit, as a charge on the table's value, which is waived as far as the limit allows.

For each value a of x and each level v, take A = [x = a], B = [table[a, y] >= v] and C = [limit < v]. The penalty is

    A B - w B + L w (1 - A) + (L' + 1) w C

with a *waiver* w. L is the most that B can be on any bits, and L' the most on valid codes. Without the waiver this
is A B, and with it (1 - A) (L - B) + (L' + 1) C. Neither is ever negative, and one is zero exactly where A B C is.

While no waiver is set, x and y move with no ancilla to follow them, and down the table's own slope. Higher levels
are charged more, so the worst terms feel the greatest push.
"""

from __future__ import annotations

import numpy as np

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times
from mzn_qubo.qubo.ceilings import Ceiling
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope

_HEIGHTS = 8
"""The levels are put into at most this many heights, and reaching one is charged its height squared."""


@penalises(Ceiling)
def ceiling(scope: Scope, penalty: Penalty, relation: Ceiling) -> None:
    limit, x, *others = map(scope.choice, relation.variables)
    limits = relation.sign * limit.values
    low, high = int(limits.min()), int(limits.max())
    tables = [
        relation.sign * scope.pulled(table.cells, (relation.variables[1], y))
        for table, y in zip(relation.tables, relation.variables[2:], strict=True)
    ]
    for state in range(x.basis.size):
        here, rows = x.where(np.arange(x.basis.size) == state), [table[state] for table in tables]
        charged = 0
        for level in (level for level in np.unique(np.concatenate(rows)).tolist() if level > low):
            height = 1 + min(_HEIGHTS - 1, high - low) * (min(level, high + 1) - low - 1) // max(high - low, 1)
            reached = height**2 * Form.total(y.where(row >= level) for y, row in zip(others, rows, strict=True))
            if level > high:
                penalty.add(Times(here, reached))
            else:
                _waivable(penalty, here, reached, limit.where(limits < level))
                charged += reached.high
        penalty.pressure = max(penalty.pressure, charged)


def _waivable(penalty: Penalty, here: Form, reached: Form, barred: Form) -> None:
    waiver = Form({penalty.allocate(1, "waiver", lambda bits: [here.at(bits) * (1 - barred.at(bits))]): 1})
    misuse = reached.ceiling * (1 - here) + (reached.high + 1) * barred
    penalty.add(Times(here - waiver, reached), Times(waiver, misuse))
