"""A weighted CSP file as a `Problem`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace

from mzn_qubo.collector import collector_paused
from mzn_qubo.files.textfile import read_text, suffix
from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Origin, Program, Rejection, Solution, Values, Var
from mzn_qubo.wcsp.formulations import formulate
from mzn_qubo.wcsp.instance import Instance, judge
from mzn_qubo.wcsp.network import HARD, Factor, Network, tidy
from mzn_qubo.wcsp.ordinary import ordinary_program
from mzn_qubo.wcsp.reading import parse


def excused(verdict: Solution | Rejection, program: Program, values: Values, ceiling: int) -> Solution | Rejection:
    """Mark a rejection as expected if the objective is at least the ceiling: the program allows non-solutions there."""
    if isinstance(verdict, Rejection) and program.objective is not None and program.objective.value(values) >= ceiling:
        return replace(verdict, foreseen=True)
    return verdict


@dataclass(frozen=True)
class WcspProblem:
    """The file's variable i is the program's variable i.

    No relation says that the total cost is below the file's upper bound, since that would take slack bits
    and could only matter where there is no solution. The check says it.
    """

    instance: Instance
    program: Program
    verbatim: bool
    ceiling: int  # The program's objective is below this at a best solution, and not below it at a non-solution.
    text: str = ""
    maximising: bool = False

    @property
    def format(self) -> str:
        return self.instance.format

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(range(len(self.instance.sizes)))

    def check(self, values: Values) -> Solution | Rejection:
        verdict = judge(self.instance, values[: len(self.instance.sizes)])
        return excused(verdict, self.program, values, self.ceiling)

    def limit(self, bound: float) -> int:
        return math.floor(min(bound, self.ceiling - 1))

    def describe(self, origin: Origin) -> str:
        return _describe(self.instance, origin)


def load(path: str | os.PathLike[str], options: Options) -> WcspProblem:
    """Read a .wcsp or .wcnf file, and take the route that `options.formulation` names. May raise `Infeasible`."""
    text = read_text(path, lenient=True)
    with collector_paused():
        return replace(problem_of(parse(text, suffix(path)[1:], os.fspath(path)), options), text=text)


def problem_of(instance: Instance, options: Options) -> WcspProblem:
    network = _network(instance)
    verbatim = options.formulation != "auto"
    if verbatim:
        variables = range(len(instance.sizes))
        base = Program([Domain.between(0, size - 1) for size in instance.sizes], list(map(instance.name, variables)))
        program = formulate(network, base, variables, options)
    else:
        program = ordinary_program(network)
    return WcspProblem(instance, program, verbatim, network.constant + network.top)


def _network(instance: Instance) -> Network:
    top, kind = instance.top, "clause" if instance.format == "wcnf" else "cost function"
    factors = (
        Factor(
            scope,
            default if default < top else HARD,
            {row: cost if cost < top else HARD for row, cost in costs.items()},
            Origin(kind, index),
        )
        for index, (scope, default, costs, _) in enumerate(instance.functions)
    )
    return tidy(instance.sizes, factors, top, instance.name, lambda origin: _describe(instance, origin))


def _describe(instance: Instance, origin: Origin) -> str:
    return "an edge of the composite graph" if origin.kind == "edge" else instance.describe(origin.source)
