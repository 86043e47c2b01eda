"""Sends a MiniZinc model that is in effect a weighted CSP down the polynomial, ILP or composite-graph route."""

from __future__ import annotations

from dataclasses import dataclass

from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Origin, Problem, Program, Rejection, Solution, Values
from mzn_qubo.wcsp.extraction import extract
from mzn_qubo.wcsp.formulations import formulate
from mzn_qubo.wcsp.problem import excused


@dataclass(frozen=True)
class Reformulated:
    """`inner`, with another program. Its variables keep their numbers there, as substitutions."""

    inner: Problem
    presolved: Program
    program: Program
    ceiling: int
    verbatim: bool = True

    @property
    def maximising(self) -> bool:
        return self.inner.maximising

    def check(self, values: Values) -> Solution | Rejection:
        verdict = self._breaches(values) or self.inner.check(values[: len(self.presolved.domains)])
        return excused(verdict, self.program, values, self.ceiling)

    def limit(self, bound: float) -> int:
        return min(self.inner.limit(bound), self.ceiling - 1)

    def describe(self, origin: Origin) -> str:
        own = {"edge": "an edge of the composite graph", "value": "the encoding of a variable"}
        return own.get(origin.kind) or self.inner.describe(origin)

    def _breaches(self, values: Values) -> Rejection | None:
        """The inner problem is only ever shown values that satisfy its program."""
        presolved = self.presolved
        outside = [v for v in presolved.free_variables() if values[v] not in presolved.domains[v]]
        if outside:
            return Rejection(tuple(f"the domain of {presolved.name(variable)}" for variable in outside))
        broken = [presolved.relations[relation] for relation in presolved.broken(presolved.derive(values))]
        return Rejection(tuple(dict.fromkeys(map(self.inner.describe, broken)))) if broken else None


def reformulate(problem: Problem, presolved: Program, options: Options) -> Reformulated:
    """Take the route that `options.formulation` names, or refuse with the constraint that is in the way."""
    try:
        network = extract(presolved, problem.describe, options.formulation)
    except Infeasible:
        raise Infeasible(presolved.approximations) from None
    program = formulate(network, presolved, presolved.free_variables(), options)
    if presolved.objective is None and options.formulation == "ccg":
        # This route turns constraints into costs, so the objective must stay, and solutions cannot be counted.
        program.approximations += ("--formulation ccg looks for one solution, as the least cover of a graph.",)
    elif presolved.objective is None:
        program.objective = None
    return Reformulated(problem, presolved, program, network.constant + network.top)
