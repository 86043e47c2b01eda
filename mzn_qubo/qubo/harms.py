"""Which way each variable would have to err to do harm, and so which definitions need only one side.

If `late` is only ever paid for, then `late >= [end > due]` does as well as `late = [end > due]`. Bits that overstate
it are no better than those that tell the truth, and decoding computes it anew from the free variables. The weaker
tie takes fewer ancillas, and leaves `end` free to move without it.
"""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from mzn_qubo.program import Definition, Forbid, Lookup, Program, Store, Table, Var
from mzn_qubo.program.relation import BOTH, DOWN, UP, Directions

_MIRROR = (0, DOWN, UP, BOTH)


def harms(program: Program, fitting: Container[Var]) -> list[int]:
    """For each variable, the directions in which a move could break a relation or raise the cost.

    `fitting` are the defined variables whose domains hold every value of their functions.
    """
    store, found = Store.of(program.domains), [0] * len(program.domains)
    tables: dict[Table, list[int]] = {}

    def note(directions: Directions, harm: int = UP) -> None:
        for variable, slope in directions:
            found[variable] |= (harm if slope & UP else 0) | (_MIRROR[harm] if slope & DOWN else 0)

    def slopes(tabled: Forbid | Lookup) -> Directions:
        if (table := tabled.table) not in tables:
            tables[table] = [_slope(table, axis) for axis in range(table.cells.ndim)]
        return zip(tabled.variables, tables[table], strict=True)

    note(program.objective.signs() if program.objective else ())
    note((variable, BOTH) for variable in program.encodings)
    for relation in program.relations:
        if not isinstance(relation, Definition):
            note(slopes(relation) if isinstance(relation, Forbid) else relation.locks())
    for definition in reversed(program.definitions()):
        target, function = definition.target, definition.function
        if target not in fitting:
            image, domain = function.image(store), program.domains[target]
            cut = UP * (image.high > domain.high) | DOWN * (image.low < domain.low)
            found[target] |= cut if domain.contiguous else BOTH
        note(slopes(function) if isinstance(function, Lookup) else function.slopes(store), found[target])
    return found


def _slope(table: Table, axis: int) -> int:
    cells = np.moveaxis(table.cells, axis, 0)
    return UP * bool((cells[1:] > cells[:-1]).any()) | DOWN * bool((cells[1:] < cells[:-1]).any())
