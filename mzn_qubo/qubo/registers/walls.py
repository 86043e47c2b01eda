"""How wide a domain wall the program can afford.

A wall has a bit for each value, and a squared sum couples every pair of its bits. So a sum of ten walls
of 100 values takes half a million couplers, where ten binary registers take 2,400.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from mzn_qubo.program import AnyOf, Definition, Domain, Element, Linear, Maximum, Minimum, Program, Relation, Sum, Var

WIDTHS = (256, 64, 16, 4)
"""The limits on a wall's values that are tried, widest first."""

COUPLERS = 1_000_000
"""What all the sums together may take."""

_CELLS_A_COUPLER = 16  # Working out this many cells of a table takes as long as handling one coupler.


def widest_wall(
    program: Program, held: Sequence[Domain], squared: Collection[Var], pairwise: Collection[Relation]
) -> int:
    """The most values that a variable may have and still get a wall.

    `squared` are the variables that penalties read, and `pairwise` the relations that compare each two of theirs.
    """
    return next((widest for widest in WIDTHS if _couplers(program, held, squared, pairwise, widest) <= COUPLERS), 2)


def _couplers(
    program: Program, held: Sequence[Domain], squared: Collection[Var], pairwise: Collection[Relation], widest: int
) -> int:
    """An estimate, if every variable of up to `widest` values is a wall and the others are binary."""
    bits = [d.size - 1 if d.size <= widest else (d.high - d.low).bit_length() for d in held]
    total = 0
    for relation in program.relations:
        if isinstance(relation, Definition) and relation.target not in squared:
            continue
        if isinstance(relation, Definition) and isinstance(relation.function, Sum):
            bits[relation.target] = sum(bits[variable] for variable in relation.function.variables)
            total += bits[relation.target] ** 2 // 2  # It may have to be tied to a register.
        else:
            total += _of_relation(relation, bits, pairwise)
    return total


def _of_relation(relation: Relation, bits: list[int], pairwise: Collection[Relation]) -> int:
    widths = [bits[variable] for variable in dict.fromkeys(relation.variables)]
    if isinstance(relation, Definition):
        if isinstance(relation.function, Maximum | Minimum | Element):
            return sum((width + bits[relation.target]) ** 2 for width in widths) // 2
    elif relation in pairwise:
        return len(widths) * sum(width**2 for width in widths)
    elif not isinstance(relation, Linear | AnyOf):
        return 0
    elif len(widths) <= 2 and getattr(relation, "operator", "<=") != "==":
        return max(widths, default=0) ** 2 // _CELLS_A_COUPLER
    return sum(widths) ** 2 // 2
