"""An assignment as MiniZinc reads it back, and as Python values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from mzn_qubo.flatzinc.model import Expression, FloatSet, Model, Value, Variable

_PLAIN: dict[str, Callable[[Any], Value]] = {"bool": bool, "int": int, "float": float, "set": frozenset}


def evaluate(expression: Expression | None, assignment: Sequence[Value]) -> Any:
    """An expression's value: a bool, an int, a float, a frozenset, or a list of those."""
    if isinstance(expression, Variable):
        return _PLAIN[expression.kind](assignment[expression.index])
    if isinstance(expression, list):
        return [evaluate(item, assignment) for item in expression]
    return frozenset(expression) if isinstance(expression, range) else expression


def render(model: Model, assignment: Sequence[Value]) -> str:
    """A line for each output item, each with its line end. Empty if nothing is marked for output."""
    lines = []
    for name, value, ranges in model.outputs:
        if ranges is not None and isinstance(value, list):
            axes = ", ".join(map(spell, ranges))
            items = ", ".join([_item(item, assignment) for item in value])
            lines.append(f"{name} = array{len(ranges)}d({axes}, [{items}]);\n")
        else:
            lines.append(f"{name} = {_item(value, assignment)};\n")
    return "".join(lines)


def output_values(model: Model, assignment: Sequence[Value]) -> dict[str, Any]:
    """The output items by name. An array of several dimensions is nested lists."""
    values = {}
    for name, value, ranges in model.outputs:
        result = evaluate(value, assignment)
        if ranges is not None and result:
            for size in map(len, reversed(ranges[1:])):
                result = [result[start : start + size] for start in range(0, len(result), size)]
        values[name.strip("'")] = result
    return values


def spell(value: object) -> str:
    """A constant in MiniZinc's syntax."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(value + 0.0) if math.isfinite(value) else f"{value}inity"
    if isinstance(value, range):
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, frozenset):
        return "{" + ",".join(map(str, sorted(value))) + "}"
    if isinstance(value, FloatSet):
        return " union ".join(f"{spell(low)}..{spell(high)}" for low, high in value.intervals) or "{}"
    return str(value)


def _item(item: Expression, assignment: Sequence[Value]) -> str:
    if type(item) is not Variable:
        return spell(item)
    value = _PLAIN[item.kind](assignment[item.index])
    return str(value) if item.kind == "int" else spell(value)
