"""A weighted CSP as its file states it, and the cost of an assignment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mzn_qubo.program import Rejection, Solution

Row = tuple[int, ...]

VARIABLES = 5_000_000
"""The most variables that a file may have."""


class CostFunction(NamedTuple):
    """A cost for each listed row of values, and `default` for the others. No cost is negative."""

    scope: tuple[int, ...]
    default: int
    costs: Mapping[Row, int]
    line: int = 0


@dataclass(frozen=True)
class Instance:
    """Variable i takes a value in range(sizes[i]). A solution's total cost is below `top`.

    A clause is a function that lists the one row which falsifies it. A hard clause costs `top`, which
    is then more than all the soft ones together.
    """

    sizes: tuple[int, ...]
    functions: tuple[CostFunction, ...]
    top: int
    format: str = "wcsp"

    def name(self, variable: int) -> str:
        """By the file's own numbering, which for Max-SAT starts at 1."""
        return f"x{variable + (self.format == 'wcnf')}"

    def describe(self, index: int) -> str:
        if not 0 <= index < len(self.functions):
            return "the encoding of a variable"
        function = self.functions[index]
        names = ", ".join(map(self.name, function.scope[:6])) + (", ..." if len(function.scope) > 6 else "")
        noun = "clause" if self.format == "wcnf" else "cost function"
        return f"{noun} {index + 1}" + (f" on {names}" if names else "") + f" (line {function.line})"


def judge(instance: Instance, assignment: Sequence[int]) -> Solution | Rejection:
    """Add up the costs from the instance itself, sharing nothing with the formulations."""
    values = [int(value) for value in assignment]
    outside = [
        f"{instance.name(variable)} = {value} is outside its domain 0..{size - 1}"
        for variable, (value, size) in enumerate(zip(values, instance.sizes, strict=True))
        if not 0 <= value < size
    ]
    if outside:
        return Rejection(tuple(outside))
    value_of = values.__getitem__
    costs = [listed.get(tuple(map(value_of, scope)), default) for scope, default, listed, _ in instance.functions]
    total = sum(costs)
    if total >= instance.top:
        hard = tuple(instance.describe(index) for index, cost in enumerate(costs) if cost >= instance.top)
        return Rejection(hard or (f"the upper bound: the cost, {total}, is not below {instance.top}",))
    return Solution(f"assignment = {values};\ncost = {total};\n", {"assignment": values, "cost": total}, total)
