"""Which way each variable would have to err to do harm, and so which definitions need only one side.

If `late` is only ever paid for, then `late >= [end > due]` does as well as `late = [end > due]`. Bits that overstate
it are no better than those that tell the truth, and decoding computes it anew from the free variables. The weaker
tie takes fewer ancillas, and leaves `end` free to move without it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mzn_qubo.program import (
    AnyOf,
    Definition,
    Forbid,
    Function,
    Linear,
    Lookup,
    Maximum,
    Program,
    Quotient,
    Relation,
    Store,
    Sum,
    Table,
    Var,
)
from mzn_qubo.program.relation import BOTH, DOWN, UP, Directions

_MIRROR = (0, DOWN, UP, BOTH)


def harms(program: Program) -> list[int]:
    """For each variable, the directions in which a move could break a relation or raise the cost."""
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
        if found[target] != BOTH and not isinstance(function, Lookup):  # Leaving its domain is a harm too.
            image, domain = function.image(store), program.domains[target]
            cut = UP * (image.high > domain.high) | DOWN * (image.low < domain.low)
            found[target] |= cut if image.within(domain.low, domain.high) <= domain else BOTH
        note(slopes(function) if isinstance(function, Lookup) else function.slopes(store), found[target])
    return found


def _slope(table: Table, axis: int) -> int:
    cells = np.moveaxis(table.cells, axis, 0)
    return UP * bool((cells[1:] > cells[:-1]).any()) | DOWN * bool((cells[1:] < cells[:-1]).any())


def one_side(definition: Definition, harm: int, functions: Mapping[Var, Function], store: Store) -> list[Relation]:
    """The constraints that stand in for a maximum or a minimum that can do harm on one side only. Otherwise none.

    A maximum that is paid for is at least each of its variables. One that is rewarded is at most one of them.
    """
    if harm not in (UP, DOWN):
        return []
    function, sign = definition.function, 1 if harm == UP else -1
    rows = [_bound(sign, v, definition.target, functions, store) for v in dict.fromkeys(function.variables)]
    return [*rows] if (harm == UP) == isinstance(function, Maximum) else [AnyOf(tuple(rows))]


def _bound(sign: int, variable: Var, target: Var, functions: Mapping[Var, Function], store: Store) -> Linear:
    """sign * (variable - target) <= 0. A division is multiplied out: `7 - n div 3 <= t` is `21 <= n + 3 t`."""

    def unclamped(defined: Var) -> Function | None:
        function = functions.get(defined)
        return function if function and function.image(store) <= store.domains[defined] else None

    function, slope, offset = unclamped(variable), 1, 0
    if isinstance(function, Sum) and function.coefficients in ((1,), (-1,)):
        slope, offset = function.coefficients[0], function.offset
        function = unclamped(function.variables[0])
    if isinstance(function, Quotient):
        dividend, divisor = (store.domains[each] for each in function.variables)
        if dividend.low >= 0 and divisor.fixed and (size := divisor.low) > 0:
            constant = (size - 1) * (sign == slope) - sign * size * offset
            return Linear((sign * slope, -sign * size), (function.variables[0], target), "<=", constant)
    return Linear((sign, -sign), (variable, target), "<=", 0)
