"""A program's definitions as plain data, and back.

The names and fields here are a stored format: when a class of `program` changes, its entry adapts.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from mzn_qubo.program import (
    Compare,
    Domain,
    Element,
    Function,
    Lookup,
    Maximum,
    Minimum,
    Product,
    Program,
    Quotient,
    Sum,
    Table,
    Var,
)

_KINDS: dict[str, tuple[Callable[..., Function], tuple[str, ...]]] = {
    "sum": (Sum, ("coefficients", "variables", "offset")),
    "compare": (Compare, ("coefficients", "variables", "operator", "constant")),
    "product": (Product, ("variables",)),
    "quotient": (Quotient, ("variables",)),
    "maximum": (Maximum, ("variables",)),
    "minimum": (Minimum, ("variables",)),
    "element": (Element, ("index", "items", "first")),
    "lookup": (Lookup, ("variables", "table")),
}
_NAMES = {kind: name for name, (kind, _) in _KINDS.items()}


class Step(NamedTuple):
    """target = function, moved to the nearest value `within` a domain if there is one."""

    target: Var
    function: Function
    within: Domain | None

    def apply(self, values: list[int]) -> None:
        try:
            value = self.function.value(values)
        except (ValueError, IndexError, ZeroDivisionError):
            # A substitution is total only where the constraints hold, and the check will say which do not.
            return
        values[self.target] = value if self.within is None else self.within.nearest(value)


def store_steps(program: Program) -> dict[str, Any]:
    """What `Program.derive` and then `Program.restore` compute, as one list to run from first to last."""
    tables: dict[Table, int] = {}
    steps = [Step(d.target, d.function, program.domains[d.target]) for d in program.definitions()]
    steps += [Step(d.target, d.function, None) for d in reversed(program.substitutions)]
    stored = []
    for target, function, within in steps:
        name = _NAMES[type(function)]
        fields = {field: getattr(function, field) for field in _KINDS[name][1]}
        if "table" in fields:
            fields["table"] = tables.setdefault(fields["table"], len(tables))
        stored.append({"target": target, "function": name, **fields, "within": within and within.intervals})
    return {
        "steps": stored,
        "tables": [
            {"axes": [axis.intervals for axis in table.axes], "cells": table.cells.tolist()} for table in tables
        ],
    }


def load_steps(stored: Mapping[str, Any]) -> list[Step]:
    tables = [Table.of([load_domain(axis) for axis in table["axes"]], table["cells"]) for table in stored["tables"]]
    steps = []
    for step in stored["steps"]:
        kind, fields = _KINDS[step["function"]]
        given = (tables[step[field]] if field == "table" else step[field] for field in fields)
        function = kind(*(tuple(value) if isinstance(value, list) else value for value in given))
        steps.append(Step(step["target"], function, step["within"] and load_domain(step["within"])))
    return steps


def load_domain(intervals: Sequence[Sequence[int]]) -> Domain:
    return Domain.joining((low, high) for low, high in intervals)
