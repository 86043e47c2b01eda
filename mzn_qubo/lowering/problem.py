"""A FlatZinc model with its program."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Model, Value
from mzn_qubo.lowering.readings import Reading, assignment, judge_for
from mzn_qubo.program import INFINITY, Origin, Program, Rejection, Solution, Values


@dataclass(frozen=True)
class FlatZincProblem:
    """The `Problem` of a FlatZinc model."""

    model: Model
    program: Program
    readings: Sequence[Reading]
    # Of a float objective: the worth of one step of the program's, and how far rounding can take it.
    step: float = 1
    error: float = 0

    @property
    def maximising(self) -> bool:
        return self.model.goal == "maximize"

    @property
    def verbatim(self) -> bool:
        return False

    @cached_property
    def _judge(self) -> Callable[[Sequence[Value]], Solution | Rejection]:
        return judge_for(self.model)

    def check(self, values: Values) -> Solution | Rejection:
        return self._judge(assignment(self.readings, values))

    def limit(self, bound: float) -> int:
        steps = -bound if self.maximising else bound
        if self.step != 1 or self.error:
            steps = (steps + self.error) / self.step
            # 0.3 / 0.1 falls just short of 3.
            steps += min(abs(steps) * 1e-14, 0.25)
        return math.floor(max(-INFINITY, min(steps, INFINITY)))

    def describe(self, origin: Origin) -> str:
        if origin.source < 0:
            return f"the {origin.kind}"
        return flatzinc.describe(self.model, self.model.constraints[origin.source])


def flatzinc_of(problem: object) -> Model | None:
    """The FlatZinc behind a problem, if there is any. A reformulated problem holds the original as `inner`."""
    problem = getattr(problem, "inner", problem)
    return problem.model if isinstance(problem, FlatZincProblem) else None
