"""A FlatZinc model with its program."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Model
from mzn_qubo.lowering.core.grid import Grid
from mzn_qubo.lowering.readings import Judge, Reading, assignment, within_bound
from mzn_qubo.program import INFINITY, Origin, Program, Rejection, Solution, Values


class Worth(NamedTuple):
    """The model's objective is within `error` of `offset + step * k`. The program minimises k, or else -k."""

    step: float = 1
    offset: float = 0
    error: float = 0


@dataclass(frozen=True)
class FlatZincProblem:
    """The `Problem` of a FlatZinc model."""

    model: Model
    program: Program
    readings: Sequence[Reading]
    worth: Worth
    grid: Grid
    steps: Mapping[int, float]  # Of each float that is on the grid, by its index.
    bound: float | None  # The option. On a loose grid, the program alone does not enforce it.

    @property
    def maximising(self) -> bool:
        return self.model.goal == "maximize"

    @property
    def verbatim(self) -> bool:
        return False

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self.model, self.steps, self.grid.loose)

    def check(self, values: Values) -> Solution | Rejection:
        verdict = self._judge(assignment(self.readings, values), complete=True)
        return within_bound(verdict, self.bound, self.maximising) if self.grid.loose else verdict

    def limit(self, bound: float) -> int:
        step, offset, error = self.worth
        steps = offset - bound if self.maximising else bound - offset
        if self.worth != Worth():
            # 0.3 / 0.1 falls just short of 3.
            steps = (steps + error) / step + min((abs(bound) + abs(offset)) / step * 1e-14, 0.25)
        return math.floor(max(-INFINITY, min(steps, INFINITY)))

    def describe(self, origin: Origin) -> str:
        if origin.source < 0:
            return f"the {origin.kind}"
        return flatzinc.describe(self.model, self.model.constraints[origin.source])


def flatzinc_of(problem: object) -> Model | None:
    """The FlatZinc behind a problem, if there is any. A reformulated problem holds the original as `inner`."""
    problem = getattr(problem, "inner", problem)
    return problem.model if isinstance(problem, FlatZincProblem) else None
