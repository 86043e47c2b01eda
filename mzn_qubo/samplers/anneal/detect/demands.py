"""Recognises equations that hold on a condition, such as `next[i] = j -> load[j] = load[i] + 3`.

Presolve leaves a table over the condition and the equation's truth, which is 1 off however far the equation is.
"""

from __future__ import annotations

from typing import NamedTuple

from mzn_qubo.program import Compare, Forbid, Program

NARROW = 16
"""An equation whose variables span no more than this is never far off."""


class Demand(NamedTuple):
    table: Forbid
    place: int  # Of the equation's truth among the table's two variables.
    equation: Compare


def find_demands(program: Program) -> dict[int, Demand]:
    """By the number of the table's relation."""
    domains = program.domains
    equations = {
        definition.target: function
        for definition in program.definitions()
        if isinstance(function := definition.function, Compare)
        and function.operator == "=="
        and len(function.variables) > 1
        and any(domains[v].high - domains[v].low > NARROW for v in function.variables)
    }
    found = {}
    for number, relation in enumerate(program.relations if equations else ()):
        if isinstance(relation, Forbid) and len(relation.variables) == 2:
            for place, truth in enumerate(relation.variables):
                if truth in equations and not relation.table.cells.take(-1, place).any():
                    found[number] = Demand(relation, place, equations[truth])
    return found
