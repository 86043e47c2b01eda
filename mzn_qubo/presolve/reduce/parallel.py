"""Merges constraints on the same sum: of x + y <= 3 and x + y <= 5 the first stays, and it makes x + y <= 4 true."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Compare, Definition, Infeasible, Linear, Sum
from mzn_qubo.program.kinds.linear import opposite
from mzn_qubo.program.store import Bound


def _direction(form: Linear | Compare) -> Hashable:
    return form.variables, form.coefficients if form.coefficients[0] > 0 else opposite(form.coefficients)


def _range(form: Linear | Compare) -> tuple[Bound, Bound]:
    """For != this is the value that it excludes."""
    if form.operator != "<=":
        return form.constant, form.constant
    return (-math.inf, form.constant) if form.coefficients[0] > 0 else (-form.constant, math.inf)


def merge_parallel(space: Workspace) -> None:
    families: defaultdict[Hashable, list[tuple[int, Linear]]] = defaultdict(list)
    for slot, row in space.all(Linear):
        families[_direction(row)].append((slot, row))
    for family in families.values():
        if len(family) > 1:
            _merge(space, family)
    for slot, definition in space.all(Definition):
        function = definition.function
        if type(function) is Compare and len(function.variables) > 1:
            for _, row in families.get(_direction(function), [])[:8]:
                if (truth := _implied(row, function)) is not None:
                    space.replace(slot, Definition(definition.target, Sum((), (), int(truth))))


def _merge(space: Workspace, family: list[tuple[int, Linear]]) -> None:
    ranges = {slot: _range(row) for slot, row in family if row.operator != "!="}
    if not ranges:
        return
    lower, upper = max(ranges, key=lambda slot: ranges[slot][0]), min(ranges, key=lambda slot: ranges[slot][1])
    low, high = ranges[lower][0], ranges[upper][1]
    if low > high:
        raise Infeasible
    for slot, row in family:
        if row.operator == "!=":
            if not low <= row.constant <= high:
                space.remove(slot)
        elif low == high and slot == upper:
            space.replace(slot, Linear(row.coefficients, row.variables, "==", row.constant))
        elif low == high or not ((slot == lower and low > -math.inf) or (slot == upper and high < math.inf)):
            space.remove(slot)


def _implied(known: Linear, question: Compare) -> bool | None:
    (low, high), (start, end) = _range(known), _range(question)
    if known.operator == "!=":
        inside = False if start == end == low else None
    else:
        inside = True if start <= low and high <= end else False if high < start or end < low else None
    return None if inside is None else inside != (question.operator == "!=")
