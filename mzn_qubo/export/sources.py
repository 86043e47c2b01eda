"""The user's input as a decoding map holds it: its text, and where each of its variables is found."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.glossary import Glossary
from mzn_qubo.lowering.problem import FlatZincProblem
from mzn_qubo.lowering.readings import Reading, assignment, judge_for
from mzn_qubo.program import Rejection, Solution, Values

Judge = Callable[[Values], Solution | Rejection]


def store_source(problem: Any) -> dict[str, Any]:
    # A reformulation keeps the numbers of the variables that it replaces.
    problem = getattr(problem, "inner", problem)
    if not isinstance(problem, FlatZincProblem):
        return {"format": problem.format, "text": problem.text, "variables": list(problem.variables)}
    readings = {
        variable.name: [read.kind, read.variables, read.members, read.numerator, read.denominator]
        for variable, read in zip(problem.model.variables, problem.readings, strict=True)
    }
    glossary = problem.model.glossary.as_data()
    return {"format": "flatzinc", "text": problem.model.text, "variables": readings, "glossary": glossary}


def load_source(source: Mapping[str, Any], name: str) -> Judge:
    """The text is only checked against, and never compiled again."""
    variables = source["variables"]
    if source["format"] == "flatzinc":
        glossary = Glossary.from_data(source["glossary"]) if "glossary" in source else None
        model = flatzinc.parse(source["text"], name, glossary)
        readings, judge = [Reading(*variables[variable.name]) for variable in model.variables], judge_for(model)
        return lambda values: judge(assignment(readings, values))
    from mzn_qubo import wcsp

    instance = wcsp.parse(source["text"], source["format"], name)
    return lambda values: wcsp.judge(instance, [values[variable] for variable in variables])
